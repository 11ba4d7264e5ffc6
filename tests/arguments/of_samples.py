"""Trials of the classical tests, power, car's checks of assumptions and multcompView's letters."""

from arguments.scenes import RECIPES

RECIPES.update(
    first_sample="d.y[:12].to_numpy() + np.arange(12) / 1e4",
    second_sample="d.y[12:24].to_numpy()",
    hourly="load('repeated_long').query('phase == \"pre\"')",
    powers="powerTransform(fit)",
    honest="TukeyHSD(design)",
    drawn_last="__import__('matplotlib.pyplot').pyplot.gca",
)

ROWS = "data=even; subset='x > 9'; !na_action='na.fail', data=gaps -> missing values"
TWO = "y=second_sample + 1; alternative='less'"
# The table of a test has no interval, so these look at its parts.
INTERVAL = "-> [_.p_value, _.conf_int]"
LETTERS = "compare='>'; threshold=1e-30; Letters='uvwxyz'; reversed=True"
DECORATIONS = "!ax=axes(2); main='M'; xlab='X'; ylab='Y'; xlim=(0, 1); ylim=(0, 1)"

CALLS = {
    **{f"{name}_test('y ~ C', data=d)": ROWS for name in ("t", "wilcox", "var", "ks")},
    f"t_test(first_sample, second_sample) {INTERVAL}": f"""
        {TWO}; mu=1; paired=True; var_equal=True; conf_level=0.8
    """,
    f"wilcox_test(first_sample, second_sample) {INTERVAL}": f"""
        {TWO}; mu=1; paired=True; exact=False; correct=False, exact=False; conf_int=True
        conf_level=0.8, conf_int=True; tol_root=0.1, conf_int=True, exact=False; digits_rank=2
    """,
    "pairwise_wilcox_test(d.y, d.A) -> _.p_value": """
        g=d.B; p_adjust_method='none'; alternative='less'; correct=False
        !paired=True -> Paired
        x=d.x; exact=False, x=np.sin(np.arange(len(d))), p_adjust_method='none'
    """,
    f"var_test(first_sample, second_sample) {INTERVAL}": """
        y=2 * second_sample; ratio=2; alternative='less'; conf_level=0.8
    """,
    "ks_test(first_sample, second_sample)": f"{TWO}; exact=False",
    "ks_test(first_sample, 'pnorm', 25)": """
        parameters=[26]; sd=2; lower_tail=False; !log_p=True -> probability
    """,
    "cor_test('~ y + x', data=d)": ROWS,
    f"cor_test(first_sample, second_sample) {INTERVAL}": """
        y=second_sample**3; alternative='less'; method='kendall'; conf_level=0.8
        exact=False, method='spearman'; continuity=True, method='kendall', exact=False
    """,
    "friedman_test('y ~ hour | id', data=hourly)": """
        data=hourly[hourly.id != 's01']; subset='sex == "F"'
        !na_action='na.fail', data=hourly.assign(y=hourly.y[hourly.id != 's01']) -> missing values
    """,
    "friedman_test([1, 2, 4, 3], list('abab'), list('uuvv'))": """
        y=[1, 2, 3, 4]; groups=list('abba'); !blocks=list('uvuv') -> Block
    """,
    "chisq_test(d.C, d.flag)": """
        x=d.B; y=d.A; correct=False; simulate_p_value=True; B=99, simulate_p_value=True
    """,
    "chisq_test([10, 20])": "x=[5, 9]; p=[0.1, 0.9]",
    "chisq_test([10, 20], p=[1, 4], rescale_p=True)": "!rescale_p=False",
    f"fisher_test(d.C, d.flag) {INTERVAL}": """
        x=d.y > 28; y=d.x > 9; workspace=1e7; or_=2; alternative='less'
        conf_int=False; conf_level=0.8
        ?simulate_p_value=True
    """,
    "fisher_test(d.C, d.A)": """
        x=d.flag; simulate_p_value=True; B=99, simulate_p_value=True
    """,
    "power_t_test(n=5, delta=1)": """
        n=9; delta=2; sd=2; sig_level=0.01; type='paired'; alternative='one.sided'; strict=True
    """,
    "power_t_test(delta=1, power=0.8)": "power=0.9; tol=1",
    "power_anova_test(groups=3, between_var=1, within_var=4, power=0.8)": """
        groups=4; between_var=2; within_var=5; sig_level=0.01; power=0.9
    """,
    "power_anova_test(groups=3, n=5, between_var=1, within_var=4)": "n=9",
    "pwr_anova_test(k=3, f=0.3, power=0.8)": "k=4; f='large'; sig_level=0.01; power=0.9",
    "pwr_anova_test(k=3, n=5, f=0.3)": "n=9",
    "outlierTest(fit)": "cutoff=20; n_max=2, cutoff=20; order=False, cutoff=20",
    "ncvTest(fit)": "var_formula='~ x'",
    "durbinWatsonTest(lm('z ~ A', d))": """
        max_lag=2; simulate=False; reps=77; method='normal'; alternative='positive'
    """,
    "powerTransform('y ~ A', d)": f"object='y ~ x'; {ROWS}; weights='w'; family='yjPower'",
    "testTransform(powers)": "lambda_=0",
    "coef(powers)": "round=True",
    "vcov(powers)": "",
    "summary(powers)": "",
    "bcPower(d.y, 0.5)": "lambda_=2",
    "yjPower(d.y, 0.5)": "lambda_=2",
    "qqPlot(fit) -> [_, drawn_last()]": f"""
        distribution='norm'; line='quartiles'; envelope=0.5; simulate=False; reps=20; id=3; df=3
        {DECORATIONS}
    """,
    "multcompLetters(honest['A:C']['p adj'])": f"{LETTERS}; x={{'a-b': True}}",
    "multcompLetters2('y ~ A', honest['A']['p adj'], even)": f"""
        {LETTERS}; formula='-y ~ A'; x={{'low-ctl': 0.5}}; data=even.assign(y=-even.y)
    """,
    "multcompLetters3('A', 'y', honest['A']['p adj'], even.assign(minus=-even.y))": f"""
        {LETTERS}; !z='B' -> level; y='minus'; x={{'low-ctl': 0.5}}; data=even.assign(y=-even.y)
    """,
    "multcompLetters4(design, TukeyHSD(design, 'A'))": f"""
        {LETTERS}; comp=honest; object=update(design, '-y ~ .')
    """,
}

INERT = {
    "It is the memory that R sets aside, and we take what we need.": {"fisher_test": "workspace"}
}
