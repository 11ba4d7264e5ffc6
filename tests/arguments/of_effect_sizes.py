"""Trials of the kin of ``eta_squared``, of standardized differences, and of ``performance``."""

SHARE = """
    partial=False; ci=0.8; alternative='less'; ~verbose=False, model=small
    include_intercept=True, model=Anova(fit, type=3)
"""
DIFFERENCE = """
    x=gaps.x; y=gaps.y3; !data=d; pooled_sd=False; mu=1; paired=True; ci=0.8
    alternative='less'; ~verbose=False; subset='x > 10', x='y ~ C', y=None, data=d
"""
OF_MIXED = "by_group=True; tolerance=10; !ci=0.95"

CALLS = {
    "epsilon_squared(fit)": SHARE,
    "cohens_f(fit)": f"{SHARE}; squared=True; !model2=small",
    "cohens_f_squared(fit)": f"{SHARE}; squared=False; !model2=small",
    "performance.r2(fit)": "!ci=0.95",
    "performance.r2(few_rates)": "!ci=0.95",
    "performance.r2(unequal)": "!ci=0.95",
    "performance.r2(mixed_small)": OF_MIXED,
    "performance.r2_nakagawa(mixed_small)": f"{OF_MIXED}; !iterations=9",
    "performance.icc(mixed_small)": f"{OF_MIXED}; !iterations=9",
    "cohens_d(gaps.y, gaps.y2)": DIFFERENCE,
    "hedges_g(gaps.y, gaps.y2)": DIFFERENCE,
}
