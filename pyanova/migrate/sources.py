"""The R code in a script, an R Markdown file or a Quarto file, with its line numbers kept."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from pyanova.errors import FormulaError, LimitError
from pyanova.files.containers import read_bytes
from pyanova.files.text import decode
from pyanova.syntax.parser import parse_program

MAX_SCRIPT_BYTES = 2_000_000
_MOST_SYNTAX_ERRORS = 50
_LONGEST_STATEMENT = 40
_FENCE = re.compile(r"\s*(`{3,})\s*(\{.*\})?")
_NOT_RUN = re.compile(r"eval\s*=\s*F(ALSE)?\b|#\|\s*eval:\s*false")


def read_script(path: str | os.PathLike[str]) -> str:
    """Return the text of a script, in any usual encoding."""
    return decode(read_bytes(Path(path), MAX_SCRIPT_BYTES))


def find_file(written: str, folder: Path) -> Path:
    """Return where in `folder` a path from another machine leads: its longest end that exists."""
    parts = [part for part in re.split(r"[/\\]", written) if part not in ("", ".", "..")] or ["_"]
    ends = [folder.joinpath(*parts[start:]) for start in range(len(parts))]
    return next((path for path in ends if os.path.isfile(path)), ends[-1])


def is_markdown(source: str) -> bool:
    """Return whether a source has R chunks."""
    return bool(re.search(r"^\s*```+\s*\{[rR][\s,}]", source, re.MULTILINE))


def r_code(source: str) -> str:
    """Return valid R, line for line. Prose becomes comments, and faulty code a call that fails."""
    if len(source) > MAX_SCRIPT_BYTES:
        raise LimitError(f"The script is longer than the limit of {MAX_SCRIPT_BYTES:,} characters.")
    lines = re.split(r"\r\n|\r|\n", source.lstrip("\ufeff"))
    return _parsable(_chunks(lines) if is_markdown("\n".join(lines)) else lines)


def _chunks(lines: list[str]) -> list[str]:
    code, opening, runs = [], None, False
    for index, line in enumerate(lines):
        fence = _FENCE.match(line)
        if fence and opening is None:
            options = [line, *(k for k in lines[index + 1 : index + 9] if k.startswith("#|"))]
            runs = bool(re.match(r"\{[rR][\s,}]", fence[2] or "")) and not any(
                map(_NOT_RUN.search, options)
            )
            opening, line = fence[1], ""
        elif fence and opening and line.strip().startswith(opening) and not fence[2]:
            opening, runs, line = None, False, ""
        elif runs and line.startswith("#|"):
            line = ""
        code.append(line if runs or not line.strip() else f"# {line}")
    return code


def _faulty_line(lines: list[str]) -> int | None:
    try:
        parse_program("\n".join(lines))
    except FormulaError as error:
        where = re.search(r"\(line (\d+)\)$", str(error).split("\n")[0])
        return int(where[1]) if where else len(lines)
    return None


def _parsable(lines: list[str]) -> str:
    for _ in range(_MOST_SYNTAX_ERRORS):
        if (end := _faulty_line(lines)) is None:
            break
        starts = range(end - 1, max(-1, end - _LONGEST_STATEMENT), -1)
        start = next((k for k in starts if _faulty_line(lines[:k]) is None), None)
        if start is None:
            break
        text = "\n".join(lines[start:end])
        target = re.match(r"\s*[^\W\d_][\w.$]*\s*(<-|=(?!=))", text)
        stand_in = (
            f"{target[0] if target else ''} .unparsed({json.dumps(text, ensure_ascii=False)})"
        )
        lines[start:end] = [stand_in.strip(), *[""] * (end - start - 1)]
    code = "\n".join(lines)
    parse_program(code)  # raises if it is past mending
    return code
