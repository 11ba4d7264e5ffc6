"""The table that ``anova``, ``Anova``, ``drop1`` and their relatives return."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyanova.display.coefficients import coefficient_lines
from pyanova.display.results import Table
from pyanova.settings import OPTIONS


@dataclass(frozen=True, eq=False, repr=False)
class AnovaTable(Table):
    """An analysis-of-variance table.

    >>> from pyanova import anova, lm
    >>> table = anova(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))
    >>> table["Sum Sq"].round(2).to_dict()
    {'g': 12.25, 'Residuals': 2.5}
    """

    heading: tuple[str, ...] = ()
    _tested_rows: int = 0  # in these, a missing number is 0 / 0, which R prints as NaN
    _fewer_digits: int = 2

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return self.heading, ()

    def _lines(self) -> list[str]:
        names = list(self._columns)
        p_value = names[-1] if names[-1].startswith(("Pr(", "P(")) else None
        statistics = [
            n for n in names if n[1:7] in (" value", " test") or n in ("F", "Cp", "Chisq")
        ]
        zapped = [n for n in names if n not in (p_value, *statistics) and not n.endswith("Df")]
        undefined = {(row, name) for row in self._rows_with_a_test() for name in names}
        if "NumDF" not in names:  # else the last row is a term too
            undefined |= {(len(self) - 1, "Mean Sq")}
        undefined |= {(0, "Resid. Dev")}
        table = coefficient_lines(
            self._row_names or (),
            self._columns,
            max(3, OPTIONS["digits"] - self._fewer_digits),
            statistics=statistics,
            zapped=zapped,
            p_value=p_value,
            undefined=undefined,
        )
        return [*self.heading, *table]

    def _rows_with_a_test(self) -> list[int]:
        """Return the rows of the terms that have df, and so are tested, even if by 0 / 0."""
        columns = self._columns
        if "Df" not in columns:
            return list(range(self._tested_rows))
        count = len(self) if {"RSS", "Deviance", "LR Chisq"} & {*columns} else self._tested_rows
        is_tested = np.abs(columns["Df"]) > 0
        if "Resid. Dev" in columns:  # unless the larger model is the worse
            is_tested &= ~(columns["Df"] * columns["Deviance"] < 0)
        return np.flatnonzero(is_tested[:count]).tolist()
