"""The functions of rstatix, which take a frame first and name its columns bare."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from dataclasses import replace

from pyanova import rstatix
from pyanova.migrate.code import (
    Code,
    Kind,
    Untranslatable,
    call_text,
    literal,
    positional,
    python_name,
    strings,
)
from pyanova.migrate.dplyr import assigned, converted, selected_names
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame, frame
from pyanova.migrate.indexing import member_name
from pyanova.migrate.outcomes import described
from pyanova.migrate.rules import RawDots, rule
from pyanova.migrate.signatures import signature_of
from pyanova.syntax.deparse import deparse
from pyanova.syntax.matching import match_arguments
from pyanova.syntax.nodes import Node, Symbol, call

_FUNCTIONS = [name for name in rstatix.__all__ if inspect.isfunction(getattr(rstatix, name))]
_BARE_COLUMNS = ("dv", "wid", "between", "within", "covariate")
_KEEPING_AN_ANOVA = ("adjust_pvalue", "add_significance", "get_anova_table")


def _columns(t: Translator, data: Code, nodes: Sequence[Node]) -> list[Code]:
    """Return the names of some columns, or one expression for them all."""
    if len(nodes) == 1 and isinstance(node := nodes[0], Symbol) and node.name not in data.columns:
        held = t.scope.variables.get(node.name)
        if held is not None and (held.kind is Kind.TEXT or node.name in t.scope.parameters):
            return [held]
    names = selected_names(t, data, nodes)
    return list(names.items) if names.items is not None else [names]


def _numeric_columns(data: Code) -> Code:
    others = f"{data.atom}.drop(columns={strings(data.groups)})" if data.groups else data.atom
    return frame(f'{others}.select_dtypes("number")', data.columns)


def _argument(t: Translator, data: Code, key: str, node: Node) -> Code:
    if key in _BARE_COLUMNS and deparse(node) != "NULL":
        names = _columns(t, data, [node])
        return names[0] if len(names) == 1 else strings(str(own.value) for own in names)
    if key == "group":
        return positional(t(node))
    if key == "center" and deparse(node) in ("mean", "median"):
        return literal(deparse(node))
    return t.function(node) if key == "center" else t(node)


def _with_groups(data: Code) -> str:
    if not data.groups:
        return data.text
    keys = literal(data.groups[0]) if len(data.groups) == 1 else strings(data.groups)
    return f"{data.atom}.groupby({keys})"


def _outcome(name: str, data: Code) -> Code:
    if name == "anova_test" and not data.groups:
        return described(rstatix.AnovaTest)
    if name in _KEEPING_AN_ANOVA and data.result is rstatix.AnovaTest:
        return described(rstatix.AnovaTest)
    if name in _KEEPING_AN_ANOVA and data.kind is Kind.UNKNOWN:
        return Code("")
    return frame("", groups=data.groups if name == "add_significance" else ())


def _as_r_saw_it(node: Node) -> str:
    """Return the code of an argument. Of one that magrittr has piped, R sees only a dot."""
    is_piped = node.span.source[node.span.end :].lstrip().startswith("%>%")
    return "." if is_piped else deparse(node)


@rule(" ".join(f"rstatix::{name}" for name in _FUNCTIONS), "...", raw=True)
def _call(t: Translator, called: str, dots: RawDots) -> Code:
    signature = signature_of(getattr(rstatix, called), None)
    given = [(key and python_name(key), node) for key, node in dots]
    matched, rest = match_arguments(called, [*signature.positional, *signature.keywords], given)
    if (first := matched.pop(signature.positional[0], None)) is None:
        raise Untranslatable(f"{called}() is not given its data")
    if unknown := [key for key, _ in rest if key]:
        raise Untranslatable(f"{called}() with {unknown[0]} has no translation")
    data = t(first)
    if called == "tukey_hsd" and data.kind is Kind.RESULT and "formula" in matched:
        matched["which"] = matched.pop("formula")  # the method for a fit has that second
    codes = {key: _argument(t, data, key, node) for key, node in matched.items()}
    formula = [codes.pop("formula")] if "formula" in codes else []
    among = _numeric_columns(data) if called == "get_summary_stats" else data
    variables = _columns(t, among, [node for _, node in rest]) if rest else []
    subject = data.text if called == "add_significance" else _with_groups(data)
    text = call_text(f"rstatix.{called}", subject, *formula, *variables, **codes)
    if called == "shapiro_test" and not variables and not codes:
        text = call_text(f"{text}.assign", variable=literal(_as_r_saw_it(first)))
    return replace(_outcome(called, data), text=text)


@rule("rstatix::convert_as_factor", "data ... vars", raw=True)
def _as_factors(t: Translator, data: Node, dots: RawDots, vars: Node | None = None) -> Code:
    whole = as_frame(t(data))
    columns = call("all_of", vars) if vars else call("c", *(node for _, node in dots))
    changed = converted(t, replace(whole, groups=()), columns, Symbol("as.factor"))
    return replace(changed, groups=whole.groups)


@rule("rstatix::reorder_levels", "data name order", raw=True)
def _reorder_levels(t: Translator, data: Node, name: Node, order: Node) -> Code:
    whole, column = as_frame(t(data)), member_name(name)
    definition = (column, call("factor", Symbol(column), levels=order))
    plain = replace(whole, columns={**whole.columns, column: None}, groups=())
    return replace(assigned(t, plain, [definition]), groups=whole.groups)
