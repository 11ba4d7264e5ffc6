"""What the cases cannot show: warnings, refusals, Python's own inputs, and plots."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import constructed

import pyanova as pv
from crosscheck.cases.files import read_cases
from crosscheck.checking import check
from crosscheck.oracle.recordings import RecordedOracle
from pyanova import agricolae
from pyanova.agricolae.letters import runs, spelt
from pyanova.resources import FIXTURES

pytestmark = pytest.mark.filterwarnings("error::pyanova.PyanovaWarning")
EVEN, UNEVEN = constructed("balanced"), constructed("unbalanced")
PROPORTIONAL = pd.concat([EVEN, EVEN[EVEN["C"] == "F"]], ignore_index=True)
Y, GROUPS = [1, 3, 4, 8, 10, 12], list("aabbcc")


@pytest.mark.parametrize(
    ("formula", "data", "trt"),
    [
        ("y ~ A", UNEVEN, "A"),
        ("y ~ A * C", UNEVEN, ["A", "C"]),
        ("y ~ B + A * C", EVEN, "A"),
        ("y ~ B + A + C", EVEN, ["A", "C"]),
        ("y ~ A + C", PROPORTIONAL, "A"),
        ("y ~ A / B", EVEN, "A"),
        ("y ~ B + A * coded", EVEN.assign(coded=(EVEN["C"] == "F") * 1), "coded"),
        ("y ~ A * sex", EVEN.assign(sex=EVEN["C"] == "F"), "sex"),
    ],
)
def test_no_warning_where_raw_means_will_do(formula, data, trt):
    agricolae.LSD_test(pv.aov(formula, data), trt, group=False)


@pytest.mark.parametrize(
    ("formula", "data"),
    [("y ~ A + C", UNEVEN), ("y ~ A * C", PROPORTIONAL), ("y ~ A:C", UNEVEN), ("y ~ x + A", EVEN)],
)
def test_a_warning_where_ls_means_differ(formula, data):
    fit = pv.lm(formula, data)
    with pytest.warns(pv.PyanovaWarning, match=r'not its LS-means.*emmeans\(fit, "~ A"\)'):
        raw = agricolae.HSD_test(fit, "A", group=False).means["y"]
    with warnings.catch_warnings(action="ignore", category=pv.PyanovaNote):
        adjusted = pv.emmeans(fit, "A")["emmean"]
    assert np.ptp(raw.to_numpy() - adjusted.to_numpy()) > 1e-3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: agricolae.LSD_test(pv.lm("y ~ dose", EVEN), "dose"), "make it a factor"),
        (lambda: agricolae.LSD_test(pv.lm("y ~ B + I(flag * 1)", UNEVEN), "I"), "unbalanced in B"),
        (lambda: agricolae.LSD_test(pv.lm("y ~ A", EVEN, weights="w"), "A"), "weights"),
        (lambda: agricolae.LSD_test(Y, [*"aabb", None, None], 3, 1), 'called "NA"'),
        (lambda: agricolae.kruskal([1, 1, 2, 2, 3, 3], GROUPS), "tied within"),
        (lambda: agricolae.sp_plot(*(UNEVEN[k] for k in "BACy")), "unbalanced"),
    ],
)
def test_other_warnings(call, words):
    with pytest.warns(pv.PyanovaWarning, match=words):
        call()


def test_letters_that_contradict_a_p_value_are_warned_of():
    sizes = [1, 50, 50]  # the lone value is like both others, which differ
    y, trt = np.repeat([10, 9.9, 9], sizes), np.repeat(list("uvw"), sizes)
    with pytest.warns(pv.PyanovaWarning, match="contradict the p-value of 'v - w'"):
        agricolae.LSD_test(y, trt, 98, 1)


@pytest.mark.parametrize(
    ("pattern", "letters"),  # from R's orderPvalue: whether 1 and 2 differ, 1 and 3, and so on
    [
        ("000001", "a a a ab"),
        ("100001", "a b b b"),
        ("001100", "a ab ac bc"),
        ("001101", "a ab ac bd"),
        ("000111", "a a ab ac"),
        ("010010", "a ab bc c"),
    ],
)
def test_letters_of_patterns_that_runs_cannot_show(pattern, letters):
    differ = np.zeros((4, 4), bool)
    differ[np.triu_indices(4, 1)] = [digit == "1" for digit in pattern]
    assert spelt(runs(differ | differ.T)) == letters.split()


DESIGN = pv.aov("y ~ A * C + factor(dose)", EVEN)
PLOTS = constructed("split_plot")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: agricolae.LSD_test(DESIGN, "A:C"), r"pass trt=\['A', 'C'\]"),
        (lambda: agricolae.LSD_test(DESIGN, "dose"), r"factor\(dose\)"),
        (lambda: agricolae.LSD_test(DESIGN, EVEN["A"]), "trt names its factors"),
        (lambda: agricolae.LSD_test(DESIGN, ["A", "A"]), "each factor once"),
        (lambda: agricolae.LSD_test(pv.aov("y ~ A + Error(B)", EVEN), "A"), "without Error"),
        (lambda: agricolae.LSD_test(pv.glm("y ~ A", data=EVEN), "A"), "emmeans"),
        (lambda: agricolae.LSD_test(pv.lm("cbind(y, x) ~ A", EVEN), "A"), "one response"),
        (lambda: agricolae.LSD_test(pv.lm("y ~ g", {"y": [1, 2], "g": [*"ab"]}), "g"), "no resid"),
        (lambda: agricolae.LSD_test(Y, GROUPS), "needs DFerror and MSerror"),
        (lambda: agricolae.LSD_test(Y, "A", 3, 1), "a value for each row"),
        (lambda: agricolae.LSD_test(EVEN["y"], EVEN[["x", "z"]], 3, 1), "one column"),
        (lambda: agricolae.LSD_test(Y, GROUPS[1:], 3, 1), "y has 6, trt has 5"),
        (lambda: agricolae.LSD_test(Y, GROUPS, 0, 1), "DFerror must"),
        (lambda: agricolae.LSD_test(Y, GROUPS, 3, 0), "MSerror must"),
        (lambda: agricolae.LSD_test(Y, [1] * 6, 3, 1), "at least 2 treatments"),
        (lambda: agricolae.LSD_test(Y, [1, 1, 2, 2, 3, np.nan], 3, 1), "no treatment"),
        (lambda: agricolae.LSD_test([*Y[1:], np.inf], GROUPS, 3, 1), "infinite"),
        (lambda: agricolae.LSD_test(GROUPS, Y, 3, 1), "must be numeric"),
        (lambda: agricolae.LSD_test(range(90), range(90), 9, 1e-3), "need 90 letters"),
        (lambda: agricolae.kruskal([5] * 6, GROUPS), "All values are tied"),
        (lambda: agricolae.kruskal(Y, Y), "one value"),
        (lambda: agricolae.sp_plot([1] * 6, GROUPS, [1, 2] * 3, Y), "block needs at least 2"),
        (
            lambda: agricolae.sp_plot(*(PLOTS[k] for k in ("plot", "variety", "nitrogen", "y"))),
            "no df",
        ),
        (lambda: pv.plot(agricolae.LSD_test(DESIGN, "A", group=False)), "group=True"),
        (lambda: pv.plot(agricolae.kruskal(Y, GROUPS), "SE"), "no standard errors"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(pv.PyanovaError, match=words):
        call()


def test_series_are_matched_by_label():
    shuffled = EVEN["A"].sample(frac=1, random_state=1)
    means = agricolae.LSD_test(EVEN["y"], shuffled, 30, 4).means["y"]
    assert means.to_dict() == pytest.approx(EVEN.groupby("A")["y"].mean().to_dict())


def test_a_response_may_share_its_name_with_a_column():
    found = agricolae.LSD_test(pd.Series(Y, name="std"), GROUPS, 3, 1)
    assert found.means.iloc[:, 0].tolist() == [2, 6, 11]
    assert pv.plot(found, "SD").data["upper"].tolist() == pytest.approx(
        [11 + 2**0.5, 6 + 8**0.5, 2 + 2**0.5]
    )


def test_regw_of_three_means_is_snk():
    regw, snk = (f(Y, GROUPS, 3, 1, group=False) for f in (agricolae.REGW_test, agricolae.SNK_test))
    pd.testing.assert_frame_equal(regw.comparison, snk.comparison)


@pytest.mark.filterwarnings("error::pyanova.PyanovaWarning")
def test_regw_warns_only_where_the_names_change_its_answer():
    y = np.repeat([0, 2.1, 5, 7.3, 12], 3)
    agricolae.REGW_test(y, np.repeat(list("edcba"), 3), 12, 0.8)
    with pytest.warns(pv.PyanovaWarning, match="in the order of their names"):
        agricolae.REGW_test(y, np.repeat(list("aebdc"), 3), 12, 0.8)


def test_a_result_is_silent_and_survives_changes_and_pickling(capsys):
    found = agricolae.duncan_test(DESIGN, "A")
    text = repr(found)
    table = found.groups
    table.iloc[0, 0] = -1
    assert repr(pickle.loads(pickle.dumps(found))) == text
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("variation", "lower", "upper"),
    [
        ("range", [10, 4, 1], [12, 8, 3]),
        ("IQR", [10.5, 5, 1.5], [11.5, 7, 2.5]),
        ("SE", [10, 5, 1], [12, 7, 3]),
    ],
)
def test_plot_draws_each_interval_under_its_letters(variation, lower, upper):
    ax = pv.plot(agricolae.LSD_test(Y, GROUPS, 3, 2), variation).ax
    assert ax.lines[0].get_ydata().tolist() == [11, 6, 2]
    ends = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert ends.T.tolist() == [lower, upper]
    assert [(own.get_text(), own.xy[1]) for own in ax.texts] == list(zip("abb", upper, strict=True))
    assert [own.get_text() for own in ax.get_xticklabels()] == list("cba")


@pytest.mark.parametrize(
    ("r", "python"),
    [
        ('LSD.test(m, "A", p.adj = "bon")', 'agricolae.LSD_test(m, "A", p_adj="bon")'),
        ("cv.model(m)", "print(agricolae.cv_model(m))"),
        ("with(d, kruskal(y, A))", 'agricolae.kruskal(d["y"], d["A"])'),
        ("SNK.test(m, v, cons = T)", 'agricolae.SNK_test(m, v, console=True, main="m ~ v")'),
    ],
)
def test_translations_print_only_what_r_shows(r, python):
    script = f'library(agricolae)\nd <- read.csv("d.csv")\nm <- aov(y ~ A, d)\nv <- "A"\n{r}'
    assert pv.translate(script).splitlines()[-1] == python


def test_a_wrong_report_is_caught_though_its_value_is_unseen():
    case = next(own for own in read_cases(FIXTURES / "cases/agricolae.R") if "reports" in own.name)
    wrong = replace(case, code=case.code.replace('"A", console', '"A", alpha = 0.5, console'))

    class RsAnswerToTheRightCase:
        def answer(self, asked):
            return RecordedOracle().answer(case)

    assert check(case, RsAnswerToTheRightCase()).ok
    assert "Alpha: 0.5" in str(check(wrong, RsAnswerToTheRightCase()))
