"""What ``aov_car`` and its kin return, and the table that it gives under any settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from pyanova.afex import settings
from pyanova.afex.analysis import generalized_eta_squared, occasions, uncorrectable
from pyanova.afex.formulas import Roles
from pyanova.afex.preparation import Prepared
from pyanova.afex.settings import Correction, EffectSize, Rounding, option
from pyanova.afex.subjects import Subjects
from pyanova.afex.tables import AfexTable, rounded
from pyanova.annotations import PAdjustment
from pyanova.arguments import as_list, choose, flag
from pyanova.arrays import Array, Floats
from pyanova.design.data import row_names
from pyanova.design.encoding import INTERCEPT
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import data_frame_lines
from pyanova.display.results import Listing, Result, html_of, lines_of
from pyanova.distributions.classical import f_tail
from pyanova.distributions.p_values import p_adjust
from pyanova.errors import quoted, warn
from pyanova.holding import Holder
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.models.strata.fit import StratifiedModel


class TableSettings(NamedTuple):
    """The arguments of ``anova`` and ``nice``, checked."""

    es: tuple[EffectSize, ...]
    observed: tuple[str, ...]
    correction: Correction
    MSE: bool
    intercept: bool
    p_adjust_method: str
    sig_symbols: tuple[str, ...]
    round_ps: Rounding | None


def table_settings(given: Mapping[str, object]) -> TableSettings:
    """Check some settings, and take afex's options for the others."""
    given = {name: value for name, value in given.items() if value is not None}
    correction = option("correction_aov", given.get("correction"))
    adjustment = given.get("p_adjust_method", "none")
    choose("p_adjust_method", adjustment, get_args(PAdjustment))
    return TableSettings(
        settings.effect_sizes(option("es_aov", given.get("es"))),
        tuple(map(str, as_list(given.get("observed")))),
        choose("correction", correction, get_args(Correction)),
        flag("MSE", given.get("MSE", True)),
        flag("intercept", given.get("intercept", False)),
        str(adjustment),
        settings.symbols(given.get("sig_symbols")),
        settings.rounding(option("round_ps", given.get("round_ps"))),
    )


@dataclass(frozen=True, eq=False)
class AfexAnalysis:
    """The fits and `tests` of a design, with the `type` of its squares as the user spelt it."""

    roles: Roles
    data: Prepared
    lm: LinearModel
    aov: AovModel | StratifiedModel | None
    car_table: AnovaTable
    tests: pd.DataFrame
    type: str
    settings: TableSettings

    def table(self, asked: TableSettings) -> AfexTable:
        """Return the tests, corrected for sphericity, with their effect sizes."""
        tests = self.tests
        epsilon, correction = self._epsilons(asked.correction)
        table = tests[["num Df", "den Df"]].mul(epsilon, axis=0)
        if asked.MSE:
            table["MSE"] = tests["Error SS"] / table["den Df"]
        table["F"] = tests["F value"]
        generalized = generalized_eta_squared(tests, asked.observed)
        if "pes" in asked.es:
            table["pes"] = tests["Sum Sq"] / (tests["Sum Sq"] + tests["Error SS"])
        if "ges" in asked.es:
            table["ges"] = generalized
        table = table if asked.intercept else table.drop(index=INTERCEPT, errors="ignore")
        columns: dict[str, Array] = {str(k): own.to_numpy(float) for k, own in table.items()}
        p = f_tail(columns["F"], columns["num Df"], columns["den Df"])
        method: PAdjustment = choose(
            "p_adjust_method", asked.p_adjust_method, get_args(PAdjustment)
        )
        columns["Pr(>F)"] = p_adjust(p, method)
        adjusted = "" if method == "none" else f", {asked.p_adjust_method}-adjusted"
        response = self.data.subjects.response
        heading = f"Anova Table (Type {self.type} tests{adjusted})\n", f"Response: {response}"
        return AfexTable(
            columns,
            list(table.index),
            heading,
            _tested_rows=len(table),
            correction=correction,
            sig_symbols=asked.sig_symbols,
            round_ps=asked.round_ps,
        )

    def _epsilons(self, correction: Correction) -> tuple[Floats, Correction]:
        """Return what multiplies each term's df, and the correction that is to be named."""
        tests, within = self.tests, self.data.subjects.within
        if correction == "none" or all(len(own.levels) == 2 for own in within.values()):
            return np.ones(len(tests)), "none"
        if lacking := uncorrectable(tests, self.car_table):
            warn(
                f"As in R, {quoted(lacking)} is NOT corrected for sphericity, whatever the "
                "footnote says: its error is singular, as with more occasions than subjects."
            )
        epsilon = tests[f"{correction} eps"].where(tests["GG eps"].notna(), 1).to_numpy()
        if correction == "HF" and (epsilon > 1).any():
            warn("A Huynh-Feldt epsilon above 1 was treated as 1.")
        return np.minimum(epsilon, 1), correction


@dataclass(frozen=True, eq=False, repr=False)
class FrameListing(Listing):
    """Parts by name, whose DataFrames print as R's do."""

    def _lines(self) -> list[str]:
        lines = []
        for name, part in self._parts.items():
            is_frame = isinstance(part, pd.DataFrame)
            body = data_frame_lines(part, row_names(part.index)) if is_frame else lines_of(part)
            lines += [self._title(name), *body, ""]
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class AfexData(FrameListing):
    """The scores that were analysed."""

    @classmethod
    def of(cls, subjects: Subjects) -> AfexData:
        """Lay out the scores of some subjects in each way."""
        long, wide = subjects.long(), subjects.wide()
        if subjects.within:
            return cls({"long": long, "wide": wide, "idata": occasions(subjects)})
        return cls({"long": long, "wide": wide.rename(columns={subjects.cell_names[0]: "."})})

    @property
    def long(self) -> pd.DataFrame:
        """A row for each subject and cell."""
        return pd.DataFrame(self["long"])

    @property
    def wide(self) -> pd.DataFrame:
        """A row for each subject."""
        return pd.DataFrame(self["wide"])

    @property
    def idata(self) -> pd.DataFrame | None:
        """The within-subject factors of each column of scores, if there are any."""
        return self._parts.get("idata")


@dataclass(frozen=True, eq=False, repr=False)
class AfexAov(Holder[AfexAnalysis], Result):
    """What `aov_ez`, `aov_car` and `aov_4` return. It prints as `nice` rounds its `anova_table`.

    `anova`, `summary`, `residuals`, `fitted`, `emmeans` and `eta_squared` take it.
    """

    _inner: AfexAnalysis
    anova_table: AfexTable

    @property
    def aov(self) -> AovModel | StratifiedModel | None:
        """The design as a fit of ``aov``, if ``include_aov`` asked for it."""
        return self._inner.aov

    @property
    def Anova(self) -> AnovaTable:
        """The table of car's ``Anova``, which with repeated measures is multivariate."""
        return self._inner.car_table

    @property
    def lm(self) -> LinearModel:
        """The linear model, with a response for each within-subject cell."""
        return self._inner.lm

    @property
    def data(self) -> AfexData:
        """The scores that were analysed, as ``long`` and ``wide`` frames, and their ``idata``."""
        return AfexData.of(self._inner.data.subjects)

    def __tested__(self) -> tuple[AnovaTable, tuple[str, ...]]:
        """Return the table that effect sizes come from, and the factors that were observed."""
        return self.Anova, self._inner.settings.observed

    def _lines(self) -> list[str]:
        return lines_of(rounded(self.anova_table))

    def _repr_html_(self) -> str:
        return html_of(rounded(self.anova_table))
