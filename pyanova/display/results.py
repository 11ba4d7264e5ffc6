"""The base classes of everything that pyanova returns and prints."""

from __future__ import annotations

import html
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyanova.arguments import method
from pyanova.arrays import Array
from pyanova.display.numbers import format_numbers
from pyanova.errors import ArgumentError, suggest
from pyanova.generics import as_data_frame


class UnknownKeyError(ArgumentError, KeyError):
    """A result was indexed by a name that it does not have."""

    __str__ = ArgumentError.__str__


class Result(ABC):
    """An immutable result. ``str`` and ``repr`` give the text that R prints."""

    @abstractmethod
    def _lines(self) -> list[str]:
        """Return the lines that R prints."""

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        """Return the lines that stand above and below its tables."""
        return (), ()

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class Tabular(Result):
    """A result with rows and columns."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return a new DataFrame with R's rows and columns."""

    def _column(self, name: str) -> pd.Series[Any]:
        frame = self.to_frame()
        if name not in frame.columns:
            raise UnknownKeyError(f"There is no column {name!r}. {suggest(name, frame.columns)}")
        return frame[name]

    def __getitem__(self, name: str) -> pd.Series[Any]:
        return self._column(name)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Tabular):
    """A table held as arrays, so that no DataFrame is built until one is asked for."""

    _columns: Mapping[str, Array]
    _row_names: Sequence[str] | None

    def to_frame(self) -> pd.DataFrame:
        """Return a new DataFrame with R's rows and columns."""
        index = None if self._row_names is None else list(self._row_names)
        copies = {name: column.copy() for name, column in self._columns.items()}
        return pd.DataFrame(copies, index=index, copy=False)  # which pandas would copy into blocks

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __getattr__(self, name: str) -> pd.Series[Any]:
        """Give a column as R's ``x$p.value`` does."""
        if not name.startswith("_"):
            for column in self._columns:
                if column.replace(".", "_") == name:
                    return self._column(column)
        raise AttributeError(f"{type(self).__name__} has no attribute or column {name!r}")

    def _missing_text(self, column: str) -> str:
        return ""

    def _repr_html_(self) -> str:
        cells = {
            name: _html_cells(column, self._missing_text(name))
            for name, column in self._columns.items()
        }
        table = pd.DataFrame(cells, index=self.to_frame().index)
        above, below = self._captions()
        body = table.to_html(index=self._row_names is not None, border=0, escape=True)
        return f"<div>{_paragraph(above)}{body}{_paragraph(below)}</div>"


@dataclass(frozen=True, eq=False, repr=False)
class Parts:
    """Values by name, as in a list in R. ``x$se.fit`` is ``x.se_fit``; positions count from 0."""

    _parts: Mapping[str, Any]

    def __getitem__(self, key: str | int) -> Any:
        if isinstance(key, int):
            return list(self._parts.values())[key]
        if key not in self._parts:
            raise UnknownKeyError(f"There is no part {key!r}. {suggest(key, self._parts)}")
        return self._parts[key]

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            for key, part in self._parts.items():
                if key.replace(".", "_") == name:
                    return part
        raise AttributeError(f"{type(self).__name__} has no part {name!r}")

    def __len__(self) -> int:
        return len(self._parts)

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def keys(self) -> list[str]:
        """Return the names of the parts."""
        return list(self._parts)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _title(self, name: str) -> str:
        return f"${name}" if re.fullmatch(r"(?:[^\W\d_]|\.)[\w.]*", name) else f"$`{name}`"

    def _lines(self) -> list[str]:
        parts = self._parts.items()
        return [line for name, part in parts for line in (self._title(name), repr(part), "")]


@dataclass(frozen=True, eq=False, repr=False)
class Listing(Parts, Result):
    """Several results by name. `_heading` is a template for the line above each."""

    _heading: str = ""
    _footnotes: tuple[str, ...] = ()

    def _lines(self) -> list[str]:
        return [*super()._lines(), *self._footnotes]

    def _title(self, name: str) -> str:
        return self._heading.format(name) if self._heading else super()._title(name)

    def _repr_html_(self) -> str:
        parts = self._parts.items()
        return "".join(f"<h4>{html.escape(name)}</h4>{html_of(part)}" for name, part in parts)


def lines_of(result: object) -> list[str]:
    """Return the lines of one result, to print within another."""
    return repr(result).split("\n")


def arrays_of(table: Table) -> Mapping[str, Array]:
    """Return the columns of a table, without the cost of a DataFrame."""
    return table._columns  # noqa: SLF001


def row_names_of(table: Table) -> Sequence[str]:
    """Return the names of a table's rows, if it has any."""
    return table._row_names or ()  # noqa: SLF001


def captions_of(result: Result) -> tuple[Sequence[str], Sequence[str]]:
    """Return the lines that stand above and below a result."""
    return result._captions()  # noqa: SLF001


def html_of(part: object) -> str:
    """Return a result as a notebook shows it."""
    if as_html := getattr(part, "_repr_html_", None):
        return str(as_html())
    return f"<pre>{html.escape(repr(part))}</pre>"


def _html_cells(column: Array, missing: str) -> list[str]:
    if np.asarray(column).dtype.kind != "f":
        return [str(value) for value in column]
    return [format_numbers([value], 5, na=missing)[0] for value in column]


def _paragraph(lines: Sequence[str]) -> str:
    text = "<br>".join(html.escape(line) for line in "\n".join(lines).splitlines() if line)
    return f"<p>{text}</p>" if text else ""


@method(as_data_frame, Tabular)
def _table_as_data_frame(x: Tabular) -> pd.DataFrame:
    return x.to_frame()


@method(as_data_frame, pd.DataFrame)
def _frame_as_data_frame(x: pd.DataFrame) -> pd.DataFrame:
    return x.copy()
