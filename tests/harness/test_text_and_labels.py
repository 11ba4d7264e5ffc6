"""Text and labels, as they are compared and reported. None of this needs R."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from descriptions import frame, result, vector

import pyanova as pa
from crosscheck import Difference
from crosscheck.cases.case import Matching
from crosscheck.comparison import labels
from crosscheck.comparison.cells import text_of
from crosscheck.comparison.context import Context
from crosscheck.comparison.described import parse
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.printed import text_differences
from crosscheck.comparison.statements import RValue, read_table
from crosscheck.comparison.text import compare_text, is_rounded_from, numbers_of, words_of
from crosscheck.comparison.verdicts import Verdict, excerpt, tally
from crosscheck.pythonside import Shown


@pytest.mark.parametrize(("header", "index"), [("", [7]), ("A", [0]), ("z", [0])])
def test_only_a_column_without_a_name_holds_the_row_names_of_a_file(header, index):
    assert read_table("t.CSV", f"{header},y\n7,1.5\n").index.tolist() == index
    assert read_table("t.tsv", f"{header}\ty\n7\t1.5\n")["y"].tolist() == [1.5]
    assert read_table("t.csv", 'a\n"') is None and read_table("t.txt", "a\n1") is None


def test_rows_without_labels_are_called_by_their_numbers():
    found = Judge({}).compare(
        RValue(parse(frame(y=[1, 1, 1, 1]))), Shown(pd.DataFrame({"y": [2] * 4})), "t"
    )
    assert [own.where for own in found.differences] == [f"t, row {k}, column y" for k in "1234"]


def test_numbers_in_text():
    text = "b1: F(2,21) = -3.50e-2, 1.2-3.4, .5% in v1.2.3"
    assert numbers_of(text) == list(map(Decimal, ["2", "21", "-0.035", "1.2", "3.4", "0.5"]))
    assert words_of("nan True 1.5x") == ["NA", "TRUE", "1", ".", "5x"]
    rounded = [is_rounded_from(Decimal(k), 0.66499) for k in ("0.66", "0.665", "0.67", "0.7")]
    assert rounded == [True, True, False, False] and not is_rounded_from(Decimal(1), np.nan)


@pytest.mark.parametrize(
    ("theirs", "ours", "verdict"),
    [
        ("1.234567", "1.23456749", "agrees"),
        ("1.234567", "1.23456750001", "agrees"),
        ("1.234567", "1.2345676", "differs"),
        ("1234.567", "1234.56749", "agrees"),
        ("1234.567", "1234.5676", "differs"),
        ("1.2345", "1.23450004", "agrees"),
        ("1.2345", "1.2345007", "gap"),
        ("1.23456789", "1.23456781", "differs"),
        ("1.23456789012345", "1.23456789512345", "agrees"),
        ("100", "100.00001", "agrees"),
        ("100", "100.4", "differs"),
        ("0", "0.0", "agrees"),
        ("1.2", "1.24", "differs"),
        ("1.25", "1.254", "gap"),
        ("1.25", "1.256", "differs"),
        ("1 2", "1", "differs"),
        ("a 1", "A 1", "gap"),
        ("is 1", "is not 1", "differs"),
        ("is not 1", "is 1", "differs"),
    ],
)
def test_two_lines(theirs, ours, verdict):
    found = compare_text(theirs, ours, "", same_words=False)
    assert ("differs" if found.differences else "gap" if found.gaps else "agrees") == verdict
    assert found.cells == 1


def test_labels_of_other_libraries():
    spelt = labels.terms(
        [
            "C(A, Sum)[S.b]",
            "C(A, Sum)[S.a]:C(B, Helmert)[H.v]",
            "C(A, Sum)[S.b]:x",
            "g[T.-2.0]",
            "g[T.2.5]",
            "g[a:b]",
            "2.5%",
            "const",
        ]
    )
    assert spelt == ["A1", "A2:B1", "A1:x", "g-2", "g2.5", "ga:b", "0.025", "(Intercept)"]
    assert labels.match(["a", "a", "B"], ["a", "b", "a", "b "], labels.folded) == [0, 2, None]
    assert labels.match(["A", "a"], ["a"], labels.folded) == [None, 0]
    assert labels.folded(["%", "A_b"]) == ["%", "ab"]


def test_cells_as_text():
    items = [
        pd.Timestamp("2024-01-02 03:04:05.0006"),
        np.datetime64("2024-01-02"),
        1 + 0j,
        -0.5j,
        pd.NaT,
        [1],
    ]
    assert list(map(text_of, items)) == [
        "2024-01-02 03:04:05.001",
        "2024-01-02",
        "1+0i",
        "0-0.5i",
        None,
        "[1]",
    ]


def test_long_lists_are_cut_short():
    c = Context(Matching())
    for size in (0, 8, 9, 20):
        c.note_each("at", "has", range(size))
    start = "at: has 0, 1, 2, 3, 4, 5, 6, 7"
    assert c.found.notes == [start, f"{start}, and 1 more", f"{start}, and 12 more"]
    c.unlike("at", "a table", np.zeros(3))
    c.unlike("at", "a table", 1)
    assert [own.actual for own in c.found.differences] == ["a ndarray of shape (3,)", "a int"]
    assert [excerpt("x" * 70), excerpt("x\n" * 36)] == [f"`{'x' * 70}`", f"`{'x ' * 33}x...`"]


def test_a_verdict_in_print():
    def differences(count):
        return [Difference("number", f"cell {k}", 1, 2, tolerance="0") for k in range(count)]

    lines = [f"cell {k}: R has 1, Python has 2; the tolerance is 0" for k in range(5)]
    for count, more in [(5, []), (6, ["and 1 more"]), (12, ["and 7 more"])]:
        assert (
            Verdict(1, "x", Findings(differences=differences(count))).detail.splitlines()
            == lines + more
        )
    assert Verdict(1, "x", Findings(1, wording=differences(6))).detail.splitlines() == [
        f"Wording: {k}" for k in lines
    ]
    verdicts = [
        Verdict(3, "library(car)"),
        Verdict(4, "plot(x)", Findings(1, gaps=["A plot."])),
        Verdict(5, "x", Findings(failures=["Oops"]), r_error=" Not found\n"),
        Verdict(0, "y", Findings(failures=["Oops"], lost=["Lost"])),
    ]
    assert "\n".join(map(str, verdicts)).splitlines() == [
        "line 3    not compared     `library(car)`",
        "line 4    not compared     `plot(x)`",
        "      A plot.",
        "line 5    failed in R      `x`",
        "      Not found",
        "      Oops",
        "Python    failed in Python `y`",
        "      Oops",
        "      Lost",
    ]
    assert verdicts[0].detail == "It has no result."
    assert tally(verdicts) == "2 not compared (1 with no result), 1 failed in R, 1 failed in Python"
    assert tally(verdicts[1:2]) == "1 not compared"
    text = Difference("text", "line 1", "a", None)
    assert str(text) == "line 1: the printed text differs\n  R:      'a'\n  Python: None"
    assert str(Difference("label", "row", "a", "b")) == "row: R has 'a', Python has 'b'"


def test_every_line_of_printed_text_that_differs_is_reported():
    test = pa.kruskal_test([[1, 2, 3], [4, 5, 6]])
    lines, described = (
        repr(test).split("\n"),
        result("htest", statistic=vector(test.statistic.iloc[0])),
    )
    assert text_differences(described, lines, test, "x") == []
    found = text_differences(described, [lines[0], "Other", *lines[2:], "More"], test, "x")
    assert [(own.where, own.expected, own.actual) for own in found] == [
        ("x, printed line 2", "Other", lines[1]),
        (f"x, printed line {len(lines) + 1}", "More", None),
    ]
    # A number that rounds the other way in R is printed with R's value.
    theirs = [line.replace("3.8571", "3.8572") for line in lines]
    assert text_differences(result("htest", statistic=vector(3.8572)), theirs, test, "x") == []
    assert len(text_differences(described, theirs, test, "x")) == 1


def test_printing_with_rs_numbers_reaches_every_part():
    data = {"y": [1, 2, 4, 6, 9], "g": list("aabbb")}
    fit, other = pa.lm("y ~ g", data), pa.lm("y ~ g", data | {"y": [1, 2, 4, 6, 12]})
    described = result("lm", coefficients=vector(*other.coefficients), rank=vector(2))
    assert text_differences(described, repr(other).split("\n"), fit, "") == []
    ours, theirs = (pa.TukeyHSD(pa.aov("y ~ g", own.model)) for own in (fit, other))
    table = frame(**{name: list(own) for name, own in theirs["g"].items()})
    assert text_differences(result("TukeyHSD", g=table), repr(theirs).split("\n"), ours, "") == []
    ours, theirs = (pa.anova(own) for own in (fit, other))
    table = frame(**{name: list(own) for name, own in theirs.to_frame().items()})
    assert text_differences(result("anova", frame=table), repr(theirs).split("\n"), ours, "") == []
    ours, theirs = (pa.bartlett_test("y ~ g", own.model) for own in (fit, other))
    parts = {"statistic": vector(theirs.statistic.iloc[0]), "p.value": vector(theirs.p_value)}
    assert text_differences(result("htest", **parts), repr(theirs).split("\n"), ours, "") == []
