"""Translating a whole piece of R code, one top-level expression at a time."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyanova import base
from pyanova.migrate.code import Code, Kind
from pyanova.migrate.expressions import Translator
from pyanova.migrate.masking import note_packages
from pyanova.migrate.scope import MODULE_ALIASES, Scope
from pyanova.migrate.signatures import API_NAMES
from pyanova.migrate.statements import Statements, Step, changed_variables
from pyanova.syntax.nodes import Node
from pyanova.syntax.parser import parse_program
from pyanova.syntax.tokens import tokenize

_IMPORTABLE = {"pyanova": API_NAMES, "pyanova.base": frozenset(base.__all__)}


@dataclass(frozen=True)
class Translation:
    """`body` has all lines below the `imports`: those of the `steps`, comments and gaps.

    `names` gives the Python name of each frame that was declared or left free, and `variables`
    that of every variable. `loaded` is the name of the dict of what ``load`` read.
    """

    imports: tuple[str, ...]
    body: tuple[str, ...]
    steps: tuple[Step, ...]
    names: dict[str, str]
    variables: dict[str, str]
    loaded: str | None


def translate_steps(
    source: str,
    frames: Collection[str] = (),
    *,
    data_dir: Path | None = None,
    opening: Sequence[str] = (),
) -> Translation:
    """Translate R code in which the variables `frames` are data frames already.

    Files are looked for in `data_dir`, and the Python starts with the lines of `opening`.

    >>> translate_steps('Anova(lm(y ~ A * B, dat = d), ty = "III")', ["d"]).body
    ('print(Anova(lm("y ~ A * B", data=d), type="III"))',)
    """
    nodes = parse_program(source)
    modified = {name for node in nodes for name in changed_variables(node, in_place=True)}

    def attempt(reserved: frozenset[str]) -> Translation:
        scope = Scope(reserved, modified=modified, data_dir=data_dir)
        return _translate(source, nodes, frames, scope, opening)

    # The first pass finds out which functions are needed, and so which names are free for use.
    importable = frozenset[str]().union(*_IMPORTABLE.values())
    return attempt(_names_in(attempt(importable).body) & importable)


def _translate(
    source: str,
    nodes: Sequence[Node],
    frames: Collection[str],
    scope: Scope,
    opening: Sequence[str],
) -> Translation:
    for name in frames:
        scope.define(name, Code("", Kind.FRAME, rows=object()))
    statements = Statements(Translator(scope), [t for t in tokenize(source) if t.kind == "comment"])
    body = list(opening)
    steps, position = [], 0
    for node in nodes:
        body += _between(source, position, node.span.start, statements)
        note_packages(scope, node, source)
        steps.append(statements.step(node))
        body += steps[-1].python
        position = node.span.end
    body += _between(source, position, len(source), statements)
    if scope.draws:
        body += ["", "plt.show()"]
    names = {name: scope.name_of(name) for name in (*frames, *scope.free)}
    imports = tuple(_imports(_names_in(body), scope.reserved))
    return Translation(imports, tuple(body), tuple(steps), names, scope.names, scope.loaded)


def _between(source: str, start: int, end: int, statements: Statements) -> Iterable[str]:
    """Yield the comments and blank lines between two expressions."""
    lines = source[start:end].split("\n")
    for index, line in enumerate(lines):
        start += len(line) + 1
        yield from statements.comments_before(min(start, end))
        if not line.strip() and 0 < index < len(lines) - 1:
            yield ""


def _names_in(body: Sequence[str]) -> frozenset[str]:
    tree = ast.parse("\n".join(body))
    return frozenset(node.id for node in ast.walk(tree) if isinstance(node, ast.Name))


def _imports(used: frozenset[str], reserved: frozenset[str]) -> Iterable[str]:
    if "re" in used:
        yield from ("import re", "")
    for alias, module in sorted(MODULE_ALIASES.items(), key=lambda item: item[1]):
        if alias in used and alias != module:
            yield f"import {module} as {alias}"
    for module, names in _IMPORTABLE.items():
        if needed := used & reserved & names:
            # The order of ruff's isort rules: constants, classes, then functions.
            ordered = sorted(needed, key=lambda k: (not k.isupper(), not k[0].isupper(), k.lower()))
            yield f"from {module} import {', '.join(ordered)}"
