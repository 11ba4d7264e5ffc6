"""From long data to one score for each subject in each cell of the within-subject design."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from pyanova.annotations import Column
from pyanova.arrays import Floats, Integers, Mask
from pyanova.base.frames import make_names
from pyanova.design.data import Data, to_column
from pyanova.design.stored_codings import with_coding
from pyanova.design.values import Factor, Matrix, Value, as_factor, is_missing
from pyanova.errors import ArgumentError, DataError, quoted, warn

Aggregator: TypeAlias = Callable[["pd.Series[float]"], object]
"""What makes one number of the values in a cell."""


@dataclass(frozen=True, eq=False)
class Subjects:
    """The `scores` on a `response`, with a row for each of the `ids` and a column for each cell.

    `between` has a value for each subject. The cells cross the levels of the `within` factors, the
    last of which varies fastest.
    """

    id: str
    response: str
    ids: Factor
    between: Mapping[str, Value]
    within: Mapping[str, Factor]
    scores: Floats

    @property
    def is_complete(self) -> Mask:
        """Which subjects have no missing value."""
        gaps = [np.isnan(self.scores).any(axis=1), *map(is_missing, self.between.values())]
        return np.asarray(~np.logical_or.reduce(gaps))

    @property
    def groups(self) -> pd.Series[int]:
        """The number of each subject's between-subject cell."""
        return frame_of(self.between).groupby(list(self.between), observed=True).ngroup()

    @property
    def cell_names(self) -> list[str]:
        """The names of the columns of scores, such as "pre_left"."""
        names = [
            "_".join(own) for own in zip(*(k.labels() for k in self.within.values()), strict=True)
        ]
        names, taken = names or ["dv"], [self.id, *self.between]
        if len({*taken, *names}) == len(taken) + len(names):
            return names
        return make_names([*taken, *names], unique=True)[len(taken) :]

    def take(self, rows: Mask) -> Subjects:
        """Return some of the subjects."""
        between = {name: value[rows] for name, value in self.between.items()}
        return replace(self, ids=self.ids[rows], between=between, scores=self.scores[rows])

    def wide(self) -> pd.DataFrame:
        """Return a row for each subject, numbered as before any were left out."""
        scores = dict(zip(self.cell_names, self.scores.T.copy(), strict=True))
        return frame_of({self.id: self.ids, **self.between, **scores}).set_axis(self.ids.codes)

    def long(self) -> pd.DataFrame:
        """Return a row for each subject and cell."""
        subject, cell = np.indices(self.scores.shape).reshape(2, -1)
        of_subjects = {k: own[subject] for k, own in {self.id: self.ids, **self.between}.items()}
        of_cells = {name: own[cell] for name, own in self.within.items()}
        return frame_of({**of_subjects, **of_cells, self.response: self.scores.flatten()})


def frame_of(columns: Mapping[str, Value]) -> pd.DataFrame:
    """Return values as the columns of a new DataFrame."""
    return pd.DataFrame({name: coded_column(value) for name, value in columns.items()})


def coded_column(value: Value) -> Column:
    """Return a value as pandas would hold it; a factor keeps its coding."""
    if isinstance(value, Factor) and value.coding is not None:
        return with_coding(cast("pd.Categorical[object]", value.to_pandas()), value.coding)
    return to_column(value)


def vectors(data: Data, names: list[str]) -> dict[str, Value]:
    """Return some columns, each of which must have one role and one value in each row."""
    if repeated := {name: None for name in names if names.count(name) > 1}:
        raise ArgumentError(
            f"{quoted(repeated)} is given in two roles. A column can have only one."
        )
    columns = {name: data[name] for name in names}
    for name, value in columns.items():
        if isinstance(value, Matrix) or len(value) != len(columns[names[0]]):
            raise DataError(f"{name!r} must have one value for each of {names[0]!r}.")
    return columns


def cells_of(within: Mapping[str, Factor], rows: int) -> tuple[dict[str, Factor], Integers]:
    """Return the factors with a value for each cell, and the cell of each row."""
    cell = np.zeros(rows, dtype=np.intp)
    for name, factor in within.items():
        if is_missing(factor).any():
            raise DataError(f"The within-subject factor {name!r} has gaps. Drop those rows.")
        if len(factor.levels) < 2:
            raise DataError(f"The within-subject factor {name!r} needs at least two levels.")
        cell = cell * len(factor.levels) + factor.codes
    shape = [len(factor.levels) for factor in within.values()]
    if math.prod(shape) > rows or len(np.unique(cell)) < math.prod(shape):
        raise DataError(
            f"There are empty cells in the within-subject design: some combinations of "
            f"{quoted(within)} never occur. Cross them into one factor, or use mixed()."
        )
    codes = np.array(list(itertools.product(*map(range, shape))), dtype=np.intp)
    pairs = zip(within.items(), codes.T, strict=True)
    return {name: replace(factor, codes=own) for (name, factor), own in pairs}, cell


def straddling(ids: Factor, value: Value) -> list[str]:
    """Return the subjects that have several values of what should not vary within them."""
    pairs = pd.DataFrame({"id": ids.codes, "value": as_factor(value).codes}).drop_duplicates()
    known = pairs["id"][pairs["value"] >= 0]
    return [ids.levels[code] for code in np.unique(known[known.duplicated()])]


def of_each_subject(ids: Factor, name: str, value: Value) -> Value:
    """Return each subject's value of a variable, which is missing if any of its rows lacks it."""
    if several := straddling(ids, value):
        raise DataError(
            f"The subjects {quoted(several)} are in more than one between-subject condition of "
            f"{name!r}. If it varies within subjects, say so. If the ids are reused in each "
            "group, make them unique."
        )
    gaps_first = np.argsort(~is_missing(value), kind="stable")
    return value[gaps_first[np.unique(ids.codes[gaps_first], return_index=True)[1]]]


def aggregated(values: Floats, place: Integers, size: int, function: Aggregator) -> Floats:
    """Return a `function` of the values in each of `size` places."""
    counts = np.bincount(place, minlength=size)
    if function is np.mean:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.bincount(place, values, size) / counts)
    groups = np.split(values[np.argsort(place, kind="stable")], np.cumsum(counts)[:-1])
    empty = np.nan if counts.all() else _of_nothing(function)
    return np.array(
        [_one_number(function(pd.Series(own))) if len(own) else empty for own in groups]
    )


def _one_number(result: object) -> float:
    values = np.ravel(np.asarray(result))
    if len(values) != 1 or values.dtype.kind not in "biuf":
        raise ArgumentError(f"fun_aggregate must return one number, not {result!r}.")
    return float(values[0])


def _of_nothing(function: Aggregator) -> float:
    """Return the score of a cell without rows. As in R, a sum or a count makes it 0."""
    try:
        with warnings.catch_warnings(action="ignore"):
            score = _one_number(function(pd.Series(np.empty(0))))
    except (ArithmeticError, LookupError, ValueError):
        return np.nan
    if not math.isfinite(score):
        return np.nan
    warn(f"Some subjects have no row in some cells. As in R, fun_aggregate scores those {score:g}.")
    return score
