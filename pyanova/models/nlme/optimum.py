"""What is known of a fit's covariance once it is estimated, by whichever route."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.core.least_squares import solve_triangle
from pyanova.errors import ModelError
from pyanova.models.nlme.correlated_errors import CorrelatedErrors
from pyanova.models.nlme.likelihood import NestedDeviance, NestedLikelihood
from pyanova.models.nlme.parameters import NaturalParameter
from pyanova.models.nlme.variance_functions import VarianceFunction

_DIFFERENCE = 1e-4
OfLevels: TypeAlias = Callable[[Sequence[Floats]], list[NaturalParameter]]
"""Turns the factors T of the levels' covariances into their SDs and correlations."""


class EstimatedCovariance(Protocol):
    """The coefficients have the covariance inv(R'R), where R is `factor`."""

    @property
    def coefficients(self) -> Floats:
        """The fixed effects."""

    @property
    def factor(self) -> Floats:
        """R."""

    @property
    def log_likelihood(self) -> float:
        """That of REML or ML."""

    @property
    def sigma(self) -> float:
        """The SD of an error whose variance function is 1."""

    @property
    def count(self) -> int:
        """The number of estimated parameters of the covariance, with sigma."""

    @property
    def correlation(self) -> CorrelatedErrors | None:
        """The correlation of the errors, if they have any."""

    @property
    def variance_function(self) -> VarianceFunction | None:
        """The variance function, if the errors differ in variance."""

    def reported(self) -> list[NaturalParameter]:
        """Return the parameters of the correlation and of the variance function, fixed ones too."""

    def error_sd(self) -> Floats:
        """Return the SD of each row's error."""

    def normalized(self, standardized: Floats) -> Floats:
        """Return standardized residuals without their correlation."""

    def standard_errors(self) -> list[tuple[NaturalParameter, float]]:
        """Return the estimated parameters, with the SEs of their unbounded forms."""


