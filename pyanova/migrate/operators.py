"""Arithmetic, comparison and logic.

A comparison with a missing value is NA in R, and False in pandas. So each mask carries a second
one, of where it is certainly false, and negation swaps the two.
"""

from __future__ import annotations

from dataclasses import replace

from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    listing,
    literal,
    one_truth,
    positional,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.formulas import formula_code
from pyanova.migrate.rules import rule
from pyanova.syntax.nodes import Argument, Call, Node, Symbol, call

_ARITHMETIC = {
    "+": ("+", Power.SUM),
    "-": ("-", Power.SUM),
    "*": ("*", Power.PRODUCT),
    "/": ("/", Power.PRODUCT),
    "%%": ("%", Power.PRODUCT),
    "%/%": ("//", Power.PRODUCT),
    "%*%": ("@", Power.PRODUCT),
    "^": ("**", Power.EXPONENT),
}
_OPPOSITES = {"<": ">=", ">": "<=", "<=": ">", ">=": "<", "==": "!=", "!=": "=="}


def aligned(*operands: Code) -> tuple[list[Code], object]:
    """Return operands that combine by position, and the index of the result."""
    rows = next((code.rows for code in operands if code.rows is not None), None)
    return [positional(code, rows) for code in operands], rows


def _operands(e1: Code, e2: Code) -> tuple[list[Code], object]:
    """Do as `aligned`, and run a vector down the columns of what may be a matrix."""
    for order in (1, -1):
        table, vector = (e1, e2)[::order]
        is_table = table.kind in (Kind.MATRIX, Kind.FRAME)
        is_vector = vector.kind in (Kind.LITERALS, Kind.NAMED, Kind.VECTOR, Kind.MASK)
        if (is_table and vector.kind is Kind.UNKNOWN) or (
            is_vector and (is_table or table.kind is Kind.UNKNOWN)
        ):
            rows = table.rows if is_table else aligned(e1, e2)[1]
            whole = positional(table, rows)
            spread = Code(call_text("recycled", positional(vector, rows), whole), vector.kind)
            return [whole, spread][::order], rows
    return aligned(e1, e2)


def _counted(code: Code) -> Code:
    """Return truth values as numbers: NumPy adds them by "or", and will not subtract them."""
    if code.kind is Kind.FLAG and isinstance(code.value, bool):
        return literal(int(code.value))
    if code.kind is Kind.FLAG:
        return Code(f"as_numeric({code})", Kind.NUMBER)
    is_logical = code.kind is Kind.MASK or (code.kind is Kind.VECTOR and code.is_logical)
    if is_logical or any(item.kind is Kind.FLAG for item in code.items or ()):
        return Code(f"as_numeric({code})", Kind.VECTOR, rows=code.rows)
    return code


def _may_be_logical(code: Code) -> bool:
    """Return whether a vector is a bare column or variable, of whose type nothing is known."""
    is_bare = code.power is Power.ATOM and not code.text.endswith(")")
    return code.kind is Kind.VECTOR and is_bare


def kind_of(*operands: Code) -> Kind:
    """Return the kind of the result of an operation on each element."""
    kinds = {code.kind for code in operands}
    if kinds & {Kind.RESULT, Kind.LIST, Kind.FORMULA}:
        raise Untranslatable("it does arithmetic on a table or list")
    if kinds <= SCALARS:
        return Kind.NUMBER
    widest = (Kind.FRAME, Kind.MATRIX, Kind.UNKNOWN)
    return next((kind for kind in widest if kind in kinds), Kind.VECTOR)


@rule(" ".join(_ARITHMETIC), "e1 e2")
def _arithmetic(t: Translator, called: str, e1: Code, e2: Code | None = None) -> Code:
    symbol, power = _ARITHMETIC[called]
    e1, e2 = _counted(e1), e2 and _counted(e2)
    if e2 is None:
        if isinstance(e1.value, int | float):
            return literal(-e1.value if called == "-" else e1.value)
        (operand,), rows = aligned(e1)
        text = f"{symbol}{operand.within(Power.UNARY)}"
        return Code(text, kind_of(e1), Power.UNARY, rows=rows, is_column=operand.is_column)
    if called == "+" and Kind.RESULT in (e1.kind, e2.kind):
        return Code(
            f"{e1.within(power)} + {e2.within(Power.PRODUCT)}", Kind.RESULT, power, result=e1.result
        )
    if called == "+" and _may_be_logical(e1) and _may_be_logical(e2):
        e2 = replace(e2, text=f"1 * {e2}", power=Power.PRODUCT)
    (left, right), rows = aligned(e1, e2) if called == "%*%" else _operands(e1, e2)
    if called == "^" and not (isinstance(e2.value, int | float) and e2.value >= 0):
        as_float = f"(1.0 * {right.within(Power.UNARY)})"
        right = Code(as_float if e2.value is None else repr(float(str(e2.value))))
    tighter = Power(power + 1)
    sides = (tighter, Power.UNARY) if called == "^" else (power, tighter)
    text = f"{left.within(sides[0])} {symbol} {right.within(sides[1])}"
    # The right side is still a column only if the left has the same rows, or none.
    return Code(text, kind_of(e1, e2), power, rows=rows, is_column=right.is_column)


def _mask(text: str, power: Power, rows: object, falsity: Code | None = None) -> Code:
    return Code(text, Kind.MASK, power, rows=rows, falsity=falsity)


