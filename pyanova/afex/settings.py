"""afex's options, and its shortcuts to R's option ``contrasts``."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias, get_args, overload

from pyanova.arguments import as_list, choose, flag, public, reject_unknown
from pyanova.arrays import Floats
from pyanova.errors import ArgumentError
from pyanova.settings import PreviousSettings, Settings, options
from pyanova.terms.wald import type_name

SquaresType: TypeAlias = Literal[2, 3, "2", "3", "II", "III"]
EffectSize: TypeAlias = Literal["none", "ges", "pes"]
Correction: TypeAlias = Literal["GG", "HF", "none"]
AovReturn: TypeAlias = Literal["afex_aov", "nice", "Anova", "univariate", "lm", "aov", "data"]
MixedMethod: TypeAlias = Literal["S", "KR", "LRT", "PB", "nested-KR"]
MeansModel: TypeAlias = Literal["multivariate", "univariate"]
Rounding: TypeAlias = Callable[[Floats], Sequence[str]]
"""What turns p-values into text."""

AFEX_OPTIONS = Settings(
    check_contrasts=True,
    correction_aov="GG",
    emmeans_model="multivariate",
    es_aov="ges",
    factorize=True,
    include_aov=False,
    lmer_function="lmerTest",
    method_mixed="S",
    return_aov="afex_aov",
    round_ps=None,
    set_data_arg=False,
    sig_symbols=(" +", " *", " **", " ***"),
    type=3,
)


def option(name: str, given: object = None) -> object:
    """Return what was `given`, or else the option in force."""
    return AFEX_OPTIONS[name] if given is None else given


def effect_sizes(given: object) -> tuple[EffectSize, ...]:
    """Return the effect sizes that are asked for."""
    return tuple(choose("es", own, get_args(EffectSize)) for own in as_list(given))


def symbols(given: object) -> tuple[str, ...]:
    """Return the marks for p-values under 0.1, 0.05, 0.01 and 0.001. Fewer replace the first."""
    marks = as_list(given)
    if len(marks) > 4 or not all(isinstance(mark, str) for mark in marks):
        raise ArgumentError(f"sig_symbols must be up to four strings, not {given!r}.")
    return (*marks, *AFEX_OPTIONS["sig_symbols"][len(marks) :])


def rounding(given: object) -> Rounding | None:
    """Return the function that is to write p-values, or None for APA's style."""
    if given is not None and not callable(given):
        raise ArgumentError(f"round_ps must be a function of p-values, not {given!r}.")
    return given


def _type(given: object) -> object:
    type_name(given)
    return given  # headings spell it as it was given


_CHECKS: dict[str, Callable[[object], object]] = {
    "check_contrasts": lambda given: flag("check_contrasts", given),
    "correction_aov": lambda given: choose("correction_aov", given, get_args(Correction)),
    "emmeans_model": lambda given: choose("emmeans_model", given, get_args(MeansModel)),
    "es_aov": effect_sizes,
    "factorize": lambda given: flag("factorize", given),
    "include_aov": lambda given: flag("include_aov", given),
    "lmer_function": lambda given: choose("lmer_function", given, ["lmerTest", "lme4"]),
    "method_mixed": lambda given: choose("method_mixed", given, get_args(MixedMethod)),
    "return_aov": lambda given: choose("return_aov", given, get_args(AovReturn)),
    "round_ps": rounding,
    "set_data_arg": lambda given: flag("set_data_arg", given),
    "sig_symbols": symbols,
    "type": _type,
}


@overload
def afex_options(which: str) -> object: ...
@overload
def afex_options(
    which: Mapping[str, object] | None = None, **settings: object
) -> PreviousSettings: ...
@public
def afex_options(which: str | Mapping[str, object] | None = None, **settings: object) -> object:
    """Set afex's defaults and return those that they replace, or return the one that `which` names.

    None restores a default. As with `options`, a ``with`` statement confines the change.

    >>> with afex_options(correction_aov="HF"):
    ...     afex_options("correction_aov")
    'HF'
    """
    if isinstance(which, str) and not settings:
        reject_unknown("afex_options", [which], _CHECKS)
        return AFEX_OPTIONS[which]
    if not isinstance(which, Mapping | None):
        raise ArgumentError("afex_options() takes the name of one option, or settings by name.")
    settings = {**(which or {}), **settings}
    reject_unknown("afex_options", settings, _CHECKS)
    if not settings:
        return PreviousSettings(AFEX_OPTIONS, dict(AFEX_OPTIONS.current()))
    defaults = AFEX_OPTIONS.defaults
    return AFEX_OPTIONS.change(
        {k: defaults[k] if value is None else _CHECKS[k](value) for k, value in settings.items()}
    )


@public
def set_sum_contrasts() -> PreviousSettings:
    """Have factors coded to sum to zero from now on, or within a ``with`` statement.

    >>> with set_sum_contrasts():
    ...     options()["contrasts"]
    ('contr.sum', 'contr.poly')
    """
    return options(contrasts=["contr.sum", "contr.poly"])


@public
def set_default_contrasts() -> PreviousSettings:
    """Go back to R's treatment coding.

    >>> with set_sum_contrasts(), set_default_contrasts():
    ...     options()["contrasts"]
    ('contr.treatment', 'contr.poly')
    """
    return options(contrasts=["contr.treatment", "contr.poly"])
