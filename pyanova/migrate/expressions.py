"""Translating one R expression."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pyanova import datasets
from pyanova.errors import ArgumentError
from pyanova.migrate.api import api_call
from pyanova.migrate.code import (
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    literal,
    python_name,
    string,
    with_gaps,
)
from pyanova.migrate.masking import qualified_name
from pyanova.migrate.mixed import mixed_call
from pyanova.migrate.rules import CHORES, RULES, Rule
from pyanova.migrate.scope import Scope
from pyanova.migrate.signatures import SYNONYMS, api_function
from pyanova.models.generalized.families import FAMILIES
from pyanova.syntax.deparse import deparse
from pyanova.syntax.matching import match_arguments
from pyanova.syntax.nodes import (
    Argument,
    Call,
    Constant,
    Function,
    Node,
    Symbol,
    operands_of,
    variable_names,
)

_LIKE_COLUMNS = (Kind.NUMBER, Kind.VECTOR, Kind.UNKNOWN)
_CONSTANTS = {
    "T": literal(True),
    "F": literal(False),
    "pi": Code("np.pi", Kind.NUMBER),
    "letters": Code('list("abcdefghijklmnopqrstuvwxyz")', Kind.LITERALS),
    "LETTERS": Code('list("ABCDEFGHIJKLMNOPQRSTUVWXYZ")', Kind.LITERALS),
}


class Translator:
    """Turns syntax trees into `Code`, or raises `Untranslatable`."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def __call__(self, node: Node) -> Code:
        """Return the Python for `node`."""
        if isinstance(node, Constant):
            return literal(node.value)
        if isinstance(node, Symbol):
            return self._symbol(node.name)
        if isinstance(node, Function):
            return self._lambda(node)
        try:
            return self._call(node)
        except ArgumentError as error:
            raise Untranslatable(str(error).rstrip(".")) from None

    @contextmanager
    def masked(self, frame: Code) -> Iterator[None]:
        """Let bare names stand for the columns of `frame`, as within ``with()``."""
        self.scope.masks.append(frame)
        try:
            yield
        finally:
            self.scope.masks.pop()

    def function(self, node: Node, extra: Sequence[tuple[str | None, Node]] = ()) -> Code:
        """Return the Python for an argument that is a function, such as ``mean``.

        It is to be called with one vector, and the `extra` arguments.
        """
        name = node.value if isinstance(node, Constant) else getattr(node, "name", None)
        if len(sides := operands_of(node, "~")) == 1:  # purrr's ~ mean(.x)
            used = "." if "." in variable_names(node) else ".x"
            node = Function((Argument(used, None),), sides[0])
        if isinstance(node, Function) and not extra:
            return self._lambda(node, Kind.VECTOR)
        if isinstance(node, Call) or not isinstance(name, str):
            raise Untranslatable(f"{deparse(node)} is not a plain function")
        if name in self.scope.functions and not extra:
            return self(Symbol(name))
        body = Call(Symbol(name), (Argument(None, Symbol("x")), *(Argument(*own) for own in extra)))
        if api_function(name) and qualified_name(self.scope, body) not in RULES and not extra:
            return Code(python_name(name), Kind.FUNCTION)
        return self._lambda(Function((Argument("x", None),), body), Kind.VECTOR)

    def _symbol(self, name: str) -> Code:
        scope = self.scope
        known = any(name in mask.columns for mask in scope.masks)
        variable = None if known else scope.read(name)
        if variable is None and not known and name in _CONSTANTS:
            return _CONSTANTS[name]
        if scope.masks and name not in scope.parameters:
            if name == "." and variable is None:
                return _whole(scope.masks[-1])
            frame = next((m for m in reversed(scope.masks) if name in m.columns), scope.masks[-1])
            if variable is None:
                return column(frame, name)
            if variable.kind in _LIKE_COLUMNS:  # in R, a column of that name would mask it
                return Code(f"{frame.atom}.get({string(name)}, {variable})")
        if variable is not None:
            return variable
        if not scope.masks and (data := built_in_data(name)) and not scope.loaded:
            return data
        if scope.attached and not (api_function(name) and "." in name):
            return column(scope.attached_with(name), name)
        return self.free_name(name)

    def free_name(self, name: str) -> Code:
        """Return a name that the script does not define: a function, or something left open."""
        is_passed_bare = name.startswith(("contr.", "na.")) or name in ("meanint", *FAMILIES)
        if is_passed_bare and api_function(name):
            return Code(python_name(name), Kind.FUNCTION)
        if self.scope.loaded:
            return Code(f"{self.scope.loaded}[{string(name)}]", rows=object())
        return built_in_data(name) or self.scope.undefined(name)

    def _lambda(self, node: Function, first: Kind = Kind.UNKNOWN) -> Code:
        with self.scope.function_body([name or "" for name, _ in node.parameters]):
            if node.parameters and first is Kind.VECTOR:
                self.scope.define(node.parameters[0].name or "", Code("", first, rows=object()))
            body = node.body
            while len(inside := operands_of(body, "{", "return")) == 1:
                body = inside[0]
            code = self(body)
            return Code(f"lambda {self.parameters(node)}: {code}", Kind.FUNCTION, Power.LAMBDA)

    def parameters(self, node: Function) -> str:
        """Return the parameter list of a function."""
        parts, defaults = [], False
        for name, default in node.parameters:
            if name == "...":
                if "..." in variable_names(node.body):
                    raise Untranslatable("a function passes on its ... arguments")
                continue
            defaults = defaults or default is not None
            value = "None" if default is None else self(default).text
            parts.append(self.scope.name_of(name or "") + (f"={value}" if defaults else ""))
        return ", ".join(parts)

    def _call(self, node: Call) -> Code:
        name = node.name
        if deparse(node.function).removeprefix("knitr::").startswith("opts_"):
            return Code("None", Kind.CHORE)
        if name is None:
            raise Untranslatable(f"the result of {deparse(node.function)} is called")
        own = self.scope.functions.get(name)
        if own is not None:
            self.scope.read(name)
            return self._own_call(name, own, node)
        if name in CHORES:
            return Code("None", Kind.CHORE)
        if (qualified := qualified_name(self.scope, node)) in RULES:
            return self.apply(RULES[qualified], name, node)
        if mixed := mixed_call(self, name, node):
            return mixed
        if function := api_function(name := SYNONYMS.get(name, name)):
            return api_call(self, name, function, node.arguments)
        raise Untranslatable(f"{name}() has no translation")

    def _own_call(self, name: str, parameters: tuple[str, ...], node: Call) -> Code:
        matched, dots = match_arguments(name, parameters, node.given)
        if dots:
            raise Untranslatable(f"{name}() is given arguments for its ...")
        leading = [
            k
            for k, (key, _) in zip(parameters, node.given, strict=False)
            if key is None and k in matched
        ]
        leading = leading if leading == list(parameters[: len(leading)]) else []
        codes = {name: with_gaps(self(value)) for name, value in matched.items()}
        if any(code.groups for code in codes.values()):
            raise Untranslatable(f"{name}() is given a grouped frame, whose groups it would lose")
        named = {self.scope.name_of(k): code for k, code in codes.items() if k not in leading}
        return Code(call_text(self.scope.name_of(name), *(codes[k] for k in leading), **named))

    def apply(self, chosen: Rule, name: str, node: Call) -> Code:
        """Match the arguments of `node` as R does, and hand them to a rule."""
        given = [(key, value) for key, value in node.arguments if value or name in ("[", "[[")]
        matched, dots = match_arguments(name, chosen.parameters, given)

        def prepared(value: Node | None) -> object:
            if chosen.raw or value is None:
                return value
            return self(value) if chosen.masks else with_gaps(self(value))

        arguments = {python_name(key): prepared(value) for key, value in matched.items()}
        signature = inspect.signature(chosen.implementation)
        if dots or "dots" in signature.parameters:
            arguments["dots"] = [(key, prepared(value)) for key, value in dots]
        if "called" in signature.parameters:
            arguments["called"] = name
        try:
            signature.bind(self, **arguments)
        except TypeError:
            unused = [k for k in matched if python_name(k) not in signature.parameters]
            unused += [
                key or "an extra argument" for key, _ in dots if "dots" not in signature.parameters
            ]
            problem = f"with {unused[0]}" if unused else "without its usual arguments"
            raise Untranslatable(f"{name}() {problem} has no translation") from None
        return chosen.implementation(self, **arguments)


def _whole(frame: Code) -> Code:
    """Return what magrittr's dot means inside a verb."""
    if frame.groups:
        raise Untranslatable("the dot stands for the whole of a grouped frame")
    return frame


def built_in_data(name: str) -> Code | None:
    """Return the code that loads one of R's own data sets, if it comes with pyanova."""
    if name not in datasets.names() or "R's datasets" not in datasets.credit(name):
        return None
    columns = dict.fromkeys(datasets.load(name))
    return Code(f"datasets.load({string(name)})", Kind.FRAME, rows=object(), columns=columns)  # type: ignore[arg-type]


def column(frame: Code, name: str) -> Code:
    """Return a column of a frame."""
    text = f"{frame.atom}[{string(name)}]"
    return Code(text, Kind.VECTOR, rows=frame.rows or object(), is_column=True)
