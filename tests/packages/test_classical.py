"""What the classical tests refuse and warn of, and the inputs that only Python has."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from support import constructed

import pyanova as pv
from crosscheck.oracle.process import RProcess
from crosscheck.scripts.checking import check_script

D = constructed("unbalanced")
X, Y = [1.1, 2.3, 3.2, 4.8, 6.1], [0.4, 2.9, 1.7, 5.5, 9.3]
FIT = pv.lm("y ~ A", D)

REFUSALS = {
    "exactly 2 groups": lambda: pv.t_test("y ~ A", D),
    "essentially constant": lambda: pv.t_test([0, 0, 0]),
    "infinite": lambda: pv.t_test([1, 2, math.inf]),
    "needs the second sample": lambda: pv.t_test(X, paired=True),
    "one size, not 5 and 4": lambda: pv.wilcox_test(X, Y[1:], paired=True),
    "shift the pairs": lambda: pv.t_test("y ~ C", constructed("missing"), paired=True),
    "go with a formula": lambda: pv.t_test(X, Y, subset="x > 1"),
    "no values": lambda: pv.wilcox_test([None, None], Y),
    "Use exact=False": lambda: pv.wilcox_test(np.arange(300), np.arange(300) + 0.5, exact=True),
    "needs two samples": lambda: pv.var_test(X),
    "ratio must be positive": lambda: pv.var_test(X, Y, ratio=0),
    "needs two vectors": lambda: pv.cor_test(X),
    "at least 3 complete pairs": lambda: pv.cor_test([1, 2, None], [2, 1, 3]),
    "Did you mean 'pnorm'": lambda: pv.ks_test(X, "pnrom"),
    "no argument 'mean'": lambda: pv.ks_test(X, Y, mean=1),
    "at least 2 blocks": lambda: pv.friedman_test(np.array([[1, 2, 3], [2, np.nan, 1]])),
    "exactly one of each": lambda: pv.friedman_test("y ~ A | B", D),
    "none negative": lambda: pv.chisq_test([3, -1]),
    "not with a table": lambda: pv.chisq_test([[3, 1], [2, 5]], p=[0.5, 0.5]),
    "needs each of 'a', 'b'": lambda: pv.chisq_test({"a": 9, "b": 20}, p={"a": 0.5, "c": 0.5}),
    "only to a 2 by 2": lambda: pv.fisher_test([[1, 2, 3], [3, 2, 1]], alternative="less"),
    "must be None": lambda: pv.power_t_test(n=5),
    "gives that power": lambda: pv.power_t_test(n=3, delta=0.1, sig_level=None, power=0.8),
    "noncentral beta": lambda: pv.pbeta(0.5, 2, 3, 1),
    "rate or scale": lambda: pv.pgamma(1, 2, rate=2, scale=2),
    "of one length": lambda: pv.pt([1, 2, 3, 4], [3, 5]),
    "one response": lambda: pv.outlierTest(pv.lm("cbind(y, y2) ~ A", D)),
    "nothing for the variance": lambda: pv.ncvTest(pv.lm("y ~ 1", D)),
    "max_lag must be below": lambda: pv.durbinWatsonTest(X, 5),
    "positive values": lambda: pv.powerTransform([0, 1, 2, 5, 9]),
    "has a hyphen": lambda: pv.multcompLetters({"a-1-b": 0.01}),
    "no p-value": lambda: pv.multcompLetters({"a-b": 0.01, "a-c": math.nan}),
}
WARNINGS = {
    "With ties there is no exact": lambda: pv.wilcox_test([1, 2, 2], [2, 5]),
    "With zeros": lambda: pv.wilcox_test([0, 1, 2]),
    "The interval has 0.88": lambda: pv.wilcox_test([1, 2, 3, 5], conf_int=True),
    "All values are tied": lambda: pv.wilcox_test(X, X, paired=True, exact=False, conf_int=True),
    "Pass exact=False": lambda: pv.cor_test([1, 1, 2, 3], [1, 2, 3, 4], method="kendall"),
    "is constant": lambda: pv.cor_test([1, 1, 1], [1, 2, 3]),
    "The sample has ties": lambda: pv.ks_test([1, 1, 2], "pnorm"),
    "smallest expected count is 2": lambda: pv.chisq_test([1, 3]),
    "were rounded": lambda: pv.fisher_test([[1.4, 3], [4, 2]]),
    "so it is rough": lambda: pv.power_t_test(n=40, delta=1, sig_level=None, power=0.8),
    "out of its range": lambda: pv.qnorm(1.5),
    "not whole numbers": lambda: pv.dpois(1.5, 2),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusal(message):
    with pytest.raises(pv.PyanovaError, match=message):
        REFUSALS[message]()


@pytest.mark.parametrize("message", WARNINGS)
def test_warning(message):
    with pytest.warns(pv.PyanovaWarning, match=message):
        WARNINGS[message]()


@pytest.mark.parametrize(
    "test",
    [
        lambda x, y: pv.t_test(x, y, paired=True),
        lambda x, y: pv.wilcox_test(x, y, paired=True, exact=False),
        pv.cor_test,
        lambda x, y: pv.chisq_test(x > 28, y > 22),
    ],
)
def test_pairs_are_matched_by_label(test):
    assert test(D.y, D.y2[::-1]).p_value == test(D.y.to_numpy(), D.y2.to_numpy()).p_value


def test_probabilities_are_matched_by_label():
    found = pv.chisq_test(pd.Series({"a": 10, "b": 30}), p={"b": 0.75, "a": 0.25})
    assert found.expected.to_dict() == {"a": 10, "b": 30}


def test_counts_may_come_from_a_groupby():
    counts = D.groupby(["A", "C"]).size()
    assert pv.chisq_test(counts).p_value == pv.chisq_test(D.A, D.C).p_value


def test_a_distribution_keeps_labels():
    assert pv.pnorm(pd.Series({"a": 0, "b": math.inf})).to_dict() == {"a": 0.5, "b": 1}


def test_a_small_tail_keeps_its_digits():
    # One order of 25 points has no discordant pair, and 24 have one.
    found = pv.cor_test(range(25), [1, 0, *range(2, 25)], "greater", "kendall")
    assert found.p_value == pytest.approx(25 / math.factorial(25), rel=1e-12, abs=0)


@pytest.mark.parametrize("test", [pv.chisq_test, pv.fisher_test])
def test_a_simulated_p_value_is_near_the_exact_one(test):
    # Under both measures, only the 6 tables that are as extreme count, of chance 8 / 720 each.
    exact = 6 * 2**3 / math.factorial(6)
    found = test(2 * np.eye(3), simulate_p_value=True, B=20_000).p_value
    assert found == pytest.approx(exact, abs=4 * math.sqrt(exact / 20_000))


def test_simulated_durbin_watson_p_is_near_the_exact_one():
    # Three residuals about a mean lie on a circle, where the statistic is 1 + 2 sin^2 of the angle.
    found = pv.durbinWatsonTest(
        pv.lm("y ~ 1", {"y": [0, 1, 4]}), reps=20_000, method="normal", alternative="positive"
    )
    exact = 2 / math.pi * math.asin(math.sqrt((found.dw[0] - 1) / 2))
    assert found.p[0] == pytest.approx(exact, abs=0.012)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pv.t_test(X, Y),
        lambda: pv.chisq_test([10, 20]),
        lambda: pv.power_t_test(n=5, delta=1),
        lambda: pv.outlierTest(FIT),
        lambda: pv.ncvTest(FIT),
        lambda: pv.durbinWatsonTest(FIT),
        lambda: pv.summary(pv.powerTransform(FIT)),
        lambda: pv.multcompLetters({"a-b": 0.01}),
    ],
)
def test_a_result_can_be_pickled(make):
    result = make()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.live_r
def test_the_usual_recipe_for_letters_translates(tmp_path):
    script = """library(multcompView); library(dplyr)
    fit <- aov(breaks ~ wool * tension, data = warpbreaks)
    cld <- multcompLetters4(fit, TukeyHSD(fit))
    means <- warpbreaks %>% group_by(tension) %>% summarise(m = mean(breaks)) %>% arrange(desc(m))
    means$cld <- as.data.frame.list(cld$tension)$Letters
    means
    cld$`wool:tension`$Letters
    """
    with RProcess(attach=False) as r:
        verdicts = check_script(script, None, tmp_path, r)
    assert [own.status for own in verdicts if own.line > 1] == ["identical"] * 6
