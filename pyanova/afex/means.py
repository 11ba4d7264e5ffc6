"""How LS-means see the result of ``aov_car``: by its multivariate or its univariate model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import get_args

from pyanova.afex.results import AfexAnalysis, AfexAov
from pyanova.afex.settings import MeansModel, option
from pyanova.arguments import choose
from pyanova.core.estimates import Estimates
from pyanova.core.fit import Fit, MeansBasis, adapts, as_fit
from pyanova.core.transformations import NAMED, Transformation
from pyanova.design.encoding import Design
from pyanova.design.frame import ModelFrame
from pyanova.errors import note
from pyanova.holding import inner
from pyanova.means.grids.scales import detect_transformation
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.syntax.nodes import variable_names


@dataclass(frozen=True, eq=False)
class _AfexFit(Fit):
    """The linear model of an `analysis`, whose responses are the cells within subjects."""

    frame: ModelFrame
    design: Design
    estimates: Estimates
    analysis: AfexAnalysis
    model: str | None = None

    @property
    def link(self) -> Transformation | None:
        """The function that was applied to the response before its scores were formed."""
        response = self.analysis.roles.response
        if deparse(response) == f"1/{quote_name(variable_names(response)[0])}":
            return NAMED["inverse"]
        return detect_transformation(response, self.analysis.data.memories)

    def chosen_model(self, model: str) -> Fit:
        """Return the fit whose LS-means are those of the "multivariate" or "univariate" model."""
        return replace(self, model=choose("model", model, get_args(MeansModel)))

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on."""
        analysis, within = self.analysis, self.analysis.data.subjects.within
        if within and option("emmeans_model", self.model) == "univariate":
            if analysis.aov is not None:
                return replace(as_fit(analysis.aov).means_basis(mode), link=self.link)
            note(
                "As in R, these are the means of the multivariate model. For the univariate one, "
                "fit again with include_aov=True."
            )
        levels = {name: within[name].levels for name in reversed(list(within))}
        basis = inner(analysis.lm).means_basis(mode)
        return replace(basis, link=self.link, response_levels=levels or None)


@adapts(f"{AfexAov.__module__}.{AfexAov.__name__}")
def _as_fit(result: object) -> Fit:
    assert isinstance(result, AfexAov)
    fit = inner(result.lm)
    return _AfexFit(fit.frame, fit.design, fit.estimates, inner(result))
