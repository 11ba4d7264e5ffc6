"""Every statement gets one verdict, and results pair by their place."""

import os

import pytest
from ports import ANOVA, D, check, statuses, table

import pyanova as pa
from crosscheck import compare
from crosscheck.comparison.judging import Judge
from crosscheck.scripts.checking import check_script, exit_code

pytestmark = pytest.mark.live_r
SAME, OTHER, NEITHER, LOST = "identical", "differs", "not compared", "not translated"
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


@pytest.mark.parametrize(
    ("python", "status"),
    [
        ('anova(lm("y ~ A", d)).to_frame().to_csv("t.csv")', SAME),
        ('anova(lm("y ~ A", d[1:])).to_frame().to_csv("t.csv")', OTHER),
        ('anova(lm("y ~ B", d)).to_frame().to_csv("t.csv")', OTHER),
        ('pd.DataFrame({"F": [42]}).to_csv("t.csv")', OTHER),
        ('open("t.csv", "w").close()', OTHER),
        ('d.to_csv("t.csv")\nanova(lm("y ~ A", d)).to_frame().to_csv("t.csv")', SAME),
        ('anova(lm("y ~ A", d)).to_frame().to_csv("other.csv")', SAME),
        ('d.to_csv("other.csv")', OTHER),
        ('d.to_csv("one.csv")\nd.to_csv("two.csv")', NEITHER),
        ('d.to_csv("one.txt")', NEITHER),
    ],
)
def test_a_table_that_is_written_is_compared(script, python, status):
    assert script('write.csv(anova(lm(y ~ A, d)), "t.csv")', python).statuses == [status]


def test_a_translation_writes_rs_row_names(script):
    assert script('write.csv(d[d$B == "v", ], "t.csv")').statuses == [SAME]
    assert script('write.csv(d["y"], "t.txt")').code == 0


def test_the_row_names_of_a_file_are_compared(script):
    r = 'write.csv(d[d$B == "v", ], "t.csv")'
    assert script(r, 'd[d.B == "v"].to_csv("t.csv")').statuses == [SAME]
    assert script(r, 'd[d.B == "v"].set_axis(range(5, 19)).to_csv("t.csv")').statuses == [OTHER]
    assert script('write.csv(d, "t.csv")', 'd.to_csv("t.csv", index=False)').statuses == [SAME]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ((1, 2, 3), [SAME, SAME, SAME]),
        ((1, 5, 3), [SAME, OTHER, SAME]),
        ((3,), [NEITHER, NEITHER, SAME]),
        ((2, 3), [NEITHER, NEITHER, SAME]),
        ((1, 2, 3, 4), [NEITHER, NEITHER, OTHER]),
    ],
)
def test_a_file_that_is_written_again_and_again(script, written, expected):
    r = "\n".join(f'cat("k\\nk", {k}, file = "t.txt")' for k in (1, 2, 3))
    done = script(r, "\n".join(f'print("k\\nk", {k}, file=open("t.txt", "w"))' for k in written))
    assert done.statuses == expected
    assert done.report.count("does not write t.txt") == expected.count(NEITHER)
    assert done.report.count("the file t.txt, line 2:") == expected.count(OTHER)


def test_a_variable_that_differs_beside_a_result_that_agrees(script):
    r = "{ k <- 2; print(1) }"
    assert script(r, "k = 3\nprint(1)").statuses == [OTHER]
    assert script(r, "print(1)").statuses == [SAME]
    assert "another form" not in script("{ k <- 2; print(1) }", "k = len\nprint(5)").report


def test_a_spare_value_is_shown_with_its_code(script):
    done = script("invisible()", "pass\nfor k in [1]:\n    print(k)\nprint(2.5)\npass")
    assert "`print(2.5)`" in done.report and "`pass`" not in done.report
    assert "`for k in [1]: print(k)`" in done.report


