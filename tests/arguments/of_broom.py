"""Trials of ``tidy``, ``glance`` and ``augment``."""

from arguments.of_means import SUMMARY

INTERVALS = "conf_int=True; conf_level=0.8, conf_int=True"
IGNORED = "?conf_int=True; ?conf_level=0.8"
ROWS = "data={0}; newdata={0}[20:22]"

CALLS = {
    "broom.tidy(fit)": f"{INTERVALS}; exponentiate=True",
    "broom.tidy(summary(fit))": INTERVALS,
    "broom.tidy(few_rates)": f"{INTERVALS}; exponentiate=True",
    "broom.tidy(unequal)": INTERVALS,
    "broom.tidy(design)": f"intercept=True; {IGNORED}",
    "broom.tidy(manova('cbind(y, y2) ~ A', d))": "test='Wilks'; intercept=True",
    "broom.tidy(strata)": "",
    "broom.tidy(anova(fit))": "",
    "broom.tidy(anova(unequal))": "",
    "broom.tidy(linearHypothesis(fit, 'x'))": "",
    "broom.tidy(TukeyHSD(design, 'C'))": IGNORED,
    "broom.tidy(pairwise_t_test(d.y, d.A))": "",
    "broom.tidy(t_test(d.y))": IGNORED,
    "broom.tidy(power_t_test(len(d), 0.3))": "",
    "broom.tidy(durbinWatsonTest(fit, simulate=False))": "",
    "broom.tidy(means, True)": f"""
        {SUMMARY}; conf_int=False; conf_level=0.8; !infer=True; !level=0.8
    """,
    "broom.tidy(summary(pairs(means)))": "null_value=1",
    "broom.tidy(family)": f"{INTERVALS}; test=adjusted('none')",
    "broom.tidy(summary(family))": "",
    "broom.tidy(confint(family))": "",
    "broom.tidy(cld(glht(fit, mcp(C='Tukey')), level=0.5))": "x=cld(family, level=1e-30)",
    "broom.tidy(mixed_small)": f"""
        {INTERVALS}; effects='fixed'; scales=['vcov', None]; exponentiate=True
        exponentiate_ran_coefs=True, effects='ran_coefs'; ran_prefix=['a', 'b']
        !conf_method='boot'; ddf_method='lme4'
    """,
    "broom.tidy(grouped, 'fixed')": f"""
        {INTERVALS}; effects='ran_vals'; !scales=['vcov', None]
    """,
    "broom.glance(fit)": "",
    "broom.glance(summary(fit))": "",
    "broom.glance(design)": "",
    "broom.glance(few_rates)": "",
    "broom.glance(unequal)": "",
    "broom.glance(mixed_small)": "",
    "broom.glance(grouped)": "",
    "broom.glance(anova(small, fit))": "",
    "broom.glance(t_test(d.y))": "",
    "broom.glance(durbinWatsonTest(fit, simulate=False))": "",
    "broom.augment(fit)": f"""
        {ROWS.format("d")}; se_fit=True; interval='confidence'
        conf_level=0.8, interval='confidence'
    """,
    "broom.augment(few_rates)": f"""
        {ROWS.format("counts")}; type_predict='response'; type_residuals='pearson'; se_fit=True
    """,
    "broom.augment(block_rates)": f"""
        {ROWS.format("counts")}; type_predict='response'; re_form='~ 0', newdata=counts[:2]
        !allow_new_levels=True
    """,
    "broom.augment(unequal)": "data=d[['y']]; newdata=d[:2]",
    "broom.augment(chisq_test(d.A, d.C))": "",
}
