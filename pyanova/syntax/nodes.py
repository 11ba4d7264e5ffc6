"""The syntax tree. As in R, operators, brackets and control flow are all calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from pyanova.display.layout import text_width


class Span(NamedTuple):
    """Where a node stands in its source text."""

    source: str
    start: int
    end: int

    @property
    def line(self) -> int:
        """The number of the line on which the node starts."""
        return self.source.count("\n", 0, self.start) + 1

    @property
    def text(self) -> str:
        """The node as it was written."""
        return self.source[self.start : self.end]

    def point_at(self, message: str) -> str:
        """Return `message` followed by the source line, with carets under this span."""
        if not self.source.strip():
            return message
        begin = max(self.source.rfind("\n", 0, self.start) + 1, self.start - 60)
        line = self.source[begin:].split("\n", 1)[0][:120].replace("\t", " ")
        column = self.start - begin
        carets = "^" * max(1, text_width(line[column : self.end - begin]))
        where = f" (line {self.line})" if "\n" in self.source.strip() else ""
        return f"{message}{where}\n    {line}\n    {' ' * text_width(line[:column])}{carets}"


NOWHERE = Span("", 0, 0)


@dataclass(frozen=True, eq=False)
class Constant:
    """A literal. ``int`` stands for ``1L``, ``None`` for ``NULL`` and NaN for ``NA``."""

    value: bool | int | float | complex | str | None
    span: Span = field(default=NOWHERE, repr=False)
    spelling: str | None = None  # kept for NA and its kin, which the value cannot tell apart


@dataclass(frozen=True, eq=False)
class Symbol:
    """A name."""

    name: str
    span: Span = field(default=NOWHERE, repr=False)


class Argument(NamedTuple):
    """An argument of a call, or a parameter and its default. Either half may be absent."""

    name: str | None
    value: Node | None


@dataclass(frozen=True, eq=False)
class Call:
    """A function or operator applied to arguments."""

    function: Node
    arguments: tuple[Argument, ...]
    span: Span = field(default=NOWHERE, repr=False)

    @property
    def name(self) -> str | None:
        """The name of the function, without any ``package::``."""
        function = self.function
        if isinstance(function, Call) and function.name in ("::", ":::"):
            function = function.operands[1]
        return function.name if isinstance(function, Symbol) else None

    @property
    def given(self) -> list[tuple[str | None, Node]]:
        """The arguments that have a value, with their names."""
        return [(name, value) for name, value in self.arguments if value is not None]

    @property
    def operands(self) -> list[Node]:
        """The values of the arguments that have one."""
        return [argument.value for argument in self.arguments if argument.value is not None]

    def mapped(self, change: Callable[[Node], Node]) -> Call:
        """Return this call with `change` applied to each operand."""
        arguments = (Argument(name, value and change(value)) for name, value in self.arguments)
        return Call(self.function, tuple(arguments), self.span)


@dataclass(frozen=True, eq=False)
class Function:
    """A function definition."""

    parameters: tuple[Argument, ...]
    body: Node
    span: Span = field(default=NOWHERE, repr=False)


Node: TypeAlias = Constant | Symbol | Call | Function


def call(name: str, /, *operands: Node, **named: Node) -> Call:
    """Build a call to the function or operator `name`."""
    arguments = [Argument(None, operand) for operand in operands]
    return Call(Symbol(name), (*arguments, *(Argument(k, v) for k, v in named.items())))


def operands_of(node: Node | None, *names: str) -> list[Node]:
    """Return the operands if `node` calls one of `names`, and otherwise an empty list."""
    return node.operands if isinstance(node, Call) and node.name in names else []


def word_of(node: Node) -> str | None:
    """Return the text of a name or a string, which R often takes alike."""
    if isinstance(node, Symbol):
        return node.name
    return node.value if isinstance(node, Constant) and isinstance(node.value, str) else None


def unchain(node: Node, *operators: str) -> tuple[Node, list[Call]]:
    """Split ``a + b - c`` into its first operand and the binary calls that follow, in order.

    Long sums are as deep as they are long, so walking them by recursion would overflow.
    """
    links = []
    while isinstance(node, Call) and len(operands_of(node, *operators)) == 2:
        links.append(node)
        node = node.operands[0]
    return node, links[::-1]


def walk(node: Node, *, into_functions: bool = True) -> Iterator[Node]:
    """Yield `node` and its arguments at every depth, from left to right."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending.extend(reversed(node.operands[:1] if node.name == "$" else node.operands))
        elif isinstance(node, Function) and into_functions:
            pending.append(node.body)


def variable_names(node: Node) -> list[str]:
    """Return the distinct names that `node` reads, in order of appearance."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Symbol)))
