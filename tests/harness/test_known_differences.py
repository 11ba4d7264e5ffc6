"""An excuse is narrow: it needs its evidence, and is not lent to a port."""

import dataclasses
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from ports import ANOVA, D, changed, check, table, tells_apart
from scipy import stats
from support import ROOT, constructed

import pyanova as pa
from crosscheck import Difference, compare
from crosscheck.cases.case import Case
from crosscheck.cases.files import SHIPPED_CASES, find_cases
from crosscheck.checking import check as check_case
from crosscheck.comparison.described import parse
from crosscheck.comparison.known import known_differences
from crosscheck.comparison.proofs import in_rs_order
from crosscheck.fuzz.arbiter import ExactFit, f_tail
from crosscheck.fuzz.verdicts import upheld
from crosscheck.oracle.recordings import RecordedOracle
from crosscheck.oracle.running import Answer
from crosscheck.oracle.versions import REFERENCE, TESTED
from crosscheck.reports.run import Run

ENTRIES = {entry.id: entry for entry in known_differences()}
CASES = {case.id: case for case in find_cases([SHIPPED_CASES])}
OLD, _, CRAN = TESTED
live_r = pytest.mark.live_r


class Altered:
    """A recording, as if other `versions` had given it with some text replaced."""

    def __init__(self, versions, *replacements):
        self.versions, self.replacements = versions, replacements

    def answer(self, case):
        answer = RecordedOracle().answer(case)
        text = repr([answer.steps, answer.refined])
        for old, new in self.replacements:
            assert old in text
            text = text.replace(old, new)
        steps, refined = eval(text)
        return dataclasses.replace(
            answer, steps=steps, refined=refined, versions=self.versions, source="live"
        )


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_each_entry_has_a_bound_and_evidence(entry):
    bounds = (entry.within, entry.rewrite, entry.digits, entry.proof, entry.python_has)
    assert any(bound not in (None, "") for bound in bounds) and entry.reason and entry.evidence
    assert not entry.any_port or entry.proof == "accurate R"
    for path in re.findall(r"tests/\S+\.py", entry.evidence):
        assert (ROOT / path).exists()


def test_entries_have_a_first_and_a_last_version():
    def applying(name):
        return [ENTRIES[name].applies_to(versions) for versions in (OLD, REFERENCE, CRAN, {})]

    assert applying("old-emmeans-counts-nonest") == [True, False, False, False]
    assert applying("new-emmeans-loses-backticked-names") == [False, False, True, False]
    assert applying("sidak-loses-small-p-values") == [True] * 4


@pytest.mark.parametrize(
    ("name", "aspect", "theirs", "ours", "fits"),
    [
        ("sidak-loses-small-p-values", "number", 0.0, 1e-15, True),
        ("sidak-loses-small-p-values", "number", 2e-15, 0.0, False),
        ("sidak-loses-small-p-values", "number", 0.0, np.nan, False),
        ("sidak-loses-small-p-values", "label", 0.0, 0.0, False),
        ("old-emmeans-prints-other-digits", "text", " a  1.0449", " a 1.04", True),
        ("old-emmeans-prints-other-digits", "text", " a  1.06", " a 1.04", False),
        ("old-emmeans-prints-other-digits", "text", " b 1.04", " a 1.04", False),
        ("new-emmeans-writes-small-p-values-with-a-zero", "text", " a <0.0001", " a  <.0001", True),
        (
            "new-emmeans-writes-small-p-values-with-a-zero",
            "text",
            " a <0.0001",
            " a  0.0002",
            False,
        ),
        ("new-emmeans-writes-small-p-values-with-a-zero", "text", " a <0.0001", None, False),
    ],
)
def test_bounds(name, aspect, theirs, ours, fits):
    difference = Difference(aspect, "", theirs, ours, "", "(Sidak's p-values)", "summary_emm")
    assert ENTRIES[name].fits(difference) == fits
    assert not ENTRIES[name].fits(dataclasses.replace(difference, context="anova", tolerance=""))


