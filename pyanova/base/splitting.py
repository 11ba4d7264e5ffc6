"""Splitting the rows of data by some of its columns, as plyr and doBy do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.arrays import Integers
from pyanova.design.data import Data, to_value
from pyanova.design.values import Factor, as_factor
from pyanova.errors import DataError
from pyanova.inputs import paired


class RowGroups(NamedTuple):
    """The `rows` of each group, and its values of the grouping columns in `keys`."""

    keys: pd.DataFrame
    rows: list[Integers]


def as_table(data: object) -> pd.DataFrame:
    """Return any data in memory as a DataFrame, with text for the names of its columns."""
    given = Data(data)
    columns = paired({name: given.raw(name) for name in given.names})
    if isinstance(given.source, pd.DataFrame):
        return given.source.set_axis(given.names, axis=1)
    if len(lengths := {len(own) for own in columns if np.ndim(own)}) != 1:
        raise DataError(f"The columns must be of one length, not {sorted(lengths)}.")
    return pd.DataFrame(dict(zip(given.names, columns, strict=True)))


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    """Return a column, or say which there are."""
    column: pd.Series = Data(table).raw(name)
    return column


def is_numeric(column: pd.Series) -> bool:
    """Return whether R would call a column numeric: it is not text, truth, a factor or a time."""
    contents = pd.api.types.infer_dtype(column.dropna())
    is_time = contents.startswith(("date", "time"))
    return not is_time and not isinstance(to_value(column, f"Column {column.name!r}"), Factor)


def _coded(column: pd.Series) -> tuple[Integers, pd.Series]:
    """Return each row's place among the sorted values, with the missing one last, and those."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        size = len(column.cat.categories)
        present = [*range(size), *([-1] if column.hasnans else [])]
        values = pd.Series(pd.Categorical.from_codes(present, dtype=column.dtype))
        return column.cat.codes.to_numpy(dtype=np.intp) % (size + 1), values
    factor = as_factor(to_value(column, f"Column {column.name!r}"))
    codes = factor.codes.astype(np.intp) % (len(factor.levels) + 1)
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    return places, column.iloc[firsts]


def split_rows(table: pd.DataFrame, by: Sequence[str], *, drop: bool = True) -> RowGroups:
    """Group rows in R's order, with the first column slowest. A missing value makes a group too.

    Unless `drop`, combinations without rows are kept.
    """
    if not len(table):
        raise DataError("The data has no rows.")
    if not by:
        return RowGroups(pd.DataFrame(index=range(1)), [np.arange(len(table))])
    codes, values = zip(*(_coded(column_of(table, name)) for name in by), strict=True)
    cells, places = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    if not drop:
        sizes = list(map(len, values))
        cells = np.array(list(np.ndindex(*sizes)))
        places = np.asarray(np.ravel_multi_index(codes, sizes))
    places = np.ravel(places)
    ends = np.cumsum(np.bincount(places, minlength=len(cells)))
    keys = {name: own.iloc[k].array for name, own, k in zip(by, values, cells.T, strict=True)}
    return RowGroups(pd.DataFrame(keys), np.split(np.argsort(places, kind="stable"), ends[:-1]))
