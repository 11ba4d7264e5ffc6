"""Asking the arbiter about the numbers on which pyanova and R differ."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

import pyanova
from crosscheck.cases.case import Case
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.origins import is_p_value
from crosscheck.comparison.tolerances import EPSILON, ESTIMATES, P_VALUES
from crosscheck.comparison.verdicts import excerpt
from crosscheck.fuzz.arbiter import ExactFit, f_tail
from crosscheck.fuzz.questions import ARBITRABLE
from crosscheck.pythonside import Interpreter, fresh_options, watching
from pyanova.core.fit import as_fit
from pyanova.migrate import translate_steps

_COEFFICIENT = re.compile(r"^the variable fit, \$coefficients, element (.*)")
_AS_IN_SUMMARY = excerpt("coef(summary(fit))") + r", row \1, column Estimate"


class _ExactModel:
    """A fit's model matrix and response, taken as exact numbers."""

    def __init__(self, fit: pyanova.LinearModel) -> None:
        self.matrix, self._fit = pyanova.model_matrix(fit), fit
        self._terms = [block.term for block in as_fit(fit).design.blocks for _ in block.columns]
        self.whole = self._of(range(len(self._terms)))

    def _of(self, places: Sequence[int]) -> ExactFit:
        columns = self.matrix.to_numpy().T[list(places)].tolist()
        weights = None if self._fit.weights is None else self._fit.weights.tolist()
        y = self._fit.model.iloc[:, 0].tolist()
        return ExactFit(columns, y, weights, aliased=self._aliased(places))

    def _aliased(self, places: Sequence[int]) -> list[int]:
        """Return which of some columns both sides drop. They agree on that, or on no df."""
        coefficients = self._fit.coefficients
        if list(places) != list(range(len(coefficients))) and coefficients.hasnans:
            data = pd.DataFrame(self.matrix.to_numpy()[:, list(places)]).add_prefix("x")
            data["y"] = self._fit.model.iloc[:, 0].to_numpy()
            with watching():
                coefficients = pyanova.lm("y ~ 0 + .", data, weights=self._fit.weights).coefficients
        return np.flatnonzero(coefficients.isna()).tolist()

    def sensitivity(self) -> float:
        """Return the relative change that rounding the data in its last place could cause."""
        kept, y = self.matrix.to_numpy()[:, self.whole.kept], self._fit.model.iloc[:, 0]
        cancellation = math.sqrt((y**2).sum() / (self.whole.residual_ss or 1))
        return EPSILON * float(np.linalg.cond(kept / np.linalg.norm(kept, axis=0)) + cancellation)

    def _test(self, squares: Fraction, df: int) -> dict[str, float]:
        error, error_df = self.whole.residual_ss, self.whole.residual_df
        row = {"Df": df, "Sum Sq": float(squares), "Mean Sq": float(squares / (df or 1))}
        if df and error and error_df:
            f = squares / df / (error / error_df)
            row |= {"F value": float(f), "Pr(>F)": f_tail(f, df, error_df)}
        return row

    def table(self, call: str) -> pd.DataFrame:
        """Return the exact table of one of the calls that can be settled."""
        whole, rows = self.whole, {}
        if call == "coef(summary(fit))":
            for k, estimate in zip(whole.kept, whole.coefficients, strict=True):
                rows[self.matrix.columns[k]] = {"Estimate": float(estimate)}
            for k in whole.kept if whole.residual_df else ():
                value, variance = whole.estimate(np.eye(len(self._terms), dtype=int)[k].tolist())
                p, error = f_tail(value**2 / variance, 1, whole.residual_df), math.sqrt(variance)
                rows[self.matrix.columns[k]] |= {"Std. Error": error}
                rows[self.matrix.columns[k]] |= {"t value": value / error, "Pr(>|t|)": p}
            return pd.DataFrame(rows).T
        for term in dict.fromkeys(self._terms):
            own = [k for k, other in enumerate(self._terms) if other == term]
            before = [k for k, other in enumerate(self._terms) if other != term]
            if call == "Anova(fit)":
                before = [k for k in before if not set(term) <= set(self._terms[k])]
            order = range(len(self._terms)) if call == "anova(fit)" else [*before, *own]
            fit = whole if call == "anova(fit)" else self._of(order)
            gains = [fit.gains[i] for i in fit.kept if order[i] in own]
            rows[":".join(term) or "(Intercept)"] = self._test(sum(gains, Fraction()), len(gains))
        rows["Residuals"] = self._test(whole.residual_ss, whole.residual_df)
        return pd.DataFrame(rows).T


def upheld(case: Case, differences: Sequence[Difference]) -> list[Difference]:
    """Return the differences that the arbiter does not decide for pyanova.

    It does so if our number is within tolerance of the exact one, or nearer to it than R's, or
    within what rounding the data in its last place could cause.
    """
    calls = {excerpt(call): call for call in ARBITRABLE}
    if "fit <- lm(y ~" not in case.code:
        return list(differences)
    places = [_COEFFICIENT.sub(_AS_IN_SUMMARY, difference.where) for difference in differences]
    if any(d.aspect != "number" for d in differences) or any(
        place.split(", row ")[0] not in calls for place in places
    ):
        return list(differences)
    translation = translate_steps("\n".join(case.code.splitlines()[:2]), ["d"])
    with fresh_options(), watching():
        interpreter = Interpreter(case.data)
        interpreter.run("\n".join([*translation.imports, *translation.body]))
        model = _ExactModel(interpreter.variables["fit"])
    tables: dict[str, pd.DataFrame] = {}
    remaining = []
    for difference, place in zip(differences, places, strict=True):
        cell, _, quantity = place.rpartition(", column ")
        call, row = cell.split(", row ", 1)
        table = (
            tables[call] if call in tables else tables.setdefault(call, model.table(calls[call]))
        )
        column = table.get(quantity, pd.Series(dtype=float))
        exact = float(column.get(row, math.nan))
        ours, theirs = (abs(value - exact) for value in (difference.actual, difference.expected))
        relative = (P_VALUES if is_p_value(quantity) else ESTIMATES).relative
        size = abs(exact) if quantity.startswith("Pr(") else column.abs().max()
        steepness = 1 - 2 * math.log(max(exact, 1e-300)) if quantity.startswith("Pr(") else 1
        if not ours <= max(
            relative * abs(exact), theirs, 10 * model.sensitivity() * size * steepness
        ):
            remaining.append(difference)
    return remaining
