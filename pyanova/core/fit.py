"""The one interface through which tests, LS-means, ``glht``, plots and reports see a model."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, TypeVar, cast

from pyanova.arrays import Floats
from pyanova.core.cells import CellSummary
from pyanova.core.estimates import Estimates, with_covariance
from pyanova.core.transformations import Transformation
from pyanova.design.encoding import Design
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.digest import Tally
from pyanova.errors import ArgumentError, ModelError, UnsupportedError
from pyanova.holding import inner, shown
from pyanova.syntax.deparse import deparse_bare

AnyFit = TypeVar("AnyFit", bound="Fit")


@dataclass(frozen=True, eq=False)
class MeansBasis:
    """All that a reference grid needs of a model.

    `cells` save a pass over the rows. `compact_matrix` is any matrix with the cross-product of
    the weighted model matrix; submodels need it. `intercept_note` is a footnote for estimates that
    involve the intercept. With a `tally`, the frame has a row for each combination of predictors.
    `unadjusted` are the estimates that ``sigmaAdjust=False`` asks for, if the kind has any.
    `mean_name` heads the means once the `link` is undone. `response_levels` are the factors that
    cross to give the `responses`, if the fit knows them, the fastest first.
    """

    frame: ModelFrame
    design: Design
    estimates: Estimates
    sigma: float | None = None
    responses: tuple[str, ...] | None = None
    response_factors: tuple[str, ...] = ()
    link: Transformation | None = None
    intercept_note: str = ""
    df_method: str = ""
    cells: CellSummary | None = None
    compact_matrix: Floats | None = None
    tally: Tally | None = None
    unadjusted: Estimates | None = None
    mean_name: str = "response"
    response_levels: Mapping[str, tuple[str, ...]] | None = None


class Fit(Protocol):
    """A fitted model. A class that derives from this and has the three fields is a kind of model.

    `frame` holds the rows that were used, `design` turns rows into columns of coefficients, and
    `estimates` has those coefficients, their covariance, the df of any function of them, and what
    is not estimable. The other members have defaults.
    """

    frame: ModelFrame
    design: Design

    if TYPE_CHECKING:  # a field or a property

        @property
        def estimates(self) -> Estimates:
            """The coefficients and their covariance."""

    @property
    def error_df(self) -> float:
        """The df for Wald F tests; infinite for tests of large samples."""
        return math.inf if callable(self.estimates.df) else self.estimates.df

    @property
    def simultaneous_df(self) -> float:
        """The df for ``glht``."""
        return self.error_df

    @property
    def link(self) -> Transformation | None:
        """The function of the mean that the coefficients model, if not the mean itself."""
        return None

    @property
    def responses(self) -> tuple[str, ...] | None:
        """The names of the responses, if there are several."""
        return self.frame.response_names

    @property
    def response_label(self) -> str:
        """The left side of the formula."""
        terms = self.design.terms
        return deparse_bare(terms.variables[terms.response or ""])

    @property
    def has_lmer_df(self) -> bool:
        """Whether `means_basis` heeds ``lmer_df`` and its limits among the ``emm_options``."""
        return False

    def check_residuals(self) -> None:
        """Warn if standard errors from this fit would mislead."""
        return

    def chosen_model(self, model: str) -> Fit:
        """Return the fit that LS-means are to rest on, where a result holds several."""
        raise ArgumentError("model applies only to the results of afex's ANOVA functions.")

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on. `mode` chooses among the kind's rules for df."""
        refuse_mode(mode)
        estimates = self.estimates
        if len(estimates.kept) < len(estimates.names) and estimates.null_space is None:
            raise ModelError(
                f"{type(self).__name__} has aliased coefficients, but its estimates have no "
                "null_space. Give them null_space_of_matrix() of the model matrix."
            )
        return MeansBasis(self.frame, self.design, estimates, link=self.link)


def refuse_mode(mode: str | None) -> None:
    """Raise if a rule for df is asked of a fit that has only one."""
    if mode is not None:
        raise ArgumentError("mode applies only to fits from gls(), lme() and lmer().")


_ADAPTERS: dict[str, Callable[[object], Fit]] = {}


def adapts(class_path: str) -> Callable[[Callable[[object], Fit]], Callable[[object], Fit]]:
    """Register what makes a `Fit` of another library's result, without importing that library."""
    return functools.partial(_ADAPTERS.setdefault, class_path)


def _adapter(model: object) -> Callable[[object], Fit] | None:
    paths = (f"{kind.__module__}.{kind.__qualname__}" for kind in type(model).__mro__)
    return next((_ADAPTERS[path] for path in paths if path in _ADAPTERS), None)


def is_fit(model: object) -> bool:
    """Return whether `as_fit` takes something."""
    return Fit in type(inner(model)).__mro__ or _adapter(model) is not None


def as_fit(model: object) -> Fit:
    """Return the `Fit` that a model is, holds, or can be made into."""
    if Fit in type(held := inner(model)).__mro__:
        return cast(Fit, held)
    if adapter := _adapter(model):
        return adapter(model)
    raise ArgumentError(
        f"A {type(shown(model)).__name__} is not a model that pyanova knows. For a fit from "
        "another library, pass its coefficients and covariance to qdrg() or emmobj()."
    )


def with_one_response(fit: AnyFit, caller: str) -> AnyFit:
    """Return `fit`, having checked that it has one response."""
    if fit.responses is not None:
        raise UnsupportedError(f"{caller}() needs a model with one response. Fit each on its own.")
    return fit


def replace_covariance(model: object, estimates: Estimates, vcov_: object) -> Estimates:
    """Return `estimates` under a user's covariance: None, a matrix, or a function of the model."""
    if vcov_ is None:
        return estimates
    return with_covariance(estimates, vcov_(shown(model)) if callable(vcov_) else vcov_)
