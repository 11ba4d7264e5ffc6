"""``summary`` and ``anova`` of a ``gls`` fit, in the layout of R's package nlme."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names, Numbers
from pyanova.arguments import choose, method
from pyanova.core.likelihood import AIC, BIC
from pyanova.display.layout import series_lines
from pyanova.display.results import Tabular, arrays_of, captions_of, row_names_of
from pyanova.models.gls.fit import TITLE, GlsFit, GlsModel, no_parameters
from pyanova.models.nlme.accessors import coefficient_tests
from pyanova.models.nlme.anova import GlsAnova, likelihood_ratios, refuse_with_others, wald_tests
from pyanova.models.nlme.printing import (
    correlation_lines,
    criteria_lines,
    opening_lines,
    t_table_lines,
)


@dataclass(frozen=True, eq=False, repr=False)
class GlsSummary(Tabular):
    """The summary of a `gls` fit; `tTable` holds the coefficient tests."""

    tTable: pd.DataFrame
    corBeta: pd.DataFrame
    residuals: pd.Series[float]
    AIC: float
    BIC: float
    logLik: float
    sigma: float
    sd_ratios: pd.Series[float]
    _fit: GlsFit
    corStruct: pd.Series[float] = field(default_factory=no_parameters)
    varStruct: pd.Series[float] = field(default_factory=no_parameters)

    def to_frame(self) -> pd.DataFrame:
        """Return the table of coefficients."""
        return self.tTable.copy()

    def _lines(self) -> list[str]:
        structures = self._fit.structure_lines(self.corStruct, self.varStruct, self.sd_ratios)
        correlations = correlation_lines(self.corBeta.to_numpy(), list(self.corBeta.index))
        return [
            *opening_lines(self._fit, TITLE),
            *criteria_lines(self.AIC, self.BIC, self.logLik),
            *(["", *structures] if structures else []),
            *("", "Coefficients:", *t_table_lines(self.tTable)),
            *(["", *correlations] if correlations else []),
            *("", "Standardized residuals:", *series_lines(self.residuals), ""),
            *reversed(self._fit.closing_lines(self.sigma)),
        ]


@method(generics.summary, GlsModel)
def _summary(object: GlsFit) -> GlsSummary:
    model, likelihood = object.result(), object.log_likelihood
    tests, correlations = coefficient_tests(object, object.estimates)
    return GlsSummary(
        tests.drop(columns="DF"),
        correlations,
        object.residual_quartiles(),
        AIC(likelihood),
        BIC(likelihood),
        model.logLik,
        model.sigma,
        model.sd_ratios,
        object,
        model.corStruct,
        model.varStruct,
    )


@method(generics.coef, GlsSummary)
def _summary_coefficients(object: GlsSummary) -> pd.DataFrame:
    return object.to_frame()


@method(generics.anova, GlsModel)
def _anova(
    object: GlsFit,
    *others: object,
    test: bool = True,
    type: str = "sequential",
    Terms: Names | int | Sequence[int] | None = None,
    L: Numbers | None = None,
) -> GlsAnova:
    kind = choose("type", type, ["sequential", "marginal"])
    if others:
        refuse_with_others(Terms, L)
        return likelihood_ratios(object, others, test)
    df = np.full(len(object.design.blocks), object.df_residual)
    tests = wald_tests(object, object.estimates, df, kind, Terms, L)
    columns = {name: own for name, own in arrays_of(tests).items() if name != "denDF"}
    above, _ = captions_of(tests)
    heading = [f"Denom. DF: {object.df_residual} ", *(f" {line}" for line in above[:1]), *above[1:]]
    return GlsAnova(columns, row_names_of(tests), tuple(heading))
