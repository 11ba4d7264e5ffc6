"""Trials of afex and ez."""

from arguments.scenes import RECIPES

RECIPES.update(
    repeated="load('repeated_long').astype({'id': 'category'})",
    afex_fit="afex.aov_ez('id', 'y', repeated, 'sex', ['phase', 'hour'], include_aov=True)",
    afex_mixed="afex.mixed('y ~ A + (1 | block)', blocks)",
    afex_other="afex.mixed('y ~ A + B + (1 | block)', blocks)",
)

ANOVA = """
    data=repeated[repeated.id != 's01']; fun_aggregate=np.max; type=2; observed='sex'
    anova_table={'es': 'pes'}; include_aov=True -> _.aov; return_='lm'
    factorize=False, data=repeated.assign(sex=repeated.id.cat.codes % 4)
    na_rm=True, data=repeated.assign(y=repeated.y.mask(repeated.index == 0))
"""
OF_TABLES = """
    es='pes'; observed='phase'; correction='none'; MSE=False; intercept=True; p_adjust_method='holm'
"""
PASSED_ON = """
    REML=False; subset='x > 9'; weights='w'; offset='x'; ?start=[2]; ?verbose=1
    contrasts={'A': 'contr.helmert'} -> fixef(getattr(_, 'full_model', _))
    !na_action='na.fail' -> missing values
    !control=lmerControl(check_nlev_gtreq_5='stop'), subset='block < "b4"' -> fewer than 5
    formula='y ~ B + (1 | block)'; data=blocks[9:]
"""
COUNTS = "formula='count ~ A + (1 | block)', data=counts"

CALLS = {
    "afex.aov_car('y ~ group * sex + Error(id / hour)', repeated)": f"""
        {ANOVA}; formula='y ~ group + Error(id / hour)'
    """,
    "afex.aov_4('y ~ group * sex + (hour | id)', repeated)": f"""
        {ANOVA}; formula='y ~ group + (hour | id)'; ~print_formula=True
    """,
    "afex.aov_ez('id', 'y', repeated, ['group', 'sex'], 'hour')": f"""
        {ANOVA}; !id='age2' -> age2; dv='age', within=None; between='sex'; within='phase'
        covariate='age', factorize=False; transformation='log'; ~print_formula=True
    """,
    "afex.nice(afex_fit)": f"{OF_TABLES}; sig_symbols=['', '', '', '']; round_ps=np.round",
    "anova(afex_fit)": f"{OF_TABLES}; sig_symbols=['', '', '', ''] -> afex.nice(_)",
    "summary(afex_fit)": "",
    "residuals(afex_fit)": "append=True; colname_residuals='it', append=True",
    "fitted(afex_fit)": "append=True; colname_fitted='it', append=True",
    "ref_grid(afex_fit)": "model='univariate'",
    "afex.afex_options() -> ref_grid(afex_fit)": "emmeans_model='univariate'",
    "afex.mixed('y ~ A * B + (1 | block)', blocks)": f"""
        {PASSED_ON}; type=2; method='LRT'; per_parameter='^A$', method='LRT'
        !args_test={{'nsim': 9}}; test_intercept=True, method='KR'; ?all_fit=True; ?progress=True
        check_contrasts=False -> fixef(_.full_model); !cl=2; return_='merMod'
        expand_re=True, formula='y ~ A + (A || block)'; sig_symbols=['', '', '', '']
        !set_data_arg='yes'
        family=poisson, method='LRT', {COUNTS}
        nAGQ=0, family=poisson, method='LRT', {COUNTS} -> _.anova_table
    """,
    "afex.lmer_alt('y ~ A + (1 | block)', blocks)": f"""
        {PASSED_ON}; check_contrasts=True; family=poisson, {COUNTS}
        nAGQ=0, family=poisson, {COUNTS}
    """,
    "summary(afex_mixed)": "~correlation=False",
    "anova(afex_mixed)": "others=[afex_other]; sig_symbols=['', '', '', ''] -> afex.nice(_)",
    "anova(afex_mixed, afex_other)": "refit=True",
    "afex.afex_options() -> afex.aov_ez('id', 'y', repeated, ['group', 'sex'], 'hour')": """
        which={'type': 2}; type=2; es_aov='pes'; correction_aov='none'; return_aov='lm'
        sig_symbols=['', '', '', '']; round_ps=np.round
        include_aov=True -> afex.aov_ez('id', 'y', repeated, 'sex').aov
        factorize=False -> afex.aov_ez('id', 'y', repeated.assign(k=repeated.age // 10), 'k')
    """,
    "afex.afex_options() -> afex.mixed('y ~ A + (1 | block)', blocks)": """
        method_mixed='LRT'; !lmer_function='lme4'
        check_contrasts=False -> afex.mixed('y ~ A + (1 | block)', blocks).full_model
        set_data_arg=True -> afex.mixed('y ~ A + (1 | block)', blocks).full_model
    """,
    "afex.set_sum_contrasts()": "",
    "afex.set_default_contrasts()": "",
    "ez.ezANOVA(repeated, 'y', 'id', 'hour', between=['group', 'sex'])": """
        dv='age', within=None; !wid='age2' -> age2; within='phase'; between='sex'
        within_full=['hour', 'phase'], data=pd.concat([repeated, repeated[:5]])
        !within_covariates='age'; between_covariates='age'; observed='sex'; !diff='hour'
        !reverse_diff=True; type=3; white_adjust=True, within=None, between='sex'
        detailed=True; return_aov=True
    """,
}
