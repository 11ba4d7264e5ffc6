"""Each warning comes where it should, and not on a similar analysis that is sound."""

import warnings

import numpy as np
import pytest
from support import constructed

import pyanova as pv

NAMES = {name: getattr(pv, name) for name in pv.__all__} | {
    "np": np,
    "d": constructed("unbalanced"),
    "gappy": constructed("empty_cells"),
    "missing": constructed("missing"),
    "plots": constructed("split_plot").astype({"nitrogen": str}),
    "wide": constructed("repeated_wide"),
    "SUM": {"A": "contr.sum", "C": "contr.sum"},
    "GROUPS": pv.varIdent(form="~ 1 | C"),
}
SPLIT = "aov('y ~ variety + nitrogen + Error(block / variety)', plots{})"

# The words of the caution; code with a gap; what fills it to cause the caution, and what does not.
CAUTIONS = [
    ("essentially perfect", "anova(lm('I(x + {} * z) ~ x', d))", "1e-6", "1e-3"),
    ("essentially perfect", "summary(lm('I(3 + {} * z) ~ x', d))", "0", "1e-9"),
    ("response differs", "anova(lm('y ~ A', d), lm('{} ~ 1', d))", "z", "y"),
    ("response differs", "anova(lm('y ~ A', d), lm('{} ~ 1', d))", "x", "y"),
    ("only an intercept", "Anova(lm('y ~ {}', d))", "1", "0 + x"),
    ("'A', 'C' does not sum", "Anova(lm('y ~ A * C', d{}), type=3)", "", ", contrasts=SUM"),
    ("does not sum to zero", "Anova(lm('y ~ A {} C', d), type=3.0)", "*", "+"),
    ("does not sum to zero", "Anova(lm('y ~ A * x', d), type={})", "3", "2"),
    ("does not sum to zero", "Anova(lm('cbind(y, y2) ~ A * C', d), type={})", "3", "2"),
    (
        "car ignores",
        "Anova(lm('y ~ A * B + C', gappy, contrasts=SUM), type={}, singular_ok=True)",
        "3",
        "2",
    ),
    ("depend on the coding", "vif(lm('y ~ x {} z', d))", "*", "+"),
    ("Only the", "add1(lm('y ~ {}', missing), '~ . + x')", "1", "I(x^2)"),
    ("same number of", "AIC(lm('y ~ A', d), lm('y ~ C', d{}))", "[1:]", ""),
    ("^2 predictions", "predict(lm('y ~ x + I(x^2) + w', d[{}]), d[3:5])", ":2", ":20"),
    ("weight of 1", "predict(lm('y ~ x', d, weights='w'), d, interval='{}')", "pred", "conf"),
    ("REML likelihoods", "anova(gls('y ~ A', d), gls('y ~ {}', d, weights=GROUPS))", "1", "A"),
    ("REML likelihoods", "anova(*(gls(f, d, method='{}') for f in ('y~A', 'y~1')))", "REML", "ML"),
    ("is singular", "aov('y ~ nitrogen + Error({})', plots)", "block + plot", "plot"),
    ("every LS-mean is off", f"emmeans({SPLIT}, 'variety')", "[1:]", ""),
    ("within blocks alone", f"emmeans({SPLIT}, 'variety')", "[1:]", ""),
    ("A is in an interaction", "glht(lm('y ~ A + {}', d), mcp(A='Tukey'))", "A:x", "C * x"),
    ("numeric variables", "TukeyHSD(aov('y ~ A + {}', d))", "x", "C"),
    ("B is wholly aliased", "TukeyHSD(aov('y ~ factor({}) + B', d))", "B", "A"),
    ("no standard errors", "model_tables(aov('y ~ A', d), se={})", "True", "False"),
    ("With one term", "eta_squared(lm('y ~ A', d), partial={})", "True", "False"),
    ("may be misleading", "emmeans(lm('y ~ A * C + B', d), '~ {}')", "A", "A | C"),
    ("may be misleading", "emmeans(lm('y ~ A * C + B', d), '~ {}')", "C", "B"),
    ("may be misleading", "emmeans(lm('y ~ A * C + B', d), '~ {}')", "A", "1"),
    ("nesting structure", "ref_grid(lm('y ~ A {} C', d))", "/", "*"),
    ("one-sided", "test(pairs(emmeans(lm('y ~ A', d), 'A')), side={})", "1", "0"),
    ("for plain log", "ref_grid(lm('{} ~ A', d))", "log(y) / 2", "2 * log(y + 1)"),
    ("for plain log", "ref_grid(lm('{} ~ A', d))", "log(log(y))", "log(y)"),
    ("for plain log", "ref_grid(lm('{} ~ A', d))", "log(y, 3)", "log(y)"),
    ("no value on the new", "regrid(emmobj([{}, 2], np.eye(2), [1, 2]), 'log')", "-1", "np.nan"),
    (
        "there is no sigma",
        "summary(emmobj([1], [[1]], [1], tran='log'), type='response', bias_adjust=True{})",
        "",
        ", sigma=1",
    ),
    ("one family", "as_data_frame({}(emmeans(lm('y ~ A', d), 'pairwise ~ A')))", "", "summary"),
    (
        "treated as 1",
        "summary(Anova(lm('cbind(y, y2, y3) ~ 1', {}), idata=dict(t=list('abc')), idesign='~ t'))",
        "dict(y=[1, 0, 0, 0], y2=[0, 1, 0, 0], y3=[0, 0, 1, 0.5])",
        "d.assign(y=9 * d['y'])",
    ),
]


@pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
@pytest.mark.parametrize(("message", "code", "doubtful", "sound"), CAUTIONS)
def test_caution(message, code, doubtful, sound):
    with pytest.warns(pv.PyanovaWarning, match=message):
        eval(code.format(doubtful), NAMES)
    with warnings.catch_warnings(action="ignore"):
        warnings.filterwarnings("error", f".*{message}")
        eval(code.format(sound), NAMES)


def test_the_bias_of_ls_means_in_strata_is_stated():
    # The covariate's term is counted twice: once in the grand mean, and once at the grid's x.
    fit = pv.aov("y ~ nitrogen + x + Error(block)", NAMES["plots"])
    bias = fit["Within"].coefficients["x"] * NAMES["plots"]["x"].mean()
    with pytest.warns(pv.PyanovaWarning, match=f"off by .?{bias:.4g},"):
        overall = pv.emmeans(fit, "1")["emmean"].item()
    assert overall - NAMES["plots"]["y"].mean() == pytest.approx(bias)
