"""SciPy's distributions under R's conventions for tails, logarithms, gaps and shapes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from pyanova.arguments import flag
from pyanova.arrays import Floats
from pyanova.display.numbers import EPSILON
from pyanova.distributions.classical import f_critical, t_critical
from pyanova.errors import ArgumentError, LimitError, warn
from pyanova.inputs import paired, to_numbers

Values: TypeAlias = "float | Floats | pd.Series[float] | pd.DataFrame"
"""A float if all arguments are single numbers. Else an array, with the labels of any argument."""

Scipy: TypeAlias = Any  # a frozen distribution: the stubs have no one type for them all
_NEARLY_WHOLE = 1e-7
_TAIL_TERMS = 100_000


class Law(NamedTuple):
    """SciPy's distribution `name`. `convert` makes its keywords of R's `parameters`.

    Where a parameter is at an edge that SciPy refuses, `limit` names the law that holds there.
    """

    name: str
    parameters: Mapping[str, object]
    convert: Callable[..., Mapping[str, object]]
    limit: Callable[..., tuple[str, Mapping[str, object]] | None] | None = None


def _frozen(name: str, keywords: Mapping[str, object]) -> Scipy:
    from scipy import stats

    return getattr(stats, name)(**keywords)


def _is_discrete(law: Scipy) -> bool:
    return hasattr(law.dist, "pmf")


def _density(law: Scipy, x: Floats, lower: bool, log: bool) -> Floats:
    if not _is_discrete(law):
        values = law.logpdf(x) if log else law.pdf(x)
        if law.dist.name == "betaprime":  # F, to which SciPy gives no density at 0
            at_zero = np.where(law.kwds["a"] == 1, 0.0, np.sign(1 - law.kwds["a"]) * np.inf)
            is_zero = (x == 0) & ~np.isnan(values)
            values = np.where(is_zero, at_zero if log else np.exp(at_zero), values)
    else:
        is_whole = np.abs(x - np.round(x)) <= _NEARLY_WHOLE * np.maximum(1, np.abs(x))
        if (np.isfinite(x) & ~is_whole).any():
            warn("Some x are not whole numbers, so their probability is 0.")
        x = np.where(is_whole, np.round(x), x)
        values = law.logpmf(x) if log else law.pmf(x)
    return np.where(np.isinf(x), -np.inf if log else 0.0, values)


def _tail(law: Scipy, q: Floats, lower: bool, log: bool) -> Floats:
    q = np.floor(q + _NEARLY_WHOLE) if _is_discrete(law) else q
    p = np.asarray(law.cdf(q) if lower else law.sf(q))
    if not log:
        return p
    logs: Floats = np.where(p > 0.5, np.log1p(-(law.sf(q) if lower else law.cdf(q))), np.log(p))
    for place in map(tuple, np.argwhere((p < 1e-300) & np.isfinite(q))):
        keywords = {k: np.broadcast_to(v, p.shape)[place] for k, v in law.kwds.items()}
        logs[place] = _far_tail(law.dist(**keywords), q[place], lower)
    return logs


def _far_tail(law: Scipy, q: float, lower: bool) -> float:
    """Return the logarithm of a tail too small for a float, from the density."""
    from scipy.integrate import quad

    side, edge = (-1, law.support()[0]) if lower else (1, law.support()[1])
    if _is_discrete(law):
        counts = q + (not lower) + side * np.arange(_TAIL_TERMS)
        return float(special.logsumexp(law.logpmf(counts)))
    if (room := side * (edge - q)) <= 0:
        return -np.inf
    height, step = law.logpdf(q), 1e-6 * min(abs(q), room)
    scale = min(step / abs(law.logpdf(q + side * step) - height), room)
    reach = room / scale if room < 1e3 * scale else np.inf
    area = quad(lambda u: np.exp(law.logpdf(q + side * scale * u) - height), 0, reach)[0]
    return float(height + np.log(area * scale))


def _quantile(law: Scipy, p: Floats, lower: bool, log: bool) -> Floats:
    if not log:
        return _inverse(law, p, lower)
    if law.dist.name == "norm":
        z = special.ndtri_exp(p)
        return np.asarray(law.mean() + law.std() * (z if lower else -z))
    if (np.isfinite(p) & (p < -700)).any():
        raise LimitError("A log_p below -700 is out of reach, except for qnorm().")
    near_one = _inverse(law, -np.expm1(p), not lower)
    return np.where(p > -0.5, near_one, _inverse(law, np.exp(p), lower))


def _inverse(law: Scipy, p: Floats, lower: bool) -> Floats:
    inside = (p > 0) & (p < 1)
    if law.dist.name == "t":
        upper = np.where(p > 0.5, -1, 1) * t_critical(np.minimum(p, 1 - p), law.kwds["df"])
        return np.where(inside, 0.0 - upper if lower else upper, law.ppf(p if lower else 1 - p))
    if law.dist.name == "betaprime":
        df1, df2 = 2 * law.kwds["a"], 2 * law.kwds["b"]
        f = 1 / f_critical(p, df2, df1) if lower else f_critical(p, df1, df2)
        return np.where(inside, f, law.ppf(p if lower else 1 - p))
    if _is_discrete(law):  # so that the quantile of a tail is the count that gave it
        p = np.where(inside, p * (1 + (-64 if lower else 64) * EPSILON), p)
    return np.asarray(np.maximum(law.ppf(p) if lower else law.isf(p), law.support()[0]))


_OPERATIONS = {"x": _density, "q": _tail, "p": _quantile}


def evaluate(
    law: Law, role: Literal["x", "q", "p"], at: object, lower_tail: bool = True, log: bool = False
) -> Values:
    """Return densities at "x", tails at "q", or quantiles at "p"."""
    lower, logged = flag("lower_tail", lower_tail), flag("log" if role == "x" else "log_p", log)
    named = {role: pd.Series(at) if isinstance(at, Mapping) else at, **law.parameters}
    given = paired(named)
    numbers = list(map(to_numbers, named, given))
    try:
        points, *parameters = arrays = np.broadcast_arrays(*numbers)
    except ValueError:
        raise ArgumentError(f"{', '.join(named)} must be single, or of one length.") from None
    with np.errstate(all="ignore"):
        frozen = _frozen(law.name, law.convert(*parameters))
        values = np.array(_OPERATIONS[role](frozen, points, lower, logged), dtype=float)
        is_edge = np.isinf(parameters).any(axis=0) if law.limit else np.zeros(values.shape, bool)
        for place in map(tuple, np.argwhere(is_edge)):
            if law.limit and (limit := law.limit(*(own[place] for own in parameters))):
                values[place] = _OPERATIONS[role](
                    _frozen(*limit), np.asarray(points[place]), lower, logged
                )
    if (np.isnan(values) & ~np.isnan(arrays).any(axis=0)).any():
        warn(f"Some values are NaN, as one of {', '.join(named)} is out of its range.")
    for source in given:
        if isinstance(source, pd.DataFrame) and source.shape == values.shape:
            return pd.DataFrame(values, source.index, source.columns)
        if isinstance(source, pd.Series) and source.shape == values.shape:
            return pd.Series(values, source.index)
    return values if values.ndim else float(values)


def functions_among(names: Mapping[str, object]) -> dict[str, Callable[..., Values]]:
    """Return the d, p and q functions of a module."""
    return {
        k: own
        for k, own in names.items()
        if k[0] in "dpq" and f"q{k[1:]}" in names and callable(own)
    }
