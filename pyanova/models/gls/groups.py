"""The usual ``gls``, with a variance for each group and no correlation, fitted from its cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pyanova.arrays import Floats
from pyanova.design.values import Factor
from pyanova.models.gls.likelihood import VarianceFit
from pyanova.models.nlme.parameters import NaturalParameter
from pyanova.models.nlme.variance_functions import VarianceFunction


@dataclass(frozen=True, eq=False)
class GroupVariances:
    """A `fit` to `groups` as an `EstimatedCovariance`. Its response was less the `origin`."""

    fit: VarianceFit
    groups: Factor
    origin: float
    variance_function: VarianceFunction | None
    correlation: None = None

    @property
    def coefficients(self) -> Floats:
        """The fixed effects."""
        values = self.fit.solution.coefficients[:, 0].copy()
        values[:1] += self.origin
        return values

    @property
    def factor(self) -> Floats:
        """The R for which inv(R'R) is the covariance of the coefficients."""
        return self.fit.solution.factor

    @property
    def log_likelihood(self) -> float:
        """That of REML or ML."""
        return self.fit.log_likelihood

    @property
    def sigma(self) -> float:
        """The SD of the first group."""
        return float(np.exp(self.fit.log_sd[0]))

    @property
    def count(self) -> int:
        """The number of groups."""
        return len(self.groups.levels)

    def reported(self) -> list[NaturalParameter]:
        """Return the SDs of the groups, divided by the first, if there are several."""
        ratios = np.exp(self.fit.log_sd - self.fit.log_sd[0]).tolist()
        pairs = zip(self.groups.levels, ratios, strict=True) if self.count > 1 else ()
        return [NaturalParameter("varStruct", name, ratio, 0) for name, ratio in pairs]

    def error_sd(self) -> Floats:
        """Return the SD of each row's error."""
        return np.exp(self.fit.log_sd)[self.groups.codes]

    def normalized(self, standardized: Floats) -> Floats:
        """Return the residuals as they are: they have no correlation to remove."""
        return standardized

    def standard_errors(self) -> list[tuple[NaturalParameter, float]]:
        """Return the ratios and sigma, with the SEs of their logarithms."""
        to_ratios = np.eye(self.count)
        to_ratios[1:, 0] = -1
        covariance = to_ratios @ np.linalg.solve(-self.fit.hessian, to_ratios.T)
        found = [*self.reported()[1:], NaturalParameter("sigma", "", self.sigma, 0)]
        return list(zip(found, np.roll(np.sqrt(np.diagonal(covariance)), -1).tolist(), strict=True))
