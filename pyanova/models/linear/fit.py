"""The workings of a linear model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Integers
from pyanova.core.calls import ModelCall
from pyanova.core.cells import CellSummary
from pyanova.core.estimates import (
    Covariance,
    DenseCovariance,
    Estimates,
    FactoredCovariance,
    NullSpace,
    null_space_of,
)
from pyanova.core.fit import Fit, MeansBasis, refuse_mode
from pyanova.core.least_squares import LeastSquares
from pyanova.design.encoding import Block, Design
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.digest import FrameDigest, outline_of
from pyanova.holding import Inner
from pyanova.models.linear.model import AovModel, LinearModel, ManovaModel
from pyanova.moments import warn_if_rounding_error


@dataclass(frozen=True, eq=False)
class LinearFit(Inner[LinearModel], Fit):
    """Least squares on cell summaries. `path` is how ``step`` reached this model."""

    call: ModelCall
    frame: ModelFrame
    design: Design
    cells: CellSummary
    solution: LeastSquares
    path: pd.DataFrame | None = None

    def result(self) -> LinearModel:
        """Return what users get, which goes by the function that was called."""
        return {"aov": AovModel, "manova": ManovaModel}.get(self.call.function, LinearModel)(self)

    @property
    def rank(self) -> int:
        """The number of coefficients that are not aliased."""
        return self.solution.rank

    @property
    def df_residual(self) -> int:
        """The residual degrees of freedom."""
        return self.nobs - self.rank

    @property
    def coefficients(self) -> pd.Series[float] | pd.DataFrame:
        """The coefficients, with NaN for aliased ones."""
        names = list(self.design.column_names)
        values = np.full((len(names), len(self.origin)), np.nan)
        values[self.solution.kept] = self.kept_coefficients
        if self.responses is None:
            return pd.Series(values[:, 0], names)
        return pd.DataFrame(values, names, list(self.responses))

    @cached_property
    def nobs(self) -> int:
        """The number of rows of positive weight."""
        return int(self.cells.count.sum())

    @property
    def origin(self) -> Floats:
        """What was subtracted from each response before solving."""
        origin = self.cells.origin[len(self.design.monomials) - 1 :]
        return origin * self.design.terms.intercept

    @cached_property
    def kept_coefficients(self) -> Floats:
        """The coefficients that are not aliased, in a column for each response."""
        coefficients = self.solution.coefficients.copy()
        coefficients[:1] += self.origin
        return coefficients

    @cached_property
    def effects(self) -> Floats:
        """The responses in the orthonormal basis of the kept columns."""
        effects = self.solution.effects.copy()
        effects[:1] += self.solution.rotated[:1, :1].sum() * self.origin
        return effects

    @property
    def residual_root(self) -> Floats:
        """A triangle with the cross-product of the weighted residuals."""
        # With no residual df, anything left is rounding error.
        return self.solution.residual_root * (self.df_residual > 0)

    @cached_property
    def rss(self) -> float:
        """The residual sum of squares, over all responses."""
        return float((self.residual_root**2).sum())

    @property
    def variance(self) -> float:
        """The residual mean square."""
        return self.rss / self.df_residual if self.df_residual else np.nan

    @cached_property
    def residuals(self) -> Floats:
        """The residuals, in a column for each response."""
        frame = self.frame
        coefficients = np.zeros((len(self.design.column_names), len(self.origin)))
        coefficients[self.solution.kept] = self.solution.coefficients
        explained = self.design.apply(frame.variables, len(frame), coefficients)
        response = frame.response.reshape(len(frame), -1)
        response = response if frame.offset is None else response - frame.offset[:, None]
        residuals = response - self.origin - explained
        if not self.df_residual:
            residuals[slice(None) if frame.weights is None else frame.weights > 0] = 0
        return residuals

    @property
    def fitted(self) -> Floats:
        """The fitted values, in a column for each response."""
        return self.frame.response.reshape(self.residuals.shape) - self.residuals

    @property
    def weighted_residuals(self) -> Floats:
        """The residuals times the roots of the weights."""
        weights = self.frame.weights
        return self.residuals if weights is None else self.residuals * np.sqrt(weights)[:, None]

    def by_row(self, values: Floats, *, padded: bool = True) -> pd.Series | pd.DataFrame:
        """Label values by row: a Series, or for several responses a DataFrame."""
        frame = self.frame if padded else replace(self.frame, na_action="na.omit")
        names = None if self.responses is None else list(self.responses)
        own = values[:, 0] if names is None else values
        return frame.by_row(own.copy(), names)

    def kept_in(self, columns: range) -> Integers:
        """Return the places, among the kept coefficients, of those of some model columns."""
        return np.arange(*np.searchsorted(self.solution.kept, [columns.start, columns.stop]))

    def scores(self, blocks: Sequence[Block]) -> dict[str, Floats]:
        """Return the sequential (Type I) effects of each term that is not wholly aliased."""
        scores = {block.label: self.effects[self.kept_in(block.columns)] for block in blocks}
        return {label: own for label, own in scores.items() if len(own)}

    @cached_property
    def null_space(self) -> NullSpace | None:
        """What the fit cannot estimate."""
        monomials = [block.monomial_of_column for block in self.design.blocks]
        return null_space_of(self.solution, self.cells, np.concatenate([[], *monomials]))

    @cached_property
    def estimates(self) -> Estimates:
        """The coefficients as one vector; several responses stand one after another."""
        names, kept, null_space = self.design.column_names, self.solution.kept, self.null_space
        covariance: Covariance = FactoredCovariance(self.solution.factor, np.sqrt(self.variance))
        if self.responses is not None:
            unscaled = FactoredCovariance(self.solution.factor).of(np.eye(self.rank))
            errors = self.residual_root.T @ self.residual_root / (self.df_residual or np.nan)
            covariance = DenseCovariance(np.kron(errors, unscaled))
            kept = np.add.outer(np.arange(len(errors)) * len(names), kept).ravel()
            names = tuple(f"{response}:{name}" for response in self.responses for name in names)
            if null_space is not None:
                basis = np.kron(np.eye(len(errors)), null_space.basis)
                null_space = NullSpace(basis, np.tile(null_space.units, len(errors)))
        coefficients = self.kept_coefficients.ravel("F")
        return Estimates(names, kept, coefficients, covariance, self.df_residual, null_space)

    def check_residuals(self, contrasts: Floats | None = None) -> None:
        """Warn if the residuals, or some `contrasts` among those of the responses, are all 0."""
        if self.df_residual:
            error = self.rss if contrasts is None else ((self.residual_root @ contrasts) ** 2).sum()
            warn_if_rounding_error(float(error), float((self.effects**2).sum()))

    def means_basis(self, mode: str | None = None) -> MeansBasis:
        """Return what LS-means rest on."""
        refuse_mode(mode)
        self.check_residuals()
        frame: ModelFrame | FrameDigest = self.frame
        return MeansBasis(
            outline_of(frame),
            self.design,
            self.estimates,
            sigma=None if self.responses else float(np.sqrt(self.variance)),
            responses=self.responses,
            cells=self.cells,
            compact_matrix=self.solution.rotated,
            tally=frame.tally if isinstance(frame, FrameDigest) else None,
        )
