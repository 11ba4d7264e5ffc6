"""``mixed``: a mixed model with a test of each fixed term."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal, TypedDict, Unpack, cast, get_args

import pandas as pd

from pyanova import generics, lme4
from pyanova.afex import settings
from pyanova.afex.likelihood_ratios import ratio_tests
from pyanova.afex.mixed_data import complete_rows, with_numeric_effects, with_sum_coding
from pyanova.afex.mixed_results import AfexMixed
from pyanova.afex.settings import MixedMethod, SquaresType, option
from pyanova.afex.tables import AfexTable
from pyanova.annotations import Contrasts, DataLike, FormulaText, NaAction, Names, RowValues
from pyanova.arguments import as_list, choose, flag, public, reject_unknown
from pyanova.arrays import Array
from pyanova.core.calls import name_in_caller
from pyanova.design.formula import Formula, parse_formula
from pyanova.display.labels import label_of
from pyanova.display.results import arrays_of, row_names_of
from pyanova.errors import ArgumentError, UnsupportedError, note, warn
from pyanova.holding import inner
from pyanova.models.generalized.fitting import FamilyLike
from pyanova.models.glmer.fitting import glmer
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.control import LmerControl
from pyanova.models.mixed.degrees import DfMethod
from pyanova.models.mixed.fit import LmerFit
from pyanova.models.mixed.fitting import lmer
from pyanova.models.mixed.model import LmerTestModel, MixedModel
from pyanova.syntax.nodes import Symbol
from pyanova.terms.wald import type_name


class FitKeywords(TypedDict, total=False):
    """What is passed on to `lmer`, or with a family to `glmer`."""

    family: FamilyLike
    REML: bool
    control: LmerControl
    start: object
    verbose: int
    nAGQ: int
    subset: RowValues
    weights: RowValues
    na_action: NaAction
    offset: RowValues
    contrasts: Contrasts | None


@public
def mixed(
    formula: FormulaText,
    data: DataLike,
    type: SquaresType | Literal[1, "1", "I"] | None = None,
    method: MixedMethod | None = None,
    per_parameter: Names | None = None,
    args_test: Mapping[str, object] | None = None,
    test_intercept: bool = False,
    check_contrasts: bool | None = None,
    expand_re: bool = False,
    all_fit: bool = False,
    set_data_arg: bool | None = None,
    progress: bool = False,
    cl: None = None,
    return_: Literal["mixed", "merMod", "data"] = "mixed",
    sig_symbols: Names | None = None,
    **more: Unpack[FitKeywords],
) -> AfexMixed:
    """Fit a mixed model, with factors coded to sum to zero, and test each fixed term.

    `method` is "S" for Satterthwaite's df, "KR" for Kenward and Roger's, or "LRT" for likelihood
    ratios, which a ``family`` needs. With those, `per_parameter` has patterns of the terms whose
    coefficients are tested one by one. `expand_re` makes ``(A || id)`` drop all the correlations
    among the effects of a factor. Other keywords go to `lmer` or `glmer`.

    None stands for the value in `afex_options`: at first Type 3 and "S". The declared result is
    the usual one; `return_` can ask for the fit or the data alone.

    >>> from pyanova import datasets
    >>> fit = mixed("yield ~ N * P + (1 | block)", datasets.load("npk").iloc[1:], method="KR")
    >>> fit.anova_table["den Df"].round(2).to_dict()
    {'N': 14.16, 'P': 14.16, 'N:P': 14.16}
    """
    reject_unknown("mixed", more, FitKeywords.__annotations__)
    given, spelt = parse_formula(formula), label_of(option("type", type))
    wanted = choose("return_", return_, ["mixed", "merMod", "data"])
    by = _method(option("method_mixed", method), more, is_tested=wanted == "mixed")
    kind = "I" if spelt in ("1", "I") and by != "LRT" else type_name(spelt)
    _check_idle(args_test, cl, all_fit=all_fit, progress=progress)
    marks, intercept = settings.symbols(sig_symbols), flag("test_intercept", test_intercept)
    rows, arguments = complete_rows(given, data, more)
    if flag("check_contrasts", option("check_contrasts", check_contrasts)):
        rows = with_sum_coding(given, rows)
    fitted = given
    if flag("expand_re", expand_re):
        fitted, rows = with_numeric_effects(given, rows)
    if wanted == "data":
        return cast(AfexMixed, rows)
    data_name = name_in_caller(data) or "data"
    shows_name = flag("set_data_arg", option("set_data_arg", set_data_arg))
    full = _fit(fitted, rows, by, arguments, data_name if shows_name else "data")
    if wanted == "merMod":
        return cast(AfexMixed, full)

    if intercept and (kind != "III" or by == "S"):
        warn('As in R, test_intercept is ignored: it needs Type 3, by "KR" or "LRT".')
        intercept = False
    heading = [
        f"Mixed Model Anova Table (Type {spelt} tests, {by}-method)\n",
        f"Model: {given}",
        f"Data: {data_name}",
    ]
    restricted = None
    if by == "LRT":
        patterns = list(map(str, as_list(per_parameter)))
        columns, restricted, sizes = ratio_tests(inner(full), kind, patterns, intercept=intercept)
        labels, models = list(restricted), "model(s)" if kind == "II" else "model"
        heading.append(f"Df full {models}: {', '.join(map(str, sizes))}")
    else:
        if per_parameter is not None:
            warn('As in R, per_parameter is ignored: it needs method="LRT".')
        columns, labels = _f_tests(full, by, kind, intercept=intercept)
    round_ps = settings.rounding(option("round_ps"))
    table = AfexTable(columns, labels, tuple(heading), sig_symbols=marks, round_ps=round_ps)
    return AfexMixed(table, cast(LmerTestModel, full), restricted)


def _method(given: object, more: Mapping[str, object], *, is_tested: bool) -> MixedMethod:
    method: MixedMethod = choose("method", given, get_args(MixedMethod))
    if method == "PB":
        raise UnsupportedError('method="PB" is not supported. Use "KR", or with a family "LRT".')
    if method == "nested-KR":
        raise UnsupportedError('method="nested-KR" is not supported. Use "KR".')
    if is_tested and "family" in more and method != "LRT":
        raise ArgumentError('With a family, the terms can be tested only by method="LRT".')
    return method


def _check_idle(args_test: object, cl: object, *, all_fit: bool, progress: bool) -> None:
    if as_list(args_test):
        raise UnsupportedError('args_test is for method="PB", which is not supported.')
    if cl is not None:
        raise UnsupportedError("cl is not supported: the models are fitted one after another.")
    if flag("all_fit", all_fit):
        note("mixed() ignores 'all_fit': its one optimiser tries several starts of its own.")
    if flag("progress", progress):
        note("mixed() ignores 'progress': it shows none.")


def _fit(
    formula: Formula, rows: pd.DataFrame, method: str, more: dict[str, object], data_name: str
) -> MixedModel[MixedFit]:
    fitter: Callable[..., MixedModel[MixedFit]] = glmer if "family" in more else lmer
    if fitter is lmer and method == "LRT":
        if more.get("REML", True):
            note("REML argument to lmer() set to FALSE for method = 'LRT'.")
        more = {**more, "REML": False}
    if fitter is lmer and option("lmer_function") == "lme4":
        fitter = lme4.lmer
    fit = fitter(str(formula), rows, **more)
    call = replace(fit.call, written={**fit.call.written, "data": Symbol(data_name)})
    return replace(fit, _inner=replace(cast(LmerFit, inner(fit)), call=call))


def _f_tests(
    fit: MixedModel[MixedFit], method: str, kind: str, *, intercept: bool
) -> tuple[dict[str, Array], list[str]]:
    if not isinstance(fit, LmerTestModel):
        raise ArgumentError(f'method="{method}" needs afex_options(lmer_function="lmerTest").')
    if intercept:
        table, names = generics.Anova(fit, type=3, test_statistic="F"), ("Df", "Df.res", "F")
    else:
        ddf: DfMethod = "Satterthwaite" if method == "S" else "Kenward-Roger"
        table = generics.anova(fit, type=cast(SquaresType, kind), ddf=ddf)
        names = ("NumDF", "DenDF", "F value")
    columns = (arrays_of(table)[name] for name in (*names, "Pr(>F)"))
    headers = ("num Df", "den Df", "F", "Pr(>F)")
    return dict(zip(headers, columns, strict=True)), list(row_names_of(table))


@public
def lmer_alt(
    formula: FormulaText, data: DataLike, check_contrasts: bool = False, **more: Unpack[FitKeywords]
) -> LmerTestModel:
    """Fit as `lmer` does, but let ``(A || id)`` drop the correlations among a factor's effects too.

    The declared result is the usual one: with a ``family`` it is that of `glmer`.

    >>> from pyanova import VarCorr, datasets
    >>> plants = datasets.load("CO2").eval("high = conc > 300")
    >>> fit = lmer_alt("uptake ~ high + (high || Plant)", plants)
    >>> VarCorr(fit)["var1"].dropna().tolist()
    ['(Intercept)', 're1.highTRUE']
    """
    reject_unknown("lmer_alt", more, FitKeywords.__annotations__)
    fit = mixed(
        formula,
        data,
        method="S",
        check_contrasts=check_contrasts,
        expand_re=True,
        return_="merMod",
        **more,
    )
    return cast(LmerTestModel, fit)
