"""A name that the last package attached has taken over is never given another's meaning."""

import pytest

import pyanova

DATA = "d <- data.frame(y = 1:4, g = c(1, 1, 2, 2))\n"


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("library(psych); library(Hmisc); describe(d)", "Hmisc's describe() has no translation"),
        ("library(Hmisc); library(psych); describe(d)", "psych.describe(d)"),
        ("pacman::p_load(Hmisc, psych); Hmisc::describe(d)", "Hmisc's describe()"),
        ("library(rstatix); library(coin); kruskal_test(y ~ g, d)", "coin's kruskal_test()"),
        ("library(rstatix); chisq_test(d)", "chisq_test() has no translation"),
        ("library(rstatix); library(effectsize); cohens_d(d$y)", 'print(cohens_d(d["y"]))'),
        ("install.packages('Hmisc'); library(psych); describe(d)", "psych.describe(d)"),
    ],
)
def test_the_last_package_attached_has_the_name(script, expected):
    assert expected in pyanova.translate(DATA + script)
