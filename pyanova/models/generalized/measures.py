"""What is worked out once for each ``glm`` fit, since its rows may not be at hand later."""

from __future__ import annotations

import numpy as np

from pyanova.arrays import Floats
from pyanova.core.cells import triangle
from pyanova.core.estimates import NullSpace, null_space_of_matrix
from pyanova.errors import ModelError
from pyanova.models.generalized.families import GlmFamily, unit_deviances, variance
from pyanova.models.generalized.fit import Misfit
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.scoring import (
    Scored,
    Stopping,
    last_working,
    position,
    score,
    stacked_rows,
)
from pyanova.models.generalized.units import Observations, Units, by_cell


def misfit_of(data: Observations, family: GlmFamily, scored: Scored, stopping: Stopping) -> Misfit:
    """Return the sums of squared residuals, and the null deviance."""
    link, intercept = LINKS[family.link], data.design.terms.intercept

    def task(units: Units) -> tuple[Floats, Units]:
        with np.errstate(all="ignore"):
            mu, slope = link.mean_and_slope(units.predictor(scored.coefficients))
            squares = units.weights * (units.y - mu) ** 2 + units.squares
            ratios = last_working(units, family, scored)[1] / units.weights / slope**2
            # Without an intercept the null model is just the offset.
            empty = 0 if intercept else _deviances_of_offset(family, units)
            sums = [
                (squares / variance(family, mu)).sum(),
                squares @ ratios,
                units.within + (units.weights * empty).sum(),
                units.offset.any(),
            ]
        return np.array(sums), by_cell([units], family, [])

    def merge(parts: list[tuple[Floats, Units]]) -> tuple[Floats, Units]:
        sums, pooled = zip(*parts, strict=True)
        return np.sum(sums, axis=0), by_cell(pooled, family, [])

    (pearson, working, null_deviance, has_offset), pooled = data.reduce(task, merge)
    if intercept:
        null_deviance = (
            _beside_offset(data, family, scored, stopping) if has_offset else pooled.within
        )
    return Misfit(float(pearson), float(working), float(null_deviance))


def _beside_offset(
    data: Observations, family: GlmFamily, full: Scored, stopping: Stopping
) -> float:
    """Return the deviance of an intercept and the offset. As in R, it starts from the full fit."""
    only, start = np.zeros(1, np.intp), np.zeros(len(full.coefficients))
    rows = position(data, family, full.columns, full.coefficients)[1]()
    working = rows[:, -1] + rows[:, :-1] @ full.coefficients[full.columns]
    start[0] = rows[:, 0] @ working / (rows[:, 0] @ rows[:, 0])
    try:
        return score(data, family, only, stopping, start).deviance
    except ModelError:  # that first step gives impossible means
        return score(data, family, only, stopping).deviance


def _deviances_of_offset(family: GlmFamily, units: Units) -> Floats:
    mu = LINKS[family.link].inverse(units.offset)
    return np.where(variance(family, mu) < 0, np.nan, unit_deviances(family, units.y, mu))


def null_space_of(data: Observations, scored: Scored) -> NullSpace | None:
    """Return what a fit cannot estimate. The working weights are left out: some may be tiny."""
    if not len(scored.solution.aliased):
        return None
    rows = data.reduce(
        lambda units: triangle(units.rows(scored.columns, units.y, np.ones(len(units.y)))),
        stacked_rows,
    )
    return null_space_of_matrix(rows[:, :-1])
