"""Fisher's scoring, with R's start and R's rule for stopping.

R stops when the deviance changes by less than 1e-8 of itself, and takes the covariance from the
weights before the last step. With separation the numbers depend on just where it stops. So we take
the very same steps.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.core.cells import triangle
from pyanova.core.least_squares import LeastSquares, least_squares
from pyanova.errors import ModelError
from pyanova.models.generalized.families import GlmFamily, allows, unit_deviances
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.units import Observations, Units, working

_ALIASING = 1e-11  # R's bound is finer than for lm, since working weights can be tiny
_ALWAYS_ALIASED = 2  # as a tolerance: no column keeps more than its whole length


class Stopping(NamedTuple):
    """The relative change in deviance at which scoring ends, and the most steps.

    R takes each step in full. One that `descends` halves a step that raises the deviance.
    """

    epsilon: float = 1e-8
    maxit: int = 25
    descends: bool = False


@dataclass(frozen=True, eq=False)
class Scored:
    """A fit on some `columns`. The `coefficients` are of all, with 0 for those that are aliased.

    `solution` is of the last step, which began at the coefficients `before`; None stands for R's
    guess. A fit whose step had to be shortened lies on the `boundary`. One that
    `has_overshot` came to rest at a far greater deviance than it had met before.
    """

    columns: Integers
    coefficients: Floats
    before: Floats | None
    solution: LeastSquares
    deviance: float
    steps: int
    converged: bool
    boundary: bool
    has_overshot: bool


def regression(rows: Floats, aliased: Integers | None = None) -> LeastSquares:
    """Regress the last of some columns on the others, some of which are known to be `aliased`."""
    tolerances = np.full(rows.shape[1] - 1, _ALIASING)
    tolerances[[] if aliased is None else aliased] = _ALWAYS_ALIASED
    return least_squares(rows, len(tolerances), tolerances)


def stacked_rows(parts: list[Floats]) -> Floats:
    """Return rows that pose the same problem as those of all the parts."""
    return triangle(np.vstack(parts))


def _in_units(
    units: Units, family: GlmFamily, columns: Integers, coefficients: Floats | None
) -> tuple[float, Callable[[], Floats]]:
    if coefficients is None:
        return units.first.deviance, lambda: units.rows(columns, *units.first[:2])
    link, eta = LINKS[family.link], units.predictor(coefficients)
    with np.errstate(all="ignore"):
        deviance, mu = np.nan, link.inverse(eta)
        if link.allows(eta) and allows(family, mu):
            deviance = units.within + float(units.weights @ unit_deviances(family, units.y, mu))
    return deviance, lambda: units.rows(columns, *working(family, units.y, units.weights, eta, mu))


def position(
    data: Observations,
    family: GlmFamily,
    columns: Integers,
    coefficients: Floats | None,
    step: int = 0,
) -> tuple[float, Callable[[], Floats]]:
    """Return the deviance, NaN if it is impossible, and what gives the next step's rows [X r]."""
    if isinstance(data, Units):
        return _in_units(data, family, columns, coefficients)

    def task(units: Units) -> tuple[float, Floats]:  # one pass must give both
        deviance, rows = _in_units(units, family, columns, coefficients)
        return deviance, triangle(rows()) if np.isfinite(deviance) else np.empty(
            (0, len(columns) + 1)
        )

    def merge(parts: list[tuple[float, Floats]]) -> tuple[float, Floats]:
        return sum(own[0] for own in parts), stacked_rows([own[1] for own in parts])

    deviance, rows = data.reduce(task, merge, f"Scoring, step {step}" if step else "Reading")
    return deviance, lambda: rows


def score(
    data: Observations,
    family: GlmFamily,
    columns: Integers,
    stopping: Stopping,
    start: Floats | None = None,
) -> Scored:
    """Fit some columns. A `start` has all coefficients, and the others are held at theirs."""
    at = functools.partial(position, data, family, columns)
    deviance, next_rows = at(old := start)
    if np.isnan(deviance):
        raise ModelError(
            f"The {family.link} link cannot start from these values. Give start=, with "
            "coefficients at which every mean is possible."
        )
    steps, boundary, least, aliased = 0, False, np.inf, None
    while True:
        rows = next_rows()
        new: Floats = np.zeros(len(data.design.column_names))
        if old is not None:
            rows[:, -1] += rows[:, :-1] @ old[columns]
            new = old.copy()
        solution, new[columns] = regression(rows, aliased), 0
        if old is None:  # later weights can be so uneven that rounding error passes for a column
            aliased = solution.aliased
        new[columns[solution.kept]] = solution.coefficients[:, 0]
        previous, steps = deviance, steps + 1
        for _ in range(stopping.maxit + 1):
            deviance, next_rows = at(new, steps)
            has_risen = stopping.descends and deviance > previous + 1e-13 * (previous + 1)
            if (np.isfinite(deviance) and not has_risen) or old is None:
                break
            new, boundary = (new + old) / 2, boundary or not has_risen
        if not np.isfinite(deviance):
            raise ModelError(
                f"No valid coefficients were found: with the {family.link} link, some means fall "
                f"outside what the {family.family} family allows. Give start=, or use another link."
            )
        converged = abs(deviance - previous) < stopping.epsilon * (abs(deviance) + 0.1)
        if converged or steps == stopping.maxit:
            outcome = converged, boundary, deviance > 1.01 * least + 0.01
            return Scored(columns, new, old, solution, deviance, steps, *outcome)
        old, least = new, min(least, deviance)


def last_working(units: Units, family: GlmFamily, scored: Scored) -> tuple[Floats, Floats]:
    """Return a fit's working residuals, and the weights of its last step."""
    residuals = working(family, units.y, units.weights, units.predictor(scored.coefficients))[0]
    if scored.before is None:
        return residuals, units.first.weights
    return residuals, working(family, units.y, units.weights, units.predictor(scored.before))[1]


def score_statistic(
    data: Observations, family: GlmFamily, small: Scored, columns: Integers
) -> float:
    """Return Rao's statistic for the step from a `small` fit to one with more `columns`."""
    rows = data.reduce(
        lambda units: triangle(units.rows(columns, *last_working(units, family, small))),
        stacked_rows,
    )
    return float((regression(rows).effects[int(data.design.terms.intercept) :] ** 2).sum())
