"""Running tests on a scratch copy, each time in a fork that has the libraries already imported."""

import compileall
import contextlib
import gc
import importlib
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import traceback
from collections import defaultdict

import answers
import coverage
import pytest

LIBRARIES = (
    "matplotlib.pyplot pandas scipy.integrate scipy.linalg scipy.optimize scipy.special scipy.stats"
    " pingouin statsmodels.formula.api"
)
PYTEST = (
    "-q -x --crosscheck=recorded --assert=plain --tb=short"
    " -p no:cacheprovider -p no:benchmark -p no:xdist -p no:hypothesispytest"
)
MEMORY = 8 << 30  # a mutant may ask for an absurd array
PATIENCE, SLOWDOWN = 30, 10  # a test is stopped after PATIENCE + SLOWDOWN * its usual seconds


class TrialError(Exception):
    """The tests could not be run as they should, so that no verdict would mean anything."""


def import_libraries():
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"}
    for name in LIBRARIES.split():
        importlib.import_module(name)


def copy_checkout(root, copy, shared):
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(command, cwd=root, text=True).split("\0"):
        if (root / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(root / name, copy / name)
    compileall.compile_dir(copy, quiet=2)
    if shared.is_dir():
        (copy.parent / "shared").symlink_to(shared.resolve())


def forked(copy, work):
    """Return the exit code of `work`, which imports the project from `copy`, and what it wrote."""
    log = copy.parent / f"{copy.name}.log"
    sys.stdout.flush()
    if child := os.fork():
        try:
            status = os.waitpid(child, 0)[1]
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # whatever the tests started
        return os.waitstatus_to_exitcode(status), log.read_text(errors="replace")
    code = pytest.ExitCode.INTERNAL_ERROR
    try:
        gc.freeze()  # or pytest's last collections would walk through all the libraries
        os.setsid()
        os.chdir(copy)
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        os.dup2(output, 1)
        os.dup2(output, 2)
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        # Bytecode is dated to the second, so one mutant's could be taken for the next one's.
        os.environ |= {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
        sys.path.insert(0, str(copy))
        sys.dont_write_bytecode = True
        code = work()
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(code)


def run_pytest(copy, paths, plugin):
    return pytest.main([*PYTEST.split(), f"--basetemp={copy}.tmp", *paths], [answers, plugin])


class Surveyor:
    """A pytest plugin that notes how long each test takes, and tells coverage which one runs."""

    def __init__(self, tracer):
        self.tracer, self.seconds = tracer, {}

    def pytest_runtest_logstart(self, nodeid):
        self.tracer.switch_context(nodeid)

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed:
            self.seconds[report.nodeid] = report.duration


def survey(copy, path, sources):
    """Run the tests of `path` unmutated. Return the seconds of each, and the lines that it runs."""
    answer = copy.parent / f"{copy.name}.json"

    def work():
        tracer = coverage.Coverage(
            None, config_file=False, include=[f"{copy}/{s}" for s in sources]
        )
        surveyor = Surveyor(tracer)
        tracer.start()
        code = run_pytest(copy, [path], surveyor)
        tracer.stop()
        if not sys.modules["pyanova"].__file__.startswith(str(copy)):
            raise TrialError("The tests did not import the scratch copy.")
        tests = {k: {"seconds": v, "lines": defaultdict(list)} for k, v in surveyor.seconds.items()}
        for source in sources:
            for line, names in tracer.get_data().contexts_by_lineno(str(copy / source)).items():
                for name in tests.keys() & names:
                    tests[name]["lines"][source].append(line)
        answer.write_text(json.dumps(tests))
        return code

    # The first run asks R, so that the second is timed, and must pass, as each trial will run.
    if path.startswith("tests/"):
        forked(copy, lambda: run_pytest(copy, [path], object()))
    code, output = forked(copy, work)
    if code not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        raise TrialError(f"{output}\n{path} fails without any mutation.")
    return json.loads(answer.read_text())


class Runner:
    """A pytest plugin that runs some tests in order until one fails, and dies if one hangs.

    A file is collected only when its turn comes, since most mutants die at the first test.
    """

    def __init__(self, seconds):
        self.seconds = seconds

    def pytest_collection(self):
        return True

    def pytest_runtestloop(self, session):
        items = {}
        for name, seconds in self.seconds.items():
            signal.alarm(round(PATIENCE + SLOWDOWN * seconds))
            if name not in items:
                items |= {item.nodeid: item for item in session.perform_collect([file_of(name)])}
            if not session.testsfailed:
                session.ihook.pytest_runtest_protocol(item=items[name], nextitem=None)
            if session.testsfailed:
                break
        return True


def file_of(test):
    return test.partition("::")[0]


def run_tests(copy, seconds):
    """Return "survived", "killed" or "timed out" for the tests that are the keys of `seconds`."""

    def work():
        signal.alarm(PATIENCE)  # for the import
        return run_pytest(copy, dict.fromkeys(map(file_of, seconds)), Runner(seconds))

    code, output = forked(copy, work)
    if code == -signal.SIGALRM:
        return "timed out"
    # A mutant that breaks the import stops pytest before any test, and with other codes.
    if code > pytest.ExitCode.TESTS_FAILED and ("Error" not in output or "INTERNALERROR" in output):
        raise TrialError(output)
    return "killed" if code else "survived"


def try_mutant(copy, mutant, seconds):
    """Put the mutant in the copy, and run the tests until one fails."""
    target = copy / mutant.path
    dates = target.stat()
    target.write_text(mutant.code, encoding="utf-8")
    os.utime(target, (0, 0))  # so that the original's bytecode is not used
    try:
        return run_tests(copy, seconds)
    finally:
        target.write_text(mutant.source, encoding="utf-8")
        os.utime(target, ns=(dates.st_atime_ns, dates.st_mtime_ns))