@dataclass(frozen=True, eq=False)
class NestedOptimum:
    """A `likelihood` at its minimum `deviance`. `searched` is the same, perhaps in fewer rows.

    Its rows are the frame's in `order`, with X inv(`triangle`) for X and y - X `origin` for y.
    """

    likelihood: NestedLikelihood
    searched: NestedLikelihood
    deviance: NestedDeviance
    is_determined: bool
    order: Integers
    triangle: Floats
    origin: Floats

    @property
    def coefficients(self) -> Floats:
        """The fixed effects."""
        return self.origin + solve_triangle(self.triangle, self.deviance.coefficients)

    @cached_property
    def factor(self) -> Floats:
        """The R for which inv(R'R) is the covariance of the coefficients."""
        return np.asfortranarray(self.deviance.factor @ self.triangle / self.deviance.sigma)

    @property
    def log_likelihood(self) -> float:
        """That of REML or ML."""
        return float(-self.deviance.value / 2)

    @cached_property
    def sigma(self) -> float:
        """The SD of an error whose variance function is 1."""
        return self._sigma_of(self.deviance.x, self.deviance.sigma)

    def _sigma_of(self, x: Floats, geometric_mean: float) -> float:
        return float(geometric_mean * np.exp(-self.likelihood.log_sd(x).mean()))

    @property
    def count(self) -> int:
        """The number of estimated parameters of the covariance, with sigma."""
        return len(self.deviance.x) + 1

    @property
    def correlation(self) -> CorrelatedErrors | None:
        """The correlation of the errors, if they have any."""
        return self.likelihood.correlation

    @property
    def variance_function(self) -> VarianceFunction | None:
        """The variance function, if the errors differ in variance."""
        return self.likelihood.scales.function if self.likelihood.scales else None

    def level_factors(self) -> list[Floats]:
        """Return for each level the T whose T T' is the covariance of its effects."""
        return self._level_factors(self.deviance.x, self.deviance.sigma)

    def _level_factors(self, x: Floats, scale: float) -> list[Floats]:
        pairs = zip(self.likelihood.levels, self.likelihood.places, strict=False)
        return [scale * level.factor(x[place]) for level, place in pairs]

    def reported(self) -> list[NaturalParameter]:
        """Return the parameters of the correlation and of the variance function, fixed ones too."""
        x, places, scales = self.deviance.x, self.likelihood.places, self.likelihood.scales
        correlations = self.correlation.natural(x[places[-2]]) if self.correlation else []
        return correlations + (scales.natural(x[places[-1]]) if scales else [])

    def _unsorted(self, values: Floats) -> Floats:
        unsorted = np.empty_like(values)
        unsorted[self.order] = values
        return unsorted

    def error_sd(self) -> Floats:
        """Return the SD of each row's error."""
        return self._unsorted(self.sigma * np.exp(self.likelihood.log_sd(self.deviance.x)))

    def normalized(self, standardized: Floats) -> Floats:
        """Return standardized residuals without their correlation."""
        if self.correlation is None:
            return standardized
        x = self.correlation.all_of(self.deviance.x[self.likelihood.places[-2]])
        return self._unsorted(
            self.correlation.kind.normalized(x, standardized[self.order], self.order)
        )

    @cached_property
    def _neighbours(self) -> list[tuple[NestedDeviance, NestedDeviance]]:
        """The deviance a little above and a little below the optimum in each parameter."""
        x, at = self.deviance.x, self.searched.at
        return [(at(x + shift), at(x - shift)) for shift in _DIFFERENCE * np.eye(len(x))]

    @cached_property
    def _spread(self) -> Floats:
        """A matrix A with A A' the covariance of x, from the Hessian of the profiled deviance.

        Given x, the logarithm of sigma has the further variance 1 / (2 m).
        """
        slopes = np.array([up.gradient - down.gradient for up, down in self._neighbours])
        hessian = slopes.reshape(len(slopes), len(slopes)) / (2 * _DIFFERENCE)
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        # Along a ridge the covariance of the data stays the same, and so does that of beta.
        firm = curvatures > (0 if self.is_determined else 1e-6)
        return np.asarray(axes[:, firm] * np.sqrt(2 / curvatures[firm]))

    def _estimated(self, at: NestedDeviance, of_levels: OfLevels) -> list[NaturalParameter]:
        places, correlation, scales = (
            self.likelihood.places,
            self.correlation,
            self.likelihood.scales,
        )
        found = of_levels(self._level_factors(at.x, at.sigma))
        if correlation and not correlation.fixed:
            found += correlation.natural(at.x[places[-2]])
        if scales and len(scales.free):
            found += [scales.natural(at.x[places[-1]])[i] for i in scales.free]
        return [*found, NaturalParameter("sigma", "", self._sigma_of(at.x, at.sigma), 0)]

    def standard_errors(
        self, of_levels: OfLevels = lambda factors: []
    ) -> list[tuple[NaturalParameter, float]]:
        """Return the estimated parameters, with the SEs of their unbounded forms."""
        found = self._estimated(self.deviance, of_levels)
        on_boundary = np.array([own.is_on_boundary for own in found])
        if not self.is_determined:
            raise ModelError(
                "The data do not determine every variance and correlation, so those have no "
                "intervals. For the coefficients alone, use "
                f'which="{"fixed" if self.likelihood.levels else "coef"}".'
            )

        def unbounded(at: NestedDeviance) -> Floats:
            values = [own.unbounded for own in self._estimated(at, of_levels)]
            return np.where(on_boundary, 0, values)

        slopes = np.array([unbounded(up) - unbounded(down) for up, down in self._neighbours])
        variances = ((slopes.T / (2 * _DIFFERENCE) @ self._spread) ** 2).sum(axis=1)
        variances += np.array([own.is_sd for own in found]) / (2 * self.likelihood.df)
        variances[on_boundary] = np.inf  # the limit as the estimate nears it
        return list(zip(found, np.sqrt(variances).tolist(), strict=True))

    @cached_property
    def _slopes(self) -> tuple[Floats, Floats]:
        """The slopes in x of log(sigma^2), and of beta's covariance in units of itself."""
        here, width = self.deviance, len(self.origin)

        def covariance(at: NestedDeviance) -> Floats:
            half = solve_triangle(at.factor, here.factor.T, transposed=True) * at.sigma / here.sigma
            return half.T @ half

        pairs = self._neighbours
        ratios = [self._sigma_of(a.x, a.sigma) / self._sigma_of(b.x, b.sigma) for a, b in pairs]
        changes = np.reshape([covariance(a) - covariance(b) for a, b in pairs], (-1, width, width))
        return np.log(ratios) / _DIFFERENCE, changes / (2 * _DIFFERENCE)

    def satterthwaite_df(self, rows: Floats, inflation: float = 1.0) -> Floats:
        """Return the df of each linear function: 2 v^2 / var(v), by the delta method.

        After ML, v carries an `inflation` of n / (n - p). emmeans applies it to the slope in
        sigma but not to the others, and so do we.
        """
        unit = solve_triangle(self.factor, rows.T, transposed=True)
        of_sigma, of_covariance = self._slopes
        with np.errstate(all="ignore"):
            unit = unit / np.linalg.norm(unit, axis=0)
            slopes = np.einsum("ik,gik->kg", unit, of_covariance @ unit)  # of log v
            slopes = of_sigma + (slopes - of_sigma) / inflation
            return np.asarray(2 / (((slopes @ self._spread) ** 2).sum(1) + 2 / self.likelihood.df))
