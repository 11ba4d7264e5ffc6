"""The ledger: one verdict for every statement that R ran."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import pyanova
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.refusals import is_named, is_same_refusal
from crosscheck.comparison.statements import Statement
from crosscheck.comparison.verdicts import Verdict, excerpt
from crosscheck.pythonside import Outcome, Said, Shown, traceback_of

# Words that R's remarks share with ours. If R says one, so must we.
_REMARKS = ("misleading due to", "nesting structure", "was changed to", "aliased coefficients")

_ASSIGNED = re.compile(r"\A\s*([\w.]+)\s*(?:<-|=(?!=))")


@dataclass
class Ledger:
    """Enters what Python did against R's `statements`.

    In a `script` an error of R's is a verdict of its own. In a case it is a refusal, which Python
    must share, and Python may show no value that R does not.
    """

    statements: Sequence[Statement]
    judge: Judge
    script: bool = False
    verdicts: list[Verdict] = field(init=False)
    _one_sided: set[str] = field(init=False, default_factory=set)
    _refused: set[str] = field(init=False, default_factory=set)  # variables that neither side made

    def __post_init__(self) -> None:
        self.verdicts = [Verdict(own.line, own.code) for own in self.statements]
        for statement, verdict in zip(self.statements, self.verdicts, strict=True):
            verdict.r_error = statement.error if self.script else None
            verdict.found.notes += statement.notes
            if statement.drew:
                verdict.found.gaps.append("It draws a plot.")
            if statement.output:
                first = excerpt(statement.output)
                verdict.found.gaps.append(f"What its functions print cannot be compared: {first}")

    def where(self, index: int) -> str:
        """Return how to call a statement's result. A script's report has the code already."""
        return "the result" if self.script else excerpt(self.statements[index].code)

    def python_alone(self, code: str) -> Findings:
        """Return the findings of a new verdict, on Python that answers to nothing in R."""
        self.verdicts.append(Verdict(0, code))
        return self.verdicts[-1].found

    def enter_refusal(
        self, index: int, error: BaseException | None, shown: Sequence[Shown | Said] = ()
    ) -> None:
        """Compare R's error, or lack of one, with Python's."""
        statement, verdict = self.statements[index], self.verdicts[index]
        if statement.error is not None and error is not None:
            code = "\n".join(own.code for own in self.statements)
            if (
                is_named(error, self.judge.matching.raises)
                or is_same_refusal(error, statement.error, code)
                or (isinstance(error, NameError) and error.name in self._refused)
            ):
                self._refused.update(_ASSIGNED.findall(statement.code))
                sides = f"R: {excerpt(statement.error)}; Python: {excerpt(_headline(error))}"
                return verdict.add(Findings(cells=1, notes=[f"Both refuse. {sides}"]))
        if (statement.error or error) and self._rests_on_one_side(statement):
            return verdict.found.gaps.append(f"{self.where(index)}: only one side has its input")
        is_ours = not self.judge.port and isinstance(error, pyanova.PyanovaError)
        if error is not None and not is_ours:
            verdict.found.failures.append(traceback_of(error))
            if statement.error is not None:
                verdict.found.failures.append(
                    f"R refuses too, but with {excerpt(statement.error)}. If Python's error is the "
                    "same refusal, name its class with `raises`."
                )
        elif statement.error is not None or error is not None:
            ours = _answer_in(shown) if error is None else _headline(error)
            found = Findings(differences=[statement.failure(self.where(index), ours)])
            self.judge.excuse(found, {}, own=not self.judge.port, mends=statement.routines)
            found.texts = [(own.expected, ours) for own in found.differences]
            if found.explained:
                side = "R stops by accident" if error is None else "we refuse what R answers"
                found.gaps.append(f"{self.where(index)}: {side}")
                self._one_sided.update(_ASSIGNED.findall(statement.code))
            verdict.found.add(found)
        return None

    def _rests_on_one_side(self, statement: Statement) -> bool:
        """Return whether a statement uses a variable that, for a known reason, one side lacks."""
        return not self._one_sided.isdisjoint(re.findall(r"[\w.]+", statement.code))

    def enter_remarks(self, index: int, outcome: Outcome) -> None:
        """Require of pyanova the warnings that R gives."""
        found, theirs = Findings(), "\n".join(self.statements[index].remarks)
        for phrase in _REMARKS:
            if phrase in theirs and phrase not in "\n".join(outcome.remarks):
                wanted = f"a remark with '{phrase}'"
                found.differences.append(Difference("remark", self.where(index), wanted, "none"))
        self.judge.excuse(found, {}, own=True, mends=self.statements[index].routines)
        self.verdicts[index].found.add(found)


def _answer_in(shown: Sequence[Shown | Said]) -> str:
    """Return what Python gave where R gave an error."""
    last = shown[-1].value if shown and isinstance(shown[-1], Shown) else None
    is_untested = (
        isinstance(last, pyanova.EmmSummary) and "p.value" in last and last["p.value"].isna().all()
    )
    return "a table without any test" if is_untested else "a result"


def _headline(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
