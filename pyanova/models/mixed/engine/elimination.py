"""Eliminating the random effects a stage at a time, along with two orders of derivatives.

Let a unit's columns have the products a with themselves, and b with all later columns, whose own
products are c. With N = (I + a Psi)^-1 and K = Psi N, taking the unit into V does this:

    f += log det(I + a Psi)        c -= b' K b

That is the blocked Cholesky factorisation of Bates, Maechler, Bolker and Walker (2015), with no
square root, so that it can be differentiated where Psi is singular. Let x = K b and e = N b. A
parameter of this stage has t = dPsi e, and one of an earlier stage has g = db - da x. Writing
[u, w] for u'w + w'u, c gains

    this stage:   first  -[t, e] / 2             second, with this stage   [t, N a t]
                                                 second, with an earlier  -[t, N g]
    earlier:      both   -[x, db - da x / 2]     second, besides          -[g, K g]

A *jet* stacks a value and its derivatives: the value, then for each parameter its first derivative
and its second ones with the parameters up to itself. So earlier stages fill a prefix of it.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.models.mixed.engine.products import FirstStage, Products
from pyanova.models.mixed.engine.stages import Families, Stage, times


class Jets(NamedTuple):
    """f and M, each as a jet. `firsts` and `seconds` say where each parameter's derivatives are.

    `rows` has [a b] for each stage, as the earlier ones left it.
    """

    log_determinant: Floats
    products: Floats
    firsts: Integers
    seconds: Integers
    rows: list[Floats]


class _Update(NamedTuple):
    """Adds [left, right] to a run of a jet's entries, from `start`."""

    start: int
    left: Floats
    right: Floats


def _jet_size(parameters: int) -> int:
    return (parameters + 1) * (parameters + 2) // 2


