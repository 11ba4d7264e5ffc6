"""Deciding whether Python's error is the refusal that R makes, or an accident."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pyanova
from pyanova.migrate import python_name

_R_MISSES = re.compile(r"object '(.+?)' not found")
_PYTHON_MISSES = re.compile(r"""(['"])(.+?)\1.*(Did you mean|Choose from|none to choose)""", re.S)


def is_named(error: BaseException, raises: Sequence[type[BaseException] | str]) -> bool:
    """Return whether the user named an error's class, or one that it derives from."""
    names = {kind.__name__ for kind in type(error).__mro__}
    return any(
        own.rpartition(".")[2] in names if isinstance(own, str) else isinstance(error, own)
        for own in raises
    )


def is_same_refusal(error: BaseException, r_message: str, r_code: str) -> bool:
    """Return whether an error of pyanova's can have the cause that R's has."""
    missed = _R_MISSES.search(r_message)
    if isinstance(error, NameError):  # after both have refused to make a variable, both miss it
        return missed is not None and (error.name or "").strip("_") == _plain(missed[1])
    if not isinstance(error, pyanova.PyanovaError) or isinstance(error, pyanova.UnsupportedError):
        return False
    if missed and missed[1] not in str(error).partition("Did you mean")[0].partition("Choose")[0]:
        return False
    # A name that pyanova does not know must be one that R was given too, or complains of.
    unknown = _PYTHON_MISSES.search(str(error))
    word = rf"(?<![^\W_]){re.escape(_plain(unknown[2]))}(?![^\W_])" if unknown else ""
    return re.search(word, _plain(f"{r_code} {r_message}")) is not None


def _plain(name: str) -> str:
    return python_name(name).strip("_")
