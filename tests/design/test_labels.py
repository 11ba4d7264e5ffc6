"""Labelled arguments are matched by label or refused, and are never modified.

Each call is made with plain lists, which go by position, and then with labels in another order.
"""

import copy

import numpy as np
import pandas as pd
import pytest

import pyanova as pa

ROWS = np.arange(18)
D = pd.DataFrame(
    {
        "y": ROWS * 7 % 11 + ROWS / 4,
        "z": ROWS * 5 % 13 + 1.0,
        "x": ROWS * 3 % 7 + 1.0,
        "g": list("aaaabbbbbbcccccccc"),
        "h": list("uvuvuvvuvuuvuuvuvv"),
    },
    index=ROWS + 100,
)
FIT, ONE_WAY = pa.lm("y ~ g + h", D), pa.aov("y ~ g", D)
WIDE = pa.lm("cbind(x, y, z) ~ h", D)
MEANS = pa.emmeans(FIT, "g")
LEVELS, RESPONSES, TERMS = list("abc"), list("xyz"), ["(Intercept)", "gb", "gc", "hv"]
PAIRS = ["a - b", "a - c", "b - c"]
TWO = pd.DataFrame([[0, 1, -1, 0], [0, 1, 0, 2]], ["one", "two"], TERMS)
COVARIANCE = pd.DataFrame(np.diag([1.0, 2, 3, 4]) + 0.5, TERMS, TERMS)
CODING = pd.DataFrame([[1, 0], [2, 1], [-3, 5]], LEVELS)
TIMES = pd.DataFrame({"t": [1.0, 2, 7]}, RESPONSES)


def by(labels, *values):
    return pd.Series(values, labels)


def lines_of(drawing):
    return [np.asarray(line.get_ydata()).tolist() for line in drawing.ax.lines]


