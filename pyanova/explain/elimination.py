"""Simplifying a model by F tests, and what several tests together risk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova.arguments import as_list, count, probability, public
from pyanova.arrays import Array
from pyanova.design.terms import rewritten
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import Tabular, lines_of, row_names_of
from pyanova.errors import ArgumentError, ModelError
from pyanova.generics import anova, drop1
from pyanova.holding import inner
from pyanova.models.linear.fitting import refit
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.terms.scopes import droppable

_COLUMNS = ["Df", "Sum of Sq", "F value", "Pr(>F)"]


@dataclass(frozen=True, eq=False, repr=False)
class Elimination(Tabular):
    """The final `model`, the `steps` to it, and the `overall` test of all that was dropped."""

    model: LinearModel
    steps: AnovaTable
    overall: AnovaTable

    @property
    def dropped(self) -> list[str]:
        """The terms that were dropped, in order."""
        return list(row_names_of(self.steps))

    def to_frame(self) -> pd.DataFrame:
        """Return the test by which each term was dropped."""
        return self.steps.to_frame()

    def _lines(self) -> list[str]:
        final = f"Final model: {inner(self.model).design.terms.formula}"
        if not self.dropped:
            return ["No term was dropped.", final]
        return [*lines_of(self.steps), "", final, "", *lines_of(self.overall)]


@public
def backward_eliminate(fit: LinearModel, alpha: float = 0.05) -> Elimination:
    """Drop the least significant term that no other contains, until all such have p <= `alpha`.

    >>> from pyanova import datasets, lm
    >>> fit = lm("ratediff ~ factor(gender) * factor(bonedev)", datasets.load("growth"))
    >>> backward_eliminate(fit).dropped
    ['factor(gender):factor(bonedev)', 'factor(gender)']
    """
    level, current = probability("alpha", alpha), single_response_fit(fit, "backward_eliminate")
    if not fit.df_residual:
        raise ModelError("The model has no residual df to test with. Drop its highest interaction.")
    frame = current.frame
    same_rows: dict[str, Array] = {}
    if len(frame.omitted):  # a dropped variable must not bring its missing rows back
        same_rows["subset"] = np.zeros(len(frame.data_index), dtype=bool)
        same_rows["subset"][frame.rows] = True
    steps = {}
    while candidates := droppable(current.design.terms.terms):
        terms, table = current.design.terms, drop1(current.result(), test="F").to_frame()[_COLUMNS]
        p = table["Pr(>F)"].fillna(math.inf)  # a wholly aliased term goes first
        worst = max(candidates, key=lambda term: p[":".join(term)])
        if p[":".join(worst)] <= level:
            break
        steps[":".join(worst)] = table.loc[":".join(worst)].to_numpy()
        kept = [term for term in terms.terms if term != worst]
        given = current.call.arguments.get("contrasts") or {}
        codings = {k: v for k, v in given.items() if any(k in term for term in kept)}
        current = refit(current, rewritten(terms, kept), contrasts=codings or None, **same_rows)
    values = np.reshape(list(steps.values()), (len(steps), len(_COLUMNS)))
    columns = dict(zip(_COLUMNS, values.T, strict=True))
    path = AnovaTable(columns, list(steps), ("Terms dropped, in order",))
    return Elimination(current.result(), path, anova(current.result(), fit))


@public
def kimball_bound(alpha: float | Sequence[float] = 0.05, tests: int | None = None) -> float:
    """Return Kimball's bound, 1 - (1 - a1)(1 - a2)..., on the chance of any false rejection.

    It holds for F tests with independent numerators and one error term, as in a balanced design.
    `alpha` has a level for each test, or is one level for all `tests`, by default three.

    >>> round(kimball_bound(0.05), 3)
    0.143
    """
    levels = [probability("alpha", level) for level in as_list(alpha)]
    if np.ndim(alpha) == 0:
        levels *= 3 if tests is None else count("tests", tests, 1)
    elif tests not in (None, len(levels)):
        raise ArgumentError(f"There are {len(levels)} levels for {tests} tests.")
    return -math.expm1(sum(math.log1p(-level) for level in levels))
