"""Choosing, testing, sorting and editing the elements of vectors."""

from __future__ import annotations

from dataclasses import replace

from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    positional,
    series,
    where_true,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import by_columns
from pyanova.migrate.operators import kind_of, negated
from pyanova.migrate.rules import Dots, rule

_STRING_METHODS = {"toupper": "upper", "tolower": "lower", "trimws": "strip", "nchar": "len"}


@rule("ifelse if_else", "test yes no")
def _choose(t: Translator, test: Code, yes: Code, no: Code) -> Code:
    if test.kind is Kind.FLAG:
        text = f"{yes.within(Power.OR)} if {test.within(Power.OR)} else {no}"
        return Code(text, yes.kind if yes.kind is no.kind else Kind.UNKNOWN, Power.LAMBDA)
    return Code(call_text("ifelse", test, yes, no), Kind.VECTOR, rows=test.rows)


@rule("is.na")
def _is_missing(t: Translator, x: Code) -> Code:
    kind = Kind.FLAG if x.kind in SCALARS else Kind.MATRIX if x.kind is Kind.FRAME else Kind.MASK
    return Code(f"pd.isna({x})", kind, rows=x.rows)


@rule("complete.cases")
def _complete(t: Translator, x: Code) -> Code:
    return Code(f"pd.DataFrame({x}).notna().all(axis=1)", Kind.MASK, rows=x.rows or object())


@rule("%in%", "x table")
def _within(t: Translator, x: Code, table: Code) -> Code:
    return Code(
        call_text("is_in", x, table), Kind.FLAG if x.kind in SCALARS else Kind.MASK, rows=x.rows
    )


@rule("which", masks=True)
def _which(t: Translator, x: Code) -> Code:
    return Code(f"np.flatnonzero({where_true(x)}) + 1", Kind.VECTOR, Power.SUM)


@rule("which.max which.min")
def _extreme(t: Translator, called: str, x: Code) -> Code:
    return Code(f"np.nanarg{called[-3:]}({x}) + 1", Kind.NUMBER, Power.SUM)


@rule("any all", "x na.rm", masks=True)
def _any(t: Translator, called: str, x: Code, na_rm: Code | None = None) -> Code:
    # A gap decides neither.
    if called == "all" and (x.falsity or x.is_logical):
        return Code(f"not np.any({where_true(negated(x))})", Kind.FLAG, Power.NOT)
    return Code(f"bool(np.{called}({where_true(x)}))", Kind.FLAG)


@rule("unique")
def _unique(t: Translator, x: Code) -> Code:
    if x.kind is Kind.FRAME:
        return replace(x, text=f"{x.atom}.drop_duplicates()", power=Power.ATOM, rows=object())
    return Code(f"{series(x).atom}.unique()", Kind.VECTOR)


@rule("rev")
def _reverse(t: Translator, x: Code) -> Code:
    own = x if x.kind is Kind.LITERALS else positional(x)
    return Code(f"{own.atom}[::-1]", own.kind)


@rule("order", "... decreasing")
def _order(t: Translator, dots: Dots, decreasing: Code | None = None) -> Code:
    return Code(call_text("order", *(code for _, code in dots), decreasing=decreasing), Kind.VECTOR)


@rule("sort", "x decreasing")
def _sort(t: Translator, x: Code, decreasing: Code | None = None) -> Code:
    places = call_text("order", x, decreasing=decreasing)
    return Code(f"{series(x).atom}.iloc[{places} - 1].dropna()", Kind.VECTOR, rows=object())


@rule("seq_along seq_len")
def _count(t: Translator, called: str, x: Code) -> Code:
    return Code(
        f"np.arange({f'len({x})' if called == 'seq_along' else x}) + 1", Kind.VECTOR, Power.SUM
    )


@rule("as.ordered")
def _as_ordered(t: Translator, x: Code) -> Code:
    return Code(f"ordered({x})", Kind.VECTOR, rows=x.rows)


@rule("as.integer")
def _whole(t: Translator, x: Code) -> Code:
    return Code(f"np.trunc(as_numeric({x}))", kind_of(x), rows=x.rows)


