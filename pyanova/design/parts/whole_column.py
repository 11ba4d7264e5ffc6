"""Teaching ``poly``, ``scale``, ``mean`` and the like about a column that is never whole.

Each part of a column is replaced by its Gauss quadrature rule: k weighted points with the same
moments up to order 2k - 1. Rules merge by pooling their points, and the mean, the variance and
the orthogonal polynomials follow from the last one without forming a power sum.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.arrays import Floats
from pyanova.design.data import Data
from pyanova.design.evaluation import IN_PARTS, Evaluator, column_names
from pyanova.design.functions import FUNCTIONS, Memory
from pyanova.design.functions.bases import POLY_HAS_GAPS, POLY_TOO_HIGH, scale_setting
from pyanova.design.functions.registry import one_flag, one_number
from pyanova.design.parts.sources import Partitioned
from pyanova.design.values import as_numbers
from pyanova.errors import DataError, UnsupportedError
from pyanova.syntax.deparse import deparse
from pyanova.syntax.matching import match_arguments
from pyanova.syntax.nodes import Call, Node, operands_of

FACTOR_MAKERS = frozenset(
    "factor ordered as.factor as.ordered droplevels interaction paste paste0 as.character C".split()
)
_USE_LEVELS = FACTOR_MAKERS | {"as.numeric", "as.integer"}
_LEARNERS = frozenset(["poly", "scale", "cut", "mean", "sum", "min", "max", "var", "sd", "length"])
_NEED_ALL_ROWS = frozenset({"median", "rank", "[", "which"})
_RECYCLING = ("+", "-", "*", "/", "^", "==", "!=", "<", ">", "<=", ">=")


class Rule(NamedTuple):
    """Weighted points that stand for a column, with its extremes and its number of gaps."""

    points: Floats
    weights: Floats
    ends: Floats
    missing: int


def calls_in(node: Node) -> Iterator[Call]:
    """Yield the calls within an expression, and the expression itself if it is one."""
    pending = [node]
    while pending:
        if isinstance(own := pending.pop(), Call):
            yield own
            pending.extend(own.operands)


def refuse(node: Node) -> UnsupportedError:
    """Return the error for an expression that cannot be worked out in parts."""
    return UnsupportedError(
        f"{deparse(node)} needs all the rows at once. Store it as a column, or load the data."
    )


def _jacobi(points: Floats, weights: Floats, size: int) -> tuple[float, Floats]:
    """Return the mean, and the matrix of x - mean in up to `size` orthonormal polynomials."""
    centre = float(np.average(points, weights=weights))
    centred, basis = points - centre, np.sqrt(weights / weights.sum())[None]
    while len(basis) < size:
        following = centred * basis[-1]
        for _ in range(2):
            following -= (basis @ following) @ basis
        if (length := np.linalg.norm(following)) <= 1e-12 * np.abs(centred).max():
            break
        basis = np.vstack([basis, following / length])
    return centre, (basis * centred) @ basis.T


def _compressed(rule: Rule, size: int) -> Rule:
    if not len(rule.points):
        return rule
    centre, matrix = _jacobi(rule.points, rule.weights, size)
    points, vectors = np.linalg.eigh(matrix)
    return rule._replace(points=points + centre, weights=vectors[0] ** 2 * rule.weights.sum())


def _rules_of(
    wanted: Sequence[tuple[Node, int]], memories: dict[str, Memory], part: pd.DataFrame
) -> list[Rule]:
    evaluate, rules = Evaluator(Data(part), {k: dict(v) for k, v in memories.items()}), []
    for node, size in wanted:
        values = as_numbers(evaluate(node), deparse(node))
        if values.ndim > 1 or np.isinf(values).any():
            raise DataError(f"{deparse(node)} must be one column of finite numbers.")
        known = values[~np.isnan(values)]
        ends = np.array([known.min(initial=np.inf), known.max(initial=-np.inf)])
        rule = Rule(known, np.ones(len(known)), ends, len(values) - len(known))
        rules.append(_compressed(rule, size))
    return rules


def _merged(sizes: Sequence[int], parts: list[list[Rule]]) -> list[Rule]:
    merged = []
    for size, rules in zip(sizes, zip(*parts, strict=True), strict=True):
        points, weights, ends, missing = zip(*rules, strict=True)
        extremes = np.array([min(low for low, _ in ends), max(high for _, high in ends)])
        pooled = Rule(np.concatenate(points), np.concatenate(weights), extremes, sum(missing))
        merged.append(_compressed(pooled, size))
    return merged


class _Lesson:
    """One call that has to learn: its `variables`, and the `size` of the rule that it needs."""

    def __init__(self, node: Call, evaluate: Evaluator, columns: Sequence[str]) -> None:
        name = node.name or ""
        matched, dots = match_arguments(name, FUNCTIONS[name].parameters, node.given)
        extra = [value for _, value in dots]
        self.positional = name == "poly" and len(extra) == 1 and not _reads(extra[0], columns)
        if self.positional:
            matched["degree"] = extra.pop()
        if "x" not in matched or (extra and name != "poly"):
            raise refuse(node)
        self.node, self.variables = node, [matched.pop("x"), *extra]
        self.settings = {key: evaluate(value) for key, value in matched.items()}
        self.size = int(np.clip(one_number(self.settings.get("degree"), "degree", 1), 1, 1000)) + 1

    def memory(self, rules: Sequence[Rule]) -> Memory:
        name, settings, rule = self.node.name, self.settings, rules[0]
        if not len(rule.points):
            raise DataError(f"{deparse(self.variables[0])} has no values.")
        count, mean = round(rule.weights.sum()), np.average(rule.points, weights=rule.weights)

        def variance(centre: ArrayLike) -> Floats:
            squares = (rule.points - np.asarray(centre)) ** 2
            return np.array([rule.weights @ squares / max(1, count - 1)])

        if name == "poly":
            raw = one_flag(settings.get("raw"), "raw")
            learnt = {} if raw else {"recurrences": list(map(self._recurrence, rules))}
            return {"degree is positional": self.positional, **learnt}
        if name == "scale":
            centre = scale_setting(settings.get("center"), "center", np.array([mean]), 0.0)
            spread = scale_setting(settings.get("scale"), "scale", np.sqrt(variance(centre)), 1.0)
            return {"center": centre, "scale": spread}
        if name == "cut":
            memory: Memory = {}
            FUNCTIONS["cut"].implementation(memory, rule.ends, settings["breaks"])
            return memory
        if name == "length":
            return {"value": count + rule.missing}
        if rule.missing and not one_flag(settings.get("na.rm"), "na.rm"):
            return {"value": np.nan}
        values = {"mean": mean, "sum": mean * count, "min": rule.ends[0], "max": rule.ends[1]}
        spreads = {"var": variance(mean)[0], "sd": np.sqrt(variance(mean)[0])}
        return {"value": (values | spreads)[name or ""]}

    def _recurrence(self, rule: Rule) -> tuple[float, Floats, float]:
        if rule.missing:
            raise DataError(POLY_HAS_GAPS)
        centre, matrix = _jacobi(rule.points, rule.weights, self.size)
        if len(matrix) < self.size:
            raise DataError(POLY_TOO_HIGH)
        return centre, matrix[:, :-1], float(1 / np.sqrt(rule.weights.sum()))


def _reads(node: Node, columns: Sequence[str]) -> bool:
    return any(name in columns for name in column_names(node))


def learn(source: Partitioned, nodes: Sequence[Node]) -> dict[str, Memory]:
    """Return what the calls in `nodes` would learn from whole columns, with a pass per depth."""
    calls = {deparse(c): c for node in nodes for c in calls_in(node) if _reads(c, source.names)}
    for own in calls.values():
        recycles = own.name in _RECYCLING and any(operands_of(k, "c", ":") for k in own.operands)
        coded = any(inner.name in _USE_LEVELS for inner in calls_in(own))
        if own.name in _NEED_ALL_ROWS or recycles or (own.name in _LEARNERS and coded):
            raise refuse(own)
    pending = {label: own for label, own in calls.items() if own.name in _LEARNERS}
    memories: dict[str, Memory] = {IN_PARTS: {}}
    while pending:
        # A call that has learnt needs no rows, so `nothing` can evaluate scale(x, mean(x)).
        nothing = Evaluator(Data({name: [0.0] for name in source.names}), memories)
        lessons = [
            _Lesson(own, nothing, source.names)
            for own in pending.values()
            if not any(deparse(c) in pending for k in own.operands for c in calls_in(k))
        ]
        wanted = [(node, lesson.size) for lesson in lessons for node in lesson.variables]
        columns = [k for k in source.names if any(k in column_names(node) for node, _ in wanted)]
        merge = functools.partial(_merged, [size for _, size in wanted])
        rules = iter(source.reduce(columns, functools.partial(_rules_of, wanted, memories), merge))
        for lesson in lessons:
            memories[deparse(lesson.node)] = lesson.memory([next(rules) for _ in lesson.variables])
            del pending[deparse(lesson.node)]
    return memories
