"""The settings of one comparison, and where its findings go."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from crosscheck.cases.case import Matching
from crosscheck.comparison.cells import text_of
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.tolerances import Allowance, Tolerance
from pyanova.errors import abridged

MOST_LISTED = 8


@dataclass(frozen=True)
class Context:
    """How a value is compared. The comparisons of its parts share what is `found`.

    In a `port`, labels may be spelt as other libraries spell them. A `partial` value is a known
    result of such a library, which need not have all that R's has. In a result of a model, rows
    are known by their labels and may come in `any_order`. A `variable` is read by later code, so
    the order of its factors' levels counts. With `repeated_rows`, R had to make the labels of the
    data's rows unique. `traits` are those of the results that the value is part of.
    `chosen` gathers the names in the user's `columns` that were met.
    """

    matching: Matching = field(default_factory=Matching)
    port: bool = False
    variable: bool = False
    repeated_rows: bool = False
    partial: bool = False
    any_order: bool = False
    library_tolerance: Tolerance | None = None
    traits: str = ""
    found: Findings = field(default_factory=Findings)
    chosen: set[str] = field(default_factory=set)

    def differ(self, aspect: str, where: str, theirs: object, ours: object, name: str = "") -> None:
        """Enter a difference."""
        difference = Difference(aspect, where, theirs, ours, name, context=self.traits)
        self.found.differences.append(difference)

    def unlike(self, where: str, theirs: str, ours: object) -> None:
        """Enter that Python's value is another kind of thing than R's."""
        shape = getattr(ours, "shape", ())
        self.found.unlike += 1
        what = f"a {type(ours).__name__}"
        self.differ("shape", where, theirs, f"{what} of shape {shape}" if shape else what)

    def note(self, where: str, remark: str) -> None:
        """Say what was matched to what, or left out."""
        self.found.notes.append(f"{where}: {remark}")

    def note_each(self, where: str, remark: str, items: Sequence[object]) -> None:
        """Make a remark on some items, if there are any."""
        if shown := abridged(items, MOST_LISTED):
            self.note(where, f"{remark} {', '.join(shown)}")

    def unlabelled(self, where: str) -> None:
        """Say that a port's values were taken by their position."""
        if self.port and not self.partial:
            self.note(where, "Python has no labels here, so R's labels were not compared")

    def renamed(self, given: Iterable[object]) -> list[str]:
        """Return Python's labels as text, with the user's `rename` applied."""
        texts = (text_of(label) or "" for label in given)
        return [self.matching.rename.get(text, text) for text in texts]

    def allowed(self, usual: Allowance) -> Allowance:
        """Return the allowance with what the library needs, or the user sets, in its place."""
        allowance, size = usual, len(usual.kind)
        if self.library_tolerance is not None:
            allowance = Allowance.of(self.library_tolerance, size)
        if self.matching.rtol is not None:
            allowance = replace(allowance, relative=np.full(size, self.matching.rtol))
        if self.matching.atol is not None:
            allowance = replace(allowance, absolute=np.full(size, self.matching.atol))
        return allowance
