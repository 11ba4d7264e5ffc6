"""Formulas and other R code that pyanova takes as text, and the data that they need."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pyanova.design.evaluation import BUILT_IN_NAMES, column_names
from pyanova.design.functions import FUNCTIONS
from pyanova.migrate.code import SCALARS, Code, Kind, Untranslatable, may_have_labels, string
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Function, Node, Symbol, operands_of, variable_names, walk

if TYPE_CHECKING:
    from pyanova.migrate.expressions import Translator

_STRUCTURE = frozenset(
    {
        "~",
        "Pair",
        "$",
        "[[",
        "||",
        "C",
        "Error",
        "contr.treatment",
        "contr.sum",
        "contr.helmert",
        "contr.poly",
    }
)
_VALUES = frozenset({*SCALARS, Kind.LITERALS, Kind.VECTOR, Kind.MASK, Kind.MATRIX, Kind.UNKNOWN})


def formula_code(node: Node) -> Code:
    """Return a formula as a string, spaced for reading."""
    text = deparse(node)
    return Code(
        string("~ " + text[1:] if text.startswith("~") else text), Kind.FORMULA, source=node
    )


def unknown_function(node: Node) -> str | None:
    """Return a function in `node` that formulas cannot evaluate, if there is one."""
    for part in walk(node):
        if isinstance(part, Function):
            return "function"
        if isinstance(part, Call) and part.name not in FUNCTIONS and part.name not in _STRUCTURE:
            return part.name or "function"
        if isinstance(part, Call) and part.name == "[" and len(part.arguments) != 2:
            return "["
    return None


def data_for(t: Translator, nodes: Sequence[Node], data: Code | None) -> Code | None:
    """Return the data in which the names of some formulas are found, in R's order of search."""
    scope = t.scope
    for node in nodes:
        if name := unknown_function(node):
            raise Untranslatable(f"{name}() cannot be used in a formula")
    frames = [data] if data is not None else list(reversed(scope.masks))
    names = dict.fromkeys(name for node in nodes for name in variable_names(node))
    parts = [part for node in nodes for part in walk(node)]
    owners = [owner for part in parts for owner in operands_of(part, "$", "[[")[:1]]
    holders = {name for owner in owners for name in variable_names(owner)}
    loose: dict[str, Code] = {}
    unplaced = False
    for name in names:
        if name == "." or any(name in frame.columns for frame in frames):
            continue
        if frames and name in scope.lost and name not in holders:
            if name in scope.pictures:
                continue  # a plot is often named after the column that it shows
            raise Untranslatable(
                f"{name} may be a variable from line {scope.lost[name]}, which was not translated"
            )
        variable = scope.read(name)
        if name in holders:
            loose[name] = variable or t.free_name(name)
        elif variable is not None and variable.kind in _VALUES:
            loose[name] = variable
        elif name not in BUILT_IN_NAMES and not frames and not scope.attached:
            loose[name] = t.free_name(name)
        else:
            unplaced = True
    attached = scope.attached_frames() if unplaced and data is None else []
    entries = [f"**{frame.atom}" for frame in attached]
    entries += [f"{string(name)}: {code}" for name, code in loose.items()]
    entries += [f"**{frame.atom}" for frame in reversed(frames)]
    if len(entries) == 1 and not loose:
        return [*attached, *frames][0]
    columns = {f"{k}${name}": coding for k in holders for name, coding in loose[k].columns.items()}
    vectors = [code for name, code in loose.items() if name not in holders]
    for source in (*attached, *vectors, *reversed(frames)):
        columns |= source.columns
    if not entries:
        return None
    text = "{" + ", ".join(entries) + "}"
    sources = [*attached, *loose.values(), *frames]
    indexes = {id(code.rows or code) for code in sources if may_have_labels(code)}
    return Code(f"same_rows({text})" if len(indexes) > 1 else text, Kind.NAMED, columns=columns)


def forms_of_nlme(t: Translator, arguments: Mapping[str, Node]) -> list[Node]:
    """Return the variables that ``random``, ``correlation`` and ``weights`` name in the data."""
    names: list[str] = []
    for given in filter(None, map(arguments.get, ("random", "correlation", "weights"))):
        held = t.scope.variables.get(given.name) if isinstance(given, Symbol) else None
        for part in walk(held.source if held and held.source else given):
            if operands_of(part, "~"):
                names += variable_names(part)
            elif (
                isinstance(part, Call) and part.name == "list" and given is arguments.get("random")
            ):
                names += [name for name, _ in part.given if name]
    return [Symbol(name) for name in names]


def assigned_contrasts(formulas: Sequence[Node], data: Code | None) -> dict[str, str]:
    """Return the contrasts that ``contrasts(x) <-`` gave to the factors of some formulas."""
    columns = data.columns if data else {}
    names = [name for formula in formulas for name in column_names(formula)]
    return {name: coding for name in names if (coding := columns.get(name))}
