"""Making, combining and reshaping data frames."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace

import pyanova
from pyanova.base import make_names
from pyanova.base.overview import FrameSummary
from pyanova.design.evaluation import BUILT_IN_NAMES
from pyanova.design.parts.whole_column import calls_in
from pyanova.migrate.api import api_call
from pyanova.migrate.code import (
    SCALARS,
    Code,
    Columns,
    Kind,
    Untranslatable,
    call_text,
    literal,
    where_true,
    with_gaps,
)
from pyanova.migrate.expressions import Translator
from pyanova.migrate.formulas import unknown_function
from pyanova.migrate.rules import RawDots, rule
from pyanova.migrate.scope import LAMBDA_ROWS
from pyanova.migrate.vectors import bound_vectors
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Node, Symbol, call, operands_of, variable_names

_SUMMARIES = "mean median sum sd var min max length quantile rank IQR scale".split()


def frame(text: str, columns: Columns | None = None, groups: tuple[str, ...] = ()) -> Code:
    """Return the code of a frame with an index of its own."""
    return Code(text, Kind.FRAME, rows=object(), columns=columns or {}, groups=groups)


def as_frame(code: Code) -> Code:
    """Return a value as a DataFrame, converting one of pyanova's tables."""
    if code.result is FrameSummary:
        raise Untranslatable("the summary of a frame is used as a table of text")
    if code.kind is Kind.RESULT:
        return frame(f"{code.atom}.to_frame()")
    if code.kind is Kind.FRAME:
        return code
    return replace(code, kind=Kind.FRAME, rows=code.rows or object())


def by_columns(table: Code) -> Code:
    """Return the cells of a table as a vector, in R's order."""
    return Code(f'np.ravel({as_frame(table)}, order="F")', Kind.VECTOR)


def _without_prefix(node: Node, holder: str) -> Node:
    """Turn ``d$x > 1`` into ``x > 1``."""
    operands = operands_of(node, "$")
    if operands and isinstance(operands[0], Symbol) and operands[0].name == holder:
        return operands[1]
    if not isinstance(node, Call):
        return node
    return node.mapped(lambda operand: _without_prefix(operand, holder))


def condition_text(t: Translator, data: Code, condition: Node, holder: str | None) -> str | None:
    """Return a condition as R text for ``subset``, if it reads nothing but the frame's columns.

    That keeps R's treatment of missing values and factor levels. With a `holder`, columns are
    written as ``holder$x``.
    """
    outside = set(variable_names(condition)) - {*BUILT_IN_NAMES}
    if holder is not None:
        condition = _without_prefix(condition, holder)
        if outside != {holder} or holder in variable_names(condition):
            return None
    elif any(k in (*t.scope.variables, *t.scope.lost) and k not in data.columns for k in outside):
        return None
    return None if unknown_function(condition) or "$" in deparse(condition) else deparse(condition)


def filtered(t: Translator, data: Code, conditions: Sequence[Node]) -> Code:
    """Return the rows of a frame that meet all `conditions`, which name its columns bare."""
    if len(conditions) > 1 and all(condition_text(t, data, own, None) for own in conditions):
        bracketed = [call("(", own) if operands_of(own, "|") else own for own in conditions]
        if not any(operands_of(k, *_SUMMARIES) for own in conditions for k in calls_in(own)):
            conditions = [functools.reduce(functools.partial(call, "&"), bracketed)]
    for condition in conditions:
        if data.groups and any(
            operands_of(k, *_SUMMARIES) or k.name == "n" for k in calls_in(condition)
        ):
            raise Untranslatable("a filter depends on a summary of each group")
        text = condition_text(t, data, condition, None)
        if (text := text or condition_text(t, data, condition, data.text)) is not None:
            code = call_text("subset", data, literal(text))
        else:
            with t.masked(data if data.text.isidentifier() else replace(data, text=LAMBDA_ROWS)):
                mask = where_true(t(condition))
            opening = "" if data.text.isidentifier() else f"lambda {LAMBDA_ROWS}: "
            code = f"{data.atom}.loc[{opening}{mask}]"
        data = frame(code, data.columns, data.groups)
    return data


@rule("rbind", "...", raw=True)
def _row_bind(t: Translator, dots: RawDots) -> Code:
    codes = [(name, with_gaps(t(node))) for name, node in dots if name not in ("adjust", "which")]
    kinds = {code.kind for _, code in codes}
    if Kind.RESULT in kinds:
        return api_call(t, "rbind", pyanova.rbind, dots, codes[0][1])
    if kinds & {Kind.FRAME, Kind.UNKNOWN}:
        if kinds - {Kind.FRAME, Kind.UNKNOWN}:
            raise Untranslatable("rbind() joins a frame and a vector")
        return frame(call_text("bind_rows", *(code for _, code in codes)), codes[0][1].columns)
    return bound_vectors(codes, as_rows=True)


@rule("cbind", "...", raw=True)
def _column_bind(t: Translator, dots: RawDots) -> Code:
    codes = [
        (name or (node.name if isinstance(node, Symbol) else None), t(node)) for name, node in dots
    ]
    if any(code.kind in (Kind.FRAME, Kind.RESULT, Kind.UNKNOWN, Kind.MATRIX) for _, code in codes):
        return data_frame(t, dots)
    return bound_vectors(codes, as_rows=False)


def _with_row_names(table: Code, names: Code) -> Code:
    if names.kind is Kind.NULL:
        return frame(f"{table.atom}.reset_index(drop=True)", table.columns)
    if names.kind in SCALARS:
        raise Untranslatable("row.names that picks a column has no translation")
    return frame(f"{table.atom}.set_axis(as_character({names}).tolist())", table.columns)


@rule("data.frame tibble data_frame", "... row.names stringsAsFactors check.names", raw=True)
def data_frame(
    t: Translator,
    dots: RawDots,
    stringsAsFactors: Node | None = None,
    check_names: Node | None = None,
    row_names: Node | None = None,
    called: str = "cbind",
) -> Code:
    """Translate ``data.frame``, whose columns may be named by the code that makes them."""
    if row_names is not None:
        table = data_frame(t, dots, stringsAsFactors, check_names, called=called)
        return _with_row_names(table, t(row_names))
    checked = called == "data.frame" and (check_names is None or t(check_names).value is True)
    whole: list[Code] = []
    named: dict[str, Code] = {}
    for name, node in dots:
        code = t(node)
        if name is None and code.kind is Kind.NAMED and code.is_list:
            code = frame(f"data_frame(**{code.atom})")
        if name is None and code.kind in (Kind.FRAME, Kind.RESULT, Kind.MATRIX):
            if named:
                whole, named = [*whole, Code(call_text("data_frame", **named))], {}
            whole.append(as_frame(code))
        else:
            label = name or deparse(node)
            named[make_names([label])[0] if checked else label] = code
    if len(whole) == 1 and not named and stringsAsFactors is None:
        return whole[0]
    known = {k: v for code in whole for k, v in code.columns.items()} | {
        k: code.columns.get(k) for k, code in named.items()
    }
    settings = {} if stringsAsFactors is None else {"stringsAsFactors": t(stringsAsFactors)}
    return frame(call_text("data_frame", *whole, **named, **settings), known)
