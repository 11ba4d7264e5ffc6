"""R's ``summary`` of a vector, and of each column of a data frame."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Vector
from pyanova.arguments import count, method, public
from pyanova.arrays import Floats
from pyanova.design.data import to_value
from pyanova.design.values import Factor, as_numbers
from pyanova.display.layout import matrix_lines, pad_alike, text_width
from pyanova.display.numbers import format_numbers, zap_small
from pyanova.display.results import Parts, Result
from pyanova.errors import DataError
from pyanova.moments import mean
from pyanova.settings import OPTIONS

_SIX = ["Min.", "1st Qu.", "Median", "Mean", "3rd Qu.", "Max."]
_GUARD_DIGITS = 4  # R shows as 0 what lies this far beyond the printed digits of the largest


def quantiles_of(values: Floats, shares: Vector) -> Floats:
    """Return R's usual quantiles of values without gaps. Unlike NumPy's, they allow infinities."""
    if not len(values):
        return np.full(np.shape(shares), np.nan)
    ordered, places = np.sort(values), 1 + (len(values) - 1) * np.asarray(shares, dtype=float)
    low, high = (ordered[end(places).astype(int) - 1] for end in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        between: Floats = (1 - places % 1) * low + places % 1 * high
    return np.where(low == high, low, between)


def _six_numbers(values: Floats) -> pd.Series[float]:
    known = values[~np.isnan(values)]
    with np.errstate(invalid="ignore"):
        centre = mean(known) if len(known) else np.nan
    return pd.Series(np.insert(quantiles_of(known, [0, 0.25, 0.5, 0.75, 1]), 3, centre), _SIX)


def _six_moments(column: pd.Series, numbers: Floats, *, in_days: bool) -> pd.Series[str]:
    """Return dates or times as text, cut to whole days or seconds."""
    seconds = np.floor(_six_numbers(numbers).to_numpy()) * (86400 if in_days else 1)
    zone = getattr(column.dropna().iloc[0], "tzinfo", None) if column.count() else None
    moments = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone)
    known = moments.dropna()
    has_clock = (known != known.normalize()).any()
    return pd.Series(moments.strftime("%Y-%m-%d %H:%M:%S" if has_clock else "%Y-%m-%d"), _SIX)


def _followed_by(values: pd.Series, name: str, last: object) -> pd.Series:
    return pd.Series([*values, last], [*values.index, name])


def _level_counts(factor: Factor, most: int) -> pd.Series[int]:
    counts = np.bincount(factor.codes[factor.codes >= 0], minlength=len(factor.levels))
    table = pd.Series(counts, list(factor.to_pandas().categories))
    if len(table) <= most:
        return table
    table = table.sort_values(ascending=False, kind="stable")
    return _followed_by(table.iloc[: most - 1], "(Other)", table.iloc[most - 1 :].sum())


def _summary_of_column(column: pd.Series, maxsum: int) -> pd.Series:
    value, gaps = to_value(column, f"Column {column.name!r}"), int(column.isna().sum())
    contents = pd.api.types.infer_dtype(column.dropna())
    result: pd.Series
    if isinstance(value, Factor) and value.kind == "text":
        return pd.Series({"Length": str(len(value)), "Class": "character", "Mode": "character"})
    if isinstance(value, Factor) and value.kind == "logical":
        counts = _level_counts(value, 2)
        result = pd.Series({"Mode": "logical", **counts[counts > 0].astype(str).to_dict()})
    elif isinstance(value, Factor):
        result = _level_counts(value, maxsum - bool(gaps))
    elif contents in ("date", "datetime", "datetime64"):
        result = _six_moments(column, as_numbers(value), in_days=contents == "date")
    else:
        result = _six_numbers(as_numbers(value))
    if not gaps:
        return result
    return _followed_by(result, "NA's", gaps if result.dtype.kind in "fi" else str(gaps))


@public
def summary_of(x: Vector) -> pd.Series:
    """Return what R's ``summary`` gives for a vector: six numbers, or the count of each level.

    >>> summary_of([1, 2, 6])["Mean"].item()
    3.0
    """
    return _summary_of_series(pd.Series(x))


@method(generics.summary, pd.Series)
def _summary_of_series(object: pd.Series, maxsum: int = 100) -> pd.Series:
    return _summary_of_column(object, count("maxsum", maxsum, 2))


@dataclass(frozen=True, eq=False, repr=False)
class FrameSummary(Parts, Result):
    """The summary of each column by its name, such as ``result["y"]["Median"]``."""

    _digits: int | None = None
    _durations: tuple[str, ...] = ()

    def _texts(self, name: str) -> list[str]:
        part: pd.Series = self[name]
        if part.dtype.kind != "f":
            return pad_alike(map(str, part.fillna("NA")), right=part.dtype.kind == "i")
        digits, six = self._digits or max(3, OPTIONS["digits"] - 3), part.to_numpy()[:6].copy()
        six[np.isfinite(six)] = zap_small(six[np.isfinite(six)], digits + _GUARD_DIGITS)
        texts = format_numbers(six, digits)
        if np.isnan(six[3]):
            texts = pad_alike([*texts[:3], "NaN", *texts[4:]], right=True)
        unit = " secs" if name in self._durations else ""
        return [*(text + unit for text in texts), *(f"{gaps:.0f}" for gaps in part.iloc[6:])]

    def _lines(self) -> list[str]:
        if not len(self):
            return ["< table of extent 0 x 0 >"]
        headers, columns = [], []
        for name in self:
            labels = pad_alike(self[name].index)
            indent = text_width(labels[0]) - (text_width(name) + 1) // 2 if labels else 0
            headers.append(" " * indent + name)
            columns.append([f"{k}:{v}  " for k, v in zip(labels, self._texts(name), strict=True)])
        rows = list(itertools.zip_longest(*columns, fillvalue=""))
        cells = [[row[place] for row in rows] for place in range(len(columns))]
        return matrix_lines([""] * len(rows), headers, cells, right=False)


@method(generics.summary, pd.DataFrame)
def _summary_of_frame(
    object: pd.DataFrame, maxsum: int = 7, digits: int | None = None
) -> FrameSummary:
    columns, most = {str(k): own for k, own in object.items()}, count("maxsum", maxsum, 2)
    if len(columns) < object.shape[1]:
        raise DataError("Some columns have the same name. Rename all but one of them.")
    return FrameSummary(
        {name: _summary_of_column(own, most) for name, own in columns.items()},
        None if digits is None else count("digits", digits, 1),
        tuple(name for name, own in columns.items() if own.dtype.kind == "m"),
    )
