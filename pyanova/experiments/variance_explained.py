"""``eta_squared`` and its kin, as in R's package effectsize."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyanova.arguments import as_list, choose, flag, probability, public, warn_unused
from pyanova.arrays import Array, Floats
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import arrays_of
from pyanova.errors import ArgumentError, ModelError, UnsupportedError, note
from pyanova.experiments import variance_shares
from pyanova.experiments.effect_table import EffectSizes, fixed_bound_note
from pyanova.experiments.variance_sources import Sources, Tested, sources_of, without_intercept
from pyanova.holding import inner
from pyanova.models.gls.fit import GlsModel
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel, ManovaModel
from pyanova.models.linear.responses import each_response
from pyanova.models.lme.fit import LmeModel
from pyanova.models.mixed.model import LmerModel
from pyanova.models.nlme.anova import GlsAnova
from pyanova.models.strata.fit import StratifiedModel
from pyanova.models.strata.summary import StrataSummary

_Fitted: TypeAlias = LinearModel | StratifiedModel | LmerModel | LmeModel | GlsModel
Analysis: TypeAlias = _Fitted | AnovaTable | StrataSummary | GlsAnova | Tested
_TITLE = "# Effect Size for ANOVA"
_SHARES = {
    "Eta2": variance_shares.eta,
    "Omega2": variance_shares.omega,
    "Epsilon2": variance_shares.epsilon,
}


class _Request(NamedTuple):
    """What is asked for. `observed` is None unless the size is generalized."""

    name: str
    partial: bool
    observed: list[str] | None
    ci: float | None
    alternative: str
    verbose: bool
    include_intercept: bool


def _effect_sizes(model: Analysis, request: _Request) -> EffectSizes:
    if (
        isinstance(model, LinearModel)
        and inner(model).responses
        and not isinstance(model, ManovaModel)
    ):
        return _of_each_response(inner(model), request)
    sources = sources_of(model)
    if request.observed == []:
        request = request._replace(observed=list(sources.observed))
    if sources.errors is None:
        request = _only_partial(request, sources)
    terms, partial = _chosen_terms(sources, request), request.partial
    share = request.name if request.name in _SHARES else "Eta2"
    one_way = sources.errors is not None and len(terms) == len(sources.errors) == 1
    if one_way and partial and request.observed is None:
        if request.verbose:
            size = share.lower().replace("2", " squared")
            note(f"With one term, partial {size} is the same as {size}.")
        partial = False

    footnotes, name = [], request.name + ("_partial" if partial else "")
    if request.observed is not None:
        sizes = variance_shares.generalized_eta(terms, sources, request.observed)
        name = f"{request.name}_generalized"
        footnotes.append(f"- Observed variables: {', '.join(request.observed) or 'All'}")
    else:
        sizes = _SHARES[share](terms, sources, partial)
    labels = ["Group", "Parameter"] if sources.shows_groups else ["Parameter"]
    columns: dict[str, Array] = {key: terms[key].to_numpy(dtype=object) for key in labels}
    columns[name] = _on_scale(request.name, sizes)
    if request.ci is not None:
        limits = variance_shares.limits_of(sizes, terms, request.ci, request.alternative)
        low, high = _on_scale(request.name, limits)
        columns |= {"CI": np.full(len(sizes), request.ci), "CI_low": low, "CI_high": high}
        most = 1 if request.name in _SHARES else np.inf
        footnotes += fixed_bound_note(request.alternative, 0, most)
    title = _TITLE if one_way or sources.type is None else f"{_TITLE} (Type {sources.type})"
    return EffectSizes(columns, None, title, "\n".join(footnotes))


def _only_partial(request: _Request, sources: Sources) -> _Request:
    """Return what can be had from F tests, which have no total."""
    others = {"partial": not request.partial, "generalized": request.observed is not None}
    asked = [name for name, is_asked in others.items() if is_asked]
    if asked and sources.is_multivariate:
        raise UnsupportedError(
            "A multivariate test has only partial effect sizes. For the others, fit with lm() to "
            "have each response on its own, or give Anova() an idata."
        )
    caller = request.name.lower().replace("2", "_squared")
    warn_unused(caller, asked, "This model has no total sum of squares, so the sizes are partial.")
    return request._replace(partial=True, observed=None)


def _on_scale(name: str, shares: Floats) -> Floats:
    """Turn shares of variance into Cohen's f or its square, if that is what `name` asks for."""
    if name in _SHARES:
        return shares
    with np.errstate(divide="ignore"):
        odds = shares / (1 - shares)
    return odds if name == "Cohens_f2" else np.sqrt(odds)


