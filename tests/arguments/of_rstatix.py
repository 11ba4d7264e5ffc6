"""Trials of the functions of rstatix."""

from arguments.scenes import RECIPES

RECIPES.update(
    {
        "long": "load('repeated_long')",
        "before": "long[long['phase'] == 'pre']",
        "p_values": "pd.DataFrame({'p': d['p'][:5] / 20, 'q': d['p'][:5] / 500})",
        "by_hour": "rstatix.anova_test(before, dv='y', wid='id', within='hour')",
    }
)

CHOSEN = "formula='y2 ~ A'; comparisons=[['ctl', 'low']]; ref_group='low'"
PAIRWISE = f"{CHOSEN}; p_adjust_method='none'; detailed=True"
SHIFTED = "alternative='less'; mu=1; conf_level=0.8, detailed=True"
BOOTSTRAP = "!ci=True; ?conf_level=0.9; ?ci_type='bca'; ?nboot=10"

CALLS = {
    "rstatix.anova_test(d, 'y ~ A * C')": """
        formula='y ~ A'; type=3; effect_size='pes'; error=fit; white_adjust=True; observed='A'
        detailed=True
    """,
    "rstatix.anova_test(before, dv='y', wid='id', within='hour')": """
        !dv='sex' -> numeric; !wid='group' -> several rows; between='sex'
        !within='phase' -> 2 levels; covariate='age'
    """,
    "rstatix.get_anova_table(by_hour, 'none')": "correction='GG'",
    "rstatix.tukey_hsd(design)": "which='A'; ordered=True; conf_level=0.9; !formula='y ~ A'",
    "rstatix.emmeans_test(d, 'y ~ A')": f"""
        {PAIRWISE}; covariate='x'; conf_level=0.8, detailed=True; model=fit
    """,
    "rstatix.get_emmeans(rstatix.emmeans_test(d, 'y ~ A'))": "",
    "rstatix.t_test(d, 'y ~ A')": f"{PAIRWISE}; {SHIFTED}; var_equal=True; !paired=True",
    "rstatix.pairwise_t_test(d, 'y ~ A')": f"{PAIRWISE}; pool_sd=False; !paired=True",
    "rstatix.pairwise_t_test(d, 'y ~ A', pool_sd=False)": f"{SHIFTED}; var_equal=True",
    "rstatix.wilcox_test(d, 'y ~ A')": f"{PAIRWISE}; {SHIFTED}; !paired=True",
    "rstatix.pairwise_wilcox_test(d, 'y ~ A')": f"""
        {PAIRWISE}; {SHIFTED}; correct=False; digits_rank=1; !paired=True
    """,
    "rstatix.wilcox_test(d[::7], 'y ~ C')": "exact=False",
    "rstatix.pairwise_wilcox_test(d[::7], 'y ~ C')": "exact=False",
    "rstatix.cohens_d(d, 'y ~ A')": f"""
        {CHOSEN}; var_equal=True; hedges_correction=True; !paired=True; {BOOTSTRAP}
    """,
    "rstatix.cohens_d(d, 'y ~ 1')": "mu=20",
    "rstatix.kruskal_test(d, 'y ~ A')": "formula='y ~ C'",
    "rstatix.kruskal_effsize(d, 'y ~ A')": f"formula='y ~ C'; {BOOTSTRAP}",
    "rstatix.welch_anova_test(d, 'y ~ A')": "formula='y ~ C'",
    "rstatix.friedman_test(before, 'y ~ hour | id')": "formula='-y * y ~ id | hour'",
    "rstatix.friedman_effsize(before, 'y ~ hour | id')": f"formula='y ~ id | hour'; {BOOTSTRAP}",
    "rstatix.dunn_test(d, 'y ~ A')": "formula='y ~ C'; p_adjust_method='none'; detailed=True",
    "rstatix.games_howell_test(d, 'y ~ A')": "formula='y ~ C'; conf_level=0.9; detailed=True",
    "rstatix.levene_test(d, 'y ~ A')": "formula='y ~ C'; center='mean'",
    "rstatix.shapiro_test(d, 'y')": "!vars='x'; variables='x'",
    "rstatix.box_m(d[['y', 'x']], d['A'])": "group=d['C']",
    "rstatix.identify_outliers(d.assign(y=np.exp(d['y'])), 'y')": "!variable='x'; variables='x'",
    "rstatix.get_summary_stats(d, 'y')": """
        variables='x'; type='mean'; show='sd'; probs=[0.1], type='quantile'
    """,
    "rstatix.adjust_pvalue(p_values)": "p_col='q'; output_col='r'; method='BH'",
    "rstatix.add_significance(p_values)": """
        p_col='q'; output_col='r'; cutpoints=[0, 0.1, 0.2, 0.3, 0.4, 1]; symbols=list('abcde')
    """,
}
