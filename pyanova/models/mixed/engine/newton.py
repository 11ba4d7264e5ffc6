"""Newton's method over covariance matrices, which ends exactly on the boundary if the optimum does.

Each matrix is held as a factor F, with Psi = F F', so no step can leave the positive semidefinite
cone. A *chart* says in which directions the factors may move from where they are.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from pyanova.arrays import Floats
from pyanova.models.mixed.engine.criterion import Curve
from pyanova.models.mixed.engine.stages import lower_triangle

T = TypeVar("T")

_MAX_STEPS = 300
_REACH = 0.8  # of a first step, in natural lengths
_FLAT = 1e-9  # curvature
_NEGLIGIBLE = 1e-5  # a standard deviation, as a share of the standard error of one group's effect


class Moves(NamedTuple):
    """A `factor`, and a stack of `directions` of natural length.

    A direction with `room` cannot go back farther than that.
    """

    factor: Floats
    directions: Floats
    room: Floats | None = None


Chart = Callable[[Floats], Moves]


class Optimum(NamedTuple, Generic[T]):
    """Where a search ended, and the `detail` that the objective gave there."""

    factors: list[Floats]
    value: float
    detail: T
    evaluations: int
    converged: bool


_entries = functools.cache(lower_triangle)


def parameters_of(factors: Sequence[Floats]) -> Floats:
    """Return the entries of each Psi, one term after another."""
    return np.concatenate([(own @ own.T)[_entries(len(own))] for own in factors])


def matrices_of(entries: Floats, widths: Sequence[int]) -> list[Floats]:
    """Return the symmetric matrices that have these entries."""
    matrices: list[Floats] = []
    start = 0
    for width in widths:
        rows, columns = _entries(width)
        matrices.append(own := np.zeros((width, width)))
        own[rows, columns] = own[columns, rows] = entries[start : start + len(rows)]
        start += len(rows)
    return matrices


def free_chart(factor: Floats) -> Moves:
    """Move a Cholesky factor in the axes of Psi, largest first, which never makes it degenerate."""
    if len(factor) == 1:
        return Moves(factor, np.hypot(factor, 1)[None])
    axes, sizes, _ = np.linalg.svd(factor)
    rows, columns = _entries(len(factor))
    directions = np.zeros((len(rows), *factor.shape))
    directions[np.arange(len(rows)), :, columns] = (axes * np.hypot(sizes, 1)).T[rows]
    return Moves(axes * sizes, directions)


def in_chart(curve: Curve, moves: Sequence[Moves]) -> tuple[Floats, Floats, Floats]:
    """Return the gradient, the Hessian and the Jacobian of the parameters, along some moves.

    Parameters of the curve past those of the factors are kept as they are.
    """
    known = sum(len(_entries(len(own.factor))[0]) for own in moves)
    extra = len(curve.gradient) - known
    size = sum(len(own.directions) for own in moves) + extra
    jacobian, bending = np.zeros((known + extra, size)), np.zeros((size, size))
    jacobian[known:, size - extra :] = np.eye(extra)
    top = left = 0
    for factor, directions, _ in moves:
        rows, columns = _entries(len(factor))
        down, across = slice(top, top + len(rows)), slice(left, left + len(directions))
        half = directions @ factor.T
        jacobian[down, across] = (half[:, rows, columns] + half[:, columns, rows]).T
        slope = np.zeros(factor.shape)
        slope[rows, columns] = curve.gradient[down]
        flat = directions.reshape(len(directions), factor.size)
        bending[across, across] = flat @ ((slope + slope.T) @ directions).reshape(flat.shape).T
        top, left = down.stop, across.stop
    return curve.gradient @ jacobian, jacobian.T @ curve.hessian @ jacobian + bending, jacobian


def _step(gradient: Floats, hessian: Floats, reach: float) -> tuple[Floats, bool]:
    """Return Newton's step, downhill and within `reach`, and whether it needed no change."""
    curvatures, axes = np.linalg.eigh(hessian)
    flat = _FLAT * max(1.0, float(np.abs(curvatures).max(initial=0)) / 1e3)
    lengths = -(gradient @ axes) / np.maximum(np.abs(curvatures), flat)
    # A variance of 0 has no slope in these coordinates, even if it ought to grow.
    is_ridge = (curvatures < -1e3 * flat) & (np.abs(lengths) < 0.3)
    lengths[is_ridge] = np.copysign(0.3, lengths[is_ridge])
    is_plain = not is_ridge.any() and bool((np.abs(lengths) <= reach).all())
    return axes @ np.clip(lengths, -reach, reach), is_plain


