"""R's d, p and q functions for counts. Arrays are broadcast."""

from __future__ import annotations

from numpy.typing import ArrayLike

from pyanova.annotations import Numbers
from pyanova.arguments import public
from pyanova.distributions.laws import Law, Values, evaluate, functions_among
from pyanova.errors import ArgumentError


def _binom(size: object, prob: object) -> Law:
    return Law("binom", {"size": size, "prob": prob}, lambda n, p: {"n": n, "p": p})


def _pois(mean: object) -> Law:
    return Law("poisson", {"lambda_": mean}, lambda mu: {"mu": mu})


def _nbinom(size: object, prob: object, mu: object) -> Law:
    if (prob is None) == (mu is None):
        raise ArgumentError("Give one of prob and mu.")
    if mu is None:
        return Law("nbinom", {"size": size, "prob": prob}, lambda n, p: {"n": n, "p": p})
    return Law(
        "nbinom",
        {"size": size, "mu": mu},
        lambda n, mu: {"n": n, "p": n / (n + mu)},
        lambda _, mu: ("poisson", {"mu": mu}),
    )


def _geom(prob: object) -> Law:
    return Law("geom", {"prob": prob}, lambda p: {"p": p, "loc": -1})


def _hyper(m: object, n: object, k: object) -> Law:
    return Law("hypergeom", {"m": m, "n": n, "k": k}, lambda m, n, k: {"M": m + n, "n": m, "N": k})


@public
def dbinom(x: Numbers, size: ArrayLike, prob: ArrayLike, log: bool = False) -> Values:
    """Return the probability of the number of successes in `size` trials.

    >>> round(dbinom(3, 10, 0.4), 4)
    0.215
    """
    return evaluate(_binom(size, prob), "x", x, log=log)


@public
def pbinom(
    q: Numbers, size: ArrayLike, prob: ArrayLike, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return the distribution function of the number of successes in `size` trials.

    >>> round(pbinom(3, 10, 0.4), 4)
    0.3823
    """
    return evaluate(_binom(size, prob), "q", q, lower_tail, log_p)


@public
def qbinom(
    p: Numbers, size: ArrayLike, prob: ArrayLike, lower_tail: bool = True, log_p: bool = False
) -> Values:
    """Return quantiles of the number of successes in `size` trials.

    >>> round(qbinom(0.9, 10, 0.4), 4)
    6.0
    """
    return evaluate(_binom(size, prob), "p", p, lower_tail, log_p)


@public
def dpois(x: Numbers, lambda_: ArrayLike, log: bool = False) -> Values:
    """Return the probability of a Poisson count.

    >>> round(dpois(3, 2), 4)
    0.1804
    """
    return evaluate(_pois(lambda_), "x", x, log=log)


@public
def ppois(q: Numbers, lambda_: ArrayLike, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return the distribution function of a Poisson count.

    >>> round(ppois(3, 2), 4)
    0.8571
    """
    return evaluate(_pois(lambda_), "q", q, lower_tail, log_p)


@public
def qpois(p: Numbers, lambda_: ArrayLike, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return quantiles of a Poisson count.

    >>> round(qpois(0.9, 2), 4)
    4.0
    """
    return evaluate(_pois(lambda_), "p", p, lower_tail, log_p)


@public
def dnbinom(
    x: Numbers,
    size: ArrayLike,
    prob: ArrayLike | None = None,
    mu: ArrayLike | None = None,
    log: bool = False,
) -> Values:
    """Return the probability of a negative binomial count, given `prob` or its mean `mu`.

    >>> round(dnbinom(3, 2, 0.4), 4)
    0.1382
    """
    return evaluate(_nbinom(size, prob, mu), "x", x, log=log)


@public
def pnbinom(
    q: Numbers,
    size: ArrayLike,
    prob: ArrayLike | None = None,
    mu: ArrayLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of a negative binomial count, given `prob` or its mean `mu`.

    >>> round(pnbinom(3, 2, 0.4), 4)
    0.663
    """
    return evaluate(_nbinom(size, prob, mu), "q", q, lower_tail, log_p)


@public
def qnbinom(
    p: Numbers,
    size: ArrayLike,
    prob: ArrayLike | None = None,
    mu: ArrayLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of a negative binomial count, given `prob` or its mean `mu`.

    >>> round(qnbinom(0.9, 2, 0.4), 4)
    7.0
    """
    return evaluate(_nbinom(size, prob, mu), "p", p, lower_tail, log_p)


@public
def dgeom(x: Numbers, prob: ArrayLike, log: bool = False) -> Values:
    """Return the probability of the number of failures before a success.

    >>> round(dgeom(3, 0.4), 4)
    0.0864
    """
    return evaluate(_geom(prob), "x", x, log=log)


@public
def pgeom(q: Numbers, prob: ArrayLike, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return the distribution function of the number of failures before a success.

    >>> round(pgeom(3, 0.4), 4)
    0.8704
    """
    return evaluate(_geom(prob), "q", q, lower_tail, log_p)


@public
def qgeom(p: Numbers, prob: ArrayLike, lower_tail: bool = True, log_p: bool = False) -> Values:
    """Return quantiles of the number of failures before a success.

    >>> round(qgeom(0.9, 0.4), 4)
    4.0
    """
    return evaluate(_geom(prob), "p", p, lower_tail, log_p)


@public
def dhyper(x: Numbers, m: ArrayLike, n: ArrayLike, k: ArrayLike, log: bool = False) -> Values:
    """Return the probability of the number of white in `k` draws from `m` white and `n` black.

    >>> round(dhyper(3, 10, 7, 8), 4)
    0.1037
    """
    return evaluate(_hyper(m, n, k), "x", x, log=log)


@public
def phyper(
    q: Numbers,
    m: ArrayLike,
    n: ArrayLike,
    k: ArrayLike,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return the distribution function of the white in `k` draws from `m` white and `n` black.

    >>> round(phyper(3, 10, 7, 8), 4)
    0.117
    """
    return evaluate(_hyper(m, n, k), "q", q, lower_tail, log_p)


@public
def qhyper(
    p: Numbers,
    m: ArrayLike,
    n: ArrayLike,
    k: ArrayLike,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Values:
    """Return quantiles of the number of white in `k` draws from `m` white and `n` black.

    >>> round(qhyper(0.9, 10, 7, 8), 4)
    6.0
    """
    return evaluate(_hyper(m, n, k), "p", p, lower_tail, log_p)


FUNCTIONS = functions_among(globals())
