"""Tests of whether groups have the same variance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from pyanova.annotations import Alternative, DataLike, NaAction, RowValues
from pyanova.arguments import number, probability, public
from pyanova.arrays import Floats
from pyanova.classical.groups import (
    Grouped,
    Groups,
    Samples,
    formula_frame,
    grouped,
    name_of,
    of_frame,
)
from pyanova.classical.samples import (
    First,
    Second,
    compared,
    limits_for,
    named,
    p_value_for,
    refuse_formula_arguments,
    side_of,
    tail_for,
)
from pyanova.core.f_tests import f_columns
from pyanova.core.fit import Fit, as_fit, is_fit
from pyanova.design.frame import ModelFrame
from pyanova.display.anova_table import AnovaTable
from pyanova.display.htest import HypothesisTest
from pyanova.display.numbers import number_label
from pyanova.distributions.classical import chi_squared_tail, f_critical, f_tail
from pyanova.errors import ArgumentError, DataError, FormulaError, warn
from pyanova.holding import Holder
from pyanova.moments import mean, sum_of_squares, variance


def chi_squared_test(method: str, name: str, data: Grouped, value: float) -> HypothesisTest:
    """Return a test among groups whose statistic is chi-squared."""
    df = len(data.groups.levels) - 1
    p = float(chi_squared_tail(value, df))
    return HypothesisTest(method, data.name, pd.Series({name: value}), pd.Series({"df": df}), p)


def between_and_within(samples: list[Floats]) -> tuple[float, float]:
    """Return the sums of squares between and within groups."""
    grand = mean(np.concatenate(samples))
    between = sum(len(sample) * (mean(sample) - grand) ** 2 for sample in samples)
    return float(between), float(sum(map(sum_of_squares, samples)))


def score_statistic(data: Grouped, scores: Floats) -> float:
    """Return the chi-squared statistic of a linear rank test with the given scores."""
    between, within = between_and_within(data._replace(values=scores).samples)
    return (len(scores) - 1) * between / (between + within) if between + within else np.nan


def ranks(values: Floats) -> Floats:
    """Return ranks from 1, with tied values sharing their mean."""
    return pd.Series(values).rank().to_numpy()


@public
def bartlett_test(
    x: Samples,
    g: Groups = None,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Test for equal variances, assuming normal data.

    Give ``("y ~ A", data)``, values and their groups, or a list of samples.

    >>> round(bartlett_test([[1, 2, 3], [4, 8, 12]]).p_value, 4)
    0.1204
    """
    groups = grouped(x, g, data, subset, na_action)
    df = np.array([len(sample) - 1 for sample in groups.samples])
    if not df.all():
        raise DataError("Bartlett's test needs at least 2 observations in each group.")
    variances = np.array([variance(sample) for sample in groups.samples])
    correction = 1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))
    with np.errstate(all="ignore"):
        value = df @ np.log(np.average(variances, weights=df) / variances) / correction
    method = "Bartlett test of homogeneity of variances"
    return chi_squared_test(method, "Bartlett's K-squared", groups, value)


def _deviations(groups: Grouped, center: Callable[[Floats], object]) -> Floats:
    centres = np.array([center(sample) for sample in groups.samples], dtype=float)
    return np.asarray(np.abs(groups.values - centres[groups.groups.codes]))