def test_other_files(script):
    assert (
        script(
            'd$big <- d$y > 12\nwrite.csv2(d, "t.csv")',
            'd["big"] = d.y > 12\nd.to_csv("t.csv", sep=";", decimal=",")',
        ).statuses[1]
        == SAME
    )
    r = 'cat("SD", sd(d$y), "\\n", file = "t.txt")'
    python = 'with open("t.txt", "w") as file:\n    print({}, file=file)'
    found = [
        script(r, python.format(k)).statuses
        for k in (f'"SD", {SD}', '"SD", 4.2', '"SD", 1, 2', '"a\\nb"')
    ]
    assert found == [[SAME], [OTHER], [NEITHER], [NEITHER]]
    assert script('saveRDS(d, "t.rds")', 'd.to_pickle("t.rds")').statuses == [NEITHER]
    opened = 'out <- file("t.txt", "w")\ncat("SD", sd(d$y), "\\n", file = out)\nclose(out)'
    assert script(opened, python.format('"SD", 4.2')).statuses == [NEITHER, NEITHER, OTHER]
    r = 'write.csv(TukeyHSD(aov(y ~ A, d[1:9, ]))$A, "t.csv")'
    assert script(r, 'TukeyHSD(aov("y ~ A", d[:9]))["A"].to_csv("t.csv")').statuses == [SAME]


def test_the_report_points_at_the_assignment_where_the_sides_part(script):
    r = f"e <- d[d$y > 11, ]\nf <- e\nf$y <- log(f$y)\n{FIT.replace('d)', 'f)')}\nanova(fit)"
    python = 'e = d[d.y {} 11]\nf = e.copy()\nf["y"] = {}(f.y)\nfit = lm("y ~ A", f)\nanova(fit)'
    python = "import numpy as np\n" + python
    assert script(r, python.format(">", "np.log")).statuses == [SAME] * 5
    assert script(r, python.format(">", "np.log10")).statuses == [SAME, SAME, OTHER, OTHER, OTHER]
    assert script(r, python.format("!=", "np.log")).statuses == [OTHER] * 5


@pytest.mark.parametrize(
    ("python", "status"),
    [
        ('fit = lm("y ~ A", d)', SAME),
        ('fit = lm("y ~ A", d.assign(y=d.y + 1))', OTHER),
        ('fit = lm("y ~ B", d)', NEITHER),
        ('fit = lm("y ~ A", d[1:])\nfit = lm("y ~ A", d[2:])', NEITHER),
        ("fit = 42", NEITHER),
        ("pass", NEITHER),
    ],
)
def test_a_variable_that_is_never_shown(script, python, status):
    assert script(FIT, python).statuses == [status]


def test_a_variable_that_comes_out_the_same_is_not_blamed(script):
    r = "e <- d['A']\ne$y <- d$y\nsd(e$y)"
    assert script(r, 'e = d[["y"]]\ne = d[["B"]]\ne = d\n4.2').statuses == [NEITHER, SAME, OTHER]
    assert script(r, 'e = d[["y"]]\n4.2').statuses == [OTHER] * 3


def test_variables_that_change_in_place(script):
    r = "v <- c(1, 2)\nv[1] <- 5\nl <- list(a = 1)\nl$b <- 2"
    python = (
        'import numpy as np\nv = np.array([1, 2])\nv[0] = {}\nl = {{"a": 1}}\nl["b"] = {}\npass'
    )
    assert script(r, python.format(5, 2)).statuses == [SAME] * 4
    assert script(r, python.format(6, 3)).statuses == [SAME, OTHER] * 2
    r = "v <- c(1, 2)\nv[1] <- 5\nl <- list(a = 1)\nl$a <- 2"
    assert (
        script(r, 'v = [1, 2]\nv[0] = 6\nl = {"a": 1}\nl["a"] = 3\npass').statuses
        == [SAME, OTHER] * 2
    )


def test_the_order_of_a_factors_levels_is_compared(script):
    r = 'f <- factor(d$A, c("c", "b", "a"))\ncoef(lm(d$y ~ f))[[1]]'
    python = 'f = pd.Categorical(d.A, list("{}"))\ncoef(lm("y ~ f", d.assign(f=f))).iloc[0]'
    assert script(r, python.format("cba")).statuses == [SAME, SAME]
    assert "order of the levels" in script(r, python.format("abc")).report


def test_an_exception_in_a_script_is_an_error_with_its_traceback(script):
    done = script(
        "sd(d$y)\nmax(d$y)", 'def spread():\n    return d["yield"].std()\nspread()\nd["y"].max()'
    )
    assert done.statuses == [NEITHER, SAME, "failed in Python"] and done.code == 1
    assert 'port.py", line 6, in spread' in done.report and "KeyError" in done.report


def test_a_port_may_exit(script):
    assert script("sd(d$y)", f"{SD}\nraise SystemExit\nprint(1)").statuses == [SAME]
    assert script("sd(d$y)", f"{SD}\nraise SystemExit(3)").code == 1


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


