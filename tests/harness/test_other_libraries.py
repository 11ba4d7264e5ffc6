"""Right results of other libraries are accepted without options, and wrong ones are not."""

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.formula.api as smf
from ports import ANOVA, GROUPS, D, changed, check, means, table, tells_apart
from scipy import stats
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import pyanova as pa
from crosscheck import CrosscheckError

pytestmark = pytest.mark.live_r
OTHER = changed(D, 4, "y", plus=0.01)
ONE_WAY = "oneway.test(y ~ A, d, var.equal = TRUE)"
TUKEY = "TukeyHSD(aov(y ~ A, d))"
PAIRS = "pairs(emmeans(lm(y ~ A, d), ~ A))"
REPEATED = "summary(aov(y ~ A + Error(block / A), d))"


def ols(formula, d):
    return smf.ols(formula, d.drop(columns="C")).fit()  # the column would hide patsy's C()


def groups(d):
    return [group for _, group in d.groupby("A")["y"]]


def halves(d):
    return [group for _, group in d.groupby("B")["y"]]


PORTS = [
    (ANOVA, lambda d: anova_lm(ols("y ~ C(A) * C(B)", d))),
    ("summary(aov(y ~ A * B, d))", lambda d: anova_lm(ols("y ~ A * B", d))),
    (
        "Anova(lm(y ~ A * B + log(x), d))",
        lambda d: anova_lm(ols("y ~ np.log(x) + B * A", d), typ=2),
    ),
    (
        "Anova(lm(y ~ A * B, d, contrasts = list(A = contr.sum, B = contr.sum)), type = 3)",
        lambda d: anova_lm(ols("y ~ C(A, Sum) * C(B, Sum)", d), typ=3),
    ),
    (
        "anova(lm(y ~ A, d), lm(y ~ A * B, d))",
        lambda d: anova_lm(ols("y ~ A", d), ols("y ~ A * B", d)),
    ),
    (
        "coef(lm(y ~ x + A * B + I(x^2), d))",
        lambda d: ols("y ~ x + C(A) * B + I(x ** 2)", d).params,
    ),
    (
        "coef(lm(y ~ 0 + factor(x * 2), d))",
        lambda d: ols("y ~ 0 + C(v)", d.assign(v=d["x"] * 2)).params.rename(
            lambda k: k.replace("v", "x * 2")
        ),
    ),
    ("coef(lm(y ~ I(x > 3), d))", lambda d: ols("y ~ I(x > 3)", d).params),
    ("coef(lm(y ~ ordered(A), d))", lambda d: ols("y ~ C(A, Poly)", d).params),
    (
        "coef(lm(y ~ A * B, d, contrasts = list(A = contr.sum, B = contr.helmert)))",
        lambda d: ols("y ~ C(A, Sum) * C(B, Helmert)", d).params,
    ),
    (
        "d$`my x` <- d$x\ncoef(lm(y ~ `my x`, d))",
        lambda d: ols("y ~ Q('my x')", d.assign(**{"my x": d["x"]})).params,
    ),
    ("lm(y ~ A + x, d)", lambda d: ols("y ~ A + x", d)),
    ("lm(y ~ A + x, d)", lambda d: ols("y ~ A + x", d).params),
    ("summary(lm(y ~ A + x, d))", lambda d: ols("y ~ A + x", d)),
    ("coef(summary(lm(y ~ A, d)))", lambda d: ols("y ~ A", d).summary2().tables[1]),
    ("confint(lm(y ~ A, d))", lambda d: ols("y ~ A", d).conf_int()),
    ("vcov(lm(y ~ A, d))", lambda d: ols("y ~ A", d).cov_params()),
    (TUKEY, lambda d: pairwise_tukeyhsd(d["y"], d["A"])),
    (f"{TUKEY}$A", lambda d: pairwise_tukeyhsd(d["y"], d["A"]).summary_frame()),
    (
        "TukeyHSD(aov(y ~ factor(A, c('b', 'c', 'a')), d))",
        lambda d: pairwise_tukeyhsd(d["y"], d["A"]),
    ),
    ("TukeyHSD(aov(y ~ A, d[1:6, ]))", lambda d: pairwise_tukeyhsd(d["y"][:6], d["A"][:6])),
    (PAIRS, lambda d: pairwise_tukeyhsd(d["y"], d["A"])),
    (REPEATED, lambda d: AnovaRM(d.drop(columns="C"), "y", "block", ["A"]).fit()),
    (REPEATED, lambda d: AnovaRM(d.drop(columns="C"), "y", "block", ["A"]).fit().anova_table),
    (ONE_WAY, lambda d: stats.f_oneway(*groups(d))),
    ("summary(aov(y ~ A, d))", lambda d: stats.f_oneway(*groups(d))),
    ("leveneTest(y ~ factor(A), d)", lambda d: stats.levene(*groups(d))),
    ("bartlett.test(y ~ A, d)", lambda d: stats.bartlett(*groups(d))),
    ("shapiro.test(d$y)", lambda d: stats.shapiro(d["y"])),
    ("t.test(y ~ B, d)", lambda d: stats.ttest_ind(*halves(d), equal_var=False)),
    ("cor.test(d$x, d$y)", lambda d: stats.pearsonr(d["x"], d["y"])),
    (
        "chisq.test(matrix(d$y[1:6], 2))",
        lambda d: stats.chi2_contingency(d["y"][:6].to_numpy().reshape(3, 2)),
    ),
    ("TukeyHSD(aov(y ~ A, d), conf.level = 0.9)", lambda d: stats.tukey_hsd(*groups(d))),
    (f"{TUKEY}$A", lambda d: stats.tukey_hsd(*groups(d))),
    (PAIRS, lambda d: stats.tukey_hsd(*groups(d))),
    ("summary(aov(y ~ A, d))", lambda d: pg.anova(d, "y", "A")),
    ("anova(lm(y ~ A, d))", lambda d: pg.anova(d, "y", "A", detailed=True)),
    (ONE_WAY, lambda d: pg.anova(d, "y", "A", detailed=True)),
    ("Anova(lm(y ~ A * B, d))", lambda d: pg.anova(d.drop(columns="C"), "y", ["A", "B"])),
    ("Anova(lm(y ~ A + x, d))", lambda d: pg.ancova(d.drop(columns="C"), "y", "A", "x")),
    ("oneway.test(y ~ A, d)", lambda d: pg.welch_anova(d, "y", "A")),
    (REPEATED, lambda d: pg.rm_anova(d, "y", "A", "block")),
    ("t.test(y ~ B, d)", lambda d: pg.ttest(*halves(d), correction=True)),
    ("shapiro.test(d$y)", lambda d: pg.normality(d["y"])),
    ("leveneTest(y ~ factor(A), d)", lambda d: pg.homoscedasticity(d, "y", "A")),
    ("cor.test(d$x, d$y)", lambda d: pg.corr(d["x"], d["y"])),
    (TUKEY, lambda d: pg.pairwise_tukey(d, "y", "A")),
    ("pairs(emmeans(lm(y ~ A, d), ~ A), reverse = TRUE)", lambda d: pg.pairwise_tukey(d, "y", "A")),
    ("summary(lm(y ~ x, d))", lambda d: pg.linear_regression(d[["x"]], d["y"])),
    ("lm(y ~ x, d)", lambda d: pg.linear_regression(d[["x"]], d["y"])),
    ("coef(lm(y ~ x, d))", lambda d: pg.linear_regression(d[["x"]], d["y"])),
    (
        "quantile(d$y, c(0.025, 1:19 / 20))",
        lambda d: d["y"].quantile([0.025, *np.arange(1, 20) / 20]),
    ),
    ("summary(c(d$y, NA))", lambda d: d["y"].describe()),
    ("t.test(d$y)", lambda d: dict(zip("tp", stats.ttest_1samp(d["y"], 0), strict=True))),
    ("bartlett.test(y ~ A, d)", lambda d: pa.bartlett_test("y ~ A", d).to_frame()),
]


