"""Solving with A = I + V' W V, where each row of V has one entry for each effect of each term.

A is held as `lmer` holds it: for each unit of each stage, its products with its own columns and
with those of the later units that it lies in. The inverse is worked out at those places only.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.errors import LimitError
from pyanova.models.mixed.engine.stages import Families, Grouping, families_of, plan_stages, times

MAX_NUMBERS = 50_000_000


class _Later(NamedTuple):
    """A later `stage`, where its `columns` are among all later ones, and who lies in its units."""

    stage: int
    columns: slice
    families: list[Families]


class Pattern:
    """Where the entries of V and of A are.

    `columns[e, i]` is the column of row i's effect e, and `entries[e, f, i]` is the place in A of
    the product of two such. `spans` has each term's effects, and `groups` its groups' columns.
    """

    def __init__(self, terms: Sequence[Grouping], fixed: int) -> None:
        self.stages = stages = plan_stages(terms)[0]
        paths = np.cumsum([stage.size for stage in reversed(stages)])[::-1]
        self._starts = np.cumsum([0, *(stage.units * stage.size for stage in stages)])
        self._bases = np.cumsum([0, *(np.diff(self._starts) * paths)])
        ends = np.cumsum([term.width for term in terms]).tolist()
        _check_size(int(self._bases[-1]) + len(terms[0].codes) * (ends[-1] ** 2 + fixed))
        self.spans = [slice(end - term.width, end) for term, end in zip(terms, ends, strict=True)]
        homes = [next(s for s, k in enumerate(stages) if t in k.columns) for t in range(len(terms))]
        self.groups = [
            self._starts[s] + stages[s].columns[t][:, None] + np.arange(terms[t].width)
            for t, s in enumerate(homes)
        ]
        self.columns = np.vstack(
            [own[k.codes].T for own, k in zip(self.groups, terms, strict=True)]
        )

        home = np.repeat(homes, [term.width for term in terms])
        within = self.columns - self._starts[home, None]
        rows = self._bases[home, None] + within * paths[home, None]
        places = within % np.array([stages[s].size for s in home])[:, None]
        entries = rows[:, None] + places + (paths[home, None] - paths[home])[:, :, None]
        is_held = home[:, None] <= home
        self.entries = np.where(is_held[:, :, None], entries, entries.swapaxes(0, 1))
        self._pairs, self._held = np.nonzero(is_held), entries[is_held].ravel()
        self.later = [
            [
                _Later(t, slice(start, start + stages[t].size), families_of(parents))
                for t, parents in enumerate(stage.parents, s + 1)
                for start in [int(paths[s + 1] - paths[t])]
            ]
            for s, stage in enumerate(stages)
        ]

    @property
    def size(self) -> int:
        """The number of columns of V. Some only pad a unit, and are 0."""
        return int(self._starts[-1])

    def times(self, v: Floats, u: Floats) -> Floats:
        """Return V u."""
        return np.asarray(np.einsum("ei,ei->i", v, u[self.columns]))

    def summed(self, values: Floats) -> Floats:
        """Return the sum in each column of a matrix that is laid out as V."""
        return np.bincount(self.columns.ravel(), values.ravel(), self.size).astype(
            float, copy=False
        )

    def products(self, v: Floats, weights: Floats) -> Floats:
        """Return the entries of V' W V."""
        values = (v * weights)[self._pairs[0]] * v[self._pairs[1]]
        return np.bincount(self._held, values.ravel(), self._bases[-1]).astype(float, copy=False)

    def blocks(self, entries: Floats) -> list[Floats]:
        """Return views of the entries of A, or of its inverse, by stage and unit."""
        parts = zip(self.stages, self._bases, self._bases[1:], strict=False)
        return [entries[a:b].reshape(stage.units, stage.size, -1) for stage, a, b in parts]

    def by_stage(self, values: Floats) -> list[Floats]:
        """Return views of a matrix with a row for each column of V, by stage and unit."""
        parts = zip(self.stages, self._starts, self._starts[1:], strict=False)
        return [values[a:b].reshape(k.units, k.size, values.shape[1]) for k, a, b in parts]

    def place_of(self, columns: Integers) -> Integers:
        """Return where in A the products are, among each row of `columns`, which share a unit."""
        s = int(np.searchsorted(self._starts, columns[0, 0], "right")) - 1
        within, path = columns - self._starts[s], sum(own.size for own in self.stages[s:])
        return np.asarray(
            self._bases[s] + within[:, :, None] * path + within[:, None] % self.stages[s].size
        )


