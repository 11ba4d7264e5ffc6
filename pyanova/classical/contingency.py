"""Pearson's and Fisher's tests on tables of counts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pyanova.annotations import Alternative, Numbers
from pyanova.arguments import count, flag, number, probability, public, warn_unused
from pyanova.arrays import Floats
from pyanova.classical.groups import name_of
from pyanova.classical.samples import limits_for, named, side_of, tail_for
from pyanova.design.data import to_value
from pyanova.design.values import as_factor
from pyanova.display.htest import HypothesisTest
from pyanova.display.labels import label_of
from pyanova.display.numbers import EPSILON
from pyanova.distributions.classical import chi_squared_tail
from pyanova.distributions.roots import zero_between
from pyanova.distributions.tables import AS_LIKELY, random_tables, share_no_likelier
from pyanova.errors import ArgumentError, DataError, warn
from pyanova.inputs import numbers_for, paired, to_numbers

Counts: TypeAlias = "pd.DataFrame | pd.Series[float]"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChiSquaredTest(HypothesisTest):
    """Pearson's test, with the counts and their Pearson and standardized residuals."""

    observed: Counts
    expected: Counts
    residuals: Counts
    stdres: Counts


def _crossed(x: object, y: object) -> pd.DataFrame:
    rows, columns = (as_factor(to_value(own, "x and y")) for own in paired({"x": x, "y": y}))
    if len(rows) != len(columns):
        raise DataError(f"x and y must be of one length, not {len(rows)} and {len(columns)}.")
    present = (rows.codes >= 0) & (columns.codes >= 0)
    rows, columns = rows[present].without_unused_levels(), columns[present].without_unused_levels()
    if min(len(rows.levels), len(columns.levels)) < 2:
        raise DataError("x and y must each have at least 2 levels.")
    table = np.zeros((len(rows.levels), len(columns.levels)))
    np.add.at(table, (rows.codes, columns.codes), 1)
    return pd.DataFrame(table, list(rows.levels), list(columns.levels))


def _counts(x: object, y: object) -> tuple[Counts, str]:
    """Return a table or vector of counts, and its name."""
    if y is not None:
        if np.ndim(cast(ArrayLike, x)) > 1:
            raise ArgumentError("x is a table already, so leave y out.")
        return _crossed(x, y), f"{name_of(x, 'x')} and {name_of(y, 'y')}"
    given = pd.Series(x) if isinstance(x, Mapping) else x
    if isinstance(given, pd.Series) and given.index.nlevels > 1:  # as from a groupby
        if given.index.nlevels > 2:
            raise DataError("The table has more than two factors. Sum over all but two.")
        given = given.unstack(fill_value=0)
    values = to_numbers("x", given)
    if (
        values.ndim not in (1, 2)
        or not (np.isfinite(values) & (values >= 0)).all()
        or not values.any()
    ):
        raise DataError(
            "x must be a vector or table of counts: none negative or missing, not all 0."
        )
    axes, name = given.axes if isinstance(given, pd.Series | pd.DataFrame) else [], name_of(x, "x")
    if values.ndim == 1:
        return pd.Series(values, *axes), name
    table = pd.DataFrame(values, *axes)
    if 1 in table.shape and table.size > 1:
        return (table.iloc[0] if len(table) == 1 else table.iloc[:, 0]), name
    return table, name


def _shares(p: object, counts: pd.Series[float], rescale: bool) -> Floats:
    if len(counts) < 2:
        raise DataError("The test needs at least 2 counts.")
    if p is None:
        return np.full(len(counts), 1 / len(counts))
    is_labelled = not counts.index.equals(pd.RangeIndex(len(counts)))
    if is_labelled or isinstance(p, pd.Series | Mapping):
        p = numbers_for("p", p, list(map(label_of, counts.index)))
    shares = to_numbers("p", p)
    if shares.shape != counts.shape or not (shares >= 0).all():
        raise ArgumentError(f"p needs a probability for each of the {len(counts)} counts.")
    if not rescale and abs(shares.sum() - 1) > EPSILON**0.5:
        raise ArgumentError("p must sum to 1. To have it scaled so, pass rescale_p=True.")
    return shares / shares.sum() if rescale else shares


