"""The theta of a negative binomial: by turns with the coefficients, until neither moves."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from pyanova.arrays import Floats
from pyanova.design.encoding import Design
from pyanova.design.frame import ModelFrame
from pyanova.errors import DataError, warn
from pyanova.models.generalized.families import NEGATIVE_BINOMIAL, GlmFamily
from pyanova.models.generalized.fit import Shape
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.responses import Outcomes, negative_binomial_terms
from pyanova.models.generalized.scoring import Scored, Stopping, score
from pyanova.models.generalized.units import Units, units_of

_RANGE = 1e-8, 1e6  # the second times the largest mean, past which the model is Poisson's
_MOST_TURNS = 200


def _log_likelihood(y: Floats, weights: Floats, mu: Floats, theta: float) -> float:
    return float(weights @ negative_binomial_terms(y, mu, theta))


def best_theta(y: Floats, weights: Floats, mu: Floats) -> Shape:
    """Return the theta of greatest likelihood for given means. At its limit it has no error."""
    from scipy.optimize import brentq

    def slope(log_theta: float) -> float:
        theta = math.exp(log_theta)
        terms = special.digamma(theta + y) - special.digamma(theta) - np.log1p(mu / theta)
        return float(weights @ (terms + (mu - y) / (mu + theta)))

    largest = _RANGE[1] * max(1.0, float(mu.max()))
    # Far out, the slope has the sign of the excess over Poisson's variance, and is all rounding.
    high = math.log(largest) - math.log(100)
    if rises_at_last := weights @ ((y - mu) ** 2 - y) <= 0 or slope(high) >= 0:
        # A large count that is fitted exactly makes it so, and there may be a peak before.
        falling = (k for k in np.arange(-3, math.log(largest / _RANGE[1]) + 1) if slope(k) < 0)
        if (high := next(falling, math.inf)) == math.inf:
            return Shape(largest, math.inf)
    if slope(math.log(_RANGE[0])) <= 0:
        raise DataError("The counts are all 0, or nearly all, so theta cannot be estimated.")
    theta = math.exp(brentq(slope, math.log(_RANGE[0]), high, xtol=1e-13))
    height = partial(_log_likelihood, y, weights, mu)
    if rises_at_last and height(largest) > height(theta):
        return Shape(largest, math.inf)
    bends = special.polygamma(1, theta) - special.polygamma(1, theta + y)
    bends += 2 / (mu + theta) - 1 / theta - (y + theta) / (mu + theta) ** 2
    return Shape(theta, 1 / math.sqrt(weights @ bends))


class _Peak(NamedTuple):
    family: GlmFamily
    units: Units
    scored: Scored
    shape: Shape
    height: float
    has_settled: bool


def with_best_theta(
    frame: ModelFrame,
    design: Design,
    family: GlmFamily,
    outcomes: Outcomes,
    scored: Scored,
    stopping: Stopping,
) -> tuple[GlmFamily, Units, Scored, Shape]:
    """Return the negative binomial fit, starting from a Poisson one."""
    precise = Stopping(min(stopping.epsilon, 1e-12), stopping.maxit, descends=True)
    counts = outcomes.weights > 0  # the mean of a row of no weight can overflow
    y, weights = outcomes.y[counts], outcomes.weights[counts]

    def predictor(scored: Scored) -> Floats:
        eta = design.apply(frame.variables, len(frame), scored.coefficients[:, None])[:, 0]
        return (eta if frame.offset is None else eta + frame.offset)[counts]

    def climb(scored: Scored, start: Shape | None) -> _Peak:
        eta, theta, inverse = predictor(scored), math.inf, LINKS[family.link].inverse
        for _ in range(_MOST_TURNS):
            shape = start or best_theta(y, weights, inverse(eta))
            has_settled = math.isclose(shape.theta, theta, rel_tol=1e-9)
            own = GlmFamily(NEGATIVE_BINOMIAL, family.link, "mu", theta := shape.theta)
            units = units_of(design, frame, own, outcomes)
            # An infinite coefficient would move on at every turn, so it keeps to the usual rule.
            rule = precise if eta.min() > -15 else stopping._replace(descends=True)
            scored = score(units, own, scored.columns, rule, scored.coefficients)
            eta, start = predictor(scored), None
            if has_settled:
                break
        height = _log_likelihood(y, weights, inverse(eta), theta)
        return _Peak(own, units, scored, shape, height, has_settled)

    peak = climb(scored, None)
    if math.isinf(peak.shape.error):  # Poisson's fit can be a peak without being the highest
        other = climb(scored, Shape(1.0, math.nan))
        peak = other if other.shape.error < math.inf and other.height > peak.height else peak
    if not peak.has_settled:
        warn("theta did not settle. The counts may be nearly all 0.")
    if math.isinf(peak.shape.error):
        warn_of_infinite_theta("glm")
    return peak[:4]


def warn_of_infinite_theta(fitter: str) -> None:
    """Say that a Poisson model from some `fitter` does as well."""
    warn(
        "The counts are not over-dispersed, so theta is infinite, and the fit is Poisson's. R "
        f"stops at some large theta, with 'iteration limit reached'. Use {fitter}() with poisson."
    )
