"""Checks of arguments, and R's way of dispatching on the first one."""

from __future__ import annotations

import functools
import inspect
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec, TypeAlias, TypeVar, cast

import numpy as np

from pyanova.errors import ArgumentError, quoted, suggest, warn
from pyanova.holding import Holder, inner, shown

P = ParamSpec("P")
T = TypeVar("T")
Choice = TypeVar("Choice", bound=str)
Function: TypeAlias = Callable[..., object]
Method = TypeVar("Method", bound=Function)


@functools.cache
def parameter_names(function: Function) -> tuple[str, ...]:
    """Return the names that `function` takes by keyword, leaving out ``**rest``."""
    parameters = inspect.signature(function).parameters.values()
    return tuple(p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY))


def reject_unknown(caller: str, given: Iterable[str], known: Iterable[str]) -> None:
    """Raise if any of the `given` argument names is not `known`."""
    known = tuple(known)
    for name in given:
        if name not in known:
            raise ArgumentError(f"{caller}() has no argument {name!r}. {suggest(name, known)}")


def warn_unused(caller: str, given: Iterable[str], advice: str) -> None:
    """Warn of arguments that R accepts and ignores, so that the call still gives R's answer."""
    if names := quoted(given):
        warn(f"As in R, {caller}() ignores {names}. {advice}")


def _explain_bad_call(
    name: str,
    function: Function,
    args: Sequence[object],
    kwargs: Mapping[str, object],
    error: TypeError,
) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(*args, **kwargs)
    except TypeError as mismatch:
        if not any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
            reject_unknown(name, kwargs, parameter_names(function))
        raise ArgumentError(f"{name}(): {mismatch}.") from None
    # A keyword that was passed on has met one that the function gives itself.
    clash = re.search(r"got multiple values for (?:keyword )?argument '(\w+)'", str(error))
    if clash and clash[1] in kwargs:
        raise ArgumentError(
            f"{name}() has no argument {clash[1]!r}: it sets that itself."
        ) from None


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Make a call that does not fit the signature raise an `ArgumentError`."""

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except TypeError as error:
            _explain_bad_call(function.__name__, function, args, kwargs, error)
            raise

    return checked


class _Methods:
    """The implementations of one generic: by class, and perhaps one for all that a test admits."""

    def __init__(self) -> None:
        self.by_class: dict[type, Function] = {}
        self.default: tuple[Callable[[object], bool], Function] | None = None

    def choose(self, subject: object) -> tuple[type, Function] | None:
        for kind in type(subject).__mro__:
            if kind in self.by_class:
                return kind, self.by_class[kind]
        return (object, self.default[1]) if self.default and self.default[0](subject) else None


_METHODS: dict[Function, _Methods] = {}


def generic(declaration: Callable[P, T]) -> Callable[P, T]:
    """Turn a declaration into a function that dispatches on its first argument.

    A method for a `Holder` gets the inner objects of its arguments, and may return one.
    """
    name, first, methods = declaration.__name__, parameter_names(declaration)[0], _Methods()

    @functools.wraps(declaration)
    def call(*args: object, **kwargs: object) -> object:
        if not args and first not in kwargs:
            raise ArgumentError(f"{name}() needs its first argument, {first!r}.")
        args = args or (kwargs.pop(first),)
        if (found := methods.choose(args[0])) is None:
            kinds = sorted(kind.__name__ for kind in methods.by_class)
            kinds += ["any other fit"] if methods.default else []
            raise ArgumentError(
                f"{name}() does not take a {type(args[0]).__name__}. It takes {quoted(kinds)}."
            )
        kind, chosen = found
        if issubclass(kind, Holder):
            args, kwargs = tuple(map(inner, args)), {k: inner(v) for k, v in kwargs.items()}
        try:
            return shown(chosen(*args, **kwargs))
        except TypeError as error:
            _explain_bad_call(name, chosen, args, kwargs, error)
            raise

    _METHODS[call] = methods
    return cast("Callable[P, T]", call)


def method(function: Function, *kinds: type) -> Callable[[Method], Method]:
    """Register the decorated function as what the generic `function` does for `kinds`."""

    def register(implementation: Method) -> Method:
        _METHODS[function].by_class |= dict.fromkeys(kinds, implementation)
        return implementation

    return register


def default_method(
    function: Function, admits: Callable[[object], bool]
) -> Callable[[Method], Method]:
    """Register what the generic `function` does for whatever else a test `admits`."""

    def register(implementation: Method) -> Method:
        _METHODS[function].default = admits, implementation
        return implementation

    return register


def methods_of(function: Function) -> dict[type, Function]:
    """Return the implementations of a generic by class; empty for a plain function."""
    if (methods := _METHODS.get(function)) is None:
        return {}
    return methods.by_class | ({object: methods.default[1]} if methods.default else {})


def choose(argument: str, value: object, choices: Sequence[Choice]) -> Choice:
    """Return the one choice that `value` spells or abbreviates, as R's ``match.arg`` does."""
    if isinstance(value, str) and value:
        matches = [choice for choice in choices if choice.startswith(value)]
        if value in matches or len(matches) == 1:
            return min(matches, key=len)
    raise ArgumentError(f"{argument} must be one of {quoted(choices)}, not {value!r}.")


def flag(argument: str, value: object) -> bool:
    """Return `value` as a bool, refusing text and other things that are merely truthy."""
    if isinstance(value, bool | np.bool_ | numbers.Real) and value in (0, 1):
        return bool(value)
    raise ArgumentError(f"{argument} must be True or False, not {value!r}.")


def number(argument: str, value: object) -> float:
    """Return `value` as a float, refusing anything but one number."""
    if isinstance(value, numbers.Real) and not np.isnan(float(value)):
        return float(value)
    raise ArgumentError(f"{argument} must be one number, not {value!r}.")


def count(argument: str, value: object, least: int = 0) -> int:
    """Return `value` as an int, refusing fractions and anything below `least`."""
    if isinstance(value, numbers.Real) and float(value).is_integer() and float(value) >= least:
        return int(float(value))
    raise ArgumentError(f"{argument} must be a whole number of at least {least}, not {value!r}.")


def probability(argument: str, value: object) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if isinstance(value, numbers.Real) and 0 < float(value) < 1:
        return float(value)
    usual = 0.05 if argument == "alpha" else 0.95
    raise ArgumentError(f"{argument} must lie between 0 and 1, such as {usual}, not {value!r}.")


def as_list(value: Any) -> list[Any]:
    """Return a list whether given one value or many, as R makes no difference between them."""
    if value is None:
        return []
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    dtype = getattr(value, "dtype", None)
    if isinstance(dtype, np.dtype) and (dtype.kind in "mM" or dtype == np.float32):
        return list(np.ravel(np.asarray(value)))  # as Python's numbers they would lose their labels
    return np.ravel(value).tolist() if isinstance(value, np.ndarray) else list(value)


class _Unset:
    def __repr__(self) -> str:
        return "<default>"


UNSET: Any = _Unset()
"""The default of an argument for which None, R's ``NULL``, means something else."""


def take(arguments: dict[str, T], names: Iterable[str]) -> dict[str, T]:
    """Remove and return those of the `arguments` that have one of the `names`."""
    return {name: arguments.pop(name) for name in names if name in arguments}
