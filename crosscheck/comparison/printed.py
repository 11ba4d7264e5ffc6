"""Comparing what Python prints with what R prints.

Two equal analyses can print differently: 93.8125 may round either way, and a sum of squares that
is zero in theory may show as 1e-31 or as 0. So if the texts differ, the result is printed again
with R's own numbers in it. That must give R's text exactly. R also lends what Python cannot
know, such as the code that was passed to shapiro.test().
"""

from __future__ import annotations

import copy
import dataclasses
import difflib
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from crosscheck.cases.frames import decode_numbers
from crosscheck.comparison.described import Description
from crosscheck.comparison.differences import Difference
from pyanova import EmmGrid, EmmSummary, LinearModel, summary
from pyanova.display.coefficients import coefficient_listing
from pyanova.display.results import Parts, Table, arrays_of
from pyanova.migrate import python_name


def text_differences(
    expected: Description, text: Sequence[str], actual: Any, where: str
) -> list[Difference]:
    """Return the lines in which a result's text differs from R's `text`."""
    if expected.get("class") == "list" and expected["type"] == "parts":
        return []  # R has no text for it but the bare listing of its components
    theirs, lines = list(text), repr(actual).split("\n")
    if lines != theirs:
        lines = _lines_with_numbers(actual, expected)
    differences = []
    for change, a, b, c, d in difflib.SequenceMatcher(None, theirs, lines, False).get_opcodes():
        pairs = () if change == "equal" else itertools.zip_longest(theirs[a:b], lines[c:d])
        for number, (wanted, got) in enumerate(pairs, a + 1):
            place = f"{where}, printed line {number}"
            differences.append(Difference("text", place, wanted, got, context=_classes(expected)))
    return differences


def _classes(described: Description) -> str:
    inner = (_classes(part["value"]) for part in described.get("parts", ()))
    return "\n".join(dict.fromkeys(filter(None, (described.get("class", ""), *inner))))


def _lines_with_numbers(result: Any, expected: Description) -> list[str]:
    if type(result) is LinearModel:
        coefficients = _with_numbers(result.coefficients, expected["parts"][0]["value"])
        return coefficient_listing(result.call.lines(), coefficients)
    return repr(_with_numbers(result, expected)).split("\n")


def _with_numbers(value: Any, expected: Description) -> Any:
    if isinstance(value, EmmGrid):
        value = value if repr(value).startswith("'emmGrid'") else summary(value)
    if expected["type"] == "vector" and "numbers" in expected:
        numbers = decode_numbers(expected["numbers"])
        if isinstance(value, pd.Series):
            are_counts = value.dtype.kind == "i" and np.array_equal(value, numbers)
            return value if are_counts else pd.Series(numbers, value.index)
        return float(numbers[0]) if isinstance(value, float) else value
    if expected["type"] == "table" and isinstance(value, pd.DataFrame):
        columns = _columns(dict(enumerate(value.to_numpy().T)), expected)
        return pd.DataFrame(columns, value.index).set_axis(value.columns, axis=1)
    parts = {part["name"]: part["value"] for part in expected.get("parts", ())}
    if isinstance(value, Mapping):
        return {name: _with_numbers(own, parts[name]) for name, own in value.items()}
    if isinstance(value, Parts):
        inner = {
            name: _with_numbers(value[name], parts[name]) if name in parts else value[name]
            for name in value
        }
        return dataclasses.replace(value, _parts=inner)
    if isinstance(value, EmmSummary) and "mesg" in parts:  # which are compared on their own
        value = dataclasses.replace(value, mesg=tuple(parts["mesg"]["text"]))
    if isinstance(value, Table):
        return dataclasses.replace(
            value, _columns=_columns(arrays_of(value), parts.get("frame", expected))
        )
    if not dataclasses.is_dataclass(value) or isinstance(value, type):
        return value
    changed = copy.copy(value)
    fields = {field.name for field in dataclasses.fields(value)}
    for name, cosmetic in (expected.get("cosmetic") or {}).items():
        if name in fields and not (name == "data_name" and " by " in cosmetic):
            object.__setattr__(changed, name, cosmetic)
    for name, part in parts.items():
        field = python_name(name.removesuffix("()"))
        for own in {field, f"_{field}"} & fields:
            object.__setattr__(changed, own, _with_numbers(getattr(changed, own), part))
    return changed


def _columns(own: Any, expected: Description) -> dict[Any, Any]:
    return {
        name: decode_numbers(theirs["numbers"])
        if "numbers" in theirs and isinstance(column, np.ndarray)
        else column
        for (name, column), theirs in zip(own.items(), expected["columns"], strict=True)
    }
