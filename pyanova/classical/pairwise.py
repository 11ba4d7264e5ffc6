"""What tests of all pairs of groups share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import PAdjustment
from pyanova.arguments import choose
from pyanova.arrays import Floats
from pyanova.classical.groups import values_and_groups
from pyanova.design.values import as_numbers
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import format_p_values
from pyanova.display.results import Tabular
from pyanova.distributions.p_values import P_ADJUST_METHODS, p_adjust
from pyanova.errors import DataError
from pyanova.settings import OPTIONS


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


def matched_samples(x: object, g: object, levels: Sequence[str]) -> list[Floats]:
    """Return the values of each level. Missing ones stay in place, to keep the pairs together."""
    values, groups = values_and_groups(x, g)
    samples = [as_numbers(values)[groups.labels() == level] for level in levels]
    if len(set(map(len, samples))) > 1:
        raise DataError("Paired tests need groups of one size, with the pairs in the same order.")
    return samples


def pairwise_tests(
    method: str, name: str, levels: Sequence[str], p: ArrayLike, adjustment: PAdjustment
) -> PairwiseTests:
    """Adjust and lay out p-values that are in the order of ``np.tril_indices``."""
    adjustment = choose("p_adjust_method", adjustment, P_ADJUST_METHODS)
    later, earlier = np.tril_indices(len(levels), -1)
    table = np.full((len(levels) - 1,) * 2, np.nan)
    table[later - 1, earlier] = p_adjust(np.asarray(p), adjustment)
    frame = pd.DataFrame(table, list(levels[1:]), list(levels[:-1]))
    return PairwiseTests(method, name, frame, adjustment)
