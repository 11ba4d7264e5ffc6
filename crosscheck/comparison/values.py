"""Comparing a Python value with R's description of the same value, part by part."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

import pyanova
from crosscheck.arrays import Floats
from crosscheck.comparison import labels
from crosscheck.comparison.axes import asked_for, find_columns, find_labels, find_rows, rows_by_keys
from crosscheck.comparison.cells import compare_cells, other_levels
from crosscheck.comparison.context import MOST_LISTED, Context
from crosscheck.comparison.described import (
    Cells,
    Cube,
    Opaque,
    Record,
    Table,
    Value,
    Vector,
    Words,
    is_overview,
    is_sorted,
)
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.libraries import recognise, tested_rows
from crosscheck.comparison.shapes import MISSING, as_frame, as_series, part_of
from crosscheck.comparison.tolerances import ROUNDED_TEXT
from pyanova.display.results import Parts, Result
from pyanova.syntax.deparse import deparse
from pyanova.syntax.parser import parse_expression

# The part of a result that a bare table or vector stands for.
_MAIN_PARTS = ("frame", "coefficients", "table", "confint", "cells", "Letters")


def compare_value(c: Context, expected: Value, actual: object, where: str, name: str = "") -> None:
    """Compare any value, and enter what is found. `name` is its name as a part of a result."""
    if isinstance(expected, Opaque):
        c.found.gaps.append(f"{where}: {expected}")
    elif c.port and is_overview(expected) and not isinstance(actual, Parts | Mapping):
        c.found.gaps.append(f"{where}: the summary of a frame is compared only with pyanova's")
    elif c.port and not c.partial and (known := recognise(expected, actual)):
        c.note(where, f"Python's value was read as {known.source}")
        inner = replace(c, partial=True, library_tolerance=known.tolerance, any_order=True)
        compare_value(inner, known.expected, known.value, where, name)
        if known.tolerance is ROUNDED_TEXT:
            advice = "holds only rounded text. Show the result itself"
            c.found.gaps.append(f"{where}: {known.source} {advice}")
    elif isinstance(actual, pyanova.EmmGrid):
        compare_value(c, expected, pyanova.summary(actual), where, name)
    elif isinstance(expected, Record):
        traits = "\n".join([c.traits, *expected.traits]).strip()
        inner = replace(c, traits=traits, any_order=c.any_order or expected.r_class != "list")
        (_list if expected.is_list else _result)(inner, expected, actual, where)
    elif isinstance(expected, Table):
        _table(c, expected, actual, where, name)
    elif isinstance(expected, Cube):
        _cube(c, expected, actual, where, name)
    elif isinstance(expected, Vector):
        _vector(c, expected, actual, where, name)
    elif actual is not None:
        c.unlike(where, "NULL", actual)


def _result(c: Context, expected: Record, actual: object, where: str) -> None:
    names = list(expected.parts)
    if isinstance(actual, pd.DataFrame | pd.Series | np.ndarray):
        mains = ["p.value"] if expected.r_class == "pairwise.htest" else _MAIN_PARTS
        chosen = [k for k in names if k in mains or len(names) == 1][:1]
        parts: dict[str, object] = dict.fromkeys(chosen, actual)
    else:
        if isinstance(actual, Mapping):
            actual = dict(zip(c.renamed(actual), actual.values(), strict=True))
        wanted = {name: part_of(actual, name) for name in asked_for(c, names)}
        parts = {name: part for name, part in wanted.items() if part is not MISSING}
        if parts and len(parts) < len(wanted) and (len(wanted) < len(names) or not c.partial):
            c.differ("shape", f"{where}, parts", list(wanted), list(parts))
    if not parts:
        return c.unlike(where, f"{expected.r_class} with {', '.join(names)}", actual)
    c.note_each(where, "not compared:", [f"${name}" for name in names if name not in parts])
    for name, part in parts.items():
        place = where if name == "frame" else f"{where}, ${name}"
        compare_value(c, expected.parts[name], part, place, name)
    return None


def _list(c: Context, expected: Record, actual: object, where: str) -> None:
    names = list(expected.parts)
    if isinstance(actual, pd.DataFrame) and c.port and len(names) == 1:
        return compare_value(c, expected.parts[names[0]], actual, where)
    if isinstance(actual, list | tuple):
        if len(actual) != len(names):
            return c.differ("shape", f"{where}, length", len(names), len(actual))
        if not all(map(str.isdigit, names)):
            c.unlabelled(where)
        actual = dict(zip(names, actual, strict=True))
    if not isinstance(actual, Parts | Mapping | pd.Series):
        return c.unlike(where, "a list", actual)
    keys = list(actual.keys())
    places = find_labels(c, names, keys, where, labels.folded, labels.terms)
    is_ordered = c.port or list(places) == list(places.values())
    if not (len(places) == len(names) == len(keys) and is_ordered):
        return c.differ("label", f"{where}, names of the parts", names, keys)
    for index, name in enumerate(names):
        part = actual[keys[places[index]]]
        compare_value(c, expected.parts[name], part, f"{where}, ${name}", name)
    return None


def _table(c: Context, expected: Table, actual: object, where: str, name: str) -> None:
    if (frame := as_frame(expected, actual, port=c.port)) is None:
        return c.unlike(where, f"a table of shape {expected.shape}", actual)
    has_labels = isinstance(actual, pd.DataFrame | pd.Series | Result | Mapping)
    if (columns := find_columns(c, expected, frame, where, has_labels=has_labels)) is None:
        return None
    if len(frame) != expected.shape[0] and columns and not (c.partial and expected.rows):
        return c.differ("shape", f"{where}, rows and columns", expected.shape, frame.shape)
    rows = find_rows(
        c,
        expected.rows if has_labels else None,
        frame.index,
        f"{where}, row names",
        any_order=c.any_order or not expected.is_frame,
        needed=tested_rows(expected) if c.partial else None,
    )
    if rows is None:
        return None
    if c.port and expected.rows is None:
        rows = rows_by_keys(c, expected, frame, columns, where) or rows
    kept, errors = list(rows), expected.numeric().get("SE")

    def place_of(header: str, row: int) -> str:
        return f"{where}, row {expected.row_label(kept[row])}, column {header}"

    for index, place in columns.items():
        header = expected.headers[index] or str(index + 1)
        _cells(
            c,
            expected.columns[index].take(kept),
            frame.iloc[:, place].iloc[list(rows.values())],
            functools.partial(place_of, header),
            name if name == "p.value" else header,
            None if errors is None else errors.values[kept],
        )
    return None


def _cube(c: Context, expected: Cube, actual: object, where: str, name: str) -> None:
    axes = [
        [own or "" for own in names] if names else list(map(str, range(1, size + 1)))
        for names, size in zip(expected.labels, expected.shape, strict=True)
    ]
    cells = [key[::-1] for key in itertools.product(*axes[::-1])]
    if isinstance(actual, pd.DataFrame):
        actual = actual.stack(list(range(actual.columns.nlevels)), future_stack=True)
    if isinstance(actual, pd.Series) and actual.index.nlevels == len(axes):
        names, found = expected.axes, list(map(str, actual.index.names))
        if sorted(found) == sorted(names) and len(set(names)) == len(axes):
            actual = actual.reorder_levels([found.index(name) for name in names])
        keys = [tuple(c.renamed(key)) for key in actual.index.tolist()]
        if (strange := sorted(set(keys) - set(cells))) or len(set(keys)) < len(keys):
            return c.differ("label", f"{where}, labels", axes, (strange or keys)[:MOST_LISTED])
        given = dict(zip(keys, actual.tolist(), strict=True))
        values = pd.Series([given.get(key) for key in cells], dtype=object)
    elif isinstance(actual, np.ndarray | list) and np.shape(actual) == expected.shape:
        if any(expected.labels):
            c.unlabelled(where)
        values = pd.Series(np.ravel(actual, "F"))
    else:
        return c.unlike(where, f"an array of shape {expected.shape}", actual)
    return _cells(c, expected.cells, values, lambda k: f"{where}, cell {list(cells[k])}", name)


def _vector(c: Context, expected: Vector, actual: object, where: str, name: str) -> None:
    size = len(expected.cells.values)
    if expected.is_formula and isinstance(actual, str) and "~" in actual:
        with contextlib.suppress(pyanova.FormulaError):
            actual = deparse(parse_expression(actual))  # spaced as R spaces it
    if (values := as_series(actual)) is None:
        return c.unlike(where, f"a vector of length {size}", actual)
    if name == "mesg" and values.tolist() != list(expected.cells.values):
        return c.differ("footnote", where, list(expected.cells.values), values.tolist(), name)
    if len(values) != size:
        return c.differ("shape", f"{where}, length", size, len(values), name)
    has_labels = isinstance(actual, pd.Series | pd.DataFrame | Mapping)
    if expected.names and not has_labels and size > 1:
        c.unlabelled(where)
    any_order = c.any_order or isinstance(actual, Mapping) or not is_sorted(expected.cells)
    names = expected.names if has_labels else None
    rows = find_rows(c, names, values.index, f"{where}, names", any_order=any_order)

    def place_of(k: int) -> str:
        label = expected.names[k] if expected.names else k + 1
        return f"{where}, element {label}" if size > 1 else where

    if rows is not None:
        _cells(c, expected.cells, values.iloc[list(rows.values())], place_of, name)
    return None


def _cells(
    c: Context,
    expected: Cells,
    actual: pd.Series,
    place_of: Callable[[int], str],
    quantity: str,
    errors: Floats | None = None,
) -> None:
    def differ(
        place: int, aspect: str, theirs: object, ours: object, tolerance: str = ""
    ) -> Difference:
        error = math.nan if errors is None else float(errors[place])
        return Difference(
            aspect, place_of(place), theirs, ours, quantity, tolerance, c.traits, error
        )

    if c.matching.rename and isinstance(expected, Words):
        actual = actual.astype(object).map(lambda cell: c.matching.rename.get(str(cell), cell))
    c.found.add(compare_cells(expected, actual, c.allowed, differ))
    if c.variable and isinstance(expected, Words) and (levels := other_levels(expected, actual)):
        c.differ("label", f"{place_of(0)}, order of the levels", expected.levels, levels)
