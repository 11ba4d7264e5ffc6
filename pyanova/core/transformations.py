"""Transformations of the response, and their inverses for back-transforming."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pyanova.arguments import as_list, choose, number, public, warn_unused
from pyanova.arrays import Floats
from pyanova.display.numbers import EPSILON, number_label, r_round, signif
from pyanova.errors import ArgumentError

Curve = Callable[[Any], Floats]
_STEP = 1e-3  # of the differences by which emmeans gets the derivatives for a bias adjustment


@dataclass(frozen=True)
class Transformation:
    """A transformation `linkfun`, its inverse `linkinv`, and the inverse's slope `mu_eta`.

    >>> float(make_tran("boxcox", 0.5).linkinv(2.0))
    4.0
    """

    name: str
    linkfun: Curve
    linkinv: Curve
    mu_eta: Curve
    alias: str = ""  # emmeans has a second name for a few
    known: bool = True

    def __repr__(self) -> str:
        return f"Transformation({self.name!r})"

    @property
    def short_name(self) -> str:
        """The name in footnotes."""
        return self.alias or self.name


TransformationLike: TypeAlias = str | Transformation | Mapping[str, object]


# Curves are module-level functions and partials of them, so that grids can be pickled.
def _apply(function: Curve, before: Curve, x: Floats) -> Floats:
    return function(before(x))


def _chain_rule(outer: Transformation, inner: Transformation, eta: Floats) -> Floats:
    return inner.mu_eta(outer.linkinv(eta)) * outer.mu_eta(eta)


def composed(outer: Transformation, inner: Transformation, name: str) -> Transformation:
    """Return the transformation ``outer(inner(y))``."""
    forward = partial(_apply, outer.linkfun, inner.linkfun)
    backward = partial(_apply, inner.linkinv, outer.linkinv)
    slope = partial(_chain_rule, outer, inner)
    return Transformation(name, forward, backward, slope, known=outer.known and inner.known)


def _line(intercept: float, slope: float, x: Floats) -> Floats:
    return intercept + slope * (x if hasattr(x, "dtype") else np.asarray(x, dtype=float))


def linear(shift: float = 0.0, factor: float = 1.0, name: str = "identity") -> Transformation:
    """Return the transformation ``(y + shift) * factor``."""
    forward, backward = partial(_line, shift * factor, factor), partial(_line, -shift, 1 / factor)
    return Transformation(name, forward, backward, partial(_line, 1 / factor, 0))


def rescaled(base: Transformation, multiple: float, offset: float) -> Transformation:
    """Return ``multiple * base(y + offset)``, under the name that emmeans gives it."""
    if offset:
        name = f"{base.short_name}(mu + {_short(offset)})"
        alias = f"{base.short_name}(mu + {number_label(offset)})"
        base = replace(composed(base, linear(offset), name), alias=alias)
    if multiple != 1:
        name = f"{_short(multiple)}*{base.name if offset else base.short_name}"
        alias = f"{number_label(multiple)}*{base.short_name}"
        base = replace(composed(linear(0, multiple), base, name), alias=alias)
    return base


def _short(value: float) -> str:
    return number_label(r_round(float(value), 3))


def _power_of_positive(factor: float, exponent: float, x: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return factor * np.power(np.maximum(x, 0.0), exponent)


def _power(exponent: float, name: str) -> Transformation:
    # Below zero a power has no inverse; emmeans then gives the nearest value that has one.
    forward, backward = (partial(_power_of_positive, 1, p) for p in (exponent, 1 / exponent))
    slope = partial(_power_of_positive, 1 / exponent, 1 / exponent - 1)
    return Transformation(name, forward, backward, slope)


def _signed_power(exponent: float, x: Floats) -> Floats:
    return np.sign(x) * np.abs(x) ** exponent


def _reciprocal_slope(eta: Floats) -> Floats:
    return -(_signed_power(-1, eta) ** 2)


def _log(base: float, name: str) -> Transformation:
    return composed(linear(0, 1 / np.log(base)), _LOG, name)


def _sine_slope(eta: Floats) -> Floats:
    return np.cos(np.clip(eta, 0, np.pi / 2))


def _bounded_sine(eta: Floats) -> Floats:
    return np.sin(np.clip(eta, 0, np.pi / 2))


def _tanh_slope(eta: Floats) -> Floats:
    return cast(Floats, 1 / np.cosh(eta) ** 2)


def _logistic_density(eta: Floats) -> Floats:
    return special.expit(eta) * special.expit(-np.asarray(eta))


def _normal_density(eta: Floats) -> Floats:
    return cast(Floats, np.exp(-np.square(eta) / 2) / np.sqrt(2 * np.pi))


def _cauchy_density(eta: Floats) -> Floats:
    return cast(Floats, 1 / (1 + np.square(eta)))


def _hyperbolic(gamma: float) -> Transformation:
    """Return ``(y + sqrt(y^2 + gamma^2)) / 2``, the inner part of car's bcnPower."""
    arcsinh = composed(_ARCSINH, linear(0, 1 / gamma), "")
    return composed(linear(0, gamma / 2), composed(_EXP, arcsinh, ""), "")


