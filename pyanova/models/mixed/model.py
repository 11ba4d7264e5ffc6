"""What `lmer` returns, and the lines that a fit and its summary both print."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from pyanova.core.calls import ModelCall
from pyanova.display.layout import vector_lines
from pyanova.display.numbers import format_number, format_numbers, r_round
from pyanova.display.results import Result
from pyanova.holding import Holder
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.control import LmerControl
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.groups import group_counts
from pyanova.models.mixed.variances import LmerVariances
from pyanova.settings import OPTIONS
from pyanova.syntax.deparse import deparse_lines

OPTIMIZER = "Newton"
Fit_co = TypeVar("Fit_co", bound=MixedFit, covariant=True)


def printed_digits() -> int:
    """Return the digits with which lme4 prints."""
    return max(3, OPTIONS["digits"] - 3)


def title_of(fit: MixedFit) -> str:
    """Return the words that say how the model was fitted."""
    return f"Linear mixed model fit by {'REML' if fit.restricted else 'maximum likelihood '}"


def filled(pieces: list[str], separator: str) -> list[str]:
    """Join pieces of text, and start a line where one would not fit, as R's ``cat`` fills."""
    lines = [pieces[0]]
    for piece in pieces[1:]:
        lines[-1] += separator
        if len(lines[-1]) + len(piece) + len(separator) > OPTIONS["width"]:
            lines.append("")
        lines[-1] += piece
    return lines


def call_lines(fit: MixedFit, *, control: bool) -> list[str]:
    """Return the lines on the formula and the data."""
    written = dict(fit.call.written)
    if not fit.has_tests:
        written["formula"] = fit.formula.node
    order = ("formula", "data", "weights", "offset", *(["control"] if control else []), "subset")
    return [
        line
        for key in order
        if key in written
        for line in filled([f"{key.title():>7}:", *deparse_lines(written[key])], " ")
    ]


def criteria_of(fit: MixedFit, log_likelihood: float) -> pd.Series[float]:
    """Return the REML criterion, or the table that stands for it after ML."""
    deviance, count, rows = -2 * log_likelihood, fit.parameter_count, len(fit.frame)
    if fit.restricted:
        return pd.Series({"REML": deviance})
    criteria = {"AIC": deviance + 2 * count, "BIC": deviance + count * math.log(rows)}
    return pd.Series(
        {**criteria, "logLik": log_likelihood, "-2*log(L)": deviance, "df.resid": rows - count}
    )


def criteria_lines(criteria: pd.Series[float], decimals: int) -> list[str]:
    """Return the lines on the criteria."""
    rounded = [r_round(value, decimals) for value in criteria]
    if len(criteria) == 1:
        return [f"REML criterion at convergence: {format_number(rounded[0])}"]
    cells = [*format_numbers(rounded)[:-1], str(int(rounded[-1]))]
    return vector_lines(list(criteria.index), cells)


def groups_lines(fit: MixedFit) -> list[str]:
    """Return the line on the numbers of rows and groups."""
    groups = "; ".join(f"{name}, {count}" for name, count in group_counts(fit.terms).items())
    return filled([f"Number of obs: {len(fit.frame)}, groups: ", groups], " ")


def fit_warning_lines(fit: MixedFit) -> list[str]:
    """Return the lines on aliased columns, if there are any."""
    if not (count := len(fit.plain.aliased)):
        return []
    what = "1 column / coefficient" if count == 1 else f"{count} columns / coefficients"
    return ["fit warnings:", f"fixed-effect model matrix is rank deficient so dropping {what}"]


def convergence_of(fit: MixedFit, optimizer: str) -> tuple[str, list[str]]:
    """Return the line on how the search ended, and what there is to warn of."""
    remarks = [] if fit.converged else ["Model failed to converge"]
    is_heeded = (
        fit.call.arguments.get("control", LmerControl()).action("check_conv_singular") != "ignore"
    )
    if is_heeded and fit.singularities():
        remarks.append("boundary (singular) fit: see help('isSingular')")
    code = "0 (OK)" if fit.converged else "1 (not converged)"
    return f"optimizer ({optimizer}) convergence code: {code}", remarks


@dataclass(frozen=True, eq=False, repr=False)
class MixedModel(Holder[Fit_co], Result):
    """A fit from `lmer` or `glmer`. Read it with `fixef`, `ranef`, `VarCorr` and `summary`."""

    _inner: Fit_co
    _fixef: pd.Series[float]
    _VarCorr: LmerVariances
    _logLik: float
    _optimizer: str = OPTIMIZER

    @property
    def call(self) -> ModelCall:
        """The call that made the fit."""
        return self._inner.call

    def _title_lines(self) -> list[str]:
        fit = self._inner
        return [f"{title_of(fit)} ['{'lmerModLmerTest' if fit.has_tests else 'lmerMod'}']"]

    def _lines(self) -> list[str]:
        fit, digits = self._inner, printed_digits()
        cells = format_numbers(self._fixef, digits)
        fixed = ["Fixed Effects:", *vector_lines(list(self._fixef.index), cells, gap=2)]
        ending, remarks = convergence_of(fit, self._optimizer)
        return [
            *self._title_lines(),
            *call_lines(fit, control=False),
            *criteria_lines(criteria_of(fit, self._logLik), digits),
            "Random effects:",
            repr(self._VarCorr.format(digits)),
            *groups_lines(fit),
            *(fixed if cells else ["No fixed effect coefficients"]),
            *fit_warning_lines(fit),
            *(
                [f"{ending} ; 0 optimizer warnings; {len(remarks)} lme4 warnings "]
                if remarks
                else []
            ),
        ]


@dataclass(frozen=True, eq=False, repr=False)
class LmerModel(MixedModel[LmerFit]):
    """A linear mixed model as R's lme4 gives it."""


@dataclass(frozen=True, eq=False, repr=False)
class LmerTestModel(LmerModel):
    """What `lmer` returns: a fit whose tables have lmerTest's df and p-values."""
