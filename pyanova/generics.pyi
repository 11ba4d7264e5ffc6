# What each generic takes and returns. Where that depends on the formula, as it does with several
# responses, the usual case is declared. tests/test_types.py holds these to the methods.

import builtins
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict, TypeVar, Unpack, overload

from numpy.typing import ArrayLike
from pandas import DataFrame, Series

from pyanova.afex.mixed_results import AfexMixed
from pyanova.afex.results import AfexAov
from pyanova.afex.settings import Correction, EffectSize
from pyanova.afex.tables import AfexTable
from pyanova.agricolae import TreatmentComparison
from pyanova.annotations import (
    CodingLike,
    Contrasts,
    DataLike,
    DataSource,
    FormulaText,
    NaAction,
    Names,
    Numbers,
    PAdjustment,
    RowValues,
)
from pyanova.arrays import Floats
from pyanova.base.overview import FrameSummary
from pyanova.comparisons.general_hypotheses import GeneralHypotheses
from pyanova.comparisons.glht import HypothesesByGroup
from pyanova.comparisons.simultaneous import (
    LetterDisplay,
    Procedure,
    SimultaneousIntervals,
    SimultaneousTests,
)
from pyanova.core.fit import Fit
from pyanova.core.likelihood import LogLikelihood
from pyanova.diagnostics.powers import PowerTransform, PowerTransformSummary
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import Listing, Parts, Tabular
from pyanova.experiments.honest_differences import HonestDifferences
from pyanova.means.display.summary_table import EmmSummary
from pyanova.means.grids.grid import EmmGrid, EmmList
from pyanova.means.keywords import (
    Adjustment,
    ContrastKeywords,
    ContrastMethod,
    SettingKeywords,
    SummaryKeywords,
)
from pyanova.models.generalized.accessors import ResidualType
from pyanova.models.generalized.deviance import DevianceTest
from pyanova.models.generalized.families import LinkName
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.generalized.fitting import FamilyLike, GlmControl
from pyanova.models.generalized.single_terms import GlmScope, GlmTermTest
from pyanova.models.generalized.summary import GlmSummary
from pyanova.models.glmer.model import GlmerModel, GlmerSummary
from pyanova.models.gls.fit import GlsModel
from pyanova.models.gls.tables import GlsSummary
from pyanova.models.linear.aov_summary import AovSummary, Split
from pyanova.models.linear.box_cox import BoxCoxProfile
from pyanova.models.linear.model import AovModel, LinearModel, ManovaModel
from pyanova.models.linear.single_terms import Scope, TermTest
from pyanova.models.linear.summary import LinearModelSummary
from pyanova.models.lme.effects import LmeEffects
from pyanova.models.lme.fit import LmeModel
from pyanova.models.lme.structures import RandomLike
from pyanova.models.lme.tables import LmeSummary
from pyanova.models.lme.variance_components import LmeVarCorr
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.control import LmerControl
from pyanova.models.mixed.degrees import DfMethod
from pyanova.models.mixed.effects import GroupTables, RandomEffects
from pyanova.models.mixed.model import LmerModel, LmerTestModel, MixedModel
from pyanova.models.mixed.restrictions import KenwardRogerComparison
from pyanova.models.mixed.stepwise import LmerSelection
from pyanova.models.mixed.summary import LmerSummary
from pyanova.models.mixed.variances import LmerVariances
from pyanova.models.multivariate.contrasts import Occasions, Space
from pyanova.models.multivariate.manova import ManovaSummary
from pyanova.models.multivariate.repeated_measures import MultivariateSummary
from pyanova.models.nlme.anova import GlsAnova
from pyanova.models.nlme.control import NlmeControl
from pyanova.models.nlme.correlation_structures import CorrelationStructure
from pyanova.models.nlme.variance_functions import VarianceFunction
from pyanova.models.strata.fit import (
    ManovaStratumFit,
    StratifiedManova,
    StratifiedModel,
    StratumFit,
)
from pyanova.models.strata.summary import StrataSummary
from pyanova.plots.canvas import Drawing, Panels

