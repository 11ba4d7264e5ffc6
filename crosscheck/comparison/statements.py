"""What R did at each statement, ready to be compared."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crosscheck.cases.frames import decode_numbers
from crosscheck.comparison import origins
from crosscheck.comparison.described import (
    Cells,
    Description,
    Opaque,
    Table,
    Value,
    Vector,
    Words,
    parse,
    plain_numbers,
)
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.text import words_of
from crosscheck.oracle.running import Answer, Step
from pyanova.resources import read_exact_csv

_TABLE_FILES = (".csv", ".tsv")


@dataclass
class RValue:
    """A `value` of R's with its tolerances, and its twin from the run with `accurate` routines."""

    value: Value
    description: Description = field(default_factory=dict)
    text: Sequence[str] = ()
    accurate: RValue | None = None
    routines: Sequence[str] = ()  # those that the twin had in another version

    @property
    def _lone_cell(self) -> object:
        cells = self.value.cells.values if isinstance(self.value, Vector) else ()
        return cells[0] if len(cells) == 1 else None

    @property
    def string(self) -> str | None:
        """The value, if it is one piece of text."""
        return cell if isinstance(cell := self._lone_cell, str) else None

    @property
    def number(self) -> float | None:
        """The value, if it is one number."""
        return float(cell) if isinstance(cell := self._lone_cell, float) else None


@dataclass
class RText:
    """A line that R's code wrote. A `fixed` one stands so in the source, and may be a heading.

    `labels` are the words in it that came from the data, and `accurate` is the line from the run
    with accurate routines.
    """

    text: str
    fixed: bool = False
    accurate: str | None = None
    labels: tuple[str, ...] = ()


@dataclass
class Statement:
    """A top-level statement of R, and all that it did.

    `stack` has the functions in which it stopped with an `error`, and `routines` the slips it met.
    `output` is what its functions printed of themselves, which cannot be compared. One that
    `branches` may choose its fixed text by a result. A `lost` one hung or crashed R.
    """

    line: int
    code: str
    shown: list[RValue | RText] = field(default_factory=list)
    assigned: Mapping[str, RValue] = field(default_factory=dict)
    written: Sequence[tuple[str, RValue | list[RText]]] = ()
    error: str | None = None
    stack: Sequence[str] = ()
    remarks: Sequence[str] = ()
    output: str = ""
    drew: bool = False
    branches: bool = False
    lost: bool = False
    notes: Sequence[str] = ()
    routines: Sequence[str] = ()

    def failure(self, where: str, ours: str) -> Difference:
        """Return the difference that its error, or lack of one, makes with what Python did."""
        theirs = "a result" if self.error is None else f"Error: {self.error}"
        return Difference("error", where, theirs, ours, context=" ".join(self.stack))


def is_table(name: str) -> bool:
    """Return whether a file of this name holds a table."""
    return name.lower().endswith(_TABLE_FILES)


def read_table(name: str, text: str) -> pd.DataFrame | None:
    """Return the table in a CSV file of either side, with row names as its index."""
    if not is_table(name) or not text.strip():
        return None
    mark = max(",;\t", key=text.partition("\n")[0].count)
    try:
        frame = read_exact_csv(
            io.StringIO(text),
            sep=mark,
            decimal="," if mark == ";" else ".",
            keep_default_na=False,
            na_values=["NA", "NaN", "nan", ""],
        )
    except (ValueError, csv.Error):
        return None
    has_row_names = frame.columns[0] == "Unnamed: 0"
    return frame.set_index("Unnamed: 0").rename_axis(None) if has_row_names else frame


def _column_of_file(column: pd.Series) -> Cells:
    if column.dtype.kind in "fiu":
        return plain_numbers(column.to_numpy(float))
    words = (str(k).upper() if isinstance(k, bool | np.bool_) else k for k in column)
    return Words([None if pd.isna(word) else word for word in words])


def _file(name: str, text: str | None) -> RValue | list[RText]:
    if text is None:
        return RValue(Opaque("file, which is not text,"))
    if (frame := read_table(name, text)) is None:
        return [RText(line) for line in text.splitlines() if line.strip()]
    columns = [_column_of_file(column) for _, column in frame.items()]
    labels = None if frame.index.equals(pd.RangeIndex(len(frame))) else list(map(str, frame.index))
    return RValue(
        Table(list(map(str, frame.columns)), columns, labels, True), text=text.splitlines()
    )


