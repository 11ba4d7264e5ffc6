"""``update`` of a grid: changing how it is summarised, labelled or grouped."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import (
    as_list,
    choose,
    count,
    flag,
    method,
    number,
    probability,
    reject_unknown,
)
from pyanova.core.transformations import as_transformation, rescaled
from pyanova.distributions.p_values import P_ADJUST_METHODS
from pyanova.errors import ArgumentError, quoted
from pyanova.inputs import in_order_of, to_numbers
from pyanova.means.grids.grid import EmmGrid, Grid
from pyanova.means.grids.layout import Layout, as_levels
from pyanova.means.grids.nesting import occurring_rows, parse_nesting
from pyanova.means.grids.submodels import with_submodel

ADJUSTMENTS = ("tukey", "scheffe", "sidak", "dunnettx", "mvt", *P_ADJUST_METHODS)
_SIDES = {
    **dict.fromkeys(("-1", "-", "<", "left", "nonsuperiority"), -1),
    **dict.fromkeys(("1", "+", ">", "right", "noninferiority"), 1),
    **dict.fromkeys(("0", "2", "!=", "=", "two-sided", "both", "equivalence"), 0),
}


def adjustment_name(given: object, choices: tuple[str, ...] = ADJUSTMENTS) -> str:
    """Return the adjustment that `given` names or abbreviates, in any case of letters."""
    folded = {name.lower(): name for name in choices}
    spelling = given.lower() if isinstance(given, str) else given
    return folded[choose("adjust", spelling, list(folded))]


def _infer(given: object) -> tuple[bool, bool]:
    flags = [flag("infer", value) for value in as_list(given)]
    if len(flags) not in (1, 2):
        raise ArgumentError("infer takes one or two bools: for intervals, and for tests.")
    return flags[0], flags[-1]


def _side(given: object) -> int:
    name = given if isinstance(given, str) else f"{number('side', given):g}"
    return _SIDES[choose("side", name, list(_SIDES))]


def _type(given: object) -> str:
    kinds = ["link", "lp", "linear.predictor", "response", "mu", "unlink"]
    kind = choose("type", given, kinds)
    return "link" if kind in kinds[:3] else kind


def _positive(name: str, given: object, *, or_zero: bool = False) -> float:
    if (value := number(name, given)) < 0 or not (given or or_zero):
        raise ArgumentError(f"{name} must be positive, not {given!r}.")
    return value


def _calc(given: object) -> dict[str, str]:
    if not isinstance(given, Mapping) or not all(isinstance(v, str) for v in given.values()):
        raise ArgumentError('calc must be a dict of R expressions, such as {"n": "~ .wgt."}.')
    return {name: code.strip().removeprefix("~") for name, code in given.items()}


INFERENCE_CHECKS: dict[str, Callable[[object], object]] = {
    "infer": _infer,
    "level": lambda given: probability("level", given),
    "adjust": adjustment_name,
    "cross_adjust": lambda given: adjustment_name(given, ("sidak", *P_ADJUST_METHODS)),
    "scheffe_rank": lambda given: count("scheffe_rank", given, 1),
    "type": _type,
    "df": lambda given: math.nan if given != given else _positive("df", given),
    "calc": _calc,
    "null": lambda given: tuple(number("null", value) for value in as_list(given)),
    "delta": lambda given: _positive("delta", given, or_zero=True),
    "side": _side,
    "bias_adjust": lambda given: flag("bias_adjust", given),
    "sigma": lambda given: tuple(_positive("sigma", v, or_zero=True) for v in as_list(given)),
}


def _set_by(grid: Grid, given: object) -> Grid:
    return replace(grid, by=tuple(grid.layout.known(as_list(given))))


def _set_levels(grid: Grid, given: object) -> Grid:
    if not isinstance(given, Mapping):
        raise ArgumentError("levels must be a dict of the new variables and their levels.")
    levels = {name: as_levels(as_list(values)) for name, values in given.items()}
    old = grid.layout
    if list(map(len, levels.values())) == list(map(len, old.levels.values())):
        names = dict(zip(old.names, levels, strict=True))
        layout = Layout(levels, {names[k]: codes for k, codes in old.codes.items()}, len(old))
        nesting = {names[k]: tuple(names[n] for n in outer) for k, outer in grid.nesting.items()}
    elif len(layout := Layout.crossing(levels)) == len(grid):
        nesting = {}
    else:
        size = len(layout)
        raise ArgumentError(f"The levels combine into {size} rows; the grid has {len(grid)}.")
    return replace(
        grid,
        layout=layout,
        by=(),
        nesting=nesting,
        predicted={},
        model=None,
        inference=replace(grid.inference, adjust="none"),
        meaning=replace(grid.meaning, averaged_over=(), pairs_by=None),
    )


def _set_nesting(grid: Grid, given: object) -> Grid:
    nesting = parse_nesting(given, grid.layout)
    rows = np.flatnonzero(occurring_rows(grid.layout, grid.counts, nesting))
    return replace(grid.take(rows), nesting=nesting)


def _rescale(grid: Grid, multiple: float, offset: float) -> Grid:
    if grid.scale.transformation is None:
        raise ArgumentError("tran_mult and tran_offset need a transformation, given as tran=.")
    return _set_scale(grid, transformation=rescaled(grid.scale.transformation, multiple, offset))


def _set_scale(grid: Grid, **changes: Any) -> Grid:
    return replace(grid, scale=replace(grid.scale, **changes))


def _set_meaning(grid: Grid, **changes: Any) -> Grid:
    return replace(grid, meaning=replace(grid.meaning, **changes))


# In the order in which they apply.
_CHANGES: dict[str, Callable[[Grid, object], Grid]] = {
    "submodel": with_submodel,
    "levels": _set_levels,
    "nesting": _set_nesting,
    "by": _set_by,
    "by_vars": _set_by,
    "tran": lambda grid, given: _set_scale(grid, transformation=as_transformation(given)),
    "tran2": lambda grid, given: _set_scale(grid, second=as_transformation(given)),
    "tran_offset": lambda grid, given: _rescale(grid, 1, number("tran_offset", given)),
    "tran_mult": lambda grid, given: _rescale(grid, number("tran_mult", given), 0),
    "inv_lbl": lambda grid, given: _set_scale(grid, label=str(given)),
    "estName": lambda grid, given: _set_meaning(grid, name=str(given)),
    "methDesc": lambda grid, given: _set_meaning(grid, description=str(given)),
    "avgd_over": lambda grid, given: _set_meaning(grid, averaged_over=tuple(as_list(given))),
    "initMesg": lambda grid, given: _set_meaning(grid, notes=tuple(as_list(given))),
}
SETTINGS = (*INFERENCE_CHECKS, "predict_type", *_CHANGES)


def _by_label(grid: Grid, argument: str, given: object) -> object:
    """Match values to the rows of a grid, or to those of each by group, by their labels."""
    layout = grid.layout
    if isinstance(given, pd.Series) and len(given) == 1:
        return given
    if isinstance(given, pd.Series) and given.index.sort_values().equals(pd.RangeIndex(len(grid))):
        if not layout.is_numeric(layout.names[0]):  # a column of the grid's own table
            return given.sort_index()
    names = layout.names if len(pd.Series(given)) == len(grid) else layout.others(grid.by)
    labels = layout.row_labels(names)
    distinct = list(dict.fromkeys(labels))
    values = to_numbers(argument, in_order_of(argument, given, distinct, factors=names))
    if len(values) != len(distinct):
        raise ArgumentError(f"{argument} needs one value, or one for each of {quoted(distinct)}.")
    return values[pd.Index(distinct).get_indexer(pd.Index(labels))]


def updated(grid: Grid, caller: str = "update", /, **settings: object) -> Grid:
    """Return the grid with other settings; None resets one to its default."""
    if not settings:
        return grid
    reject_unknown(caller, settings, SETTINGS)
    if "predict_type" in settings:
        settings["type"] = settings.pop("predict_type")
    for name, change in _CHANGES.items():
        if name in settings:
            grid = change(grid, settings[name])
    for name in ("null", "sigma"):
        if isinstance(settings.get(name), Mapping | pd.Series):
            settings[name] = _by_label(grid, name, settings[name])
    defaults = type(grid.inference)()
    inference: dict[str, Any] = {
        name: getattr(defaults, name) if value is None else INFERENCE_CHECKS[name](value)
        for name, value in settings.items()
        if name in INFERENCE_CHECKS
    }
    return replace(grid, inference=replace(grid.inference, **inference)) if inference else grid


@method(generics.update, EmmGrid)
def _update(object: Grid, **settings: object) -> Grid:
    return updated(object, **settings)
