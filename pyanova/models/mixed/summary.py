"""``summary`` of an ``lmer`` fit."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import choose, flag, method
from pyanova.core.estimates import Estimates, covariance_frame
from pyanova.core.likelihood import LogLikelihood
from pyanova.design.parts.digest import outline_of
from pyanova.display.abbreviation import abbreviated
from pyanova.display.coefficients import coefficient_lines
from pyanova.display.layout import matrix_lines, series_lines
from pyanova.display.numbers import format_numbers, r_round, zap_small
from pyanova.display.results import Tabular
from pyanova.distributions.classical import t_two_sided
from pyanova.models.mixed import model
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.degrees import DF_METHODS, tests_by
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.groups import group_counts
from pyanova.models.mixed.prediction import residuals_of
from pyanova.models.mixed.variances import LmerVariances, variances_of
from pyanova.settings import OPTIONS

_MOST_CORRELATED = 12
Summary = TypeVar("Summary", bound="LmerSummary")


@dataclass(frozen=True, eq=False, repr=False)
class LmerSummary(Tabular):
    """The summary of an `lmer` fit. `residuals` are scaled, and None for data read in parts."""

    coefficients: pd.DataFrame
    vcov: pd.DataFrame
    varcor: LmerVariances
    sigma: float
    logLik: LogLikelihood
    AICtab: pd.Series[float]
    ngrps: pd.Series[int]
    residuals: pd.Series[float] | None
    _fit: MixedFit
    _method: str
    _correlation: bool
    _optimizer: str = model.OPTIMIZER

    def to_frame(self) -> pd.DataFrame:
        """Return the table of coefficients."""
        return self.coefficients.copy()

    def _lines(self) -> list[str]:
        fit, digits = self._fit, model.printed_digits()
        ending, remarks = model.convergence_of(fit, self._optimizer)
        return [
            *self._title_lines(),
            *model.call_lines(fit, control=True),
            "",
            *model.criteria_lines(self.AICtab, 1),
            "",
            *self._residual_lines(digits),
            "Random effects:",
            repr(self.varcor.format(digits, ["Variance", "Std.Dev."])),
            *model.groups_lines(fit),
            *self._coefficient_lines(digits),
            *self._correlation_lines(digits),
            *model.fit_warning_lines(fit),
            *([ending, *remarks, ""] if remarks else []),
        ]

    def _title_lines(self) -> list[str]:
        title = model.title_of(self._fit)
        if self._method == "lme4":
            return [f"{title} ['lmerMod']"]
        title += f". t-tests use {self._method}'s method"
        *above, last = textwrap.wrap(title, OPTIONS["width"] - 1, subsequent_indent="  ")
        return [*above, *model.filled([last, " [", "lmerModLmerTest", "]"], "")]

    def _residual_lines(self, digits: int) -> list[str]:
        if self.residuals is None:
            return []
        quartiles = zap_small(np.nanquantile(self.residuals, [0, 0.25, 0.5, 0.75, 1]), digits + 1)
        named = pd.Series(quartiles, ["Min", "1Q", "Median", "3Q", "Max"])
        return ["Scaled residuals: ", *series_lines(named, digits), ""]

    def _coefficient_lines(self, digits: int) -> list[str]:
        table = self.coefficients
        if table.empty:
            return []
        names = list(table.columns)
        statistic = next(name for name in names if name.endswith(" value"))
        lines = coefficient_lines(
            list(table.index),
            {name: table[name].to_numpy() for name in names},
            digits,
            estimates=names[: names.index(statistic)],
            statistics=[statistic],
            p_value=names[-1] if names[-1] != statistic else None,
            na="NA",
        )
        return ["", "Fixed effects:", *lines]

    def _correlation_lines(self, digits: int) -> list[str]:
        names = list(self.vcov.index)
        if len(names) < 2 or not self._correlation:
            return []
        errors = np.sqrt(np.diagonal(self.vcov))
        rounded = (r_round(r, 3) for r in (self.vcov.to_numpy() / np.outer(errors, errors)).flat)
        cells = np.array(format_numbers(rounded, digits, nsmall=3), object).reshape(len(names), -1)
        cells[~np.tri(len(names), k=-1, dtype=bool)] = ""
        rows, headers = abbreviated(names, 11)[1:], abbreviated(names, 6)[:-1]
        table = matrix_lines(rows, headers, cells[1:, :-1].T.tolist(), right=False)
        return ["", "Correlation of Fixed Effects:", *table]


@method(generics.summary, model.LmerModel)
def _summary_of_lme4(object: LmerFit, correlation: bool | None = None) -> LmerSummary:
    return _summary(object, ddf="lme4", correlation=correlation)


@method(generics.summary, model.LmerTestModel)
def _summary(
    object: LmerFit, correlation: bool | None = None, *, ddf: str = "Satterthwaite"
) -> LmerSummary:
    by = choose("ddf", ddf, [*DF_METHODS, "lme4"])
    estimates = object.estimates if by == "lme4" else tests_by(object, by).estimates
    table = coefficient_table(object, estimates)
    return summary_of(LmerSummary, object, table, correlation, by)


def coefficient_table(fit: MixedFit, estimates: Estimates) -> pd.DataFrame:
    """Return the coefficients with their errors and ratios, and t tests if they have own df."""
    values, identity = estimates.coefficients, np.eye(len(fit.names))
    errors = np.sqrt(estimates.covariance.variances(identity))
    table = pd.DataFrame({"Estimate": values, "Std. Error": errors}, fit.names)
    table["t value" if fit.has_scale else "z value"] = values / errors
    if callable(estimates.df):
        table.insert(2, "df", df := estimates.df(identity))
        table["Pr(>|t|)"] = t_two_sided(values / errors, df)
    return table


def summary_of(
    kind: type[Summary], fit: MixedFit, table: pd.DataFrame, correlation: bool | None, by: str
) -> Summary:
    """Return a summary with this `table` of coefficients, whose df are `by` some method."""
    has_rows = outline_of(fit.frame) is fit.frame
    return kind(
        table,
        covariance_frame(fit.estimates, complete=False),
        variances_of(fit),
        fit.sigma,
        fit.log_likelihood,
        model.criteria_of(fit, float(fit.log_likelihood)),
        pd.Series(group_counts(fit.terms)),
        residuals_of(fit, "pearson", scaled=True) if has_rows else None,
        fit,
        by,
        len(table) <= _MOST_CORRELATED if correlation is None else flag("correlation", correlation),
    )


@method(generics.coef, LmerSummary)
def _coefficients(object: LmerSummary) -> pd.DataFrame:
    return object.to_frame()