@public
def fligner_test(
    x: Samples,
    g: Groups = None,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Test for equal variances by ranks, which needs no normality. Called as `bartlett_test` is.

    >>> round(fligner_test([[1, 2, 3], [4, 8, 12]]).p_value, 4)
    0.2879
    """
    groups = grouped(x, g, data, subset, na_action)
    order = ranks(_deviations(groups, np.median))
    scores = special.ndtri((1 + order / (len(groups.values) + 1)) / 2)
    method = "Fligner-Killeen test of homogeneity of variances"
    value = score_statistic(groups, scores)
    return chi_squared_test(method, "Fligner-Killeen:med chi-squared", groups, value)


def _crossed_groups(frame: ModelFrame) -> Grouped:
    labels = list(frame.terms.variables)[1:]
    if numeric := [label for label in labels if frame.kind_of(label) == "numeric"]:
        raise DataError(
            f"Levene's test needs factors, and {numeric[0]} is numeric. Use factor({numeric[0]})."
        )
    if max(map(len, frame.terms.terms), default=0) < max(len(labels), 1):
        raise FormulaError(
            'Levene\'s test needs the factors completely crossed, as in "y ~ A * B".'
        )
    return of_frame(frame)


@public
def leveneTest(
    y: Samples | Holder[Fit],
    group: Groups = None,
    center: Literal["median", "mean"] | Callable[[Floats], object] = np.median,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    trim: float = 0,
) -> AnovaTable:
    """Test for equal variances by an ANOVA of absolute deviations from each group's `center`.

    Give a fit, ``("y ~ A * B", data)``, or values and their groups. `center` is a function, or
    "median" or "mean"; the mean can be trimmed.

    >>> leveneTest("y ~ g", {"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")})
    Levene's Test for Homogeneity of Variance (center = median)
          Df F value Pr(>F)
    group  1  2.1176 0.2193
           4
    """
    if is_fit(y):
        if group is not None or data is not None or subset is not None:
            raise ArgumentError("A fit has its own groups and rows: give it without others.")
        groups = _crossed_groups(as_fit(y).frame)
    elif isinstance(y, str):
        if group is not None and data is not None:
            raise ArgumentError("A formula names its own groups: give it data, without group.")
        groups = _crossed_groups(formula_frame(y, group if data is None else data, subset, None))
    else:
        groups = grouped(y, group, data, subset)
    name = center if isinstance(center, str) else getattr(center, "__name__", "function")
    if (isinstance(center, str) and center not in ("median", "mean")) or (trim and name != "mean"):
        raise ArgumentError(
            'center must be "median", "mean" or a function; trim goes with the mean.'
        )

    def trimmed_mean(sample: Floats) -> float:
        cut = min(int(len(sample) * number("trim", trim)), (len(sample) - 1) // 2)
        return mean(np.sort(sample)[cut : len(sample) - cut])

    function = trimmed_mean if name == "mean" else np.median if name == "median" else center
    assert callable(function)
    deviations = groups._replace(values=_deviations(groups, function))
    between, within = between_and_within(deviations.samples)
    count, shown = len(groups.groups.levels), f'"{name}"' if isinstance(center, str) else name
    noise = 1e-30 * float(groups.values @ groups.values)  # what rounding the data could leave
    if within <= max(1e-20 * between, noise):
        between, within = between * (between > noise), np.float64(0)
        warn(
            "The deviations are the same within each group, as they are in groups of two, so the "
            "F ratio means nothing. Use bartlett_test(), or pool some groups."
        )
    table = f_columns([between], [count - 1], within, len(groups.values) - count)
    shown += f": {number_label(trim)}" if trim else ""
    heading = f"Levene's Test for Homogeneity of Variance (center = {shown})"
    columns = {k: table[k] for k in ("Df", "F value", "Pr(>F)")}
    return AnovaTable(columns, ["group", " "], (heading,), 1)


def _variance_and_df(source: object) -> tuple[float, float]:
    if isinstance(source, np.ndarray):
        values = source[np.isfinite(source)]
        return float(variance(values)) if len(values) else np.nan, len(values) - 1
    fit = as_fit(source)
    if fit.link is not None or not np.isfinite(fit.error_df) or not fit.means_basis().sigma:
        raise ArgumentError("var_test() compares two samples, or two fits from lm().")
    return (fit.means_basis().sigma or np.nan) ** 2, fit.error_df


@public
def var_test(
    x: First | Holder[Fit],
    y: Second | Holder[Fit] = None,
    ratio: float = 1,
    alternative: Alternative = "two.sided",
    conf_level: float = 0.95,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Compare two variances by F. Give two samples, two linear fits, or ``"y ~ g"`` and data.

    >>> round(var_test([1, 2, 3], [4, 8, 12]).p_value, 4)
    0.1176
    """
    side, level = side_of(alternative), probability("conf_level", conf_level)
    if not 0 < number("ratio", ratio) < np.inf:
        raise ArgumentError("ratio must be positive.")
    if is_fit(x) and is_fit(y):
        refuse_formula_arguments(data, subset, na_action)
        name = f"{name_of(x, 'x')} and {name_of(y, 'y')}"
    else:
        x, y, name, *_ = compared(x, y, data, subset, na_action)
    if y is None:
        raise ArgumentError("var_test() needs two samples.")
    (above, df1), (below, df2) = _variance_and_df(x), _variance_and_df(y)
    if min(df1, df2) < 1:
        raise DataError("The test needs at least 2 observations in each sample.")
    tail = tail_for(side, level)
    with np.errstate(all="ignore"):
        estimate = np.float64(above) / below
        f = estimate / ratio
        p = p_value_for(side, float(f_tail(1 / f, df2, df1)), float(f_tail(f, df1, df2)))
    low, high = estimate / f_critical(tail, df1, df2), estimate * f_critical(tail, df2, df1)
    return HypothesisTest(
        "F test to compare two variances",
        name,
        named("F", f),
        pd.Series({"num df": df1, "denom df": df2}, dtype=float),
        p,
        side,
        named("ratio of variances", ratio),
        named("ratio of variances", estimate),
        limits_for(side, float(low), float(high), least=0),
        level,
    )
