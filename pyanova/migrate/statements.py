"""Statements: what is printed, control flow, function definitions, and what cannot be kept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyanova.errors import PyanovaError
from pyanova.migrate.assignments import assign, sides_of
from pyanova.migrate.code import SCALARS, Code, Kind, Untranslatable, listing, one_truth, with_gaps
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame
from pyanova.migrate.hoisting import hoisted
from pyanova.migrate.losses import assigned_column, brought_in, check_lost_columns
from pyanova.migrate.operators import piped
from pyanova.migrate.rules import CHORES, STATEMENT_RULES
from pyanova.syntax.nodes import Call, Function, Node, Symbol, operands_of, variable_names, walk
from pyanova.syntax.tokens import Token

MARK = "# NOT TRANSLATED"
_INDENT = "    "


@dataclass(frozen=True)
class Step:
    """One top-level R expression and its Python, or the `problem` that stopped it."""

    line: int
    r_code: str
    python: tuple[str, ...]
    problem: str | None = None


class Statements:
    """Translates statements in order, weaving in the source's comments."""

    def __init__(self, translator: Translator, comments: Sequence[Token]) -> None:
        self._t = translator
        self._comments = list(reversed(comments))

    def comments_before(self, position: int) -> list[str]:
        """Return the comments that have not been placed yet, up to a position in the source."""
        lines = []
        while self._comments and self._comments[-1].span.start < position:
            lines.append(python_comment(self._comments.pop().text))
        return lines

    def step(self, node: Node) -> Step:
        """Translate a top-level expression, or mark it and what it defines as lost."""
        span, scope = node.span, self._t.scope
        pending, variables = list(self._comments), dict(scope.variables)
        try:
            check_lost_columns(scope, node)
            lines = self._commented(node, "print")
            if column := assigned_column(node):
                scope.lost_columns.pop(column[1], None)
            return Step(span.line, span.text, tuple(lines))
        except RecursionError:
            reason = "it is nested too deeply"
        except (Untranslatable, PyanovaError) as problem:
            reason = str(problem).splitlines()[0]
        self._comments, scope.variables = pending, variables
        self.comments_before(span.end)  # they stay in the quoted R code
        if column := assigned_column(node):
            scope.lost_columns[column[1]] = column[0], span.line
        else:
            scope.lost |= dict.fromkeys([*changed_variables(node), *brought_in(node)], span.line)
        scope.pictures -= set(changed_variables(node))
        if any(operands_of(part, "ggplot", "qplot", "ggboxplot", "ggline") for part in walk(node)):
            scope.pictures |= set(changed_variables(node))
        if operands_of(node, "attach"):
            scope.attached.append(("", Code("", value=span.line)))
        quoted = [f"#     {line}".rstrip() for line in span.text.splitlines()]
        return Step(span.line, span.text, (f"{MARK} (line {span.line}): {reason}", *quoted), reason)

    def _commented(self, node: Node, mode: str) -> list[str]:
        lines = self._lines(node, mode)
        inner, span = self.comments_before(node.span.end), node.span
        line_end = span.source.find("\n", span.end) % (len(span.source) + 1)
        follows = span.source[span.end : line_end].lstrip(" \t;").startswith("#")
        trailing = self.comments_before(line_end) if follows else []
        if trailing and len(lines) == 1 and len(lines[0]) + len(trailing[0]) < 86:
            return [*inner, f"{lines[0]}  {trailing[0]}"]
        return [*inner, *trailing, *lines]

    def _lines(self, node: Node, mode: str) -> list[str]:
        """Translate a statement whose value is to be printed, returned, or "dropped"."""
        t = self._t
        if sides := sides_of(node):
            lines = self._assignment(node, *sides)
            return [*lines, f"return {t(sides[0])}"] if mode == "return" else lines
        name, operands = (node.name, node.operands) if isinstance(node, Call) else (None, [])
        if name == "(" and (sides := sides_of(operands[0])):
            return [*self._lines(operands[0], "dropped"), *self._lines(sides[0], mode)]
        if name in ("%>%", "|>"):
            return self._lines(piped(name, *operands), mode)
        if name == "%<>%":
            return assign(t, operands[0], t(piped("%>%", *operands)))
        if name in ("print", "suppressWarnings", "suppressMessages") and len(operands) == 1:
            is_statement = operands_of(operands[0], *STATEMENT_RULES) or sides_of(operands[0])
            if name != "print" or is_statement:
                return self._lines(operands[0], mode)
        if name == "with" and len(operands) == 2 and isinstance(operands[0], Symbol):
            if t(operands[0]).kind is not Kind.RESULT and not changed_variables(operands[1]):
                with t.masked(as_frame(t(operands[0]))):
                    return self._lines(operands[1], mode)
        if name == "{":
            modes = ["dropped"] * (len(operands) - 1) + [mode]
            return [
                line
                for inner, own in zip(operands, modes, strict=False)
                for line in (*self.comments_before(inner.span.start), *self._commented(inner, own))
            ]
        if name == "if":
            return self._if(operands, mode)
        if name in ("for", "while"):
            return self._loop(name, operands)
        if name == "return":
            return [f"return {t(operands[0])}" if operands else "return"]
        if isinstance(node, Symbol) and node.name in ("break", "next"):
            return ["break" if node.name == "break" else "continue"]
        if isinstance(node, Call) and name in STATEMENT_RULES and name not in t.scope.functions:
            return STATEMENT_RULES[name](t, node)
        assignments, rest = hoisted(node)
        if assignments:
            return [*self._assignments(assignments), *self._lines(rest, mode)]
        code = with_gaps(t(node))
        if code.kind is Kind.CHORE:
            return []
        is_invisible = name == "invisible" or (code.is_invisible and name != "(")
        is_silent = code.kind is Kind.ACTION or (is_invisible and mode == "print")
        if is_silent or mode == "dropped":
            return [code.text]
        return [f"print({code})" if mode == "print" else f"return {code}"]

    def _assignment(self, node: Node, target: Node, value: Node) -> list[str]:
        t = self._t
        if operands_of(node, "<<-", "->>") and t.scope.parameters:
            raise Untranslatable("<<- inside a function has no translation")
        if isinstance(value, Function) and isinstance(target, Symbol):
            return self._function(target.name, value)
        if inner := sides_of(value):
            return [*self._assignment(value, *inner), *assign(t, target, t(inner[0]))]
        assignments, value = hoisted(value)
        return [*self._assignments(assignments), *assign(t, target, t(value))]

    def _assignments(self, nodes: Sequence[Node]) -> list[str]:
        return [line for node in nodes for line in self._lines(node, "dropped")]

    def _block(self, node: Node, mode: str) -> list[str]:
        lines = self._lines(node, mode)
        if all(line.startswith("#") for line in lines):
            lines.append("pass")
        return [_INDENT + line for line in lines]

    def _is_chore(self, node: Node) -> bool:
        parts = operands_of(node, "{") or [node]
        return all(isinstance(part, Call) and part.name in CHORES for part in parts)

    def _if(self, operands: Sequence[Node], mode: str) -> list[str]:
        if len(operands) == 2 and self._is_chore(operands[1]):
            return []  # such as installing a package if it is missing
        scope = self._t.scope
        before = dict(scope.variables)
        lines = [f"if {one_truth(self._t(operands[0]))}:", *self._block(operands[1], mode)]
        first, scope.variables = scope.variables, before
        if len(operands) == 3 and operands_of(operands[2], "if"):
            rest = self._lines(operands[2], mode)
            lines += ["el" + rest[0], *rest[1:]] if rest else []
        elif len(operands) == 3:
            lines += ["else:", *self._block(operands[2], mode)]
        scope.variables = _merged(first, scope.variables)
        return lines

    def _loop(self, keyword: str, operands: Sequence[Node]) -> list[str]:
        t = self._t
        before = dict(t.scope.variables)
        if keyword == "while":
            head = f"while {t(operands[0])}:"
        elif isinstance(operands[0], Symbol):
            values, kind = _iterable(t, operands[1])
            head = f"for {t.scope.define(operands[0].name, Code('', kind))} in {values}:"
        else:
            raise Untranslatable("the loop has no variable")
        # A variable may be different on the second time round.
        for name in set(changed_variables(operands[-1])) & set(before):
            again = {name: replace(before[name], items=None)}
            t.scope.variables[name] = _merged(again, before)[name]
        lines = [head, *self._block(operands[-1], "dropped")]
        t.scope.variables = _merged(before, t.scope.variables)
        return lines

    def _function(self, name: str, definition: Function) -> list[str]:
        t = self._t
        parameters = tuple(key or "" for key, _ in definition.parameters)
        t.scope.define(name, Code("", Kind.FUNCTION))
        t.scope.functions[name] = parameters
        with t.scope.function_body(parameters):
            head = f"def {t.scope.name_of(name)}({t.parameters(definition)}):"
            changed = changed_variables(definition.body, in_place=True)
            names = [t.scope.name_of(k) for k in changed if k in parameters]
            copies = [f"{_INDENT}{own} = {own}.copy()" for own in names]
            return [head, *copies, *self._block(definition.body, "return")]


