"""Pieces of generated Python, with what is known of the values that they give."""

from __future__ import annotations

import enum
import itertools
import json
import keyword
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pyanova.syntax.nodes import Node

Columns = Mapping[str, str | None]
"""Columns by name, each with the code of the contrasts assigned to it, if any were."""


class Untranslatable(Exception):
    """This R code has no faithful translation. The message says why."""


class Kind(enum.Enum):
    """The Python form of an R value."""

    UNKNOWN = enum.auto()
    NULL = enum.auto()
    NUMBER = enum.auto()
    TEXT = enum.auto()
    FLAG = enum.auto()
    FORMULA = enum.auto()  # a string
    LITERALS = enum.auto()  # c(1, 2) as a list
    NAMED = enum.auto()  # c(a = 1) or list(a = 1) as a dict
    LIST = enum.auto()  # list(1, 2) as a list
    VECTOR = enum.auto()  # an array, Categorical or Series
    MASK = enum.auto()  # a logical vector
    MATRIX = enum.auto()  # a numeric DataFrame
    FRAME = enum.auto()
    FUNCTION = enum.auto()
    RESULT = enum.auto()  # one of pyanova's objects
    ACTION = enum.auto()  # done for its effect; R prints nothing
    CHORE = enum.auto()  # needed only in an R session


SCALARS = frozenset({Kind.NUMBER, Kind.TEXT, Kind.FLAG})


class Power(enum.IntEnum):
    """How tightly Python binds an expression."""

    LAMBDA = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    BIT_OR = 5
    BIT_AND = 6
    SUM = 7
    PRODUCT = 8
    UNARY = 9
    EXPONENT = 10
    ATOM = 11


@dataclass(frozen=True)
class FitCall:
    """The `formulas` and other `arguments` of a fit, and the `variables` that they then named."""

    formulas: tuple[Node, ...]
    arguments: Mapping[str, Node]
    variables: Mapping[str, Code | None]


@dataclass(frozen=True)
class Code:
    """A Python expression.

    `items` are the elements of a list, and `value` is that of a literal. `result` is the class of
    a RESULT. `rows` is None for an array, and for a Series or frame it stands for the index: two
    with the same `rows` line up. `falsity` is the mask of the rows where a MASK is certainly
    false, which with missing values is not simply its negation. A frame is known to have the
    `columns`, and is grouped by the `groups`. A FORMULA keeps its `source`, and a fit its `call`.
    `is_list` tells R's ``list(a = 1)`` from ``c(a = 1)``, where that is known. A VECTOR that
    `is_logical` holds truth values, and may have gaps. One that `is_column` comes straight from
    a frame: its index is the frame's, but in R it has no names. R's prompt does not show a value
    that `is_invisible`.
    """

    text: str
    kind: Kind = Kind.UNKNOWN
    power: Power = Power.ATOM
    items: tuple[Code, ...] | None = None
    value: object = None
    result: type | None = None
    rows: object = None
    columns: Columns = field(default_factory=dict)
    falsity: Code | None = None
    groups: tuple[str, ...] = ()
    source: Node | None = None
    call: FitCall | None = None
    is_list: bool | None = None
    is_logical: bool = False
    is_column: bool = False
    is_invisible: bool = False

    def __str__(self) -> str:
        return self.text

    def within(self, power: Power) -> str:
        """Return the text, in brackets if it binds less tightly than `power`."""
        return f"({self.text})" if self.power < power else self.text

    @property
    def atom(self) -> str:
        """The text, ready for a dot or an index."""
        is_numeral = self.kind is Kind.NUMBER and self.value is not None
        return f"({self.text})" if is_numeral else self.within(Power.ATOM)


def string(text: str) -> str:
    """Return a Python string literal, in the quotes that need the fewest escapes."""
    double = "".join(
        c if c.isprintable() else ascii(c)[1:-1] for c in json.dumps(text, ensure_ascii=False)
    )
    if '"' in text and "'" not in text:
        return "'" + double[1:-1].replace('\\"', '"') + "'"
    return double


