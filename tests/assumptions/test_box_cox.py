import numpy as np
import pytest
from scipy import stats

import pyanova as pv

Y = np.array([1.0, 2, 3, 5, 9, 14, 30, 41])
FIT = pv.lm("y ~ 1", {"y": Y})


@pytest.mark.parametrize(("more", "level"), [({}, 0.95), ({"level": 0.8}, 0.8)])
def test_best_power_and_interval_are_scipys(more, level):
    _, best, interval = stats.boxcox(Y, alpha=1 - level)
    profile = pv.boxcox(FIT, plotit=False, **more)
    np.testing.assert_allclose([profile.lambda_, *profile.interval], [best, *interval], atol=1e-6)
    low, high = interval
    assert str(profile) == (
        f"Box-Cox profile: lambda = {best:.4g}, {level:.0%} interval {low:.4g} to {high:.4g}"
    )


def test_an_end_that_is_out_of_reach_is_infinite():
    flat = pv.lm("y ~ 1", {"y": [1000, 1001, 1002]})
    assert pv.boxcox(flat, plotit=False).interval == (-np.inf, np.inf)


@pytest.mark.parametrize(("given", "shown"), [(3, 3), (4, 100), (99, 100), (101, 101)])
def test_a_plotted_profile_is_refined_to_a_hundred_points(given, shown):
    import matplotlib.pyplot as plt

    assert len(pv.boxcox(FIT, np.linspace(-1, 1, given)).x) == shown
    assert len(plt.gca().lines[0].get_xdata()) == shown