def mean_yield(d):
    return d["yield"].mean()


def test_an_exception_in_a_function_is_an_error_with_its_traceback():
    result = compare("mean(d$y)", lambda d: mean_yield(d), {"d": D})
    assert result.status == "could not run" and not result.differences
    assert all(
        word in str(result) for word in ("KeyError", "mean_yield", os.path.basename(__file__))
    )
    assert "pythonside" not in str(result)


@pytest.mark.parametrize(
    ("r", "right", "wrong"),
    [
        ("lm(y ~ dose, d)", 'lm("y ~ dose", d)', 'lmm("y ~ A", d)'),
        ("lm(y ~ dose, d)", 'lm("y ~ dose", d)', 'lm("y ~ dosis", d)'),
        ("lm(y ~ block2, d)", 'lm("y ~ block2", d)', 'lm("y ~ A", d[:0])'),
        (
            "Anova(lm(y ~ C + block, d), type = 3)",
            'Anova(lm("y ~ C + block", d), type=3)',
            'Anova(lm("y ~ C + blokc", d), type=3)',
        ),
        (
            "Anova(lm(y ~ C + block, d), type = 3)",
            'Anova(lm("y ~ C + block", d), type=3)',
            'Anova(lm("y ~ C + bloc", d), type=3)',
        ),
        ("lm(A ~ y, d)", 'lm("A ~ y", d)', 'predict(lm("y ~ A", d), type="terms")'),
        ("lm(A ~ y, d)", 'lm("A ~ y", d)', 'lm("y ~ A", d)'),
        ("lm(A ~ y, d)", 'lm("A ~ y", d)', "1 / 0"),
        ("1\nlm(A ~ y, d)", '1; lm("A ~ y", d)', '2; lm("A ~ y", d)'),
        ("f <- lm(A ~ y, d)\nf", 'f = lm("A ~ y", d); f', 'f = lm("A ~ y", d); g'),
        ("f <- lm(A ~ y, d)\nglht(f)", 'f = lm("A ~ y", d); f', 'f = lm("A ~ y", d); g'),
    ],
)
def test_both_refuse_only_if_python_makes_the_same_refusal(cases, r, right, wrong):
    results = cases(
        f"#| errors: expected\n{r}\n"
        f"#| case: right\n#| python: {right}\n#| case: wrong\n#| python: {wrong}\n"
    )
    assert results["right"].ok and "Both refuse" in str(results["right"]), str(results["right"])
    assert not results["wrong"].ok


def test_a_cases_python_goes_on_after_a_refusal_but_not_after_an_accident():
    r, refusal = "lm(A ~ y, d)\n2", 'lm("A ~ y", d)\n'
    assert statuses(compare(r, refusal + "2", {"d": D}, raises=pa.DataError)) == [SAME, SAME]
    assert statuses(compare(r, refusal + "3", {"d": D}, raises=pa.DataError)) == [SAME, OTHER]
    result = compare(r, refusal + "1 / 0\n1 / 0\n3", {"d": D}, raises=pa.DataError)
    assert statuses(result) == [SAME, NEITHER, "failed in Python"]
    assert statuses(compare("k <- 1\n1\n2\nk <- 2", lambda: 1 / 0))[2] == "failed in Python"


def test_the_user_may_name_the_refusal(cases):
    def port():
        raise KeyError("dose")

    r = "lm(y ~ dose, d)"
    for raises, status in [
        (KeyError, "agrees"),
        (["OSError", "LookupError"], "agrees"),
        (ValueError, "could not run"),
        ("Key", "could not run"),
    ]:
        assert compare(r, port, {"d": D}, raises=raises).status == status
    assert check(r, 1, raises=KeyError).status == "differs"
    for typo in ("lmm(y ~ A, d)", "absent::lm(y ~ A, d)", "stats::lmm(y ~ A, d)"):
        assert "no refusal" in compare(typo, port, {"d": D}, raises=KeyError).problem
    assert "expected to refuse" in compare("1", port, raises=KeyError).problem
    assert "R stopped at line 1" in compare(r, port, {"d": D}).problem
    results = cases(
        f'#| errors: expected\n{r}\n{r}\n#| python: d["dose"]\n'
        "#| case: unnamed\n#| case: named\n#| raises: builtins.KeyError\n"
    )
    assert "raises" in results["unnamed"].problem and statuses(results["named"]) == [SAME, NEITHER]
