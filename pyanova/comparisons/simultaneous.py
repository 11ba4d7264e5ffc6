"""``summary``, ``confint`` and ``cld`` of the hypotheses that ``glht`` sets up."""

from __future__ import annotations

import string
from dataclasses import dataclass
from typing import Final, Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import as_list, choose, flag, method, probability, public
from pyanova.arrays import Floats
from pyanova.comparisons.general_hypotheses import (
    GeneralHypotheses,
    estimates_of,
    hypothesis_covariance,
    opening_lines,
    paired_levels,
    statements_of,
)
from pyanova.core.f_tests import total
from pyanova.core.hypotheses import independent_rows, standardized
from pyanova.core.letters import fewest_sets, letter_names
from pyanova.display.coefficients import coefficient_lines
from pyanova.display.layout import frame_lines, matrix_lines, vector_lines
from pyanova.display.numbers import EPSILON, format_number, format_numbers, number_label, r_round
from pyanova.display.results import Parts, Tabular, lines_of
from pyanova.distributions.classical import chi_squared_tail, f_tail, t_critical, t_tail
from pyanova.distributions.multivariate_t import MaximumT
from pyanova.distributions.p_values import P_ADJUST_METHODS, p_adjust
from pyanova.errors import ArgumentError, warn
from pyanova.settings import OPTIONS

_SINGLE_STEP: Final = "single-step"
_INTEGRATION_ERROR = 1e-4


@dataclass(frozen=True)
class Procedure:
    """How `summary` or `confint` treats the hypotheses of `glht`."""

    name: str


@public
def adjusted(type: Literal["single-step"] | PAdjustment = _SINGLE_STEP) -> Procedure:
    """Ask for p-values adjusted by the multivariate t ("single-step"), or as by `p_adjust`.

    >>> adjusted("holm").name
    'holm'
    """
    return Procedure(choose("type", type, [_SINGLE_STEP, *P_ADJUST_METHODS]))


@public
def univariate() -> Procedure:
    """Ask for unadjusted p-values or intervals.

    >>> univariate().name
    'univariate'
    """
    return Procedure("univariate")


@public
def Ftest() -> Procedure:
    """Ask for one F test of all the hypotheses.

    >>> Ftest().name
    'F'
    """
    return Procedure("F")


@public
def Chisqtest() -> Procedure:
    """Ask for one chi-squared test of all the hypotheses.

    >>> Chisqtest().name
    'Chisq'
    """
    return Procedure("Chisq")


def _maximum(family: GeneralHypotheses) -> MaximumT:
    covariance = hypothesis_covariance(family).to_numpy()
    return MaximumT(covariance, family.df, two_sided=family.alternative == "two.sided")


@dataclass(frozen=True, eq=False, repr=False)
class SimultaneousTests(Tabular):
    """The tests of a `glht` family. ``test`` has R's components, such as ``test.pvalues``."""

    table: pd.DataFrame
    _family: GeneralHypotheses
    _procedure: str
    _smallest_p: float = EPSILON

    def to_frame(self) -> pd.DataFrame:
        """Return the table of tests."""
        return self.table.copy()

    @property
    def test(self) -> Parts:
        """The columns of the table, under multcomp's names."""
        if self._procedure in ("F", "Chisq"):
            return Parts({"pvalue": float(self.table.iloc[0, -1])})  # type: ignore[arg-type]
        names = ("coefficients", "sigma", "tstat", "pvalues")
        columns = zip(names, self.table, strict=True)
        return Parts({name: self.table[k].rename(None) for name, k in columns})

    def _lines(self) -> list[str]:
        family, names = self._family, list(self.table.columns)
        digits = max(3, OPTIONS["digits"] - 3)
        if self._procedure in ("F", "Chisq"):
            return [*lines_of(family), "Global Test:", *frame_lines(self.table, digits)]
        columns = {name: self.table[name].to_numpy() for name in names}
        table = coefficient_lines(
            statements_of(family),
            columns,
            digits,
            estimates=names[:2],
            statistics=names[2:3],
            p_value=names[3],
            na="NaN",
            eps=self._smallest_p,
        )
        closing = f"Adjusted p values reported -- {self._procedure} method"
        if self._procedure == "univariate":
            closing = "Univariate p values reported"
        title = "Simultaneous Tests for General Linear Hypotheses"
        opening = opening_lines(family, title, with_fit=family.model is not None)
        return [*opening, "Linear Hypotheses:", *table, f"({closing})", ""]


@method(generics.summary, GeneralHypotheses)
def _summary(object: GeneralHypotheses, test: Procedure | None = None) -> SimultaneousTests:
    if not isinstance(test, Procedure | None):
        raise ArgumentError('test must be such as adjusted("holm"), univariate() or Ftest().')
    procedure = _SINGLE_STEP if test is None else test.name
    estimate, df = generics.coef(object), object.df
    if procedure in ("F", "Chisq"):
        table = _global_test(object, (estimate - object.rhs).to_numpy(), procedure)
        return SimultaneousTests(table, object, procedure)
    errors = np.sqrt(np.diagonal(hypothesis_covariance(object)))
    with np.errstate(divide="ignore", invalid="ignore"):  # an exact fit has had its warning
        t = (estimate.to_numpy() - object.rhs) / errors
    evidence = {"two.sided": np.abs(t), "greater": t, "less": -t}[object.alternative]
    p, smallest = t_tail(evidence, df) * (2 if object.alternative == "two.sided" else 1), EPSILON
    if procedure == _SINGLE_STEP and len(t) > 1:
        p, smallest = _maximum(object).tail(evidence), _INTEGRATION_ERROR
    elif procedure in P_ADJUST_METHODS:
        p = p_adjust(p, procedure)
    letter = "z" if np.isinf(df) else "t"
    tails = {"two.sided": f">|{letter}|", "greater": f">{letter}", "less": f"<{letter}"}
    columns = {"Estimate": estimate, "Std. Error": errors, f"{letter} value": t}
    table = pd.DataFrame({**columns, f"Pr({tails[object.alternative]})": p})
    return SimultaneousTests(table, object, procedure, smallest)