def _bounded_step(
    gradient: Floats, hessian: Floats, moves: Sequence[Moves], reach: float
) -> tuple[Floats, float, bool]:
    """Return a step that stays in bounds, the fall that its slope promises, and if it is plain."""
    if all(own.room is None for own in moves):
        step, is_plain = _step(gradient, hessian, reach)
        return step, float(-gradient @ step), is_plain
    room = np.concatenate(
        [np.full(len(k.directions), np.inf) if k.room is None else k.room for k in moves]
    )
    free = (room > 1e-12) | (gradient <= 0)
    while True:
        step = np.zeros(len(room))
        step[free], is_plain = _step(gradient[free], hessian[np.ix_(free, free)], reach)
        if not (stuck := (step < 0) & (room <= 1e-12)).any():
            break
        free &= ~stuck
    if (over := step < -room).any():
        step, is_plain = step * (room[over] / -step[over]).min(), False
    return step, float(-gradient @ step), is_plain


def moved(moves: Sequence[Moves], step: Floats) -> list[Floats]:
    """Return the factors after a step along their directions."""
    factors: list[Floats] = []
    start = 0
    for factor, directions, _ in moves:
        own = step[start : start + len(directions)]
        factors.append(factor + (directions.T @ own).T)
        start += len(directions)
    return factors


def snapped(factor: Floats) -> Floats:
    """Return the factor without its negligible axes, or the very same if it has none."""
    axes, sizes, _ = np.linalg.svd(factor)
    is_noise = sizes < _NEGLIGIBLE
    return axes * np.where(is_noise, 0, sizes) if sizes[is_noise].any() else factor


def descend(
    objective: Callable[[Sequence[Floats]], tuple[float, T] | None],
    derivatives: Callable[[T, Sequence[Moves]], tuple[Floats, Floats]],
    start: Sequence[Floats],
    charts: Sequence[Chart],
    is_known: Callable[[Sequence[Floats]], bool] = lambda factors: False,
) -> Optimum[T] | None:
    """Minimise a function of some factors, which returns None where it cannot be computed.

    `derivatives` gives its gradient and Hessian along some moves. The search is given up if it
    comes to a place that `is_known`.
    """
    factors, evaluations, converged = list(start), 1, False
    if is_known(factors) or (current := objective(factors)) is None:
        return None
    reach = _REACH
    for _ in range(_MAX_STEPS):
        moves = [chart(own) for chart, own in zip(charts, factors, strict=True)]
        step, promise, is_plain = _bounded_step(*derivatives(current[1], moves), moves, reach)
        if converged := (is_plain and promise < 1e-18) or not len(step):
            break
        noise = 1e-13 * (1 + abs(current[0]))
        reach *= 1 if is_plain else 1.5
        while np.abs(step).max() > 1e-12:
            if is_known(trial_factors := moved(moves, step)):
                return None
            trial, evaluations = objective(trial_factors), evaluations + 1
            # So near the optimum, derivatives are surer than differences of values.
            slack = 1e-6 if is_plain and promise < 1e-6 else noise
            if trial is not None and trial[0] <= current[0] + slack:
                factors, current = trial_factors, trial
                break
            step, is_plain = step / 3, False
            reach = max(float(np.abs(step).max()), _REACH / 4)
        else:
            converged = promise < 1e3 * noise
            break
        if converged := is_plain and (np.abs(step).max() < 1e-5 or promise < 1e-12):
            break
    return Optimum(factors, *current, evaluations, converged)


def minimise(
    objective: Callable[[Floats], tuple[Curve, T] | None],
    start: Sequence[Floats],
    charts: Sequence[Chart] | None = None,
    is_known: Callable[[Sequence[Floats]], bool] = lambda factors: False,
) -> Optimum[T] | None:
    """Do as `descend` for a function of the entries of each Psi, which gives its derivatives."""

    def of_factors(factors: Sequence[Floats]) -> tuple[float, tuple[Curve, T]] | None:
        found = objective(parameters_of(factors))
        return found and (found[0].value, found)

    def derivatives(found: tuple[Curve, T], moves: Sequence[Moves]) -> tuple[Floats, Floats]:
        return in_chart(found[0], moves)[:2]

    end = descend(of_factors, derivatives, start, charts or [free_chart] * len(start), is_known)
    if end is None:
        return None
    factors, (curve, detail) = end.factors, end.detail
    if charts is None:
        exact = [snapped(own) for own in factors]
        if any(a is not b for a, b in zip(exact, factors, strict=True)):
            factors, (curve, detail) = exact, objective(parameters_of(exact)) or end.detail
    return Optimum(factors, curve.value, detail, end.evaluations, end.converged)
