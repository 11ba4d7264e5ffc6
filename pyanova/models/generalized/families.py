"""The families of ``glm``: a variance function, the deviance that goes with it, and a link."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyanova.arguments import choose, number, public
from pyanova.arrays import Floats
from pyanova.display.numbers import format_number, r_round
from pyanova.display.results import Result
from pyanova.errors import ArgumentError, quoted, suggest
from pyanova.models.generalized.links import LINKS
from pyanova.syntax.nodes import Constant, Node, call

LinkName = Literal[
    "identity", "log", "sqrt", "inverse", "1/mu^2", "logit", "probit", "cauchit", "cloglog"
]
VarianceName = Literal["constant", "mu(1-mu)", "mu", "mu^2", "mu^3"]
_POWERS = {"constant": 0, "mu": 1, "mu^2": 2, "mu^3": 3}
NEGATIVE_BINOMIAL = "negative.binomial"


@dataclass(frozen=True, eq=False, repr=False)
class GlmFamily(Result):
    """A family, by the name of the function that `made` it. `theta` is a negative binomial's."""

    made: str
    link: str
    varfun: str
    theta: float = np.inf
    _is_link_given: bool = False

    @property
    def family(self) -> str:
        """R's name for it."""
        if self.made == NEGATIVE_BINOMIAL:
            return f"Negative Binomial({format_number(r_round(self.theta, 4))})"
        return self.made

    def as_r_code(self) -> Node:
        """Return the call that makes this in R."""
        given = {"link": Constant(self.link)} if self._is_link_given else {}
        if self.made == "quasi" and self.varfun != "constant":
            given["variance"] = Constant(self.varfun)
        first = [Constant(self.theta)] if self.made == NEGATIVE_BINOMIAL else []
        return call(self.made, *first, **given)

    def _lines(self) -> list[str]:
        return ["", f"Family: {self.family} ", f"Link function: {self.link} ", ""]


def variance(family: GlmFamily, mu: Floats) -> Floats:
    """Return the variance function at some means."""
    if family.varfun == "mu(1-mu)":
        return mu * (1 - mu)
    return (
        mu + mu**2 / family.theta
        if family.made == NEGATIVE_BINOMIAL
        else mu ** _POWERS[family.varfun]
    )


def variance_slope(family: GlmFamily, mu: Floats) -> Floats:
    """Return the derivative of the variance function."""
    if family.varfun == "mu(1-mu)":
        return 1 - 2 * mu
    if family.made == NEGATIVE_BINOMIAL:
        return 1 + 2 * mu / family.theta
    power = _POWERS[family.varfun]
    return power * mu ** max(power - 1, 0)


def allows(family: GlmFamily, mu: Floats) -> bool:
    """Return whether the family can have these means."""
    if family.varfun == "constant" or family.made == "inverse.gaussian":
        return True
    return bool(mu.min() > 0 and mu.max() < (1 if family.varfun == "mu(1-mu)" else np.inf))


def _log_ratios(y: Floats, mu: Floats) -> Floats:
    """Return y log(y / mu), which is 0 where y is. SciPy's own is several times slower."""
    is_zero = y == 0
    return np.asarray(y * np.log((y + is_zero) / np.where(is_zero, 1, mu)))


def unit_deviances(family: GlmFamily, y: Floats, mu: Floats) -> Floats:
    """Return each row's deviance, for a weight of 1."""
    if family.made == NEGATIVE_BINOMIAL:
        ratios = np.log1p((y - mu) / (mu + family.theta))
        return np.asarray(2 * (_log_ratios(y, mu) - (y + family.theta) * ratios))
    match family.varfun:
        case "mu(1-mu)" if not (y * (1 - y)).any():
            return -2 * np.log(np.abs(1 - y - mu))
        case "mu(1-mu)":
            return 2 * (_log_ratios(y, mu) + _log_ratios(1 - y, 1 - mu))
        case "mu":
            return 2 * (_log_ratios(y, mu) - (y - mu))
        case "mu^2":
            return 2 * ((y - mu) / mu - np.log(np.where(y == 0, 1, y) / mu))
        case "mu^3":
            return (y - mu) ** 2 / (y * mu**2)
    return (y - mu) ** 2


