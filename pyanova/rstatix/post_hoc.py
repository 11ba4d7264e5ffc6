"""Comparisons of all pairs after an ANOVA: Tukey's, Games and Howell's, and Dunn's."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import flag, probability, public, warn_unused
from pyanova.arrays import Integers
from pyanova.classical.equal_variances import ranks
from pyanova.classical.groups import Grouped, grouped
from pyanova.distributions.p_values import p_adjust
from pyanova.distributions.studentized_range import range_critical, range_tail
from pyanova.errors import ArgumentError
from pyanova.experiments.honest_differences import TukeyHSD
from pyanova.holding import inner
from pyanova.models.linear.fitting import aov
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.moments import mean, variance
from pyanova.rstatix.frames import Frame, is_frame, split
from pyanova.rstatix.pairs import Samples, adjustment_of, pairs_of
from pyanova.rstatix.rounding import rounded, three_digits
from pyanova.rstatix.significance import stars


def _cells(fit: AovModel, term: str) -> list[str]:
    """Return the labels of a term's cells, the first factor varying fastest."""
    design = inner(fit).design
    block = next(block for block in design.term_blocks if block.label == term)
    levels = [design.levels[label] for label in reversed(block.term)]
    return [":".join(reversed(cell)) for cell in itertools.product(*levels)]


def _compared(cells: Sequence[str], names: Sequence[str], ordered: bool) -> list[tuple[str, str]]:
    """Return the two cells of each name such as "b-a". A level may have a hyphen of its own."""
    if not ordered:
        return list(itertools.combinations(cells, 2))
    spelt = {
        f"{second}-{first}": (first, second) for first, second in itertools.permutations(cells, 2)
    }
    return [spelt[name] for name in names]


def _tukey_table(fit: AovModel, which: Names | None, ordered: bool, level: float) -> pd.DataFrame:
    differences, tables = TukeyHSD(fit, which, ordered, level), []
    for term in differences:
        table, p = differences[term], three_digits(differences[term]["p adj"])
        first, second = zip(*_compared(_cells(fit, term), list(table.index), ordered), strict=True)
        columns = {
            "term": term,
            "group1": first,
            "group2": second,
            "null.value": 0.0,
            "estimate": table["diff"].to_numpy(),
            "conf.low": table["lwr"].to_numpy(),
            "conf.high": table["upr"].to_numpy(),
            "p.adj": p,
            "p.adj.signif": stars(p),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


@public
def tukey_hsd(
    x: Frame | LinearModel,
    formula: str | None = None,
    *,
    which: Names | None = None,
    ordered: bool = False,
    conf_level: float = 0.95,
) -> pd.DataFrame:
    """Give `TukeyHSD` of a fit, or of a frame and a formula, as one table.

    >>> found = tukey_hsd({"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}, "y ~ g")
    >>> found[["term", "group1", "group2", "estimate", "p.adj"]].round(4)
      term group1 group2  estimate   p.adj
    0    g      a      b       4.0  0.0363
    """
    if isinstance(x, LinearModel) and formula is None:
        return _tukey_table(AovModel(inner(x)), which, ordered, conf_level)
    if formula is None or not is_frame(x):
        raise ArgumentError(
            "Give either a frame and a formula, or a fit from aov() or lm() without Error(). "
            "For other models, use emmeans_test()."
        )
    whole = split(x)
    if not whole.keys:
        given = {"which": which is not None, "ordered": ordered, "conf_level": conf_level != 0.95}
        unused = [name for name, is_given in given.items() if is_given]
        warn_unused(
            "tukey_hsd", unused, "It does so for an ungrouped frame: pass a fit from aov()."
        )
        which, ordered, conf_level = None, False, 0.95
    return whole.each(lambda rows: _tukey_table(aov(formula, rows), which, ordered, conf_level))


def _all_pairs(
    rows: pd.DataFrame, formula: str
) -> tuple[Grouped, Integers, Integers, dict[str, object]]:
    """Return the complete data, the places of each pair's groups, and the leading columns."""
    samples = Samples.of(rows, formula)
    data = grouped(samples.values, samples.groups)
    first, second = np.triu_indices(len(data.groups.levels), 1)
    sizes = np.bincount(data.groups.codes)
    labels = samples.labels(pairs_of(data.groups.levels))
    return data, first, second, {**labels, "n1": sizes[first], "n2": sizes[second]}


@public
def games_howell_test(
    data: Frame, formula: str, conf_level: float = 0.95, detailed: bool = False
) -> pd.DataFrame:
    """Compare all pairs of means by the studentized range, each with Welch's error and df.

    >>> games_howell_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(3)
      .y. group1 group2  estimate  conf.low  conf.high  p.adj p.adj.signif
    0   y      a      b       6.0    -3.229     15.229  0.114           ns
    """
    level = probability("conf_level", conf_level)
    hidden = [] if flag("detailed", detailed) else ["n1", "n2", "se", "statistic", "df", "method"]

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        complete, first, second, labels = _all_pairs(rows, formula)
        samples = complete.samples
        sizes, means = np.array(list(map(len, samples))), np.array(list(map(mean, samples)))
        difference = means[second] - means[first]
        with np.errstate(all="ignore"):
            parts = np.array(list(map(variance, samples))) / sizes
            squares, shares = parts[first] + parts[second], parts**2 / (sizes - 1)
            df, unit = squares**2 / (shares[first] + shares[second]), np.sqrt(squares / 2)
            margin = unit * range_critical(1 - level, len(samples), df)
            p = rounded(range_tail(np.abs(difference) / unit, len(samples), df))
            t = np.abs(difference) / np.sqrt(squares)
        columns = {
            "estimate": difference,
            "conf.low": difference - margin,
            "conf.high": difference + margin,
            "se": unit,
            "statistic": t,
            "df": df,
            "p.adj": p,
            "p.adj.signif": stars(p),
            "method": "Games-Howell",
        }
        return pd.DataFrame({**labels, **columns}).drop(columns=hidden)

    return split(data).each(of_group)


@public
def dunn_test(
    data: Frame, formula: str, p_adjust_method: PAdjustment = "holm", detailed: bool = False
) -> pd.DataFrame:
    """Compare all pairs of mean ranks, from one ranking of all groups. The tests are two-sided.

    >>> dunn_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(4)
      .y. group1 group2  n1  n2  statistic       p   p.adj p.adj.signif
    0   y      a      b   3   3      1.964  0.0495  0.0495            *
    """
    method = adjustment_of(p_adjust_method)
    hidden = [] if flag("detailed", detailed) else ["estimate", "estimate1", "estimate2", "method"]

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        complete, first, second, labels = _all_pairs(rows, formula)
        ranked = complete._replace(values=ranks(complete.values))
        samples = ranked.samples
        sizes, means = np.array(list(map(len, samples))), np.array(list(map(mean, samples)))
        # The variance of the ranks is N (N + 1) / 12, less Dunn's correction for ties.
        errors = np.sqrt(variance(ranked.values) * (1 / sizes[first] + 1 / sizes[second]))
        with np.errstate(invalid="ignore"):
            z = (means[second] - means[first]) / errors
        p = 2 * special.ndtr(-np.abs(z))
        adjusted = p_adjust(p, method)
        columns = {
            "estimate": means[second] - means[first],
            "estimate1": means[first],
            "estimate2": means[second],
            "statistic": z,
            "p": p,
            "method": "Dunn Test",
            "p.adj": adjusted,
            "p.adj.signif": stars(adjusted),
        }
        return pd.DataFrame({**labels, **columns}).drop(columns=hidden)

    return split(data).each(of_group)
