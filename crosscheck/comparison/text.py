"""Comparing text that has numbers in it, such as ``cat`` and ``sprintf`` make."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from crosscheck.comparison.differences import Difference
from crosscheck.comparison.findings import Findings
from crosscheck.comparison.tolerances import P_VALUES

_NUMBER = re.compile(r"(?<![\w.])-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?(?!\w|\.\d)")
_R_SPELLINGS = {"True": "TRUE", "False": "FALSE", "nan": "NA", "NaN": "NA", "inf": "Inf"}
_DECISIVE = ("<", ">", "not", "no")
_UNROUNDED = 12  # a number with so many digits was written in full
_CAT_DIGITS = 7


def numbers_of(text: str) -> list[Decimal]:
    """Return the numbers in some text, with the digits that they were given."""
    return list(map(Decimal, _NUMBER.findall(text)))


def words_of(text: str) -> list[str]:
    """Return the words and signs of some text, with "#" for each number."""
    return [_R_SPELLINGS.get(k, k) for k in re.findall(r"\w+|\S", _NUMBER.sub("#", text))]


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def _are_close(one: Decimal, other: Decimal) -> bool:
    is_full = max(_digits(one), _digits(other)) >= _UNROUNDED
    is_whole = all(own == own.to_integral_value() for own in (one, other))  # such as an identifier
    return is_full and not is_whole and math.isclose(one, other, rel_tol=P_VALUES.relative)


def is_same_text(theirs: str | None, ours: str | None) -> bool:
    """Return whether two cells are equal, but for the last digits of a number written in full.

    >>> is_same_text("F = 2.33333333333333", "F = 2.3333333333333335"), is_same_text("1.1", "1.10")
    (True, False)
    """
    if theirs == ours or theirs is None or ours is None:
        return theirs == ours
    if _NUMBER.split(theirs) != _NUMBER.split(ours):
        return False
    pairs = zip(_NUMBER.findall(theirs), _NUMBER.findall(ours), strict=True)
    return all(a == b or _are_close(Decimal(a), Decimal(b)) for a, b in pairs)


def _rounds_to(fine: Decimal, coarse: Decimal, digits: int) -> bool:
    unit = Decimal(10) ** (coarse.adjusted() - digits + 1)
    return abs(fine - coarse) <= unit / 2 + abs(fine) * Decimal(P_VALUES.relative)


def _agrees(theirs: Decimal, ours: Decimal) -> bool:
    """Return whether a number is R's, to all the digits that R would have shown."""
    is_count = theirs.as_tuple().exponent == 0 and ours == ours.to_integral_value()
    if theirs == 0 or is_count:
        return theirs == ours
    return _rounds_to(ours, theirs, max(_CAT_DIGITS, _digits(theirs)))


def _is_consistent(theirs: Decimal, ours: Decimal) -> bool:
    """Return whether one number is the other with fewer decimals."""
    coarse, fine = sorted((theirs, ours), key=lambda own: -int(own.as_tuple().exponent))
    return int(coarse.as_tuple().exponent) < -1 and _rounds_to(fine, coarse, _digits(coarse))


def is_rounded_from(shown: Decimal, number: float) -> bool:
    """Return whether a printed number is another one to two decimals or more."""
    return math.isfinite(number) and _is_consistent(Decimal(f"{number:.17e}"), shown)


def _means_otherwise(theirs: str, ours: str, labels: Sequence[str]) -> bool:
    """Return whether a line lacks one of R's `labels`, or turns a comparison or a claim round."""
    words, own = (words_of(text.casefold()) for text in (theirs, ours))
    remaining = iter(own)
    has_labels = all(label.casefold() in remaining for label in labels)
    return not has_labels or [k for k in words if k in _DECISIVE] != [
        k for k in own if k in _DECISIVE
    ]


def compare_text(
    theirs: str, ours: str, where: str, *, same_words: bool, labels: Sequence[str] = ()
) -> Findings:
    """Compare two lines. Unless the `same_words` are required, a caption may be another."""
    found, wanted, got = Findings(cells=1), numbers_of(theirs), numbers_of(ours)
    unequal = [pair for pair in zip(wanted, got, strict=False) if not _agrees(*pair)]
    if len(wanted) != len(got) or not all(_is_consistent(*pair) for pair in unequal):
        found.differences.append(Difference("label", where, theirs, ours))
    elif words_of(theirs) != words_of(ours):
        if same_words or _means_otherwise(theirs, ours, labels):
            found.differences.append(Difference("label", where, theirs, ours))
        else:
            found.gaps.append(f"R says {theirs!r} and Python {ours!r}: the words are others")
    elif unequal:
        found.gaps.append(f"R says {theirs!r} and Python {ours!r}: they round differently")
    return found