def starting_means(
    family: GlmFamily, y: Floats, weights: Floats, trials: Floats | None = None
) -> Floats:
    """Return R's first guess at each row's mean."""
    if family.made.endswith("binomial") and family.made != NEGATIVE_BINOMIAL:
        sizes = weights if trials is None else trials
        return (sizes * y + 0.5) / (sizes + 1)
    if family.made.endswith("poisson"):
        return y + 0.1
    if family.made == NEGATIVE_BINOMIAL:
        return np.where(y == 0, 1 / 6, y)
    if family.made == "quasi" and family.varfun != "constant":
        return np.clip(y, 0.001, 0.999) if family.varfun == "mu(1-mu)" else y + 0.1 * (y == 0)
    return y


def as_family(given: object) -> GlmFamily:
    """Accept a family, the function that makes one, or that function's name."""
    if isinstance(given, GlmFamily):
        return given
    if not isinstance(given, str) and not callable(given):
        raise ArgumentError(
            f"family cannot be a {type(given).__name__}. As in R, glm() takes the family before "
            "the data, and glmer() after it: give data= and family= by name."
        )
    name = str(getattr(given, "__name__", given)).replace("_", ".")
    if name not in FAMILIES:
        raise ArgumentError(f"There is no family {name!r}. {suggest(name, FAMILIES)}")
    return FAMILIES[name]()


def _family(made: str, link: object, usual: str, varfun: str, theta: float = np.inf) -> GlmFamily:
    if link is not None and link not in list(LINKS):
        raise ArgumentError(f"link must be one of {quoted(LINKS)}, not {link!r}.")
    return GlmFamily(made, str(link or usual), varfun, theta, link is not None)


@public
def gaussian(link: LinkName | None = None) -> GlmFamily:
    """Return the family for normal errors.

    >>> gaussian().link
    'identity'
    """
    return _family("gaussian", link, "identity", "constant")


@public
def binomial(link: LinkName | None = None) -> GlmFamily:
    """Return the family for successes out of some trials.

    >>> binomial().link
    'logit'
    """
    return _family("binomial", link, "logit", "mu(1-mu)")


@public
def quasibinomial(link: LinkName | None = None) -> GlmFamily:
    """Return the family for proportions with a dispersion of their own.

    >>> quasibinomial().link
    'logit'
    """
    return _family("quasibinomial", link, "logit", "mu(1-mu)")


@public
def poisson(link: LinkName | None = None) -> GlmFamily:
    """Return the family for counts.

    >>> poisson().link
    'log'
    """
    return _family("poisson", link, "log", "mu")


@public
def quasipoisson(link: LinkName | None = None) -> GlmFamily:
    """Return the family for counts with a dispersion of their own.

    >>> quasipoisson().link
    'log'
    """
    return _family("quasipoisson", link, "log", "mu")


@public
def Gamma(link: LinkName | None = None) -> GlmFamily:
    """Return the family for positive amounts whose spread goes with their mean.

    >>> Gamma().link
    'inverse'
    """
    return _family("Gamma", link, "inverse", "mu^2")


@public
def inverse_gaussian(link: LinkName | None = None) -> GlmFamily:
    """Return the family for positive amounts with a long tail.

    >>> inverse_gaussian().link
    '1/mu^2'
    """
    return _family("inverse.gaussian", link, "1/mu^2", "mu^3")


@public
def quasi(link: LinkName = "identity", variance: VarianceName = "constant") -> GlmFamily:
    """Return the family with any link and variance function, and no likelihood.

    >>> quasi("log", "mu^2").varfun
    'mu^2'
    """
    return _family("quasi", link, link, choose("variance", variance, [*_POWERS, "mu(1-mu)"]))


@public
def negative_binomial(theta: float, link: LinkName | None = None) -> GlmFamily:
    """Return the family for counts with the variance mu + mu^2 / `theta`. `glm_nb` estimates theta.

    >>> negative_binomial(2).family
    'Negative Binomial(2)'
    """
    if not 0 < number("theta", theta) < np.inf:
        raise ArgumentError(f"theta must be positive and finite, not {theta!r}.")
    return _family(NEGATIVE_BINOMIAL, link, "log", "mu", float(theta))


FAMILIES: dict[str, Callable[[], GlmFamily]] = {
    own.__name__.replace("_", "."): own
    for own in (
        gaussian,
        binomial,
        quasibinomial,
        poisson,
        quasipoisson,
        Gamma,
        inverse_gaussian,
        quasi,
    )
}
