"""Running each kind of Python side into the ledger: a translation, a port's source, a function."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

import pyanova
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.ledger import Ledger
from crosscheck.comparison.statements import RValue
from crosscheck.comparison.verdicts import DIFFERS
from crosscheck.errors import CrosscheckError
from crosscheck.pythonside import (
    Interpreter,
    Outcome,
    Said,
    Shown,
    run_callable,
    snapshot,
    traceback_of,
)
from pyanova.migrate.code import python_name
from pyanova.migrate.steps import Translation


def enter_translation(ledger: Ledger, translation: Translation, interpreter: Interpreter) -> None:
    """Run a translation, each of whose steps answers to one of R's statements."""
    if len(translation.steps) != len(ledger.statements):
        raise CrosscheckError("R and the translator do not read the same statements in the code.")
    imports = "\n".join(line for line in translation.imports if "pyplot" not in line)
    if broken := interpreter.run(imports).error:
        raise CrosscheckError(f"The translation cannot start: {broken}")
    for index, (statement, step) in enumerate(
        zip(ledger.statements, translation.steps, strict=True)
    ):
        found = ledger.verdicts[index].found
        if statement.lost:
            continue
        outcome = interpreter.run("\n".join(step.python))
        error = outcome.error
        if ledger.script and statement.error is not None:
            ledger.enter_shown([index], outcome.shown, cut_short=True)
        elif ledger.script and (
            step.problem or isinstance(error, pyanova.UnsupportedError | NameError)
        ):
            found.lost.append(step.problem or str(error))
        elif ledger.script and error is not None:
            found.failures.append(traceback_of(error))
        else:
            ledger.enter_refusal(index, error, outcome.shown)
            has_stopped = error is not None or statement.error is not None
            spare = ledger.enter_shown([index], outcome.shown, cut_short=has_stopped)
            if not has_stopped:
                for shown in spare:
                    ledger.enter_spare(shown, found)
                ledger.enter_files([index], outcome.written)
                _enter_translated_variables(ledger, index, translation, interpreter)
                if ledger.judge.printed:
                    ledger.enter_remarks(index, outcome)


def _enter_translated_variables(
    ledger: Ledger, index: int, translation: Translation, interpreter: Interpreter
) -> None:
    variables = interpreter.variables
    known = dict(variables.get(translation.loaded or "", {}))
    known |= {k: variables[own] for k, own in translation.variables.items() if own in variables}
    for name in ledger.statements[index].assigned:
        ours = Shown(known[name]) if name in known else None
        ledger.add_variable(index, ledger.enter_variable(index, name, ours))


def enter_source(ledger: Ledger, source: str, name: str, interpreter: Interpreter) -> None:
    """Run a user's own Python, whose results answer to R's in their order."""
    everything = range(len(ledger.statements))
    refusals = (
        [] if ledger.script else [k for k in everything if ledger.statements[k].error is not None]
    )
    history = _History({name for own in ledger.statements for name in own.assigned}, interpreter)
    outcomes: list[Outcome] = []
    errors: list[tuple[str, BaseException]] = []
    for outcome in interpreter.run_each(source, name):
        outcomes.append(outcome)
        history.update()
        if outcome.error is not None:
            errors.append((outcome.code, outcome.error))
            if not ledger.script and len(errors) > len(refusals):
                break
    for number, index in enumerate(refusals):
        if number < len(errors) or not errors:
            ledger.enter_refusal(index, errors[number][1] if errors else None)
        else:  # a port need only make R's first refusal
            ledger.verdicts[index].found.gaps.append(f"{ledger.where(index)}: only R refuses here")
    for code, error in errors[len(refusals) :]:
        ledger.python_alone(code).failures.append(traceback_of(error))
    shown = [own for outcome in outcomes for own in outcome.shown]
    spare = ledger.enter_shown(everything, shown, cut_short=bool(errors))
    has_failed = any(own.error is not None for own in ledger.statements)
    for own in () if has_failed and not ledger.script else spare:
        code = next((k.code for k in outcomes if k.line == own.line), "")
        ledger.enter_spare(own, ledger.python_alone(code))
    ledger.enter_files(everything, [own for outcome in outcomes for own in outcome.written])
    _enter_port_variables(ledger, history.values)


