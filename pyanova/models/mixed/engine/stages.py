"""Planning the order in which random effects are eliminated.

A *stage* is a set of *units* that share no row, so that all are eliminated at once. Each unit lies
within one unit of every later stage. Plots in blocks make two stages of one-column units. Students
crossed with teachers make a stage of students, and then one unit that holds all the teachers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats, Integers

_WIDE = 64  # columns of a unit, from which padding and sparsity matter
_SPARSE = 0.1  # the share of pairs of levels that occur


class Grouping(NamedTuple):
    """The group of each row in one random term, of so many `groups` with `width` effects each."""

    codes: Integers
    groups: int
    width: int


@dataclass(frozen=True, eq=False)
class Stage:
    """Some `units` of `size` columns each, in the order of the units that they lie in.

    `columns` gives, by term, where each group's first effect stands among all the stage's columns.
    `parents` has each unit's unit in every later stage. Row r of the derivative of Psi by
    parameter i has a 1 in column `sources[i, r]` if `masks[i, r]`, and is otherwise 0.
    """

    units: int
    size: int
    columns: dict[int, Integers]
    parents: tuple[Integers, ...]
    parameters: Integers
    sources: Integers
    masks: Floats

    def each_derivative_times(self, values: Floats) -> Floats:
        """Multiply each unit's `values` by the derivative of Psi in each parameter."""
        if self.size == 1:
            return values[None]
        return np.moveaxis(values[..., self.sources, :] * self.masks[:, :, None], -3, 0)


class Families(NamedTuple):
    """Later units with the same number of `children` in some stage, and those in their order."""

    parents: Integers | slice
    members: Integers | slice
    children: int


def families_of(parent: Integers) -> list[Families]:
    """Group some units, each with this `parent`, so that each group is one batched product."""
    first = int(parent[0])
    counts = np.bincount(parent - first)
    if (counts == counts[0]).all():
        return [Families(slice(first, first + len(counts)), slice(None), int(counts[0]))]
    sizes = counts[parent - first]
    return [
        Families(first + np.flatnonzero(counts == own), np.flatnonzero(sizes == own), int(own))
        for own in np.unique(counts)
    ]


def times(left: Floats, right: Floats) -> Floats:
    """Multiply stacks of matrices. NumPy is slow to find that they are numbers."""
    return left * right if left.shape[-1] == 1 else left @ right


def lower_triangle(width: int) -> tuple[list[int], list[int]]:
    """Return the rows and columns of a term's parameters, which run down each column in turn."""
    pairs = [(row, column) for column in range(width) for row in range(column, width)]
    return [row for row, _ in pairs], [column for _, column in pairs]


def plan_stages(terms: Sequence[Grouping]) -> tuple[list[Stage], bool]:
    """Return the stages, and whether the first is tied sparsely to a second and last."""
    waiting = sorted(range(len(terms)), key=lambda t: -terms[t].groups * terms[t].width)
    unit_of_row = terms[waiting[0]].codes
    partitions: list[tuple[Integers, dict[int, Integers]]] = []
    is_sparse = False
    while waiting:
        if partitions:
            largest = terms[waiting[0]]
            unit_of_row = _packed(_joined(unit_of_row, largest.codes), largest)
        if len(partitions) == 1 and not unit_of_row.any():
            width = sum(terms[t].groups * terms[t].width for t in waiting)
            pairs = (int(partitions[0][0].max()) + 1) * sum(terms[t].groups for t in waiting)
            is_sparse = width >= _WIDE and len(unit_of_row) * len(waiting) < _SPARSE * pairs
        homes = {t: _homes(terms[t].codes, unit_of_row) for t in waiting}
        inside = {t: own for t, own in homes.items() if own is not None}
        partitions.append((unit_of_row, inside))
        waiting = [t for t in waiting if t not in inside]

    stages: list[Stage] = []
    above: Integers | None = None
    for unit_of_row, inside in reversed(partitions):
        rank = np.arange(int(unit_of_row.max()) + 1)
        parents: tuple[Integers, ...] = ()
        if above is not None:
            parent = _example(unit_of_row, above)
            order = np.argsort(parent, kind="stable")
            rank[order] = np.arange(len(order))
            parents = (parent[order], *(own[parent[order]] for own in stages[0].parents))
        stages.insert(0, _stage(terms, {t: rank[own] for t, own in inside.items()}, parents))
        above = rank[unit_of_row]
    return stages, is_sparse


def _example(codes: Integers, values: Integers) -> Integers:
    """Return for each group the value in one of its rows."""
    found = np.zeros(int(codes.max()) + 1, dtype=np.intp)
    found[codes] = values
    return found


def _homes(codes: Integers, unit_of_row: Integers) -> Integers | None:
    """Return the unit of each group, if no group has several."""
    if codes is unit_of_row:
        return np.arange(int(codes.max()) + 1)
    homes = _example(codes, unit_of_row)
    return homes if np.array_equal(homes[codes], unit_of_row) else None


def _joined(first: Integers, second: Integers) -> Integers:
    """Return the finest partition of the rows that splits no group of either."""
    for inner, outer in ((first, second), (second, first)):
        if _homes(inner, outer) is not None:
            return outer
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    split = int(first.max()) + 1
    size = split + int(second.max()) + 1
    links = sparse.coo_array((np.ones(len(first), bool), (first, second + split)), (size, size))
    return np.asarray(connected_components(links, directed=False)[1][first], dtype=np.intp)


def _packed(unit_of_row: Integers, term: Grouping) -> Integers:
    """Put small units together, since all are padded to the size of the largest."""
    sizes = np.bincount(_example(term.codes, unit_of_row))
    largest = int(sizes.max())
    if largest * term.width >= _WIDE and 2 * largest > term.groups:
        return np.zeros_like(unit_of_row)
    if largest * len(sizes) <= 4 * term.groups:
        return unit_of_row
    order = np.argsort(-sizes, kind="stable")
    bins = np.empty_like(sizes)
    bins[order] = (np.cumsum(sizes[order]) - sizes[order]) // largest
    return bins[unit_of_row]


def _stage(
    terms: Sequence[Grouping], homes: dict[int, Integers], parents: tuple[Integers, ...]
) -> Stage:
    units = max(int(own.max()) for own in homes.values()) + 1
    most = {t: int(np.bincount(own).max()) for t, own in homes.items()}
    size = sum(most[t] * terms[t].width for t in homes)
    firsts = np.cumsum([0, *(term.width * (term.width + 1) // 2 for term in terms)])
    parameters = np.concatenate([np.arange(firsts[t], firsts[t + 1]) for t in homes])
    sources, masks = np.zeros((len(parameters), size), np.intp), np.zeros((len(parameters), size))
    columns, start, parameter = {}, 0, 0
    for t, unit in homes.items():
        width = terms[t].width
        columns[t] = unit * size + start
        if most[t] > 1:
            order = np.argsort(unit, kind="stable")
            ordered = unit[order]
            columns[t][order] += width * (np.arange(len(unit)) - np.searchsorted(ordered, ordered))
        slots = start + width * np.arange(most[t])
        for row, column in zip(*lower_triangle(width), strict=True):
            sources[parameter, slots + row], masks[parameter, slots + row] = slots + column, 1
            sources[parameter, slots + column], masks[parameter, slots + column] = slots + row, 1
            parameter += 1
        start += most[t] * width
    return Stage(units, size, columns, parents, parameters, sources, masks)
