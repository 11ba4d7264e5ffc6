"""``outlierTest``: Bonferroni's test of the largest studentized residuals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import count, flag, number, public
from pyanova.design.data import row_names
from pyanova.display.layout import data_frame_lines
from pyanova.display.numbers import format_number, signif
from pyanova.display.results import Tabular
from pyanova.distributions.classical import t_two_sided
from pyanova.errors import ArgumentError, ModelError
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.linear.model import LinearModel


@dataclass(frozen=True, eq=False, repr=False)
class OutlierTests(Tabular):
    """The rows with `bonf_p` up to the `cutoff`; or, if none is so `signif`, the most extreme."""

    rstudent: pd.Series[float]
    p: pd.Series[float]
    bonf_p: pd.Series[float]
    signif: bool
    cutoff: float

    def to_frame(self) -> pd.DataFrame:
        """Return the residuals and their p-values. A Bonferroni p above 1 is missing."""
        columns = {
            "unadjusted p-value": self.p,
            "Bonferroni p": self.bonf_p.where(self.bonf_p <= 1),
        }
        return pd.DataFrame({"rstudent": self.rstudent, **columns})

    def _lines(self) -> list[str]:
        table = self.to_frame()
        table.iloc[:, 1:] = table.iloc[:, 1:].map(lambda p: signif(p, 5)).to_numpy()
        lines = data_frame_lines(table, row_names(table.index))
        opening = f"No Studentized residuals with Bonferroni p < {format_number(self.cutoff)}"
        return lines if self.signif else [opening, "Largest |rstudent|:", *lines]


@public
def outlierTest(
    model: LinearModel | GlmModel, cutoff: float = 0.05, n_max: float = 10, order: bool = True
) -> OutlierTests:
    """Test each row of a linear or generalized linear model for a shift in its mean.

    At most `n_max` rows are listed, in `order` of their p-values or else as in the data.

    >>> from pyanova import lm
    >>> outlierTest(lm("y ~ 1", {"y": [1, 2, 3, 2, 30]})).rstudent.round(2).to_dict()
    {4: 30.67}
    """
    if not isinstance(model, LinearModel | GlmModel) or np.ndim(generics.coef(model)) > 1:
        raise ArgumentError("outlierTest() takes a fit of one response by lm(), aov() or glm().")
    most = None if n_max == math.inf else count("n_max", n_max, 1)
    scores = generics.rstudent(model).dropna()
    if scores.empty:
        raise ModelError("The test needs at least 2 residual degrees of freedom.")
    is_normal = isinstance(model, GlmModel) and model.theta is None  # car uses t after glm.nb
    df = math.inf if is_normal else model.df_residual - 1
    p = pd.Series(t_two_sided(scores, df), scores.index)
    bonferroni = p * len(p)
    rows = np.argsort(p.to_numpy(), kind="stable") if flag("order", order) else np.arange(len(p))
    rows = rows[bonferroni.to_numpy()[rows] <= number("cutoff", cutoff)]
    listed = rows[:most] if len(rows) else [int(scores.abs().argmax())]
    scores, p, bonferroni = (own.iloc[listed] for own in (scores, p, bonferroni))
    return OutlierTests(scores, p, bonferroni, bool(len(rows)), cutoff)
