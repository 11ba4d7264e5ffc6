"""The errors and warnings that pyanova raises."""

from __future__ import annotations

import difflib
import importlib
import inspect
import os
import warnings
from collections.abc import Iterable, Sequence
from types import ModuleType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
_MOST_NAMES_LISTED = 12


class PyanovaError(Exception):
    """Base class of every error that pyanova raises, where R would ``stop()``."""


class FormulaError(PyanovaError, ValueError):
    """A formula or other piece of R text cannot be read or makes no sense."""


class DataError(PyanovaError, ValueError):
    """The data do not suit the analysis: a missing column, a one-level factor, no rows."""


class ArgumentError(PyanovaError, ValueError, TypeError):
    """An argument is unknown or has a value that is not allowed."""


class ModelError(PyanovaError, ValueError):
    """The fitted model cannot give what was asked, such as a test with no residual df."""


class UnsupportedError(PyanovaError, NotImplementedError):
    """R can do this, and pyanova cannot."""


class LimitError(PyanovaError, ValueError):
    """The input is past one of the documented limits."""


class PyanovaWarning(UserWarning):
    """Base class of every warning that pyanova gives, where R would ``warning()``."""


class PyanovaNote(PyanovaWarning):
    """A remark on how to read a result, where R would ``message()``."""


def warn(message: str, category: type[PyanovaWarning] = PyanovaWarning) -> None:
    """Give a warning that points at the user's line, however deep the call."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def note(message: str) -> None:
    """Give a `PyanovaNote`."""
    warn(message, PyanovaNote)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as problem:
        raise UnsupportedError(
            f"{purpose} needs {module.partition('.')[0]} ({problem}). "
            f'In a clone of pyanova, run: pip install ".[{extra}]"'
        ) from None


def abridged(items: Sequence[object], most: int) -> list[str]:
    """Return the first few items as text, and then a count of the rest."""
    shown = list(map(str, items[:most]))
    if len(items) > most:
        shown.append(f"and {len(items) - most} more")
    return shown


def quoted(names: Iterable[object]) -> str:
    """Return a short, quoted list of names for a message."""
    return ", ".join(abridged([repr(str(name)) for name in names], _MOST_NAMES_LISTED))


def suggest(name: object, choices: Iterable[object]) -> str:
    """Return a sentence that offers the nearest of `choices`, or else lists them."""
    names = [str(choice) for choice in choices]
    folded = {choice.casefold(): choice for choice in reversed(names)}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    if close:
        return f"Did you mean {folded[close[0]]!r}?"
    return f"Choose from {quoted(names)}." if names else "There are none to choose from."