def _of_each_response(fit: LinearFit, request: _Request) -> EffectSizes:
    fits = each_response(fit, "{}")
    tables = {k: arrays_of(_effect_sizes(own.result(), request)) for k, own in fits.items()}
    first = next(iter(tables.values()))
    responses = np.repeat(np.array(list(tables), dtype=object), len(first["Parameter"]))
    columns = {key: np.concatenate([own[key] for own in tables.values()]) for key in first}
    return EffectSizes({"Response": responses, **columns}, None, f"{_TITLE} (Type I)")


def _chosen_terms(sources: Sources, request: _Request) -> pd.DataFrame:
    terms = sources.terms
    if not request.include_intercept:
        terms = without_intercept(terms)
    elif len(without_intercept(terms)) == len(terms):
        raise ArgumentError("include_intercept needs a table that tests it, such as Anova(type=3).")
    elif not request.partial and request.observed is None:
        raise ArgumentError(
            "The intercept is no part of the total, so include_intercept needs partial=True."
        )
    if not len(terms):
        raise ModelError("The model has no terms to give effect sizes for.")
    return terms


def _request(
    name: str,
    partial: bool,
    generalized: bool | str | Sequence[str],
    ci: float | None,
    alternative: str,
    verbose: bool,
    include_intercept: bool,
) -> _Request:
    observed: list[str] | None = as_list(generalized)
    if not observed or not all(isinstance(own, str) for own in observed):
        observed = [] if flag("generalized", generalized) else None
    return _Request(
        name,
        flag("partial", partial),
        observed,
        None if ci is None else probability("ci", ci),
        choose("alternative", alternative, ["greater", "two.sided", "less"]),
        flag("verbose", verbose),
        flag("include_intercept", include_intercept),
    )


@public
def eta_squared(
    model: Analysis,
    partial: bool = True,
    generalized: bool | str | Sequence[str] = False,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) eta squared for a fit's Type I table, or for an `Anova` table.

    `generalized` takes the place of `partial`: it is True if all factors are manipulated, or names
    those that are observed. Repeated measures may be a fit with ``Error()``, or `Anova` with
    ``idata``. Other multivariate tests give the partial size of their approximate F, and `lm` of
    several responses gives a table for each.

    Fits of `lmer` (Type III), `lme` and `gls` (Type I) have only partial sizes, which come from the
    F and the df of their `anova` table. For another type or other df, pass that table.

    The intervals come from the noncentral F distribution, and are one-sided unless
    ``alternative="two.sided"``.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> eta_squared(fit, partial=False)["Eta2"].round(4).tolist()
    [0.8305]
    """
    request = _request("Eta2", partial, generalized, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)


@public
def omega_squared(
    model: Analysis,
    partial: bool = True,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) omega squared, which is less biased than `eta_squared`.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> omega_squared(fit, partial=False)["Omega2"].round(4).tolist()
    [0.6875]
    """
    request = _request("Omega2", partial, False, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)


@public
def epsilon_squared(
    model: Analysis,
    partial: bool = True,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) epsilon squared, which adjusts `eta_squared` as R squared is adjusted.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> epsilon_squared(fit, partial=False)["Epsilon2"].round(4).tolist()
    [0.7458]
    """
    request = _request("Epsilon2", partial, False, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)


@public
def cohens_f(
    model: Analysis,
    partial: bool = True,
    squared: bool = False,
    model2: None = None,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) Cohen's f, the root of the odds of `eta_squared`.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> cohens_f(fit, partial=False)["Cohens_f"].round(4).tolist()
    [2.2136]
    """
    if model2 is not None:
        raise UnsupportedError("model2 is not supported. Use anova() to compare two fits.")
    name = "Cohens_f2" if flag("squared", squared) else "Cohens_f"
    request = _request(name, partial, False, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)


@public
def cohens_f_squared(
    model: Analysis,
    partial: bool = True,
    squared: bool = True,
    model2: None = None,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return the square of `cohens_f`.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> cohens_f_squared(fit, partial=False)["Cohens_f2"].round(4).tolist()
    [4.9]
    """
    settings = partial, squared, model2, ci, alternative, verbose
    return cohens_f(model, *settings, include_intercept=include_intercept)
