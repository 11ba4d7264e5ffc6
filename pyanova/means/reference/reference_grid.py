"""``ref_grid``: predictions over all combinations of a model's predictors."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike, Names, Numbers
from pyanova.arguments import (
    UNSET,
    as_list,
    choose,
    flag,
    number,
    parameter_names,
    public,
    warn_unused,
)
from pyanova.arrays import Floats
from pyanova.core.fit import MeansBasis, as_fit, replace_covariance
from pyanova.core.least_squares import least_squares
from pyanova.core.transformations import TransformationLike
from pyanova.design.data import Data
from pyanova.design.encoding import build_design
from pyanova.design.formula import Formula
from pyanova.design.frame import build_frame
from pyanova.design.parts.digest import RowsUnavailableError
from pyanova.design.terms import expand
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, LimitError, UnsupportedError, note, quoted, suggest
from pyanova.inputs import in_order_of
from pyanova.means.grids.averaging import WEIGHTINGS
from pyanova.means.grids.functions import LinearFunctions, Piece
from pyanova.means.grids.grid import EmmGrid, Grid, Inference, Meaning, describe_nesting
from pyanova.means.grids.layout import Layout, Level, as_levels, spelt_as_in
from pyanova.means.grids.nesting import detect_nesting, occurring_rows, parse_nesting
from pyanova.means.grids.regridding import regrid as regridded
from pyanova.means.grids.scales import Scale, detect_transformation
from pyanova.means.grids.updating import updated
from pyanova.means.keywords import (
    CovKeep,
    CovReduce,
    NestingLike,
    RefGridMore,
    ScaleName,
    Weighting,
)
from pyanova.means.reference.grid_rows import GridRows
from pyanova.means.reference.predictors import (
    Predictors,
    chosen_levels,
    grid_levels,
    held_matrices,
    observe,
    reducers,
)
from pyanova.settings import EMM_OPTIONS
from pyanova.syntax.nodes import variable_names

STEP = ".step."


@public
def ref_grid(
    object: object,
    at: Mapping[str, object] | None = None,
    cov_reduce: CovReduce = True,
    cov_keep: CovKeep | None = UNSET,
    mult_names: Names | None = None,
    mult_levs: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    data: DataLike | None = None,
    df: float | None = None,
    type: ScaleName | None = None,
    regrid: bool | TransformationLike | None = None,
    nesting: NestingLike | None = UNSET,
    offset: float | None = None,
    sigma: Numbers | None = None,
    counterfactuals: None = None,
    nuisance: Names = (),
    non_nuisance: Names | None = None,
    wt_nuis: Weighting = "equal",
    rg_limit: int | None = None,
    *,
    vcov_: ArrayLike | Callable[..., object] | None = None,
    mode: str | None = None,
    model: str | None = None,
    lmer_df: str | None = None,
    pbkrtest_limit: float | None = None,
    lmerTest_limit: float | None = None,
    disable_pbkrtest: bool | None = None,
    disable_lmerTest: bool | None = None,
    sigmaAdjust: bool = True,
    _steps: tuple[str, Floats] | None = None,
    **settings: Unpack[RefGridMore],
) -> EmmGrid:
    """Make the reference grid of a model: all its factor levels, with covariates at their means.

    `at` chooses other values. `cov_reduce` is a function such as ``numpy.median``, False for all
    values, a formula that predicts a covariate, or a dict of those. Factors in `nuisance` are
    averaged out at once, which keeps a grid with thousands of blocks small. Nesting is detected
    as in R, unless `nesting` states it or is None. Other keywords are those of `update`.

    For a fit from `lmer`, `lmer_df` is "kenward-roger", "satterthwaite" or "asymptotic". Each of
    the first two gives way to the next past 3,000 rows, unless its limit is raised. For repeated
    measures from afex, `model` is "multivariate" or "univariate".

    >>> from pyanova import lm
    >>> fit = lm("y ~ g + x", {"y": [1, 2, 4, 6, 5], "g": list("aabbb"), "x": [1, 3, 2, 5, 4]})
    >>> ref_grid(fit)
    'emmGrid' object with variables:
        g = a, b
        x = 3
    """
    if counterfactuals is not None:
        raise UnsupportedError("counterfactuals is not supported. Average predict() over the data.")
    own_data = getattr(getattr(object, "call", None), "arguments", {}).get("data")
    if data is not None and data is not own_data:
        raise UnsupportedError("A fit keeps its own data; other data cannot be given. Use at=.")
    if not isinstance(at, Mapping | None):
        raise ArgumentError('at must be a dict, such as {"dose": [1, 2]}.')
    of_lmer = {
        "lmer_df": lmer_df,
        "pbkrtest_limit": pbkrtest_limit,
        "lmerTest_limit": lmerTest_limit,
        "disable_pbkrtest": disable_pbkrtest,
        "disable_lmerTest": disable_lmerTest,
    }
    of_lmer = {name: value for name, value in of_lmer.items() if value is not None}
    chosen = object if model is None else as_fit(object).chosen_model(model)
    basis, at = _basis_of(chosen, mode, of_lmer, has_vcov=vcov_ is not None), dict(at or {})
    basis = basis if flag("sigmaAdjust", sigmaAdjust) else _unadjusted(basis)
    basis = replace(basis, estimates=replace_covariance(object, basis.estimates, vcov_))
    responses = _response_levels(basis, mult_names, mult_levs)
    basis = replace(basis, response_factors=tuple(responses))
    cov_keep = EMM_OPTIONS["cov_keep"] if cov_keep is UNSET else cov_keep
    predictors = observe(basis, cov_keep, keep_all=cov_reduce is False)
    rule_for, formulas = reducers(cov_reduce)
    at = {spelt_as_in(str(name), predictors.observed): values for name, values in at.items()}
    formulas = {name: formula for name, formula in formulas.items() if name not in at}
    named = [*at, *formulas, *(cov_reduce if isinstance(cov_reduce, Mapping) else ())]
    _check_names(named, [*predictors.observed, *responses])

    occurring, weights = predictors.tally()
    collapsed = _nuisance_weights(predictors, nuisance, non_nuisance, wt_nuis, occurring, weights)
    levels = {k: v for k, v in grid_levels(predictors, at, rule_for).items() if k not in collapsed}
    levels |= dict.fromkeys(formulas, (np.nan,))
    _check_size(levels, EMM_OPTIONS["rg_limit"] if rg_limit is None else rg_limit)
    steps = {} if _steps is None else {STEP: tuple(range(len(_steps[1])))}
    layout = Layout.crossing({**(levels or ({} if responses else {"1": (1,)})), **steps})
    # As in R, rows are not counted by a variable that `at` sets, unless that is a factor.
    uncounted = [*collapsed, *formulas, *(name for name in predictors.implied if name in at)]
    occurring = occurring.select(occurring.others(uncounted))

    rows = GridRows(predictors, layout, {}, held_matrices(predictors, rule_for))
    for name, formula in formulas.items():
        rows = replace(rows, varying={**rows.varying, name: _predict(rows, formula)})
    predicted = rows.varying
    if _steps is not None:
        name, shifts = _steps
        base = predicted[name] if name in predicted else layout.column(name)
        rows = replace(rows, varying={**predicted, name: base + shifts[layout.codes[STEP]]})

    counts = _counts(layout, occurring, weights)
    grid = Grid(
        layout,
        rows.functions(collapsed),
        basis.estimates,
        rows.offset() if offset is None else np.full(len(layout), number("offset", offset)),
        counts,
        inference=Inference(sigma=None if basis.sigma is None else (basis.sigma,)),
        meaning=_meaning(basis, collapsed, rows),
        model=basis,
        predicted=predicted,
    )
    detected = detect_transformation(basis.frame.terms.formula.left, basis.frame.memories)
    scale = Scale(basis.link, detected) if basis.link else Scale(detected)
    grid = replace(grid, scale=scale if scale.second else replace(scale, label=basis.mean_name))
    grid = _with_nesting(grid, nesting, counts, predictors)
    grid = _with_responses(grid, responses, at)
    grid = updated(grid, **(EMM_OPTIONS["ref_grid"] if options is None else options))
    given = {"df": df, "type": type, "sigma": sigma}
    stated = {name: value for name, value in given.items() if value is not None}
    grid = updated(grid, "ref_grid", **stated, **settings)
    return grid.result() if regrid is None else regridded(grid.result(), regrid)


GRID_ARGUMENTS = tuple(k for k in parameter_names(ref_grid)[1:] if not k.startswith("_"))


def _basis_of(
    model: object, mode: str | None, of_lmer: Mapping[str, object], *, has_vcov: bool
) -> MeansBasis:
    if isinstance(model, MeansBasis):
        unused = [*of_lmer, *([] if mode is None else ["mode"])]
        warn_unused("qdrg", unused, "Give the degrees of freedom as df.")
        return model
    fit = as_fit(model)
    if not fit.has_lmer_df:
        warn_unused("emmeans", of_lmer, "That is for fits from lmer().")
        return fit.means_basis(mode)
    if mode is not None and "lmer_df" in of_lmer:
        raise ArgumentError("mode is another name for lmer_df. Give one of them.")
    if has_vcov:  # Kenward and Roger's method has a covariance of its own
        of_lmer = {**of_lmer, "disable_pbkrtest": True}
    with EMM_OPTIONS.change(of_lmer):
        return fit.means_basis(mode)


def _unadjusted(model: MeansBasis) -> MeansBasis:
    if model.unadjusted is None:
        warn_unused("ref_grid", ["sigmaAdjust"], "It applies only to lme() fits.")
    return replace(model, estimates=model.unadjusted or model.estimates)


def _check_names(names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise ArgumentError(f"{name!r} is not a predictor in the model. {suggest(name, known)}")


def _check_size(levels: Mapping[str, Sequence[Level]], limit: float) -> None:
    size = math.prod(map(len, levels.values()))
    if size > number("rg_limit", limit):
        raise LimitError(
            f"The reference grid would have {size:,} rows, and the limit is {limit:,.0f}. Name the "
            "factors that you only average over in nuisance=, or raise rg_limit."
        )


def _meaning(model: MeansBasis, collapsed: Mapping[str, Floats], rows: GridRows) -> Meaning:
    averaged = (f"{len(collapsed)} nuisance factors",) if collapsed else ()
    names = [name for name in rows.predictors.observed if name not in collapsed]
    return Meaning(
        matrices=tuple((names.index(k), k, tuple(own.values[0])) for k, own in rows.held.items()),
        averaged_over=averaged,
        df_method=model.df_method,
        nuisance=tuple(f"{name}({len(shares)})" for name, shares in collapsed.items()),
        is_reference=True,
    )


def _nuisance_weights(
    predictors: Predictors,
    nuisance: object,
    others: object,
    kind: str,
    occurring: Layout,
    weights: Floats,
) -> dict[str, Floats]:
    """Return the weights of the levels of each factor that can be averaged out beforehand."""
    names = [spelt_as_in(name, predictors.observed) for name in as_list(nuisance)]
    kept = [spelt_as_in(name, predictors.observed) for name in as_list(others)]
    _check_names([*names, *kept], list(predictors.observed))
    if others is not None:
        if names:
            raise ArgumentError("Give either nuisance or non_nuisance, not both.")
        names = [name for name in predictors.observed if name not in kept]
    equal = choose("wt_nuis", kind, WEIGHTINGS) == "equal"
    model_terms = predictors.model.design.terms.terms
    terms = [predictors.of_variables(term) for term in model_terms] if names else []
    collapsed = {}
    for name in names:
        # As in R, a covariate or a factor that interacts simply stays in the grid.
        if name in predictors.categorical and all(t == [name] for t in terms if name in t):
            size = len(predictors.categorical[name])
            shares = np.ones(size) if equal else np.bincount(occurring.codes[name], weights, size)
            collapsed[name] = shares / shares.sum()
    return collapsed


def _predict(rows: GridRows, formula: Formula) -> Floats:
    """Regress a covariate on other predictors, and predict it in each row of the grid."""
    predictors = rows.predictors
    if predictors.model.tally:
        raise RowsUnavailableError("A formula in cov_reduce")
    names = variable_names(formula.right)
    _check_names(names, rows.layout.names)
    columns = dict(predictors.observed)
    for name in names:  # here a date is a number again, even if the model made a factor of it
        if (times := predictors.times(name)) is not None:
            columns[name] = times[predictors.model.frame.rows]
    frame = build_frame(expand(formula), Data(columns))
    design = build_design(frame)
    matrix = design.matrix(frame.variables, len(frame))  # as in emmeans, without the fit's weights
    fit = least_squares(np.column_stack([matrix, frame.response]), matrix.shape[1])
    data = rows.data(names, np.arange(len(rows.layout)))
    variables = design.evaluate(data, list(design.terms.variables)[1:])
    return design.matrix(variables, len(rows.layout))[:, fit.kept] @ fit.coefficients[:, 0]


def _counts(layout: Layout, occurring: Layout, weights: Floats) -> Floats:
    """Return the weight in the data of each row's combination of categorical predictors."""
    index, found = np.zeros(len(occurring), dtype=np.intp), np.ones(len(occurring), dtype=bool)
    target, size = np.zeros(len(layout), dtype=np.intp), 1
    for name in occurring.names:
        position = {label_of(level): code for code, level in enumerate(layout.levels[name])}
        recoding = np.array([position.get(label_of(level), -1) for level in occurring.levels[name]])
        if (recoding < 0).all():  # `at` moved a covariate off its observed values
            continue
        codes = recoding[occurring.codes[name]]
        index, target = index + size * codes, target + size * layout.codes[name]
        found, size = found & (codes >= 0), size * len(position)
    return np.bincount(index[found], weights[found], size)[target].astype(float)


