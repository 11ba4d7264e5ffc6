"""The `Fit` of a statsmodels result: least squares, a GLM or a mixed model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from pyanova.arrays import Floats
from pyanova.core.estimates import Estimates
from pyanova.core.fit import Fit, MeansBasis, adapts
from pyanova.core.transformations import NAMED, Transformation
from pyanova.design.encoding import Design
from pyanova.design.frame import OFFSET, WEIGHTS, ModelFrame
from pyanova.models.statsmodels.mapping import mapped_estimates
from pyanova.models.statsmodels.protocols import Family, Results
from pyanova.models.statsmodels.rebuilding import rebuild
from pyanova.models.statsmodels.refusal import refusal

_LINKS = ("identity", "log", "logit", "probit", "cloglog", "cauchit", "inverse", "sqrt", "1/mu^2")


@dataclass(frozen=True, eq=False)
class StatsmodelsFit(Fit):
    """A result's estimates on our design. `test_df` are for Wald tests and ``glht``."""

    frame: ModelFrame
    design: Design
    estimates: Estimates
    test_df: float = math.inf
    sigma: float | None = None
    family_link: Transformation | None = None
    df_method: str = ""

    @property
    def error_df(self) -> float:
        """The df for Wald F tests and for ``glht``."""
        return self.test_df

    @property
    def link(self) -> Transformation | None:
        """The link of a GLM, unless it is the identity."""
        return self.family_link

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on."""
        return replace(super().means_basis(mode), sigma=self.sigma, df_method=self.df_method)


def _fit(result: Results, df: float, extras: Mapping[str, Floats]) -> StatsmodelsFit:
    frame, design = rebuild(result.model)
    frame = replace(frame, variables={**frame.variables, **extras})
    return StatsmodelsFit(frame, design, mapped_estimates(result, frame, design, df))


def _own_df(result: Results) -> float:
    """Return the df of the result's own tests; with clusters they are not the residual df."""
    df = getattr(result, "df_resid_inference", result.df_resid)
    return float(df) if result.use_t else math.inf


def _weights(weights: Floats) -> dict[str, Floats]:
    if not np.all(weights > 0):
        raise refusal("it has weights of zero, whose rows R would not count in the df")
    return {} if np.all(weights == 1) else {WEIGHTS: np.array(weights, dtype=float)}


def _link(family: Family) -> Transformation | None:
    """Know a link by its values, since its class may be anyone's."""
    means = np.array([0.1, 0.35, 0.8])
    for name in _LINKS:
        if np.allclose(NAMED[name].linkfun(means), family.link(means), rtol=1e-10, atol=0):
            return None if name == "identity" else NAMED[name]
    raise refusal(f"R's glm has no link like its {type(family.link).__name__}")


def _least_squares(result: Results) -> StatsmodelsFit:
    df = _own_df(result)
    fit = _fit(result, df, _weights(result.model.weights))
    return replace(fit, test_df=df, sigma=math.sqrt(result.scale))


def _generalized(result: Results) -> StatsmodelsFit:
    model, family = result.model, type(result.model.family).__name__
    extras = _weights(model.freq_weights * model.var_weights * model.n_trials)
    offsets = [getattr(model, name, None) for name in ("offset", "exposure")]
    if given := [np.asarray(own, dtype=float) for own in offsets if own is not None]:
        extras[OFFSET] = np.sum(given, axis=0)  # the model holds the log of the exposure
    # emmeans gives these two families t tests; car and multcomp do not.
    by_t = family in ("Gaussian", "Gamma") and result.cov_type == "nonrobust"
    fit = _fit(result, float(result.df_resid) if by_t else _own_df(result), extras)
    sigma = math.sqrt(result.scale) if family == "Gaussian" else None
    return replace(fit, test_df=_own_df(result), sigma=sigma, family_link=_link(model.family))


def _mixed(result: Results) -> StatsmodelsFit:
    return replace(_fit(result, math.inf, {}), df_method="asymptotic")


# By exact class: subclasses such as GEE and GLMGam mean other things by the same fields.
_KINDS = {"OLS": _least_squares, "WLS": _least_squares, "GLM": _generalized, "MixedLM": _mixed}


@adapts("statsmodels.base.model.Results")
@adapts("statsmodels.base.wrapper.ResultsWrapper")
def fit_of_result(given: object) -> Fit:
    """Return the fit that a result stands for, or say why there is none."""
    result = cast(Results, given)
    kind = type(getattr(result, "model", result)).__name__
    if kind not in _KINDS:
        raise refusal(f"its model is {kind}, and only OLS, WLS, GLM and MixedLM are read")
    if not hasattr(result, "cov_params"):
        raise refusal("it has no covariance matrix")
    return _KINDS[kind](result)
