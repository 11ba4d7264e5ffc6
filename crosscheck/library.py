"""``compare`` and ``assert_matches_r``."""

from __future__ import annotations

import functools
import textwrap
import threading
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from crosscheck.cases.files import Case
from crosscheck.checking import CheckResult, check
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.process import DEFAULT_TIMEOUT
from crosscheck.oracle.sources import Oracle, choose_oracle

Python = str | Callable[..., Any] | None
_STARTING = threading.Lock()


@functools.cache
def _started(timeout: float) -> Oracle:
    return choose_oracle("live", timeout)[0]


def live_oracle(timeout: float = DEFAULT_TIMEOUT) -> Oracle:
    """Return the R that this process shares."""
    with _STARTING:
        return _started(timeout)


def make_case(
    name: str, r: str, python: Python, data: Mapping[str, Any] | None, **more: Any
) -> Case:
    """Check the arguments of a comparison, and return its case."""
    if not isinstance(r, str) or not (
        python is None or isinstance(python, str) or callable(python)
    ):
        raise CrosscheckError("r must be R code, and python a function or Python code.")
    frames = {} if data is None else data
    if not isinstance(frames, Mapping) or not all(
        isinstance(v, pd.DataFrame | Mapping) for v in frames.values()
    ):
        raise CrosscheckError('data must name each frame, as in data={"d": frame}.')
    python = textwrap.dedent(python) if isinstance(python, str) else python
    copies = {key: pd.DataFrame(frame, copy=True) for key, frame in frames.items()}
    return Case(name, textwrap.dedent(r), copies, python, **more)


def compare(
    r: str,
    python: Python = None,
    data: Mapping[str, Any] | None = None,
    *,
    timeout: float = DEFAULT_TIMEOUT,
) -> CheckResult:
    """Run R code in live R, and compare what it shows with Python's answer, cell by cell.

    `python` is a function, which gets the frames of `data` and returns R's last value (or a list
    of all), or source code. If it is left out, it follows from the R by the API rule. The result
    has ``.ok``, and prints the differences. An error in R makes it not ok; no R at all raises.

    >>> compare("mean(d$y)", lambda d: d["y"].mean(), {"d": {"y": [1, 2, 6]}}).ok
    True
    """
    return check(make_case("The analysis", r, python, data), live_oracle(timeout))


def assert_matches_r(
    r: str,
    python: Python = None,
    data: Mapping[str, Any] | None = None,
    *,
    timeout: float = DEFAULT_TIMEOUT,
) -> CheckResult:
    """Do as `compare`, and raise an ``AssertionError`` with the differences unless all agrees.

    >>> assert_matches_r("2 + 2", lambda: 5)
    Traceback (most recent call last):
    AssertionError: The analysis differs from live R ...
    """
    __tracebackhide__ = True
    result = compare(r, python, data, timeout=timeout)
    if not result.ok:
        raise AssertionError(str(result))
    return result
