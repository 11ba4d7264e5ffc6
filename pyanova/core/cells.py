"""Reducing rows to a summary per cell, a cell being a combination of factor levels.

Let z be the numeric columns of a row (monomials, then responses), w its weight, and m the
weighted mean of z in its cell, whose total weight is W. Within a cell

    sum of w [1, z]'[1, z]  =  W [1, m]'[1, m]  +  sum of w [0, z - m]'[0, z - m]

so one row of means, and a triangular factor of the deviations, pose the same least-squares
problem as all the rows. Cells in which the covariates have the same slopes share one factor.
No cross-product is ever formed, so no accuracy is lost.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from pyanova.arrays import Floats, Integers

_CHUNK = 1 << 15  # rows whose working arrays fit in the processor's cache
_DIRECT_KEYS = 1 << 16

Codes = Mapping[str, Integers]


@dataclass(frozen=True, eq=False)
class CellSummary:
    """`means` has a row per cell, and is relative to `origin`. `spread` stacks the triangles."""

    codes: Codes
    count: Integers
    weight: Floats
    origin: Floats
    means: Floats
    spread_codes: Codes
    spread: Floats

    def where(self, label: str, code: int) -> CellSummary:
        """Return the part for one level of a factor by which the spread is kept apart."""
        cells, rows = self.codes[label] == code, self.spread_codes[label] == code
        return CellSummary(
            {k: own[cells] for k, own in self.codes.items()},
            self.count[cells],
            self.weight[cells],
            self.origin,
            self.means[cells],
            {k: own[rows] for k, own in self.spread_codes.items()},
            self.spread[rows],
        )


def triangle(rows: Floats) -> Floats:
    """Return an upper triangular T, of no more rows than columns, with T'T = rows'rows."""
    if not rows.size:
        return rows[:0]
    copy = np.array(rows, dtype=float, order="F")
    factored: Floats = lapack.dgeqrf(copy, lwork=64 * rows.shape[1], overwrite_a=True)[0]
    return np.triu(factored[: rows.shape[1]])


def group(codes: Codes, sizes: Mapping[str, int], length: int) -> tuple[Integers, Codes, int]:
    """Return each row's cell, each cell's levels, and the number of cells, some maybe empty."""
    possible = math.prod(sizes[label] for label in codes)
    if possible <= max(_DIRECT_KEYS // 16, min(length, _DIRECT_KEYS)):
        cell = np.zeros(length, dtype=np.min_scalar_type(possible))
        for label, own in codes.items():
            cell *= cell.dtype.type(sizes[label])
            np.add(cell, own, out=cell, casting="unsafe")
        levels = np.unravel_index(np.arange(possible), [sizes[k] for k in codes]) if codes else ()
        return cell, dict(zip(codes, levels, strict=True)), possible

    key, bound = np.zeros(length, dtype=np.int64), 1
    for label, own in codes.items():
        if bound * sizes[label] >= 1 << 62:
            key, bound = pd.factorize(key)[0], length
        key, bound = key * sizes[label] + own, bound * sizes[label]
    key, distinct = pd.factorize(key)
    example = np.empty(len(distinct), dtype=np.intp)
    example[key] = np.arange(length)
    return key, {label: own[example] for label, own in codes.items()}, len(distinct)


def summarise(
    codes: Codes,
    sizes: Mapping[str, int],
    columns: Sequence[Floats],
    weights: Floats | None = None,
    *,
    spread_by: Collection[str] = (),
    origin: Floats | None = None,
) -> CellSummary:
    """Summarise `columns` by cell, with a triangle for each combination of `spread_by`.

    >>> cells = summarise({"g": np.array([0, 0, 1])}, {"g": 2}, [np.array([1.0, 3.0, 7.0])])
    >>> cells.count.tolist(), cells.means.ravel().tolist(), round(float(cells.spread[0, 0] ** 2))
    ([2, 1], [2.0, 7.0], 2)
    """
    length, width = len(columns[0]), len(columns)
    # Columns that are measured from an origin are the responses, whose means need every digit.
    first = 0 if origin is None else min([*np.flatnonzero(origin).tolist(), width - 1])
    origin = np.zeros(width) if origin is None else origin
    cell, cell_codes, cells = group(codes, sizes, length)
    pool, pool_codes, _ = group({k: cell_codes[k] for k in spread_by}, sizes, cells)

    def chunks() -> Iterator[tuple[Integers, Floats | None, Floats]]:
        step = max(_CHUNK, 4 * cells)
        for start in range(0, length, step):
            rows = slice(start, start + step)
            values = np.empty((width, len(cell[rows])))
            for column, shift, out in zip(columns, origin, values, strict=True):
                np.subtract(column[rows], shift, out=out)
            yield cell[rows].astype(np.intp), None if weights is None else weights[rows], values

    def totals(where: Integers, w: Floats | None, values: Floats) -> Floats:
        return np.array([np.bincount(where, v if w is None else v * w, cells) for v in values])

    count, weight, sums = np.zeros(cells, dtype=np.intp), np.zeros(cells), np.zeros((width, cells))
    for where, w, values in chunks():
        count += np.bincount(where, minlength=cells)
        weight = count.astype(float) if w is None else weight + np.bincount(where, w, cells)
        sums += totals(where, w, values)
    divisor = np.where(weight > 0, weight, 1)
    means = sums / divisor

    correction, pieces = np.zeros((width, cells)), []
    for where, w, values in chunks():
        for deviations, mean in zip(values, means, strict=True):
            deviations -= mean.take(where)
        correction[first:] += totals(where, w, values[first:])  # what the first pass rounded off
        values = values if w is None else values * np.sqrt(w)
        pieces.append(_triangles(pool.take(where) if spread_by else None, values))
    owner, spread = _merge_triangles(pieces)

    used = weight > 0
    return CellSummary(
        {label: own[used] for label, own in cell_codes.items()},
        count[used],
        weight[used],
        origin,
        (means + correction / divisor).T[used],
        {label: own[owner] for label, own in pool_codes.items()},
        spread,
    )


def _triangles(pool: Integers | None, columns: Floats) -> tuple[Integers, Floats]:
    """Return the stacked triangles of each pool of rows, and the pool of each of their rows."""
    if pool is None:
        rows = triangle(columns.T)
        return np.zeros(len(rows), dtype=np.intp), rows
    order = np.argsort(pool, kind="stable")
    pool, columns = pool.take(order), columns.take(order, axis=1)
    edges = [0, *(np.flatnonzero(pool[1:] != pool[:-1]) + 1).tolist(), len(pool)]
    parts = [triangle(columns[:, start:end].T) for start, end in itertools.pairwise(edges)]
    return np.repeat(pool[edges[:-1]], [len(part) for part in parts]), np.vstack(parts)


def _merge_triangles(pieces: Sequence[tuple[Integers, Floats]]) -> tuple[Integers, Floats]:
    if len(pieces) == 1:
        return pieces[0]
    owners, parts = zip(*pieces, strict=True)
    return _triangles(np.concatenate(owners), np.vstack(parts).T)


def merge(summaries: Sequence[CellSummary], sizes: Mapping[str, int]) -> CellSummary:
    """Return the summary of all the rows behind several summaries with the same levels."""

    def joined(tables: Sequence[Codes]) -> Codes:
        return {label: np.concatenate([table[label] for table in tables]) for label in tables[0]}

    origin, codes = summaries[0].origin, joined([part.codes for part in summaries])
    means = np.vstack([part.means + (part.origin - origin) for part in summaries])
    weight = np.concatenate([part.weight for part in summaries])
    between = summarise(codes, sizes, list(means.T), weight, spread_by=summaries[0].spread_codes)

    cell, _, cells = group(codes, sizes, len(weight))
    count = np.bincount(cell, np.concatenate([part.count for part in summaries]), cells)
    parts = [*summaries, between]
    spread = np.vstack([part.spread for part in parts])
    pool, pool_codes, _ = group(joined([part.spread_codes for part in parts]), sizes, len(spread))
    owner, spread = _triangles(pool, spread.T)
    return replace(
        between,
        count=count[count > 0].astype(np.intp),
        origin=origin,
        spread_codes={label: own[owner] for label, own in pool_codes.items()},
        spread=spread,
    )
