"""What a fit comes down to: coefficients, their covariance, df, and what is not estimable.

Tests and LS-means see nothing else, so any model that can fill in `Estimates` gets them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from pyanova.arrays import Array, Floats, Integers, Mask
from pyanova.core.cells import CellSummary, triangle
from pyanova.core.least_squares import LeastSquares, least_squares, solve_triangle
from pyanova.core.own_coefficients import OwnCoefficients
from pyanova.errors import ArgumentError, ModelError
from pyanova.inputs import in_order_of, to_numbers

_ESTIMABILITY_TOLERANCE = 1e-6
_LEAST_VARIANCE = 1e-15  # in any direction, as a share of the terms that make it up


class Covariance(Protocol):
    """The covariance V of the coefficients, applied to rows L of linear functions."""

    def of(self, rows: Floats) -> Floats:
        """Return L V L'."""

    def variances(self, rows: Floats) -> Floats:
        """Return the diagonal of L V L'."""

    def root(self, rows: Floats) -> Floats:
        """Return an upper triangular T with T'T = L V L', for independent rows."""


@dataclass(frozen=True, eq=False)
class FactoredCovariance:
    """V = scale^2 (R'R)^-1. Working from R keeps twice the digits that V itself would."""

    factor: Floats
    scale: float = 1.0

    def _half(self, rows: Floats) -> Floats:
        return self.scale * solve_triangle(self.factor, rows.T, transposed=True)

    def of(self, rows: Floats) -> Floats:
        """Return L V L'."""
        half = self._half(rows)
        return half.T @ half

    def variances(self, rows: Floats) -> Floats:
        """Return the diagonal of L V L'."""
        half = self._half(rows)
        return np.asarray(np.einsum("ij,ij->j", half, half))

    def root(self, rows: Floats) -> Floats:
        """Return an upper triangular T with T'T = L V L', for independent rows."""
        return triangle(self._half(rows))


@dataclass(frozen=True, eq=False)
class DenseCovariance:
    """V given as a matrix."""

    matrix: Floats

    def of(self, rows: Floats) -> Floats:
        """Return L V L'."""
        return rows @ self.matrix @ rows.T

    def variances(self, rows: Floats) -> Floats:
        """Return the diagonal of L V L'."""
        return np.asarray(np.maximum(np.einsum("ij,ij->i", rows @ self.matrix, rows), 0))

    def root(self, rows: Floats) -> Floats:
        """Return an upper triangular T with T'T = L V L', for independent rows."""
        upper, failed = lapack.dpotrf(self.of(rows))
        # Rounding goes with the size of the terms, which may be far above that of their sum.
        sizes = np.sqrt(DenseCovariance(np.abs(self.matrix)).variances(np.abs(rows)))
        if failed or (len(rows) and not lapack.dpocon(upper / sizes, 1.0)[0] > _LEAST_VARIANCE):
            raise ModelError("The hypothesis cannot be tested: its covariance matrix is singular.")
        return np.asarray(upper)


@dataclass(frozen=True, eq=False)
class NullSpace:
    """The directions in which the data say nothing of the coefficients, as columns of `basis`.

    `units` are the sizes of the model's columns, so that the verdict does not depend on whether
    a covariate is in grams or in tonnes.
    """

    basis: Floats
    units: Floats

    def leakage(self, rows: Floats) -> Floats:
        """Return how far each row reaches into each direction, as a share of its length."""
        directions = self.basis * self.units[:, None]
        scaled = rows / self.units
        lengths = np.linalg.norm(scaled, axis=1, keepdims=True)
        reach = scaled @ directions / np.linalg.norm(directions, axis=0)
        share = reach / np.where(lengths > 0, lengths, 1)
        return np.where(np.abs(share) <= _ESTIMABILITY_TOLERANCE, 0, share)


def _null_space(solution: LeastSquares, units: Floats) -> NullSpace:
    basis = np.zeros((len(units), len(solution.aliased)))
    basis[solution.kept] = -solve_triangle(solution.factor, solution.rotated[:, solution.aliased])
    basis[solution.aliased, np.arange(len(solution.aliased))] = 1
    return NullSpace(basis, np.where(units > 0, units, 1))


def null_space_of_matrix(matrix: Floats) -> NullSpace | None:
    """Return what a model with this model matrix cannot estimate."""
    solution, units = least_squares(matrix, matrix.shape[1]), np.abs(matrix).max(axis=0)
    return _null_space(solution, units) if len(solution.aliased) else None