_LOG = Transformation("log", np.log, np.exp, np.exp)
_RECIPROCAL = partial(_signed_power, -1)
_EXP = Transformation("exp", np.exp, np.log, _RECIPROCAL)
_SQRT = _power(0.5, "sqrt")
_ARCSINH = Transformation("asinh", np.arcsinh, np.sinh, np.cosh)
_ARCSINE = Transformation("asin", np.arcsin, _bounded_sine, _sine_slope)
_TANGENT = Transformation("tan", np.tan, np.arctan, _cauchy_density)
_MINUS_LOG_OF_REST = composed(linear(0, -1), composed(_LOG, linear(-1, -1), ""), "")

NAMED = {
    transformation.short_name: transformation
    for transformation in (
        linear(),
        _LOG,
        _EXP,
        _SQRT,
        _log(2, "log2"),
        _log(10, "log10"),
        composed(_LOG, linear(1), "log1p"),
        replace(_power(-1, "inverse"), linkfun=_RECIPROCAL),
        Transformation("inverse", _RECIPROCAL, _RECIPROCAL, _reciprocal_slope, "reciprocal"),
        _power(-2, "1/mu^2"),
        Transformation("logit", special.logit, special.expit, _logistic_density),
        Transformation("probit", special.ndtri, special.ndtr, _normal_density),
        composed(_TANGENT, linear(-0.5, np.pi), "cauchit"),
        composed(_LOG, _MINUS_LOG_OF_REST, "cloglog"),
        replace(composed(_ARCSINE, _SQRT, "asin(sqrt(mu))"), alias="asin.sqrt"),
        replace(composed(_ARCSINH, _SQRT, "asinh(sqrt(mu))"), alias="asinh.sqrt"),
        Transformation("atanh(mu)", np.arctanh, np.tanh, _tanh_slope, "atanh"),
    )
}
_KEPT_POSITIVE = partial(_apply, partial(np.maximum, EPSILON), np.exp)  # as by R's links
ODDS_RATIOS = Transformation("log odds ratio", np.log, _KEPT_POSITIVE, _KEPT_POSITIVE)
_FAMILIES = ("genlog", "power", "boxcox", "sympower", "asin.sqrt", "atanh", "bcnPower", "scale")


def as_transformation(given: object) -> Transformation | None:
    """Accept a name, the result of `make_tran`, or a dict with ``linkinv`` and ``mu_eta``."""
    if given is None or isinstance(given, Transformation):
        return given
    if isinstance(given, Mapping):
        parts = {key.replace(".", "_"): value for key, value in given.items()}
        if not {"linkinv", "mu_eta"} <= set(parts):
            raise ArgumentError("A transformation needs the functions linkinv and mu_eta.")
        name, forward = parts.get("name", "linear-predictor"), parts.get("linkfun", _no_link)
        return Transformation(name, forward, parts["linkinv"], parts["mu_eta"])
    return NAMED[choose("The transformation", given, list(NAMED))]


def _no_link(y: Floats) -> Floats:
    raise ArgumentError("This transformation was given without its linkfun.")


def unknown(name: str) -> Transformation:
    """Return a stand-in for a function of the response that cannot be undone."""
    return replace(linear(name=name), known=False)


def standardizing(center: float, scale: float) -> Transformation:
    """Return the transformation that ``scale(y)`` makes."""
    shown = ", ".join(number_label(signif(float(value), 3)) for value in (center, scale))
    return linear(-center, 1 / scale, f"scale({shown})")


