"""What the pytest plugin does once a test needs it."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import pytest

from crosscheck.cases.files import Case, read_cases
from crosscheck.checking import CheckResult, check
from crosscheck.errors import CrosscheckError
from crosscheck.library import Python, live_oracle, make_case
from crosscheck.oracle.sources import (
    Answer,
    Oracle,
    choose_oracle,
    describe_versions,
    save_recordings,
)


class _Recorder:
    def answer(self, case: Case) -> Answer:
        answer = live_oracle().answer(case)
        save_recordings([(case, answer)])
        return answer


@functools.cache
def _oracle(mode: str | None) -> Oracle:
    return _Recorder() if mode == "record" else choose_oracle(mode)[0]


def _check(item: pytest.Item, case: Case) -> CheckResult:
    result = check(case, _oracle(item.config.getoption("--crosscheck")))
    if result.oracle:
        item.user_properties.append(
            ("oracle", f"{result.oracle} {describe_versions(result.versions)}")
        )
    return result


class Checker:
    """The fixture. Its recordings are kept in ``recorded/``, beside the test's file."""

    def __init__(self, item: pytest.Item) -> None:
        self._item, self._calls = item, 0

    def compare(
        self, r: str, python: Python = None, data: Mapping[str, Any] | None = None
    ) -> CheckResult:
        """Do as `crosscheck.compare`. If R's answer cannot be had, the test fails."""
        self._calls += 1
        name = self._item.nodeid.partition("::")[2] + f" #{self._calls}" * (self._calls > 1)
        result = _check(self._item, make_case(name, r, python, data, path=self._item.path))
        if not result.oracle:
            pytest.fail(str(result), pytrace=False)
        return result

    def assert_matches_r(
        self, r: str, python: Python = None, data: Mapping[str, Any] | None = None
    ) -> CheckResult:
        """Do as `crosscheck.assert_matches_r`."""
        __tracebackhide__ = True
        result = self.compare(r, python, data)
        if not result.ok:
            raise AssertionError(str(result))
        return result

    __call__ = assert_matches_r


class CaseItem(pytest.Item):
    """One case of a file."""

    def __init__(self, *, case: Case, **more: Any) -> None:
        super().__init__(**more)
        self._case = case

    def runtest(self) -> None:
        """Check the case."""
        if not (result := _check(self, self._case)):
            pytest.fail(str(result), pytrace=False)

    def reportinfo(self) -> tuple[Any, int, str]:
        """Say where the case is."""
        return self.path, 0, self.name


class CaseFile(pytest.File):
    """A case file."""

    def collect(self) -> Iterator[CaseItem]:
        """Yield its cases."""
        try:
            cases = read_cases(self.path)
        except CrosscheckError as problem:
            raise self.CollectError(str(problem)) from None
        yield from (CaseItem.from_parent(self, name=case.name, case=case) for case in cases)
