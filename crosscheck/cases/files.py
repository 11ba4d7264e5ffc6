"""Cases: R code and the data it runs on, and the files that hold them.

A case file is R code in which lines that start with ``#|`` give settings; docs/conformance.md
describes the format.
"""

from __future__ import annotations

import copy
import functools
import hashlib
import itertools
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from crosscheck.cases.frames import encode_frame, read_frame
from crosscheck.errors import CrosscheckError
from pyanova.errors import suggest
from pyanova.resources import FIXTURES

CASE_FORMAT = 1
SHIPPED_CASES = FIXTURES / "cases"
_SETTING = re.compile(r"#\|\s*([\w-]+):\s*(.*)")
_KEYS = ("format", "case", "data", "tags", "requires", "errors", "python")


@dataclass(frozen=True, eq=False)
class Case:
    """R `code`, and the frames it reads. Without `python`, that side follows by the API rule.

    R may stop with an error only where `errors` is "expected" or "allowed".
    """

    name: str
    code: str
    data: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    python: str | Callable[..., Any] | None = None
    tags: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    errors: str = "none"
    path: Path | None = None

    @property
    def id(self) -> str:
        """The name under which the case is reported."""
        return self.name if self.path is None else f"{self.path.stem}::{self.name}"

    @functools.cached_property
    def encoded_data(self) -> dict[str, Any]:
        """The frames as they go to R."""
        return {name: encode_frame(frame) for name, frame in self.data.items()}

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of all that R's answer depends on, by which a stale recording is noticed."""
        text = json.dumps([self.code, self.encoded_data], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]


def is_case_file(path: Path) -> bool:
    """Return whether a file is R code that opens by stating its format."""
    if path.suffix.lower() != ".r":
        return False
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return bool(re.search(r"^#\|\s*format:\s*\d", file.read(4096), re.MULTILINE))


def find_cases(paths: Iterable[Path]) -> list[Case]:
    """Return the cases in some files and folders."""
    files = []
    for path in paths:
        if not path.exists():
            raise CrosscheckError(f"There is no file or folder {path}.")
        files += sorted(filter(is_case_file, path.rglob("*.[Rr]"))) if path.is_dir() else [path]
    return [case for file in dict.fromkeys(files) for case in read_cases(file)]


def read_cases(path: Path) -> list[Case]:
    """Return the cases of one file. What stands before the first case is part of each."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeDecodeError) as problem:
        raise CrosscheckError(f"{path} cannot be read as UTF-8 text: {problem}") from None
    if not is_case_file(path):
        raise CrosscheckError(
            f'{path} is not a case file: one ends in .R and opens with "#| format: 1".'
        )
    drafts = [_Draft(path.stem)]
    for number, line in enumerate(lines, 1):
        if title := re.fullmatch(r"#\|\s*case:\s*(.+)", line.strip()):
            drafts.append(replace(copy.deepcopy(drafts[0]), name=title[1], in_python=False))
            continue
        try:
            drafts[-1].read(line)
        except CrosscheckError as problem:
            raise CrosscheckError(f"{path}, line {number}: {problem}") from None
    load = functools.cache(functools.partial(_load, path))
    cases = [case for draft in drafts[1:] or drafts for case in draft.cases(path, load)]
    if repeated := [name for name, n in Counter(case.name for case in cases).items() if n > 1]:
        raise CrosscheckError(f"{path} has two cases named {repeated[0]!r}. Rename one.")
    return cases


def _load(case_file: Path, name: str) -> pd.DataFrame:
    """Read a data file from beside the case file, or else from among the shipped ones."""
    for folder in (case_file.parent, FIXTURES / "data"):
        if (folder / name).is_file():
            return read_frame(folder / name)
    raise CrosscheckError(f"{case_file} names the data file {name}, which is not beside it.")


@dataclass
class _Draft:
    """A case as far as it has been read. Each frame may have several files to be tried on."""

    name: str
    code: list[str] = field(default_factory=list)
    python: list[str] | None = None
    files: dict[str, list[str]] = field(default_factory=dict)
    lists: dict[str, list[str]] = field(default_factory=lambda: {"tags": [], "requires": []})
    errors: str = "none"
    in_python: bool = False

    def read(self, line: str) -> None:
        setting = _SETTING.fullmatch(line.strip())
        is_marked = line.startswith("#|")
        if (
            self.in_python
            and self.python is not None
            and is_marked
            and not (setting and setting[1] in _KEYS)
        ):
            self.python.append(line[3:])
            return
        self.in_python = False
        if setting:
            self._set(setting[1], setting[2])
        elif line.strip() and not line.lstrip().startswith("#"):
            self.code.append(line)  # comments are left out, so editing one stales no recording

    def _set(self, key: str, value: str) -> None:
        items = [item.strip() for item in value.split(",") if item.strip()]
        if key == "format":
            if not value.isdigit() or int(value) > CASE_FORMAT:
                raise CrosscheckError(
                    f"format {value} is unknown. Upgrade pyanova-stats to read it."
                )
        elif key == "data":
            for name, _, files in (item.partition("=") for item in items):
                if not name.strip() or not files.strip():
                    raise CrosscheckError('data is given as "#| data: d = file.csv".')
                self.files[name.strip()] = [file.strip() for file in files.split("|")]
        elif key in self.lists:
            self.lists[key] += items
        elif key == "errors":
            if value not in ("none", "expected", "allowed"):
                raise CrosscheckError("errors must be none, expected or allowed.")
            self.errors = value
        elif key == "python":
            self.python, self.in_python = [value] * bool(value), True
        else:
            raise CrosscheckError(f"there is no setting {key!r}. {suggest(key, _KEYS)}")

    def cases(self, path: Path, load: Callable[[str], pd.DataFrame]) -> Iterator[Case]:
        for chosen in itertools.product(*self.files.values()):
            varied = [
                Path(file).stem
                for file, all_ in zip(chosen, self.files.values(), strict=True)
                if len(all_) > 1
            ]
            yield Case(
                self.name + "".join(f"[{stem}]" for stem in varied),
                "\n".join(self.code) + "\n",
                dict(zip(self.files, map(load, chosen), strict=True)),
                None if self.python is None else "\n".join(self.python),
                (*self.lists["tags"], *varied),
                tuple(self.lists["requires"]),
                self.errors,
                path,
            )
