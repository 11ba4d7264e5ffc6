"""A generalized mixed model and its data, reduced to cells where it can be, and scaled.

The fixed effects are measured from those of the ``glm`` without random terms, in its standard
errors. Any that separation makes infinite there are infinite here too, and are left where they are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.core.cells import triangle
from pyanova.core.estimates import NullSpace, null_space_of_matrix
from pyanova.core.least_squares import LeastSquares, least_squares, solve_triangle
from pyanova.design.encoding import Design, as_codes
from pyanova.design.frame import OFFSET, ModelFrame
from pyanova.design.values import Factor
from pyanova.errors import ModelError
from pyanova.models.generalized.cautions import separation
from pyanova.models.generalized.families import GlmFamily
from pyanova.models.generalized.responses import Outcomes, totals_of
from pyanova.models.generalized.scoring import Scored, Stopping, score
from pyanova.models.generalized.units import Units, units_of, working
from pyanova.models.glmer.criterion import Criterion
from pyanova.models.glmer.elimination import Pattern
from pyanova.models.glmer.modes import ScaledRows
from pyanova.models.mixed.engine.stages import Grouping
from pyanova.models.mixed.groups import RandomTerm
from pyanova.models.mixed.problem import scaling_of, widened

_START = Stopping(1e-11, 40)
_VANISHED = 3e-3  # the root of a share of the information at R's first guess


@dataclass(frozen=True, eq=False)
class GlmerScales:
    """How the scaled problem relates to the user's.

    The coefficients that `plain` keeps are `origin` + `axes` gamma, where gamma is 0 past those
    that are free. `scalings` turn scaled effects into the user's, for the `groups` that have any
    weight. `separation` says why some coefficients are infinite, if any are.
    """

    plain: LeastSquares
    null_space: NullSpace | None
    origin: Floats
    axes: Floats
    scalings: list[Floats]
    groups: list[Integers]
    separation: str


@dataclass(frozen=True, eq=False)
class GlmerProblem:
    """The `criterion` to minimise. `x` has the columns of all axes, the free ones first.

    `squares` are those of the rows about the mean of each cell.
    """

    criterion: Criterion
    x: Floats
    squares: Floats
    scales: GlmerScales


def _units_by_group(
    frame: ModelFrame,
    design: Design,
    terms: Sequence[RandomTerm],
    family: GlmFamily,
    outcomes: Outcomes,
    by_row: bool,
) -> tuple[Units, list[Integers]]:
    """Return the rows, or the cells within groups, and the group of each in each term."""
    groups = {f"|{t}": Factor(k.codes, ("",) * len(k.levels)) for t, k in enumerate(terms)}
    wide = widened(design, [term.design for term in terms])
    wide = replace(wide, levels={**wide.levels, **{k: own.levels for k, own in groups.items()}})
    variables = {**frame.variables, **groups}
    if by_row and frame.offset is None:  # rows with an offset are never pooled
        variables[OFFSET] = np.zeros(len(frame))
    units = units_of(wide, replace(frame, variables=variables), family, outcomes)
    return units, [as_codes(units.variables[label]) for label in groups]


def _without_effects(cells: Units, family: GlmFamily, columns: Integers) -> Scored:
    """Return a glm to start from, also where R's own steps for one would run off."""
    try:
        start = score(cells, family, columns, _START)
    except ModelError:
        return score(cells, family, columns, _START._replace(descends=True))
    return score(cells, family, columns, Stopping(maxit=2)) if start.has_overshot else start


def problem_of(
    frame: ModelFrame,
    design: Design,
    terms: Sequence[RandomTerm],
    family: GlmFamily,
    outcomes: Outcomes,
    points: int,
    *,
    by_row: bool = False,
) -> GlmerProblem:
    """Return the problem with so many `points` of quadrature, in cells unless it is `by_row`."""
    cells = units_of(design, frame, family, outcomes)
    every = np.arange(len(design.column_names))
    unweighted = triangle(cells.rows(every, cells.y, np.ones(len(cells.y))))
    plain = least_squares(unweighted, len(every))
    start = _without_effects(cells, family, plain.kept)
    cause = separation(cells, family, start)

    units, codes = _units_by_group(frame, design, terms, family, outcomes, by_row)
    used = [np.unique(own, return_inverse=True) for own in codes]
    groupings = [
        Grouping(own.astype(np.intp), len(groups), len(term.effects))
        for term, (groups, own) in zip(terms, used, strict=True)
    ]
    pattern, root = Pattern(groupings, plain.rank), np.sqrt(units.first.weights)[:, None]
    effects = [term.design.matrix(units.variables, len(units.y)) for term in terms]
    scalings = [scaling_of(own * root, k.groups) for own, k in zip(effects, groupings, strict=True)]

    x, origin = design.matrix(units.variables, len(units.y))[:, plain.kept], start.coefficients
    eta = x @ origin[plain.kept] + units.offset
    axes = solve_triangle(triangle(x * root), np.eye(plain.rank))
    weights = working(family, units.y, units.weights, eta)[1]
    _, sizes, turn = np.linalg.svd(triangle(x @ axes * np.sqrt(weights)[:, None]))
    x, free = x @ (axes := axes @ turn.T / sizes), int((sizes > _VANISHED * bool(cause)).sum())

    z = np.vstack([(own @ scaling).T for own, scaling in zip(effects, scalings, strict=True)])
    rows = ScaledRows(family, units.y, units.weights, eta, x[:, :free], z, pattern)
    null_space = null_space_of_matrix(unweighted[:, :-1]) if len(plain.aliased) else None
    groups: list[Integers] = [own.astype(np.intp) for own, _ in used]
    scales = GlmerScales(plain, null_space, origin[plain.kept], axes, scalings, groups, cause)
    return GlmerProblem(
        Criterion(rows, totals_of(family, outcomes), units.within, points), x, units.squares, scales
    )
