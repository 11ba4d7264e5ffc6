"""The data to which ``augment`` adds its columns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.design.data import Data, row_names
from pyanova.design.frame import ModelFrame
from pyanova.design.values import as_numbers
from pyanova.errors import ArgumentError, warn
from pyanova.inputs import with_rows_of


def as_frame(data: object) -> pd.DataFrame:
    """Return a user's table, of any library, as a DataFrame."""
    source = Data(data).source
    if isinstance(source, pd.DataFrame):
        return source
    is_one_row = not any(np.ndim(own) for own in source.values())
    return pd.DataFrame([source] if is_one_row else dict(source))


def with_row_names(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with R's names for the rows as a column, unless they just count from 1."""
    table, names = table.copy(), row_names(table.index)
    if ".rownames" not in table and names != row_names(pd.RangeIndex(len(table))):
        table.insert(0, ".rownames", names)
    return table


def refuse_both(data: object, newdata: object) -> None:
    """Raise if there are two candidates for the rows."""
    if data is not None and newdata is not None:
        raise ArgumentError("Give either data, the rows of the fit, or newdata, but not both.")


def beside_new_rows(newdata: object, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Return `newdata` with more columns, which are in its order."""
    added = {name: np.asarray(own) for name, own in columns.items()}
    return with_row_names(as_frame(newdata)).assign(**added)


def _warn_of_other_rows(frame: ModelFrame, table: pd.DataFrame) -> None:
    """Speak up if data with the fit's index has another response, as when it is sorted anew."""
    name = frame.terms.response or ""
    if name in table and name in frame.columns and table[name].dtype.kind in "fiu":
        given = table[name].to_numpy(float, na_value=np.nan)
        if not np.array_equal(given, as_numbers(frame.columns[name]), equal_nan=True):
            warn(f"data has other values of {name} than the fit. Are its rows in another order?")


def beside_own_rows(
    frame: ModelFrame,
    data: object,
    columns: Mapping[str, ArrayLike],
    left_out: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Return the rows of `data` that a fit used, with `columns` that have a value for each.

    Under ``na.exclude``, the rows with gaps stay, and get NaN or the value in `left_out`.
    """
    table = with_row_names(as_frame(data))
    added = pd.DataFrame({name: np.asarray(own) for name, own in columns.items()})
    if table.index.equals(frame.data_index):  # then labels may repeat
        _warn_of_other_rows(frame, table)
        added.index = pd.Index(np.arange(len(table))[frame.rows])
        if frame.na_action == "na.exclude" and len(frame.omitted):
            gaps = pd.DataFrame(dict(left_out or {}), pd.Index(frame.omitted), dtype=float)
            added = pd.concat([added, gaps]).sort_index(kind="stable")
        table = table.iloc[added.index]
    else:
        table = with_rows_of(frame.index, "data", table)
    return table.assign(**{name: added[name].to_numpy() for name in columns})
