"""Printing, and asking what a value holds."""

from __future__ import annotations

from dataclasses import replace

import pyanova
from pyanova.base.overview import FrameSummary
from pyanova.display.results import Parts, Result
from pyanova.migrate.api import api_call
from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    literal,
    series,
    with_gaps,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame
from pyanova.migrate.mixed import as_printed
from pyanova.migrate.rules import Dots, RawDots, rule
from pyanova.settings import OPTIONS
from pyanova.syntax.nodes import Node

_TABLES = (Kind.FRAME, Kind.MATRIX, Kind.RESULT)
_COSMETIC_OPTIONS = frozenset(
    """warn max.print repos timeout knitr.kable.NA dplyr.summarise.inform tibble.width
    pillar.sigfig readr.show_col_types useFancyQuotes encoding echo""".split()
)


@rule("print kable pander message", "x ...", raw=True)
def _print(t: Translator, called: str, x: Node, dots: RawDots) -> Code:
    if called == "message":
        parts = [t(part) for part in (x, *(value for _, value in dots))]
        # Unlike cat(), message() gives a number all its digits.
        texts = [k if k.kind is Kind.TEXT else call_text("as_character", k) for k in parts]
        return Code(call_text("cat", *texts, '"\\n"', sep='""'), Kind.ACTION)
    shown = with_gaps(t(x))
    if called != "print" or shown.kind is Kind.ACTION:
        return shown
    if shown.result and shown.result.__name__ in ("EmmGrid", "EmmList"):
        if settings := [(k, v) for k, v in dots if k not in ("digits", "row.names")]:
            shown = api_call(t, "summary", pyanova.summary, [(None, x), *settings], shown)
    return Code(f"print({as_printed(t, x, shown, dots)})", Kind.ACTION)


@rule("cat writeLines", "... sep")
def _cat(t: Translator, called: str, dots: Dots, sep: Code | None = None) -> Code:
    if any(name for name, _ in dots) or (called == "writeLines" and len(dots) != 1):
        raise Untranslatable(f"{called}() with these arguments has no translation")
    if called == "writeLines":
        return Code(call_text("cat", dots[0][1], '""', sep='"\\n"'), Kind.ACTION)
    return Code(call_text("cat", *(code for _, code in dots), sep=sep), Kind.ACTION)


@rule("sprintf", "fmt ...")
def _format(t: Translator, fmt: Code, dots: Dots) -> Code:
    if any(code.kind not in (*SCALARS, Kind.UNKNOWN) for _, code in dots):
        raise Untranslatable("sprintf() of vectors has no translation")
    values = "".join(f"{code}, " for _, code in dots).rstrip(" ")
    return Code(f"{fmt.atom} % ({values})", Kind.TEXT, Power.PRODUCT)


@rule("str glimpse", "object")
def _structure(t: Translator, object: Code) -> Code:
    if object.kind in (Kind.RESULT, Kind.NAMED, Kind.LIST):
        raise Untranslatable("the inner structure of a result has no translation")
    table = as_frame(object) if object.kind in (*_TABLES, Kind.UNKNOWN) else series(object)
    return Code(f"{table.atom}.info()", Kind.ACTION)


@rule("summary", "object ...", raw=True)
def _summary(t: Translator, object: Node, dots: RawDots) -> Code:
    first = t(object)
    if first.kind is Kind.MATRIX and first.text.startswith(("table(", "tapply(")):
        raise Untranslatable("summary() of a table has no translation")
    if first.kind in (Kind.FRAME, Kind.MATRIX) or (first.kind is Kind.UNKNOWN and first.rows):
        code = api_call(t, "summary", pyanova.summary, [(None, object), *dots], as_frame(first))
        return replace(code, result=FrameSummary)
    if first.kind in (Kind.VECTOR, Kind.LITERALS, Kind.MASK):
        if dots:
            raise Untranslatable("summary() of a vector with other arguments has no translation")
        return Code(f"summary_of({with_gaps(first)})", Kind.VECTOR, rows=dots)
    return api_call(t, "summary", pyanova.summary, [(None, object), *dots], first)


