"""Fitted values, residuals and predictions of a mixed model, and their plots."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import DataLike, FormulaText
from pyanova.arguments import choose, flag, method
from pyanova.arrays import Floats, Integers
from pyanova.core.prediction import new_rows
from pyanova.design.data import Data
from pyanova.design.encoding import INTERCEPT
from pyanova.design.evaluation import Evaluator
from pyanova.design.formula import parse_formula
from pyanova.design.values import Value, as_factor
from pyanova.errors import ArgumentError, DataError, quoted, warn
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.bars import split_formula
from pyanova.models.mixed.groups import RandomTerm
from pyanova.models.mixed.model import LmerModel, MixedModel
from pyanova.plots.canvas import Drawing, Panels, decorate, panels
from pyanova.plots.samples import GUIDE, POINTS

ResidualType = Literal["response", "pearson", "deviance", "working"]


def _fixed_part(fit: MixedFit, variables: Mapping[str, Value], length: int) -> Floats:
    coefficients = np.zeros((len(fit.design.column_names), 1))
    coefficients[fit.estimates.kept, 0] = fit.estimates.coefficients
    return fit.design.apply(variables, length, coefficients)[:, 0]


def _random_part(
    term: RandomTerm, effects: Floats, variables: Mapping[str, Value], codes: Integers
) -> Floats:
    """A code of -1 is a new group, whose effects are 0."""
    own = np.vstack([effects, np.zeros(effects.shape[1])])[codes]
    return np.asarray((term.design.matrix(variables, len(codes)) * own).sum(axis=1))


def _chosen_effects(fit: MixedFit, re_form: object) -> list[tuple[RandomTerm, Floats]]:
    """Return the terms that `re_form` keeps, with 0 for each effect that it leaves out."""
    every = list(zip(fit.terms, fit.random_effects, strict=True))
    if re_form is None:
        return every
    if re_form is pd.NA or (isinstance(re_form, float) and math.isnan(re_form)) or re_form == "NA":
        return []
    wanted: dict[str, set[str]] = {}
    for bar in split_formula(parse_formula(re_form, "re_form"), None)[1]:
        terms = bar.terms(None)
        wanted.setdefault(bar.name, set()).update(
            terms.labels, [INTERCEPT] if terms.intercept else []
        )
    for name, labels in wanted.items():
        known = {own.label for t in fit.terms if t.bar.name == name for own in t.design.blocks}
        if not labels <= known:
            choices = quoted(term.bar.label for term in fit.terms)
            raise ArgumentError(
                f"re_form has an effect by {name} that the model lacks. It has {choices}."
            )
    return [
        (
            term,
            own * [b.label in wanted[term.bar.name] for b in term.design.blocks for _ in b.columns],
        )
        for term, own in every
        if term.bar.name in wanted
    ]


def _in_sample(
    fit: MixedFit, effects: Sequence[tuple[RandomTerm, Floats]], *, fixed: bool = True
) -> Floats:
    frame = fit.frame
    total = _fixed_part(fit, frame.variables, len(frame)) if fixed else np.zeros(len(frame))
    for term, own in effects:
        total += _random_part(term, own, frame.variables, term.codes)
    return total if frame.offset is None or not fixed else total + frame.offset


def predictor_of(fit: MixedFit) -> Floats:
    """Return the linear predictor of each row, with all its random effects."""
    return _in_sample(fit, _chosen_effects(fit, None))


def residuals_of(fit: MixedFit, type: ResidualType, *, scaled: bool) -> pd.Series[float]:
    """Return the residuals of each row, perhaps over sigma."""
    kind = choose("type", type, ["response", "pearson", "deviance", "working"])
    unit = fit.sigma if flag("scaled", scaled) else 1.0
    return fit.frame.by_row(fit.residuals_at(predictor_of(fit), kind) / unit)


@method(generics.residuals, LmerModel)
def _residuals(
    object: MixedFit, type: ResidualType = "response", scaled: bool = False
) -> pd.Series[float]:
    return residuals_of(object, type, scaled=scaled)


@method(generics.fitted, MixedModel)
def _fitted(object: MixedFit) -> pd.Series[float]:
    return object.frame.by_row(object.mean_at(predictor_of(object)))


def _groups_in(term: RandomTerm, data: Data, length: int, allow_new: bool) -> Integers:
    factors = [as_factor(Evaluator(data, term.design.memories)(node)) for node in term.bar.groups]
    pairs = zip(factors, term.levels.labels, strict=True)
    codes = term.levels.find([np.broadcast_to(own.among(k).codes, length) for own, k in pairs])
    if not allow_new and (codes < 0).any():
        labels = zip(
            *(np.broadcast_to(own.labels(), length)[codes < 0] for own in factors), strict=True
        )
        new = dict.fromkeys(":".join(part or "NA" for part in own) for own in labels)
        raise DataError(
            f"{term.bar.name} has the new level {quoted(new)}. To give new groups the effect 0, "
            'use allow_new_levels=True; to leave all groups out, re_form="~ 0".'
        )
    return codes


@method(generics.predict, MixedModel)
def _predict(
    object: MixedFit,
    newdata: DataLike | None = None,
    *,
    re_form: FormulaText | float | None = None,
    random_only: bool = False,
    type: Literal["link", "response"] = "link",
    allow_new_levels: bool = False,
) -> pd.Series[float]:
    on_scale = (
        object.mean_at if choose("type", type, ["link", "response"]) == "response" else np.copy
    )
    effects, fixed = _chosen_effects(object, re_form), not flag("random_only", random_only)
    allow_new = flag("allow_new_levels", allow_new_levels)
    if newdata is None:
        return object.frame.by_row(on_scale(_in_sample(object, effects, fixed=fixed)))
    if "offset" in object.call.arguments and fixed:
        warn("As in lme4, new rows get no offset. To have it, put offset(...) in the formula.")
    variables, offset, index = new_rows(object.frame, object.design, newdata)
    total = _fixed_part(object, variables, len(index)) + offset if fixed else np.zeros(len(index))
    if fixed and object.estimates.null_space is not None:
        rows = object.design.matrix(variables, len(index))
        if not object.estimates.estimable(rows[np.isfinite(rows).all(axis=1)]).all():
            warn("Some rows are not estimable: their predictions depend on the columns dropped.")
    for term, own in effects:
        variables, _, rows_of_term = new_rows(object.frame, term.design, newdata)
        index = max(index, rows_of_term, key=len)
        codes = _groups_in(term, Data(newdata), len(index), allow_new)
        variables = {
            k: v if len(v) == len(index) else v[np.zeros(len(index), int)]
            for k, v in variables.items()
        }
        total = total + _random_part(term, own, variables, codes)
    return pd.Series(on_scale(total), index)


@method(generics.plot, MixedModel)
def _plot(x: MixedFit, *, ax: Panels | None = None, **decorations: object) -> Drawing:
    table = pd.DataFrame(
        {"fitted": _fitted(x), "residual": residuals_of(x, "pearson", scaled=False)}
    )
    axes = panels(ax, 1)
    axes[0].axhline(0, **GUIDE)
    axes[0].plot(table["fitted"], table["residual"], **POINTS)
    decorate(axes[0], decorations, "plot", xlab="Fitted values", ylab="Pearson residuals")
    return Drawing(table.dropna(), axes)
