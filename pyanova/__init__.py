"""Factorial ANOVA and LS-means with R's API and R's answers.

The names in ``__all__`` are the public interface, with the densities ``df`` and ``dt``, which
``import *`` must not put in the place of a user's data. Everything else may change.
"""

# Importing these registers their methods with the generics.
import pyanova.means.display.letter_display
import pyanova.means.inference.summary
import pyanova.means.lists
import pyanova.models.generalized
import pyanova.models.glmer
import pyanova.models.gls
import pyanova.models.linear
import pyanova.models.lme
import pyanova.models.mixed
import pyanova.models.multivariate
import pyanova.models.statsmodels
import pyanova.models.strata
import pyanova.plots.intervals  # noqa: F401
from pyanova import (
    Rmisc,
    afex,
    agricolae,
    broom,
    datasets,
    doBy,
    ez,
    lme4,
    performance,
    psych,
    rstatix,
    sas,
)
from pyanova import pickles as _pickles
from pyanova.arguments import public as _public
from pyanova.classical.blocks import friedman_test
from pyanova.classical.contingency import chisq_test, fisher_test
from pyanova.classical.correlation import cor_test
from pyanova.classical.equal_variances import bartlett_test, fligner_test, leveneTest, var_test
from pyanova.classical.kolmogorov import ks_test
from pyanova.classical.normality import shapiro_test
from pyanova.classical.one_way import kruskal_test, oneway_test
from pyanova.classical.power import power_anova_test, power_t_test, pwr_anova_test
from pyanova.classical.t_tests import pairwise_t_test, t_test
from pyanova.classical.wilcoxon import pairwise_wilcox_test, wilcox_test
from pyanova.comparisons.contrast_matrices import contrMat
from pyanova.comparisons.general_hypotheses import mcp
from pyanova.comparisons.glht import as_glht, emm, glht
from pyanova.comparisons.simultaneous import Chisqtest, Ftest, adjusted, univariate
from pyanova.core.likelihood import AIC, BIC
from pyanova.core.transformations import make_tran
from pyanova.design.codings import contr_helmert, contr_poly, contr_SAS, contr_sum, contr_treatment
from pyanova.design.factors import (
    addNA,
    as_factor,
    factor,
    gl,
    interaction,
    levels,
    ordered,
    relevel,
)
from pyanova.design.preparation import droplevels, na_exclude, na_fail, na_omit
from pyanova.diagnostics.autocorrelation import durbinWatsonTest
from pyanova.diagnostics.changing_variance import ncvTest
from pyanova.diagnostics.outliers import outlierTest
from pyanova.diagnostics.powers import bcPower, powerTransform, testTransform, yjPower
from pyanova.diagnostics.quantile_plot import qqPlot
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.continuous import (
    dbeta,
    dchisq,
    dexp,
    dgamma,
    dlnorm,
    dlogis,
    dnorm,
    dunif,
    dweibull,
    pbeta,
    pchisq,
    pexp,
    pf,
    pgamma,
    plnorm,
    plogis,
    pnorm,
    pt,
    punif,
    pweibull,
    qbeta,
    qchisq,
    qexp,
    qf,
    qgamma,
    qlnorm,
    qlogis,
    qnorm,
    qt,
    qunif,
    qweibull,
)
from pyanova.distributions.continuous import df as df
from pyanova.distributions.continuous import dt as dt
from pyanova.distributions.discrete import (
    dbinom,
    dgeom,
    dhyper,
    dnbinom,
    dpois,
    pbinom,
    pgeom,
    phyper,
    pnbinom,
    ppois,
    qbinom,
    qgeom,
    qhyper,
    qnbinom,
    qpois,
)
from pyanova.distributions.p_values import p_adjust
from pyanova.distributions.studentized_range import ptukey, qtukey
from pyanova.errors import (
    ArgumentError,
    DataError,
    FormulaError,
    LimitError,
    ModelError,
    PyanovaError,
    PyanovaNote,
    PyanovaWarning,
    UnsupportedError,
)
from pyanova.experiments.contrast_errors import se_contrast
from pyanova.experiments.group_letters import (
    multcompLetters,
    multcompLetters2,
    multcompLetters3,
    multcompLetters4,
)
from pyanova.experiments.honest_differences import TukeyHSD
from pyanova.experiments.level_coefficients import dummy_coef
from pyanova.experiments.replication import replications
from pyanova.experiments.standardized_differences import cohens_d, hedges_g
from pyanova.experiments.term_tables import model_tables
from pyanova.experiments.variance_explained import (
    cohens_f,
    cohens_f_squared,
    epsilon_squared,
    eta_squared,
    omega_squared,
)
from pyanova.explain.cell_contrasts import cell_means_test, cell_weights, contrast_ss
from pyanova.explain.cell_table import cell_table
from pyanova.explain.elimination import backward_eliminate, kimball_bound
from pyanova.explain.tested import hypotheses
from pyanova.files.reading import read_data
from pyanova.generics import (
    Anova,
    VarCorr,
    add1,
    anova,
    as_data_frame,
    cld,
    coef,
    confint,
    contrast,
    cooks_distance,
    deviance,
    df_residual,
    drop1,
    extractAIC,
    fitted,
    fixef,
    formula,
    hatvalues,
    linearHypothesis,
    logLik,
    model_matrix,
    nobs,
    pairs,
    plot,
    predict,
    ranef,
    rbind,
    residuals,
    rstandard,
    rstudent,
    sigma,
    step,
    subset,
    summary,
    test,
    update,
    vcov,
)
from pyanova.means.contrasts.effect_sizes import eff_size
from pyanova.means.display.pairwise_matrix import pwpm
from pyanova.means.display.summary_table import EmmSummary
from pyanova.means.grids.grid import EmmGrid, EmmList
from pyanova.means.grids.rearranging import add_grouping, comb_facs, split_fac
from pyanova.means.grids.regridding import regrid
from pyanova.means.inference.joint import joint_tests, meanint, symmint
from pyanova.means.inference.multivariate import mvcontrast
from pyanova.means.reference.foreign import emmobj, qdrg
from pyanova.means.reference.marginal_means import emmeans, lsmeans
from pyanova.means.reference.reference_grid import ref_grid
from pyanova.means.reference.trends import emtrends, lstrends
from pyanova.models.generalized.families import (
    Gamma,
    binomial,
    gaussian,
    inverse_gaussian,
    negative_binomial,
    poisson,
    quasi,
    quasibinomial,
    quasipoisson,
)
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.generalized.fitting import glm, glm_control, glm_nb
from pyanova.models.generalized.intervals import confint_default
from pyanova.models.glmer.fitting import glmer, glmer_nb
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fitting import gls
from pyanova.models.linear.aliases import alias
from pyanova.models.linear.aov_summary import summary_aov, summary_lm
from pyanova.models.linear.box_cox import boxcox
from pyanova.models.linear.diagnostics import residual_plots
from pyanova.models.linear.fitting import aov, lm, manova
from pyanova.models.linear.influence import (
    hccm,
    resid,
)
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.summary import LinearModelSummary
from pyanova.models.lme.fitting import lme
from pyanova.models.lme.structures import pdCompSymm, pdDiag, pdIdent, pdLogChol, pdSymm
from pyanova.models.mixed.accessors import REMLcrit, getME, isREML, isSingular
from pyanova.models.mixed.control import glmerControl, lmerControl
from pyanova.models.mixed.deletions import ranova
from pyanova.models.mixed.fitting import as_lmerModLmerTest, lmer, refitML
from pyanova.models.mixed.ls_means import contest, difflsmeans, ls_means
from pyanova.models.mixed.model import LmerModel, LmerTestModel
from pyanova.models.mixed.restrictions import KRmodcomp
from pyanova.models.mixed.stepwise import get_model
from pyanova.models.multivariate.sphericity import mauchly_test
from pyanova.models.nlme.control import glsControl, lmeControl
from pyanova.models.nlme.correlation_structures import corAR1, corCAR1, corCompSymm, corSymm
from pyanova.models.nlme.intervals import intervals
from pyanova.models.nlme.variance_functions import varExp, varFixed, varIdent, varPower
from pyanova.models.strata.terms import eff_aovlist
from pyanova.pickles import first_release as _first_release
from pyanova.plots.canvas import Drawing
from pyanova.plots.profiles import emmip, interaction_plot
from pyanova.plots.samples import boxplot, hist, qqline, qqnorm
from pyanova.settings import emm_options, get_emm_option, options
from pyanova.terms.inflation import vif

