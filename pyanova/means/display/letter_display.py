"""``cld`` of LS-means: letters that show which of them cannot be told apart."""

from __future__ import annotations

import string
from dataclasses import replace
from typing import Any

import numpy as np

from pyanova import generics
from pyanova.arguments import (
    UNSET,
    as_list,
    flag,
    method,
    parameter_names,
    probability,
    reject_unknown,
    take,
    warn_unused,
)
from pyanova.core.letters import alike_sets, letter_names
from pyanova.display.numbers import number_label
from pyanova.errors import ArgumentError
from pyanova.means.contrasts.combinations import contrast_grid
from pyanova.means.display.summary_table import Summary
from pyanova.means.grids.grid import EmmGrid, EmmList, Grid, list_of
from pyanova.means.grids.updating import INFERENCE_CHECKS, SETTINGS, updated
from pyanova.means.inference.summary import summarise_grid

_ALPHABET = ("1234567890", string.ascii_uppercase, string.ascii_lowercase)
# What decides the comparisons as well as the table. As in R, they stay two-sided.
_SHARED = ("adjust", "cross_adjust", "scheffe_rank", "type", "df", "null", "bias_adjust", "sigma")
_OF_CONTRASTS = (*parameter_names(contrast_grid)[2:], "exclude", "include")
_CAUTION = (
    "NOTE: If two or more means share the same grouping symbol,\n"
    "      then we cannot show them to be different.\n"
    "      But we also did not show them to be the same."
)


@method(generics.cld, EmmGrid)
def _cld(
    object: Grid,
    details: bool = False,
    sort: bool = True,
    by: object = UNSET,
    alpha: float = 0.05,
    Letters: object = _ALPHABET,
    reversed: bool | None = None,
    decreasing: bool = False,
    signif_sets: bool = False,
    delta: float = 0,
    **more: Any,
) -> Summary | EmmList:
    alphabet = "".join(map(str, as_list(Letters)))
    if not alphabet:
        raise ArgumentError("Letters is empty.")
    alpha = probability("alpha", alpha)
    backwards = flag("reversed", decreasing if reversed is None else reversed)
    grid = updated(object, **({} if by is UNSET else {"by": by}))
    settings = take(more, INFERENCE_CHECKS)
    reject_unknown("cld", more, (*parameter_names(_cld), *SETTINGS, *_OF_CONTRASTS))
    warn_unused("cld", more, "Change the means first, with update() or contrast().")
    table = summarise_grid(object, **settings)
    headings = dict(zip(object.layout.names, table.columns, strict=False))
    table = replace(table, by=tuple(headings[name] for name in grid.by))
    estimate = table.columns[table.estimate]
    order = np.arange(len(grid))
    if flag("sort", sort):
        groups = grid.layout.groups(grid.by)
        order = np.concatenate([g[np.argsort(estimate[g], kind="stable")] for g in groups])
    grid, table, estimate = grid.take(order), table.take(order), estimate[order]

    groups = [rows[~np.isnan(estimate[rows])] for rows in grid.layout.groups(grid.by)]
    shared = {k: v for k, v in settings.items() if k in _SHARED}
    compared = contrast_grid(grid, "revpairwise", **shared)
    assert isinstance(compared, Grid) and compared.parent is not None
    tests = summarise_grid(compared, infer=[False, True], delta=delta, null=shared.get("null", 0))
    pairs = [rows[np.flatnonzero(row)] for rows, matrix in compared.parent[1] for row in matrix]
    significant = tests.columns["p.value"] < alpha
    apart = ~significant if delta or flag("signif_sets", signif_sets) else significant
    distinct = [pair for pair, is_apart in zip(pairs, apart, strict=True) if is_apart]

    symbols = np.full(len(grid), "", dtype="O")
    for rows in groups:
        place = {row: i for i, row in enumerate(rows.tolist())}
        differing = [(place[a], place[b]) for a, b in distinct if a in place and b in place]
        is_comparable = len(rows) > 1 or not table.columns["df"][rows].any()
        if np.isnan(tests.columns["p.value"]).all() and len(pairs) and is_comparable:
            continue  # with no test, no means are known to be alike
        members = alike_sets(len(rows), differing, backwards=backwards)
        names = letter_names(alphabet, members.shape[1])
        for row, own in zip(rows, members, strict=True):
            marks = (k if has else " " * len(k) for k, has in zip(names, own, strict=True))
            symbols[row] = " " + "".join(marks)

    column, caution = ".group", _CAUTION
    if delta:
        column, caution = ".equiv.set", "Estimates sharing the same symbol test as equivalent"
    elif signif_sets:
        column = ".signif.set"
        caution = "Estimates sharing the same symbol are significantly different"
    significance = f"significance level used: alpha = {number_label(alpha)}"
    notes = [*table.mesg, *tests.mesg, significance, caution]
    columns = {**table.columns, column: symbols}
    table = replace(table, columns=columns, mesg=tuple(dict.fromkeys(notes)))
    if sort and backwards:
        table = table.take(np.concatenate([rows[::-1] for rows in grid.layout.groups(grid.by)]))
    return list_of({"emmeans": table, "comparisons": tests}) if flag("details", details) else table
