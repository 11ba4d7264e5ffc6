"""Entering in the ledger the files that both sides write."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from crosscheck.comparison.findings import Findings
from crosscheck.comparison.ledger import Ledger
from crosscheck.comparison.statements import RText, RValue, is_table, read_table
from crosscheck.comparison.text import numbers_of
from crosscheck.pythonside import Shown


def enter_files(
    ledger: Ledger, indices: Iterable[int], ours: Sequence[tuple[str, str | None]]
) -> None:
    """Compare the files that some statements wrote with Python's of the same names."""
    theirs: dict[str, list[tuple[int, RValue | list[RText]]]] = defaultdict(list)
    for index in indices:
        for name, contents in ledger.statements[index].written:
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
            ledger.verdicts[index].found.gaps.append(f"Python does not write {name} here.")
        for (index, contents), text in zip(versions[::-1][:paired], texts[::-1], strict=False):
            ledger.verdicts[index].add(_file(ledger, name, contents, text))


def _file(ledger: Ledger, name: str, theirs: RValue | list[RText], text: str | None) -> Findings:
    where = f"the file {name}"
    if isinstance(theirs, RValue):
        frame = None if text is None else read_table(name, text)
        return replace(ledger.judge, port=True).value(theirs, Shown(frame), where)
    found, lines = Findings(), [line for line in (text or "").splitlines() if line.strip()]
    if len(lines) != len(theirs):
        found.gaps.append(f"{where}: R writes {len(theirs)} lines, and Python {len(lines)}")
        return found
    for number, (one, line) in enumerate(zip(theirs, lines, strict=True), 1):
        own = ledger.judge.text(one, line, f"{where}, line {number}", same_words=False)
        if own.differences and len(numbers_of(one.text)) != len(numbers_of(line)):
            own = Findings(gaps=[f"{where} is laid out in another way"])
        found.add(own)
    return found
