"""Trials of LS-means. A setting has one trial, which every route to it repeats."""

import re


def marked(mark, trials, names):
    """Return the trials of some arguments under another mark, and without their context."""
    values = dict(re.findall(r"(?:^|;|\n)\s*[~!]?(\w+)=((?:(?!, \w+=| -> )[^;\n])+)", trials))
    return "; ".join(f"{mark}{name}={values[name]}" for name in names.split())


# With few df, p-values are large enough for an adjustment to show.
INFERENCE = """
    infer=False; level=0.8; df=3; calc={'twice': '2 * SE'}; null=3; delta=0.1; side='<'
    adjust='bonferroni', df=2; cross_adjust='bonferroni', df=2; scheffe_rank=5, adjust='scheffe'
    type='response'; bias_adjust=True, type='response', sigma=0.3
    sigma=0.7, type='response', bias_adjust=True
"""
SUMMARY = f"{INFERENCE}; by='A', adjust='bonferroni', df=2"
SETTINGS = f"""
    {SUMMARY}; by_vars='A', adjust='bonferroni', df=2; predict_type='response'; submodel='~ A + C'
    levels={{'P': [1, 2, 3], 'C': [1, 2]}}; estName='it'; inv_lbl='it', type='response'
    tran='sqrt', type='response'; tran2='sqrt', type='response'
    tran_mult=2, type='response'; tran_offset=1, type='response'
    ~avgd_over='it'; ~initMesg='it'; ~methDesc='it'; nesting='C %in% A'
"""
NAMING = "methDesc='it' -> emmeans(_[:], ['~ 1']).keys()"
KEPT = f"{SETTINGS}; {NAMING}; nesting='C %in% A' -> emmeans(_, 'C')"
OF_GRIDS = f"""
    {KEPT}; levels={{'P': range(12), 'C': [1, 2]}}
    ~avgd_over='it' -> summary(_); ~initMesg='it' -> summary(_)
"""
OF_CONTRASTS = f"""
    {KEPT}; by=None; by_vars=None; nesting='C %in% contrast' -> emmeans(_, 'C')
"""
GRID = """
    at={'x': 5}; cov_reduce=np.max; cov_keep='x'; !mult_names='it'; !mult_levs={'it': [1, 2]}
    !data=even; regrid='response'; offset=1; !counterfactuals='A'; !rg_limit=2; !mode='df.error'
    !model='univariate'
    ?sigmaAdjust=False; ?lmer_df='asymptotic'; ?pbkrtest_limit=1; ?lmerTest_limit=1
    ?disable_pbkrtest=True; ?disable_lmerTest=True
    ~nuisance='B'; ~non_nuisance='A'; wt_nuis='proportional', nuisance='B'
    vcov_=hccm; options={'estName': 'it'}
"""
MEANS = f"""
    {SETTINGS}; {GRID}; specs='~ B | C'; by='B'; !fac_reduce=np.sum; contr='pairwise'
    weights='proportional'
"""
KEPT_MEANS = f"{MEANS}; {NAMING}; nesting='C %in% A', specs='C'"
LEVELS = """
    exclude=1; include=[1, 2]; name='it'; ratios=False, type='response'; parens=['ctl']
    reverse=True; interaction='poly'; enhance_levels='A'
"""
FAMILIES = "ref=2, {0}='trt.vs.ctrl'; max_degree=1, {0}='poly'; wts=[1, 2, 5], {0}='eff'"
PAIRS = f"""
    {OF_CONTRASTS}; {LEVELS}; offset=1; scale=2; options={{'level': 0.8}}; simple='C'
    combine=True, simple='each'
"""
CONTRAST = f"{PAIRS}; method='poly'; {FAMILIES.format('method')}"
WITH_CONTRASTS = f"{LEVELS}; {FAMILIES.format('contr')}"
TRENDS = f"""
    {KEPT_MEANS.replace("!fac_reduce=np.sum", "")}; var='z'; max_degree=2; at={{'z': 1}}
    cov_keep='z'; delta_var=5, object=lm('y ~ A * C * poly(x, 2)', d)
"""
TREND_CONTRASTS = f"{WITH_CONTRASTS}; max_degree=2"
LETTERS = f"""
    {SUMMARY}; details=True; sort=False; alpha=1e-30; Letters='xyz'; reversed=True
    decreasing=True; signif_sets=True; cross_adjust='bonferroni', df=2, details=True
    {marked("?", PAIRS, "by_vars predict_type submodel levels nesting estName inv_lbl methDesc")}
    {marked("?", PAIRS, "tran tran2 tran_mult tran_offset avgd_over initMesg options offset scale")}
    {marked("?", PAIRS, "exclude include name ratios parens interaction enhance_levels simple")}
    ?combine=True
"""
INTERVALS = f"{SUMMARY.replace('infer=False;', '')}; !parm=1"
TESTS = f"""
    {SUMMARY.replace("infer=False;", "")}; joint=True; rows=1, joint=True; status=True, joint=True
"""
ESTIMATES = "coef(logged), vcov(logged)"
FOREIGN = "!submodel='minimal'"
# What emm() passes on, and glht() has no use for.
UNREAD = f"""
    {marked("?", MEANS, "infer level calc null delta side adjust cross_adjust scheffe_rank type")}
    {marked("?", MEANS, "bias_adjust sigma predict_type tran tran2 tran_mult tran_offset inv_lbl")}
    {marked("?", MEANS, "estName methDesc avgd_over initMesg")}
"""

