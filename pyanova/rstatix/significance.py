"""Adjusting p-values, and starring them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import overload

import numpy as np
import pandas as pd

from pyanova.annotations import PAdjustment
from pyanova.arguments import as_list, public
from pyanova.arrays import Floats
from pyanova.distributions.p_values import p_adjust
from pyanova.errors import ArgumentError, DataError, quoted, warn
from pyanova.inputs import to_numbers
from pyanova.rstatix.anova_tables import AnovaTest
from pyanova.rstatix.frames import Frame, Split, numbers_in, split

_P_NAMES = ("p", "pval", "pvalue", "p.val", "p.value")
_ADJUSTED_NAMES = tuple(f"{name}.adj" for name in _P_NAMES)
_CUTPOINTS = (0, 1e-4, 0.001, 0.01, 0.05, 1)
_SYMBOLS = ("****", "***", "**", "*", "ns")


def stars(
    p: Floats, cutpoints: Sequence[float] = _CUTPOINTS, symbols: Sequence[str] = _SYMBOLS
) -> list[str]:
    """Return the symbol of each p-value. An interval includes its upper end."""
    if ((p < cutpoints[0]) | (p > cutpoints[-1])).any():
        raise DataError(f"The p-values must lie between {cutpoints[0]:g} and {cutpoints[-1]:g}.")
    places = np.searchsorted(cutpoints[1:], p)
    return ["" if np.isnan(own) else symbols[place] for own, place in zip(p, places, strict=True)]


def _p_column(rows: pd.DataFrame, *usual: Sequence[str]) -> str | None:
    for names in usual:
        found = [name for name in names if name in rows.columns]
        if len(found) > 1:
            raise ArgumentError(f"There are p-values in {quoted(found)}. Choose one with p_col.")
        if found:
            return found[0]
    return None


def _unchanged(data: Split) -> pd.DataFrame:
    advice = "Call get_anova_table() first." if "anova" in data.rows else "Name it with p_col."
    warn(f"No column of p-values was found, so, as in R, nothing was added. {advice}")
    return data.rows.copy()


def _changed(data: Frame, change: Callable[[Split], pd.DataFrame]) -> pd.DataFrame | AnovaTest:
    """Return a changed table. That of an ANOVA keeps its heading."""
    if not isinstance(data, AnovaTest):
        return change(split(data))
    if data.Sphericity_Corrections is not None:
        raise ArgumentError("This ANOVA has several tables. Call get_anova_table() first.")
    return replace(data, ANOVA=change(Split(data.ANOVA)))


@overload
def adjust_pvalue(  # type: ignore[overload-overlap]
    data: AnovaTest,
    p_col: str | None = None,
    output_col: str | None = None,
    method: PAdjustment = "holm",
) -> AnovaTest: ...
@overload
def adjust_pvalue(
    data: Frame,
    p_col: str | None = None,
    output_col: str | None = None,
    method: PAdjustment = "holm",
) -> pd.DataFrame: ...
@public
def adjust_pvalue(
    data: Frame,
    p_col: str | None = None,
    output_col: str | None = None,
    method: PAdjustment = "holm",
) -> pd.DataFrame | AnovaTest:
    """Add a column of adjusted p-values: over all rows, or within the groups of a grouped frame.

    >>> adjust_pvalue({"p": [0.01, 0.04]}, method="bonferroni")
          p  p.adj
    0  0.01   0.02
    1  0.04   0.08
    """

    def adjusted(whole: Split) -> pd.DataFrame:
        name = p_col or _p_column(whole.rows, _P_NAMES)
        if name is None:
            return _unchanged(whole)

        def of_group(rows: pd.DataFrame) -> pd.DataFrame:
            p = p_adjust(numbers_in(rows, name), method)
            return rows.assign(**{output_col or f"{name}.adj": p})

        return whole.each(of_group) if whole.keys else of_group(whole.rows)

    return _changed(data, adjusted)


@overload
def add_significance(  # type: ignore[overload-overlap]
    data: AnovaTest,
    p_col: str | None = None,
    output_col: str | None = None,
    cutpoints: Sequence[float] = _CUTPOINTS,
    symbols: Sequence[str] = _SYMBOLS,
) -> AnovaTest: ...
@overload
def add_significance(
    data: Frame,
    p_col: str | None = None,
    output_col: str | None = None,
    cutpoints: Sequence[float] = _CUTPOINTS,
    symbols: Sequence[str] = _SYMBOLS,
) -> pd.DataFrame: ...
@public
def add_significance(
    data: Frame,
    p_col: str | None = None,
    output_col: str | None = None,
    cutpoints: Sequence[float] = _CUTPOINTS,
    symbols: Sequence[str] = _SYMBOLS,
) -> pd.DataFrame | AnovaTest:
    """Add a column of stars, by default for the adjusted p-values if there are any.

    >>> add_significance({"p": [0.004, 0.2]})
           p p.signif
    0  0.004       **
    1  0.200       ns
    """
    edges, marks = np.sort(to_numbers("cutpoints", as_list(cutpoints))).tolist(), as_list(symbols)
    if not marks or len(marks) != len(edges) - 1 or not (np.diff(edges) > 0).all():
        raise ArgumentError("cutpoints must be distinct numbers, and one more than the symbols.")

    def starred(whole: Split) -> pd.DataFrame:
        name = p_col or _p_column(whole.rows, _ADJUSTED_NAMES, _P_NAMES)
        if name is None:
            return _unchanged(whole)
        column = stars(numbers_in(whole.rows, name), edges, marks)
        return whole.rows.assign(**{output_col or f"{name}.signif": column})

    return _changed(data, starred)
