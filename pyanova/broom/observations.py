"""``augment`` of fits without random effects."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, TypeAlias, TypeVar, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova import generics
from pyanova.annotations import DataLike
from pyanova.arguments import choose, flag, method, probability
from pyanova.arrays import Floats, Mask
from pyanova.broom.generics import augment
from pyanova.broom.rows import as_frame, beside_new_rows, beside_own_rows, refuse_both
from pyanova.core.fit import with_one_response
from pyanova.design.data import Data
from pyanova.design.evaluation import Evaluator
from pyanova.design.frame import ModelFrame
from pyanova.design.values import as_numbers
from pyanova.errors import warn
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.syntax.nodes import variable_names

AnyFit = TypeVar("AnyFit", LinearFit, GlmFit)
Interval: TypeAlias = Literal["none", "confidence", "prediction"]
Scale: TypeAlias = Literal["link", "response"]
Residual: TypeAlias = Literal["deviance", "pearson"]


def _without_padding(fit: AnyFit) -> AnyFit:
    """Return a fit whose residuals and their kin leave out the rows with gaps."""
    if fit.frame.na_action != "na.exclude" or not len(fit.frame.omitted):
        return fit
    return replace(fit, frame=replace(fit.frame, na_action="na.omit"))


def _influence(
    model: LinearModel | GlmModel, standardized: pd.Series[float], has_weight: Mask
) -> dict[str, Floats]:
    """Return broom's four measures of influence. R has them only for rows with a weight."""
    hat = generics.hatvalues(model).to_numpy()
    squares = generics.residuals(model, "deviance").to_numpy()[has_weight] ** 2
    with np.errstate(all="ignore"):
        others = np.maximum(squares.sum() - np.where(hat < 1, squares / (1 - hat), 0), 0)
        sigma = np.sqrt(others / (model.df_residual - 1 or np.nan))
    measures = np.tile([0, 0, 0, np.nan], (len(has_weight), 1))
    measures[has_weight] = np.column_stack(
        [hat, sigma, generics.cooks_distance(model), standardized]
    )
    if not has_weight.all():
        warn("As in R, rows of weight 0 get a .sigma of 0. Leaving one out would change nothing.")
    return dict(zip((".hat", ".sigma", ".cooksd", ".std.resid"), measures.T, strict=True))


def _with_own_rows(
    fit: LinearFit | GlmFit, data: DataLike | None, columns: dict[str, ArrayLike]
) -> pd.DataFrame:
    rows = fit.frame.to_frame() if data is None else data
    left_out = {".hat": 0.0, ".sigma": generics.sigma(fit.result())}
    return beside_own_rows(fit.frame, rows, columns, left_out)


def _new_response(frame: ModelFrame, newdata: DataLike) -> Floats | None:
    """Return the response of new rows, if they have one."""
    label, data = frame.terms.response or "", Data(newdata)
    node = frame.terms.variables[label]
    if not all(name in data for name in variable_names(node)):
        return None
    return as_numbers(Evaluator(data, frame.memories)(node), f"The response {label}").ravel()


def _lm_predictions(
    model: LinearModel, newdata: DataLike | None, se_fit: bool, interval: str, level: float
) -> dict[str, ArrayLike]:
    kind = choose("interval", interval, get_args(Interval))
    found = generics.predict(model, newdata, se_fit=True, interval=kind, level=level)
    columns = {".fitted": found["fit"]}
    if kind != "none":
        columns = dict(zip((".fitted", ".lower", ".upper"), found["fit"].to_numpy().T, strict=True))
    return {**columns, ".se.fit": found["se.fit"]} if flag("se_fit", se_fit) else columns


@method(augment, LinearModel)
def _augment_lm(
    x: LinearFit,
    data: DataLike | None = None,
    newdata: DataLike | None = None,
    se_fit: bool = False,
    interval: Interval = "none",
    conf_level: float = 0.95,
) -> pd.DataFrame:
    refuse_both(data, newdata)
    model = _without_padding(with_one_response(x, "augment")).result()
    newdata = None if newdata is None else as_frame(newdata)
    columns = _lm_predictions(
        model, newdata, se_fit, interval, probability("conf_level", conf_level)
    )
    if newdata is not None:
        if (response := _new_response(x.frame, newdata)) is not None:
            columns[".resid"] = response - np.asarray(columns[".fitted"])
        return beside_new_rows(newdata, columns)
    weights = x.frame.weights
    has_weight = np.full(len(x.frame), True) if weights is None else weights > 0
    columns[".resid"] = generics.residuals(model)
    columns |= _influence(model, generics.rstandard(model), has_weight)
    return _with_own_rows(x, data, columns)


@method(augment, GlmModel)
def _augment_glm(
    x: GlmFit,
    data: DataLike | None = None,
    newdata: DataLike | None = None,
    type_predict: Scale = "link",
    type_residuals: Residual = "deviance",
    se_fit: bool = False,
) -> pd.DataFrame:
    refuse_both(data, newdata)
    scale = choose("type_predict", type_predict, get_args(Scale))
    kind = choose("type_residuals", type_residuals, get_args(Residual))
    model = _without_padding(x).result()
    newdata = None if newdata is None else as_frame(newdata)
    found = generics.predict(model, newdata, scale, se_fit=True)
    columns = {".fitted": found["fit"]}
    if flag("se_fit", se_fit):
        columns[".se.fit"] = found["se.fit"]
    if newdata is not None:
        return beside_new_rows(newdata, columns)
    columns[".resid"] = generics.residuals(model, kind)
    columns |= _influence(model, generics.rstandard(model, type=kind), x.outcomes.weights > 0)
    return _with_own_rows(x, data, columns)