def negated(mask: Code) -> Code:
    """Return the mask of where `mask` is false, and not merely unknown."""
    if mask.kind in SCALARS:
        return Code(f"not {mask.within(Power.NOT)}", Kind.FLAG, Power.NOT)
    if mask.falsity is not None:
        return replace(mask.falsity, falsity=replace(mask, falsity=None))
    if mask.is_logical:
        return replace(mask, text=f"~{mask.within(Power.UNARY)}", power=Power.UNARY)
    if mask.kind is not Kind.MASK:
        return Code(f"np.logical_not({mask})", rows=mask.rows)
    return _mask(f"~{mask.within(Power.UNARY)}", Power.UNARY, mask.rows)


def _might_be_level_number(code: Code) -> bool:
    """Return whether a value could equal a level such as "1" in R, though not in pandas."""
    if isinstance(code.value, str):
        is_numeral = code.value.replace(".", "", 1).lstrip("-").isdigit()
        return is_numeral or code.value in ("TRUE", "FALSE")
    return code.kind is Kind.NUMBER


@rule(" ".join(_OPPOSITES), "e1 e2")
def _comparison(t: Translator, called: str, e1: Code, e2: Code) -> Code:
    (left, right), rows = _operands(e1, e2)

    def compared(symbol: str) -> str:
        return f"{left.within(Power.BIT_OR)} {symbol} {right.within(Power.BIT_OR)}"

    vectors = [code for code in (left, right) if code.kind not in SCALARS]
    if not vectors or all(code.kind is Kind.UNKNOWN for code in vectors):
        return Code(compared(called), Kind.UNKNOWN if vectors else Kind.FLAG, Power.COMPARISON)
    if called not in ("==", "!="):
        falsity = _mask(compared(_OPPOSITES[called]), Power.COMPARISON, rows)
        return _mask(compared(called), Power.COMPARISON, rows, falsity)
    equal = _mask(compared("=="), Power.COMPARISON, rows)
    unequal = f"({compared('!=')})"
    if len(vectors) == 1 and _might_be_level_number(
        scalar := right if vectors[0] is left else left
    ):
        equal = _mask(f"is_in({vectors[0]}, {listing([scalar])})", Power.ATOM, rows)
        unequal = f"~{equal}"
    present = " & ".join(f"pd.notna({code})" for code in vectors)
    result = replace(equal, falsity=_mask(f"{unequal} & {present}", Power.BIT_AND, rows))
    return result if called == "==" else negated(result)


@rule("!", masks=True)
def _not(t: Translator, x: Code) -> Code:
    return negated(x)


def _as_mask(code: Code) -> Code:
    """Undo `with_gaps`."""
    if not code.is_logical:
        return code
    true, false = (f"is_in({code}, [{own}])" for own in (True, False))
    return _mask(true, Power.ATOM, None, _mask(false, Power.ATOM, None))


@rule("& |", "e1 e2", masks=True)
def _connective(t: Translator, called: str, e1: Code, e2: Code) -> Code:
    if {e1.kind, e2.kind} <= SCALARS:
        return _short_circuit(t, called * 2, e1, e2)
    e1, e2 = _as_mask(e1), _as_mask(e2)

    def joined(symbol: str, first: Code, second: Code) -> Code:
        (left, right), rows = aligned(first, second)
        power = Power.BIT_AND if symbol == "&" else Power.BIT_OR
        return _mask(f"{left.within(power)} {symbol} {right.within(Power.BIT_AND)}", power, rows)

    falsity = joined("|" if called == "&" else "&", negated(e1), negated(e2))
    return replace(joined(called, e1, e2), falsity=falsity if e1.falsity or e2.falsity else None)


@rule("&& ||", "e1 e2", masks=True)
def _short_circuit(t: Translator, called: str, e1: Code, e2: Code) -> Code:
    word, power = ("and", Power.AND) if called == "&&" else ("or", Power.OR)
    e1, e2 = one_truth(e1), one_truth(e2)
    return Code(f"{e1.within(power)} {word} {e2.within(power)}", Kind.FLAG, power)


@rule("( invisible suppressWarnings suppressMessages I", masks=True)
def _transparent(t: Translator, x: Code) -> Code:
    return x


@rule("~", "...", raw=True)
def _formula(t: Translator, dots: list[tuple[None, Node]]) -> Code:
    return formula_code(call("~", *(node for _, node in dots)))


@rule("|> %>%", "lhs rhs", raw=True)
def _pipe(t: Translator, called: str, lhs: Node, rhs: Node) -> Code:
    return t(piped(called, lhs, rhs))


def piped(operator: str, lhs: Node, rhs: Node) -> Call:
    """Return the call that a pipe stands for."""
    step = rhs if isinstance(rhs, Call) and rhs.name != "::" else Call(rhs, (), rhs.span)
    if step.name in ("{", "("):
        raise Untranslatable("a pipe into braces has no translation")
    placeholder = "." if operator == "%>%" else "_"

    def is_placeholder(node: Node) -> bool:
        return isinstance(node, Symbol) and node.name == placeholder

    if any(map(is_placeholder, step.operands)):
        return step.mapped(lambda operand: lhs if is_placeholder(operand) else operand)
    return Call(step.function, (Argument(None, lhs), *step.arguments), step.span)