def _iterable(t: Translator, node: Node) -> tuple[str, Kind]:
    if ends := operands_of(node, ":"):
        first, last = map(t, ends)
        if isinstance(first.value, int) and not (
            isinstance(last.value, int) and last.value < first.value
        ):
            stop = last.value + 1 if isinstance(last.value, int) else f"{last} + 1"
            return f"range({first}, {stop})", Kind.NUMBER
    values = listing([values]) if (values := t(node)).kind in SCALARS else values
    kinds = {item.kind for item in values.items or ()}
    is_names = isinstance(node, Call) and node.name in ("levels", "names", "colnames")
    kind = kinds.pop() if len(kinds) == 1 else Kind.TEXT if is_names else Kind.UNKNOWN
    if values.kind is Kind.FRAME:
        raise Untranslatable("a loop over the columns of a frame has no translation")
    return (f"{values.atom}.values()" if values.kind is Kind.NAMED else values.text), kind


def _merged(first: dict[str, Code], second: dict[str, Code]) -> dict[str, Code]:
    """Return what is known of the variables when either of two paths may have been taken."""
    merged = {**first, **second}
    for name in first.keys() & second.keys():
        a, b = first[name], second[name]
        if a is not b:
            same = (a.kind, a.result, a.rows is None) == (b.kind, b.result, b.rows is None)
            rows = b.rows if a.rows is b.rows else b.rows and object()
            merged[name] = replace(b, items=None, rows=rows) if same else Code(b.text)
    return merged


def changed_variables(node: Node, *, in_place: bool = False) -> list[str]:
    """Return the variables that `node` assigns to, or only those that it changes a part of."""
    names = []
    for part in walk(node, into_functions=False):
        if (sides := sides_of(part)) and not (in_place and isinstance(sides[0], Symbol)):
            names += variable_names(sides[0])[:1]  # in d$x[i] <- 0, only d changes
    return list(dict.fromkeys(names))


def python_comment(text: str) -> str:
    """Return an R comment as one that Python tools take for nothing but a comment."""
    body = text.lstrip("#'").strip()
    return f"# {body}".rstrip()
