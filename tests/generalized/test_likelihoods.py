"""Generalized fits against their definitions, worked out the slow way."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats
from support import assert_same_table, constructed

import pyanova as pv
from pyanova.holding import inner
from pyanova.models.glmer import elimination

D = constructed("counts_balanced").assign(row=range(48), item=np.arange(48) * 5 % 7)
D = D.drop(index=[1, 2, 9, 20, 33])
RANDOM = [
    "(1 | block)",
    "(1 | block / A)",
    "(x | block)",
    "(x || block) + (1 | block:B)",
    "(1 | block) + (1 | item)",
    "(1 | row) + (x | block) + (1 | item)",
    "(1 | row) + (1 | block / A) + (1 | item)",
]
pytestmark = pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")


def dense_laplace(fit, parameters):
    """Return Laplace's criterion of a Poisson fit, the modes, and their covariance."""
    own, blocks, rest = inner(fit), [], list(parameters)
    for term in own.terms:
        width = len(term.effects)
        lower = np.zeros((width, width))
        lower.T[np.triu_indices(width)] = [rest.pop(0) for _ in range(width * (width + 1) // 2)]
        effects = term.design.matrix(own.frame.variables, len(D)) @ lower
        groups = np.eye(len(term.levels))[term.codes]
        blocks.append((groups[:, :, None] * effects[:, None]).reshape(len(D), -1))
    v, fixed, y = np.hstack(blocks), pv.model_matrix(fit).to_numpy() @ rest, D["clumped"].to_numpy()
    u = np.zeros(v.shape[1])
    for _ in range(40):
        mu = np.exp(fixed + v @ u)
        a = np.eye(len(u)) + v.T * mu @ v
        u += np.clip(np.linalg.solve(a, v.T @ (y - mu) - u), -1, 1)
    value = -2 * stats.poisson.logpmf(y, mu).sum() + u @ u + np.linalg.slogdet(a)[1]
    return value, u, np.linalg.inv(a)


@pytest.mark.parametrize("random", RANDOM)
def test_laplace_is_at_the_least_of_its_definition(random):
    fit = pv.glmer(f"clumped ~ B + {random}", D, pv.poisson)
    best = np.concatenate([pv.getME(fit, "theta"), pv.fixef(fit)])
    value, u, covariance = dense_laplace(fit, best)
    assert value == pytest.approx(-2 * pv.logLik(fit), rel=1e-11)
    for step in 1e-4 * np.eye(len(best)):
        ahead, behind = (dense_laplace(fit, best + own)[0] for own in (step, -step))
        assert abs(ahead - behind) < 1e-8 and ahead + behind > 2 * value - 1e-10
    if "(1 | block)" not in random:
        return
    # The terms are in order of size, so the eight blocks come first.
    table, spread = pv.ranef(fit).to_frame()[:8], best[0]
    np.testing.assert_allclose(table["condval"], spread * u[:8], atol=1e-8)
    np.testing.assert_allclose(table["condsd"], spread * np.diag(covariance)[:8] ** 0.5, atol=1e-8)


def test_quadrature_comes_to_the_integral():
    fit = pv.glmer("cbind(yes, n - yes) ~ x + (1 | block)", D, pv.binomial("probit"), nAGQ=25)
    spread, (intercept, slope) = pv.getME(fit, "theta").item(), pv.fixef(fit)

    def ratio(u, rows):  # lme4 measures from the saturated model
        p, counts = special.ndtr(intercept + slope * rows["x"] + spread * u), (rows.yes, rows.n)
        logs = stats.binom.logpmf(*counts, p) - stats.binom.logpmf(*counts, rows.yes / rows.n)
        return np.exp(logs.sum()) * stats.norm.pdf(u)

    nodes = np.linspace(-7, 7, 141)
    groups = [[ratio(u, rows) for u in nodes] for _, rows in D.groupby("block")]
    assert pv.logLik(fit) == pytest.approx(np.log(integrate.trapezoid(groups, nodes)).sum())


def test_theta_is_of_greatest_likelihood():
    y = D["clumped"].to_numpy()

    def misfit(theta):
        return -stats.nbinom.logpmf(y, theta, theta / (theta + y.mean())).sum()

    best = optimize.minimize_scalar(misfit, bounds=(0.1, 10), options={"xatol": 1e-9})
    assert pv.glm_nb("clumped ~ 1", D).theta == pytest.approx(best.x, rel=1e-6)
    fit = pv.glmer_nb("clumped ~ B + (1 | block)", D)
    for ratio in (0.999, 1.001):
        family = pv.negative_binomial(ratio * pv.getME(fit, "glmer.nb.theta"))
        assert pv.logLik(pv.update(fit, family=family)) < pv.logLik(fit)


@pytest.mark.parametrize(("unit", "origin"), [(1e-6, 0), (1e7, 0), (1, 1e4)])
def test_the_units_of_a_covariate_do_not_matter(unit, origin):
    usual, other = (
        pv.glmer("cbind(yes, n - yes) ~ A + x + (x | block)", data, pv.binomial)
        for data in (D, D.assign(x=D["x"] * unit + origin))
    )
    assert pv.logLik(other) == pytest.approx(pv.logLik(usual), rel=1e-10)
    assert_same_table(pv.Anova(other), pv.Anova(usual), 1e-5)


def test_single_trials_give_what_their_counts_give():
    # There are enough of them for rows that are alike to be counted first.
    cells = D.assign(n=5 * D["n"], yes=5 * D["yes"])
    trials = cells.loc[cells.index.repeat(cells["n"])]
    trials = trials.assign(y=trials.groupby("row").cumcount() < trials["yes"]).reset_index()
    for fitter, random in ((pv.glm, ""), (pv.glmer, " + (1 | block)")):
        counted, single = (
            fitter(f"{left} ~ A * B{random}", family="binomial", data=data)
            for left, data in (("cbind(yes, n - yes)", cells), ("y", trials))
        )
        assert_same_table(pv.Anova(single), pv.Anova(counted), 1e-6)


def test_a_cell_of_zeros_leaves_the_rest_as_if_it_were_not_there():
    zeros = constructed("counts_zero_cell")
    zeros["cell"] = zeros["A"] + zeros["B"]
    whole, rest = (
        pv.glmer("count ~ 0 + cell + (1 | block)", data, pv.poisson)
        for data in (zeros, zeros[zeros["cell"] != "lowwet"])
    )
    assert pv.logLik(whole) == pytest.approx(pv.logLik(rest), abs=1e-6)
    tables = (pv.summary(own).coefficients.iloc[:5] for own in (whole, rest))
    pd.testing.assert_frame_equal(*tables, rtol=1e-4)
    assert pv.summary(whole).coefficients["Std. Error"].iloc[5] > 1000


@pytest.mark.parametrize(
    "code",
    [
        "glm('cbind(yes, n - yes) ~ A', binomial('probit'), d, control=glm_control(maxit=30))",
        "glm_nb('clumped ~ A + x', d)",
        "glmer('count ~ A + (x | block)', d, poisson)",
    ],
)
def test_fits_and_their_means_are_pickled(code):
    fit = eval(code, vars(pv), {"d": D})
    again = pickle.loads(pickle.dumps(fit))
    for use in (pv.summary, pv.drop1, lambda own: pv.update(own, ". ~ . + B")):
        assert repr(use(again)) == repr(use(fit))
    ratios = pv.pairs(pv.emmeans(fit, "A", type="response"))
    assert repr(pickle.loads(pickle.dumps(ratios))) == repr(ratios)


def test_a_model_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(elimination, "MAX_NUMBERS", 100)
    with pytest.raises(pv.LimitError, match="too large"):
        pv.glmer("count ~ x + (1 | block)", D, pv.poisson)


def test_raos_test_of_an_intercept_is_the_score_of_a_proportion():
    data = {"y": [1] * 94 + [0] * 66, "g": ["a", "b"] * 80}
    empty, level = (pv.glm(f"y ~ {right}", pv.binomial, data) for right in "01")
    score = (94 - 80) ** 2 / 40
    assert pv.anova(empty, level, test="Rao")["Rao"].iloc[1] == pytest.approx(score)
    # R leaves the intercept's part out of this one.
    assert pv.add1(empty, "~ g", test="Rao")["Rao score"].iloc[1] == pytest.approx(score)


@pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
def test_complete_separation_leaves_one_limit_finite():
    x, signs = np.arange(10.0), np.repeat([-1, 1], 5)
    lower, upper = pv.confint(pv.glm("y ~ x", pv.binomial, {"x": x, "y": signs > 0})).loc["x"]
    # By symmetry, the best curve of any slope is centred on 4.5.
    deviance = 2 * np.logaddexp(0, -signs * lower * (x - 4.5)).sum()
    assert deviance == pytest.approx(3.841458820694124, abs=1e-6) and np.isnan(upper)


def test_theta_is_finite_where_poissons_fit_is_a_lower_peak():
    data = {
        "A": list("abbbaa"),
        "B": ["n10", "n00", "n01", "n01", "n12", "n11"],
        "y": [28, 2, 1, 8, 167, 37],
        "t": [3.7, 3.6, 3.3, 0.8, 1.8, 3.6],
    }
    fit = pv.glm_nb("y ~ A / B + offset(log(t))", data)
    # From MASS::glm.nb with glm.control(1e-12, 500).
    assert fit.theta == pytest.approx(2.36483071709, rel=1e-6)
    assert pv.logLik(fit) == pytest.approx(-22.7132899296, rel=1e-9)


def test_a_row_of_no_weight_has_no_say_in_theta():
    far = pd.concat([D.assign(w=1), D.iloc[:1].assign(w=0, x=1e4)], ignore_index=True)
    far["x"] *= np.sign(pv.coef(usual := pv.glm_nb("clumped ~ x", D))["x"])
    assert pv.glm_nb("clumped ~ x", far, weights="w").theta == pytest.approx(usual.theta)


def test_profile_limits_of_nearly_collinear_columns_meet_their_definition():
    x = np.array([9.522686004638672, 10.314814567565918, 8.402329444885254, 8.84048843383789])
    data = {"A": list("abbb"), "y": [5, 11, 11, 9], "x": x}
    for limit in pv.confint(pv.glm("y ~ 0 + A + x + I(x^2)", pv.poisson, data)).loc["I(x^2)"]:
        held = pv.glm("y ~ 0 + A + x + offset(o)", pv.poisson, data | {"o": limit * x**2})
        assert pv.deviance(held) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-6)


@pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
def test_an_aliased_column_stays_so_as_weights_fall_to_zero():
    codes = {
        "A": "010111111100010110110111101011011101011111100011111000100011110000011010001001",
        "B": "212210020211201201212210002111212122200102210002222000212220102210111111220102",
        "G": "010000111100011010110000011011111100000001110110110000110000101001111001101000",
        "H": "002001010221021122020120122220221011110221101212021220120120202222012222010011",
    }
    y = "0d2241110123305203270417003016206334014325740001051211300003172150158261005301"
    t = """15 39 7 33 22 32 14 17 6 9 16 40 26 9 34 18 10 23 16 31 7 10 6 24 5 8 29 14 6 14 37 19 39
        26 39 35 15 34 30 35 36 27 31 14 12 9 15 29 8 21 15 39 11 10 14 13 16 10 11 28 14 39 32 29
        36 39 7 19 37 26 29 22 10 27 36 20 19 20"""
    data = {name: list(own) for name, own in codes.items()}
    data |= {"y": [int(k, 16) for k in y], "t": np.array(t.split(), float) / 10}
    fit = pv.glm("y ~ A / B * G:H + offset(log(t))", pv.poisson, data)
    assert (fit.rank, fit.iter, round(fit.deviance, 5)) == (32, 16, 50.04537)  # R 4.5.0


def test_glmer_starts_where_the_steps_of_glm_run_off():
    one = pd.DataFrame({"y": pv.datasets.load("warpbreaks")["breaks"] * 1.0, "x": range(54)})
    one.loc[53, "y"] = 5000
    with pytest.raises(pv.ModelError, match="No valid coefficients"):
        pv.glm("y ~ x", pv.Gamma("log"), one)
    # Groups that are copies have no variance, so the estimates solve the equations of a glm.
    copies = pd.concat([one.assign(g=k) for k in "abcde"], ignore_index=True)
    beta = pv.fixef(pv.glmer("y ~ x + (1 | g)", copies, pv.Gamma("log"), nAGQ=0)).to_numpy()
    x = np.column_stack([np.ones(54), one["x"]])
    assert x.T @ (one["y"] / np.exp(x @ beta) - 1) == pytest.approx([0, 0], abs=1e-6)
