"""The ``crosscheck`` command."""

from __future__ import annotations

import contextlib
import enum
import fnmatch
import functools
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from crosscheck.bench.command import bench
from crosscheck.cases.files import SHIPPED_CASES, Case, find_cases
from crosscheck.checking import CheckResult, check
from crosscheck.engines.libraries import find_engine
from crosscheck.engines.scoring import score
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.doctor import diagnose
from crosscheck.oracle.process import DEFAULT_TIMEOUT, RProcess
from crosscheck.oracle.sources import (
    LiveOracle,
    MissingPackageError,
    Oracle,
    choose_oracle,
    describe_versions,
    save_recordings,
)
from crosscheck.reports.formats import as_html, as_json, as_junit
from crosscheck.reports.run import COULD_NOT_RUN, MISMATCH, Run
from crosscheck.scripts.checking import (
    DIFFERS,
    FAILED_IN_R,
    IDENTICAL,
    NOT_TRANSLATED,
    check_script,
)
from crosscheck.storage import to_json, write_atomically
from pyanova import PyanovaError
from pyanova.errors import require
from pyanova.migrate.sources import read_script
from pyanova.terminal import make_app, run_app, say, with_progress

app = make_app(
    "Run the same analysis in R and in Python, and compare every number.\n\n"
    "Exit code 0 means agreement, 1 a mismatch, and 2 that the check could not be run."
)


class OracleKind(enum.StrEnum):
    """Where R's answers come from."""

    live = "live"
    recorded = "recorded"


Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PATH]...", help="Case files or folders. By default, the shipped suite."
    ),
]
Selection = Annotated[
    str | None,
    typer.Option("--select", "-k", help="Only cases whose name contains this; * is a wildcard."),
]
Timeout = Annotated[float, typer.Option(min=0.1, help="Seconds that R may take for one case.")]


def _cases(paths: list[Path] | None, selection: str | None) -> list[Case]:
    cases = find_cases(paths or [SHIPPED_CASES])
    cases = [case for case in cases if fnmatch.fnmatchcase(case.id, f"*{selection or ''}*")]
    if not cases:
        raise CrosscheckError(
            'No cases were found. A case file ends in .R and opens with "#| format: 1".'
        )
    return cases


@app.command()
def run(
    paths: Paths = None,
    oracle: Annotated[
        OracleKind | None, typer.Option(help="By default, live R if there is one.")
    ] = None,
    select: Selection = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    engine: Annotated[
        str | None,
        typer.Option(help="Score statsmodels, pingouin, pymmeans, pyanova or module:Class."),
    ] = None,
    json: Annotated[Path | None, typer.Option(help="Write the results as JSON.")] = None,
    junit: Annotated[Path | None, typer.Option(help="Write JUnit XML.")] = None,
    html: Annotated[Path | None, typer.Option(help="Write a page.")] = None,
) -> None:
    """Check cases against R. They are code: run only those that you trust."""
    checker: Callable[[Case, Oracle], CheckResult] = check
    if engine is not None:
        checker = functools.partial(score, engine=find_engine(engine))
        paths = paths or [SHIPPED_CASES / "scoreboard.R"]
    cases = _cases(paths, select)
    source, remark = choose_oracle(oracle, timeout)
    results = []
    for case in with_progress(cases, "Checking"):
        results.append(checker(case, source))
        if results[-1].problem or results[-1].differences:
            print(results[-1])
    outcome = Run(cases, results, whole=not paths and not select, remarks=[remark] * bool(remark))
    print("\n".join(outcome.summary()))
    for path, write in ((json, as_json), (junit, as_junit), (html, as_html)):
        if path is not None:
            write_atomically(path, write(outcome))
    raise typer.Exit(outcome.exit_code)


