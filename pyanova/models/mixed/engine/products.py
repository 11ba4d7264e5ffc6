"""The cross-products of [Z X y], laid out by stage. After this no step looks at the rows."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Integers
from pyanova.errors import LimitError
from pyanova.models.mixed.engine.stages import Families, Grouping, Stage, families_of, plan_stages

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_NUMBERS = 400_000_000
_MOST_POOLED = 1 << 23  # numbers
_BATCH = 1 << 16  # numbers


class FixedRows(NamedTuple):
    """Rows of [X y], of which X is not formed: a row's X is `values` times some rows of `table`."""

    places: Integers
    values: Floats
    table: Floats
    response: Floats


@dataclass(frozen=True, eq=False)
class PooledUnits:
    """Units of equal shape, whose outer products `squares` are summed once and for all."""

    own: Floats
    counts: Floats
    squares: Floats

    def weighted(self, weights: Floats) -> Floats:
        """Return the sum of b' W b, for each of a stack of W."""
        return np.tensordot(weights, self.squares, 3)


@dataclass(frozen=True, eq=False)
class SparseUnits:
    """Units that each meet few of the `crossed` columns of the last stage, and all the `fixed`."""

    own: Floats
    counts: Floats
    crossed: csr_array[np.float64]
    fixed: Floats

    @cached_property
    def transposed(self) -> csr_array[np.float64]:
        """The transpose of `crossed`."""
        return self.crossed.T.tocsr()

    def weighted(self, weights: Floats) -> Floats:
        """Return the sum of b' W b, for each of a stack of W."""
        from scipy import sparse

        units, split, width = len(self.own), self.crossed.shape[1], self.fixed.shape[2]
        sums, steps = np.empty((len(weights), split + width, split + width)), np.arange(units + 1)
        for own, total in zip(weights, sums, strict=True):
            diagonal = sparse.bsr_array((own, steps[:-1], steps)).tocsr()
            total[:split, :split] = (self.transposed @ (diagonal @ self.crossed)).toarray()
            fixed = (own @ self.fixed).reshape(-1, width)
            total[:split, split:] = self.transposed @ fixed
            total[split:, split:] = self.fixed.reshape(-1, width).T @ fixed
        return sums  # what lies below the diagonal blocks is never read


FirstStage = PooledUnits | SparseUnits
"""A short cut through the first stage, whose units have the products [a b].

Its update is a sum of b' W b, in which W depends on a alone. `own` has the distinct a, and `counts`
how many units have each.
"""


class Batch(NamedTuple):
    """A run of `units`, and how they are summed into each later stage and then into [X y]."""

    units: slice
    families: list[list[Families]]


