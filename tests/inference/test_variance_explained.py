import numpy as np
import pytest
from scipy import special
from support import constructed

import pyanova as pv


def test_limits_have_their_coverage_under_the_noncentral_f():
    fit = pv.aov("y ~ A + B", constructed("unbalanced"))
    sizes, tests = pv.eta_squared(fit, alternative="two.sided").to_frame(), pv.anova(fit)
    for (_, row), df, f in zip(sizes.iterrows(), tests["Df"], tests["F value"], strict=False):
        for limit, share in ((row["CI_low"], 0.975), (row["CI_high"], 0.025)):
            centre = limit / (1 - limit) * fit.df_residual
            assert special.ncfdtr(df, fit.df_residual, centre, f) == pytest.approx(share, abs=1e-8)


@pytest.mark.parametrize(("rows", "shift"), [(4, 3.0), (6, 500.0), (5000, 0.1)])
def test_limits_are_found_for_any_size_of_sample_and_effect(rows, shift):
    group = np.arange(rows) % 2
    fit = pv.aov("y ~ g", {"y": np.sin(np.arange(rows)) + shift * group, "g": group.astype(str)})
    limit = pv.eta_squared(fit, partial=False, alternative="less")["CI_high"].item()
    centre, f = limit / (1 - limit) * (rows - 2), pv.anova(fit)["F value"].iloc[0]
    assert special.ncfdtr(1, rows - 2, centre, f) == pytest.approx(0.05, abs=1e-8)


def test_one_term_has_no_type_and_is_not_partial():
    # SS of 12.25 and 2.5, on 1 and 2 df.
    sizes = pv.eta_squared(pv.lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}), ci=None)
    assert sizes["Eta2"].item() == pytest.approx(12.25 / 14.75)
    assert str(sizes).splitlines()[0] == "# Effect Size for ANOVA"


def test_one_term_in_each_stratum_is_still_partial():
    data = constructed("split_plot").astype({"nitrogen": str})
    fit = pv.aov("y ~ variety + nitrogen + Error(plot)", data)
    squares = pv.summary(fit).to_frame()["Sum Sq"].to_numpy().reshape(2, 2)
    sizes = pv.eta_squared(fit, ci=None)["Eta2_partial"]
    np.testing.assert_allclose(sizes, squares[:, 0] / squares.sum(axis=1))
