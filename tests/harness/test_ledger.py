"""Every statement gets one verdict, and results pair by their place."""

import pytest
from ports import ANOVA, LOST, NEITHER, OTHER, SAME, D, check, statuses, table

import pyanova as pa
from crosscheck import compare
from crosscheck.comparison.judging import Judge
from crosscheck.scripts.checking import check_script, exit_code

pytestmark = pytest.mark.live_r
SD = 'd["y"].std()'
FIT = "fit <- lm(y ~ A, d)"


@pytest.mark.parametrize(
    ("r", "python"),
    [
        ("for (k in 2:3) print(sd(d$y) * k)", f"for k in (2, 3):\n    print({SD} * k)"),
        ("if (nrow(d) > 5) {\n  print(sd(d$y))\n}", f"if len(d) > 5:\n    print({SD})"),
        ("(function() { print(sd(d$y)); invisible() })()", f"print({SD})"),
        ("invisible(lapply(sd(d$y), print))", SD),
        ("for (k in 1) base::print(sd(d$y))", f"print('The SD:', {SD})"),
        ("for (k in 1) show(sd(d$y))", f"print({SD})"),
        ('cat("SD:", sd(d$y), "\\n")', f'print("SD:", {SD})'),
        ('cat("SD: "); base::cat(sd(d$y), "cm\\n")', f'print("SD:")\nprint({SD}, "cm")'),
        ('message("SD: ", sd(d$y))', f'print("SD:", {SD})'),
        ('writeLines(sprintf("SD %.3f", sd(d$y)))', f"print('SD %.3f' % {SD})"),
        ('sprintf("SD %.3f", sd(d$y))', f"'SD %.3f' % {SD}"),
        ('print(paste("SD", sd(d$y)))', f"print('SD', {SD})"),
    ],
)
def test_whatever_is_shown_is_compared_wherever_it_is(script, r, python):
    right = script(r, python)
    assert right.code == 0 and right.statuses[-1] == SAME, right.report
    wrong = script(r, python.replace(SD, f"({SD} + 0.01)"))
    assert wrong.code == 1 and wrong.statuses[-1] == OTHER, wrong.report
    missing = script(r, "pass")
    assert missing.code == 1 and missing.statuses[-1] == LOST


@pytest.mark.parametrize(
    ("r", "python", "status"),
    [
        ('cat("n", 24, TRUE)', 'print("n", 24.0, True)', SAME),
        ('cat("p", 1e-20 / 3)', 'print("p", 1e-20 / 3)', SAME),
        ('cat("p", 1e-20 / 3)', 'print("p", 0)', OTHER),
        ('cat("m", 2.5)', 'print("m", 2.54)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 0.66666664)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", -2 / 3)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 1)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 0.7)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 0.66)', OTHER),
        ('cat("n", 123456789L)', 'print("n", 123456788)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 2 / 3, 5)', OTHER),
        ('cat("m", 2 / 3)', 'print("m", 0.67)', NEITHER),
        ('cat("m", 2e20 / 3)', 'print("m", 2e20 / 3)', SAME),
        ('cat("m", 2 + 1e-9)', 'print("m", 2 + 1e-9)', SAME),
        ('cat("m", 0)', 'print("m", 1e-9)', OTHER),
        ('paste0("a ", 1, "\\nb ", 2)', 'print("a 1\\nb 2")', SAME),
        ('paste0("a ", 1, "\\nb ", 2)', 'print("a 1\\nb 3")', OTHER),
        ('cat("m", round(2 / 3, 3))', 'print("m", 2 / 3)', NEITHER),
        ('cat("m", 2 / 3)', 'print("mean", 2 / 3)', NEITHER),
        ('cat("m", 2 / 3)', "print(2 / 3)", NEITHER),
        ('cat("Level", d$A[1])', 'print("== a ==")', NEITHER),
        ('cat("Level", d$A[1])', 'print("Level b")', OTHER),
        ('cat("Level", d$A[1])', 'print("Next")', NEITHER),
        ("cat(d$A[1], 2 / 3)", 'print("b", 2 / 3)', OTHER),
        ("cat(d$A[1:2], 2 / 3)", 'print("b a", 2 / 3)', OTHER),
        ('cat(sprintf("%s: %.2f", d["A"][1, ], 2 / 3))', 'print("A = 0.67")', NEITHER),
        ('cat("p <", 0.1 / 2)', 'print("p >", 0.05)', OTHER),
        ('if (2 > 1) cat("significant") else cat("no")', 'print("significant")', SAME),
        ('if (2 > 1) cat("significant") else cat("no")', 'print("not significant")', OTHER),
        ('if (2 > 1) cat("significant") else cat("no")', "pass", NEITHER),
        ('cat("1. Tests\\n")', "pass", NEITHER),
        ('print("Table 2")', 'print("Tests", 3)', NEITHER),
        ("2 / 3", 'print(f"m = {2 / 3:.3f}")', NEITHER),
        ("2 / 3", 'print(f"m = {0.6:.3f}")', OTHER),
        ("d$A[1]", 'print("a")', SAME),
        ("d$A[1]", 'print("b")', OTHER),
        ("paste('p <', 0.05)", 'print("p >", 0.05)', OTHER),
        ("'1.1'", 'print("1.10")', OTHER),
    ],
)
def test_text(script, r, python, status):
    assert script(r, python).statuses == [status]


