"""A value agrees only if it is the same kind of thing, with the same labels, and all of it."""

import datetime
import decimal
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ports import ANOVA, D, changed, check, means, table, tells_apart
from scipy import stats

import pyanova as pa
from crosscheck import compare

pytestmark = pytest.mark.live_r
CELL_MEANS = D.groupby(["A", "B", "C"])["y"].mean()
BY_A = D.groupby("A")["y"].mean()


def test_a_fit_with_error_strata_is_described():
    formula = "y ~ A + Error(block)"
    other = pa.aov(formula, changed(D, 3, "y", plus=1e-4))
    tells_apart(
        f"aov({formula}, d)", pa.aov(formula, D), "banana", other, pa.aov("y ~ A", D), table()
    )


def test_a_fit_is_more_than_its_coefficients():
    spread = D.assign(y=D["y"] + pa.resid(pa.lm("y ~ A", D)))
    tells_apart("lm(y ~ A, d)", pa.lm("y ~ A", D), pa.lm("y ~ A", spread), "banana")


def test_pwpm_is_described():
    other = pa.pwpm(means(D.assign(y=D["y"] ** 2)))
    tells_apart("pwpm(emmeans(lm(y ~ A, d), ~ A))", pa.pwpm(means()), None, other)


def test_all_of_a_t_test_is_compared():
    found = stats.ttest_1samp(D["y"], 13)
    right = {
        "statistic": found.statistic,
        "parameter": found.df,
        "p_value": found.pvalue,
        "conf_int": list(found.confidence_interval(0.95)),
        "estimate": D["y"].mean(),
        "null_value": 13,
        "stderr": D["y"].sem(),
        "alternative": "two.sided",
        "method": "One Sample t-test",
    }
    wrong = [
        right | {"conf_int": list(found.confidence_interval(0.5))},
        right | {"alternative": "less"},
        {name: part for name, part in right.items() if name != "stderr"},
    ]
    r = "t.test(d$y, mu = 13)"
    tells_apart(r, SimpleNamespace(**right), *(SimpleNamespace(**own) for own in wrong))
    report = tells_apart(r, wrong[2], wrong[0], columns=["conf.int", "p.value"])
    assert "not compared: $statistic, $parameter, $estimate" in report


@pytest.mark.parametrize(
    ("r", "value"),
    [
        ("summary(lm(y ~ A, d))$r.sqared", None),
        ("numeric(0)", []),
        ("list()", []),
        ("new.env()", "banana"),
        ("list(a = 1, f = mean)", {"a": 1, "f": len}),
        ("summary(d)", D.describe()),
        ("data.frame(a = I(list(1, 2)))", pd.DataFrame({"a": [1, 2]})),
    ],
)
def test_what_cannot_be_compared_does_not_pass(r, value):
    result = check(r, value)
    assert result.status == "could not run" and "not compared, line 1" in str(result)


def test_a_part_that_cannot_be_described_does_not_hide_the_others():
    assert check("list(a = 1, f = mean)", {"a": 2, "f": len}).status == "differs"
    assert check("NULL", 0).status == "differs"


def test_a_matrix_is_not_a_vector():
    matrix = np.arange(1, 7).reshape(3, 2).T
    tells_apart(
        "matrix(1:6, 2)", matrix, matrix.ravel("F"), matrix.T, matrix[:, :2], 1, matrix[None]
    )
    tells_apart("1:6", range(1, 7), matrix, pd.DataFrame(matrix), matrix.tolist(), [1], None, len)
    tells_apart("matrix(1:3)", [1, 2, 3], [1, 2], [[1, 2, 3]])
    tells_apart(
        "c(a = 1, b = 2)", pd.DataFrame({"a": [1], "b": [2]}), pd.DataFrame({"b": [1], "a": [2]})
    )
    tells_apart("c(a = 1, b = 2)", pd.DataFrame({"x": {"a": 1, "b": 2}}), pa.lm("y ~ A", D))


