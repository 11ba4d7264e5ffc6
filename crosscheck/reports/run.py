"""Running many cases, and summing up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from crosscheck.cases.files import Case
from crosscheck.checking import CheckResult
from crosscheck.comparison.known import known_differences
from crosscheck.oracle.sources import describe_versions

AGREED, MISMATCH, COULD_NOT_RUN = 0, 1, 2


@dataclass
class Run:
    """The `results` of some `cases`. A run of the `whole` suite tests the known list too."""

    cases: Sequence[Case]
    results: Sequence[CheckResult]
    whole: bool = False
    remarks: list[str] = field(default_factory=list)

    @property
    def stale_entries(self) -> list[str]:
        """The known differences that apply to the versions in use, and yet explained nothing."""
        if not self.whole or any(result.problem for result in self.results):
            return []
        used = {entry for result in self.results for entry, _ in result.explained}
        usual = Counter(tuple(result.versions.items()) for result in self.results).most_common(1)
        versions = dict(usual[0][0])
        return [e.id for e in known_differences() if e.applies_to(versions) and e.id not in used]

    @property
    def exit_code(self) -> int:
        """0 on agreement, 1 on a mismatch, and 2 if some case, or none at all, could be run."""
        if any(result.differences for result in self.results) or self.stale_entries:
            return MISMATCH
        return AGREED if any(self.results) and not self.counts["could not run"] else COULD_NOT_RUN

    @property
    def counts(self) -> dict[str, int]:
        """The number of results with each status."""
        found = Counter(result.status for result in self.results)
        return {k: found[k] for k in ("agrees", "differs", "could not run", "unsupported")}

    def summary(self) -> list[str]:
        """Return the closing lines: the oracles used, and the counts."""
        oracles = Counter(
            f"{r.oracle} {describe_versions(r.versions)}" for r in self.results if r.oracle
        )
        lines = [
            *self.remarks,
            *(f"Oracle: {name} ({count} cases)" for name, count in oracles.items()),
        ]
        known = Counter(
            entry for result in self.results for entry in {k for k, _ in result.explained}
        )
        lines += [
            f"Known difference {entry}: {count} cases" for entry, count in sorted(known.items())
        ]
        lines += [
            f"Known difference {k} no longer matches anything. Remove it."
            for k in self.stale_entries
        ]
        agree, differ, broken, unsupported = self.counts.values()
        verdict = f"{agree} agree with R, {differ} differ, {broken} could not be checked"
        return [*lines, verdict + f", {unsupported} are unsupported" * bool(unsupported)]
