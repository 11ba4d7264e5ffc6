"""``tidy`` and ``glance`` of mixed models, as in R's package broom.mixed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import as_list, choose, flag, method, warn_unused
from pyanova.broom.fits import likelihoods_of
from pyanova.broom.frames import (
    ESTIMATES,
    LIMITS,
    by_term,
    exponentiated,
    level_of,
    one_row,
    with_limits,
    with_margins,
)
from pyanova.broom.generics import glance, tidy
from pyanova.broom.random_parts import (
    PREFIXES,
    by_group,
    lme_parameters,
    lmer_parameters,
    variance_model,
)
from pyanova.distributions.classical import t_critical
from pyanova.errors import ArgumentError, UnsupportedError, warn
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.lme.fit import LmeFit, LmeModel
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.model import LmerModel, LmerTestModel
from pyanova.models.nlme.intervals import intervals

Effect: TypeAlias = Literal["fixed", "ran_pars", "ran_vals", "ran_coefs", "var_model"]
Scales: TypeAlias = str | Sequence[str | None] | None
DfMethod: TypeAlias = Literal["Satterthwaite", "Kenward-Roger", "lme4"]

_OF_LMER: tuple[Effect, ...] = ("fixed", "ran_pars", "ran_vals", "ran_coefs")
_LABELS = ("effect", "group", "level", "term")
_HEADERS = {"Estimate": "estimate", "Std. Error": "std.error", "df": "df"}


def _chosen(effects: object, known: Sequence[Effect]) -> list[Effect]:
    chosen = [choose("effects", own, known) for own in as_list(effects)]
    if not chosen:
        raise ArgumentError('effects needs at least one kind, such as "fixed".')
    return chosen


def _scale_of(effects: Sequence[Effect], scales: Scales) -> str:
    """Return the scale of the random parameters. `scales` has one for each of the `effects`."""
    given = as_list(scales)
    if given and len(given) != len(effects):
        raise ArgumentError(
            'scales needs a value or None for each of the effects, as in effects="ran_pars", '
            'scales="vcov".'
        )
    own = dict(zip(effects, given, strict=False)).get("ran_pars")
    return "sdcor" if pd.isna(own) else choose("scales", own, list(PREFIXES))


def _stacked(parts: dict[Effect, pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """Return the rows of each kind of effect, with those `columns` that any of them has."""
    tables = [own.assign(effect=kind) for kind, own in parts.items() if len(own)]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"effect": []})
    return table[[name for name in (*_LABELS, *columns) if name in table]].copy()


def _fixed_effects(
    model: LmerModel | GlmerModel, ddf_method: DfMethod | None, level: float | None
) -> pd.DataFrame:
    """Return the fixed effects with Wald's limits: from t if they have df."""
    if isinstance(model, LmerTestModel):
        by = choose("ddf_method", ddf_method or "Satterthwaite", get_args(DfMethod))
        tests = generics.summary(model, ddf=by).coefficients
    else:
        unused = ["ddf_method"] if ddf_method else []
        warn_unused("tidy", unused, "Only the lmer() of lmerTest has df.")
        tests = generics.summary(model).coefficients
    names = (
        _HEADERS.get(k) or ("p.value" if k.startswith("Pr(") else "statistic")
        for k in tests.columns
    )
    table = by_term(tests, *names)
    if level is None:
        return table
    df = table["df"].to_numpy() if "df" in table else math.inf
    return with_margins(table, t_critical((1 - level) / 2, df))


def _prefixes(ran_prefix: object, scale: str) -> list[str]:
    if ran_prefix is None:
        return [f"{own}__" for own in PREFIXES[scale]]
    given = as_list(ran_prefix)
    if len(given) == 1 and pd.isna(given[0]):
        return ["", ""]
    if len(given) != 2 or not all(isinstance(own, str) for own in given):
        raise ArgumentError('ran_prefix must be two names, such as ["sd", "cor"], or NaN for none.')
    return [f"{own}__" for own in given]


def _predicted_effects(model: LmerModel | GlmerModel, level: float | None) -> pd.DataFrame:
    table = generics.ranef(model).to_frame()
    table.columns = pd.Index(["group", "term", "level", "estimate", "std.error"])
    return table if level is None else with_margins(table, t_critical((1 - level) / 2, math.inf))


