"""The values that a variable of a formula can have: numbers, a factor or a matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from pyanova.arrays import Array, Floats, Integers, Mask
from pyanova.design.codings import Coding
from pyanova.design.collation import collation_key
from pyanova.design.times import elapsed, is_time, time_labels
from pyanova.display.numbers import number_label
from pyanova.errors import DataError, quoted, warn

MISSING = -1
_GLANCE = 4096


class _NaLevel(str):
    """A level that stands for the missing values, as ``addNA`` makes. Models call it NA."""

    __slots__ = ()


NA_LEVEL = _NaLevel("NA")
NA_CATEGORY = "<NA>"
"""What that level is called in a Categorical, where no category can be missing."""


def is_na_level(level: str) -> bool:
    """Return whether a level stands for the missing values."""
    return isinstance(level, _NaLevel)


@dataclass(frozen=True, eq=False)
class Factor:
    """Codes into `levels`, with -1 for missing.

    Text and logical vectors are held this way too, and told apart by `kind`.
    """

    codes: Integers
    levels: tuple[str, ...]
    kind: Literal["factor", "ordered", "text", "logical"] = "factor"
    coding: str | Coding | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Array | slice) -> Factor:
        return Factor(self.codes[rows], self.levels, self.kind, self.coding)

    def by_level(self, values: Sequence[float] | Array, missing: float | np.generic) -> Array:
        """Return, for each row, the one of `values` that belongs to its level."""
        return np.append(values, missing)[self.codes]

    def labels(self) -> Array:
        """Return each row's level, or None."""
        return np.array([*self.levels, None], dtype=object)[self.codes]

    def with_levels(self, levels: Sequence[str]) -> Factor:
        """Return the same values under other levels; those not among them become missing."""
        position = {level: code for code, level in enumerate(levels)}
        recoding = np.array([position.get(level, MISSING) for level in self.levels], dtype=np.int32)
        codes = self.by_level(recoding, np.int32(MISSING))
        return Factor(codes, tuple(levels), self.kind)

    def among(self, levels: Sequence[str]) -> Factor:
        """Do as `with_levels`, but take "1e+05" for "100000": a gap turns integers to floats."""
        known = set(levels)
        spelt = {float(k): k for k in levels if re.fullmatch(r"-?(\d+0|\d(\.\d+)?e\+\d+)", k)}
        pairs = zip(self.levels, parse_numbers(self.levels), strict=True)
        labels = [k if k in known else spelt.get(number, k) for k, number in pairs]
        return self.relabelled(labels).with_levels(levels)

    def relabelled(self, labels: Sequence[str]) -> Factor:
        """Rename the levels, merging those that get the same label."""
        renamed = replace(self, levels=tuple(labels))
        distinct = tuple(dict.fromkeys(labels))
        return renamed if len(distinct) == len(labels) else renamed.with_levels(distinct)

    def without_unused_levels(self) -> Factor:
        """Drop the levels that no row has."""
        for codes in (self.codes[:_GLANCE], self.codes):  # the first rows usually settle it
            used = np.bincount(codes.astype(np.intp) + 1, minlength=len(self.levels) + 1)[1:] > 0
            if used.all():
                return self
        return self.with_levels([level for level, u in zip(self.levels, used, strict=True) if u])

    def with_na_level(self, position: int | None = None) -> Factor:
        """Make the missing values a level, by default the last."""
        factor = self.without_na_level()
        if NA_LEVEL in factor.levels:
            raise DataError('NA cannot be a level beside the text "NA". Rename that level.')
        levels = list(factor.levels)
        levels.insert(len(levels) if position is None else position, NA_LEVEL)
        factor = factor.with_levels(levels)
        codes = np.where(factor.codes < 0, levels.index(NA_LEVEL), factor.codes)
        return replace(factor, codes=codes)

    def without_na_level(self) -> Factor:
        """Make the values of the level NA missing again, as R's ``factor`` does."""
        levels = [level for level in self.levels if not is_na_level(level)]
        return self if len(levels) == len(self.levels) else self.with_levels(levels)

    def to_pandas(self) -> pd.Categorical[str]:
        """Return the factor as a Categorical."""
        labels = [NA_CATEGORY if is_na_level(level) else level for level in self.levels]
        categories = pd.Index(labels, dtype=str)
        return pd.Categorical.from_codes(self.codes, categories, ordered=self.kind == "ordered")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Several numeric columns that act as one variable, as ``poly`` and ``cbind`` give."""

    values: Floats
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Array | slice) -> Matrix:
        return Matrix(self.values[rows], self.names)

    def in_order(self, names: Sequence[str], role: str) -> Matrix:
        """Match the columns to some `names`. If either side only counts them, go by position."""
        counted = [str(place + 1) for place in range(len(self.names))]
        if list(self.names) in (list(names), counted) or list(names) == counted:
            return self
        if sorted(self.names) != sorted(set(names)):
            warn(f"{role} had the columns {quoted(names)} in the fit. These go by position.")
            return self
        return Matrix(self.values[:, [self.names.index(name) for name in names]], tuple(names))


Value: TypeAlias = Array | Factor | Matrix
V = TypeVar("V", bound=Value)


def logical(truth: Array, missing: Mask | None = None) -> Factor:
    """Return a logical vector."""
    codes = np.asarray(truth).astype(np.int8)
    if missing is not None:
        codes = np.where(missing, np.int8(MISSING), codes)
    return Factor(codes, ("FALSE", "TRUE"), "logical")


def text(labels: Sequence[str | None] | Array) -> Factor:
    """Return a text vector, with its levels in R's order."""
    codes, distinct = pd.factorize(np.asarray(labels, dtype=object))
    return sorted_text(codes, list(distinct))


