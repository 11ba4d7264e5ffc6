"""Assignments, including R's replacement forms such as ``levels(d$A)[2] <- "b"``."""

from __future__ import annotations

from dataclasses import replace

from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Untranslatable,
    call_text,
    literal,
    positional,
    python_name,
    with_gaps,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame
from pyanova.migrate.indexing import is_label, member_name, positions
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, call, operands_of

ASSIGNMENTS = ("<-", "=", "<<-", "->", "->>")


def sides_of(node: Node) -> tuple[Node, Node] | None:
    """Return the target and the value, if `node` is an assignment."""
    operands = operands_of(node, *ASSIGNMENTS)
    if len(operands) != 2 or not isinstance(node, Call):
        return None
    target, value = operands[::-1] if node.name in ("->", "->>") else operands
    if isinstance(target, Constant) and isinstance(target.value, str):
        target = Symbol(target.value, target.span)
    return target, value


def assign(t: Translator, target: Node, value: Code) -> list[str]:
    """Return the statements that give `target` a value."""
    if value.kind is Kind.CHORE:
        raise Untranslatable("the value belongs to the R session")
    if isinstance(target, Symbol):
        return [_bind(t, target.name, with_gaps(value))]
    if not isinstance(target, Call) or not target.operands:
        raise Untranslatable("this kind of assignment has no translation")
    holder, indices = target.operands[0], [node for _, node in target.arguments[1:]]
    if target.name == "$":
        return _set_member(t, holder, literal(member_name(target.operands[1])), value)
    if target.name == "[[" and indices[0] is not None:
        return _set_member(t, holder, t(indices[0]), value)
    if target.name == "[" and value.kind is Kind.FRAME and indices[-1] and not any(indices[:-1]):
        _, whole, lines = _changed_in_place(t, holder)
        chosen = t(indices[-1])
        names = chosen if is_label(chosen) and chosen.items else f"pick({whole}, {chosen})"
        return [*lines, f"{whole}[{names}] = {value}"]
    if target.name == "[" and len(indices) == 2 and indices[1] is not None:
        own = call("[[", holder, indices[1])
        if t(indices[1]).kind in SCALARS and t(holder).kind is not Kind.MATRIX:
            return assign(t, own if indices[0] is None else call("[", own, indices[0]), value)
    if target.name == "[" and len(indices) == 1 and indices[0] is not None:
        whole, index = t(holder), t(indices[0])
        if whole.kind is Kind.FRAME and index.kind is Kind.TEXT:
            return _set_member(t, holder, index, value)
        if whole.kind not in (Kind.FRAME, Kind.MATRIX, Kind.RESULT, Kind.LIST):
            changed = call_text("replace", whole, index, value)
            return assign(t, holder, Code(changed, Kind.VECTOR, rows=whole.rows))
    if target.name in _SETTERS and len(target.operands) == 1:
        return _SETTERS[target.name](t, holder, value)
    raise Untranslatable(f"assignment to {target.name}() in this form has no translation")


def _bind(t: Translator, name: str, value: Code) -> str:
    scope, text = t.scope, value.text
    if value.kind is Kind.LIST and value.items == () and name in scope.modified:
        value, text = Code("", Kind.NAMED, is_list=True), "{}"  # it is to be filled by name
    shared = text.rpartition(".")[2].isidentifier() or text.endswith("]")
    if value.kind in (Kind.FRAME, Kind.MATRIX, Kind.NAMED) and shared:
        if name in scope.modified or any(scope.name_of(k) == text for k in scope.modified):
            text = f"{value.atom}.copy()"  # in R, changing one of the two leaves the other alone
    if value.kind is Kind.ACTION:
        value = replace(value, kind=Kind.UNKNOWN)
    if value.kind is not Kind.FRAME:
        value = replace(value, columns={})
    return f"{scope.define(name, value)} = {text}"


def _changed_in_place(t: Translator, holder: Node) -> tuple[str, Code, list[str]]:
    if not isinstance(holder, Symbol):
        raise Untranslatable("assignment to a part of a part has no translation")
    whole = t.scope.read(holder.name) or t.free_name(holder.name)
    if whole.kind is Kind.RESULT or not whole.text.isidentifier():
        line = _bind(t, holder.name, as_frame(whole))
        return holder.name, t.scope.variables[holder.name], [line]
    return holder.name, whole, []


