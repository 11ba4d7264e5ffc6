"""How alike two results are in form, whatever their numbers."""

from __future__ import annotations

import numbers

from crosscheck.comparison.differences import WORDING
from crosscheck.comparison.judging import Judge
from crosscheck.comparison.statements import RText, RValue
from crosscheck.comparison.text import numbers_of, words_of
from crosscheck.pythonside import Said, Shown

# Two pairs with other labels count for more than one pair of the same form.
SAME_FORM, OTHER_LABELS, OTHER_SHAPE, BARELY, NOT_AT_ALL = 8.0, 5.0, 2.0, 0.25, 0.0


def likeness(judge: Judge, theirs: RValue | RText, ours: Shown | Said, *, decisive: bool) -> float:
    """Return how alike two results are. Text that is `decisive` is a result, and no heading."""
    is_text = isinstance(ours, Said) or isinstance(ours.value, str)
    if isinstance(theirs, RText):
        if not (is_text or isinstance(getattr(ours, "value", None), numbers.Real)):
            return NOT_AT_ALL
        if theirs.fixed and not decisive:
            return BARELY if words_of(theirs.text) == words_of(ours.text) else NOT_AT_ALL
        shares_a_word = any(k.isalpha() and k in words_of(ours.text) for k in words_of(theirs.text))
        return _of_texts(
            theirs.text, ours.text, words_matter=decisive or shares_a_word or not judge.port
        )
    if theirs.string is not None and is_text:
        return _of_texts(theirs.string, ours.text, words_matter=True)
    if isinstance(ours, Said):
        has_caption = theirs.number is not None and len(numbers_of(ours.text)) == 1
        return OTHER_SHAPE if has_caption else NOT_AT_ALL
    return _of_values(judge, theirs, ours)


def _of_texts(theirs: str, ours: str, *, words_matter: bool) -> float:
    if words_of(theirs) == words_of(ours):
        return SAME_FORM
    counts = len(numbers_of(theirs)), len(numbers_of(ours))
    if all(counts):
        return OTHER_LABELS if counts[0] == counts[1] else BARELY
    return BARELY if words_matter and not any(counts) else NOT_AT_ALL


def _of_values(judge: Judge, theirs: RValue, ours: Shown) -> float:
    found = judge.compare(theirs, ours, "")
    aspects = {difference.aspect for difference in found.differences}
    if found.unlike:
        return BARELY
    if "shape" in aspects or not (found.cells or aspects):
        return OTHER_SHAPE
    is_fraction = theirs.number is not None and not theirs.number.is_integer()
    is_a_count = isinstance(ours.value, numbers.Integral) and is_fraction
    return SAME_FORM if aspects <= {"number", *WORDING} and not is_a_count else OTHER_LABELS
