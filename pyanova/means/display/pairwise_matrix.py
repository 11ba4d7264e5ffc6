"""``pwpm``: means, their differences and p-values in one matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from pyanova.annotations import Names
from pyanova.arguments import UNSET, count, flag, public
from pyanova.arrays import Floats
from pyanova.display.labels import label_of
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import format_numbers, signif, zap_small
from pyanova.display.results import Tabular
from pyanova.errors import ArgumentError
from pyanova.means.contrasts.combinations import compared_levels, pairs_of_grid
from pyanova.means.display.summary_table import Summary, p_value_cells
from pyanova.means.grids.grid import EmmGrid, EmmList, Grid
from pyanova.means.grids.regridding import first_grid
from pyanova.means.grids.updating import updated
from pyanova.means.inference.summary import summarise_grid
from pyanova.means.keywords import PwpmMore

_SIDES = {-1: "<", 1: ">"}


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseMatrix(Tabular):
    """What `pwpm` returns. As in R, its cells are text."""

    _matrices: Mapping[str, pd.DataFrame]
    _legend: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return the matrix; with by groups, the matrices one above another."""
        if list(self._matrices) == [""]:
            return self._matrices[""].copy()
        return pd.concat(self._matrices)

    def _lines(self) -> list[str]:
        lines = []
        for title, matrix in self._matrices.items():
            labels = list(matrix.index)
            lines += ["", title] if title else []
            lines += matrix_lines(labels, labels, matrix.to_numpy().T.tolist())
        return [*lines, "", *self._legend]


@public
def pwpm(
    emm: EmmGrid | EmmList,
    by: Names | None = UNSET,
    reverse: bool = False,
    pvals: bool = True,
    means: bool = True,
    diffs: bool = True,
    flip: bool = False,
    digits: int | None = None,
    **more: Unpack[PwpmMore],
) -> PairwiseMatrix:
    """Show the means on the diagonal, p-values above it and differences below it.

    Other keywords, such as ``adjust``, go to `pairs`.

    >>> from pyanova import emmeans, lm
    >>> pwpm(emmeans(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}), "g")).to_frame()
           a       b
    a  [1.5]  0.0887
    b   -3.5   [5.0]
    """
    grid = updated(first_grid(emm, "pwpm"), **({} if by is UNSET else {"by": by}))
    layout, compared = grid.layout, pairs_of_grid(grid, reverse, **more)
    if (
        not isinstance(compared, Grid)
        or compared.parent is None
        or (more.get("simple") is not None and set(compared.by) != set(grid.by))
        or any(len(rows) > 1 and not _are_pairs(matrix) for rows, matrix in compared.parent[1])
    ):
        raise ArgumentError(
            "pwpm() shows the pairs within by groups. Leave out interaction, simple and nesting."
        )
    scale: dict[str, Any] = {name: more.get(name) for name in ("type", "bias_adjust", "sigma")}
    estimates = summarise_grid(grid, infer=False, **scale)
    tests = summarise_grid(compared, infer=[False, True])
    decimals = None if digits is None else count("digits", digits, 1)
    names, places = layout.others(grid.by), decimals or 4
    labels, matrices, start = compared_levels(layout, names).labels, {}, 0
    for rows, coefficients in compared.parent[1]:
        own = np.arange(start, start := start + len(coefficients))
        cells = np.full((len(rows), len(rows)), "", dtype=object)
        own = own if len(rows) > 1 else own[:0]  # a lone mean in a nest has no pair
        first, second = np.nonzero(coefficients[: len(own)])[1].reshape(-1, 2).T
        above = (second, first) if flag("flip", flip) else (first, second)
        if flag("pvals", pvals):
            p = tests.columns["p.value"][own].tolist()
            p = p_value_cells([0 if value < 10**-places else value for value in p], places)
            cells[above] = [cell.rjust(places + 2) for cell in tests.take(own).undefined(p)]
        if flag("diffs", diffs):
            precision = decimals or estimates.take(rows).digits()
            cells[above[::-1]] = _numbers(tests.take(own), precision)
        if flag("means", means):
            np.fill_diagonal(cells, [f"[{k}]" for k in _numbers(estimates.take(rows), decimals)])
        title = ", ".join(f"{k} = {label_of(layout.values(k)[rows[0]])}" for k in grid.by)
        names_here = [labels[row] for row in rows]
        matrices[title] = pd.DataFrame(cells, names_here, names_here)

    upper, lower = ("Lower", "Upper") if flip else ("Upper", "Lower")
    response = "" if estimates.estimate == grid.meaning.name else "  type = “response”"
    direction = "later vs. earlier" if reverse else "earlier vs. later"
    legend = [f"Row and column labels: {':'.join(names)}"]
    legend += [f"{upper} triangle: P values {_test_settings(compared, tests)}"] if pvals else []
    legend += [f"Diagonal: [Estimates] ({estimates.estimate}) {response}"] if means else []
    legend += [f"{lower} triangle: Comparisons ({tests.estimate})   {direction}"] if diffs else []
    return PairwiseMatrix(matrices, tuple(legend))


def _are_pairs(coefficients: Floats) -> bool:
    return bool((np.count_nonzero(coefficients, axis=1) == 2).all())


def _numbers(table: Summary, digits: int | None) -> list[str]:
    values = zap_small(table.columns[table.estimate], 12)  # rounding error alone
    return format_numbers(values, digits or table.digits())


def _test_settings(compared: Grid, tests: Summary) -> str:
    settings, parts = compared.inference, []
    if "null" in tests.columns and not math.isnan(null := tests.columns["null"][0]):
        parts.append(f"null = {label_of(signif(null, 4))}")
    adjustment = next((m.split()[3] for m in tests.mesg if m.startswith("P value adj")), None)
    parts += [f"adjust = “{adjustment}”"] if adjustment else []
    parts += [f"side = “{_SIDES[settings.side]}”"] if settings.side else []
    parts += [f"delta = {label_of(settings.delta)}"] if settings.delta else []
    return "".join(f"  {part}" for part in parts)
