"""``summary``, ``anova`` and car's ``Anova`` of an ``lme`` fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pyanova import generics
from pyanova.annotations import Names, Numbers
from pyanova.arguments import choose, flag, method
from pyanova.core.likelihood import AIC, BIC
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import series_lines
from pyanova.display.results import Tabular, arrays_of
from pyanova.models.lme.fit import TITLE, LmeFit, LmeModel
from pyanova.models.lme.printing import closing_lines, effect_lines
from pyanova.models.nlme.accessors import coefficient_tests
from pyanova.models.nlme.anova import GlsAnova, likelihood_ratios, refuse_with_others, wald_tests
from pyanova.models.nlme.printing import (
    code_text,
    correlation_lines,
    criteria_lines,
    error_lines,
    opening_lines,
    t_table_lines,
)
from pyanova.terms.wald import anova_of_any_fit


@dataclass(frozen=True, eq=False, repr=False)
class LmeSummary(Tabular):
    """The summary of an `lme` fit; `tTable` holds the tests of the fixed effects."""

    tTable: pd.DataFrame
    corFixed: pd.DataFrame
    residuals: pd.Series[float]
    AIC: float
    BIC: float
    logLik: float
    sigma: float
    reStruct: Mapping[str, pd.DataFrame]
    corStruct: pd.Series[float]
    varStruct: pd.Series[float]
    _fit: LmeFit

    def to_frame(self) -> pd.DataFrame:
        """Return the table of fixed effects."""
        return self.tTable.copy()

    def _lines(self) -> list[str]:
        fit = self._fit
        return [
            *opening_lines(fit, TITLE),
            *criteria_lines(self.AIC, self.BIC, self.logLik),
            "",
            *effect_lines(fit.levels, self.reStruct, self.sigma),
            *error_lines(fit, self.corStruct, self.varStruct),
            f"Fixed effects:  {code_text(fit.call.written['fixed'])} ",
            *t_table_lines(self.tTable),
            *correlation_lines(self.corFixed.to_numpy(), list(self.corFixed.index)),
            *("", "Standardized Within-Group Residuals:", *series_lines(self.residuals), ""),
            *closing_lines(fit.levels),
        ]


@method(generics.summary, LmeModel)
def _summary(object: LmeFit, adjustSigma: bool = True) -> LmeSummary:
    model, likelihood = object.result(), object.log_likelihood
    estimates = object.estimates_with(adjusted=flag("adjustSigma", adjustSigma))
    return LmeSummary(
        *coefficient_tests(object, estimates),
        object.residual_quartiles(),
        AIC(likelihood),
        BIC(likelihood),
        model.logLik,
        model.sigma,
        model.reStruct,
        model.corStruct,
        model.varStruct,
        object,
    )


@method(generics.coef, LmeSummary)
def _summary_coefficients(object: LmeSummary) -> pd.DataFrame:
    return object.to_frame()


@method(generics.anova, LmeModel)
def _anova(
    object: LmeFit,
    *others: object,
    test: bool = True,
    type: str = "sequential",
    adjustSigma: bool = True,
    Terms: Names | int | Sequence[int] | None = None,
    L: Numbers | None = None,
) -> GlsAnova:
    kind = choose("type", type, ["sequential", "marginal"])
    if others:
        refuse_with_others(Terms, L)
        return likelihood_ratios(object, others, test)
    estimates = object.estimates_with(adjusted=flag("adjustSigma", adjustSigma))
    return wald_tests(object, estimates, object.denominators[1], kind, Terms, L)


@method(generics.Anova, LmeModel)
def _wald_tests(
    mod: LmeFit, type: int | str = "II", test_statistic: str = "Chisq", vcov_: object = None
) -> AnovaTable:
    table = anova_of_any_fit(mod, type, test_statistic, vcov_)
    columns = arrays_of(table)
    return replace(table, _columns={k: columns[k] for k in ("Chisq", "Df", "Pr(>Chisq)")})
