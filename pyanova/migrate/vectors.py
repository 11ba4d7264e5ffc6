"""Making vectors, lists and matrices."""

from __future__ import annotations

from dataclasses import replace

from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Untranslatable,
    call_text,
    listing,
    literal,
    mapping,
    positional,
    strings,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.rules import Dots, rule

_LONGEST_SPELT_OUT = 6


@rule("c", "...")
def _concatenate(t: Translator, dots: Dots) -> Code:
    values = [code for _, code in dots]
    if any(name for name, _ in dots):
        if not all(name for name, _ in dots):
            raise Untranslatable("only some elements of a vector are named")
        is_list = None if any(code.kind not in SCALARS for code in values) else False
        return replace(mapping({name or "": code for name, code in dots}), is_list=is_list)
    if len(values) == 1 and values[0].kind not in SCALARS:
        return values[0]
    items = [
        item
        for code in values
        for item in (code.items if code.text.startswith("[") and code.items else [code])
    ]
    if all(item.kind in SCALARS or item.kind in (Kind.FORMULA, Kind.FUNCTION) for item in items):
        if len({item.kind is Kind.TEXT for item in items if item.text != "np.nan"}) < 2:
            is_text = any(item.kind is Kind.TEXT for item in items)
            return listing(
                literal(None) if is_text and item.text == "np.nan" else item for item in items
            )
    return Code(call_text("concatenate", *values), Kind.VECTOR)


@rule("list", "...")
def _list(t: Translator, dots: Dots) -> Code:
    if dots and all(name for name, _ in dots):
        return replace(mapping({name or "": code for name, code in dots}), is_list=True)
    if any(name for name, _ in dots):
        raise Untranslatable("only some elements of a list are named")
    return listing((code for _, code in dots), Kind.LIST)


@rule(":", "from to")
def _colon(t: Translator, from_: Code, to: Code) -> Code:
    if Kind.VECTOR in (from_.kind, to.kind):
        text = call_text("interaction", from_, to, sep='":"', lex_order="True")
        return Code(text, Kind.VECTOR, rows=from_.rows)
    if not (isinstance(from_.value, int) and isinstance(to.value, int)):
        return Code(call_text("seq", from_, to), Kind.VECTOR)
    step = 1 if to.value >= from_.value else -1
    numbers = range(from_.value, to.value + step, step)
    if len(numbers) <= _LONGEST_SPELT_OUT:
        return listing(map(literal, numbers))
    text = f"np.arange({numbers.start}, {numbers.stop}{', -1' if step < 0 else ''})"
    return Code(
        text, Kind.VECTOR, items=tuple(map(literal, numbers)) if len(numbers) < 1000 else None
    )


def _matrix(text: str) -> Code:
    return Code(text, Kind.MATRIX, rows=object())


@rule("matrix", "data nrow ncol byrow dimnames")
def _make_matrix(
    t: Translator,
    data: Code,
    nrow: Code | None = None,
    ncol: Code | None = None,
    byrow: Code | None = None,
    dimnames: Code | None = None,
) -> Code:
    if byrow is not None and not isinstance(byrow.value, bool):
        raise Untranslatable("byrow is not a plain TRUE or FALSE")
    shape = f"({nrow or -1}, {ncol or (-1 if nrow else 1)})"
    order = None if byrow is not None and byrow.value else '"F"'
    filled = (
        call_text("np.full", shape, data)
        if data.kind in SCALARS and nrow and ncol
        else call_text("np.reshape", positional(data) if data.rows else data, shape, order=order)
    )
    if dimnames is not None and len(dimnames.items or ()) != 2:
        raise Untranslatable("dimnames is not a plain list of two")
    labels = [
        listing([k]) if k.kind is Kind.TEXT else k for k in (dimnames and dimnames.items) or ()
    ]
    index, columns = labels or (None, None)
    return _matrix(call_text("pd.DataFrame", filled, index=index, columns=columns))


@rule("diag")
def _diagonal(t: Translator, x: Code) -> Code:
    if x.kind is Kind.NUMBER:
        return _matrix(f"pd.DataFrame(np.eye({x}))")
    if x.kind is Kind.MATRIX:
        return Code(f"pd.Series(np.diag({x}), {x.atom}.index)", Kind.VECTOR, rows=object())
    if x.kind is Kind.UNKNOWN:
        raise Untranslatable("diag() is given a value of unknown shape")
    return _matrix(f"pd.DataFrame(np.diag({x}))")


@rule("t")
def _transpose(t: Translator, x: Code) -> Code:
    return _matrix(f"{x.atom}.T" if x.kind in (Kind.MATRIX, Kind.FRAME) else f"pd.DataFrame({x}).T")


def _are_of_one_length(codes: list[Code]) -> bool:
    sizes = {1 if k.kind in SCALARS else len(k.items) if k.items else k.rows for k in codes}
    return len(sizes) == 1 and None not in sizes


def bound_vectors(dots: Dots, *, as_rows: bool) -> Code:
    """Return ``rbind`` or ``cbind`` of vectors."""
    codes = [code for _, code in dots]
    values = listing(positional(code) if code.rows else code for code in codes).text
    if not _are_of_one_length(codes):
        values = call_text("same_length", *codes)
    names = strings(name or "" for name, _ in dots) if any(name for name, _ in dots) else None
    named = [k for k in codes if k.rows and k.kind is Kind.VECTOR and not k.is_column]
    along = call_text("names_among", *named) if named else None
    rows, columns = (names, along) if as_rows else (along, names)
    stacked = f"np.{'vstack' if as_rows else 'column_stack'}({values})"
    return _matrix(call_text("pd.DataFrame", stacked, index=rows, columns=columns))
