"""``model_tables``: tables of effects or means of an ``aov`` fit.

As in R, a term's effects are its sequential projection, averaged within its cells; its means add
the grand mean and the effects of the terms within it. In an unbalanced design these are neither
raw means nor LS-means.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, flag, public
from pyanova.arrays import Floats
from pyanova.core.least_squares import solve_triangle
from pyanova.core.reduction import model_rows, summarise_frame
from pyanova.design.encoding import INTERCEPT, Block
from pyanova.design.frame import WEIGHTS
from pyanova.display.layout import matrix_lines, number_matrix_lines, pad, text_width, vector_lines
from pyanova.display.numbers import format_number, format_numbers, zap_small
from pyanova.display.results import (
    Parts,
    Result,
)
from pyanova.errors import ArgumentError, ModelError, UnsupportedError, quoted, suggest, warn
from pyanova.holding import inner
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.models.strata.fit import StrataFit, StratifiedModel
from pyanova.models.strata.terms import strata_of_terms, term_projections
from pyanova.syntax.deparse import deparse_bare

_GRAND_MEAN = "Grand mean"
_DIGITS = 4
_NOISE = 1e-12  # of a table's largest value


class TermTable(NamedTuple):
    """A value and a count for each cell of a term, the first factor varying fastest."""

    levels: Mapping[str, tuple[str, ...]]
    values: Floats
    counts: Floats

    @property
    def cells(self) -> list[tuple[str, ...]]:
        """The levels of each cell."""
        return [cell[::-1] for cell in itertools.product(*reversed(list(self.levels.values())))]

    def labelled(self, values: Floats) -> pd.Series | pd.DataFrame:
        """Return a Series for one factor, a DataFrame for two, and a MultiIndex for more."""
        names, levels = list(self.levels), list(self.levels.values())
        if len(names) == 1:
            return pd.Series(values, pd.Index(levels[0], name=names[0]))
        if len(names) == 2:
            rows, columns = (pd.Index(own, name=name) for name, own in self.levels.items())
            return pd.DataFrame(values.reshape(-1, len(levels[0])).T, rows, columns)
        return pd.Series(values, pd.MultiIndex.from_tuples(self.cells, names=names))


def factor_blocks(x: LinearFit, caller: str, which: object) -> list[Block]:
    """Return the terms of an `aov` fit that are made of factors, or those named in `which`."""
    if single_response_fit(x, caller).frame.weights is not None:
        warn(
            f"As in R, {caller}() weights the means, but their standard errors ignore the "
            "weights. Use emmeans()."
        )
    return _chosen_blocks(x, which)


def _chosen_blocks(x: LinearFit | StrataFit, which: object) -> list[Block]:
    blocks = {block.label: block for block in x.design.term_blocks if not block.has_covariate}
    if not blocks:
        raise ModelError("The model has no terms of factors alone. Is a factor coded as numbers?")
    if numeric := [block.label for block in x.design.term_blocks if block.has_covariate]:
        warn(f"The terms {quoted(numeric)} have numeric variables, and are left out.")
    blocks |= {label.replace("`", ""): block for label, block in blocks.items()}
    for label in as_list(which):
        if label not in blocks:
            raise ArgumentError(f"{label!r} is not a term of factors. {suggest(label, blocks)}")
    return list(dict.fromkeys(blocks[label] for label in as_list(which) or blocks))


def unweighted_variance(fit: LinearFit) -> float:
    """Return the residual mean square as R's tables of means take it, without any weights."""
    if fit.frame.weights is None or not fit.df_residual:
        return fit.variance
    return float((fit.residuals**2).sum() / fit.df_residual)


def term_table(fit: LinearFit, block: Block, *, means: bool) -> TermTable:
    """Return the effects or means of a term."""
    design, cells, solution = fit.design, fit.cells, fit.solution
    if (weights := fit.frame.weights) is not None:  # R averages the projections without them
        variables = {**fit.frame.variables, WEIGHTS: np.sign(weights)}
        cells = summarise_frame(replace(fit.frame, variables=variables), design)
    parts = [b for b in design.blocks if set(b.term) <= set(block.term)] if means else [block]
    chosen = np.concatenate([fit.kept_in(part.columns) for part in parts])
    effects = np.zeros_like(solution.effects)
    effects[chosen] = solution.effects[chosen]
    rows = model_rows(design, cells.codes, np.ones(len(cells.count)), cells.means, design.blocks)
    projection = rows[:, solution.kept] @ solve_triangle(solution.factor, effects)[:, 0]
    return _averaged(fit, block, projection, fit.origin[0] if means else 0.0)


