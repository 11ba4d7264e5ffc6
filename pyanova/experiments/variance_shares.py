"""The formulas of eta, omega and epsilon squared, and their intervals."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Mask
from pyanova.errors import ArgumentError, suggest, warn
from pyanova.experiments.variance_sources import Sources, without_intercept


def _total(sources: Sources, column: str) -> float:
    assert sources.errors is not None
    return float(without_intercept(sources.terms)[column].sum() + sources.errors[column].sum())


def eta(terms: pd.DataFrame, sources: Sources, partial: bool) -> Floats:
    """Return each term's share of itself and its error, or of the total."""
    whole = terms["Sum Sq"] + terms["error"] if partial else _total(sources, "Sum Sq")
    return (terms["Sum Sq"] / whole).to_numpy(dtype=float)


def epsilon(terms: pd.DataFrame, sources: Sources, partial: bool) -> Floats:
    """Return eta squared, less what chance alone would give to each term."""
    whole = terms["Sum Sq"] + terms["error"] if partial else _total(sources, "Sum Sq")
    by_chance = terms["Df"] * terms["error"] / terms["error_df"]
    return np.asarray(np.maximum((terms["Sum Sq"] - by_chance) / whole, 0), dtype=float)


def generalized_eta(terms: pd.DataFrame, sources: Sources, observed: Sequence[str]) -> Floats:
    """Return Olejnik and Algina's measure: all errors and all observed terms count as noise."""
    assert sources.errors is not None
    squares, is_observed = terms["Sum Sq"].to_numpy(dtype=float), np.zeros(len(terms), dtype=bool)
    for name in observed:
        is_observed |= _mentions(terms["Parameter"].tolist(), name)
    noise = float(sources.errors["Sum Sq"].sum()) + np.nansum(squares[is_observed])
    return np.asarray(squares / (noise + np.where(is_observed, 0, squares)))


def _mentions(labels: Sequence[str], name: str) -> Mask:
    """Return which of the terms have `name` as a word, which is how effectsize finds them."""
    found = [re.search(rf"(?<!\w){re.escape(name)}(?!\w)", label) is not None for label in labels]
    if not name or not any(found):
        raise ArgumentError(f"generalized: {name!r} is in no term. {suggest(name, labels)}")
    for label, is_found in zip(labels, found, strict=True):
        if is_found and not re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", label):
            warn(
                f"As in R, {label} counts as observed, because {name!r} is a part of its name. "
                "If it is not, rename the variable."
            )
    return np.array(found)


def omega(terms: pd.DataFrame, sources: Sources, partial: bool) -> Floats:
    """Return omega squared; the first of several strata is taken to be that of the subjects."""
    squares, mean_error = terms["Sum Sq"], terms["error"] / terms["error_df"]
    if sources.errors is None:
        whole = squares + terms["error"] + mean_error
    else:
        subject_ss, subject_df = sources.errors.iloc[0]
        if not partial:
            whole = _total(sources, "Sum Sq") + subject_ss / subject_df
        elif len(sources.errors) == 1:
            whole = squares + (_total(sources, "Df") + 1 - terms["Df"]) * mean_error
        else:
            within = terms["Group"] != sources.errors.index[0]
            whole = squares + terms["error"] * within + subject_ss + subject_ss / subject_df
    return np.asarray(np.maximum((squares - terms["Df"] * mean_error) / whole, 0), dtype=float)


def limits_of(sizes: Floats, terms: pd.DataFrame, level: float, side: str) -> Floats:
    """Return a row of lower limits and one of upper limits, from the noncentral F distribution."""
    tail = (1 - level) / 2 if side == "two.sided" else 1 - level
    df, error_df = terms["Df"].to_numpy(dtype=float), terms["error_df"].to_numpy(dtype=float)
    low = np.zeros(len(sizes)) if side == "less" else _limit(sizes, df, error_df, 1 - tail)
    high = np.ones(len(sizes)) if side == "greater" else _limit(sizes, df, error_df, tail)
    return np.array([low, high])


def _limit(sizes: Floats, df: Floats, error_df: Floats, chance: float) -> Floats:
    """Return the effect sizes at which the observed ones would have this cumulative `chance`."""
    from scipy.optimize import brentq
    from scipy.stats import ncf  # special.ncfdtr has only four digits in SciPy 1.12

    def solve(size: float, df1: float, df2: float) -> float:
        if not 0 < size < 1:
            return size
        f = size / df1 / ((1 - size) / df2)

        def miss(share: float) -> float:
            return float(np.nan_to_num(ncf.cdf(f, df1, df2, df2 * share / (1 - share)))) - chance

        reach = 20 * f * df1 + 200
        return brentq(miss, 0, reach / (reach + df2), xtol=1e-14) if miss(0) > 0 else 0.0

    return np.array([solve(*row) for row in zip(sizes, df, error_df, strict=True)])
