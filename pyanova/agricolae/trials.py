"""Treatments and the error that they are tested against, from a fit or from the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova.agricolae.cautions import warn_if_raw_means_mislead
from pyanova.agricolae.treatments import Treatments, from_vectors, split_by
from pyanova.arguments import as_list, number, public, warn_unused
from pyanova.arrays import Floats
from pyanova.core.calls import as_code, name_in_caller
from pyanova.core.fit import is_fit
from pyanova.errors import ArgumentError, ModelError, suggest
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.models.strata.fit import StratifiedModel
from pyanova.moments import mean
from pyanova.syntax.deparse import deparse, deparse_bare


@dataclass(frozen=True, eq=False)
class Trial:
    """`treatments`, the `df` and `mean_square` of their error, and the default `title`."""

    treatments: Treatments
    df: float
    mean_square: float
    title: str

    @property
    def errors(self) -> Floats:
        """The standard error of each mean."""
        return np.sqrt(self.mean_square / self.treatments.sizes)

    @property
    def common_error(self) -> float:
        """The standard error of a mean whose replication is the harmonic mean of all."""
        return float(np.sqrt(self.mean_square / self.treatments.harmonic_size))

    def statistics(self, **after_df: float) -> dict[str, float]:
        """Return the figures that every test reports."""
        grand = mean(self.treatments.data.values)
        level = {"Mean": grand, "CV": variation(self.mean_square, grand)}
        return {"MSerror": self.mean_square, "Df": self.df, **after_df, **level}


def variation(mean_square: float, grand_mean: float) -> float:
    """Return the coefficient of variation, in percent."""
    with np.errstate(all="ignore"):
        return float(100 * np.sqrt(mean_square) / grand_mean)


def _label_for(name: object, labels: Mapping[str, str]) -> str:
    """Return the label of the variable that `name` spells or, as in R, abbreviates."""
    if not isinstance(name, str):
        raise ArgumentError('With a fit, trt names its factors, as in "A" or ["A", "B"].')
    matches = [name] if name in labels else [own for own in labels if own.startswith(name)]
    if len(matches) == 1:
        return labels[matches[0]]
    if set(parts := name.split(":")) <= set(labels):
        raise ArgumentError(f"For the combinations of several factors, pass trt={parts!r}.")
    raise ArgumentError(f"trt is {name!r}, which the model lacks. {suggest(name, labels)}")


def _of_fit(fit: LinearFit, trt: object, caller: str) -> Trial:
    terms = fit.design.terms
    names = {label: deparse_bare(node) for label, node in terms.variables.items()}
    predictors = {name: label for label, name in names.items() if label != terms.response}
    given: Sequence[object] = [trt] if isinstance(trt, pd.Series) else as_list(trt)
    labels = [_label_for(name, predictors) for name in given]
    if not labels or len(set(labels)) < len(labels):
        raise ArgumentError('With a fit, trt names each factor once, as in "A" or ["A", "B"].')
    if not fit.df_residual:
        raise ModelError(f"The fit has no residual df, so {caller}() has no error to test against.")
    factors = [(names[label], fit.frame.variables[label]) for label in labels]
    treatments = split_by((fit.response_label, fit.frame.response), factors)
    fit.check_residuals()
    warn_if_raw_means_mislead(fit, labels)
    written = deparse(as_code("trt", given if len(given) > 1 else given[0]))
    title = f"{name_in_caller(fit) or fit.call.on_one_line()} ~ {written}"
    return Trial(treatments, fit.df_residual, fit.variance, title)


def trial_of(caller: str, y: object, trt: object, DFerror: object, MSerror: object) -> Trial:
    """Accept a fit and the names of its factors, or two vectors and their error."""
    error = {"DFerror": DFerror, "MSerror": MSerror}
    if isinstance(y, LinearModel):
        unused = [name for name, value in error.items() if value is not None]
        warn_unused(caller, unused, "For another error than the fit's, pass y and trt as vectors.")
        return _of_fit(single_response_fit(y, caller), trt, caller)
    if is_fit(y) or isinstance(y, StratifiedModel):
        raise ArgumentError(
            f"{caller}() needs a fit from lm(), or from aov() without Error(). Use emmeans() and "
            "cld(), or pass y and trt as vectors, with the DFerror and MSerror that test trt."
        )
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        raise ArgumentError(f'{caller}() needs a fit, such as aov("y ~ A", data), not the data.')
    treatments = from_vectors(y, trt)
    if DFerror is None or MSerror is None:
        raise ArgumentError(f"With vectors, {caller}() needs DFerror and MSerror.")
    df, mean_square = (number(name, _lone(value)) for name, value in error.items())
    if df < 1:
        raise ArgumentError(f"DFerror must be at least 1, not {df:g}.")
    if not 0 < mean_square < np.inf:
        raise ArgumentError(f"MSerror must be positive and finite, not {mean_square:g}.")
    return Trial(treatments, df, mean_square, f"{treatments.response} ~ {treatments.data.name}")


def _lone(value: object) -> object:
    """Unwrap a cell that was cut from a table, since in R it is a plain number."""
    is_cell = isinstance(value, pd.Series | pd.DataFrame | np.ndarray) and value.size == 1
    return np.asarray(value).item() if is_cell else value


@public
def cv_model(x: LinearModel) -> float:
    """Return a fit's coefficient of variation: its residual SD, as a percentage of the mean.

    As in R, the residuals are not weighted, and the mean is that of the fitted values.

    >>> from pyanova import aov
    >>> round(cv_model(aov("y ~ g", {"y": [1, 2, 3, 7, 8, 9], "g": list("aaabbb")})), 6)
    20.0
    """
    fit = single_response_fit(x, "cv_model")
    mean_square = float(np.sum(fit.residuals**2)) / (fit.df_residual or np.nan)
    return variation(mean_square, mean(fit.fitted))
