"""What was found in comparing one or more results."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from crosscheck.comparison.differences import Difference


@dataclass
class Findings:
    """What comparing gave. Agreement is earned: `cells` counts what was really compared.

    `unlike` counts the differences in which the two are not even the same kind of thing.
    `explained` are known differences, by the id of their entry, and `wording` those of wording on
    a version that we do not know. `suspected` are entries that fit a difference but could not be
    proved. `gaps` say what could not be compared, `lost` what the Python does not have, and
    `failures` how it failed. `notes` say what was matched to what, and what a port leaves out.
    `texts` are both sides as printed, where they differ.
    """

    cells: int = 0
    unlike: int = 0
    differences: list[Difference] = field(default_factory=list)
    explained: list[tuple[str, Difference]] = field(default_factory=list)
    wording: list[Difference] = field(default_factory=list)
    suspected: list[tuple[str, Difference]] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    digits: list[float] = field(default_factory=list)
    texts: list[tuple[str, str]] = field(default_factory=list)

    @property
    def agrees(self) -> bool:
        """Whether something was compared, all of it could be, and none of it differs."""
        return self.cells > 0 and not (self.differences or self.gaps or self.lost or self.failures)

    def add(self, other: Findings) -> None:
        """Take in the findings of another result."""
        for own in fields(self):
            setattr(self, own.name, getattr(self, own.name) + getattr(other, own.name))
