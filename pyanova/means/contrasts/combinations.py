"""``contrast`` and ``pairs``: linear combinations of a grid's rows."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import UNSET, as_list, flag, reject_unknown, take, warn_unused
from pyanova.arguments import method as method_of
from pyanova.arrays import Floats, Integers
from pyanova.core.transformations import ODDS_RATIOS
from pyanova.errors import ArgumentError, ModelError, note, quoted, warn
from pyanova.inputs import one_or_each
from pyanova.means.contrasts.families import (
    FAMILY_ARGUMENTS,
    Family,
    Levels,
    family_arguments,
    make_family,
)
from pyanova.means.grids.functions import LinearFunctions, combine
from pyanova.means.grids.grid import EmmGrid, EmmList, Grid, Inference, list_of
from pyanova.means.grids.layout import Layout
from pyanova.means.grids.nesting import with_outer
from pyanova.means.grids.rearranging import bind_grids
from pyanova.means.grids.scales import Scale
from pyanova.means.grids.updating import SETTINGS, updated
from pyanova.settings import EMM_OPTIONS

_OF_RESULTS = ("name", "ratios", "parens", "enhance_levels")
CONTRAST_ARGUMENTS = (*FAMILY_ARGUMENTS, "interaction", *_OF_RESULTS)
_INHERITED = ("level", "cross_adjust", "type", "df", "bias_adjust")
_NOTHING = "(nothing)"


@method_of(generics.contrast, EmmGrid)
def contrast_grid(
    object: Grid,
    method: object = "eff",
    interaction: object = False,
    by: object = UNSET,
    offset: object = None,
    scale: object = None,
    name: str = "contrast",
    options: Mapping[str, object] | None = None,
    type: str | None = None,
    adjust: str | None = None,
    simple: Names | Sequence[Names] | None = None,
    combine: bool = False,
    ratios: bool = True,
    parens: object = UNSET,
    enhance_levels: object = True,
    **more: object,
) -> Grid | EmmList:
    """Return contrasts of a grid; `generics.contrast` describes the arguments."""
    layout = object.layout
    settings = dict(EMM_OPTIONS["contrast"] if options is None else options)
    settings |= {k: v for k, v in {"type": type, "adjust": adjust}.items() if v is not None}
    settings |= take(more, SETTINGS)
    labelling = (EMM_OPTIONS["parens"] if parens is UNSET else parens, enhance_levels)

    def within(groups: Sequence[str]) -> Grid:
        groups = with_outer(layout.known(groups), object.nesting)
        if interaction is False:
            result = _contrasts(object, method, groups, name, labelling, more, (scale, offset))
            if object.nesting:  # R's by groups are then text, which orders their printout
                result = replace(result, layout=result.layout.as_text(groups))
        elif scale is not None or offset is not None or name != "contrast":
            raise ArgumentError("scale, offset and name do not apply to interaction contrasts.")
        else:
            methods = method if interaction is True else interaction
            is_alike = isinstance(method, str) and method in ("eff", methods)
            if methods is not method and not is_alike:
                warn_unused("contrast", ["method"], "interaction names the families.")
            result = _interactions(object, methods, groups, labelling, more)
        has_footnote = interaction is False and not _is_joined(object, groups)
        result = _with_scale(object, result, flag("ratios", ratios), has_footnote)
        return updated(result, **settings)

    def simple_in(names: Sequence[Names]) -> Grid:
        return within(layout.others(layout.known(as_list(names))))

    if simple is None:
        return within(object.by if by is UNSET else as_list(by))
    if by is not UNSET:
        warn_unused("contrast", ["by"], "simple groups by all the other factors.")
    if isinstance(simple, str) and simple == "each" and simple not in layout.levels:
        simple = [[name] for name in layout.names if len(layout.levels[name]) > 1]
    if all(isinstance(item, str) for item in as_list(simple)):
        return simple_in(simple)
    parts = {f"simple contrasts for {'*'.join(as_list(k))}": simple_in(k) for k in simple}
    if not flag("combine", combine):
        return list_of(parts)
    return bind_grids(list(parts.values()), adjust or "bonferroni")


def _is_joined(grid: Grid, by: Sequence[str]) -> bool:
    """Return whether R contrasts each group apart and joins the results, which look otherwise."""
    return bool(grid.nesting) and len(grid.layout.groups(by)) > 1


def compared_levels(
    layout: Layout, names: Sequence[str], parens: object = None, enhance: object = False
) -> Levels:
    """Return the label of each row within a contrast: "A low", "dose10" or "(a-b)"."""

    def column(name: str) -> list[str]:
        labels = layout.labels(name)
        if isinstance(enhance, bool):
            prefixed = enhance and all(map(_is_number, set(labels)))
        else:
            prefixed = name in as_list(enhance)
        return [name + label for label in labels] if prefixed else labels

    separator = EMM_OPTIONS["sep"]
    rows = zip(*map(column, names), strict=True) if names else [("",)] * len(layout)
    plain = [separator.join(row) for row in rows]
    if not as_list(parens):
        return Levels(plain, plain, layout.row_labels(names), names)
    pattern, left, right = [*as_list(parens), "(", ")"][:3]
    marked = re.compile(pattern)
    labels = [left + k + right if marked.search(k) else k for k in plain]
    return Levels(labels, plain, layout.row_labels(names), names)


def _is_number(label: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", label))


def _contrasts(
    grid: Grid,
    method: object,
    by: Sequence[str],
    name: str,
    labelling: tuple[object, object],
    arguments: Mapping[str, object],
    rescaling: tuple[object, object] = (None, None),
) -> Grid:
    layout = grid.layout
    compared = layout.others(by)
    every = compared_levels(layout, compared, *labelling)
    made: dict[tuple[str, ...], Family] = {}
    parts: list[tuple[Integers, Family]] = []
    groups = layout.groups(by)
    if grid.nesting:  # R then takes the groups as they come in the grid
        groups.sort(key=lambda rows: rows[0])
    for rows in groups:
        levels = every.of_rows(rows)
        if isinstance(wts := arguments.get("wts"), float) and np.isnan(wts):  # NA asks for counts
            counts = np.ones(len(rows)) if grid.counts is None else grid.counts[rows]
            family = make_family(method, levels, {**arguments, "wts": counts})
        else:
            key = tuple(levels.labels)
            family = made[key] = made.get(key) or make_family(method, levels, arguments)
        if len(rows) == 1 and grid.nesting and compared and not family.labels:
            family = family._replace(labels=[_NOTHING], coefficients=np.full((1, 1), np.nan))
        if family.labels:
            parts.append((rows, family))
    if not parts:
        raise ModelError(
            "There is nothing to compare: each group has only one mean. "
            + (f"Remove some of {quoted(by)} from by." if by else "Use at= to give it more levels.")
        )
    return _assemble(grid, parts, by, name, *rescaling)


def _assemble(
    grid: Grid,
    parts: Sequence[tuple[Integers, Family]],
    by: Sequence[str],
    name: str,
    scale: object,
    offset: object,
) -> Grid:
    def per_contrast(argument: str, given: object) -> list[Floats]:
        return [one_or_each(argument, given, family.labels) for _, family in parts]

    weights = [(rows, family.coefficients) for rows, family in parts]
    if scale is not None:
        factors = per_contrast("scale", scale)
        weights = [(rows, m * k[:, None]) for (rows, m), k in zip(weights, factors, strict=True)]
    functions = np.vstack([combine(m, grid.functions[rows].dense()) for rows, m in weights])
    shifts = None
    if grid.offset is not None:
        shifts = np.concatenate([m @ grid.offset[rows] for rows, m in weights])
    if offset is not None:
        added = np.concatenate(per_contrast("offset", offset))
        shifts = added if shifts is None else shifts + added

    labels = list(itertools.chain.from_iterable(family.labels for _, family in parts))
    owners = np.repeat([rows[0] for rows, _ in parts], [len(f.labels) for _, f in parts])
    name = f"{name}1" if name in by else name
    layout = Layout.of_columns({name: labels}, len(labels)).joined(grid.layout.select(by, owners))
    family = next((own for _, own in parts if own.labels != [_NOTHING]), parts[0][1])
    nesting = {k: outer for k, outer in grid.nesting.items() if k in by}
    if any(k not in by for k in grid.nesting) and by:
        nesting[name] = tuple(by)
    if _is_joined(grid, by):
        layout = layout.select([*by, name])
    inherited = {name: getattr(grid.inference, name) for name in _INHERITED}
    inference = Inference(infer=(False, True), adjust=family.adjust, **inherited)
    meaning = replace(
        grid.meaning,
        name="estimate",
        description=family.description,
        pairs_by=frozenset(by) if family.is_pairs else None,
        averaged_in_part=grid.meaning.averaged_in_part or _is_joined(grid, by),
        is_reference=False,
    )
    return replace(
        grid,
        layout=layout,
        functions=LinearFunctions.of(functions),
        offset=shifts,
        counts=None,
        by=tuple(by),
        nesting=nesting,
        predicted={},
        meaning=meaning,
        inference=inference,
        parent=(grid.layout, weights),
    )


def _interactions(
    grid: Grid,
    methods: object,
    by: Sequence[str],
    labelling: tuple[object, object],
    arguments: Mapping[str, object],
) -> Grid:
    """Contrast one factor after another, the last first, so that it varies fastest."""
    layout = grid.layout
    factors = [name for name in layout.others(by) if len(layout.levels[name]) > 1]
    if isinstance(methods, Mapping):
        chosen = dict(methods)
        if set(layout.known(chosen)) != set(factors):
            raise ArgumentError(f"interaction must give a family for each of {quoted(factors)}.")
    else:
        listed = [methods] if callable(methods) else as_list(methods)
        chosen = dict(zip(factors, itertools.cycle(listed)))
    if not chosen:
        raise ModelError("There is nothing to compare: no factor outside by has two levels.")
    taken = [family_arguments(own) for own in chosen.values()]
    if None not in taken:
        reject_unknown("contrast", arguments, itertools.chain(*filter(None, taken)))

    result, total = grid, np.eye(len(grid))
    names: list[str] = []
    for (factor, own), known in reversed(list(zip(chosen.items(), taken, strict=True))):
        names.insert(0, f"{factor}_{own if isinstance(own, str) else 'custom'}")
        passed = {k: v for k, v in arguments.items() if known is None or k in known}
        others = result.layout.others([factor])
        result = _contrasts(result, own, others, names[0], (labelling[0], False), passed)
        total = _full_coefficients(result) @ total
    # Under nesting R leaves the rows as the last contrast made them.
    order = np.arange(len(result)) if grid.nesting else result.layout.combinations([*names, *by])[1]
    in_part = grid.meaning.averaged_in_part
    return replace(
        result.take(order),
        layout=result.layout.select([*names, *by], order),
        by=tuple(by),
        meaning=replace(result.meaning, pairs_by=None, averaged_in_part=in_part),
        # With nesting, emmeans keeps the adjustment of its default family.
        inference=replace(result.inference, adjust="fdr" if grid.nesting else "none"),
        parent=(layout, [(np.arange(len(grid)), total[order])]),
    )


def _full_coefficients(grid: Grid) -> Floats:
    """Return each contrast's coefficients on all rows of the grid that it was made from."""
    assert grid.parent is not None
    layout, weights = grid.parent
    full, start = np.zeros((len(grid), len(layout))), 0
    for rows, matrix in weights:
        full[start : start + len(matrix), rows] = matrix
        start += len(matrix)
    return full


