"""Where R's answers come from: live R, or what it said when the cases were recorded."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from crosscheck.cases.files import SHIPPED_CASES, Case
from crosscheck.errors import CrosscheckError, RUnavailableError
from crosscheck.oracle.process import DEFAULT_TIMEOUT, RProcess
from crosscheck.storage import locked, to_json, write_atomically
from pyanova.resources import FIXTURES

RECORDING_FORMAT = 1
_ESSENTIAL_PACKAGES = ("car", "emmeans")


@dataclass(frozen=True)
class Answer:
    """What R did at each top-level expression: the values shown, any error, and its remarks.

    `refined` is the same from R with accurate numerical routines, if the code used any.
    """

    steps: list[dict[str, Any]]
    refined: list[dict[str, Any]] | None
    versions: Mapping[str, str]
    source: str


class Oracle(Protocol):
    """A source of R's answers."""

    def answer(self, case: Case) -> Answer:
        """Return R's answer, or raise a `CrosscheckError`."""


def describe_versions(versions: Mapping[str, str]) -> str:
    """Return "R 4.5.0, car 3.1.3, emmeans 1.10.7"."""
    return ", ".join(f"{k} {versions[k]}" for k in ("R", *_ESSENTIAL_PACKAGES) if k in versions)


def version_parts(version: str) -> tuple[int, ...]:
    """Return a version in a form that can be ordered."""
    return tuple(map(int, re.findall(r"\d+", version)))


def _has(versions: Mapping[str, str], requirement: str) -> bool:
    """Return whether "emmeans" is installed, or "emmeans 1.10" in that version or a later one."""
    package, _, least = requirement.partition(" ")
    return package in versions and version_parts(versions[package]) >= version_parts(least)


class MissingPackageError(CrosscheckError):
    """A case needs an R package that is not installed."""


class LiveOracle:
    """Runs each case in R."""

    def __init__(self, timeout: float = DEFAULT_TIMEOUT) -> None:
        self.process = RProcess(timeout=timeout)
        if missing := [k for k in _ESSENTIAL_PACKAGES if k not in self.process.versions]:
            self.process.close()
            raise RUnavailableError(f"R lacks the package {missing[0]}.")

    def answer(self, case: Case) -> Answer:
        """Return R's answer."""
        versions = self.process.versions
        if missing := [package for package in case.requires if not _has(versions, package)]:
            raise MissingPackageError(f"the case needs the R package {missing[0]}")
        reply = self.process.call("run_code", case.code, case.encoded_data)
        return Answer(reply["steps"], reply["refined"], versions, "live")


def recording_path(case: Case) -> Path:
    """Return the file that holds the recordings of a case's file."""
    if case.path is None:
        raise CrosscheckError("Only a case that comes from a file can be recorded.")
    shipped = case.path.parent.resolve() == SHIPPED_CASES.resolve()
    return (FIXTURES if shipped else case.path.parent) / "recorded" / f"{case.path.stem}.json"


def _read_recordings(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] > RECORDING_FORMAT:
            raise CrosscheckError(f"{path} is in a newer format. Upgrade pyanova-stats to read it.")
        return dict(stored["cases"])
    except (OSError, ValueError, KeyError, TypeError) as problem:
        raise CrosscheckError(
            f"The recording {path} is damaged ({problem}). Restore or delete it."
        ) from None


class RecordedOracle:
    """Looks each case up among the recordings."""

    def __init__(self) -> None:
        self._files: dict[Path, dict[str, Any]] = {}

    def answer(self, case: Case) -> Answer:
        """Return R's recorded answer, unless the case has changed since."""
        path = recording_path(case)
        if path not in self._files:
            self._files[path] = _read_recordings(path)
        entry, cure = self._files[path].get(case.name), "Record it again where R is installed."
        if entry is None:
            raise CrosscheckError(
                f"there is no recording of it in {path}. {cure.replace(' again', '')}"
            )
        if entry["fingerprint"] != case.fingerprint:
            raise CrosscheckError(f"its recording is stale: the code or data changed since. {cure}")
        return Answer(entry["steps"], entry["refined"], entry["versions"], "recorded")


class FallbackOracle:
    """Live R, with recordings for the cases that need a package that it lacks."""

    def __init__(self, live: LiveOracle) -> None:
        self._live, self._recorded = live, RecordedOracle()

    def answer(self, case: Case) -> Answer:
        """Return R's answer; its `source` says where from."""
        try:
            return self._live.answer(case)
        except MissingPackageError:
            if case.path is None or not recording_path(case).exists():
                raise
            return self._recorded.answer(case)


def choose_oracle(kind: str | None, timeout: float = DEFAULT_TIMEOUT) -> tuple[Oracle, str]:
    """Return the "live" or "recorded" oracle, by default the first that works, and any remark."""
    if kind == "recorded":
        return RecordedOracle(), ""
    try:
        return FallbackOracle(LiveOracle(timeout)), ""
    except RUnavailableError as problem:
        if kind == "live":
            raise RUnavailableError(
                f"{problem} `crosscheck doctor` says how to mend that."
            ) from None
        return RecordedOracle(), "Live R is not available; `crosscheck doctor` says how to get it."


def save_recordings(
    answers: Iterable[tuple[Case, Answer]], *, keep: Iterable[Case] | None = None
) -> list[Path]:
    """Store answers. If `keep` is given, other cases' recordings in the same files are removed."""
    by_file: dict[Path, dict[str, Any]] = defaultdict(dict)
    for case, answer in answers:
        by_file[recording_path(case)][case.name] = {
            "fingerprint": case.fingerprint,
            "versions": dict(answer.versions),
            "steps": answer.steps,
            "refined": answer.refined,
        }
    current = None if keep is None else {(recording_path(case), case.name) for case in keep}
    for path, entries in by_file.items():
        with locked(path):
            merged = {**_read_recordings(path), **entries}
            cases = {
                k: merged[k] for k in sorted(merged) if current is None or (path, k) in current
            }
            write_atomically(path, to_json({"format": RECORDING_FORMAT, "cases": cases}) + "\n")
    return list(by_file)