@dataclass(frozen=True, eq=False)
class Products:
    """`rows[s][u]` has the products of the columns of unit u of stage s.

    They are with its own columns, then those of the later units that it lies in, then [X y].
    `fixed` is [X y]'[X y].
    """

    stages: Sequence[Stage]
    rows: Sequence[Floats]
    fixed: Floats
    short_cut: FirstStage | None

    @cached_property
    def batches(self) -> list[list[Batch]]:
        """For each stage, its units in runs whose working arrays fit in the processor's cache."""
        planned = []
        for stage, rows in zip(self.stages, self.rows, strict=True):
            step = max(1, _BATCH // rows[0].size)
            runs = [slice(start, start + step) for start in range(0, stage.units, step)]
            parents = [*stage.parents, np.zeros(stage.units, np.intp)]
            planned.append([Batch(run, [families_of(own[run]) for own in parents]) for run in runs])
        return planned


def cross_products(
    terms: Sequence[Grouping], effects: Sequence[Floats], fixed: FixedRows, squares: Floats
) -> Products:
    """Return the products, given each term's `effects` by row, and the `squares` of [X y]."""
    from scipy import sparse

    stages, is_sparse = plan_stages(terms)
    _check_size(stages, len(squares), is_sparse)
    starts = np.cumsum([0, *(stage.units * stage.size for stage in stages)]).tolist()
    places = {
        t: (start + columns)[terms[t].codes][:, None] + np.arange(terms[t].width)
        for stage, start in zip(stages, starts, strict=False)
        for t, columns in stage.columns.items()
    }

    def by_rows(columns: Integers, values: Floats, width: int) -> csr_array[np.float64]:
        edges = np.arange(0, values.size + 1, values.shape[1])
        return sparse.csr_array((values.ravel(), columns.ravel(), edges), (len(values), width))

    z = by_rows(np.hstack([places[t] for t in range(len(terms))]), np.hstack(effects), starts[-1])
    z_transposed = z.T.tocsr()
    by_cell = z_transposed @ by_rows(fixed.places, fixed.values, len(fixed.table))
    with_z, with_y = z_transposed @ z, z_transposed @ fixed.response
    rows = []
    for s, (start, end) in enumerate(itertools.pairwise(starts)):
        path = stages[:1] if is_sparse and not s else stages[s:]
        own = _with_path(path, starts[s:], with_z, len(squares))
        _multiply_into(own[:, -len(squares) : -1], by_cell, start, fixed.table)
        own[:, -1] = with_y[start:end]
        rows.append(own.reshape(stages[s].units, stages[s].size, -1))
    first, short_cut = stages[0], None
    own, others = rows[0][..., : first.size], rows[0][..., first.size :]
    if is_sparse:
        crossed = with_z[: starts[1], starts[1] :]
        return Products(stages, rows, squares, SparseUnits(own, np.ones(len(own)), crossed, others))
    if len(stages) == 1:
        short_cut = _pooled(own, others)
    return Products(stages, rows, squares, short_cut)


def _with_path(
    path: Sequence[Stage], starts: Sequence[int], with_z: csr_array[np.float64], spare: int
) -> Floats:
    """Return the products of the first of some stages with them all, and some `spare` columns."""
    rows = np.zeros((starts[1] - starts[0], sum(stage.size for stage in path) + spare))
    edges = with_z.indptr[starts[0] : starts[1] + 1]
    row = np.repeat(np.arange(len(rows)), np.diff(edges))
    column, value = with_z.indices[edges[0] : edges[-1]], with_z.data[edges[0] : edges[-1]]
    offset = 0
    for stage, start, end in zip(path, starts, starts[1:], strict=False):
        inside = (column >= start) & (column < end)
        rows[row[inside], offset + (column[inside] - start) % stage.size] = value[inside]
        offset += stage.size
    return rows


def _multiply_into(out: Floats, left: csr_array[np.float64], start: int, right: Floats) -> None:
    """Fill `out` with the rows of a product from `start`, without a second copy of it all."""
    is_dense = 10 * left.nnz > left.shape[0] * left.shape[1]
    step = max(1, 4 * _BATCH // max(1, out.shape[1]))
    for first in range(0, len(out), step):
        rows = left[start + first : start + min(first + step, len(out))]
        out[first : first + step] = (rows.toarray() if is_dense else rows) @ right


def _pooled(own: Floats, others: Floats) -> PooledUnits | None:
    units, size, width = others.shape
    shape = np.zeros(units, dtype=np.intp)
    for entry in own.reshape(units, -1).T:
        shape = pd.factorize(shape * units + pd.factorize(entry)[0])[0]
    counts = np.bincount(shape)
    if 8 * len(counts) * size > units or len(counts) * (size * width) ** 2 > _MOST_POOLED:
        return None
    order = np.argsort(shape, kind="stable")
    parts = np.split(others[order].reshape(units, -1), np.cumsum(counts)[:-1])
    squares = np.array([part.T @ part for part in parts]).reshape(-1, size, width, size, width)
    examples = own[order[np.cumsum(counts) - 1]]
    return PooledUnits(examples, counts.astype(float), squares.swapaxes(2, 3).copy())


def _check_size(stages: Sequence[Stage], fixed: int, is_sparse: bool) -> None:
    """Refuse a model whose second derivatives would not fit in memory."""
    needed, parameters = 0, 0
    for s, stage in enumerate(stages):
        width = sum(own.size for own in (stages[:1] if is_sparse and not s else stages[s:])) + fixed
        jets = (parameters + 1) * (parameters + 2) // 2
        parameters += len(stage.parameters)
        needed += stage.units * stage.size * width * jets + stage.size * width * (
            jets + 3 * parameters
        )
    if (needed := needed + (parameters * fixed) ** 2) > MAX_NUMBERS:
        widest = max(stage.size for stage in stages)
        raise LimitError(
            f"The model is too large: with {parameters} variance parameters, {fixed - 1:,} fixed "
            f"effects and {widest:,} random effects that must be solved for together, it needs "
            f"{8e-9 * needed:.1f} GB, and the limit is {8e-9 * MAX_NUMBERS:.1f}. Drop random "
            "slopes, or check that nested groups have labels of their own."
        )