def _global_test(family: GeneralHypotheses, departures: Floats, kind: str) -> pd.DataFrame:
    rows = independent_rows(family.linfct.to_numpy())
    covariance, df = estimates_of(family).covariance, len(rows)
    wald = total(standardized(covariance, family.linfct.to_numpy()[rows], departures[rows, None]))
    if kind == "F" and family.model is None:
        warn("As in R, as_glht() gives a chi-squared test. For F, use glht(fit, emm(...)).")
    if kind == "F" and family.model is not None and np.isfinite(family.df):
        p = float(f_tail(wald / df, df, family.df))
        row = {"F": wald / df, "DF1": df, "DF2": family.df, "Pr(>F)": p}
    else:
        row = {"Chisq": wald, "DF": df, "Pr(>Chisq)": float(chi_squared_tail(wald, df))}
    return pd.DataFrame(row, ["1"])


@dataclass(frozen=True, eq=False, repr=False)
class SimultaneousIntervals(Tabular):
    """The intervals `confint` of a `glht` family, and the `quantile` that they use."""

    confint: pd.DataFrame
    quantile: float
    level: float
    _family: GeneralHypotheses
    _adjusted: bool

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates and their limits."""
        return self.confint.copy()

    def _lines(self) -> list[str]:
        digits = max(3, OPTIONS["digits"] - 3)
        cells = format_numbers(self.confint.to_numpy().ravel("F"), digits, nsmall=digits)
        columns = np.reshape(cells, (3, -1)).tolist()
        kind, statements = "family-wise " if self._adjusted else "", statements_of(self._family)
        return [
            *opening_lines(self._family, "Simultaneous Confidence Intervals"),
            f"Quantile = {format_number(r_round(self.quantile, digits))}",
            f"{number_label(100 * self.level)}% {kind}confidence level",
            *(" ", "", "Linear Hypotheses:"),
            *matrix_lines(statements, list(self.confint.columns), columns, right=False),
            "",
        ]


def family_of(result: SimultaneousTests | SimultaneousIntervals) -> GeneralHypotheses:
    """Return the hypotheses that some tests or intervals are about."""
    return result._family  # noqa: SLF001


def procedure_of(tests: SimultaneousTests) -> str:
    """Return the name of the adjustment, or of the global test."""
    return tests._procedure  # noqa: SLF001


@method(generics.confint, GeneralHypotheses)
def _confint(
    object: GeneralHypotheses, parm: None = None, level: float = 0.95, calpha: object = None
) -> SimultaneousIntervals:
    if parm is not None:
        raise ArgumentError("parm does not apply here. Did you mean level=?")
    alpha = 1 - probability("level", level)
    side, together = object.alternative, calpha != univariate()
    if isinstance(calpha, int | float):
        quantile = float(calpha)
    elif together and len(object.rhs) > 1:
        quantile = _maximum(object).critical(alpha)
    else:
        quantile = float(t_critical(alpha / (2 if side == "two.sided" else 1), object.df))
    estimate = generics.coef(object)
    margin = quantile * np.sqrt(np.diagonal(hypothesis_covariance(object)))
    lower = -np.inf if side == "less" else estimate - margin
    upper = np.inf if side == "greater" else estimate + margin
    table = pd.DataFrame({"Estimate": estimate, "lwr": lower, "upr": upper})
    signed = -quantile if side == "greater" else quantile
    return SimultaneousIntervals(table, signed, level, object, together)


@dataclass(frozen=True, eq=False, repr=False)
class LetterDisplay(Tabular):
    """The `Letters` of each level. As in R they are also in ``mcletters.Letters``."""

    Letters: pd.Series[str]
    xname: str = "level"

    @property
    def mcletters(self) -> Parts:
        """The letters, where R keeps them."""
        return Parts({"Letters": self.Letters.copy()})

    def to_frame(self) -> pd.DataFrame:
        """Return the letters, indexed by level."""
        return self.Letters.to_frame("Letters")

    def _lines(self) -> list[str]:
        return vector_lines(list(self.Letters.index), [f'"{letters}"' for letters in self.Letters])


@method(generics.cld, GeneralHypotheses, SimultaneousTests)
def _cld(
    object: GeneralHypotheses | SimultaneousTests,
    level: float = 0.05,
    decreasing: bool = False,
    *,
    Letters: Names = string.ascii_letters,
) -> LetterDisplay:
    tests = object if isinstance(object, SimultaneousTests) else _summary(object)
    levels = paired_levels(family_of(tests))
    if levels is None or "Estimate" not in tests.table:
        raise ArgumentError('Letters need tests of all pairs of one factor, from mcp(A="Tukey").')
    significant = tests.test.pvalues < probability("level", level)
    pairs = np.transpose(np.triu_indices(len(levels), 1))[significant]
    members = fewest_sets(len(levels), pairs.tolist(), backwards=flag("decreasing", decreasing))
    names = np.array(letter_names("".join(as_list(Letters)), members.shape[1]))
    letters = pd.Series(["".join(names[own]) for own in members], list(levels))
    return LetterDisplay(letters, *family_of(tests).focus)
