"""``pairwise_t_test``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import Alternative, PAdjustment
from pyanova.arguments import choose, flag, public, warn_unused
from pyanova.arrays import Floats
from pyanova.classical.groups import grouped, values_and_groups
from pyanova.design.values import as_numbers
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import EPSILON, format_p_values
from pyanova.display.results import Tabular
from pyanova.distributions.classical import t_tail, t_two_sided
from pyanova.distributions.p_values import P_ADJUST_METHODS, p_adjust
from pyanova.errors import ArgumentError, DataError
from pyanova.moments import mean, variance
from pyanova.settings import OPTIONS

ALTERNATIVES = ("two.sided", "less", "greater")


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseTests(Tabular):
    """A lower triangle `p_value` of adjusted p-values."""

    method: str
    data_name: str
    p_value: pd.DataFrame
    p_adjust_method: str

    def to_frame(self) -> pd.DataFrame:
        """Return the p-values."""
        return self.p_value.copy()

    def _lines(self) -> list[str]:
        table = self.p_value
        cells = format_p_values(table.to_numpy().ravel("F"), max(1, OPTIONS["digits"] - 5), na="-")
        columns = np.reshape(cells, (-1, len(table))).tolist()
        title = f"\tPairwise comparisons using {self.method} "
        body = matrix_lines(list(table.index), list(table.columns), columns, right=False)
        adjustment = f"P value adjustment method: {self.p_adjust_method} "
        return ["", title, "", f"data:  {self.data_name} ", "", *body, "", adjustment]


def _two_samples(x: Floats, y: Floats, paired: bool, var_equal: bool) -> tuple[float, float]:
    """Return the t statistic and its df."""
    if paired:
        if len(x) != len(y):
            raise DataError(
                "Paired tests need groups of one size, with the pairs in the same order."
            )
        differences = (x - y)[~np.isnan(x - y)]
        if len(differences) < 2:
            raise DataError("A paired test needs at least 2 complete pairs.")
        centres, df = np.array([mean(differences), 0]), len(differences) - 1.0
        error = np.sqrt(variance(differences) / len(differences))
    else:
        sizes = np.array([len(x), len(y)])
        if sizes.min() < 2:
            raise DataError("Without a pooled SD each group needs at least 2 observations.")
        variances = np.array([variance(x), variance(y)])
        parts = (np.average(variances, weights=sizes - 1) if var_equal else variances) / sizes
        df = sizes.sum() - 2 if var_equal else parts.sum() ** 2 / np.sum(parts**2 / (sizes - 1))
        centres, error = np.array([mean(x), mean(y)]), np.sqrt(parts.sum())
    if error < 10 * EPSILON * np.abs(centres).max():
        raise DataError("Two groups are essentially constant, so there is no t test between them.")
    return (centres[0] - centres[1]) / error, df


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
    adjustment = choose("p_adjust_method", p_adjust_method, P_ADJUST_METHODS)
    side = choose("alternative", alternative, ALTERNATIVES)
    pooled = not flag("paired", paired) if pool_sd is None else flag("pool_sd", pool_sd)
    if paired and pooled:
        raise ArgumentError("Paired tests cannot pool the SD. Leave pool_sd out.")
    if flag("var_equal", var_equal) and (pooled or paired):
        warn_unused(
            "pairwise_t_test", ["var_equal"], "It is for unpaired tests with pool_sd=False."
        )
    data = grouped(x, g)
    samples, levels = data.samples, list(data.groups.levels)
    if paired:  # missing values must stay in place, to keep the pairs together
        values, groups = values_and_groups(x, g)
        samples = [as_numbers(values)[groups.labels() == level] for level in levels]
    later, earlier = np.tril_indices(len(samples), -1)
    with np.errstate(all="ignore"):
        if pooled:
            sizes, means = np.array(list(map(len, samples))), np.array(list(map(mean, samples)))
            df = sizes.sum() - len(sizes)
            squares = [variance(own) * (len(own) - 1) for own in samples if len(own) > 1]
            common = np.sum(squares) / df
            errors = np.sqrt(common * (1 / sizes[later] + 1 / sizes[earlier]))
            t = (means[later] - means[earlier]) / errors
        else:
            tests = [
                _two_samples(samples[i], samples[j], paired, var_equal)
                for i, j in zip(later, earlier, strict=True)
            ]
            t, df = np.transpose(tests)
    p = t_two_sided(t, df) if side == "two.sided" else t_tail(t if side == "greater" else -t, df)
    table = np.full((len(levels) - 1,) * 2, np.nan)
    table[later - 1, earlier] = p_adjust(p, adjustment)
    spread = "pooled" if pooled else "non-pooled"
    method = "paired t tests" if paired else f"t tests with {spread} SD"
    p_values = pd.DataFrame(table, levels[1:], levels[:-1])
    return PairwiseTests(method, data.name, p_values, adjustment)
