"""The generics that read off fits of ``gls`` and ``lme`` alike."""

from __future__ import annotations

from typing import Unpack

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import method
from pyanova.core.estimates import Estimates, covariance_frame
from pyanova.core.likelihood import LogLikelihood
from pyanova.distributions.classical import t_two_sided
from pyanova.models.nlme.fit import NlmeFit
from pyanova.plots.canvas import Decorations, Drawing, Panels, decorate, panels
from pyanova.plots.samples import GUIDE, POINTS


def register_accessors(kind: type) -> None:
    """Give the shared methods to a class that holds an `NlmeFit`."""
    method(generics.sigma, kind)(_sigma)
    method(generics.nobs, kind)(_nobs)
    method(generics.formula, kind)(_formula)
    method(generics.logLik, kind)(_log_likelihood)
    method(generics.plot, kind)(_plot)


def _sigma(object: NlmeFit) -> float:
    return object.covariance.sigma


def _nobs(object: NlmeFit) -> int:
    return len(object.frame)


def _formula(x: NlmeFit) -> str:
    return str(x.design.terms.formula)


def _log_likelihood(object: NlmeFit) -> LogLikelihood:
    return object.log_likelihood


def _plot(x: NlmeFit, *, ax: Panels | None = None, **decorations: Unpack[Decorations]) -> Drawing:
    fitted = x.fitted()
    columns = {"fitted": fitted, "standardized": x.residuals(fitted, "pearson")}
    (axes,) = panels(ax, 1)
    axes.axhline(0, **GUIDE)
    axes.plot(*columns.values(), **POINTS)
    decorate(axes, decorations, "plot", xlab="Fitted values", ylab="Standardized residuals")
    return Drawing(pd.DataFrame(columns, x.frame.index), (axes,))


def coefficient_tests(fit: NlmeFit, estimates: Estimates) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the t tests of the coefficients, and the correlations between them."""
    covariance, values, df = covariance_frame(estimates), fit.coefficients, fit.column_df
    errors = np.sqrt(np.diagonal(covariance))
    table = {"Value": values, "Std.Error": errors, "DF": df, "t-value": values / errors}
    table["p-value"] = t_two_sided(values / errors, np.where(df > 0, df, np.nan))
    return pd.DataFrame(table), covariance / np.outer(errors, errors)
