"""nlme's ``anova``: Wald F tests within a fit, and likelihood ratio tests between fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import as_list, flag
from pyanova.arrays import Array, Floats
from pyanova.core.estimates import Estimates
from pyanova.core.fit import Fit, is_fit
from pyanova.core.hypotheses import independent_rows, selector
from pyanova.core.likelihood import AIC, BIC, LogLikelihood, model_names
from pyanova.design.codings import position_of
from pyanova.design.encoding import columns_of
from pyanova.display.layout import frame_lines, matrix_lines, series_lines
from pyanova.display.numbers import format_number, format_numbers, r_round, zap_small
from pyanova.display.results import Table
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import ArgumentError, ModelError, quoted, warn
from pyanova.holding import shown
from pyanova.inputs import has_labels, to_numbers
from pyanova.models.nlme.fit import NlmeFit
from pyanova.settings import OPTIONS
from pyanova.terms.comparing import comparable
from pyanova.terms.linear_hypothesis import wald_of
from pyanova.terms.wald import wald_statistic


@dataclass(frozen=True, eq=False, repr=False)
class GlsAnova(Table):
    """Wald tests within a fit of `gls` or `lme`, or likelihood ratio tests between such fits."""

    _heading: tuple[str, ...] = ()

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return self._heading, ()

    def _lines(self) -> list[str]:
        body = []
        for name, column in self._columns.items():
            values = column.tolist()
            if name == "p-value":
                rounded = [r_round(p, 4) for p in values]
                missing = "" if "Test" in self._columns else "NaN"
                cells = [
                    "<.0001" if p == 0 else k
                    for p, k in zip(rounded, format_numbers(rounded, na=missing), strict=True)
                ]
            elif name == "Test":
                cells = values
            else:
                cells = format_numbers(zap_small(values, OPTIONS["digits"]), na="")
            body.append(cells)
        return [*self._heading, *matrix_lines(self._row_names or (), list(self._columns), body)]


def wald_tests(
    fit: NlmeFit,
    estimates: Estimates,
    term_df: Array,
    kind: str,
    terms: object,
    combinations: object,
) -> GlsAnova:
    """Test each term, or else some `terms` together, or some linear `combinations`."""
    blocks, names = fit.design.blocks, fit.design.column_names
    labels = [block.label for block in blocks]
    if terms is None and combinations is None:
        later = [() if kind == "marginal" else blocks[i + 1 :] for i in range(len(blocks))]
        wald = [wald_statistic(estimates, *own) for own in zip(blocks, later, strict=True)]
        sizes = np.array([len(block.columns) for block in blocks])
        return GlsAnova(_f_tests(np.array(wald), sizes, term_df), labels)
    if terms is not None and combinations is not None:
        raise ArgumentError("Give either Terms or L.")
    if terms is not None:
        chosen = sorted({position_of(term, labels, "Terms") for term in as_list(terms)})
        rows, df = selector(columns_of([blocks[i] for i in chosen]), len(names)), term_df[chosen]
        heading = [f"F-test for: {', '.join(labels[i] for i in chosen)} "]
    else:
        table = _combinations(combinations, names)
        rows, used = table.to_numpy(), table.to_numpy().any(axis=0)
        df, heading = fit.column_df[used], _combination_lines(table.iloc[:, np.flatnonzero(used)])
    if len(set(df.tolist())) != 1:
        raise ModelError("What is tested together must have the same denominator df.")
    statistic = np.array([wald_of(estimates, rows, np.zeros(len(rows)))])
    return GlsAnova(_f_tests(statistic, np.array([len(rows)]), df[:1]), ["1"], tuple(heading))


def _f_tests(wald: Floats, df: Array, error_df: Array) -> dict[str, Array]:
    p = f_tail(wald / df, df, np.where(error_df > 0, error_df, np.nan))
    return {"numDF": df, "denDF": error_df, "F-value": wald / df, "p-value": p}


def _combinations(given: object, names: Sequence[str]) -> pd.DataFrame:
    """Return L with a column for each coefficient, and without rows of zeros."""
    if isinstance(given, Mapping | pd.Series):
        given = pd.DataFrame([dict(given)])
    rows = np.atleast_2d(to_numbers("L", given))
    if rows.ndim > 2 or rows.shape[1] > len(names) or not np.isfinite(rows).all():
        raise ArgumentError(f"Each row of L takes at most {len(names)} finite numbers.")
    table = pd.DataFrame(rows, np.arange(len(rows)) + 1, list(names[: rows.shape[1]]))
    if isinstance(given, pd.DataFrame) and has_labels(given.columns):
        if unknown := [name for name in given.columns if name not in names]:
            raise ArgumentError(f"L names {quoted(unknown)}. The coefficients are {quoted(names)}.")
        table.columns = given.columns
    if isinstance(given, pd.DataFrame) and has_labels(given.index):
        table.index = given.index
    table = table.reindex(columns=list(names), fill_value=0.0).iloc[np.flatnonzero(rows.any(1))]
    if not len(table) or len(independent_rows(table.to_numpy())) < len(table):
        raise ModelError("The rows of L are zero or linearly dependent. Drop the redundant ones.")
    return table


def _combination_lines(table: pd.DataFrame) -> list[str]:
    if table.size == 1:
        lines = [f"[1] {format_number(table.to_numpy().item())}"]
    else:
        lines = series_lines(table.iloc[0]) if len(table) == 1 else frame_lines(table)
    return ["F-test for linear combination(s)", *lines]


def likelihood_ratios(first: NlmeFit, others: Sequence[object], test: object) -> GlsAnova:
    """Compare fits of `gls`, `lme` and `lm`. One of `lm` takes the method of the first."""
    for other in others:
        if not isinstance(other, NlmeFit) and not _is_of_lm(other):
            raise ArgumentError(
                f"anova() compares this fit with those of gls(), lme() and lm(), not {other!r:.40}."
            )
    fits = comparable([first, *cast("Sequence[Fit]", others)], of_one_kind=False)
    if len({fit.method for fit in fits if isinstance(fit, NlmeFit)}) > 1:
        raise ModelError("The models must all be fitted by the same method, REML or ML.")
    restricted = first.method == "REML"
    if restricted and len({frozenset(fit.design.column_names) for fit in fits}) > 1:
        warn('REML likelihoods of different fixed effects cannot be compared. Use method="ML".')
    of_lm = cast("Callable[..., LogLikelihood]", generics.logLik)
    likelihoods = [
        fit.log_likelihood if isinstance(fit, NlmeFit) else of_lm(shown(fit), REML=restricted)
        for fit in fits
    ]
    df, values = np.array([own.df for own in likelihoods]), np.array(likelihoods, dtype=float)
    columns: dict[str, Array] = {
        "Model": np.arange(len(fits)) + 1,
        "df": df,
        "AIC": np.array([AIC(own) for own in likelihoods]),
        "BIC": np.array([BIC(own) for own in likelihoods]),
        "logLik": values,
    }
    extra = np.abs(np.diff(df, prepend=df[0]))
    if flag("test", test) and extra.any():
        ratio = np.where(extra > 0, 2 * np.abs(np.diff(values, prepend=math.nan)), np.nan)
        pairs = [f"{i} vs {i + 1}" if own else "" for i, own in enumerate(extra)]
        labels = np.array(pairs, dtype=object)
        columns |= {"Test": labels, "L.Ratio": ratio, "p-value": chi_squared_tail(ratio, extra)}
    return GlsAnova(columns, model_names(fits))


def _is_of_lm(fit: object) -> bool:
    call = getattr(fit, "call", None)
    return is_fit(fit) and getattr(call, "function", "") in ("lm", "aov")


def refuse_with_others(terms: object, combinations: object) -> None:
    """Raise if tests within one fit are asked of a comparison of several."""
    if terms is not None or combinations is not None:
        raise ArgumentError("Terms and L test within one fit, so they take no others.")
