"""NIST's certified values. Run with -s for the table in docs/benchmarks.md."""

import math
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import shared

import pyanova as pv
from crosscheck.cases.frames import decode_numbers
from crosscheck.library import live_oracle, make_case

ANOVA_SETS = ["SiRstv", "AtmWtAg", *(f"SmLs0{i}" for i in range(1, 10))]
DEGREES = {"Filip": 10, **{f"Wampler{i}": 5 for i in range(1, 6)}}


def read(name):
    lines = shared("nist", f"{name}.dat").read_text().splitlines()
    start = max(i for i, line in enumerate(lines) if line.startswith("Data:"))
    rows = [list(map(float, line.split())) for line in lines[start + 1 :] if line.strip()]
    return "\n".join(lines[:start]), np.array(rows)


def digits(value, certified):
    return min(15, -math.log10(abs(Fraction(value) / Fraction(certified) - 1) or 1e-15))


def exact_f(groups, y):
    samples = [list(map(Fraction, y[groups == k])) for k in np.unique(groups)]
    fitted = sum(sum(own) ** 2 / len(own) for own in samples)
    between = fitted - sum(map(sum, samples)) ** 2 / len(y)
    within = sum(value**2 for own in samples for value in own) - fitted
    return between / (len(samples) - 1) / (within / (len(y) - len(samples)))


@pytest.mark.parametrize("name", ANOVA_SETS)
def test_f_has_the_digits_that_the_doubles_allow(name):
    header, rows = read(name)
    certified = re.search(r"^Between.* (\S+)\s*$", header, re.MULTILINE)[1]
    f = pv.anova(pv.lm("y ~ factor(g)", {"g": rows[:, 0], "y": rows[:, 1]}))["F value"].iloc[0]
    ours, possible = digits(f, certified), digits(exact_f(*rows.T), certified)
    print(f"| {name} | {ours:.1f} | {possible:.1f} |")
    assert ours >= possible - 0.2


@pytest.mark.live_r
@pytest.mark.parametrize("name", ["Longley", *DEGREES])
def test_regression_is_as_accurate_as_rs_and_drops_the_same_columns(name):
    header, rows = read(name)
    certified = re.findall(r"^\s+B\d+\s+(\S+)", header, re.MULTILINE)
    data = pd.DataFrame(rows).add_prefix("v")
    formula = f"v0 ~ poly(v1, {DEGREES[name]}, raw = TRUE)" if name in DEGREES else "v0 ~ ."
    answer = live_oracle().answer(make_case(name, f"coef(lm({formula}, d))", None, {"d": data}))
    theirs = decode_numbers(answer.steps[0]["shown"][0]["value"]["numbers"])
    ours = pv.coef(pv.lm(formula, data)).to_numpy()
    np.testing.assert_array_equal(np.isnan(ours), np.isnan(theirs))
    if np.isnan(theirs).any():
        np.testing.assert_allclose(ours, theirs, rtol=1e-5)
    else:
        own, rs = (min(map(digits, side, certified)) for side in (ours, theirs))
        print(f"| {name} | {own:.1f} | {rs:.1f} |")
        assert own >= rs - 0.5
