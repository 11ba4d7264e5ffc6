"""Tails and quantiles of t, F and chi-squared, for any df up to infinity."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pyanova.arrays import Floats


def t_tail(t: ArrayLike, df: ArrayLike) -> Floats:
    """Return P(T > t)."""
    t, df = np.asarray(t, dtype=float), np.asarray(df, dtype=float)
    return np.where(np.isinf(df), special.ndtr(-t), special.stdtr(df, -t))


def t_two_sided(t: ArrayLike, df: ArrayLike) -> Floats:
    """Return P(|T| > |t|)."""
    return 2 * t_tail(np.abs(t), df)


def t_critical(tail: ArrayLike, df: ArrayLike) -> Floats:
    """Return the t with P(T > t) = `tail`."""
    tail, df = np.asarray(tail, dtype=float), np.asarray(df, dtype=float)
    finite = np.where(np.isinf(df), 1, df)
    t = -special.stdtrit(finite, tail)
    # A Newton step, since older SciPy gives the quantile to only eight digits.
    with np.errstate(all="ignore"):
        log_kernel = -(finite + 1) / 2 * np.log1p(t * t / finite)
        density = np.exp(log_kernel - special.betaln(0.5, finite / 2)) / np.sqrt(finite)
        step = (special.stdtr(finite, -t) - tail) / density
    return np.where(np.isinf(df), -special.ndtri(tail), t + np.where(np.isfinite(step), step, 0))


def chi_squared_tail(x: ArrayLike, df: ArrayLike) -> Floats:
    """Return P(X > x)."""
    x, df = np.asarray(x, dtype=float), np.asarray(df, dtype=float)
    return np.where(df > 0, special.chdtrc(df, np.maximum(x, 0)), np.nan)


def f_tail(f: ArrayLike, df1: ArrayLike, df2: ArrayLike) -> Floats:
    """Return P(F > f)."""
    f, df1, df2 = (np.asarray(value, dtype=float) for value in (f, df1, df2))
    with np.errstate(all="ignore"):
        ratio = df1 * f / df2
        # Each form is used where its argument is not close to 1.
        upper = special.betainc(df2 / 2, df1 / 2, 1 / (1 + ratio))
        lower = special.betaincc(df1 / 2, df2 / 2, ratio / (1 + ratio))
        tail = np.where(ratio > 1, upper, lower)
        if np.isinf(df2).any():
            tail = np.where(np.isinf(df2), special.chdtrc(df1, df1 * f), tail)
    return np.where((df1 > 0) & (df2 > 0), tail, np.nan)


def f_critical(tail: ArrayLike, df1: ArrayLike, df2: ArrayLike) -> Floats:
    """Return the f with P(F > f) = `tail`."""
    tail, df1, df2 = (np.asarray(value, dtype=float) for value in (tail, df1, df2))
    with np.errstate(all="ignore"):
        share = special.betainccinv(df1 / 2, df2 / 2, tail)
        finite = df2 / df1 * share / special.betaincinv(df2 / 2, df1 / 2, tail)
        return np.asarray(np.where(np.isinf(df2), special.chdtri(df1, tail) / df1, finite))