def test_the_text_of_a_translation(script):
    r = 'message("m ", mean(d$y) / 7, " ", c(1, 2), d$y[1] > 1)\ncat("m", mean(d$y) / 7, "\\n")'
    assert script(r + '\nf <- as.formula("y~A")\nf').statuses == [SAME] * 4


def test_a_line_that_several_calls_write_is_one_line(script):
    r = 'for (k in 2:3) { cat("k ="); cat("", k); cat("\\n") }'
    assert script(
        r, 'for k in (2, 3):\n    print("k =", end=" ")\n    print(k, end="\\n")'
    ).statuses == [SAME]
    assert script(r, 'print("k = 2")').statuses == [LOST]


def test_output_that_is_captured_is_not_shown(script):
    assert script("text <- capture.output(print(1), cat(2))", "pass").code == 0


def test_swapped_results_do_not_pass(script):
    r = 'mean(d$y[d$B == "u"])\nmean(d$y[d$B == "v"])'
    python = 'print(d.y[d.B == "{}"].mean())\nprint(d.y[d.B == "{}"].mean())'
    assert script(r, python.format("u", "v")).statuses == [SAME, SAME]
    swapped = script(r, python.format("v", "u"))
    assert swapped.statuses == [OTHER, OTHER] and "paired with line 5" in swapped.report


def test_a_later_right_value_does_not_rescue_a_wrong_one(script):
    done = script("sd(d$y)", f"print({SD} + 1)\nprint({SD})")
    assert done.statuses == [OTHER, NEITHER] and "Line 6 shows a float" in done.report


def test_a_port_may_show_more_and_leave_out_overviews(script):
    r = f'str(d)\nsummary(d)\ncat("Tests\\n")\n{ANOVA}\nsd(d$y)\ncoef(lm(y ~ A, d))'
    python = f"""print("=" * 9)
print(d.head())
print("ANOVA:", anova(lm("y ~ A * B", d)))
print(len(d))
print({SD})
print(d.groupby("A")["y"].mean())
print(coef(lm("y ~ A", d)))
boxplot("y ~ A", d).ax.plot([1], [2])"""
    done = script(r, python)
    assert done.code == 0 and done.statuses == [NEITHER] * 3 + [SAME] * 3 + [NEITHER] * 2


def test_the_result_that_is_missing_gets_the_blame(script):
    assert script("min(d$y)\nsd(d$y)\nmax(d$y)", f'{SD}\nd["y"].max()').statuses == [
        LOST,
        SAME,
        SAME,
    ]


def test_a_statement_that_fails_in_r_keeps_its_place(script):
    assert script("absent\nsd(d$y)", f"4.2\n{SD}").statuses == ["failed in R", SAME]
    assert script("absent\nsd(d$y)", SD).statuses == ["failed in R", SAME]
    assert "described" not in script("absent", "4.2").report


def test_values_that_fit_as_they_come_are_not_compared_with_all_others(script, monkeypatch):
    compare_once, calls = Judge.compare, []
    monkeypatch.setattr(Judge, "compare", lambda *given: calls.append(1) or compare_once(*given))
    done = script(
        "for (k in 1:50) print(k / 7)", 'for k in range(1, 51):\n    print("--")\n    print(k / 7)'
    )
    assert done.statuses == [SAME] and len(calls) < 150


def test_a_result_of_another_kind_differs(script):
    assert script(f"{ANOVA}\nsd(d$y)", f"print(42)\nprint({SD})").statuses == [OTHER, SAME]