def _with_scale(source: Grid, result: Grid, ratios: bool, has_footnote: bool) -> Grid:
    """Keep the transformation only where contrasts back-transform: logs to ratios."""
    transformation = source.scale.transformation
    if transformation is None or result.parent is None:
        return result
    sums = np.concatenate([matrix.sum(axis=1) for _, matrix in result.parent[1]])
    name = transformation.short_name
    sums = sums[~np.isnan(sums)]  # which are those of nests with nothing to compare
    if ratios and len(sums) and np.abs(sums).max() < 1e-8:
        second = source.scale.second
        if name in ("log", "log2", "log10"):
            if second is not None and second.name not in ("identity", "sqrt", "inverse"):
                warn(f"As in R, {second.name} is undone on ratios, which misleads. Use regrid().")
            return replace(result, scale=Scale(transformation, second, "ratio", ratios=True))
        if name in ("logit", ODDS_RATIOS.name) and second is None:
            return replace(result, scale=Scale(ODDS_RATIOS, label="odds.ratio", ratios=True))
    remark = (
        f"Note: contrasts are still on the {name} scale. Consider using\n"
        "      regrid() if you want contrasts of back-transformed estimates."
    )
    if not has_footnote:  # where R leaves it out
        note(f"The contrasts are still on the {name} scale. For the response's, use regrid().")
        return replace(result, scale=Scale())
    meaning = replace(result.meaning, notes=(*result.meaning.notes, remark))
    return replace(result, scale=Scale(), meaning=meaning)


@method_of(generics.pairs, EmmGrid)
def pairs_of_grid(x: Grid, reverse: bool = False, **more: Any) -> Grid | EmmList:
    """Return all pairwise differences."""
    return contrast_grid(x, "revpairwise" if flag("reverse", reverse) else "pairwise", **more)


@method_of(generics.coef, EmmGrid)
def _contrast_coefficients(object: Grid) -> pd.DataFrame:
    if object.parent is None:
        raise ModelError("Only the result of contrast() or pairs() has coefficients.")
    layout, rows = object.parent[0], _full_coefficients(object)
    columns = {name: layout.column(name) for name in layout.names}
    return pd.DataFrame(columns | {f"c.{i}": row for i, row in enumerate(rows, 1)})
