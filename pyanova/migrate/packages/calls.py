"""Calls of the modules that stand for R's packages, such as `pyanova.agricolae`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from pyanova.migrate.api import api_call
from pyanova.migrate.code import Code, Kind
from pyanova.migrate.expressions import Translator
from pyanova.migrate.outcomes import described
from pyanova.migrate.rules import RawDots, rule
from pyanova.syntax.nodes import Node


def package_call(
    t: Translator,
    function: Callable[..., object],
    arguments: Sequence[tuple[str | None, Node]],
    outcome: type | Kind,
    first: Code | None = None,
) -> Code:
    """Return a call by the API rule, such as ``agricolae.HSD_test(fit, "A")``."""
    module = function.__module__.split(".")[1]
    code = api_call(t, function.__name__, function, arguments, first)
    return replace(described(outcome), text=f"{module}.{code.text}")


def by_api_rule(
    names: str, function: Callable[..., object], outcome: type | Kind, *, invisible: bool = False
) -> None:
    """Register a function under R's qualified `names`. R shows nothing of an `invisible` value."""

    @rule(names, "...", raw=True)
    def translated(t: Translator, dots: RawDots) -> Code:
        return replace(package_call(t, function, dots, outcome), is_invisible=invisible)