@pytest.mark.parametrize(("r", "port"), PORTS, ids=[r for r, _ in PORTS])
def test_a_right_port_agrees_and_one_on_other_data_does_not(r, port):
    tells_apart(r, port(D), port(OTHER))


def test_tests_of_ranks():
    tells_apart("kruskal.test(y ~ A, d)", stats.kruskal(*GROUPS), stats.kruskal(*GROUPS[:2]))
    tells_apart("kruskal.test(y ~ A, d)", pg.kruskal(D, "y", "A"), pg.kruskal(D, "y", "B"))
    first, second = halves(D)
    right, wrong = (
        stats.mannwhitneyu(*k, method="asymptotic") for k in [(first, second), (second, first)]
    )
    tells_apart("wilcox.test(y ~ B, d, exact = FALSE)", right, wrong)


def test_statistics_that_scipy_defines_otherwise():
    tells_apart("binom.test(7, 20)", stats.binomtest(7, 20), stats.binomtest(13, 20))
    r = "wilcox.test(d$y - 13, exact = FALSE, correct = FALSE)"
    right, wrong = (stats.wilcoxon(D["y"] - mu, method="approx") for mu in (13, 12))
    assert "not compared: $statistic" in tells_apart(r, right, wrong)


def test_what_a_library_lacks_cannot_be_asked_for():
    welch = pg.ttest(*halves(D), correction=True)
    assert check("t.test(y ~ B, d, conf.level = 0.99)", welch).status == "differs"
    assert check("t.test(y ~ B, d)", welch, columns=["p.value", "conf.int"]).status == "differs"
    assert (
        check("anova(lm(y ~ A, d))", pg.anova(D, "y", "A"), columns=["F", "Sum Sq"]).status
        == "differs"
    )


