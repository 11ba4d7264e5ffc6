"""Sums of squares of Types II and III, from the one factorization of the fit.

They are given as *scores*: a matrix with a row for each degree of freedom and a column for
each response. Their cross-product is the sum of squares, so nothing is got by subtraction.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pyanova.arrays import Floats
from pyanova.core.estimates import FactoredCovariance
from pyanova.core.hypotheses import selector, standardized
from pyanova.core.least_squares import least_squares
from pyanova.core.reduction import equivalent_rows
from pyanova.design.encoding import Block, columns_of
from pyanova.models.linear.fit import LinearFit


def adjusted_scores(fit: LinearFit, block: Block, ignoring: Sequence[Block] = ()) -> Floats:
    """Types II and III: the term after all others, save those in `ignoring`."""
    solution = fit.solution
    tested, width = columns_of([block]), solution.rotated.shape[1]
    left_out = np.concatenate([columns_of(ignoring), tested])
    if solution.rank == width and (2 * len(left_out) <= width or not block.term):
        rows, covariance = selector(left_out, width), FactoredCovariance(solution.factor)
        return standardized(covariance, rows, fit.kept_coefficients[left_out])[-len(tested) :]

    # The same as a comparison of two models. This is right with aliased columns too, and it is
    # cheaper when the term is most of the model.
    others = np.delete(np.arange(width), left_out)
    effects = solution.effects if block.term else fit.effects
    if solution.rank == width and not ignoring:
        reduced = least_squares(np.hstack([solution.rotated[:, others], effects]), len(others))
        scores = np.zeros((len(tested), effects.shape[1]))
        scores[: len(reduced.residual_root)] = reduced.residual_root
        return scores
    columns = np.concatenate([others, tested])
    rows = np.hstack([solution.rotated, effects])
    if solution.rank < width and block.term:
        # The solution has lost what a nearly aliased column adds, which a smaller model may use.
        rows = equivalent_rows(fit.design, fit.cells)
    nested = least_squares(np.hstack([rows[:, columns], rows[:, width:]]), len(columns))
    return nested.effects[nested.kept >= len(others)]
