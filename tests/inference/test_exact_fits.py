"""Rounding error must not pass for a residual."""

import numpy as np
import pandas as pd
import pytest

import pyanova as pa
from pyanova.sas import proc_glm

TWO_CONSTANT = {"g": list("aaabbbcccc"), "y": [1, 1, 1, 2, 2, 2, 1, 2, 3, 5]}
BASE = np.array([1.0, 2, 4, 7, 3])
PARALLEL = pd.DataFrame({"a": BASE, "b": BASE + 0.1, "c": BASE + 0.2, "g": list("ppqqq")})


@pytest.mark.parametrize(
    "call",
    [
        pa.hccm,
        lambda fit: pa.Anova(fit, white_adjust=True),
        lambda fit: pa.linearHypothesis(fit, "gb", white_adjust="hc1"),
    ],
)
def test_a_singular_robust_covariance_is_refused_as_in_r(call):
    with pytest.raises(pa.ModelError, match="constant group"):
        call(pa.lm("y ~ g", TWO_CONSTANT))


def long(wide):
    return wide.assign(s=list("vwxyz")).melt(["g", "s"], var_name="t", value_name="y")


@pytest.mark.parametrize(
    "call",
    [
        lambda d: pa.anova(pa.lm("cbind(a, b, c) ~ g", d), X="~ 1", test="Spherical"),
        lambda d: pa.summary(
            pa.Anova(pa.lm("cbind(a, b, c) ~ g", d), idata={"t": list("123")}, idesign="~ t"),
            multivariate=False,
        ),
        lambda d: pa.aov("y ~ t + Error(s)", long(d)),
    ],
)
def test_subjects_that_all_change_alike_leave_no_error(call, recwarn):
    call(PARALLEL.assign(b=[1.5, 2.25, 3, 9, 3.5], c=[2, 2.5, 7, 8, 3]))
    assert not any("perfect" in str(own.message) for own in recwarn)
    call(PARALLEL)
    assert any("perfect" in str(own.message) for own in recwarn)


LINE = pd.DataFrame({"x": np.arange(1, 13.0), "g": list("uuuuuuvvvvvv")}).eval("y = 100 + 0.1 * x")


@pytest.mark.parametrize(
    "call",
    [
        lambda d: pa.drop1(pa.lm("y ~ x + g", d), test="F"),
        lambda d: pa.add1(pa.lm("y ~ x", d), "~ . + g", test="F"),
        lambda d: pa.step(pa.lm("y ~ x + g", d), trace=0),
        lambda d: proc_glm("y = x g", d, "g"),
    ],
)
def test_terms_are_not_chosen_or_tested_by_rounding_error(call, recwarn):
    call(LINE.assign(y=LINE["y"] + 1e-6 * np.sin(LINE["x"])))
    assert not any("perfect" in str(own.message) for own in recwarn)
    call(LINE)
    assert any("perfect" in str(own.message) for own in recwarn)


@pytest.mark.parametrize(
    ("y", "g"),
    [
        ([10.1, 10.3, 20.1, 20.3, 30.1, 30.3], "aabbcc"),
        ([0.1, 0.1, 0.3, 0.3, 10.1, 10.1, 10.3, 10.3], "aaaabbbb"),
    ],
)
def test_equal_deviations_everywhere_leave_levene_with_zero_over_zero(y, g):
    with pytest.warns(pa.PyanovaWarning, match="means nothing"):
        assert pa.leveneTest(y, list(g))["F value"].isna().all()
