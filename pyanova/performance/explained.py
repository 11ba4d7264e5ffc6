"""``r2``: the kind of R squared that suits each model."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from pyanova import generics
from pyanova.arguments import flag, generic, method, public
from pyanova.arrays import Floats
from pyanova.errors import UnsupportedError, warn
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fit import GlsFit, GlsModel
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.models.linear.responses import each_response
from pyanova.models.lme.fit import LmeModel
from pyanova.models.mixed.model import LmerModel
from pyanova.performance.results import IndexByGroup, RSquared, RSquaredByResponse
from pyanova.performance.variances import (
    Mixed,
    VarianceParts,
    Workings,
    null_model,
    refuse_intervals,
    variance_parts,
    workings_of,
)


@generic
def r2(model: object, *args: object, **kwargs: object) -> RSquared:
    """Return the R squared that suits a fit.

    That is the usual one for `lm`, `aov`, `gls` and a gaussian `glm`, Tjur's for a logistic
    regression, Nagelkerke's for another `glm`, and `r2_nakagawa` for a mixed model.

    >>> from pyanova import lm
    >>> r2(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))
    # R2 for Linear Regression
           R2: 0.831
      adj. R2: 0.746
    """
    raise NotImplementedError


@method(r2, LinearModel)
def _of_least_squares(model: LinearFit, ci: None = None) -> RSquared | RSquaredByResponse:
    refuse_intervals(ci)
    if model.responses is not None:
        fits = each_response(model).items()
        return RSquaredByResponse({f"Response {k}": _of_least_squares(own) for k, own in fits})
    summary = generics.summary(LinearModel(model))
    title = "Anova Regression" if isinstance(model.result(), AovModel) else "Linear Regression"
    return RSquared(title, summary.r_squared, summary.adj_r_squared)


def _of_residuals(response: Floats, fitted: Floats) -> RSquared:
    """Return the share of the squares about the mean that is not left, each row counting alike."""
    left, total = np.sum((response - fitted) ** 2), np.sum((response - response.mean()) ** 2)
    return RSquared("", float(1 - left / total) if total else math.nan)


@method(r2, GlsModel)
def _of_gls(model: GlsFit, ci: None = None) -> RSquared:
    refuse_intervals(ci)
    return _of_residuals(model.frame.response, model.fitted())


@method(r2, GlmModel)
def _of_glm(model: GlmFit, ci: None = None) -> RSquared:
    refuse_intervals(ci)
    family, y = model.family.made, model.outcomes.y
    is_binomial = family in ("binomial", "quasibinomial")
    if is_binomial and not np.isin(y, (0, 1)).all():
        raise UnsupportedError(
            "As in R, r2() of a binomial model needs a response of 0 or 1: a row for each trial."
        )
    is_logistic = is_binomial and model.family.link == "logit"
    if not is_logistic and family not in ("gaussian", "inverse.gaussian"):
        null, size = model.null_deviance, model.nobs
        share = math.expm1((model.scored.deviance - null) / size) / math.expm1(-null / size)
        return RSquared("Generalized Linear Regression", R2_Nagelkerke=share)
    if np.ptp(model.outcomes.weights):
        warn("As in R, every row counts alike in this R squared, whatever its weight.")
    if not is_logistic:
        return _of_residuals(y, model.mu)
    apart = abs(model.mu[y == 1].mean() - model.mu[y == 0].mean()) if np.ptp(y) else math.nan
    return RSquared("Logistic Regression", R2_Tjur=float(apart))


def _by_level(fit: Workings, parts: VarianceParts, tolerance: float) -> IndexByGroup:
    """Return the share of each level's variance that the fixed effects take away."""
    null = variance_parts(null_model(fit), tolerance)
    if parts.has_slopes:
        warn("As in R, each group's level is its intercept alone, without its slopes.")
    after, before = (np.array([own.residual, *own.intercepts.values()]) for own in (parts, null))
    with np.errstate(all="ignore"):
        shares = 1 - after / before
    columns = {"Level": np.array(["Level 1", *parts.intercepts], dtype=object), "R2": shares}
    return IndexByGroup(columns, None, "# Explained Variance by Level")


@method(r2, LmerModel, GlmerModel, LmeModel)
def _of_mixed(
    model: Workings, ci: None = None, tolerance: float = 1e-5, *, by_group: bool = False
) -> RSquared | IndexByGroup:
    refuse_intervals(ci)
    parts = variance_parts(model, tolerance)
    if flag("by_group", by_group):
        return _by_level(model, parts, tolerance)
    total = float(np.nansum([parts.fixed, parts.random, parts.residual]))
    conditional, marginal = (parts.fixed + parts.random) / total, parts.fixed / total
    return RSquared("Mixed Models", R2_conditional=conditional, R2_marginal=marginal)


@public
def r2_nakagawa(
    model: Mixed,
    by_group: bool = False,
    tolerance: float = 1e-5,
    ci: None = None,
    iterations: int = 100,
) -> RSquared:
    """Return the variance that the fixed effects explain (marginal), and all effects (conditional).

    With `by_group`, the result is an `IndexByGroup` with the share that the fixed effects explain
    at each level. As in R, a fit that is singular to within `tolerance` has no conditional value.

    >>> from pyanova import datasets, lmer
    >>> r2_nakagawa(lmer("yield ~ N + (1 | block)", datasets.load("npk")))
    # R2 for Mixed Models
    <BLANKLINE>
      Conditional R2: 0.501
         Marginal R2: 0.203
    """
    refuse_intervals(ci, iterations)
    fit = workings_of(model, "r2_nakagawa")
    return cast(RSquared, _of_mixed(fit, tolerance=tolerance, by_group=by_group))
