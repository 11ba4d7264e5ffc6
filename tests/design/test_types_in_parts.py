"""Dates and categories in data that is read in parts give the answers of the whole."""

import numpy as np
import pandas as pd
import pytest

import pyanova as pa

pytest.importorskip("pyarrow")
polars = pytest.importorskip("polars")

ROWS = np.arange(24)
WHEN = pd.Series(pd.Timestamp("2022-03-20") + pd.to_timedelta(ROWS // 4 * 3, "D"))
D = pd.DataFrame(
    {
        "y": ROWS * 7 % 11 + ROWS / 4,
        "f": list("cdcdcdcdcdcdabcabcabcabc"),
        "date": WHEN.dt.date.where(ROWS != 3, None),
        "time": WHEN + pd.Timedelta("90min"),
        "zoned": WHEN.dt.tz_localize("Europe/Paris"),
        "span": WHEN - WHEN[0],
        "narrow": np.float32(ROWS % 3 / 10 + 0.1),
        "count": pd.array([*ROWS[:-1] % 5, None], "Int8"),
        "flag": pd.array([*(ROWS[:-1] % 5 > 1), None], "boolean"),
    }
)
COLUMNS = list(D)[2:]


def write_parts(folder, **types):
    paths = [folder / "0.parquet", folder / "1.parquet"]
    for path, part in zip(paths, (D[:12], D[12:]), strict=True):
        part.astype(types).to_parquet(path, index=False)
    return paths


@pytest.fixture(scope="module", params=["parquet", "lazy", "eager"])
def source(request, tmp_path_factory):
    paths = write_parts(tmp_path_factory.mktemp("parts"))
    if request.param == "parquet":
        return paths
    return polars.scan_parquet(paths) if request.param == "lazy" else polars.read_parquet(paths)


@pytest.mark.parametrize("term", ["{}", "factor({})", "f + scale({})"])
@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_in_parts(source, name, term):
    found, expected = (pa.lm("y ~ " + term.format(name), data) for data in (source, D))
    pd.testing.assert_series_equal(pa.coef(found), pa.coef(expected), rtol=1e-7)
    pd.testing.assert_series_equal(pa.predict(found, D), pa.predict(expected, D), rtol=1e-7)
    assert str(pa.emmeans(found, name)) == str(pa.emmeans(expected, name))


@pytest.mark.parametrize("term", ["as.numeric(f)", "as.integer(factor(f))"])
def test_codes_are_those_of_the_whole_where_parts_have_other_categories(tmp_path, term):
    found = pa.coef(pa.lm(f"y ~ {term}", write_parts(tmp_path, f="category")))
    codes = D.f.map({"a": 1, "b": 2, "c": 3, "d": 4})
    assert found.tolist() == pytest.approx(np.polyfit(codes, D.y, 1)[::-1])


@pytest.mark.parametrize("term", ["I(as.numeric(f) - mean(as.numeric(f)))", "scale(as.integer(f))"])
def test_a_summary_of_codes_is_refused(tmp_path, term):
    with pytest.raises(pa.PyanovaError, match="all the rows"):
        pa.lm(f"y ~ {term}", write_parts(tmp_path, f="category"))


def test_the_share_of_a_level_is_that_of_all_parts(tmp_path):
    fit = pa.lm('y ~ I((f == "a") - mean(f == "a"))', write_parts(tmp_path, f="category"))
    assert pa.coef(fit).iloc[0] == pytest.approx(D.y.mean())


def test_a_difference_of_times_is_refused_since_each_part_could_choose_another_unit():
    with pytest.raises(pa.UnsupportedError, match="Add it as a column"):
        pa.lm("y ~ I(time - zoned)", polars.from_pandas(D[["y", "time", "zoned"]]).lazy())