def test_predictions_need_only_to_say_which_interval():
    frame = ols("y ~ x", D).get_prediction().summary_frame()
    options = {
        "rename": {"mean_ci_lower": "lwr", "mean_ci_upper": "upr"},
        "columns": ["fit", "lwr", "upr"],
    }
    tells_apart("predict(lm(y ~ x, d), interval = 'confidence')", frame, frame + 1e-6, **options)


def test_the_usual_mistakes_of_a_port():
    right = anova_lm(ols("y ~ C(A) * C(B)", D), typ=2)
    sequential = anova_lm(ols("y ~ C(A) * C(B)", D))[right.columns]
    swapped = right.rename({"C(A)": "C(B)", "C(B)": "C(A)"})
    tells_apart(
        "Anova(lm(y ~ A * B, d))", right, sequential, swapped, right[:-1], right.drop(columns="F")
    )
    tells_apart(
        "leveneTest(y ~ factor(A), d)", stats.levene(*GROUPS), stats.levene(*GROUPS, center="mean")
    )
    welch = stats.ttest_ind(*halves(D), equal_var=False)
    tells_apart(
        "t.test(y ~ B, d)",
        welch,
        stats.ttest_ind(*halves(D)),
        stats.ttest_ind(*halves(D)[::-1], equal_var=False),
    )
    first = stats.f_oneway(*GROUPS)
    assert check(ANOVA, first).differences[0].aspect == "shape"
    assert check("anova(lm(y ~ 1, d))", first).differences[0].aspect == "shape"
    assert check("list()", first).status == "differs"
    assert check("quantile(d$y, 0:7 / 7)", D["y"].describe()).differences[0].aspect == "label"
    assert (
        check(PAIRS, pairwise_tukeyhsd(D["y"][:16], list("abcd") * 4)).differences[0].aspect
        == "shape"
    )
    assert (
        check("pairs(emmeans(lm(y ~ A, d), ~ A), exclude = 3)", pairwise_tukeyhsd(D["y"], D["A"]))
        .differences[0]
        .aspect
        == "shape"
    )
    assert check(ANOVA, pg.anova(D, "y", "A")).status == "differs"
    assert check(ONE_WAY, stats.tukey_hsd(*GROUPS)).status == "differs"
    assert check(TUKEY, stats.tukey_hsd(*GROUPS[:2])).status == "differs"
    assert check(TUKEY, pairwise_tukeyhsd(D["y"], D["A"], alpha=0.1)).status == "differs"
    assert check(TUKEY, pairwise_tukeyhsd(D["y"], D["A"].str.upper())).status == "differs"
    assert check(PAIRS, pairwise_tukeyhsd(D["y"], D["A"].str.upper())).status == "differs"
    assert (
        check("TukeyHSD(aov(y ~ A + B, d))", pairwise_tukeyhsd(D["y"], D["A"])).status == "differs"
    )
    assert check("mean(d$y)", ols("y ~ 1", D)).status == "differs"