@rule("as.vector unname unlist")
def _plain(t: Translator, x: Code) -> Code:
    if x.kind in (Kind.FRAME, Kind.MATRIX):
        return by_columns(x)
    if x.kind in (Kind.RESULT, Kind.LIST):
        raise Untranslatable("a list or result is flattened")
    return positional(x)


@rule("as.matrix data.matrix")
def _as_matrix(t: Translator, x: Code) -> Code:
    return Code(f"pd.DataFrame({x})", Kind.MATRIX, rows=object())


@rule("cut", "x breaks labels include.lowest right dig.lab ordered_result")
@rule("quantile", "x probs na.rm")
def _same_in_base(t: Translator, called: str, x: Code, **given: Code) -> Code:
    rows = x.rows if called == "cut" else object()
    return Code(call_text(called, x, **given), Kind.VECTOR, rows=rows)


@rule("range IQR", "x na.rm")
def _spread(t: Translator, called: str, x: Code, na_rm: Code | None = None) -> Code:
    ends = call_text("quantile", x, "[0, 1]" if called == "range" else "[0.25, 0.75]", na_rm=na_rm)
    if called == "range":
        return Code(f"{ends}.values", Kind.VECTOR)
    return Code(f"np.ptp({ends})", Kind.NUMBER)


@rule("scale", "x center scale")
def _scale(t: Translator, x: Code, center: Code | None = None, scale: Code | None = None) -> Code:
    if (
        x.kind is not Kind.VECTOR
        or (center and center.value is not True)
        or (scale and not isinstance(scale.value, bool))
    ):
        raise Untranslatable("scale() with these arguments has no translation")
    own = series(x)
    spread = "" if scale and not scale.value else f" / {own.atom}.std()"
    return Code(f"({own} - {own.atom}.mean()){spread}", Kind.VECTOR, Power.PRODUCT, rows=own.rows)


@rule("cor", "x y")
def _correlation(t: Translator, x: Code, y: Code) -> Code:
    return Code(f"np.corrcoef({x}, {y})[0, 1]", Kind.NUMBER)


@rule("rowMeans rowSums colMeans colSums", "x na.rm")
def _margins(t: Translator, called: str, x: Code, na_rm: Code | None = None) -> Code:
    across = called.startswith("row")
    text = call_text(
        f"{x.atom}.{called[3:-1].lower()}", axis=str(int(across)), skipna=na_rm or "False"
    )
    return Code(text, Kind.VECTOR, rows=(x.rows if across else None) or object())


def _text(x: Code) -> tuple[str, object]:
    own = series(Code(f"as_character({x})", Kind.VECTOR, rows=x.rows))
    return f"{own.atom}.str", own.rows


@rule(" ".join(_STRING_METHODS))
def _string_method(t: Translator, called: str, x: Code) -> Code:
    accessor, rows = _text(x)
    return Code(f"{accessor}.{_STRING_METHODS[called]}()", Kind.VECTOR, rows=rows)


@rule("substr", "x start stop")
def _substring(t: Translator, x: Code, start: Code, stop: Code) -> Code:
    accessor, rows = _text(x)
    first = start.value - 1 if isinstance(start.value, int) else f"{start} - 1"
    return Code(f"{accessor}[{first} : {stop}]", Kind.VECTOR, rows=rows)


def _is_regular(pattern: Code, fixed: Code | None) -> str:
    if not isinstance(pattern.value, str) or "[:" in pattern.value or "\\<" in pattern.value:
        raise Untranslatable("the pattern may mean something else to Python")
    return str(not (fixed and fixed.value))


@rule("gsub sub", "pattern replacement x fixed")
def _substitute(
    t: Translator, called: str, pattern: Code, replacement: Code, x: Code, fixed: Code | None = None
) -> Code:
    accessor, rows = _text(x)
    settings = {"n": "1" if called == "sub" else None, "regex": _is_regular(pattern, fixed)}
    return Code(
        call_text(f"{accessor}.replace", pattern, replacement, **settings), Kind.VECTOR, rows=rows
    )


@rule("grepl", "pattern x fixed")
def _search(t: Translator, pattern: Code, x: Code, fixed: Code | None = None) -> Code:
    accessor, rows = _text(x)
    text = call_text(f"{accessor}.contains", pattern, na="False", regex=_is_regular(pattern, fixed))
    return Code(text, Kind.MASK, rows=rows)
