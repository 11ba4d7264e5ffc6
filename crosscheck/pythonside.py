"""Running the Python side, and keeping what it shows, assigns and writes."""

from __future__ import annotations

import ast
import contextlib
import copy
import functools
import inspect
import io
import linecache
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pyanova
from pyanova.settings import OPTIONS, PreviousSettings

_ONE_AT_A_TIME = threading.RLock()  # catching warnings and output changes the whole process
_HARNESS = os.path.dirname(__file__) + os.sep
_LARGEST_TEXT_FILE = 5_000_000
_opened = threading.local()


@dataclass
class Shown:
    """A printed value, with the options under which it was printed."""

    value: object
    line: int = 0
    options: Mapping[str, object] = field(default_factory=lambda: dict(OPTIONS.current()))
    emm_options: Mapping[str, object] = field(default_factory=lambda: dict(pyanova.emm_options()))

    @property
    def text(self) -> str:
        """The value as ``print`` writes it."""
        return str(self.value)


@dataclass
class Said:
    """A line of text that was written to the screen."""

    text: str
    line: int = 0


@dataclass
class Outcome:
    """What one piece of Python did. `written` has each file's name, and its text if it is text."""

    shown: list[Shown | Said] = field(default_factory=list)
    error: BaseException | None = None
    remarks: list[str] = field(default_factory=list)
    written: list[tuple[str, str | None]] = field(default_factory=list)
    code: str = ""


class TooSlow(BaseException):
    """A statement ran past its time. ``except Exception`` must not swallow this."""