def _simulated(
    observed: Floats, shares: Floats, draws: int, measure: Callable[[Floats], Floats]
) -> float:
    """Return the share of random tables, and the one seen, that `measure` at least as much."""
    if (observed % 1).any():
        raise DataError("A simulated p-value needs whole counts.")
    seen = measure(observed[None])[0]
    least = seen - 1e-12 * abs(seen)
    hits = sum(np.sum(measure(own) >= least) for own in random_tables(observed, shares, draws))
    return float((1 + hits) / (1 + draws))


@public
def chisq_test(
    x: Numbers,
    y: ArrayLike | None = None,
    correct: bool = True,
    p: Numbers | None = None,
    rescale_p: bool = False,
    simulate_p_value: bool = False,
    B: int = 2000,
) -> ChiSquaredTest:
    """Test a table, or two factors, for independence; or counts against probabilities `p`.

    A 2 by 2 table has Yates's correction, unless not `correct`. Simulation has a fixed seed.

    >>> round(chisq_test([[12, 5], [7, 16]]).p_value, 4)
    0.0283
    """
    counts, name = _counts(x, y)
    observed, simulate = counts.to_numpy(), flag("simulate_p_value", simulate_p_value)
    total, yates = observed.sum(), 0.0
    df: float
    if isinstance(counts, pd.Series):
        shares = _shares(p, counts, flag("rescale_p", rescale_p))
        free, df, method = 1 - shares, len(shares) - 1, "Chi-squared test for given probabilities"
        expected = total * shares
    else:
        if p is not None:
            raise ArgumentError("p goes with a vector of counts, not with a table.")
        rows, columns = observed.sum(axis=1), observed.sum(axis=0)
        expected = np.outer(rows, columns) / total  # in this order, whole counts come out exact
        shares, free = expected / total, np.outer(1 - rows / total, 1 - columns / total)
        df, method = (len(rows) - 1) * (len(columns) - 1), "Pearson's Chi-squared test"
        simulate = simulate and bool(shares.all())
        if flag("correct", correct) and df == 1 and not simulate:
            yates = min(0.5, np.abs(observed - expected).min())
            method += " with Yates' continuity correction" if yates else ""

    def pearson(tables: Floats) -> Floats:
        with np.errstate(all="ignore"):
            terms = (np.abs(tables - expected) - yates) ** 2 / expected
        return np.asarray(terms.reshape(len(tables), -1).sum(axis=1))

    value = pearson(observed[None])[0]
    if simulate:
        method += f" with simulated p-value\n\t (based on {count('B', B, 1)} replicates)"
        df, p_value = np.nan, _simulated(observed, shares, int(B), pearson)
    else:
        p_value = float(chi_squared_tail(value, df))
        if expected.min() < 5:
            warn(
                f"The smallest expected count is {expected.min():.2g}, so the p-value may be "
                "off. Pool some levels, or use fisher_test() or simulate_p_value=True."
            )
    residuals = (counts - expected) / (counts * 0 + np.sqrt(expected))
    return ChiSquaredTest(
        method,
        name,
        named("X-squared", value),
        named("df", df),
        p_value,
        observed=counts,
        expected=counts * 0 + expected,
        residuals=residuals,
        stdres=residuals / np.sqrt(free),
    )