CALLS = {
    "ref_grid(logged, infer=True, by='C')": f"{OF_GRIDS}; {GRID}",
    "ref_grid(several)": "mult_names='it'; mult_levs={'it': [1, 2, 3]}",
    "ref_grid(unequal)": "mode='df.error'; vcov_=2 * vcov(unequal)",
    f"qdrg('~ A * C + B + x', d, {ESTIMATES}, link='log', infer=True, by='C')": f"""
        {OF_GRIDS}; {GRID}; {FOREIGN}; formula='~ A * C + B + x + offset(z)'; data=even
        coef=2 * coef(logged); vcov=hccm(logged); vcov_=hccm(logged); subset='x > 9'; ?mode='auto'
        weights='w' -> _.grid; link='sqrt', type='response'
        contrasts={{'A': 'contr.sum'}}, coef=coef(logged).values, vcov=vcov(logged).values
    """,
    "emmobj(range(6), np.eye(6), dict(A=range(3), C=[1, 2]), infer=True, by='C', tran='log')": f"""
        {KEPT}; {FOREIGN}; bhat=range(1, 7); V=2 * np.eye(6); linfct=np.tri(6)
    """,
    "emmeans(logged, '~ A | C', infer=True)": KEPT_MEANS,
    "emmeans(logged, '~ A | C', contr='pairwise', infer=True) -> _[1]": f"""
        {WITH_CONTRASTS}; {INFERENCE}
    """,
    "emmeans(ref_grid(logged), 'C')": "!at={'x': 5}; regrid='response'; nesting='C %in% A'",
    "lsmeans(logged, '~ A | C', infer=True)": f"""
        {KEPT_MEANS}; inv_lbl='it' -> summary(_, type='response')
    """,
    "lsmeans(logged, 'A', contr='pairwise') -> _[1]": WITH_CONTRASTS,
    "emtrends(sloped, '~ A | C', 'x', infer=True, tran='log')": TRENDS,
    "emtrends(sloped, '~ A | C', 'x', contr='pairwise', infer=True, tran='log') -> _[1]": f"""
        {TREND_CONTRASTS}; {INFERENCE}
    """,
    "emtrends(sloped, 'A', 'x', regrid='response')": """
        tran='sqrt'; bias_adjust=True; sigma=1, bias_adjust=True
    """,
    "lstrends(sloped, '~ A | C', 'x', infer=True, tran='log')": f"""
        {TRENDS}; inv_lbl='it' -> summary(_, type='response')
    """,
    "lstrends(sloped, 'A', 'x', contr='pairwise', tran='log') -> _[1]": TREND_CONTRASTS,
    "emm('~ A | C') -> confint(glht(logged, _), calpha=2)": f"""
        {MEANS}; {UNREAD}; by='B'; nesting='C %in% A', specs='C'; ~offset=1
        df=3 -> summary(glht(logged, _), univariate()); options={{'by': 'A'}}; by_vars='A'
        nuisance='B', wt_nuis='proportional'; non_nuisance='A', wt_nuis='proportional'
    """,
    "emm('A', contr='pairwise') -> glht(logged, _)": f"{WITH_CONTRASTS}; ?name='it'; ?ratios=False",
    "update(means, infer=True)": KEPT,
    "update(listed, infer=True, which=1)": f"{KEPT}; which=2; !args=[1] -> too many",
    "summary(means, infer=True)": SUMMARY,
    "summary(listed, infer=True, which=1)": f"{SUMMARY}; which=2",
    "summary(listed)": "args=[False]",
    "summary(summary(means))": "",
    "confint(means)": INTERVALS,
    "confint(listed, which=1)": f"{INTERVALS}; which=2; args=[None, 0.8]",
    "test(means, null=3.1)": TESTS,
    "test(means, joint=True)": "null=3; by='A'; df=3",
    "test(listed, null=3.1, which=1)": f"{TESTS}; which=2",
    "test(listed)": "args=[3]",
    "predict(means, interval='confidence')": f"{SETTINGS}; interval='prediction'",
    "vcov(means)": "sep=':'",
    "coef(pairs(means))": "object=contrast(means)",
    "coef(listed, which=2)": """
        grids=emmeans(logged, 'pairwise ~ C'); !args=[1] -> too many; !which=3
    """,
    "as_data_frame(listed)": "",
    "contrast(means, 'pairwise', infer=True)": CONTRAST,
    "contrast(listed, method='pairwise', infer=True)": f"{CONTRAST}; which=2",
    "contrast(listed)": "args=['poly']",
    "pairs(means, infer=True)": PAIRS,
    "pairs(listed, infer=True)": f"{PAIRS}; which=2",
    "pairs(listed)": "args=[True]",
    "eff_size(means, 0.1, 9, infer=True, tran='log')": f"""
        {CONTRAST}; {FOREIGN}; sigma=2; edf=3; by_vars=None, adjust='bonferroni'
        bias_adjust=True, type='response', options={{'sigma': 1}}
    """,
    "pwpm(means)": f"""
        {PAIRS}; pvals=False; means=False; diffs=False; flip=True; digits=2; ~estName='it'
        ~inv_lbl='it', type='response'; options={{'null': 1}}; ~methDesc='it'
        !nesting='C %in% contrast'; !interaction='poly'; !simple='C'; combine=True
    """,
    "mvcontrast(responses, 'pairwise', show_ests=True, infer=True)": f"""
        {CONTRAST}; {FOREIGN}; mult_name='C'; show_ests=False; !simple='C'; combine=True
        levels={{'P': [1, 2, 3], 'C': [1, 2], 'rep.meas': [1, 2, 3]}}; scheffe_rank=5
        methDesc='it' -> emmeans(_[0][:], ['~ 1']).keys()
        nesting='C %in% contrast' -> emmeans(_[0], 'C'); adjust='none', df=4; by_vars='C'
    """,
    "cld(means, infer=True)": LETTERS,
    "cld(means, details=True) -> _.comparisons": """
        null=0.1; delta=0.1; df=3; adjust='none'; cross_adjust='bonferroni'; by='A'; type='response'
        scheffe_rank=5, adjust='scheffe'; bias_adjust=True, type='response', sigma=0.3
        sigma=0.7, type='response', bias_adjust=True
    """,
    "cld(listed, infer=True)": f"{LETTERS}; which=2",
    "cld(listed)": "args=[True]",
    "joint_tests(logged)": f"""
        {GRID}; by='C'; df=3; weights='proportional'; submodel='minimal'; nesting='A %in% C'
        options={{'df': 3}}; regrid='response', object=lm('log(y) ~ A * C', d)
    """,
    "joint_tests(aliased)": "showconf=False; show0df=True, object=fit",
    "meanint([1, 2])": "x=[1, 3]",
    "symmint(0) -> _([1, 2])": "ctr=1",
    "rbind(means, means)": "grids=[means]; adjust='none'",
    "rbind(listed)": "which=1; adjust='none'",
    "subset(means, [1, 2])": "subset=[1, 3]; adjust='bonferroni'",
    "add_grouping(means, 'G', 'A', [1, 1, 2])": """
        newname='H'; newlevs=[1, 2, 2]
        refname='C', newlevs=[1, 2], object=ref_grid(crossed, at={'A': ['ctl', 'low']})
    """,
    "comb_facs(means, ['A', 'C'])": """
        facs=['C', 'A']; newname='it'; drop=True, object=ref_grid(aliased), facs=['A', 'B']
    """,
    "split_fac(comb_facs(means, ['A', 'C'], 'it'), 'it', {'P': [1, 2, 3], 'Q': [1, 2]})": """
        !fac='C' -> no variable; newfacs={'P': [1, 2], 'Q': [1, 2, 3]}
    """,
    "regrid(means)": """
        transform='none'; inv_link_lbl='it', transform='sqrt', predict_type='response'
        predict_type='response', transform='sqrt'; bias_adjust=True; sigma=1, bias_adjust=True
    """,
    "make_tran('boxcox', 2) -> _.linkfun(np.array([5.0]))": """
        type='power'; alpha=3; beta=1; param=3; inner='log'
    """,
    "make_tran('scale', y=[1, 3]) -> _.linkfun(np.array([5.0]))": "y=[1, 5]",
    "get_emm_option('sep')": "x='rg_limit'",
    "options_of_ref_grid(infer=True, by='C')": OF_GRIDS,
    "options_of_emmeans(infer=True)": KEPT,
    "options_of_emtrends(infer=True, tran='log')": KEPT,
    "options_of_contrast(infer=True)": OF_CONTRASTS,
    "defaults_of_ref_grid(infer=True, by='C')": OF_GRIDS,
    "defaults_of_emmeans(infer=True)": KEPT,
    "defaults_of_contrast(infer=True)": OF_CONTRASTS,
    "defaults_of_summary(infer=True)": SETTINGS,
    "emm_options() -> emmeans(logged, 'pairwise ~ A * C', type='response')": """
        previous={'sep': ':'}; sep=':'; parens=['ctl']; back_bias_adj=True; ~opt_digits=False
        ref_grid={'level': 0.8}; emmeans={'level': 0.8}; contrast={'adjust': 'none'}
        summary={'level': 0.8}; !rg_limit=2; cov_keep='x'
    """,
    "emm_options() -> emmeans(crossed, 'A')": "~msg_interaction=False",
    "emm_options() -> ref_grid(lm('y ~ region / site', nested))": "~msg_nesting=False",
}
