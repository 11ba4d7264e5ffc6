"""The R and Python code that reproduces a report."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from pyanova import LinearModel
from pyanova.core.fit import as_fit
from pyanova.design.codings import Coding
from pyanova.design.factors import levels
from pyanova.design.stored_codings import stored_coding
from pyanova.display.labels import label_of
from pyanova.migrate.code import call_text, string
from pyanova.migrate.output import as_module
from pyanova.migrate.steps import translate_steps
from pyanova.syntax.deparse import deparse, quote_name, quote_string

MAX_ROWS_EMBEDDED = 1000


class Comparison(NamedTuple):
    """The means of a `factor`, within each combination of the factors `by`."""

    factor: str
    by: tuple[str, ...] = ()

    @property
    def specs(self) -> str:
        """The formula for ``emmeans``."""
        within = " * ".join(map(quote_name, self.by))
        return f"~ {quote_name(self.factor)}" + (f" | {within}" if within else "")


def _vector(items: Sequence[str]) -> str:
    lines: list[str] = []
    for word in [*(f"{item}," for item in items[:-1]), *items[-1:]]:
        if lines and len(lines[-1]) + len(word) < 84:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "c(" + "\n  ".join(lines) + ")"


def _number(value: float) -> str:
    return repr(value).replace("inf", "Inf")


def _moment(value: datetime.datetime) -> str:
    return quote_string(value.replace(tzinfo=None).isoformat(" ", "microseconds"))


def _r_column(column: pd.Series, read: str | None) -> str:
    """Return R for a column: from its values, or else from `read`, which is its text."""
    contents = pd.api.types.infer_dtype(column, skipna=True)

    def cells(spell: Callable[..., str]) -> str:
        return read or _vector(["NA" if pd.isna(v) else spell(v) for v in column.tolist()])

    if contents == "boolean":
        return f"as.logical({read})" if read else cells(label_of)
    if contents == "decimal" or column.dtype.kind in "fiu":
        spell: Callable[..., str] = str if contents == "decimal" else _number
        return f"as.numeric({read})" if read else cells(spell)
    if contents == "date":
        return f"as.Date({cells(lambda day: quote_string(day.isoformat()))})"
    if column.dtype.kind == "M":
        zone = str(column.dt.tz or "UTC").replace("tzlocal()", "")
        return f"as.POSIXct({cells(_moment)}, tz = {quote_string(zone)})"
    maker = "ordered" if getattr(column.dtype, "ordered", False) else "factor"
    order = _vector(list(map(quote_string, levels(column))))
    return f"{maker}({cells(lambda v: quote_string(label_of(v)))},\n  levels = {order})"


def _r_contrasts(target: str, column: pd.Series) -> list[str]:
    """Return R that gives a factor the contrasts that it had in its file."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return []
    coding = stored_coding(pd.Categorical(column))
    if not isinstance(coding, Coding):
        return [] if coding is None else [f"contrasts({target}) <- {quote_string(coding)}"]
    numbers = _vector(list(map(_number, coding.matrix.ravel("F").tolist())))
    names, width = _vector(list(map(quote_string, coding.suffixes))), len(coding.suffixes)
    matrix = f"matrix({numbers},\n  ncol = {width}, dimnames = list(NULL, {names}))"
    return [f"contrasts({target}, {width}) <- {matrix}"]


def _r_data(data: pd.DataFrame) -> list[str]:
    embedded = len(data) <= MAX_ROWS_EMBEDDED
    lines = [f"d <- data.frame(row = 1:{len(data)})"]
    if not embedded:
        # As text, or R would make one number of the labels 1.1 and 1.10.
        lines = [
            '# First, in Python: d.to_csv("clean.csv", index=False)',
            'd <- read.csv("clean.csv", check.names = FALSE, na.strings = "", '
            'colClasses = "character")',
        ]
    for name, column in data.items():
        target = f"d${quote_name(str(name))}"
        lines += [f"{target} <- {_r_column(column, None if embedded else target)}"]
        lines += _r_contrasts(target, column)
    return lines


def reproducing_code(
    fit: LinearModel,
    data: pd.DataFrame,
    kind: int,
    comparisons: Sequence[Comparison],
    file: str,
    reading: Mapping[str, object],
) -> tuple[str, str]:
    """Return the R and the Python. The Python is translated from the R, so they cannot drift."""
    chosen = fit.call.written.get("contrasts")
    more = "" if chosen is None else f", contrasts = {deparse(chosen)}"
    analysis = [
        *(['options(contrasts = c("contr.sum", "contr.poly"))'] if kind == 3 else []),
        f"fit <- lm({as_fit(fit).design.terms.formula}, data = d{more})",
        "anova(fit)" if kind == 1 else f"Anova(fit, type = {kind})",
        *(["shapiro.test(residuals(fit))"] if 3 <= len(as_fit(fit).frame) <= 5000 else []),
    ]
    for comparison in comparisons:
        analysis += [f"means <- emmeans(fit, {comparison.specs})", "cld(means, Letters = letters)"]
        analysis += ["pairs(means)"]
    libraries = ["library(car)", "library(emmeans)", "library(multcomp)", ""]
    r = "\n".join([*libraries, *_r_data(data), "", *analysis]) + "\n"

    settings = {k: repr(str(v) if isinstance(v, str) else v) for k, v in reading.items()}
    read = call_text("read_data", string(file), columns=repr(list(data)), **settings)
    python = translate_steps("\n".join(analysis), ["d"], opening=[f"d = {read}"])
    return r, as_module(python)
