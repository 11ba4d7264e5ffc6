"""Tests of the correlation of two variables."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import special

from pyanova.annotations import Alternative, DataLike, NaAction, RowValues
from pyanova.arguments import choose, flag, probability, public
from pyanova.arrays import Floats
from pyanova.classical.equal_variances import ranks
from pyanova.classical.samples import (
    Compared,
    First,
    Second,
    compared,
    frame_of,
    limits_for,
    named,
    p_value_for,
    side_of,
    tail_for,
)
from pyanova.design.formula import parse_formula
from pyanova.design.values import as_numbers
from pyanova.display.htest import HypothesisTest
from pyanova.distributions.classical import t_tail
from pyanova.distributions.ranks import concordance_law, spearman_upper_tail, tails_of
from pyanova.errors import ArgumentError, DataError, FormulaError, warn
from pyanova.moments import mean
from pyanova.syntax.deparse import deparse_bare

_KENDALL_EXACT_BELOW = 50
_SPEARMAN_SERIES_UP_TO = 1290


def _pearson(x: Floats, y: Floats) -> float:
    x, y = x - mean(x), y - mean(y)
    with np.errstate(all="ignore"):
        return float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))


def _t_of(r: float, df: int) -> float:
    with np.errstate(all="ignore"):
        return float(r * np.sqrt(df / np.float64(1 - r * r)))


def _product_moment(x: Floats, y: Floats, side: str, level: float) -> HypothesisTest:
    r, df = _pearson(x, y), len(x) - 2
    t = _t_of(r, df)
    p = p_value_for(side, float(t_tail(-t, df)), float(t_tail(t, df)))
    title, null = "Pearson's product-moment correlation", named("correlation", 0)
    test = HypothesisTest(title, "", named("t", t), named("df", df), p, side, null, named("cor", r))
    if df < 2:
        return test
    margin = -special.ndtri(tail_for(side, level)) / math.sqrt(df - 1)
    with np.errstate(divide="ignore"):
        low, high = np.tanh(np.arctanh(r) + np.array([-margin, margin]))
    return replace(test, conf_int=limits_for(side, low, high, -1, 1), conf_level=level)


def _tied_tuples(values: Floats) -> tuple[float, float]:
    """Return the numbers of ordered pairs and triples of equal values."""
    sizes = np.unique(values, return_counts=True)[1].astype(float)
    return float(sizes @ (sizes - 1)), float((sizes * (sizes - 1)) @ (sizes - 2))


def _kendall(x: Floats, y: Floats, side: str, exact: bool, continuity: bool) -> HypothesisTest:
    from scipy.stats import kendalltau

    n = len(x)
    tau = float(kendalltau(x, y, method="asymptotic").statistic) if n > 2 else _pearson(x, y)
    pairs, triples = n * (n - 1.0), n * (n - 1.0) * (n - 2)
    if exact:
        concordant = round((tau + 1) * pairs / 4)
        statistic, tails = named("T", concordant), tails_of(concordance_law(n), concordant)
    else:
        (x2, x3), (y2, y3) = _tied_tuples(x), _tied_tuples(y)
        untied = (pairs - x2) * (pairs - y2)
        score = np.round(tau * math.sqrt(untied) / 2)
        score -= np.sign(score) if continuity else 0
        with np.errstate(all="ignore"):
            of_triples = np.float64((triples - x3) * (triples - y3)) / (9 * triples)
            z = score / np.sqrt(of_triples + untied / (2 * pairs))
        statistic, tails = named("z" if untied else "T", z), (special.ndtr(z), special.ndtr(-z))
    title, p = "Kendall's rank correlation tau", p_value_for(side, *tails)
    return HypothesisTest(title, "", statistic, None, p, side, named("tau", 0), named("tau", tau))


def _spearman(x: Floats, y: Floats, side: str, exact: bool, continuity: bool) -> HypothesisTest:
    n, rho = len(x), _pearson(ranks(x), ranks(y))
    middle = (n**3 - n) / 6
    squares = middle * (1 - rho)
    if exact and n <= _SPEARMAN_SERIES_UP_TO:
        # The law is symmetric, and a large sum means a negative correlation.
        below, above = (spearman_upper_tail(round(k), n) for k in (squares, 2 * middle - squares))
    else:
        t = _t_of(1 - squares / (middle + continuity), n - 2)
        below, above = float(t_tail(-t, n - 2)), float(t_tail(t, n - 2))
    title, p = "Spearman's rank correlation rho", p_value_for(side, below, above)
    return HypothesisTest(
        title, "", named("S", squares), None, p, side, named("rho", 0), named("rho", rho)
    )


def _of_formula(formula: str, *source: object) -> Compared:
    frame = frame_of(parse_formula(formula), *source)
    if frame.terms.response is not None or len(frame.terms.variables) != 2:
        raise FormulaError('The formula must be "~ x + y".')
    x, y = (as_numbers(frame.variables[label], label) for label in frame.terms.variables)
    return Compared(x, y, " and ".join(map(deparse_bare, frame.terms.variables.values())))


@public
def cor_test(
    x: First,
    y: Second = None,
    alternative: Alternative = "two.sided",
    method: Literal["pearson", "kendall", "spearman"] = "pearson",
    exact: bool | None = None,
    conf_level: float = 0.95,
    continuity: bool = False,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Test whether two variables are correlated. Give two vectors, or ``"~ x + y"`` and data.

    >>> round(cor_test([1, 2, 3, 4], [2, 1, 5, 7], method="spearman").p_value, 4)
    0.3333
    """
    side, kind = side_of(alternative), choose("method", method, ["pearson", "kendall", "spearman"])
    if y is None and not isinstance(x, str):
        raise ArgumentError('cor_test() needs two vectors, or "~ x + y" and data.')
    source = (y, data, subset, na_action)
    given = _of_formula(x, *source) if isinstance(x, str) else compared(x, *source, paired=True)
    both = np.array([given.x, given.y])
    first, second = both[:, ~np.isnan(both).any(axis=0)]
    if len(first) < (least := 3 if kind == "pearson" else 2):
        raise DataError(f"The test needs at least {least} complete pairs.")
    if kind == "pearson" and not np.isfinite([first, second]).all():
        raise DataError("The data have infinite values. Drop them, or use ranks.")
    distinct = min(len(np.unique(first)), len(np.unique(second)))
    if distinct == 1:
        warn("One of the variables is constant, so there is no correlation.")
    if kind == "pearson":
        test = _product_moment(first, second, side, probability("conf_level", conf_level))
        return replace(test, data_name=given.name)
    usual = kind == "spearman" or len(first) < _KENDALL_EXACT_BELOW
    if (exact := usual if exact is None else flag("exact", exact)) and distinct < len(first):
        warn(
            "With ties there is no exact p-value. Pass exact=False to ask for the approximate one."
        )
    by_ranks = _kendall if kind == "kendall" else _spearman
    exact = exact and distinct == len(first)
    test = by_ranks(first, second, side, exact, flag("continuity", continuity))
    return replace(test, data_name=given.name)
