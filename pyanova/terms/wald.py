"""``Anova`` of any fit: Wald tests of Types II and III, as R's package car gives them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from pyanova import generics
from pyanova.arguments import choose, default_method
from pyanova.arrays import Array, Floats
from pyanova.core.estimates import Estimates
from pyanova.core.f_tests import total
from pyanova.core.fit import Fit, as_fit, is_fit, replace_covariance, with_one_response
from pyanova.core.hypotheses import selector, standardized
from pyanova.design.encoding import Block, Design, columns_of
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import ArgumentError, ModelError, note, quoted, warn


def wald_statistic(estimates: Estimates, block: Block, ignoring: Sequence[Block]) -> float:
    """Return the Wald statistic of a term, supposing that the terms in `ignoring` are zero."""
    columns = columns_of([*ignoring, block])
    places = np.searchsorted(estimates.kept, columns[np.isin(columns, estimates.kept)])
    if not (df := int(np.isin(block.columns, estimates.kept).sum())):
        return math.nan
    rows, values = selector(places, len(estimates.kept)), estimates.coefficients[places, None]
    return total(standardized(estimates.covariance, rows, values)[-df:])


def type_name(given: object) -> str:
    """Return "II" or "III" for any of the ways to ask for them."""
    key = str(int(given)) if isinstance(given, float) and given.is_integer() else str(given)
    if key not in _TYPES:
        advice = " For Type I use anova()." if key in ("1", "I") else ""
        raise ArgumentError(f'type must be 2, "II", 3 or "III", not {given!r}.{advice}')
    return _TYPES[key]


def warn_of_coding(design: Design) -> None:
    """Warn if a Type III test of a term is made at the baseline of a factor that it crosses."""
    terms = {frozenset(block.term) for block in design.term_blocks}
    uncentred = {
        label: None
        for block in design.term_blocks
        for label, coding in block.codings.items()
        if frozenset(block.term) - {label} in terms
        and np.abs(coding.sum(axis=0)).max() > 1e-8 * np.abs(coding).max()
    }
    if uncentred:
        cure = ", ".join(f'"{label.strip("`")}": "contr.sum"' for label in uncentred)
        warn(
            f"The coding of {quoted(uncentred)} does not sum to zero. These are car's numbers, but "
            "each lower-order term is tested at the baseline level of the factors it interacts "
            "with, not averaged over their levels. For the usual Type III tests, fit the model "
            f"with contrasts={{{cure}}}."
        )


_TYPES = {"2": "II", "II": "II", "3": "III", "III": "III"}


def ignored_blocks(design: Design, block: Block, kind: str) -> list[Block]:
    """Return the terms that a test of `block` leaves out: for Type II, those that contain it."""
    others = (own for own in design.term_blocks if own is not block)
    return [own for own in others if set(block.term) <= set(own.term)] if kind == "II" else []


def term_rows(design: Design, estimates: Estimates, block: Block, kind: str) -> Floats:
    """Return a term's coefficients, less their regression on those of the terms that it ignores.

    Aliased coefficients are left out.
    """
    own, higher = (
        selector(np.flatnonzero(np.isin(estimates.kept, columns_of(blocks))), len(estimates.kept))
        for blocks in ([block], ignored_blocks(design, block, kind))
    )
    if not len(own) or not len(higher):
        return own
    upper = estimates.covariance.root(np.vstack([higher, own]))[: len(higher)]
    return np.asarray(own - np.linalg.solve(*np.split(upper, [len(higher)], 1)).T @ higher)


def wald_table(fit: Fit, estimates: Estimates, kind: str, *, by_f: bool) -> AnovaTable:
    """Return the Wald tests of a fit's terms, by chi-squared or by F.

    As in car, Type II leaves out a term that is wholly aliased.
    """
    blocks = list(fit.design.blocks)
    if kind == "II":
        blocks = [k for k in fit.design.term_blocks if np.isin(k.columns, estimates.kept).any()]
    wald = [wald_statistic(estimates, own, ignored_blocks(fit.design, own, kind)) for own in blocks]
    df = np.array([np.isin(own.columns, estimates.kept).sum() for own in blocks])
    names = [own.label for own in blocks]
    columns: dict[str, Array] = {"Df": df, "Chisq": np.array(wald)}
    columns["Pr(>Chisq)"] = chi_squared_tail(columns["Chisq"], df)
    if by_f:
        df, names = np.append(df, fit.error_df), [*names, "Residuals"]
        f = np.append(wald, np.nan) / df
        columns = {"Df": df, "F": f, "Pr(>F)": f_tail(f, df, fit.error_df)}
    title = f"Analysis of Deviance Table (Type {kind} tests)\n"
    return AnovaTable(columns, names, (title, f"Response: {fit.response_label}"))


@default_method(generics.Anova, is_fit)
def anova_of_any_fit(
    mod: object, type: int | str = "II", test_statistic: str = "Chisq", vcov_: object = None
) -> AnovaTable:
    """Return car's table of Wald tests."""
    fit, kind = with_one_response(as_fit(mod), "Anova"), type_name(type)
    by_f = choose("test_statistic", test_statistic, ["Chisq", "F"]) == "F"
    if by_f and math.isinf(fit.error_df):
        note("As in car, this fit gets chi-squared tests: it has no residual df. Try anova().")
        by_f = False
    if len(fit.estimates.kept) < len(fit.estimates.names):
        raise ModelError("There are aliased coefficients in the model. Use joint_tests().")
    if kind == "II" and not fit.design.term_blocks:
        warn("The model has only an intercept, so a Type III test is given.")
        kind = "III"
    if kind == "III":
        warn_of_coding(fit.design)
    return wald_table(fit, replace_covariance(mod, fit.estimates, vcov_), kind, by_f=by_f)