class _History:
    """The `values` that each of R's variables has had in Python, in turn."""

    def __init__(self, names: set[str], interpreter: Interpreter) -> None:
        self._names, self._variables = names, interpreter.variables
        self._last = {name: snapshot(self._variables.get(python_name(name))) for name in names}
        self.values: dict[str, list[Shown]] = defaultdict(list)

    def update(self) -> None:
        """Note the variables that have changed."""
        for name in self._names:
            value = self._variables.get(python_name(name))
            if value is not None and not _is_unchanged(value, self._last[name]):
                self._last[name] = snapshot(value)
                self.values[name].append(Shown(self._last[name]))


def _is_unchanged(value: Any, before: Any) -> bool:
    if type(value) is not type(before):
        return False
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.equals(before)
    if isinstance(value, np.ndarray):
        return bool(value.shape == before.shape and value.tobytes() == before.tobytes())
    if isinstance(value, list | dict):
        now, then = (list(k.values()) if isinstance(k, dict) else k for k in (value, before))
        return list(map(id, now)) == list(map(id, then))
    return value is before


def _enter_port_variables(ledger: Ledger, history: Mapping[str, list[Shown]]) -> None:
    """Compare variables of the same name, each time that both sides assign them.

    A port may reach the same results by other steps. So unless its variable is assigned as often
    as R's, and is like it in all but a number, a difference counts only if a later result differs.
    """
    last_wrong = max(
        (k for k, own in enumerate(ledger.verdicts) if own.status == DIFFERS), default=-1
    )
    assigning: dict[str, list[int]] = defaultdict(list)
    for index, statement in enumerate(ledger.statements):
        for name in statement.assigned:
            assigning[name].append(index)
    for name, indices in assigning.items():
        values = history.get(name, [])
        is_in_step = len(values) == len(indices)
        if is_in_step:
            ours = dict(zip(indices, values, strict=True))
        else:
            ours = {indices[0]: values[0], indices[-1]: values[-1]} if values else {}
        meets_again = False
        for index in reversed(indices):
            found = ledger.enter_variable(index, name, ours.get(index))
            is_sure = is_in_step and all(own.aspect == "number" for own in found.differences)
            if found.differences and not is_sure and (meets_again or index > last_wrong):
                reason = f"{found.differences[0]}. The port may get there by other steps."
                found = Findings(gaps=[reason])
            meets_again |= found.agrees
            ledger.add_variable(index, found)


def enter_function(
    ledger: Ledger, function: Callable[..., Any], data: Mapping[str, pd.DataFrame]
) -> None:
    """Call a user's function, which returns R's last value, or a list of all."""
    statements = list(enumerate(ledger.statements))
    results = [(k, own) for k, statement in statements for own in statement.shown]
    values = [pair for pair in results if isinstance(pair[1], RValue)] or results
    outcome = run_callable(function, data, len(values))
    refusal = next((k for k, statement in statements if statement.error is not None), None)
    answers: dict[int, Shown | Said] = {}
    if refusal is not None or outcome.error is not None:
        last = values[-1][0] if values else len(statements) - 1
        ledger.enter_refusal(last if refusal is None else refusal, outcome.error)
    else:
        answers = {id(a): b for (_, a), b in zip(values[::-1], outcome.shown[::-1], strict=False)}
    for index, result in results:
        verdict, where = ledger.verdicts[index], ledger.where(index)
        if id(result) in answers:
            verdict.add(ledger.judge.result(result, answers[id(result)], where, decisive=True))
        elif isinstance(result, RValue) or not result.fixed:
            verdict.found.gaps.append(f"{where}: the function does not return it")
    ledger.enter_files(range(len(statements)), outcome.written)
    for index, statement in statements:
        if statement.error is not None and index != refusal:
            ledger.verdicts[index].found.gaps.append(f"{ledger.where(index)}: only R refuses here")
        for name in statement.assigned:
            ledger.add_variable(index, ledger.enter_variable(index, name, None))
