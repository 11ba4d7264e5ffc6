"""The variance of each row's linear predictor in a mixed model, from which its leverage follows.

With C = [Z L, X] and weights W, that is the diagonal of C (C'WC + P)^-1 C', where the penalty P is
1 for each random effect. The first term's block is block diagonal, so it is eliminated first.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.core.least_squares import solve_triangle
from pyanova.models.mixed.any_fit import MixedFit

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_BATCH = 4_000_000  # numbers in one dense piece


def _spread_out(effects: Floats, codes: Integers, groups: int) -> csr_array:
    """Return a term's columns of Z L, given each row's `effects` and group."""
    from scipy import sparse

    length, width = effects.shape
    columns = (codes[:, None].astype(np.intp) * width + np.arange(width)).ravel()
    rows = np.repeat(np.arange(length), width)
    return sparse.csr_array((effects.ravel(), (rows, columns)), shape=(length, groups * width))


def predictor_variances(fit: MixedFit, weights: Floats) -> Floats:
    """Return each row's variance over sigma squared, under the `weights` of the last step."""
    from scipy import sparse

    variables, length = fit.frame.variables, len(fit.frame)
    effects = [
        term.design.matrix(variables, length) @ factor
        for term, factor in zip(fit.terms, fit.relative_factors, strict=True)
    ]
    first, *others = (
        _spread_out(own, term.codes, len(term.levels))
        for term, own in zip(fit.terms, effects, strict=True)
    )
    fixed = fit.design.matrix(variables, length)[:, fit.estimates.kept]
    fixed = solve_triangle(fit.factor, fixed.T, transposed=True).T  # of a size with the others
    rest = sparse.csr_array(sparse.hstack([*others, sparse.csr_array(fixed)]))

    own, codes, groups = effects[0], fit.terms[0].codes, len(fit.terms[0].levels)
    blocks = np.tile(np.eye(own.shape[1]), (groups, 1, 1))
    np.add.at(blocks, codes, np.einsum("n,ni,nj->nij", weights, own, own))
    solved = np.einsum("nij,nj->ni", np.linalg.inv(blocks)[codes], own)
    weighted = sparse.csr_array(rest.multiply(weights[:, None]))
    shared = _spread_out(solved, codes, groups).T @ weighted
    penalty = np.arange(rest.shape[1]) < rest.shape[1] - fixed.shape[1]
    information = (rest.T @ weighted - (first.T @ weighted).T @ shared).toarray() + np.diag(penalty)
    inverse = np.linalg.inv(information)

    variances, step = (solved * own).sum(axis=1), max(1, _BATCH // max(1, len(inverse)))
    for start in range(0, length, step):
        rows = slice(start, start + step)
        left = rest[rows] - first[rows] @ shared
        variances[rows] += ((left @ inverse) * left.toarray()).sum(axis=1)
    return np.asarray(variances)
