"""The tables that ``ezANOVA`` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from pyanova import generics
from pyanova.afex import analysis
from pyanova.afex.results import FrameListing
from pyanova.afex.subjects import Subjects
from pyanova.design.encoding import INTERCEPT
from pyanova.models.linear.fitting import lm
from pyanova.models.linear.model import AovModel
from pyanova.models.strata.fit import StratifiedModel

_SPHERICITY = "Mauchly's Test for Sphericity"
_LEVENE = "Levene's Test for Homogeneity of Variance"
_HEADERS = {
    "num Df": "DFn",
    "den Df": "DFd",
    "Sum Sq": "SSn",
    "Error SS": "SSd",
    "F value": "F",
    "Pr(>F)": "p",
}
_MAUCHLY = {"Test statistic": "W", "p-value": "p"}
_CORRECTIONS = {"GG eps": "GGe", "Pr(>F[GG])": "p[GG]", "HF eps": "HFe", "Pr(>F[HF])": "p[HF]"}


@dataclass(frozen=True, eq=False, repr=False)
class EzAnova(FrameListing):
    """The DataFrames of `ezANOVA` by their names in R, as in ``x["Sphericity Corrections"]``.

    As an attribute, a part that does not apply is None.
    """

    @property
    def ANOVA(self) -> pd.DataFrame:
        """The tests, uncorrected, with generalized eta squared."""
        return pd.DataFrame(self["ANOVA"])

    @property
    def Mauchly_s_Test_for_Sphericity(self) -> pd.DataFrame | None:
        """The test of each within-subject term that has several df."""
        return self._parts.get(_SPHERICITY)

    @property
    def Sphericity_Corrections(self) -> pd.DataFrame | None:
        """The epsilons of those terms, and the p-values that they give."""
        return self._parts.get("Sphericity Corrections")

    @property
    def Levene_s_Test_for_Homogeneity_of_Variance(self) -> pd.DataFrame | None:
        """The test of equal variances, for a design with only between-subject factors."""
        return self._parts.get(_LEVENE)

    @property
    def aov(self) -> AovModel | StratifiedModel | None:
        """The design as a fit of ``aov``, if ``return_aov`` asked for it."""
        return self._parts.get("aov")


def tables_of(tests: pd.DataFrame, *, detailed: bool) -> dict[str, object]:
    """Return the table of tests, and those on sphericity if it can be tested."""
    has_squares = bool(tests["Sum Sq"].notna().any())  # a robust test has none
    headers = {k: v for k, v in _HEADERS.items() if v[:2] != "SS" or (detailed and has_squares)}
    tests = tests.rename_axis("Effect").reset_index()
    table = _shown(tests, {"Effect": "Effect", **headers})
    table = table.assign(ges=tests["ges"]) if "ges" in tests else table
    table = table.sort_values("Effect", key=lambda labels: labels.str.count(":"), kind="stable")
    parts: dict[str, object] = {"ANOVA": table if detailed else table[table["Effect"] != INTERCEPT]}
    if len(corrected := tests.dropna(subset="GG eps")):
        parts[_SPHERICITY] = _shown(corrected, {"Effect": "Effect", **_MAUCHLY})
        parts["Sphericity Corrections"] = _shown(corrected, {"Effect": "Effect", **_CORRECTIONS})
    return parts


def _shown(tests: pd.DataFrame, headers: Mapping[str, str]) -> pd.DataFrame:
    """Return some columns under ez's names, with a column of stars after each of p-values."""
    table = pd.DataFrame(index=tests.index)
    for name, header in headers.items():
        table[header] = own = tests[name]
        if header.startswith("p"):
            table[f"{header}<.05"] = own.lt(0.05).map({True: "*", False: ""}).where(own.notna())
    return table


def levene_table(subjects: Subjects) -> dict[str, object]:
    """Return Levene's test, about the medians, with the sums of squares that ez shows."""
    scores, groups = pd.Series(subjects.scores[:, 0]), subjects.groups
    spreads = (scores - scores.groupby(groups).transform("median")).abs()
    table = generics.anova(lm("spread ~ factor(group)", {"spread": spreads, "group": groups}))
    return {_LEVENE: _shown(analysis.stratum_tests(table.to_frame(), "").reset_index(), _HEADERS)}
