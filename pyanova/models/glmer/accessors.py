"""The generics for which a ``glmer`` fit differs from one of ``lmer``."""

from __future__ import annotations

import math

import pandas as pd

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import method
from pyanova.core.likelihood import LogLikelihood
from pyanova.design.formula import Formula
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.classical import t_two_sided
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.glmer.fitting import fit_glmer
from pyanova.models.glmer.model import GlmerModel, GlmerSummary
from pyanova.models.mixed.comparison import check_same_rows
from pyanova.models.mixed.deletions import likelihood_deletions, smaller_call
from pyanova.models.mixed.prediction import ResidualType, predictor_of, residuals_of
from pyanova.models.mixed.summary import coefficient_table, summary_of


@method(generics.summary, GlmerModel)
def _summary(object: GlmerFit, correlation: bool | None = None) -> GlmerSummary:
    table = coefficient_table(object, object.estimates)
    table["Pr(>|z|)"] = t_two_sided(table.iloc[:, -1].to_numpy(), math.inf)
    return summary_of(GlmerSummary, object, table, correlation, "lme4")


@method(generics.logLik, GlmerModel)
def _log_likelihood(object: GlmerFit) -> LogLikelihood:
    return object.log_likelihood


@method(generics.deviance, GlmerModel)
def _deviance(object: GlmerFit) -> float:
    """As in lme4, this is given the random effects, and is not minus twice the log-likelihood."""
    return float((object.residuals_at(predictor_of(object), "deviance") ** 2).sum())


@method(generics.residuals, GlmerModel)
def _residuals(
    object: GlmerFit, type: ResidualType = "deviance", scaled: bool = False
) -> pd.Series[float]:
    return residuals_of(object, type, scaled=scaled)


@method(generics.drop1, GlmerModel)
def _drop1(
    object: GlmerFit, scope: Names | None = None, *, test: str = "none", k: float = 2
) -> AnovaTable:
    def refit(formula: Formula) -> LogLikelihood:
        smaller = fit_glmer(smaller_call(object.call, formula), is_quiet=True)
        check_same_rows([object, smaller])
        return smaller.log_likelihood

    return likelihood_deletions(object, refit, scope, test, k)
