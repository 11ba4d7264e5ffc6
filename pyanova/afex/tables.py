"""afex's tables: one of numbers, and one of rounded text for a paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyanova.afex.settings import Rounding
from pyanova.arrays import Floats
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import data_frame_lines
from pyanova.display.numbers import EPSILON, number_label
from pyanova.display.results import Table, arrays_of, row_names_of
from pyanova.errors import ArgumentError

_LIMITS = (0.1, 0.05, 0.01, 0.001)


@dataclass(frozen=True, eq=False, repr=False)
class NiceTable(Table):
    """A table of text, rounded as for a paper. `to_frame` gives it as a DataFrame."""

    heading: tuple[str, ...] = ()
    _footnotes: tuple[str, ...] = ()

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return self.heading, self._footnotes

    def _lines(self) -> list[str]:
        numbers = [str(row + 1) for row in range(len(self))]
        return [*self.heading, *data_frame_lines(self.to_frame(), numbers), *self._footnotes]


@dataclass(frozen=True, eq=False, repr=False)
class AfexTable(AnovaTable):
    """The tests as numbers, with what `nice` needs to round them."""

    correction: str = "none"
    sig_symbols: tuple[str, ...] = ()
    round_ps: Rounding | None = None


def rounded(table: AfexTable) -> NiceTable:
    """Return a table as text."""
    numbers = arrays_of(table)
    p = numbers["Pr(>F)" if "F" in numbers else "Pr(>Chisq)"]
    columns: dict[str, Sequence[str | None]] = {"Effect": row_names_of(table)}
    if "F" in numbers:
        pairs = zip(numbers["num Df"], numbers["den Df"], strict=True)
        columns["df"] = [f"{_df_text(first)}, {_df_text(second)}" for first, second in pairs]
    else:
        columns["df"] = [_df_text(df) for df in numbers["Chi Df"]]
    if "MSE" in numbers:
        columns["MSE"] = [f"{value:.2f}" for value in numbers["MSE"]]
    statistic = "F" if "F" in numbers else "Chisq"
    columns[statistic] = [
        None if math.isnan(own) else f"{value:.2f}{_mark(own, table.sig_symbols)}"
        for value, own in zip(numbers[statistic], p, strict=True)
    ]
    columns |= {k: [_share_text(own) for own in numbers[k]] for k in ("ges", "pes") if k in numbers}
    columns["p.value"] = _p_texts(p, table.round_ps)
    arrays = {name: np.array(own, dtype=object) for name, own in columns.items()}
    return NiceTable(arrays, None, table.heading, _footnotes(table))


def _df_text(df: float) -> str:
    if math.isnan(df):
        return "NA"
    return number_label(float(round(df))) if abs(df - round(df)) < EPSILON**0.5 else f"{df:.2f}"


def _mark(p: float, symbols: Sequence[str]) -> str:
    return ("", *symbols)[sum(p < limit for limit in _LIMITS)]


def _share_text(share: float) -> str | None:
    if math.isnan(share):
        return None
    text = f"{share:.3f}"
    return {"0.000": "<.001", "1.000": ">.999"}.get(text, text.removeprefix("0"))


def _p_texts(p: Floats, round_ps: Rounding | None) -> Sequence[str | None]:
    if round_ps is None:
        return ["<.001" if own < 0.001 else _share_text(own) for own in p]
    texts = np.ravel(round_ps(p.copy()))
    if len(texts) != len(p):
        raise ArgumentError(f"round_ps must return a string for each of the {len(p)} p-values.")
    return list(map(str, texts))


def _footnotes(table: AfexTable) -> tuple[str, ...]:
    lines = []
    if any(table.sig_symbols):
        steps = zip(table.sig_symbols[::-1], _LIMITS[::-1], strict=True)
        legend = " ".join(f"‘{mark.strip()}’ {limit}" for mark, limit in steps)
        lines += ["---", f"Signif. codes:  0 {legend} ‘ ’ 1"]
    if table.correction != "none":
        lines += ["", f"Sphericity correction method: {table.correction} "]
    return tuple(lines)
