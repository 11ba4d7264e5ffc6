"""Null distributions of rank statistics without ties.

Each array holds the probabilities of 0, 1, 2 and so on. The recursions only add, so a far tail
keeps its digits.
"""

from __future__ import annotations

import functools
import itertools
import math

import numpy as np
from scipy import special

from pyanova.arrays import Floats
from pyanova.errors import LimitError

_MOST_PAIRS = 40_000
_MOST_SIGNED = 1000
_MOST_ENUMERATED = 9


def _refuse_past(size: int, most: int, what: str) -> None:
    if size > most:
        raise LimitError(f"The exact test takes at most {most:,} {what}. Use exact=False.")


@functools.lru_cache(maxsize=64)
def rank_sum_law(m: int, n: int) -> Floats:
    """Return the law of the number of pairs, from samples of `m` and `n`, that are out of order.

    >>> (rank_sum_law(2, 2) * 6).round(9).tolist()
    [1.0, 1.0, 2.0, 1.0, 1.0]
    """
    _refuse_past(m * n, _MOST_PAIRS, "pairs of values")
    m, n = min(m, n), max(m, n)
    laws = [np.ones(1)] * (m + 1)
    for j in range(1, n + 1):
        for i in range(1, m + 1):  # the largest value is of one sample or of the other
            law = np.zeros(i * j + 1)
            law[j:] = laws[i - 1] * (i / (i + j))
            law[: len(laws[i])] += laws[i] * (j / (i + j))
            laws[i] = law
    return laws[m]


@functools.lru_cache(maxsize=64)
def signed_rank_law(n: int) -> Floats:
    """Return the law of the sum of a random subset of 1 to `n`."""
    _refuse_past(n, _MOST_SIGNED, "values")
    law = np.ones(1)
    for rank in range(1, n + 1):
        law = (np.pad(law, (0, rank)) + np.pad(law, (rank, 0))) / 2
    return law


def concordance_law(n: int) -> Floats:
    """Return the law of the number of concordant pairs among `n` points."""
    _refuse_past(n, 170, "points")
    return functools.reduce(np.convolve, (np.full(k, 1 / k) for k in range(1, n + 1)))


def tails_of(law: Floats, value: float) -> tuple[float, float]:
    """Return the probabilities of at most `value`, and of at least it."""
    below, above = law[: round(value) + 1].sum(), law[round(value) :].sum()
    return min(1.0, float(below)), min(1.0, float(above))


def critical_count(law: Floats, tail: float) -> int:
    """Return the least value with at least `tail` at or below it."""
    return int(np.searchsorted(np.cumsum(law), tail - 1e-14))


def spearman_upper_tail(squares: int, n: int) -> float:
    """Return the chance that squared differences of ranks sum to at least `squares`.

    Past 9 points it is the Edgeworth series of Best and Roberts (Applied Statistics 24, 1975).
    """
    if squares <= 0 or squares > n * (n * n - 1) / 3:
        return float(squares <= 0)
    if n <= _MOST_ENUMERATED:
        orders = np.array(list(itertools.permutations(range(n))), dtype=np.int16)
        return float(np.mean(((orders - np.arange(n)) ** 2).sum(axis=1) >= squares))
    b = 1 / n
    x = (6 * (squares - 1) * b / (n * n - 1) - 1) * math.sqrt(n - 1)
    terms = [
        0.2274 + b * (0.2531 + 0.1745 * b),
        -0.0758 + b * (0.1033 + 0.3932 * b),
        -b * (0.0879 + 0.0151 * b),
        b * (0.0072 - 0.0831 * b),
        0.0131 * b * b,
        -4.6e-4 * b * b,
    ]
    correction = x * b * np.polynomial.polynomial.polyval(x * x, terms) * math.exp(-x * x / 2)
    return float(np.clip(special.ndtr(-x) + correction, 0, 1))
