"""Profile likelihoods: the least deviance with one parameter held, and where that crosses a level.

Each profile is a search over the same variance parameters as the fit. A fixed effect that is held
changes the residuals. A standard deviation that is held ties the residual variance to the other
parameters. Only a correlation, or a standard deviation of 0, narrows where the factors may move.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from pyanova.arrays import Floats
from pyanova.models.mixed.engine.criterion import Curve, at_variance, point_of, profiled
from pyanova.models.mixed.engine.elimination import eliminate
from pyanova.models.mixed.engine.held import Held
from pyanova.models.mixed.engine.newton import Chart, free_chart, minimise
from pyanova.models.mixed.engine.search import Likelihood
from pyanova.models.mixed.engine.stages import lower_triangle

Objective = Callable[[Floats], tuple[Curve, float] | None]
"""Gives the deviance, and the residual variance."""


class Profile:
    """Searches that each start from where the last ended, at `factors` and `variance`."""

    def __init__(
        self,
        likelihood: Likelihood,
        scalings: Sequence[Floats],
        best: Sequence[Floats],
        variance: float,
    ) -> None:
        self.likelihood, self.scalings, self.best = likelihood, scalings, best
        self.factors, self.variance = list(best), variance

    def _least(self, objective: Objective, term: int = 0, held: Held | None = None) -> float:
        """Search from the last optimum and the fit, as either may lie in a side valley."""
        found = []
        for start in [self.factors, list(self.best)][self.factors[0] is self.best[0] :]:
            charts: list[Chart] | None = None
            if held is not None:
                charts = [held.chart if t == term else free_chart for t in range(len(start))]
                start = [held.start(own) if t == term else own for t, own in enumerate(start)]
            found.append(minimise(objective, start, charts))
        if not any(found):
            return math.inf
        optimum = min(filter(None, found), key=lambda own: own.value)
        self.factors, self.variance = optimum.factors, optimum.detail
        return optimum.value

    def _free(self, psi: Floats) -> tuple[Curve, float] | None:
        found = self.likelihood(psi)
        return found and (found[0], found[1].rss.value / self.likelihood.df)

    def of_sigma(self, sigma: float) -> float:
        """Return the least deviance with this residual standard deviation."""

        def objective(psi: Floats) -> tuple[Curve, float] | None:
            if (point := self.likelihood.point(psi)) is None:
                return None
            value, gradient, hessian = at_variance(
                point.of_v, point.rss, self.likelihood.df, sigma**2
            )
            return Curve(value, gradient[:-1], hessian[:-1, :-1]), sigma**2

        return self._least(objective) if sigma > 0 else math.inf

    def of_function(self, row: Floats, value: float) -> float:
        """Return the least deviance with this value for a function of the scaled fixed effects."""
        others = np.linalg.qr(row[:, None], "complete")[0][:, 1:]
        change = np.block(
            [[others, (-value * row / (row @ row))[:, None]], [np.zeros(len(row) - 1), 1.0]]
        )

        def objective(psi: Floats) -> tuple[Curve, float] | None:
            jets, df = eliminate(self.likelihood.products, psi), self.likelihood.df
            if (point := point_of(psi, jets, change.T @ jets.products @ change)) is None:
                return None
            return profiled(point.of_v, point.rss, df), point.rss.value / df

        return self._least(objective)

    def of_spread(self, term: int, effect: int, spread: float) -> float:
        """Return the least deviance with this standard deviation for one of a term's effects."""
        scaling = self.scalings[term]
        held = Held(scaling, (effect,), spread / math.sqrt(self.variance))
        if spread == 0:
            return self._least(self._free, term, held)
        # The effect's variance over the residual one is this linear function of the parameters.
        square = np.outer(scaling[effect], scaling[effect])
        own = (2 * square - np.diag(np.diagonal(square)))[lower_triangle(len(scaling))]
        sizes = [k * (k + 1) // 2 for k in self.likelihood.widths]
        weights = np.concatenate([own if t == term else np.zeros(k) for t, k in enumerate(sizes)])

        def objective(psi: Floats) -> tuple[Curve, float] | None:
            if (point := self.likelihood.point(psi)) is None or not (
                ratio := float(weights @ psi)
            ) > 0:
                return None
            variance, slope = spread**2 / ratio, -weights / ratio
            value, gradient, hessian = at_variance(
                point.of_v, point.rss, self.likelihood.df, variance
            )
            tie = np.vstack([np.eye(len(psi)), slope])
            bend = gradient[-1] * np.outer(slope, slope)
            return Curve(value, gradient @ tie, tie.T @ hessian @ tie + bend), variance

        return self._least(objective, term, held)

    def of_correlation(self, term: int, first: int, second: int, correlation: float) -> float:
        """Return the least deviance with this correlation between two of a term's effects."""
        return self._least(
            self._free, term, Held(self.scalings[term], (first, second), correlation)
        )
