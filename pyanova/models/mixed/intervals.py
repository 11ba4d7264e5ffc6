"""``confint`` of an ``lmer`` fit: by the profile likelihood, or Wald's."""

from __future__ import annotations

from functools import partial

import numpy as np

from pyanova import generics
from pyanova.arguments import method
from pyanova.core.least_squares import solve_triangle
from pyanova.models.mixed.engine.profiles import Profile
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.fitting import refitted
from pyanova.models.mixed.limits import Profiled, Profiling, Rise, confint_by
from pyanova.models.mixed.model import LmerModel


def _profile(fit: LmerFit, parameter: Profiled) -> Rise:
    likelihood, term, effects = fit.problem.likelihood(restricted=False), *parameter[1:3]
    profile = Profile(likelihood, fit.scalings, fit.factors, fit.sigma**2)
    least = likelihood.curve(fit.point).value
    if term is not None:
        held = profile.of_spread if len(effects) == 1 else profile.of_correlation
        return lambda value: partial(held, term, *effects)(value) - least
    if not effects:
        return lambda value: profile.of_sigma(value) - least
    row = solve_triangle(fit.plain.factor, np.eye(len(fit.names)))[effects[0]]
    shift = parameter.estimate - row @ fit.point.coefficients
    return lambda value: profile.of_function(row, value - shift) - least


def _profile_of(given: LmerFit) -> tuple[LmerFit, Profiling]:
    fit = refitted(given, restricted=False)
    return fit, partial(_profile, fit)


method(generics.confint, LmerModel)(confint_by(_profile_of))
