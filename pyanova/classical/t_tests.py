"""Student's and Welch's t tests."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import Alternative, DataLike, NaAction, PAdjustment, RowValues
from pyanova.arguments import flag, number, probability, public, warn_unused
from pyanova.arrays import Floats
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
from pyanova.display.numbers import EPSILON
from pyanova.distributions.classical import t_critical, t_tail, t_two_sided
from pyanova.errors import ArgumentError, DataError
from pyanova.moments import mean, sum_of_squares


class MeanDifference(NamedTuple):
    """The `means` of one sample or two, and the standard `error` of what is tested."""

    means: tuple[float, ...]
    error: float
    df: float

    @property
    def estimate(self) -> float:
        """The mean, or the first less the second."""
        return self.means[0] - sum(self.means[1:])


def mean_difference(samples: Compared, var_equal: bool) -> MeanDifference:
    """Return what a t test rests on."""
    present = [own for own in samples.complete() if own is not None]
    sizes, pooled = np.array(list(map(len, present))), flag("var_equal", var_equal)
    if sizes.min() < (1 if pooled else 2) or sizes.sum() <= len(sizes):
        what = "complete pairs" if samples.paired else "observations in each sample"
        raise DataError(f"A t test needs at least 2 {what}.")
    if not all(np.isfinite(own).all() for own in present):
        raise DataError("The sample has infinite values. Drop them, or set them to missing.")
    squares, df = np.array(list(map(sum_of_squares, present))), float(sizes.sum() - len(sizes))
    parts = (squares.sum() / df if pooled else squares / (sizes - 1)) / sizes
    means, error = tuple(map(mean, present)), float(np.sqrt(parts.sum()))
    if error <= 10 * EPSILON * np.abs(means).max():
        raise DataError("The data are essentially constant, so there is no t test.")
    if len(sizes) == 2 and not pooled:
        df = 1 / np.sum((parts / parts.sum()) ** 2 / (sizes - 1))
    return MeanDifference(means, error, df)


def _wording(samples: Compared, var_equal: bool) -> tuple[str, str, list[str]]:
    """Return R's title, what is tested, and the names of the estimates."""
    if samples.paired:
        return "Paired t-test", "mean difference", ["mean difference"]
    if samples.y is None:
        return "One Sample t-test", "mean", ["mean of x"]
    title = " Two Sample t-test" if var_equal else "Welch Two Sample t-test"
    if not samples.levels:
        return title, "difference in means", ["mean of x", "mean of y"]
    tested = "difference in means between group {} and group {}".format(*samples.levels)
    return title, tested, [f"mean in group {level}" for level in samples.levels]


def t_test_of(
    samples: Compared, alternative: str, mu: float, var_equal: bool, conf_level: float
) -> HypothesisTest:
    """Return the t test of one sample or two."""
    side, level = side_of(alternative), probability("conf_level", conf_level)
    found = mean_difference(samples, var_equal)
    title, tested, names = _wording(samples, var_equal)
    t = (found.estimate - number("mu", mu)) / found.error
    margin = float(t_critical(tail_for(side, level), found.df)) * found.error
    return HypothesisTest(
        title,
        samples.name,
        named("t", t),
        named("df", found.df),
        p_value_for(side, float(t_tail(-t, found.df)), float(t_tail(t, found.df))),
        side,
        named(tested, mu),
        pd.Series(found.means, names),
        limits_for(side, found.estimate - margin, found.estimate + margin),
        level,
        found.error,
    )


@public
def t_test(
    x: First,
    y: Second = None,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    paired: bool = False,
    var_equal: bool = False,
    conf_level: float = 0.95,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Test a mean or a difference of two. Unlike SciPy's, it is Welch's test unless `var_equal`.

    Give one or two samples, or data with ``"y ~ g"``, ``"y ~ 1"`` or ``"Pair(a, b) ~ 1"``.

    >>> found = t_test([1, 2, 3], [4, 8, 12])
    >>> round(found.p_value, 4), found.estimate.tolist()
    (0.1141, [2.0, 8.0])
    """
    samples = compared(x, y, data, subset, na_action, paired)
    return t_test_of(samples, alternative, mu, var_equal, conf_level)


def pooled_t(samples: list[Floats]) -> tuple[Floats, int]:
    """Return t for each pair in the order of ``np.tril_indices``, with the SD of all groups."""
    later, earlier = np.tril_indices(len(samples), -1)
    sizes, means = np.array(list(map(len, samples))), np.array(list(map(mean, samples)))
    df = sizes.sum() - len(sizes)
    with np.errstate(all="ignore"):
        common = np.sum(list(map(sum_of_squares, samples))) / df
        errors = np.sqrt(common * (1 / sizes[later] + 1 / sizes[earlier]))
        return (means[later] - means[earlier]) / errors, int(df)


@public
def pairwise_t_test(
    x: ArrayLike,
    g: ArrayLike,
    p_adjust_method: PAdjustment = "holm",
    pool_sd: bool | None = None,
    paired: bool = False,
    alternative: Alternative = "two.sided",
    *,
    var_equal: bool = False,
) -> PairwiseTests:
    """Compare every pair of groups by a t test, by default with the SD pooled over all groups.

    >>> pairwise_t_test([1, 2, 3, 4, 6, 8], list("aaabbb")).p_value.round(4)
            a
    b  0.0363
    """
    side = side_of(alternative)
    pooled = not flag("paired", paired) if pool_sd is None else flag("pool_sd", pool_sd)
    if paired and pooled:
        raise ArgumentError("Paired tests cannot pool the SD. Leave pool_sd out.")
    if flag("var_equal", var_equal) and (pooled or paired):
        warn_unused(
            "pairwise_t_test", ["var_equal"], "It is for unpaired tests with pool_sd=False."
        )
    data = grouped(x, g)
    samples = matched_samples(x, g, data.groups.levels) if paired else data.samples
    if pooled:
        t, df = pooled_t(samples)
        p = (
            t_two_sided(t, df)
            if side == "two.sided"
            else t_tail(t if side == "greater" else -t, df)
        )
    else:
        pairs = zip(*np.tril_indices(len(samples), -1), strict=True)
        each = (Compared(samples[i], samples[j], "", paired) for i, j in pairs)
        p = np.array([t_test_of(own, side, 0, var_equal, 0.95).p_value for own in each])
    spread = "pooled" if pooled else "non-pooled"
    method = "paired t tests" if paired else f"t tests with {spread} SD"
    return pairwise_tests(method, data.name, data.groups.levels, p, p_adjust_method)