BY_ROW = {
    "lm data": (D.g, lambda v: pa.lm("y ~ g", {"y": D.y, "g": v})),
    "lm matrix": (D[["x", "z"]], lambda v: pa.coef(pa.lm("y ~ m", {"y": D.y, "m": v})).tolist()),
    "lm weights": (D.x, lambda v: pa.lm("y ~ g", D, weights=v)),
    "lm offset": (D.x, lambda v: pa.lm("y ~ g", D, offset=v)),
    "lm subset": (D.x > 2, lambda v: pa.lm("y ~ g", D, subset=v)),
    "aov weights": (D.x, lambda v: pa.aov("y ~ g", D, weights=v)),
    "manova weights": (D.x, lambda v: pa.manova("cbind(y, z) ~ g", D, weights=v)),
    "gls subset": (D.x > 2, lambda v: pa.gls("y ~ g", D, subset=v)),
    "update": (D.x, lambda v: pa.update(FIT, weights=v)),
    "model_matrix": (D.g, lambda v: pa.model_matrix("~ x + g", {"x": D.x, "g": v})),
    "predict": (D.h, lambda v: pa.predict(FIT, {"g": D.g, "h": v})),
    "predict weights": (D.x, lambda v: pa.predict(FIT, D, interval="prediction", weights=v)),
    "predict pred_var": (D.x, lambda v: pa.predict(FIT, D, interval="prediction", pred_var=v)),
    "bartlett_test": (D.g, lambda v: pa.bartlett_test(D.y, v).statistic),
    "fligner_test": (D.g, lambda v: pa.fligner_test(D.y, v).statistic),
    "kruskal_test": (D.g, lambda v: pa.kruskal_test(D.y, v).statistic),
    "leveneTest": (D.g, lambda v: pa.leveneTest(D.y, v)),
    "oneway_test": (D.x > 1, lambda v: pa.oneway_test("y ~ g", D, subset=v).statistic),
    "pairwise_t_test": (D.g, lambda v: pa.pairwise_t_test(D.y, v).p_value),
    "interaction": (D.g, lambda v: pa.interaction(D.h, v).tolist()),
    "subset": (D.x > 2, lambda v: pa.subset(D, v).index.tolist()),
    "replications": (
        D.g.where(D.x > 2, "a"),
        lambda v: str(pa.replications("~ h * g", {"h": D.h, "g": v})),
    ),
    "cell_table": (D.g, lambda v: str(pa.cell_table("y ~ g", {"y": D.y, "g": v}))),
    "se_contrast": (D.g == "a", lambda v: pa.se_contrast(ONE_WAY, [v, D.g == "c"])),
    "ptukey": (D.x + 1, lambda v: pa.ptukey(D.z / 3, v, 10)),
    "qtukey": (D.x + 1, lambda v: pa.qtukey(D.z / 20, 3, v)),
    "interaction_plot": (D.y, lambda v: lines_of(pa.interaction_plot(D.g, D.h, v))),
    "boxplot": (D.x > 2, lambda v: lines_of(pa.boxplot("y ~ g", D, subset=v))),
    "qdrg weights": (
        D.x,
        lambda v: pa.emmeans(
            pa.qdrg("~ g + h", D, [1, 2, 3, 4], np.eye(4), weights=v), "g", weights="cells"
        ),
    ),
}
BY_LEVEL = {
    "contrasts": (CODING, lambda v: pa.lm("y ~ g", D, contrasts={"g": v})),
    "contrasts_arg": (CODING, lambda v: pa.model_matrix("~ g", D, contrasts_arg={"g": v})),
    "contr_poly": (by(LEVELS, 1, 2, 7), lambda v: pa.contr_poly(LEVELS, scores=v)),
    "factor": (by(LEVELS, "p", "q", "r"), lambda v: pa.factor(D.g, labels=v).tolist()),
    "factor of a list": (by(LEVELS, "p", "q", "r"), lambda v: list(pa.factor(LEVELS, labels=v))),
    "contrast": (by(LEVELS, 1, 2, -3), lambda v: pa.contrast(MEANS, {"k": v})),
    "contrast frame": (CODING, lambda v: pa.contrast(MEANS, pd.DataFrame(v))["estimate"]),
    "contrast offset": (by(PAIRS, 1, 2, 4), lambda v: pa.contrast(MEANS, "pairwise", offset=v)),
    "contrast scale": (by(PAIRS, 1, 2, 4), lambda v: pa.contrast(MEANS, "pairwise", scale=v)),
    "contrast wts": (by(LEVELS, 1, 2, 4), lambda v: pa.contrast(MEANS, "eff", wts=v)),
    "emmeans weights": (by(LEVELS, 1, 2, 4), lambda v: pa.emmeans(FIT, "h", weights=v)),
    "emmeans offset": (by(LEVELS, 1, 2, 4), lambda v: pa.emmeans(FIT, "g", offset=v)),
    "test null": (by(LEVELS, 1, 2, 4), lambda v: pa.test(MEANS, null=v)),
    "joint null": (by(LEVELS, 1, 2, 4), lambda v: pa.test(MEANS, null=v, joint=True)),
    "summary null": (by(LEVELS, 1, 2, 4), lambda v: pa.summary(MEANS, infer=True, null=v)),
    "add_grouping": (
        by(LEVELS, "p", "p", "q"),
        lambda v: pa.emmeans(pa.add_grouping(MEANS, "k", "g", v), "k"),
    ),
    "qdrg coef": (by(TERMS, 1, 2, 4, 8), lambda v: pa.qdrg("~ g + h", D, v, np.eye(4))),
    "linearHypothesis": (TWO.loc["two"], lambda v: pa.linearHypothesis(FIT, v)),
    "linearHypothesis matrix": (TWO.T, lambda v: pa.linearHypothesis(FIT, v.T)),
    "linearHypothesis rhs": (by(TWO.index, 1, 5), lambda v: pa.linearHypothesis(FIT, TWO, v)),
    "linearHypothesis P": (CODING.set_axis(RESPONSES), lambda v: str(multivariate(v))[-300:]),
    "glht": (TWO.T, lambda v: pa.coef(pa.glht(FIT, v.T)).tolist()),
    "glht rhs": (
        by(TWO.index, 1, 5),
        lambda v: str(pa.summary(pa.glht(FIT, TWO, rhs=v), pa.univariate())),
    ),
    "mcp": (CODING, lambda v: pa.coef(pa.glht(FIT, pa.mcp(g=v.T))).tolist()),
    "cell_means_test": (by(LEVELS, 1, 2, -3), lambda v: pa.cell_means_test(ONE_WAY, v)),
    "contrast_ss": (by(LEVELS, 1, 2, -3), lambda v: pa.contrast_ss(ONE_WAY, {"k": v})),
    "anova T": (CODING.set_axis(RESPONSES), lambda v: pa.anova(WIDE, T=v.T)),
    "anova M": (CODING.set_axis(RESPONSES), lambda v: pa.anova(WIDE, M=v)),
    "anova X": (TIMES, lambda v: pa.anova(WIDE, X=v)),
    "mauchly_test": (TIMES, lambda v: pa.mauchly_test(WIDE, X=v).statistic),
}
BY_BOTH_AXES = {
    "Anova": lambda v: pa.Anova(FIT, vcov_=v),
    "linearHypothesis": lambda v: pa.linearHypothesis(FIT, TWO, vcov_=v),
    "glht": lambda v: pa.vcov(pa.glht(FIT, TWO, vcov_=v)),
    "emmeans": lambda v: pa.emmeans(FIT, "g", vcov_=v),
    "qdrg": lambda v: pa.qdrg("~ g + h", D, [1, 2, 3, 4], v),
}
CALLS = {**BY_ROW, **{f"{name} by level": call for name, call in BY_LEVEL.items()}}