def _box_cox(power: float) -> Transformation:
    return composed(linear(-1, 1 / power), _power(power, ""), "") if power else _LOG


def _family(kind: str, alpha: float, beta: float) -> Transformation:
    a, b = _short(alpha), _short(beta)
    if kind == "genlog":
        name = f"log(mu + {a})" + (f" (base {b})" if beta else "")
        return composed(_log(beta, "") if beta else _LOG, linear(alpha), name)
    if kind in ("power", "boxcox") and not alpha:
        return _family("genlog", -beta, 0) if beta else _LOG
    if kind == "power":
        a = f"({a})" if alpha < 0 else a
        return composed(_power(alpha, ""), linear(-beta), f"(mu - {b})^{a}" if beta else f"mu^{a}")
    if kind == "boxcox":
        name = f"Box-Cox (lambda = {a})" + (f" of (y - {b})" if beta else "")
        return composed(_box_cox(alpha), linear(-beta), name)
    if kind == "bcnPower":
        if beta <= 0:
            raise ArgumentError("bcnPower needs a positive beta.")
        return composed(_box_cox(alpha), _hyperbolic(beta), f"bcnPower({a}, {b})")
    if alpha <= 0:
        raise ArgumentError(f"{kind} needs a positive alpha.")
    if kind == "sympower":
        slope = partial(_apply, partial(_power_of_positive, 1 / alpha, 1 / alpha - 1), np.abs)
        forward, backward = partial(_signed_power, alpha), partial(_signed_power, 1 / alpha)
        name = f"|mu - {b}|^{a} * sign(mu - {b})" if beta else f"mu^{a} * sign(mu)"
        return composed(Transformation("", forward, backward, slope), linear(-beta), name)
    name = NAMED[kind].name.replace("mu", "mu" if alpha == 1 else f"mu/{a}")
    return composed(NAMED[kind], linear(0, 1 / alpha), name)


@public
def make_tran(
    type: str = "genlog",
    alpha: ArrayLike = 1,
    beta: float = 0,
    param: ArrayLike | None = None,
    y: ArrayLike | None = None,
    inner: TransformationLike | None = None,
) -> Transformation:
    """Make a transformation to pass as ``tran=``. Its ``linkfun`` transforms the response.

    The families are "genlog", "power", "boxcox", "sympower", "asin.sqrt", "atanh", "bcnPower"
    and "scale", with R's meanings of `alpha` and `beta`. Names such as "log" work too.

    >>> make_tran("boxcox", 0.5)
    Transformation('Box-Cox (lambda = 0.5)')
    """
    kind = choose("type", type, list(dict.fromkeys([*_FAMILIES, *NAMED])))
    alpha, beta, *_ = [*as_list(alpha if param is None else param), beta]
    within = as_transformation(inner)
    if (alpha, beta) != (1, 0) and (kind == "scale" or kind not in _FAMILIES):
        warn_unused("make_tran", ["alpha", "beta"], f'"{kind}" has none. "genlog" shifts a log.')
    if y is not None and kind != "scale":
        warn_unused("make_tran", ["y"], 'It is for "scale".')
    if kind == "scale":
        if y is None:
            raise ArgumentError('make_tran("scale") needs the response as y.')
        values = np.asarray(within.linkfun(y) if within else y, dtype=float)
        outer = standardizing(float(np.nanmean(values)), float(np.nanstd(values, ddof=1)))
    elif kind in _FAMILIES:
        outer = _family(kind, number("alpha", alpha), number("beta", beta))
    else:
        outer = NAMED[kind]
    return composed(outer, within, f"{outer.name}({within.name})") if within else outer


def _taylor(base: Transformation, sigma: Floats, slope: bool, eta: Floats) -> Floats:
    step = _STEP if slope else _STEP / 2
    below, at, above = (base.mu_eta(eta + shift) for shift in (-step, 0, step))
    if slope:
        return np.asarray(at + sigma**2 / 2 * (below - 2 * at + above) / _STEP**2)
    return np.asarray(base.linkinv(eta) + sigma**2 / 2 * (above - below) / _STEP)


def bias_adjusted(base: Transformation, sigma: Floats) -> Transformation:
    """Add half of sigma squared times the second derivative to the inverse."""
    curves = (partial(_taylor, base, sigma, slope) for slope in (False, True))
    return replace(base, linkinv=next(curves), mu_eta=next(curves))
