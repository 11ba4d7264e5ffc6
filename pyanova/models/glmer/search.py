"""Minimising the criterion by Newton's method, with a Hessian from differences of the gradient."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pyanova.arrays import Floats
from pyanova.errors import ModelError
from pyanova.models.glmer.criterion import Approximation, Criterion
from pyanova.models.glmer.modes import Equations, Mode
from pyanova.models.mixed.engine.newton import (
    Chart,
    Moves,
    Optimum,
    descend,
    free_chart,
    moved,
    snapped,
)
from pyanova.models.mixed.engine.search import is_near

GlmerOptimum = Optimum[Approximation]

_ROUGH, _FINE = 1e-5, 2e-4  # steps for differences to one side, and to both
_LARGE = 10.0  # times the usual start
_MANY_GROUPS = 30  # for each effect; with fewer, the likelihood may have several peaks
_STANDARD_ERRORS = 3.0  # in the natural length of a fixed effect


def _slopes(
    criterion: Criterion, near: Mode, moves: Sequence[Moves], step: Floats
) -> Floats | None:
    """Return the gradient along some moves, after a step along them."""
    if (found := criterion.at(moved(moves, step), near)) is None:
        return None
    pairs = zip(moves, criterion.gradient(found), strict=True)
    return np.concatenate([np.einsum("kij,ij->k", own.directions, slope) for own, slope in pairs])


def derivatives(
    criterion: Criterion, found: Approximation, moves: Sequence[Moves], *, is_fine: bool = False
) -> tuple[Floats, Floats]:
    """Return the gradient and the Hessian along some moves."""
    slopes = partial(_slopes, criterion, found.mode, moves)
    axes = np.eye(sum(len(own.directions) for own in moves))
    if (gradient := slopes(np.zeros(len(axes)))) is None:
        raise _at_edge(criterion)
    hessian, length = np.zeros(axes.shape), _FINE if is_fine else _ROUGH
    for row, axis in zip(hessian, axes, strict=True):
        ahead = slopes(length * axis)
        behind = slopes(-length * axis) if is_fine or ahead is None else None
        if ahead is None and behind is None:
            raise _at_edge(criterion)
        ends = [gradient if own is None else own for own in (ahead, behind)]
        row[:] = (ends[0] - ends[1]) / (length if ahead is None or behind is None else 2 * length)
    return gradient, (hessian + hessian.T) / 2


def _at_edge(criterion: Criterion) -> ModelError:
    family = criterion.rows.family
    return ModelError(
        f"With the {family.link} link, the random effects lead to means that the {family.family} "
        "family does not allow. Use a link such as log or logit, which has no such edge."
    )


def information(criterion: Criterion, mode: Mode, x: Floats) -> Floats:
    """Return the expected information on the coefficients of some columns."""
    return Equations(criterion.rows.pattern, mode.v, mode.curves.expected, x).information


def charts_at(criterion: Criterion, mode: Mode, held: Floats | None = None) -> list[Chart]:
    """Return a chart for each parameter. In that of gamma, a function may be `held`."""
    charts: list[Chart] = [free_chart] * len(criterion.rows.pattern.spans)
    if not criterion.points:
        return charts
    free = np.eye(len(mode.gamma))
    if held is not None:
        free = np.linalg.qr(held[:, None], "complete")[0][:, 1:]
    sizes, axes = np.linalg.eigh(information(criterion, mode, criterion.rows.x @ free))
    directions = free @ axes * _STANDARD_ERRORS / np.sqrt(np.maximum(sizes, 1e-12))
    return [*charts, lambda gamma: Moves(gamma, directions.T[:, :, None])]


def optimum_from(
    criterion: Criterion,
    start: Sequence[Floats],
    near: Mode | None,
    charts: Sequence[Chart],
    is_known: Callable[[Sequence[Floats]], bool] = lambda parameters: False,
) -> GlmerOptimum | None:
    """Descend from some parameters. Each mode is sought from the one before."""

    def objective(parameters: Sequence[Floats]) -> tuple[float, Approximation] | None:
        nonlocal near
        if (found := criterion.at(parameters, near)) is None:
            return None
        near = found.mode
        return found.value, found

    return descend(objective, partial(derivatives, criterion), start, charts, is_known)


def finished(criterion: Criterion, start: Sequence[Floats], near: Mode) -> GlmerOptimum:
    """Return the optimum next to some parameters, exactly on the boundary if it belongs there."""
    if (end := optimum_from(criterion, start, near, charts_at(criterion, near))) is None:
        raise _at_edge(criterion)
    terms = len(criterion.rows.pattern.spans)
    exact = [*map(snapped, end.factors[:terms]), *end.factors[terms:]]
    if (found := criterion.at(exact, end.detail.mode)) is None:
        return end
    return end._replace(factors=exact, value=found.value, detail=found)


def _starting_scales(criterion: Criterion, *, has_many: bool) -> list[Floats]:
    """Return each term's size at some starts. With few groups, one may stand in for another."""
    count = len(criterion.rows.pattern.groups)
    # In large units, lme4's gaussian criterion has a false peak at 0, which R does not reach.
    is_gaussian = criterion.rows.family.made == "gaussian"
    together = [np.full(count, k) for k in ((1.0, _LARGE) if is_gaussian else (1.0, _LARGE, 0.0))]
    return together if has_many or count == 1 else [*together, *(1 + _LARGE * np.eye(count))]


def best_optimum(criterion: Criterion) -> GlmerOptimum:
    """Return the lowest optimum that can be found. The cheap criterion of 0 points goes first."""
    rough, pattern = replace(criterion, points=0), criterion.rows.pattern
    ends: list[GlmerOptimum] = []

    def is_known(factors: Sequence[Floats]) -> bool:
        return any(is_near(factors, own.factors) for own in ends)

    has_many = all(len(own) >= _MANY_GROUPS * own.shape[1] for own in pattern.groups)
    for scales in _starting_scales(criterion, has_many=has_many):
        start = [k * np.eye(own.shape[1]) for k, own in zip(scales, pattern.groups, strict=True)]
        if end := optimum_from(rough, start, None, [free_chart] * len(start), is_known):
            ends.append(end)
            if has_many and all(snapped(own) is own for own in end.factors):
                break
    if not ends:
        raise _at_edge(criterion)
    optima = []
    for end in ends:
        gamma = [end.detail.mode.gamma[:, None]] if criterion.points else []
        optima.append(finished(criterion, [*end.factors, *gamma], end.detail.mode))
    return min(optima, key=lambda own: (not own.converged, round(own.value, 9)))
