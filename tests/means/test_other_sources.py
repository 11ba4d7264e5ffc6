"""LS-means where R has no counterpart or is at fault, so that arithmetic decides."""

import numpy as np
import pandas as pd
import pytest

import pyanova as pv

DATA = {"y": [1, 3, 5, 7, 12, 14, 10, 12], "a": list("ppqqppqq"), "b": list("uuuuvvvv")}
FIT = pv.lm("y ~ a * b", DATA)  # cell means of 2, 6, 13 and 11, each with a variance of 1


@pytest.mark.parametrize(
    ("formula", "name"),
    [
        ("y ~ g", "C(g)[T.b]"),
        ("~ flag", "flag[T.True]"),
        ("absent ~ factor(k)", "C(k)[T.2.0]"),
    ],
)
def test_coefficients_are_matched_by_the_names_of_statsmodels(formula, name):
    data = {"y": [1, 2], "g": ["a", "b"], "flag": [False, True], "k": [1, 2]}
    coef = pd.Series({name: 3.0, "const": 1.0})
    labelled = pd.DataFrame(np.diag([9.0, 16.0]), ["const", name], ["const", name])
    for vcov in (labelled, np.diag([16.0, 9.0])):
        table = pv.summary(pv.qdrg(formula, data, coef, vcov))
        np.testing.assert_allclose(table.to_frame().iloc[:, 1:], [[1, 3, np.inf], [4, 5, np.inf]])


def test_a_covariance_matrix_is_matched_by_its_labels():
    backwards = 4 * pv.vcov(FIT).iloc[::-1, ::-1]
    np.testing.assert_allclose(pv.emmeans(FIT, "~ a * b", vcov_=backwards)["SE"], 2)


def test_a_missing_estimate_spoils_only_what_uses_it():
    grid = pv.emmobj([1, np.nan, 4], np.eye(3), list("abc"))
    np.testing.assert_allclose(pv.pairs(grid)["estimate"], [np.nan, -3, np.nan])


def test_a_joint_test_counts_the_offset():
    means = pv.emmeans(FIT, "~ a * b", offset=10)
    assert pv.test(means, null=[12, 16, 23, 17], joint=True)["F.ratio"].item() == 4**2 / 4


def test_weights_can_be_listed_and_a_finished_grid_can_be_regridded():
    assert pv.emmeans(FIT, "a", weights="show.levels")["b"].tolist() == ["u", "v"]
    logs = pv.ref_grid(pv.update(FIT, "log(y) ~ ."))
    expected = (np.sqrt([3, 35]) + np.sqrt([168, 120])) / 2
    np.testing.assert_allclose(pv.predict(pv.emmeans(logs, "a", regrid="response")), expected)


def test_a_factor_of_one_level_has_no_part_in_interaction_contrasts():
    grid = pv.emmeans(FIT, "~ a * b", at={"b": "v"})
    assert pv.contrast(grid, interaction="pairwise")["estimate"].item() == pytest.approx(2)
    assert pv.pairs(grid, simple="each").keys() == ["simple contrasts for a"]


@pytest.mark.parametrize(
    ("arguments", "name", "value"),
    [
        (("atanh",), "atanh(mu)", np.arctanh(0.3)),
        (("atanh", 3), "atanh(mu/3)", np.arctanh(0.1)),
        (("sympower", 0.4), "mu^0.4 * sign(mu)", 0.3**0.4),
        (("sympower", 3, 2), "|mu - 2|^3 * sign(mu - 2)", -(1.7**3)),
        (("log1p",), "log1p", np.log(1.3)),
        (("exp",), "exp", np.exp(0.3)),
        (("reciprocal",), "inverse", 1 / 0.3),
        (("asinh.sqrt",), "asinh(sqrt(mu))", np.arcsinh(0.3**0.5)),
        (("boxcox", [2, -1]), "Box-Cox (lambda = 2) of (y - -1)", (1.3**2 - 1) / 2),
    ],
)
def test_a_transformation_has_its_inverse_and_slope(arguments, name, value):
    tran = pv.make_tran(*arguments)
    assert tran.name == name and tran.linkfun(0.3) == pytest.approx(value)
    assert tran.linkinv(value) == pytest.approx(0.3)
    slope = (tran.linkinv(value + 1e-6) - tran.linkinv(value - 1e-6)) / 2e-6
    assert tran.mu_eta(value) == pytest.approx(slope)


def test_trends_of_a_polynomial_are_its_coefficients():
    x = np.arange(-4.0, 5)
    fit = pv.lm("y ~ poly(x, 5) + offset(3 * x)", {"x": x, "y": 2 * x + 7 * x**4 + x**5})
    trends = pv.emtrends(fit, "degree", var="x", max_degree=9, delta_var=0.01)
    assert trends["degree"].tolist() == ["linear", "quadratic", "cubic", "quartic", "quintic"]
    # As in emmeans, the slope of the offset is no part of the trend.
    np.testing.assert_allclose(trends["x.trend"], [2 - 3, 0, 0, 7, 1], atol=0.2)


