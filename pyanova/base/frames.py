"""R's data frame functions, where pandas would give another answer."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pyanova.annotations import CodingLike, Vector
from pyanova.arguments import as_list, public
from pyanova.base.by_position import makes_r_frame, unlabelled
from pyanova.base.vectors import positions
from pyanova.design import data
from pyanova.design.codings import completed, resolve_coding
from pyanova.design.factors import factor, levels
from pyanova.display.labels import label_of
from pyanova.errors import DataError
from pyanova.syntax.operators import KEYWORDS, NAMED_CONSTANTS


@public
def make_names(names: Iterable[str], unique: bool = False) -> list[str]:
    """Turn text into the names that R's readers give to columns.

    >>> make_names(["dry mass (g)", "1st", "x", "x"], unique=True)
    ['dry.mass..g.', 'X1st', 'x', 'x.1']
    """
    given, made = as_list(names), []
    for name in given:
        start = "" if re.match(r"[^\W\d_]|\.(?![0-9])", name) else "X"
        reserved = name in KEYWORDS or name in NAMED_CONSTANTS or name in ("next", "break")
        made.append(start + re.sub(r"[^\w.]", ".", name) + ("." if reserved else ""))
    if unique:
        taken, seen = set(made), set()
        for i in sorted(range(len(made)), key=lambda i: made[i] != given[i]):
            if made[i] in seen:
                numbered = (f"{made[i]}.{n}" for n in range(1, len(made) + 1))
                made[i] = next(name for name in numbered if name not in taken)
                taken.add(made[i])
            seen.add(made[i])
    return made


@public
@makes_r_frame
def data_frame(
    *tables: Any,
    stringsAsFactors: bool = False,
    **columns: Any,
) -> pd.DataFrame:
    """Put tables and columns side by side, by position, recycling the shorter ones.

    >>> data_frame(g=["a", "b"], y=[1, 2, 3, 4])["g"].tolist()
    ['a', 'b', 'a', 'b']
    """
    parts = [pd.DataFrame(table) for table in tables]
    for name, column in columns.items():
        if np.ndim(column) == 2:
            table = pd.DataFrame(column)
            single = table.shape[1] == 1
            parts.append(table.set_axis([name], axis=1) if single else table.add_prefix(f"{name}."))
        else:
            parts.append(pd.Series(column if np.ndim(column) else [column]).to_frame(name))
    lengths = sorted(set(map(len, parts)))
    length = max(lengths, default=0)
    if any(length % (own or length + 1) for own in lengths):
        raise DataError(f"The columns have differing numbers of rows: {lengths}.")
    plain = pd.RangeIndex(length)
    index = next((p.index for p in parts if len(p) == length and not p.index.equals(plain)), plain)
    stretched = [part.iloc[np.arange(length) % max(len(part), 1)].set_axis(index) for part in parts]
    result = pd.concat(stretched, axis=1) if parts else pd.DataFrame()
    return strings_as_factors(result) if stringsAsFactors else result


def strings_as_factors(table: pd.DataFrame) -> pd.DataFrame:
    """Return a frame with its text columns made factors."""
    texts = [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]
    return table.assign(**{str(name): factor(table[name]) for name in texts})


@public
@makes_r_frame
def bind_rows(*tables: pd.DataFrame | None) -> pd.DataFrame:
    """Stack frames as R's ``rbind`` does, keeping factors and joining their levels.

    >>> one, two = (pd.DataFrame({"g": pd.Categorical([k])}) for k in "ba")
    >>> list(bind_rows(one, two)["g"].cat.categories)
    ['b', 'a']
    """
    parts = [table for table in tables if table is not None and np.size(table)]
    if not all(isinstance(part, pd.DataFrame) for part in parts):
        raise DataError("bind_rows() stacks data frames, and was given something else.")
    result: pd.DataFrame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    for name in parts[0].select_dtypes("category") if parts else ():
        order = dict.fromkeys(k for part in parts if name in part for k in levels(part[name]))
        labels = result[name].astype(object).map(label_of, na_action="ignore")
        result[name] = pd.Categorical(labels, list(order), ordered=parts[0][name].cat.ordered)
    return result


@public
def columns_of(table: pd.DataFrame, index: Vector) -> pd.Series | pd.DataFrame:
    """Do as R's ``table[, index]`` for names or positions from 1; one column gives a Series.

    >>> columns_of(pd.DataFrame({"a": [1], "b": [2]}), 2).tolist()
    [2]
    """
    wanted = as_list(index)
    by_name = all(isinstance(item, str) for item in wanted)
    chosen = table[wanted] if by_name else table.iloc[:, positions(wanted, table.shape[1])]
    return chosen.iloc[:, 0] if chosen.shape[1] == 1 else chosen


@public
def contrasts_for(x: Vector, coding: CodingLike) -> str | pd.DataFrame:
    """Return the coding that R's ``contrasts(x) <- coding`` sets, with missing columns added.

    >>> contrasts_for(["a", "b", "c"], [1, -1, 0]).shape
    (3, 2)
    """
    if isinstance(coding, str):
        return coding
    own = levels(x)
    given = resolve_coding(unlabelled(coding), own, "the factor")
    matrix, suffixes = completed(given, "the factor")
    return pd.DataFrame(matrix, own, list(suffixes))


@public
def renumbered(x: pd.DataFrame) -> pd.DataFrame:
    """Number the rows anew, as dplyr's verbs do, unless they have names.

    >>> renumbered(pd.DataFrame({"y": [5, 6]}, [7, 3])).index.tolist()
    [0, 1]
    """
    return x.copy() if x.index.inferred_type == "string" else x.reset_index(drop=True)


@public
def row_names(x: pd.Series | pd.DataFrame) -> list[str]:
    """Return the labels of the rows as R has them, numbered from 1 if they have no names.

    >>> row_names(pd.Series([5, 6]))
    ['1', '2']
    """
    return data.row_names(x.index)


@public
def factor_levels(x: Vector) -> list[str] | None:
    """Return the levels of a factor. As in R, anything else has none.

    >>> factor_levels(pd.Categorical([2, 1])), factor_levels(["a"])
    (['1', '2'], None)
    """
    return levels(x) if isinstance(getattr(x, "dtype", None), pd.CategoricalDtype) else None
