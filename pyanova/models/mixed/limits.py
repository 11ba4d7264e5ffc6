"""The table of ``confint`` for a mixed model: its parameters, their names, and Wald's limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, flag, probability
from pyanova.core.prediction import coefficient_intervals
from pyanova.core.profiles import crossing
from pyanova.design.codings import position_of
from pyanova.errors import ModelError, UnsupportedError
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.engine.stages import lower_triangle


class Profiled(NamedTuple):
    """A parameter's estimate, a first step from there, and its range.

    It is the spread of one of a `term`'s `effects`, or the correlation of two. Without a term, it
    is a fixed effect or, without effects too, sigma.
    """

    name: str
    term: int | None
    effects: tuple[int, ...]
    estimate: float
    step: float
    bounds: tuple[float, float]


Rise = Callable[[float], float]
"""Gives the least criterion with a parameter held at a value, less the least of all."""
Profiling = Callable[[Profiled], Rise]
Mixed = TypeVar("Mixed", bound=MixedFit)


def _parameters(fit: MixedFit) -> list[Profiled]:
    found = []
    for t, (term, own) in enumerate(zip(fit.terms, fit.covariances, strict=True)):
        spreads, names, group = np.sqrt(np.diagonal(own)), term.effects, term.bar.name
        share = 1 / math.sqrt(len(term.levels))
        errors = fit.sigma * np.linalg.norm(fit.scalings[t], axis=1)  # of one group's effect
        for i, j in zip(*lower_triangle(len(names)), strict=True):
            if i == j:
                step, name = share * (spreads[i] + errors[i]) / 2, f"sd_{names[i]}|{group}"
                found.append(Profiled(name, t, (i,), spreads[i], step, (0, math.inf)))
            else:
                value = own[i, j] / (spreads[i] * spreads[j]) if spreads[i] * spreads[j] else 0.0
                name = f"cor_{names[i]}.{names[j]}|{group}"
                found.append(Profiled(name, t, (j, i), min(max(value, -1), 1), share, (-1, 1)))
    if fit.has_scale:
        step = fit.sigma / math.sqrt(len(fit.frame))
        found.append(Profiled("sigma", None, (), fit.sigma, step, (0, math.inf)))
    errors = np.sqrt(fit.estimates.covariance.variances(np.eye(len(fit.names))))
    return found + [
        Profiled(name, None, (i,), value, 2 * errors[i], (-math.inf, math.inf))
        for i, (name, value) in enumerate(zip(fit.names, fit.estimates.coefficients, strict=True))
    ]


def _limit(parameter: Profiled, rise: Rise, side: int, height: float) -> float:
    def checked(value: float) -> float:
        if (above := rise(value)) < -1e-4:
            raise ModelError(
                f"The profile of {parameter.name} finds a better fit, so the likelihood has "
                'several peaks. Simplify the random terms, or use method="Wald".'
            )
        return above

    step = parameter.step if side else -parameter.step
    return crossing(checked, parameter.estimate, step, parameter.bounds[side], height)


def _chosen(parm: object, names: Sequence[str], first_fixed: int) -> list[int]:
    if parm is None:
        return list(range(len(names)))
    if isinstance(parm, str) and parm in ("theta_", "beta_"):
        return list(range(first_fixed) if parm == "theta_" else range(first_fixed, len(names)))
    return [position_of(item, list(names), "parm") for item in as_list(parm)]


def _intervals(
    fit: MixedFit, parm: object, level: float, old_names: object, profile: Profiling | None
) -> pd.DataFrame:
    """Return Wald's limits, or else those of a `profile`, which is begun anew for each limit."""
    parameters = _parameters(fit)
    names, first_fixed = [own.name for own in parameters], len(parameters) - len(fit.names)
    for i, own in enumerate(parameters[:first_fixed] if flag("oldNames", old_names) else ()):
        names[i] = ".sigma" if own.term is None else f".sig{i + 1:02}"
    table = coefficient_intervals(fit.estimates, math.inf, None, level, complete=False)
    limits = np.vstack([np.full((first_fixed, 2), np.nan), table.to_numpy()])
    chosen = _chosen(parm, names, first_fixed)
    if profile is not None:
        chosen, height = sorted(chosen), float(special.ndtri((1 + probability("level", level)) / 2))
        for place in chosen:
            own = parameters[place]
            limits[place] = [_limit(own, profile(own), side, height) for side in (0, 1)]
    return pd.DataFrame(limits, names, table.columns).iloc[chosen]


def confint_by(
    profile_of: Callable[[Mixed], tuple[Mixed, Profiling]],
) -> Callable[[Mixed], pd.DataFrame]:
    """Return ``confint`` for a kind of fit, given what finds its fit by ML and its profiles."""

    def confint(
        object: Mixed,
        parm: Names | int | Sequence[int] | None = None,
        level: float = 0.95,
        method: Literal["profile", "Wald"] = "profile",
        *,
        oldNames: bool = True,
        quiet: bool = False,
    ) -> pd.DataFrame:
        flag("quiet", quiet)
        if (by := choose("method", method, ["profile", "Wald", "boot"])) == "boot":
            raise UnsupportedError(
                'R\'s bootstrap depends on its random numbers. Use method="profile".'
            )
        fit, profile = profile_of(object) if by == "profile" else (object, None)
        return _intervals(fit, parm, level, oldNames, profile)

    return confint