def test_options_are_read_and_restored():
    with pv.emm_options(back_bias_adj=True, msg_nesting=False):
        assert pv.get_emm_option("back.bias.adj") and pv.emm_options()["msg_nesting"] is False
        with pv.emm_options(back_bias_adj=None):
            assert not pv.get_emm_option("back_bias_adj")


def test_notebooks_show_what_is_not_estimable():
    means = pv.emmeans(pv.lm("y ~ a * b", DATA, subset=[1, 2, 3, 4, 5, 6]), "a")
    assert means._repr_html_().count("<td>nonEst</td>") == 1
    assert pv.ref_grid(FIT)._repr_html_().startswith("<pre>")


@pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
def test_a_stratum_without_residual_df_does_not_spoil_the_others():
    # Only one block has two plots, and the covariate takes the one df between them.
    plots = np.repeat(list("abcde"), 4)
    data = {"plot": plots, "block": np.where(plots == "e", "d", plots), "g": list("uv") * 10}
    data |= {"x": np.cos(np.arange(20.0) ** 2), "y": np.sin(np.arange(20.0) ** 3)}
    fit = pv.aov("y ~ g + x + Error(block + plot)", data)
    assert fit["plot"].df_residual == 0 and pv.nobs(fit) == 20
    assert pv.pairs(pv.emmeans(fit, "g"))["df"].item() == pytest.approx(20 - 5 - 2)


def test_nesting_can_be_given_to_a_finished_grid():
    data = DATA | {"c": list("iijjkkll")}
    grid = pv.ref_grid(pv.lm("y ~ b + c", data), nesting=None)
    np.testing.assert_allclose(pv.emmeans(grid, "b", nesting="c %in% b")["emmean"], [4, 12])


def test_combining_factors_keeps_their_nesting():
    grid = pv.ref_grid(pv.lm("y ~ c + b", DATA | {"c": list("iijjkkll")}))
    grouped = pv.add_grouping(grid, "all", "b", ["one", "one"])
    combined = pv.comb_facs(grouped, ["c", "b"], "cell")
    assert "Nesting structure:  cell %in% all" in str(combined)
    assert pv.emmeans(combined, "all")["emmean"].item() == pytest.approx(8)


def test_matrices_of_groups_stand_one_above_another():
    table = pv.pwpm(pv.emmeans(FIT, "~ a | b"), digits=2).to_frame()
    assert table.index.tolist() == [(f"b = {b}", a) for b in "uv" for a in "pq"]
    # t = 4 / sqrt(2) on 4 df has p = 0.047.
    assert table.loc["b = u"].map(str.strip).to_numpy().tolist() == [["[2]", "0.05"], ["-4", "[6]"]]


def test_a_function_can_give_contrasts_with_their_name_and_adjustment():
    def ends(levels, times=1):
        table = pd.DataFrame({"ends": [-times, 0, 0, times], "inner": [0, -1, 1, 0]})
        table.attrs = {"desc": "spans", "adjust": "bonferroni"}
        return table

    table = pv.summary(pv.contrast(pv.emmeans(FIT, "~ a * b"), ends, times=3))
    np.testing.assert_allclose(table["estimate"], [27, 7])
    assert table.mesg == ("P value adjustment: bonferroni method for 2 tests",)
    with pytest.raises(pv.ArgumentError, match="Did you mean 'times'"):
        pv.contrast(pv.emmeans(FIT, "~ a * b"), ends, tims=3)


def test_a_joint_test_does_not_depend_on_the_units_of_the_coefficients():
    for unit in (1e-9, 1, 1e9):
        rows, variances = [[1, 0], [1, unit]], np.diag([1, unit**-2])
        grid = pv.emmobj([3, 4 / unit], variances, [1, 2], rows, df=5)
        assert pv.test(grid, joint=True).to_frame().iloc[0, :3].tolist() == [2, 5, 12.5]
        (note,) = pv.test(grid, adjust="scheffe").mesg
        assert note.endswith("with rank 2")


def test_long_lists_of_levels_are_cut_short():
    fit = pv.lm("y ~ g", {"y": range(16), "g": list("abcdefghijklmnop")})
    assert str(pv.ref_grid(fit)).endswith("g = a, b, c, d, e, f, g, h, i, ..., p")


def test_a_factor_can_be_nested_in_the_responses():
    grid = pv.ref_grid(pv.lm("cbind(y, square = y^2) ~ a", DATA))
    table = pv.joint_tests(pv.update(grid, nesting={"a": "rep.meas"}))
    assert table["model term"].tolist() == ["rep.meas", "a:rep.meas"]
    assert table["df1"].tolist() == [1, 2]


def test_a_predicted_covariate_is_averaged_like_the_means():
    fit = pv.lm("y ~ a + b + x", DATA | {"x": [1, 3, 2, 6, 5, 9, 10, 12]})
    np.testing.assert_allclose(pv.emmeans(fit, "~ x * a", cov_reduce="x ~ a * b")["x"], [4.5, 7.5])
