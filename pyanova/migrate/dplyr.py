"""The verbs of dplyr, and the stacking of columns by tidyr and its forerunners."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from pyanova.migrate.code import (
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    listing,
    literal,
    mapping,
    positional,
    string,
    strings,
    with_gaps,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame, filtered, frame
from pyanova.migrate.indexing import member_name
from pyanova.migrate.rules import RawDots, rule
from pyanova.migrate.scope import LAMBDA_ROWS
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, call, operands_of

_PATTERNS = {"starts_with": "^{}", "ends_with": "{}$", "contains": "{}"}


def _then(data: Code, text: str) -> Code:
    return frame(text, data.columns, data.groups)


def _renumbered(data: Code, text: str) -> Code:
    return _then(data, f"{text}.pipe(renumbered)")


def _choices(t: Translator, node: Node) -> list[Code]:
    """Return a selection of columns as arguments for `pyanova.base.pick`."""
    name, operands = (node.name, node.operands) if isinstance(node, Call) else (None, [])
    if isinstance(node, Symbol):
        variable = t.scope.variables.get(node.name)
        return [variable if variable and variable.kind is Kind.LITERALS else literal(node.name)]
    if name == "!" and (unquoted := operands_of(operands[0], "!")):  # as in !!sym(name)
        return [t((operands_of(unquoted[0], "sym", "as.name") or unquoted)[0])]
    if name in ("c", "vars", "(") and not any(key for key, _ in getattr(node, "arguments", ())):
        return [choice for operand in operands for choice in _choices(t, operand)]
    if name in ("-", "!") and len(operands) == 1:
        return [Code(f'("-", {choice})') for choice in _choices(t, operands[0])]
    if name == ":":
        return [Code(f"slice({_choices(t, operands[0])[0]}, {_choices(t, operands[1])[0]})")]
    if name in _PATTERNS and isinstance(text := t(operands[0]).value, str):
        return [
            Code(f"re.compile({string(_PATTERNS[name].format(re.escape(text)))}, re.IGNORECASE)")
        ]
    if name == "everything":
        return [Code("...")]
    if name == "where":
        return [t.function(operands[0])]
    if name == "all_of" or isinstance(node, Constant):
        return [t(operands[0] if operands else node)]
    raise Untranslatable(f"the selection {deparse(node)} has no translation")


def selected_names(t: Translator, data: Code, nodes: Sequence[Node]) -> Code:
    """Return the list of names that a selection of columns means."""
    choices = [choice for node in nodes for choice in _choices(t, node)]
    if all(isinstance(choice.value, str) for choice in choices):
        return listing(choices)
    return Code(call_text("pick", data, *choices))


def _using(
    t: Translator, data: Code, nodes: Sequence[Node], write: Callable[[str, Code], str]
) -> Code:
    """Return what `write` makes of a frame and some names of its columns.

    If the names depend on the frame, it is piped, so as not to work it out twice.
    """
    names = selected_names(t, data, nodes)
    if names.items is not None or data.text.isidentifier():
        return _then(data, write(data.atom, names))
    body = write(LAMBDA_ROWS, selected_names(t, Code(LAMBDA_ROWS), nodes))
    return _then(data, f"{data.atom}.pipe(lambda {LAMBDA_ROWS}: {body})")


def selection(t: Translator, data: Code, nodes: Sequence[Node]) -> Code:
    """Return some columns of a frame."""
    return replace(_using(t, data, nodes, lambda rows, names: f"{rows}[{names}]"), columns={})


def _of_rows(t: Translator, data: Code, node: Node) -> Code:
    rows = replace(data, text=LAMBDA_ROWS, power=Power.ATOM, rows=object())
    with t.masked(rows):
        value = with_gaps(t(node))
    value = value if value.kind is Kind.LITERALS else positional(value, rows.rows)
    return Code(f"lambda {LAMBDA_ROWS}: {value}", Kind.FUNCTION, Power.LAMBDA)


def _definitions(t: Translator, data: Code, dots: RawDots) -> tuple[dict[str, Code], Code]:
    functions: dict[str, Code] = {}
    for name, node in dots:
        name = name or deparse(node)
        if name in functions or name.startswith("."):
            raise Untranslatable(f"{name} in this place has no translation")
        functions[name] = _of_rows(t, data, node)
        data = replace(data, columns={**data.columns, name: None})
    return functions, data


def assigned(t: Translator, data: Code, dots: RawDots) -> Code:
    """Return a frame with some columns made or changed, each seeing those before it."""
    names = [name for name, _ in dots]
    if len(set(names)) < len(names):
        return assigned(t, assigned(t, data, dots[:1]), dots[1:])
    functions, after = _definitions(t, data, dots)
    if data.groups:
        return _then(after, call_text("mutate_by", data, strings(data.groups), **functions))
    return _then(after, call_text(f"{data.atom}.assign", **functions))


@rule("mutate", ".data ...", raw=True)
def _mutate(t: Translator, _data: Node, dots: RawDots) -> Code:
    data = as_frame(t(_data))
    for index, (_, node) in enumerate(dots):
        if len(operands := operands_of(node, "across")) == 2:
            before = assigned(t, data, dots[:index]) if index else data
            after = converted(t, before, operands[0], operands[1])
            return assigned(t, after, dots[index + 1 :]) if dots[index + 1 :] else after
    return assigned(t, data, dots)


def converted(t: Translator, data: Code, columns: Node, function: Node) -> Code:
    """Return a frame with a function applied to each of some columns."""
    if data.groups:
        raise Untranslatable("several columns are changed within groups")
    change = t.function(function)
    return _using(t, data, [columns], lambda rows, names: f"convert({rows}, {names}, {change})")


@rule("mutate_at mutate_if", ".tbl .vars .funs", raw=True)
def _mutate_some(t: Translator, called: str, _tbl: Node, _vars: Node, _funs: Node) -> Code:
    return converted(
        t, as_frame(t(_tbl)), _vars if called == "mutate_at" else call("where", _vars), _funs
    )


@rule("filter", ".data ...", raw=True)
def _filter(t: Translator, _data: Node, dots: RawDots) -> Code:
    if any(name for name, _ in dots):
        raise Untranslatable("filter() is given a named argument")
    rows = filtered(t, as_frame(t(_data)), [node for _, node in dots])
    return _renumbered(rows, rows.atom)


@rule("select", ".data ...", raw=True)
def _select(t: Translator, _data: Node, dots: RawDots) -> Code:
    data = as_frame(t(_data))
    nodes = [node for _, node in dots]
    if data.groups:
        if (items := selected_names(t, data, nodes).items) is None:
            raise Untranslatable("this select() of a grouped frame has no translation")
        lacking = [name for name in data.groups if name not in [item.value for item in items]]
        nodes = [*map(Constant, lacking), *nodes]  # which dplyr keeps, in front
    chosen = selection(t, data, nodes)
    return _renamed(chosen, [(k, v) for k, v in dots if k]) if any(k for k, _ in dots) else chosen


def _renamed(data: Code, dots: RawDots) -> Code:
    names = {member_name(node): name or "" for name, node in dots}
    text = f"{data.atom}.rename(columns={mapping({k: literal(v) for k, v in names.items()})})"
    columns = {names.get(name, name): coding for name, coding in data.columns.items()}
    groups = tuple(names.get(name, name) for name in data.groups)
    return frame(text, dict.fromkeys(names.values()) | columns, groups)


@rule("rename", ".data ...", raw=True)
def _rename(t: Translator, _data: Node, dots: RawDots) -> Code:
    if not all(name for name, _ in dots):
        raise Untranslatable("rename() is not given new = old")
    return _renamed(as_frame(t(_data)), dots)


@rule("arrange", ".data ...", raw=True)
def _arrange(t: Translator, _data: Node, dots: RawDots) -> Code:
    data, inner = as_frame(t(_data)), [operands_of(node, "desc", "-") for _, node in dots]
    keys = [
        member_name(own[0] if len(own) == 1 else node)
        for own, (_, node) in zip(inner, dots, strict=True)
    ]
    ascending = listing(literal(not own) for own in inner) if any(inner) else None
    settings = {"ascending": ascending, "kind": '"stable"'}
    return _renumbered(data, call_text(f"{data.atom}.sort_values", strings(keys), **settings))


def _columns_named(dots: RawDots) -> tuple[str, ...]:
    if any(name or not isinstance(node, Symbol) for name, node in dots):
        raise Untranslatable("the groups are not plain columns")
    return tuple(member_name(node) for _, node in dots)


@rule("group_by", ".data ...", raw=True)
def _group_by(t: Translator, _data: Node, dots: RawDots) -> Code:
    return replace(as_frame(t(_data)), groups=_columns_named(dots))


@rule("summarise summarize", ".data ... .groups .by", raw=True)
def _summarise(
    t: Translator, _data: Node, dots: RawDots, _groups: Node | None = None, _by: Node | None = None
) -> Code:
    data = as_frame(t(_data))
    if _by is not None:
        raise Untranslatable("summarise() with .by has no translation")
    left = {"drop": 0, "keep": None}.get(str(t(_groups).value), -1) if _groups else -1
    return replace(summarised(t, data, dots), groups=data.groups[:left])


def summarised(t: Translator, data: Code, dots: RawDots) -> Code:
    """Return a frame with a row of summaries for each group."""
    functions, _ = _definitions(t, data, dots)
    text = call_text("summarise", data, strings(data.groups), **functions)
    return frame(text, dict.fromkeys([*data.groups, *functions]))


@rule("ddply", ".data .variables .fun ...", raw=True)
def _ddply(t: Translator, _data: Node, _variables: Node, _fun: Node, dots: RawDots) -> Code:
    if deparse(_fun).removeprefix("plyr::") not in ("summarise", "summarize"):
        raise Untranslatable("ddply() with this function has no translation")
    keys = [
        Symbol(member_name(key)) for key in operands_of(_variables, "c", ".", "~") or [_variables]
    ]
    return _summarise(t, call("group_by", _data, *keys), dots, Constant("drop"))


@rule("count tally", "x ...", raw=True)
def _count(t: Translator, called: str, x: Node, dots: RawDots) -> Code:
    data = as_frame(t(x))
    keys = [*data.groups, *_columns_named(dots)]
    text = call_text(
        "summarise", data, strings(keys), n=f"lambda {LAMBDA_ROWS}: len({LAMBDA_ROWS}.index)"
    )
    groups = data.groups if called == "count" else data.groups[:-1]
    return frame(text, dict.fromkeys([*keys, "n"]), groups)


@rule("n", "")
def _group_size(t: Translator) -> Code:
    if not t.scope.masks:
        raise Untranslatable("n() is used outside dplyr")
    return Code(f"len({t.scope.masks[-1].atom}.index)", Kind.NUMBER)


@rule("pull", ".data var", raw=True)
def _pull(t: Translator, _data: Node, var: Node) -> Code:
    return t(call("$", _data, var))


@rule("drop_na", "data ...", raw=True)
def _drop_missing(t: Translator, data: Node, dots: RawDots) -> Code:
    whole, names = as_frame(t(data)), strings(_columns_named(dots)) if dots else None
    return _renumbered(whole, call_text(f"{whole.atom}.dropna", subset=names))


@rule("rownames_to_column", ".data var")
def _row_names_first(t: Translator, _data: Code, var: Code | None = None) -> Code:
    name, rows = var or literal("rowname"), LAMBDA_ROWS
    moved = f"{rows}.set_axis(row_names({rows})).reset_index(names={name})"
    return frame(f"{as_frame(_data).atom}.pipe(lambda {rows}: {moved})")


@rule("case_when", "...", raw=True)
def _case_when(t: Translator, dots: RawDots) -> Code:
    result = next((t(node) for name, node in dots if name == ".default"), literal(float("nan")))
    for name, node in reversed(dots):
        if name is None and len(sides := operands_of(node, "~")) == 2:
            test, value = map(t, sides)  # here a missing test counts as false
            chosen = Code(call_text("ifelse", test, value, result), Kind.VECTOR, rows=test.rows)
            result = value if test.value is True else chosen
        elif name != ".default":
            raise Untranslatable("case_when() is not given conditions and values")
    return result


@rule("fct_relevel", ".f level")
def _level_first(t: Translator, _f: Code, level: Code) -> Code:
    if level.kind is not Kind.TEXT:
        raise Untranslatable("fct_relevel() of several levels has no translation")
    return Code(f"relevel(factor({_f}), {level})", Kind.VECTOR, rows=_f.rows)


def _stacked(
    t: Translator, data: Node, columns: Sequence[Node], **settings: Code | str | None
) -> Code:
    write = functools.partial(call_text, "pivot_longer", **settings)
    return replace(_using(t, as_frame(t(data)), columns, write), columns={})


@rule(
    "pivot_longer", "data cols names_to names_prefix names_sep values_to values_drop_na", raw=True
)
def _pivot_longer(t: Translator, data: Node, cols: Node, **given: Node) -> Code:
    settings = {name: t(node) for name, node in given.items()}
    if '".value"' in str(settings.get("names_to")):
        raise Untranslatable("pivot_longer() with .value has no translation")
    return _stacked(t, data, [cols], **settings)


@rule("gather", "data key value ... na.rm factor_key", raw=True)
def _gather(
    t: Translator, data: Node, key: Node, value: Node, dots: RawDots, **given: Node
) -> Code:
    names = {"names_to": literal(member_name(key)), "values_to": literal(member_name(value))}
    names |= {{"na_rm": "values_drop_na"}.get(k, "as_factor"): t(node) for k, node in given.items()}
    return _stacked(
        t, data, [node for _, node in dots] or [call("everything")], **names, by_column="True"
    )


@rule("melt", "data id.vars measure.vars variable.name value.name", raw=True)
def _melt(
    t: Translator,
    data: Node,
    id_vars: Node,
    variable_name: Node | None = None,
    value_name: Node | None = None,
) -> Code:
    names = {
        "names_to": t(variable_name or Constant("variable")),
        "values_to": t(value_name) if value_name else None,
    }
    others = call("-", id_vars)
    return _stacked(t, data, [others], **names, by_column="True", as_factor="True")


@rule("stack", raw=True)
def _stack(t: Translator, x: Node) -> Code:
    if t(x).kind is not Kind.FRAME:
        raise Untranslatable("stack() of anything but a frame has no translation")
    names = {"names_to": '"ind"', "values_to": '"values"', "by_column": "True", "as_factor": "True"}
    return frame(f'{_stacked(t, x, [call("everything")], **names).atom}[["values", "ind"]]')
