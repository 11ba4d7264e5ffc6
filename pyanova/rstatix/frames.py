"""Frames and grouped frames, and the running of an analysis on each group."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from pyanova.annotations import DataLike
from pyanova.arguments import as_list
from pyanova.arrays import Floats
from pyanova.design.data import Data
from pyanova.design.values import as_numbers
from pyanova.display.labels import label_of
from pyanova.display.results import Tabular
from pyanova.errors import ArgumentError, DataError, ModelError, quoted

if TYPE_CHECKING:
    _Grouped: TypeAlias = DataFrameGroupBy[Any, Any]
else:  # only the stubs can subscript it
    _Grouped = DataFrameGroupBy

Frame: TypeAlias = DataLike | _Grouped | Tabular
"""A frame, one of pyanova's tables, or a frame grouped by columns: ``d.groupby(["a", "b"])``."""


class Split(NamedTuple):
    """All the `rows` of a frame, and the `keys` by which it is grouped, if it is."""

    rows: pd.DataFrame
    keys: tuple[str, ...] = ()

    @property
    def key_columns(self) -> list[str]:
        """The keys as results show them: in the order of the frame's columns."""
        return [name for name in self.rows.columns if name in self.keys]

    def each(self, analysis: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """Stack the tables of all groups, in dplyr's order, with the keys in front.

        The analysis does not see the keys. As in R, a missing key makes a group, which comes last.
        """
        if not self.keys:
            return analysis(self.rows).reset_index(drop=True)
        if not len(self.rows):
            raise DataError("The grouped frame has no rows.")
        keys, others = self.rows[self.key_columns], self.rows.drop(columns=self.key_columns)
        numbers = self.rows.groupby(list(self.keys), dropna=False, observed=True).ngroup()
        order = np.argsort(numbers.to_numpy(), kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(numbers))[:-1])
        tables = []
        for places in groups:
            try:
                tables.append(analysis(others.iloc[places]))
            except (DataError, ModelError) as error:
                where = ", ".join(f"{k} = {label_of(keys[k].iloc[places[0]])}" for k in keys)
                raise type(error)(f"In the group {where}: {error}") from None
        stacked = pd.concat([own for own in tables if len(own)] or tables[:1], ignore_index=True)
        if clashing := [name for name in keys if name in stacked]:
            raise DataError(f"The result has a column {quoted(clashing)} of its own. Rename yours.")
        firsts = np.repeat([places[0] for places in groups], list(map(len, tables)))
        return pd.concat([keys.iloc[firsts].reset_index(drop=True), stacked], axis=1)


def is_frame(data: object) -> bool:
    """Return whether a value has columns, as opposed to being a vector or a fit."""
    return isinstance(data, dict | DataFrameGroupBy | Tabular) or hasattr(data, "columns")


def split(data: object) -> Split:
    """Return the rows and the keys of anything that counts as a `Frame`."""
    if not isinstance(data, DataFrameGroupBy):
        if isinstance(data, str):
            raise ArgumentError("rstatix takes the data first, and then the formula.")
        return Split(data.to_frame() if isinstance(data, Tabular) else _as_pandas(data))
    rows, keys = data.obj, data.keys if isinstance(data.keys, list) else [data.keys]
    if not all(isinstance(key, str) and key in rows.columns for key in keys):
        raise ArgumentError('Group by the names of columns, as in d.groupby(["a", "b"]).')
    selected = {*keys, *data.head(0).columns}  # as by d.groupby("a")[["y"]]
    return Split(rows.loc[:, rows.columns.isin(selected)], tuple(dict.fromkeys(map(str, keys))))


def _as_pandas(data: object) -> pd.DataFrame:
    source = Data(data).source
    if isinstance(source, pd.DataFrame):
        return source
    try:
        return pd.DataFrame(dict(source))
    except ValueError as error:
        raise DataError(f"The columns do not make a frame: {error}.") from None


def column_names(argument: str, given: object) -> list[str]:
    """Return one name, several or none, as a list."""
    names = as_list(given)
    if not all(isinstance(name, str) for name in names):
        raise ArgumentError(f"{argument} must be given by the names of columns.")
    return names


def chosen_columns(dots: Sequence[object], argument: str = "", given: object = None) -> list[str]:
    """Return the columns that are named in R's ``...``, or else by another `argument`."""
    names = [name for own in dots for name in column_names("The variables", own)]
    if names and given is not None:
        raise ArgumentError(f"Name the columns once: by position, or in {argument}.")
    return list(dict.fromkeys(names or column_names(argument, given)))


def numbers_in(rows: pd.DataFrame, name: str) -> Floats:
    """Return a numeric column, with its gaps."""
    return as_numbers(Data(rows)[name], f"Column {name!r}")
