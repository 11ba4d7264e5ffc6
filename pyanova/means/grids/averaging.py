"""Marginal means: averaging a grid's rows over the variables that are not asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyanova.arguments import choose
from pyanova.arrays import Floats, Integers
from pyanova.errors import ArgumentError, ModelError, quoted, warn
from pyanova.inputs import in_order_of, to_numbers
from pyanova.means.grids.grid import Grid
from pyanova.means.grids.layout import Layout
from pyanova.means.grids.nesting import occurring_rows, with_outer

WEIGHTINGS = ("equal", "proportional", "outer", "cells", "flat")


def average(grid: Grid, keep: Sequence[str], weights: object = None) -> Grid:
    """Return the means for each combination of `keep`, and of the factors they are nested in.

    Nested factors are averaged one by one, first the one that lies within the most others; crossed
    factors are averaged along with it.
    """
    keep = with_outer(keep, grid.nesting)
    while nested := [name for name in grid.nesting if name not in keep]:
        if not isinstance(weights, str | None):
            raise ArgumentError("Numeric weights cannot be used to average over a nested factor.")
        holders = [outer for name in nested for outer in grid.nesting[name]]
        inner = max(reversed(nested), key=lambda name: len(grid.nesting[name]))
        strata = [k for k in dict.fromkeys([*grid.nesting[inner], *nested]) if k != inner]
        kept = [k for k in dict.fromkeys([*keep, *holders, *nested]) if k != inner]
        means = _average(_occurring(grid, inner, strata), kept, weights, strata)
        grid = _with_empty_groups(means, grid.layout)
    return _average(grid, keep, weights, [])


def _occurring(grid: Grid, inner: str, strata: Sequence[str]) -> Grid:
    """Return the rows whose level of `inner` has data in its combination of the `strata`."""
    occurs = occurring_rows(grid.layout, grid.counts, {inner: tuple(strata)})
    if occurs.all():
        return grid
    others = [name for name in strata if name not in grid.nesting[inner]]
    warn(
        f"Some levels of {inner} have no data at some levels of {quoted(others)}. As in emmeans "
        "they are left out of the average there, so the means depend on the order of the terms. "
        "To average over all cells, give nesting=None."
    )
    return grid.take(np.flatnonzero(occurs))


def _with_empty_groups(means: Grid, source: Layout) -> Grid:
    """Add the groups that have no rows, and are not ruled out by nesting, as not estimable."""
    layout = means.layout
    every = Layout.crossing(layout.levels)
    possible = np.ones(len(every), dtype=bool)
    for name, outer in means.nesting.items():
        possible &= np.isin(every.cells([name, *outer]), source.cells([name, *outer]))
    if possible.sum() == len(means):
        return means
    return means.with_rows(every.select(rows=np.flatnonzero(possible)))


def _average(grid: Grid, keep: Sequence[str], weights: object, strata: Sequence[str]) -> Grid:
    layout = grid.layout
    over = layout.others(keep)
    target, first = layout.combinations(keep)
    if not strata:
        _check_regular(grid, over, len(first))
    shares = _weights(grid, target, keep, strata, weights)
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = shares / np.bincount(target, shares)[target]
    named = [name for name in over if len(layout.levels[name]) > 1]
    if strata:
        named = [k for k in named if len(layout.combinations([k, *keep])[1]) != len(first)]
        # R names a nested factor last if it has no two levels in the very first stratum.
        in_first = layout.cells(strata) == 0
        named.sort(key=lambda k: k in grid.nesting and len(set(layout.codes[k][in_first])) < 2)
    averaged_over = (*grid.meaning.averaged_over, *named)

    def summed(values: Floats) -> Floats:
        return np.bincount(target, values).astype(float)

    return replace(
        grid,
        layout=layout.select(keep, first),
        functions=grid.functions.summed(target, shares, len(first)),
        offset=None if grid.offset is None else summed(shares * grid.offset),
        counts=None if grid.counts is None else summed(grid.counts),
        nesting={name: outer for name, outer in grid.nesting.items() if name in keep},
        predicted={k: summed(shares * own) for k, own in grid.predicted.items() if k in keep},
        meaning=replace(grid.meaning, averaged_over=averaged_over),
        parent=None,
    )


def _check_regular(grid: Grid, over: Sequence[str], targets: int) -> None:
    if targets * len(grid.layout.combinations(over)[1]) != len(grid):
        raise ModelError(
            f"The grid is irregular: not every mean has the same levels of {quoted(over)} to "
            "average over. Take the means before subsetting or combining grids."
        )


def _weights(
    grid: Grid, target: Integers, keep: Sequence[str], strata: Sequence[str], given: object
) -> Floats:
    layout, counts, over = grid.layout, grid.counts, grid.layout.others(keep)
    if not isinstance(given, str | None):
        column, first = layout.combinations(over)
        varying = [name for name in over if len(layout.levels[name]) > 1]
        spellings = [layout.select(over, first).row_labels(own) for own in (varying, over)]
        given = in_order_of("weights", given, *spellings, axis=1, factors=varying)
        if isinstance(given, pd.DataFrame):
            means = layout.select(keep, np.unique(target, return_index=True)[1])
            given = in_order_of("weights", given, means.row_labels(keep), factors=keep)
        table = np.atleast_2d(to_numbers("weights", given))
        if table.ndim != 2 or table.shape[1] != len(first) or not np.isfinite(table).all():
            raise ArgumentError(
                f"weights needs {len(first)} numbers, one for each combination of {quoted(over)}."
            )
        return np.asarray(table[target % len(table), column])
    kind = choose("weights", given or "equal", WEIGHTINGS)
    if kind == "equal" or not over:
        return np.ones(len(grid))
    if counts is None:
        raise ModelError(f"This grid has no cell counts for {kind} weights. Give numbers instead.")
    if kind in ("cells", "flat"):
        return counts if kind == "cells" else (counts > 0).astype(float)

    def margin(names: Sequence[str]) -> Floats:
        number, _ = layout.combinations([*names, *strata])
        return np.bincount(number, counts)[number].astype(float)

    if kind == "proportional":
        return margin(over)
    return np.asarray(np.prod([margin([name]) / counts.sum() for name in over], axis=0))
