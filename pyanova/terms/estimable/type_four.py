"""Type IV estimable functions, after the chapter "The Four Types of Estimable Functions" of SAS.

As in Type III, a function for the effect F uses only the parameters of F and of the higher effects
that contain it, and there is one for each free coefficient of F. So the two types have the same df,
and differ in the higher coefficients, which estimability, L N = 0, may leave open:

1. If it leaves none open, the function is that of Type III, and it is unique.
2. Where a level of F has the coefficient 0, so do the higher parameters of that level.
3. If that forces a higher coefficient to 0 at another level, the hypothesis is not unique.
4. Each level's coefficient is shared equally among its remaining cells in the highest effects.
   The effects in between have the sums of those cells.

Steps 2 and 4 are solved as least squares under L N = 0: first the cells of step 2 are made as small
as they can be, and then those of step 4. Shares with a given sum are smallest when they are equal,
so that is SAS's function whenever the steps can be followed. Sometimes they cannot, as when two
levels share no cell and are compared through a third. What SAS does then is not documented, and
the least-squares function is marked as not `documented`.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pyanova.arrays import Floats, Integers, Mask
from pyanova.terms.estimable.effect_model import Effect, EffectModel
from pyanova.terms.estimable.estimability import NEGLIGIBLE, annihilators, constraints

# Looser than NEGLIGIBLE, since N is inexact where covariates are nearly collinear.
_NOT_ESTIMABLE = 1e-6


def type_four(
    model: EffectModel, effect: Effect, higher: Sequence[Effect], type_three: Floats
) -> tuple[Floats, bool, bool]:
    """Return the fields of an effect's `Functions`, given its Type III rows in echelon form."""
    null, units = constraints(model)
    own, columns = model.columns[effect], model.places(higher)
    if not len(type_three) or not len(annihilators(null[columns])):
        return type_three, True, True
    highest = [e for e in higher if not any(other.contains(e) for other in higher)]
    is_cell = np.isin(columns, model.places(highest))
    level = np.concatenate([levels_within(model, effect, other) for other in higher])
    # The cells of one effect at one level of F share that level's coefficient.
    widths = [len(model.columns[e]) for e in higher]
    sharers = level + len(own) * np.repeat(np.arange(len(higher)), widths)

    rows, unique, documented = np.zeros_like(type_three), True, True
    for row, comparison in zip(rows, type_three[:, own] / units[own], strict=True):
        size = np.abs(comparison).max()
        comparison = comparison / size
        compared = np.abs(comparison[level]) > NEGLIGIBLE
        shares = _shares(null[columns], -comparison @ null[own], compared, is_cell)
        row[own], row[columns] = comparison * size, shares * size

        is_open = np.zeros(len(columns), dtype=bool)
        is_open[compared] = (np.abs(annihilators(null[columns[compared]])) > NEGLIGIBLE).any(axis=0)
        remains = is_open | (shares != 0)
        unique = unique and bool(remains[compared].all())
        cells = remains & is_cell
        equal = comparison[level[cells]] / np.bincount(sharers[cells])[sharers[cells]]
        followed = not is_open.any() or np.allclose(shares[cells], equal, rtol=0, atol=NEGLIGIBLE)
        documented = documented and followed and not shares[~compared].any()
    return rows * units, unique and documented, documented


def _shares(null: Floats, target: Floats, compared: Mask, is_cell: Mask) -> Floats:
    """Return higher coefficients x with ``x @ null = target``, 0 unless `compared` if possible."""
    turns = np.select([is_cell & ~compared, is_cell], [0, 1], 2)
    shares: Floats = np.zeros(len(null))
    shares[compared] = _smallest_in_turn(null[compared], target, turns[compared])
    if np.abs(shares @ null - target).max(initial=0) > _NOT_ESTIMABLE:
        shares = _smallest_in_turn(null, target, turns)
    return np.where(np.abs(shares) > NEGLIGIBLE, shares, 0)


def _smallest_in_turn(matrix: Floats, target: Floats, turns: Integers) -> Floats:
    """Solve ``x @ matrix = target`` with the x of turn 0 shortest, then those of turn 1, and on."""
    x = np.zeros(len(matrix))
    for turn in np.unique(turns):
        now = turns == turn
        # Only what the later turns cannot supply is asked of this one.
        beyond = annihilators(matrix[turns > turn].T).T
        left, sizes, right = np.linalg.svd(matrix[now] @ beyond, full_matrices=False)
        kept = sizes > NEGLIGIBLE
        x[now] = left[:, kept] @ (right[kept] @ (target @ beyond) / sizes[kept])
        target = target - x[now] @ matrix[now]
    return x


def levels_within(model: EffectModel, inner: Effect, outer: Effect) -> Integers:
    """Return, for each parameter of `outer`, the parameter of `inner` that has its levels."""

    def keys(effect: Effect) -> list[tuple[int, ...]]:
        codes = model.codes[effect][:, [effect.factors.index(k) for k in inner.factors]]
        monomials = model.monomial_of_column[model.columns[effect]]
        return list(map(tuple, np.column_stack([codes, monomials]).tolist()))

    place = {key: index for index, key in enumerate(keys(inner))}
    return np.array([place[key] for key in keys(outer)], dtype=np.intp)
