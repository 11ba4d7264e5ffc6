"""``summary``, ``confint`` and ``predict`` of a grid: estimates, intervals and tests."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import UNSET, choose, method, parameter_names, reject_unknown, warn_unused
from pyanova.arrays import Array, Floats, Integers
from pyanova.design.data import Data, to_column
from pyanova.design.evaluation import Evaluator
from pyanova.display.labels import label_of
from pyanova.display.numbers import number_label, signif
from pyanova.distributions.p_values import adjusted
from pyanova.errors import ArgumentError, ModelError, warn
from pyanova.means.display.summary_table import EmmSummary, Summary, labelled_summary
from pyanova.means.grids.grid import EmmGrid, Grid
from pyanova.means.grids.regridding import as_ratios, back_transformation
from pyanova.means.grids.updating import updated
from pyanova.means.inference.multiplicity import TestFamily, adjustment_note, suitable_method
from pyanova.settings import EMM_OPTIONS
from pyanova.syntax.parser import parse_expression

_THRESHOLD_TESTS = {-1: "nonsuperiority", 0: "equivalence", 1: "noninferiority"}


@method(generics.summary, EmmGrid)
def summarise_grid(
    object: Grid,
    infer: object = None,
    level: float | None = None,
    adjust: str | None = None,
    by: object = UNSET,
    cross_adjust: str | None = None,
    type: str | None = None,
    df: float | None = None,
    calc: Mapping[str, str] | None = None,
    null: object = None,
    delta: float | None = None,
    side: object = None,
    *,
    bias_adjust: bool | None = None,
    sigma: object = None,
    scheffe_rank: int | None = None,
) -> Summary:
    """Return the table of a grid. Arguments left out take the grid's own settings."""
    given = {k: v for k, v in locals().items() if v is not None and k not in ("object", "by")}
    grouping = {} if by is UNSET else {"by": by}
    return tabulate(updated(object, "summary", **{**EMM_OPTIONS["summary"], **given, **grouping}))


def summarised(grid: Grid, caller: str, /, **arguments: Any) -> Summary:
    """Return the summary of a grid, for a `caller` that passes on its keywords."""
    reject_unknown(caller, arguments, parameter_names(summarise_grid)[1:])
    return summarise_grid(grid, **arguments)


@dataclass(frozen=True, eq=False)
class _Families:
    """The by groups of a grid, as families of tests."""

    grid: Grid
    estimate: Floats
    df: Floats
    two_sided: bool

    @cached_property
    def groups(self) -> list[Integers]:
        return self.grid.layout.groups(self.grid.by)

    @cached_property
    def members(self) -> list[tuple[Integers, TestFamily]]:
        estimable = [rows[~np.isnan(self.estimate[rows])] for rows in self.groups]
        both = zip(estimable, self.groups, strict=True)
        return [(rows, self._family(rows, group)) for rows, group in both if len(rows)]

    def _family(self, rows: Integers, group: Integers) -> TestFamily:
        grid = self.grid
        return TestFamily(
            np.where(np.isnan(self.df[rows]), np.inf, self.df[rows]),
            self.two_sided,
            lambda: grid.estimates.on_kept(grid.functions[rows].dense()),
            lambda: grid.functions[group].dense(),
            grid.estimates.covariance,
            grid.inference.scheffe_rank,
        )

    @cached_property
    def method(self) -> str:
        adjust, grid = self.grid.inference.adjust, self.grid
        if len(self.groups) == len(grid) and adjust != "scheffe":
            return "none"
        is_pairs = grid.meaning.pairs_by == frozenset(grid.by)
        return suitable_method(adjust, two_sided=self.two_sided, is_pairs=is_pairs)

    def note(self, *, intervals: bool) -> str:
        if len(self.groups) == len(self.grid):
            return ""
        incomplete = bool(np.isnan(self.estimate).any())
        has_numbers = any(intervals or family.df.any() for _, family in self.members)
        if self.method == "scheffe" and len(self.grid) <= 2 and not has_numbers:
            return ""  # as in emmeans
        return adjustment_note(
            self.method,
            [family for _, family in sorted(self.members, key=lambda own: own[0][0])],
            intervals=intervals,
            varying=(incomplete or not (intervals or self.df.any())) and len(self.groups) > 1,
            incomplete=incomplete,
        )


