"""``coef`` and ``vcov`` of any fit. Aliased coefficients are NaN."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import default_method
from pyanova.core.estimates import covariance_frame
from pyanova.core.fit import as_fit, is_fit


@default_method(generics.coef, is_fit)
def _coefficients(object: object) -> pd.Series[float]:
    estimates = as_fit(object).estimates
    values = np.full(len(estimates.names), np.nan)
    values[estimates.kept] = estimates.coefficients
    return pd.Series(values, list(estimates.names))


@default_method(generics.vcov, is_fit)
def _covariance(object: object) -> pd.DataFrame:
    return covariance_frame(as_fit(object).estimates)
