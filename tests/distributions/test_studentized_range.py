import math

import numpy as np
import pytest
from scipy import special

from crosscheck.fuzz.arbiter import range_tail
from pyanova import ptukey, qtukey


@pytest.mark.parametrize(
    ("q", "means", "df"),
    [(37.9, 20, 2), (4.0, 3, 5), (6.5, 1000, math.inf), (14.0, 5, math.inf), (5.0, 10, 30_000)],
)
def test_tail_is_the_arbiters(q, means, df):
    exact = range_tail(q, means, df, nodes=100 if means < 100 else 240)
    assert ptukey(q, means, df, lower_tail=False) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("df", [1, 2, 7.5, 100, 1e6])
def test_two_means_give_students_t(df):
    q = np.array([0.01, 1, 3, 8, 30])
    np.testing.assert_allclose(
        ptukey(q, 2, df, lower_tail=False), 2 * special.stdtr(df, -q / 2**0.5), rtol=1e-9
    )


def test_published_quantiles():
    assert round(qtukey(0.99, 20, 2), 1) == 37.9
    assert round(qtukey(0.95, 4, 24), 5) == 3.90126