def test_a_difference_of_a_version_is_excused_only_in_that_version():
    case, zero = CASES["contrasts::pairwise[balanced]"], (" <.0001", "<0.0001")
    result = check_case(case, Altered(CRAN, zero))
    assert result.ok and "new-emmeans-writes-small-p-values-with-a-zero" in str(result)
    assert check_case(case, Altered(REFERENCE, zero)).status == "differs"
    assert check_case(case, Altered(CRAN, zero, ("A = low:", "A = lo:"))).status == "differs"


def test_on_a_newer_version_wording_is_kept_apart_from_numbers():
    case, newer = CASES["contrasts::pairwise[balanced]"], CRAN | {"emmeans": "2.1"}
    words = ("Confidence level used", "Level")
    result = check_case(case, Altered(newer, words))
    assert result.ok and {own.aspect for own in result.wording} == {"footnote"}
    assert "emmeans 2.1 is newer than any that we know" in str(result)
    run = Run([case], [result], whole=True)
    assert run.exit_code == 0 and "Wording differs in 1 cases" in run.summary()
    assert check_case(case, Altered(CRAN, words)).status == "differs"
    assert check_case(case, Altered(newer, words, ("[59,", "[58,"))).status == "differs"


def test_an_old_versions_numbers_are_excused_only_by_the_reference():
    case = CASES["contrasts::pairwise[empty_cells]"]
    old = Altered(OLD, ("varying family sizes", "comparing a family of 4 estimates"))
    assert {name for name, _ in check_case(case, old).explained} >= {"old-emmeans-counts-nonest"}

    class Unrecorded:
        def answer(self, ignored):
            return old.answer(case)

    result = check_case(dataclasses.replace(case, name="other"), Unrecorded())
    assert result.status == "differs" and "looks like the known difference old-emmeans" in str(
        result
    )


def test_a_case_that_a_version_cannot_run_falls_back_on_its_recording():
    case = CASES["found_by_search::nesting-hidden-by-backticks"]
    message = "Perhaps a 'data' or 'params' argument is needed"
    stops = f"'error': {message!r}, 'stack': ['emmeans::emmeans']"
    result = check_case(case, Altered(CRAN, ("'error': None", stops)))
    assert result.ok and result.oracle == "recorded" and "loses-backticked-names" in str(result)
    assert check_case(case, Altered(REFERENCE, ("'error': None", stops))).status == "could not run"


@pytest.mark.parametrize(
    ("name", "entry", "spoiling"),
    [
        (
            "contrasts::combining-factors[empty_cells]",
            "comb-facs-shuffles-levels",
            ("'b1:ctl', 'b3:ctl', 'b4:ctl'", "'b1:ctl', 'b4:ctl', 'b3:ctl'"),
        ),
        (
            "post_hoc::glht-letters[unbalanced]",
            "multcomp-names-tied-letters-differently",
            ("'bd'", "'d'"),
        ),
        (
            "found_by_search::groups-that-start-at-one-mean",
            "emmeans-orders-tied-symbols-differently",
            ("' 1 ", "' 12"),
        ),
        (
            "found_by_search::joint-test-at-an-awkward-mean",
            "joint-tests-round-the-hypothesis",
            ("0.835131166", "0.835131266"),
        ),
        (
            "found_by_search::joint-tests-with-nothing-to-test",
            "joint-tests-stop-on-nothing",
            ("missing value where", "another error where"),
        ),
        (
            "found_by_search::backticked-name-with-aliasing",
            "car-cannot-refit-backticked-names",
            ("'dry mass' not", "'dry.mass' not"),
        ),
        (
            "inference::degrees-of-freedom[empty_cells]",
            "tukey-rounds-df-beside-nonest",
            ("0.80602", "0.80402"),
        ),
    ],
)
def test_an_entry_holds_only_with_its_proof(name, entry, spoiling):
    result = check_case(CASES[name], Altered(REFERENCE))
    assert result.ok and entry in dict(result.explained)
    assert check_case(CASES[name], Altered(REFERENCE, spoiling)).status == "differs"


