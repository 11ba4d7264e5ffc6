"""The evidence for a known difference that is worked out anew for each instance."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping

import pyanova
from crosscheck.comparison.described import Table, Value, Vector, part_named
from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings

Proof = Callable[[Difference], bool]
Proofs = Mapping[str, Proof]


def by_second_comparison(
    first: Findings, compare_again: Callable[[], Findings | None], *, wholly: bool = False
) -> Proof:
    """Return a test of whether a difference, or `wholly` all, is gone in a second comparison.

    One that could not be made proves nothing, nor does one that reached fewer cells of a result
    of the same shape.
    """
    second = functools.cache(compare_again)
    has_one_shape = all(difference.aspect != "shape" for difference in first.differences)

    @functools.cache
    def remaining() -> set[str] | None:
        found = second()
        if found is None or found.failures or found.gaps:
            return None
        if found.cells < first.cells and has_one_shape:
            return None
        if found.cells != first.cells and any(k.aspect != "text" for k in found.differences):
            return None  # they may lie in cells that only one of the two reached
        return {difference.where for difference in found.differences}

    def is_gone(difference: Difference) -> bool:
        places = remaining()
        return places is not None and not (places if wholly else difference.where in places)

    return is_gone


def in_rs_order(theirs: Value, ours: object) -> dict[str, object] | None:
    """Return the parts of a grid's summary, with the rows in the order of R's first column."""
    table = part_named(theirs, "frame")
    if not isinstance(table, Table) or not isinstance(ours, pyanova.EmmGrid):
        return None
    summary, wanted = pyanova.summary(ours), list(map(str, table.columns[0].values))
    labels = list(map(str, summary.to_frame().iloc[:, 0]))
    if sorted(labels) != sorted(set(wanted)):
        return None
    return {"frame": summary.to_frame().iloc[list(map(labels.index, wanted))], "mesg": summary.mesg}


def have_same_groups(theirs: Value, ours: object) -> bool:
    """Return whether two displays of letters put the same levels together."""
    table = part_named(theirs, "frame")
    if isinstance(table, Table) and isinstance(ours, pyanova.EmmSummary) and ".group" in ours:
        symbols = map(str, table.columns[-1].values)
        return _rows_by_symbol(symbols) == _rows_by_symbol(ours[".group"])
    letters = part_named(theirs, "Letters")
    own = getattr(ours, "Letters", None)
    if not isinstance(letters, Vector) or own is None:
        return False

    def groups(levels: list[str], display: list[str]) -> list[list[str]]:
        pairs = list(zip(levels, display, strict=True))
        return sorted([k for k, has in pairs if letter in has] for letter in set("".join(display)))

    expected = groups(list(map(str, letters.names or ())), list(map(str, letters.cells.values)))
    return expected == groups(list(own.index), list(own))


def _rows_by_symbol(display: Iterable[str]) -> list[list[int]]:
    rows = list(display)
    symbols = set("".join(rows)) - {" "}
    return sorted([place for place, has in enumerate(rows) if own in has] for own in symbols)
