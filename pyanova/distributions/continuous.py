"""R's d, p and q functions for continuous distributions. Arrays are broadcast."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pyanova.annotations import Numbers
from pyanova.arguments import public
from pyanova.distributions.laws import Law, Values, evaluate, functions_among
from pyanova.errors import ArgumentError, UnsupportedError
from pyanova.inputs import to_numbers


def _norm(mean: object, sd: object) -> Law:
    return Law("norm", {"mean": mean, "sd": sd}, lambda m, s: {"loc": m, "scale": s})


def _is_central(ncp: object) -> bool:
    return not to_numbers("ncp", ncp).any()


def _t(df: object, ncp: object) -> Law:
    given = {"df": df, "ncp": ncp}
    if _is_central(ncp):
        return Law("t", given, lambda df, _: {"df": df}, lambda df, _: ("norm", {}))
    return Law(
        "nct", given, lambda df, nc: {"df": df, "nc": nc}, lambda _, nc: ("norm", {"loc": nc})
    )


def _f_at_infinity(df1: float, df2: float, ncp: float) -> tuple[str, dict[str, float]] | None:
    if df1 < df2:
        scaled = {"df": df1, "scale": 1 / df1}
        return ("ncx2", {**scaled, "nc": ncp}) if ncp else ("chi2", scaled)
    return ("invgamma", {"a": df2 / 2, "scale": df2 / 2}) if df2 < df1 else None


def _f(df1: object, df2: object, ncp: object) -> Law:
    given = {"df1": df1, "df2": df2, "ncp": ncp}
    if _is_central(ncp):
        # SciPy's own F loses digits in the far tails.
        return Law(
            "betaprime",
            given,
            lambda m, n, _: {"a": m / 2, "b": n / 2, "scale": n / m},
            _f_at_infinity,
        )
    # SciPy's noncentral F is wrong at exactly 0.
    return Law(
        "ncf", given, lambda m, n, nc: {"dfn": m, "dfd": n, "nc": nc + 1e-300}, _f_at_infinity
    )


def _chisq(df: object, ncp: object) -> Law:
    given = {"df": df, "ncp": ncp}
    if _is_central(ncp):
        return Law("chi2", given, lambda df, _: {"df": df})
    return Law("ncx2", given, lambda df, nc: {"df": df, "nc": nc})


def _exp(rate: object) -> Law:
    return Law("expon", {"rate": rate}, lambda rate: {"scale": 1 / rate})


def _gamma(shape: object, rate: object, scale: object) -> Law:
    if scale is None:
        given = {"shape": shape, "rate": 1 if rate is None else rate}
        return Law("gamma", given, lambda a, rate: {"a": a, "scale": 1 / rate})
    if rate is not None:
        raise ArgumentError("Give rate or scale, not both.")
    return Law("gamma", {"shape": shape, "scale": scale}, lambda a, s: {"a": a, "scale": s})


def _beta(shape1: object, shape2: object, ncp: object) -> Law:
    if not _is_central(ncp):
        raise UnsupportedError("The noncentral beta is not supported: ncp must be 0.")
    return Law("beta", {"shape1": shape1, "shape2": shape2}, lambda a, b: {"a": a, "b": b})


def _unif(low: object, high: object) -> Law:
    return Law("uniform", {"min": low, "max": high}, lambda a, b: {"loc": a, "scale": b - a})


def _lnorm(meanlog: object, sdlog: object) -> Law:
    given = {"meanlog": meanlog, "sdlog": sdlog}
    return Law("lognorm", given, lambda m, s: {"s": s, "scale": np.exp(m)})


def _logis(location: object, scale: object) -> Law:
    return Law(
        "logistic", {"location": location, "scale": scale}, lambda m, s: {"loc": m, "scale": s}
    )


def _weibull(shape: object, scale: object) -> Law:
    return Law("weibull_min", {"shape": shape, "scale": scale}, lambda c, s: {"c": c, "scale": s})


@public
def dnorm(x: Numbers, mean: ArrayLike = 0, sd: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of the normal distribution.

    >>> round(dnorm(1.5), 4)
    0.1295
    """
    return evaluate(_norm(mean, sd), "x", x, log=log)


