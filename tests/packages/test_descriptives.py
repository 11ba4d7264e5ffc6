"""What the descriptive statistics refuse and warn of, and the inputs that only Python has."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from support import constructed

import crosscheck
import pyanova as pv
from pyanova.doBy import summaryBy
from pyanova.psych import describe, describeBy
from pyanova.Rmisc import summarySE

D = constructed("missing")
SMALL = {"y": [1, 3, 4, 8], "z": [10, 30, 20, 60], "g": list("aabb")}

REFUSALS = {
    "same name": lambda: pv.summary(D[["y", "y"]]),
    "only in a frame": lambda: describe(D.A),
    "type must be": lambda: describe(D.y, type=4),
    "must be shares": lambda: describe(D.y, quant=25),
    "no numeric column": lambda: describe(D[["A", "B"]], omit=True),
    "use describeBy": lambda: describe("y ~ A"),
    "Or else use describe": lambda: describeBy(D.y),
    "each of the 3 rows": lambda: describeBy([1, 2, 3], ["a", "b"]),
    "must name columns, as in": lambda: describeBy("log(y) ~ A", data=D),
    "no column 'Y'": lambda: summarySE(D, "Y", "A"),
    "must be numeric": lambda: summarySE(D, "B", "A"),
    "two columns 'N'": lambda: summarySE(D.rename(columns={"y": "N"}), "N", "A"),
    "no rows": lambda: summarySE(D[:0], "y", "A"),
    "one length": lambda: summarySE({"y": [1, 2], "g": ["a"]}, "y", "g"),
    r"not log\(y\)": lambda: summaryBy("log(y) ~ A", D),
    "FUN must be one of": lambda: summaryBy("y ~ A", D, FUN="average"),
    "no argument 'na_rm'": lambda: summaryBy("y ~ A", D, FUN="length", na_rm=True),
    "FUN does not take 'na_rm'": lambda: summaryBy("y ~ A", D, FUN=pd.Series.count, na_rm=True),
    "the same statistics": lambda: summaryBy("y ~ A", D, FUN=pd.Series.unique),
    "two columns 'y.mean'": lambda: summaryBy("y ~ A", D, FUN=["mean", "mean"]),
}
WARNINGS = {
    "'flag' get no statistics": lambda: describe(D[["flag", "y"]]),
    "ignores 'digits'": lambda: describeBy(D.y, D.C, digits=2),
    "Pass na_rm=True": lambda: summarySE(D, "y", "C"),
    "ignores 'keep_names'": lambda: summaryBy("y ~ C", D, FUN=["min", "max"], keep_names=True),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusal(message):
    with pytest.raises(pv.PyanovaError, match=message):
        REFUSALS[message]()


@pytest.mark.parametrize("message", WARNINGS)
def test_warning(message):
    with pytest.warns(pv.PyanovaWarning, match=message):
        WARNINGS[message]()


def test_dates_and_times_print_as_in_r():
    start, days = datetime.date(2020, 1, 1), [0, 1, 5, None, 40]
    frame = {
        "dt": [None if k is None else start + datetime.timedelta(k) for k in days],
        "tm": pd.Timestamp(start) + pd.to_timedelta([0, 100, 5000, 7, None], "s"),
        "df": pd.to_timedelta([1, 2, 3, 4, 7], "s"),
    }
    assert repr(pv.summary(pd.DataFrame(frame))).splitlines() == [  # from R 4.5.0
        "       dt                   tm                            df          ",
        " Min.   :2020-01-01   Min.   :2020-01-01 00:00:00   Min.   :1.0 secs  ",
        " 1st Qu.:2020-01-01   1st Qu.:2020-01-01 00:00:05   1st Qu.:2.0 secs  ",
        " Median :2020-01-04   Median :2020-01-01 00:00:53   Median :3.0 secs  ",
        " Mean   :2020-01-12   Mean   :2020-01-01 00:21:16   Mean   :3.4 secs  ",
        " 3rd Qu.:2020-01-14   3rd Qu.:2020-01-01 00:22:05   3rd Qu.:4.0 secs  ",
        " Max.   :2020-02-10   Max.   :2020-01-01 01:23:20   Max.   :7.0 secs  ",
        " NA's   :1            NA's   :1                                       ",
    ]


@pytest.mark.parametrize(
    "use",
    [
        pv.summary,
        lambda d: describe(d[["A", "dose", "y"]]),
        lambda d: describeBy("y + flag ~ C + dose", data=d),
        lambda d: summarySE(d, "y", "dose", na_rm=True),
        lambda d: summaryBy("y + x ~ dose", d, FUN=["mean", "sd"]),
    ],
)
def test_nullable_columns_give_the_same_and_data_is_left_alone(use):
    data = D.convert_dtypes()
    result = use(data)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(use(D))
    pd.testing.assert_frame_equal(data, D.convert_dtypes())
    assert not data.attrs


def test_groups_are_matched_by_label():
    assert repr(describeBy(D.y, D.A[::-1])) == repr(describeBy(D.y, D.A.to_numpy()))


def test_an_empty_cell_has_no_description():
    found = describeBy([1, 2, 6], [list("aab"), list("uuv")])
    assert (found["a:u"]["mean"].item(), found["a:v"]) == (1.5, None)


def test_each_statistic_stands_under_its_own_name():
    # With several responses, R puts these under each other's names.
    found = summaryBy("y + z ~ g", SMALL, FUN=["min", lambda x: x.sum()])
    assert found.iloc[0].to_dict() == {
        "g": "a",
        "y.FUN1": 1,
        "y.FUN2": 4,
        "z.FUN1": 10,
        "z.FUN2": 40,
    }
    found = summaryBy("y + z ~ g", SMALL, FUN=np.sort, fun_names=["low", "top"])
    assert found.iloc[0].to_dict() == {"g": "a", "y.low": 1, "z.low": 10, "y.top": 3, "z.top": 30}


def test_a_dict_names_the_functions():
    assert list(summaryBy("y ~ g", SMALL, FUN={"n": len, "m": "mean"})) == ["g", "y.n", "y.m"]


@pytest.mark.live_r
def test_the_numbers_behind_the_summary_of_a_frame_are_compared():
    data = D[["A", "flag", "y"]].assign(
        day=[
            datetime.date(2020, 1, 1) + datetime.timedelta(k) if k else None for k in range(len(D))
        ],
        time=pd.Timestamp("2020-01-01") + pd.to_timedelta(D.x, "h"),
    )

    def check(python):
        return crosscheck.compare(r="summary(d)", python=python, data={"d": data})

    assert (found := check(lambda d: pv.summary(d))).ok, str(found)
    assert not check(lambda d: pv.summary(d.assign(y=d.y + 1e-6))).ok
