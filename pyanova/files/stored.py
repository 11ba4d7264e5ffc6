"""Columns as R, SPSS, Stata and SAS store them: codes with labels, and dates as counts."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pyanova.arrays import Array, Floats
from pyanova.display.labels import label_of
from pyanova.errors import note, quoted, warn
from pyanova.files.columns import number_in

Labels = Mapping[float | str, str]
"""The label of each code."""

DAY = 86_400
_EPOCH = datetime.date(1970, 1, 1)
_FIRST_DAY, _LAST_DAY = ((own - _EPOCH).days for own in (datetime.date.min, datetime.date.max))


@dataclass(frozen=True, eq=False)
class StoredTable:
    """A table, the value `labels` of some columns, and `doubts` to voice if a column is read.

    `numbered` columns are numbers that only the names of folders hold.
    """

    frame: pd.DataFrame
    labels: Mapping[str, Labels] = field(default_factory=dict)
    doubts: Mapping[str, str] = field(default_factory=dict)
    numbered: Collection[str] = ()

    def column(
        self, name: str, na: Collection[str], *, is_factor: bool, as_codes: bool
    ) -> pd.Series:
        """Return a column without the values in `na`, and with its labels unless `as_codes`."""
        column, labels = self.frame[name], self.labels.get(name, {})
        if name in self.doubts:
            warn(self.doubts[name])
        if name in self.numbered and not is_factor and not as_codes:
            warn(
                f"Column {name!r} comes from the names of folders, and was read as numbers, which "
                "make a covariate. Name it under factors (--factor), or codes (--codes) to "
                "keep it so."
            )
        if na:
            gone = [code for code, label in labels.items() if label in na]
            gone += [x for k in na for x in (k, number_in(k, ".")) if x is not None]
            labels = {code: label for code, label in labels.items() if code not in gone}
            column = _without(column, gone)
        used = column.dropna().unique().tolist() if labels else []
        named = {code: labels[code] for code in sorted(used) if code in labels}
        if not named:
            return column
        key = quoted(f"{label_of(code)} = {label}" for code, label in named.items())
        bare = quoted(label_of(code) for code in sorted(used) if code not in labels)
        is_numeric = column.dtype.kind in "fiu"
        if is_numeric and not is_factor:
            advice = "If one of those means missing, list it under na (--na)."
            if as_codes:
                note(f"Column {name!r} was read as its codes, not its labels: {key}. {advice}")
                return column
            if 2 * len(named) <= len(used):
                warn(
                    f"Column {name!r} was read as numbers, as only these have a label: {key}. "
                    f"{advice} For levels, name the column under factors (--factor)."
                )
                return column
            if bare:
                warn(
                    f"Column {name!r} was read as a factor, though there is no label for {bare}. "
                    "For numbers, name the column under codes (--codes)."
                )
        return _factor(column, {**dict.fromkeys(used, ""), **labels})


def _without(column: pd.Series, values: list[float | str]) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat.categories
        kept = [level for level in levels if level not in values]
        return column if len(kept) == len(levels) else column.cat.set_categories(kept)
    if column.dtype.kind in "bmM":
        return column
    return column.mask(column.astype(object).isin(values))


def _factor(column: pd.Series, labels: Labels) -> pd.Series:
    codes = sorted(labels)
    levels = [labels[code].strip() or label_of(code) for code in codes]
    shared = [level for level, times in Counter(levels).items() if times > 1]
    if shared:
        warn(
            f"In column {column.name!r}, several codes have the label {quoted(shared)}. They were "
            "kept apart, each with its code in brackets. If they are one level, recode them."
        )
        pairs = zip(codes, levels, strict=True)
        levels = [f"{k} [{label_of(code)}]" if k in shared else k for code, k in pairs]
    positions = pd.Index(codes).get_indexer(pd.Index(column))
    return pd.Series(pd.Categorical.from_codes(positions, pd.Index(levels)), column.index)


def beyond_the_calendar(name: str, seconds: Floats) -> str | None:
    """Return a warning if one of the times, in seconds since 1970, can be no date."""
    for row in np.flatnonzero((seconds < _FIRST_DAY * DAY) | (seconds >= (_LAST_DAY + 1) * DAY)):
        return (
            f"The date in column {name!r}, row {row + 1}, is not within the years 1 to 9999, so "
            "the column was read as numbers, counted from 1970. Correct that date."
        )
    return None


def dates(days: Floats) -> Array:
    """Return days since 1970 as dates, with None for those missing."""
    return np.floor(days).astype("datetime64[D]").astype(object)


def times(seconds: Floats) -> Array:
    """Return seconds since 1970 as NumPy's times."""
    return np.round(seconds * 1e6).astype("datetime64[us]")
