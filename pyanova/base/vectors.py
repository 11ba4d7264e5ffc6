"""R's vector functions, where NumPy and pandas would give another answer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar, cast

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from pyanova.annotations import Column, Elementwise, SizedVector, Vector
from pyanova.arguments import as_list, public
from pyanova.arrays import Array, Integers, Mask
from pyanova.design.data import row_names, to_column, to_value
from pyanova.design.evaluation import run
from pyanova.design.functions.registry import Dots
from pyanova.design.functions.vectors import selected_rows
from pyanova.design.values import Factor, Value, as_factor, as_numbers
from pyanova.display.labels import label_of
from pyanova.display.numbers import format_number
from pyanova.errors import ArgumentError, suggest, warn
from pyanova.inputs import labelled_like

Rounded = TypeVar("Rounded", float, Array, pd.Series, pd.DataFrame)


def _like(source: Vector, result: Value) -> Elementwise:
    """Return a Series if `source` is one, and a single value if it is one."""
    column = to_column(result)
    return column[0] if np.ndim(source) == 0 and len(column) == 1 else labelled_like(source, column)


def _dots(values: Iterable[object]) -> Dots:
    return [("", to_value(value, "An argument")) for value in values if value is not None]


@public
def concatenate(*values: Vector | None) -> Column:
    """Join values and vectors into one, as R's ``c`` does.

    >>> concatenate(1, [2, 3]).tolist(), concatenate(1, "a").tolist()
    ([1.0, 2.0, 3.0], ['1', 'a'])
    """
    return to_column(run("c", _dots(values)))


@public
def is_in(x: Vector, table: Vector) -> Elementwise:
    """Do as R's ``%in%``, for which the level "1" matches the number 1.

    >>> is_in(pd.Categorical(["1", "2"]), [1]).tolist()
    [True, False]
    """
    return _like(x, run("%in%", x=x, table=table))


@public
def as_numeric(x: Vector) -> Elementwise:
    """Do as R's ``as.numeric``: text is read as numbers, and a factor gives its codes from 1.

    >>> as_numeric(pd.Categorical(["10", "20"])).tolist()
    [1.0, 2.0]
    """
    return _like(x, run("as.numeric", x=x))


@public
def rounded(x: Rounded, digits: int) -> Rounded:
    """Do as R's ``round``, for a number, a vector, a matrix or the numbers of a frame.

    >>> rounded([10.95, 0.25], 1).tolist(), np.round([10.95, 0.25], 1).tolist()
    ([10.9, 0.2], [11.0, 0.2])
    """
    if isinstance(x, pd.DataFrame):
        table = x.copy()
        for place, (_, column) in enumerate(x.items()):
            if column.dtype.kind in "fiu":
                table.isetitem(place, rounded(column, digits).to_numpy())
        return table
    values = as_numbers(run("round", x=np.ravel(x), digits=digits)).reshape(np.shape(x))
    return cast(Rounded, labelled_like(x, values) if values.ndim == 1 else values[()])


@public
def as_character(x: Vector) -> Elementwise:
    """Do as R's ``as.character``.

    >>> as_character([1.0, 2.5]).tolist()
    ['1', '2.5']
    """
    return _like(x, run("as.character", x=x))


@public
def paste(*values: Vector, sep: str = " ", collapse: str | None = None) -> Elementwise:
    """Join vectors element by element into text, recycling the shorter ones.

    >>> paste("T", [1, 2], sep="").tolist(), paste(["a", "b"], collapse="+")
    (['T1', 'T2'], 'a+b')
    """
    longest = max(values, key=np.size)
    dots = [(k, v[np.arange(np.size(longest)) % len(v)]) for k, v in _dots(values) if len(v)]
    joined = _like(longest, run("paste", dots, sep=sep))
    return joined if collapse is None else collapse.join(as_list(joined))


@public
def cut(
    x: Vector,
    breaks: Vector,
    labels: Vector | None = None,
    include_lowest: bool = False,
    right: bool = True,
    dig_lab: int = 3,
    ordered_result: bool = False,
) -> Elementwise:
    """Divide numbers into intervals, labelled as in R.

    >>> list(cut([1, 5], [0, 2, 10]))
    ['(0,2]', '(2,10]']
    """
    return _like(x, run("cut", **locals()))


@public
def rep(x: Vector, times: Vector = 1, length_out: int | None = None, each: int = 1) -> Column:
    """Repeat a vector, or each of its elements.

    >>> rep(["a", "b"], each=2, times=2).tolist()
    ['a', 'a', 'b', 'b', 'a', 'a', 'b', 'b']
    """
    values = to_value(x, "x")
    rows = np.repeat(np.arange(len(values)), int(each))
    counts = np.asarray(times).astype(int).ravel()
    if length_out is not None:
        rows = np.resize(rows, int(length_out))
    else:
        rows = np.tile(rows, counts[0]) if len(counts) == 1 else np.repeat(rows, counts)
    return to_column(values[rows])


@public
def seq(
    from_: float = 1,
    to: float | None = None,
    by: float | None = None,
    length_out: int | None = None,
) -> Array:
    """Return a regular sequence that includes both ends.

    >>> seq(0, 1, by=0.5).tolist(), seq(3, 1).tolist()
    ([0.0, 0.5, 1.0], [3, 2, 1])
    """
    if length_out is not None and to is not None:
        return np.linspace(from_, to, int(length_out))
    if length_out is not None:
        return from_ + (1 if by is None else by) * np.arange(int(length_out))
    from_, to = (1, from_) if to is None else (from_, to)
    by = (1 if to >= from_ else -1) if by is None else by
    if not by or (to - from_) / by < 0:
        raise ArgumentError("by has the wrong sign to lead from from_ to to.")
    return from_ + by * np.arange(math.floor((to - from_) / by + 1e-10) + 1)


def _places_of(wanted: Sequence[str], names: Sequence[str]) -> Integers:
    places = {name: place for place, name in reversed(list(enumerate(names)))}
    if unknown := [name for name in wanted if name not in places]:
        raise ArgumentError(f"Nothing is called {unknown[0]!r}. {suggest(unknown[0], names)}")
    return np.array([places[name] for name in wanted], dtype=np.intp)


@public
def positions(index: Vector, length: int | pd.Series | pd.DataFrame) -> Integers:
    """Turn an R index (from 1, negative to leave out, or logical) into positions from 0.

    In place of its `length`, give what is indexed, if the index may hold the names of its rows.

    >>> positions([-1, -3], 4).tolist()
    [1, 3]
    """
    selector = to_value(index, "The index")
    if isinstance(length, pd.Series | pd.DataFrame):
        if isinstance(selector, Factor) and selector.kind == "text":
            return _places_of(list(selector.labels()), row_names(length.index))
        length = len(length)
    if isinstance(selector, Factor) and selector.kind in ("factor", "ordered"):
        selector = selector.codes + 1  # a factor indexes by its codes
    return selected_rows(selector, length, "The index")[0] if len(selector) else np.empty(0, int)


@public
def logical(true: Vector, false: Vector) -> Mask | pd.arrays.BooleanArray:
    """Return a logical vector that is missing where neither mask holds.

    >>> logical([True, False, False], [False, True, False]).tolist()
    [True, False, <NA>]
    """
    truth, falsity = (
        pd.array(np.asarray(own, object), "boolean").to_numpy(bool, na_value=False)
        if isinstance(getattr(own, "dtype", None), pd.BooleanDtype)
        else np.asarray(own, dtype=bool)
        for own in (true, false)
    )
    unknown = ~truth & ~falsity
    return pd.arrays.BooleanArray(truth, unknown) if unknown.any() else truth


@public
def replace(x: Vector, index: Vector, values: Vector) -> pd.Series | Array | ExtensionArray:
    """Return a copy of `x` with some elements replaced, as R's ``x[index] <- values`` does.

    >>> replace([1, 2, 3], [1, 3], 0).tolist()
    [0, 2, 0]
    """
    column = x.copy() if isinstance(x, pd.Series) else pd.Series(x)
    wanted = as_list(index)
    if wanted and all(isinstance(item, str) for item in wanted):
        rows: Integers = column.index.get_indexer(pd.Index(wanted))
        if (rows < 0).any():
            raise ArgumentError(f"The vector has no elements named {wanted}.")
    else:
        if len(wanted) == 1 and not isinstance(wanted[0], bool) and wanted[0] > len(column):
            column = column.reset_index(drop=True).reindex(range(int(wanted[0])))
        rows = positions(index, len(column))
    new = np.resize(np.array(as_list(values) or [np.nan], dtype=object), len(rows))
    if isinstance(column.dtype, pd.CategoricalDtype):
        known = {label_of(level): level for level in column.dtype.categories}
        if any(not pd.isna(value) and label_of(value) not in known for value in new):
            warn("A value that is not a level of the factor was set to missing, as in R.")
        column.iloc[rows] = [known.get(label_of(value)) for value in new]
    else:
        cells = column.to_numpy(dtype=object, copy=True)
        cells[rows] = new
        if any(isinstance(cell, str) for cell in cells):
            cells = np.array([None if pd.isna(c) else label_of(c) for c in cells], dtype=object)
        column = pd.Series(cells, column.index, name=column.name).infer_objects()
    return column if isinstance(x, pd.Series) else column.values


@public
def set_levels(x: SizedVector, labels: Vector | Mapping[str, Vector]) -> SizedVector:
    """Rename a factor's levels, merging those given one label, as R's ``levels(x) <-`` does.

    >>> list(set_levels(pd.Categorical(["a", "b", "c"]), ["x", "x", "y"]))
    ['x', 'x', 'y']
    """
    factor = to_value(x, "x")
    if not isinstance(factor, Factor) or factor.kind not in ("factor", "ordered"):
        return x  # in R, levels on anything but a factor change nothing
    old = factor.levels
    if isinstance(labels, Mapping):
        new_of = {label_of(k): name for name, members in labels.items() for k in as_list(members)}
        names, order = [new_of.get(level) for level in old], list(labels)
    else:
        names = [None if pd.isna(label) else label_of(label) for label in as_list(labels)]
        order = list(dict.fromkeys(name for name in names if name is not None))
    if len(names) < len(old):
        raise ArgumentError(f"The factor has {len(old)} levels, but there are {len(names)} labels.")
    source = pd.Categorical(x)
    values = np.array([*names[: len(old)], None], dtype=object)[source.codes]
    return labelled_like(x, pd.Categorical(values, order, ordered=source.ordered))


@public
def ifelse(test: Vector, yes: Vector, no: Vector) -> Elementwise:
    """Choose element by element; where the test is missing, so is the result.

    >>> ifelse([True, False], "a", "b").tolist()
    ['a', 'b']
    """
    return _like(test, run("ifelse", test=test, yes=yes, no=no))


@public
def order(*keys: Vector, decreasing: bool | Sequence[bool] = False) -> Integers:
    """Return the positions, from 1, that sort by some keys; text by R's collation, gaps last.

    >>> order(["b", "A", "a"]).tolist()
    [3, 2, 1]
    """
    signs = np.where(np.resize(decreasing, len(keys)), -1, 1)
    codes = [as_factor(to_value(key, "A key")).codes.astype(float) for key in keys]
    ranks = [np.where(own < 0, np.inf, own * sign) for own, sign in zip(codes, signs, strict=True)]
    return np.lexsort(ranks[::-1]) + 1


@public
def quantile(
    x: Vector, probs: Vector = (0, 0.25, 0.5, 0.75, 1), na_rm: bool = False
) -> pd.Series[float]:
    """Return quantiles, named as in R.

    >>> quantile([1, 2, 4], 0.75).to_dict()
    {'75%': 3.0}
    """
    values, shares = pd.Series(x), as_list(probs)
    if values.hasnans and not na_rm:
        raise ArgumentError("There are missing values. To leave them out, set na_rm=True.")
    return values.quantile(shares).set_axis([f"{100 * share:g}%" for share in shares])


@public
def var(x: object, na_rm: bool = False) -> np.float64:
    """Return the variance, which as in R is exactly 0 for equal values.

    >>> var([0.1, 0.1, 0.1]).item()
    0.0
    """
    return np.float64(as_numbers(run("var", x=x, na_rm=na_rm))[0])


@public
def sd(x: object, na_rm: bool = False) -> np.float64:
    """Return the standard deviation, which as in R is exactly 0 for equal values.

    >>> sd([1, 3, 5, None], na_rm=True).item()
    2.0
    """
    return np.float64(np.sqrt(var(x, na_rm)))


@public
def cat(*values: object, sep: str = " ") -> None:
    """Write values as R's ``cat`` does, numbers to seven digits and no new line of its own.

    >>> cat("F =", 2 / 3, "\\n")
    F = 0.6666667
    """
    items = [item for value in values for item in as_list(value)]
    texts = [format_number(k) if isinstance(k, float) else label_of(k) for k in items]
    print(sep.join(texts), end="")
