"""Deciding what a column of cells holds, and refusing to guess where that could go either way."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from pyanova.arrays import Array, Floats, Integers
from pyanova.display.labels import label_of
from pyanova.errors import DataError, note, warn

ALWAYS_MISSING = frozenset({"", "NA", "#N/A", "."})
_MISSING_NUMBERS = frozenset({"na", "n/a", "nan", "null", "#na", "#nv", "<na>", "#null!"})
_INFINITE = ("Inf", "-Inf")
_TRUTH = {"true": True, "false": False}


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '’\u202f]\d{{3}})+)"
    return re.compile(
        rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.A
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number_in(cell: object, decimal: str) -> float | None:
    """Return the number that a cell spells with a decimal mark, if it does."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if not _NUMBER[decimal].fullmatch(cell):
        return float(cell) if cell in _INFINITE else None
    return float(re.sub(rf"[^-+\deE{decimal}]", "", cell.replace("−", "-")).replace(",", "."))


def is_number(cell: object) -> bool:
    """Return whether a cell is a number with either decimal mark."""
    if isinstance(cell, str):
        return (
            bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell)) or cell in _INFINITE
        )
    return number_in(cell, ".") is not None


@dataclass(frozen=True, eq=False)
class Column:
    """A column as `codes` into its `distinct` cells. `place` names the cell in a row.

    The rows in `merged` repeat a merged cell above them.
    """

    name: str
    codes: Integers
    distinct: Sequence[object]
    place: Callable[[int], str]
    merged: Sequence[int] = ()

    def cell(self, value: object) -> str:
        """Return where a value first stands, for a message."""
        row = int(np.argmax(self.codes == self.distinct.index(value)))
        return f"{value!r} in column {self.name!r}, {self.place(row)},"

    def decimal_marks(self) -> dict[str, str]:
        """Return the decimal marks that some cell can only be read with, each with such a cell."""
        found: dict[str, str] = {}
        for cell in self.distinct:
            if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in found)):
                possible = [mark for mark in _NUMBER if number_in(cell, mark) is not None]
                if len(possible) == 1:
                    found.setdefault(possible[0], cell)
        return found


def _spelled_twice(cells: Sequence[object], values: Floats) -> tuple[object, object] | None:
    """Return two cells, such as 1.1 and 1.10, that would be one level as numbers."""
    order = np.argsort(values, kind="stable")
    close = np.isclose(values[order[1:]], values[order[:-1]], rtol=1e-13, atol=0)
    for first, second in zip(order[:-1][close], order[1:][close], strict=True):
        is_same = label_of(values[first]) == label_of(values[second])
        if is_same and label_of(cells[first]) != label_of(cells[second]):
            return cells[first], cells[second]
    return None


def _unmerged(column: Column, rows: Floats) -> Floats:
    """Return numbers with each merged cell once, unless merging is how the column marks groups."""
    merged = [row for row in column.merged if not np.isnan(rows[row])]
    if not merged:
        return rows
    where = f"The merged cell in column {column.name!r}, {column.place(max(merged[0] - 1, 0))},"
    if 2 * len({*merged, *(row - 1 for row in merged)}) > len(rows):
        warn(
            f"{where} and those like it were repeated in each of their rows. If each is one "
            "measurement, unmerge them. If they are levels, name the column under factors "
            "(--factor)."
        )
    else:
        warn(
            f"{where} was read once, and its other rows are missing. If it holds for them all, "
            "unmerge and fill them, or name the column under factors (--factor)."
        )
        rows[merged] = np.nan
    return rows


