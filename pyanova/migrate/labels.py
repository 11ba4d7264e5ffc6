"""Keeping R's order where pyanova would match an argument by its labels, which R ignores."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from pyanova.distributions import continuous, discrete
from pyanova.migrate.code import (
    Code,
    Kind,
    call_text,
    listing,
    literal,
    mapping,
    may_have_labels,
    positional,
)
from pyanova.syntax.nodes import Call, Node

if TYPE_CHECKING:
    from pyanova.migrate.expressions import Translator

PER_ROW = frozenset("subset weights offset g group pred_var trace_factor response nmeans".split())
"""Arguments that may have a value for each row of the data, or of the first argument."""

_AXES = {
    **dict.fromkeys(PER_ROW, "rows"),
    **dict.fromkeys("null rhs scale wts newlevs labels scores sigma df bhat".split(), "rows"),
    **dict.fromkeys("contrasts contrasts_arg method contr P idata M X".split(), "rows"),
    **dict.fromkeys("linfct hypothesis_matrix T".split(), "columns"),
    **dict.fromkeys("vcov_ V weights Sigma".split(), "both"),
}


_IN_STEP = {
    "cor.test": "y",
    "chisq.test": "y p",
    "fisher.test": "y",
    "friedman.test": "groups blocks",
}


def in_step_with_first(name: str, codes: Mapping[str, Code]) -> list[str]:
    """Return the arguments of a test or distribution that go element by element with its first."""
    if name in continuous.FUNCTIONS or name in discrete.FUNCTIONS:
        return [key for key, code in list(codes.items())[1:] if code.kind is Kind.VECTOR]
    return [
        key for key in _IN_STEP.get(name, "y" if "paired" in codes else "").split() if key in codes
    ]


def by_position(t: Translator, key: str, node: Node, code: Code, rows: object = None) -> Code:
    """Return the `code` of an argument without its labels, unless it has these `rows` anyway."""
    if key not in _AXES or (code.rows is rows and rows is not None):
        return code
    axis = _AXES[key]
    if isinstance(node, Call) and node.name == "list":
        items = [(k, by_position(t, key, own, t(own))) for k, own in node.arguments if own]
        if code.kind is Kind.NAMED:
            return mapping({name or "": item for name, item in items})
        return listing((item for _, item in items), Kind.LIST)
    is_vector = code.kind in (Kind.VECTOR, Kind.MASK)
    if is_vector or (isinstance(node, Call) and node.name == "c" and code.kind is Kind.NAMED):
        return code if key == "contrasts" and not is_vector else positional(code)
    if not may_have_labels(code) or code.text.startswith(("contr_", "vcov(", "hccm(")):
        return code
    return Code(call_text("unlabelled", code, *([] if axis == "rows" else [literal(axis)])))


def contrast_of_rows(t: Translator, fit: Code, node: Node, data: Node | None) -> Code:
    """Return the ``contrast.obj`` of ``se.contrast``, whose cells may name columns of `data`."""
    with t.masked(replace(t(data), kind=Kind.FRAME)) if data else nullcontext():
        if isinstance(node, Call) and node.name == "list":
            cells = [t(own) for own in node.operands]
            plain = [
                Code(call_text("unlabelled", k)) if k.kind is Kind.UNKNOWN else positional(k)
                for k in cells
            ]
            return listing(plain, Kind.LIST)
        return Code(call_text("on_rows_of", fit, t(node)))