def literal(value: object) -> Code:
    """Return the code of a plain value."""
    if isinstance(value, str):
        return Code(string(value), Kind.TEXT, value=value)
    if value is None or isinstance(value, bool):
        return Code(repr(value), Kind.NULL if value is None else Kind.FLAG, value=value)
    if not isinstance(value, int | float):
        raise Untranslatable("complex numbers are not supported")
    if not math.isfinite(value):
        text = "np.nan" if math.isnan(value) else "-np.inf" if value < 0 else "np.inf"
    else:
        value = int(value) if float(value).is_integer() and abs(value) < 1e15 else value
        text = repr(value)
    return Code(text, Kind.NUMBER, Power.UNARY if value < 0 else Power.ATOM, value=value)


def listing(items: Iterable[Code], kind: Kind = Kind.LITERALS) -> Code:
    """Return a list display."""
    items = tuple(items)
    return Code(f"[{', '.join(item.text for item in items)}]", kind, items=items)


def strings(names: Iterable[str]) -> Code:
    """Return a list of string literals."""
    return listing(map(literal, names))


def mapping(entries: Mapping[str, Code | str]) -> Code:
    """Return a dict display."""
    return Code("{" + ", ".join(f"{string(k)}: {v}" for k, v in entries.items()) + "}", Kind.NAMED)


def call_text(function: str, /, *arguments: Code | str, **named: Code | str | None) -> str:
    """Return the text of a call, leaving out the named arguments that are None."""
    given = {name: value for name, value in named.items() if value is not None}
    plain = list(itertools.takewhile(is_identifier, given))  # the order may be that of columns
    parts = [*map(str, arguments), *(f"{k}={given[k]}" for k in plain)]
    if awkward := {k: v for k, v in given.items() if k not in plain}:
        parts.append(f"**{mapping(awkward)}")
    return f"{function}({', '.join(parts)})"


def is_identifier(name: str) -> bool:
    """Return whether `name` can be written bare in Python."""
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)


def python_name(name: str) -> str:
    """Apply the API rule to a name: dots become underscores, and a keyword gains one."""
    plain = re.sub(r"\W", "_", name)
    plain = plain if plain.isidentifier() else f"_{plain}"
    return f"{plain}_" if keyword.iskeyword(plain) else plain


def series(code: Code) -> Code:
    """Return a vector as a Series."""
    if code.rows is not None and code.kind in (Kind.VECTOR, Kind.MASK):
        return code
    return Code(f"pd.Series({code})", Kind.VECTOR, rows=object())


def may_have_labels(code: Code) -> bool:
    """Return whether a value could be one that pandas or pyanova matches by label."""
    return code.rows is not None or code.kind in (Kind.UNKNOWN, Kind.NAMED, Kind.FRAME)


def positional(code: Code, rows: object = None) -> Code:
    """Return a value that pandas will not align by label, unless it has these `rows` anyway.

    R combines vectors by position.
    """
    if code.kind is Kind.LITERALS:
        return Code(f"np.array({code})", Kind.VECTOR)
    if code.kind is Kind.NAMED:
        return Code(f"np.array(list({code.atom}.values()))", Kind.VECTOR)
    if code.rows is None or code.rows is rows:
        return code
    return Code(f"{code.atom}.values", code.kind)


def with_gaps(mask: Code) -> Code:
    """Return a condition as a logical vector that is missing where R's would be."""
    if mask.kind is Kind.MASK and mask.falsity is not None:
        return Code(call_text("logical", mask, mask.falsity), Kind.VECTOR, is_logical=True)
    return mask


def where_true(code: Code) -> Code:
    """Return a condition that is false where R's is missing."""
    return Code(f"is_in({code}, [True])", Kind.MASK) if code.is_logical else code


def one_truth(code: Code) -> Code:
    """Return a condition for ``if``. A vector must have one element, as a one-row test has."""
    is_series = code.kind is Kind.MASK and code.rows is not None
    return Code(f"np.asarray({code}).item()", Kind.FLAG) if is_series else code