def test_a_tiny_p_value_between_negative_binomial_fits_is_the_upper_tail():
    data = constructed("counts_balanced").iloc[np.tile(np.arange(48), 3)]
    fits = (pa.glm_nb(f"count ~ {right}", data) for right in ("1", "A + block + log(area)"))
    ratio, df, p = pa.anova(*fits).to_frame()[["LR stat.", "   df", "Pr(Chi)"]].iloc[1]
    assert p < 1e-9 and p == pytest.approx(stats.chi2.sf(ratio, df), rel=1e-12)


def test_rows_of_another_length_are_not_the_same_rows():
    fit = pa.lm("y ~ A", D)
    theirs = parse(
        {
            "type": "parts",
            "class": "summary_emm",
            "parts": [
                {
                    "name": "frame",
                    "value": {
                        "type": "table",
                        "rows": None,
                        "columns": [{"name": "A", "text": ["c", "a"]}],
                    },
                }
            ],
        }
    )
    assert in_rs_order(theirs, pa.emmeans(fit, "A")) is None
    assert in_rs_order(theirs, pa.emmeans(fit, "A")[[0, 2]])["frame"]["A"].tolist() == ["c", "a"]


def test_a_recording_that_stops_at_a_known_error_is_not_its_own_reference():
    case = CASES["found_by_search::backticked-name-with-aliasing"]
    result = check_case(dataclasses.replace(case, errors="none"), RecordedOracle())
    assert "R stopped at line" in result.problem


def test_where_r_stops_by_accident_our_answer_is_not_called_identical():
    result = check_case(CASES["found_by_search::backticked-name-with-aliasing"], RecordedOracle())
    assert [own.status for own in result.verdicts] == ["identical", "not compared", "identical"]


def test_a_second_run_that_goes_another_way_excuses_nothing():
    case = CASES["inference::studentized-range"]
    answer = RecordedOracle().answer(case)
    failed = [{**answer.refined[0], "error": "no"}, *answer.refined[1:]]
    reshaped = [
        {**step, "shown": [{**own, "value": {"type": "null"}} for own in step["shown"]]}
        for step in answer.refined
    ]

    class Spoilt:
        def __init__(self, refined):
            self.answer = lambda case: dataclasses.replace(answer, refined=refined)

    found = [check_case(case, Spoilt(own)).status for own in (answer.refined, failed, reshaped, [])]
    assert found == ["agrees", "differs", "differs", "differs"]


@pytest.mark.parametrize(
    ("first", "second", "goes_on"),
    [
        ({"error": "no"}, {"error": None}, True),
        ({"error": "no"}, {"error": None, "assigned": [{"name": "k"}]}, False),
        ({"error": None}, {"error": "no"}, False),
    ],
)
def test_a_second_run_goes_on_only_past_an_answer_that_changes_nothing(first, second, goes_on):
    plain = {"error": None, "shown": []}
    answer = Answer([plain | first, plain], [plain | second, plain], REFERENCE, "live")
    assert [twin for _, twin in answer.twins()] == [None, plain if goes_on else None]


@pytest.mark.parametrize(("ours", "stands"), [(3.0, False), (3.1, True)])
def test_the_arbiter_settles_the_coefficients_of_a_saturated_fit(ours, stands):
    case = Case("fuzz", "1\nfit <- lm(y ~ x, d)\n", {"d": pd.DataFrame({"x": [0, 1], "y": [2, 5]})})
    difference = Difference("number", "the variable fit, $coefficients, element x", 3.001, ours)
    assert bool(upheld(case, [difference])) == stands


@live_r
def test_a_users_optimiser_is_left_alone():
    r = f"""best <- nlminb(1, function(x, k) (x - k)^2, k = 2, upper = 1.5)
q <- qtukey(0.9, 3, 5)
{ANOVA}"""
    tells_apart(r, table(), table() * 0 + 42)


@live_r
def test_text_may_agree_with_accurate_r():
    r = 'cat("q", qtukey(0.99, 20, 2))'
    q = stats.studentized_range.ppf(0.99, 20, 2)
    assert "r-numerical-routines" in tells_apart(r, f"q {q}", "q 40.1")
    assert "r-numerical-routines" in tells_apart(
        'sprintf("q %.3f", qtukey(0.99, 20, 2))', f"q {q:.3f}", "q 40.100"
    )


