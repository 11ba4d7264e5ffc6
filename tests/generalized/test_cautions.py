"""What is said of counts and proportions: the cause, the cell, and nothing where all is well."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import constructed

import pyanova as pv

D, ZEROS = constructed("counts_balanced"), constructed("counts_zero_cell")
CELL = "always 0 where A = low, B = wet, so some coefficients are infinite"


def said(code, **names):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eval(code, vars(pv) | {"d": D, "zeros": ZEROS, "np": np}, names)
    return [str(own.message) for own in caught]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("glm('count ~ A * B', poisson, zeros)", CELL),
        ("glm('alive ~ A * B + x', binomial, zeros)", CELL),
        ("glm('cbind(n - yes, yes) ~ A * B', binomial, zeros)", "always 1 where A = low, B = wet"),
        ("glm_nb('clumped ~ A * B', zeros)", CELL),
        ("glmer('count ~ A * B + (1 | block)', zeros, poisson)", CELL),
        (
            "glm('y ~ g', binomial('cauchit'), {'y': [0, 1, 0, 0], 'g': gl(2, 2, ordered=True)})",
            "always 0 where g = 2",
        ),
        ("glm('x > 2 ~ x', binomial, d)", "predict some responses perfectly"),
        ("glmer('block > \"b4\" ~ (1 | block)', d, binomial)", "all but decide each response"),
        ("glm('amount ~ A', poisson, d)", "non-integer counts, such as"),
        ("glmer('amount ~ A + (1 | block)', d, negative_binomial(2))", "non-integer counts"),
        ("glm('yes / n ~ A', binomial, d)", "Give the numbers of trials as weights"),
        ("glm('A ~ x', binomial, d)", "a success at every level but 'ctrl'"),
        ("glm('B ~ x', binomial, d)", "'dry' counts as failure and 'wet' as success"),
        ("glmer('amount * 99 ~ A + (1 | block)', d, gaussian('inverse'))", "the units of the"),
        ("glm('clumped ~ A', poisson, d)", "over-dispersed: Pearson's chi-squared is"),
        ("glmer('clumped ~ A + (1 | block)', d, poisson)", "a level for each row, or glmer_nb"),
        ("glm('count ~ x', quasipoisson, d, maxit=2)", "did not converge in 2 steps"),
        ("glm_nb('w ~ A', d)", "theta is infinite"),
        ("glmer_nb('w ~ A + (1 | block)', d)", "theta is infinite"),
        ("glm('count ~ A * B', quasipoisson, d[:6])", "fits every row exactly"),
        ("glm('count ~ A * B', poisson('sqrt'), zeros)", "at the edge of what is possible"),
        ("glmer('alive ~ x + (1 | block)', d, binomial)", r"variance of \(1 \| block\) is 0"),
        ("glmer('count ~ (1 | block) + (1 | b)', d.assign(b=d.block), poisson)", "not determine"),
        ("glmer('amount ~ A + (1 | block)', d)", "this is lme4's lmer"),
        ("emmeans(glm('count ~ A + offset(log(area))', quasipoisson, d), 'A')", "offset=0"),
        (
            "confint(glm('count ~ A', poisson, d.assign(count=d.w * (d.A != 'low'))))",
            "'Alow' never",
        ),
        (
            "anova(glm('count ~ A', poisson, d), glm('count ~ x', Gamma, d.assign(count=d.n)))",
            "AIC",
        ),
    ],
)
def test_the_cause_is_named(code, words):
    assert pd.Series(said(code), dtype=str).str.contains(words).any()


@pytest.mark.parametrize(
    "code",
    [
        "glm('cbind(yes, n - yes) ~ A * B', binomial, d[:6])",  # saturated, which is not separation
        "glm('alive ~ A + x', binomial, d)",
        "glm('count ~ A + B', quasipoisson, zeros)",  # no term has the cell
        "glm('y ~ x', poisson, {'x': np.arange(20), 'y': np.round(np.exp(np.arange(20) - 12))})",
        "glm_nb('clumped ~ A * B', d)",
        "glmer('cbind(yes, n - yes) ~ A * B + x + (1 | block / A)', d, binomial)",
        "glmer('amount ~ A + (1 | block)', d, Gamma('log'))",
    ],
)
def test_a_sound_fit_gets_no_message(code):
    assert said(code) == []


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("glm('yes ~ A', binomial, d)", r"between 0 and 1; for counts, write cbind\(yes, no\)"),
        ("glm('count - 3 ~ A', poisson, d)", "must not be negative. See row"),
        ("glm('alive ~ A', Gamma, d)", "must be positive"),
        ("glm('cbind(yes, n) ~ A', poisson, d)", "Only a binomial"),
        ("glm('count ~ A', 'poison', d)", "'poisson'"),
        ("glm('count ~ A', d)", "family"),
        ("glm('count ~ A', poisson('exp'), d)", "link must be one of"),
        ("glm('count ~ A + (1 | block)', poisson, d)", "glmer"),
        ("glm('count ~ A', poisson, d, start=[1])", "start needs 3 numbers"),
        ("glm('alive ~ A', gaussian('log'), d)", "Give start="),
        ("glm_nb('y ~ 1', {'y': [0, 0, 0]})", "all 0"),
        ("glmer('count ~ A', d, poisson)", r"Use glm\(\)"),
        ("glmer('count ~ (1 | block)', poisson, d)", "family"),
        ("glmer('count ~ (1 | block)', d, quasipoisson)", "no likelihood"),
        ("glmer('count ~ (x | block)', d, poisson, nAGQ=5)", "one random effect"),
        ("glmer('count ~ (1 | block)', d, poisson, nAGQ=500)", "the limit is 100"),
        ("glmer('count ~ (x | n)', d[:20], poisson)", "glmerControl"),
        ("glmer('count ~ (1 | block)', d.assign(count=2), poisson)", "same in every row"),
        ("Anova(glmer('count ~ A + (1 | block)', d, poisson), test_statistic='F')", "Chisq"),
        ("confint(glmer('amount ~ (1 | block)', d, Gamma('log')))", "Wald"),
        ("confint(glmer('count ~ A * B + (1 | block)', zeros, poisson))", "A = low, B = wet"),
        ("ranova(glmer('count ~ (1 | block)', d, poisson))", r"needs a fit from lmer\(\)"),
    ],
)
def test_a_refusal_names_the_cure(code, words):
    with pytest.raises(pv.PyanovaError, match=words):
        said(code)


def test_an_open_interval_under_the_inverse_link_may_be_open_both_ways():
    # With a's mean at 0, from above or below, `gb` is at either infinity. The sum of squares
    # then rises by 2.6^2 / 3, which is 2.25 times the mean square: short of 1.96^2.
    near_zero = {"g": list("aaabbb"), "y": [0.1, 0.5, 2, 9, 10, 11]}
    (inverse,) = said("confint(glm('y ~ g', gaussian('inverse'), d), 'gb')", d=near_zero)
    (log,) = said("confint(glm('y ~ g', gaussian('log'), d), 'gb')", d=near_zero)
    assert "a limit is infinite" in inverse
    assert "beyond the other limit" in inverse
    assert "a limit is infinite" in log
    assert "beyond the other limit" not in log