@rule("head tail", "x n")
def _ends(t: Translator, called: str, x: Code, n: Code | None = None) -> Code:
    whole = as_frame(x) if x.kind in (Kind.RESULT, Kind.UNKNOWN) else x
    whole = whole if whole.kind in _TABLES else series(whole)
    return replace(whole, text=f"{whole.atom}.{called}({n or 6})", power=Power.ATOM, rows=object())


@rule("names colnames rownames row.names")
def _names(t: Translator, called: str, x: Code) -> Code:
    if x.kind is Kind.RESULT and (called == "names" or x.result is Result):
        raise Untranslatable(f"{called}() of a result has no translation")
    if x.kind is Kind.NAMED:
        return Code(f"list({x})", Kind.LITERALS)
    if called.startswith("row") or x.kind is Kind.VECTOR:
        return Code(f"row_names({x if x.kind is Kind.VECTOR else as_frame(x)})", Kind.LITERALS)
    return Code(f"list({as_frame(x).atom}.columns)", Kind.LITERALS)


@rule("dim ncol")
def _shape(t: Translator, called: str, x: Code) -> Code:
    shape = f"{as_frame(x).atom}.shape"
    if called == "ncol":
        return Code(f"{shape}[1]", Kind.NUMBER)
    return Code(f"list({shape})", Kind.LITERALS)


@rule("levels nlevels")
def _levels(t: Translator, called: str, x: Code) -> Code:
    if x.kind is Kind.RESULT:
        return Code(f"{x.atom}.levels", Kind.NAMED)
    if called == "nlevels":
        return Code(f"len(factor_levels({x}) or [])", Kind.NUMBER)
    return Code(f"factor_levels({x})", Kind.LITERALS)


@rule("is.factor is.numeric is.character")
def _is_kind(t: Translator, called: str, x: Code) -> Code:
    column = series(x).atom
    tests = {
        "is.factor": f'{column}.dtype == "category"',
        "is.numeric": f'{column}.dtype.kind in "fiu"',
        "is.character": f'pd.api.types.infer_dtype({column}) == "string"',
    }
    return Code(tests[called], Kind.FLAG, Power.COMPARISON)


@rule("is.list")
def _is_list(t: Translator, x: Code) -> Code:
    if x.kind is Kind.UNKNOWN and x.result is Parts:
        return Code(f"not isinstance({x}, pd.Series | None)", Kind.FLAG, Power.NOT)
    if x.kind is Kind.NAMED and x.is_list is not None:
        return literal(x.is_list)
    if x.kind in (Kind.UNKNOWN, Kind.NAMED, Kind.RESULT):
        raise Untranslatable("is.list() is given a value that may or may not be a list in R")
    return literal(x.kind in (Kind.LIST, Kind.FRAME))


@rule("options", "...", raw=True)
def _options(t: Translator, dots: RawDots) -> Code:
    kept = []
    for name, value in dots:
        if name == "stringsAsFactors" or name in _COSMETIC_OPTIONS:
            continue  # R 4 ignores the first
        if name is not None and name.replace(".", "_") not in OPTIONS.defaults:
            raise Untranslatable(f"the option {name} has no translation")
        kept.append((name, value))
    return api_call(t, "options", pyanova.options, kept) if kept else Code("None", Kind.CHORE)


@rule("as.formula", "object")
def _as_formula(t: Translator, object: Code) -> Code:
    return replace(object, kind=Kind.FORMULA)


@rule("reformulate", "termlabels response")
def _reformulate(t: Translator, termlabels: Code, response: Code) -> Code:
    return Code(f'paste({response}, "~", paste({termlabels}, collapse=" + "))', Kind.FORMULA)


@rule(
    "rnorm runif rbinom rpois rexp rlnorm rt rchisq rgamma sample jitter sample_n", "...", raw=True
)
def _random(t: Translator, called: str, dots: RawDots) -> Code:
    raise Untranslatable(f"{called}() draws R's random numbers, which Python would not repeat")


@rule(".unparsed", "text", raw=True)
def _unparsed(t: Translator, text: Node) -> Code:
    raise Untranslatable("it is not valid R")
