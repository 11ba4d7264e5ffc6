"""Wilcoxon's tests, and the intervals of Hodges and Lehmann (Bauer, JASA 67, 1972).

As in R 4.5 they are exact under 50 values, unless there are ties or zeros. SciPy draws other lines.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pyanova.annotations import Alternative, DataLike, NaAction, PAdjustment, RowValues
from pyanova.arguments import count, flag, number, probability, public
from pyanova.arrays import Floats
from pyanova.classical.equal_variances import ranks
from pyanova.classical.groups import grouped
from pyanova.classical.pairwise import PairwiseTests, matched_samples, pairwise_tests
from pyanova.classical.samples import (
    Compared,
    First,
    Second,
    compared,
    limits_for,
    named,
    p_value_for,
    side_of,
    tail_for,
)
from pyanova.display.htest import HypothesisTest
from pyanova.display.numbers import signif
from pyanova.distributions.ranks import critical_count, rank_sum_law, signed_rank_law, tails_of
from pyanova.distributions.roots import zero_between
from pyanova.errors import DataError, warn

_EXACT_BELOW = 50


class _RankSum(NamedTuple):
    """A statistic with its null mean and SD. `flaw` is what rules out the exact test."""

    value: float
    mean: float
    sd: float
    flaw: str


def tie_term(values: Floats) -> float:
    """Return the sum of t^3 - t over the sizes t of the sets of equal values."""
    sizes = np.unique(values, return_counts=True)[1].astype(float)
    return float(np.sum(sizes**3 - sizes))


@dataclass(frozen=True, eq=False)
class _Ranking:
    """One sample or two, and how they are to be ranked and tested."""

    x: Floats
    y: Floats | None
    side: str
    correct: bool
    digits: float

    @property
    def estimated(self) -> str:
        return "(pseudo)median" if self.y is None else "difference in location"

    def _ranks(self, values: Floats) -> Floats:
        if np.isfinite(self.digits):
            digits = count("digits_rank", self.digits, 1)
            values = np.array([signif(value, digits) for value in values])
        return ranks(values)

    def at(self, shift: float) -> _RankSum:
        x = self.x - shift
        if self.y is None:
            signed = x[x != 0]
            n, order = len(signed), self._ranks(np.abs(signed))
            ties = tie_term(order)
            sd = np.sqrt(n * (n + 1) * (2 * n + 1) / 24 - ties / 48)
            flaw = "ties" if ties else "zeros" if n < len(x) else ""
            return _RankSum(order[signed > 0].sum(), n * (n + 1) / 4, sd, flaw)
        m, n, order = len(x), len(self.y), self._ranks(np.concatenate([x, self.y]))
        ties = tie_term(order)
        sd = np.sqrt(m * n / 12 * (m + n + 1 - ties / ((m + n) * (m + n - 1))))
        return _RankSum(order[:m].sum() - m * (m + 1) / 2, m * n / 2, sd, "ties" if ties else "")

    def z(self, shift: float) -> float:
        found = self.at(shift)
        excess = found.value - found.mean
        toward = {"greater": 1.0, "less": -1.0}.get(self.side, float(np.sign(excess)))
        with np.errstate(all="ignore"):
            return float(np.float64(excess - (toward / 2 if self.correct else 0)) / found.sd)

    def law(self) -> Floats:
        if self.y is None:
            return signed_rank_law(len(self.x))
        return rank_sum_law(len(self.x), len(self.y))


class _Interval(NamedTuple):
    name: str
    estimate: float
    limits: Floats
    level: float


def _exact_interval(ranking: _Ranking, level: float) -> _Interval:
    x, y, law = ranking.x, ranking.y, ranking.law()
    shifts = (
        np.add.outer(x, x)[np.triu_indices(len(x))] / 2 if y is None else np.subtract.outer(x, y)
    )
    shifts, tail = np.sort(shifts, axis=None), tail_for(ranking.side, level)
    place = max(1, critical_count(law, tail))
    achieved = (1 - level) / tail * law[:place].sum()
    if achieved > 1.5 * (1 - level):
        if y is None:  # R rounds this, and its 1 / 8 for three values is a hair too large
            achieved = signif(achieved + (1e-12 if len(x) == 3 else 0), 2)
        level = 1 - achieved
        warn(f"The samples are too small for that conf_level. The interval has {level:.2g}.")
    limits = limits_for(ranking.side, shifts[place - 1], shifts[-place])
    return _Interval(ranking.estimated, float(np.median(shifts)), limits, level)


def _normal_interval(ranking: _Ranking, level: float, mu: float, tolerance: float) -> _Interval:
    side, y = ranking.side, ranking.y
    # Going by way of mu rounds as R does, which decides the ties that the search meets.
    x = ranking.x[ranking.x != mu] - mu + mu if y is None else ranking.x
    if not np.isfinite([*x, *(() if y is None else y)]).all():
        raise DataError("An approximate interval needs finite values.")
    ranking = replace(ranking, x=x)
    shifts = x if y is None else np.array([x.min() - y.max(), x.max() - y.min()])
    least, most = (shifts.min(), shifts.max()) if len(x) else (np.nan, np.nan)
    if not least < most:
        warn("All values are tied, so there is no interval.")
        return _Interval("midrange", least, limits_for(side, np.nan, np.nan), 0)
    highest, lowest = ranking.z(least), ranking.z(most)

    def critical(level: float) -> float:
        return float(-special.ndtri(min(1, tail_for(side, level))))

    def is_reached(alpha: float) -> bool:
        # R holds "less" to the two-sided tail here.
        z = -float(special.ndtri(alpha if side == "greater" else alpha / 2))
        return (side == "less" or highest >= z) and (side == "greater" or lowest <= -z)

    if y is None and not is_reached(1 - level):
        alpha = 1 - level
        while alpha < 1 and not is_reached(alpha):
            alpha *= 2
        if alpha >= 1 or 1 - level < 0.75 * alpha:
            level = 1 - min(1, alpha)
            warn(f"The sample is too small for that conf_level. The interval has {level:.2g}.")

    def shift_for(z: float) -> float:
        if highest <= z or lowest >= z:
            return float(least if highest <= z else most)
        return zero_between(lambda shift: ranking.z(shift) - z, least, most, tolerance)

    ends = (
        (shift_for(critical(level)), shift_for(-critical(level))) if level else (np.median(x),) * 2
    )
    estimate = zero_between(replace(ranking, correct=False).z, least, most, tolerance)
    return _Interval(ranking.estimated, estimate, limits_for(side, *ends), level)


def wilcox_test_of(
    samples: Compared,
    alternative: str = "two.sided",
    mu: float = 0,
    exact: bool | None = None,
    correct: bool = True,
    conf_level: float | None = None,
    tol_root: float = 1e-4,
    digits_rank: float = np.inf,
) -> HypothesisTest:
    """Return Wilcoxon's test of one sample or two, with an interval if there is a `conf_level`."""
    side, (x, y) = side_of(alternative), samples.complete()
    sizes = [len(own) for own in (x, y) if own is not None]
    if not min(sizes):
        raise DataError("A sample has no values that are not missing.")
    ranking = _Ranking(x, y, side, flag("correct", correct), number("digits_rank", digits_rank))
    found = ranking.at(number("mu", mu))
    if y is None:
        sizes = [int(np.count_nonzero(x != mu))]
    exact = max(sizes) < _EXACT_BELOW if exact is None else flag("exact", exact)
    if exact and found.flaw:
        warn(
            f"With {found.flaw} there is no exact p-value, so this one is from the normal "
            "approximation. Pass exact=False to ask for that."
        )
    name = "Wilcoxon signed rank" if y is None else "Wilcoxon rank sum"
    if exact := exact and not found.flaw:
        method, p = f"{name} exact test", p_value_for(side, *tails_of(ranking.law(), found.value))
    else:
        method = f"{name} test with continuity correction" if correct else f"{name} test"
        p = p_value_for(side, special.ndtr(z := ranking.z(mu)), special.ndtr(-z))
    null = named("location" if samples.y is None else "location shift", mu)
    statistic = named("V" if y is None else "W", found.value)
    test = HypothesisTest(method, samples.name, statistic, None, p, side, null)
    if conf_level is None:
        return test
    level, tolerance = probability("conf_level", conf_level), number("tol_root", tol_root)
    interval = (
        _exact_interval(ranking, level)
        if exact
        else _normal_interval(ranking, level, mu, tolerance)
    )
    estimate = named(interval.name, interval.estimate)
    return replace(test, estimate=estimate, conf_int=interval.limits, conf_level=interval.level)