def sorted_text(codes: Integers, labels: Sequence[str]) -> Factor:
    """Return the text vector ``labels[codes]``, with its levels in R's order."""
    # Labels that R cannot tell apart, as two spellings of "é", stay in order of appearance.
    levels = sorted(dict.fromkeys(labels), key=lambda label: collation_key(label)[:-1])
    return Factor(codes, tuple(labels), "text").with_levels(levels)


def is_missing(value: Value) -> Mask:
    """Return which rows are missing."""
    if isinstance(value, Factor):
        return value.codes < 0
    if isinstance(value, Matrix):
        return np.asarray(np.isnan(value.values).any(axis=1))
    return np.asarray(pd.isna(value))


def as_written(numbers: Array) -> Array:
    """Widen float32 to the decimals that it was written with, so that 0.1 equals 0.1."""
    if numbers.dtype.kind != "f" or numbers.dtype.itemsize >= 8:
        return numbers
    distinct, place = np.unique(numbers, return_inverse=True)
    return np.array([float(str(number)) for number in distinct])[place]


def as_factor(value: Value) -> Factor:
    """Return a vector as a factor, with numbers in numeric order."""
    if isinstance(value, Matrix):
        raise DataError("A matrix cannot be made a factor.")
    if not isinstance(value, Factor):
        codes, distinct = pd.factorize(as_written(value), sort=True)
        if is_time(value):
            return Factor(codes, ()).relabelled(time_labels(np.asarray(distinct).view(value.dtype)))
        return Factor(codes, ()).relabelled([number_label(x) for x in distinct.tolist()])
    if value.kind in ("text", "logical"):
        return replace(value.without_unused_levels(), kind="factor")
    return value


def as_numbers(value: Value, role: str = "The value") -> Floats:
    """Return numbers or truth values as floats; `role` names the value in an error."""
    if isinstance(value, Matrix):
        return value.values[:, 0] if len(value.names) == 1 else value.values
    if not isinstance(value, Factor):
        return elapsed(value) if is_time(value) else np.asarray(value, dtype=float)
    if value.kind == "logical":
        return value.by_level([float(level == "TRUE") for level in value.levels], np.nan)
    numeric = ~np.isnan(parse_numbers(value.levels))
    kind = "text" if value.kind == "text" else "a factor"
    if numeric.all():
        advice = "Convert it with pandas.to_numeric, or as.numeric(as.character(...))."
    else:
        advice = f"{value.levels[int(np.argmin(numeric))]!r} is not a number."
    if value.kind != "text":
        advice += " For the numbers of a labelled SPSS or Stata column, use read_data(codes=...)."
    raise DataError(f"{role} is {kind}, but must be numeric. {advice}")


def parse_numbers(labels: Sequence[str]) -> Floats:
    """Read labels as numbers, with NaN for those that are none."""
    readable = pd.to_numeric(pd.Series(labels, dtype=object), errors="coerce").notna()
    return np.array([float(x) if ok else np.nan for x, ok in zip(labels, readable, strict=True)])
