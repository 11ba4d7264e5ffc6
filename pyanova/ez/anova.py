"""``ezANOVA``: the tests of `pyanova.afex`, under ez's rules for the data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.afex import analysis
from pyanova.afex.formulas import column_name, column_names, crossing
from pyanova.afex.subjects import Subjects, vectors
from pyanova.annotations import DataLike, Names
from pyanova.arguments import flag, public
from pyanova.design.data import Data
from pyanova.design.values import Factor
from pyanova.errors import ArgumentError, DataError, ModelError, UnsupportedError, quoted, warn
from pyanova.ez.preparation import ez_subjects
from pyanova.ez.results import EzAnova, levene_table, tables_of
from pyanova.models.linear.model import AovModel
from pyanova.models.strata.fit import StratifiedModel


@public
def ezANOVA(
    data: DataLike,
    dv: str,
    wid: str,
    within: Names | None = None,
    within_full: Names | None = None,
    within_covariates: None = None,
    between: Names | None = None,
    between_covariates: Names | None = None,
    observed: Names | None = None,
    diff: None = None,
    reverse_diff: Literal[False] = False,
    type: Literal[1, 2, 3] = 2,
    white_adjust: bool = False,
    detailed: bool = False,
    return_aov: bool = False,
) -> EzAnova:
    """Analyse the response `dv` of the subjects `wid`, and test the assumptions that apply.

    Columns are given by name. As in R, a numeric one is a straight line and not a factor. Several
    rows for a subject and cell are averaged, first within the cells of `within_full`. The effects
    of `between_covariates` are subtracted beforehand. `observed` names the factors that were
    measured and not manipulated, for generalized eta squared. `detailed` adds sums of squares.

    >>> from pyanova import datasets
    >>> plants = datasets.load("CO2").astype({"conc": "category"})
    >>> result = ezANOVA(plants, "uptake", "Plant", within="conc", between="Type")
    >>> result.ANOVA["ges"].round(3).tolist()
    [0.639, 0.682, 0.165]
    >>> result["Sphericity Corrections"]["GGe"].round(3).tolist()
    [0.315, 0.315]
    """
    if within_covariates is not None:
        raise UnsupportedError("within_covariates is not supported. Use afex.mixed() for those.")
    if diff is not None or flag("reverse_diff", reverse_diff):
        raise UnsupportedError(
            "diff and reverse_diff are not supported. Subtract the scores first."
        )
    if type not in (1, 2, 3):
        raise ArgumentError(f"type must be 1, 2 or 3, not {type!r}.")
    response, id = column_name("dv", dv), column_name("wid", wid)
    inside, across = column_names("within", within), column_names("between", between)
    if not inside and not across:
        raise ArgumentError("ezANOVA() needs at least one factor, in within or between.")
    finer = [name for name in column_names("within_full", within_full) if name not in inside]
    covariates = column_names("between_covariates", between_covariates)
    columns = vectors(Data(data), [response, id, *across, *inside, *finer, *covariates])
    subjects = ez_subjects(columns, response, id, across, inside, finer, covariates)
    slopes = [name for name in inside if not isinstance(columns[name], Factor)]

    is_robust, is_sequential = flag("white_adjust", white_adjust), type == 1 or bool(slopes)
    if is_robust and (inside or is_sequential):
        warn("As in R, white_adjust only hides ges: it needs type 2 or 3, and no within factor.")
        is_robust = False
    _check_balance(subjects, type, slopes)
    has_aov = flag("return_aov", return_aov)
    strata = _strata(subjects, slopes) if has_aov or is_sequential else None
    if strata is not None and is_sequential:
        tests = _sequential_tests(strata)
    else:
        tests = _partial_tests(subjects, "II" if type == 2 else "III", is_robust=is_robust)
    measured = column_names("observed", observed)
    ges = analysis.generalized_eta_squared(tests, measured)
    tests = tests if white_adjust else tests.assign(ges=ges)
    parts = tables_of(tests, detailed=flag("detailed", detailed))
    if not inside and not is_sequential and _has_only_factors(subjects):
        parts |= levene_table(subjects)
    return EzAnova({**parts, "aov": strata} if has_aov else parts)


def _has_only_factors(subjects: Subjects) -> bool:
    return all(isinstance(own, Factor) for own in subjects.between.values())


def _check_balance(subjects: Subjects, type: int, slopes: Sequence[str]) -> None:
    if not subjects.between or not _has_only_factors(subjects):
        return
    if subjects.groups.value_counts().nunique() == 1:
        return
    if slopes:
        raise DataError(
            f"The groups differ in size, so {quoted(slopes)} cannot be numeric. Make it a factor, "
            "or use afex.mixed()."
        )
    if len(subjects.between) + len(subjects.within) > 1:
        warn(f"The groups differ in size, so the tests depend on type, which is {type}.")


def _strata(subjects: Subjects, slopes: Sequence[str]) -> AovModel | StratifiedModel:
    long = subjects.long().astype(dict.fromkeys(slopes, float))
    written = {"formula": "formula(aov_formula)", "data": "data"}
    return analysis.fit_strata(long, subjects, crossing(subjects.between) or "1", written)


def _sequential_tests(fit: AovModel | StratifiedModel) -> pd.DataFrame:
    if isinstance(fit, AovModel):
        tables = {"": generics.anova(fit).to_frame()}
    else:
        summary = generics.summary(fit)
        tables = {name: summary[name].to_frame() for name in summary}
    if any("Residuals" not in own.index or not own["Df"].iloc[-1] for own in tables.values()):
        raise ModelError("There are too few subjects to leave any residual df.")
    tested = {name: own for name, own in tables.items() if len(own) > 1}
    if len(tested) < len(tables):
        warn(
            "As in R, ges leaves out the variation between subjects here, and so is too large. "
            "With factors and type=2 it does not."
        )
    return pd.concat([analysis.stratum_tests(own, name) for name, own in tested.items()])


def _partial_tests(subjects: Subjects, kind: str, *, is_robust: bool) -> pd.DataFrame:
    factors = {k: own for k, own in subjects.between.items() if isinstance(own, Factor)}
    coded = {name: replace(own, coding="contr.sum") for name, own in factors.items()}
    subjects = replace(subjects, between={**subjects.between, **coded})
    fit = analysis.fit_scores(subjects, crossing(subjects.between) or "1")
    if is_robust:
        robust = generics.Anova(fit, type=2 if kind == "II" else 3, white_adjust=True).to_frame()
        table = robust.rename(columns={"F": "F value"}).assign(**{"Sum Sq": np.nan})
        return analysis.stratum_tests(table, "")
    of_car = analysis.car_anova(subjects, fit, kind)
    tests = analysis.term_tests(of_car)
    if lacking := analysis.uncorrectable(tests, of_car):
        warn(
            f"{quoted(lacking)} has no test of sphericity and no correction: its error is "
            "singular, as with more occasions than subjects."
        )
    return tests
