"""The keywords that LS-means functions pass on to one another, for editors and type checkers.

A function's own parameters may not recur among its ``**more``, so the sets are built from parts.
Choices are spelt out here; when the code runs, R's abbreviations work too.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike, Names, Numbers, PAdjustment
from pyanova.core.transformations import TransformationLike

CrossAdjustment: TypeAlias = Literal["sidak"] | PAdjustment
Adjustment: TypeAlias = Literal["tukey", "scheffe", "dunnettx", "dunnett", "mvt"] | CrossAdjustment
ScaleName: TypeAlias = Literal["link", "lp", "linear.predictor", "response", "mu", "unlink"]
Weighting: TypeAlias = Literal["equal", "proportional", "outer", "cells", "flat"]
Weights: TypeAlias = Weighting | Literal["show.levels"] | Numbers
Side: TypeAlias = (
    Literal[-1, "-1", "-", "<", "left", "nonsuperiority"]
    | Literal[1, "1", "+", ">", "right", "noninferiority"]
    | Literal[0, 2, "0", "2", "!=", "=", "two-sided", "both", "equivalence"]
)

ContrastMethod: TypeAlias = (
    str | Mapping[str, Numbers] | Sequence[ArrayLike] | pd.DataFrame | Callable[..., object]
)
"""The name of a family, coefficients, or a function from labels to coefficients."""

MeansSpecs: TypeAlias = Names | Sequence[Names] | Mapping[str, Names]
"""Predictors or a formula, or several of those."""

Picks: TypeAlias = str | int | Sequence[str | int]
"""Levels by label, or by position from 1."""

NestingLike: TypeAlias = Names | Mapping[str, Names]
Reducer: TypeAlias = bool | Names | Callable[..., object]
CovReduce: TypeAlias = Reducer | Mapping[str, Reducer]
CovKeep: TypeAlias = str | float | Sequence[str | float]


class _By(TypedDict, total=False):
    by: Names | None


class _Type(TypedDict, total=False):
    type: ScaleName | None


class _Df(TypedDict, total=False):
    df: float | None


class _Sigma(TypedDict, total=False):
    sigma: Numbers | None


class _Nesting(TypedDict, total=False):
    nesting: NestingLike | None


class _AdjustAndNull(TypedDict, total=False):
    adjust: Adjustment | None
    null: Numbers | None


class _Inference(TypedDict, total=False):
    infer: bool | Sequence[bool] | None
    level: float | None
    cross_adjust: CrossAdjustment | None
    scheffe_rank: int | None
    calc: Mapping[str, str] | None
    delta: float | None
    side: Side | None
    bias_adjust: bool | None


class _Relabelling(TypedDict, total=False):
    predict_type: ScaleName | None
    submodel: str
    by_vars: Names | None
    tran: TransformationLike | None
    tran2: TransformationLike | None
    tran_offset: float
    tran_mult: float
    inv_lbl: str
    estName: str
    methDesc: str
    avgd_over: Names | None
    initMesg: Names | None


class _Changes(_Relabelling, total=False):
    levels: Mapping[str, object]


class _Settings(_Inference, _Changes, _Type, _Df, _Nesting):
    pass


class _Reverse(TypedDict, total=False):
    reverse: bool


class _MaxDegree(TypedDict, total=False):
    max_degree: int


class _Family(TypedDict, total=False):
    ref: Picks
    exclude: Picks | None
    include: Picks | None
    wts: Numbers
    interaction: bool | ContrastMethod | Mapping[str, ContrastMethod]
    name: str
    ratios: bool
    parens: Names | None
    enhance_levels: bool | Names


class _Options(TypedDict, total=False):
    options: Mapping[str, object] | None


class _OptionsAndOffset(_Options, total=False):
    offset: Numbers | None


class _GridOptions(_Options, total=False):
    offset: float | None


class _Contrasts(_Settings, _Family, _MaxDegree, _OptionsAndOffset, total=False):
    scale: Numbers | None
    simple: Names | Sequence[Names] | None
    combine: bool


class _CovReduce(TypedDict, total=False):
    cov_reduce: CovReduce


class _Reference(TypedDict, total=False):
    at: Mapping[str, object] | None
    cov_keep: CovKeep | None
    mult_names: Names | None
    mult_levs: Mapping[str, object] | None
    regrid: bool | TransformationLike | None
    counterfactuals: None
    nuisance: Names
    non_nuisance: Names | None
    wt_nuis: Weighting
    rg_limit: int | None
    vcov_: ArrayLike | Callable[..., object] | None
    mode: str | None
    model: str | None
    lmer_df: str | None
    pbkrtest_limit: float | None
    lmerTest_limit: float | None
    disable_pbkrtest: bool | None
    disable_lmerTest: bool | None
    sigmaAdjust: bool


class _Building(_Reference, total=False):
    data: DataLike | None


class _Means(_Settings, _Sigma, _AdjustAndNull, _Building, _CovReduce, _Family, _Reverse):
    pass


class _Averaging(_OptionsAndOffset, total=False):
    contr: ContrastMethod | None
    weights: Weights | None


class SummaryKeywords(_Inference, _AdjustAndNull, _By, _Type, _Df, _Sigma):
    """The keywords of `summary` of a grid."""


class SettingKeywords(SummaryKeywords, _Changes, _Nesting):
    """The keywords of `update` of a grid."""


class ContrastKeywords(_Contrasts, _AdjustAndNull, _By, _Sigma, _Reverse):
    """The keywords of `contrast`, other than ``method``."""


class RefGridMore(_Inference, _Changes, _AdjustAndNull, _By):
    """What `ref_grid` passes on."""


class EmmeansMore(_Means, _MaxDegree):
    """What `emmeans` passes on."""


class LsmeansMore(EmmeansMore, _Averaging):
    """What `lsmeans` passes on."""


class EmmMore(LsmeansMore, _By):
    """What `emm` passes on."""


class EmtrendsMore(_Means, _Averaging, _By):
    """What `emtrends` passes on."""


class LstrendsMore(EmtrendsMore, _MaxDegree, total=False):
    """What `lstrends` passes on."""

    delta_var: float | None


class EffSizeMore(_Contrasts, _AdjustAndNull, _By, _Reverse):
    """What `eff_size` passes on."""


class PwpmMore(_Contrasts, _AdjustAndNull, _Sigma):
    """What `pwpm` passes on."""


class MvcontrastMore(_Contrasts, _Sigma, _Reverse):
    """What `mvcontrast` passes on."""


class JointTestsMore(_Building, _GridOptions, _Df, _Nesting, _Sigma, total=False):
    """What `joint_tests` passes on."""

    weights: Weights | None
    submodel: str
    tran: TransformationLike | None
    bias_adjust: bool | None


class EmmobjMore(_Inference, _Relabelling, _AdjustAndNull, _By, _Type, _Sigma, _Nesting):
    """What `emmobj` passes on."""


class QdrgMore(RefGridMore, _Reference, _CovReduce, _GridOptions, _Type, _Sigma, _Nesting):
    """What `qdrg` passes on."""
