"""Putting a case's question to an engine, and comparing its numbers with R's."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crosscheck.cases.case import Case
from crosscheck.cases.frames import decode_numbers
from crosscheck.checking import CheckResult
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.tolerances import ENGINES, Allowance
from crosscheck.engines.adapter import Engine
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.running import Step
from crosscheck.oracle.sources import Oracle
from crosscheck.pythonside import watching
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Node, operands_of, variable_names, walk
from pyanova.syntax.parser import parse_program

_COLUMNS = {"Df": "df", "F value": "F", "Pr(>F)": "p", "emmean": "estimate", "p.value": "p"}
_PLAIN_FORMULA = re.compile(r"[\w\s~+*:/^()-]+")


def _question(case: Case) -> tuple[str, str, int | Sequence[str]]:
    """Return the method, the formula and the argument of a case that asks one plain question."""
    *setting, last = parse_program(case.code)
    calls = {own.name: own for own in reversed(list(walk(last))) if isinstance(own, Call)}
    fit: list[Node] = calls["lm"].operands if "lm" in calls else []
    formula = deparse(fit[0]) if len(fit) == 2 else ""
    plain = (
        _PLAIN_FORMULA.fullmatch(formula)
        and not re.search(r"\w\(", formula)
        and len(case.data) == 1
    )
    if plain and all(operands_of(node, "options") for node in setting) and isinstance(last, Call):
        if last.name == "anova" and len(last.operands) == 1:
            return "anova", formula, 1
        if last.name == "Anova" and len(last.operands) == 2 and deparse(last.operands[1]) in "23":
            return "anova", formula, int(deparse(last.operands[1]))
        means = calls["emmeans"].operands if "emmeans" in calls else []
        if last.name in ("emmeans", "pairs") and len(means) == 2 and "|" not in calls:
            if factors := variable_names(means[1]):
                return last.name, formula, factors
    raise NotImplementedError("the case is not one plain anova, Anova, emmeans or pairs of an lm")


def _table_of(step: Step) -> pd.DataFrame:
    described = step["shown"][0]["value"]["parts"][0]["value"]
    numbers = {
        c["name"]: decode_numbers(c["numbers"]) for c in described["columns"] if "numbers" in c
    }
    return pd.DataFrame(numbers, described["rows"]).rename(columns=_COLUMNS)


def _canonical(table: pd.DataFrame, method: str) -> pd.DataFrame:
    """Remove what is a matter of convention: labels, order, signs and rows without a result."""
    if method == "anova":
        tests = table[["df", "F", "p"]].astype(float).dropna()
        tests = tests.drop(["Intercept", "(Intercept)"], errors="ignore")
        return tests.rename(lambda term: ":".join(sorted(term.split(":")))).sort_index()
    columns = ["estimate", "SE", "p"] if method == "pairs" else ["estimate", "SE"]
    own = table[columns].astype(float).dropna(subset="estimate")
    own = own.abs() if method == "pairs" else own
    return own.iloc[np.lexsort(own.round(7).to_numpy().T[::-1])].reset_index(drop=True)


def score(case: Case, oracle: Oracle, engine: Engine) -> CheckResult:
    """Check an engine on one case, against R with accurate routines."""
    try:
        method, formula, argument = _question(case)
        answer = oracle.answer(case)
    except NotImplementedError as reason:
        return CheckResult(case.id, unsupported=str(reason))
    except CrosscheckError as problem:
        return CheckResult(case.id, problem=str(problem))
    result = CheckResult(case.id, oracle=answer.source, versions=dict(answer.versions))
    (*_, (usual, refined)), (data,) = answer.twins(), case.data.values()
    step = refined or usual
    with watching() as outcome:
        ours = _canonical(getattr(engine, method)(formula, data.copy(), argument), method)
    if outcome.error is not None:  # a refusal misleads nobody
        result.unsupported = (
            None if step["error"] else f"{type(outcome.error).__name__}: {outcome.error}"
        )
        return result
    if step["error"]:
        result.differences.append(Difference("error", "the result", step["error"], "a result"))
        return result
    theirs = _canonical(_table_of(step), method)
    if list(theirs.index) != list(ours.index):
        result.differences.append(
            Difference("shape", "the rows", list(theirs.index), list(ours.index))
        )
    else:
        wanted, got = theirs.to_numpy(), ours.to_numpy()
        allowance = Allowance.of(ENGINES, 1)
        for i, j in np.argwhere(~allowance.accepts(wanted, got)).tolist():
            where = f"row {theirs.index[i]}, column {theirs.columns[j]}"
            sides, allowed = (wanted[i, j].item(), got[i, j].item()), allowance.text(0)
            result.differences.append(Difference("number", where, *sides, tolerance=allowed))
    if result.differences:
        result.texts = [(theirs.to_string(), ours.to_string())]
    return result
