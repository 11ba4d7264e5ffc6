"""A ``glm`` fit: its workings, and what users get."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Integers
from pyanova.core.calls import ModelCall
from pyanova.core.estimates import Estimates, FactoredCovariance, NullSpace
from pyanova.core.fit import Fit, MeansBasis, refuse_mode
from pyanova.core.likelihood import LogLikelihood
from pyanova.core.prediction import matrix_batches
from pyanova.core.transformations import Transformation
from pyanova.design.encoding import Block, Design, columns_of
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.digest import FrameDigest
from pyanova.design.values import Value
from pyanova.display.layout import vector_lines
from pyanova.display.numbers import format_number, format_numbers, signif
from pyanova.display.results import Result
from pyanova.errors import warn
from pyanova.holding import Holder, Inner
from pyanova.models.generalized.families import GlmFamily, starting_means
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.means import on_the_link, transformation_of, with_trials
from pyanova.models.generalized.responses import (
    Outcomes,
    Totals,
    estimates_scale,
    log_likelihood,
    outcomes_of,
    residuals_of,
    totals_of,
)
from pyanova.models.generalized.scoring import Scored, Stopping, score
from pyanova.models.generalized.units import Observations, units_of, working
from pyanova.settings import OPTIONS
from pyanova.syntax.nodes import Constant, Node, Symbol


class Shape(NamedTuple):
    """The estimated theta of a negative binomial, and its standard error."""

    theta: float
    error: float


class Misfit(NamedTuple):
    """Pearson's chi-squared, the same by R's `working` weights, and the deviance without terms."""

    pearson: float
    working: float
    null_deviance: float


@dataclass(frozen=True, eq=False)
class GlmFit(Inner["GlmModel"], Fit):
    """A model of some `data` with `nobs` rows of positive weight, as it was `scored`.

    The `totals` are kept if the rows are not. `path` is how ``step`` reached the model.
    """

    call: ModelCall
    frame: ModelFrame
    design: Design
    family: GlmFamily
    data: Observations
    nobs: int
    stopping: Stopping
    scored: Scored
    misfit: Misfit
    null_space: NullSpace | None
    totals: Totals | None = None
    shape: Shape | None = None
    path: pd.DataFrame | None = None

    def result(self) -> GlmModel:
        """Return what users get."""
        return GlmModel(self.call, self.coefficients, self.scored.deviance, self, self.family.theta)

    @property
    def responses(self) -> None:
        """None: the two columns of a binomial are one response."""
        return None

    @property
    def rank(self) -> int:
        """The number of coefficients that are not aliased."""
        return self.scored.solution.rank

    @cached_property
    def outcomes(self) -> Outcomes:
        """The response and the weights of each row."""
        return outcomes_of(self.frame, self.family)

    @property
    def df_residual(self) -> int:
        """The rows less the coefficients."""
        return self.nobs - self.rank

    @property
    def null_deviance(self) -> float:
        """The deviance without terms. As in R, a weight of 0 makes an infinite one undefined."""
        value = self.misfit.null_deviance
        return math.nan if math.isinf(value) and self.nobs < len(self.frame) else value

    @property
    def error_df(self) -> float:
        """The df that car gives an F test."""
        return self.df_residual

    @property
    def simultaneous_df(self) -> float:
        """Infinite, whatever the family, as in multcomp."""
        return math.inf

    @property
    def link(self) -> Transformation | None:
        """The link, as emmeans undoes it."""
        return transformation_of(self.family)

    @property
    def coefficients(self) -> pd.Series[float]:
        """The coefficients, with NaN for aliased ones."""
        values = self.scored.coefficients.copy()
        values[self.scored.solution.aliased] = np.nan
        return pd.Series(values, list(self.design.column_names))

    @property
    def has_fixed_dispersion(self) -> bool:
        """Whether the dispersion is 1, and not an estimate."""
        return self.family.made in ("binomial", "poisson") or self.shape is not None

    @property
    def dispersion(self) -> float:
        """1, or else the weighted mean square of the working residuals."""
        if self.has_fixed_dispersion:
            return 1.0
        return self.misfit.working / self.df_residual if self.df_residual else math.nan

    @cached_property
    def estimates(self) -> Estimates:
        """The coefficients, with emmeans' df: those of t only for the gaussian and the Gamma."""
        solution = self.scored.solution
        covariance = FactoredCovariance(solution.factor, math.sqrt(self.dispersion))
        df = self.df_residual if self.family.made in ("gaussian", "Gamma") else math.inf
        values = self.scored.coefficients[solution.kept]
        return Estimates(
            self.design.column_names, solution.kept, values, covariance, df, self.null_space
        )

    def predictor(
        self, variables: Mapping[str, Value], length: int, coefficients: Floats | None = None
    ) -> Floats:
        """Return the linear predictor of some rows, without any offset."""
        own = self.scored.coefficients if coefficients is None else coefficients
        return self.design.apply(variables, length, own[:, None])[:, 0]

    def variances(self, variables: Mapping[str, Value], length: int, scale: float = 1.0) -> Floats:
        """Return the variances of that predictor, if the dispersion is `scale` squared."""
        solution = self.scored.solution
        covariance, kept = FactoredCovariance(solution.factor, scale), solution.kept
        batches = matrix_batches(self.design, variables, length)
        return np.concatenate([[], *(covariance.variances(rows[:, kept]) for rows in batches)])

    def _of_own_rows(self, coefficients: Floats) -> Floats:
        eta = self.predictor(self.frame.variables, len(self.frame), coefficients)
        return eta if self.frame.offset is None else eta + self.frame.offset

    @cached_property
    def eta(self) -> Floats:
        """The linear predictor of each row."""
        return self._of_own_rows(self.scored.coefficients)

    @cached_property
    def mu(self) -> Floats:
        """The fitted mean of each row."""
        with np.errstate(all="ignore"):
            return LINKS[self.family.link].inverse(self.eta)

    @cached_property
    def working_weights(self) -> Floats:
        """Each row's weight in the last step."""
        y, weights, _ = self.outcomes
        if self.scored.before is None:
            eta = LINKS[self.family.link].function(starting_means(self.family, *self.outcomes))
        else:
            eta = self._of_own_rows(self.scored.before)
        return np.where(weights > 0, working(self.family, y, weights, eta)[1], 0)

    def residuals(self, kind: str) -> Floats:
        """Return the "deviance", "pearson", "working" or "response" residuals."""
        if kind == "deviance" and not self.df_residual:
            return np.zeros(len(self.frame))
        return residuals_of(self.family, self.outcomes, self.eta, kind)

    @cached_property
    def log_likelihood(self) -> LogLikelihood:
        """The log-likelihood, whose df count any dispersion or theta."""
        totals = self.totals or totals_of(self.family, self.outcomes, self.mu)
        value = log_likelihood(self.family, totals, self.scored.deviance)
        count = self.rank + (estimates_scale(self.family) or self.shape is not None)
        return LogLikelihood(value, count, len(self.frame))

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * (self.log_likelihood.df - float(self.log_likelihood))

    def with_terms(self, blocks: Iterable[Block]) -> Scored:
        """Return the fit of only some terms, coded as they are here."""
        columns: Integers = np.sort(columns_of(list(blocks)))
        if len(columns) == len(self.scored.columns):
            return self.scored
        scored = score(self._data_of_refits, self.family, columns, self.stopping)
        if scored.has_overshot or not scored.converged:
            warn(
                "A smaller model did not converge, so its deviance is too large. Raise maxit, or "
                "fit it with start= and compare the two by anova()."
            )
        return scored

    @cached_property
    def _data_of_refits(self) -> Observations:
        """R refits proportions, so its first guess counts any weights among the trials."""
        frame: ModelFrame | FrameDigest = self.frame
        if isinstance(frame, FrameDigest) or frame.weights is None or self.outcomes.trials is None:
            return self.data
        outcomes = self.outcomes._replace(trials=None)
        return units_of(self.design, frame, self.family, outcomes)

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on."""
        refuse_mode(mode)
        frame: ModelFrame | FrameDigest = self.frame
        basis = MeansBasis(
            frame.outline if isinstance(frame, FrameDigest) else with_trials(frame, self.outcomes),
            self.design,
            self.estimates,
            sigma=math.sqrt(self.dispersion) if self.family.made == "gaussian" else None,
            compact_matrix=self.scored.solution.rotated,
            tally=frame.tally if isinstance(frame, FrameDigest) else None,
        )
        return on_the_link(basis, self.family)


def missing_criterion(family: GlmFamily) -> str:
    """Return how R prints an AIC that a family lacks, or that is 0 / 0."""
    return "NA" if family.made.startswith("quasi") else "NaN"


def call_lines(call: ModelCall, family: GlmFamily, theta: float) -> list[str]:
    """Return a call as R prints it, which for ``glm.nb`` is with the `theta` that it found."""
    if call.function != "glm.nb":
        return call.lines()
    found: dict[str, Node] = {
        "init_theta": Constant(signif(theta, 10)),
        "link": Symbol(family.link),
    }
    return replace(call, written={**call.written, **found}).lines()


@dataclass(frozen=True, eq=False, repr=False)
class GlmModel(Holder[GlmFit], Result):
    """What `glm` and `glm_nb` return, with R's components."""

    call: ModelCall
    coefficients: pd.Series[float]
    deviance: float
    _inner: GlmFit
    _last_theta: float

    @property
    def family(self) -> GlmFamily:
        """The family and its link."""
        return self._inner.family

    @property
    def null_deviance(self) -> float:
        """The deviance of the model without terms."""
        return self._inner.null_deviance

    @property
    def aic(self) -> float:
        """Akaike's criterion, which for a quasi family is NaN."""
        return self._inner.aic

    @property
    def rank(self) -> int:
        """The number of coefficients that are not aliased."""
        return self._inner.rank

    @property
    def df_residual(self) -> int:
        """The residual degrees of freedom."""
        return self._inner.df_residual

    @property
    def df_null(self) -> int:
        """Those of the model without terms."""
        return self._inner.nobs - self._inner.design.terms.intercept

    @property
    def iter(self) -> int:
        """The number of steps of scoring."""
        return self._inner.scored.steps

    @property
    def converged(self) -> bool:
        """Whether the deviance had settled by then."""
        return self._inner.scored.converged

    @property
    def fitted_values(self) -> pd.Series[float]:
        """The fitted means."""
        return pd.Series(self._inner.mu, self._inner.frame.index, copy=True)

    @property
    def linear_predictors(self) -> pd.Series[float]:
        """The same on the scale of the link."""
        return pd.Series(self._inner.eta, self._inner.frame.index, copy=True)

    @property
    def y(self) -> pd.Series[float]:
        """The response, which for a binomial is a proportion."""
        return pd.Series(self._inner.outcomes.y, self._inner.frame.index, copy=True)

    @property
    def prior_weights(self) -> pd.Series[float]:
        """The weights that were given, times any trials."""
        return pd.Series(self._inner.outcomes.weights, self._inner.frame.index, copy=True)

    @property
    def residuals(self) -> pd.Series[float]:
        """The working residuals. The function `residuals` gives other kinds."""
        return pd.Series(self._inner.residuals("working"), self._inner.frame.index)

    @property
    def theta(self) -> float | None:
        """The shape that `glm_nb` estimated."""
        return None if self._inner.shape is None else self._inner.shape.theta

    @property
    def SE_theta(self) -> float | None:
        """Its standard error."""
        return None if self._inner.shape is None else self._inner.shape.error

    @property
    def anova(self) -> pd.DataFrame | None:
        """The path by which `step` reached this model."""
        return None if self._inner.path is None else self._inner.path.copy()

    def _lines(self) -> list[str]:
        digits, lost = max(3, OPTIONS["digits"] - 3), self._inner.frame.missingness_note
        null, residual = (
            format_number(signif(own, digits), na="NaN")
            for own in (self.null_deviance, self.deviance)
        )
        aic = format_number(signif(self.aic, digits), na=missing_criterion(self.family))
        cells = format_numbers(self.coefficients, digits)
        table = ["Coefficients:", *vector_lines(list(self.coefficients.index), cells, gap=2)]
        first, *rest = call_lines(self.call, self.family, self._last_theta)
        return [
            *("", f"Call:  {first}", *rest, ""),
            *(table if cells else ["No coefficients", ""]),
            "",
            f"Degrees of Freedom: {self.df_null} Total (i.e. Null);  {self.df_residual} Residual",
            *([f"  ({lost})"] if lost else []),
            f"Null Deviance:\t    {null} ",
            f"Residual Deviance: {residual} \tAIC: {aic}",
        ]
