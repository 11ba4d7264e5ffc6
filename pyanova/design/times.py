"""Dates and times as variables. As in R, a date counts in days and a time in seconds, from 1970.

They are held as arrays of ``datetime64``, in days or in microseconds. The time zone, which only
labels need, goes in the metadata of the dtype.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeGuard

import numpy as np
import pandas as pd

from pyanova.arrays import Array, Floats
from pyanova.display.labels import label_of
from pyanova.errors import DataError

_DAYS = np.dtype("datetime64[D]")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}


def is_time(value: object) -> TypeGuard[Array]:
    """Return whether a value holds dates or times."""
    return isinstance(value, np.ndarray) and value.dtype.kind == "M"


def counts_days(times: Array) -> bool:
    """Return whether these are dates, as opposed to times."""
    return times.dtype == _DAYS


def to_times(column: pd.Series, role: str) -> Array:
    """Convert a column of dates, or of times with or without a zone."""
    if pd.api.types.infer_dtype(column, skipna=True) == "date":
        return np.array(column.astype(object).where(column.notna(), None).tolist(), _DAYS)
    try:
        moments = pd.DatetimeIndex(column)
    except (TypeError, ValueError):
        raise DataError(
            f"{role} mixes time zones. Convert it with pandas.to_datetime(..., utc=True)."
        ) from None
    universal = moments if moments.tz is None else moments.tz_convert(None)
    dtype = np.dtype("datetime64[us]", metadata={"zone": moments.tz})
    return universal.to_numpy().astype("datetime64[us]").view(dtype)


def elapsed(times: Array) -> Floats:
    """Return the days or the seconds since 1970."""
    unit = np.timedelta64(1, "D" if counts_days(times) else "s")
    return np.asarray((times - np.datetime64(0, "D")) / unit)


def unit_of_differences(seconds: Floats) -> str:
    """Return the unit in which R counts differences of times: the largest that the least fills."""
    least = np.nanmin(np.abs(seconds), initial=np.inf)
    return [unit for unit, size in SECONDS_IN.items() if size <= max(least, 1)][-1]


def in_unit(times: Array, *, days: bool) -> Array:
    """Return dates as times, or times as dates, which become numbers if they have a fraction."""
    if counts_days(times) == days:
        return times
    converted = times.astype(_DAYS if days else "datetime64[us]")
    exact = (converted == times) | np.isnat(times)
    return converted if exact.all() else elapsed(times) / 86_400


def _zone(times: Array) -> str | None:
    zone: str | None = times.dtype.metadata.get("zone") if times.dtype.metadata else None
    return zone


def has_zone(value: object) -> TypeGuard[Array]:
    """Return whether a value holds times with a zone, which a Series made of it would lose."""
    return is_time(value) and _zone(value) is not None


def to_pandas(times: Array) -> Array | pd.DatetimeIndex:
    """Return dates or times as pandas holds them."""
    if counts_days(times):
        return times.astype(object)
    moments = pd.DatetimeIndex(times.astype(np.int64).view("datetime64[us]"))
    return moments if _zone(times) is None else moments.tz_localize("UTC").tz_convert(_zone(times))


def time_labels(times: Array) -> list[str]:
    """Return the text that R gives each date or time."""
    return [label_of(item) for item in to_pandas(times)]


def parse_times(labels: Iterable[str], like: Array) -> Array:
    """Read text as dates or times, in the unit and the zone of some others."""
    try:
        moments = pd.to_datetime(list(labels), format="ISO8601")
    except ValueError:
        raise DataError("A date or time is written as in 2024-03-01 or 2024-03-01 10:30.") from None
    if moments.tz is None and _zone(like) is not None:
        moments = moments.tz_localize(_zone(like))
    return in_unit(to_times(pd.Series(moments), "A time"), days=counts_days(like))
