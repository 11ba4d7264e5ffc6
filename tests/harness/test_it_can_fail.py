"""Wrong answers are planted, and each must be caught."""

import numpy as np
import pytest

import pyanova as pv
from crosscheck.cases.files import SHIPPED_CASES, read_cases
from crosscheck.checking import CheckResult, check
from crosscheck.oracle.recordings import RecordedOracle
from crosscheck.oracle.versions import REFERENCE
from crosscheck.reports.run import Run

CASES = {case.name: case for case in read_cases(SHIPPED_CASES / "scoreboard.R")}


def checked(name, python):
    case = CASES[name]
    return check(
        type(case)(case.name, case.code, case.data, python, path=case.path), RecordedOracle()
    )


def type_two(d):
    return pv.Anova(pv.lm("y ~ A * B", d)).to_frame()


def scaled(frame, column, factor):
    return frame.assign(**{column: frame[column] * factor})


@pytest.mark.parametrize(
    ("planted", "message"),
    [
        (
            lambda d: pv.anova(pv.lm("y ~ A * B", d)).to_frame()[type_two(d).columns],
            "row A, column Sum Sq",
        ),
        (lambda d: type_two(d).iloc[:-1], "rows and columns"),
        (lambda d: type_two(d).rename({"A": "B", "B": "A"}), "row A, column"),
        (lambda d: type_two(d).rename({"A": "Z"}), "row names"),
        (lambda d: type_two(d).fillna(0), "R has nan, Python has 0"),
        (lambda d: scaled(type_two(d), "F value", 1 + 1e-7), "1e-09 relative"),
        (lambda d: scaled(type_two(d), "Pr(>F)", 1 + 1e-7), "1e-08 relative"),
        (lambda d: 1 / 0, "ZeroDivisionError"),
        (lambda d: None, "NoneType"),
    ],
)
def test_wrong_table_is_caught(planted, message):
    assert checked("two-way-type2[unbalanced]", type_two).ok
    result = checked("two-way-type2[unbalanced]", planted)
    assert not result.ok and message in str(result)


def test_flipped_sign_and_number_for_nonest_are_caught():
    def differences(d):
        return pv.pairs(pv.emmeans(pv.lm("y ~ A + B", d), "A")).to_frame()

    def means(d):
        return pv.emmeans(pv.lm("y ~ A * B", d), "A").to_frame()

    assert checked("additive-pairs[unbalanced]", differences).ok
    assert not checked(
        "additive-pairs[unbalanced]", lambda d: scaled(differences(d), "estimate", -1)
    )
    assert checked("two-way-means[empty_cells]", means).ok
    assert not checked("two-way-means[empty_cells]", lambda d: means(d).replace(np.nan, 25.0))


def test_a_known_difference_that_explains_nothing_fails_the_run():
    results = [CheckResult("a", oracle="live", versions=REFERENCE)]
    run = Run([], results, whole=True)
    assert "r-numerical-routines" in run.stale_entries and run.exit_code == 1
    assert Run([], []).exit_code == 2
