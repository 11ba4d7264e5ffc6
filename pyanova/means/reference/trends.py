"""``emtrends``: marginal slopes of a covariate."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from pyanova.arguments import as_list, count, number, public, take
from pyanova.arrays import Floats
from pyanova.core.fit import as_fit
from pyanova.design.data import Data
from pyanova.design.evaluation import Evaluator, column_names
from pyanova.design.values import as_numbers
from pyanova.errors import ArgumentError, note, suggest
from pyanova.holding import inner
from pyanova.means.contrasts.families import DEGREE_NAMES
from pyanova.means.grids.functions import LinearFunctions
from pyanova.means.grids.grid import EmmGrid, Grid
from pyanova.means.grids.layout import Layout, spelt_as_in
from pyanova.means.grids.scales import Scale
from pyanova.means.grids.updating import updated
from pyanova.means.keywords import EmtrendsMore, LstrendsMore, MeansSpecs
from pyanova.means.reference.marginal_means import means_of_specs, renamed
from pyanova.means.reference.predictors import observe
from pyanova.means.reference.reference_grid import GRID_ARGUMENTS, STEP, ref_grid
from pyanova.syntax.nodes import Node, Symbol
from pyanova.syntax.parser import parse_expression

_HIGHEST_DEGREE = 5


@public
def emtrends(
    object: object,
    specs: MeansSpecs | None = None,
    var: str | None = None,
    delta_var: float | None = None,
    max_degree: int = 1,
    **more: Unpack[EmtrendsMore],
) -> EmmGrid:
    """Return marginal means of the slope along `var`, a covariate or a function of one.

    As in R the slope is a difference quotient, over a step `delta_var` of a thousandth of the
    covariate's range. With a `max_degree` above 1 the grid gains the factor "degree". Other
    keywords are those of `emmeans`.

    >>> from pyanova import lm
    >>> data = {"y": [1, 2, 4, 2, 6, 9], "g": list("aaabbb"), "x": [1, 2, 3, 1, 2, 3]}
    >>> emtrends(lm("y ~ g * x", data), "g", var="x")["x.trend"].round(6).tolist()
    [1.5, 3.5]
    """
    if not isinstance(var, str):
        raise ArgumentError('emtrends() needs the name of a covariate, as in var="dose".')
    observed = observe(as_fit(object).means_basis(), None, keep_all=False).observed
    covariates = [name for name, value in observed.items() if isinstance(value, np.ndarray)]
    plain = spelt_as_in(var, covariates)
    expression = Symbol(plain) if plain in covariates else parse_expression(var)
    names = [name for name in column_names(expression) if name in covariates]
    if len(names) != 1:
        raise ArgumentError(f"var must involve exactly one covariate. {suggest(var, covariates)}")
    degree = min(count("max_degree", max_degree, 1), _HIGHEST_DEGREE)
    if degree > 1 and not isinstance(expression, Symbol):
        raise ArgumentError("With a max_degree above 1, var must be a plain covariate.")
    step = 0.001 * np.ptp(as_numbers(observed[names[0]])) if delta_var is None else delta_var
    if not number("delta_var", step):
        raise ArgumentError(f"{names[0]} does not vary, so it has no trend.")

    later = ("type", "options", "offset", "sigma")
    rest: dict[str, Any] = dict(more)
    building = take(rest, [k for k in GRID_ARGUMENTS if k not in later])
    if "regrid" in building:  # the slopes are taken on the scale that these define
        building |= take(rest, ["tran", "bias_adjust", "sigma"])
    shifts = step * (np.arange(degree + 1) - degree // 2)
    grid = inner(ref_grid(object, **building, _steps=(names[0], shifts)))
    grid = _differenced(grid, var, degree, _run(grid, expression, names[0], float(step)))
    grid = replace(grid, meaning=replace(grid.meaning, trend_of=names[0]))
    if specs is None:
        return updated(grid, "emtrends", **rest).result()
    own = take(rest, ["by", "contr", "options", "weights", "offset"])
    formula = specs if isinstance(specs, str) and "~" in specs else None
    if degree > 1 and not (formula and "degree" in column_names(parse_expression(formula))):
        own["by"] = list(dict.fromkeys(["degree", *as_list(own.get("by"))]))
    return means_of_specs(grid, specs, rest, **own)


@public
def lstrends(
    object: object,
    specs: MeansSpecs | None = None,
    var: str | None = None,
    **more: Unpack[LstrendsMore],
) -> EmmGrid:
    """Do as `emtrends`, under its older name.

    >>> from pyanova import lm
    >>> fit = lm("y ~ x", {"y": [1, 2, 4], "x": [1, 2, 3]})
    >>> lstrends(fit, "1", var="x")["x.trend"].round(6).item()
    1.5
    """
    return renamed(emtrends(object, specs, var, **more), "emtrends", "lstrends")


def _run(grid: Grid, expression: Node, name: str, step: float) -> Floats:
    """Return, for each row, how much `expression` changes over one step of the covariate."""
    if isinstance(expression, Symbol):
        return np.full(len(grid), step)
    values = grid.label_columns()[name]
    both = as_numbers(Evaluator(Data({name: np.concatenate([values, values + step])}))(expression))
    return both[len(grid) :] - both[: len(grid)]


def _differenced(grid: Grid, var: str, degree: int, run: Floats) -> Grid:
    """Turn predictions at neighbouring values into divided differences."""
    steps = grid.layout.groups([STEP])
    if grid.offset is not None and np.ptp(grid.offset[np.array(steps)], axis=0).any():
        note(f"The offset changes with {var}. As in emmeans, the trends leave that out.")
    values = grid.functions.dense()[np.array(steps)]
    slopes = []
    for order in range(1, degree + 1):
        differences = np.diff(values, order, axis=0)
        central = differences[(len(differences) - 1) // 2]
        slopes.append(central / (math.factorial(order) * run[steps[0], None] ** order))

    base = grid.take(np.tile(steps[0], degree))
    layout = base.layout.select(base.layout.others([STEP]))
    if degree > 1:
        if "degree" in layout.names:
            raise ArgumentError(
                "max_degree adds a factor called degree. Rename the one in the data."
            )
        orders = Layout.crossing({"degree": (*DEGREE_NAMES, "quintic")[:degree]})
        layout = layout.joined(orders.select(rows=np.repeat(np.arange(degree), len(steps[0]))))
    return replace(
        base,
        layout=layout,
        functions=LinearFunctions.of(np.vstack(slopes)),
        offset=None,
        scale=Scale(),
        meaning=replace(grid.meaning, name=f"{var}.trend", description="emtrends"),
    )
