"""Which of Python's results answers which of R's. None of this needs R."""

import itertools

import numpy as np
import pandas as pd
import pytest
from descriptions import frame, result, vector

from crosscheck.comparison.described import parse
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.likeness import (
    BARELY,
    NOT_AT_ALL,
    OTHER_LABELS,
    OTHER_SHAPE,
    SAME_FORM,
    likeness,
)
from crosscheck.comparison.pairing import pair
from crosscheck.comparison.statements import RText, RValue
from crosscheck.pythonside import Said, Shown


@pytest.mark.parametrize("theirs", range(5))
@pytest.mark.parametrize("ours", range(5))
def test_pairs_are_the_best_and_earliest_of_all_in_order(theirs, ours):
    for seed in range(12):
        alike = np.random.default_rng(seed).choice([0, 0, 1, 2, 5], (theirs, ours))
        possible = [
            list(zip(a, b, strict=True))
            for size in range(min(theirs, ours) + 1)
            for a in itertools.combinations(range(theirs), size)
            for b in itertools.combinations(range(ours), size)
        ]
        found = pair([False] * theirs, ours, lambda i, j, alike=alike: alike[i, j], None)
        assert list(found.items()) in possible and all(alike[own] for own in found.items())
        assert sum(alike[own] for own in found.items()) == max(
            sum(alike[k] for k in own) for own in possible
        )
    assert pair([False] * theirs, ours, lambda i, j: 1, None) == {
        k: k for k in range(min(theirs, ours))
    }


def test_agreement_decides_only_between_equals_and_only_once_the_run_has_failed():
    assert pair([True], 2, lambda i, j: 1, lambda i, j: j == 1) == {0: 0}
    assert pair([True, False], 1, lambda i, j: 1, lambda i, j: i == 1) == {0: 0}
    assert pair([True, True], 1, lambda i, j: 1.25 - i / 4, lambda i, j: i == 1) == {0: 0}
    assert pair([True, True], 1, lambda i, j: 0, lambda i, j: True) == {}


THIRD, WORD = (
    RValue(parse(vector(1 / 3))),
    RValue(parse({"type": "vector", "names": None, "text": ["b"]})),
)
NAMED = RValue(parse(vector(1, 2) | {"names": ["a", "b"]}))
NOTED = RValue(
    parse(
        result(
            "summary_emm", frame=frame(y=[1]), mesg={"type": "vector", "names": None, "text": ["b"]}
        )
    )
)


@pytest.mark.parametrize(
    ("theirs", "ours", "expected"),
    [
        (THIRD, Shown(0.9), SAME_FORM),
        (THIRD, Shown(4), OTHER_LABELS),
        (RValue(parse(vector(3))), Shown(4), SAME_FORM),
        (THIRD, Shown([1.5, 2.5]), OTHER_SHAPE),
        (THIRD, Shown(len), BARELY),
        (THIRD, Said("m 0.9"), OTHER_SHAPE),
        (THIRD, Said("m"), NOT_AT_ALL),
        (THIRD, Said("m 1 2"), NOT_AT_ALL),
        (NAMED, Said("m 1"), NOT_AT_ALL),
        (NAMED, Shown({"a": 5, "b": 6}), SAME_FORM),
        (NAMED, Shown({"a": 1, "c": 2}), OTHER_LABELS),
        (NOTED, Shown({"frame": pd.DataFrame({"y": [2]}), "mesg": ["c"]}), SAME_FORM),
        (RValue(parse({"type": "other", "class": "ggplot"})), Shown(1), OTHER_SHAPE),
        (WORD, Said("b"), SAME_FORM),
        (WORD, Said("a"), BARELY),
        (WORD, Shown("c"), BARELY),
        (WORD, Said("b 1"), NOT_AT_ALL),
        (RText("m 1"), Said("m 2"), SAME_FORM),
        (RText("m 1"), Said("a 2"), OTHER_LABELS),
        (RText("m 1"), Said("z 2"), OTHER_LABELS),
        (RText("m 1"), Shown(2.5), OTHER_LABELS),
        (RText("m 1"), Said("m 1 2"), BARELY),
        (RText("m 1 2"), Said("m 1"), BARELY),
        (RText("m 1"), Said("m"), NOT_AT_ALL),
        (RText("m 1"), Shown([1]), NOT_AT_ALL),
        (RText("m b"), Said("m a"), BARELY),
        (RText("m: b"), Said("n: a"), NOT_AT_ALL),
        (RText("m", fixed=True), Said("m"), BARELY),
        (RText("m", fixed=True), Said("a"), NOT_AT_ALL),
        (RText("m", fixed=True), Said("z"), NOT_AT_ALL),
    ],
)
def test_how_alike_two_results_are(theirs, ours, expected):
    assert likeness(Judge({}, port=True), theirs, ours, decisive=False) == expected


def test_the_grades_of_likeness():
    assert NOT_AT_ALL == 0 < BARELY < OTHER_SHAPE < OTHER_LABELS < SAME_FORM < 2 * OTHER_LABELS
