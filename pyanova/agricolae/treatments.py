"""A response split by treatments, under the labels and in the order that agricolae gives them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Integers
from pyanova.classical.groups import Grouped
from pyanova.core.calls import name_in_caller
from pyanova.design.data import to_value
from pyanova.design.values import Factor, Matrix, Value, as_factor, as_numbers, is_missing, text
from pyanova.errors import ArgumentError, DataError, LimitError, warn
from pyanova.inputs import paired
from pyanova.moments import variance

_MAX_TREATMENTS = 2000


def rounded_once_mean(values: Floats) -> float:
    """Return the double nearest to the mean, so that means tie just where they do in R."""
    first = math.fsum(values) / len(values)
    return first + math.fsum(np.append(values, np.full(len(values), -first))) / len(values)


@dataclass(frozen=True, eq=False)
class Treatments:
    """Complete `data`, whose name is that of the treatments, and the name of the `response`."""

    data: Grouped
    response: str

    @property
    def levels(self) -> list[str]:
        """The labels of the treatments."""
        return list(self.data.groups.levels)

    @property
    def description(self) -> dict[str, str | int]:
        """The name and the number of the treatments, as every test lists them."""
        return {"name.t": self.data.name, "ntr": len(self.levels)}

    @cached_property
    def sizes(self) -> Integers:
        """The replication of each treatment."""
        return np.bincount(self.data.groups.codes)

    @cached_property
    def means(self) -> Floats:
        """The raw mean of each treatment."""
        return np.array([rounded_once_mean(sample) for sample in self.data.samples])

    @property
    def is_balanced(self) -> bool:
        """Whether all treatments have the same replication."""
        return not np.ptp(self.sizes)

    @property
    def harmonic_size(self) -> float:
        """The harmonic mean of the replications."""
        return float(1 / np.mean(1 / self.sizes))

    def summary(self, **inferred: Floats) -> pd.DataFrame:
        """Return the table of means, with some `inferred` columns after the replication."""
        samples = self.data.samples
        quantiles = np.array([np.quantile(own, [0, 1, 0.25, 0.5, 0.75]) for own in samples])
        columns = {"std": np.sqrt([variance(own) for own in samples]), "r": self.sizes, **inferred}
        columns |= zip(("Min", "Max", "Q25", "Q50", "Q75"), quantiles.T, strict=True)
        table = pd.DataFrame(columns, self.levels)
        table.insert(0, self.response, self.means, allow_duplicates=True)
        return table


def named_vectors(arguments: Mapping[str, object]) -> list[tuple[str, Value]]:
    """Pair vectors row by row, and name each after its Series, its variable or its argument."""
    vectors: list[tuple[str, Value]] = []
    for (argument, given), matched in zip(arguments.items(), paired(arguments), strict=True):
        if isinstance(given, str):
            raise ArgumentError(
                f"{argument} must have a value for each row, as a column of the data does. It "
                f"cannot be a name or a formula, such as {given!r}."
            )
        if isinstance(value := to_value(matched, argument), Matrix):
            raise ArgumentError(f"{argument} must be one column, not a table.")
        own = given.name if isinstance(given, pd.Series) else None
        vectors.append((str(own or name_in_caller(given) or argument), value))
    lengths = dict(zip(arguments, (len(value) for _, value in vectors), strict=True))
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{argument} has {length}" for argument, length in lengths.items())
        raise DataError(f"Each row needs one value of each vector, but {found}.")
    return vectors


def labels_of(value: Value) -> list[str]:
    """Return the text of each element, which for a missing one is "NA"."""
    return ["NA" if label is None else str(label) for label in as_factor(value).labels()]


def _crossed(columns: Sequence[Value]) -> Factor:
    """Return the treatments. Numbers sort as numbers, and all else as text, whatever its levels."""
    if len(columns) == 1 and not isinstance(columns[0], Factor):
        if is_missing(columns[0]).any():
            raise DataError("Some rows have a response but no treatment. Leave them out.")
        return as_factor(columns[0])
    if any(is_missing(column).any() for column in columns):
        warn('As in R, the rows without a treatment count as one called "NA". Leave them out.')
    return text(list(map(":".join, zip(*map(labels_of, columns), strict=True))))


def split_by(response: tuple[str, Value], factors: Sequence[tuple[str, Value]]) -> Treatments:
    """Split a named response by the combinations of some named factors."""
    values = as_numbers(response[1], f"The response {response[0]}")
    if np.isinf(values).any():
        raise DataError("The response has infinite values. Drop them, or set them to missing.")
    known = ~np.isnan(values)
    groups = _crossed([column[known] for _, column in factors])
    if (count := len(groups.levels)) < 2:
        raise DataError(f"A comparison needs at least 2 treatments with a response, not {count}.")
    if count > _MAX_TREATMENTS:
        raise LimitError(f"There are {count:,} treatments; the limit is {_MAX_TREATMENTS:,}.")
    name = ":".join(name for name, _ in factors)
    return Treatments(Grouped(values[known], groups, name), response[0])


def from_vectors(y: object, trt: object) -> Treatments:
    """Split a response by a vector of treatments."""
    response, factor = named_vectors({"y": y, "trt": trt})
    return split_by(response, [factor])
