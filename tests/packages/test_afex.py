"""afex and ez: what they warn of and refuse, and inputs that R does not have."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from support import assert_same_table, constructed

import pyanova as pv
from pyanova import afex
from pyanova.ez import ezANOVA

pytestmark = pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
WITHIN = ["phase", "hour"]


@pytest.fixture
def long():
    return constructed("repeated_long")


def remarks(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return "\n".join(str(own.message) for own in caught)


def test_two_occasions_give_the_paired_t_test():
    # The differences are 1, 2, 3 and 6: a mean of 3 and a variance of 14 / 3, so t^2 = 54 / 7.
    data = {"id": [1, 2, 3, 4] * 2, "when": list("aaaabbbb"), "y": [5, 1, 2, 0, 6, 3, 5, 6]}
    assert afex.aov_ez("id", "y", data, within="when").anova_table["F"].item() == pytest.approx(
        54 / 7
    )
    assert ezANOVA(data, "y", "id", "when").ANOVA["F"].item() == pytest.approx(54 / 7)


@pytest.mark.parametrize("name", ["group.hour", "hour group", "hours", "a:hour", "dv", "pre_h1"])
def test_the_name_of_a_factor_changes_nothing(long, name):
    def tables(data, between):
        of_afex = afex.aov_ez("id", "y", data, between, WITHIN, observed="hour").anova_table
        of_ez = ezANOVA(data, "y", "id", WITHIN, between=between, observed="hour").ANOVA
        alone = afex.aov_ez("id", "y", data, between, fun_aggregate=np.mean).anova_table
        return [*of_afex["ges"], *sorted(of_ez["ges"]), *alone["F"]]

    renamed = long.rename(columns={"group": name})
    assert tables(renamed, name) == pytest.approx(tables(long, "group"))


def test_inputs_stay_as_they_were_and_results_as_they_are(long):
    before = long.copy()
    fit = afex.aov_ez("id", "y", long, "group", WITHIN)
    mixed = afex.mixed("y ~ phase + (phase || id)", long, expand_re=True)
    ezANOVA(long, "y", "id", WITHIN, between="group", between_covariates="age")
    pd.testing.assert_frame_equal(long, before)
    scores, rows = fit.data.long, mixed.data
    scores["y"] = rows["y"] = 0.0
    assert fit.data.long["y"].sum() == mixed.data["y"].sum() == pytest.approx(long["y"].sum())


def test_results_can_be_pickled(long):
    fit = afex.aov_car("log(y) ~ group + Error(id / phase)", long, np.mean, include_aov=True)
    mixed = afex.mixed("y ~ phase + (1 | id)", long, method="LRT")
    for result in (fit, mixed, ezANOVA(long, "y", "id", WITHIN)):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    again = pickle.loads(pickle.dumps(fit))
    assert repr(pv.emmeans(again, "phase")) == repr(pv.emmeans(fit, "phase"))


def test_weights_follow_their_rows_past_gaps():
    data = constructed("plots_gappy")
    complete = data.dropna(subset=["y", "A"])
    assert len(complete) < len(data)

    def table(rows, weights, subset):
        fit = afex.mixed("y ~ A + (1 | block)", rows, method="LRT", weights=weights, subset=subset)
        return fit.anova_table

    expected = table(complete[complete["B"] != "n0"], "w", None)
    is_chosen = data["B"] != "n0"
    assert_same_table(table(data, data["w"].to_numpy(), is_chosen.to_numpy()), expected, 1e-6)
    assert_same_table(table(data, data["w"][::-1], is_chosen[::-1]), expected, 1e-6)


def test_likelihood_ratios_keep_an_offset():
    # afex 1.4.1 drops it from the restricted fit, and gets 27.00 where I(y - x) gives 31.39.
    data = constructed("plots_balanced")
    with_offset = afex.mixed("y ~ A + offset(x) + (1 | block)", data, method="LRT")
    subtracted = afex.mixed("I(y - x) ~ A + (1 | block)", data, method="LRT")
    assert_same_table(with_offset.anova_table, subtracted.anova_table, 1e-6)


def test_residuals_say_when_they_do_not_go_with_the_rows(long):
    def says_so(data):
        fit = afex.aov_ez("id", "y", data, "group", WITHIN)
        return "do not go with its rows" in remarks(lambda: pv.residuals(fit))

    in_order = long.sort_values(["id", *WITHIN], ignore_index=True)
    assert not says_so(in_order)
    assert says_so(long)
    assert says_so(in_order.set_axis(in_order.index[::-1]))
    # R sorts these as text, 10 before 2, and does not say so.
    assert says_so(in_order.assign(id=in_order["id"].str[1:].astype(int)))


@pytest.mark.parametrize(
    ("call", "remark"),
    [
        (lambda d: afex.aov_ez("id", "y", d[1:], within=WITHIN), r"1 ID\(s\).*'s01'"),
        (lambda d: afex.aov_ez("id", "y", d, within="hour"), "More than one observation"),
        (
            lambda d: afex.aov_ez("id", "y", d[1:], None, WITHIN, fun_aggregate=sum),
            "scores those 0",
        ),
        (lambda d: afex.aov_ez("id", "y", d.assign(id=d.id[1:]), "sex"), "without a value of 'id'"),
        (lambda d: afex.aov_ez("id", "y", d, "sex", covariate="age"), "becomes a factor"),
        (lambda d: afex.aov_ez("id", "y", d, "age", WITHIN, factorize=False), "NOT centered"),
        (lambda d: afex.aov_ez("id", "y", d[d.id < "s03"], within=WITHIN), "NOT corrected"),
        (lambda d: pv.anova(afex.aov_ez("id", "y", d, "sex", observed="sex")), "forgets"),
        (
            lambda d: pv.emmeans(
                afex.aov_ez("id", "y", d, "sex", WITHIN), "sex", model="univariate"
            ),
            "include_aov=True",
        ),
        (lambda d: afex.mixed("y ~ age * hour + (1 | id)", d), "NOT centered on 0: age"),
        (lambda d: afex.mixed("y ~ hour + (1 | id)", d, test_intercept=True), "test_intercept"),
        (lambda d: afex.mixed("y ~ hour + (1 | id)", d, per_parameter="hour"), "per_parameter"),
        (lambda d: afex.mixed("y ~ (age > 30) * phase + (1 | id)", d, method="LRT"), "Type III"),
        (lambda d: ezANOVA(d, "y", "id", between="age"), "straight line"),
        (lambda d: ezANOVA(d, "y", "id", between="phase"), "different subjects"),
        (lambda d: ezANOVA(d, "y", "id", WITHIN, type=1), "too large"),
        (lambda d: ezANOVA(d, "y", "id", WITHIN, between="group"), "depend on type"),
        (lambda d: ezANOVA(d[d.id < "s03"], "y", "id", WITHIN), "no correction"),
        (lambda d: ezANOVA(d, "y", "id", "hour", between_covariates="age"), "df do not allow"),
    ],
)
def test_what_could_mislead_is_warned_of(long, call, remark):
    with pytest.warns(pv.PyanovaWarning, match=remark):
        call(long)


def test_sound_data_gets_no_remark(long):
    factors = long.astype({"group": "category"})
    with afex.set_sum_contrasts():
        assert not remarks(lambda: afex.aov_ez("id", "y", factors, "group", WITHIN, type=2))
    assert not remarks(lambda: ezANOVA(long, "y", "id", WITHIN))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: afex.aov_ez("id", "y", d), "at least one factor"),
        (lambda d: afex.aov_ez("id", "y", d, "grup"), "Did you mean 'group'"),
        (lambda d: afex.aov_ez("id", "y", d, "sex", withn="hour"), "Did you mean 'within'"),
        (lambda d: afex.aov_ez("id", "y", d, "sex", fun_aggregate=np.mean, trim=0.1), "'trim'"),
        (lambda d: afex.aov_ez("id", "y", d, "sex", fun_aggregate=np.sort), "one number"),
        (lambda d: afex.aov_ez("id", d["y"], d, "sex"), "dv must give the names"),
        (lambda d: afex.aov_ez(d, "id", "y", "sex"), "id and dv first"),
        (lambda d: afex.aov_ez("id", "y", d, "hour", "hour"), "two roles"),
        (lambda d: afex.aov_ez("id", "sex", d, "group"), "must be numeric"),
        (lambda d: afex.aov_ez("id", "y", d.assign(x=d.id), "sex", None, "x"), "factorize=False"),
        (lambda d: afex.aov_ez("id", "y", d, within="sex"), "No subject has a value in every"),
        (lambda d: afex.aov_ez("id", "y", d[d.hour == "h1"], within="hour"), "two levels"),
        (lambda d: afex.aov_ez("id", "y", d.assign(hour=d.hour[1:]), within="hour"), "has gaps"),
        (lambda d: afex.aov_ez("id", "y", d[:0], "sex"), "no row"),
        (lambda d: afex.aov_ez("id", "y", d, "sex", anova_table={"eta": "pes"}), "'eta'"),
        (lambda d: afex.aov_car("y ~ sex", d), r"Error\(id\)"),
        (lambda d: afex.aov_car("y ~ sex:hour + Error(id / hour)", d), "term of its own"),
        (lambda d: afex.aov_4("y ~ sex + (1 | id) + (1 | hour)", d), "one random term"),
        (lambda d: afex.mixed("y ~ hour + (1 | id)", d, method="PB"), "not supported"),
        (lambda d: afex.mixed("age ~ hour + (1 | id)", d, family="poisson"), 'method="LRT"'),
        (lambda d: afex.nice(afex.mixed("y ~ hour + (1 | id)", d), es="pes"), "applies only"),
        (lambda d: afex.nice(pv.lm("y ~ sex", d)), "result of afex"),
        (lambda d: afex.afex_options(correction="HF"), "Did you mean 'correction_aov'"),
        (lambda d: ezANOVA(d.assign(y=d.y[1:]), "y", "id", WITHIN), "missing values in 'y'"),
        (lambda d: ezANOVA(d[1:], "y", "id", WITHIN), "for 's01'"),
    ],
)
def test_a_refusal_names_its_cause(long, call, cause):
    with pytest.raises(pv.PyanovaError, match=cause):
        call(long)


@pytest.mark.parametrize(
    ("r", "python"),
    [
        (
            "ezANOVA(d, y, .(id), within = .(a, `b c`), between = NULL)",
            'ez.ezANOVA(d, "y", "id", within=["a", "b c"], between=None)',
        ),
        (
            'aov_ez("id", "y", d, fun_agg = mean, ret = "nice", within = "a")',
            'afex.aov_ez("id", "y", d, return_="nice", within="a", fun_aggregate=np.mean)',
        ),
        (
            'contrasts(d$a) <- "contr.helmert"; mixed(y ~ a + (1 | id), d, check_contrasts = F)',
            'contrasts={"a": d_a_contrasts}',
        ),
    ],
)
def test_translation(r, python):
    translated = str(pv.translate(f'library(afex); library(ez); d <- read.csv("d.csv"); {r}'))
    assert "".join(python.split()) in "".join(translated.split())
