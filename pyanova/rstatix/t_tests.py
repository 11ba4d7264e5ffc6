"""t tests of one group, of two, and of all pairs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from pyanova.annotations import Alternative, PAdjustment
from pyanova.arguments import flag, public, warn_unused
from pyanova.classical import t_tests
from pyanova.classical.samples import Compared, side_of
from pyanova.display.numbers import signif
from pyanova.distributions.p_values import p_adjust
from pyanova.errors import DataError, warn
from pyanova.rstatix.frames import Frame, split
from pyanova.rstatix.pairs import (
    ComparisonPlan,
    Comparisons,
    Row,
    Samples,
    adjustment_of,
    pairs_of,
    with_first,
)
from pyanova.rstatix.rounding import three_digits
from pyanova.rstatix.significance import stars


def _tester(
    var_equal: bool, alternative: str, mu: float, conf_level: float
) -> Callable[[Compared], Row]:
    def tested(samples: Compared) -> Row:
        test = t_tests.t_test_of(samples, alternative, mu, var_equal, conf_level)
        assert test.estimate is not None and test.parameter is not None
        assert test.conf_int is not None
        first, *second = test.estimate.tolist()
        return {
            "estimate": first - sum(second),
            **({"estimate1": first, "estimate2": second[0]} if second else {}),
            "statistic": test.statistic.iloc[0],
            "p": signif(test.p_value, 3),
            "df": test.parameter.iloc[0],
            "conf.low": test.conf_int[0],
            "conf.high": test.conf_int[1],
            "method": "T-test",
            "alternative": test.alternative,
        }

    return tested


@public
def t_test(
    data: Frame,
    formula: str,
    comparisons: Comparisons | None = None,
    ref_group: str | None = None,
    p_adjust_method: PAdjustment = "holm",
    paired: bool = False,
    var_equal: bool = False,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    conf_level: float = 0.95,
    detailed: bool = False,
) -> pd.DataFrame:
    """Test one mean (``"y ~ 1"``), two, or each pair of several. By default it is Welch's test.

    Paired rows go by their order within each group. ``ref_group="all"`` compares each group with
    all the values.

    >>> t_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(3)
      .y. group1 group2  n1  n2  statistic     df      p
    0   y      a      b   3   3     -2.521  2.249  0.114
    """
    test = _tester(var_equal, alternative, mu, conf_level)
    return ComparisonPlan(formula, comparisons, ref_group, paired).table(
        data, test, p_adjust_method, detailed
    )


@public
def pairwise_t_test(
    data: Frame,
    formula: str,
    comparisons: Comparisons | None = None,
    ref_group: str | None = None,
    p_adjust_method: PAdjustment = "holm",
    paired: bool = False,
    pool_sd: bool | None = None,
    detailed: bool = False,
    *,
    var_equal: bool = False,
    alternative: Alternative = "two.sided",
    mu: float = 0,
    conf_level: float = 0.95,
) -> pd.DataFrame:
    """Compare pairs of groups by t tests. Unless `paired`, the SD is by default pooled over all.

    >>> pairwise_t_test({"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}, "y ~ g")
      .y. group1 group2  n1  n2       p p.signif   p.adj p.adj.signif
    0   y      a      b   3   3  0.0363        *  0.0363            *
    """
    pooled = not flag("paired", paired) if pool_sd is None else flag("pool_sd", pool_sd)
    if paired and pooled:
        warn_unused("pairwise_t_test", ["pool_sd"], "Paired tests cannot pool the SD.")
    if paired or not pooled:
        plan = ComparisonPlan(formula, comparisons, ref_group, paired, is_pairwise=True)
        test = _tester(var_equal, alternative, mu, conf_level)
        return plan.table(data, test, p_adjust_method, detailed)
    given = {"var_equal": var_equal, "mu": mu != 0, "conf_level": conf_level != 0.95}
    unused = [name for name, is_given in given.items() if is_given]
    warn_unused("pairwise_t_test", unused, "That is for tests with pool_sd=False.")
    if (side := side_of(alternative)) != "two.sided":
        warn(
            f"As in R, with a pooled SD the alternative is that group2 is {side} than group1. "
            "With pool_sd=False it is the other way round."
        )
    method, is_detailed = adjustment_of(p_adjust_method), flag("detailed", detailed)

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        table = _pooled(Samples.of(rows, formula), comparisons, ref_group, side)
        p = table["p"].to_numpy()
        adjusted = p_adjust(p, method)
        adjustment = {"p.adj": three_digits(adjusted)}
        starred = {"p.signif": stars(p)}
        more = (
            {"method": "T-test", **adjustment, **starred} if is_detailed else starred | adjustment
        )
        return table.assign(p=three_digits(p), **more, **{"p.adj.signif": stars(adjusted)})

    return split(data).each(of_group)


def _pooled(
    samples: Samples, comparisons: Comparisons | None, ref_group: str | None, side: Alternative
) -> pd.DataFrame:
    levels = with_first(samples.groups.levels, ref_group)
    groups = samples.groups.with_levels(levels).to_pandas()
    tests = t_tests.pairwise_t_test(samples.values, groups, "none", alternative=side).p_value
    pairs = pairs_of(samples.groups.levels, ref_group, comparisons)
    if comparisons is None:
        pairs.sort(key=lambda pair: levels.index(pair[1]))
    elif ref_group is not None:
        pairs = [pair for pair in pairs if ref_group in pair]
    if not pairs:
        raise DataError(f"None of the comparisons is with the ref_group {ref_group!r}.")
    sizes = [[len(samples.at(level)) for level in pair] for pair in pairs]
    if np.isnan(samples.values[samples.groups.codes >= 0]).any():
        warn(f"As in R, n1 and n2 count the rows in which {samples.response} is missing too.")
    tests = tests.reindex(index=levels, columns=levels)  # a group may have no values
    n1, n2 = np.transpose(sizes)
    p = [tests.loc[second, first] for first, second in pairs]
    return pd.DataFrame({**samples.labels(pairs), "n1": n1, "n2": n2, "p": p})
