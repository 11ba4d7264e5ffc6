"""Pairing the results of a port with R's, by their order.

A port prints headings of its own and leaves out R's overviews, so the two sequences are aligned
as a diff aligns lines. What aligns them is the form of each result, never whether its numbers
agree: otherwise a wrong result could borrow the place of a right one.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

Pairs = dict[int, int]
Likeness = Callable[[int, int], float]


def _aligned(theirs: int, ours: Sequence[int], likeness: Likeness) -> Pairs:
    """Return the pairs in order with the most likeness in all; in a tie, the earliest."""
    best = [[0.0] * (len(ours) + 1) for _ in range(theirs + 1)]
    for i in reversed(range(theirs)):
        for j in reversed(range(len(ours))):
            paired = likeness(i, ours[j]) + best[i + 1][j + 1]
            best[i][j] = max(paired, best[i + 1][j], best[i][j + 1])
    pairs, i, j = {}, 0, 0
    while i < theirs and j < len(ours):
        own = likeness(i, ours[j])
        if own and best[i][j] == own + best[i + 1][j + 1]:
            pairs[i], i, j = ours[j], i + 1, j + 1
        elif best[i][j] == best[i][j + 1]:
            j += 1
        else:
            i += 1
    return pairs


def pair(
    needed: Sequence[bool], ours: int, likeness: Likeness, agree: Callable[[int, int], bool]
) -> Pairs:
    """Return, for the places of R's results, those of Python's. A likeness of 0 never pairs.

    If one of R's that is `needed` stays single, the run has failed anyway. Only then does it
    count which results `agree`, so that the one which is missing gets the blame.

    >>> pair([True, True], 1, lambda i, j: 1, lambda i, j: i == 1)
    {1: 0}
    """
    likeness = functools.cache(likeness)
    pairs = _aligned(len(needed), range(ours), likeness)
    if all(place in pairs for place, is_needed in enumerate(needed) if is_needed):
        return pairs
    nudge = 2.0**-20
    likelier = functools.cache(lambda i, j: likeness(i, j) and likeness(i, j) + nudge * agree(i, j))
    return _aligned(len(needed), list(pairs.values()), likelier)
