"""The tests of a model's terms, taken from the engine's tables and named as rstatix names them."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from pyanova.design.encoding import INTERCEPT
from pyanova.display.anova_table import AnovaTable
from pyanova.errors import ModelError, warn
from pyanova.generics import Anova, anova, summary
from pyanova.holding import inner
from pyanova.models.linear.fitting import aov, lm
from pyanova.models.linear.model import LinearModel
from pyanova.models.multivariate.repeated_measures import MultivariateAnova, univariate_strata
from pyanova.models.strata.summary import StrataSummary
from pyanova.rstatix.designs import Factorial
from pyanova.syntax.deparse import quote_name
from pyanova.syntax.nodes import variable_names
from pyanova.syntax.parser import parse_expression

_COLUMNS = {
    "Sum Sq": "SSn",
    "Error SS": "SSd",
    "Df": "DFn",
    "num Df": "DFn",
    "den Df": "DFd",
    "F value": "F",
    "Pr(>F)": "p",
}
_DF_FIRST = ["DFn", "DFd", "SSn", "SSd", "F", "p"]
_SQUARES_FIRST = ["SSn", "SSd", "DFn", "DFd", "F", "p"]


class TermTests(NamedTuple):
    """A `table` with a row for each term, and the sum of the `errors` of all its strata.

    `mauchly` and `epsilons` are car's tables, for the terms that need sphericity.
    """

    table: pd.DataFrame
    errors: float
    mauchly: pd.DataFrame | None = None
    epsilons: pd.DataFrame | None = None


def _by_order(table: pd.DataFrame) -> pd.DataFrame:
    """Put main effects first, then interactions of two, and so on, whatever their strata."""
    return table.iloc[np.argsort([len(variables_in(term)) for term in table.index], kind="stable")]


def variables_in(term: str) -> list[str]:
    """Return the names of the columns in a term."""
    return [] if term == INTERCEPT else variable_names(parse_expression(term))


def _against_residuals(tests: AnovaTable, order: list[str]) -> TermTests:
    """Move the last row of a table, its error, into columns."""
    table = tests.to_frame().rename(columns=_COLUMNS)
    terms, error = table.iloc[:-1], table.iloc[-1]
    if table.index[-1] != "Residuals" or not error["DFn"]:
        raise ModelError("The model leaves no residual degrees of freedom, so there are no tests.")
    terms = terms.assign(DFd=error["DFn"])
    if "SSn" not in table:  # Wald tests with a robust covariance
        return TermTests(terms[["DFn", "DFd", "F", "p"]], 0)
    return TermTests(terms.assign(SSd=error["SSn"])[order], error["SSn"])


def of_fit(
    fit: LinearModel, kind: str, error: LinearModel | None, white_adjust: bool | str
) -> TermTests:
    """Return the tests of a model with one error."""
    if kind == "I":
        return _against_residuals(anova(fit), _DF_FIRST)
    tests = Anova(fit, error, kind, white_adjust)  # type: ignore[call-overload]
    return _against_residuals(tests, _SQUARES_FIRST)


def of_strata(design: Factorial) -> TermTests:
    """Return the Type I tests of repeated measures, each in its stratum of ``aov``."""
    roles = design.roles
    within = " * ".join(map(quote_name, roles.within))
    error = f"Error({quote_name(str(roles.wid))} / ({within}))"
    fit = aov(
        design.formula(f"{roles.model(*roles.between, *roles.within)} + {error}"), design.columns
    )
    strata = cast(StrataSummary, summary(fit))
    tests = [_against_residuals(strata[k], _DF_FIRST) for k in strata if len(strata[k]) > 1]
    table = _by_order(pd.concat([own.table for own in tests]))
    return TermTests(table, sum(own.errors for own in tests))


def of_repeated_measures(design: Factorial, kind: str) -> TermTests:
    """Return the Type II or III tests of repeated measures, with what bears on sphericity."""
    roles, (data, occasions) = design.roles, design.wide()
    if roles.covariates and kind == "III":
        warn("As in R, within-subject terms are tested where the covariates are 0. Centre them.")
    fit = lm(design.formula(roles.model(*roles.between)), data)
    if not fit.df_residual:
        raise ModelError("There is only one complete subject in each cell, so there are no tests.")
    crossed = "~ " + " * ".join(map(quote_name, roles.within))
    # With an intercept alone the types agree, and car has only the third.
    kind = kind if roles.between or roles.covariates else "III"
    multivariate = Anova(fit, type=kind, idata=occasions, idesign=crossed)  # type: ignore[call-overload]
    tests = summary(cast(MultivariateAnova, multivariate), multivariate=False)
    assert tests.univariate_tests is not None
    strata = univariate_strata(inner(multivariate)).values()
    return TermTests(
        _by_order(tests.univariate_tests.to_frame().rename(columns=_COLUMNS)[_DF_FIRST]),
        sum(stratum["Sum Sq"]["Residuals"] for stratum in strata),
        None if tests.sphericity_tests is None else tests.sphericity_tests.to_frame(),
        tests.pval_adjustments,
    )