@public
def pnorm(
    q: Numbers, mean: ArrayLike = 0, sd: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of the normal distribution.

    >>> round(pnorm(1.5), 4)
    0.9332
    """
    return evaluate(_norm(mean, sd), "q", q, lower_tail, log_p)


@public
def qnorm(
    p: Numbers, mean: ArrayLike = 0, sd: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of the normal distribution.

    >>> round(qnorm(0.9), 4)
    1.2816
    """
    return evaluate(_norm(mean, sd), "p", p, lower_tail, log_p)


@public
def dt(x: Numbers, df: ArrayLike, ncp: ArrayLike = 0, log: bool = False) -> Values:
    """Return the density of Student's t, with any noncentrality `ncp`.

    >>> round(dt(1.5, 10), 4)
    0.1274
    """
    return evaluate(_t(df, ncp), "x", x, log=log)


@public
def pt(
    q: Numbers, df: ArrayLike, ncp: ArrayLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of Student's t, with any noncentrality `ncp`.

    >>> round(pt(1.5, 10), 4)
    0.9177
    """
    return evaluate(_t(df, ncp), "q", q, lower_tail, log_p)


@public
def qt(
    p: Numbers, df: ArrayLike, ncp: ArrayLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of Student's t, with any noncentrality `ncp`.

    >>> round(qt(0.9, 10), 4)
    1.3722
    """
    return evaluate(_t(df, ncp), "p", p, lower_tail, log_p)


@public
def df(x: Numbers, df1: ArrayLike, df2: ArrayLike, ncp: ArrayLike = 0, log: bool = False) -> Values:
    """Return the density of F, with any noncentrality `ncp`.

    >>> round(df(1.5, 3, 10), 4)
    0.2434
    """
    return evaluate(_f(df1, df2, ncp), "x", x, log=log)


@public
def pf(
    q: Numbers,
    df1: ArrayLike,
    df2: ArrayLike,
    ncp: ArrayLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of F, with any noncentrality `ncp`.

    >>> round(pf(1.5, 3, 10), 4)
    0.7262
    """
    return evaluate(_f(df1, df2, ncp), "q", q, lower_tail, log_p)


@public
def qf(
    p: Numbers,
    df1: ArrayLike,
    df2: ArrayLike,
    ncp: ArrayLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of F, with any noncentrality `ncp`.

    >>> round(qf(0.9, 3, 10), 4)
    2.7277
    """
    return evaluate(_f(df1, df2, ncp), "p", p, lower_tail, log_p)


@public
def dchisq(x: Numbers, df: ArrayLike, ncp: ArrayLike = 0, log: bool = False) -> Values:
    """Return the density of chi-squared, with any noncentrality `ncp`.

    >>> round(dchisq(1.5, 3), 4)
    0.2308
    """
    return evaluate(_chisq(df, ncp), "x", x, log=log)


@public
def pchisq(
    q: Numbers, df: ArrayLike, ncp: ArrayLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of chi-squared, with any noncentrality `ncp`.

    >>> round(pchisq(1.5, 3), 4)
    0.3177
    """
    return evaluate(_chisq(df, ncp), "q", q, lower_tail, log_p)


@public
def qchisq(
    p: Numbers, df: ArrayLike, ncp: ArrayLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of chi-squared, with any noncentrality `ncp`.

    >>> round(qchisq(0.9, 3), 4)
    6.2514
    """
    return evaluate(_chisq(df, ncp), "p", p, lower_tail, log_p)


@public
def dexp(x: Numbers, rate: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of the exponential distribution.

    >>> round(dexp(1.5, 2), 4)
    0.0996
    """
    return evaluate(_exp(rate), "x", x, log=log)


@public
def pexp(q: Numbers, rate: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return the distribution function of the exponential distribution.

    >>> round(pexp(1.5, 2), 4)
    0.9502
    """
    return evaluate(_exp(rate), "q", q, lower_tail, log_p)


@public
def qexp(p: Numbers, rate: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return quantiles of the exponential distribution.

    >>> round(qexp(0.9, 2), 4)
    1.1513
    """
    return evaluate(_exp(rate), "p", p, lower_tail, log_p)


@public
def dgamma(
    x: Numbers,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    log: bool = False,
) -> Values:
    """Return the density of the gamma distribution.

    >>> round(dgamma(1.5, 2), 4)
    0.3347
    """
    return evaluate(_gamma(shape, rate, scale), "x", x, log=log)


@public
def pgamma(
    q: Numbers,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of the gamma distribution.

    >>> round(pgamma(1.5, 2), 4)
    0.4422
    """
    return evaluate(_gamma(shape, rate, scale), "q", q, lower_tail, log_p)


@public
def qgamma(
    p: Numbers,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of the gamma distribution.

    >>> round(qgamma(0.9, 2), 4)
    3.8897
    """
    return evaluate(_gamma(shape, rate, scale), "p", p, lower_tail, log_p)


@public
def dbeta(
    x: Numbers, shape1: ArrayLike, shape2: ArrayLike, ncp: ArrayLike = 0, log: bool = False
) -> Values:
    """Return the density of the beta distribution.

    >>> round(dbeta(0.25, 2, 3), 4)
    1.6875
    """
    return evaluate(_beta(shape1, shape2, ncp), "x", x, log=log)


@public
def pbeta(
    q: Numbers,
    shape1: ArrayLike,
    shape2: ArrayLike,
    ncp: ArrayLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of the beta distribution.

    >>> round(pbeta(0.25, 2, 3), 4)
    0.2617
    """
    return evaluate(_beta(shape1, shape2, ncp), "q", q, lower_tail, log_p)


@public
def qbeta(
    p: Numbers,
    shape1: ArrayLike,
    shape2: ArrayLike,
    ncp: ArrayLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of the beta distribution.

    >>> round(qbeta(0.9, 2, 3), 4)
    0.6795
    """
    return evaluate(_beta(shape1, shape2, ncp), "p", p, lower_tail, log_p)


@public
def dunif(x: Numbers, min: ArrayLike = 0, max: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of the uniform distribution.

    >>> round(dunif(1.5, 0, 4), 4)
    0.25
    """
    return evaluate(_unif(min, max), "x", x, log=log)


@public
def punif(
    q: Numbers, min: ArrayLike = 0, max: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of the uniform distribution.

    >>> round(punif(1.5, 0, 4), 4)
    0.375
    """
    return evaluate(_unif(min, max), "q", q, lower_tail, log_p)


@public
def qunif(
    p: Numbers, min: ArrayLike = 0, max: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of the uniform distribution.

    >>> round(qunif(0.9, 0, 4), 4)
    3.6
    """
    return evaluate(_unif(min, max), "p", p, lower_tail, log_p)


@public
def dlnorm(x: Numbers, meanlog: ArrayLike = 0, sdlog: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of the log-normal distribution.

    >>> round(dlnorm(1.5), 4)
    0.245
    """
    return evaluate(_lnorm(meanlog, sdlog), "x", x, log=log)


@public
def plnorm(
    q: Numbers,
    meanlog: ArrayLike = 0,
    sdlog: ArrayLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of the log-normal distribution.

    >>> round(plnorm(1.5), 4)
    0.6574
    """
    return evaluate(_lnorm(meanlog, sdlog), "q", q, lower_tail, log_p)


@public
def qlnorm(
    p: Numbers,
    meanlog: ArrayLike = 0,
    sdlog: ArrayLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of the log-normal distribution.

    >>> round(qlnorm(0.9), 4)
    3.6022
    """
    return evaluate(_lnorm(meanlog, sdlog), "p", p, lower_tail, log_p)


@public
def dlogis(x: Numbers, location: ArrayLike = 0, scale: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of the logistic distribution.

    >>> round(dlogis(1.5), 4)
    0.1491
    """
    return evaluate(_logis(location, scale), "x", x, log=log)


@public
def plogis(
    q: Numbers,
    location: ArrayLike = 0,
    scale: ArrayLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of the logistic distribution.

    >>> round(plogis(1.5), 4)
    0.8176
    """
    return evaluate(_logis(location, scale), "q", q, lower_tail, log_p)


@public
def qlogis(
    p: Numbers,
    location: ArrayLike = 0,
    scale: ArrayLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of the logistic distribution.

    >>> round(qlogis(0.9), 4)
    2.1972
    """
    return evaluate(_logis(location, scale), "p", p, lower_tail, log_p)


@public
def dweibull(x: Numbers, shape: ArrayLike, scale: ArrayLike = 1, log: bool = False) -> Values:
    """Return the density of Weibull's distribution.

    >>> round(dweibull(1.5, 2), 4)
    0.3162
    """
    return evaluate(_weibull(shape, scale), "x", x, log=log)


@public
def pweibull(
    q: Numbers, shape: ArrayLike, scale: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of Weibull's distribution.

    >>> round(pweibull(1.5, 2), 4)
    0.8946
    """
    return evaluate(_weibull(shape, scale), "q", q, lower_tail, log_p)


@public
def qweibull(
    p: Numbers, shape: ArrayLike, scale: ArrayLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of Weibull's distribution.

    >>> round(qweibull(0.9, 2), 4)
    1.5174
    """
    return evaluate(_weibull(shape, scale), "p", p, lower_tail, log_p)


FUNCTIONS = functions_among(globals())