AnyMixedModel: TypeAlias = MixedModel[MixedFit]
Model = TypeVar(
    "Model", bound=LinearModel | StratifiedModel | GlsModel | LmeModel | GlmModel | AnyMixedModel
)
Statistic: TypeAlias = Literal["Pillai", "Wilks", "Hotelling-Lawley", "Roy"]
TestType: TypeAlias = Literal[2, 3, "2", "3", "II", "III"]
WhiteAdjust: TypeAlias = bool | Literal["hc0", "hc1", "hc2", "hc3", "hc4"]
CovarianceLike: TypeAlias = ArrayLike | Callable[..., ArrayLike]
Which: TypeAlias = str | int | Sequence[str | int] | None

class FitKeywords(TypedDict, total=False):
    formula: FormulaText
    model: FormulaText
    data: DataSource
    subset: RowValues | None
    fixed: FormulaText
    random: RandomLike
    correlation: CorrelationStructure | None
    control: NlmeControl | Mapping[str, builtins.object] | LmerControl | GlmControl | None
    weights: RowValues | VarianceFunction | None
    offset: RowValues | None
    na_action: NaAction | None
    contrasts: Contrasts | None
    singular_ok: bool
    method: Literal["REML", "ML"]
    REML: bool
    family: FamilyLike
    link: LinkName
    start: Numbers | None
    epsilon: float
    maxit: int
    nAGQ: int

class Decorations(TypedDict, total=False):
    main: str
    xlab: str
    ylab: str
    xlim: Sequence[float]
    ylim: Sequence[float]

