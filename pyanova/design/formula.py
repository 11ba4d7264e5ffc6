"""A formula: an optional left side, a tilde and a right side."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pyanova.errors import ArgumentError, FormulaError
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, call, operands_of, unchain
from pyanova.syntax.parser import parse_expression

_QUOTED = r"""`[^`]*`|"[^"]*"|'[^']*'"""


@dataclass(frozen=True, eq=False)
class Formula:
    """The two sides of a formula, as syntax trees."""

    left: Node | None
    right: Node

    @property
    def node(self) -> Node:
        """The whole formula as a syntax tree."""
        return call("~", self.right) if self.left is None else call("~", self.left, self.right)

    def __str__(self) -> str:
        return deparse(self.node)


def parse_formula(source: object, argument: str = "formula") -> Formula:
    """Read a formula from a string in R's syntax.

    >>> print(parse_formula("y~A*B"))
    y ~ A * B
    """
    if isinstance(source, Formula):
        return source
    if not isinstance(source, str):
        raise ArgumentError(
            f'{argument} must be a string such as "y ~ A * B", not a {type(source).__name__}.'
        )
    return _parse(source)


@functools.lru_cache(maxsize=256)
def _parse(source: str) -> Formula:
    if re.search(r"[=(,]\s*\[", re.sub(_QUOTED, "x", source)):
        raise FormulaError(
            "Formulas are R's, not patsy's. For a list, write c(...), as in "
            'factor(A, levels = c("low", "high")).'
        )
    node = parse_expression(source)
    sides = operands_of(node, "~")
    if not sides:
        raise FormulaError(node.span.point_at('A formula needs a tilde, as in "y ~ A * B".'))
    for side in sides:
        if operands_of(side, "~"):
            raise FormulaError(node.span.point_at("A formula has only one tilde."))
    return Formula(sides[0] if len(sides) == 2 else None, sides[-1])


def sum_of(nodes: Sequence[Node]) -> Node:
    """Return ``a + b + ...``, or 1 if there is nothing to add."""
    return functools.reduce(lambda a, b: call("+", a, b), nodes) if nodes else Constant(1.0)


def substitute_dot(node: Node, replacement: Node) -> Node:
    """Return `node` with `replacement` for every dot."""
    first, links = unchain(node, "+", "-")
    if isinstance(first, Symbol) and first.name == ".":
        grouped = links and operands_of(replacement, "+", "-")
        first = call("(", replacement) if grouped else replacement
    elif isinstance(first, Call):
        first = first.mapped(lambda operand: substitute_dot(operand, replacement))
    for link in links:
        first = call(link.name or "+", first, substitute_dot(link.operands[1], replacement))
    return first
