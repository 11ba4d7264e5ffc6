"""Least squares with R's rule for aliased columns.

Columns are taken from left to right. One is aliased if the part of it that earlier kept columns
cannot explain is shorter than 1e-7 of its length. Full pivoting or an SVD would drop others.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from pyanova.arrays import Floats, Integers
from pyanova.core.cells import triangle

ALIASING_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """With X = Q R on the `kept` columns: `rotated` is Q'X, and `effects` is Q'Y.

    `residual_root` has the cross-product of the residuals.
    """

    rotated: Floats
    kept: Integers
    effects: Floats
    residual_root: Floats

    @property
    def rank(self) -> int:
        """The number of columns that are not aliased."""
        return len(self.kept)

    @property
    def aliased(self) -> Integers:
        """The positions of the aliased columns."""
        return np.delete(np.arange(self.rotated.shape[1]), self.kept)

    @cached_property
    def factor(self) -> Floats:
        """The triangular factor R of the kept columns."""
        full = self.rank == self.rotated.shape[1]
        return np.asfortranarray(self.rotated if full else self.rotated[:, self.kept])

    @cached_property
    def coefficients(self) -> Floats:
        """The coefficients of the kept columns, with a column for each response."""
        return solve_triangle(self.factor, self.effects)

    @property
    def residual_ss(self) -> Floats:
        """The residual sum of squares of each response."""
        return np.asarray((self.residual_root**2).sum(axis=0))


def solve_triangle(upper: Floats, values: Floats, *, transposed: bool = False) -> Floats:
    """Solve ``upper @ x = values``, or the same with `upper` transposed."""
    if not values.size:
        return np.zeros(values.shape)
    solution: Floats = lapack.dtrtrs(upper, values, trans=int(transposed))[0]
    return solution


def least_squares(
    rows: Floats, width: int, tolerance: float | Floats = ALIASING_TOLERANCE
) -> LeastSquares:
    """Regress the columns of `rows` from `width` on, on those before, each with a `tolerance`.

    >>> fit = least_squares(np.array([[1.0, 2, 0, 1], [1, 2, 1, 3], [1, 2, 2, 5]]), 3)
    >>> fit.kept.tolist(), fit.coefficients.round(9).ravel().tolist()
    ([0, 2], [1.0, 2.0])
    """
    return from_triangle(triangle(rows), width, tolerance)


def from_triangle(
    upper: Floats, width: int, tolerance: float | Floats = ALIASING_TOLERANCE
) -> LeastSquares:
    """Do as `least_squares` for rows that are triangular already. They may be overwritten."""
    largest = np.abs(upper[:, :width]).max(axis=0, initial=0)
    largest[largest == 0] = 1
    threshold = tolerance * largest * np.linalg.norm(upper[:, :width] / largest, axis=0)
    diagonal = np.abs(np.diagonal(upper[:, :width]))
    negligible = np.flatnonzero(diagonal <= threshold[: len(diagonal)])
    kept = list(range(negligible[0] if len(negligible) else len(diagonal)))

    for column in range(len(kept), width):
        if len(kept) == len(upper):
            break
        # Each dropped column leaves later ones a row deeper; one reflection mends that.
        active = upper[len(kept) : column + 1, column:]
        size = largest[column] * np.linalg.norm(active[:, 0] / largest[column])
        if size > threshold[column]:
            mirror = active[:, 0] / size
            mirror[0] += np.copysign(1, mirror[0])
            active -= np.outer(mirror / abs(mirror[0]), mirror @ active)
            active[1:, 0] = 0
            kept.append(column)
        else:
            active[:, 0] = 0
    rank = len(kept)
    positions = np.array(kept, dtype=np.intp)
    return LeastSquares(upper[:rank, :width], positions, upper[:rank, width:], upper[rank:, width:])
