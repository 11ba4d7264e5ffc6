"""The workings of an ``lmer`` fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pyanova.arrays import Floats
from pyanova.core.calls import ModelCall
from pyanova.core.estimates import Estimates, FactoredCovariance, null_space_of
from pyanova.core.fit import MeansBasis
from pyanova.core.least_squares import LeastSquares, solve_triangle
from pyanova.core.likelihood import LogLikelihood
from pyanova.design.encoding import Design
from pyanova.design.formula import Formula
from pyanova.design.frame import ModelFrame
from pyanova.holding import Inner
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.bars import with_double_bars_written_out
from pyanova.models.mixed.engine import modes
from pyanova.models.mixed.engine.criterion import Point, expected_hessian
from pyanova.models.mixed.engine.stages import lower_triangle
from pyanova.models.mixed.groups import RandomTerm
from pyanova.models.mixed.problem import MixedProblem
from pyanova.models.mixed.variances import variances_of

if TYPE_CHECKING:
    from pyanova.models.mixed.model import LmerModel


@dataclass(frozen=True, eq=False)
class LmerFit(Inner["LmerModel"], MixedFit):
    """A `problem` at its optimum, where the scaled terms have these `factors`.

    It `has_tests` if it is lmerTest's, and not lme4's.
    """

    call: ModelCall
    frame: ModelFrame
    design: Design
    problem: MixedProblem
    restricted: bool
    factors: tuple[Floats, ...]
    point: Point
    converged: bool
    has_tests: bool

    def result(self) -> LmerModel:
        """Return what users get."""
        from pyanova.models.mixed import model  # which is built on this module

        kind = model.LmerTestModel if self.has_tests else model.LmerModel
        return kind(self, self.fixed_effects, variances_of(self), float(self.log_likelihood))

    @property
    def terms(self) -> Sequence[RandomTerm]:
        """The random terms."""
        return self.problem.terms

    @property
    def formula(self) -> Formula:
        """The formula, with ``||`` written out, as R's ``formula`` gives it for ``lmer``."""
        own = self.design.terms.formula
        return Formula(own.left, with_double_bars_written_out(own.right))

    @property
    def plain(self) -> LeastSquares:
        """The fit without random effects."""
        return self.problem.plain

    @property
    def scalings(self) -> Sequence[Floats]:
        """For each term, the matrix that turns scaled effects into the user's."""
        return self.problem.scalings

    @property
    def df(self) -> int:
        """What the residual sum of squares is divided by."""
        return len(self.frame) - (self.problem.plain.rank if self.restricted else 0)

    @property
    def sigma(self) -> float:
        """The residual standard deviation."""
        return math.sqrt(self.point.rss.value / self.df)

    def criterion(self, *, restricted: bool) -> float:
        """Return the REML criterion or the deviance, at this fit's variance parameters."""
        curve = self.problem.likelihood(restricted=restricted).curve(self.point)
        return curve.value + self.problem.constant(restricted=restricted)

    @property
    def log_likelihood(self) -> LogLikelihood:
        """The log-likelihood that was maximised."""
        value = -self.criterion(restricted=self.restricted) / 2
        return LogLikelihood(value, self.parameter_count, len(self.frame))

    @cached_property
    def factor(self) -> Floats:
        """The triangular R for which the coefficients have the covariance sigma^2 (R'R)^-1."""
        return np.asfortranarray(self.point.root @ self.problem.plain.factor)

    @cached_property
    def estimates(self) -> Estimates:
        """The fixed effects, with the tests of large samples."""
        problem, plain = self.problem, self.problem.plain
        values = plain.coefficients[:, 0] + solve_triangle(plain.factor, self.point.coefficients)
        values[:1] += problem.origin
        monomials = np.concatenate([[], *(own.monomial_of_column for own in self.design.blocks)])
        return Estimates(
            self.design.column_names,
            plain.kept,
            values,
            FactoredCovariance(self.factor, self.sigma),
            math.inf,
            null_space_of(plain, problem.cells, monomials),
        )

    def undetermined_terms(self) -> list[str]:
        """Return the terms with a parameter that can be traded for others, or does not count."""
        information = expected_hessian(self.point.logs(restricted=self.restricted), self.df)
        curvatures, axes = np.linalg.eigh(information / self.point.information_scale(self.df))
        is_loose = (axes[:-1, curvatures < 1e-11] ** 2).sum(axis=1) > 1e-6
        owners = [t.bar.label for t in self.terms for _ in lower_triangle(len(t.effects))[0]]
        return list(dict.fromkeys(k for k, loose in zip(owners, is_loose, strict=True) if loose))

    @cached_property
    def random_effects(self) -> list[Floats]:
        """For each term, the effects of its groups."""
        problem = self.problem
        scaled = modes.modes(problem.products, self.point, problem.widths)
        return [own @ k.T + 0.0 for own, k in zip(scaled, problem.scalings, strict=True)]

    def conditional_variances(self) -> list[Floats]:
        """Return for each term the covariance of each group's effects, given the data."""
        problem = self.problem
        scaled = modes.variances(problem.products, self.point.psi, problem.widths)
        return [
            self.sigma**2 * k @ own @ k.T for own, k in zip(scaled, problem.scalings, strict=True)
        ]

    @property
    def has_lmer_df(self) -> bool:
        """It has."""
        return True

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on; by default with Kenward and Roger's df."""
        from pyanova.models.mixed.means import basis_of  # which is built on this module

        return basis_of(self, mode)
