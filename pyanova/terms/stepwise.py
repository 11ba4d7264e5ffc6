"""``step``: choosing terms by AIC, for any kind of model that has tables of single terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, Literal, NamedTuple

import numpy as np
import pandas as pd

from pyanova.arguments import choose, count, reject_unknown
from pyanova.core.fit import AnyFit, Fit
from pyanova.design.frame import ModelFrame
from pyanova.design.terms import Term
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import format_number, r_round
from pyanova.display.results import arrays_of, row_names_of
from pyanova.errors import ArgumentError, ModelError
from pyanova.syntax.deparse import deparse_lines
from pyanova.terms.scopes import addable, droppable, terms_of_scope

Direction = Literal["both", "backward", "forward"]


class Stepping(NamedTuple, Generic[AnyFit]):
    """A kind's `criterion` and its `name`, its `misfit` (deviance and df), tables and `refit`."""

    name: str
    criterion: Callable[[AnyFit], float]
    misfit: Callable[[AnyFit], tuple[float, int]]
    deletions: Callable[[AnyFit, Sequence[Term]], AnovaTable]
    additions: Callable[[AnyFit, Sequence[Term]], AnovaTable]
    refit: Callable[[AnyFit, str], AnyFit]


def selected(
    fit: AnyFit,
    stepping: Stepping[AnyFit],
    scope: object,
    direction: Direction | None,
    trace: int,
    steps: int,
) -> tuple[AnyFit, pd.DataFrame]:
    """Return the fit at which no single change lowers the criterion, and the path to it."""
    direction = direction or ("both" if scope else "backward")
    way = choose("direction", direction, ["both", "backward", "forward"])
    bounds = scope if isinstance(scope, Mapping) else {"upper": scope}
    reject_unknown("The scope of step", bounds, ["lower", "upper"])
    lower, upper = (
        None if bounds.get(key) is None else terms_of_scope(fit, bounds[key])
        for key in ("lower", "upper")
    )
    upper = fit.design.terms.terms if scope is None else upper or ()
    present = [set(term) for term in fit.design.terms.terms]
    if any(set(term) not in present for term in lower or ()):
        raise ArgumentError("The lower scope has terms that are not in the model.")

    path = [("", fit, stepping.criterion(fit))]
    if np.isnan(path[0][2]):
        raise ModelError("A quasi family has no AIC. Choose terms by drop1(fit, test='F').")
    if np.isinf(path[0][2]):
        raise ModelError("The AIC is not finite: the model fits exactly, or counts are fractions.")
    for _ in range(count("steps", steps)):
        if trace:
            _announce("Step" if len(path) > 1 else "Start", fit, path[-1][2])
        floor = None if way == "forward" else lower or ()
        table = _candidates(fit, stepping, floor, () if way == "backward" else upper)
        if table is None:
            break
        change = _redundant(table)
        if change is None:
            table = _ranked(table)
            if trace:
                print(table)
            change = row_names_of(table)[0]
        if change == "<none>":
            break
        fit = stepping.refit(fit, f"~ . {change}")
        if not _use_as_many_rows(fit.frame, path[0][1].frame):
            raise ModelError("The number of rows in use has changed. Drop missing values first.")
        path.append((change, fit, stepping.criterion(fit)))
        # For a glm, the table's criterion can be an approximation that leads in a circle.
        if path[-1][2] > path[-2][2] + 1e-7:
            return fit, _path_table(path[:-1], stepping)
    return fit, _path_table(path, stepping)


def _use_as_many_rows(first: ModelFrame, second: ModelFrame) -> bool:
    """Return whether two frames are as long, or else differ only in rows of weight 0."""
    if len(first) == len(second) or first.weights is None or second.weights is None:
        return len(first) == len(second)
    return bool(np.count_nonzero(first.weights) == np.count_nonzero(second.weights))


def _announce(word: str, fit: Fit, criterion: float) -> None:
    formula = "\n".join(deparse_lines(fit.design.terms.formula.node))
    gap = "\n" if word == "Step" else ""
    print(f"{gap}{word}:  AIC={format_number(r_round(criterion, 2))}\n{formula}\n")


def _candidates(
    fit: AnyFit, stepping: Stepping[AnyFit], lower: Sequence[Term] | None, upper: Sequence[Term]
) -> AnovaTable | None:
    """Return one table of all allowed deletions and additions."""
    terms, tables = fit.design.terms.terms, {}
    if lower is not None and (removable := droppable(terms, lower)):
        tables["-"] = stepping.deletions(fit, removable)
    if new := addable(terms, upper):
        tables["+"] = stepping.additions(fit, new)
    if not tables:
        return None
    first = next(iter(tables.values()))
    changes = [f"{sign} {name}" for sign, t in tables.items() for name in row_names_of(t)[1:]]
    names = ["<none>", *changes]
    columns = {
        name: np.concatenate([column[:1], *(arrays_of(t)[name][1:] for t in tables.values())])
        for name, column in arrays_of(first).items()
    }
    return AnovaTable(columns, names)


def _redundant(table: AnovaTable) -> str | None:
    """Return the last deletion that loses no df; such a term goes without a contest."""
    rows = zip(row_names_of(table), arrays_of(table)["Df"], strict=True)
    return next((name for name, df in reversed(list(rows)) if df == 0 and name[0] == "-"), None)


def _ranked(table: AnovaTable) -> AnovaTable:
    columns = arrays_of(table)
    order = np.argsort(columns.get("AIC", columns.get("Cp", np.empty(0))), kind="stable")
    order = order[columns["Df"][order] != 0]
    names = [row_names_of(table)[i] for i in order]
    return AnovaTable({k: v[order] for k, v in columns.items()}, names)


def _path_table(
    path: Sequence[tuple[str, AnyFit, float]], stepping: Stepping[AnyFit]
) -> pd.DataFrame:
    deviances, df = map(np.array, zip(*(stepping.misfit(fit) for _, fit, _ in path), strict=True))
    columns = {
        "Step": [change for change, _, _ in path],
        "Df": np.diff(df, prepend=np.nan),
        "Deviance": np.abs(np.diff(deviances, prepend=np.nan)),
        "Resid. Df": df,
        "Resid. Dev": deviances,
        stepping.name: [value for _, _, value in path],
    }
    return pd.DataFrame(columns)
