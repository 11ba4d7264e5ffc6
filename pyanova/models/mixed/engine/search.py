"""Finding the best variance parameters: where to start, and when to look elsewhere too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyanova.arrays import Floats
from pyanova.models.mixed.engine.criterion import (
    Curve,
    Point,
    at_variance,
    expected_hessian,
    point_of,
    profiled,
)
from pyanova.models.mixed.engine.elimination import eliminate
from pyanova.models.mixed.engine.newton import (
    Optimum,
    free_chart,
    in_chart,
    matrices_of,
    minimise,
    parameters_of,
)
from pyanova.models.mixed.engine.products import Products

_NEAR = 1.3  # ratio of variances
_LARGE = 10.0  # times the usual start
_HUGE = 100.0  # a scaled standard deviation
_COSTLY = 200  # columns of a unit
_FEW, _FEW_ON_BOUNDARY = 10, 200  # information, of which each group gives about 4


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The ML or `restricted` criterion on `df`, for terms with so many effects as `widths`."""

    products: Products
    widths: Sequence[int]
    df: int
    restricted: bool

    def point(self, psi: Floats) -> Point | None:
        """Return the model at some parameters."""
        with np.errstate(all="ignore"):
            try:
                point = point_of(psi, eliminate(self.products, psi))
            except np.linalg.LinAlgError:
                return None
        return point if point and np.isfinite(point.of_v.value + point.rss.value) else None

    def curve(self, point: Point) -> Curve:
        """Return the criterion at a point."""
        return profiled(point.logs(restricted=self.restricted), point.rss, self.df)

    def __call__(self, psi: Floats) -> tuple[Curve, Point] | None:
        """Return the criterion and the model at some parameters."""
        point = self.point(psi)
        return None if point is None else (self.curve(point), point)


def _scored(likelihood: Likelihood, start: Sequence[Floats]) -> list[Floats]:
    """Take a step of Fisher's scoring in the variances. On balanced data it hits the optimum."""
    if (point := likelihood.point(parameters_of(start))) is None:
        return list(start)
    logs, df = point.logs(restricted=likelihood.restricted), likelihood.df
    gradient = at_variance(logs, point.rss, df, point.rss.value / df).gradient
    step = -np.linalg.lstsq(expected_hessian(logs, df), gradient, rcond=1e-12)[0]
    psi = point.psi + step[:-1] / (1 + step[-1] if step[-1] > -1 else 0.1)
    spectra = map(np.linalg.eigh, matrices_of(psi, likelihood.widths))
    return [axes * np.sqrt(np.maximum(values, 0)) for values, axes in spectra]


def is_near(factors: Sequence[Floats], others: Sequence[Floats]) -> bool:
    """Return whether two fits give the effects of every group about the same covariance."""
    for own, other in zip(factors, others, strict=True):
        a, b = (np.eye(len(k)) + k @ k.T for k in (own, other))
        ratios = a / b if len(a) == 1 else np.linalg.eigvals(np.linalg.solve(a, b)).real
        if not 1 / _NEAR < ratios.min() <= ratios.max() < _NEAR:
            return False
    return True


def _other_starts(
    likelihood: Likelihood, start: Sequence[Floats], *, is_doubtful: bool
) -> Iterator[list[Floats]]:
    """Yield starts far apart: with the terms large, with none, and with each alone or left out."""
    count = len(start)
    scales = [np.full(count, _LARGE), np.zeros(count)]
    if is_doubtful and count > 1:
        scales += list(_LARGE * np.eye(count))
    if is_doubtful and count > 2:
        scales += list(_LARGE * (1 - np.eye(count)))
    for own in scales:
        factors = [scale * factor for scale, factor in zip(own, start, strict=True)]
        yield _scored(likelihood, factors)
        if is_doubtful:
            yield factors


def best_optimum(likelihood: Likelihood, start: Sequence[Floats]) -> Optimum[Point] | None:
    """Return the lowest optimum that can be found.

    With few groups, or terms that can stand in for each other, the likelihood may have several
    peaks. So other starts are followed until they come near a known one.
    """
    first = minimise(likelihood, _scored(likelihood, start)) or minimise(likelihood, start)
    if first is None or (first.converged and first.evaluations == 1 and _is_inside(first)):
        return first  # the design is balanced, and these are the estimates of an ANOVA
    is_doubtful = not first.converged or _is_doubtful(likelihood, first)
    if not is_doubtful and likelihood.products.stages[-1].size > _COSTLY:
        return first
    found = [first]

    def is_known(factors: Sequence[Floats]) -> bool:
        return any(is_near(factors, own.factors) for own in found)

    for other in _other_starts(likelihood, start, is_doubtful=is_doubtful):
        if optimum := minimise(likelihood, other, is_known=is_known):
            found.append(optimum)
    found = [
        own._replace(converged=False) if _has_run_off(likelihood, own) else own for own in found
    ]
    settled = [own for own in found if own.converged] or found
    least = min(own.value for own in settled)
    return next(own for own in settled if own.value < least + 1e-9)


def _is_inside(optimum: Optimum[Point]) -> bool:
    return all(own.any(axis=0).all() for own in optimum.factors)


def _is_doubtful(likelihood: Likelihood, optimum: Optimum[Point]) -> bool:
    """Return whether terms share their groups, or the data say little of some variance."""
    if len(likelihood.products.stages[0].columns) > 1:
        return True
    return _information(likelihood, optimum) < (_FEW if _is_inside(optimum) else _FEW_ON_BOUNDARY)


def _has_run_off(likelihood: Likelihood, optimum: Optimum[Point]) -> bool:
    """Return whether the residual variance is on its way to 0, and only rounding has stopped it."""
    is_huge = max(np.abs(own).max() for own in optimum.factors) > _HUGE
    return bool(is_huge) and _residual_df(likelihood, optimum) < 0.1


def _residual_df(likelihood: Likelihood, optimum: Optimum[Point]) -> float:
    """Return the rows less the trace of the hat matrix."""
    point = optimum.detail
    used = len(point.root) + float(point.logs(restricted=True).gradient @ point.psi)
    return likelihood.df + (len(point.root) if likelihood.restricted else 0) - used


def _information(likelihood: Likelihood, optimum: Optimum[Point]) -> float:
    """Return the expected curvature in the direction of which the data say least."""
    logs = optimum.detail.logs(restricted=likelihood.restricted)
    expected = Curve(0, np.zeros(len(logs.gradient) + 1), expected_hessian(logs, likelihood.df))
    # The yardstick is the covariance of one group's estimated effects.
    widened = [np.linalg.cholesky(np.eye(len(own)) + own @ own.T) for own in optimum.factors]
    return float(np.linalg.eigvalsh(in_chart(expected, list(map(free_chart, widened)))[1])[0])