def _with_nesting(grid: Grid, given: object, counts: Floats, predictors: Predictors) -> Grid:
    if given is not UNSET:
        nesting = parse_nesting(given, grid.layout)
    else:
        terms = predictors.model.design.terms
        read = [[predictors.of_variables([label]) for label in term] for term in terms.terms]
        occurring = grid.layout.select(grid.layout.others([STEP]), np.flatnonzero(counts))
        nesting = detect_nesting(occurring, read, terms.variables)
        if nesting and EMM_OPTIONS["msg_nesting"]:
            note(f"A nesting structure was detected in the model: {describe_nesting(nesting)}")
    if not nesting:
        return grid
    rows = np.flatnonzero(occurring_rows(grid.layout, grid.counts, nesting))
    if not len(rows):
        raise ArgumentError("No combination of the levels in at= occurs, given the nesting.")
    return replace(grid.take(rows), nesting=nesting)


def _response_levels(
    model: MeansBasis, names: object, levels: Mapping[str, object] | None
) -> dict[str, tuple[Level, ...]]:
    """Return the pseudo-factors that tell several responses apart."""
    if model.responses is None:
        if names is not None or levels is not None:
            raise ArgumentError("mult_names and mult_levs apply only to several responses.")
        return {}
    if names is None and levels is None:
        levels = model.response_levels
    if levels is None:
        own = model.responses if all(model.responses) else range(1, len(model.responses) + 1)
        return {(as_list(names) or ["rep.meas"])[0]: tuple(own)}
    columns = {name: in_order_of("mult_levs", levels[name], model.responses) for name in levels}
    factors = {name: as_levels(as_list(values)) for name, values in columns.items()}
    if math.prod(map(len, factors.values())) != len(model.responses):
        raise ArgumentError(f"The levels in mult_levs must combine into {quoted(model.responses)}.")
    return factors