__version__ = "0.1.0"

__all__ = [
    "AIC",
    "BIC",
    "Anova",
    "AnovaTable",
    "ArgumentError",
    "Chisqtest",
    "DataError",
    "Drawing",
    "EmmGrid",
    "EmmList",
    "EmmSummary",
    "FormulaError",
    "Ftest",
    "Gamma",
    "GlmModel",
    "GlmerModel",
    "KRmodcomp",
    "LimitError",
    "LinearModel",
    "LinearModelSummary",
    "LmerModel",
    "LmerTestModel",
    "ModelError",
    "PyanovaError",
    "PyanovaNote",
    "PyanovaWarning",
    "REMLcrit",
    "Rmisc",
    "TukeyHSD",
    "UnsupportedError",
    "VarCorr",
    "add1",
    "addNA",
    "add_grouping",
    "adjusted",
    "afex",
    "agricolae",
    "alias",
    "anova",
    "aov",
    "as_data_frame",
    "as_factor",
    "as_glht",
    "as_lmerModLmerTest",
    "backward_eliminate",
    "bartlett_test",
    "bcPower",
    "binomial",
    "boxcox",
    "boxplot",
    "broom",
    "cell_means_test",
    "cell_table",
    "cell_weights",
    "chisq_test",
    "cld",
    "coef",
    "cohens_d",
    "cohens_f",
    "cohens_f_squared",
    "comb_facs",
    "confint",
    "confint_default",
    "contest",
    "contrMat",
    "contr_SAS",
    "contr_helmert",
    "contr_poly",
    "contr_sum",
    "contr_treatment",
    "contrast",
    "contrast_ss",
    "cooks_distance",
    "corAR1",
    "corCAR1",
    "corCompSymm",
    "corSymm",
    "cor_test",
    "datasets",
    "dbeta",
    "dbinom",
    "dchisq",
    "deviance",
    "dexp",
    "df_residual",
    "dgamma",
    "dgeom",
    "dhyper",
    "difflsmeans",
    "dlnorm",
    "dlogis",
    "dnbinom",
    "dnorm",
    "doBy",
    "dpois",
    "drop1",
    "droplevels",
    "dummy_coef",
    "dunif",
    "durbinWatsonTest",
    "dweibull",
    "eff_aovlist",
    "eff_size",
    "emm",
    "emm_options",
    "emmeans",
    "emmip",
    "emmobj",
    "emtrends",
    "epsilon_squared",
    "eta_squared",
    "extractAIC",
    "ez",
    "factor",
    "fisher_test",
    "fitted",
    "fixef",
    "fligner_test",
    "formula",
    "friedman_test",
    "gaussian",
    "getME",
    "get_emm_option",
    "get_model",
    "gl",
    "glht",
    "glm",
    "glm_control",
    "glm_nb",
    "glmer",
    "glmerControl",
    "glmer_nb",
    "gls",
    "glsControl",
    "hatvalues",
    "hccm",
    "hedges_g",
    "hist",
    "hypotheses",
    "interaction",
    "interaction_plot",
    "intervals",
    "inverse_gaussian",
    "isREML",
    "isSingular",
    "joint_tests",
    "kimball_bound",
    "kruskal_test",
    "ks_test",
    "levels",
    "leveneTest",
    "linearHypothesis",
    "lm",
    "lme",
    "lme4",
    "lmeControl",
    "lmer",
    "lmerControl",
    "logLik",
    "ls_means",
    "lsmeans",
    "lstrends",
    "make_tran",
    "manova",
    "mauchly_test",
    "mcp",
    "meanint",
    "model_matrix",
    "model_tables",
    "multcompLetters",
    "multcompLetters2",
    "multcompLetters3",
    "multcompLetters4",
    "mvcontrast",
    "na_exclude",
    "na_fail",
    "na_omit",
    "ncvTest",
    "negative_binomial",
    "nobs",
    "omega_squared",
    "oneway_test",
    "options",
    "ordered",
    "outlierTest",
    "p_adjust",
    "pairs",
    "pairwise_t_test",
    "pairwise_wilcox_test",
    "pbeta",
    "pbinom",
    "pchisq",
    "pdCompSymm",
    "pdDiag",
    "pdIdent",
    "pdLogChol",
    "pdSymm",
    "performance",
    "pexp",
    "pf",
    "pgamma",
    "pgeom",
    "phyper",
    "plnorm",
    "plogis",
    "plot",
    "pnbinom",
    "pnorm",
    "poisson",
    "powerTransform",
    "power_anova_test",
    "power_t_test",
    "ppois",
    "predict",
    "psych",
    "pt",
    "ptukey",
    "punif",
    "pweibull",
    "pwpm",
    "pwr_anova_test",
    "qbeta",
    "qbinom",
    "qchisq",
    "qdrg",
    "qexp",
    "qf",
    "qgamma",
    "qgeom",
    "qhyper",
    "qlnorm",
    "qlogis",
    "qnbinom",
    "qnorm",
    "qpois",
    "qqPlot",
    "qqline",
    "qqnorm",
    "qt",
    "qtukey",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "qunif",
    "qweibull",
    "ranef",
    "ranova",
    "rbind",
    "read_data",
    "ref_grid",
    "refitML",
    "regrid",
    "relevel",
    "replications",
    "resid",
    "residual_plots",
    "residuals",
    "rstandard",
    "rstatix",
    "rstudent",
    "sas",
    "se_contrast",
    "shapiro_test",
    "sigma",
    "split_fac",
    "step",
    "subset",
    "summary",
    "summary_aov",
    "summary_lm",
    "symmint",
    "t_test",
    "test",
    "testTransform",
    "translate",
    "univariate",
    "update",
    "varExp",
    "varFixed",
    "varIdent",
    "varPower",
    "var_test",
    "vcov",
    "vif",
    "wilcox_test",
    "yjPower",
]


@_public
def translate(source: str) -> str:
    """Translate R, R Markdown or Quarto text into a Python module. Nothing is run.

    What has no faithful translation stays as a comment that starts "# NOT TRANSLATED".

    >>> print(translate("fit <- aov(breaks ~ wool * tension, dat = warpbreaks); TukeyHSD(fit)"))
    from pyanova import TukeyHSD, aov, datasets
    <BLANKLINE>
    fit = aov("breaks ~ wool * tension", data=datasets.load("warpbreaks"))
    print(TukeyHSD(fit))
    """
    # The translator reads the signatures of everything above, so it is loaded last and on demand.
    from pyanova.migrate.output import translate_text

    return translate_text(source)


_pickles.register({name: globals()[name] for name in __all__})
_first_release.install()
