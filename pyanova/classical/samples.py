"""The ways in which R's tests take one sample or two, and the sides that they test."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import Alternative, DataLike, FormulaText
from pyanova.arguments import choose, flag
from pyanova.arrays import Floats
from pyanova.classical.groups import name_of
from pyanova.design.data import Data, to_value
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.frame import ModelFrame, build_frame
from pyanova.design.terms import expand
from pyanova.design.values import as_factor, as_numbers
from pyanova.errors import ArgumentError, DataError, FormulaError, note, quoted
from pyanova.inputs import paired as in_one_order
from pyanova.syntax.deparse import deparse, deparse_bare
from pyanova.syntax.nodes import call, operands_of

First: TypeAlias = FormulaText | ArrayLike
Second: TypeAlias = ArrayLike | DataLike | None  # after a formula comes its data
ALTERNATIVES: tuple[Alternative, ...] = ("two.sided", "less", "greater")


class Compared(NamedTuple):
    """One sample or two, with their gaps. `levels` name them if they came from a factor."""

    x: Floats
    y: Floats | None
    name: str
    paired: bool = False
    levels: tuple[str, ...] = ()

    def complete(self) -> tuple[Floats, Floats | None]:
        """Return the samples without gaps; of paired ones, their differences alone."""
        if self.paired and self.y is not None:
            with np.errstate(invalid="ignore"):
                return without_gaps(self.x - self.y), None
        return without_gaps(self.x), None if self.y is None else without_gaps(self.y)


def without_gaps(values: Floats) -> Floats:
    """Return the values that are not missing."""
    return values[~np.isnan(values)]


def sample(values: object, role: str) -> Floats:
    """Return a vector of numbers."""
    return as_numbers(to_value(values, role), role).ravel("F")


def side_of(alternative: object) -> Alternative:
    """Return the alternative that is spelt or abbreviated."""
    return choose("alternative", alternative, ALTERNATIVES)


def p_value_for(side: str, below: float, above: float) -> float:
    """Return a p-value from the two tails at a statistic."""
    both = np.minimum(1, 2 * np.minimum(below, above))
    return float({"less": below, "greater": above}.get(side, both))


def tail_for(side: str, level: float) -> float:
    """Return the probability beyond each finite limit of an interval."""
    return (1 - level) / 2 if side == "two.sided" else 1 - level


def limits_for(
    side: str, low: float, high: float, least: float = -np.inf, most: float = np.inf
) -> Floats:
    """Return an interval, open on the side that is not tested."""
    return np.array([least if side == "less" else low, most if side == "greater" else high], float)


def named(name: str, value: float) -> pd.Series[float]:
    """Return one number under a name, as R's tests hold them."""
    return pd.Series({name: value}, dtype=float)


def frame_of(
    formula: Formula, y: object, data: object, subset: object, na_action: object
) -> ModelFrame:
    """Return the variables of a formula, whose data comes second or by name."""
    if y is not None and data is not None:
        raise ArgumentError("With a formula, give the data once, and no second sample.")
    columns = Data(y if data is None else data)
    return build_frame(expand(formula, columns.names), columns, subset=subset, na_action=na_action)


def refuse_formula_arguments(*given: object) -> None:
    """Raise if what belongs to a formula is given without one."""
    if any(own is not None for own in given):
        raise ArgumentError("data, subset and na_action go with a formula.")


def compared(
    x: object, y: object, data: object, subset: object, na_action: object, paired: bool = False
) -> Compared:
    """Accept vectors, or data with ``"y ~ g"``, ``"y ~ 1"`` or ``"Pair(a, b) ~ 1"``."""
    if isinstance(x, str):
        return _of_formula(parse_formula(x), (y, data, subset, na_action), flag("paired", paired))
    refuse_formula_arguments(data, subset, na_action)
    if y is None:
        if flag("paired", paired):
            raise ArgumentError("A paired test needs the second sample, y.")
        return Compared(sample(x, "x"), None, name_of(x, "x"))
    name = f"{name_of(x, 'x')} and {name_of(y, 'y')}"
    if flag("paired", paired):
        x, y = in_one_order({"x": x, "y": y})
    return _checked(Compared(sample(x, "x"), sample(y, "y"), name, paired))


def _checked(samples: Compared) -> Compared:
    if samples.paired and samples.y is not None and len(samples.x) != len(samples.y):
        raise DataError(
            f"Paired samples must be of one size, not {len(samples.x)} and {len(samples.y)}."
        )
    return samples


def _of_formula(
    formula: Formula, source: tuple[object, object, object, object], paired: bool
) -> Compared:
    if pair := operands_of(formula.left, "Pair"):
        frame = frame_of(Formula(call("cbind", *pair), formula.right), *source)
        if len(pair) != 2 or len(frame.terms.variables) > 1:
            raise FormulaError('Pairs are given as "Pair(before, after) ~ 1".')
        return Compared(
            frame.response[:, 0], frame.response[:, 1], deparse(call("Pair", *pair)), True
        )
    frame = frame_of(formula, *source)
    labels, names = list(frame.terms.variables), map(deparse_bare, frame.terms.variables.values())
    if formula.left is None or len(labels) > 2 or frame.response.ndim > 1:
        raise FormulaError('The formula must be "y ~ group", "y ~ 1" or "Pair(a, b) ~ 1".')
    if len(labels) == 1:
        if paired:
            raise ArgumentError('A paired test needs two samples, as in "Pair(a, b) ~ 1".')
        return Compared(frame.response, None, next(names))
    groups = as_factor(frame.variables[labels[1]]).without_na_level().without_unused_levels()
    if len(groups.levels) != 2:
        raise DataError(
            f"The test needs exactly 2 groups, and {labels[1]} has {quoted(groups.levels) or 0}. "
            "Choose two with subset=."
        )
    if paired:
        if frame.lost:
            raise DataError(
                "Rows with missing values were left out, which would shift the pairs. "
                "Give the two samples as vectors, with their gaps."
            )
        note("The rows of the two groups are paired in the order in which they stand.")
    x, y = (frame.response[groups.codes == code] for code in (0, 1))
    return _checked(Compared(x, y, " by ".join(names), paired, groups.levels))