@public
def wilcox_test(
    x: First,
    y: Second = None,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    paired: bool = False,
    exact: bool | None = None,
    correct: bool = True,
    conf_int: bool = False,
    conf_level: float = 0.95,
    tol_root: float = 1e-4,
    digits_rank: float = np.inf,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Give the signed rank test, or for two samples the rank sum test of Mann and Whitney.

    It is called as `t_test` is. `digits_rank` rounds values before they are ranked, so that
    differences such as 0.3 - 0.1 and 0.5 - 0.3 count as tied.

    >>> round(wilcox_test([1, 2, 3], [4, 8, 12]).p_value, 4)
    0.1
    """
    samples = compared(x, y, data, subset, na_action, paired)
    level = conf_level if flag("conf_int", conf_int) else None
    return wilcox_test_of(samples, alternative, mu, exact, correct, level, tol_root, digits_rank)


@public
def pairwise_wilcox_test(
    x: ArrayLike,
    g: ArrayLike,
    p_adjust_method: PAdjustment = "holm",
    paired: bool = False,
    *,
    alternative: Alternative = "two.sided",
    exact: bool | None = None,
    correct: bool = True,
) -> PairwiseTests:
    """Compare every pair of groups by Wilcoxon's test.

    >>> pairwise_wilcox_test([1, 2, 3, 4, 6, 8], list("aaabbb")).p_value.round(4)
         a
    b  0.1
    """
    data = grouped(x, g)
    levels = data.groups.levels
    samples = matched_samples(x, g, levels) if flag("paired", paired) else data.samples
    pairs = zip(*np.tril_indices(len(samples), -1), strict=True)
    each = (Compared(samples[i], samples[j], "", paired) for i, j in pairs)
    tests = [wilcox_test_of(own, alternative, 0, exact, correct) for own in each]
    p = [test.p_value for test in tests]
    return pairwise_tests(tests[0].method, data.name, levels, p, p_adjust_method)