def test_degrees_of_freedom_are_compared_where_the_library_gives_them():
    right = pg.welch_anova(D, "y", "A")
    tells_apart("oneway.test(y ~ A, d)", right, right.assign(ddof2=21), right.assign(ddof1=1))


def test_only_scipys_shapiro_has_its_tolerance():
    right = pg.normality(D["y"])
    tells_apart(
        "shapiro.test(d$y)",
        right.assign(W=right["W"] * (1 + 1e-6)),
        right.assign(W=right["W"] * 1.001),
    )
    right = pg.kruskal(D, "y", "A")
    tells_apart("kruskal.test(y ~ A, d)", right, right.assign(H=right["H"] * (1 + 1e-6)))
    result = stats.kruskal(*GROUPS)
    tells_apart(
        "kruskal.test(y ~ A, d)", result, result._replace(pvalue=result.pvalue * (1 + 1e-6))
    )


@pytest.mark.parametrize(
    ("r", "port"),
    [
        ("summary(lm(y ~ A, d))", lambda d: ols("y ~ A", d).summary()),
        ("summary(lm(y ~ A, d))", lambda d: ols("y ~ A", d).summary2()),
        ("lm(y ~ A, d)", lambda d: ols("y ~ A", d).summary().tables[1]),
        (TUKEY, lambda d: pairwise_tukeyhsd(d["y"], d["A"]).summary()),
    ],
)
def test_rounded_text_can_differ_but_never_agrees(r, port):
    result = check(r, port(D))
    assert result.status == "could not run" and "only rounded text" in str(result)
    assert check(r, port(changed(D, 4, "y", plus=0.2))).status == "differs"
    assert check(ANOVA, port(D)).status == "differs"


def test_the_report_says_what_was_matched_and_left_out():
    report = str(check("summary(aov(y ~ A, d))", pg.anova(D, "y", "A")))
    assert "read as pingouin's table" in report and "p_unc to R's Pr(>F)" in report
    assert "not compared: R's Sum Sq, Mean Sq" in report and "not compared: Residuals" in report
    assert "left out: Python's ddof2, np2" in report
    report = str(check(ANOVA, anova_lm(ols("y ~ C(A) * B", D))))
    assert "matched C(A) to R's A, C(A):B to R's A:B, Residual to R's Residuals" in report
    assert "not compared: $parameter, $method" in str(check(ONE_WAY, stats.f_oneway(*GROUPS)))


def test_columns_are_matched_by_name_in_any_order():
    right = table()[["Sum Sq", "Mean Sq", "Df", "F value", "Pr(>F)"]]
    tells_apart(ANOVA, right, right.rename(columns={"Sum Sq": "Mean Sq", "Mean Sq": "Sum Sq"}))
    ambiguous = table().rename(columns={"Pr(>F)": "p"}).assign(pval=0.5)
    assert check(ANOVA, ambiguous).status == "differs"


@pytest.mark.parametrize("container", ["list", "c"])
def test_a_dict_is_matched_by_key_in_any_order(container):
    mean, sd = D["y"].mean(), D["y"].std()
    r = f"{container}(mean = mean(d$y), sd = sd(d$y))"
    tells_apart(r, {"sd": sd, "mean": mean}, {"sd": mean, "mean": sd})


