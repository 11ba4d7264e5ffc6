"""Running generated cases, and shrinking those that disagree to a file."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import hypothesis

from crosscheck.cases.case import Case
from crosscheck.cases.files import CASE_FORMAT
from crosscheck.cases.frames import DATA_FORMAT
from crosscheck.checking import NOTHING_COMPARED, CheckResult, check
from crosscheck.fuzz.designs import cases
from crosscheck.fuzz.verdicts import upheld
from crosscheck.oracle.sources import Oracle
from crosscheck.storage import to_json, write_atomically

_BATCH = 250


class _Disagreement(Exception):
    pass


@dataclass
class Search:
    """Counts the designs `tried` and those `arbitrated` for us, and keeps the `findings`.

    `unsettled` counts, by known difference, the designs on which this version of R is known to
    differ from the reference, so that it cannot say whether we are right.
    """

    oracle: Oracle
    shrink: bool = True
    on_design: Callable[[], object] = lambda: None
    tried: int = 0
    versions: dict[str, str] = field(default_factory=dict)
    arbitrated: int = 0
    unsettled: Counter[str] = field(default_factory=Counter)
    findings: list[tuple[Case, CheckResult]] = field(default_factory=list)

    def run(self, designs: int, seed: int, most_findings: int) -> None:
        """Try some designs. The same seed gives the same ones."""
        batch = 0
        while self.tried < designs and len(self.findings) < most_findings:
            self._batch(min(_BATCH, designs - self.tried), f"{seed}/{batch}")
            batch += 1

    def _batch(self, designs: int, seed: str) -> None:
        failures: list[tuple[Case, CheckResult]] = []

        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=designs,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(cases())
        def agrees(case: Case) -> None:
            result = check(case, self.oracle)
            self.versions = result.versions or self.versions
            if result.problem == NOTHING_COMPARED:  # which is no disagreement, though no proof
                result.problem = None
            suspected = {id(own): k for v in result.verdicts for k, own in v.found.suspected}
            remaining = [own for own in result.differences if id(own) not in suspected]
            differed = bool(remaining)
            result.differences = upheld(case, remaining) if differed else []
            if not failures:
                self.unsettled.update(set(suspected.values()))
                self.tried += 1
                self.arbitrated += differed and result.ok
                self.on_design()
            if not result.ok and self.shrink:
                failures.append((case, result))
                raise _Disagreement
            self.findings += [(case, result)] * (not result.ok)

        with contextlib.suppress(_Disagreement):
            agrees()
        self.findings += failures[-1:]  # Hypothesis ends on the smallest


def write_case(case: Case, folder: Path) -> Path:
    """Write a case and its data so that ``crosscheck run`` takes it as it is."""
    name = f"fuzz-{case.fingerprint[:8]}"
    data = {"format": DATA_FORMAT, **case.encoded_data["d"]}
    write_atomically(folder / f"{name}.json", to_json(data) + "\n")
    settings = f"#| format: {CASE_FORMAT}\n#| data: d = {name}.json\n#| errors: allowed\n"
    write_atomically(folder / f"{name}.R", settings + case.code)
    return folder / f"{name}.R"
