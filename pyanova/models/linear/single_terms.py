"""``drop1`` and ``add1``: the effect of removing or adding each of some terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import choose, method
from pyanova.arrays import Array, Floats
from pyanova.core.f_tests import total
from pyanova.core.least_squares import LeastSquares, least_squares
from pyanova.design.encoding import Block, columns_of
from pyanova.design.formula import parse_formula
from pyanova.design.terms import Term, updated_formula
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import format_number
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import warn
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.fitting import fit_call
from pyanova.models.linear.likelihood import selection_criterion
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import linear_fit, single_response_fit
from pyanova.models.linear.sums_of_squares import adjusted_scores
from pyanova.syntax.deparse import deparse_lines
from pyanova.terms.scopes import blocks_of, droppable, terms_of_scope, terms_to_add

Scope: TypeAlias = Names | LinearModel
TermTest: TypeAlias = Literal["none", "Chisq", "F"]


@method(generics.drop1, LinearModel)
def _drop1(
    object: LinearFit,
    scope: Scope | None = None,
    scale: float = 0,
    *,
    test: TermTest = "none",
    k: float = 2,
) -> AnovaTable:
    fit = single_response_fit(object, "drop1")
    terms = droppable(fit.design.terms.terms) if scope is None else terms_of_scope(fit, scope)
    return deletions(fit, terms, scale, test, k)


def deletions(
    fit: LinearFit, terms: Sequence[Term], scale: float, test: str, k: float
) -> AnovaTable:
    """Return the table of `drop1` for some terms."""
    blocks = blocks_of(fit, terms)
    scores = [adjusted_scores(fit, block) for block in blocks]
    changes = np.array([(len(own), total(own)) for own in scores]).reshape(-1, 2)
    start = (fit.rss, fit.rank, fit.df_residual, len(fit.frame))
    return _table(fit, [block.label for block in blocks], changes, start, -1, scale, test, k)


@method(generics.add1, LinearModel)
def _add1(
    object: LinearFit, scope: Scope, scale: float = 0, test: TermTest = "none", *, k: float = 2
) -> AnovaTable:
    fit = single_response_fit(object, "add1")
    return additions(fit, terms_to_add(fit, scope), scale, test, k)


def additions(
    fit: LinearFit, terms: Sequence[Term], scale: float, test: str, k: float
) -> AnovaTable:
    """Return the table of `add1` for some terms. One fit with them all serves for each."""
    labels = [":".join(term) for term in terms]
    formula = updated_formula(fit.design.terms.formula, parse_formula(" + ".join(["~ .", *labels])))
    large = linear_fit(fit_call(fit.call.changed(formula=formula)), "add1")
    if len(large.frame) < len(fit.frame):
        warn(
            f"Only the {len(large.frame)} of {len(fit.frame)} rows complete in all terms are used."
        )
    solution = large.solution
    intercept = large.design.blocks[: large.design.terms.intercept]
    base = [*intercept, *blocks_of(large, fit.design.terms.terms)]

    def fit_of(blocks: Sequence[Block]) -> LeastSquares:
        columns = columns_of(blocks)
        rows = np.hstack([solution.rotated[:, columns], solution.effects])
        return least_squares(rows, len(columns))

    small, changes = fit_of(base), []
    for block in blocks_of(large, terms):
        gained = fit_of([*base, block]).effects[small.rank :]
        changes.append((len(gained), total(gained)))
    start = large.rss + total(small.residual_root), small.rank, fit.df_residual, len(large.frame)
    return _table(fit, labels, np.array(changes), start, 1, scale, test, k)


def _table(
    fit: LinearFit,
    labels: Sequence[str],
    changes: Floats,
    start: tuple[float, int, int, int],
    direction: int,
    scale: float,
    test: str,
    k: float,
) -> AnovaTable:
    """Tabulate `changes` of df and SS from the `start` RSS, rank, residual df and rows."""
    fit.check_residuals()
    start_rss, rank, residual_df, rows = start
    df, squares = np.vstack([[0, 0], changes]).T
    rss = np.where(residual_df == direction * df, 0, start_rss - direction * squares)
    criterion = selection_criterion(rss, rank + direction * df, rows, scale, k)
    df[0] = squares[0] = np.nan
    columns: dict[str, Array] = {"Df": df, "Sum of Sq": squares, "RSS": rss}
    columns["Cp" if scale > 0 else "AIC"] = criterion
    kind = choose("test", test, ["none", "Chisq", "F"])
    with np.errstate(all="ignore"):
        if kind == "F":
            error_ss = rss if direction > 0 else start_rss
            error_df = residual_df - df if direction > 0 else residual_df
            f = np.where(df > 0, squares / df / np.divide(error_ss, error_df), np.nan)
            columns |= {"F value": f, "Pr(>F)": f_tail(f, df, error_df)}
        elif kind == "Chisq":
            by_likelihood = rows * np.abs(np.log1p(-direction * squares / start_rss))
            deviance = squares / scale if scale > 0 else by_likelihood
            columns["Pr(>Chi)"] = chi_squared_tail(deviance, df)
    heading = [f"Single term {'additions' if direction > 0 else 'deletions'}", "\nModel:"]
    heading += deparse_lines(fit.design.terms.formula.node)
    if scale > 0:
        heading.append(f"\nscale:  {format_number(scale)} \n")
    return AnovaTable(columns, ["<none>", *labels], tuple(heading))
