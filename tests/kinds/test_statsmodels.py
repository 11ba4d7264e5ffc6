"""Results of statsmodels give R's numbers, or a refusal."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose

import pyanova as pa

sm = pytest.importorskip("statsmodels.api")
smf = pytest.importorskip("statsmodels.formula.api")


def read(name):
    # A column named C would hide patsy's function.
    table = pd.read_csv(Path(__file__).parents[2] / "fixtures" / "data" / f"{name}.csv")
    return table.drop(columns="C", errors="ignore")


@pytest.fixture
def d():
    return read("unbalanced")


def check(grid, values, errors, df, rtol=1e-7):
    table = pa.as_data_frame(grid)
    at = list(table.columns).index("SE")
    assert_allclose(table.iloc[:, at - 1], values, rtol=rtol)
    assert_allclose(table["SE"], errors, rtol=rtol)
    assert_allclose(table["df"], df)


# emmeans(lm(y ~ A * B + x, d), "A")
MEANS, ERRORS = [25.1406417, 30.2697357, 28.4616747], [0.431897443, 0.55064406, 0.450496629]


@pytest.mark.parametrize(
    "right",
    [
        "A * B + x",
        "C(A, Sum) * C(B, Sum) + center(x)",
        "standardize(x) + C(A, Treatment('low')) * C(B, Helmert)",
        "0 + A:B + Q('x')",
    ],
)
def test_means_do_not_depend_on_the_coding(d, right):
    check(pa.emmeans(smf.ols(f"y ~ {right}", d).fit(), "A"), MEANS, ERRORS, 72)


def test_levels_keep_their_order(d):
    fit = smf.ols("y ~ C(A, levels=['low', 'high', 'ctl']) * B + x", d).fit()
    check(pa.emmeans(fit, "A"), MEANS[::-1], ERRORS[::-1], 72)


def test_unused_level_and_awkward_name(d):
    d["the arm"] = pd.Categorical(d["A"], ["none", "ctl", "high", "low"])
    check(pa.emmeans(smf.ols("y ~ Q('the arm') * B + x", d).fit(), "the arm"), MEANS, ERRORS, 72)


def test_tests_of_terms(d):
    fit = smf.ols("y ~ A * B + x", d).fit()
    # joint_tests(f); Anova(f); linearHypothesis(f, "x = 1"), for f <- lm(y ~ A * B + x, d)
    assert_allclose(pa.joint_tests(fit)["F.ratio"], [28.883, 13.144, 2.589, 1.766], atol=5e-4)
    expected = [32.335950736, 12.289519726, 2.589146983, 1.766238379, nan]
    assert_allclose(pa.Anova(fit, test_statistic="F")["F"], expected)
    assert_allclose(pa.linearHypothesis(fit, "x = 1", test="F")["F"], [nan, 35.98391225])


def test_type_three_follows_the_coding_of_the_formula(d):
    fit = smf.ols("y ~ C(A, Sum) * C(B, Sum) + x", d).fit()
    table = pa.Anova(fit, type=3, test_statistic="F")
    assert_allclose(list(table["F"])[1:-1], [28.883, 13.144, 2.589, 1.766], atol=5e-4)


def test_coefficients_follow_the_baseline_of_the_formula(d):
    fit = smf.ols("y ~ C(A, Treatment('low')) + x", d).fit()
    assert_allclose(pa.coef(pa.glht(fit, "Actl = 0")), [-3.199130591])


def test_coef_and_vcov_have_the_names_and_order_of_r(d):
    theirs, ours = smf.ols("y ~ x + A", d).fit(), pa.lm("y ~ x + A", d)
    pd.testing.assert_series_equal(pa.coef(theirs), pa.coef(ours))
    pd.testing.assert_frame_equal(pa.vcov(theirs), pa.vcov(ours))


def test_glht(d):
    # summary(glht(lm(y ~ A + x, d), mcp(A = "Tukey")))
    table = pa.summary(pa.glht(smf.ols("y ~ C(A) + x", d).fit(), pa.mcp(A="Tukey"))).to_frame()
    assert_allclose(table["Estimate"], [5.641287367, 3.199130591, -2.442156777])
    assert_allclose(table["Std. Error"], [0.8569042329, 0.7404469578, 0.8534266769])


def test_trends(d):
    # emtrends(lm(y ~ A * x, d), "A", var = "x")
    grid = pa.emtrends(smf.ols("y ~ A * x", d).fit(), "A", var="x")
    check(
        grid, [0.216314832, 0.535120258, 0.0637756576], [0.252373216, 0.358886498, 0.219043666], 79
    )


def test_robust_covariance(d):
    # emmeans(f, "A", vcov. = hccm(f, "hc3"))
    model, errors = smf.ols("y ~ A * B + x", d), [0.43087497, 0.551488238, 0.522640213]
    check(pa.emmeans(model.fit(cov_type="HC3"), "A"), MEANS, errors, inf)
    check(pa.emmeans(model.fit(cov_type="HC3", use_t=True), "A"), MEANS, errors, 72)
    check(pa.emmeans(model.fit().get_robustcov_results("HC3"), "A"), MEANS, errors, 72)
    clustered = model.fit(cov_type="cluster", cov_kwds={"groups": d.index % 20}, use_t=True)
    assert set(pa.emmeans(clustered, "A")["df"]) == {19}


@pytest.mark.parametrize("repeated_labels", [False, True])
def test_missing_rows_unsorted_index_and_numeric_factor(repeated_labels):
    # emmeans(lm(y ~ A + factor(dose) + x + I(x^2) + log(z), missing), "dose")
    data = read("missing").sample(frac=1, random_state=1)
    if repeated_labels:
        data.index = data.index % 7
    fit = smf.ols("y ~ A + C(dose) + x + I(x**2) + np.log(z)", data).fit()
    means = [28.1721197, 28.4046563, 28.5845583, 28.920778]
    check(pa.emmeans(fit, "dose"), means, [0.875096092, 0.890310898, 0.888901831, 0.898442811], 54)


@pytest.mark.parametrize("right", ["A * B", "C(A, Sum) * C(B, Sum)"])
def test_empty_cells(right):
    # emmeans(lm(y ~ A * B, empty_cells), "A")
    grid = pa.emmeans(smf.ols(f"y ~ {right}", read("empty_cells")).fit(), "A")
    check(grid, [24.8950893, nan, nan], [0.647217509, nan, nan], [37, nan, nan])


def test_weights_and_log_response(d):
    # emmeans(lm(log(y) ~ A + x, d, weights = w), "A", type = "response")
    grid = pa.emmeans(smf.wls("np.log(y) ~ A + x", d, weights=d["w"]).fit(), "A", type="response")
    check(grid, [25.0668745, 30.4481716, 28.6337432], [0.478924668, 0.711948457, 0.527952673], 81)


# emmeans(glm(LEFT ~ A + x, FAMILY, d), "A", type = "response"), with flag as the binomial's LEFT
PROBABILITIES = [0.493576679, 0.436964663, 0.503278582], [0.0887421102, 0.110653245, 0.0916863636]


@pytest.mark.parametrize(
    ("left", "family", "values", "errors", "df"),
    [
        (
            "w",
            "Poisson",
            [2.5321001, 2.64408603, 2.87320437],
            [0.2820427, 0.3616319, 0.3102526],
            inf,
        ),
        ("yes", "Binomial", *PROBABILITIES, inf),
        ("yes + no", "Binomial", *PROBABILITIES, inf),
        ("y", "Gamma", [25.086963, 30.683279, 28.306705], [0.4645907, 0.7214516, 0.5420521], 81),
        ("y", "Gaussian", [25.114327, 30.755614, 28.313457], [0.5184509, 0.6537373, 0.5353526], 81),
    ],
)
def test_generalized(d, left, family, values, errors, df):
    d = d.assign(yes=d["flag"] * 1, no=1 - d["flag"])
    fit = smf.glm(f"{left} ~ A + x", d, family=getattr(sm.families, family)()).fit()
    check(pa.emmeans(fit, "A", type="response"), values, errors, df, rtol=1e-4)


def test_offset_and_exposure(d):
    # emmeans(glm(w ~ A + x, poisson, d, offset = log(z)), "A", type = "response")
    rates, errors = [2.1776347, 2.63825344, 2.73716913], [0.240613716, 0.361230906, 0.297026573]
    for given in ({"offset": np.log(d["z"])}, {"exposure": d["z"]}):
        fit = smf.glm("w ~ A + x", d, family=sm.families.Poisson(), **given).fit()
        check(pa.emmeans(fit, "A", type="response"), rates, errors, inf, rtol=1e-4)


def test_mixed():
    # emmeans(lme(y ~ variety + factor(nitrogen), split_plot, ~ 1 | block), "variety",
    #         mode = "asymptotic")
    fit = smf.mixedlm("y ~ variety + C(nitrogen)", read("split_plot"), groups="block").fit()
    grid = pa.emmeans(fit, "variety")
    check(grid, [93.065, 102.495, 94.585], 2.96250546, inf, rtol=1e-3)
    assert "Degrees-of-freedom method: asymptotic" in str(grid)


def log(x):
    return np.sqrt(x)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda d: smf.ols("y ~ A + bs(x, df=4)", d).fit(), r"bs\(x, df=4\)"),
        (lambda d: smf.ols("y ~ A + log(x)", d).fit(), "not equivalent"),
        (lambda d: smf.ols("log(y) ~ A", d).fit(), "not its response"),
        (lambda d: smf.ols("y ~ A + x", d, drop_cols=["A[T.low]"]).fit(), "not equivalent"),
        (lambda d: sm.OLS(d["y"], d[["x"]]).fit(), "not fitted from a formula"),
        (lambda d: smf.rlm("y ~ A", d).fit(), "RLM"),
        (lambda d: smf.gee("y ~ A", "B", d).fit(), "GEE"),
        (lambda d: smf.ols("y ~ A", d).fit_regularized(alpha=1), "no covariance"),
        (lambda d: smf.wls("y ~ A", d, weights=d["w"] - 1).fit(), "weights of zero"),
    ],
)
def test_refusals(d, make, cause):
    with pytest.raises(pa.UnsupportedError, match=f"{cause}.*qdrg"):
        pa.emmeans(make(d), "A")


@pytest.mark.parametrize(
    ("column", "edit"),
    [
        ("x", lambda x: x + (x.index == 0)),
        ("x", lambda x: x * 10),
        ("x", lambda x: x - x.mean()),
        ("x", lambda x: x.shift()),
        ("A", lambda A: A.replace({"low": "high", "high": "low"})),
        ("A", lambda A: A.str.upper()),
    ],
)
def test_data_edited_after_the_fit(d, column, edit):
    fit = smf.ols("y ~ A + x", d).fit()
    d[column] = edit(d[column])
    with pytest.raises(pa.UnsupportedError, match="changed since the fit"):
        pa.emmeans(fit, "A")


@pytest.mark.parametrize("term", ["I(x > 9)", "C(x > 9)", "(x > 9)"])
def test_a_comparison_is_of_a_covariate(d, term):
    # emmeans(lm(y ~ A + I(x > 9), d), "A")
    means = pa.emmeans(smf.ols(f"y ~ A + {term}", d).fit(), "A")
    errors = [0.5642801706, 0.6233291285, 0.5670189676]
    check(means, [25.40929855, 31.13418886, 28.60462066], errors, 81)


@pytest.mark.parametrize("right", ["x + A", "standardize(x) + C(A, Sum)"])
@pytest.mark.parametrize("labelled", [False, True])
def test_a_covariance_in_the_order_of_statsmodels(d, right, labelled):
    # emmeans(f, "A", vcov. = hccm(f)), for f <- lm(y ~ x + A, d). patsy puts A before x.
    fit = smf.ols(f"y ~ {right}", d).fit()
    frame = pd.DataFrame(fit.cov_HC3, fit.params.index, fit.params.index)
    means = pa.emmeans(fit, "A", vcov_=frame.iloc[::-1] if labelled else fit.cov_HC3)
    errors = [0.4618321489, 0.8009028956, 0.5307445763]
    check(means, [25.11432659, 30.75561396, 28.31345718], errors, 81)


@pytest.mark.parametrize(
    "row",
    [
        [0, 0, 0, 1],
        np.array([[0, 0, 0, 1]]),
        pd.DataFrame({"x": [1], "Intercept": 0, "A[T.high]": 0, "A[T.low]": 0}),
        pd.DataFrame({"x": [1], "(Intercept)": 0, "Ahigh": 0, "Alow": 0}),
    ],
)
def test_a_hypothesis_in_the_order_of_statsmodels(d, row):
    # The row for x in summary(lm(y ~ x + A, d))
    fit = smf.ols("y ~ x + A", d).fit()
    assert_allclose(pa.linearHypothesis(fit, row, test="F")["Pr(>F)"], [nan, 0.1839260036])
    assert_allclose(pa.coef(pa.glht(fit, row)), [0.2004252995])
    assert_allclose(pa.coef(pa.glht(fit, {"slope": [0, 0, 0, 1]})), [0.2004252995])


def test_matrices_that_do_not_fit_are_refused(d):
    fit = smf.ols("y ~ x + A", d).fit()
    with pytest.raises(pa.ArgumentError, match="needs 4 numbers"):
        pa.glht(fit, [0, 1])
    with pytest.raises(pa.ArgumentError, match="4 by 4"):
        pa.Anova(fit, vcov_=np.eye(3))
    with pytest.raises(pa.ArgumentError, match="as equations"):
        pa.glht(smf.ols("y ~ x + I(2 * x)", d).fit(), [1, 0, 0])