@app.command()
def record(
    paths: Paths = None, select: Selection = None, timeout: Timeout = DEFAULT_TIMEOUT
) -> None:
    """Run cases in live R, and store its answers for machines without R."""
    cases, oracle = _cases(paths, select), LiveOracle(timeout)
    answers, failed = [], False
    for case in with_progress(cases, "Recording"):
        try:
            answers.append((case, oracle.answer(case)))
        except CrosscheckError as problem:
            say(f"{case.id} was not recorded: {problem}")
            failed = failed or not isinstance(problem, MissingPackageError)
    files = save_recordings(answers, keep=None if select else cases)
    versions = describe_versions(oracle.process.versions)
    print(f"Recorded {len(answers)} cases from {versions} in {len(files)} files")
    raise typer.Exit(COULD_NOT_RUN if failed or not answers else 0)


@app.command()
def script(
    r_script: Annotated[Path, typer.Argument(help="An .R, .Rmd or .qmd file.")],
    python: Annotated[Path | None, typer.Argument(help="By default, its translation.")] = None,
    data_dir: Annotated[
        Path | None, typer.Option(help="Where the data files are. By default, beside the script.")
    ] = None,
    timeout: Timeout = 600,
    json: Annotated[Path | None, typer.Option(help="Write the verdicts as JSON.")] = None,
) -> None:
    """Run an R script and its Python, and compare every result.

    This RUNS both scripts: use it only on code that you trust. It installs nothing, and the files
    that the R script and its translation write go to a scratch folder. Exit code 0 means that every
    result is identical.
    """
    with RProcess(attach=False, timeout=timeout) as r:
        verdicts = check_script(read_script(r_script), python, data_dir or r_script.parent, r)
    counts = Counter(verdict.status for verdict in verdicts)
    print(*verdicts, f"Oracle: live {describe_versions(r.versions)}", sep="\n")
    print(", ".join(f"{count} {status}" for status, count in counts.items()) or "No results.")
    if json is not None:
        write_atomically(
            json, to_json({"format": 1, "results": list(map(asdict, verdicts))}) + "\n"
        )
    if counts[DIFFERS] or counts[NOT_TRANSLATED]:
        raise typer.Exit(MISMATCH)
    raise typer.Exit(COULD_NOT_RUN if counts[FAILED_IN_R] or not counts[IDENTICAL] else 0)


@app.command()
def fuzz(
    designs: Annotated[int, typer.Option(min=1, help="How many to generate.")] = 200,
    seed: Annotated[int, typer.Option(help="The same seed gives the same designs.")] = 0,
    out: Annotated[Path, typer.Option(help="Where to write what disagrees.")] = Path("findings"),
    shrink: Annotated[bool, typer.Option(help="Make each finding as small as can be.")] = True,
    most: Annotated[int, typer.Option(min=1, help="Stop after this many findings.")] = 10,
    timeout: Timeout = DEFAULT_TIMEOUT,
) -> None:
    """Search generated designs and analyses for disagreement with live R."""
    for library in ("hypothesis", "mpmath"):
        require(library, "fuzz", "The search")
    from crosscheck.fuzz.search import Search, write_case

    oracle, ticks = choose_oracle("live", timeout)[0], with_progress(range(designs), "Searching")
    search = Search(oracle, shrink, lambda: next(ticks, None))
    with contextlib.closing(ticks):
        search.run(designs, seed, most)
    for case, result in search.findings:
        print(f"{result}\n  Written to {write_case(case, out)}")
    print(f"Oracle: live {describe_versions(search.versions)}")
    print(
        f"{search.tried} designs: {len(search.findings)} disagree, and in {search.arbitrated} more "
        "the arbiter decided for pyanova"
    )
    raise typer.Exit(MISMATCH if search.findings else 0)


@app.command()
def doctor() -> None:
    """Say what is installed, and how to get live R working."""
    lines, ready = diagnose()
    print(*lines, sep="\n")
    raise typer.Exit(0 if ready else COULD_NOT_RUN)


app.command()(bench)


def main() -> None:
    """Run the command."""
    run_app(app, [CrosscheckError, PyanovaError])