def traceback_of(error: BaseException) -> str:
    """Return an exception with its traceback, from the first frame that is not the harness's."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename.startswith((_HARNESS, contextlib.__file__)):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace)).strip()


@contextlib.contextmanager
def fresh_options() -> Iterator[None]:
    """Start from R's default options, and leave the caller's as they were."""
    defaults = dict.fromkeys(pyanova.emm_options())
    with (
        _ONE_AT_A_TIME,
        pyanova.options(OPTIONS.defaults),
        pyanova.emm_options(defaults),
        pyanova.afex.afex_options(dict.fromkeys(pyanova.afex.afex_options())),
    ):
        yield


@contextlib.contextmanager
def watching(output: io.StringIO | None = None) -> Iterator[Outcome]:
    """Collect the warnings and any error of a block. What it prints goes to `output`."""
    outcome = Outcome()
    stream = output or io.StringIO()
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(stream):
        warnings.simplefilter("always")
        try:
            yield outcome
        except (Exception, SystemExit, TooSlow) as error:
            outcome.error = error
    outcome.remarks = [str(warning.message) for warning in caught]


@contextlib.contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """Interrupt a block that is too slow, where the system and the thread allow."""
    is_main = threading.current_thread() is threading.main_thread()
    if seconds is None or not is_main or not hasattr(signal, "setitimer"):
        yield
        return

    def interrupt(*ignored: object) -> None:
        raise TooSlow(f"Python did not finish within {seconds:g} seconds")

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _note_opening(event: str, arguments: tuple[str | bytes | int, str, int]) -> None:
    if event == "open" and (paths := getattr(_opened, "paths", None)) is not None:
        path, _, flags = arguments
        if not isinstance(path, int) and flags & (os.O_WRONLY | os.O_RDWR):
            paths[os.path.abspath(os.fsdecode(path))] = None


@functools.cache
def _watch_openings() -> None:
    sys.addaudithook(_note_opening)


@contextlib.contextmanager
def _noting_files(written: list[tuple[str, str | None]]) -> Iterator[None]:
    """Add to `written` the files that a block opens for writing, as it leaves them."""
    _watch_openings()
    _opened.paths = {}
    try:
        yield
    finally:
        paths, _opened.paths = _opened.paths, None
        for path in filter(Path.is_file, map(Path, paths)):
            is_small = path.stat().st_size <= _LARGEST_TEXT_FILE
            contents = path.read_bytes() if is_small else b"\0"
            text = None if b"\0" in contents else contents.decode("utf-8-sig", errors="replace")
            written.append((path.name, text))


def snapshot(value: object) -> object:
    """Return a value as it is now, safe from later changes in place."""
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray):
        return value.copy()
    return copy.copy(value) if isinstance(value, list | dict) else value


def _is_a_picture(value: object) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    library = type(first).__module__.partition(".")[0]
    return isinstance(first, pyanova.Drawing) or library in ("matplotlib", "seaborn")


class Interpreter:
    """Runs statements in one name space, in which ``print`` keeps its arguments."""

    def __init__(self, variables: Mapping[str, object], timeout: float | None = None) -> None:
        self._outcome, self._output, self._timeout = Outcome(), io.StringIO(), timeout
        self._line = 0
        self.variables: dict[str, Any] = {"__name__": "__main__", **variables, "print": self._print}

    def _keep_text(self) -> None:
        lines = self._output.getvalue().splitlines()
        self._outcome.shown += [Said(text, self._line) for text in lines if text.strip()]
        self._output.seek(0)
        self._output.truncate()

    def _print(self, *values: object, **settings: Any) -> None:
        """Keep a lone value, and any table. The rest is R's ``cat``."""
        is_lone = len(values) == 1 and not isinstance(values[0], str)
        elsewhere = settings.get("file") not in (None, sys.stdout)
        if elsewhere or "end" in settings or not (is_lone or any(map(_is_a_result, values))):
            return print(*values, **settings)
        for value in values:
            if is_lone or _is_a_result(value):
                self._show(value)
            else:
                print(value, end=" ")
        return None

    def _show(self, value: object) -> None:
        self._keep_text()
        if not _is_a_picture(value):
            repr(value)  # a grid is worked out only when it is printed, and may fail then
            self._outcome.shown.append(Shown(snapshot(value), self._line))

    def _execute(self, statements: list[ast.stmt], name: str, show_expressions: bool) -> Outcome:
        with (
            watching(self._output) as self._outcome,
            _noting_files(self._outcome.written),
            _time_limit(self._timeout),
        ):
            for statement in statements:
                self._line = statement.lineno
                if show_expressions and isinstance(statement, ast.Expr):
                    code = compile(ast.Expression(statement.value), name, "eval")
                    value = eval(code, self.variables)
                    if value is not None and not isinstance(value, PreviousSettings):
                        self._show(value)
                else:
                    exec(compile(ast.Module([statement], []), name, "exec"), self.variables)
        self._keep_text()
        return self._outcome

    def run(self, source: str) -> Outcome:
        """Run a piece of a translation."""
        return self._execute(_parsed(source, "<translation>"), "<translation>", False)

    def run_each(self, source: str, name: str) -> Iterator[Outcome]:
        """Run a port, a statement at a time. A bare expression is shown, as at R's prompt."""
        try:
            statements = _parsed(source, name)
        except SyntaxError as error:
            yield Outcome(error=error.with_traceback(None))
            return
        for statement in statements:
            outcome = self._execute([statement], name, True)
            outcome.code = ast.unparse(statement)
            has_ended = isinstance(outcome.error, SystemExit)
            if isinstance(outcome.error, SystemExit) and not outcome.error.code:
                outcome.error = None
            yield outcome
            if has_ended:
                return


def _is_a_result(value: object) -> bool:
    return not pd.api.types.is_scalar(value)


def _parsed(source: str, name: str) -> list[ast.stmt]:
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)  # for tracebacks
    return ast.parse(source, name).body


def run_callable(
    function: Callable[..., object], data: Mapping[str, pd.DataFrame], results: int
) -> Outcome:
    """Call a function with the frames that it names. It returns R's last value, or all of them."""
    with watching() as outcome, _noting_files(outcome.written):
        parameters = inspect.signature(function).parameters
        frames = {name: frame.copy() for name, frame in data.items()}
        takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        if takes_any or set(frames) <= set(parameters):
            value = function(**frames)
        else:
            named = [frames[name] for name in parameters if name in frames]
            value = function(*(named or list(frames.values())[: len(parameters)]))
        several = value if isinstance(value, tuple | list) and len(value) == results > 1 else ()
        outcome.shown = [Shown(own) for own in several or [value]]
    return outcome
