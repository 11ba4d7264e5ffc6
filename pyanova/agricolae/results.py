"""What the comparisons and the designs return: R's lists, with a type for each part."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import pandas as pd

from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import data_frame_lines
from pyanova.display.numbers import format_number
from pyanova.display.results import Parts, Result, Tabular, lines_of


def _part_lines(part: object) -> list[str]:
    if part is None:
        return ["NULL"]
    if isinstance(part, pd.DataFrame):
        return data_frame_lines(part)
    return [f"[1] {format_number(part)}"] if isinstance(part, int | float) else lines_of(part)


@dataclass(frozen=True, eq=False, repr=False)
class _PrintedList(Parts, Result):
    def _table(self, name: str) -> pd.DataFrame | None:
        """Return a copy, since scripts add columns to these tables."""
        table: pd.DataFrame | None = self._parts.get(name)
        return None if table is None else table.copy()

    def _lines(self) -> list[str]:
        parts = self._parts.items()
        return [line for name, own in parts for line in (self._title(name), *_part_lines(own), "")]


@dataclass(frozen=True, eq=False, repr=False)
class TreatmentComparison(_PrintedList, Tabular):
    """The result of `LSD_test` and its kin. A part that is ``NULL`` in R is None."""

    @property
    def statistics(self) -> pd.DataFrame:
        """One row, with the error and, if the replication is equal, the critical difference."""
        return cast(pd.DataFrame, self._table("statistics"))

    @property
    def parameters(self) -> pd.DataFrame:
        """One row, with the name of the test and its settings."""
        return cast(pd.DataFrame, self._table("parameters"))

    @property
    def means(self) -> pd.DataFrame:
        """The raw mean, spread and replication of each treatment."""
        return cast(pd.DataFrame, self._table("means"))

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Each pair's difference and p-value, with ``group=False``."""
        return self._table("comparison")

    @property
    def groups(self) -> pd.DataFrame | None:
        """The means from the highest down and their letters, with ``group=True``."""
        return self._table("groups")

    @property
    def duncan(self) -> pd.DataFrame | None:
        """The critical ranges of `duncan_test`, if the replication is equal."""
        return self._table("duncan")

    @property
    def snk(self) -> pd.DataFrame | None:
        """The critical ranges of `SNK_test`, if the replication is equal."""
        return self._table("snk")

    @property
    def regw(self) -> pd.DataFrame | None:
        """The critical ranges of `REGW_test`, if the replication is equal."""
        return self._table("regw")

    def to_frame(self) -> pd.DataFrame:
        """Return the `groups`, or else of the `comparison`."""
        return cast(pd.DataFrame, self.comparison if self.groups is None else self.groups)

    def _lines(self) -> list[str]:
        return [*super()._lines(), 'attr(,"class")', '[1] "group"']


@dataclass(frozen=True, eq=False, repr=False)
class DesignAnalysis(_PrintedList, Tabular):
    """The table of a design, and the df and mean square of each error, to pass to a test."""

    @property
    def ANOVA(self) -> AnovaTable:
        """The table, in which each term is tested against its own error."""
        return cast(AnovaTable, self["ANOVA"])

    @property
    def data(self) -> pd.DataFrame | None:
        """The factors and response of `strip_plot`."""
        return self._table("data")

    @property
    def gl_a(self) -> int:
        """The df of the first error."""
        return int(self["gl.a"])

    @property
    def gl_b(self) -> int:
        """The df of the second error."""
        return int(self["gl.b"])

    @property
    def gl_c(self) -> int | None:
        """The df of the third error, which `sp_plot` lacks."""
        return self._parts.get("gl.c")

    @property
    def Ea(self) -> float:
        """The mean square of the first error."""
        return float(self["Ea"])

    @property
    def Eb(self) -> float:
        """The mean square of the second error."""
        return float(self["Eb"])

    @property
    def Ec(self) -> float | None:
        """The mean square of the third error, which `sp_plot` lacks."""
        return self._parts.get("Ec")

    def to_frame(self) -> pd.DataFrame:
        """Return the `ANOVA` table as a new DataFrame."""
        return self.ANOVA.to_frame()
