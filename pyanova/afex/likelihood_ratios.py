"""Tests of the fixed terms of a mixed model, each by a fit without its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.afex.mixed_data import random_terms
from pyanova.arrays import Array
from pyanova.core.calls import ModelCall
from pyanova.design.formula import Formula, sum_of
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import ArgumentError, quoted, warn
from pyanova.holding import inner
from pyanova.models.glmer.fitting import fit_glmer
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.fitting import fit_lmer
from pyanova.models.mixed.model import MixedModel
from pyanova.syntax.nodes import Constant, Node, Symbol
from pyanova.terms.wald import warn_of_coding

_MATRIX = "m.matrix"


class _Hypothesis(NamedTuple):
    """That some `columns` of the model matrix, of a term of some `order`, have no effect."""

    label: str
    columns: Sequence[int]
    order: int


class RatioTests(NamedTuple):
    """The `columns` of the table, each term's `restricted` fit, and its full fit's size."""

    columns: dict[str, Array]
    restricted: dict[str, MixedModel[MixedFit]]
    full_sizes: list[int]


def _fitted(call: ModelCall) -> MixedModel[MixedFit]:
    """Fit a call whose data has been remarked on already."""
    if call.function == "glmer":
        return fit_glmer(call, is_quiet=True).result()
    return fit_lmer(call, has_tests=True, is_quiet=True).result()


def ratio_tests(
    full: MixedFit, kind: str, per_parameter: Sequence[str], *, intercept: bool
) -> RatioTests:
    """Test each term within the `full` model, or for type "II" within those up to its order."""
    design, frame, rows = full.design, full.frame, full.call.arguments["data"]
    matrix = np.full((len(rows), len(design.column_names)), np.nan)
    matrix[frame.rows] = design.matrix(frame.variables, len(frame))
    matrix_columns = pd.DataFrame(matrix, rows.index, list(design.column_names))
    terms, formula = design.terms, full.call.arguments["formula"]
    others = [*(terms.variables[label] for label in terms.offsets), *random_terms(formula)]

    def fit_of(columns: Sequence[int]) -> MixedModel[MixedFit]:
        has_intercept = terms.intercept and 0 in columns
        slopes = matrix_columns.iloc[:, list(columns[has_intercept:])]
        fixed: list[Node] = [Constant(float(has_intercept))]
        fixed += [Symbol(_MATRIX)] if slopes.size else []
        smaller = Formula(formula.left, sum_of([*fixed, *others]))
        data = {**rows, _MATRIX: slopes}
        return _fitted(full.call.changed(formula=smaller, data=data, contrasts=None))

    if kind == "III":
        warn_of_coding(design)
    hypotheses = _hypotheses(full, per_parameter, intercept=intercept)
    orders = np.array([len(block.term) for block in design.blocks for _ in block.columns])
    larger: dict[int, MixedFit] = {int(orders.max(initial=0)): full}
    restricted, against = {}, []
    for label, tested, order in hypotheses:
        highest = order if kind == "II" else int(orders.max())
        kept = np.flatnonzero(orders <= highest).tolist()
        if highest not in larger:
            larger[highest] = inner(fit_of(kept))
        restricted[label] = fit_of([column for column in kept if column not in tested])
        against.append(larger[highest])
    smaller = [inner(own) for own in restricted.values()]
    return RatioTests(
        _table(list(restricted), smaller, against),
        restricted,
        [own.parameter_count for own in (against if kind == "II" else [full])],
    )


def _hypotheses(fit: MixedFit, patterns: Sequence[str], *, intercept: bool) -> list[_Hypothesis]:
    design, hypotheses = fit.design, list[_Hypothesis]()
    blocks = design.blocks if intercept else design.term_blocks
    for pattern in patterns:
        if not any(_matches(pattern, block.label) for block in blocks):
            raise ArgumentError(f"per_parameter: {pattern!r} matches no term.")
    for block in blocks:
        order = len(block.term)
        if any(_matches(pattern, block.label) for pattern in patterns):
            hypotheses += [_Hypothesis(design.column_names[i], [i], order) for i in block.columns]
        else:
            hypotheses.append(_Hypothesis(block.label, block.columns, order))
    return hypotheses


def _matches(pattern: str, label: str) -> bool:
    try:
        return re.search(pattern, label) is not None
    except re.error as fault:
        raise ArgumentError(
            f"per_parameter: {pattern!r} is no regular expression: {fault}."
        ) from None


def _table(
    labels: Sequence[str], smaller: Sequence[MixedFit], larger: Sequence[MixedFit]
) -> dict[str, Array]:
    sizes = np.array([own.parameter_count for own in smaller], float)
    df = np.array([own.parameter_count for own in larger]) - sizes
    pairs = zip(smaller, larger, strict=True)
    ratios = np.array([2 * (float(b.log_likelihood) - float(a.log_likelihood)) for a, b in pairs])
    if better := [label for label, ratio in zip(labels, ratios, strict=True) if ratio < -1e-6]:
        warn(
            f"The fit without {quoted(better)} is better than the one with it, so that one has "
            "not reached its peak and the tests cannot be trusted. Simplify the random terms."
        )
    ratios = np.maximum(ratios, 0)
    p = chi_squared_tail(np.where(df > 0, ratios, np.nan), df)
    return {"Df": sizes, "Chisq": ratios, "Chi Df": df, "Pr(>Chisq)": p}