@dataclass(frozen=True)
class Reading:
    """The options that settle a column's type, and the `usual` decimal mark of its file."""

    decimal: str | None
    usual: str | None
    na: Collection[str]
    case: str | None

    def typed(self, column: Column, *, is_factor: bool) -> Array | ExtensionArray:
        """Return a column as numbers, truth values or text."""
        cells = [None if label_of(c) in self.na else c for c in column.distinct]
        present = [c for c in cells if c is not None and str(c).lower() not in _MISSING_NUMBERS]
        numeric = np.array([is_number(cell) for cell in cells], dtype=bool)
        words = [c for c in present if not is_number(c)]
        if not words and (numeric.any() or not present):
            if is_factor:
                return self._levels(column, [c if is_number(c) else None for c in cells])
            return self._measurements(column, cells)
        counted = np.array([cell is not None for cell in cells])[column.codes].sum()
        if not is_factor and 2 * numeric[column.codes].sum() >= counted > 0:
            raise DataError(
                f"{column.cell(words[0])} is not a number, though most of the column is. "
                "Correct it, "
                f"or list it under na (--na), or name the column under factors (--factor)."
            )
        if not is_factor and all(str(cell).lower() in _TRUTH for cell in present):
            truth = pd.array([_TRUTH.get(str(cell).lower()) for cell in cells], dtype="boolean")
            return (truth if truth.isna().any() else truth.to_numpy(bool))[column.codes]
        return np.array(self._labels(column, cells), dtype=object)[column.codes]

    def _numbers(self, column: Column, cells: Sequence[object]) -> Floats:
        mark = self.decimal or self._decimal_mark(column)
        values = np.array([number_in(cell, mark) for cell in cells], dtype=float)
        for index in np.flatnonzero(np.isnan(values)).tolist():
            if is_number(cells[index]):
                raise DataError(
                    f"{column.cell(cells[index])} does not have the decimal mark {mark!r}."
                )
        return values

    def _measurements(self, column: Column, cells: Sequence[object]) -> Array:
        values = self._numbers(column, cells)
        values[np.isin(values, np.array([number_in(k, ".") for k in self.na], float))] = np.nan
        if 2 * len(cells) <= len(column.codes) and (pair := _spelled_twice(cells, values)):
            note(
                f"{column.cell(pair[1])} was read as the same number as {pair[0]!r}. If they are "
                "different labels, name the column under factors (--factor)."
            )
        rows = _unmerged(column, values[column.codes])
        whole = (rows == np.round(rows)).all() and (np.abs(rows) < 2**53).all()
        return rows.astype(np.int64 if whole else float)

    def _levels(self, column: Column, cells: Sequence[object]) -> pd.Categorical:
        """Return numbers as levels in their order, spelled as in the file if any would be lost."""
        try:
            values, is_clear = self._numbers(column, cells), True
        except DataError:  # labels need no decimal mark
            values = np.array([number_in(k, ".") or number_in(k, ",") or 0 for k in cells], float)
            is_clear = False
        labels = [None if cell is None else label_of(cell) for cell in cells]
        if pair := _spelled_twice(cells, values):
            note(
                f"{column.cell(pair[1])} and {pair[0]!r} were kept as different levels. If they "
                "are one, spell them the same."
            )
        elif is_clear and not any(re.fullmatch(r"-?\d{16,}", k or "") for k in labels):
            labels = [None if np.isnan(value) else label_of(value) for value in values]
        pairs = sorted((x, k) for x, k in zip(values, labels, strict=True) if k is not None)
        levels = pd.Index(list(dict.fromkeys(label for _, label in pairs)), dtype=str)
        return pd.Categorical(labels, levels)[column.codes]

    def _decimal_mark(self, column: Column) -> str:
        marks = column.decimal_marks()
        if len(marks) > 1:
            raise DataError(
                f"{column.cell(marks[','])} has a decimal comma, but {marks['.']!r} has a point. "
                "Make them the same."
            )
        for cell in column.distinct:
            if isinstance(cell, str) and ("," in cell or "." in cell):
                readings = [number_in(cell, mark) for mark in _NUMBER]
                if None in readings:
                    continue
                own = "," if "," in cell else "."
                grouped = any(own in c and number_in(c, own) is None for c in marks.values())
                if not grouped and own != next(iter(marks), self.usual):
                    raise DataError(
                        f"{column.cell(cell)} could be {readings[0]:g} or {readings[1]:g}. "
                        'Set decimal (--decimal) to "." or ",".'
                    )
        return next(iter(marks), self.usual or ".")

    def _labels(self, column: Column, cells: Sequence[object]) -> list[str | None]:
        first: dict[str, str] = {}
        labels = [None if cell is None else label_of(cell) for cell in cells]
        if self.case == "keep":
            return labels
        for index, label in enumerate(labels):
            if label is not None:
                labels[index] = first.setdefault(" ".join(label.casefold().split()), label)
                if labels[index] != label and self.case is None:
                    raise DataError(
                        f"{column.cell(cells[index])} differs from {labels[index]!r} only in "
                        "case or "
                        'spacing. Set case (--case) to "merge" or "keep".'
                    )
        return labels
