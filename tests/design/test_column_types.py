"""Every type of column, in every role, gives the answer of its plain counterpart."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import pyanova as pa

arrow = pytest.importorskip("pyarrow")

WHOLE = [1, 4, 2, 1, 4, 2, 2, 100, 100, 4, 1, 100]
D = pd.DataFrame({"y": [3, 5, 4, 8, 9, 7, 12, 10, 15, 6, 2, 11.5], "g": list("abc") * 4})
NUMPY = "int8 uint8 int16 int32 uint32 uint64 float16 float32 longdouble object >f8 >i4".split()
NULLABLE = "Int8 UInt8 Int64 UInt64 Float32 Float64 int8[pyarrow] uint64[pyarrow]".split()
NULLABLE += ["float[pyarrow]", "double[pyarrow]", "Sparse[float]"]
NUMBERS = {
    **{k: lambda v, k=k: pd.Series(np.array(v, k)) for k in NUMPY},
    **{k: lambda v, k=k: pd.Series(v, dtype=k) for k in [*NULLABLE, "Sparse[int]"]},
    "Decimal": lambda v: pd.Series(map(Decimal, v)),
    "Fraction": lambda v: pd.Series(map(Fraction, v)),
    "decimal128": lambda v: pd.Series(map(Decimal, v), dtype=pd.ArrowDtype(arrow.decimal128(9, 2))),
}
ROLES = {
    "response": lambda v: pa.coef(pa.lm("v ~ g", D.assign(v=v))),
    "responses": lambda v: pa.coef(pa.lm("cbind(v, y) ~ g", D.assign(v=v))),
    "covariate": lambda v: pa.coef(pa.lm("y ~ v + I(v * v) + log(v)", D.assign(v=v))),
    "factor": lambda v: pa.coef(pa.lm("y ~ factor(v)", D.assign(v=v))),
    "weights": lambda v: pa.coef(pa.lm("y ~ g", D, weights=v)),
    "offset": lambda v: pa.coef(pa.lm("y ~ g", D, offset=v)),
    "newdata": lambda v: pa.predict(pa.lm("y ~ v", D.assign(v=WHOLE)), {"v": v}),
    "new levels": lambda v: pa.predict(pa.lm("y ~ factor(v)", D.assign(v=WHOLE)), {"v": v}),
    "grid": lambda v: pa.emmeans(pa.lm("y ~ g + v", D.assign(v=v)), "g")["emmean"],
    "at": lambda v: means("y ~ v", WHOLE, v[:2]),
    "at one": lambda v: means("y ~ v", WHOLE, v[1]),
    "at levels": lambda v: means("y ~ factor(v)", WHOLE, v[:2]),
    "groups": lambda v: pa.kruskal_test(D.y, v).statistic,
    "values": lambda v: pa.bartlett_test(v, D.g).statistic,
    "sample": lambda v: pa.shapiro_test(v).statistic,
    "pairwise": lambda v: pa.pairwise_t_test(v, D.g).p_value,
}
WITH_GAPS = ["response", "covariate", "factor", "weights", "newdata", "grid", "groups", "values"]


def means(formula, column, at):
    return pa.emmeans(pa.lm(formula, D.assign(v=column)), "v", at={"v": at})["emmean"]


def assert_same(found, expected):
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found.to_numpy(float), expected.to_numpy(float), rtol=1e-10)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("kind", NUMBERS)
def test_numbers(kind, role):
    assert_same(ROLES[role](NUMBERS[kind](WHOLE)), ROLES[role](pd.Series(WHOLE, dtype=float)))


@pytest.mark.parametrize("role", WITH_GAPS)
@pytest.mark.parametrize("kind", [*NULLABLE, None, pd.NA, pd.NaT, Decimal("NaN")], ids=repr)
def test_missing_numbers(kind, role):
    gap, dtype = (None, kind) if isinstance(kind, str) else (kind, object)
    column = pd.Series([*WHOLE[:-1], gap], dtype=dtype)
    assert_same(ROLES[role](column), ROLES[role](pd.Series([*WHOLE[:-1], np.nan])))


TEXT = ["b", "A", "a", "b", "A", "a", "a", "b", "b", "A", None, "a"]
TRUTH = [True, False, False, True, True, False, True, True, False, False, None, True]
DICTIONARY = pd.ArrowDtype(arrow.dictionary(arrow.int8(), arrow.string()))
LEVELLED = [
    *((TEXT, k) for k in (object, "string[python]", "string[pyarrow]", DICTIONARY)),
    (TEXT, pd.ArrowDtype(arrow.large_string())),
    (TEXT, pd.CategoricalDtype(["a", "A", "b"])),
    *((TRUTH, k) for k in (object, "boolean", "bool[pyarrow]", "category")),
]


@pytest.mark.parametrize(("values", "dtype"), LEVELLED, ids=lambda k: str(k)[:20])
def test_text_and_truth_values(values, dtype):
    column = pd.Series(values, dtype=dtype)
    fit = pa.lm("y ~ v", D.assign(v=column))
    cell_means = D.y.groupby(pd.Series(values, dtype=object)).transform("mean").astype(float)
    assert_same(pa.predict(fit, {"v": column}), cell_means)
    assert sorted(means("y ~ v", column, column[:2])) == pytest.approx(sorted(cell_means[:2]))
    assert means("y ~ v", column, column[0]).tolist() == pytest.approx([cell_means[0]])


DAYS = pd.Series(pd.Timestamp("2021-01-01") + pd.to_timedelta(WHOLE, "D"))
TIMES = {
    "date": (DAYS.dt.date, 1),
    "date32": (DAYS.dt.date.astype("date32[pyarrow]"), 1),
    "date64": (DAYS.dt.date.astype("date64[pyarrow]"), 1),
    "seconds": (DAYS.astype("datetime64[s]"), 86_400),
    "nanoseconds": (DAYS.astype("datetime64[ns]"), 86_400),
    "zone": (DAYS.dt.tz_localize("Asia/Tokyo"), 86_400),
    "objects": (DAYS.astype(object), 86_400),
    "timestamp": (DAYS.astype("timestamp[ms][pyarrow]"), 86_400),
    "timedelta": (DAYS - pd.Timestamp("2021-01-01"), 86_400),
    "duration": ((DAYS - pd.Timestamp("2021-01-01")).astype("duration[s][pyarrow]"), 86_400),
}


@pytest.mark.parametrize("kind", TIMES)
def test_a_date_counts_in_days_and_a_time_in_seconds(kind):
    column, per_day = TIMES[kind]
    column = column.where(column.index != 5)
    fit = pa.lm("y ~ v", D.assign(v=column))
    plain = pa.lm("y ~ v", D.assign(v=pd.Series(WHOLE).where(column.notna())))
    assert pa.coef(fit)["v"] * per_day == pytest.approx(pa.coef(plain)["v"])
    assert_same(pa.predict(fit, {"v": column[:3]}), pa.fitted(plain)[:3])


@pytest.mark.parametrize("formula", ["y ~ v", "y ~ factor(v)"])
@pytest.mark.parametrize("kind", TIMES)
def test_at_takes_dates_and_times(kind, formula):
    column, _ = TIMES[kind]
    assert_same(means(formula, column, column[:2]), means(formula, WHOLE, WHOLE[:2]))
    assert_same(means(formula, column, column[1]), means(formula, WHOLE, WHOLE[1]))


def test_new_times_take_the_unit_of_the_dates_that_were_fitted():
    fit = pa.lm("y ~ v", D.assign(v=DAYS.dt.date))
    assert_same(pa.predict(fit, {"v": DAYS}), pa.fitted(fit))


def test_times_at_midnight_draw_a_note_on_their_unit():
    with pytest.warns(pa.PyanovaNote, match="seconds"):
        pa.lm("y ~ v", D.assign(v=DAYS))


@pytest.mark.parametrize("dtype", ["float16", "float32", "Float32", "float[pyarrow]"])
def test_narrow_floats_keep_the_decimals_they_were_written_with(dtype):
    data = D.assign(v=pd.Series([0.1, 0.7, 2.3] * 4).astype(dtype))
    assert pa.levels(data.v) == ["0.1", "0.7", "2.3"]
    assert pa.nobs(pa.lm("y ~ 1", data, subset="v == 0.7")) == 4
    assert pa.predict(pa.lm("y ~ factor(v)", data), {"v": [0.7]}).tolist() == pytest.approx([6.5])


@pytest.mark.parametrize(
    "column",
    [
        DAYS.dt.to_period("D"),
        pd.Series(pd.IntervalIndex.from_arrays(WHOLE, np.add(WHOLE, 1))),
        pd.Series(WHOLE) * 1j,
        pd.Series([datetime.time(1, k % 60) for k in WHOLE]),
        pd.Series([bytes([64 + k % 20]) for k in WHOLE]),
    ],
    ids=["period", "interval", "complex", "time", "bytes"],
)
def test_other_types_are_refused_with_advice_that_works(column):
    with pytest.raises(pa.PyanovaError, match="category"):
        pa.lm("y ~ v", D.assign(v=column))
    assert pa.df_residual(pa.lm("y ~ v", D.assign(v=column.astype("category")))) == 8


@pytest.mark.parametrize("name", [2, 2.5, "SE", "df", "emmean", "contrast", "T", "pi", "a b"])
def test_the_name_of_a_column_does_not_change_the_numbers(name):
    fit = pa.lm(f"y ~ `{name}`", D.rename(columns={"g": name}), contrasts={name: "contr.sum"})
    assert pa.coef(fit).tolist() == pytest.approx([92.5 / 12, -11 / 24, -29 / 24])
    grid = pa.emmeans(fit, f"~ `{name}`")
    assert grid.to_frame().iloc[:, 0].tolist() == list("abc")
    assert grid.to_frame().iloc[:, 1].tolist() == pytest.approx([7.25, 6.5, 9.375])
    assert pa.pairs(grid)["estimate"][0] == pytest.approx(0.75)


def test_a_factor_as_the_response_points_to_the_codes_of_a_labelled_column():
    with pytest.raises(pa.PyanovaError, match=r"read_data\(.*codes="):
        pa.lm("g ~ y", D.astype({"g": "category"}))


@pytest.mark.parametrize(
    ("step", "unit"), [("59s", "s"), ("1min", "min"), ("90min", "h"), ("23h", "h"), ("2D", "D")]
)
def test_a_difference_of_times_has_the_unit_that_r_chooses_and_keeps_it(step, unit):
    """R's help for difftime: the largest unit, up to days, in which all differences are above 1."""
    start = pd.Timestamp("2020-01-01")
    data = D.assign(start=start, end=start + pd.Series(WHOLE) * pd.Timedelta(step))
    data["span"] = (data["end"] - start) / pd.Timedelta(1, unit)
    fit, plain = pa.lm("y ~ I(end - start)", data), pa.lm("y ~ span", data)
    np.testing.assert_allclose(pa.coef(fit), pa.coef(plain))
    np.testing.assert_allclose(pa.predict(fit, data[7:9]), pa.predict(plain, data[7:9]))
    assert pa.nobs(pa.lm("y ~ 1", data, subset="end - start > 5")) == (data["span"] > 5).sum()


def test_a_float32_covariate_of_two_values_keeps_them_in_the_grid():
    x = np.float32([0.1, 0.7] * 6)
    assert list(pa.emmeans(pa.lm("y ~ x", D.assign(x=x)), "x")["x"]) == x[:2].tolist()
