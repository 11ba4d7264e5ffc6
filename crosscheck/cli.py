"""The ``crosscheck`` command."""

from __future__ import annotations

import contextlib
import enum
import fnmatch
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from crosscheck.bench.command import bench
from crosscheck.cases.case import Case, Matching
from crosscheck.cases.files import SHIPPED_CASES, find_cases
from crosscheck.checking import CheckResult, check
from crosscheck.comparison.verdicts import tally
from crosscheck.engines.libraries import find_engine
from crosscheck.engines.scoring import score
from crosscheck.errors import CrosscheckError
from crosscheck.oracle.doctor import diagnose
from crosscheck.oracle.process import DEFAULT_TIMEOUT, RProcess
from crosscheck.oracle.recordings import save_recordings
from crosscheck.oracle.sources import LiveOracle, MissingPackageError, Oracle, choose_oracle
from crosscheck.oracle.versions import describe_versions, newer_than_known
from crosscheck.reports.formats import as_html, as_json, as_junit, verdicts_as_json
from crosscheck.reports.run import COULD_NOT_RUN, MISMATCH, Run, needs_showing
from crosscheck.scripts.checking import check_script, exit_code
from crosscheck.storage import write_atomically
from pyanova import PyanovaError
from pyanova.errors import require
from pyanova.migrate import read_script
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
    source, remarks = choose_oracle(oracle, timeout)
    results = []
    for case in with_progress(cases, "Checking"):
        results.append(checker(case, source))
        if needs_showing(results[-1], is_shipped=not paths):
            print(results[-1])
    outcome = Run(cases, results, whole=not paths and not select, remarks=remarks)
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
    timeout: Annotated[float, typer.Option(min=0.1, help="Seconds for one statement.")] = 600,
    rtol: Annotated[float | None, typer.Option(help="Your own relative tolerance.")] = None,
    atol: Annotated[float | None, typer.Option(help="Your own absolute tolerance.")] = None,
    known_differences: Annotated[
        bool, typer.Option(help="Excuse in your own Python what is excused in pyanova.")
    ] = False,
    json: Annotated[Path | None, typer.Option(help="Write the verdicts as JSON.")] = None,
) -> None:
    """Run an R script and its Python, and give each of R's statements a verdict.

    This RUNS both scripts: use it only on code that you trust. It installs nothing, and the files
    that the R script and its translation write go to a scratch folder. Exit code 0 means that some
    result is identical, and that none differs or is lost.
    """
    matching = Matching(rtol, atol, known_differences=known_differences)
    source, folder = read_script(r_script), data_dir or r_script.parent
    with RProcess(attach=False, timeout=timeout) as r:
        verdicts = check_script(
            source, python, folder, r, only_there=data_dir is not None, matching=matching
        )
    closing = [f"Oracle: live {describe_versions(r.versions)}", newer_than_known(r.versions)]
    if parting := next((own for own in verdicts if own.found.differences), None):
        closing.append(f"The two sides first part at line {parting.line}.")
    elif not any(own.agreed for own in verdicts):
        closing.append("No result that R shows or writes was found identical.")
    print(*verdicts, *filter(None, closing), tally(verdicts) or "No results.", sep="\n")
    if json is not None:
        write_atomically(json, verdicts_as_json(verdicts))
    raise typer.Exit(exit_code(verdicts))


class Models(enum.StrEnum):
    """What the search can draw."""

    LINEAR = "linear"
    LMER = "lmer"
    NLME = "nlme"
    GLM = "glm"
    GLMER = "glmer"


@app.command()
def fuzz(
    designs: Annotated[int, typer.Option(min=1, help="How many to generate.")] = 200,
    seed: Annotated[int, typer.Option(help="The same seed gives the same designs.")] = 0,
    out: Annotated[Path, typer.Option(help="Where to write what disagrees.")] = Path("findings"),
    shrink: Annotated[bool, typer.Option(help="Make each finding as small as can be.")] = True,
    most: Annotated[int, typer.Option(min=1, help="Stop after this many findings.")] = 10,
    timeout: Timeout = DEFAULT_TIMEOUT,
    models: Annotated[Models, typer.Option(help="Which kinds of model to draw.")] = Models.LINEAR,
) -> None:
    """Search generated designs and analyses for disagreement with live R."""
    require("mpmath", "fuzz", "The search")
    from crosscheck.fuzz.analyses import draw_case
    from crosscheck.fuzz.generalized import draw_glm_case, draw_glmer_case
    from crosscheck.fuzz.mixed import draw_lmer_case, draw_nlme_case
    from crosscheck.fuzz.search import Search, write_case

    draw = {
        "linear": draw_case,
        "lmer": draw_lmer_case,
        "nlme": draw_nlme_case,
        "glm": draw_glm_case,
        "glmer": draw_glmer_case,
    }[models]
    oracle, ticks = choose_oracle("live", timeout)[0], with_progress(range(designs), "Searching")
    search = Search(oracle, shrink, lambda: next(ticks, None), draw)
    with contextlib.closing(ticks):
        search.run(designs, seed, most)
    for case, result in search.findings:
        print(f"{result}\n  Written to {write_case(case, out)}")
    print(f"Oracle: live {describe_versions(search.versions)}")
    print(
        f"{search.tried} designs: {len(search.findings)} disagree, and in {search.arbitrated} more "
        "the arbiter decided for pyanova"
    )
    if search.undetermined:
        print(
            f"In {search.undetermined}, the data do not settle the fit: only its criterion is "
            "compared, and nothing if one side has none or neither converges"
        )
    for entry, count in search.explained.most_common():
        print(f"In {count}, the known difference {entry} explains what differs")
    for entry, count in search.unsettled.items():
        print(f"In {count} more, these versions differ as {entry} says, and cannot settle them")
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
