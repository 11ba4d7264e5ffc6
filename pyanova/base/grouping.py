"""Summaries by group, with R's order of groups and R's shape of result."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyanova.annotations import Column, Names, Vector
from pyanova.arguments import as_list, public
from pyanova.arrays import Array, Integers
from pyanova.base.by_position import makes_r_frame
from pyanova.classical.groups import formula_frame
from pyanova.design.data import to_column
from pyanova.design.factors import as_factor
from pyanova.design.values import Matrix
from pyanova.errors import UnsupportedError
from pyanova.syntax.deparse import deparse_bare

Groups: TypeAlias = Vector | Mapping[Any, Vector] | pd.DataFrame
"""A factor, or a list, dict or frame of them."""


def _factors(index: Groups) -> list[pd.Categorical]:
    if isinstance(index, Mapping | pd.DataFrame):
        columns: list[Vector] = [index[key] for key in index]
    else:
        columns = index if isinstance(index, list) and np.ndim(index[0]) else [index]
    return [pd.Categorical(as_factor(column)) for column in columns]


@public
def tapply(
    X: Vector, INDEX: Groups, FUN: Callable[[pd.Series], object]
) -> pd.Series | pd.DataFrame | dict[str, object]:
    """Apply a function by level: a Series for one factor, and a DataFrame for a list of two.

    >>> tapply([1, 2, 6], ["b", "a", "b"], np.mean).to_dict()
    {'a': 2.0, 'b': 3.5}
    """
    values, factors, results = pd.Series(X), _factors(INDEX), []
    for codes in itertools.product(*(range(len(f.categories)) for f in factors)):
        own = values[np.all([f.codes == k for f, k in zip(factors, codes, strict=True)], axis=0)]
        results.append(FUN(own) if len(own) else np.nan)
    levels = [list(f.categories) for f in factors]
    if len(levels) == 1:
        if all(map(np.isscalar, results)):
            return pd.Series(results, levels[0])
        return dict(zip(levels[0], results, strict=True))
    flat = pd.Series(results, pd.MultiIndex.from_product(levels))
    if len(levels) == 2:
        return pd.DataFrame(flat.to_numpy().reshape(len(levels[0]), -1), levels[0], levels[1])
    return flat.iloc[np.arange(len(flat)).reshape(list(map(len, levels))).ravel("F")]


@public
def table(
    *factors: pd.Series | Column | Sequence[object] | pd.DataFrame,
) -> pd.Series | pd.DataFrame:
    """Count the rows at each combination of levels, empty ones too.

    >>> table(["a", "a", "b"], ["x", "y", "y"]).to_numpy().tolist()
    [[1, 1], [0, 1]]
    """
    index = factors[0] if isinstance(factors[0], pd.DataFrame) else list(factors)
    counts = tapply(np.zeros(len(factors[0])), index, len)
    assert not isinstance(counts, dict)
    return counts.fillna(0).astype(int)


@public
@makes_r_frame
def aggregate(x: Vector | pd.DataFrame, by: Any, FUN: Callable[[pd.Series], Any]) -> pd.DataFrame:
    """Summarise by group: ``(formula, data, FUN)``, or ``(values, list of factors, FUN)``.

    >>> aggregate("y ~ g", {"y": [1, 2, 6], "g": list("bab")}, np.mean).to_dict("list")
    {'g': ['a', 'b'], 'y': [2.0, 3.5]}
    """
    if isinstance(x, str):
        frame = formula_frame(x, by, None, None)
        labels = {k: deparse_bare(node) for k, node in frame.terms.variables.items()}
        (name, y), *others = ((labels[k], value) for k, value in frame.variables.items())
        by = {key: to_column(value) for key, value in others}
        if isinstance(y, Matrix):
            x = pd.DataFrame(y.values, columns=list(y.names))
        else:
            x = pd.DataFrame({name: to_column(y)})
    values = x if isinstance(x, pd.DataFrame) else pd.DataFrame({"x": pd.Series(x).values})
    named = by if hasattr(by, "keys") else {f"Group.{i}": k for i, k in enumerate(by, 1)}
    keys = pd.DataFrame({name: pd.Series(named[name]).values for name in named})
    codes = np.array([own.codes for own in _factors(keys)])
    complete = np.flatnonzero((codes >= 0).all(axis=0))
    groups = _runs(complete[np.lexsort(codes[:, complete])], codes)
    result = keys.iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    for name in map(str, values):
        summaries = [FUN(values[name].iloc[rows]) for rows in groups]
        if np.ndim(summaries[0]) or isinstance(summaries[0], Mapping):
            several = pd.DataFrame(summaries).add_prefix(f"{name}.")
            result = result.join(several.set_axis(result.index))
        else:
            result[name] = summaries
    return result


def _runs(order: Integers, codes: Array) -> list[Integers]:
    changes = (np.diff(codes[:, order], axis=1) != 0).any(axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _groups(data: pd.DataFrame, by: Sequence[str]) -> list[Integers]:
    """Return the rows of each group in dplyr's order: text by code point, and missing last."""
    ranks = [pd.factorize(data[name], sort=True)[0] % (len(data) + 1) for name in by]
    codes = np.array(ranks) if ranks else np.zeros((1, len(data)))
    return _runs(np.lexsort(codes[::-1]), codes)


class _GroupView(dict[str, Any]):
    """A group's columns, with the summaries made so far in front of them."""

    def __init__(self, rows: pd.DataFrame) -> None:
        super().__init__({str(name): column for name, column in rows.items()})
        self.index = rows.index


@public
@makes_r_frame
def summarise(
    data: pd.DataFrame, by: Names = (), /, **summaries: Callable[[_GroupView], Vector]
) -> pd.DataFrame:
    """Give a row for each group, as dplyr does. A summary may use those before it.

    >>> rows = pd.DataFrame({"y": [1, 2, 6], "g": list("bab")})
    >>> both = summarise(rows, ["g"], top=lambda d: d["y"].max(), twice=lambda d: 2 * d["top"])
    >>> both.values.tolist()
    [['a', 2, 4], ['b', 6, 12]]
    """
    groups, results = _groups(data, as_list(by)), []
    for rows in groups:
        view = _GroupView(data.iloc[rows])
        for name, function in summaries.items():
            value = function(view)
            if np.size(value) != 1:
                raise UnsupportedError(f"The summary {name} is not one value for each group.")
            view[name] = np.ravel(value)[0]
        results.append({name: view[name] for name in summaries})
    keys = data[as_list(by)].iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    return keys.join(pd.DataFrame(results))


@public
def mutate_by(
    data: pd.DataFrame,
    by: Names,
    /,
    **columns: Callable[[pd.DataFrame], pd.Series | Column | str | float],
) -> pd.DataFrame:
    """Do as ``DataFrame.assign`` within each group.

    >>> rows = pd.DataFrame({"y": [1, 2, 6], "g": list("bab")})
    >>> mutate_by(rows, ["g"], top=lambda d: d["y"].max())["top"].tolist()
    [6, 2, 6]
    """
    groups = _groups(data, as_list(by))
    joined: pd.DataFrame = pd.concat([data.iloc[rows].assign(**columns) for rows in groups])
    return joined.take(np.argsort(np.concatenate(groups)))
