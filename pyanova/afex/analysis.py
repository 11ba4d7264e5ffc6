"""The fits and tests of an ANOVA on subjects' scores, which afex and ez show in their own ways."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.afex.formulas import crossing, error_of
from pyanova.afex.subjects import Subjects, frame_of
from pyanova.annotations import Contrasts
from pyanova.design.encoding import INTERCEPT
from pyanova.design.values import text
from pyanova.display.anova_table import AnovaTable
from pyanova.errors import ArgumentError, ModelError, quoted, suggest
from pyanova.holding import inner
from pyanova.models.linear.fitting import aov, lm
from pyanova.models.linear.model import AovModel, LinearModel
from pyanova.models.multivariate.repeated_measures import MultivariateAnova, univariate_tests
from pyanova.models.strata.fit import StratifiedModel
from pyanova.syntax.deparse import quote_name
from pyanova.syntax.nodes import variable_names
from pyanova.syntax.parser import parse_expression


def fit_scores(subjects: Subjects, between: str) -> LinearModel:
    """Fit the terms `between` to the score in each cell."""
    cells = ", ".join(map(quote_name, subjects.cell_names))
    left = f"cbind({cells})" if subjects.within else cells
    fit = lm(f"{left} ~ {between}", subjects.wide())
    own = inner(fit)
    if aliased := [own.design.column_names[i] for i in own.solution.aliased]:
        raise ModelError(
            f"{quoted(aliased)} cannot be estimated. Either the between-subject design has empty "
            "cells, or a covariate was made a factor, which afex does unless factorize=False."
        )
    if not own.df_residual:
        raise ModelError(
            "There are too few subjects to leave any residual df. If a covariate was made a "
            "factor, give afex factorize=False."
        )
    return fit


def occasions(subjects: Subjects) -> pd.DataFrame:
    """Return ``idata``: the within-subject factors of each cell, their levels in sorted order."""
    factors = {name: text(own.labels()) for name, own in subjects.within.items()}
    return frame_of({name: replace(own, kind="factor") for name, own in factors.items()})


def car_anova(subjects: Subjects, fit: LinearModel, kind: str) -> AnovaTable:
    """Return car's tests of type "II" or "III"."""
    if not subjects.within:
        return generics.Anova(fit, type=2 if kind == "II" else 3)
    # Without between-subject terms the types agree, and car would say so.
    is_second = kind == "II" and inner(fit).design.term_blocks
    design = f"~ {crossing(subjects.within)}"
    return generics.Anova(
        fit, type=2 if is_second else 3, idata=occasions(subjects), idesign=design
    )


def term_tests(tests: AnovaTable) -> pd.DataFrame:
    """Return a row for each term of `car_anova`, with the columns of `univariate_tests`."""
    if isinstance(tests, MultivariateAnova):
        return univariate_tests(inner(tests))
    return stratum_tests(tests.to_frame(), "")


def stratum_tests(table: pd.DataFrame, stratum: str) -> pd.DataFrame:
    """Return the terms of a table that ends in their error, each beside that error."""
    terms, error = table.iloc[:-1].rename(columns={"Df": "num Df"}), table.iloc[-1]
    beside = {"Error SS": error.get("Sum Sq", np.nan), "den Df": error["Df"], "Stratum": stratum}
    return terms.assign(**beside, **dict.fromkeys(("GG eps", "HF eps"), np.nan))


def uncorrectable(tests: pd.DataFrame, of_car: AnovaTable) -> list[str]:
    """Return the terms that need a correction for sphericity, but have a singular error."""
    if not isinstance(of_car, MultivariateAnova):
        return []
    is_wide = tests["den Df"] > inner(of_car).fit.df_residual
    return list(tests.index[is_wide & tests["GG eps"].isna()])


def generalized_eta_squared(tests: pd.DataFrame, observed: Sequence[str]) -> pd.Series[float]:
    """Return each term's share of all errors, all `observed` effects and itself."""
    members = [
        set() if label == INTERCEPT else set(variable_names(parse_expression(label)))
        for label in tests.index
    ]
    is_observed = np.zeros(len(tests), dtype=bool)
    for name in observed:
        has_it = [name in own or set(name.split(":")) <= own for own in members]
        if not any(has_it):
            known = sorted(set().union(*members))
            raise ArgumentError(f"observed: {name!r} is in no term. {suggest(name, known)}")
        is_observed |= has_it
    squares, errors = tests["Sum Sq"], tests.drop_duplicates("Stratum")["Error SS"].sum()
    shared = float(errors + squares[is_observed].sum())
    return squares / (shared + squares.mask(is_observed, 0))


def fit_strata(
    long: pd.DataFrame,
    subjects: Subjects,
    between: str,
    written: dict[str, str],
    contrasts: Contrasts | None = None,
) -> AovModel | StratifiedModel:
    """Return the same design as a fit of ``aov``, whose call prints as R has it `written`."""
    right, within = between, list(subjects.within)
    if within:
        right = crossing(within) if between == "1" else f"({between}) * {crossing(within)}"
        right += f" + {error_of(subjects.id, within)}"
    fit = inner(aov(f"{quote_name(subjects.response)} ~ {right}", long, contrasts=contrasts))
    call = replace(fit.call, written={k: parse_expression(code) for k, code in written.items()})
    return cast("AovModel | StratifiedModel", replace(fit, call=call).result())
