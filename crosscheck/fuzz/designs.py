"""The data of an experiment. Simpler choices come first."""

from __future__ import annotations

import datetime
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from crosscheck.arrays import Floats, Integers
from crosscheck.fuzz.choices import Choices
from pyanova.syntax.deparse import quote_name

_NAMES = (("A", "dry mass"), ("B", "Sepal.Width"), ("G", "größe"), ("H", "class"), ("K", "2nd"))
_LABELS = (
    ("a", "b", "c", "d"),
    ("beta", "Alpha", "alpha2", "Gamma"),
    ("10", "9", "100", "1"),
    ("None", "x y", "a-b", "é"),
    ("<5", "it's", "α", "_z"),
    ("Київ", "Ірпінь", "イチゴ", "กุ้ง"),
)
_NUMBERS = (20, 5, 100, 7)
_EXTREMES = ((1e-8, 0.0), (1e9, 0.0), (1.0, 1e4), (1e-2, 1e3))  # a scale and a centre
_REPLICATES = ((2, 2), (1, 3), (2, 6), (0, 3), (1, 1), (0, 5))  # the least and the most in a cell
_MAX_CELLS = 48

Column = np.ndarray | pd.api.extensions.ExtensionArray


@dataclass(frozen=True)
class Variable:
    """A factor: the `name` of its column, and whether a formula must make it one."""

    name: str
    needs_factor: bool = False

    @property
    def symbol(self) -> str:
        """The name as R code."""
        return quote_name(self.name)

    @property
    def term(self) -> str:
        """The factor in a formula."""
        return f"factor({self.symbol})" if self.needs_factor else self.symbol


@dataclass(frozen=True)
class Design:
    """Data with the responses y, y2 and y3, its `factors`, and perhaps a covariate x and weights w.

    The numbers of an `extreme` design are very large, very small or far from 0.
    """

    data: pd.DataFrame
    factors: Sequence[Variable]
    extreme: bool = False


def _factor(choose: Choices, name: str, codes: Integers, size: int) -> tuple[Variable, Column]:
    labels = list(choose.one_of(_LABELS)[:size])
    kind = choose.one_of(["text", "factor", "ordered", "unused", "text", "other"])
    if kind == "text":
        return Variable(name), np.array(labels, dtype=object)[codes]
    if kind != "other":
        categories = pd.Index([*labels, "spare"] if kind == "unused" else labels)
        return Variable(name), pd.Categorical.from_codes(codes, categories, kind == "ordered")
    kind = choose.one_of(["string", "int64", "Int64", "float32", "date", "time", "boolean"])
    numbers = np.array(_NUMBERS)[codes]
    days = np.array([datetime.date(2024, 3, 1) + datetime.timedelta(k) for k in numbers.tolist()])
    if kind == "string" or (kind == "boolean" and size > 2):
        return Variable(name), pd.array([labels[code] for code in codes], dtype="string")
    if kind == "boolean":
        return Variable(name), pd.array(codes == 0, dtype="boolean")
    if kind in ("date", "time"):
        return Variable(name, True), days if kind == "date" else pd.to_datetime(days).array
    return Variable(name, True), pd.array(numbers / (8 if kind == "float32" else 1), dtype=kind)


def _numbers(choose: Choices, values: Floats, extreme: bool) -> Column:
    if extreme:
        scale, centre = choose.one_of(_EXTREMES)
        return values * scale + centre
    kind = choose.one_of(["Float64", "float32", "Decimal"]) if choose.sometimes(6) else None
    if kind == "Decimal":
        return np.array([Decimal(str(value)) for value in values.tolist()])
    return pd.Series(values, dtype=pd.api.types.pandas_dtype(kind)).array if kind else values


