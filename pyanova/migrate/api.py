"""Calls to pyanova's own functions, translated by the API rule."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from pyanova.distributions import continuous
from pyanova.migrate.code import (
    Code,
    FitCall,
    Kind,
    Untranslatable,
    call_text,
    listing,
    literal,
    mapping,
    python_name,
    with_gaps,
)
from pyanova.migrate.formulas import assigned_contrasts, data_for, forms_of_nlme, unknown_function
from pyanova.migrate.labels import PER_ROW, by_position, contrast_of_rows, in_step_with_first
from pyanova.migrate.outcomes import outcome_of
from pyanova.migrate.signatures import Signature, signature_of
from pyanova.models.generalized.links import LINKS
from pyanova.syntax.deparse import deparse
from pyanova.syntax.matching import DOTS, match_arguments
from pyanova.syntax.nodes import Call, Node, Symbol, operands_of, variable_names

if TYPE_CHECKING:
    from pyanova.migrate.expressions import Translator

_WITH_ROW_VALUES = ("lm", "aov", "manova", "lmer", "glm", "glm.nb", "glmer", "glmer.nb")
_FITTERS = (*_WITH_ROW_VALUES, "gls", "lme")
_FORMULAS = ("formula", "formula_", "model", "fixed")
_PER_ROW = ("subset", "weights", "offset")
_FUNCTION_VALUED = ("cov_reduce", "center", "vcov_", "fun")
_BEFORE_DATA = ("g", "group", "groups", "y", "lambda_")
_LISTS_OF_VECTORS = ("simple", "specs")
_BARE_WORDS = (*LINKS, "constant", "mu", "mu^2", "mu^3", "mu(1 - mu)")  # as in binomial(probit)
_NUMPY = {name: f"np.{name}" for name in ("mean", "median", "min", "max")} | {"range": "range"}


def api_call(
    t: Translator,
    name: str,
    function: Callable[..., object],
    arguments: Sequence[tuple[str | None, Node | None]],
    first: Code | None = None,
) -> Code:
    """Return the call of a pyanova function, whose `first` argument may be translated already."""
    given = [(key and python_name(key), value) for key, value in arguments if value is not None]
    if name == "mcp":
        own = {k or "": by_position(t, "linfct", node, t(node)) for k, node in arguments if node}
        return Code(call_text(name, **own), Kind.RESULT)
    signature = signature_of(function, None)
    if "formula" not in signature.positional and name != "update":
        given = [
            (signature.positional[0] if key == "formula" else key, value) for key, value in given
        ]
    matched, dots = _match(name, signature, given)
    if not signature.positional:
        if any(key is None for key, _ in given):
            raise Untranslatable(f"the arguments of {name}() must be named")
        settings = {(key or "").lstrip("_"): t(node) for key, node in given}
        return Code(call_text(python_name(name), **settings))
    leading = signature.positional[0]
    if first is None and leading in matched:
        first = _argument(t, leading, matched[leading])
    if first is not None:
        signature = signature_of(function, _class_of(first))
        if signature.positional[0] not in (leading, DOTS):
            given = [(None if key == leading else key, value) for key, value in given]
        matched, dots = _match(name, signature, given)

    named = {**matched, **{key: node for key, node in dots if key is not None}}
    if name == "se.contrast" and first is not None and "contrast_obj" in named and not dots:
        cells = contrast_of_rows(t, first, named["contrast_obj"], named.get("data"))
        coef = by_position(t, "contr", named["coef"], t(named["coef"])) if "coef" in named else None
        return Code(call_text("se_contrast", first, cells, coef=coef))
    leading, call = signature.positional[0], None
    formulas = [first.source] if first is not None and first.source is not None else []
    if name == "update" and first is not None and first.call is not None:
        changes = [t(node).source for k, node in named.items() if k in _FORMULAS]
        formulas = [*first.call.formulas, *filter(None, changes)]
        call = _fit_call(t, formulas, {**first.call.arguments, **named}, leading)
        # R evaluates the old call again, so it sees the data as it is now.
        is_stale = any(v is not first.call.variables.get(k) for k, v in call.variables.items())
        named = {**call.arguments, **named} if is_stale or "data" in named else named
        formulas = formulas if is_stale or "data" in named else []
    elif name in _FITTERS and formulas:
        call = _fit_call(t, formulas, named, leading)

    per_row = _PER_ROW if name in (*_WITH_ROW_VALUES, "update", "powerTransform") else ("subset",)
    texts = {k: v for k, v in named.items() if k in per_row and _stays_text(t, v, bool(formulas))}
    codes = {
        key: first if key == leading and first else _argument(t, key, node)
        for key, node in named.items()
        if key not in texts
    }
    second = signature.positional[1:2]
    if formulas and "data" in signature.keywords and second and second[0] in _BEFORE_DATA:
        # R's formula method has the data second.
        if second[0] in codes and codes[second[0]].kind in (Kind.FRAME, Kind.UNKNOWN):
            codes["data"] = codes.pop(second[0])
    if formulas and "data" in (*signature.positional, *signature.keywords):
        read = [*formulas, *texts.values(), *forms_of_nlme(t, named)]
        if data := data_for(t, read, codes.pop("data", None)):
            codes["data"] = data
    rows = getattr(codes.get("data") or codes.get("newdata") or first, "rows", None)
    for key in codes.keys() & named.keys():
        codes[key] = by_position(t, key, named[key], codes[key], rows if key in PER_ROW else None)
    for key in in_step_with_first(name, codes):
        codes[key] = by_position(t, "g", named[key], codes[key], rows)
    codes |= {key: literal(deparse(node)) for key, node in texts.items()}
    codes = {key: codes[key] for key in (*named, *codes) if key in codes}
    if formulas and (assigned := assigned_contrasts(formulas, codes.get("data"))):
        if name == "model.matrix":
            codes.setdefault("contrasts_arg", mapping(assigned))
        elif name == "gls":
            raise Untranslatable("gls() is to use contrasts that were set on a factor")
        elif "contrasts" in (*signature.positional, *signature.keywords):
            given_too = f", **{codes['contrasts'].atom}" if "contrasts" in codes else ""
            codes["contrasts"] = Code(mapping(assigned).text[:-1] + given_too + "}")

    by_name = {key for key, value in given if key is not None}
    in_order = []
    for parameter in signature.positional:
        is_named = parameter != leading and any(parameter.startswith(key) for key in by_name)
        if parameter not in codes or is_named or parameter not in matched:
            break
        in_order.append(codes.pop(parameter))
    extra = [with_gaps(t(node)) for key, node in dots if key is None]
    if name == "interaction" and extra:
        nodes = [node for key, node in dots if key is None]
        extra[1:] = [
            by_position(t, "g", node, code, extra[0].rows)
            for node, code in zip(nodes[1:], extra[1:], strict=True)
        ]
        first = first or extra[0]  # whose labels the result has
    text = call_text(python_name(name), *in_order, *extra, **codes)
    return replace(outcome_of(python_name(name), first, named), text=text, call=call)


def _fit_call(
    t: Translator, formulas: Sequence[Node], arguments: Mapping[str, Node], leading: str
) -> FitCall:
    others = {k: node for k, node in arguments.items() if k not in (leading, *_FORMULAS)}
    names = [name for node in (*formulas, *others.values()) for name in variable_names(node)]
    # A lost variable must count as changed, so that its loss is noticed.
    variables = {k: Code("") if k in t.scope.lost else t.scope.variables.get(k) for k in names}
    return FitCall(tuple(formulas), others, variables)


def _class_of(code: Code) -> type | None:
    return {Kind.FORMULA: str, Kind.FRAME: pd.DataFrame}.get(code.kind, code.result)


def _match(
    name: str, signature: Signature, given: Sequence[tuple[str | None, Node]]
) -> tuple[dict[str, Node], list[tuple[str | None, Node]]]:
    """Match as R does. Abbreviations may also stand for the keywords that are passed on."""
    known = [k for k in (*signature.positional, *signature.keywords) if k != DOTS]

    def completed(key: str | None) -> str | None:
        if key is None or key in known:
            return key
        for names in (signature.positional, signature.keywords):
            candidates = [k for k in names if k.startswith(key) and k not in dict(given)]
            if len(candidates) == 1 or (
                candidates and all(k.startswith(candidates[0]) for k in candidates)
            ):
                return candidates[0]
        return key

    open_ended = [DOTS] if DOTS not in signature.positional and "**" in signature.keywords else []
    parameters = [*signature.positional, *open_ended, *signature.keywords]
    return match_arguments(name, parameters, [(completed(key), value) for key, value in given])


def _stays_text(t: Translator, node: Node, has_formula: bool) -> bool:
    """Return whether ``subset`` or ``weights`` is an expression in the columns of the data."""
    if unknown_function(node) or operands_of(node, "$", "[[", "~") or deparse(node) == "NULL":
        return False
    held = t.scope.variables.get(node.name) if isinstance(node, Symbol) else None
    if held is not None and held.kind in (Kind.RESULT, Kind.FORMULA):  # a variance function
        return False
    # With a formula, the data can be given the script's own variables too.
    return has_formula or not any(name in t.scope.variables for name in variable_names(node))


def _argument(t: Translator, key: str, node: Node) -> Code:
    if key in ("link", "variance") and (text := deparse(node)) in _BARE_WORDS:
        if text not in t.scope.variables:
            return literal(text.replace(" ", ""))
    if key == "y" and isinstance(node, Symbol) and node.name not in t.scope.variables:
        if node.name in continuous.FUNCTIONS and node.name.startswith("p"):  # for ks.test
            return literal(node.name)
    if key in _FUNCTION_VALUED and isinstance(node, Symbol) and node.name not in t.scope.variables:
        if node.name in _NUMPY:
            return Code(_NUMPY[node.name])
        return t(node) if node.name in ("T", "F") else t.function(node)
    if key == "cov_reduce" and isinstance(node, Call) and node.name == "list":
        if all(k for k, _ in node.arguments):
            return mapping({k or "": _argument(t, key, v) for k, v in node.arguments if v})
    code = t(node) if key == "subset" else with_gaps(t(node))
    if key == "exclude" and code.kind is Kind.NULL:
        return listing([])  # None would be the default, which for a factor excludes NA
    if key in _LISTS_OF_VECTORS and code.kind is Kind.LIST and code.items is not None:
        # R tells list("A", "B") from c("A", "B"); in Python it is a list of lists.
        return listing(
            (listing([item]) if item.kind is Kind.TEXT else item for item in code.items), Kind.LIST
        )
    return code
