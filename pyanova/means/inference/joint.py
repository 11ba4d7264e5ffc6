"""``test`` of a grid, one row at a time or jointly, and ``joint_tests`` of a model's terms."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import (
    UNSET,
    as_list,
    flag,
    method,
    number,
    public,
    reject_unknown,
    take,
    warn_unused,
)
from pyanova.arrays import Array, Floats
from pyanova.core.hypotheses import independent_rows, standardized
from pyanova.design.codings import position_of
from pyanova.display.numbers import r_round
from pyanova.distributions.classical import f_tail
from pyanova.errors import ArgumentError, ModelError, warn
from pyanova.inputs import one_or_each
from pyanova.means.display.summary_table import EmmSummary, Summary, labelled_summary
from pyanova.means.grids.averaging import average
from pyanova.means.grids.grid import EmmGrid, EmmList, Grid
from pyanova.means.grids.layout import Layout
from pyanova.means.grids.nesting import outer_first, with_outer
from pyanova.means.grids.updating import updated
from pyanova.means.inference.summary import summarised
from pyanova.means.keywords import CovReduce, JointTestsMore
from pyanova.means.reference.marginal_means import grid_of
from pyanova.means.reference.predictors import predictors_of

_DEPENDENT = "d: df1 reduced due to linear dependence"
_NOT_ESTIMABLE = "e: df1 reduced due to non-estimability"
_SINGULAR = (
    "Some contrasts have a singular covariance matrix, as with fewer residual df than responses, "
    "so they have no joint test."
)


class JointTest(NamedTuple):
    """A Wald test of the `rows` that were independent and estimable."""

    rows: Floats
    wald: float
    df1: int
    df2: float
    dependent: bool = False
    not_estimable: bool = False
    exact: bool = False  # emmeans rounds every F ratio but that of the confounded effects


def joint_test(grid: Grid, rows: Floats, null: Floats | None = None) -> JointTest:
    """Test as much of ``rows @ beta = null`` as can be tested."""
    estimates, asked = grid.estimates, len(rows)
    defined = np.isfinite(rows).all(axis=1)
    null = np.zeros(asked) if null is None else null
    rows, null = rows[defined], null[defined]
    largest = np.abs(rows).max(axis=0, initial=0)
    independent = independent_rows(rows / np.where(largest > 0, largest, 1))
    dependent = len(independent) < len(rows)
    if dependent and null.any():
        raise ModelError("The rows are linearly dependent, so null must be 0.")
    rows, null = rows[independent], null[independent]

    not_estimable = not defined.all()
    if estimates.null_space is not None and not estimates.estimable(rows).all():
        lengths = np.linalg.norm(rows / estimates.null_space.units, axis=1)
        leakage = estimates.null_space.leakage(rows)
        mixing = linalg.null_space(leakage.T, rcond=1e-6).T / lengths
        rows, null, not_estimable = mixing @ rows, mixing @ null, True
    if not len(rows):
        return JointTest(rows, np.nan, 0, np.nan, True, not_estimable)
    if estimates.df == 0:
        return JointTest(rows, np.nan, len(rows), 0, dependent, not_estimable)
    kept = estimates.on_kept(rows)
    departures = kept @ estimates.coefficients - null
    try:
        scores = standardized(estimates.covariance, kept, departures[:, None])
    except ModelError:
        warn(_SINGULAR)
        return JointTest(rows[:0], np.nan, len(rows), np.nan, True, not_estimable)
    # With df that vary, emmeans takes the least among orthonormal rows.
    rule = estimates.df
    df = float(np.min(rule(np.linalg.qr(kept.T)[0].T))) if callable(rule) else rule
    df = df if grid.inference.df is None else grid.inference.df
    df = np.inf if np.isnan(df) else df
    return JointTest(rows, float(np.vdot(scores, scores)), len(rows), df, dependent, not_estimable)


def _table(
    labels: Mapping[str, Array],
    tests: Sequence[JointTest],
    by: Sequence[str],
    status: bool,
    *,
    of_terms: bool = False,
) -> Summary:
    wald, df1, df2 = np.array([(t.wald, t.df1, t.df2) for t in tests], float).reshape(-1, 3).T
    with np.errstate(all="ignore"):
        f = wald / df1
    rounded = np.array([v if t.exact else r_round(v, 3) for v, t in zip(f, tests, strict=True)])
    columns: dict[str, Array] = {"df1": df1, "df2": df2.round(2), "F.ratio": rounded}
    if np.isinf(df2).any():
        # joint_tests() starts from the rounded F ratio, and test() does not.
        columns["Chisq"] = rounded * df1 if of_terms else np.array([r_round(v, 3) for v in wald])
    columns["p.value"] = f_tail(f, df1, df2)
    marks = [f" {'d' if t.dependent else ' '} {'e' if t.not_estimable else ' '}" for t in tests]
    if status or any(map(str.strip, marks)):
        columns["note"] = np.array([mark.rstrip() for mark in marks], dtype=object)
    notes = [_DEPENDENT] if any(t.dependent for t in tests) else []
    notes += [_NOT_ESTIMABLE] if any(t.not_estimable for t in tests) else []
    return labelled_summary(labels, columns, notes, "", by)


@method(generics.test, EmmGrid)
def _test(
    object: Grid,
    null: object = UNSET,
    joint: bool = False,
    *,
    rows: object = None,
    by: object = UNSET,
    status: bool = False,
    **more: object,
) -> Summary:
    if null is UNSET and any(object.inference.null):
        warn_unused("test", ["null"], "It is the grid's. Give it again, or use summary().")
    null = 0 if null is UNSET else null
    if not flag("joint", joint):
        if rows is not None or status:
            raise ArgumentError("rows and status apply only with joint=True.")
        return summarised(object, "test", infer=[False, True], null=null, by=by, **more)
    reject_unknown("test", more, ["df"])
    grid = updated(object, **more, **({} if by is UNSET else {"by": by}))
    groups, names = grid.layout.groups(grid.by), grid.by
    if rows is not None:
        places = [""] * len(grid)
        groups, names = [np.array([position_of(row, places, "rows") for row in as_list(rows)])], ()
    tests = []
    for own in groups:
        spelt = grid.layout.select(rows=own).row_labels(grid.layout.others(names))
        target = one_or_each("null", null, spelt)
        target -= 0 if grid.offset is None else grid.offset[own]
        tests.append(joint_test(grid, grid.functions[own].dense(), target))
    labels = grid.layout.select(names, np.array([own[0] for own in groups]))
    return _table({name: labels.column(name) for name in names}, tests, (), flag("status", status))


def _around(center: float, delta: float, x: object) -> Floats:
    return np.array([center - delta, center + delta])


@public
def meanint(x: ArrayLike) -> Floats:
    """Return the mean of `x` minus and plus 1: how `joint_tests` reduces a covariate.

    >>> meanint([1, 5]).tolist()
    [2.0, 4.0]
    """
    return np.asarray(np.mean(cast(Floats, x)) + np.array([-1, 1]))


@public
def symmint(ctr: float) -> Callable[[ArrayLike], Floats]:
    """Return a ``cov_reduce`` that centres covariates on `ctr`. With 0 it gives SAS's Type III.

    >>> symmint(0)([1, 5]).tolist()
    [-1.0, 1.0]
    """
    return partial(_around, number("ctr", ctr), 1)


@public
def joint_tests(
    object: object,
    by: Names | None = None,
    show0df: bool = False,
    showconf: bool = True,
    cov_reduce: CovReduce = meanint,
    **more: Unpack[JointTestsMore],
) -> EmmSummary:
    """Test each term by the interaction contrasts of its LS-means: Type III for any coding.

    With empty cells each term keeps what is estimable, and the rest is tested as "(confounded)".
    Other keywords go to `ref_grid`; ``weights`` and ``submodel`` act as in `emmeans`.

    >>> from pyanova import lm
    >>> joint_tests(lm("y ~ g", {"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}))
     model term df1 df2 F.ratio p.value
     g            1   4   9.600  0.0363
    """
    rest = dict(more)
    weights, submodel = rest.pop("weights", None), take(rest, ["submodel"])
    if not isinstance(object, EmmGrid | EmmList) or cov_reduce is not meanint:
        rest["cov_reduce"] = cov_reduce
    grid = grid_of(object, rest, weights)
    reject_unknown("joint_tests", rest, ["df"])
    grid, by = updated(grid, **rest), outer_first(grid.layout.known(as_list(by)), grid.nesting)
    terms = list(_terms(grid, by))
    if not terms and not grid.nesting:
        raise ModelError("There are no factors to test.")

    means = [updated(average(grid, [*term, *by], weights), **submodel) for term in terms]
    may_be_confounded = grid.estimates.null_space or grid.nesting or show0df
    groups = grid.layout.groups(by)
    results: list[tuple[str, int, JointTest]] = []
    for index, rows in enumerate(groups):
        own = {}
        for term, term_means in zip(terms, means, strict=True):
            part = term_means.take(term_means.layout.groups(by)[index])
            own[":".join(term)] = joint_test(grid, _interaction_rows(part, term))
        has_untested = any(len(test.rows) < test.df1 for test in own.values())
        if flag("showconf", showconf) and not submodel and (may_be_confounded or has_untested):
            own["(confounded)"] = _confounded(grid.take(rows), list(own.values()))
        for name, test in own.items():
            if test.df1 or flag("show0df", show0df):
                results.append((name, rows[0], test))

    # R lists the confounded effects last, with their groups in the order of the grid's rows.
    order = {":".join(term): place for place, term in enumerate(terms)}
    results.sort(key=lambda result: order.get(result[0], len(terms) + result[1]))
    labels = Layout.of_columns({"model term": [name for name, _, _ in results]}, len(results))
    firsts = np.array([row for _, row, _ in results], np.intp)
    labels = labels.joined(grid.layout.select(by, firsts))
    if grid.nesting:  # R has then made these text, which orders their printout
        labels = labels.as_text(k for k in by if not isinstance(labels.levels[k][0], str))
    columns = {k: labels.column(k) for k in labels.names}
    return _table(columns, [test for *_, test in results], by, False, of_terms=True).result()


def _terms(grid: Grid, by: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Yield the sets of factors that some term of the model spans, smallest first."""
    layout, model = grid.layout, grid.model
    factors = [name for name in layout.others(by) if len(layout.levels[name]) > 1]
    spans = [set(factors)]
    if model is not None and grid.estimates is model.estimates and not grid.predicted:
        known = predictors_of(model, list(model.design.terms.variables))
        free = {name for name in factors if name not in known}
        own = [predictors_of(model, term) for term in model.design.terms.terms]
        spans = [free | set(names) for names in [[], *own]]
        spans += [set(with_outer([name], grid.nesting)) for name in grid.nesting]
    for size in range(1, max(map(len, spans)) + 1):
        spanned = ([k for k in factors if k in span] for span in spans)
        found = {term for names in spanned for term in itertools.combinations(names, size)}
        for term in sorted(found, key=lambda names: [factors.index(name) for name in names]):
            if set(with_outer(term, grid.nesting)) <= set(term):
                yield term


def _interaction_rows(means: Grid, term: Sequence[str]) -> Floats:
    """Return the interaction contrasts of a term, within the factors that others are nested in."""
    holders = {outer for name in term for outer in means.nesting.get(name, ())}
    layout, rows = means.layout, means.functions.dense()
    noise = 1e-11 * np.nanmax(np.abs(rows), axis=0, initial=0)
    lone = 0
    for name in term:
        if name not in holders:
            groups = layout.groups(layout.others([name]))
            later = np.concatenate([own[1:] for own in groups])
            earlier = np.concatenate([own[:-1] for own in groups])
            layout, rows = layout.select(rows=later), rows[later] - rows[earlier]
            lone += sum(len(own) == 1 for own in groups)
    # A nest with one level has no contrast, which emmeans counts as not estimable.
    undefined = np.full((lone, len(noise)), np.nan)
    return np.vstack([np.where(np.abs(rows) <= noise, 0, rows), undefined])


def _confounded(cells: Grid, tests: Sequence[JointTest]) -> JointTest:
    """Test what the contrasts among all cells add to those of the terms."""
    rows = cells.functions.dense()
    everything = joint_test(cells, np.diff(rows, axis=0))
    covered = joint_test(cells, np.vstack([rows[:0], *(test.rows for test in tests)]))
    extra = max(everything.df1 - covered.df1, 0)
    # emmeans takes the difference of the two F ratios as it reports them, rounded.
    first, second = (t.df1 and t.df1 * r_round(t.wald / t.df1, 3) for t in (everything, covered))
    wald = first - second if extra else np.nan
    return JointTest(rows[:0], wald, extra, everything.df2, exact=True)
