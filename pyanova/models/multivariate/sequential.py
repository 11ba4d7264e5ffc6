"""``anova`` of several responses: multivariate tests, or F tests that assume sphericity."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pyanova.arguments import choose
from pyanova.arrays import Array, Floats
from pyanova.core.f_tests import total
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import format_numbers
from pyanova.distributions.classical import f_tail
from pyanova.errors import ArgumentError, ModelError
from pyanova.models.linear.fit import LinearFit
from pyanova.models.multivariate.contrasts import ResponseContrasts
from pyanova.models.multivariate.sphericity import epsilons, whitened
from pyanova.models.multivariate.statistics import (
    STATISTICS,
    check_rank,
    is_singular,
    multivariate_columns,
    multivariate_row,
    sequential_columns,
)

_SPHERICAL = "Spherical"


def response_anova(
    fits: Sequence[LinearFit],
    heading: tuple[str, ...],
    test: str,
    contrasts: ResponseContrasts,
    Sigma: ArrayLike | None,
    tol: float | None,
) -> AnovaTable:
    """Test each term of one fit after those before it, or each fit against the one before."""
    kind = choose("test", test, [*STATISTICS, _SPHERICAL])
    largest = min(fits, key=lambda fit: fit.df_residual)
    heading, basis = (*heading, *contrasts.heading), contrasts.matrix.T
    if kind == _SPHERICAL:
        if tol is not None:
            raise ArgumentError('tol applies only to the multivariate tests, not to "Spherical".')
        if not largest.df_residual:
            raise ModelError("The residual df is 0, so there is no test. Drop a term.")
        basis = whitened(contrasts.matrix, Sigma, largest.responses or ())
        largest.check_residuals(basis)
        both = epsilons(largest.residual_root @ basis, largest.df_residual)
        gg, hf = format_numbers(both, 4, na="NaN")
        heading += (f"Greenhouse-Geisser epsilon: {gg}", f"Huynh-Feldt epsilon:        {hf}", "")
    else:
        if Sigma is not None:
            raise ArgumentError('Sigma applies only to test="Spherical".')
        if contrasts.heading and is_singular(largest.residual_root, basis):
            raise ModelError(
                f"The residuals have a rank below the {basis.shape[1]} contrasts, so there is no "
                'multivariate test. Use test="Spherical", which needs fewer subjects.'
            )
        check_rank(largest.residual_root @ basis, tol)
    if len(fits) == 1:
        return _sequential(largest, kind, basis, heading)

    df = np.array([fit.df_residual for fit in fits], dtype=float)
    tests = _comparisons(fits, largest, kind, basis)
    generalized = np.array([_generalized_variance(fit, contrasts.matrix.T) for fit in fits])
    columns = {"Res.Df": df, "Df": tests.pop("Df"), "Gen.var.": generalized, **tests}
    tested = len(fits) if kind == _SPHERICAL else 0
    return AnovaTable(columns, [str(i + 1) for i in range(len(fits))], heading, tested)


def _sequential(fit: LinearFit, kind: str, basis: Floats, heading: tuple[str, ...]) -> AnovaTable:
    scores = {label: own @ basis for label, own in fit.scores(fit.design.blocks).items()}
    errors = fit.residual_root @ basis
    if kind == _SPHERICAL:
        squares = np.array([*map(total, scores.values()), np.nan])
        df = np.array([*map(len, scores.values()), fit.df_residual], dtype=float)
        columns = _spherical_columns(squares, df, errors, fit.df_residual)
    else:
        columns = sequential_columns(kind, list(scores.values()), errors, fit.df_residual)
    tested = len(scores) if kind == _SPHERICAL else 0
    return AnovaTable(columns, [*scores, "Residuals"], heading, tested)


def _comparisons(
    fits: Sequence[LinearFit], largest: LinearFit, kind: str, basis: Floats
) -> dict[str, Array]:
    roots, size = [fit.residual_root @ basis for fit in fits], basis.shape[1]
    errors, steps = largest.residual_root @ basis, np.diff([fit.df_residual for fit in fits])
    if kind == _SPHERICAL:
        squares = np.where(steps, np.abs(np.diff([total(root) for root in roots])), np.nan)
        df = np.append(np.nan, steps)
        return _spherical_columns(np.append(np.nan, squares), df, errors, largest.df_residual)
    rows = [[np.nan] * 6]
    changes = np.diff([root.T @ root for root in roots], axis=0)
    for change, extra in zip(changes, steps, strict=True):
        sizes, axes = np.linalg.eigh(change * np.sign(extra))
        scores = np.zeros((abs(extra), size))
        scores[:size] = (axes * np.sqrt(np.maximum(sizes, 0))).T[::-1][: abs(extra)]
        own = multivariate_row(kind, scores, errors, largest.df_residual) if extra else rows[0]
        rows.append([extra, *own[1:]])
    return multivariate_columns(rows, kind)


def _spherical_columns(
    squares: Floats, df: Floats, errors: Floats, error_df: int
) -> dict[str, Array]:
    """Return the F test of each sum of `squares` that is not NaN, with both corrections."""
    size, (gg, hf) = errors.shape[1], epsilons(errors, error_df)
    above = np.where(np.isnan(squares), np.nan, np.abs(df) * size)
    below = np.where(np.isnan(squares), np.nan, error_df * size)
    with np.errstate(all="ignore"):
        f = squares / above / (total(errors) / below)
    shrinkage = {"Pr(>F)": 1.0, "G-G Pr": gg, "H-F Pr": float(np.minimum(hf, 1))}
    tails = {name: f_tail(f, above * share, below * share) for name, share in shrinkage.items()}
    return {"Df": df, "F": f, "num Df": above, "den Df": below, **tails}


def _generalized_variance(fit: LinearFit, basis: Floats) -> float:
    if is_singular(fit.residual_root, basis):
        return 0.0
    lengths = np.abs(np.diagonal(np.linalg.qr(fit.residual_root @ basis, mode="r")))
    return float(np.exp(2 * np.log(lengths).mean()) / fit.df_residual)
