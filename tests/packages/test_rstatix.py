"""What rstatix does with pandas's own inputs, and its errors and warnings."""

import pickle

import numpy as np
import pandas as pd
import pytest

import pyanova as pv
from pyanova import rstatix
from pyanova.errors import ArgumentError, DataError, FormulaError, ModelError, PyanovaWarning


@pytest.fixture
def teeth():
    return pv.datasets.load("ToothGrowth")


@pytest.fixture
def visits():
    y = [1, 2, 3, 2, 3, 7, 1, 4, 3, 2, 2, 5, 4, 4, 9, 3, 6, 8]
    ids = np.repeat(range(6), 3)
    return pd.DataFrame({"y": y, "t": list("abc") * 6, "id": ids, "arm": ids // 3})


def repeated(data, **more):
    return rstatix.anova_test(data, dv="y", wid="id", within="t", **more)


def test_groups_come_in_the_order_of_r_whatever_pandas_was_told():
    d = pd.DataFrame({"y": [1.0, 2, 3, 4], "g": ["b", None, "C", "b"]}, index=[7, 7, 3, 1])
    found = rstatix.get_summary_stats(d.groupby("g", sort=False), type="mean")
    assert found["g"].fillna("-").tolist() == ["C", "b", "-"]
    assert found["mean"].tolist() == [3, 2.5, 2]


def test_a_selection_of_a_grouped_frame_is_kept(teeth):
    found = rstatix.get_summary_stats(teeth.groupby("supp")[["len"]], type="max")
    assert found["variable"].tolist() == ["len", "len"]


def test_inputs_stay_as_they_were(teeth):
    before, tests = teeth.copy(), rstatix.t_test(teeth.groupby("dose"), "len ~ supp")
    columns = list(tests)
    tests.pipe(rstatix.adjust_pvalue).pipe(rstatix.add_significance)
    rstatix.identify_outliers(teeth, "len")
    assert teeth.equals(before)
    assert list(tests) == columns


def test_odd_names_and_unused_levels_change_no_number(visits):
    odd = visits.rename(columns={"y": "dry mass", "t": "a:b", "id": "Error", "arm": "x-1"})
    odd["a:b"] = pd.Categorical(odd["a:b"], list("azbc"))
    found = rstatix.anova_test(odd, dv="dry mass", wid="Error", within="a:b", between="x-1")
    assert found.ANOVA["Effect"].tolist() == ["`x-1`", "`a:b`", "`x-1`:`a:b`"]
    assert found.ANOVA["F"].equals(repeated(visits, between="arm").ANOVA["F"])
    pairs = rstatix.t_test(odd, "`dry mass` ~ `a:b`", paired=True)
    assert pairs["p"].equals(rstatix.t_test(visits, "y ~ t", paired=True)["p"])


def test_subjects_may_be_numbered_afresh_in_each_group(visits):
    with pytest.warns(PyanovaWarning, match="different subjects"):
        found = repeated(visits.assign(id=visits["id"] % 3), between="arm")
    assert found.ANOVA.equals(repeated(visits, between="arm").ANOVA)


def test_the_means_survive_joining_and_pickling(teeth):
    found = rstatix.emmeans_test(teeth, "len ~ supp")
    joined = pickle.loads(pickle.dumps(pd.concat([found, found])))
    means = teeth.groupby("supp", observed=True)["len"].mean()
    assert rstatix.get_emmeans(joined)["emmean"].tolist() == pytest.approx(means.tolist())


def test_the_groups_of_box_m_go_by_label(teeth):
    expected = rstatix.box_m(teeth[["len"]], teeth["supp"])
    assert rstatix.box_m(teeth[["len"]], teeth["supp"].sample(frac=1, random_state=1)).equals(
        expected
    )


def test_the_columns_of_several_tables_are_refused(visits):
    found = repeated(visits)
    assert found["Sphericity Corrections"].equals(found.Sphericity_Corrections)
    with pytest.raises(ArgumentError, match="get_anova_table"):
        _ = found.p
    with pytest.raises(ArgumentError, match="get_anova_table"):
        rstatix.adjust_pvalue(found)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda d: rstatix.t_test("y ~ t", d), ArgumentError, "data first"),
        (lambda d: rstatix.t_test(d.groupby(d["id"] > 2), "y ~ t"), ArgumentError, "names of col"),
        (lambda d: rstatix.t_test(d, "y ~ t + arm"), FormulaError, "two columns"),
        (lambda d: rstatix.t_test(d, "y ~ arm", ref_group=1), ArgumentError, "such as '1'"),
        (lambda d: rstatix.t_test(d, "y ~ t", ["a", "b"]), ArgumentError, "pairs of groups"),
        (lambda d: rstatix.t_test(d, "y ~ t", [["a", "z"]]), DataError, "'z'"),
        (lambda d: rstatix.t_test(d.groupby("id"), "y ~ t"), DataError, "group id = 0: Comparing"),
        (lambda d: rstatix.anova_test(d, "y ~ t + Error(id)"), FormulaError, "id / t"),
        (lambda d: rstatix.anova_test(d, "y ~ t * factor(id)"), ModelError, "residual df is 0"),
        (lambda d: rstatix.anova_test(d, "y ~ t", type=4), ArgumentError, "1, 2 or 3"),
        (lambda d: repeated(d.assign(x=d.index), covariate="x"), DataError, "each subject"),
        (lambda d: repeated(d, between="t"), ArgumentError, "only one of"),
        (lambda d: rstatix.emmeans_test(d, "y ~ t", "arm"), DataError, "only two values"),
        (lambda d: rstatix.get_emmeans(d), ArgumentError, "emmeans_test"),
        (lambda d: rstatix.get_summary_stats(d, "t"), DataError, "numeric"),
        (lambda d: rstatix.add_significance(d, "y"), DataError, "between 0 and 1"),
    ],
)
def test_refusals(visits, call, error, words):
    with pytest.raises(error, match=words):
        call(visits)


