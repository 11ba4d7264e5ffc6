"""``summary`` of a ``glm`` fit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import method, number
from pyanova.core.calls import ModelCall
from pyanova.core.estimates import FactoredCovariance
from pyanova.display.coefficients import coefficient_lines
from pyanova.display.layout import pad_alike
from pyanova.display.numbers import format_number, format_numbers, r_round
from pyanova.display.results import Tabular
from pyanova.distributions.classical import t_two_sided
from pyanova.models.generalized.families import GlmFamily
from pyanova.models.generalized.fit import GlmFit, GlmModel, call_lines, missing_criterion
from pyanova.settings import OPTIONS


@dataclass(frozen=True, eq=False, repr=False)
class GlmSummary(Tabular):
    """The summary of a `glm` fit, with R's components. `theta` is that of `glm_nb`."""

    call: ModelCall
    family: GlmFamily
    coefficients: pd.DataFrame
    aliased: pd.Series[bool]
    dispersion: float
    deviance: float
    null_deviance: float
    df_residual: int
    df_null: int
    aic: float
    iter: int
    cov_unscaled: pd.DataFrame
    cov_scaled: pd.DataFrame
    theta: float | None
    SE_theta: float | None
    _missingness: str
    _last_theta: float

    def to_frame(self) -> pd.DataFrame:
        """Return the table of coefficients."""
        return self.coefficients.copy()

    def _lines(self) -> list[str]:
        digits = max(3, OPTIONS["digits"] - 3)
        deviances = format_numbers(
            [self.null_deviance, self.deviance], max(5, digits + 1), na="NaN"
        )
        df = pad_alike(map(str, [self.df_null, self.df_residual]), right=True)
        dispersion = format_number(self.dispersion, na="NaN")
        aic = format_number(self.aic, max(4, digits + 1), na=missing_criterion(self.family))
        return [
            *("", "Call:", *call_lines(self.call, self.family, self._last_theta), ""),
            *self._coefficient_lines(digits),
            "",
            f"(Dispersion parameter for {self.family.family} family taken to be {dispersion})",
            "",
            f"    Null deviance: {deviances[0]}  on {df[0]}  degrees of freedom",
            f"Residual deviance: {deviances[1]}  on {df[1]}  degrees of freedom",
            *([f"  ({self._missingness})"] if self._missingness else []),
            f"AIC: {aic}",
            *("", f"Number of Fisher Scoring iterations: {self.iter}", ""),
            *self._theta_lines(),
        ]

    def _coefficient_lines(self, digits: int) -> list[str]:
        if not len(self.aliased):
            return ["No Coefficients"]
        kept, names = np.flatnonzero(~self.aliased.to_numpy()), list(self.coefficients.columns)
        table = np.full((len(self.aliased), 4), np.nan)
        table[kept] = self.coefficients.to_numpy()
        lost = len(table) - len(kept)
        lines = coefficient_lines(
            list(self.aliased.index),
            dict(zip(names, table.T, strict=True)),
            digits,
            estimates=names[:2],
            statistics=names[2:3],
            p_value=names[3],
            na="NA",
            undefined={(row, name) for row in kept.tolist() for name in names},
        )
        return [
            "Coefficients:" + (f" ({lost} not defined because of singularities)" if lost else ""),
            *lines,
        ]

    def _theta_lines(self) -> list[str]:
        if self.theta is None or self.SE_theta is None:
            return []
        decimals = (
            max(2 - math.floor(math.log10(self.SE_theta)), 0) if self.SE_theta < math.inf else 0
        )
        twice = 2 * (len(self.coefficients) + 1) - self.aic
        theta, error, likelihood = (
            format_numbers([r_round(value, places)], nsmall=decimals)[0]
            for value, places in ((self.theta, decimals), (self.SE_theta, decimals), (twice, 3))
        )
        return [
            *("", f"              Theta:  {theta} ", f"          Std. Err.:  {error} ", ""),
            f" 2 x log-likelihood:  {likelihood} ",
        ]


@method(generics.summary, GlmModel)
def _summary(object: GlmFit, dispersion: float | None = None) -> GlmSummary:
    model, estimates = object.result(), object.estimates
    scale = object.dispersion if dispersion is None else number("dispersion", dispersion)
    is_known = object.has_fixed_dispersion or dispersion is not None
    names = [estimates.names[i] for i in estimates.kept]
    unscaled = FactoredCovariance(object.scored.solution.factor).of(np.eye(object.rank))
    errors, letter = np.sqrt(np.diagonal(unscaled) * scale), "z" if is_known else "t"
    with np.errstate(all="ignore"):
        scores = estimates.coefficients / errors
    table = {"Estimate": estimates.coefficients, "Std. Error": errors, f"{letter} value": scores}
    table[f"Pr(>|{letter}|)"] = t_two_sided(scores, math.inf if is_known else object.df_residual)
    return GlmSummary(
        object.call,
        object.family,
        pd.DataFrame(table, names),
        model.coefficients.isna(),
        scale,
        model.deviance,
        model.null_deviance,
        model.df_residual,
        model.df_null,
        model.aic,
        model.iter,
        pd.DataFrame(unscaled, names, names),
        pd.DataFrame(unscaled * scale, names, names),
        model.theta,
        model.SE_theta,
        object.frame.missingness_note,
        object.family.theta,
    )


@method(generics.coef, GlmSummary)
def _coefficients(object: GlmSummary) -> pd.DataFrame:
    return object.to_frame()
