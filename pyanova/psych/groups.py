"""``describeBy``: the description of each variable within groups."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike, FormulaText
from pyanova.arguments import as_list, count, flag, public, reject_unknown, warn_unused
from pyanova.base.by_position import makes_r_frame
from pyanova.base.splitting import as_table, column_of
from pyanova.design.data import to_value
from pyanova.design.formula import parse_formula
from pyanova.design.values import as_factor
from pyanova.display.numbers import r_round
from pyanova.display.results import Parts, Result, arrays_of, lines_of, row_names_of
from pyanova.errors import ArgumentError, DataError, FormulaError
from pyanova.inputs import paired
from pyanova.psych.variables import (
    VariableDescriptions,
    Variables,
    as_variables,
    codes_of,
    describe,
)
from pyanova.settings import OPTIONS
from pyanova.syntax.nodes import Call, variable_names, walk

Grouping: TypeAlias = str | ArrayLike | Sequence[ArrayLike] | Mapping[str, ArrayLike] | pd.DataFrame


class DescribeSettings(TypedDict, total=False):
    """What `describeBy` passes on to `describe`."""

    na_rm: bool
    interp: bool
    skew: bool
    ranges: bool
    trim: float
    check: bool
    fast: bool | None
    quant: ArrayLike | None
    IQR: bool
    omit: bool


@dataclass(frozen=True, eq=False, repr=False)
class GroupDescriptions(Parts, Result):
    """The description of each group, such as ``result["a"]`` or ``result["a:x"]``, or None."""

    _headings: tuple[tuple[str, ...], ...] = ()

    if TYPE_CHECKING:

        def __getitem__(self, key: str | int) -> VariableDescriptions | None: ...

    def _lines(self) -> list[str]:
        lines, rule = ["", " Descriptive statistics by group "], "-" * int(0.75 * OPTIONS["width"])
        for heading, part in zip(self._headings, self._parts.values(), strict=True):
            lines += [*heading, *(["NULL"] if part is None else lines_of(part)), f"{rule} "]
        return lines[:-1]


def _of_formula(formula: str, data: object) -> tuple[pd.DataFrame, list[tuple[str, object]]]:
    parsed, table = parse_formula(formula), as_table(data)
    sides = [side for side in (parsed.left, parsed.right) if side is not None]
    calls = {part.name for side in sides for part in walk(side) if isinstance(part, Call)}
    if len(sides) < 2 or calls - {"+", "*", ":"} or not all(map(variable_names, sides)):
        raise FormulaError('The formula must name columns, as in "y + z ~ A + B".')
    responses, groups = ([(k, column_of(table, k)) for k in variable_names(side)] for side in sides)
    return pd.DataFrame({name: own.array for name, own in responses}, table.index), list(groups)


def _labelled_groups(group: object, table: pd.DataFrame) -> list[tuple[str, object]]:
    """Return the grouping variables, each with what R calls it in a heading."""
    if isinstance(group, Mapping | pd.DataFrame):
        return [(str(name), own) for name, own in group.items()]
    if isinstance(group, str | list | tuple) and (items := as_list(group)):
        if all(np.ndim(item) == 1 for item in items):
            return [("", item) for item in items]
        are_names = len(items) != len(table) and set(items) <= set(table.columns)
        if isinstance(group, str) or are_names:
            return [(name, column_of(table, name)) for name in items]
    return [("group", group)]


def _stacked(
    parts: Sequence[VariableDescriptions | None], cells: Sequence[tuple[str, ...]], digits: int
) -> pd.DataFrame:
    """Return a row for each variable and group, with the groups changing fastest."""
    model = next(part for part in parts if part is not None)
    rows: dict[tuple[str, int], dict[str, object]] = {}
    for place, variable in enumerate(row_names_of(model)):
        for order, (part, cell) in enumerate(zip(parts, cells, strict=True), 1):
            numbers = dict.fromkeys(model, np.nan)
            if part is not None:
                numbers = {name: float(own[place]) for name, own in arrays_of(part).items()}
            rows[variable, order] = {
                "item": str(len(rows) + 1),
                **{f"group{k}": level for k, level in enumerate(cell, 1)},
                **{name: r_round(value, digits) for name, value in numbers.items()},
            }
    return pd.DataFrame(list(rows.values()), [f"{variable}{order}" for variable, order in rows])


@overload
def describeBy(
    x: Variables | FormulaText,
    group: Grouping | None = None,
    mat: Literal[False] = False,
    type: Literal[1, 2, 3] = 3,
    digits: int = 15,
    data: DataLike | None = None,
    **settings: Unpack[DescribeSettings],
) -> GroupDescriptions: ...
@overload
def describeBy(
    x: Variables | FormulaText,
    group: Grouping | None = None,
    *,
    mat: Literal[True],
    type: Literal[1, 2, 3] = 3,
    digits: int = 15,
    data: DataLike | None = None,
    **settings: Unpack[DescribeSettings],
) -> pd.DataFrame: ...
@public
@makes_r_frame
def describeBy(
    x: Variables | FormulaText,
    group: Grouping | None = None,
    mat: bool = False,
    type: Literal[1, 2, 3] = 3,
    digits: int = 15,
    data: DataLike | None = None,
    **settings: Unpack[DescribeSettings],
) -> GroupDescriptions | pd.DataFrame:
    """Do as `describe` in each group. With `mat`, give one frame that is rounded to `digits`.

    `group` is a vector, a list, dict or frame of vectors, or names of columns of `x`. Or give
    ``"y + z ~ A + B"`` and `data`.

    >>> describeBy([1, 3, 4, 8], list("aabb"), mat=True)["mean"].tolist()
    [2.0, 6.0]
    """
    reject_unknown("describeBy", settings, DescribeSettings.__annotations__)
    if isinstance(x, str) == (data is None) or isinstance(x, str) != (group is None):
        raise ArgumentError("Give x and group, or a formula and data=. Or else use describe().")
    if isinstance(x, str):
        table, groups = _of_formula(x, data)
    else:
        table = as_variables(x)[0]
        groups = _labelled_groups(group, table)
    has_labels = isinstance(x, str | pd.Series | pd.DataFrame)
    given = {f"group {k}": own for k, (_, own) in enumerate(groups, 1)}
    vectors = paired({"x": table if has_labels else None, **given})[1:]
    factors = [as_factor(to_value(own, "group")) for own in vectors]
    if not factors or any(len(own) != len(table) for own in factors):
        raise DataError(f"Each group needs a value for each of the {len(table)} rows.")
    if settings.get("omit"):
        warn_unused("describeBy", ["omit"], "Leave those columns out of x.")
    numbers = pd.DataFrame({name: codes_of(table[name]) for name in table.columns})

    cells, parts = [], []
    for slowest_first in itertools.product(*(range(len(own.levels)) for own in factors[::-1])):
        pairs = list(zip(factors, slowest_first[::-1], strict=True))
        rows = np.logical_and.reduce([own.codes == code for own, code in pairs])
        cells.append(tuple(own.levels[code] for own, code in pairs))
        parts.append(describe(numbers[rows], type=type, **settings) if rows.any() else None)
    if all(part is None for part in parts):
        raise DataError("No row belongs to a group.")
    if flag("mat", mat):
        return _stacked(parts, cells, count("digits", digits))
    if digits != 15:
        warn_unused("describeBy", ["digits"], "It is for mat=True.")
    if len(set(keys := list(map(":".join, cells)))) < len(cells):
        raise DataError("Levels with colons give two groups one name. Pass mat=True.")
    labels = [label for label, _ in groups]
    headings = (tuple(map("{}: {}".format, labels, cell)) for cell in cells)
    return GroupDescriptions(dict(zip(keys, parts, strict=True)), tuple(headings))
