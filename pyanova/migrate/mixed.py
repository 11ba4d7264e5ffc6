"""What the API rule leaves open about mixed models: whose ``lmer`` it is, and how to print."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pyanova
from pyanova.migrate.api import api_call
from pyanova.migrate.code import Code, Kind, call_text
from pyanova.models.mixed.model import MixedModel
from pyanova.models.mixed.summary import LmerSummary
from pyanova.models.mixed.variances import LmerVariances
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Argument, Call, Constant, Node, Symbol, call, operands_of

if TYPE_CHECKING:
    from pyanova.migrate.expressions import Translator

_WITH_TESTS = frozenset({"lmerTest", "afex"})
_LONGEST_NAME = 50  # past this, lme4 numbers the models


def _is_of_lme4(t: Translator, node: Call) -> bool:
    if sides := operands_of(node.function, "::", ":::"):
        return deparse(sides[0]) == "lme4"
    return "lme4" in t.scope.packages and _WITH_TESTS.isdisjoint(t.scope.packages)


def _attribute(holder: Code, name: object) -> Code | None:
    if holder.result is LmerVariances and name == "sc":
        spreads = f'{holder.atom}.to_frame().set_index("grp")["sdcor"]'
        return Code(f'{spreads}.get("Residual", 1.0)', Kind.NUMBER)
    if holder.kind is Kind.MATRIX and name == "stddev":
        return Code(f'pd.Series({holder.atom}.attrs["stddev"])', Kind.VECTOR, rows=object())
    return None


def mixed_call(t: Translator, name: str, node: Call) -> Code | None:
    """Return the Python for a call that needs more than the API rule, and None for any other."""
    first = node.operands[0] if node.operands else None
    if name == "confint" and (profiled := operands_of(first, "profile")) and len(profiled) == 1:
        return t(Call(node.function, (Argument(None, profiled[0]), *node.arguments[1:])))
    if name == "update" and first is not None and _WITH_TESTS & {*t.scope.packages}:
        if t(first).result is pyanova.LmerModel:  # R makes the call again, and finds another lmer
            code = api_call(t, name, pyanova.update, node.arguments)
            return replace(code, text=f"as_lmerModLmerTest({code})", result=pyanova.LmerTestModel)
    if name == "attr" and first is not None and len(node.operands) == 2:
        return _attribute(t(first), t(node.operands[1]).value)
    if name == "lmer" and _is_of_lme4(t, node):
        code = api_call(t, name, pyanova.lmer, node.arguments)
        return replace(code, text=f"lme4.{code.text}", result=pyanova.LmerModel)
    fits = [value for key, value in node.given if key is None]
    if name != "anova" or len(fits) < 2 or all(isinstance(own, Symbol) for own in fits):
        return None
    if not issubclass((code := t(fits[0])).result or object, MixedModel):
        return None
    # R labels each fit by its code, which Python cannot see.
    labels = list(map(deparse, fits))
    if max(map(len, labels)) > _LONGEST_NAME or len(set(labels)) < len(labels):
        labels = [f"MODEL{i + 1}" for i in range(len(fits))]
    named = Argument("model.names", call("c", *map(Constant, labels)))
    is_named = any(key == "model.names" for key, _ in node.arguments)
    arguments = node.arguments if is_named else (*node.arguments, named)
    return api_call(t, name, pyanova.anova, arguments, code)


def as_printed(
    t: Translator, x: Node, shown: Code, dots: Sequence[tuple[str | None, Node]]
) -> Code:
    """Return what to print for ``print(x, ...)``, whose arguments may choose what is shown."""
    given = {key: value for key, value in dots if key}
    if shown.result is LmerVariances and "comp" in given:
        settings = {key: t(given[key]) for key in ("digits", "comp") if key in given}
        return replace(shown, text=call_text(f"{shown.atom}.format", **settings))
    key = next((k for k in given if len(k) > 2 and "correlation".startswith(k)), None)
    if shown.result is LmerSummary and key and isinstance(x, Call) and x.name == "summary":
        return t(Call(x.function, (*x.arguments, Argument("correlation", given[key]))))
    return shown
