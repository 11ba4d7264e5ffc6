"""``tidy`` and ``glance`` of fits without random effects."""

from __future__ import annotations

import math

import pandas as pd

from pyanova import generics
from pyanova.arguments import flag, method
from pyanova.broom.frames import (
    ESTIMATES,
    by_term,
    exponentiated,
    labelled,
    level_of,
    one_row,
    with_limits,
    with_margins,
)
from pyanova.broom.generics import glance, tidy
from pyanova.core.fit import with_one_response
from pyanova.core.likelihood import AIC, BIC
from pyanova.distributions.classical import f_tail, t_critical
from pyanova.errors import ArgumentError
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fit import GlsFit, GlsModel
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.models.linear.responses import each_response
from pyanova.models.linear.summary import LinearModelSummary
from pyanova.models.lme.fit import LmeModel
from pyanova.models.mixed.model import LmerModel


def likelihoods_of(
    model: LinearModel | GlmModel | GlsModel | LmeModel | LmerModel | GlmerModel,
) -> dict[str, float]:
    """Return the three columns that every ``glance`` of a fit has."""
    return {"logLik": float(generics.logLik(model)), "AIC": AIC(model), "BIC": BIC(model)}


def _lm_summary(fit: LinearFit) -> LinearModelSummary:
    """Return the summary of ``lm``, whichever function made the fit."""
    return generics.summary(LinearModel(fit))


@method(tidy, LinearModelSummary)
def _tidy_summary(
    x: LinearModelSummary, conf_int: bool = False, conf_level: float = 0.95
) -> pd.DataFrame:
    table = by_term(x.coefficients, *ESTIMATES)
    if (level := level_of(conf_int, conf_level)) is None:
        return table
    return with_margins(table, t_critical((1 - level) / 2, x.df[1] or math.nan))


def _with_aliased(
    model: LinearModel | GlmModel, tests: pd.DataFrame, level: float | None, exponentiate: bool
) -> pd.DataFrame:
    """Return a row for every coefficient, though `tests` lacks the aliased ones."""
    terms = model.coefficients.index
    table = by_term(tests.reindex(terms), *ESTIMATES)
    if level is not None:
        table = with_limits(table, generics.confint(model, level=level).reindex(terms))
    return exponentiated(table) if flag("exponentiate", exponentiate) else table


@method(tidy, LinearModel)
def _tidy_lm(
    x: LinearFit, conf_int: bool = False, conf_level: float = 0.95, exponentiate: bool = False
) -> pd.DataFrame:
    if x.responses is None:
        tests = _lm_summary(x).coefficients
        return _with_aliased(x.result(), tests, level_of(conf_int, conf_level), exponentiate)
    if flag("exponentiate", exponentiate):
        raise ArgumentError("exponentiate needs a model with one response. Fit each on its own.")
    fits = each_response(x).items()
    tables = {name: _tidy_summary(_lm_summary(own), conf_int, conf_level) for name, own in fits}
    return labelled(pd.concat(tables), "response")


@method(tidy, GlmModel)
def _tidy_glm(
    x: GlmFit, conf_int: bool = False, conf_level: float = 0.95, exponentiate: bool = False
) -> pd.DataFrame:
    model = x.result()
    tests = generics.summary(model).coefficients
    return _with_aliased(model, tests, level_of(conf_int, conf_level), exponentiate)


@method(tidy, GlsModel)
def _tidy_gls(x: GlsFit, conf_int: bool = False, conf_level: float = 0.95) -> pd.DataFrame:
    model = x.result()
    tests = generics.summary(model).tTable
    table = by_term(tests, *ESTIMATES).set_axis(tests.index)  # as in R, these rows have names
    if (level := level_of(conf_int, conf_level)) is None:
        return table
    return with_limits(table, generics.confint(model, level=level))


def _overall_test(summary: LinearModelSummary) -> dict[str, float]:
    f, df, error_df = [math.nan] * 3 if summary.fstatistic is None else summary.fstatistic
    return {
        "r.squared": summary.r_squared,
        "adj.r.squared": summary.adj_r_squared,
        "sigma": summary.sigma,
        "statistic": f,
        "p.value": float(f_tail(f, df, error_df)),
        "df": df,
    }


@method(glance, LinearModelSummary)
def _glance_summary(x: LinearModelSummary) -> pd.DataFrame:
    rank, error_df, _ = x.df
    return one_row({**_overall_test(x), "df.residual": error_df, "nobs": rank + error_df})


@method(glance, LinearModel)
def _glance_lm(x: LinearFit) -> pd.DataFrame:
    fit = with_one_response(x, "glance")
    sizes = {"deviance": fit.rss, "df.residual": fit.df_residual, "nobs": fit.nobs}
    return one_row({**_overall_test(_lm_summary(fit)), **likelihoods_of(fit.result()), **sizes})


@method(glance, AovModel)
def _glance_aov(x: LinearFit) -> pd.DataFrame:
    return _glance_lm(x)[["logLik", "AIC", "BIC", "deviance", "nobs", "r.squared"]].copy()


@method(glance, GlmModel)
def _glance_glm(x: GlmFit) -> pd.DataFrame:
    model = x.result()
    null = {"null.deviance": model.null_deviance, "df.null": model.df_null}
    sizes = {"deviance": model.deviance, "df.residual": model.df_residual, "nobs": x.nobs}
    return one_row({**null, **likelihoods_of(model), **sizes})


@method(glance, GlsModel)
def _glance_gls(x: GlsFit) -> pd.DataFrame:
    model = x.result()
    first = {"sigma": model.sigma, "df": len(model.coefficients)}
    return one_row({**first, **likelihoods_of(model), "df.residual": x.df_residual})