@functools.cache
def _places(order: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Return where each parameter's derivatives are, in a jet that takes them in this order."""
    rank = np.argsort(order).astype(np.intp)
    firsts = (rank + 1) * (rank + 2) // 2
    return firsts, np.maximum.outer(firsts, firsts) + 1 + np.minimum.outer(rank, rank)


def eliminate(products: Products, psi: Floats) -> Jets:
    """Return f and M with their derivatives, at the parameters `psi`."""
    stages = products.stages
    counts = np.cumsum([0, *(len(stage.parameters) for stage in stages)]).tolist()
    blocks = [products.rows[0][None]]
    for rows, count in zip([*products.rows[1:], products.fixed[None]], counts[1:], strict=True):
        blocks.append(np.zeros((_jet_size(count), *rows.shape)))
        blocks[-1][0] = rows
    f = np.zeros(_jet_size(counts[-1]))
    for s, stage in enumerate(stages):
        if not s and products.short_cut:
            _take_short_cut(products.short_cut, stage, psi[stage.parameters], f, blocks[1:])
            continue
        for units, families in products.batches[s]:
            rows = blocks[s][:, units]
            step = _Step(stage, rows[..., : stage.size], psi[stage.parameters], counts[s])
            step.add_log_determinant(f, np.ones(rows.shape[1]))
            for update in step.updates(rows[..., stage.size :]):
                _pass_on(update, blocks[s + 1 :], families)
    order = tuple(int(i) for stage in stages for i in stage.parameters)
    return Jets(f, blocks[-1][:, 0], *_places(order), [block[0] for block in blocks[:-1]])


def _take_short_cut(
    units: FirstStage, stage: Stage, psi: Floats, f: Floats, later: Sequence[Floats]
) -> None:
    """Eliminate the first stage. With the identity for b, its updates are the W of b' W b."""
    step = _Step(stage, units.own[None], psi, 0)
    step.add_log_determinant(f, units.counts)
    identity = np.broadcast_to(np.eye(stage.size), (1, *units.own.shape))
    halves = np.concatenate([own.left.swapaxes(1, 2) @ own.right for own in step.updates(identity)])
    sums, offset = units.weighted(halves + halves.swapaxes(2, 3)), 0
    for block in later:
        block[: len(sums), 0] += sums[:, offset : offset + block.shape[2], offset:]
        offset += block.shape[2]


def gain(stage: Stage, own: Floats, psi: Floats) -> Floats:
    """Return K for units with the products `own`."""
    return _Step(stage, own[None], psi[stage.parameters], 0).k


def _traces(left: Floats, right: Floats) -> Floats:
    """Return the sum over units of tr(left[i]' right[j]), for each i and j."""
    return left.reshape(len(left), -1) @ right.reshape(len(right), -1).T


class _Step:
    """One stage's units, given the jet `a` in so many `earlier` parameters."""

    def __init__(self, stage: Stage, a: Floats, psi: Floats, earlier: int) -> None:
        self.stage, self.a, self.psi, self.earlier = stage, a, psi, earlier
        self.firsts = [_jet_size(i) for i in range(earlier + len(psi))]
        shifted = self._psi_times(a[0]).swapaxes(1, 2) + np.eye(stage.size)
        self.n: Floats
        if stage.size == 1:
            self.n, self.logs = 1 / shifted, np.log(shifted[:, 0, 0])
        else:
            self.n, self.logs = np.linalg.inv(shifted), np.linalg.slogdet(shifted)[1]
        self.k, self.d = self._psi_times(self.n), times(self.n, a[0])

    def _psi_times(self, values: Floats) -> Floats:
        each = self.stage.each_derivative_times(values)
        return (self.psi @ each.reshape(len(each), -1)).reshape(values.shape)

    def add_log_determinant(self, jet: Floats, counts: Floats) -> None:
        """Add the units' share of f, each of which stands for so many `counts`."""
        earlier, firsts = self.earlier, self.firsts
        jet[0] += counts @ self.logs
        each = self.stage.each_derivative_times(self.d)
        counted = each * counts[:, None, None]
        seconds = -_traces(counted, each.swapaxes(2, 3))
        if earlier:
            jet[1 : len(self.a)] += _traces(self.a[1:], self.k[None])[:, 0]
            moved = times(self.n, self.a[firsts[:earlier]])
            gained = self._psi_times(moved)
            for i, row in enumerate(_traces(gained, gained.swapaxes(2, 3))):
                jet[firsts[i] + 1 : firsts[i] + i + 2] -= row[: i + 1]
            seconds = np.hstack([_traces(self.stage.each_derivative_times(self.n), moved), seconds])
        for i, (first, row) in enumerate(zip(np.einsum("inaa->i", counted), seconds, strict=True)):
            at, length = firsts[earlier + i], earlier + i + 1
            jet[at] += first
            jet[at + 1 : at + 1 + length] += row[:length]

    def updates(self, b: Floats) -> Iterator[_Update]:
        """Yield what the later columns gain, given the jet `b`."""
        earlier, firsts = self.earlier, self.firsts
        x, e = times(self.k, b[0]), times(self.n, b[0])
        rights = [-0.5 * e[None]]
        if earlier:
            shift = times(self.a[1:], x)
            yield _Update(0, x, np.concatenate([-0.5 * b[:1], 0.5 * shift - b[1:]]))
            g = b[firsts[:earlier]] - shift[[at - 1 for at in firsts[:earlier]]]
            gained = -times(self.k, g)
            for i in range(earlier):
                yield _Update(firsts[i] + 1, g[i], gained[: i + 1])
            rights.append(-times(self.n, g))
        else:
            yield _Update(0, x, -0.5 * b)
        t = self.stage.each_derivative_times(e)
        right = np.concatenate([*rights, times(self.d, t)])
        for i, own in enumerate(t, earlier):
            yield _Update(firsts[i], own, right[: i + 2])


def _pass_on(update: _Update, later: Sequence[Floats], plans: Sequence[list[Families]]) -> None:
    """Sum an update over the units within each later one, and add it to that one's rows."""
    start, offset = update.start, 0
    for block, families in zip(later, plans, strict=True):
        size, width = block.shape[2:]
        target = block[start : start + len(update.right)]
        for parents, members, children in families:
            rows = children * update.left.shape[1]
            left = update.left[members, :, offset:].reshape(-1, rows, width)
            right = update.right[:, members, :, offset:].reshape(len(target), -1, rows, width)
            half = times(left[..., :size].swapaxes(1, 2), right)
            other = half.swapaxes(2, 3)
            if size < width:
                other = times(right[..., :size].swapaxes(2, 3), left)
            target[:, parents] += half + other
        offset += size
