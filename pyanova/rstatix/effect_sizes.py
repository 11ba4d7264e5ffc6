"""The effect sizes that go with t tests, Kruskal and Wallis's test and Friedman's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyanova.arguments import flag, number, public, warn_unused
from pyanova.classical.samples import Compared
from pyanova.errors import ArgumentError, DataError, UnsupportedError
from pyanova.moments import mean, variance
from pyanova.rstatix.frames import Frame, split
from pyanova.rstatix.one_way import friedman_test, kruskal_test
from pyanova.rstatix.pairs import ComparisonPlan, Comparisons, Row, sides_of

_MAGNITUDES = ("negligible", "small", "moderate", "large")


def _magnitudes(sizes: pd.Series[float], thresholds: Sequence[float]) -> pd.Categorical[str]:
    codes = np.where(sizes.isna(), -1, np.searchsorted(thresholds, sizes.abs(), side="right"))
    return pd.Categorical.from_codes(codes, pd.Index(_MAGNITUDES[-len(thresholds) - 1 :]), True)


def _refuse_bootstrap(caller: str, ci: bool, conf_level: float, ci_type: str, nboot: int) -> None:
    if flag("ci", ci):
        raise UnsupportedError("ci=True draws R's random numbers, which Python would not repeat.")
    given = {"conf_level": conf_level != 0.95, "ci_type": ci_type != "perc", "nboot": nboot != 1000}
    warn_unused(caller, [name for name in given if given[name]], "That is for ci=True.")


def _standardized(samples: Compared, mu: float, var_equal: bool, corrected: bool) -> float:
    x, y = samples.complete()
    if min(len(own) for own in (x, y) if own is not None) == 0:
        raise DataError("A sample has no values that are not missing.")
    if y is None:
        difference, spread, df = mean(x) - mu, variance(x), len(x) - 1
    else:
        weights = np.array([len(x) - 1, len(y) - 1] if var_equal else [1, 1])
        difference, df = mean(x) - mean(y), len(x) + len(y) - 2
        spread = weights @ [variance(x), variance(y)] / max(1, weights.sum())
    with np.errstate(all="ignore"):
        return float(difference / np.sqrt(spread) * ((df - 1) / (df - 0.25) if corrected else 1))


@public
def cohens_d(
    data: Frame,
    formula: str,
    comparisons: Comparisons | None = None,
    ref_group: str | None = None,
    paired: bool = False,
    mu: float = 0,
    var_equal: bool = False,
    hedges_correction: bool = False,
    ci: bool = False,
    conf_level: float = 0.95,
    ci_type: str = "perc",
    nboot: int = 1000,
) -> pd.DataFrame:
    """Give Cohen's d for the comparisons that `t_test` would make.

    The unit is the root of the mean of the two variances, the pooled SD if `var_equal`, or the SD
    of the differences if `paired`.

    >>> cohens_d({"y": [1, 2, 3, 4, 5, 6], "g": list("aaabbb")}, "y ~ g")
      .y. group1 group2  effsize  n1  n2 magnitude
    0   y      a      b     -3.0   3   3     large
    """
    _refuse_bootstrap("cohens_d", ci, conf_level, ci_type, nboot)
    pooled, corrected = flag("var_equal", var_equal), flag("hedges_correction", hedges_correction)
    is_one_sample, centre = sides_of(formula)[1] is None, number("mu", mu)
    if is_one_sample and corrected:
        raise ArgumentError("hedges_correction is for two groups, and the formula has none.")
    if centre and not is_one_sample:
        warn_unused("cohens_d", ["mu"], 'It is for one sample, as in "y ~ 1".')
        centre = 0

    def sized(samples: Compared) -> Row:
        return {"effsize": _standardized(samples, centre, pooled, corrected)}

    plan = ComparisonPlan(formula, comparisons, ref_group, paired)
    table = split(data).each(lambda rows: plan.rows(rows, sized))
    order = dict.fromkeys([".y.", "group1", "group2", "effsize", *table.columns])
    return table[list(order)].assign(magnitude=_magnitudes(table["effsize"], (0.2, 0.5, 0.8)))


def _in_place_of_test(
    tests: pd.DataFrame, sizes: pd.Series[float], method: str, thresholds: Sequence[float]
) -> pd.DataFrame:
    kept = tests.drop(columns=["statistic", "df", "p", "method"])
    return kept.assign(effsize=sizes, method=method, magnitude=_magnitudes(sizes, thresholds))


@public
def kruskal_effsize(
    data: Frame,
    formula: str,
    ci: bool = False,
    conf_level: float = 0.95,
    ci_type: str = "perc",
    nboot: int = 1000,
) -> pd.DataFrame:
    """Give eta squared from the Kruskal-Wallis H of n rows in k groups: (H - k + 1) / (n - k).

    >>> kruskal_effsize({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(3)
      .y.  n  effsize   method magnitude
    0   y  6    0.714  eta2[H]     large
    """
    _refuse_bootstrap("kruskal_effsize", ci, conf_level, ci_type, nboot)
    tests = kruskal_test(data, formula)
    sizes = (tests["statistic"] - tests["df"]) / (tests["n"] - tests["df"] - 1)
    return _in_place_of_test(tests, sizes, "eta2[H]", (0.06, 0.14))


@public
def friedman_effsize(
    data: Frame,
    formula: str,
    ci: bool = False,
    conf_level: float = 0.95,
    ci_type: str = "perc",
    nboot: int = 1000,
) -> pd.DataFrame:
    """Give Kendall's W from Friedman's statistic Q of n subjects in k groups: Q / (n (k - 1)).

    >>> scores = {"y": [1, 2, 3, 2, 3, 5, 1, 4, 3], "g": list("abc") * 3, "id": list("xxxyyyzzz")}
    >>> friedman_effsize(scores, "y ~ g | id").round(3)
      .y.  n  effsize     method magnitude
    0   y  3    0.778  Kendall W     large
    """
    _refuse_bootstrap("friedman_effsize", ci, conf_level, ci_type, nboot)
    tests = friedman_test(data, formula)
    sizes = tests["statistic"] / (tests["n"] * tests["df"])
    return _in_place_of_test(tests, sizes, "Kendall W", (0.3, 0.5))