def _averaged(
    fit: LinearFit | StrataFit, block: Block, projection: Floats, origin: float
) -> TermTable:
    """Average a value for each cell of the data within the cells of a term."""
    design, cells = fit.design, fit.cells
    shape = [len(design.levels[label]) for label in block.term]
    cell = np.ravel_multi_index([cells.codes[label] for label in block.term], shape, order="F")
    counts = np.bincount(cell, cells.count, int(np.prod(shape))).astype(float)
    with np.errstate(invalid="ignore"):
        values = np.bincount(cell, cells.count * projection, len(counts)) / counts
    levels = {deparse_bare(design.terms.variables[k]): design.levels[k] for k in block.term}
    return TermTable(levels, values + origin, counts)


class _Tabulated(NamedTuple):
    """The table of each term, the mean square that it is tested against, and the grand mean."""

    terms: dict[str, TermTable]
    variances: dict[str, float]
    grand_mean: float | None


def _tabulate(fit: LinearFit, which: object, *, means: bool) -> _Tabulated:
    blocks = [b for b in factor_blocks(fit, "model_tables", which) if len(fit.kept_in(b.columns))]
    terms = {block.label: term_table(fit, block, means=means) for block in blocks}
    grand_mean = None
    if fit.design.terms.intercept:
        grand_mean = float(fit.effects[0, 0] / fit.solution.rotated[0, 0])
    return _Tabulated(terms, dict.fromkeys(terms, unweighted_variance(fit)), grand_mean)


def _tabulate_strata(fit: StrataFit, which: object, *, means: bool) -> _Tabulated:
    if fit.responses is not None:
        raise UnsupportedError(
            "model_tables() needs a model with one response. Fit each on its own."
        )
    if not fit.design.terms.intercept:
        raise ModelError("With Error(), model_tables() needs a model with an intercept.")
    strata = strata_of_terms(fit)
    if spread := [block.label for block, names in strata.items() if len(names) > 1]:
        raise ModelError(
            f"The design is unbalanced: {quoted(spread)} is estimated in more than one stratum, so "
            "there is no one table. Fit the blocks as a term, and use emmeans()."
        )
    homes = {block: names[0] for block, names in strata.items()}
    projections = term_projections(fit, homes)
    grand_mean = float(fit.strata[INTERCEPT].solution.coefficients[0, 0])
    terms, variances = {}, {}
    for block in _chosen_blocks(fit, which) if homes or which is not None else ():
        if block in homes:
            parts = [b for b in homes if set(b.term) <= set(block.term)] if means else [block]
            projection = np.sum([projections[part] for part in parts], axis=0)
            terms[block.label] = _averaged(fit, block, projection, grand_mean if means else 0.0)
            variances[block.label] = fit.strata[homes[block]].variance
    return _Tabulated(terms, variances, grand_mean)


@dataclass(frozen=True, eq=False, repr=False)
class ModelTables(Result):
    """The `tables` of each term, their replication `n`, and standard errors `se` if asked for."""

    tables: Parts
    n: Parts
    se: Parts | None
    _kind: str
    _terms: Mapping[str, TermTable]

    def _lines(self) -> list[str]:
        lines = [f"Tables of {self._kind}"]
        if _GRAND_MEAN in self.tables:
            lines += [_GRAND_MEAN, *vector_lines([""], [format_number(self.tables[_GRAND_MEAN])])]
        for label, term in self._terms.items():
            values = np.ravel(self.tables[label], "F")
            counts = None if np.ndim(self.n[label]) == 0 and self._balanced else term.counts
            lines += ["", f" {label} ", *_table_lines(term.levels, values, counts)]
        if self.se is not None:
            title = "of effects" if self._kind == "effects" else "for differences of means"
            errors = format_numbers([self.se[label] for label in self.se], _DIGITS, na="NaN")
            columns = [
                [error, str(self.n[label])] for label, error in zip(self.se, errors, strict=True)
            ]
            replication = matrix_lines(["", "replic."], self.se.keys(), columns)
            lines += ["", f"Standard errors {title}", *replication]
        return lines

    @property
    def _balanced(self) -> bool:
        return all(np.ndim(self.n[label]) == 0 for label in self.n)


