"""The generics that read off a ``glm`` fit, or predict from it."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import DataLike
from pyanova.arguments import choose, flag, method, number
from pyanova.arrays import Floats
from pyanova.core.estimates import covariance_frame
from pyanova.core.likelihood import LogLikelihood
from pyanova.core.prediction import matrix_batches, new_rows
from pyanova.display.results import Parts
from pyanova.errors import ArgumentError, warn
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.generalized.links import LINKS

ResidualType = Literal["deviance", "pearson", "working", "response"]


@method(generics.coef, GlmModel)
def _coefficients(object: GlmFit, complete: bool = True) -> pd.Series[float]:
    return object.coefficients if flag("complete", complete) else object.coefficients.dropna()


@method(generics.vcov, GlmModel)
def _covariance(object: GlmFit, complete: bool | None = None) -> pd.DataFrame:
    is_complete = object.shape is None if complete is None else flag("complete", complete)
    return covariance_frame(object.estimates, is_complete)


@method(generics.nobs, GlmModel)
def _nobs(object: GlmFit) -> int:
    return object.nobs


@method(generics.df_residual, GlmModel)
def _df_residual(object: GlmFit) -> int:
    return object.df_residual


@method(generics.deviance, GlmModel)
def _deviance(object: GlmFit) -> float:
    return object.scored.deviance


@method(generics.sigma, GlmModel)
def _sigma(object: GlmFit) -> float:
    if not object.has_fixed_dispersion:
        return math.sqrt(object.dispersion)
    return (
        math.sqrt(object.scored.deviance / object.df_residual) if object.df_residual else math.nan
    )


@method(generics.logLik, GlmModel)
def _log_likelihood(object: GlmFit) -> LogLikelihood:
    return object.log_likelihood


@method(generics.formula, GlmModel)
def _formula(x: GlmFit) -> str:
    return str(x.design.terms.formula)


@method(generics.model_matrix, GlmModel)
def _model_matrix(object: GlmFit) -> pd.DataFrame:
    frame, design = object.frame, object.design
    return pd.DataFrame(
        design.matrix(frame.variables, len(frame)), frame.index, design.column_names
    )


@method(generics.fitted, GlmModel)
def _fitted(object: GlmFit) -> pd.Series[float]:
    return object.frame.by_row(object.mu.copy())


@method(generics.residuals, GlmModel)
def _residuals(object: GlmFit, type: ResidualType = "deviance") -> pd.Series[float]:
    kind = choose("type", type, ["deviance", "pearson", "working", "response"])
    return object.frame.by_row(object.residuals(kind))


@method(generics.predict, GlmModel)
def _predict(
    object: GlmFit,
    newdata: DataLike | None = None,
    type: Literal["link", "response"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
) -> pd.Series[float] | Parts:
    frame, design, link = object.frame, object.design, LINKS[object.family.link]
    is_mean = choose("type", type, ["link", "response"]) == "response"
    if newdata is None:
        variables, eta, index = frame.variables, object.eta.copy(), frame.index
    else:
        variables, offset, index = new_rows(
            frame, design, newdata, object.call.arguments.get("offset")
        )
        eta = object.predictor(variables, len(index)) + offset
        batches = (
            matrix_batches(design, variables, len(index)) if object.estimates.null_space else ()
        )
        if not all(object.estimates.estimable(np.nan_to_num(rows)).all() for rows in batches):
            warn("Some rows are not estimable: their predictions depend on the coding.")

    def label(values: Floats) -> pd.Series[float]:
        return frame.by_row(values) if newdata is None else pd.Series(values, index)

    with np.errstate(all="ignore"):
        values, slopes = (link.inverse(eta), np.abs(link.slope(eta))) if is_mean else (eta, 1.0)
    if not flag("se_fit", se_fit):
        if dispersion is not None:
            raise ArgumentError("dispersion applies only with se_fit=True.")
        return label(values)
    scale = math.sqrt(object.dispersion if dispersion is None else number("dispersion", dispersion))
    errors = np.sqrt(object.variances(variables, len(index), scale))
    return Parts({"fit": label(values), "se.fit": label(errors * slopes), "residual.scale": scale})
