"""``augment`` of the fits of lme4 and nlme, as in R's package broom.mixed."""

from __future__ import annotations

from typing import get_args

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Column, DataLike, FormulaText
from pyanova.arguments import choose, method
from pyanova.arrays import Floats
from pyanova.broom.generics import augment
from pyanova.broom.observations import Scale
from pyanova.broom.rows import as_frame, beside_new_rows, beside_own_rows, refuse_both
from pyanova.design.data import to_column
from pyanova.design.formula import Formula
from pyanova.design.terms import expand
from pyanova.errors import ArgumentError, warn
from pyanova.models.generalized.families import variance
from pyanova.models.generalized.links import LINKS
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fit import GlsFit, GlsModel
from pyanova.models.lme.fit import LmeFit, LmeModel
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.leverage import predictor_variances
from pyanova.models.mixed.model import LmerModel
from pyanova.models.mixed.prediction import predictor_of
from pyanova.models.nlme.fit import NlmeFit
from pyanova.syntax.deparse import deparse_bare
from pyanova.syntax.nodes import Call, Node, call, operands_of


def _without_bars(node: Node) -> Node:
    """Return one side of a formula with a plus for each bar, which keeps all its variables."""
    if sides := operands_of(node, "|", "||"):
        return call("+", *sides)
    if isinstance(node, Call) and node.name in ("+", "-", "("):
        return node.mapped(_without_bars)
    return node


def _model_frame(fit: LmerFit | GlmerFit) -> pd.DataFrame:
    """Return lme4's model frame: variables in the formula's order, and groups as given."""
    frame, table, formula = fit.frame, fit.frame.to_frame(), fit.design.terms.formula
    terms = expand(Formula(formula.left, _without_bars(formula.right)), list(frame.columns))
    columns: dict[str, Column | pd.Series] = {}
    for name in map(deparse_bare, terms.variables.values()):
        if name in table:
            columns[name] = table[name]
        elif name in frame.columns:  # a group, which the fit holds as a factor
            columns[name] = to_column(frame.columns[name][frame.rows])
        elif f"factor({name})" in table:
            columns[name] = table[f"factor({name})"]
        else:  # a matrix
            columns |= {k: table[k] for k in table.columns if k.startswith(f"{name}.")}
    columns |= {name: table[name] for name in ("(weights)", "(offset)") if name in table}
    return pd.DataFrame(columns, frame.index)


def _row_weights(fit: LmerFit | GlmerFit, eta: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the prior weights, and the factors by which lme4 weights residuals and X."""
    if isinstance(fit, LmerFit):
        weights = np.ones(len(eta)) if fit.frame.weights is None else fit.frame.weights
        return weights, np.sqrt(weights), np.sqrt(weights)
    weights = fit.outcomes.weights
    of_residuals = np.sqrt(weights / variance(fit.family, fit.mean_at(eta)))
    return weights, of_residuals, of_residuals * LINKS[fit.family.link].slope(eta)


def _lmer_columns(fit: LmerFit | GlmerFit, scale: Scale) -> dict[str, Floats]:
    frame, eta = fit.frame, predictor_of(fit)
    offset = np.zeros(len(frame)) if frame.offset is None else frame.offset
    weights, of_residuals, of_columns = _row_weights(fit, eta)
    if not np.allclose(weights, of_columns**2):
        warn("As in R, .hat and .cooksd use the prior weights, which does not suit this family.")
    hat = weights * predictor_variances(fit, of_columns**2)
    pearson, mu = fit.residuals_at(eta, "pearson"), fit.mean_at(eta)
    matrix = generics.model_matrix(fit.result()).to_numpy()
    columns = {
        ".fitted": eta if scale == "link" else mu,
        ".resid": fit.residuals_at(eta, "response" if isinstance(fit, LmerFit) else "deviance"),
        ".hat": hat,
        ".cooksd": (pearson / (1 - hat) / fit.sigma) ** 2 * hat / len(fit.names),
        ".fixed": matrix @ fit.estimates.coefficients + offset,
        ".mu": mu,
        ".offset": offset,
        ".sqrtXwt": of_columns,
        ".sqrtrwt": of_residuals,
        ".weights": weights,
        ".wtres": pearson,
    }
    return columns if isinstance(fit, LmerFit) else {**columns, ".eta": eta}


@method(augment, LmerModel, GlmerModel)
def _augment_lmer(
    x: LmerFit | GlmerFit,
    data: DataLike | None = None,
    newdata: DataLike | None = None,
    *,
    type_predict: Scale = "link",
    re_form: FormulaText | float | None = None,
    allow_new_levels: bool = False,
) -> pd.DataFrame:
    refuse_both(data, newdata)
    scale = choose("type_predict", type_predict, get_args(Scale))
    if newdata is not None:
        rows = as_frame(newdata)
        fitted = generics.predict(
            x.result(), rows, re_form=re_form, type=scale, allow_new_levels=allow_new_levels
        )
        return beside_new_rows(rows, {".fitted": fitted})
    if re_form is not None or allow_new_levels:
        raise ArgumentError("re_form and allow_new_levels go with newdata. See also .fixed.")
    rows = _model_frame(x) if data is None else as_frame(data)
    return beside_own_rows(x.frame, rows, _lmer_columns(x, scale))


def _data_of(fit: NlmeFit) -> pd.DataFrame:
    """Return all of the table that a fit was given, or else the variables that it read."""
    given = fit.call.arguments.get("data")
    if isinstance(given, pd.DataFrame):
        return given
    frame = fit.frame
    read = {k: own for k, own in frame.columns.items() if len(own) == len(frame.data_index)}
    return pd.DataFrame({k: to_column(own) for k, own in read.items()}, frame.data_index)


@method(augment, LmeModel, GlsModel)
def _augment_nlme(
    x: LmeFit | GlsFit, data: DataLike | None = None, newdata: DataLike | None = None
) -> pd.DataFrame:
    refuse_both(data, newdata)
    if newdata is not None:
        rows = as_frame(newdata)
        return beside_new_rows(rows, {".fitted": generics.predict(x.result(), rows)})
    fitted = x.fitted()
    columns = {".fitted": fitted, ".resid": x.residuals(fitted, "response")}
    rows = _data_of(x) if data is None else as_frame(data)
    is_whole = rows.index.equals(x.frame.data_index)
    if isinstance(x, LmeFit):
        columns[".fixed"] = x.fitted_by_level()[:, 0]
    elif data is None and is_whole and x.frame.na_action != "na.exclude":
        rows = rows.iloc[x.frame.rows]  # gls looks its data up without the rows that it left out
    return beside_own_rows(x.frame, rows, columns)
