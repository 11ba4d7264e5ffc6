"""Running an R script beside its Python, and saying of each result whether it is the same."""

from __future__ import annotations

import ast
import contextlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crosscheck.checking import CheckResult, Pairing, code_context, excerpt, judge
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.process import RProcess
from crosscheck.pythonside import Interpreter, Outcome, Shown, fresh_options
from pyanova import Drawing, UnsupportedError
from pyanova.migrate.sources import find_file, r_code, read_script
from pyanova.migrate.statements import Step
from pyanova.migrate.steps import Translation, translate_steps
from pyanova.syntax.tokens import tokenize

IDENTICAL, DIFFERS = "identical", "differs"
NOT_TRANSLATED, FAILED_IN_R, NOT_COMPARED = "not translated", "failed in R", "not compared"
_DATA_FILE = re.compile(r".*\.(csv|tsv|txt|dat|xlsx?|rds|rda|rdata)", re.IGNORECASE)
_COPIED_UNASKED = 5_000_000


@dataclass(frozen=True)
class Verdict:
    """What became of the R `code` on a `line`."""

    line: int
    code: str
    status: str
    detail: str = ""

    def __str__(self) -> str:
        detail = "".join(f"\n      {line}" for line in self.detail.splitlines())
        return f"line {self.line:<4} {self.status:<15} {excerpt(self.code)}{detail}"


@contextlib.contextmanager
def _scratch(code: str, data_dir: Path) -> Iterator[Path]:
    """Yield a folder with copies of the data, so that a script cannot overwrite the originals."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in data_dir.iterdir():  # for names that the script puts together
            if (
                _DATA_FILE.fullmatch(path.name)
                and path.is_file()
                and path.stat().st_size < _COPIED_UNASKED
            ):
                shutil.copyfile(path, folder / path.name)
        for written in {token.text for token in tokenize(code) if token.kind == "string"}:
            if os.path.isfile(found := find_file(written, data_dir)):
                for target in (folder / found.name, folder / found.relative_to(data_dir)):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(found, target)
        yield folder


def _judged(
    where: str, step: Any, twin: Any, outcome: Outcome, context: str, versions: Any
) -> CheckResult:
    result = CheckResult(where, versions=versions)
    judge(Pairing(where, step, twin, outcome, context, strict=False), result)
    return result


def _verdict(own: Step, result: CheckResult) -> Verdict:
    if result.differences:
        return Verdict(own.line, own.r_code, DIFFERS, "\n".join(map(str, result.differences[:5])))
    known = sorted({entry for entry, _ in result.explained})
    return Verdict(
        own.line, own.r_code, IDENTICAL, "".join(f"Known difference: {k}\n" for k in known)
    )


def _by_step(translation: Translation, code: str, reply: Any, versions: Any) -> Iterator[Verdict]:
    interpreter = Interpreter({})
    broken = interpreter.run("\n".join(k for k in translation.imports if "pyplot" not in k)).error
    if broken:
        raise CrosscheckError(f"The translation cannot start: {broken}")
    twins = reply["refined"] or [None] * len(reply["steps"])
    for own, step, twin in zip(translation.steps, reply["steps"], twins, strict=True):
        outcome = interpreter.run("\n".join(own.python))
        if step["error"] is not None:
            yield Verdict(own.line, own.r_code, FAILED_IN_R, step["error"].strip())
        elif own.problem or isinstance(outcome.error, UnsupportedError | NameError):
            yield Verdict(own.line, own.r_code, NOT_TRANSLATED, own.problem or str(outcome.error))
        elif outcome.error is None and step["shown"] and not outcome.shown:
            if own.python:
                yield Verdict(own.line, own.r_code, NOT_COMPARED, "A plot or an overview.")
        elif outcome.error is not None or step["shown"]:
            context = code_context(own.r_code, code)
            yield _verdict(own, _judged("the result", step, twin, outcome, context, versions))


def _python_source(path: Path) -> str:
    text = read_script(path)
    try:
        if path.suffix == ".ipynb":
            cells = json.loads(text)["cells"]
            text = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
        ast.parse(text)
    except (SyntaxError, ValueError, KeyError) as problem:
        raise CrosscheckError(f"{path} is not valid Python: {problem}") from None
    return text


def _by_value(
    steps: Sequence[Step], python: str, code: str, reply: Any, versions: Any
) -> Iterator[Verdict]:
    """Pair R's results with what the Python prints: equal ones first, then those of like shape."""
    interpreter, printed = Interpreter({}), []
    for statement in ast.parse(python).body:
        outcome = interpreter.run(ast.unparse(statement), show_expressions=True)
        printed += [own for own in outcome.shown if not isinstance(own.value, Drawing)]
        if outcome.error is not None:
            problem = f"Line {statement.lineno} of the Python raised {outcome.error!r}"
            yield Verdict(0, ast.unparse(statement), DIFFERS, problem)
    pending = []
    for own, step, twin in zip(
        steps, reply["steps"], reply["refined"] or reply["steps"], strict=True
    ):
        if step["error"] is not None:
            yield Verdict(own.line, own.r_code, FAILED_IN_R, step["error"].strip())
        values = zip(step["shown"], twin["shown"], strict=False)
        pending += [
            (own, {**step, "error": None, "shown": [a]}, {**twin, "shown": [b]}) for a, b in values
        ]

    def compare(entry: Any, shown: Shown) -> CheckResult:
        context = code_context(entry[0].r_code, code)
        twin = entry[2] if reply["refined"] else None
        return _judged("the result", entry[1], twin, Outcome([shown]), context, versions)

    for tolerated in (set(), {"number"}, {"number", "label", "footnote"}):
        for entry in list(pending):
            for shown in printed:
                result = compare(entry, shown)
                misnamed = any(
                    "names" in d.where.split(",")[-1] and "row" not in d.where
                    for d in result.differences
                )
                if {d.aspect for d in result.differences} <= tolerated and not misnamed:
                    yield _verdict(entry[0], result)
                    printed = [other for other in printed if other is not shown]
                    pending = [other for other in pending if other is not entry]
                    break
    for own, _, _ in pending:
        if own.problem or any(
            line.startswith("print(") and "end=" not in line for line in own.python
        ):
            yield Verdict(
                own.line, own.r_code, NOT_TRANSLATED, "The Python prints nothing like it."
            )


def check_script(source: str, python: Path | None, data_dir: Path, r: RProcess) -> list[Verdict]:
    """Run a script, and its translation or the given `python`, and return a verdict per result."""
    if not data_dir.is_dir():
        raise CrosscheckError(f"There is no folder {data_dir}.")
    code, own = r_code(source), None if python is None else _python_source(python)
    data_dir = data_dir.resolve()
    with _scratch(code, data_dir) as folder:
        reply = r.call("run_script", code, str(folder))
    os.environ.setdefault("MPLBACKEND", "Agg")
    with _scratch(code, data_dir) as folder, fresh_options(), contextlib.chdir(folder):
        translation = translate_steps(code, data_dir=Path())
        if own is None:
            return list(_by_step(translation, code, reply, r.versions))
        verdicts = _by_value(translation.steps, own, code, reply, r.versions)
        return sorted(verdicts, key=lambda verdict: verdict.line)
