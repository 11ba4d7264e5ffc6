"""``confint`` of a ``glmer`` fit: by the profile likelihood, or Wald's."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from pyanova import generics
from pyanova.arguments import method
from pyanova.errors import ModelError, UnsupportedError
from pyanova.models.glmer.criterion import Criterion
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.glmer.problem import GlmerScales, problem_of
from pyanova.models.glmer.search import GlmerOptimum, charts_at, information, optimum_from
from pyanova.models.mixed.engine.held import Held
from pyanova.models.mixed.limits import Profiled, Profiling, Rise, confint_by


def _profile(
    criterion: Criterion, scales: GlmerScales, best: GlmerOptimum, parameter: Profiled
) -> Rise:
    """Each search starts from where the last one ended."""
    term, effects, last = parameter.term, parameter.effects, best
    mode = best.detail.mode
    row = scales.axes[effects[0], : len(mode.gamma)] if term is None else None
    charts = charts_at(criterion, mode, row)

    def rise(value: float) -> float:
        nonlocal last
        start = list(last.factors)
        if term is not None:
            held = Held(scales.scalings[term], effects, value, is_tied=False)
            start[term], charts[term] = held.start(start[term]), held.chart
        elif row is not None:
            along = np.linalg.solve(information(criterion, mode, criterion.rows.x), row)
            miss = value - scales.origin[effects[0]] - row @ start[-1][:, 0]
            start[-1] = start[-1] + miss * along[:, None] / (row @ along)
        if (found := optimum_from(criterion, start, last.detail.mode, charts)) is None:
            return math.inf
        last = found
        return found.value - best.value

    return rise


def _profile_of(fit: GlmerFit) -> tuple[GlmerFit, Profiling]:
    if fit.has_scale or not fit.points:
        raise UnsupportedError(
            'As in lme4, there is no profile with a dispersion, or with nAGQ=0. Use method="Wald".'
        )
    if fit.scales.separation:
        raise ModelError(
            f"{fit.scales.separation}, so some limits are infinite. Pool or drop those levels."
        )
    problem = problem_of(fit.frame, fit.design, fit.terms, fit.family, fit.outcomes, fit.points)
    criterion, scales = problem.criterion, problem.scales
    # After glmer_nb, the scales are those of another family.
    pairs = zip(scales.scalings, fit.relative_factors, strict=True)
    gamma = np.linalg.solve(scales.axes, fit.estimates.coefficients - scales.origin)
    start = [*(np.linalg.solve(scaling, own) for scaling, own in pairs), gamma[:, None]]
    if (found := criterion.at(start, None)) is None:
        raise ModelError('The likelihood cannot be followed from this fit. Use method="Wald".')
    best = GlmerOptimum(start, found.value, found, 1, True)
    return fit, partial(_profile, criterion, scales, best)


method(generics.confint, GlmerModel)(confint_by(_profile_of))
