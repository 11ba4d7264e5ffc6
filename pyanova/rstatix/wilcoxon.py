"""Wilcoxon's tests of one group, of two, and of all pairs."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from pyanova.annotations import Alternative, PAdjustment
from pyanova.arguments import flag, probability, public
from pyanova.classical.samples import Compared, p_value_for
from pyanova.classical.wilcoxon import wilcox_test_of
from pyanova.display.htest import HypothesisTest
from pyanova.display.numbers import signif
from pyanova.distributions.ranks import signed_rank_law
from pyanova.rstatix.frames import Frame
from pyanova.rstatix.pairs import ComparisonPlan, Comparisons, Row


def _signed_rank_p(test: HypothesisTest, n: int) -> float:
    """Return an exact p-value with R's rounding error, which decides where 0.03125 is rounded to.

    R's unit of probability is exp(-n log 2), and it sums from the nearer end.
    """
    below = np.cumsum([0, *signed_rank_law(n) * math.ldexp(math.exp(-n * math.log(2)), n)])
    value, most = round(test.statistic.iloc[0]), n * (n + 1) // 2
    less = below[value + 1] if value <= most / 2 else 1 - below[most - value]
    greater = 1 - below[value] if value - 1 <= most / 2 else below[most - value + 1]
    return p_value_for(str(test.alternative), less, greater)


def _tested(test_of: Callable[[Compared], HypothesisTest], samples: Compared) -> Row:
    test = test_of(samples)
    is_dyadic = test.method == "Wilcoxon signed rank exact test"
    p = _signed_rank_p(test, len(samples.complete()[0])) if is_dyadic else test.p_value
    row = {"statistic": test.statistic.iloc[0], "p": signif(p, 3)}
    if test.estimate is None or test.conf_int is None:
        return row
    return {
        "estimate": test.estimate.iloc[0],
        **row,
        "conf.low": test.conf_int[0],
        "conf.high": test.conf_int[1],
        "method": "Wilcoxon",
        "alternative": test.alternative,
    }


def _level(conf_level: float, detailed: bool) -> float | None:
    """Return the level of the interval, or None if none will be shown."""
    level = probability("conf_level", conf_level)
    return level if flag("detailed", detailed) else None


@public
def wilcox_test(
    data: Frame,
    formula: str,
    comparisons: Comparisons | None = None,
    ref_group: str | None = None,
    p_adjust_method: PAdjustment = "holm",
    paired: bool = False,
    exact: bool | None = None,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    conf_level: float = 0.95,
    detailed: bool = False,
) -> pd.DataFrame:
    """Give the signed rank or rank sum test of one group, two, or each pair of several.

    It is called as `t_test` is.

    >>> wilcox_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g")
      .y. group1 group2  n1  n2  statistic    p
    0   y      a      b   3   3        0.0  0.1
    """
    level = _level(conf_level, detailed)

    def test_of(samples: Compared) -> HypothesisTest:
        return wilcox_test_of(samples, alternative, mu, exact, conf_level=level)

    plan = ComparisonPlan(formula, comparisons, ref_group, paired)
    return plan.table(data, functools.partial(_tested, test_of), p_adjust_method, detailed)


@public
def pairwise_wilcox_test(
    data: Frame,
    formula: str,
    comparisons: Comparisons | None = None,
    ref_group: str | None = None,
    p_adjust_method: PAdjustment = "holm",
    detailed: bool = False,
    *,
    paired: bool = False,
    exact: bool | None = None,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    conf_level: float = 0.95,
    correct: bool = True,
    digits_rank: float = math.inf,
) -> pd.DataFrame:
    """Compare pairs of groups by Wilcoxon's test, with adjusted p-values even for one pair.

    >>> pairwise_wilcox_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g")
      .y. group1 group2  n1  n2  statistic    p  p.adj p.adj.signif
    0   y      a      b   3   3        0.0  0.1    0.1           ns
    """
    level = _level(conf_level, detailed)

    def test_of(samples: Compared) -> HypothesisTest:
        return wilcox_test_of(
            samples, alternative, mu, exact, correct, level, digits_rank=digits_rank
        )

    plan = ComparisonPlan(formula, comparisons, ref_group, paired, is_pairwise=True)
    return plan.table(data, functools.partial(_tested, test_of), p_adjust_method, detailed)
