"""The table of how each R function is translated."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from pyanova.migrate.code import Code
from pyanova.syntax.nodes import Call, Node

if TYPE_CHECKING:
    from pyanova.migrate.expressions import Translator

Dots = list[tuple[str | None, Code]]
RawDots = list[tuple[str | None, Node]]
Implementation = TypeVar("Implementation", bound=Callable[..., Code])


class Rule(NamedTuple):
    """A translation and R's names for the function's parameters.

    It is called with the translator, then with arguments by keyword, dots made underscores.
    R's ``...`` arrives as the list `dots` of (name, value) pairs. Values are translated code, or
    for a rule that is `raw`, syntax trees. An argument that it does not take stops translation.
    A comparison arrives as a vector with R's gaps, unless the rule takes `masks`.
    """

    implementation: Callable[..., Code]
    parameters: tuple[str, ...]
    raw: bool
    masks: bool


RULES: dict[str, Rule] = {}
StatementRule = Callable[["Translator", Call], list[str]]
STATEMENT_RULES: dict[str, StatementRule] = {}
"""For functions such as ``attach`` that define variables: from a call to lines of Python."""

CHORES = frozenset(
    """library require requireNamespace install.packages update.packages p_load install_github
    suppressPackageStartupMessages View view fix edit rm remove gc par layout dev.off dev.new
    graphics.off windows x11 X11 quartz setwd getwd ls list.files dir help ? sessionInfo citation
    packageVersion set.seed theme_set sink flush.console closeAllConnections""".split()
)
"""Functions that only keep house in an R session."""


def statement_rule(names: str) -> Callable[[StatementRule], StatementRule]:
    """Register a translation into whole lines for the space-separated R `names`."""

    def register(implementation: StatementRule) -> StatementRule:
        STATEMENT_RULES.update(dict.fromkeys(names.split(), implementation))
        return implementation

    return register


def rule(
    names: str, parameters: str = "x", *, raw: bool = False, masks: bool = False
) -> Callable[[Implementation], Implementation]:
    """Register a translation for the space-separated R `names`, bare or as "package::name"."""

    def register(implementation: Implementation) -> Implementation:
        for name in names.split():
            RULES[name] = Rule(implementation, tuple(parameters.split()), raw, masks)
        return implementation

    return register
