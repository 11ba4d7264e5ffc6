"""The descriptive statistics of doBy, psych and Rmisc."""

from __future__ import annotations

from pyanova import doBy, psych
from pyanova.migrate.code import (
    Code,
    Kind,
    Untranslatable,
    call_text,
    listing,
    literal,
    mapping,
    positional,
    python_name,
    strings,
    with_gaps,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame, frame
from pyanova.migrate.packages.calls import package_call
from pyanova.migrate.rules import RawDots, rule
from pyanova.psych.groups import GroupDescriptions
from pyanova.psych.variables import VariableDescriptions
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Function, Node, Symbol, operands_of, variable_names, word_of


def _settings(t: Translator, given: dict[str, Node]) -> dict[str, Code]:
    return {name: t(node) for name, node in given.items()}


@rule("Rmisc::summarySE", "data measurevar groupvars na.rm conf.interval .drop", raw=True)
def _summary_se(t: Translator, data: Node, measurevar: Node, **given: Node) -> Code:
    table = as_frame(t(data))
    return frame(call_text("Rmisc.summarySE", table, t(measurevar), **_settings(t, given)))


def _functions(t: Translator, given: Node, more: RawDots) -> tuple[Code, dict[str, Code]]:
    """Return `FUN`, and the keywords to pass on to it. R names columns by a function's code."""
    nodes = operands_of(given, "c", "list") or [given]
    words = [word_of(node) or "" for node in nodes]
    is_plain = all(k in doBy.R_STATISTICS and k not in t.scope.functions for k in words)
    if is_plain and all(name == "na.rm" for name, _ in more):
        names = strings(words) if len(words) > 1 else literal(words[0])
        return names, {"na_rm": t(more[0][1])} if more else {}
    codes = [t.function(node, more) for node in nodes]
    if len(nodes) > 1 and any(isinstance(node, Function) for node in nodes):
        return listing(codes), {}
    return mapping(dict(zip(map(deparse, nodes), codes, strict=True))), {}


@rule(
    "doBy::summaryBy",
    "formula data id FUN keep.names p2d order full.dimension var.names fun.names ...",
    raw=True,
)
def _summary_by(
    t: Translator, formula: Node, data: Node, dots: RawDots, FUN: Node | None = None, **given: Node
) -> Code:
    functions, more = _functions(t, FUN or Symbol("mean"), dots)
    settings = {"FUN": functions if FUN or not functions.value else None, **_settings(t, given)}
    return frame(call_text("doBy.summaryBy", t(formula), as_frame(t(data)), **settings, **more))


@rule(
    "doBy::summary_by",
    "data formula id FUN keep.names p2d order full.dimension var.names fun.names ...",
    raw=True,
)
def _summary_by_with_data_first(t: Translator, dots: RawDots, **given: Node) -> Code:
    if not {"data", "formula"} <= given.keys():
        raise Untranslatable("summary_by() needs data and a formula")
    return _summary_by(t, dots=dots, **given)


@rule("psych::describe", "x ...", raw=True)
def _describe(t: Translator, x: Node, dots: RawDots) -> Code:
    if operands_of(x, "~"):
        named = {name: node for name, node in dots if name in ("data", "type")}
        return _describe_by(t, x, [own for own in dots if own[0] not in named], **named)
    return package_call(t, psych.describe, [(None, x), *dots], VariableDescriptions)


def _groups(t: Translator, node: Node, rows: object) -> Code:
    """Return grouping variables that go by position, as in R."""
    if not operands_of(node, "list"):
        code = with_gaps(t(node))
        if code.kind is Kind.FRAME and code.rows is not rows:
            return Code(f'{code.atom}.to_dict("list")')
        return code if code.kind is Kind.LITERALS else positional(code, rows)
    items = [(name, _groups(t, own, rows)) for name, own in getattr(node, "given", ())]
    if all(name for name, _ in items):
        return mapping(dict(items))
    return listing(code for _, code in items)


@rule("psych::describeBy psych::describe.by", "x group mat type digits data ...", raw=True)
def _describe_by(t: Translator, x: Node, dots: RawDots, **given: Node) -> Code:
    sides = operands_of(x, "~")
    if "group" not in given and not sides:
        return _describe(t, x, [*dots, *((k, v) for k, v in given.items() if k == "type")])
    if any(name is None for name, _ in dots):
        raise Untranslatable("describeBy() with these arguments has no translation")
    if len(sides) == 2 and "data" not in given:  # the left side is the whole frame
        leading = [as_frame(t(sides[0])), strings(variable_names(sides[1]))]
    elif sides:
        leading = [t(x)]
    else:
        first = with_gaps(t(x))
        leading = [first, _groups(t, given.pop("group"), first.rows)]
    settings = _settings(t, given | {python_name(name or ""): node for name, node in dots})
    text = call_text("psych.describeBy", *leading, **settings)
    if "mat" in settings and not isinstance(settings["mat"].value, int):
        return Code(text)
    if "mat" in settings and settings["mat"].value:
        return frame(text)
    return Code(text, Kind.RESULT, result=GroupDescriptions)