def _with_responses(
    grid: Grid, factors: Mapping[str, tuple[Level, ...]], at: Mapping[str, object]
) -> Grid:
    """Repeat the grid for each response, whose coefficients stand one after another."""
    if not factors:
        return grid
    responses = Layout.crossing(factors)
    which = np.repeat(np.arange(len(responses)), len(grid))
    repeated = grid.take(np.tile(np.arange(len(grid)), len(responses)))
    pieces = []
    for response in range(len(responses)):
        for index, distinct in repeated.functions.pieces:
            place = np.where(which == response, index, len(distinct))  # else a row of zeros
            pieces.append(Piece(place, np.pad(distinct, ((0, 1), (0, 0)))))
    layout = repeated.layout.joined(responses.select(rows=which))
    grid = replace(repeated, layout=layout, functions=LinearFunctions(tuple(pieces)))
    chosen = {k: chosen_levels(k, at[k], own) if k in at else own for k, own in factors.items()}
    if chosen == factors:
        return grid
    wanted = Layout.crossing(chosen)
    positions = [[factors[k].index(level) for level in wanted.values(k)] for k in factors]
    order = np.ravel_multi_index(positions, list(map(len, factors.values())), order="F")
    size = len(grid) // len(responses)
    grid = grid.take((order[:, None] * size + np.arange(size)).ravel())
    own = wanted.select(rows=np.repeat(np.arange(len(wanted)), size))
    return replace(grid, layout=grid.layout.joined(own))