def _table_lines(
    levels: Mapping[str, tuple[str, ...]], values: Floats, counts: Floats | None
) -> list[str]:
    (first, rows), *others = levels.items()
    if counts is None:
        cells = format_numbers(zap_small(values, _DIGITS), na="")
        if not others:
            return [first, *vector_lines(rows, cells)]
    elif not others:
        shown = np.where(np.abs(values) < _NOISE * np.nanmax(np.abs(values)), 0, values)
        return number_matrix_lines(["", "rep"], rows, np.column_stack([shown, counts]), _DIGITS)
    else:
        both = zap_small(np.column_stack([values, counts]).ravel(), _DIGITS)
        cells, rows = format_numbers(both, na=""), tuple(k for row in rows for k in (row, "rep"))
    second, headers = others[0]
    slices = np.reshape(cells, (-1, len(headers), len(rows))).tolist()
    settings = [[f"{k} = {v}" for v in own] for k, own in others[:0:-1]]
    outer = [c[::-1] for c in itertools.product(*settings)]
    lines = []
    for title, columns in zip(outer, slices, strict=True):
        table = _crossed_lines(first, rows, second, headers, columns)
        lines += [f", , {', '.join(title)}", "", *table, ""] if title else table
    return lines


def _crossed_lines(
    first: str, rows: Sequence[str], second: str, headers: Sequence[str], columns: list[list[str]]
) -> list[str]:
    indent = " " * max(2, text_width(first) - max(map(text_width, rows)))
    stub = [indent + row for row in rows]
    above = pad("", max(map(text_width, [first, *stub]))) + second
    table = matrix_lines(stub, headers, columns, right=False, corner=first)
    starts = range(0, len(table), len(rows) + 1)
    return [line for i in starts for line in (above, *table[i : i + len(rows) + 1])]


@public
def model_tables(
    x: AovModel | StratifiedModel,
    type: Literal["effects", "means"] = "effects",
    se: bool = False,
    cterms: Names | None = None,
) -> ModelTables:
    """Return tables of "effects" or "means" for the terms of an `aov` fit, or those in `cterms`.

    Standard errors need a balanced design. For an unbalanced one, `emmeans` is the better tool.
    With ``Error()``, each term must lie in one stratum, and only effects have standard errors.

    >>> from pyanova import aov
    >>> fit = aov("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> model_tables(fit, "means").tables["g"].round(9).to_dict()
    {'a': 1.5, 'b': 5.0}
    """
    kind = choose("type", type, ["effects", "means"])
    means, se = kind == "means", flag("se", se)
    if isinstance(x, StratifiedModel):
        terms, variances, grand_mean = _tabulate_strata(inner(x), cterms, means=means)
    elif isinstance(x, AovModel):
        terms, variances, grand_mean = _tabulate(inner(x), cterms, means=means)
    else:
        raise ArgumentError("model_tables() needs a fit from aov(). Otherwise use emmeans().")
    tables: dict[str, object] = {label: term.labelled(term.values) for label, term in terms.items()}
    if means and grand_mean is not None:
        tables = {_GRAND_MEAN: grand_mean, **tables}
    sizes = {
        k: t.labelled(t.counts) if np.ptp(t.counts) else int(t.counts[0]) for k, t in terms.items()
    }
    errors = None
    if se and means and isinstance(x, StratifiedModel):
        warn(
            "With Error(), means have no standard errors, as in R: those of their differences "
            "depend on the strata. Use se_contrast() or emmeans()."
        )
    elif se and any(np.ndim(size) for size in sizes.values()):
        warn("The design is unbalanced, so there are no standard errors. Use emmeans().")
    elif se and sizes:
        spreads = {k: float(np.sqrt((1 + means) * variances[k] / n)) for k, n in sizes.items()}
        errors = Parts(spreads)
    return ModelTables(Parts(tables), Parts(sizes), errors, kind, terms)
