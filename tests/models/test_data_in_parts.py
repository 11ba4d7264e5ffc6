import numpy as np
import pytest
from support import assert_same_table, constructed

import pyanova as pv

DATA = constructed("unbalanced")


@pytest.fixture
def parts(tmp_path):
    for start in (0, 40, 80):
        DATA[start : start + 40].to_parquet(tmp_path / f"{start:02}.parquet", index=False)
    return tmp_path


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        ("y ~ A", {"offset": "x"}, "must be expressions"),
        ("y ~ A", {"weights": DATA["w"]}, "must be expressions"),
        ("~ A", {}, "needs a response"),
        ("y ~ A + Error(B)", {}, "no Error"),
        ("y ~ A", {"subset": "w"}, "must be a condition"),
        ("y ~ A", {"subset": "TRUE"}, "must be a condition"),
        ("y ~ x", {"subset": "x < 0"}, "no rows left"),
        ("y ~ x", {"weights": "0 * w"}, "no rows left"),
    ],
)
def test_what_parts_cannot_give_is_refused(parts, formula, more, message):
    with pytest.raises(pv.PyanovaError, match=message):
        pv.aov(formula, parts, **more)


@pytest.mark.parametrize("more", [{"cov_reduce": False}, {"cov_keep": "x"}, {"cov_keep": 900}])
def test_a_grid_of_every_value_needs_the_rows(parts, more):
    with pytest.raises(pv.UnsupportedError, match="every value of x"):
        pv.ref_grid(pv.lm("y ~ x", parts), **more)


def test_a_factor_that_the_formula_removes_is_ignored(parts):
    assert_same_table(pv.anova(pv.lm("y ~ A + B - B", parts)), pv.anova(pv.lm("y ~ A", DATA)))


def test_several_responses_are_summarised_one_by_one(parts):
    table = pv.summary(pv.lm("cbind(y, y2) ~ A + x", parts))["Response y2"]
    assert_same_table(table, pv.summary(pv.lm("y2 ~ A + x", DATA)))


@pytest.mark.parametrize("rule", [np.mean, np.min, np.max])
def test_a_covariate_is_reduced_without_its_rows(parts, rule):
    assert pv.ref_grid(pv.lm("y ~ x", parts), cov_reduce=rule).levels == {
        "x": [pytest.approx(rule(DATA["x"]))]
    }
