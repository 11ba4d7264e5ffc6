"""Base R's ways of working within a frame, and of applying a function by group."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import pyanova
from pyanova.display.results import Table
from pyanova.experiments.group_letters import GroupLetters
from pyanova.migrate.api import api_call
from pyanova.migrate.assignments import sides_of
from pyanova.migrate.code import (
    Code,
    Kind,
    Untranslatable,
    call_text,
    python_name,
    string,
    with_gaps,
)
from pyanova.migrate.dplyr import assigned, selection
from pyanova.migrate.expressions import Translator
from pyanova.migrate.formulas import data_for
from pyanova.migrate.frames import as_frame, filtered, frame
from pyanova.migrate.indexing import parts_of
from pyanova.migrate.rules import Dots, RawDots, rule, statement_rule
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Node, Symbol, call, operands_of, variable_names


@rule("with", "data expr", raw=True)
def _with(t: Translator, data: Node, expr: Node) -> Code:
    holder = t(data)
    kind = holder.result or object
    if (parts := parts_of(kind)) and not issubclass(kind, Table):
        return t(_with_parts(expr, data, parts))
    with t.masked(as_frame(holder)):
        return t(expr)


def _with_parts(node: Node, holder: Node, parts: Collection[str]) -> Node:
    """Spell out the `parts` of a result that code names bare."""
    if isinstance(node, Symbol) and python_name(node.name) in parts:
        return call("$", holder, node)
    if not isinstance(node, Call) or node.name in ("$", "~"):
        return node
    return node.mapped(lambda operand: _with_parts(operand, holder, parts))


@rule("within", "data expr", raw=True)
def _within(t: Translator, data: Node, expr: Node) -> Code:
    result, new = as_frame(t(data)), 0
    for statement in operands_of(expr, "{") or [expr]:
        sides = sides_of(statement)
        if not sides or not isinstance(sides[0], Symbol):
            raise Untranslatable("within() does more than assign to columns")
        new += sides[0].name not in variable_names(sides[1])
        result = assigned(t, result, [(sides[0].name, sides[1])])
    if new > 1:
        raise Untranslatable("within() adds several columns, which R would put in reverse order")
    return result


@rule("transform", "_data ...", raw=True)
def _transform(t: Translator, _data: Node, dots: RawDots) -> Code:
    for index, (name, _) in enumerate(dots):
        if any(name in variable_names(later) for _, later in dots[index + 1 :]):
            raise Untranslatable(f"transform() both changes {name} and reads its old values")
    return assigned(t, as_frame(t(_data)), dots)


@statement_rule("attach")
def _attach(t: Translator, node: Call) -> list[str]:
    if not node.operands:
        raise Untranslatable("attach() is given no frame")
    source, label = as_frame(t(node.operands[0])), deparse(node.operands[0])
    # R attaches a copy, which later changes to the frame do not reach.
    name = t.scope.name_of(python_name(f"{label}_attached") + "_" * len(t.scope.attached))
    t.scope.attached.append((label, replace(source, text=name)))
    return [f"{name} = {source.atom}.copy()"]


@statement_rule("detach")
def _detach(t: Translator, node: Call) -> list[str]:
    labels = [label for label, _ in t.scope.attached]
    wanted = deparse(node.operands[0]).strip('"') if node.operands else next(reversed(labels), "")
    if wanted in labels:
        del t.scope.attached[len(labels) - 1 - labels[::-1].index(wanted)]
    return []


@rule("subset", "x subset select ...", raw=True)
def _subset(
    t: Translator, x: Node, dots: RawDots, subset: Node | None = None, select: Node | None = None
) -> Code:
    whole = t(x)
    if whole.result and whole.result.__name__ == "EmmGrid":
        return api_call(t, "subset", pyanova.subset, [(None, x), (None, subset), *dots], whole)
    if dots or whole.kind is Kind.VECTOR:
        raise Untranslatable("subset() with these arguments has no translation")
    rows = filtered(t, as_frame(whole), [subset] if subset else [])
    return frame(selection(t, rows, [select]).text) if select else rows


@rule("as.data.frame as_tibble as.tibble ungroup", "x", raw=True)
def _as_data_frame(t: Translator, called: str, x: Node) -> Code:
    given = with_gaps(t(x))
    if called == "as.data.frame" and given.text.endswith("Letters") and given.kind is Kind.VECTOR:
        return frame(f"{given.atom}.to_frame({string(deparse(x))})")
    if given.text.startswith(("table(", "tapply(")) or given.kind is Kind.VECTOR:
        raise Untranslatable(f"{called}() of a vector or table has no translation")
    if given.kind is Kind.FRAME:
        return replace(given, groups=())
    is_ours = given.kind in (Kind.RESULT, Kind.UNKNOWN)
    return frame(f"{'as_data_frame' if is_ours else 'pd.DataFrame'}({given})")


@rule("as.data.frame.list")
def _parts_as_columns(t: Translator, x: Code) -> Code:
    if x.result is not GroupLetters:
        raise Untranslatable("as.data.frame.list() of this value has no translation")
    return frame(f"{x.atom}.to_frame()")


@rule("extract_p")
def _adjusted_p_values(t: Translator, x: Code) -> Code:
    if x.kind is not Kind.MATRIX:
        raise Untranslatable("extract_p() of anything but one term's table has no translation")
    return Code(f'{x.atom}["p adj"]', Kind.VECTOR, rows=x.rows)


@rule("expand.grid", "... KEEP.OUT.ATTRS stringsAsFactors")
def _expand_grid(t: Translator, dots: Dots, stringsAsFactors: Code | None = None) -> Code:
    columns = {name or f"Var{i}": code for i, (name, code) in enumerate(dots, 1)}
    text = call_text("expand_grid", **columns, stringsAsFactors=stringsAsFactors)
    return frame(text, dict.fromkeys(columns))


def _by_levels(text: str, factors: int | None) -> Code:
    kind = {1: Kind.VECTOR, 2: Kind.MATRIX}.get(factors or 0, Kind.UNKNOWN)
    return Code(text, kind, rows=object())


@rule("tapply", "X INDEX FUN ...", raw=True)
def _tapply(t: Translator, X: Node, INDEX: Node, FUN: Node, dots: RawDots) -> Code:
    index = with_gaps(t(INDEX))
    count = 1 if index.kind is Kind.VECTOR else len(operands_of(INDEX, "list"))
    return _by_levels(call_text("tapply", with_gaps(t(X)), index, t.function(FUN, dots)), count)


@rule("table", "...")
def _table(t: Translator, dots: Dots) -> Code:
    if not dots or any(name in ("useNA", "exclude", "dnn") for name, _ in dots):
        raise Untranslatable("table() with these arguments has no translation")
    count = None if dots[0][1].kind is Kind.FRAME else len(dots)
    return _by_levels(call_text("table", *(code for _, code in dots)), count)


@rule("xtabs", "formula data", raw=True)
def _cross_table(t: Translator, formula: Node, data: Node) -> Code:
    if len(operands_of(formula, "~")) != 1:
        raise Untranslatable("xtabs() with a left side has no translation")
    with t.masked(as_frame(t(data))):
        return _table(t, [(None, t(Symbol(name))) for name in variable_names(formula)])


@rule("aggregate", "x ... FUN data by formula", raw=True)
def _aggregate(t: Translator, dots: RawDots, **given: Node) -> Code:
    first = given.get("formula") or given["x"] if {"x", "formula"} & set(given) else None
    loose = [node for name, node in dots if name is None]
    if first is None or any(name in ("subset", "na.action", "drop") for name, _ in dots):
        raise Untranslatable("aggregate() with these arguments has no translation")
    x = t(first)
    second = given.get("data") or given.get("by")
    if second is None and len(loose) > ("FUN" not in given):
        second = loose.pop(0)
    function = given.get("FUN") or (loose.pop(0) if loose else None)
    groups = t(second) if second else None
    groups = data_for(t, [x.source], groups) if x.source else groups
    if function is None or groups is None or loose:
        raise Untranslatable("aggregate() with these arguments has no translation")
    extra = [(name, node) for name, node in dots if name]
    return frame(call_text("aggregate", x, groups, t.function(function, extra)))


@rule("lapply sapply", "X FUN ...", raw=True)
def _map(t: Translator, called: str, X: Node, FUN: Node, dots: RawDots) -> Code:
    values, function = t(X), t.function(FUN, dots)
    if values.kind not in (Kind.FRAME, Kind.UNKNOWN):
        raise Untranslatable(f"{called}() over anything but a frame has no translation")
    text = f"pd.DataFrame({values}).apply({function})"
    return frame(text) if called == "lapply" else Code(text, rows=object())


@rule("apply", "X MARGIN FUN ...", raw=True)
def _apply(t: Translator, X: Node, MARGIN: Node, FUN: Node, dots: RawDots) -> Code:
    if (margin := t(MARGIN).value) not in (1, 2):
        raise Untranslatable("apply() over this margin has no translation")
    text = call_text(f"{t(X).atom}.apply", t.function(FUN, dots), axis=str(int(margin == 1)))
    return Code(text, Kind.VECTOR, rows=object())
