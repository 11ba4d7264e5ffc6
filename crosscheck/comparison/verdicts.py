"""The one verdict on a statement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from crosscheck.comparison.findings import Findings
from pyanova.errors import abridged

IDENTICAL, DIFFERS, NOT_COMPARED = "identical", "differs", "not compared"
NOT_TRANSLATED, FAILED_IN_R, FAILED_IN_PYTHON = "not translated", "failed in R", "failed in Python"
_MOST_SHOWN = 5


def excerpt(code: str) -> str:
    """Return the start of some code, on one line."""
    line = " ".join(code.split())
    return f"`{line if len(line) <= 70 else line[:67] + '...'}`"


@dataclass
class Verdict:
    """What became of the R `code` on a `line`. Line 0 stands for the Python alone.

    `agreed` counts the results that it showed or wrote and that agree in full. Only those can
    make a run pass.
    """

    line: int
    code: str
    found: Findings = field(default_factory=Findings)
    agreed: int = 0
    r_error: str | None = None

    def add(self, found: Findings) -> None:
        """Take in the findings on one of the statement's results."""
        self.found.add(found)
        self.agreed += found.agrees

    @property
    def status(self) -> str:
        """The verdict in a word or two: the worst that can be said."""
        found = self.found
        worst_first = (
            (found.differences, DIFFERS),
            (self.r_error is not None, FAILED_IN_R),
            (found.failures, FAILED_IN_PYTHON),
            (found.lost, NOT_TRANSLATED),
            (found.agrees, IDENTICAL),
        )
        return next((status for applies, status in worst_first if applies), NOT_COMPARED)

    @property
    def is_idle(self) -> bool:
        """Whether the statement has no result, as ``library(car)`` has none."""
        return self.status == NOT_COMPARED and not self.found.gaps

    @property
    def detail(self) -> str:
        """The reasons for the verdict, a line each."""
        found = self.found
        lines = [
            *([] if self.r_error is None else [self.r_error.strip()]),
            *abridged(found.differences, _MOST_SHOWN),
            *found.failures,
            *found.lost,
            *found.gaps,
            *remarks_on(found),
        ]
        return "It has no result." if self.is_idle else "\n".join(dict.fromkeys(lines))

    def __str__(self) -> str:
        lines = [] if self.is_idle else self.detail.splitlines()
        detail = "".join(f"\n      {line}" for line in lines)
        place = f"line {self.line}" if self.line else "Python"
        return f"{place:<9} {self.status:<16} {excerpt(self.code)}{detail}"


def remarks_on(found: Findings) -> list[str]:
    """Return what a reader should know besides the differences. Remarks may repeat."""
    suspected = [
        f"This looks like the known difference {entry}, which could not be applied here."
        for entry, _ in found.suspected
    ]
    explained = [f"Known difference: {entry}" for entry, _ in found.explained]
    wording = [f"Wording: {difference}" for difference in found.wording[:_MOST_SHOWN]]
    return [*suspected, *explained, *wording, *found.notes]


def tally(verdicts: Sequence[Verdict]) -> str:
    """Return the count of each verdict, as a line."""
    counts = Counter(verdict.status for verdict in verdicts)
    idle = sum(verdict.is_idle for verdict in verdicts)
    remarks = {NOT_COMPARED: f" ({idle} with no result)"} if idle else {}
    return ", ".join(f"{count} {k}{remarks.get(k, '')}" for k, count in counts.items())
