"""``ncvTest``: the score test of Breusch and Pagan (1979), and of Cook and Weisberg (1983)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova.annotations import FormulaText
from pyanova.arguments import public
from pyanova.arrays import Floats, Integers
from pyanova.core.least_squares import least_squares
from pyanova.design.data import Data
from pyanova.design.encoding import build_design
from pyanova.design.formula import parse_formula
from pyanova.design.frame import build_frame
from pyanova.design.terms import expand
from pyanova.display.numbers import format_number, format_p_values
from pyanova.display.results import Tabular
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import FormulaError, ModelError
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.settings import OPTIONS
from pyanova.syntax.deparse import deparse


@dataclass(frozen=True, eq=False, repr=False)
class VarianceScoreTest(Tabular):
    """A test of whether the error variance changes with the terms of a `formula`."""

    formula: str
    ChiSquare: float
    Df: int
    p: float

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the statistic, its df and the p-value."""
        return pd.DataFrame([{"ChiSquare": self.ChiSquare, "Df": self.Df, "p": self.p}])

    def _lines(self) -> list[str]:
        p = format_p_values([self.p], max(1, OPTIONS["digits"] - 2))[0]
        return [
            "Non-constant Variance Score Test ",
            f"Variance formula: ~ {self.formula.removeprefix('~')} ",
            f"Chisquare = {format_number(self.ChiSquare)}, Df = {self.Df}, p = {p}",
        ]


def _columns_of(fit: LinearFit, var_formula: str) -> tuple[str, Floats, Integers]:
    """Return a formula's text, its columns, and the places among the fit's rows that have them."""
    formula, data = parse_formula(var_formula), Data(fit.call.arguments.get("data"))
    terms, used = expand(formula, data.names), np.arange(len(fit.frame.data_index))[fit.frame.rows]
    if formula.left is not None or not terms.terms or not terms.intercept:
        raise FormulaError('var_formula must have terms and an intercept, as in "~ A + x".')
    frame = build_frame(terms, data, subset=used + 1, na_action="na.omit")
    if not frame.data_index.equals(fit.frame.data_index):
        raise ModelError("The data has changed its rows since the fit. Fit the model again.")
    columns = build_design(frame).matrix(frame.variables, len(frame))
    return deparse(formula.node), columns, np.flatnonzero(~np.isin(used, frame.omitted))


@public
def ncvTest(model: LinearModel, var_formula: FormulaText | None = None) -> VarianceScoreTest:
    """Test whether the error variance changes with the fitted values, or with some other terms.

    >>> from pyanova import lm
    >>> round(ncvTest(lm("y ~ g", {"y": [1, 2, 3, 4, 8, 15], "g": list("aaabbb")})).p, 4)
    0.1044
    """
    fit = single_response_fit(model, "ncvTest")
    if not fit.df_residual:
        raise ModelError("The model has no residual degrees of freedom, so there is no test.")
    fit.check_residuals()
    squares = fit.weighted_residuals[:, 0] ** 2
    relative = squares / squares.mean()
    if var_formula is None:
        text, columns = "~fitted.values", np.column_stack([np.ones(len(squares)), fit.fitted])
    else:
        text, columns, places = _columns_of(fit, var_formula)
        relative = relative[places]
    regression = least_squares(np.column_stack([columns, relative]), columns.shape[1])
    if not (df := regression.rank - 1):
        raise ModelError(f"There is nothing for the variance to change with in {text}.")
    value = float((regression.effects[1:] ** 2).sum()) / 2
    return VarianceScoreTest(text, value, df, float(chi_squared_tail(value, df)))
