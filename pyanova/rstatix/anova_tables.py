"""The result of `anova_test`, and its table with the sphericity corrections applied."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args, overload

import pandas as pd

from pyanova.arguments import choose, public
from pyanova.display.layout import data_frame_lines
from pyanova.display.results import Tabular, UnknownKeyError
from pyanova.errors import ArgumentError, suggest

Correction: TypeAlias = Literal["auto", "GG", "HF", "none"]

_MAUCHLY, _CORRECTIONS = "Mauchly's Test for Sphericity", "Sphericity Corrections"


class NoColumnError(ArgumentError, AttributeError):
    """A column was asked of an `AnovaTest` that lacks it."""


@dataclass(frozen=True, eq=False, repr=False)
class AnovaTest(Tabular):
    """The table `ANOVA` of some `type`, and two on sphericity if a within-subject term needs them.

    A table or a column can be taken by R's name: ``x["Sphericity Corrections"]``, ``x["p<.05"]``.
    """

    type: str
    ANOVA: pd.DataFrame
    Mauchly_s_Test_for_Sphericity: pd.DataFrame | None = None
    Sphericity_Corrections: pd.DataFrame | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return the table ANOVA, without corrections. `get_anova_table` applies those."""
        return self.ANOVA.copy()

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return the parts of R's list, or nothing where R has a single table."""
        mauchly, corrections = self.Mauchly_s_Test_for_Sphericity, self.Sphericity_Corrections
        if mauchly is None or corrections is None:
            return {}
        return {"ANOVA": self.ANOVA, _MAUCHLY: mauchly, _CORRECTIONS: corrections}

    def __getitem__(self, name: str | int) -> pd.Series | pd.DataFrame:  # type: ignore[override]
        columns = {str(title): column for title, column in self.ANOVA.items()}
        parts: Mapping[str, pd.Series | pd.DataFrame] = self._tables() or columns
        if isinstance(name, int):
            return list(parts.values())[name].copy()
        if name not in parts:
            raise UnknownKeyError(f"There is no part {name!r}. {suggest(name, parts)}")
        return parts[name].copy()

    def _column(self, name: str) -> pd.Series:
        if self._tables():
            raise NoColumnError("This ANOVA has several tables. Call get_anova_table() first.")
        if name not in self.ANOVA:
            raise NoColumnError(f"There is no column {name!r}. {suggest(name, self.ANOVA)}")
        return self.ANOVA[name].copy()

    @property
    def Effect(self) -> pd.Series[str]:
        """The terms."""
        return self._column("Effect")

    @property
    def DFn(self) -> pd.Series[float]:
        """The terms' degrees of freedom."""
        return self._column("DFn")

    @property
    def DFd(self) -> pd.Series[float]:
        """The degrees of freedom of their errors."""
        return self._column("DFd")

    @property
    def SSn(self) -> pd.Series[float]:
        """The terms' sums of squares, in a detailed table."""
        return self._column("SSn")

    @property
    def SSd(self) -> pd.Series[float]:
        """The sums of squares of their errors, in a detailed table."""
        return self._column("SSd")

    @property
    def F(self) -> pd.Series[float]:
        """The F ratios."""
        return self._column("F")

    @property
    def p(self) -> pd.Series[float]:
        """The p-values."""
        return self._column("p")

    @property
    def p_adj(self) -> pd.Series[float]:
        """The p-values of `adjust_pvalue`."""
        return self._column("p.adj")

    @property
    def ges(self) -> pd.Series[float]:
        """Generalized eta squared."""
        return self._column("ges")

    @property
    def pes(self) -> pd.Series[float]:
        """Partial eta squared, if that was asked for."""
        return self._column("pes")

    def _lines(self) -> list[str]:
        lines = [f"ANOVA Table (type {self.type} tests)", ""]
        if not (tables := self._tables()):
            return [*lines, *_table_lines(self.ANOVA)]
        for name, table in tables.items():
            lines += [f"$`{name}`" if " " in name else f"${name}", *_table_lines(table), ""]
        return lines


def _table_lines(table: pd.DataFrame) -> list[str]:
    return data_frame_lines(table, [str(row + 1) for row in range(len(table))])


def _corrected(x: AnovaTest, correction: str) -> pd.DataFrame:
    table, mauchly, corrections = (
        x.to_frame(),
        x.Mauchly_s_Test_for_Sphericity,
        x.Sphericity_Corrections,
    )
    if mauchly is None or corrections is None or correction == "none":
        return table
    if correction == "auto":
        correction, corrections = "GG", corrections.loc[mauchly["p"] <= 0.05]
    for _, row in corrections.iterrows():
        numbers = [*map(float, row[f"DF[{correction}]"].split(",")), row[f"p[{correction}]"]]
        place = table["Effect"] == row["Effect"]
        table.loc[place, ["DFn", "DFd", "p"]] = numbers
        table.loc[place, "p<.05"] = row[f"p[{correction}]<.05"]
    return table


@overload
def get_anova_table(x: AnovaTest, correction: Correction = "auto") -> AnovaTest: ...
@overload
def get_anova_table(x: pd.DataFrame, correction: Correction = "auto") -> pd.DataFrame: ...
@public
def get_anova_table(
    x: AnovaTest | pd.DataFrame, correction: Correction = "auto"
) -> AnovaTest | pd.DataFrame:
    """Return the one table of `anova_test`, with the df and p-values of a sphericity correction.

    "auto" is Greenhouse and Geisser's, for the terms whose Mauchly test has p of at most 0.05.

    >>> from pyanova.rstatix import anova_test
    >>> y = [1, 2, 3, 2, 3, 7, 1, 4, 3, 2, 2, 5]
    >>> d = {"y": y, "t": list("abc") * 4, "id": list("wwwxxxyyyzzz")}
    >>> get_anova_table(anova_test(d, dv="y", wid="id", within="t"), "GG")
    ANOVA Table (type III tests)
    <BLANKLINE>
      Effect  DFn  DFd     F     p p<.05   ges
    1      t 1.29 3.88 6.412 0.064       0.552
    """
    chosen = choose("correction", correction, get_args(Correction))
    if isinstance(x, AnovaTest):
        return AnovaTest(x.type, _corrected(x, chosen))
    if not isinstance(x, pd.DataFrame):
        raise ArgumentError("get_anova_table() takes the result of anova_test().")
    if "anova" not in x.columns or not all(isinstance(own, AnovaTest) for own in x["anova"]):
        return x.copy()
    tables = [_corrected(own, chosen) for own in x["anova"]]
    keys = x.drop(columns="anova").reset_index(drop=True)
    repeated = keys.loc[keys.index.repeat(list(map(len, tables)))].reset_index(drop=True)
    return pd.concat([repeated, pd.concat(tables, ignore_index=True)], axis=1)