def test_rtol_and_atol_take_the_place_of_the_usual_tolerance():
    mean = D["y"].mean()
    tells_apart("mean(d$y)", mean * (1 + 1e-6), mean * (1 + 1e-4), rtol=1e-5)
    tells_apart("mean(d$y)", mean, mean * (1 + 1e-10), rtol=1e-12)
    tells_apart(ANOVA, table().round(3), table().round(1), atol=1e-3)
    assert not check(ANOVA, table().round(3)).ok


def test_rename_maps_python_labels_to_those_of_r():
    right = table().rename(index={"Residuals": "noise"}, columns={"Sum Sq": "spread"})
    rename = {"noise": "Residuals", "spread": "Sum Sq"}
    report = tells_apart(ANOVA, right, right.assign(spread=right["Mean Sq"]), rename=rename)
    assert "noise to R's Residuals" in report and not check(ANOVA, right).ok
    tells_apart(ANOVA, table().rename({"A": "B", "B": "A"}), table(), rename={"A": "B", "B": "A"})
    capitals = means().to_frame().assign(A=["I", "II", "III"])
    numerals = {"I": "a", "II": "b", "III": "c"}
    tells_apart(
        "emmeans(lm(y ~ A, d), ~ A)",
        capitals,
        capitals.assign(A=["II", "I", "III"]),
        rename=numerals,
    )
    tells_apart(
        "cbind(lo = 1, hi = 2)",
        pd.DataFrame([[2, 1]]),
        pd.DataFrame([[1, 2]]),
        rename={0: "hi", 1: "lo"},
    )


def test_columns_chooses_what_is_compared():
    columns = ["F value", "Pr(>F)"]
    assert not check(ANOVA, table()[columns]).ok
    report = tells_apart(
        ANOVA, table()[columns], table(D[1:])[columns], table()[["F value"]], columns=columns
    )
    assert "not compared: R's Df, Sum Sq, Mean Sq" in report
    tells_apart(ANOVA, table().assign(Df=0), table().assign(**{"F value": 0}), columns="F")
    right = means().to_frame()
    tells_apart(
        "emmeans(lm(y ~ A, d), ~ A)",
        right[["A", "emmean"]],
        right.assign(A=list("cba")),
        columns="emmean",
    )
    result = check(ANOVA, table(), columns=["F value", "eta"])
    assert result.status == "could not run" and "'eta'" in result.problem


@pytest.mark.parametrize(
    "options",
    [
        {"rtol": 1},
        {"rtol": -1},
        {"atol": np.inf},
        {"atol": np.nan},
        {"rtol": "1e-3"},
        {"columns": []},
        {"rename": ["a"]},
        {"raises": [1]},
    ],
)
def test_options_that_would_let_anything_pass_are_refused(options):
    with pytest.raises(CrosscheckError, match=next(iter(options))):
        check("1", 1, **options)


def test_an_unknown_option_is_refused():
    with pytest.raises(TypeError, match="rtol"):
        check("1", 1, rtoll=1e-3)


def test_the_options_in_a_case_file(cases):
    results = cases(f"""{ANOVA}
#| python: t = anova(lm("y ~ A * B", d)).to_frame()
#| t.rename(index={{"Residuals": "noise, left"}})[["F value", "Pr(>F)"]].round(4)
#| columns: F value, Pr(>F)
#| rename: "noise, left = Residuals"
#| case: absolute
#| atol: 1e-4
#| case: relative
#| rtol: 1e-2
#| case: neither
""")
    assert {name: own.status for name, own in results.items()} == {
        "absolute": "agrees",
        "relative": "agrees",
        "neither": "differs",
    }


@pytest.mark.parametrize(
    "line", ["rtol: small", "rtol: 2", "rename: a", "known-differences: 1", "colums: F"]
)
def test_a_bad_option_in_a_case_file_names_its_line(cases, line):
    with pytest.raises(CrosscheckError, match="line 3"):
        cases(f"#| {line}\n1\n")
