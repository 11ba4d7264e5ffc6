"""The table in which R's package effectsize gives its results."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pyanova.display.layout import pad_alike, text_width
from pyanova.display.numbers import number_label
from pyanova.display.results import Table

_SPELLINGS = {"Cohens_": "Cohen's ", "Hedges_": "Hedges' "}


@dataclass(frozen=True, eq=False, repr=False)
class EffectSizes(Table):
    """The share of variance that each term explains, or a standardized difference."""

    _title: str = ""
    _footnote: str = ""

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return [self._title], [self._footnote]

    def _lines(self) -> list[str]:
        shown: dict[str, list[str]] = {}
        for name, column in self._columns.items():
            if name == "CI":
                ends = [
                    pad_alike(map(_limit, self._columns[k]), right=True)
                    for k in ("CI_low", "CI_high")
                ]
                intervals = [f"[{a}, {b}]" for a, b in zip(*ends, strict=True)]
                shown[f"{number_label(100 * column[0])}% CI"] = intervals
            elif not name.startswith("CI_"):
                shown[_header(name)] = [_cell(value) for value in column]
        columns = [
            pad_alike([name, *cells], right=i > 0) for i, (name, cells) in enumerate(shown.items())
        ]
        header, *body = (" | ".join(row) for row in zip(*columns, strict=True))
        above = [self._title, ""] if self._title else []
        below = ["", self._footnote] if self._footnote else []
        return [*above, header, "-" * text_width(header), *body, *below]


def fixed_bound_note(side: str, least: float, most: float) -> list[str]:
    """Return the footnote of a one-sided interval for a measure in some range."""
    if side == "two.sided":
        return []
    end, bound = ("upper", most) if side == "greater" else ("lower", least)
    return [f"- One-sided CIs: {end} bound fixed at [{_limit(bound)}]."]


def _header(name: str) -> str:
    for stored, printed in _SPELLINGS.items():
        name = name.replace(stored, printed)
    return re.sub(r"_(partial|generalized)$", r" (\1)", name)


def _limit(value: float) -> str:
    text = f"{value:.2f}".replace("inf", "Inf")
    return " 0.00" if text == "-0.00" else text


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.2e}" if 0 < abs(value) < 0.01 else f"{value:.2f}"
