"""``linearHypothesis`` of a linear model, as in R's package car."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names, Numbers
from pyanova.arguments import method
from pyanova.arrays import Floats
from pyanova.core.estimates import FactoredCovariance
from pyanova.core.hypotheses import standardized
from pyanova.display.anova_table import AnovaTable
from pyanova.errors import ArgumentError
from pyanova.inputs import numbers_for
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.influence import estimates_for_tests
from pyanova.models.linear.model import LinearModel
from pyanova.models.multivariate.statistics import MultivariateTest
from pyanova.terms.linear_hypothesis import hypothesis_table, stated_rows, wald_of


@method(generics.linearHypothesis, LinearModel)
def _linear_hypothesis(
    model: LinearFit,
    hypothesis_matrix: Names | Numbers,
    rhs: Numbers | None = None,
    test: str | None = None,
    vcov_: object = None,
    white_adjust: bool | str = False,
    singular_ok: bool = False,
    *,
    P: Numbers | None = None,
) -> AnovaTable | MultivariateTest:
    solution = model.solution
    rows, values = stated_rows(model, hypothesis_matrix, rhs, singular_ok)
    if model.responses is not None:
        if vcov_ is not None or white_adjust:
            raise ArgumentError(
                "With several responses the covariance cannot be replaced. "
                "Leave out vcov_ and white_adjust."
            )
        transformation: Floats = np.eye(len(model.responses))
        if P is not None:
            transformation = numbers_for("P", P, model.responses).reshape(len(model.responses), -1)
        departures = rows @ model.kept_coefficients @ transformation - values.reshape(len(rows), -1)
        scores = standardized(FactoredCovariance(solution.factor), rows, departures)
        labelled = pd.DataFrame(transformation, columns=getattr(P, "columns", None))
        return MultivariateTest.of(model, scores, None if P is None else labelled, test)
    if P is not None or values.ndim > 1:
        raise ArgumentError("P, and a matrix as rhs, apply only to several responses.")

    estimates, replaced = estimates_for_tests(model, vcov_, white_adjust)
    wald = wald_of(estimates, rows, values)
    sums = None if replaced else (model.rss, wald * model.variance)
    return hypothesis_table(
        model, (rows, values), wald, test or "F", sums, replaced=replaced, estimates=estimates
    )