def test_a_three_way_array_is_matched_by_its_labels():
    r = "tapply(d$y, d[c('A', 'B', 'C')], mean)"
    swapped = CELL_MEANS.rename({"u": "v", "v": "u"}, level="B")
    strange = CELL_MEANS.rename({"u": "w"}, level="B")
    repeated = pd.concat([CELL_MEANS, CELL_MEANS[:1]])
    tells_apart(r, CELL_MEANS, swapped, strange, repeated, CELL_MEANS[1:], CELL_MEANS.to_numpy())
    tells_apart(r, CELL_MEANS.reorder_levels(["C", "A", "B"])[::-1], BY_A)
    tells_apart(r, CELL_MEANS.unstack(), swapped.unstack())
    assert "cell ['a', 'u', 'p']" in str(check(r, swapped))
    cube = CELL_MEANS.to_numpy().reshape(3, 2, 2)
    assert "labels were not compared" in tells_apart(
        r, cube, cube.transpose(0, 2, 1), cube.reshape(2, 3, 2)
    )
    tells_apart("array(1:8, c(2, 2, 2))", np.arange(1, 9).reshape(2, 2, 2).T, np.arange(1, 9))


def test_the_axes_of_an_array():
    r = "tapply(d$y, d[c('A', 'B', 'C')], mean)"
    tells_apart(r, CELL_MEANS.rename_axis(["0", "1", "2"]), CELL_MEANS.rename_axis(["B", "A", "C"]))
    assert check(r, CELL_MEANS.droplevel(0)).differences[0].aspect == "shape"
    cells = pd.Series(range(1, 9), pd.MultiIndex.from_product([[1, 2]] * 3)).swaplevel(0, 2)
    tells_apart(
        "array(1:8, c(2, 2, 2))", cells, cells.rename({2: 3}, level=0), cells.swaplevel(0, 1)
    )


def test_a_two_way_table_is_matched_by_its_labels():
    right = D.groupby(["A", "B"])["y"].mean()
    r = "tapply(d$y, d[c('A', 'B')], mean)"
    tells_apart(r, right, right.rename({"a": "b", "b": "a"}), right.unstack().T)
    tells_apart(
        r,
        right.unstack().iloc[::-1, ::-1],
        right.unstack().rename({"a": "z"}),
        right.unstack().assign(w=1),
    )
    assert "labels were not compared" in tells_apart(
        r, right.unstack().to_numpy(), right.to_numpy()
    )


def test_labels_that_one_side_lacks_are_said_not_to_be_compared():
    report = tells_apart("summary(emmeans(lm(y ~ A, d), ~ A))$emmean", BY_A, BY_A[::-1])
    assert "Python's labels were not compared" in report
    assert "R's labels were not compared" in tells_apart(
        "tapply(d$y, d$A, mean)", list(BY_A), [1, 2, 3]
    )
    assert "labels" not in str(check("tapply(d$y, d$A, mean)", BY_A))
    assert "labels" not in str(check("d$y", D["y"]))
    assert "labels" not in tells_apart("diag(2)", np.eye(2), np.ones((2, 2)))
    assert "labels" in tells_apart(
        "cbind(a = 1:2, b = 3:4)", pd.DataFrame([[1, 3], [2, 4]]), np.eye(2)
    )
    assert "labels" in tells_apart("rbind(a = 1:2, b = 3:4)", [[1, 2], [3, 4]], np.eye(2))


def test_order_counts_where_it_is_the_result():
    values = pd.Series({"a": 2, "b": 1, "c": 3})
    tells_apart("sort(c(a = 2, b = 1, c = 3))", values.sort_values(), values)
    tells_apart("rev(sort(c(a = 2, b = 1, c = 3)))", values.sort_values()[::-1], values)
    tells_apart(
        "c(a = 2, b = 1, c = 3)",
        values[::-1],
        values.set_axis(list("cba")),
        values.set_axis(list("abd")),
    )
    tells_apart("d[order(d$y), ]", D.sort_values("y"), D, D.sort_values("y").set_axis(D.index + 1))
    tells_apart(ANOVA, table()[::-1], table().reset_index(drop=True))