@live_r
def test_a_port_is_excused_only_if_the_user_opts_in():
    d = D.assign(y=D["y"] + 100 * (D["A"] == "c"))
    r = "pairs(emmeans(lm(y ~ A, d), ~ A), adjust = 'sidak')"
    own = pa.pairs(pa.emmeans(pa.lm("y ~ A", d), "~ A"), adjust="sidak")
    assert check(r, own, d).ok and check(r, own.to_frame(), d, known_differences=True).ok
    assert (
        "sidak-loses-small-p-values" in str(result := check(r, own.to_frame(), d)) and not result.ok
    )
    assert not check(
        r, changed(own.to_frame(), 1, "p.value", plus=1e-13), d, known_differences=True
    ).ok


@live_r
def test_a_known_difference_follows_a_column_out_of_its_table():
    d = D.assign(y=D["y"] + 100 * (D["A"] == "c"))
    r = "summary(pairs(emmeans(lm(y ~ A, d), ~ A), adjust = 'sidak'))$p.value"
    assert "sidak-loses-small-p-values" in dict(compare(r, data={"d": d}).explained)


@live_r
def test_a_wrong_joint_test_is_not_excused():
    d, r = pa.datasets.load("ToothGrowth"), "joint_tests(lm(len ~ supp * factor(dose), d))"
    right = pa.joint_tests(pa.lm("len ~ supp * factor(dose)", d)).to_frame()
    tells_apart(
        r, right, right.assign(**{"p.value": right["p.value"] + 9e-6}), d=d, known_differences=True
    )


# Independent evidence for the entries that are not proved anew at each instance


def test_small_p_values_of_glht_are_the_arbiters():
    d = D.assign(y=D["y"] + 100 * (D["A"] == "c"))
    fit = pa.lm("y ~ A", d)
    value, variance = ExactFit(
        pa.model_matrix(fit).to_numpy().T.tolist(), d["y"].tolist()
    ).estimate([0, 0, 1])
    ours = pa.summary(pa.glht(fit, "Ac = 0"), test=pa.univariate()).test.pvalues.iloc[0]
    assert ours < 1e-20 and ours == pytest.approx(
        f_tail(value**2 / variance, 1, 21), rel=1e-8, abs=0
    )


def test_r_uses_the_rounded_df_beside_nonest_and_we_the_one_shown():
    result = check_case(CASES["inference::degrees-of-freedom[empty_cells]"], RecordedOracle())
    difference = dict(result.explained)["tukey-rounds-df-beside-nonest"]
    fit = pa.lm("y ~ A * B + C", constructed("empty_cells"))
    row = int(re.search(r", row (\d+)", difference.where)[1]) - 1
    q = np.sqrt(2) * abs(pa.pairs(pa.emmeans(fit, "~ B | A"))["t.ratio"][row])
    assert difference.actual == pytest.approx(stats.studentized_range.sf(q, 3, 17.5), abs=1e-8)
    assert difference.expected == pytest.approx(stats.studentized_range.sf(q, 3, 18), abs=1e-6)


@live_r
def test_the_table_that_car_cannot_give_is_that_of_a_plain_name():
    d = constructed("empty_cells")
    ours = pa.Anova(pa.lm("y ~ `dry mass` * B", d.rename(columns={"A": "dry mass"}))).to_frame()
    rename = {"`dry mass`": "A", "`dry mass`:B": "A:B"}
    assert compare("Anova(lm(y ~ A * B, d))", lambda: ours, {"d": d}, rename=rename).ok


def test_the_arbiter_takes_the_aliased_columns_as_given():
    columns, y = [[1, 1, 1], [1, 1, 1 + Fraction(1, 10**9)]], [1, 3, 8]
    assert ExactFit(columns, y).residual_ss == 2
    assert ExactFit(columns, y, aliased=[1]).residual_ss == 26
