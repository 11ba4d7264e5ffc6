"""Reading linear equations such as ``"2 * x + Ab = 1"`` over given names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats
from pyanova.errors import FormulaError, suggest
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, operands_of, unchain
from pyanova.syntax.parser import parse_expression

_RELATIONS = ("=", "==", ">=", "<=")


class Equation(NamedTuple):
    """``row @ beta`` stands in `relation` to `value`. `label` is the left side as written."""

    row: Floats
    value: float
    relation: str
    label: str


def read_equation(text: str, names: Sequence[str]) -> Equation:
    """Read an equation; without a right side it equals 0. Names need no backticks.

    >>> equation = read_equation("2 Ab:x - (Intercept) = 1", ["(Intercept)", "Ab", "Ab:x"])
    >>> equation.row.tolist(), equation.value
    ([-1.0, 0.0, 2.0], 1.0)
    """
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    known = re.compile(rf"(?<![\w.`])(?:{longest_first})(?![\w.`])|`[^`]*`")
    quoted = known.sub(
        lambda m: m[0] if m[0] not in names else "`" + quote_name(m[0]).strip("`") + "`", text
    )
    node = parse_expression(re.sub(r"(?<=[\d.])\s+(?=`)(?=(?:[^`]*`[^`]*`)*[^`]*$)", " * ", quoted))
    sides = operands_of(node, *_RELATIONS)
    left, right = sides or (node, Constant(0.0))
    difference = _linear(left, names) - _linear(right, names)
    if not difference[:-1].any():
        raise FormulaError(f"The hypothesis {text!r} does not involve any coefficient.")
    relation = node.name if sides and isinstance(node, Call) and node.name else "="
    label = deparse(left).replace("`", "")
    return Equation(difference[:-1], 0.0 - float(difference[-1]), relation, label)


def _linear(node: Node, names: Sequence[str]) -> Floats:
    """Return the coefficient of each name, then the constant."""
    first, links = unchain(node, "+", "-")
    if links:
        total = _linear(first, names)
        for link in links:
            total += (1 if link.name == "+" else -1) * _linear(link.operands[1], names)
        return total
    unit = np.zeros(len(names) + 1)
    if isinstance(node, Constant) and isinstance(node.value, int | float):
        unit[-1] = node.value
        return unit
    if isinstance(node, Symbol) and node.name in names:
        unit[names.index(node.name)] = 1
        return unit
    if operands := operands_of(node, "(", "+", "-"):
        return _linear(operands[0], names) * (-1 if operands_of(node, "-") else 1)
    if operands := operands_of(node, "*", "/"):
        left, right = (_linear(operand, names) for operand in operands)
        if not right[:-1].any() and right[-1]:
            return left * float(right[-1] if operands_of(node, "*") else 1 / right[-1])
        if not left[:-1].any() and operands_of(node, "*"):
            return right * float(left[-1])
        raise FormulaError(node.span.point_at("The hypothesis is not linear in the coefficients."))
    text = node.span.text.replace("`", "")
    raise FormulaError(node.span.point_at(f"{text!r} is not known here. {suggest(text, names)}"))
