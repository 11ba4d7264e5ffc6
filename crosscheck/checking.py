"""Checking one case: R's answer against Python's."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pyanova
from crosscheck.cases.files import Case
from crosscheck.comparison.known import KnownDifference, known_differences
from crosscheck.comparison.printed import text_difference
from crosscheck.comparison.values import Comparison, Difference
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.sources import Answer, Oracle, describe_versions
from crosscheck.pythonside import Interpreter, Outcome, Shown, fresh_options, run_callable, watching
from pyanova.display.results import Result
from pyanova.migrate.steps import translate_steps

# Words that R's remarks share with ours. If R says one, so must we.
_REMARKS = ("misleading due to", "nesting structure", "was changed to", "aliased coefficients")
_MOST_SHOWN = 12


@dataclass
class CheckResult:
    """The outcome of a comparison. ``str`` gives the differences, cell by cell.

    `problem` says why it could not be run, and `unsupported` why another engine has no answer.
    `explained` holds the differences that are on the list
    of known ones, each with the id of its entry; they do not count against `ok`.
    """

    name: str
    differences: list[Difference] = field(default_factory=list)
    explained: list[tuple[str, Difference]] = field(default_factory=list)
    problem: str | None = None
    unsupported: str | None = None
    oracle: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    digits: float | None = None
    seconds: float = 0.0
    texts: list[tuple[str, str]] = field(default_factory=list, repr=False)

    @property
    def ok(self) -> bool:
        """Whether the check ran and everything agreed."""
        return self.status == "agrees"

    @property
    def status(self) -> str:
        """One of "agrees", "differs", "unsupported" and "could not run"."""
        if self.problem is not None:
            return "could not run"
        return "unsupported" if self.unsupported else "differs" if self.differences else "agrees"

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if reason := self.problem or self.unsupported:
            return f"{self.name} could not be checked: {reason}"
        oracle = f"{self.oracle} {describe_versions(self.versions)}"
        if self.ok:
            return f"{self.name} agrees with {oracle}"
        lines = [
            f"  {line}" for d in self.differences[:_MOST_SHOWN] for line in str(d).splitlines()
        ]
        if len(self.differences) > _MOST_SHOWN:
            lines.append(f"  and {len(self.differences) - _MOST_SHOWN} more")
        return "\n".join([f"{self.name} differs from {oracle}:", *lines])


@dataclass(frozen=True)
class Pairing:
    """One R step with its refined twin, and the Python that answers to it."""

    where: str
    step: dict[str, Any]
    refined: dict[str, Any] | None
    outcome: Outcome
    context: str = ""
    strict: bool = True  # whether the text and remarks must agree too


def check(case: Case, oracle: Oracle) -> CheckResult:
    """Run a case on both sides and compare every value that it shows."""
    started, result = time.perf_counter(), CheckResult(case.id)
    try:
        answer = oracle.answer(case)
        result.oracle, result.versions = answer.source, dict(answer.versions)
        _check_errors(case, answer)
        with fresh_options():
            pairings = _derived(case, answer) if case.python is None else _spelt_out(case, answer)
            for pairing in pairings:
                judge(pairing, result)
    except (CrosscheckError, pyanova.PyanovaError) as problem:
        result.problem = str(problem)
    result.seconds = time.perf_counter() - started
    return result


def _check_errors(case: Case, answer: Answer) -> None:
    """Refuse a case that would pass without testing anything."""
    failed = [step for step in answer.steps if step["error"] is not None]
    if failed and case.errors == "none":
        raise CrosscheckError(f"R stopped at line {failed[0]['line']}: {failed[0]['error']}")
    if not failed and case.errors == "expected":
        raise CrosscheckError("R was expected to refuse, and did not")
    if not failed and not any(step["shown"] for step in answer.steps):
        raise CrosscheckError("the R code shows no value, so there is nothing to compare")


def _derived(case: Case, answer: Answer) -> Iterator[Pairing]:
    translation = translate_steps(case.code, case.data)
    for own in translation.steps:
        if own.problem:
            raise CrosscheckError(f"line {own.line} has no Python by the API rule: {own.problem}")
    interpreter = Interpreter(
        {translation.names[k]: frame.copy() for k, frame in case.data.items()}
    )
    interpreter.run("\n".join(translation.imports))
    twins: Sequence[Any] = [None] * len(answer.steps) if answer.refined is None else answer.refined
    for own, step, twin in zip(translation.steps, answer.steps, twins, strict=True):
        outcome = interpreter.run("\n".join(own.python))
        yield Pairing(excerpt(own.r_code), step, twin, outcome, code_context(own.r_code, case.code))


def code_context(statement: str, code: str) -> str:
    """Return what tolerances and known differences may look at, apart from the value itself."""
    return statement + "\ngls(" * ("gls(" in code)


def excerpt(code: str) -> str:
    """Return the start of some code, on one line."""
    line = " ".join(code.split())
    return f"`{line if len(line) <= 70 else line[:67] + '...'}`"


def _spelt_out(case: Case, answer: Answer) -> Iterator[Pairing]:
    def merged(steps: Sequence[dict[str, Any]], count: int | None = None) -> dict[str, Any]:
        shown = [value for step in steps for value in step["shown"]]
        error = next((step["error"] for step in steps if step["error"]), None)
        return {"shown": shown[-count:] if count else shown, "error": error, "remarks": []}

    if callable(case.python):
        outcome = run_callable(case.python, case.data, len(merged(answer.steps)["shown"]))
        count: int | None = len(outcome.shown)
    else:
        public = {name: getattr(pyanova, name) for name in pyanova.__all__}
        interpreter = Interpreter(public | {k: frame.copy() for k, frame in case.data.items()})
        outcome, count = interpreter.run(case.python or "", show_expressions=True), None
    twin = merged(answer.refined, count) if answer.refined else None
    yield Pairing("the result", merged(answer.steps, count), twin, outcome, case.code, strict=False)


def judge(pairing: Pairing, result: CheckResult) -> None:
    """Add to `result` the differences of one pairing, sorted into known and unknown."""
    differences, digits = _differences(pairing, pairing.step)
    unresolved = None
    if differences and pairing.refined is not None:
        unresolved = {d.where for d in _differences(pairing, pairing.refined)[0]}
    entries = [entry for entry in known_differences() if entry.applies_to(result.versions)]

    def explanation(difference: Difference) -> KnownDifference | None:
        settled = unresolved is not None and difference.where not in unresolved
        return next(
            (
                e
                for e in entries
                if e.explains(result.name, difference, agrees_with_refined=settled)
            ),
            None,
        )

    unexplained = len(result.differences)
    for difference in differences:
        if entry := explanation(difference):
            result.explained.append((entry.id, difference))
        else:
            result.differences.append(difference)
    if len(result.differences) > unexplained:
        theirs = [line for value in pairing.step["shown"] for line in value["text"]]
        with watching():
            ours = [repr(shown.value) for shown in pairing.outcome.shown]
            result.texts.append(
                (
                    "\n".join(theirs) or str(pairing.step["error"]),
                    "\n".join(ours) or str(pairing.outcome.error),
                )
            )
    if digits:
        result.digits = min(*digits, result.digits or 16.0)


def _differences(pairing: Pairing, step: dict[str, Any]) -> tuple[list[Difference], list[float]]:
    outcome, where = pairing.outcome, pairing.where

    def differ(aspect: str, expected: str, actual: str) -> Difference:
        return Difference(aspect, where, expected, actual, context=f"{pairing.context}\n{expected}")

    if step["error"] is not None or outcome.error is not None:
        ours = f"{type(outcome.error).__name__}: {outcome.error}" if outcome.error else "a result"
        # After both sides have refused to make a variable, both miss it.
        missed = isinstance(outcome.error, NameError) and "not found" in (step["error"] or "")
        if step["error"] is not None and (
            missed or isinstance(outcome.error, pyanova.PyanovaError)
        ):
            return [], []
        return [
            differ("error", f"Error: {step['error']}" if step["error"] else "a result", ours)
        ], []
    if len(step["shown"]) != len(outcome.shown):
        return [differ("shape", f"{len(step['shown'])} values", f"{len(outcome.shown)} values")], []

    differences: list[Difference] = []
    digits: list[float] = []
    for index, (theirs, ours_shown) in enumerate(zip(step["shown"], outcome.shown, strict=True), 1):
        place = where if len(outcome.shown) == 1 else f"{where}, value {index}"
        comparison = _compare(theirs, ours_shown, place, pairing)
        differences, digits = differences + comparison.differences, digits + comparison.digits
    for phrase in _REMARKS if pairing.strict else ():
        if any(phrase in r for r in step["remarks"]) and not any(
            phrase in r for r in outcome.remarks
        ):
            differences.append(differ("remark", f"a remark with '{phrase}'", "none"))
    return differences, digits


def _compare(theirs: dict[str, Any], ours: Shown, where: str, pairing: Pairing) -> Comparison:
    has_gaps = any("nonEst" in line or "[  NA]" in line for line in theirs["text"])
    comparison = Comparison(pairing.context + "\nnonEst" * has_gaps, plain=not pairing.strict)
    with (
        watching() as watched,
        pyanova.options(ours.options),
        pyanova.emm_options(ours.emm_options),
    ):
        comparison.value(theirs["value"], ours.value, where)
        comparable = all(difference.aspect == "number" for difference in comparison.differences)
        if pairing.strict and comparable and isinstance(ours.value, Result):
            if difference := text_difference(theirs["value"], theirs["text"], ours.value, where):
                comparison.differences.append(replace(difference, context=comparison.context))
    if watched.error is not None:
        raise watched.error
    return comparison