def null_space_of(solution: LeastSquares, cells: CellSummary, monomials: Array) -> NullSpace | None:
    """Return what a fit cannot estimate, given the monomial of each of its columns."""
    if not len(solution.aliased):
        return None
    squares = cells.weight @ cells.means**2 + (cells.spread**2).sum(axis=0)
    units = np.sqrt(np.append(1, squares / cells.weight.sum()))[monomials.astype(np.intp)]
    return _null_space(solution, units)


@dataclass(frozen=True, eq=False)
class Estimates:
    """`coefficients` and `covariance` cover the `kept` ones of the `names`.

    `df` is a number, or a function that gives the df of each row of kept columns. `own` is for a
    library that has other coefficients than R's.
    """

    names: tuple[str, ...]
    kept: Integers
    coefficients: Floats
    covariance: Covariance
    df: float | Callable[[Floats], Floats]
    null_space: NullSpace | None = None
    own: OwnCoefficients | None = None

    def restated(self, hypothesis: object) -> object:
        """Return a user's hypothesis as one on these coefficients."""
        return self.own.rows(hypothesis, self.names) if self.own else hypothesis

    def on_kept(self, rows: Floats) -> Floats:
        """Return linear functions without the columns of aliased coefficients."""
        return rows if len(self.kept) == len(self.names) else rows[:, self.kept]

    def estimable(self, rows: Floats) -> Mask:
        """Return which linear functions have the same value for every solution."""
        defined = np.asarray(np.isfinite(rows).all(axis=1))
        if self.null_space is None:
            return defined
        return np.asarray(defined & ~self.null_space.leakage(np.nan_to_num(rows)).any(axis=1))

    def evaluate(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the value, standard error and df of each row, or NaN if it is not estimable."""
        estimable = self.estimable(rows)
        used = self.on_kept(rows if estimable.all() else rows[estimable])
        table = np.full((3, len(rows)), np.nan)
        table[0, estimable] = used @ self.coefficients
        # A function that is 0 has no error, even where the error variance is unknown.
        variances = np.where(used.any(axis=1), self.covariance.variances(used), 0)
        table[1, estimable] = np.sqrt(variances)
        table[2, estimable] = self.df(used) if callable(self.df) else self.df
        if self.null_space is None:
            for index in np.flatnonzero(~estimable & ~np.isnan(rows).any(axis=1)):
                table[:, index] = self._at_infinity(rows[index])
        return table[0], table[1], table[2]

    def _at_infinity(self, row: Floats) -> tuple[float, float, float]:
        """Evaluate a row such as that of log(0), which factored forms would make all NaN."""
        with np.errstate(all="ignore"):
            variance = np.sum(row * (self.covariance_matrix() * row).sum(axis=1))
            df = np.nan if callable(self.df) else self.df
            return float(np.sum(row * self.coefficients)), float(np.sqrt(variance)), df

    def covariance_matrix(self) -> Floats:
        """Return the covariance of the kept coefficients."""
        return self.covariance.of(np.eye(len(self.kept)))


def with_covariance(estimates: Estimates, given: object) -> Estimates:
    """Return `estimates` with a user's covariance matrix, of all coefficients or the kept ones."""
    kept = [estimates.names[i] for i in estimates.kept]
    if estimates.own:
        given = estimates.own.covariance(given, estimates.names)
    for axis in (0, 1):
        given = in_order_of("The covariance matrix", given, kept, estimates.names, axis=axis)
    matrix = np.atleast_2d(to_numbers("The covariance matrix", given))
    if matrix.shape == (len(estimates.names),) * 2:
        matrix = matrix[np.ix_(estimates.kept, estimates.kept)]
    if matrix.shape != (len(kept),) * 2 or not np.isfinite(matrix).all():
        size = len(kept)
        raise ArgumentError(f"The covariance matrix must be {size} by {size} finite numbers.")
    return replace(estimates, covariance=DenseCovariance(matrix))


def covariance_frame(estimates: Estimates, complete: bool = True) -> pd.DataFrame:
    """Return the labelled covariance matrix of `estimates`."""
    names = list(estimates.names)
    if not complete:
        kept = [names[i] for i in estimates.kept]
        return pd.DataFrame(estimates.covariance_matrix(), kept, kept)
    matrix = np.full((len(names), len(names)), np.nan)
    matrix[np.ix_(estimates.kept, estimates.kept)] = estimates.covariance_matrix()
    return pd.DataFrame(matrix, names, names)
