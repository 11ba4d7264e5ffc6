"""What a script writes or assigns is compared, though it is not shown."""

import pytest
from ports import NEITHER, OTHER, SAME

pytestmark = pytest.mark.live_r
SD = 'd["y"].std()'
FIT = "fit <- lm(y ~ A, d)"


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
