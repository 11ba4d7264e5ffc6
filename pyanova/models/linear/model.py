"""What users get from ``lm``, ``aov`` and ``manova``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import pandas as pd

from pyanova.arrays import Floats
from pyanova.core.calls import ModelCall
from pyanova.design.terms import are_unnamed
from pyanova.display.coefficients import coefficient_listing
from pyanova.display.results import Result
from pyanova.holding import Holder
from pyanova.models.linear.listing import term_lines
from pyanova.syntax.deparse import deparse_bare

if TYPE_CHECKING:
    from pyanova.models.linear.fit import LinearFit


@dataclass(frozen=True, eq=False, repr=False)
class LinearModel(Holder["LinearFit"], Result):
    """What `lm` returns. Its attributes are R's components, such as ``fit.df_residual``.

    For several responses, what is declared a Series is a DataFrame with a column for each.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> fit.rank, fit.df_residual, fit.xlevels
    (2, 2, {'g': ['a', 'b']})
    """

    _inner: LinearFit

    @property
    def call(self) -> ModelCall:
        """The call that made the fit."""
        return self._inner.call

    @property
    def anova(self) -> pd.DataFrame | None:
        """The path by which `step` reached this model."""
        return self._inner.path

    @property
    def rank(self) -> int:
        """The number of coefficients that are not aliased."""
        return self._inner.rank

    @property
    def df_residual(self) -> int:
        """The residual degrees of freedom."""
        return self._inner.df_residual

    @property
    def coefficients(self) -> pd.Series[float]:
        """The coefficients, with NaN for aliased ones."""
        return cast("pd.Series[float]", self._inner.coefficients)

    @property
    def residuals(self) -> pd.Series[float]:
        """The residuals of the rows used."""
        return cast("pd.Series[float]", self._inner.by_row(self._inner.residuals, padded=False))

    @property
    def fitted_values(self) -> pd.Series[float]:
        """The fitted values of the rows used."""
        return cast("pd.Series[float]", self._inner.by_row(self._inner.fitted, padded=False))

    @property
    def weights(self) -> Floats | None:
        """The weights of the rows used, if there are any."""
        weights = self._inner.frame.weights
        return None if weights is None else weights.copy()

    @property
    def assign(self) -> list[int]:
        """For each coefficient, the position of its term from 1, with 0 for the intercept."""
        design = self._inner.design
        numbered = enumerate(design.blocks, 0 if design.terms.intercept else 1)
        return [position for position, block in numbered for _ in block.columns]

    @property
    def xlevels(self) -> dict[str, list[str]]:
        """The levels of each factor."""
        frame, design = self._inner.frame, self._inner.design
        return {
            deparse_bare(design.terms.variables[label]): list(levels)
            for label, levels in design.levels.items()
            if levels != ("FALSE", "TRUE") or frame.kind_of(label) != "logical"
        }

    @property
    def model(self) -> pd.DataFrame:
        """The variables of the formula, for the rows used."""
        return self._inner.frame.to_frame()

    def _lines(self) -> list[str]:
        return coefficient_listing(self.call.lines(), self.coefficients)


@dataclass(frozen=True, eq=False, repr=False)
class AovModel(LinearModel):
    """A linear model that prints, and is summarised, by its terms rather than its coefficients.

    >>> from pyanova import aov, summary
    >>> summary(aov("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))["Df"].tolist()
    [1, 2]
    """

    def _lines(self) -> list[str]:
        fit, responses = self._inner, self._inner.responses
        scores = fit.scores(fit.design.term_blocks)
        if responses and are_unnamed(responses, fit.design.terms):
            responses = tuple(f"resp {name}" for name in responses)
        body = term_lines(scores, fit.residual_root, fit.df_residual, fit.solution, responses)
        first, *rest = self.call.lines()
        missingness = filter(None, [fit.frame.missingness_note])
        return ["Call:", f"   {first}", *rest, "", *body, *missingness]


@dataclass(frozen=True, eq=False, repr=False)
class ManovaModel(AovModel):
    """What `manova` returns: a fit to several responses, summarised by multivariate tests."""
