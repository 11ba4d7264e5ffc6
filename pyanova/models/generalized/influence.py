"""Leverage, standardized residuals and influence in a ``glm``, and their plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import choose, method
from pyanova.arrays import Floats
from pyanova.errors import ModelError
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.linear.influence import WHOLLY_FITTED
from pyanova.plots.canvas import Drawing, Panels
from pyanova.plots.diagnostics import draw_diagnostics


def _leverages(fit: GlmFit) -> Floats:
    hat = fit.variances(fit.frame.variables, len(fit.frame)) * fit.working_weights
    return np.where(hat > WHOLLY_FITTED, 1, hat)


def _labelled(fit: GlmFit, values: Floats, fill: float = np.nan) -> pd.Series[float]:
    """Label the rows of positive weight; a value that divides by zero is undefined."""
    frame, used = fit.frame, fit.outcomes.weights > 0
    frame = replace(frame, rows=np.arange(len(frame.data_index))[frame.rows][used])
    return frame.by_row(np.where(np.isinf(values), np.nan, values)[used], fill=fill)


def _standardized(fit: GlmFit, hat: Floats, kind: str) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(hat < 1, fit.residuals(kind) / np.sqrt(fit.dispersion * (1 - hat)), np.nan)


def _cooks(fit: GlmFit, hat: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return _standardized(fit, hat, "pearson") ** 2 * hat / (1 - hat) / fit.rank


@method(generics.hatvalues, GlmModel)
def _hatvalues(model: GlmFit) -> pd.Series[float]:
    return _labelled(model, _leverages(model), fill=0)


@method(generics.rstandard, GlmModel)
def _rstandard(
    model: GlmFit, *, type: Literal["deviance", "pearson"] = "deviance"
) -> pd.Series[float]:
    kind = choose("type", type, ["deviance", "pearson"])
    return _labelled(model, _standardized(model, _leverages(model), kind))


@method(generics.rstudent, GlmModel)
def _rstudent(model: GlmFit) -> pd.Series[float]:
    """Approximate the change in deviance on leaving a row out, as Williams (1987) does."""
    hat, deviances = _leverages(model), model.residuals("deviance")
    with np.errstate(all="ignore"):
        scores = np.sign(deviances) * np.sqrt(
            deviances**2 + hat * model.residuals("pearson") ** 2 / (1 - hat)
        )
        if model.family.made not in ("binomial", "poisson"):
            others = deviances @ deviances - deviances**2 / (1 - hat)
            scores = scores / np.sqrt(others / (model.df_residual - 1))
    return _labelled(model, np.where(hat < 1, scores, np.nan))


@method(generics.cooks_distance, GlmModel)
def _cooks_distance(model: GlmFit) -> pd.Series[float]:
    return _labelled(model, _cooks(model, _leverages(model)))


@method(generics.plot, GlmModel)
def _plot(
    x: GlmFit,
    which: int | Sequence[int] = (1, 2, 3, 5),
    *,
    id_n: int = 3,
    ax: Panels | None = None,
    **decorations: object,
) -> Drawing:
    if not x.df_residual:
        raise ModelError("The model fits every row exactly, so there are no residuals to plot.")
    hat = _leverages(x)
    columns = {
        "fitted": x.eta,
        "residual": x.residuals("pearson"),
        "standardized": _standardized(x, hat, "pearson"),
        "leverage": hat,
        "cooks": _cooks(x, hat),
    }
    table = pd.DataFrame(columns, x.frame.index)[x.outcomes.weights > 0]
    labels = {"fitted": "Linear predictor", "residual": "Pearson residuals"}
    return draw_diagnostics(table, which, id_n, ax, decorations, labels)
