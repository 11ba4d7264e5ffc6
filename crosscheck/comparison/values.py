"""Comparing a Python value with R's description of the same value, cell by cell."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crosscheck.cases.frames import decode_numbers
from crosscheck.comparison.tolerances import tolerance_for
from pyanova import EmmGrid, summary
from pyanova.arrays import Floats
from pyanova.design.data import row_names
from pyanova.design.values import label_of
from pyanova.display.results import Parts, Result
from pyanova.migrate.code import python_name

Description = Mapping[str, Any]
_STATISTIC = re.compile(r"^([FtzW]|Chisq)([. ]?(values?|ratio))?$|tstat|statistic")
_COUNT = re.compile(r"(^|[. ])df\d?$|^rank$", re.IGNORECASE)
_MISSING = object()


@dataclass(frozen=True)
class Difference:
    """One thing on which R and Python disagree.

    `aspect` is "number", "label", "shape", "footnote", "text", "remark" or "error". `quantity` is
    the name of the column or part. For numbers, `standard_error` is that of the same row.
    """

    aspect: str
    where: str
    expected: Any
    actual: Any
    quantity: str = ""
    tolerance: str = ""
    context: str = ""
    standard_error: float = math.nan

    def __str__(self) -> str:
        if self.aspect == "text":
            sides = f"  R:      {self.expected!r}\n  Python: {self.actual!r}"
            return f"{self.where}: the printed text differs\n{sides}"
        allowed = f"; the tolerance is {self.tolerance}" if self.tolerance else ""
        return f"{self.where}: R has {self.expected!r}, Python has {self.actual!r}{allowed}"


@dataclass
class Comparison:
    """Collects the `differences` of one value, and the `digits` to which its numbers agree.

    With `plain`, the Python side may be a bare DataFrame where R has a result with a table.
    """

    context: str
    plain: bool = False
    differences: list[Difference] = field(default_factory=list)
    digits: list[float] = field(default_factory=list)

    def _differ(
        self, aspect: str, where: str, expected: Any, actual: Any, quantity: str = ""
    ) -> None:
        self.differences.append(
            Difference(aspect, where, expected, actual, quantity, context=self.context)
        )

    def value(self, expected: Description, actual: Any, where: str, name: str = "") -> None:
        """Compare any value."""
        kind = expected["type"]
        if isinstance(actual, EmmGrid):
            actual = summary(actual)
        if kind in ("parts", "list"):
            self._parts(expected, actual, where)
        elif kind == "table":
            self._table(expected, actual, where, name)
        elif kind == "vector":
            self._vector(expected, actual, where, name)
        elif kind == "other" or actual is not None:
            self._differ("shape", where, expected.get("class", "NULL"), _kind_of(actual))

    def _parts(self, expected: Description, actual: Any, where: str) -> None:
        parts = {part["name"]: part["value"] for part in expected["parts"]}
        self.context += f"\n{expected['class']}\n" + "\n".join(
            parts.get("mesg", {}).get("text", ())
        )
        if (
            self.plain
            and expected["type"] == "parts"
            and isinstance(actual, pd.DataFrame | pd.Series)
        ):
            main = next(
                (k for k in ("frame", "coefficients") if k in parts), next(iter(parts), None)
            )
            if main is not None:
                return self.value(parts[main], actual, where)
        if expected["type"] == "list":
            actual = (
                {str(i): v for i, v in enumerate(actual, 1)} if isinstance(actual, list) else actual
            )
            names = list(actual.keys()) if isinstance(actual, Parts | Mapping) else _kind_of(actual)
            if names != list(parts):
                return self._differ("label", f"{where}, names of the parts", list(parts), names)
        for name, part in parts.items():
            own = actual[name] if expected["type"] == "list" else part_of(actual, name)
            if own is _MISSING:
                return self._differ("shape", where, expected["class"], _kind_of(actual))
            self.value(part, own, where if name == "frame" else f"{where}, ${name}", name)
        return None

    def _table(self, expected: Description, actual: Any, where: str, name: str) -> None:
        if isinstance(actual, Result) and hasattr(actual, "to_frame"):
            actual = actual.to_frame()
        if np.ndim(actual) == 1 and len(expected["columns"]) == 1:
            actual = pd.Series(actual).to_frame(expected["columns"][0]["name"])
        if np.ndim(actual) != 2:
            return self._differ("shape", where, "a table", _kind_of(actual))
        frame, columns = pd.DataFrame(actual), expected["columns"]
        headers = [column["name"] for column in columns]
        if None not in headers and headers != [label_of(k) for k in frame.columns]:
            return self._differ("label", f"{where}, column names", headers, list(frame.columns))
        shape = (len(_cells(columns[0])) if columns else len(frame), len(columns))
        if shape != frame.shape:
            return self._differ("shape", f"{where}, rows and columns", shape, frame.shape)
        labels = self._labels(expected["rows"], frame.index, f"{where}, row names")
        if expected["rows"] is None and columns and "text" in columns[0]:
            labels = [
                f"{row} ({cell})" for row, cell in zip(labels, columns[0]["text"], strict=True)
            ]
        numbers = {c["name"]: decode_numbers(c["numbers"]) for c in columns if "numbers" in c}
        for index, column in enumerate(columns):
            header = column["name"] or str(index + 1)
            places = [f"{where}, row {label}, column {header}" for label in labels]
            related = [
                decode_numbers(c["numbers"])
                for c in columns
                if "numbers" in c and _same_units(c["name"], column["name"], headers)
            ]
            quantity = name if name == "p.value" else header
            self._cells(column, frame.iloc[:, index], places, quantity, related, numbers.get("SE"))
        return None

    def _labels(
        self, expected: Sequence[str] | None, index: pd.Index[Any], where: str
    ) -> list[str]:
        actual = row_names(index)
        if expected is not None and list(expected) not in (actual, [label_of(k) for k in index]):
            self._differ("label", where, list(expected), actual)
        return list(expected or map(str, range(1, len(index) + 1)))

    def _vector(self, expected: Description, actual: Any, where: str, name: str) -> None:
        if isinstance(actual, Result) or actual is None:
            return self._differ("shape", where, "a vector", _kind_of(actual))
        if isinstance(actual, pd.DataFrame) and 1 in actual.shape:
            actual = actual.squeeze(axis=1 if actual.shape[1] == 1 else 0)
        is_labelled = isinstance(actual, pd.Series | Mapping)
        values = pd.Series(actual if is_labelled else np.ravel(np.array(actual, dtype=object), "F"))
        if len(values) != len(_cells(expected)) or name == "mesg":
            if list(values) != _cells(expected):
                aspect = "footnote" if name == "mesg" else "shape"
                self._differ(aspect, where, _cells(expected), list(values), name)
            return None
        names = expected["names"] if is_labelled else None
        labels = self._labels(names, values.index, f"{where}, names")
        places = [f"{where}, element {k}" for k in labels] if len(values) > 1 else [where]
        related = [decode_numbers(expected["numbers"])] if "numbers" in expected else []
        return self._cells(expected, values, places, name, related, None)

    def _cells(
        self,
        expected: Description,
        actual: pd.Series[Any],
        places: Sequence[str],
        quantity: str,
        related: Sequence[Floats],
        errors: Floats | None,
    ) -> None:
        items = actual.tolist()
        is_numeric = all(
            pd.isna(v) or (isinstance(v, int | float | np.number) and not isinstance(v, bool))
            for v in items
        )
        if "text" in expected or not is_numeric:
            wanted = expected.get("text") or [
                None if np.isnan(v) else label_of(v)
                for v in decode_numbers(expected.get("numbers", []))
            ]
            for place, one, other in zip(places, wanted, items, strict=False):
                if one != (None if pd.isna(other) else label_of(other)):
                    self._differ("label", place, one, other, quantity)
            return
        wanted, got = (
            decode_numbers(expected["numbers"]),
            np.array([np.nan if pd.isna(v) else v for v in items], dtype=float),
        )
        sizes = np.abs(np.concatenate([[1.0] * bool(_STATISTIC.search(quantity)), *related]))
        scale = float(sizes[np.isfinite(sizes)].max(initial=0))
        tolerance = tolerance_for(quantity, self.context)
        agree = tolerance.accepts(wanted, got, scale)
        if _COUNT.search(quantity) and "gls(" not in self.context:
            agree &= (wanted != np.round(wanted)) | (wanted == got)
        self.digits += _digits(wanted[agree], got[agree], scale * tolerance.scaled)
        for i in np.flatnonzero(~agree).tolist():
            error = math.nan if errors is None else float(errors[i])
            self.differences.append(
                Difference(
                    "number",
                    places[i],
                    float(wanted[i]),
                    float(got[i]),
                    quantity,
                    str(tolerance),
                    self.context,
                    error,
                )
            )


_FAMILIES = (
    re.compile(r"Sum |Mean Sq|RSS|SS$|Deviance"),
    re.compile(r"^(Estimate|Std\. Error|diff|fit|lwr|upr)$"),
)


def _same_units(first: str | None, second: str | None, headers: Sequence[str | None]) -> bool:
    """Return whether two columns measure the same thing, so that one gives the other's scale."""
    if first == second or first is None or second is None:
        return True
    if "SE" in headers:
        own = (headers[headers.index("SE") - 1], "SE")
        return all(k in own or re.search(r"[CP]L$", k) for k in (first, second))
    if not any(re.search(r"^Pr\(|Df|^p[. ]|Sum |lwr", k or "") for k in headers):
        return True  # a plain matrix
    return any(family.search(first) and family.search(second) for family in _FAMILIES)


def _digits(expected: Floats, actual: Floats, scale: float) -> Iterator[float]:
    for one, other in zip(expected.tolist(), actual.tolist(), strict=True):
        if math.isfinite(one) and abs(one) > 1e-9 * scale:
            yield min(16.0, -math.log10(max(abs(one - other) / abs(one), 1e-16)))


def _cells(described: Description) -> list[Any]:
    return list(described.get("numbers", described.get("text", ())))


def part_of(result: Any, name: str) -> Any:
    """Return what R calls ``result$name``, by the API rule."""
    if name == "frame":
        return (
            result.to_frame()
            if isinstance(result, Result) and hasattr(result, "to_frame")
            else _MISSING
        )
    return getattr(result, python_name(name), _MISSING)


def _kind_of(value: Any) -> str:
    return f"a {type(value).__name__}"
