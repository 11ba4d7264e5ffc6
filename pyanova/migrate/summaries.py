"""Maths functions and summaries of vectors. In R a missing value spoils a summary by default."""

from __future__ import annotations

from dataclasses import replace

import pyanova
from pyanova.migrate.api import api_call
from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Untranslatable,
    call_text,
    literal,
    positional,
    series,
    string,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame, by_columns
from pyanova.migrate.operators import kind_of
from pyanova.migrate.rules import Dots, RawDots, rule
from pyanova.models.lme.variance_components import LmeVarCorr
from pyanova.models.mixed.variances import LmerVariances
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Symbol

_TRIGONOMETRY = "sin cos tan sinh cosh tanh".split()
_SAME_IN_NUMPY = "abs sqrt exp expm1 log2 log10 log1p floor trunc sign cumsum cumprod".split()
_NUMPY = {
    **{name: name for name in (*_SAME_IN_NUMPY, *_TRIGONOMETRY)},
    **{f"a{name}": f"arc{name}" for name in _TRIGONOMETRY},
    "ceiling": "ceil",
}
_METHODS = ("mean", "median", "sum", "min", "max", "prod")


def elementwise(function: str, x: Code, *more: Code | str) -> Code:
    """Return a NumPy function applied to each element."""
    operand, columns = positional(x, x.rows), x.columns if x.kind is Kind.FRAME else {}
    return Code(call_text(function, operand, *more), kind_of(x), rows=operand.rows, columns=columns)


@rule(" ".join(_NUMPY))
def _maths(t: Translator, called: str, x: Code) -> Code:
    return elementwise(f"np.{_NUMPY[called]}", x)


@rule("log", "x base")
def _log(t: Translator, x: Code, base: Code | None = None) -> Code:
    if base is None or base.value in (2, 10):
        return elementwise(f"np.log{base or ''}", x)
    natural = elementwise("np.log", x)
    return Code(f"({natural} / np.log({base}))", natural.kind, rows=natural.rows)


@rule("round", "x digits")
def _round(t: Translator, x: Code, digits: Code | None = None) -> Code:
    if x.kind is Kind.RESULT:
        x = as_frame(x)
    # To whole numbers NumPy rounds as R does. To decimals it scales first, which moves ties.
    return elementwise("rounded", x, digits) if digits else elementwise("np.round", x)


@rule(" ".join([*_METHODS, "sd", "var"]), "x ... na.rm")
def _summary(
    t: Translator, called: str, x: Code, na_rm: Code | None = None, dots: Dots | None = None
) -> Code:
    if dots:
        if called not in ("min", "max", "sum") or any(name for name, _ in dots):
            raise Untranslatable(f"{called}() with these arguments has no translation")
        x = Code(call_text("concatenate", x, *(code for _, code in dots)), Kind.VECTOR)
    if x.kind in (Kind.FRAME, Kind.MATRIX, Kind.RESULT):
        if called not in ("min", "max", "sum", "mean") or x.kind is Kind.RESULT:
            raise Untranslatable(f"{called}() of a table has no translation")
        x = Code(f"np.ravel({x})", Kind.VECTOR)
    if called not in _METHODS:
        return Code(call_text(called, x, na_rm=na_rm), Kind.NUMBER)
    skip = None if na_rm is not None and na_rm.value is True else na_rm or literal(False)
    return Code(call_text(f"{series(x).atom}.{called}", skipna=skip), Kind.NUMBER)


@rule("length NROW nrow")
def _length(t: Translator, called: str, x: Code) -> Code:
    if x.result in (LmerVariances, LmeVarCorr):
        raise Untranslatable(f"{called}() of VarCorr() has no translation")
    if called == "length" and x.kind in (Kind.FRAME, Kind.MATRIX):
        return Code(f"{x.atom}.shape[1]" if x.kind is Kind.FRAME else f"{x.atom}.size", Kind.NUMBER)
    return literal(1) if x.kind in SCALARS else Code(f"len({x})", Kind.NUMBER)


@rule("powerTransform", "...", raw=True)
def _power_transform(t: Translator, dots: RawDots) -> Code:
    first = t(dots[0][1]) if dots and dots[0][0] in (None, "object") else None
    if first is not None and first.kind is Kind.VECTOR and not isinstance(dots[0][1], Symbol):
        # R names the power by the code of the vector.
        first = replace(first, text=f"{series(first).atom}.rename({string(deparse(dots[0][1]))})")
    return api_call(t, "powerTransform", pyanova.powerTransform, dots, first)


@rule("as.numeric as.double as.character")
def _convert(t: Translator, called: str, x: Code) -> Code:
    if x.result is LmerVariances:  # R takes only terms of one effect, and not the residuals
        x = Code(f'{x.atom}["vcov"].to_numpy()[:-1]', Kind.VECTOR)
    elif x.result is LmeVarCorr or x.kind is Kind.MATRIX:
        x = by_columns(x)
    function, scalar = (
        ("as_character", Kind.TEXT) if called == "as.character" else ("as_numeric", Kind.NUMBER)
    )
    kind = scalar if x.kind in SCALARS else Kind.UNKNOWN if x.kind is Kind.UNKNOWN else Kind.VECTOR
    return Code(call_text(function, x), kind, rows=x.rows)


@rule("seq", "from to by length.out")
def _sequence(
    t: Translator,
    from_: Code | None = None,
    to: Code | None = None,
    by: Code | None = None,
    length_out: Code | None = None,
) -> Code:
    if from_ is not None and from_.kind not in (Kind.NUMBER, Kind.UNKNOWN):
        from_, to = literal(1), Code(f"len({from_})")
    ends = [from_ or literal(1), *filter(None, [to])]
    return Code(call_text("seq", *ends, by=by, length_out=length_out), Kind.VECTOR)


@rule("rep", "x times length.out each")
def _repeat(
    t: Translator,
    x: Code,
    times: Code | None = None,
    length_out: Code | None = None,
    each: Code | None = None,
) -> Code:
    return Code(
        call_text("rep", x, *filter(None, [times]), length_out=length_out, each=each), Kind.VECTOR
    )


@rule("paste paste0", "... sep collapse")
def _paste(
    t: Translator, called: str, dots: Dots, sep: Code | None = None, collapse: Code | None = None
) -> Code:
    values = [code for _, code in dots]
    text = call_text(
        "paste", *values, sep=literal("") if called == "paste0" else sep, collapse=collapse
    )
    if collapse is not None or all(code.kind in SCALARS for code in values):
        return Code(text, Kind.TEXT)
    vectors = [code for code in values if code.kind not in SCALARS]
    return Code(text, kind_of(*vectors), rows=vectors[0].rows)
