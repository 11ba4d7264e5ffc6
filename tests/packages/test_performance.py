"""``r2``, ``icc`` and effect sizes: exact arithmetic, refusals and warnings."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_same_table, constructed

import pyanova as pv
from pyanova.performance import icc, r2

NAMES = {
    **vars(pv),
    **vars(pv.performance),
    "d": constructed("unbalanced"),
    "k": constructed("counts_gappy"),
    "s": constructed("subjects_gappy"),
}


def test_icc_of_balanced_groups_is_that_of_the_mean_squares():
    data = constructed("plots_balanced")
    between, within = pv.anova(pv.lm("y ~ block", data))["Mean Sq"]
    expected = (between - within) / (between + (len(data) / 6 - 1) * within)
    for fit in (pv.lmer("y ~ (1 | block)", data), pv.lme("y ~ 1", data, "~ 1 | block")):
        assert icc(fit).ICC_adjusted == pytest.approx(expected)
        assert r2(fit).R2_conditional == pytest.approx(expected)


def test_nested_lme_has_the_values_of_lmer():
    data = constructed("plots_gappy").dropna()
    fits = pv.lme("y ~ B", data, "~ 1 | block / A"), pv.lmer("y ~ B + (1 | block / A)", data)
    assert_same_table(*map(r2, fits), 1e-6)
    assert_same_table(*map(icc, fits), 1e-6)


def test_a_singular_fit_has_no_icc():
    fit = pv.lmer("y ~ A * B + (1 | block / A)", constructed("plots_singular"))
    with pytest.warns(pv.PyanovaWarning, match="tolerance=0"):
        assert math.isnan(icc(fit))


def test_gls_without_a_structure_has_the_effect_sizes_of_lm():
    data = constructed("unbalanced")
    for size in (pv.eta_squared, pv.epsilon_squared, pv.cohens_f):
        assert_same_table(size(pv.gls("y ~ A + x", data)), size(pv.lm("y ~ A + x", data)), 1e-7)


@pytest.mark.parametrize(("size", "shift"), [(2, 1.0), (5, -40.0), (30, 0.0), (20_000, 0.1)])
def test_limits_of_d_have_their_coverage(size, shift):
    x = np.sin(np.arange(size))
    d, _, low, high = pv.cohens_d(x + shift, x).to_frame().iloc[0]
    root = math.sqrt(size / 2)
    chances = stats.nct.cdf(d * root, 2 * size - 2, np.array([low, high]) * root)
    np.testing.assert_allclose(chances, [0.975, 0.025], atol=1e-8)


def test_groups_and_pairs_are_matched_by_label():
    x, groups = pd.Series([1.0, 2, 4, 7]), pd.Series(list("aabb"))
    assert_same_table(pv.cohens_d(x, groups[::-1]), pv.cohens_d([1, 2], [4, 7]))
    assert_same_table(pv.cohens_d(x, x[::-1] ** 2, paired=True), pv.cohens_d(x - x**2))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("icc(lm('y ~ A', d))", "random effects"),
        ("r2(aov('y ~ Error(B)', d))", "does not take"),
        ("r2(glm('cbind(yes, n - yes) ~ A', binomial, k))", "0 or 1"),
        ("r2(glmer('cbind(yes, n - yes) ~ (1 | block)', k, binomial('cauchit')))", "cauchit"),
        ("eta_squared(glm('count ~ A', poisson, k))", "need F tests"),
        ("eta_squared(Anova(lmer('y ~ day + (1 | subject)', s)))", "denominator df"),
        ("eta_squared(anova(gls('y ~ A', d), Terms='A'))", "a row for each term"),
        ("cohens_d('y ~ A', data=d)", "exactly 2 groups"),
        ("cohens_d([1, 1], [2, 2])", "constant"),
        ("cohens_d('y', 'C')", "needs data"),
        ("cohens_d(t_test(d.y))", "does not keep"),
    ],
)
def test_refusal(call, words):
    with pytest.raises(pv.PyanovaError, match=words):
        eval(call, NAMES)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("r2(lmer('y ~ day + (day || subject)', s))", "every random slope"),
        ("icc(lmer('y ~ day + (day | subject)', s), by_group=True)", "intercept alone"),
        ("r2(glmer('cbind(yes, n - yes) ~ (1 | block)', k, binomial))", "single trial"),
        ("r2(glmer('clumped ~ x + (1 | block)', k, poisson))", "lack a predictor"),
        ("r2(glm('y ~ A', gaussian, d, weights='w'))", "whatever its weight"),
        ("omega_squared(gls('y ~ A', d), partial=False)", "ignores 'partial'"),
        ("cohens_d(d.y, d.index % 2)", "factor"),
    ],
)
def test_warning(call, words):
    with pytest.warns(pv.PyanovaWarning, match=words):
        eval(call, NAMES)
