"""Checking one case: R's answer against Python's."""

from __future__ import annotations

import functools
import re
import time
from dataclasses import dataclass, field

import pyanova
from crosscheck.cases.case import Case
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.known import KnownDifference, known_differences
from crosscheck.comparison.ledger import Ledger
from crosscheck.comparison.sides import enter_function, enter_source, enter_translation
from crosscheck.comparison.statements import Statement, read_statements
from crosscheck.comparison.verdicts import NOT_COMPARED, Verdict, excerpt, remarks_on
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.recordings import RecordedOracle
from crosscheck.oracle.running import Answer
from crosscheck.oracle.sources import Oracle
from crosscheck.oracle.versions import describe_versions, newer_than_known
from crosscheck.pythonside import Interpreter, fresh_options
from pyanova.errors import abridged, quoted
from pyanova.migrate import translate_steps

NOTHING_COMPARED = "nothing that R shows could be compared"
_MOST_SHOWN = 12
_LACKS = re.compile("could not find function|there is no package called|is not an exported")


@dataclass
class CheckResult:
    """The outcome of a comparison. ``str`` gives the differences, cell by cell.

    `problem` says why it could not be run, and `unsupported` why another engine has no answer.
    `explained` holds the differences that are on the list of known ones, each with the id of its
    entry, and `wording` those of wording on a version of R that we do not know. Neither counts
    against `ok`. `verdicts` has one entry for each statement of R, with its ``line``, ``code``,
    ``status`` and ``detail``.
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
    wording: list[Difference] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        """Load a pickle, which may be older than some of the fields."""
        vars(self).update({"wording": [], "verdicts": []} | state)

    @property
    def ok(self) -> bool:
        """Whether the check ran, something was compared, and all of that agreed."""
        return self.status == "agrees"

    @property
    def status(self) -> str:
        """One of "agrees", "differs", "unsupported" and "could not run"."""
        if self.problem is not None:
            return "could not run"
        return "unsupported" if self.unsupported else "differs" if self.differences else "agrees"

    @property
    def not_compared(self) -> list[Verdict]:
        """The verdicts on statements with a result that could not be compared in full."""
        return [own for own in self.verdicts if own.status == NOT_COMPARED and not own.is_idle]

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        oracle = f"{self.oracle} {describe_versions(self.versions)}"
        if reason := self.problem or self.unsupported:
            heading = f"{self.name} could not be checked: {reason}"
        elif self.ok:
            heading = f"{self.name} agrees with {oracle}"
            heading += ", as far as it was compared:" if self.not_compared else ""
        else:
            heading = f"{self.name} differs from {oracle}:"
        lines = abridged(self.differences, _MOST_SHOWN)
        parting = next((own for own in self.verdicts if own.found.differences and own.line), None)
        if parting and self.differences and len(self.verdicts) > 1:
            lines.append(
                f"The two sides first part at line {parting.line}: {excerpt(parting.code)}"
            )
        for verdict in self.verdicts:
            lines += [f"not compared, line {verdict.line}: {gap}" for gap in verdict.found.gaps]
            lines += remarks_on(verdict.found)
        lines = list(dict.fromkeys([*lines, newer_than_known(self.versions)]))
        return "\n".join([heading, *(f"  {line}" for own in lines for line in own.splitlines())])

    def take(self, found: Findings) -> None:
        """Add the findings on a statement or a value."""
        self.differences += found.differences
        self.explained += found.explained
        self.wording += found.wording
        self.texts += found.texts
        if found.digits:
            self.digits = min(*found.digits, self.digits or found.digits[0])
        if found.failures and self.problem is None:
            self.problem = "Python raised an exception.\n" + "\n".join(found.failures)


def check(case: Case, oracle: Oracle) -> CheckResult:
    """Run a case on both sides and give each of R's statements its verdict."""
    started, result = time.perf_counter(), CheckResult(case.id)
    try:
        answer = oracle.answer(case)
        result.oracle, result.versions = answer.source, dict(answer.versions)
        with fresh_options():
            _judge_case(case, answer, result)
    except (CrosscheckError, pyanova.PyanovaError) as problem:
        result.problem = str(problem)
    result.seconds = time.perf_counter() - started
    return result


def _judge_case(case: Case, answer: Answer, result: CheckResult) -> None:
    statements = read_statements(answer)
    for statement in statements if case.lines else ():
        statement.line = case.lines[statement.line - 1]
    reference = functools.cache(lambda: check(case, RecordedOracle()))

    def agrees_with_reference(entry: KnownDifference) -> bool:
        if answer.source != "live" or case.path is None:
            return False
        return reference().ok and not entry.applies_to(reference().versions)

    judge = Judge(
        answer.versions,
        case.matching,
        port=case.python is not None,
        printed=case.python is None,
        repeated_rows=any(frame.index.has_duplicates for frame in case.data.values()),
        agrees_with_reference=agrees_with_reference,
    )
    if known := _known_failure(case, statements, judge):
        vars(result).update(vars(reference()))  # this R cannot run the case, and the reference can
        result.verdicts[0].found.add(known)
        result.take(known)
        return
    ledger = Ledger(statements, judge)
    _run_python(case, ledger)
    result.verdicts = ledger.verdicts
    for verdict in ledger.verdicts:
        result.take(verdict.found)
    if result.ok and not any(own.agreed for own in ledger.verdicts):
        raise CrosscheckError(NOTHING_COMPARED)
    if result.ok and (unmet := set(case.matching.columns or ()) - judge.chosen):
        raise CrosscheckError(f"columns has {quoted(sorted(unmet))}, which no result of R's has")


def _known_failure(case: Case, statements: list[Statement], judge: Judge) -> Findings | None:
    """Refuse a case that would pass without testing anything, unless R's failure is a known one."""
    failed = next((own for own in statements if own.error is not None), None)
    if failed and case.errors == "none":
        difference = failed.failure(excerpt(failed.code), "a result")
        judge.excuse(found := Findings(differences=[difference]), {}, own=not judge.port)
        entries = (own for own in known_differences() if own.id in dict(found.explained))
        if any(map(judge.agrees_with_reference, entries)):
            return found
        raise CrosscheckError(f"R stopped at line {failed.line}: {failed.error}")
    if broken := next((own for own in statements if _LACKS.search(own.error or "")), None):
        raise CrosscheckError(
            f"R lacks what line {broken.line} calls, which is no refusal: {broken.error}"
        )
    if not failed and case.errors == "expected":
        raise CrosscheckError("R was expected to refuse, and did not")
    if not failed and not any(own.shown or own.written for own in statements):
        raise CrosscheckError("the R code shows no value, so there is nothing to compare")
    return None


def _run_python(case: Case, ledger: Ledger) -> None:
    if callable(case.python):
        return enter_function(ledger, case.python, case.data)
    frames = {name: frame.copy() for name, frame in case.data.items()}
    if case.python is not None:
        public = {name: getattr(pyanova, name) for name in pyanova.__all__}
        return enter_source(ledger, case.python, "<python>", Interpreter(public | frames))
    translation = translate_steps(case.code, case.data)
    for step, statement in zip(translation.steps, ledger.statements, strict=False):
        if step.problem:
            raise CrosscheckError(
                f"line {statement.line} has no Python by the API rule: {step.problem}"
            )
    interpreter = Interpreter({translation.names[name]: frame for name, frame in frames.items()})
    return enter_translation(ledger, translation, interpreter)