def with_a_gap(d):
    return d.assign(y=d["y"].mask(d.index == 1))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda d: repeated(d[1:]), "1 of 6"),
        (lambda d: repeated(d, type=1), "variance between subjects"),
        (lambda d: repeated(d.assign(x=d["id"]), covariate="x", type=3), "covariates are 0"),
        (lambda d: rstatix.anova_test(d, "y ~ arm + t + Error(id / t)"), "full crossing"),
        (lambda d: rstatix.anova_test(with_a_gap(d), "y ~ t"), "left out: 1"),
        (lambda d: rstatix.anova_test(d, "y ~ t", effect_size=["ges", "pes"]), "only"),
        (lambda d: rstatix.tukey_hsd(d, "y ~ t", conf_level=0.9), "ignores 'conf_level'"),
        (lambda d: rstatix.pairwise_t_test(d, "y ~ t", alternative="less"), "group2 is less"),
        (lambda d: rstatix.pairwise_t_test(with_a_gap(d), "y ~ t"), "n1 and n2"),
        (lambda d: rstatix.kruskal_test(with_a_gap(d), "y ~ t"), "n counts"),
        (lambda d: rstatix.emmeans_test(d.groupby("id"), "y ~ t"), "id is numeric"),
        (lambda d: rstatix.adjust_pvalue(repeated(d.groupby("arm"))), "get_anova_table"),
    ],
)
def test_what_would_mislead_in_r_is_warned_of(visits, call, words):
    with pytest.warns(PyanovaWarning) as caught:
        call(visits)
    assert any(words in str(own.message) for own in caught)


def test_a_script_keeps_its_groups_until_a_test_uses_them():
    python = pv.translate("""
        library(rstatix)
        grouped <- ToothGrowth %>% group_by(supp, dose) %>% filter(len > 5)
        grouped %>% t_test(len ~ 1) %>% adjust_pvalue()
    """)
    assert 'rstatix.t_test(grouped.groupby(["supp", "dose"]), "len ~ 1")' in python
    assert python.count("groupby") == 1
