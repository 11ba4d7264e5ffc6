"""The ledger: one verdict for every statement that R ran."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import pyanova
from crosscheck.comparison.described import Opaque
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.likeness import likeness
from crosscheck.comparison.pairing import pair
from crosscheck.comparison.refusals import is_named, is_same_refusal
from crosscheck.comparison.statements import RText, RValue, Statement, is_table, read_table
from crosscheck.comparison.text import numbers_of
from crosscheck.comparison.verdicts import Verdict, excerpt
from crosscheck.pythonside import Outcome, Said, Shown, traceback_of

# Words that R's remarks share with ours. If R says one, so must we.
_REMARKS = ("misleading due to", "nesting structure", "was changed to", "aliased coefficients")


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

    def __post_init__(self) -> None:
        self.verdicts = [Verdict(own.line, own.code) for own in self.statements]
        for statement, verdict in zip(self.statements, self.verdicts, strict=True):
            verdict.r_error = statement.error if self.script else None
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

    def enter_shown(
        self, indices: Iterable[int], ours: Sequence[Shown | Said], *, cut_short: bool = False
    ) -> list[Shown]:
        """Pair what some statements showed with what Python did, and return Python's spare values.

        If an error `cut_short` the Python, that is reported, and not each result that it cost.
        """
        theirs = [(index, shown) for index in indices for shown in self.statements[index].shown]

        def is_decisive(i: int) -> bool:
            index, shown = theirs[i]
            return self.statements[index].branches and not numbers_of(str(shown.text))

        def judged(i: int, j: int) -> Findings:
            index, shown = theirs[i]
            siblings = [id(own) for own in self.statements[index].shown]
            number = f", value {siblings.index(id(shown)) + 1}" if len(siblings) > 1 else ""
            where = self.where(index) + number
            return self.judge.result(shown, ours[j], where, decisive=is_decisive(i))

        def alike(i: int, j: int) -> float:
            return likeness(self.judge, theirs[i][1], ours[j], decisive=is_decisive(i))

        is_plain = len(theirs) == len(ours) and all(
            isinstance(a, RValue) == isinstance(b, Shown)
            for (_, a), b in zip(theirs, ours, strict=True)
        )
        # A case's Python may leave all of R's text alone, but not some of it.
        has_text = any(isinstance(own, Said) and numbers_of(own.text) for own in ours)
        needs_text = self.script or not self.judge.port or has_text
        needed = [_is_needed(shown, needs_text) for _, shown in theirs]
        if is_plain and (not self.judge.port or (len(ours) == 1 and needed[0])):
            pairs = dict(enumerate(range(len(ours))))
        else:
            pairs = pair(needed, len(ours), alike, lambda i, j: judged(i, j).agrees)
        for i, (index, shown) in enumerate(theirs):
            verdict = self.verdicts[index]
            is_heading = isinstance(shown, RText) and shown.fixed and not is_decisive(i)
            if i not in pairs:
                self._enter_single(index, shown, is_heading, lost=needed[i] and not cut_short)
                continue
            found = judged(i, pairs[i])
            if self.script and self.judge.port and not found.agrees:
                found.notes.append(f"It was paired with line {ours[pairs[i]].line} of the Python.")
            verdict.found.add(found) if is_heading else verdict.add(found)
        paired = set(pairs.values())
        return [own for j, own in enumerate(ours) if j not in paired and isinstance(own, Shown)]

    def _enter_single(
        self, index: int, shown: RValue | RText, is_heading: bool, lost: bool
    ) -> None:
        found, where = self.verdicts[index].found, self.where(index)
        what = repr(shown.text) if isinstance(shown, RText) else "it"
        if lost and self.script:
            found.lost.append(f"The Python shows nothing like {what}.")
        elif lost:
            found.differences.append(Difference("shape", where, "a result", "nothing like it"))
        elif isinstance(shown, RValue) and isinstance(shown.value, Opaque):
            found.gaps.append(f"{where}: {shown.value}")
        elif not is_heading:
            found.gaps.append(f"{where}: Python shows nothing like {what}")

    def enter_spare(self, shown: Shown, found: Findings) -> None:
        """Enter a value of Python's that answers to none of R's."""
        what = f"a {type(shown.value).__name__}"
        if self.script:
            found.gaps.append(f"Line {shown.line} shows {what} that answers to nothing in R.")
        else:
            found.differences.append(Difference("shape", "the values", "no more", what))

    def enter_files(self, indices: Iterable[int], ours: Sequence[tuple[str, str | None]]) -> None:
        """Compare the files that some statements wrote with Python's of the same names."""
        theirs: dict[str, list[tuple[int, RValue | list[RText]]]] = defaultdict(list)
        for index in indices:
            for name, contents in self.statements[index].written:
                theirs[name].append((index, contents))
        # A port may well give its tables other names, so as not to overwrite R's.
        names = dict.fromkeys(name for name, _ in ours)
        single = [name for name in theirs if name not in names and is_table(name)]
        spare = [name for name in names if name not in theirs and is_table(name)]
        others = dict(zip(single, spare, strict=True)) if len(single) == len(spare) else {}
        for name, versions in theirs.items():
            texts = [text for own, text in ours if own == others.get(name, name)]
            # A file that is written a different number of times must at least end the same.
            paired = len(versions) if len(texts) == len(versions) else min(1, len(texts))
            for index, _ in versions[: len(versions) - paired]:
                self.verdicts[index].found.gaps.append(f"Python does not write {name} here.")
            for (index, contents), text in zip(versions[::-1][:paired], texts[::-1], strict=False):
                self.verdicts[index].add(self._file(name, contents, text))

    def _file(self, name: str, theirs: RValue | list[RText], text: str | None) -> Findings:
        where = f"the file {name}"
        if isinstance(theirs, RValue):
            frame = None if text is None else read_table(name, text)
            return replace(self.judge, port=True).value(theirs, Shown(frame), where)
        found, lines = Findings(), [line for line in (text or "").splitlines() if line.strip()]
        if len(lines) != len(theirs):
            found.gaps.append(f"{where}: R writes {len(theirs)} lines, and Python {len(lines)}")
            return found
        for number, (one, line) in enumerate(zip(theirs, lines, strict=True), 1):
            own = self.judge.text(one, line, f"{where}, line {number}", same_words=False)
            if own.differences and len(numbers_of(one.text)) != len(numbers_of(line)):
                own = Findings(gaps=[f"{where} is laid out in another way"])
            found.add(own)
        return found

    def enter_variable(self, index: int, name: str, ours: Shown | None) -> Findings:
        """Return the findings on a variable that a statement assigned, for the caller to add."""
        theirs, where = self.statements[index].assigned[name], f"the variable {name}"
        if isinstance(theirs.value, Opaque):
            return Findings(gaps=[f"{where}: {theirs.value}"])
        if ours is None:
            return Findings(gaps=[f"{where}: Python has none to match it"])
        found = self.judge.value(theirs, ours, where, variable=True)
        if found.unlike:
            return Findings(gaps=[f"{where}: Python holds it in another form"])
        return found

    def add_variable(self, index: int, found: Findings) -> None:
        """Add findings on a variable. Beside a shown result, only a difference matters."""
        statement = self.statements[index]
        if found.differences or found.failures or not (statement.shown or statement.written):
            self.verdicts[index].found.add(found)

    def enter_refusal(
        self, index: int, error: BaseException | None, shown: Sequence[Shown | Said] = ()
    ) -> None:
        """Compare R's error, or lack of one, with Python's."""
        statement, verdict = self.statements[index], self.verdicts[index]
        if statement.error is not None and error is not None:
            code = "\n".join(own.code for own in self.statements)
            if is_named(error, self.judge.matching.raises) or is_same_refusal(
                error, statement.error, code
            ):
                sides = f"R: {excerpt(statement.error)}; Python: {excerpt(_headline(error))}"
                return verdict.add(Findings(cells=1, notes=[f"Both refuse. {sides}"]))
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
            self.judge.excuse(found, {}, own=not self.judge.port)
            found.texts = [(own.expected, ours) for own in found.differences]
            found.gaps += [f"{own.where}: R stops by accident" for _, own in found.explained]
            verdict.found.add(found)
        return None

    def enter_remarks(self, index: int, outcome: Outcome) -> None:
        """Require of pyanova the warnings that R gives."""
        found, theirs = Findings(), "\n".join(self.statements[index].remarks)
        for phrase in _REMARKS:
            if phrase in theirs and phrase not in "\n".join(outcome.remarks):
                wanted = f"a remark with '{phrase}'"
                found.differences.append(Difference("remark", self.where(index), wanted, "none"))
        self.judge.excuse(found, {}, own=True)
        self.verdicts[index].found.add(found)


def _is_needed(shown: RValue | RText, needs_text: bool) -> bool:
    """Return whether Python fails if it has nothing to answer a result with."""
    if isinstance(shown, RValue):
        return shown.value is not None and not isinstance(shown.value, Opaque)
    return needs_text and not shown.fixed and bool(numbers_of(shown.text))


def _answer_in(shown: Sequence[Shown | Said]) -> str:
    """Return what Python gave where R gave an error."""
    last = shown[-1].value if shown and isinstance(shown[-1], Shown) else None
    is_untested = (
        isinstance(last, pyanova.EmmSummary) and "p.value" in last and last["p.value"].isna().all()
    )
    return "a table without any test" if is_untested else "a result"


def _headline(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