def test_rows_are_counted_from_zero_in_python_but_levels_are_not():
    tells_apart("d[d$B == 'v', ]", D[D["B"] == "v"], D[D["B"] == "v"].set_axis(range(11, 25))[::-1])
    assert "labels were not compared" in str(
        check("d[d$B == 'v', ]", D[D["B"] == "v"].reset_index(drop=True))
    )
    doses = pd.Series([5, 7], pd.Index([1, 2], name="dose"))
    tells_apart("c(`1` = 5, `2` = 7)", doses, doses.set_axis(pd.Index([0, 1], name="dose")))


def test_labels_may_be_in_the_index_or_in_a_column():
    r = "aggregate(y ~ A, d, mean)"
    tells_apart(r, BY_A, BY_A.rename({"a": "z"}), BY_A.rename_axis("B"))
    tells_apart(r, {"A": list("abc"), "y": list(BY_A)}, {"A": list("abc"), "y": [1, 2, 3]})
    tells_apart(ANOVA, table().reset_index(), table().rename({"A": "B", "B": "A"}).reset_index())
    tells_apart(
        "data.frame(m = 1, s = 2)", pd.Series({"s": 2, "m": 1}), pd.Series({"s": 1, "m": 2})
    )


def test_groups_may_come_in_another_order_unless_r_has_ranked_them():
    r, right = "aggregate(y ~ A + B, d, mean)", D.groupby(["A", "B"], as_index=False)["y"].mean()
    wrong = [
        right.assign(B=list("vu") * 3),
        right.assign(A=list("aabbcz")),
        right.iloc[[0, 0, 2, 3, 4, 5]],
    ]
    assert "another order" in tells_apart(r, right, *wrong)
    assert "another order" not in str(check(r, right.sort_values(["B", "A"])))
    tells_apart(f"dplyr::arrange({r}, y)", right.sort_values("y"), right)
    doses = D.assign(B=(D["B"] == "u") * 2.5).groupby(["B", "A"], as_index=False)["y"].mean()
    tells_apart(
        "aggregate(y ~ B + A, transform(d, B = (B == 'u') * 2.5), mean)",
        doses,
        doses.assign(B=list(doses["B"][::-1])),
    )
    backwards = right.sort_values(["A", "B"], ascending=False)
    tells_apart(
        "aggregate(y ~ A + B, d, mean)[6:1, ] |> dplyr::as_tibble()", right, backwards.assign(y=0)
    )
    ranked = pd.DataFrame({"y": [1, 2, 3], "z": [5, 4, 6]})
    tells_apart("data.frame(y = 1:3, z = c(5, 4, 6))", ranked, ranked[::-1])


def test_lists_are_matched_whole():
    tells_apart("list(a = 1, a = 2)", [1, 2], [2, 2], {"a": 2}, [1, 2, 3], 1)
    tells_apart("list(a = 1, b = NULL)", {"a": 1, "b": None}, {"a": 1, "b": 2}, {"a": 1})
    tells_apart("list(a = 1)", pd.Series({"a": 1}), {"a": 1, "b": 2}, {"b": 1})
    assert "labels were not compared" in str(check("list(a = 1, b = 2)", (1, 2)))
    assert "labels" not in tells_apart("list(1, 2)", (1, 2), (2, 1))


def test_a_table_may_stand_for_a_result_and_the_rest_is_named():
    summary = pa.summary(pa.lm("y ~ A", D))
    report = tells_apart("summary(lm(y ~ A, d))", summary.coefficients, summary.coefficients * 2)
    assert "not compared: $residuals, $aliased, $sigma" in report
    p = pa.pairwise_t_test(D["y"], D["A"]).p_value
    tells_apart("pairwise.t.test(d$y, d$A)", p, p * 1.0001)
    tells_apart("TukeyHSD(aov(y ~ A, d))", pa.TukeyHSD(pa.aov("y ~ A", D))["A"], table())