def tabulate(grid: Grid, *, prediction: bool = False) -> Summary:
    """Return the table of a grid under its own settings."""
    settings = grid.inference
    estimate, error, df = grid.evaluate()
    if prediction:
        if settings.sigma is None:
            raise ModelError("Prediction intervals need the error SD. Give it as sigma=.")
        error = np.hypot(error, np.resize(settings.sigma, len(grid)))
    is_linear = settings.type == "link"
    inverse, debiased = (None, False) if is_linear else back_transformation(grid, settings.type)
    asymptotic = not np.isfinite(df).any()
    name = "prediction" if prediction else grid.scale.label if inverse else grid.meaning.name

    def shown(values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(inverse.linkinv(values)) if inverse else values

    labelled = as_ratios(grid) if inverse else grid
    if labelled is not grid:  # in relabelling them, R makes text of every variable
        levels = {k: tuple(map(label_of, own)) for k, own in labelled.layout.levels.items()}
        labelled = replace(labelled, layout=replace(labelled.layout, levels=levels))
    labels = labelled.label_columns()
    with np.errstate(all="ignore"):
        slope = np.abs(inverse.mu_eta(estimate)) if inverse else 1
        columns: dict[str, Array] = {name: shown(estimate), "SE": error * slope, "df": df}
    for key, code in (settings.calc or {}).items():
        value = Evaluator(Data({**grid.bookkeeping(), **labels, **columns}))(parse_expression(code))
        columns[key] = np.resize(to_column(value), len(grid))
    notes = _opening_notes(grid, inverse is not None, prediction)

    families = _Families(grid, estimate, df, settings.side == 0)
    if settings.infer[0]:
        limits = np.array([shown(limit) for limit in _limits(families, error)])
        limits = np.where(limits[0] > limits[1], limits[::-1], limits)
        ending = "PL" if prediction else "CL"
        starts = ("asymp.L", "asymp.U") if asymptotic else ("lower.", "upper.")
        headers = [start + ending for start in starts]
        columns |= zip(headers, limits, strict=True)
        notes.append(f"Confidence level used: {number_label(settings.level)}")
        notes.append(families.note(intervals=True))
        if inverse and inverse.known:
            notes.append(f"Intervals are back-transformed from the {inverse.name} scale")
    if settings.infer[1]:
        if settings.delta and not settings.side:
            families = replace(families, two_sided=False)
        null = _null_values(families)
        if (shown(null) != 0).any():
            columns["null"] = shown(null)
        statistic, p, test_notes = _tests(families, null, error)
        columns |= {"z.ratio" if asymptotic else "t.ratio": statistic, "p.value": p}
        notes += test_notes
        if inverse and inverse.known:
            notes.append(f"Tests are performed on the {inverse.name} scale")
    if debiased:
        notes.append(f"Bias adjustment applied based on sigma = {_sigma_text(grid)}")
    return labelled_summary(labels, columns, notes, name, grid.by)


def _sigma_text(grid: Grid) -> str:
    values = set(grid.inference.sigma or ())
    return number_label(signif(values.pop(), 5)) if len(values) == 1 else "(various values)"


def _opening_notes(grid: Grid, back_transformed: bool, prediction: bool) -> list[str]:
    meaning, transformation, notes = grid.meaning, grid.scale.transformation, []
    if meaning.averaged_over:
        which = "some or all of the levels" if meaning.averaged_in_part else "the levels"
        notes.append(f"Results are averaged over {which} of: {', '.join(meaning.averaged_over)}")
    notes += meaning.notes
    model = grid.model
    if model and model.intercept_note and grid.estimates is model.estimates:
        if any(np.abs(rows[:, 0]).max() > 1e-9 for rows in grid.functions.batches()):
            notes.append(model.intercept_note)
    df_method = meaning.df_method if grid.inference.df is None else "user-specified"
    if df_method:
        notes.append(f"Degrees-of-freedom method: {df_method}")
    if transformation and not back_transformed:
        notes.append(f"Results are given on the {transformation.name} (not the response) scale.")
    elif (last := grid.scale.second or transformation) and not last.known:
        notes.append(f'Unknown transformation "{last.name}": no transformation done')
    if prediction:
        sigma = _sigma_text(grid)
        notes.append(f"Prediction intervals and SEs are based on an error SD of {sigma}")
    return notes


def _limits(families: _Families, error: Floats) -> tuple[Floats, Floats]:
    settings = families.grid.inference
    critical = np.full(len(error), np.nan)
    for rows, family in families.members:
        critical[rows] = family.critical(1 - settings.level, families.method)
    below, above = (np.inf if settings.side == side else critical * error for side in (-1, 1))
    with np.errstate(invalid="ignore"):
        return families.estimate - below, families.estimate + above


def _null_values(families: _Families) -> Floats:
    given, null = families.grid.inference.null, np.empty(len(families.grid))
    if len(given) == len(null):
        return np.array(given)
    for rows in families.groups:
        if len(given) not in (1, len(rows)):
            raise ArgumentError(f"null needs one value, or one for each of the {len(rows)} tests.")
        null[rows] = given
    return null


def _tests(families: _Families, null: Floats, error: Floats) -> tuple[Floats, Floats, list[str]]:
    settings = families.grid.inference
    side, delta, departure = settings.side, settings.delta, families.estimate - null
    if delta and not side:  # two one-sided tests, of which the weaker decides
        side, departure = -1, np.abs(departure)
    with np.errstate(all="ignore"):
        statistic = (departure + side * delta) / error
    evidence = side * statistic if side else np.abs(statistic)
    p = np.full(len(error), np.nan)
    for rows, family in families.members:
        p[rows] = family.p_values(evidence[rows], families.method)

    notes = [families.note(intervals=False)]
    groups = families.groups
    if settings.cross_adjust != "none" and len(set(map(len, groups))) > 1:
        warn("cross_adjust is not applied, as the by groups differ in size. Use by=None instead.")
    elif settings.cross_adjust != "none" and len(groups) > 1:
        for across in np.transpose(groups):
            rows = across[~np.isnan(p[across])]
            p[rows] = adjusted(p[rows], settings.cross_adjust, len(rows))
        notes.append(f"Cross-group P-value adjustment: {settings.cross_adjust}")
    if delta:
        kind, threshold = _THRESHOLD_TESTS[settings.side], number_label(signif(delta, 5))
        notes.append(f"Statistics are tests of {kind} with a threshold of {threshold}")
    if side:
        notes.append(f"P values are {'left' if side < 0 else 'right'}-tailed")
    return statistic, p, notes


@method(generics.confint, EmmGrid)
def _confint(
    object: Grid, parm: None = None, level: float | None = None, **more: object
) -> Summary:
    if parm is not None:
        raise ArgumentError("parm does not apply to a grid. Did you mean level=?")
    if level is None and object.inference.level != 0.95:
        warn_unused("confint", ["level"], "It is the grid's. Give it again, or use summary().")
    level = 0.95 if level is None else level
    return summarised(object, "confint", infer=[True, False], level=level, **more)


@method(generics.predict, EmmGrid)
def _predict(
    object: Grid,
    type: str | None = None,
    interval: str = "none",
    level: float = 0.95,
    **more: object,
) -> Array | Summary:
    kind = choose("interval", interval, ["none", "confidence", "prediction"])
    grid = updated(object, "predict", **more, **({} if type is None else {"type": type}))
    grid = updated(grid, infer=[kind != "none", False], level=level)
    table = tabulate(grid, prediction=kind == "prediction")
    return table.columns[table.estimate] if kind == "none" else table


@method(generics.vcov, EmmGrid)
def _vcov(object: Grid, sep: str = " ") -> pd.DataFrame:
    rows, estimates = object.functions.dense(), object.estimates
    known, matrix = estimates.estimable(rows), np.full((len(rows), len(rows)), np.nan)
    matrix[np.ix_(known, known)] = estimates.covariance.of(estimates.on_kept(rows[known]))
    cells = zip(*object.label_columns().values(), strict=True)
    labels = [sep.join(map(label_of, row)) for row in cells]
    return pd.DataFrame(matrix, labels, labels)


@method(generics.summary, EmmSummary)
def _summary_of_summary(object: Summary) -> Summary:
    return object
