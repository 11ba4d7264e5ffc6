"""What the tests of the harness share: one data set, and ways to check a port of an analysis."""

import pandas as pd

import pyanova as pa
from crosscheck import compare

D = pd.DataFrame(
    {
        "A": list("abc") * 8,
        "B": ["u"] * 10 + ["v"] * 14,
        "C": (["p"] * 6 + ["q"] * 6) * 2,
        "block": [f"b{i // 3}" for i in range(24)],
        "x": [i * 5 % 7 + 0.5 for i in range(24)],
        "y": [10 + (i * i * 7 % 23) / 5 + i % 3 + i / 20 for i in range(24)],
    }
)
GROUPS = [group for _, group in D.groupby("A")["y"]]
ANOVA = "anova(lm(y ~ A * B, d))"
SAME, OTHER, NEITHER, LOST = "identical", "differs", "not compared", "not translated"


def table(d=D):
    return pa.anova(pa.lm("y ~ A * B", d)).to_frame()


def means(d=D):
    return pa.emmeans(pa.lm("y ~ A", d), "~ A")


def check(r, value, d=D, **options):
    return compare(r, lambda: value, {"d": d}, **options)


def tells_apart(r, right, *wrong, d=D, **options):
    """Require that the right value agrees and each wrong one differs, and return the report."""
    result = check(r, right, d, **options)
    assert result.ok, str(result)
    assert wrong
    for value in wrong:
        other = check(r, value, d, **options)
        assert other.status == "differs", str(other)
    return str(result)


def changed(frame, row, column, *, times=1.0, plus=0.0):
    copy = frame.astype({column: float})
    copy.loc[row, column] = copy.loc[row, column] * times + plus
    return copy


def statuses(result):
    return [verdict.status for verdict in result.verdicts]