@method(tidy, LmerModel, GlmerModel)
def _tidy_lmer(
    x: LmerFit | GlmerFit,
    effects: Effect | Sequence[Effect] = ("ran_pars", "fixed"),
    scales: Scales = None,
    exponentiate: bool = False,
    exponentiate_ran_coefs: bool = False,
    ran_prefix: Sequence[str] | float | None = None,
    conf_int: bool = False,
    conf_level: float = 0.95,
    conf_method: Literal["Wald", "profile"] = "Wald",
    ddf_method: DfMethod | None = None,
) -> pd.DataFrame:
    model, level = x.result(), level_of(conf_int, conf_level)
    wanted = _chosen(effects, _OF_LMER)
    scale = _scale_of(wanted, scales)
    by = choose("conf_method", conf_method, ["Wald", "profile", "boot"])
    if by == "boot":
        raise UnsupportedError('R\'s bootstrap is random. Use conf_method="profile".')
    if exponentiate and {"ran_vals", "ran_coefs"} & set(wanted):
        warn("As in R, exponentiate applies only to the fixed effects. See exponentiate_ran_coefs.")
    parts: dict[Effect, pd.DataFrame] = {}
    if "fixed" in wanted:
        table = _fixed_effects(model, ddf_method, level)
        if level is not None and by == "profile" and x.has_tests:
            warn("As in R, lmerTest's fixed effects keep their limits from t. See confint().")
        elif level is not None and by == "profile":
            table = with_limits(table, generics.confint(model, "beta_", level, quiet=True))
        if flag("exponentiate", exponentiate):
            table = exponentiated(table)
            table["std.error"] *= table["estimate"]  # by the delta method
        parts["fixed"] = table
    if "ran_pars" in wanted:
        table = lmer_parameters(x, scale, _prefixes(ran_prefix, scale))
        if level is not None and by == "profile":
            if scale == "vcov":
                warn("As in R, these are the limits of standard deviations and correlations.")
            table = with_limits(table, generics.confint(model, "theta_", level, quiet=True))
        parts["ran_pars"] = table
    if "ran_vals" in wanted:
        parts["ran_vals"] = _predicted_effects(model, level)
    if "ran_coefs" in wanted:
        tables = generics.coef(model)
        table = pd.concat(by_group(tables[name]).assign(group=name) for name in tables)
        is_ratio = flag("exponentiate_ran_coefs", exponentiate_ran_coefs)
        parts["ran_coefs"] = exponentiated(table) if is_ratio else table
    table = _stacked(parts, ["estimate", "std.error", "statistic", "df", "p.value", *LIMITS])
    if level is None or LIMITS[0] in table:
        return table
    return with_limits(table, np.full((len(table), 2), np.nan))


@method(tidy, LmeModel)
def _tidy_lme(
    x: LmeFit,
    effects: Effect | Sequence[Effect] = ("var_model", "ran_pars", "fixed"),
    scales: Scales = None,
    conf_int: bool = False,
    conf_level: float = 0.95,
) -> pd.DataFrame:
    model, level = x.result(), level_of(conf_int, conf_level)
    wanted = _chosen(effects, (*_OF_LMER, "var_model"))
    scale, columns = _scale_of(wanted, scales), [*ESTIMATES[:2], "df", *ESTIMATES[2:]]
    parts: dict[Effect, pd.DataFrame] = {}
    if "fixed" in wanted:
        parts["fixed"] = by_term(generics.summary(model).tTable, *columns)
        if level is not None:
            limits = intervals(model, level, "fixed")["fixed"][["lower", "upper"]]
            parts["fixed"] = with_limits(parts["fixed"], limits)
    if "ran_pars" in wanted and len(x.levels) > 1:
        warn("As in R, the variances of nested levels are left out. VarCorr() has them.")
    elif "ran_pars" in wanted:
        parts["ran_pars"] = lme_parameters(x, scale, level)
    if "ran_vals" in wanted:
        effects_of = model.coefficients["random"]
        tables = (by_group(effects_of[own.name]).assign(group=own.title) for own in x.levels)
        parts["ran_vals"] = pd.concat(tables)
    if "ran_coefs" in wanted:
        parts["ran_coefs"] = by_group(generics.coef(model))
    if "var_model" in wanted:
        parts["var_model"] = variance_model(x)
    return _stacked(parts, [*columns, *LIMITS, "estimated"])


@method(glance, LmerModel, GlmerModel)
def _glance_lmer(x: LmerFit | GlmerFit) -> pd.DataFrame:
    model = x.result()
    row = {"nobs": len(x.frame), "sigma": x.sigma, **likelihoods_of(model)}
    if x.restricted:
        row["REMLcrit"] = -2 * row["logLik"]
    else:
        row["deviance"] = generics.deviance(model)
    return one_row({**row, "df.residual": generics.df_residual(model)})


@method(glance, LmeModel)
def _glance_lme(x: LmeFit) -> pd.DataFrame:
    model = x.result()
    row = {"nobs": len(x.frame), "sigma": model.sigma, **likelihoods_of(model)}
    return one_row({**row, "deviance": -2 * model.logLik if x.method == "ML" else None})
