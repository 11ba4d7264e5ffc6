"""What ``r2`` and ``icc`` return, and how R prints it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import overload

import pandas as pd

from pyanova.display.layout import pad_alike, text_width
from pyanova.display.results import Listing, Table, Tabular

_CAPTIONS = {
    "R2": "R2",
    "R2_adjusted": "adj. R2",
    "R2_Tjur": "Tjur's R2",
    "R2_Nagelkerke": "Nagelkerke's R2",
    "R2_conditional": "Conditional R2",
    "R2_marginal": "Marginal R2",
}


def _cell(value: float) -> str:
    return "NA" if math.isnan(value) else f"{value:.3f}"


def _captioned(values: Mapping[str, float], indent: int = 2) -> list[str]:
    captions = pad_alike(values, right=True)
    pairs = zip(captions, values.values(), strict=True)
    return [f"{' ' * indent}{caption}: {_cell(value)}" for caption, value in pairs]


class _Indices(Tabular):
    """One row of numbers. As from R's list, each can be had by its position, here from 0."""

    @overload
    def __getitem__(self, name: str) -> pd.Series[float]: ...
    @overload
    def __getitem__(self, name: int) -> float: ...
    def __getitem__(self, name: str | int) -> pd.Series[float] | float:
        if isinstance(name, str):
            return super().__getitem__(name)
        return float(self.to_frame().to_numpy()[0, name])


@dataclass(frozen=True, eq=False, repr=False)
class RSquared(_Indices):
    """The kinds of R squared that suit a model. The others are None."""

    _title: str
    R2: float | None = None
    R2_adjusted: float | None = None
    R2_Tjur: float | None = None
    R2_Nagelkerke: float | None = None
    R2_conditional: float | None = None
    R2_marginal: float | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the kinds that the model has."""
        values = {name: getattr(self, name) for name in _CAPTIONS}
        return pd.DataFrame([{name: own for name, own in values.items() if own is not None}])

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return [f"# R2 for {self._title}"] if self._title else [], ()

    def _lines(self) -> list[str]:
        gap = [] if self.R2_marginal is None else [""]
        return [*self._captions()[0], *gap, *_value_lines(self)]


def _value_lines(result: RSquared, indent: int = 2) -> list[str]:
    row = result.to_frame().iloc[0]
    return _captioned({_CAPTIONS[str(name)]: own for name, own in row.items()}, indent)


@dataclass(frozen=True, eq=False, repr=False)
class RSquaredByResponse(Listing):
    """An `RSquared` for each response, under names such as "Response y"."""

    def _lines(self) -> list[str]:
        lines = ["# R2 for Multivariate Linear Regression", ""]
        for name, own in self._parts.items():
            lines += [f"## {name}", *_value_lines(own, 3), ""]
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class IntraclassCorrelation(_Indices):
    """The groups' share of the variance: without that of the fixed effects, and with it."""

    ICC_adjusted: float
    ICC_unadjusted: float

    @property
    def ICC_conditional(self) -> float:
        """An older name for `ICC_unadjusted`."""
        return self.ICC_unadjusted

    def to_frame(self) -> pd.DataFrame:
        """Return R's one row."""
        names = ("ICC_adjusted", "ICC_conditional", "ICC_unadjusted")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])

    def _lines(self) -> list[str]:
        values = {"Adjusted ICC": self.ICC_adjusted, "Unadjusted ICC": self.ICC_unadjusted}
        return ["# Intraclass Correlation Coefficient", "", *_captioned(values)]


@dataclass(frozen=True, eq=False, repr=False)
class IndexByGroup(Table):
    """An ICC or an R squared for each grouping factor."""

    _title: str = ""

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return [self._title], ()

    def _lines(self) -> list[str]:
        (label, groups), (name, values) = self._columns.items()
        columns = pad_alike([label, *groups]), pad_alike([name, *map(_cell, values)], right=True)
        header, *body = map(" | ".join, zip(*columns, strict=True))
        gap = [""] if name == "R2" else []
        return [self._title, "", header, "-" * text_width(header), *body, *gap]
