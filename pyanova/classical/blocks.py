"""Friedman's test for complete blocks."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike, NaAction, RowValues
from pyanova.arguments import public
from pyanova.arrays import Floats
from pyanova.classical.groups import name_of
from pyanova.classical.samples import First, Second, frame_of, named, refuse_formula_arguments
from pyanova.design.data import to_value
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.values import Value, as_factor, as_numbers
from pyanova.display.htest import HypothesisTest
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import ArgumentError, DataError, FormulaError
from pyanova.inputs import paired
from pyanova.syntax.deparse import deparse_bare
from pyanova.syntax.nodes import call, operands_of


def _by_block(y: Value, groups: Value, blocks: Value) -> Floats:
    if not len(y) == len(groups) == len(blocks):
        raise DataError("y, groups and blocks must be of one length.")
    columns, rows = (as_factor(own).without_unused_levels() for own in (groups, blocks))
    if min(columns.codes.min(initial=0), rows.codes.min(initial=0)) < 0:
        raise DataError("groups and blocks must have no missing values.")
    counts = np.zeros((len(rows.levels), len(columns.levels)), dtype=int)
    np.add.at(counts, (rows.codes, columns.codes), 1)
    for row, column in np.argwhere(counts != 1)[:1]:
        raise DataError(
            f"Block {rows.levels[row]!r} has {counts[row, column]} values of group "
            f"{columns.levels[column]!r}. The test needs exactly one of each: average any "
            "replicates, and drop incomplete blocks."
        )
    table = np.empty(counts.shape)
    table[rows.codes, columns.codes] = as_numbers(y, "The response")
    return table


@public
def friedman_test(
    y: First,
    groups: Second = None,
    blocks: ArrayLike | None = None,
    *,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
) -> HypothesisTest:
    """Compare groups by their ranks within blocks.

    Give ``("y ~ group | block", data)``, three vectors, or a matrix with a row for each block.

    >>> round(friedman_test(np.array([[1, 2, 3], [2, 3, 5], [1, 4, 3]])).p_value, 4)
    0.097
    """
    if isinstance(y, str):
        formula = parse_formula(y)
        if (
            formula.left is None
            or not (sides := operands_of(formula.right, "|"))
            or blocks is not None
        ):
            raise FormulaError('The formula must be "y ~ group | block", without other blocks.')
        frame = frame_of(Formula(formula.left, call("+", *sides)), groups, data, subset, na_action)
        if len(frame.terms.variables) != 3:
            raise FormulaError('The formula must be "y ~ group | block", with one of each.')
        table = _by_block(*(frame.variables[label] for label in frame.terms.variables))
        name = " and ".join(map(deparse_bare, frame.terms.variables.values()))
    else:
        refuse_formula_arguments(data, subset, na_action)
        if groups is None and blocks is None and np.ndim(y) == 2:
            matrix = y if isinstance(y, pd.DataFrame) else np.asarray(y)
            table, name = as_numbers(to_value(matrix, "y")), name_of(y, "y")
        elif groups is None or blocks is None:
            raise ArgumentError("Give a formula and data, a matrix, or y, groups and blocks.")
        else:
            given: dict[str, object] = {"y": y, "groups": groups, "blocks": blocks}
            table = _by_block(*map(to_value, paired(given), given))
            name = "{}, {} and {}".format(*map(name_of, given.values(), given))
    if table.ndim < 2 or table.shape[1] < 2:
        raise DataError("The test needs at least 2 groups.")
    df, complete = table.shape[1] - 1, pd.DataFrame(table).dropna()
    if len(complete) < 2:
        raise DataError("The test needs at least 2 blocks without missing values.")
    centred = complete.rank(axis=1).to_numpy() - (df + 2) / 2
    with np.errstate(invalid="ignore"):
        value = df * np.sum(centred.sum(axis=0) ** 2) / np.sum(centred**2)
    statistic, p = named("Friedman chi-squared", value), float(chi_squared_tail(value, df))
    return HypothesisTest("Friedman rank sum test", name, statistic, named("df", df), p)