def multivariate(P):
    return pa.linearHypothesis(WIDE, "hv", P=P)


def outcome(result):
    """Reduce a result to something that can be compared."""
    if isinstance(result, str | list | float):
        return result
    if hasattr(result, "to_frame") and not isinstance(result, pd.Series):
        result = result.to_frame().select_dtypes("number")
    elif not isinstance(result, pd.Series | pd.DataFrame | np.ndarray):
        result = pa.coef(result)
    return np.nan_to_num(np.asarray(result, float)).round(9).tolist()


def rotated(given):
    return given.iloc[np.roll(np.arange(len(given)), 1)]


@pytest.mark.parametrize(("given", "call"), CALLS.values(), ids=CALLS)
def test_order_does_not_matter_and_nothing_is_modified(given, call):
    moved = rotated(given)
    before = copy.deepcopy((moved, D))
    expected = outcome(call(given.to_numpy()))
    assert outcome(call(given)) == expected
    assert outcome(call(moved)) == expected
    assert moved.equals(before[0]) and D.equals(before[1])
    assert outcome(call(moved.to_numpy())) != expected, "this example could not tell"


@pytest.mark.parametrize(("given", "call"), CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("fault", ["foreign", "repeated"])
def test_labels_that_do_not_fit_are_refused(given, call, fault):
    labels = ["other" if fault == "foreign" else given.index[1], *given.index[1:]]
    with pytest.raises(pa.PyanovaError, match=r"label|'other'|no value for"):
        call(given.set_axis(labels))


@pytest.mark.parametrize("call", BY_BOTH_AXES.values(), ids=BY_BOTH_AXES)
def test_a_covariance_matrix_is_matched_on_both_axes(call):
    assert outcome(call(rotated(COVARIANCE).iloc[:, ::-1])) == outcome(call(COVARIANCE.to_numpy()))
    with pytest.raises(pa.PyanovaError, match="labelled"):
        call(COVARIANCE.rename(columns={"gb": "other"}))


def test_idata_labelled_by_the_responses_follows_them():
    def tested(idata):
        return outcome(pa.anova(WIDE, X="~ t", idata=idata))

    assert tested(rotated(TIMES)) == tested(TIMES.reset_index(drop=True))
    assert tested(rotated(TIMES).reset_index(drop=True)) != tested(TIMES)


def test_estimates_labelled_by_the_levels_follow_them():
    grid = pa.emmobj(rotated(by(LEVELS, 1, 2, 4)), np.diag([16, 1, 4]), {"g": LEVELS})
    assert grid["estimate"].tolist() == grid["SE"].tolist() == [1, 2, 4]


def test_weights_of_the_whole_data_serve_a_part_of_it():
    part = D[D.x > 2]
    assert outcome(pa.lm("y ~ g", part, weights=D.z)) == outcome(pa.lm("y ~ g", part, weights="z"))


def test_an_index_that_could_be_positions_or_levels_is_refused():
    means = pa.emmeans(pa.lm("y ~ k", D.assign(k=pd.Categorical(ROWS % 3, [2, 0, 1]))), "k")
    with pytest.raises(pa.PyanovaError, match="positions, or the labels"):
        pa.contrast(means, {"c": pd.Series([1, -1, 0])})


def test_later_edits_of_the_data_do_not_reach_a_fit():
    data = D.copy()
    fit = pa.lm("y ~ x + g", data, weights=data.z)
    before = str(pa.emmeans(fit, "g")), pa.residuals(fit).tolist()
    data.loc[:, ["x", "y", "z"]] = 1.0
    assert (str(pa.emmeans(fit, "g")), pa.residuals(fit).tolist()) == before


def test_the_columns_of_a_new_matrix_are_matched_to_those_of_the_fit():
    both = D[["x", "z"]]
    fit, expected = pa.lm("y ~ M", {"y": D["y"], "M": both}), pa.fitted(pa.lm("y ~ x + z", D))
    for new in (both, both[["z", "x"]], both.to_numpy()):
        np.testing.assert_allclose(pa.predict(fit, {"M": new}), expected)
    with pytest.warns(pa.PyanovaWarning, match="had the columns 'x', 'z'"):
        renamed = pa.predict(fit, {"M": both.set_axis(["p", "q"], axis=1)})
    np.testing.assert_allclose(renamed, expected)


@pytest.mark.parametrize("kind", [dict, pd.Series, lambda own: list(own.values())[::-1]])
def test_levels_for_the_responses_are_matched_to_them(kind):
    levels = {"t": kind({"z": "after", "y": "before"})}
    means = pa.emmeans(pa.lm("cbind(y, z) ~ 1", D), "t", mult_levs=levels)
    assert list(means["t"]) == ["before", "after"]
    np.testing.assert_allclose(means["emmean"], D[["y", "z"]].mean())
