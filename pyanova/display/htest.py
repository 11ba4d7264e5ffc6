"""The result of a single hypothesis test, R's class "htest"."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

import pandas as pd

from pyanova.display.numbers import format_number, format_numbers, format_p_values
from pyanova.display.results import Tabular
from pyanova.settings import OPTIONS


@dataclass(frozen=True, eq=False, repr=False)
class HypothesisTest(Tabular):
    """A test's `statistic`, its `parameter` (degrees of freedom) and its `p_value`.

    >>> from pyanova import kruskal_test
    >>> round(kruskal_test([[1, 2, 3], [4, 5, 6]]).p_value, 4)
    0.0495
    """

    method: str
    data_name: str
    statistic: pd.Series[float]
    parameter: pd.Series[float] | None
    p_value: float

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the statistic, the parameters and the p-value."""
        named = [part for part in (self.statistic, self.parameter) if part is not None]
        numbers = {str(name): float(value) for part in named for name, value in part.items()}
        return pd.DataFrame([{**numbers, "p.value": self.p_value}])

    def _lines(self) -> list[str]:
        return ["", f"\t{self.method}", *self._body_lines()]

    def _body_lines(self) -> list[str]:
        digits, width = OPTIONS["digits"], int(0.9 * OPTIONS["width"]) - 1
        parts = [
            f"{k} = {format_number(v, max(1, digits - 2), na='NaN')}"
            for k, v in self.statistic.items()
        ]
        if self.parameter is not None:
            cells = format_numbers(self.parameter, max(1, digits - 2), na="NaN")
            parts += [
                f"{k} = {v.strip()}" for k, v in zip(self.parameter.index, cells, strict=True)
            ]
        p = format_p_values([self.p_value], max(1, digits - 3))[0]
        parts.append(f"p-value {p}" if p.startswith("<") else f"p-value = {p}")
        results = textwrap.wrap(", ".join(parts), width, break_on_hyphens=False)
        return ["", f"data:  {self.data_name}", *results, ""]
