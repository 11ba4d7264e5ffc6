"""Entering in the ledger the values and text that both sides show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from crosscheck.comparison.described import Opaque, is_overview
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.ledger import Ledger
from crosscheck.comparison.likeness import NOT_AT_ALL, SAME_FORM, likeness
from crosscheck.comparison.pairing import Pairs, pair
from crosscheck.comparison.statements import RText, RValue
from crosscheck.comparison.text import numbers_of
from crosscheck.pythonside import Said, Shown

# It keeps the place of what a statement would have shown, had it not failed in R.
_UNSHOWN = RValue(Opaque("result"))


class _Result(NamedTuple):
    """What the `statement` at some place has `shown`. Text that a test has chosen is `decisive`."""

    statement: int
    shown: RValue | RText
    where: str
    decisive: bool

    @property
    def is_heading(self) -> bool:
        return isinstance(self.shown, RText) and self.shown.fixed and not self.decisive

    def is_needed(self, *, text_too: bool, port: bool) -> bool:
        """Return whether Python fails if it has nothing to answer this with."""
        if isinstance(self.shown, RValue):
            if port and is_overview(self.shown.value):
                return False
            return self.shown.value is not None and not isinstance(self.shown.value, Opaque)
        return text_too and not self.shown.fixed and bool(numbers_of(self.shown.text))


def _results(ledger: Ledger, indices: Iterable[int]) -> Iterator[_Result]:
    for index in indices:
        statement, where = ledger.statements[index], ledger.where(index)
        for number, shown in enumerate(statement.shown, 1):
            place = f"{where}, value {number}" if len(statement.shown) > 1 else where
            has_no_number = isinstance(shown, RText) and not numbers_of(shown.text)
            yield _Result(index, shown, place, statement.branches and has_no_number)
        if statement.error is not None and ledger.script:
            yield _Result(index, _UNSHOWN, where, False)


def _judged(ledger: Ledger, theirs: _Result, ours: Shown | Said) -> Findings:
    return ledger.judge.result(theirs.shown, ours, theirs.where, decisive=theirs.decisive)


def _pairs(
    ledger: Ledger, theirs: Sequence[_Result], ours: Sequence[Shown | Said], needed: Sequence[bool]
) -> Pairs:
    def alike(i: int, j: int) -> float:
        return likeness(ledger.judge, theirs[i].shown, ours[j], decisive=theirs[i].decisive)

    their_values = [i for i, own in enumerate(theirs) if isinstance(own.shown, RValue)]
    our_values = [j for j, own in enumerate(ours) if isinstance(own, Shown)]
    if not ledger.judge.port and len(theirs) == len(ours) and their_values == our_values:
        return dict(enumerate(range(len(ours))))
    # Comparing each value with every other is slow, and needless if they fit as they come.
    in_turn = dict(zip(their_values, our_values, strict=False))
    if len(their_values) != len(our_values) or any(alike(*k) != SAME_FORM for k in in_turn.items()):
        in_turn = {}

    def quickly_alike(i: int, j: int) -> float:
        if i in in_turn and isinstance(ours[j], Shown):
            return SAME_FORM if in_turn[i] == j else NOT_AT_ALL
        return alike(i, j)

    return pair(
        needed, len(ours), quickly_alike, lambda i, j: _judged(ledger, theirs[i], ours[j]).agrees
    )


def enter_shown(
    ledger: Ledger, indices: Iterable[int], ours: Sequence[Shown | Said], *, cut_short: bool
) -> list[Shown]:
    """Pair what some statements showed with what Python did, and return Python's spare values.

    If an error `cut_short` the Python, that is reported, and not each result that it cost.
    """
    theirs = list(_results(ledger, indices))
    # A case's Python may leave all of R's text alone, but not some of it.
    has_text = any(isinstance(own, Said) and numbers_of(own.text) for own in ours)
    text_too = ledger.script or not ledger.judge.port or has_text
    needed = [result.is_needed(text_too=text_too, port=ledger.judge.port) for result in theirs]
    pairs = _pairs(ledger, theirs, ours, needed)
    for i, result in enumerate(theirs):
        verdict = ledger.verdicts[result.statement]
        if result.shown is _UNSHOWN:
            continue
        if i not in pairs:
            verdict.found.add(_unanswered(ledger, result, lost=needed[i] and not cut_short))
            continue
        found = _judged(ledger, result, ours[pairs[i]])
        if ledger.script and ledger.judge.port and not found.agrees:
            found.notes.append(f"It was paired with line {ours[pairs[i]].line} of the Python.")
        if result.is_heading:  # which proves nothing by agreeing
            verdict.found.add(found)
        else:
            verdict.add(found)
    paired = set(pairs.values())
    return [own for j, own in enumerate(ours) if j not in paired and isinstance(own, Shown)]


def _unanswered(ledger: Ledger, result: _Result, *, lost: bool) -> Findings:
    shown, where = result.shown, result.where
    what = repr(shown.text) if isinstance(shown, RText) else "it"
    if lost and ledger.script:
        return Findings(lost=[f"The Python shows nothing like {what}."])
    if lost:
        return Findings(differences=[Difference("shape", where, "a result", "nothing like it")])
    if isinstance(shown, RValue) and isinstance(shown.value, Opaque):
        return Findings(gaps=[f"{where}: {shown.value}"])
    return Findings(
        gaps=[] if result.is_heading else [f"{where}: Python shows nothing like {what}"]
    )


def spare_value(ledger: Ledger, shown: Shown) -> Findings:
    """Return the findings on a value of Python's that answers to none of R's."""
    what = f"a {type(shown.value).__name__}"
    if ledger.script:
        return Findings(gaps=[f"Line {shown.line} shows {what} that answers to nothing in R."])
    return Findings(differences=[Difference("shape", "the values", "no more", what)])
