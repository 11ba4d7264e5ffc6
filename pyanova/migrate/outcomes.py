"""What kind of value each of pyanova's functions gives, so that later code can index it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from pyanova.afex import AfexMixed
from pyanova.classical.contingency import ChiSquaredTest
from pyanova.diagnostics.powers import PowerTransform
from pyanova.display.anova_table import AnovaTable
from pyanova.display.htest import HypothesisTest
from pyanova.display.results import Parts, Result
from pyanova.experiments.group_letters import GroupLetters, LettersByTerm
from pyanova.experiments.honest_differences import HonestDifferences
from pyanova.means.display.summary_table import EmmSummary
from pyanova.means.grids.grid import EmmGrid, EmmList
from pyanova.migrate.code import Code, Kind
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.generalized.summary import GlmSummary
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fit import GlsModel
from pyanova.models.gls.tables import GlsSummary
from pyanova.models.linear.aov_summary import AovSummary
from pyanova.models.linear.box_cox import BoxCoxProfile
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.models.linear.summary import LinearModelSummary
from pyanova.models.lme.fit import LmeModel
from pyanova.models.lme.tables import LmeSummary
from pyanova.models.lme.variance_components import LmeVarCorr
from pyanova.models.mixed.effects import GroupTables
from pyanova.models.mixed.ls_means import LmerMeans
from pyanova.models.mixed.model import LmerModel, LmerTestModel, MixedModel
from pyanova.models.mixed.restrictions import KenwardRogerComparison
from pyanova.models.mixed.stepwise import LmerSelection
from pyanova.models.mixed.summary import LmerSummary
from pyanova.models.mixed.variances import LmerVariances
from pyanova.models.nlme.intervals import Intervals
from pyanova.syntax.nodes import Node, operands_of


def _each(names: str, outcome: type | Kind) -> dict[str, type | Kind]:
    return dict.fromkeys(names.split(), outcome)


_OUTCOMES: dict[str, type | Kind] = {
    "lm": LinearModel,
    "aov": AovModel,
    **_each("glm glm_nb", GlmModel),
    **_each("glmer glmer_nb", GlmerModel),
    "gls": GlsModel,
    "lme": LmeModel,
    "intervals": Intervals,
    **_each("anova Anova ranova drop1 add1 leveneTest linearHypothesis", AnovaTable),
    **_each("ref_grid emmeans lsmeans emtrends lstrends contrast pairs regrid eff_size", EmmGrid),
    **_each("emmobj qdrg add_grouping comb_facs split_fac rbind", EmmGrid),
    **_each("joint_tests test", EmmSummary),
    **_each("nobs df_residual deviance sigma logLik REMLcrit", Kind.NUMBER),
    **_each("fitted residuals resid rstandard rstudent hatvalues cooks_distance vif", Kind.VECTOR),
    **_each("vcov hccm model_matrix eff_aovlist confint_default", Kind.MATRIX),
    **_each("contr_treatment contr_sum contr_helmert contr_poly contr_SAS", Kind.MATRIX),
    **_each("as_data_frame contest", Kind.FRAME),
    **_each("levels", Kind.LITERALS),
    **_each("formula", Kind.FORMULA),
    **_each("ptukey qtukey p_adjust AIC BIC extractAIC get_emm_option", Kind.UNKNOWN),
    **_each("se_contrast getME", Kind.UNKNOWN),
    **_each("options emm_options", Kind.ACTION),
    **_each("lmer as_lmerModLmerTest get_model", LmerTestModel),
    **_each("ls_means difflsmeans", LmerMeans),
    **_each("isSingular isREML", Kind.FLAG),
    "refitML": LmerModel,
    "KRmodcomp": KenwardRogerComparison,
    **_each("t_test wilcox_test var_test cor_test fisher_test ks_test", HypothesisTest),
    **_each("friedman_test kruskal_test shapiro_test bartlett_test oneway_test", HypothesisTest),
    "chisq_test": ChiSquaredTest,
    "powerTransform": PowerTransform,
    **_each("bcPower yjPower", Kind.UNKNOWN),
    **_each("multcompLetters multcompLetters2 multcompLetters3", GroupLetters),
    "multcompLetters4": LettersByTerm,
    "boxcox": BoxCoxProfile,
    "TukeyHSD": HonestDifferences,
}
_BY_FIRST: dict[tuple[str, type], type | Kind] = {
    ("summary", AovModel): AovSummary,
    ("summary", LinearModel): LinearModelSummary,
    ("summary", EmmList): EmmList,
    **{(name, EmmGrid): EmmSummary for name in ("summary", "confint", "cld")},
    **{(name, LinearModel): Kind.VECTOR for name in ("coef", "predict")},
    ("confint", LinearModel): Kind.MATRIX,
    ("coef", LinearModelSummary): Kind.MATRIX,
    ("summary", GlmModel): GlmSummary,
    **{(name, GlmModel): Kind.VECTOR for name in ("coef", "predict")},
    ("confint", GlmModel): Kind.MATRIX,
    ("coef", GlmSummary): Kind.MATRIX,
    **{("summary", kind): LmerSummary for kind in (MixedModel, AfexMixed)},
    ("step", LmerModel): LmerSelection,
    ("VarCorr", MixedModel): LmerVariances,
    **{(name, MixedModel): GroupTables for name in ("ranef", "coef")},
    **{(name, MixedModel): Kind.VECTOR for name in ("fixef", "predict")},
    ("confint", MixedModel): Kind.MATRIX,
    ("coef", LmerSummary): Kind.MATRIX,
    ("summary", GlsModel): GlsSummary,
    ("summary", LmeModel): LmeSummary,
    **{("coef", kind): Kind.MATRIX for kind in (GlsSummary, LmeSummary)},
    **{(name, GlsModel): Kind.VECTOR for name in ("coef", "predict")},
    **{(name, LmeModel): Kind.VECTOR for name in ("fixef", "predict")},
    ("coef", LmeModel): Kind.FRAME,
    ("ranef", LmeModel): Kind.UNKNOWN,  # a frame, or with several levels a list
    ("VarCorr", LmeModel): LmeVarCorr,
    ("coef", PowerTransform): Kind.VECTOR,
    ("coef", EmmGrid): Kind.FRAME,
    ("predict", EmmGrid): Kind.UNKNOWN,
}
_LIKE_FIRST = ("update", "subset", "step", "na_omit", "na_exclude", "droplevels")
_FACTORS = ("factor", "as_factor", "ordered", "relevel", "interaction", "gl", "addNA")


def outcome_of(name: str, first: Code | None, arguments: Mapping[str, Node]) -> Code:
    """Return code, as yet without text, that describes the value of a call."""
    if name in _FACTORS:
        return Code("", Kind.VECTOR, rows=first.rows if first and name != "gl" else None)
    if name == "replications":
        return Code("", result=Parts)  # where R has a list, and else a Series
    classes = getattr(first.result if first else None, "__mro__", ())
    if name in _LIKE_FIRST and first is not None and not (name == "step" and LmerModel in classes):
        rows = first.rows if name == "droplevels" else first.rows and object()
        like = Code("", first.kind, result=first.result, rows=rows, columns=first.columns)
        return replace(like, groups=first.groups)
    outcome = next(
        (_BY_FIRST[name, c] for c in classes if (name, c) in _BY_FIRST), _OUTCOMES.get(name)
    )
    specs = arguments.get("specs")
    if len(operands_of(specs, "~")) == 2 or operands_of(specs, "list") or "contr" in arguments:
        outcome = EmmList
    if name == "aov" and first is not None and "Error(" in first.text:
        outcome = Result
    if name == "predict" and ("interval" in arguments or "se_fit" in arguments):
        outcome = Kind.UNKNOWN
    if outcome is Kind.VECTOR and "append" in arguments:
        outcome = Kind.UNKNOWN  # afex's residuals, which may then stand beside the data
    if outcome is Kind.VECTOR and operands_of(arguments.get("level"), ":", "c"):
        outcome = Kind.FRAME  # several levels of an lme fit
    return described(outcome or Result)


def described(outcome: type | Kind) -> Code:
    """Return code, as yet without text, for a value of some kind or a result of some class."""
    if isinstance(outcome, Kind):
        labelled = outcome in (Kind.VECTOR, Kind.MATRIX, Kind.FRAME)
        return Code("", outcome, rows=object() if labelled else None)
    return Code("", Kind.RESULT, result=outcome)
