"""An answer depends on the values of the arguments, and not on how they were passed."""

import pytest
from support import constructed

import pyanova as pv
from pyanova.sas import proc_glm

DATA = constructed("unbalanced")
NAMES = {name: getattr(pv, name) for name in pv.__all__} | {"d": DATA, "proc_glm": proc_glm}
FIT, MEANS = "lm('y ~ A + x', d)", "emmeans(lm('log(y) ~ A + C', d), 'A')"
SEVERAL, GLM = "lm('cbind(y, y2) ~ A', d)", "proc_glm('y = A|C', d, 'A C')"
CALLS = {
    f"anova(lm('y ~ A', d), {FIT}, test={{}})": "Cp Chisq",
    f"anova({SEVERAL}, test={{}})": "Pillai Wilks Hotelling-Lawley Roy",
    f"drop1({FIT}, test={{}})": "none Chisq",
    f"step({FIT}, '~ A + x + B', direction={{}}, trace=0, k=3).anova": "both backward forward",
    f"hccm({FIT}, {{}})": "hc0 hc1",
    f"rstandard({FIT}, type={{}})": "sd.1 predictive",
    f"predict({FIT}, d[:2], interval={{}})": "none confidence prediction",
    f"eta_squared({FIT}, alternative={{}})": "greater less two.sided",
    f"confint(glht({FIT}, [0, 0, 0, 1], {{}}))": "greater less two.sided",
    f"summary(glht({FIT}, [0, 0, 0, 1], {{}}))": "greater less two.sided",
    f"summary(glht({FIT}, mcp(A='Dunnett')), adjusted({{}}))": "single-step holm",
    "pairwise_t_test(d['y'], d['A'], alternative={})": "greater less two.sided",
    "p_adjust([0.01, 0.02, 0.04], {})": "none bonferroni holm hommel hochberg BY",
    "model_tables(aov('y ~ A', d.groupby('A').head(9)), {}, se=True)": "effects means",
    "leveneTest('y ~ A', d, {}, trim=0.1)": "mean",
    "summary(gls('y ~ A', d, method={}))": "ML REML",
    "gls('y ~ A', d, method={})": "ML REML",
    "anova(gls('y ~ A + C', d), type={})": "marginal sequential",
    "residuals(gls('y ~ A', d), {})": "response pearson",
    "emmeans(lm('y ~ A * B * C', d), 'A', weights={})": "equal proportional outer cells flat",
    "emmeans(lm('y ~ A + C', d), 'A', nuisance='C', wt_nuis={})": "equal proportional",
    "emmeans(lm('y ~ A * C', d), 'A', submodel={})": "minimal type2",
    f"pairs({MEANS}, infer=True, adjust={{}})": "none tukey scheffe sidak",
    f"pairs({MEANS}, simple={{}})": "each",
    f"contrast({MEANS}, {{}})": "poly trt.vs.ctrlk",
    f"predict({MEANS}, interval={{}})": "none confidence prediction",
    f"regrid({MEANS}, {{}})": "pass none response",
    "make_tran({}, 2, 3, y=[1, 2])": "genlog power boxcox bcnPower sympower scale",
    f"{GLM}.lsmeans('A', pdiff={{}}, adjust='bon')": "all control",
    f"{GLM}.lsmeans('A*C', slicediff='C', adjust={{}})": "dunnett tukey",
}


@pytest.mark.filterwarnings("ignore::pyanova.PyanovaWarning")
@pytest.mark.parametrize("call", CALLS)
def test_a_word_read_from_a_file_acts_as_one_that_is_typed(call):
    # Python shares one object among equal literals, which hides a comparison by identity.
    for word in CALLS[call].split():
        typed = eval(call.format(repr(word)), NAMES)
        read = eval(call.format(f"{word.encode()}.decode()"), NAMES)
        assert str(read) == str(typed)
