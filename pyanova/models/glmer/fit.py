"""The workings of a ``glmer`` fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pyanova.arrays import Floats
from pyanova.core.calls import ModelCall
from pyanova.core.estimates import Estimates, FactoredCovariance
from pyanova.core.fit import MeansBasis, refuse_mode
from pyanova.core.least_squares import LeastSquares
from pyanova.core.likelihood import LogLikelihood
from pyanova.core.transformations import Transformation
from pyanova.design.encoding import Design
from pyanova.design.frame import ModelFrame
from pyanova.holding import Inner
from pyanova.models.generalized.families import NEGATIVE_BINOMIAL, GlmFamily
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.means import on_the_link, transformation_of, with_trials
from pyanova.models.generalized.responses import (
    Outcomes,
    estimates_scale,
    outcomes_of,
    residuals_of,
)
from pyanova.models.glmer.estimates import GlmerEstimates
from pyanova.models.glmer.problem import GlmerScales
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.groups import RandomTerm
from pyanova.models.mixed.variances import variances_of

if TYPE_CHECKING:
    from pyanova.models.glmer.model import GlmerModel


@dataclass(frozen=True, eq=False)
class GlmerFit(Inner["GlmerModel"], MixedFit):
    """A model with so many `points` of quadrature, and what was `found` at its optimum."""

    call: ModelCall
    frame: ModelFrame
    design: Design
    terms: Sequence[RandomTerm]
    family: GlmFamily
    points: int
    scales: GlmerScales
    factors: tuple[Floats, ...]
    found: GlmerEstimates
    converged: bool
    restricted = has_tests = False

    def result(self) -> GlmerModel:
        """Return what users get."""
        from pyanova.models.glmer.model import GlmerModel  # which is built on this module

        return GlmerModel(self, self.fixed_effects, variances_of(self), float(self.log_likelihood))

    @property
    def responses(self) -> None:
        """None: the two columns of a binomial are one response."""
        return None

    @property
    def link(self) -> Transformation | None:
        """The link, as emmeans undoes it."""
        return transformation_of(self.family)

    @property
    def plain(self) -> LeastSquares:
        """The least squares of the fixed effects alone."""
        return self.scales.plain

    @property
    def scalings(self) -> Sequence[Floats]:
        """For each term, the matrix that turns scaled effects into the user's."""
        return self.scales.scalings

    @cached_property
    def outcomes(self) -> Outcomes:
        """The response and the weights of each row."""
        return outcomes_of(self.frame, self.family)

    @property
    def has_scale(self) -> bool:
        """Whether the family has a dispersion."""
        return estimates_scale(self.family)

    @property
    def shape(self) -> float | None:
        """The theta of a negative binomial, which lme4 counts as a parameter even if given."""
        return self.family.theta if self.family.made == NEGATIVE_BINOMIAL else None

    @property
    def sigma(self) -> float:
        """1, or else the root of the mean of Pearson's penalized squares."""
        squares = self.found.pearson + self.found.penalty
        return math.sqrt(squares / len(self.frame)) if self.has_scale else 1.0

    @property
    def factor(self) -> Floats:
        """The triangular factor of the expected information, which is lme4's RX."""
        return self.found.expected

    @cached_property
    def estimates(self) -> Estimates:
        """The fixed effects. As in lme4, their covariance allows for the variances' own error."""
        found = self.found
        return Estimates(
            self.design.column_names,
            self.plain.kept,
            found.coefficients,
            FactoredCovariance(found.expected, self.sigma)
            if found.observed is None
            else FactoredCovariance(found.observed),
            math.inf,
            self.scales.null_space,
        )

    @property
    def log_likelihood(self) -> LogLikelihood:
        """The approximate log-likelihood that was maximised."""
        return LogLikelihood(-self.found.criterion / 2, self.parameter_count, len(self.frame))

    @property
    def random_effects(self) -> list[Floats]:
        """For each term, the modes of its groups' effects."""
        return self.found.effects

    def conditional_variances(self) -> list[Floats]:
        """Return for each term the covariance of each group's effects, given the data."""
        return [self.sigma**2 * own for own in self.found.variances]

    def undetermined_terms(self) -> list[str]:
        """Return the terms with a parameter that can be traded for others, or does not count."""
        return [self.terms[t].bar.label for t in self.found.undetermined]

    def mean_at(self, eta: Floats) -> Floats:
        """Return the means at a linear predictor."""
        with np.errstate(all="ignore"):
            return LINKS[self.family.link].inverse(eta)

    def residuals_at(self, eta: Floats, kind: str) -> Floats:
        """Return one kind of residuals."""
        return residuals_of(self.family, self.outcomes, eta, kind)

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on. They are of a group whose effects are 0."""
        refuse_mode(mode)
        frame = replace(with_trials(self.frame, self.outcomes), terms=self.design.terms)
        basis = MeansBasis(frame, self.design, self.estimates, compact_matrix=self.plain.rotated)
        return on_the_link(basis, self.family)
