"""R's values, as r/describe.R describes them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crosscheck.arrays import Floats
from crosscheck.cases.frames import decode_numbers
from crosscheck.comparison.tolerances import PLAIN, Allowance

Description = Mapping[str, Any]


@dataclass
class Numbers:
    """Numbers with their `allowance`, and for a limit the `widths` of its intervals.

    Durations are in units of so many `seconds`.
    """

    values: Floats
    allowance: Allowance
    seconds: float = 1.0
    widths: Floats | None = None

    def take(self, places: list[int]) -> Numbers:
        """Return some of the numbers."""
        rows = np.array(places, dtype=np.intp)
        return Numbers(self.values[rows], self.allowance[rows], self.seconds)


@dataclass
class Words:
    """Text, truth values or dates; a factor has `levels`."""

    values: Sequence[str | None]
    levels: Sequence[str] | None = None

    def take(self, places: list[int]) -> Words:
        """Return some of the words."""
        return Words([self.values[place] for place in places], self.levels)


Cells = Numbers | Words


@dataclass
class Vector:
    """Cells, perhaps with names."""

    cells: Cells
    names: Sequence[str | None] | None
    is_formula: bool = False


@dataclass
class Table:
    """A matrix, or if `is_frame` a data frame, whose columns need not be in like units.

    One that `is_by_tukey` has its p-values from the studentized range.
    """

    headers: Sequence[str | None]
    columns: Sequence[Cells]
    rows: Sequence[str | None] | None
    is_frame: bool = False
    is_by_tukey: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        rows = self.columns[0].values if self.columns else self.rows or ()
        return len(rows), len(self.columns)

    def row_label(self, row: int) -> str:
        """Return how to call a row in a report."""
        if self.rows is not None:
            return str(self.rows[row])
        first = self.columns[0]
        return str(row + 1) if isinstance(first, Numbers) else f"{row + 1} ({first.values[row]})"

    def numeric(self) -> dict[str, Numbers]:
        """Return the named columns that hold numbers."""
        pairs = zip(self.headers, self.columns, strict=True)
        return {name: own for name, own in pairs if name and isinstance(own, Numbers)}


@dataclass
class Cube:
    """An array. Its cells run through the first of its `axes` fastest."""

    cells: Cells
    shape: tuple[int, ...]
    labels: Sequence[Sequence[str | None] | None]
    axes: Sequence[str]


@dataclass
class Record:
    """A result with a class and its `parts`, or if `is_list` a list of values."""

    r_class: str
    parts: Mapping[str, Value]
    is_list: bool = False
    facts: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def footnotes(self) -> list[str]:
        """The messages under a table of emmeans."""
        notes = self.parts.get("mesg")
        return list(map(str, notes.cells.values)) if isinstance(notes, Vector) else []

    @property
    def traits(self) -> list[str]:
        """What a known difference may go by: the class, the footnotes, and some of the table."""
        traits = [self.r_class, *self.footnotes]
        if isinstance(table := self.parts.get("frame"), Table) and all(table.shape):
            traits.append(f"first cell {table.headers[0]} = {table.columns[0].values[0]}")
            if "rep.meas" in table.headers:
                traits.append("has several responses")
            columns = table.numeric()
            if "SE" in columns and np.isnan(columns["SE"].values).any():
                traits.append("has nonEst")
            if "df" in columns and (np.nan_to_num(columns["df"].values, posinf=0) % 1).any():
                traits.append("has fractional df")
        return traits


@dataclass
class Opaque:
    """Something that R's side cannot describe."""

    what: str

    def __str__(self) -> str:
        return f"R's {self.what} cannot be described"


Value = Vector | Table | Cube | Record | Opaque | None


def is_overview(value: Value) -> bool:
    """Return whether a value is the summary of a frame, which a port need not repeat."""
    return isinstance(value, Record) and value.r_class == "summary.data.frame"


def part_named(value: Value, name: str) -> Value:
    """Return a part of a result, if the value is one and has it."""
    return value.parts.get(name) if isinstance(value, Record) else None


def largest(values: Floats) -> float:
    """Return the largest finite size among some numbers."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def is_sorted(cells: Cells) -> bool:
    """Return whether some values are in order, which may then be the very result."""
    series = pd.Series(list(cells.values)).dropna()
    return series.is_monotonic_increasing or series.is_monotonic_decreasing


def plain_numbers(values: Floats, seconds: float = 1.0) -> Numbers:
    """Return numbers of which nothing more is known."""
    allowance = Allowance.of(PLAIN, len(values), largest(values))
    counts = (values == np.round(values)) & (np.abs(values) > 1e8) & (np.abs(values) < 1e12)
    allowance.relative[counts] = 0.25 / np.abs(values[counts])  # one more is never the same count
    return Numbers(values, allowance, seconds)


def _cells(described: Description) -> Cells:
    if "numbers" in described:
        return plain_numbers(decode_numbers(described["numbers"]), described.get("seconds", 1.0))
    return Words(described["text"], described.get("levels"))


def parse(described: Description) -> Value:
    """Return the value of a description; NULL is None."""
    kind = described["type"]
    if kind == "null":
        return None
    if kind == "vector":
        return Vector(_cells(described), described["names"], "formula" in described)
    if kind == "table":
        columns = described["columns"]
        headers = [column["name"] for column in columns]
        cells, rows = list(map(_cells, columns)), described["rows"]
        return Table(headers, cells, rows, "frame" in described, "tukey" in described)
    if kind == "array":
        shape = tuple(described["dim"])
        labels = described["dimnames"] or [None] * len(shape)
        return Cube(_cells(described), shape, labels, described["axes"] or [])
    if kind == "list" or (kind == "parts" and described["parts"]):
        parts = {part["name"]: parse(part["value"]) for part in described["parts"]}
        facts = {name: decode_numbers(own) for name, own in described.get("facts", {}).items()}
        return Record(described["class"], parts, kind == "list", facts)
    return Opaque(described.get("class", kind))


def numbers_in(value: Value, *, bare: bool = False) -> Iterator[Numbers]:
    """Yield all the numbers of a value, or only the `bare` ones outside any result."""
    if isinstance(value, Record):
        if value.is_list or not bare:
            for part in value.parts.values():
                yield from numbers_in(part, bare=bare)
    elif isinstance(value, Table):
        yield from (column for column in value.columns if isinstance(column, Numbers))
    elif isinstance(value, Vector | Cube) and isinstance(value.cells, Numbers):
        yield value.cells
