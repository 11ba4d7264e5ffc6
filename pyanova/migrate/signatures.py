"""What pyanova's functions take and give, read off the functions themselves."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import NamedTuple

import pyanova
from pyanova.arguments import methods_of, parameter_names
from pyanova.means.contrasts.combinations import CONTRAST_ARGUMENTS, contrast_grid
from pyanova.means.grids.updating import SETTINGS
from pyanova.means.reference.reference_grid import GRID_ARGUMENTS
from pyanova.migrate.code import python_name
from pyanova.syntax.matching import DOTS

_PASSING_ON = ("pyanova.means", "pyanova.plots", "pyanova.broom")
_PASSED_ON = (
    *GRID_ARGUMENTS,
    *SETTINGS,
    *CONTRAST_ARGUMENTS,
    *parameter_names(contrast_grid)[1:],
    *parameter_names(pyanova.emmeans)[1:],
    "which",
)
_UPDATED = (pyanova.lm, pyanova.lmer, pyanova.glm, pyanova.glm_nb, pyanova.glmer)

SYNONYMS = {
    "anova.glm": "anova",
    "predict.glm": "predict",
    "summary.glm": "summary",
    "anova.lme": "anova",
    "anova.gls": "anova",
    "confint.merMod": "confint",
    "rand": "ranova",
    "dwt": "durbinWatsonTest",
    "lsmeansLT": "ls_means",
    "fixed.effects": "fixef",
    "random.effects": "ranef",
}
API_NAMES = frozenset([*pyanova.__all__, "df", "dt"])
_NOT_IN_R = ("read_data", "read.data", "translate", "hypotheses")


class Signature(NamedTuple):
    """The parameters that can be given by position, ending in "..." if any number can.

    "**" among the `keywords` stands for any others.
    """

    positional: tuple[str, ...]
    keywords: tuple[str, ...]


def api_function(name: str) -> Callable[..., object] | None:
    """Return pyanova's function for an R function, if it has one."""
    function = getattr(pyanova, python_name(name)) if python_name(name) in API_NAMES else None
    return function if inspect.isfunction(function) and name not in _NOT_IN_R else None


def signature_of(function: Callable[..., object], first: type | None) -> Signature:
    """Return the signature of a function, or of the method for a `first` argument of that class."""
    methods = methods_of(function)
    classes = [kind for kind in getattr(first, "__mro__", ()) if kind is not object]
    chosen = next((methods[kind] for kind in classes if kind in methods), None)
    if not methods or inspect.isfunction(chosen):
        return _own_signature(chosen or function)
    # The class is unknown, so only the arguments that all methods share can be placed.
    known = [_own_signature(own) for own in methods.values() if inspect.isfunction(own)]
    names = (name for own in known for name in (*own.positional[1:], *own.keywords) if name != DOTS)
    shared = parameter_names(function)
    return Signature((*shared, DOTS), tuple(k for k in dict.fromkeys(names) if k not in shared))


def _own_signature(function: Callable[..., object]) -> Signature:
    positional: list[str] = []
    keywords: list[str] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            positional.append(DOTS)
        elif parameter.kind is parameter.VAR_KEYWORD:
            if name == "decorations" or function.__module__.startswith(_PASSING_ON):
                keywords += _PASSED_ON
            elif function.__module__.startswith("pyanova.models"):
                keywords += [name for own in _UPDATED for name in parameter_names(own)]
            keywords.append("**")
        elif not name.startswith("_"):
            (keywords if parameter.kind is parameter.KEYWORD_ONLY else positional).append(name)
    return Signature(
        tuple(positional), tuple(k for k in dict.fromkeys(keywords) if k not in positional)
    )