class _Corner:
    """The law of the first cell of a 2 by 2 table, given its margins and an odds ratio."""

    def __init__(self, table: Floats) -> None:
        (a, b), (c, d) = table
        self.seen, self.values = a, np.arange(max(0, a - d), a + min(b, c) + 1)
        moved = self.values - a
        cells = np.array([a + moved, b - moved, c - moved, d + moved])
        self._logs = -special.gammaln(cells + 1).sum(axis=0)

    def law(self, odds: float) -> Floats:
        if odds in (0, np.inf):
            return np.where(self.values == self.values[0 if odds == 0 else -1], 1.0, 0.0)
        return np.asarray(special.softmax(self._logs + np.log(odds) * (self.values - self.seen)))

    def tail(self, odds: float, side: int) -> float:
        return float(self.law(odds)[side * self.values >= side * self.seen].sum())

    def odds_where(self, miss: Callable[[float], float], *, low: bool, high: bool) -> float:
        """Return where `miss`, which rises with the odds, is 0, if the count allows that."""
        if low and self.seen == self.values[0]:
            return 0.0
        if high and self.seen == self.values[-1]:
            return np.inf
        if abs(at_one := miss(1)) < 1e-13:
            return 1.0
        if at_one > 0:
            return zero_between(miss, 0, 1)
        return 1 / zero_between(lambda inverse: miss(1 / inverse), EPSILON, 1)


def _two_by_two(
    test: HypothesisTest, table: Floats, odds: float, level: float | None
) -> HypothesisTest:
    corner, side = _Corner(table), test.alternative or ""
    law = corner.law(odds)
    both = law[law <= law[corner.values == corner.seen] * AS_LIKELY].sum()
    p = {"less": corner.tail(odds, -1), "greater": corner.tail(odds, 1)}.get(side, both)
    best = corner.odds_where(
        lambda k: corner.law(k) @ corner.values - corner.seen, low=True, high=True
    )
    test = replace(
        test,
        p_value=min(1.0, float(p)),
        null_value=named("odds ratio", odds),
        estimate=named("odds ratio", best),
    )
    if level is None:
        return test
    tail = tail_for(side, level)
    low = corner.odds_where(lambda k: corner.tail(k, 1) - tail, low=True, high=False)
    high = corner.odds_where(lambda k: tail - corner.tail(k, -1), low=False, high=True)
    return replace(test, conf_int=limits_for(side, low, high, least=0), conf_level=level)


@public
def fisher_test(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    workspace: float | None = None,
    or_: float = 1,
    alternative: Alternative = "two.sided",
    conf_int: bool = True,
    conf_level: float = 0.95,
    simulate_p_value: bool = False,
    B: int = 2000,
) -> HypothesisTest:
    """Test a table, or two factors, for independence given the margins.

    Of a 2 by 2 table it gives the conditional estimate of the odds ratio, not SciPy's sample
    ratio. `workspace` is not needed. Simulation is for larger tables, and has a fixed seed.

    >>> round(fisher_test([[3, 1], [1, 3]]).p_value, 4)
    0.4857
    """
    counts, name = _counts(x, y)
    side, table = side_of(alternative), counts.to_numpy()
    if table.ndim < 2 or min(table.shape) < 2:
        raise DataError("The test needs a table of at least 2 rows and 2 columns, or x and y.")
    if (np.abs(table - np.round(table)) > 1e-8).any():
        warn("The counts are not all whole numbers, and were rounded.")
    table, method = np.round(table), "Fisher's Exact Test for Count Data"
    test = HypothesisTest(method, name, pd.Series(dtype=float), None, np.nan, side)
    if number("or_", or_) < 0:
        raise ArgumentError("or_ must not be negative.")
    if table.shape == (2, 2):
        if flag("simulate_p_value", simulate_p_value):
            warn_unused("fisher_test", ["simulate_p_value"], "A 2 by 2 table is tested exactly.")
        level = probability("conf_level", conf_level) if flag("conf_int", conf_int) else None
        return _two_by_two(test, table, or_, level)
    if side != "two.sided" or or_ != 1:
        raise ArgumentError("alternative and or_ apply only to a 2 by 2 table.")
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if not flag("simulate_p_value", simulate_p_value):
        return replace(test, p_value=share_no_likelier(table))
    method += f" with simulated p-value\n\t (based on {count('B', B, 1)} replicates)"
    p = _simulated(table, table, int(B), lambda own: special.gammaln(own + 1).sum(axis=(1, 2)))
    return replace(test, method=method, p_value=p)
