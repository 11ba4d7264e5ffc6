"""Arithmetic, comparison, logic and the maths functions."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable

import numpy as np
from scipy import special

from pyanova.arrays import Array, Floats
from pyanova.design.collation import collation_key
from pyanova.design.functions.registry import Dots, labels_of, one_number, r_function
from pyanova.design.times import is_time, parse_times
from pyanova.design.values import (
    Factor,
    Matrix,
    Value,
    as_factor,
    as_numbers,
    as_written,
    is_missing,
    logical,
    parse_numbers,
    text,
)
from pyanova.display.numbers import r_round, signif
from pyanova.errors import DataError, warn

_ARITHMETIC: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": lambda x, y: np.floor(x / y),
}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_SAME_IN_NUMPY = "abs sign sqrt exp expm1 log2 log10 log1p floor trunc sin cos tan sinh cosh tanh"
_MATHS: dict[str, Callable[[Floats], Floats]] = {
    **{name: getattr(np, name) for name in _SAME_IN_NUMPY.split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan sinh cosh tanh".split()},
    "ceiling": np.ceil,
    "gamma": special.gamma,
    "lgamma": special.gammaln,
    "qlogis": special.logit,
    "plogis": special.expit,
    "qnorm": special.ndtri,
    "pnorm": special.ndtr,
    "inverse": lambda x: 1 / x,
}


def _check_lengths(*values: Value) -> None:
    lengths = sorted({len(value) for value in values} - {1})
    if len(lengths) > 1:
        raise DataError(
            f"Vectors of lengths {lengths[0]} and {lengths[-1]} cannot be combined. "
            "To test for one of several values, use %in%."
        )


def _apply(function: Callable[..., Floats], *values: Value) -> Value:
    """Apply a numeric function, keeping the shape and names of a matrix."""
    _check_lengths(*values)
    arrays = [as_numbers(value) for value in values]
    matrix = next((value for value in values if isinstance(value, Matrix)), None)
    if matrix is not None:
        arrays = [array.reshape(len(array), -1) for array in arrays]
    with np.errstate(all="ignore"):
        result = function(*arrays)
    return result if matrix is None else Matrix(result, matrix.names)


def _arithmetic(symbol: str, e1: Value, e2: Value | None = None) -> Value:
    return _apply(_ARITHMETIC[symbol], *((np.zeros(1), e1) if e2 is None else (e1, e2)))


def _maths(function: Callable[[Floats], Floats], x: Value) -> Value:
    result = _apply(function, x)
    if lost := int((is_missing(result) & ~is_missing(x)).sum()):
        warn(f"NaNs produced: {lost} values lie outside a function's domain, and count as missing.")
    return result


def _is_numeric(value: Value) -> bool:
    return not isinstance(value, Factor) or value.kind == "logical"


def _comparable(value: Value, other: Value) -> Value:
    """Return float32 as it was written, and text as dates if it meets dates."""
    if isinstance(value, Factor) and value.kind == "text" and is_time(other):
        return value.by_level(as_numbers(parse_times(value.levels, other)), np.nan)
    return as_written(value) if isinstance(value, np.ndarray) else value


def _compare(symbol: str, e1: Value, e2: Value) -> Value:
    _check_lengths(e1, e2)
    e1, e2 = _comparable(e1, e2), _comparable(e2, e1)
    missing = is_missing(e1) | is_missing(e2)
    if _is_numeric(e1) and _is_numeric(e2):
        return logical(_COMPARISONS[symbol](as_numbers(e1), as_numbers(e2)), missing)
    sides = [as_factor(e1), as_factor(e2)]
    order = next((side.levels for side in sides if side.kind == "ordered"), None)
    if order is None or symbol in ("==", "!="):
        unordered = any(isinstance(e, Factor) and e.kind == "factor" for e in (e1, e2))
        if unordered and symbol not in ("==", "!="):
            raise DataError(f"{symbol!r} means nothing for a factor that is not ordered.")
        order = tuple(sorted({*sides[0].levels, *sides[1].levels}, key=collation_key))
    left, right = (side.with_levels(order).codes for side in sides)
    return logical(_COMPARISONS[symbol](left, right), (left < 0) | (right < 0))


def _connect(deciding: bool, e1: Value, e2: Value) -> Value:
    """Give `and` or `or`: one `deciding` operand settles it, even if the other is missing."""
    _check_lengths(e1, e2)
    x, y = np.abs(np.sign(as_numbers(e1))), np.abs(np.sign(as_numbers(e2)))
    settled = (x == deciding) | (y == deciding)
    return logical(settled == deciding, ~settled & np.isnan(x + y))


def _parallel(extreme: np.ufunc, dots: Dots) -> Value:
    return _apply(lambda *all_: functools.reduce(extreme, all_), *(v for _, v in dots))


for _name in _ARITHMETIC:
    r_function(_name, "e1 e2")(functools.partial(_arithmetic, _name))
for _name in _COMPARISONS:
    r_function(_name, "e1 e2")(functools.partial(_compare, _name))
for _name, _function in _MATHS.items():
    r_function(_name)(functools.partial(_maths, _function))
r_function("&", "e1 e2")(functools.partial(_connect, False))
r_function("|", "e1 e2")(functools.partial(_connect, True))
r_function("pmin", "...")(functools.partial(_parallel, np.minimum))
r_function("pmax", "...")(functools.partial(_parallel, np.maximum))


@r_function("( I offset identity")
def _identity(x: Value) -> Value:
    return x


@r_function("!")
def _not(x: Value) -> Value:
    return logical(as_numbers(x) == 0, is_missing(x))


@r_function("is.na")
def _is_na(x: Value) -> Value:
    return logical(is_missing(x))


@r_function("is.finite")
def _is_finite(x: Value) -> Value:
    return logical(np.isfinite(as_numbers(x)))


@r_function("%in%", "x table")
def _is_in(x: Value, table: Value) -> Value:
    x, table = _comparable(x, table), _comparable(table, x)
    if _is_numeric(x) and _is_numeric(table):
        found = np.isin(as_numbers(x), as_numbers(table))
    else:
        found = as_factor(x).with_levels(list(set(labels_of(table)))).codes >= 0
    return logical(found | (is_missing(x) & is_missing(table).any()))


@r_function("log", "x base")
def _log(x: Value, base: Value | None = None) -> Value:
    radix = one_number(base, "base", math.e)
    exact = {math.e: np.log, 10: np.log10, 2: np.log2}
    return _maths(exact.get(radix, lambda values: np.log(values) / np.log(radix)), x)


@r_function("round", "x digits")
def _round(x: Value, digits: Value | None = None) -> Value:
    places = int(one_number(digits, "digits", 0))
    return _apply(np.vectorize(lambda value: r_round(value, places), otypes=[float]), x)


@r_function("signif", "x digits")
def _signif(x: Value, digits: Value | None = None) -> Value:
    places = max(1, int(one_number(digits, "digits", 6)))
    return _apply(np.vectorize(lambda value: signif(value, places), otypes=[float]), x)


def box_cox(values: Floats, power: Floats | float) -> Floats:
    """Return (x^power - 1) / power, which at 0 is the logarithm."""
    if (values <= 0).any():
        raise DataError("bcPower() needs positive values. Add a constant, or use yjPower().")
    return np.asarray(special.boxcox(values, power))


def yeo_johnson(values: Floats, power: Floats | float) -> Floats:
    """Return the like of `box_cox` for values of either sign."""
    powers = np.where(values < 0, 2 - power, power)
    return np.asarray(np.sign(values) * special.boxcox1p(np.abs(values), powers))


def _with_power(family: Callable[[Floats, float], Floats], U: Value, **named: Value) -> Value:
    if np.isnan(power := one_number(named.get("lambda"), "lambda")):
        raise DataError("A power transformation needs a lambda.")
    return _apply(lambda values: family(values, power), U)


r_function("bcPower", "U lambda")(functools.partial(_with_power, box_cox))
r_function("yjPower", "U lambda")(functools.partial(_with_power, yeo_johnson))


@r_function("as.numeric as.double")
def _as_numeric(x: Value) -> Value:
    if not isinstance(x, Factor) or x.kind == "logical":
        return as_numbers(x)
    if x.kind != "text":
        return x.by_level(np.arange(1.0, len(x.levels) + 1), np.nan)
    numbers = x.by_level(parse_numbers(x.levels), np.nan)
    if (np.isnan(numbers) & ~is_missing(x)).any():
        warn("NAs introduced by coercion: some of the text is not a number.")
    return numbers


@r_function("as.integer")
def _as_integer(x: Value) -> Value:
    return _apply(np.trunc, _as_numeric(x))


@r_function("as.logical")
def _as_logical(x: Value) -> Value:
    return logical(as_numbers(x) != 0, is_missing(x))


@r_function("as.character")
def _as_character(x: Value) -> Value:
    return text(as_factor(x).without_na_level().labels())


@r_function("ifelse", "test yes no")
def _if_else(test: Value, yes: Value, no: Value) -> Value:
    _check_lengths(test, yes, no)
    condition = as_numbers(test)

    def pick(first: Array, second: Array, missing: float | None) -> Array:
        chosen = np.where(condition != 0, first, second)
        return np.where(np.isnan(condition), np.array(missing), chosen)

    kinds = [branch.kind if isinstance(branch, Factor) else "number" for branch in (yes, no)]
    # R's ifelse keeps only the codes of a factor.
    first, second = (
        b if k == "text" else _as_numeric(b) for b, k in zip((yes, no), kinds, strict=True)
    )
    if "text" in kinds:
        return text(pick(as_factor(first).labels(), as_factor(second).labels(), None))
    numbers = pick(as_numbers(first), as_numbers(second), np.nan)
    return _as_logical(numbers) if kinds == ["logical", "logical"] else numbers


@r_function("logit", "p")
def _logit(p: Value) -> Value:
    if ((as_numbers(p) <= 0) | (as_numbers(p) >= 1)).any():
        raise DataError("logit() needs proportions strictly between 0 and 1.")
    return _apply(special.logit, p)
