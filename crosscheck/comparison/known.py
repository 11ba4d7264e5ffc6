"""The list of real differences from R, each with its reason and its evidence."""

from __future__ import annotations

import fnmatch
import functools
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field

from crosscheck.comparison.values import Difference
from crosscheck.oracle.sources import version_parts
from pyanova.resources import FIXTURES

KNOWN_DIFFERENCES = FIXTURES / "known-differences.toml"


@dataclass(frozen=True, eq=False)
class KnownDifference:
    """An entry of the list; the file's opening comment explains the fields."""

    id: str
    reason: str
    evidence: str
    aspects: list[str]
    cases: list[str] = field(default_factory=lambda: ["*"])
    quantity: str = ""
    context: str = ""
    r_has: str = ""
    below: Mapping[str, str] = field(default_factory=dict)
    within: float | None = None
    within_se: float | None = None
    refined: bool = False

    def applies_to(self, versions: Mapping[str, str]) -> bool:
        """Return whether the entry is about these versions of R and its packages."""
        return all(
            k in versions and version_parts(versions[k]) < version_parts(v)
            for k, v in self.below.items()
        )

    def explains(self, case: str, difference: Difference, *, agrees_with_refined: bool) -> bool:
        """Return whether the entry accounts for a difference."""
        if difference.aspect == "number" and (self.within or self.within_se):
            bound = self.within or (self.within_se or 0) * difference.standard_error
            if not abs(difference.actual - difference.expected) <= bound:
                return False
        return (
            difference.aspect in self.aspects
            and (agrees_with_refined or not self.refined)
            and any(fnmatch.fnmatchcase(case, pattern) for pattern in self.cases)
            and re.search(self.r_has, str(difference.expected)) is not None
            and re.search(self.quantity, difference.quantity) is not None
            and re.search(self.context, difference.context, re.DOTALL) is not None
        )


@functools.cache
def known_differences() -> tuple[KnownDifference, ...]:
    """Return the shipped list."""
    entries = tomllib.loads(KNOWN_DIFFERENCES.read_text(encoding="utf-8"))["difference"]
    return tuple(KnownDifference(**entry) for entry in entries)
