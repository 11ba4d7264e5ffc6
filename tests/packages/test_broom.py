"""What the cases cannot show: pandas's labels, refusals, and tables that R's broom lacks."""

import numpy as np
import pandas as pd
import pytest
from support import constructed

import pyanova as pv
from pyanova.broom import augment, glance, tidy

pytestmark = pytest.mark.filterwarnings("ignore:In Error")
GAPS, PLOTS = constructed("missing"), constructed("plots_gappy")
NAMES = {**vars(pv), **vars(pv.broom), "d": constructed("unbalanced"), "p": PLOTS}


def test_data_is_matched_by_label_and_left_alone():
    fit, shuffled = pv.lm("y ~ A + x", GAPS), GAPS[::-1].copy()
    rows = augment(fit, shuffled)
    assert list(shuffled) == list(GAPS)
    np.testing.assert_allclose(rows[".fitted"] + rows[".resid"], rows["y"])
    pd.testing.assert_series_equal(rows[".fitted"], pv.fitted(fit), check_names=False)


def test_data_that_lacks_rows_is_refused():
    with pytest.raises(pv.PyanovaError, match="lacks the rows"):
        augment(pv.lm("y ~ A", GAPS), GAPS[10:])


@pytest.mark.parametrize("na_action", ["na.omit", "na.exclude"])
def test_labels_may_repeat(na_action):
    data = GAPS.set_axis(GAPS["B"].fillna("none"))
    fit = pv.lm("y ~ x", data, na_action=na_action)
    for rows in (augment(fit), augment(fit, data)):
        known = rows[["y", "x"]].notna().all(axis=1).to_numpy()
        assert (rows[".resid"].notna() == known).all()
        np.testing.assert_allclose((rows[".fitted"] + rows[".resid"])[known], rows["y"][known])


def test_new_rows_may_be_a_dict():
    data = {"y": [1, 2, 4, 6], "g": list("aabb")}
    for fit in (pv.lm("y ~ g", data), pv.gls("y ~ g", data), pv.glm("y ~ g", data=data)):
        assert augment(fit, newdata={"g": "b"})[".fitted"].item() == pytest.approx(5)
        assert augment(fit)[".resid"].tolist() == pytest.approx([-0.5, 0.5, -1, 1])


@pytest.mark.parametrize("random", ["(x | block) + (1 | A:block)", "(1 | block) + (1 | B)"])
def test_leverage_is_the_diagonal_of_the_hat_matrix(random):
    data = PLOTS.dropna()
    fit = pv.lmer(f"y ~ x + {random}", data, weights="w")
    X, noise = pv.model_matrix(fit).to_numpy(), np.diag(pv.sigma(fit) ** 2 / data["w"])
    V, parts = noise.copy(), pv.VarCorr(fit)
    for group in set(parts["grp"]) - {"Residual"}:
        labels, Z = data[group.split(":")].sum(axis=1).to_numpy(), X[:, : len(parts[group])]
        V += (labels[:, None] == labels) * (Z @ parts[group].to_numpy() @ Z.T)
    W = np.linalg.inv(V)
    P = W - W @ X @ np.linalg.solve(X.T @ W @ X, X.T @ W)
    np.testing.assert_allclose(augment(fit)[".hat"], 1 - np.diagonal(noise @ P), rtol=1e-8)


def test_new_rows_of_a_mixed_model_get_only_predictions():
    fit = pv.lmer("y ~ x + (1 | block)", PLOTS)
    rows = augment(fit, newdata={"x": [0], "block": ["new"]}, allow_new_levels=True)
    assert list(rows) == ["x", "block", ".fitted"]
    assert rows[".fitted"].item() == pytest.approx(pv.fixef(fit).iloc[0])


def test_table_of_gls_is_that_of_lm_without_a_structure():
    data = constructed("unbalanced")
    ours, plain = (tidy(pv.anova(fitter("y ~ A + x", data))) for fitter in (pv.gls, pv.lm))
    assert list(ours) == ["term", "num.df", "statistic", "p.value"]
    assert ours["term"].tolist() == ["(Intercept)", "A", "x"]
    np.testing.assert_allclose(ours["statistic"][1:], plain["statistic"][:2])


def test_odd_names_stay_text():
    data = {"y": [1, 2, 4, 6, 9, 7], "a: b": ["1: x", "1: x", "2", "2", "NA", "NA"]}
    family = pv.glht(pv.lm("y ~ `a: b`", data), pv.mcp(**{"a: b": "Tukey"}))
    table = tidy(family, test=pv.adjusted("none"))
    assert table["term"].unique().tolist() == ["a: b"]
    assert table["contrast"].tolist() == ["2 - 1: x", "NA - 1: x", "NA - 2"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("tidy(d)", "does not take a DataFrame"),
        ("glance(lm('cbind(y, y2) ~ A', d))", "one response"),
        ("augment(lm('cbind(y, y2) ~ A', d))", "one response"),
        ("tidy(lm('cbind(y, y2) ~ A', d), exponentiate=True)", "one response"),
        ("tidy(manova('cbind(y, y2) ~ A + Error(z)', d))", "one response"),
        ("augment(lm('y ~ A', d), d, d)", "not both"),
        ("tidy(lm('y ~ A', d), conf_level=95)", "between 0 and 1"),
        ("tidy(summary(glht(lm('y ~ x', d)), Ftest()))", "global test"),
        ("tidy(lmer('y ~ (1 | block)', p), scales='vcov')", "each of the effects"),
        ("tidy(lmer('y ~ (1 | block)', p), [])", "at least one"),
        ("tidy(lmer('y ~ (1 | block)', p), ran_prefix='sd')", "two names"),
    ],
)
def test_refusal(call, words):
    with pytest.raises(pv.PyanovaError, match=words):
        eval(call, NAMES)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("tidy(aov('cbind(y, y2) ~ A', d))", "y alone"),
        ("augment(lm('y ~ A', d, weights='w - 1'))", "weight 0"),
        ("tidy(lme('y ~ 1', p.dropna(), '~ 1 | block / A'))", "nested levels"),
        (
            "tidy(lmer('y ~ (1 | block)', p), 'fixed', conf_int=True, conf_method='profile')",
            "from t",
        ),
        ("tidy(lme4.lmer('y ~ (1 | block)', p), ddf_method='Kenward-Roger')", "ignores"),
        ("augment(glmer('round(y) ~ (1 | block)', p, poisson))", "prior weights"),
        ("tidy(lmer('y ~ (1 | block)', p), 'ran_vals', exponentiate=True)", "only to the fixed"),
    ],
)
def test_warning(call, words):
    with pytest.warns(pv.PyanovaWarning, match=words):
        eval(call, NAMES)


def test_a_table_without_residuals_has_nothing_to_glance_at():
    assert glance(pv.anova(pv.lm("y ~ A", GAPS))).empty


def test_augment_warns_of_data_that_was_sorted_anew():
    plants = pv.datasets.load("PlantGrowth")
    with pytest.warns(pv.PyanovaWarning, match="another order"):
        pv.broom.augment(
            pv.lm("weight ~ group", plants), plants.sort_values("weight", ignore_index=True)
        )
