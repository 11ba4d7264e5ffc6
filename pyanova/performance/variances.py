"""The variance of a mixed model's response, in parts, on the scale of its link.

The parts are those of Nakagawa, Johnson and Schielzeth (2017). That of a term with slopes is its
mean over the rows, as in Johnson (2014).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from pyanova import generics
from pyanova.arguments import number
from pyanova.arrays import Floats
from pyanova.core.cells import triangle
from pyanova.design.encoding import INTERCEPT, Design
from pyanova.errors import ArgumentError, UnsupportedError, warn
from pyanova.holding import inner
from pyanova.models.generalized.families import NEGATIVE_BINOMIAL
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.lme.fit import LmeFit, LmeModel
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.model import LmerModel

Mixed: TypeAlias = LmerModel | GlmerModel | LmeModel
Workings: TypeAlias = LmerFit | GlmerFit | LmeFit

_LATENT = {"logit": math.pi**2 / 3, "probit": 1.0, "cloglog": math.pi**2 / 6}
_LEAST_MEAN = 6  # below it, performance distrusts the lognormal approximation


class GroupEffects(NamedTuple):
    """A random term with `size` groups, whose effects have the covariance `factor` `factor`'."""

    name: str
    size: int
    design: Design
    factor: Floats

    @property
    def has_slopes(self) -> bool:
        """Whether it has any effect but an intercept."""
        return self.design.column_names != (INTERCEPT,)


class VarianceParts(NamedTuple):
    """The variance of the `fixed` effects, of the `random` ones, and the `residual`.

    `random` is NaN for a singular fit. `intercepts` has the variance of each grouping's.
    """

    fixed: float
    random: float
    residual: float
    intercepts: dict[str, float]
    has_slopes: bool


def workings_of(model: object, caller: str) -> Workings:
    """Return what a mixed model holds."""
    if not isinstance(fit := inner(model), LmerFit | GlmerFit | LmeFit):
        raise ArgumentError(
            f"{caller}() needs a model with random effects, from lmer(), glmer() or lme(), not a "
            f"{type(model).__name__}."
        )
    return fit


def refuse_intervals(ci: object, iterations: object = 100) -> None:
    """Raise if intervals are asked for."""
    if ci is not None or iterations != 100:
        raise UnsupportedError("There are no intervals here, so leave out ci and iterations.")


def _sigma(fit: Workings) -> float:
    return fit.optimum.sigma if isinstance(fit, LmeFit) else fit.sigma


def _groupings(fit: Workings) -> list[GroupEffects]:
    if isinstance(fit, LmeFit):
        levels = zip(fit.levels, fit.optimum.level_factors(), strict=True)
        return [GroupEffects(k.name, k.size, k.design, k.to_raw @ own) for k, own in levels]
    terms = zip(fit.terms, fit.relative_factors, strict=True)
    return [GroupEffects(k.bar.name, len(k.levels), k.design, fit.sigma * own) for k, own in terms]


def _mean_variance(fit: Workings, grouping: GroupEffects) -> float:
    effects = grouping.design.matrix(fit.frame.variables, len(fit.frame)) @ grouping.factor
    return float((effects**2).sum(axis=1).mean())


def null_model(fit: Workings) -> Workings:
    """Return the model refitted with an intercept for its fixed effects."""
    bars = [] if isinstance(fit, LmeFit) else [term.bar.label for term in fit.terms]
    terms = " + ".join(["1", *fit.design.terms.offsets, *bars])
    null = workings_of(generics.update(fit.result(), f". ~ {terms}"), "r2")
    if len(null.frame) != len(fit.frame):
        warn(
            "As in R, this rests on a model without the fixed effects, which also has the rows "
            "that lack a predictor. To compare like with like, drop those rows from the data."
        )
    return null


def _of_counts(fit: GlmerFit) -> float:
    """Return the lognormal approximation for a log link, at the mean of the null model."""
    mean = math.exp(null_model(fit).estimates.coefficients[0])
    if mean < _LEAST_MEAN:
        warn(f"The mean count is only {mean:.2g}, so the residual variance is a rough one.")
    return math.log1p(1 / mean + 1 / (fit.shape or math.inf))


def _of_distribution(fit: Workings) -> float:
    if not isinstance(fit, GlmerFit):
        return _sigma(fit) ** 2
    family, link = fit.family.made, fit.family.link
    if family == "binomial" and link in _LATENT:
        if fit.outcomes.weights.max() > 1:
            warn(
                "As in performance 0.10, this is about a single trial. Later versions divide the "
                "residual variance by the mean number of trials."
            )
        return _LATENT[link]
    if family in ("poisson", NEGATIVE_BINOMIAL) and link == "log":
        return _of_counts(fit)
    if (family, link) == ("poisson", "sqrt"):
        return 0.25
    if family not in ("gaussian", "Gamma"):
        raise UnsupportedError(f"The {family} family has no residual variance on the {link} scale.")
    if (family, link) not in (("gaussian", "identity"), ("Gamma", "log")):
        warn(f"As in R, the residual variance is sigma squared, which is not on the {link} scale.")
    return fit.sigma**2


def _is_singular(fit: Workings, groupings: Sequence[GroupEffects], tolerance: float) -> bool:
    triangles = (triangle(own.factor.T) / _sigma(fit) for own in groupings)
    return any(np.abs(np.diagonal(own)).min() < tolerance for own in triangles)


def _warn_of_lost_slopes(fit: Workings, groupings: Sequence[GroupEffects]) -> None:
    names = [own.name for own in groupings]
    effects = {name for own in groupings for name in own.design.column_names}
    if len(set(names)) < len(names) or effects - {INTERCEPT, *fit.design.column_names}:
        warn(
            "This counts every random slope, so it differs from R's. performance leaves out those "
            "that are not fixed effects too, and a second term of one group, as from ||."
        )


def variance_parts(fit: Workings, tolerance: float) -> VarianceParts:
    """Return the parts. An effect for each row counts as residual, not as random."""
    groupings, length = _groupings(fit), len(fit.frame)
    matrix = fit.design.matrix(fit.frame.variables, length)[:, fit.estimates.kept]
    fixed = float(np.var(matrix @ fit.estimates.coefficients, ddof=1))
    random = sum(_mean_variance(fit, own) for own in groupings if own.size < length)
    dispersion = sum(_mean_variance(fit, own) for own in groupings if own.size == length)
    if _is_singular(fit, groupings, number("tolerance", tolerance)):
        warn(
            "The fit is singular, so as in R the variance of all random effects is missing, and a "
            "marginal R squared leaves it out. To count what there is, use tolerance=0."
        )
        random = math.nan
    else:
        _warn_of_lost_slopes(fit, groupings)
    with_intercept = (own for own in groupings if own.design.terms.intercept)
    intercepts = {own.name: float(own.factor[0] @ own.factor[0]) for own in with_intercept}
    has_slopes = any(own.has_slopes for own in groupings)
    return VarianceParts(fixed, random, _of_distribution(fit) + dispersion, intercepts, has_slopes)
