"""The result of a single hypothesis test, R's class "htest"."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

import pandas as pd

from pyanova.arrays import Floats
from pyanova.display.layout import series_lines
from pyanova.display.numbers import format_number, format_numbers, format_p_values
from pyanova.display.results import Tabular
from pyanova.settings import OPTIONS

_RELATIONS = {"two.sided": "not equal to", "less": "less than", "greater": "greater than"}


@dataclass(frozen=True, eq=False, repr=False)
class HypothesisTest(Tabular):
    """A test's `statistic`, its `parameter` (degrees of freedom) and its `p_value`.

    Where R has them, there is also an `estimate`, its `conf_int` and the `null_value`.

    >>> from pyanova import kruskal_test
    >>> round(kruskal_test([[1, 2, 3], [4, 5, 6]]).p_value, 4)
    0.0495
    """

    method: str
    data_name: str
    statistic: pd.Series[float]
    parameter: pd.Series[float] | None
    p_value: float
    alternative: str | None = None
    null_value: pd.Series[float] | None = None
    estimate: pd.Series[float] | None = None
    conf_int: Floats | None = None
    conf_level: float | None = None
    stderr: float | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the statistic, the parameters and the p-value."""
        named = [part for part in (self.statistic, self.parameter) if part is not None]
        numbers = {str(name): float(value) for part in named for name, value in part.items()}
        return pd.DataFrame([{**numbers, "p.value": self.p_value}])

    @property
    def _undefined(self) -> str:
        """R's word for a number that could not be computed."""
        return "NA" if "correlation" in self.method else "NaN"

    def _lines(self) -> list[str]:
        words, width = " ".join(self.method.split()), int(0.9 * OPTIONS["width"]) - 1
        title = textwrap.wrap(words, width, break_on_hyphens=False)
        return ["", *(f"\t{line}" for line in title), *self._body_lines()]

    def _body_lines(self) -> list[str]:
        digits, width = OPTIONS["digits"], int(0.9 * OPTIONS["width"]) - 1
        parts = [
            f"{k} = {format_number(v, max(1, digits - 2), na=self._undefined)}"
            for k, v in self.statistic.items()
        ]
        if self.parameter is not None:
            missing = "NA" if "simulated" in self.method else "NaN"
            cells = format_numbers(self.parameter, max(1, digits - 2), na=missing)
            parts += [
                f"{k} = {v.strip()}" for k, v in zip(self.parameter.index, cells, strict=True)
            ]
        p = format_p_values([self.p_value], max(1, digits - 3))[0]
        parts.append(f"p-value {p}" if p.startswith("<") else f"p-value = {p}")
        results = textwrap.wrap(", ".join(parts), width, break_on_hyphens=False)
        return ["", f"data:  {self.data_name}", *results, *self._inference_lines(), ""]

    def _inference_lines(self) -> list[str]:
        lines = []
        if self.alternative is not None:
            claim = self.alternative
            if self.null_value is not None:
                ((name, value),) = self.null_value.items()
                claim = f"true {name} is {_RELATIONS[claim]} {format_number(value)}"
            lines.append(f"alternative hypothesis: {claim}")
        if self.conf_int is not None and self.conf_level is not None:
            limits = " ".join(format_numbers(self.conf_int, na=self._undefined))
            percent = format_number(100 * self.conf_level)
            lines += [f"{percent} percent confidence interval:", f" {limits}"]
        if self.estimate is not None:
            lines += ["sample estimates:", *series_lines(self.estimate)]
        return lines