def _shown(events: Sequence[Step]) -> list[RValue | RText]:
    """Return values as they come, and text in lines, however many calls made each."""
    shown: list[RValue | RText] = []
    is_open = False
    for event in events:
        for piece in event.get("said", "").splitlines(keepends=True):
            if not (is_open and isinstance(line := shown[-1], RText)):
                shown.append(line := RText("", fixed=True))
            line.text += piece.rstrip("\r\n")
            line.fixed &= event["fixed"]
            written = words_of(" ".join(event["literals"]))
            line.labels += tuple(k for k in words_of(piece) if k.isalnum() and k not in written)
            is_open = not piece.endswith("\n")
        if "value" in event:
            value = RValue(parse(event["value"]), event["value"], event["text"])
            lines = [""] if value.string is None else value.string.splitlines()
            shown += [value] if len(lines) == 1 else map(RText, lines)  # as Python prints them
            is_open = False
    return [own for own in shown if isinstance(own, RValue) or own.text.strip()]


def _results(statement: Statement) -> list[RValue | RText]:
    files = [
        own for _, file in statement.written for own in (file if isinstance(file, list) else [file])
    ]
    return [*statement.shown, *statement.assigned.values(), *files]


def _statement(step: Step) -> Statement:
    statement = Statement(
        step["line"],
        step["code"],
        _shown(step["shown"]),
        {
            k["name"]: RValue(parse(k["value"]), k["value"])
            for k in step.get("assigned", ())
            if k["value"]["type"] != "null"
        },
        [(k["name"], _file(k["name"], k["text"])) for k in step.get("written", ())],
        step["error"],
        step.get("stack", ()),
        step["remarks"],
        "".join(event.get("output", "") for event in step["shown"]),
        drew="drew" in step,
        branches="branches" in step,
        lost="lost" in step,
        routines=step.get("routines", ()),
    )
    sources = [parse(origin) for origin in step.get("origins", ())]
    for source in sources:
        origins.tag(source)
    for result in _results(statement):
        if isinstance(result, RValue):
            origins.tag(result.value)
            origins.tag_bare(result.value)
            origins.inherit(result.value, sources)
    return statement


def _join(usual: RValue, accurate: RValue, routines: Sequence[str]) -> None:
    origins.mark_moved(usual.value, accurate.value, routines)
    usual.accurate, usual.routines = accurate, routines


def with_twin(usual: Description, accurate: Description, routines: Sequence[str]) -> RValue:
    """Return a value that R worked out both with its usual `routines` and with accurate ones."""
    one, other = RValue(parse(usual), usual), RValue(parse(accurate), accurate)
    for own in (one, other):
        origins.tag(own.value)
        origins.tag_bare(own.value)
    _join(one, other, routines)
    return one


def _early_stops(criteria: Sequence[float]) -> list[str]:
    """Return a note on the fit that R left farthest from its optimum, given pairs of criteria."""
    pairs = decode_numbers(criteria).reshape(-1, 2).tolist()
    usual, converged = max(pairs, key=lambda pair: pair[0] - pair[1], default=(0, 0))
    if not usual - converged > 1e-13 * abs(converged):
        return []
    return [f"R stopped early: its criterion is {usual:.15g}, and {converged:.15g} at convergence."]


def read_statements(answer: Answer) -> list[Statement]:
    """Return R's statements, with each result joined to its accurate twin."""
    statements = []
    for step, twin in answer.twins():
        statements.append(statement := _statement(step))
        if twin is None or "routines" not in step:
            continue
        statement.notes = _early_stops(twin.get("criteria", ()))
        usual, accurate = _results(statement), _results(_statement({**step, **twin}))
        for one, other in zip(usual, accurate, strict=True) if len(usual) == len(accurate) else ():
            if isinstance(one, RValue) and isinstance(other, RValue):
                _join(one, other, step["routines"])
            elif isinstance(one, RText) and isinstance(other, RText):
                one.accurate = other.text
    return statements