def test_every_statement_of_a_translation_has_one_verdict(script):
    r = f"""library(car)
{FIT}
half <- function(x) x / 2
boxplot(y ~ A, d)
getwd()
z <- rnorm(3)
z
absent
for (k in 1:2) cat("F", anova(fit)[1, 4] * k, "\\n")
small <- step(fit)
write.csv(anova(fit), "out.csv")
Anova(fit)"""
    done = script(r)
    expected = [
        NEITHER,
        SAME,
        NEITHER,
        NEITHER,
        NEITHER,
        LOST,
        LOST,
        "failed in R",
        SAME,
        NEITHER,
        SAME,
        SAME,
    ]
    assert done.statuses == expected, done.report
    assert done.code == 1 and "It draws a plot." in done.report


def test_chores_are_not_asked_of_the_python(script):
    r = 'getwd()  # where am I?\npdf("a.pdf")\ndev.off()\nlist.files()'
    assert script(r, "pass").code == 0 and script("getwd()  # where am I?").code == 0


def test_exit_codes(script, bare_r, tmp_path):
    assert script("absent").code == 2
    for code in ('d <- read.csv("d.csv")\nstr(d)', 'cat("Done\\n")', "", "x <- 1"):
        assert exit_code(check_script(code, None, tmp_path, bare_r)) == 2


def test_a_spare_value_is_shown_with_its_code(script):
    done = script("invisible()", "pass\nfor k in [1]:\n    print(k)\nprint(2.5)\npass")
    assert "`print(2.5)`" in done.report and "`pass`" not in done.report
    assert "`for k in [1]: print(k)`" in done.report


def test_a_function_may_return_the_last_value_alone():
    r = f"cat('Tests')\n{FIT}\n{ANOVA}\nmean(d$y)"
    assert statuses(check(r, [table(), D["y"].mean()])) == [NEITHER, NEITHER, SAME, SAME]
    assert statuses(check(r, [table(D[1:]), D["y"].mean()]))[2:] == [OTHER, SAME]
    result = check(r, D["y"].mean())
    assert result.ok and [own.line for own in result.not_compared] == [2, 3]
    assert "not compared, line 3" in str(result) and "as far as it was compared" in str(result)
    assert (
        check("cat('m', 2 / 3)", "m 0.6666667").ok
        and check("cat('m', 2 / 3)", "n 0.6666667").status == "differs"
    )


def test_the_source_of_a_case_shows_just_rs_values(cases):
    results = cases("""1
cat("n", nrow(d))
2
#| case: all
#| python: 1
#| print("n", len(d))
#| 2
#| case: without the text
#| python: 1; 2
#| case: wrong text
#| python: 1; print("n", 5); 2
#| case: fewer
#| python: 2
#| case: more
#| python: 1; 2; 3
#| case: broken
#| python: 1 +
""")
    assert [own.status for own in results.values()] == ["agrees"] * 2 + ["differs"] * 3 + [
        "could not run"
    ]
    assert [(own.line, own.status) for own in results["without the text"].verdicts] == [
        (3, SAME),
        (4, NEITHER),
        (5, SAME),
    ]
    assert "first part at line 4" in str(results["wrong text"])


def test_a_case_may_not_leave_out_some_of_the_text():
    r = 'for (k in 1:2) cat("k", k, "\\n")'
    assert compare(r, 'print("k 1\\nk 2")').ok
    assert compare(r, 'print("k 1")').status == "differs"


def test_a_case_compares_loops_text_files_and_variables_of_a_translation(cases, monkeypatch):
    code = (
        f'{FIT}\nfor (k in 1:2) cat("s", sigma(fit) * k, "\\n")\nwrite.csv(anova(fit), "t.csv")\n'
    )
    assert statuses(cases(code)["cases"]) == [SAME] * 3
    lm = pa.lm
    monkeypatch.setattr(pa, "lm", lambda formula, data: lm(formula, data[1:]))
    monkeypatch.setattr(pa.lm, "__wrapped__", lm, raising=False)
    assert statuses(cases(code)["cases"]) == [OTHER] * 3


def test_a_remark_of_rs_is_required_of_pyanova(monkeypatch):
    r = "emmeans(lm(y ~ A * B, d), ~ A)"
    assert compare(r, data={"d": D}).ok
    monkeypatch.setattr("warnings.warn", lambda *ignored, **more: None)
    assert [own.aspect for own in compare(r, data={"d": D}).differences] == ["remark"]
