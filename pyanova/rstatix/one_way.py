"""Tests of all groups at once: Kruskal and Wallis's, Welch's and Friedman's."""

from __future__ import annotations

import pandas as pd

from pyanova.arguments import public
from pyanova.classical import blocks, one_way
from pyanova.classical.groups import formula_frame
from pyanova.design.data import Data
from pyanova.design.formula import parse_formula
from pyanova.design.values import as_factor
from pyanova.display.htest import HypothesisTest
from pyanova.display.numbers import signif
from pyanova.errors import FormulaError, warn
from pyanova.rstatix.frames import Frame, split
from pyanova.rstatix.rounding import rounded
from pyanova.syntax.deparse import deparse_bare
from pyanova.syntax.nodes import Symbol, operands_of


def _response(formula: str) -> str:
    if (left := parse_formula(formula).left) is None:
        raise FormulaError('The formula needs a response, as in "y ~ group".')
    return deparse_bare(left)


def _degrees(test: HypothesisTest) -> list[float]:
    assert test.parameter is not None
    return test.parameter.tolist()


def _opening(rows: pd.DataFrame, formula: str) -> dict[str, object]:
    """Return the response's name, and R's n."""
    if len(formula_frame(formula, rows, None, None)) < len(rows):
        warn("As in R, n counts the rows with missing values too, though the test leaves them out.")
    return {".y.": _response(formula), "n": len(rows)}


@public
def kruskal_test(data: Frame, formula: str) -> pd.DataFrame:
    """Compare groups by the Kruskal-Wallis test.

    >>> kruskal_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(4)
      .y.  n  statistic  df       p          method
    0   y  6     3.8571   1  0.0495  Kruskal-Wallis
    """

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        opening, test = _opening(rows, formula), one_way.kruskal_test(formula, rows)
        found = {"statistic": test.statistic.iloc[0], "df": int(_degrees(test)[0])}
        ending = {"p": signif(test.p_value, 3), "method": "Kruskal-Wallis"}
        return pd.DataFrame([{**opening, **found, **ending}])

    return split(data).each(of_group)


@public
def welch_anova_test(data: Frame, formula: str) -> pd.DataFrame:
    """Compare the means of groups whose variances may differ.

    >>> welch_anova_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(3)
      .y.  n  statistic  DFn    DFd      p       method
    0   y  6       6.35  1.0  2.249  0.114  Welch ANOVA
    """

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        opening, test = _opening(rows, formula), one_way.oneway_test(formula, rows)
        numerator, denominator = _degrees(test)
        found = {"statistic": rounded(test.statistic, 2), "DFn": numerator, "DFd": denominator}
        ending = {"p": rounded([test.p_value]), "method": "Welch ANOVA"}
        return pd.DataFrame({**opening, **found, **ending})

    return split(data).each(of_group)


@public
def friedman_test(data: Frame, formula: str) -> pd.DataFrame:
    """Compare groups by their ranks within subjects, given as ``"y ~ group | subject"``.

    >>> scores = {"y": [1, 2, 3, 2, 3, 5, 1, 4, 3], "g": list("abc") * 3, "id": list("xxxyyyzzz")}
    >>> friedman_test(scores, "y ~ g | id").round(3)
      .y.  n  statistic   df      p         method
    0   y  3      4.667  2.0  0.097  Friedman test
    """
    sides = operands_of(parse_formula(formula).right, "|")
    if not sides or not isinstance(subject := sides[1], Symbol):
        raise FormulaError('The formula must name three columns, as in "y ~ group | subject".')

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        test = blocks.friedman_test(formula, rows, na_action="na.fail")
        subjects = as_factor(Data(rows)[subject.name]).without_unused_levels()
        opening = {".y.": _response(formula), "n": len(subjects.levels)}
        found = {"statistic": test.statistic.iloc[0], "df": _degrees(test)[0], "p": test.p_value}
        return pd.DataFrame([{**opening, **found, "method": "Friedman test"}])

    return split(data).each(of_group)
