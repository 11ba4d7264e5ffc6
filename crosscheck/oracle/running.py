"""Having R run some code, a statement at a time."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from crosscheck.oracle.process import DEFAULT_TIMEOUT, RCrash, RFailure, RProcess
from crosscheck.storage import Fields

Step = Fields
"""What R did at one statement, as r/run.R reports it."""


@dataclass(frozen=True)
class Answer:
    """R's `steps`, and under `refined` the same with accurate routines, as far as that got.

    `read` are the files and folders that the code read, and `environment` the variables.
    """

    steps: Sequence[Step]
    refined: Sequence[Step] | None
    versions: Mapping[str, str]
    source: str
    read: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)

    def twins(self) -> Iterator[tuple[Step, Step | None]]:
        """Yield each step with its refined twin. Once that run goes another way, it is no use."""
        refined = list(self.refined or ())
        for index, step in enumerate(self.steps):
            twin = refined[index] if index < len(refined) else None
            if twin is not None and _course(twin) != _course(step):
                # A mend may let R answer where it stopped. If that assigns nothing, both go on.
                if step["error"] is None or twin.get("assigned"):
                    del refined[index:]
                twin = None
            yield step, twin


def _course(step: Step) -> object:
    return step["error"] is None, [sorted(shown) for shown in step["shown"]]


def _begin(r: RProcess, *arguments: object) -> list[Step]:
    """Begin a run, and return the line and code of each statement. Setting up is not timed."""
    reply = r.call("begin_run", *arguments, timeout=max(r.timeout, DEFAULT_TIMEOUT))
    return list(reply["statements"])


def run_case(r: RProcess, code: str, data: Mapping[str, object]) -> Answer:
    """Run a case in the working folder. It has the process's time limit for all its statements."""

    def run(accurate: bool) -> tuple[list[Step], Fields]:
        sources = _begin(r, code, data, os.getcwd(), "", accurate)
        deadline = time.monotonic() + r.timeout
        steps = [
            source | r.call("run_statement", number, timeout=max(0, deadline - time.monotonic()))
            for number, source in enumerate(sources, 1)
        ]
        return steps, r.call("end_run")

    with r.lock:
        try:
            (steps, used), refined = run(accurate=False), None
        except BaseException:
            r.close()  # or the next case would start from this one's options
            raise
        if any("routines" in step for step in steps):
            try:
                refined = run(accurate=True)[0]
            except RFailure:
                r.close()
        return Answer(steps, refined, r.versions, "live", used["read"], used["environment"] or {})


def run_script(
    r: RProcess, code: str, home: Path, scratch: Callable[[], AbstractContextManager[Path]]
) -> Answer:
    """Run a script in a `scratch` folder. Each statement has the process's time limit.

    One that hangs or crashes R is lost, and the script is run again without it. The first crash
    costs nothing: it may come from what that R ran before.
    """
    lost: dict[int, str] = {}
    has_crashed = False

    def run(steps: list[Step], accurate: bool) -> None:
        with scratch() as folder:
            sources = _begin(r, code, {}, str(folder), str(home), accurate)
            for index, source in enumerate(sources):
                steps.append(source)
                if index in lost:
                    r.call("skip_statement", index + 1)
                    source |= {"shown": [], "error": lost[index], "remarks": [], "lost": True}
                else:
                    source |= r.call("run_statement", index + 1)
            r.call("end_run")

    with r.lock:
        while True:
            steps: list[Step] = []
            try:
                run(steps, accurate=False)
                break
            except RFailure as problem:
                r.close()
                if isinstance(problem, RCrash) and not has_crashed:
                    has_crashed = True
                    continue
                if not steps or "shown" in steps[-1]:
                    raise
                lost[len(steps) - 1] = str(problem)
        refined: list[Step] = []
        if any("routines" in step for step in steps):
            try:
                run(refined, accurate=True)
            except RFailure:
                r.close()
        return Answer(steps, [step for step in refined if "shown" in step], r.versions, "live")
