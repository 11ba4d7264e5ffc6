"""``confint`` of a ``glm`` fit, by its profile; and Wald's intervals for any fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import method, public
from pyanova.arrays import Floats
from pyanova.core.fit import as_fit, with_one_response
from pyanova.core.prediction import coefficient_intervals
from pyanova.core.profiles import crossing
from pyanova.errors import ModelError, quoted, warn
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.generalized.links import BOUNDED
from pyanova.models.generalized.scoring import Stopping, score
from pyanova.models.generalized.units import Units

_PRECISE = Stopping(1e-12, 1000, descends=True)
_FARTHEST = 30  # standard errors
_MOST_APPROACHES = 40
_SHORTEST_SHARE = 1 / 64
_BOTH_WAYS = (
    " With the inverse link, a mean that may be 0 may have either sign, so values far beyond the "
    "other limit may fit as well. The log link has no such gap."
)


class _Profile:
    """The rise in scaled deviance with one coefficient held.

    Each fit starts from the nearest, moved along the `slopes` of all coefficients on that one.
    """

    def __init__(self, fit: GlmFit, place: int, slopes: Floats) -> None:
        kept, self._fit, self._slopes = fit.estimates.kept, fit, slopes
        self._column, self._others = kept[place], np.delete(kept, place)
        self._known = [fit.scored.coefficients]

    def rise(self, value: float) -> float:
        """Return the rise at a value, which is infinite if no fit can be brought that far."""
        share = 1.0
        for _ in range(_MOST_APPROACHES):
            nearest = min(self._known, key=lambda own: abs(own[self._column] - value))
            rise = self._after(nearest, share * (value - nearest[self._column]))
            if share == 1 and math.isfinite(rise):
                return rise
            # A long move can leave the means that the link allows, where several short ones do not.
            share = min(1, 2 * share) if math.isfinite(rise) else share / 2
            if share < _SHORTEST_SHARE:
                break
        return math.inf

    def _after(self, known: Floats, move: float) -> float:
        fit, start = self._fit, known + self._slopes * move
        try:
            scored = score(fit.data, fit.family, self._others, _PRECISE, start)
        except ModelError:  # the link cannot go so far
            return math.inf
        if not scored.converged:
            return math.inf
        self._known.append(scored.coefficients)
        return (scored.deviance - fit.scored.deviance) / fit.dispersion


def _largest_move(direction: Floats, units: Units) -> float:
    return float(np.abs(units.times(direction)).max())


@method(generics.confint, GlmModel)
def _confint(
    object: GlmFit, parm: Names | int | Sequence[int] | None = None, level: float = 0.95
) -> pd.DataFrame:
    estimates = object.estimates
    table = coefficient_intervals(estimates, math.inf, parm, level)
    names = [estimates.names[i] for i in estimates.kept]
    height = float(special.ndtri((1 + level) / 2))
    covariance = estimates.covariance_matrix()
    if not object.df_residual and not object.has_fixed_dispersion:
        raise ModelError("The residual df is 0, so there are no intervals.")
    for row, name in enumerate(table.index):
        if name not in names:
            continue
        place = names.index(name)
        centre, step = float(estimates.coefficients[place]), math.sqrt(covariance[place, place])
        slopes = np.zeros(len(object.scored.columns))
        slopes[estimates.kept] = covariance[place] / covariance[place, place]
        # With separation the standard error is huge, and says nothing of where the profile rises.
        if object.family.link in BOUNDED:
            unit = object.data.reduce(partial(_largest_move, slopes), lambda parts: max(parts))
            step = min(step, 4 / unit)
        for side, sign in enumerate((-1, 1)):
            bound = centre + sign * _FARTHEST * step
            if sign * centre < 0:  # an infinite estimate may be far from its one finite limit
                bound = sign * _FARTHEST * step
            rise = _Profile(object, place, slopes).rise
            limit = crossing(rise, centre, sign * step, bound, height)
            if limit != bound and not math.isclose(rise(limit), height**2, rel_tol=1e-4):
                warn(
                    f"The profile of {name!r} breaks off at {limit:.4g}, where the "
                    f"{object.family.link} link has no fit nearby. The limit may lie beyond."
                )
            table.iloc[row, side] = np.nan if limit == bound else limit
    if open_ended := [k for k in table.index if k in names and table.loc[k].isna().any()]:
        warn(
            f"The profile of {quoted(open_ended)} never rises far enough, so a limit is infinite."
            + (_BOTH_WAYS if object.family.link == "inverse" else "")
        )
    return table


@public
def confint_default(
    object: object, parm: Names | int | Sequence[int] | None = None, level: float = 0.95
) -> pd.DataFrame:
    """Return Wald's intervals for the coefficients of a fit, from the normal distribution.

    >>> from pyanova import glm, poisson
    >>> confint_default(glm("y ~ 1", poisson, {"y": [0, 1, 1, 2]})).round(2).to_numpy().tolist()
    [[-0.98, 0.98]]
    """
    fit = with_one_response(as_fit(object), "confint_default")
    return coefficient_intervals(fit.estimates, math.inf, parm, level)
