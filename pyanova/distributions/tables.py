"""Tables of counts with given margins.

Fisher's p-value comes from the network of Mehta and Patel (JASA 78, 1983). A table is filled a
column at a time, and a node is what is left of the row totals. With a weight of 1 / prod(cell!),
all completions of a node weigh (sum of totals)! / (prod(row totals!) prod(column totals!)). Paths
whose every completion is rare enough, or none is, end there.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import special

from pyanova.arrays import Floats, Integers
from pyanova.errors import LimitError

AS_LIKELY = 1 + 1e-7
"""Probabilities within this ratio count as equal."""

_MOST_STEPS = 60_000_000
_COST_OF_AN_ARC = 400  # in steps along it
_BATCH_CELLS = 1 << 20
Node = tuple[int, ...]


def random_tables(observed: Floats, shares: Floats, draws: int) -> Iterator[Floats]:
    """Yield batches of tables with the margins of one, or vectors with its total and `shares`."""
    from scipy.stats import random_table

    generator, batch = np.random.default_rng(0), max(1, _BATCH_CELLS // observed.size)
    whole = observed.astype(int)
    for size in np.diff([*range(0, draws, batch), draws]):
        if observed.ndim == 1:
            yield generator.multinomial(whole.sum(), shares, size).astype(float)
        else:
            law = random_table(whole.sum(axis=1), whole.sum(axis=0))
            yield np.asarray(law.rvs(size=size, method="boyett", random_state=generator), float)


class _Network:
    def __init__(self, total: int) -> None:
        self.log_factorial = special.gammaln(np.arange(total + 1) + 1.0)
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise LimitError(
                "The table is too large for the exact test. Use simulate_p_value=True."
            )

    def fillings(self, rows: Node, total: int) -> Integers:
        """Return each way to take a column with a `total` out of the `rows`."""
        taken = np.zeros((1, 0), dtype=np.intp)
        for place, most in enumerate(rows):
            needed = total - taken.sum(axis=1)
            low = np.maximum(0, needed - sum(rows[place + 1 :]))
            ways = np.minimum(most, needed) - low + 1
            self.spend(int(ways.sum()))
            cells = np.arange(ways.sum()) - np.repeat(np.cumsum(ways) - ways - low, ways)
            taken = np.column_stack([np.repeat(taken, ways, axis=0), cells])
        return taken

    def weigh(self, cells: Integers) -> Floats:
        return np.asarray(-self.log_factorial[cells].sum(axis=-1))

    def bounds(self, rows: Integers, columns: Integers) -> tuple[Floats, Floats]:
        """Bound the log weight of any completion, by heeding one margin at a time."""
        totals = np.broadcast_to(columns, (len(rows), len(columns)))
        least = []
        for own, other in ((rows, totals), (totals, rows)):
            caps = -np.sort(-other, axis=1)[:, None, :]
            crowded = np.clip(own[:, :, None] - (np.cumsum(caps, axis=2) - caps), 0, caps)
            least.append(self.weigh(crowded).sum(axis=1))
        # The weight is concave in the cells, so a tilt by the column totals bounds it from above.
        means = rows[:, :, None] * columns / columns.sum()
        modes = np.floor(means).astype(np.intp)
        most = (self.weigh(modes) + special.xlogy(modes - means, means).sum(axis=2)).sum(axis=1)
        return np.maximum(*least), np.asarray(most)


def share_no_likelier(table: Floats) -> float:
    """Return the probability of the tables with these margins that are no likelier than this."""
    cells = (table if table.shape[0] <= table.shape[1] else table.T).astype(np.intp)
    if len(cells) < 2:
        return 1.0
    network, columns = _Network(int(cells.sum())), np.sort(cells.sum(axis=0))
    rows = np.sort(cells.sum(axis=1))

    def all_completions(left: Integers, rest: Integers) -> Floats:
        return network.weigh(left) + network.weigh(rest) + float(network.log_factorial[rest.sum()])

    limit = float(network.weigh(cells.ravel())) + math.log(AS_LIKELY)
    p = 0.0
    # For each node, the log weights of its paths in order, and the probability of each.
    stage: dict[Node, tuple[Floats, Floats]] = {tuple(rows.tolist()): (np.zeros(1), np.ones(1))}
    for place, total in enumerate(columns[:-1]):
        rest = columns[place + 1 :]
        arriving: dict[Node, list[tuple[Floats, Floats]]] = defaultdict(list)
        for node, (past, chances) in stage.items():
            taken = network.fillings(node, int(total))
            left, weights = np.sort(np.array(node) - taken, axis=1), network.weigh(taken)
            here = all_completions(np.array(node), columns[place:])
            onward = np.exp(weights + all_completions(left, rest) - here)
            least, most = (
                network.bounds(left, rest) if len(rest) > 1 else (network.weigh(left),) * 2
            )
            sure = np.searchsorted(past, limit - weights - most, "right")
            possible = np.searchsorted(past, limit - weights - least, "right")
            p += float(onward @ np.append(0, np.cumsum(chances))[sure])
            open_arcs = np.flatnonzero(possible > sure)
            network.spend(int((possible - sure).sum()) + _COST_OF_AN_ARC * (len(open_arcs) + 20))
            for arc in open_arcs:
                paths = slice(sure[arc], possible[arc])
                arriving[tuple(left[arc].tolist())].append(
                    (past[paths] + weights[arc], chances[paths] * onward[arc])
                )
        stage = {node: _merged(paths) for node, paths in arriving.items()}
    return min(1.0, p)


def _merged(paths: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    past, chances = map(np.concatenate, zip(*paths, strict=True))
    order = np.argsort(past)
    starts = np.flatnonzero(np.diff(past[order], prepend=-np.inf) > 1e-10)
    return past[order][starts], np.add.reduceat(chances[order], starts)
