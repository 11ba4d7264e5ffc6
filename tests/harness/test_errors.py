"""An error in Python is a refusal only if it is the one that R makes."""

import os

import pytest
from ports import NEITHER, OTHER, SAME, D, check, statuses

import pyanova as pa
from crosscheck import compare

pytestmark = pytest.mark.live_r
SD = 'd["y"].std()'


def test_an_exception_in_a_script_is_an_error_with_its_traceback(script):
    done = script(
        "sd(d$y)\nmax(d$y)", 'def spread():\n    return d["yield"].std()\nspread()\nd["y"].max()'
    )
    assert done.statuses == [NEITHER, SAME, "failed in Python"] and done.code == 1
    assert 'port.py", line 6, in spread' in done.report and "KeyError" in done.report


def test_a_port_may_exit(script):
    assert script("sd(d$y)", f"{SD}\nraise SystemExit\nprint(1)").statuses == [SAME]
    assert script("sd(d$y)", f"{SD}\nraise SystemExit(3)").code == 1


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
        (
            'emmeans(lm(y ~ A, d), paste0("b", 9))',
            'emmeans(lm("y ~ A", d), "b9")',
            'emmeans(lm("y ~ A", d), "b8")',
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
