"""``aov_car``, ``aov_4`` and ``aov_ez``: three ways to ask for one ANOVA of long data."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import cast, get_args

from pyanova import generics
from pyanova.afex.analysis import car_anova, fit_scores, fit_strata, term_tests
from pyanova.afex.formulas import (
    column_name,
    column_names,
    crossing,
    error_of,
    roles_of,
    with_error_term,
)
from pyanova.afex.preparation import prepare
from pyanova.afex.results import AfexAnalysis, AfexAov, AfexData, TableSettings, table_settings
from pyanova.afex.settings import AovReturn, SquaresType, option
from pyanova.afex.subjects import Aggregator, Subjects
from pyanova.afex.tables import rounded
from pyanova.annotations import DataLike, FormulaText, Names
from pyanova.arguments import (
    Function,
    as_list,
    choose,
    flag,
    parameter_names,
    public,
    reject_unknown,
)
from pyanova.design.data import Data
from pyanova.design.values import Factor
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, note, quoted, warn
from pyanova.models.linear.model import AovModel
from pyanova.models.strata.fit import StratifiedModel
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.terms.wald import type_name


@public
def aov_car(
    formula: FormulaText,
    data: DataLike,
    fun_aggregate: Callable[..., object] | None = None,
    type: SquaresType | None = None,
    factorize: bool | None = None,
    observed: Names | None = None,
    anova_table: Mapping[str, object] | None = None,
    include_aov: bool | None = None,
    return_: AovReturn | None = None,
    *,
    na_rm: bool = False,
    **more: object,
) -> AfexAov:
    """Analyse a factorial experiment from long data, by ``"y ~ between + Error(id / within)"``.

    Several rows for one subject and cell are averaged, or given to `fun_aggregate` along with any
    other keywords; `na_rm` first drops their missing values. A subject who lacks a cell is left
    out. Between-subject variables become factors unless `factorize` is False, which a covariate
    needs. `observed` names the factors that were measured and not manipulated, for generalized
    eta squared. `anova_table` holds arguments of `nice`, such as ``{"es": "pes"}``.

    None stands for the value in `afex_options`: at first Type 3, with Greenhouse and Geisser's
    correction. The declared result is the usual one; `return_` can ask for a part of it.

    >>> from pyanova import datasets
    >>> fit = aov_car("uptake ~ Type + Error(Plant / conc)", datasets.load("CO2"))
    >>> fit.anova_table["ges"].round(3).to_dict()
    {'Type': 0.639, 'conc': 0.682, 'Type:conc': 0.165}
    """
    roles, spelt = roles_of(formula), option("type", type)
    kind, between = type_name(spelt), deparse(roles.between)
    wanted: AovReturn = choose("return_", option("return_aov", return_), get_args(AovReturn))
    has_aov = flag("include_aov", option("include_aov", include_aov))
    settings = _settings(anova_table, observed)
    prepared = prepare(
        roles,
        Data(data),
        _aggregator(aov_car, fun_aggregate, more),
        factorize=flag("factorize", option("factorize", factorize)),
        na_rm=flag("na_rm", na_rm),
    )
    subjects = prepared.subjects
    if wanted == "data":
        return cast(AfexAov, AfexData.of(subjects).wide)
    fit = fit_scores(subjects, between)
    if wanted in ("lm", "aov"):
        return cast(AfexAov, fit if wanted == "lm" else _strata(subjects, between))
    table = car_anova(subjects, fit, kind)
    if wanted == "univariate" and subjects.within:
        return cast(AfexAov, generics.summary(table, multivariate=False))
    if wanted in ("Anova", "univariate"):
        return cast(AfexAov, table)
    strata = _strata(subjects, between) if has_aov else None
    analysis = AfexAnalysis(
        roles, prepared, fit, strata, table, term_tests(table), label_of(spelt), settings
    )
    tests = analysis.table(settings)
    return cast(AfexAov, rounded(tests)) if wanted == "nice" else AfexAov(analysis, tests)


def _settings(anova_table: object, observed: Names | None) -> TableSettings:
    if not isinstance(anova_table, Mapping | None) and as_list(anova_table):
        raise ArgumentError('anova_table must be a dict, such as {"es": "pes"}.')
    given = anova_table.items() if isinstance(anova_table, Mapping) else ()
    named = {str(name).replace(".", "_"): value for name, value in given}
    known = [name for name in TableSettings._fields if name != "observed"]
    reject_unknown("anova_table=dict", named, known)
    return table_settings({**named, "observed": observed})


def _aggregator(
    caller: Function, function: Callable[..., object] | None, more: Mapping[str, object]
) -> Aggregator | None:
    """Return the function, bound to the keywords that its `caller` does not know."""
    if function is None:
        reject_unknown(caller.__name__, more, parameter_names(caller))
        return None
    if not callable(function):
        raise ArgumentError(
            f"fun_aggregate must be a function such as numpy.mean, not {function!r}."
        )
    if not more:
        return function
    try:
        inspect.signature(function).bind_partial(None, **more)
    except (TypeError, ValueError):
        raise ArgumentError(
            f"Neither {caller.__name__}() nor fun_aggregate takes all of {quoted(more)}."
        ) from None
    return functools.partial(function, **more)


def _strata(subjects: Subjects, between: str) -> AovModel | StratifiedModel:
    written = {"formula": "tmp_formula", "data": "dat.ret", "contrasts": "contrasts"}
    contrasts = dict.fromkeys(subjects.within, "contr.sum")
    return fit_strata(subjects.long(), subjects, between, written, contrasts)


@public
def aov_4(
    formula: FormulaText,
    data: DataLike,
    observed: Names | None = None,
    fun_aggregate: Callable[..., object] | None = None,
    type: SquaresType | None = None,
    factorize: bool | None = None,
    return_: AovReturn | None = None,
    anova_table: Mapping[str, object] | None = None,
    include_aov: bool | None = None,
    *,
    na_rm: bool = False,
    print_formula: bool = False,
    **more: object,
) -> AfexAov:
    """Do as `aov_car`, with a formula in the manner of lme4: ``"y ~ between + (within | id)"``.

    >>> from pyanova import datasets
    >>> fit = aov_4("uptake ~ Type + (conc | Plant)", datasets.load("CO2"))
    >>> fit.anova_table["F"].round(2).to_dict()
    {'Type': 22.49, 'conc': 101.32, 'Type:conc': 9.32}
    """
    return aov_car(
        _announced(with_error_term(formula), print_formula),
        data,
        _aggregator(aov_4, fun_aggregate, more),
        type,
        factorize,
        observed,
        anova_table,
        include_aov,
        return_,
        na_rm=na_rm,
    )


@public
def aov_ez(
    id: str,
    dv: str,
    data: DataLike,
    between: Names | None = None,
    within: Names | None = None,
    covariate: Names | None = None,
    observed: Names | None = None,
    fun_aggregate: Callable[..., object] | None = None,
    transformation: str | None = None,
    type: SquaresType | None = None,
    factorize: bool | None = None,
    return_: AovReturn | None = None,
    anova_table: Mapping[str, object] | None = None,
    include_aov: bool | None = None,
    *,
    na_rm: bool = False,
    print_formula: bool = False,
    **more: object,
) -> AfexAov:
    """Do as `aov_car`, given the names of columns: the subjects' `id`, and the response `dv`.

    The `between` factors are crossed, and each `covariate` is added to them; give a numeric one
    with ``factorize=False``. `transformation` names a function of the response, such as "log".

    >>> from pyanova import datasets
    >>> aov_ez("Plant", "uptake", datasets.load("CO2"), between="Type", within="conc")
    Anova Table (Type 3 tests)
    <BLANKLINE>
    Response: uptake
         Effect          df    MSE          F  ges p.value
    1      Type       1, 10 149.67  22.49 *** .639   <.001
    2      conc 1.89, 18.89  21.26 101.32 *** .682   <.001
    3 Type:conc 1.89, 18.89  21.26    9.32 ** .165    .002
    ---
    Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘+’ 0.1 ‘ ’ 1
    <BLANKLINE>
    Sphericity correction method: GG
    """
    if not isinstance(id, str):
        raise ArgumentError("aov_ez() takes the names id and dv first, and then the data.")
    factors, occasions = column_names("between", between), column_names("within", within)
    covariates = column_names("covariate", covariate)
    if not factors and not occasions:
        raise ArgumentError("aov_ez() needs at least one factor, in between or within.")
    if both := [name for name in occasions if name in (*factors, *covariates, id)]:
        raise ArgumentError(f"{quoted(both)} is given in two roles. A column can have only one.")
    numeric = [name for name in covariates if not isinstance(Data(data)[name], Factor)]
    if numeric and flag("factorize", option("factorize", factorize)):
        warn(f"As in R, the covariate {quoted(numeric)} becomes a factor, unless factorize=False.")
    left = quote_name(column_name("dv", dv))
    if transformation is not None:
        left = f"{quote_name(column_name('transformation', transformation))}({left})"
    right = "+".join([crossing(factors) or "1", *map(quote_name, covariates)])
    formula = f"{left} ~ {right} + {error_of(column_name('id', id), occasions)}"
    return aov_car(
        _announced(formula, print_formula),
        data,
        _aggregator(aov_ez, fun_aggregate, more),
        type,
        factorize,
        observed,
        anova_table,
        include_aov,
        return_,
        na_rm=na_rm,
    )


def _announced(formula: str, print_formula: bool) -> str:
    if flag("print_formula", print_formula):
        note(f"Formula send to aov_car: {formula}")
    return formula