@overload
def summary(
    object: ManovaModel,
    test: Statistic = "Pillai",
    intercept: bool = False,
    tol: float | None = None,
) -> ManovaSummary: ...
@overload
def summary(
    object: AovModel, intercept: bool = False, split: Split | None = None, expand_split: bool = True
) -> AovSummary: ...
@overload
def summary(object: LinearModel, correlation: bool = False) -> LinearModelSummary: ...
@overload
def summary(
    object: StratifiedManova, test: Statistic = "Pillai", *, tol: float | None = None
) -> StrataSummary: ...
@overload
def summary(
    object: StratifiedModel, split: Split | None = None, expand_split: bool = True
) -> StrataSummary: ...
@overload
def summary(
    object: ManovaStratumFit, test: Statistic = "Pillai", *, tol: float | None = None
) -> ManovaSummary: ...
@overload
def summary(
    object: StratumFit, split: Split | None = None, expand_split: bool = True
) -> AovSummary: ...
@overload
def summary(object: GlmModel, dispersion: float | None = None) -> GlmSummary: ...
@overload
def summary(object: GlmerModel, correlation: bool | None = None) -> GlmerSummary: ...
@overload
def summary(object: DataFrame, maxsum: int = 7, digits: int | None = None) -> FrameSummary: ...
@overload
def summary(object: Series, maxsum: int = 100) -> Series: ...
@overload
def summary(object: GlsModel) -> GlsSummary: ...
@overload
def summary(
    object: LmerTestModel, correlation: bool | None = None, *, ddf: DfMethod | Literal["lme4"] = ...
) -> LmerSummary: ...
@overload
def summary(object: LmerModel, correlation: bool | None = None) -> LmerSummary: ...
@overload
def summary(object: AfexAov) -> MultivariateSummary: ...
@overload
def summary(object: AfexMixed, correlation: bool | None = None) -> LmerSummary: ...
@overload
def summary(object: KenwardRogerComparison) -> KenwardRogerComparison: ...
@overload
def summary(object: LmeModel, adjustSigma: bool = True) -> LmeSummary: ...
@overload
def summary(object: EmmGrid, **settings: Unpack[SummaryKeywords]) -> EmmSummary: ...
@overload
def summary(object: EmmSummary) -> EmmSummary: ...
@overload
def summary(
    object: EmmList, *, which: Which = None, **settings: Unpack[SummaryKeywords]
) -> EmmList: ...
@overload
def summary(
    object: AnovaTable,
    test_statistic: Statistic | Sequence[Statistic] | None = None,
    univariate: bool | None = None,
    multivariate: bool = True,
) -> MultivariateSummary: ...
@overload
def summary(object: PowerTransform) -> PowerTransformSummary: ...
@overload
def summary(object: GeneralHypotheses, test: Procedure | None = None) -> SimultaneousTests: ...
@overload
def summary(object: HypothesesByGroup, test: Procedure | None = None) -> Listing: ...
@overload
def coef(object: LinearModel | GlmModel | StratumFit, complete: bool = ...) -> Series[float]: ...
@overload
def coef(object: GlsModel | GeneralHypotheses | Fit) -> Series[float]: ...
@overload
def coef(object: LinearModelSummary | GlsSummary | LmeSummary | EmmGrid) -> DataFrame: ...
@overload
def coef(object: LmeModel, *, level: int | None = None) -> DataFrame: ...
@overload
def coef(object: LmerSummary | GlmSummary) -> DataFrame: ...
@overload
def coef(object: AnyMixedModel) -> GroupTables: ...
@overload
def coef(object: EmmList, *, which: Which = 1) -> DataFrame: ...
@overload
def coef(object: StratifiedModel | HypothesesByGroup) -> Listing: ...
@overload
def coef(object: PowerTransform, round: bool = False) -> Series[float]: ...
@overload
def coef(object: builtins.object) -> builtins.object: ...
@overload
def vcov(object: LinearModel | GlmModel, complete: bool = ...) -> DataFrame: ...
@overload
def vcov(object: GlsModel | AnyMixedModel | LmeModel | GeneralHypotheses | Fit) -> DataFrame: ...
@overload
def vcov(object: EmmGrid, sep: str = " ") -> DataFrame: ...
@overload
def vcov(object: HypothesesByGroup) -> Listing: ...
@overload
def vcov(object: PowerTransform) -> DataFrame: ...
@overload
def vcov(object: builtins.object) -> builtins.object: ...
def nobs(
    object: LinearModel | StratifiedModel | GlsModel | LmeModel | GlmModel | AnyMixedModel,
) -> int: ...
def df_residual(object: LinearModel | GlmModel | AnyMixedModel | StratumFit) -> int: ...
@overload
def deviance(object: LinearModel | GlmModel | GlmerModel | StratumFit) -> float: ...
@overload
def deviance(object: LmerModel, REML: bool | None = None) -> float: ...
def sigma(object: LinearModel | GlmModel | AnyMixedModel | GlsModel | LmeModel) -> float: ...
@overload
def fitted(object: LinearModel | GlmModel | AnyMixedModel | GlsModel) -> Series[float]: ...
@overload
def fitted(object: LmeModel, level: int | None = None) -> Series[float]: ...
@overload
def fitted(object: LmeModel, level: Sequence[int]) -> DataFrame: ...
@overload
def fitted(object: AfexAov, append: Literal[False] = False) -> Series[float]: ...
@overload
def fitted(object: AfexAov, append: Literal[True], colname_fitted: str = ...) -> DataFrame: ...
@overload
def residuals(object: AfexAov, append: Literal[False] = False) -> Series[float]: ...
@overload
def residuals(
    object: AfexAov, append: Literal[True], colname_residuals: str = ...
) -> DataFrame: ...
@overload
def residuals(
    object: LmeModel,
    level: int | None = None,
    type: Literal["response", "pearson", "normalized"] = "response",
) -> Series[float]: ...
@overload
def residuals(
    object: LmeModel,
    level: Sequence[int],
    type: Literal["response", "pearson", "normalized"] = "response",
) -> DataFrame: ...
@overload
def residuals(
    object: LinearModel, type: Literal["working", "response", "deviance", "pearson"] = "working"
) -> Series[float]: ...
@overload
def residuals(
    object: GlsModel, type: Literal["response", "pearson", "normalized"] = "response"
) -> Series[float]: ...
@overload
def residuals(
    object: LmerModel,
    type: Literal["response", "pearson", "deviance", "working"] = "response",
    scaled: bool = False,
) -> Series[float]: ...
@overload
def residuals(object: GlmModel, type: ResidualType = "deviance") -> Series[float]: ...
@overload
def residuals(
    object: GlmerModel, type: ResidualType = "deviance", scaled: bool = False
) -> Series[float]: ...
@overload
def logLik(object: LinearModel | LmerModel, REML: bool = ...) -> LogLikelihood: ...
@overload
def logLik(object: GlsModel | LmeModel | GlmModel | GlmerModel) -> LogLikelihood: ...
def formula(x: LinearModel | GlmModel | AnyMixedModel | GlsModel | LmeModel) -> FormulaText: ...
@overload
def model_matrix(object: LinearModel | GlmModel | AnyMixedModel) -> DataFrame: ...
@overload
def model_matrix(
    object: FormulaText, data: DataLike, contrasts_arg: Contrasts | None = None
) -> DataFrame: ...
@overload
def anova(
    object: LinearModel,
    *others: LinearModel,
    scale: float = 0,
    test: Literal["F", "Chisq", "LRT", "Rao", "Cp", "Spherical"] | Statistic | None = ...,
    Sigma: ArrayLike | None = None,
    T: ArrayLike | None = None,
    M: Space | None = None,
    X: Space | None = None,
    idata: Occasions | None = None,
    tol: float | None = None,
) -> AnovaTable: ...
@overload
def anova(
    object: GlsModel,
    *others: GlsModel | LmeModel | LinearModel,
    test: bool = True,
    type: Literal["sequential", "marginal"] = "sequential",
    Terms: Which = None,
    L: Numbers | None = None,
) -> GlsAnova: ...
@overload
def anova(
    object: LmeModel,
    *others: GlsModel | LmeModel | LinearModel,
    test: bool = True,
    type: Literal["sequential", "marginal"] = "sequential",
    adjustSigma: bool = True,
    Terms: Which = None,
    L: Numbers | None = None,
) -> GlsAnova: ...
@overload
def anova(
    object: LmerTestModel,
    *others: LmerModel | LinearModel,
    type: TestType | Literal[1, "1", "I", "marginal"] | None = None,
    ddf: DfMethod | Literal["lme4"] | None = None,
    refit: bool = True,
    model_names: Sequence[str] | None = None,
    test: Literal["Chisq", "LRT", "F"] = ...,
) -> AnovaTable: ...
@overload
def anova(
    object: AnyMixedModel,
    *others: AnyMixedModel | LinearModel | GlmModel,
    refit: bool = True,
    model_names: Sequence[str] | None = None,
    test: Literal["Chisq", "LRT"] = ...,
) -> AnovaTable: ...
@overload
def anova(
    object: GlmModel,
    *others: GlmModel,
    dispersion: float | None = None,
    test: DevianceTest | Literal[False] | None = None,
) -> AnovaTable: ...
@overload
def anova(
    object: AfexAov,
    es: EffectSize | Sequence[EffectSize] | None = None,
    observed: Names | None = None,
    correction: Correction | None = None,
    MSE: bool = True,
    intercept: bool = False,
    p_adjust_method: PAdjustment | None = None,
    sig_symbols: Names | None = None,
) -> AfexTable: ...
@overload
def anova(object: AfexMixed, *, sig_symbols: Names | None = None) -> AfexTable: ...
@overload
def anova(
    object: AfexMixed, *others: AfexMixed | AnyMixedModel | LinearModel, refit: bool = False
) -> AnovaTable: ...
@overload
def Anova(
    mod: GlmModel,
    type: TestType = "II",
    test_statistic: Literal["LR", "Wald", "F"] = "LR",
    *,
    error_estimate: Literal["pearson", "dispersion", "deviance"] | None = None,
    vcov_: CovarianceLike | None = None,
    singular_ok: bool | None = None,
) -> AnovaTable: ...
@overload
def Anova(
    mod: LinearModel,
    error: LinearModel | None = None,
    type: TestType = "II",
    white_adjust: WhiteAdjust = False,
    vcov_: CovarianceLike | None = None,
    singular_ok: bool | None = None,
    *,
    idata: Occasions | None = None,
    idesign: FormulaText | None = None,
    icontrasts: Sequence[CodingLike] = ...,
    test_statistic: Statistic | Literal["F"] | None = None,
) -> AnovaTable: ...
@overload
def Anova(
    mod: LmeModel | builtins.object,
    type: TestType = "II",
    test_statistic: Literal["Chisq", "F"] = "Chisq",
    vcov_: CovarianceLike | None = None,
) -> AnovaTable: ...
@overload
def linearHypothesis(
    model: LinearModel,
    hypothesis_matrix: Names | Numbers,
    rhs: Numbers | None = None,
    test: Literal["F", "Chisq"] | Statistic | None = None,
    vcov_: CovarianceLike | None = None,
    white_adjust: WhiteAdjust = False,
    singular_ok: bool = False,
    *,
    P: ArrayLike | None = None,
) -> AnovaTable: ...
@overload
def linearHypothesis(
    model: builtins.object,
    hypothesis_matrix: Names | Numbers,
    rhs: Numbers | None = None,
    test: Literal["F", "Chisq"] = "Chisq",
    vcov_: CovarianceLike | None = None,
    singular_ok: bool = False,
) -> AnovaTable: ...
@overload
def confint(
    object: LinearModel | GlsModel | GlmModel, parm: Which = None, level: float = 0.95
) -> DataFrame: ...
@overload
def confint(
    object: LmerModel | GlmerModel,
    parm: Which = None,
    level: float = 0.95,
    method: Literal["profile", "Wald"] = "profile",
    *,
    oldNames: bool = True,
    quiet: bool = False,
) -> DataFrame: ...
@overload
def confint(
    object: EmmGrid, parm: None = None, **settings: Unpack[SummaryKeywords]
) -> EmmSummary: ...
@overload
def confint(
    object: EmmList, *, which: Which = None, **settings: Unpack[SummaryKeywords]
) -> EmmList: ...
@overload
def confint(
    object: GeneralHypotheses,
    parm: None = None,
    level: float = 0.95,
    calpha: Procedure | float | None = None,
) -> SimultaneousIntervals: ...
@overload
def confint(
    object: HypothesesByGroup,
    parm: None = None,
    level: float = 0.95,
    calpha: Procedure | float | None = None,
) -> Listing: ...
@overload
def predict(object: LinearModel | GlsModel, newdata: DataLike | None = None) -> Series[float]: ...
@overload
def predict(
    object: LmeModel, newdata: DataLike | None = None, level: int | None = None
) -> Series[float]: ...
@overload
def predict(
    object: LmeModel, newdata: DataLike | None = None, *, level: Sequence[int]
) -> DataFrame: ...
@overload
def predict(
    object: LinearModel,
    newdata: DataLike | None = None,
    se_fit: Literal[False] = False,
    *,
    interval: Literal["none"] = "none",
    type: Literal["response"] = "response",
) -> Series[float]: ...
@overload
def predict(
    object: LinearModel,
    newdata: DataLike | None = None,
    se_fit: Literal[False] = False,
    *,
    interval: Literal["confidence", "prediction"],
    scale: float | None = None,
    df: float = ...,
    level: float = 0.95,
    type: Literal["response"] = "response",
    pred_var: ArrayLike | None = None,
    weights: RowValues | None = None,
) -> DataFrame: ...
@overload
def predict(
    object: LinearModel,
    newdata: DataLike | None = None,
    *,
    se_fit: Literal[True],
    interval: Literal["confidence", "prediction"] | Literal["none"] = "none",
    scale: float | None = None,
    df: float = ...,
    level: float = 0.95,
    type: Literal["response"] = "response",
    pred_var: ArrayLike | None = None,
    weights: RowValues | None = None,
) -> Parts: ...
@overload
def predict(
    object: AnyMixedModel,
    newdata: DataLike | None = None,
    *,
    re_form: FormulaText | float | None = None,
    random_only: bool = False,
    type: Literal["link", "response"] = "link",
    allow_new_levels: bool = False,
) -> Series[float]: ...
@overload
def predict(
    object: GlmModel,
    newdata: DataLike | None = None,
    type: Literal["link", "response"] = "link",
    se_fit: Literal[False] = False,
) -> Series[float]: ...
@overload
def predict(
    object: GlmModel,
    newdata: DataLike | None = None,
    type: Literal["link", "response"] = "link",
    *,
    se_fit: Literal[True],
    dispersion: float | None = None,
) -> Parts: ...
@overload
def predict(
    object: EmmGrid, *, interval: Literal["none"] = "none", **settings: Unpack[SettingKeywords]
) -> Floats: ...
@overload
def predict(
    object: EmmGrid,
    *,
    interval: Literal["confidence", "prediction"],
    **settings: Unpack[SettingKeywords],
) -> EmmSummary: ...
@overload
def update(
    object: Model, formula_: FormulaText | None = None, **changes: Unpack[FitKeywords]
) -> Model: ...
@overload
def update(object: EmmGrid, **settings: Unpack[SettingKeywords]) -> EmmGrid: ...
@overload
def update(
    object: EmmList, *, which: Which = None, **settings: Unpack[SettingKeywords]
) -> EmmList: ...
@overload
def contrast(
    object: EmmGrid, method: ContrastMethod = "eff", **more: Unpack[ContrastKeywords]
) -> EmmGrid: ...
@overload
def contrast(
    object: EmmList,
    method: ContrastMethod = "eff",
    *,
    which: Which = 1,
    **more: Unpack[ContrastKeywords],
) -> EmmGrid: ...
@overload
def pairs(x: EmmGrid, **more: Unpack[ContrastKeywords]) -> EmmGrid: ...
@overload
def pairs(x: EmmList, *, which: Which = 1, **more: Unpack[ContrastKeywords]) -> EmmGrid: ...
@overload
def test(
    object: EmmGrid,
    *,
    joint: bool = False,
    rows: Which = None,
    status: bool = False,
    **settings: Unpack[SummaryKeywords],
) -> EmmSummary: ...
@overload
def test(
    object: EmmList,
    *,
    which: Which = None,
    joint: bool = False,
    rows: Which = None,
    status: bool = False,
    **settings: Unpack[SummaryKeywords],
) -> EmmList: ...
@overload
def cld(
    object: EmmGrid,
    *,
    details: bool = False,
    sort: bool = True,
    alpha: float = 0.05,
    Letters: Names = ...,
    reversed: bool | None = None,
    decreasing: bool = False,
    signif_sets: bool = False,
    **settings: Unpack[SummaryKeywords],
) -> EmmSummary: ...
@overload
def cld(
    object: EmmList,
    *,
    which: Which = 1,
    details: bool = False,
    sort: bool = True,
    alpha: float = 0.05,
    Letters: Names = ...,
    reversed: bool | None = None,
    decreasing: bool = False,
    signif_sets: bool = False,
    **settings: Unpack[SummaryKeywords],
) -> EmmSummary: ...
@overload
def cld(
    object: GeneralHypotheses | SimultaneousTests,
    level: float = 0.05,
    decreasing: bool = False,
    *,
    Letters: Names = ...,
) -> LetterDisplay: ...
@overload
def rbind(object: EmmGrid, /, *grids: EmmGrid, adjust: Adjustment = "bonferroni") -> EmmGrid: ...
@overload
def rbind(object: EmmList, which: Which = None, adjust: Adjustment = "bonferroni") -> EmmGrid: ...
@overload
def subset(x: EmmGrid, subset: RowValues, adjust: Adjustment | None = None) -> EmmGrid: ...
@overload
def subset(x: DataFrame, subset: RowValues = True, select: Names | None = None) -> DataFrame: ...
@overload
def plot(
    x: LinearModel | GlmModel,
    which: int | Sequence[int] = ...,
    *,
    id_n: int = 3,
    ax: Panels | None = None,
    **decorations: Unpack[Decorations],
) -> Drawing: ...
@overload
def plot(
    x: EmmGrid | EmmList,
    *,
    comparisons: bool = False,
    CIs: bool = True,
    alpha: float = 0.05,
    adjust: Adjustment = "tukey",
    int_adjust: Adjustment = "none",
    horizontal: bool = True,
    ax: Panels | None = None,
    **more: builtins.object,
) -> Drawing: ...
@overload
def plot(
    x: AnyMixedModel | GlsModel | LmeModel,
    *,
    ax: Panels | None = None,
    **decorations: Unpack[Decorations],
) -> Drawing: ...
@overload
def plot(
    x: BoxCoxProfile | HonestDifferences | GeneralHypotheses | SimultaneousIntervals,
    *,
    ax: Panels | None = None,
    **decorations: Unpack[Decorations],
) -> Drawing: ...
@overload
def plot(
    x: TreatmentComparison,
    variation: Literal["range", "IQR", "SE", "SD"] = "range",
    decreasing: bool = True,
    horiz: bool = False,
    *,
    ax: Panels | None = None,
    **decorations: Unpack[Decorations],
) -> Drawing: ...
def as_data_frame(x: Tabular | EmmList | RandomEffects | DataFrame) -> DataFrame: ...
@overload
def fixef(object: LmeModel) -> Series[float]: ...
@overload
def fixef(object: AnyMixedModel, add_dropped: bool = False) -> Series[float]: ...
@overload
def ranef(
    object: LmeModel, *, level: int | Sequence[int] | None = None, standard: bool = False
) -> DataFrame | LmeEffects: ...
@overload
def ranef(
    object: AnyMixedModel, condVar: bool = True, *, whichel: Names | None = None
) -> RandomEffects: ...
@overload
def VarCorr(x: LmeModel) -> LmeVarCorr: ...
@overload
def VarCorr(x: AnyMixedModel) -> LmerVariances: ...
@overload
def drop1(
    object: LinearModel,
    scope: Scope | None = None,
    scale: float = 0,
    *,
    test: TermTest = "none",
    k: float = 2,
) -> AnovaTable: ...
@overload
def drop1(
    object: LmerTestModel,
    scope: Names | None = None,
    ddf: DfMethod | Literal["lme4"] = "Satterthwaite",
    *,
    test: TermTest | None = None,
    k: float | None = None,
) -> AnovaTable: ...
@overload
def drop1(
    object: LmerModel | GlmerModel,
    scope: Names | None = None,
    *,
    test: Literal["none", "Chisq"] = "none",
    k: float = 2,
) -> AnovaTable: ...
@overload
def drop1(
    object: GlmModel, scope: GlmScope | None = None, *, test: GlmTermTest = "none", k: float = 2
) -> AnovaTable: ...
@overload
def step(
    object: GlmModel,
    scope: GlmScope | Mapping[str, GlmScope] | None = None,
    *,
    direction: Literal["both", "backward", "forward"] | None = None,
    trace: int = 1,
    steps: int = 1000,
    k: float = 2,
    test: GlmTermTest = "none",
) -> GlmModel: ...
@overload
def step(
    object: LinearModel,
    scope: Scope | Mapping[str, Scope] | None = None,
    scale: float = 0,
    direction: Literal["both", "backward", "forward"] | None = None,
    trace: int = 1,
    *,
    steps: int = 1000,
    k: float = 2,
    test: TermTest = "none",
) -> LinearModel: ...
@overload
def step(
    object: LmerTestModel,
    ddf: DfMethod = "Satterthwaite",
    alpha_random: float = 0.1,
    alpha_fixed: float = 0.05,
    reduce_fixed: bool = True,
    reduce_random: bool = True,
    keep: Names = (),
) -> LmerSelection: ...
def hatvalues(model: LinearModel | GlmModel) -> Series[float]: ...
def rstudent(model: LinearModel | GlmModel) -> Series[float]: ...
def cooks_distance(model: LinearModel | GlmModel) -> Series[float]: ...
@overload
def rstandard(
    model: LinearModel, *, type: Literal["sd.1", "predictive"] = "sd.1"
) -> Series[float]: ...
@overload
def rstandard(
    model: GlmModel, *, type: Literal["deviance", "pearson"] = "deviance"
) -> Series[float]: ...
@overload
def extractAIC(fit: LinearModel, scale: float = 0, k: float = 2) -> list[float]: ...
@overload
def extractAIC(fit: GlmModel | AnyMixedModel, *, k: float = 2) -> list[float]: ...
@overload
def add1(
    object: LinearModel, scope: Scope, scale: float = 0, test: TermTest = "none", *, k: float = 2
) -> AnovaTable: ...
@overload
def add1(
    object: GlmModel, scope: GlmScope, *, test: GlmTermTest = "none", k: float = 2
) -> AnovaTable: ...