def _check_size(needed: int) -> None:
    if needed > MAX_NUMBERS:
        raise LimitError(
            f"The model is too large: each step works on {needed:,} numbers, and the limit is "
            f"{MAX_NUMBERS:,}. Drop random slopes or covariates, or check that nested groups have "
            "labels of their own."
        )


def _take_from_parents(parents: Floats, left: Floats, right: Floats, later: _Later) -> None:
    """Subtract from each later unit the sum of left' right over the units in it."""
    for chosen, members, children in later.families:
        rows = children * left.shape[1]
        a, b = (own[members].reshape(-1, rows, own.shape[2]) for own in (left, right))
        parents[chosen] -= times(a.swapaxes(1, 2), b)


def _take_from_members(units: Floats, left: Floats, parents: Floats, later: _Later) -> None:
    """Subtract from each unit its `left` times the matrix of the later unit that it lies in."""
    for chosen, members, children in later.families:
        own = left[members].reshape(-1, children * left.shape[1], left.shape[2])
        units[members] -= times(own, parents[chosen]).reshape(-1, *units.shape[1:])


class Factorization:
    """A for some V and W. Each stage has the inverse of its own block, and that times the rest."""

    def __init__(self, pattern: Pattern, v: Floats, weights: Floats) -> None:
        self._pattern, self.log_determinant = pattern, 0.0
        self._entries = pattern.products(v, weights)
        self._blocks = blocks = pattern.blocks(self._entries)
        for block, laters in zip(blocks, pattern.later, strict=True):
            size = block.shape[1]
            own, rest = block[:, :, :size] + np.eye(size), block[:, :, size:]
            inverse = 1 / own if size == 1 else np.linalg.inv(own)
            logs = np.log(own) if size == 1 else np.linalg.slogdet(own)[1]
            self.log_determinant += float(logs.sum())
            solved = times(inverse, rest)
            for later in laters:
                left, right = rest[:, :, later.columns], solved[:, :, later.columns.start :]
                _take_from_parents(blocks[later.stage], left, right, later)
            block[:, :, :size], block[:, :, size:] = inverse, solved

    def solve(self, values: Floats) -> Floats:
        """Return the inverse of A times a matrix."""
        result = np.array(values, order="C")
        parts = self._pattern.by_stage(result)
        steps = list(zip(self._blocks, parts, self._pattern.later, strict=True))
        for block, part, laters in steps if result.size else ():
            solved = block[:, :, block.shape[1] :]
            for later in laters:
                _take_from_parents(parts[later.stage], solved[:, :, later.columns], part, later)
        for block, part, laters in reversed(steps) if result.size else ():
            inverse, solved = np.split(block, [block.shape[1]], axis=2)
            part[:] = times(inverse, part)
            for later in laters:
                _take_from_members(part, solved[:, :, later.columns], parts[later.stage], later)
        return result

    def inverse(self) -> Floats:
        """Return the entries of the inverse, at the places where A has its own."""
        entries = np.zeros(len(self._entries))
        found = self._pattern.blocks(entries)
        for s in reversed(range(len(found))):
            size = found[s].shape[1]
            solved, across = self._blocks[s][:, :, size:], found[s][:, :, size:]
            for later in self._pattern.later[s]:
                above, own = found[later.stage], later.columns
                _take_from_members(across[:, :, own.start :], solved[:, :, own], above, later)
                if own.stop < solved.shape[2]:
                    below = above[:, :, above.shape[1] :].swapaxes(1, 2)
                    _take_from_members(across[:, :, own], solved[:, :, own.stop :], below, later)
            found[s][:, :, :size] = self._blocks[s][:, :, :size]
            if across.size:
                found[s][:, :, :size] -= times(across, solved.swapaxes(1, 2))
        return entries