def _set_member(t: Translator, holder: Node, key: Code, value: Code) -> list[str]:
    name, whole, lines = _changed_in_place(t, holder)
    if whole.kind in (Kind.NAMED, Kind.LIST):
        if whole.text != t.scope.name_of(name) or not (is_label(key) or key.kind is Kind.UNKNOWN):
            raise Untranslatable("assignment to a list by position has no translation")
        if whole.kind is Kind.LIST:
            raise Untranslatable("a name is given to one element of a list that has none")
        t.scope.define(name, Code("", Kind.NAMED))
        return [f"{whole}[{key}] = {value}"]
    columns = {**whole.columns, key.value: None} if isinstance(key.value, str) else whole.columns
    if not (is_label(key) or key.kind is Kind.UNKNOWN):
        key = Code(f"{whole}.columns[{positions(key, '')}]")
    whole = t.scope.define(
        name, replace(whole, kind=Kind.FRAME, columns=columns, rows=whole.rows or object())
    )
    if value.kind is Kind.NULL:
        return [*lines, f"del {whole}[{key}]"]
    value = with_gaps(value)
    if value.kind is Kind.MATRIX:
        value = Code(f"{value.atom}.squeeze(axis=1).values")
    value = value if value.kind is Kind.LITERALS else positional(value, whole.rows)
    return [*lines, f"{whole}[{key}] = {value}"]


def _set_names(t: Translator, holder: Node, value: Code) -> list[str]:
    whole = t(holder)
    if whole.kind in (Kind.VECTOR, Kind.LITERALS):
        values = positional(whole) if whole.rows else whole
        return assign(t, holder, Code(f"pd.Series({values}, {value})", Kind.VECTOR, rows=object()))
    name, whole, lines = _changed_in_place(t, holder)
    known = dict.fromkeys(item.value for item in value.items or () if isinstance(item.value, str))
    t.scope.define(name, replace(whole, columns=known))
    return [*lines, f"{whole}.columns = {value}"]


def _set_row_names(t: Translator, holder: Node, value: Code) -> list[str]:
    name, whole, lines = _changed_in_place(t, holder)
    t.scope.define(name, replace(whole, rows=object()))
    index = f"range(len({whole}))" if value.kind is Kind.NULL else f"as_character({value}).tolist()"
    return [*lines, f"{whole}.index = {value if is_label(value) else index}"]


def _set_levels(t: Translator, holder: Node, value: Code) -> list[str]:
    whole = t(holder)
    if whole.kind is Kind.RESULT:
        return assign(t, holder, replace(whole, text=call_text("update", whole, levels=value)))
    return assign(
        t, holder, Code(call_text("set_levels", whole, value), Kind.VECTOR, rows=whole.rows)
    )


def _set_contrasts(t: Translator, holder: Node, value: Code) -> list[str]:
    """Keep the coding in a variable of its own, which later fits pass as ``contrasts=``."""
    parts = operands_of(holder, "$", "[[")
    owner, name = (parts[0], member_name(parts[1])) if parts else (holder, member_name(holder))
    if not isinstance(owner, Symbol):
        raise Untranslatable("contrasts are assigned to something that is not a plain column")
    factor = t(holder)
    lines = [] if t.scope.read(owner.name) else assign(t, owner, t(owner))
    whole = t.scope.variables[owner.name]
    variable = t.scope.name_of(
        python_name(f"{name}_contrasts" if not parts else f"{owner.name}_{name}_contrasts")
    )
    t.scope.define(owner.name, replace(whole, columns={**whole.columns, name: variable}))
    return [*lines, f"{variable} = {call_text('contrasts_for', factor, value)}"]


_SETTERS = {
    "names": _set_names,
    "colnames": _set_names,
    "rownames": _set_row_names,
    "row.names": _set_row_names,
    "levels": _set_levels,
    "contrasts": _set_contrasts,
}