def test_footnotes_are_compared():
    r = "emmeans(lm(y ~ A, d), ~ A)"
    result = check(r, pa.update(means(), initMesg="In grams"))
    assert check(r, means()).ok and [own.aspect for own in result.differences] == ["footnote"]


def test_cells_of_every_type():
    tells_apart(
        "c(1.5, NA, Inf)",
        [decimal.Decimal("1.5"), pd.NA, np.inf],
        [1.5, 0, np.inf],
        [1.5, None, -np.inf],
        [1.5, None, 1e308],
        [1.5, "NA", np.inf],
    )
    tells_apart("c(TRUE, NA)", pd.array([True, None]), [1, None], [True, False])
    tells_apart("c(1, 0)", [1, 0], [True, False])
    tells_apart("c('1.1', 'NA')", ["1.1", "NA"], ["1.10", "NA"], ["1.1", None])
    tells_apart("c(a = '1234567890123', b = 'x')", ["1234567890123", "x"], ["1234567890124", "x"])
    tells_apart(
        "paste('F =', c(1, 2) / 3)",
        [f"F = {1 / 3}", f"F = {2 / 3}"],
        [f"F = {1 / 3}", f"G = {2 / 3}"],
        [f"F = {1 / 3}", "F = 0.66666676666666"],
        [f"F = {1 / 3}", "F = 0.66667"],
    )
    tells_apart("c(1.5 - 2i, 2i)", [1.5 - 2j, 2j], [1.5 + 2j, 2j])
    tells_apart(
        "as.difftime(2, units = 'days')", datetime.timedelta(2), datetime.timedelta(seconds=2)
    )


def test_a_formula_is_compared_whatever_its_spaces():
    tells_apart("y ~ A + B", "y~A+B", "y~A*B", "y ~ ~", 1)


def test_a_matrix_in_a_frame_counts_as_its_columns():
    right = D.groupby("A")["y"].agg(**{"y.1": "min", "y.2": "max"})
    tells_apart("aggregate(y ~ A, d, range)", right, right.assign(**{"y.2": 0}))


def test_columns_of_any_type_reach_r():
    moments = pd.to_datetime(["2024-03-01 12:30:00.250", None, "1960-07-01 00:00:00.000"])
    d = pd.DataFrame(
        {
            "time": moments,
            "zoned": moments.tz_localize("America/New_York"),
            "fixed": moments.tz_localize(datetime.timezone(datetime.timedelta(hours=5.5))),
            "utc": moments.tz_localize("UTC"),
            "day": [datetime.date(2024, 2, 29), None, datetime.date(1900, 1, 1)],
            "span": pd.to_timedelta([1.5, None, -2], unit="h"),
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "range": pd.interval_range(0, 3),
            "clock": [datetime.time(1), datetime.time(2), None],
            "z": [1 + 2j, 2, 3],
            "items": [[1, 2], [], None],
        }
    )
    tells_apart(
        "d", d, d.assign(time=moments + pd.Timedelta("1s")), d.assign(span=d["span"] * 2), d=d
    )
    classes = "unname(sapply(d[c('time', 'day', 'span', 'z')], function(x) class(x)[1]))"
    assert check(classes, ["POSIXct", "Date", "difftime", "complex"], d).ok
    assert check("as.numeric(d$zoned[1] - d$utc[1], units = 'hours')", 5, d).ok


def test_data_with_a_duplicate_index():
    d = pd.concat([D[:12], D[12:].reset_index(drop=True)])
    fit, other = pa.lm("y ~ A * B", d), pa.lm("y ~ A + B", d)
    tells_apart("resid(lm(y ~ A * B, d))", pa.resid(fit), pa.resid(other), d=d)
    result = compare("summary(lm(y ~ A * B, d))", data={"d": d})
    assert result.ok, str(result)
    tells_apart("c(`0.5` = 1, `0.7` = 2)", {0.5: 1, 0.7: 2}, pd.Series([1, 2], ["0", "0"]))