def with_factors(
    choose: Choices, random: np.random.Generator, codes: Integers, sizes: Sequence[int]
) -> tuple[pd.DataFrame, list[Variable], Floats]:
    """Return the columns of some factors, and the sum of random effects of theirs."""
    choose.topic = "factors"
    names = [pair[choose.sometimes(8)] for pair in _NAMES[: len(sizes)]]
    drawn = [_factor(choose, *own) for own in zip(names, codes.T, sizes, strict=True)]
    data = pd.DataFrame({variable.name: column for variable, column in drawn})
    signal = np.sum([random.normal(size=n)[own] for own, n in zip(codes.T, sizes, strict=True)], 0)
    return data, [variable for variable, _ in drawn], signal


def generator(choose: Choices) -> np.random.Generator:
    """Return a source of numbers. They matter less than the structure, so a seed serves for all."""
    return np.random.default_rng(choose.one_of(range(2**20)))


def factorials(choose: Choices, extreme: bool = False) -> Design:
    """Draw up to five factors, crossed or nested by their labels, with empty cells and gaps."""
    sizes = [choose.one_of([2, 3, 4]) for _ in range(choose.one_of([1, 2, 2, 3, 3, 4, 5]))]
    while math.prod(sizes) > _MAX_CELLS:
        sizes[sizes.index(max(sizes))] -= 1
    choose.topic = "rows"
    random, (least, most) = generator(choose), choose.one_of(_REPLICATES)
    cells = np.array(list(itertools.product(*map(range, sizes))))
    counts = random.integers(least, most + 1, len(cells))
    counts[[0, -1]] = np.maximum(counts[[0, -1]], 1)
    codes = random.permutation(np.repeat(cells, counts, axis=0))
    data, factors, signal = with_factors(choose, random, codes, sizes)
    rows = len(data)
    if len(sizes) > 1 and choose.sometimes(8):  # the second factor has other labels in each group
        data[factors[1].name] = [f"n{outer}{inner}" for outer, inner in codes[:, :2]]
        factors[1] = Variable(factors[1].name)

    choose.topic = "other columns"
    for name, centre in (("y", 20), ("y2", 22), ("y3", 21)):
        values = centre + signal + random.normal(size=rows)
        data[name] = _numbers(choose, values, extreme) if name == "y" else values
    if choose.sometimes(3):
        values = random.normal(9, 2, rows)
        is_coded = choose.sometimes(8)  # emmeans takes a covariate of two values for a factor
        data["x"] = _numbers(
            choose, np.where(values > 9, 10.0, 8.0) if is_coded else values, extreme
        )
    if rows > 8 and choose.sometimes(4):
        for name in ("y", factors[-1].name):
            data[name] = data[name].mask(np.arange(rows) == random.integers(rows))
    if choose.sometimes(5):
        weights = np.round(random.uniform(0.2, 5, rows), 2)
        if choose.sometimes(3):
            weights[0] = 0
        data["w"] = weights
    if choose.sometimes(8):
        data.index = pd.Index(random.permutation(2 * rows)[:rows])
    return Design(data, factors, extreme)


def repeated_measures(choose: Choices) -> Design:
    """Draw subjects S, grouped by the first factor and measured at all levels of the others."""
    sizes = [choose.one_of([2, 3]) for _ in range(choose.one_of([2, 3]))]
    random, (least, most) = generator(choose), choose.one_of([(2, 2), (4, 4), (2, 4)])
    group = np.repeat(np.arange(sizes[0]), random.integers(least, most + 1, sizes[0]))
    occasions = list(itertools.product(*map(range, sizes[1:])))
    rows = np.array([(s, own, *cell) for s, own in enumerate(group) for cell in occasions])
    rows = random.permutation(rows)[choose.sometimes(5) :]
    data, factors, signal = with_factors(choose, random, rows[:, 1:], sizes)
    data["S"] = [f"s{subject}" for subject in rows[:, 0]]
    signal += random.normal(size=len(group))[rows[:, 0]]
    for name in ("y", "y2"):
        data[name] = 20 + signal + random.normal(size=len(data))
    if choose.sometimes(6):
        data["x"] = random.normal(9, 2, len(data))
    return Design(data, factors)
