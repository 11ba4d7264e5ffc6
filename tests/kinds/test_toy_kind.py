"""A kind of model defined outside the package gets every test and LS-mean.

Expected values are R's, for f <- lm(y ~ A * B + x, unbalanced) and V <- hccm(f, "hc3").
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyanova as pa
from pyanova.core.estimates import DenseCovariance, Estimates
from pyanova.core.fit import Fit
from pyanova.design.data import Data
from pyanova.design.encoding import Design, build_design
from pyanova.design.formula import parse_formula
from pyanova.design.frame import ModelFrame, build_frame
from pyanova.design.terms import expand


@dataclass(frozen=True, eq=False)
class Sandwich(Fit):
    """Least squares with the HC3 covariance."""

    frame: ModelFrame
    design: Design
    estimates: Estimates


def sandwich(formula, data):
    frame = build_frame(expand(parse_formula(formula)), Data(data))
    design = build_design(frame)
    x, y = design.matrix(frame.variables, len(frame)), frame.response
    solver = np.linalg.pinv(x)
    half = solver * (y - x @ solver @ y) / (1 - np.diag(x @ solver))
    rows, width = x.shape
    covariance = DenseCovariance(half @ half.T)
    estimates = Estimates(
        design.column_names, np.arange(width), solver @ y, covariance, rows - width
    )
    return Sandwich(frame, design, estimates)


@pytest.fixture(scope="module")
def fit():
    path = Path(__file__).parents[2] / "fixtures" / "data" / "unbalanced.csv"
    return sandwich("y ~ A * B + x", pd.read_csv(path))


def test_coef_and_vcov():
    # The HC3 variance of a mean is its sum of squares over (n - 1)^2: here 2 / 4 and 8 / 4.
    fit = sandwich("y ~ g", {"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")})
    names = ["(Intercept)", "gb"]
    pd.testing.assert_series_equal(pa.coef(fit), pd.Series([2.0, 4.0], names))
    expected = pd.DataFrame([[0.5, -0.5], [-0.5, 2.5]], names, names)
    pd.testing.assert_frame_equal(pa.vcov(fit), expected)


def test_coef_and_vcov_show_aliased_coefficients_as_missing(fit):
    covariance = DenseCovariance(np.diag([3.0, 4.0]))
    estimates = Estimates(("a", "b", "c"), np.array([0, 2]), np.array([1.0, 2.0]), covariance, 5)
    aliased = replace(fit, estimates=estimates)
    assert_allclose(pa.coef(aliased), [1, np.nan, 2])
    assert_allclose(pa.vcov(aliased), [[3, np.nan, 0], [np.nan] * 3, [0, np.nan, 4]])


@pytest.mark.parametrize("generic", [pa.coef, pa.vcov])
def test_coef_and_vcov_refuse_what_is_not_a_fit(generic):
    with pytest.raises(pa.ArgumentError, match="does not take a list"):
        generic([1, 2])


def test_anova(fit):
    # Anova(f, vcov. = V)
    expected = [28.364011944, 12.421503763, 2.195169634, 1.473918635, np.nan]
    assert_allclose(pa.Anova(fit, test_statistic="F")["F"], expected)


def test_linear_hypothesis(fit):
    # linearHypothesis(f, "x = 1", vcov. = V)
    assert_allclose(pa.linearHypothesis(fit, "x = 1", test="F")["F"], [np.nan, 30.50842305])


def test_emmeans(fit):
    # emmeans(f, "A", vcov. = V)
    means = pa.emmeans(fit, "A")
    assert_allclose(means["emmean"], [25.1406417, 30.2697357, 28.4616747])
    assert_allclose(means["SE"], [0.43087497, 0.551488238, 0.522640213])
    assert_allclose(means["df"], 72)


def test_joint_tests(fit):
    # joint_tests(f, vcov. = V)
    assert_allclose(pa.joint_tests(fit)["F.ratio"], [26.654, 11.275, 2.195, 1.474], atol=5e-4)


def test_glht():
    # The HC3 variance of a mean is its sum of squares over (n - 1)^2: here 2 / 4 and 8 / 4.
    fit = sandwich("y ~ g", {"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")})
    table = pa.summary(pa.glht(fit, pa.mcp(g="Tukey"))).to_frame()
    assert_allclose(table[["Estimate", "Std. Error"]], [[4, np.sqrt(2.5)]])


def test_a_rule_for_df_may_give_one_number(fit):
    with_rule = replace(fit, estimates=replace(fit.estimates, df=lambda rows: 7.0))
    assert set(pa.emmeans(with_rule, "A")["df"]) == set(pa.joint_tests(with_rule)["df2"]) == {7}


def test_aliased_coefficients_need_a_null_space(fit):
    careless = replace(fit, estimates=replace(fit.estimates, kept=fit.estimates.kept[:-1]))
    with pytest.raises(pa.ModelError, match="null_space_of_matrix"):
        pa.emmeans(careless, "A")
