"""agricolae's letters, which mark runs of neighbouring means.

Unlike those of `pyanova.core.letters`, they cannot show every pattern of differences. The rule here
was found by trying R on all patterns among up to five means.
"""

from __future__ import annotations

import string

import numpy as np

from pyanova.arrays import Mask
from pyanova.errors import LimitError

_SYMBOLS = string.ascii_letters + "123456789.+-*/#$%&^[]:@;_?!="


def runs(differ: Mask) -> Mask:
    """Return a column for each letter, given which of the sorted means differ.

    Each mean in turn shares the current letter with those below it, down to the first from which
    it differs. That one opens the next letter, for the highest mean that is like it.

    >>> runs(np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], bool)).astype(int).T.tolist()
    [[1, 1, 0], [0, 1, 1]]
    """
    count = len(differ)
    members, letter, top = np.zeros((count, count), bool), 0, 0
    while top < count:
        below = np.flatnonzero(differ[top, top:])
        end = top + int(below[0]) if len(below) else count
        members[top:end, letter] = True
        if end == count and letter:
            break
        top += 1
        if end < count:
            letter += 1
            members[end, letter] = True
            top += int(np.argmin(differ[top:, end]))
    return members[:, : letter + 1]


def spelt(members: Mask) -> list[str]:
    """Return the letters of each mean."""
    if (needed := members.shape[1]) > len(_SYMBOLS):
        raise LimitError(
            f"The groups need {needed} letters, and there are {len(_SYMBOLS)}. Pass group=False."
        )
    return ["".join(_SYMBOLS[letter] for letter in np.flatnonzero(row)) for row in members]
