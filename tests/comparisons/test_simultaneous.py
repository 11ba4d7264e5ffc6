"""R's multivariate t is random, so these hold ours to what R computes without chance."""

import numpy as np
import pytest
from scipy import stats
from support import assert_as_printed, constructed

import pyanova as pv

DATA = constructed("unbalanced")
FIT = pv.lm("y ~ A + B + x", DATA)
# Groups of one size, and only 4 df for error, so that one df more or less shows.
SMALL = pv.lm("y ~ g", {"y": [1, 2, 4, 6, 5, 8, 11, 12], "g": list("aabbccdd")})


@pytest.mark.parametrize(("side", "sign"), [("less", 1), ("greater", -1)])
def test_unadjusted_one_sided_limits_put_all_of_alpha_in_one_tail(crosscheck, side, sign):
    family = pv.glht(FIT, pv.mcp(A="Dunnett"), alternative=side)
    limits = pv.confint(family, level=0.9, calpha=pv.univariate())
    crosscheck(
        f"""
        table <- unname(coef(summary(lm(y ~ A + B + x, d)))[2:3, ])
        table[, 1] + {sign} * qt(0.9, nrow(d) - 7) * table[, 2]
        """,
        lambda: limits.confint["upr" if side == "less" else "lwr"].to_numpy(),
        {"d": DATA},
    )
    assert (limits.confint["lwr" if side == "less" else "upr"] == -sign * np.inf).all()
    assert limits.quantile == pytest.approx(sign * stats.t.ppf(0.9, len(DATA) - 7))
    assert "family-wise" not in str(limits)


def tukeys_tail(t, df):
    return stats.studentized_range.sf(np.abs(t) * 2**0.5, 4, df)


def tukeys_quantile(df):
    # Harter's table of the studentized range, for 4 means at 5%.
    return {2: 9.798, 3: 6.825, 4: 5.757}[df] / 2**0.5


@pytest.mark.parametrize(("given", "df"), [(None, 4), (2, 2)])
def test_single_step_on_all_pairs_is_tukeys_test(given, df):
    family = pv.glht(SMALL, pv.mcp(g="Tukey"), df=given)
    test = pv.summary(family).test
    np.testing.assert_allclose(test.pvalues, tukeys_tail(test.tstat, df), atol=2e-4)
    assert pv.confint(family).quantile == pytest.approx(tukeys_quantile(df), abs=3e-3)


@pytest.mark.parametrize(("given", "df"), [(None, 4), (2, 2), (3.7, 3), (3.8, 4)])
def test_mvt_on_all_pairs_is_tukeys_test_at_whole_df(given, df):
    table = pv.summary(pv.pairs(pv.emmeans(SMALL, "g")), adjust="mvt", infer=True, df=given)
    np.testing.assert_allclose(table["p.value"], tukeys_tail(table["t.ratio"], df), atol=2e-4)
    margins = (table["upper.CL"] - table["estimate"]) / table["SE"]
    np.testing.assert_allclose(margins, tukeys_quantile(df), atol=3e-3)


@pytest.mark.parametrize(
    ("side", "printed"), [("two.sided", "3.03"), ("less", "2.44"), ("greater", "-2.44")]
)
def test_quantile_is_that_of_dunnetts_tables(side, printed):
    # Two treatments and a control, on 5 df (Dunnett, 1955 and 1964).
    fit = pv.lm("y ~ g", {"y": [1, 2, 4, 6, 5, 8], "g": list("aabbcc")})
    family = pv.glht(fit, pv.mcp(g="Dunnett"), alternative=side, df=5)
    assert_as_printed(pv.confint(family).quantile, printed)
