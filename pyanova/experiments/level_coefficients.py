"""``dummy_coef``: coefficients for every level of a factor, rather than for its coded columns."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import flag, public
from pyanova.arrays import Floats
from pyanova.design.encoding import Block, Design
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.digest import outline_of
from pyanova.design.values import Matrix
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import format_numbers
from pyanova.display.results import (
    Listing,
    Parts,
    lines_of,
)
from pyanova.errors import ArgumentError, UnsupportedError
from pyanova.holding import inner
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.strata.fit import StrataFit, StratifiedModel


@dataclass(frozen=True, eq=False, repr=False)
class FullCoefficients(Listing):
    """A Series for each term; for several responses, a DataFrame with a row for each."""

    _opening: tuple[str, ...] = ("Full coefficients are ",)
    _responses: tuple[str, ...] | None = None

    def _lines(self) -> list[str]:
        rows: list[tuple[str, list[str]]] = []
        for label, part in self._parts.items():
            values = part.to_numpy().reshape(len(self._responses or [""]), -1)
            cells = np.reshape(format_numbers(values.ravel()), values.shape).tolist()
            if values.shape[1] > 1:
                cells.insert(0, list(part.axes[-1]))
            if self._responses is not None:
                names = ["", *self._responses][-len(cells) :]
                cells = [[name, *row] for name, row in zip(names, cells, strict=True)]
            rows += [(f"{label}:   ", cells[0]), *(("", row) for row in cells[1:])]
        if not rows:
            return list(self._opening)
        columns = list(itertools.zip_longest(*(row for _, row in rows), fillvalue=""))
        table = matrix_lines([stub for stub, _ in rows], [""] * len(columns), columns)
        return [*self._opening, *table]


@dataclass(frozen=True, eq=False, repr=False)
class StrataFullCoefficients(Listing):
    """The `FullCoefficients` of each error stratum."""

    def _lines(self) -> list[str]:
        return [line for part in self._parts.values() for line in lines_of(part)]


def _is_one_column(design: Design, label: str) -> bool:
    return all(own.codings[label].shape[1] == 1 for own in design.blocks if label in own.codings)


def _by_level(
    frame: ModelFrame, design: Design, block: Block, coefficients: Floats, use_na: bool
) -> tuple[list[str], Floats]:
    """Return the labels of a term's cells, and their coefficients in a column for each response."""
    coding: Floats = np.ones((1, 1))
    axes = []
    for label in block.term:
        value = frame.variables[label]
        if label in block.codings:
            own, names = block.codings[label], design.levels[label]
            # R shows a logical variable as the number that it is coded as.
            if frame.kind_of(label) == "logical" and _is_one_column(design, label):
                continue
        elif isinstance(value, Matrix) and len(value.names) > 1:
            own, names = np.eye(len(value.names)), value.names
        else:
            continue
        coding = np.kron(own, coding)
        axes.append(names)
    own = coefficients[block.columns.start : block.columns.stop]
    values = coding @ np.nan_to_num(own)
    if use_na:
        values[(coding != 0) @ np.isnan(own)] = np.nan
    labels = [":".join(cell[::-1]) for cell in itertools.product(*axes[::-1])]
    return labels if axes else [block.label], values


def _has_factors(frame: ModelFrame, design: Design) -> bool:
    return any(frame.kind_of(label) != "logical" for label in design.levels)


def _of_fit(fit: LinearFit, use_na: bool) -> Parts:
    frame, design, responses = outline_of(fit.frame), fit.design, fit.responses
    if not _has_factors(frame, design):
        plain = generics.coef(fit.result())
        return Parts({name: plain.loc[name] for name in plain.index})
    coefficients = fit.coefficients.to_numpy().reshape(len(design.column_names), -1)
    parts: dict[str, pd.Series[float] | pd.DataFrame] = {}
    for block in design.blocks:
        labels, values = _by_level(frame, design, block, coefficients, use_na)
        if responses is None:
            parts[block.label] = pd.Series(values[:, 0], labels)
        elif block.term:
            parts[block.label] = pd.DataFrame(values.T, list(responses), labels)
        else:
            parts[block.label] = pd.Series(values[0], list(responses))
    return FullCoefficients(parts, _responses=responses)


def _of_stratum(fit: StrataFit, name: str, use_na: bool) -> FullCoefficients:
    stratum, design = fit.strata[name], fit.design
    coefficients = np.full((len(design.column_names), 1), np.nan)
    coefficients[stratum.kept] = stratum.solution.coefficients
    parts = {}
    for block in design.blocks:
        if np.isin(stratum.columns, block.columns).any():
            labels, values = _by_level(fit.frame, design, block, coefficients, use_na)
            parts[block.label] = pd.Series(values[:, 0], labels)
    return FullCoefficients(parts, _opening=("", f"     Error: {name} "))


@public
def dummy_coef(object: LinearModel | StratifiedModel, use_na: bool = False) -> Parts:
    """Return each term's coefficients for all its levels; with ``Error()``, for each stratum.

    Aliased coefficients count as 0, or with `use_na` make NaN of what depends on them. A model
    without factors just gives its coefficients.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}, contrasts={"g": "contr.sum"})
    >>> dummy_coef(fit)["g"].round(9).to_dict()
    {'a': -1.75, 'b': 1.75}
    """
    fit = inner(object)
    use_na = flag("use_na", use_na)
    if isinstance(fit, LinearFit):
        return _of_fit(fit, use_na)
    if not isinstance(fit, StrataFit):
        raise ArgumentError(
            f"dummy_coef() needs a fit from lm() or aov(), not a {type(object).__name__}."
        )
    if fit.responses is not None:
        raise UnsupportedError(
            "With Error(), dummy_coef() needs one response. Fit each on its own."
        )
    if not _has_factors(fit.frame, fit.design):
        return generics.coef(fit.result())
    return StrataFullCoefficients({k: _of_stratum(fit, k, use_na) for k in fit.strata})
