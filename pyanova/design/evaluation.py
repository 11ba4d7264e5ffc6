"""Evaluating R expressions over columns. Only the listed functions run; nothing is ``eval``ed."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyanova.arrays import Array
from pyanova.design.codings import CODING_FUNCTIONS, Coding, completed, resolve_coding
from pyanova.design.data import Data, to_value
from pyanova.design.functions import FUNCTIONS, Memory
from pyanova.design.functions.registry import Dots, one_number
from pyanova.design.patsy_habits import refuse_patsy_call, refuse_patsy_coding, refuse_patsy_name
from pyanova.design.times import SECONDS_IN, counts_days, in_unit, is_time, unit_of_differences
from pyanova.design.values import Matrix, Value, as_factor, as_numbers, logical, text
from pyanova.errors import (
    ArgumentError,
    FormulaError,
    PyanovaError,
    UnsupportedError,
    note,
    suggest,
)
from pyanova.syntax.deparse import deparse, deparse_bare
from pyanova.syntax.matching import match_arguments
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, call, operands_of, unchain

BUILT_IN_NAMES = {"pi": math.pi, "T": True, "F": False}
IN_PARTS = "in parts"  # among the memories, if no evaluation sees all rows


class Evaluator:
    """Evaluates expressions over `data`. `memories` holds what calls such as ``poly`` learn."""

    def __init__(self, data: Data, memories: dict[str, Memory] | None = None) -> None:
        self.data = data
        self.memories = {} if memories is None else memories

    def __call__(self, node: Node) -> Value:
        """Return the value of `node`, or raise an error that points at the faulty part."""
        first, links = unchain(node, "+", "-")
        value = self._located(first, self._evaluate, first)
        for link in links:
            operator, other = FUNCTIONS[link.name or ""].implementation, self(link.operands[1])
            if link.name == "-" and is_time(value) and is_time(other):
                operator = functools.partial(self._time_between, deparse(link))
            value = self._located(link, operator, value, other)
        return value

    def _time_between(self, label: str, later: Array, earlier: Array) -> Value:
        """Subtract dates or times, in the unit that R chooses. New rows keep that of the fit."""
        subtract = FUNCTIONS["-"].implementation
        if counts_days(later) and counts_days(earlier):
            return subtract(later, earlier)
        if IN_PARTS in self.memories:
            raise UnsupportedError("The unit of this depends on all rows. Add it as a column.")
        seconds = as_numbers(subtract(in_unit(later, days=False), in_unit(earlier, days=False)))
        if label not in self.memories:
            self.memories[label] = {"unit": unit_of_differences(seconds)}
            note(f"{label} counts in {self.memories[label]['unit']}, as R's difftime does here.")
        return seconds / SECONDS_IN[self.memories[label]["unit"]]

    def _located(self, node: Node, function: Callable[..., Value], *arguments: object) -> Value:
        try:
            return function(*arguments)
        except PyanovaError as error:
            if str(error).endswith("^"):
                raise
            raise type(error)(node.span.point_at(str(error))) from None

    def _evaluate(self, node: Node) -> Value:
        if isinstance(node, Constant):
            return _literal(node.value)
        if isinstance(node, Symbol):
            if node.name not in self.data:
                if node.name in BUILT_IN_NAMES:
                    return _literal(BUILT_IN_NAMES[node.name])
                refuse_patsy_name(node.name)
            return self._column(node.name)
        if not isinstance(node, Call) or node.name is None:
            raise UnsupportedError("A formula cannot define functions. Add a column to the data.")
        if node.name in ("$", "[[") and len(node.operands) == 2:
            return self._member(node)
        if node.name == "C":
            return self._with_coding(node)
        return self._call(node, node.name)

    def _column(self, name: str) -> Value:
        """Return a column. New times take the fitted unit, and a matrix the fitted order."""
        value = self.data[name]
        if is_time(value):
            memory = self.memories.setdefault(f"unit of {name}", {"days": counts_days(value)})
            return in_unit(value, days=memory["days"])
        if isinstance(value, Matrix):
            memory = self.memories.setdefault(f"columns of {name}", {"names": value.names})
            return value.in_order(memory["names"], name)
        return value

    def _call(self, node: Call, name: str) -> Value:
        if name not in FUNCTIONS:
            refuse_patsy_call(node)
            if name == "Error":
                raise FormulaError("Error() terms belong in aov(), not here.")
            advice = suggest(name, [known for known in FUNCTIONS if known[0].isalpha()])
            advice = advice if advice.startswith("Did") else "Add the result to the data instead."
            raise UnsupportedError(f"The function {name}() is not available in formulas. {advice}")
        function = FUNCTIONS[name]
        given = [
            (key, call("c") if _is_null(value) else value)  # to exclude NULL is to exclude nothing
            for key, value in node.given
            if key == "exclude" or not _is_null(value)
        ]
        matched, dots = match_arguments(name, function.parameters, given)
        arguments: dict[str, object] = {k.replace(".", "_"): self(v) for k, v in matched.items()}
        if dots:
            arguments["dots"] = [(key or _own_name(value), self(value)) for key, value in dots]
        if function.remembers:
            arguments["memory"] = self.memories.setdefault(deparse(node), {})
        try:
            inspect.signature(function.implementation).bind(**arguments)
        except TypeError:
            wanted = ", ".join(function.parameters)
            raise ArgumentError(f"These arguments do not fit {name}({wanted}).") from None
        return function.implementation(**arguments)

    def _member(self, node: Call) -> Value:
        """Evaluate ``d$x``, where the data is a dict that holds the frame ``d``."""
        label = deparse(node)
        holder, member = node.operands
        if label not in self.data and label not in self.data.read:
            key = member.value if isinstance(member, Constant) else deparse_bare(member)
            if deparse_bare(holder) not in self.data:
                raise FormulaError(f"Name the column alone: write {key} instead of {label}.")
            if node.name == "[[" and isinstance(member, Symbol) and member.name in self.data:
                key = self.data.raw(member.name)  # a variable that holds the name
            self.data.take(label, Data(self.data.raw(deparse_bare(holder))).raw(str(key)))
        return self._column(label)

    def _with_coding(self, node: Call) -> Value:
        """Evaluate ``C(object, contr, how.many)``, whose second argument names a coding."""
        refuse_patsy_coding(node, self.data)
        matched, _ = match_arguments("C", ("object", "contr", "how.many"), node.given)
        if "object" not in matched:
            raise ArgumentError("C() needs a factor.")
        factor, label = as_factor(self(matched["object"])), deparse(matched["object"])
        if "contr" not in matched:
            return factor
        coding = resolve_coding(self._coding(matched["contr"]), factor.levels, label)
        coding = completed(coding, label)
        if "how.many" in matched:
            kept = int(one_number(self(matched["how.many"]), "how.many"))
            coding = Coding(coding.matrix[:, :kept], coding.suffixes[:kept])
        return replace(factor, coding=coding)

    def _coding(self, node: Node) -> object:
        if isinstance(node, Constant):
            return node.value
        if isinstance(node, Symbol):
            function = CODING_FUNCTIONS.get("contr." + node.name.removeprefix("contr."))
            return function or self.data.raw(node.name)
        if isinstance(node, Call) and node.name in CODING_FUNCTIONS:
            given = [(key, int(one_number(self(v), "n"))) for key, v in node.given]
            return CODING_FUNCTIONS[node.name](**match_arguments("C", ("n", "base"), given)[0])
        return as_numbers(self(node))


def run(name: str, dots: Dots | None = None, /, **arguments: object) -> Value:
    """Call one of the formulas' functions on Python's values. None leaves an argument out."""
    function = FUNCTIONS[name]
    given: dict[str, object] = {k: to_value(v, k) for k, v in arguments.items() if v is not None}
    if dots is not None:
        given["dots"] = dots
    if function.remembers:
        given["memory"] = {}
    return function.implementation(**given)


def column_names(node: Node) -> list[str]:
    """Return the columns that `node` may read, with ``d$x`` as one name."""
    names, pending = [], [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Symbol) or operands_of(node, "$", "[["):
            names.append(deparse_bare(node))
        elif isinstance(node, Call):
            pending.extend(reversed(node.operands))
    return list(dict.fromkeys(names))


def _own_name(node: Node) -> str:
    return node.name if isinstance(node, Symbol) else ""


def _is_null(node: Node) -> bool:
    return isinstance(node, Constant) and node.value is None


def _literal(value: object) -> Value:
    if isinstance(value, bool):
        return logical(np.array([value]))
    if isinstance(value, str):
        return text([value])
    if isinstance(value, int | float):
        return logical(np.zeros(1), np.ones(1, bool)) if math.isnan(value) else np.array([value])
    raise FormulaError("NULL and complex numbers have no meaning here.")
