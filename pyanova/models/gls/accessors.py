"""The generics that read off a ``gls`` fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import DataLike, Names
from pyanova.arguments import method
from pyanova.core.prediction import coefficient_intervals, new_rows
from pyanova.models.gls.fit import GlsFit, GlsModel
from pyanova.models.nlme.accessors import register_accessors

register_accessors(GlsModel)


@method(generics.confint, GlsModel)
def _confint(
    object: GlsFit, parm: Names | int | Sequence[int] | None = None, level: float = 0.95
) -> pd.DataFrame:
    return coefficient_intervals(object.estimates, np.inf, parm, level)  # normal, as in R


@method(generics.fitted, GlsModel)
def _fitted(object: GlsFit) -> pd.Series:
    return object.frame.by_row(object.fitted())


@method(generics.predict, GlsModel)
def _predict(object: GlsFit, newdata: DataLike | None = None) -> pd.Series:
    if newdata is None:
        return _fitted(object)
    variables, _, index = new_rows(object.frame, object.design, newdata)
    return pd.Series(object.predicted(variables, len(index)), index)


@method(generics.residuals, GlsModel)
def _residuals(
    object: GlsFit, type: Literal["response", "pearson", "normalized"] = "response"
) -> pd.Series:
    return object.frame.by_row(object.residuals(object.fitted(), type))
