"""A pytest plugin that asks live R each question only once: no mutant can change its answer."""

import hashlib
import pickle
from pathlib import Path

KEPT = Path(__file__).resolve().parents[2] / "build" / "mutants" / "answers"


def remembered(function, question_of):
    # These are the scratch copy's, in which pytest starts.
    r_side = [path.read_bytes() for path in sorted(Path("crosscheck/oracle/r").glob("*.R"))]

    def ask(*arguments):
        path = KEPT / hashlib.sha256(repr((r_side, question_of(*arguments))).encode()).hexdigest()
        if not path.exists():
            KEPT.mkdir(parents=True, exist_ok=True)
            answer = function(*arguments)
            path.write_bytes(pickle.dumps(answer))
            return answer
        return pickle.loads(path.read_bytes())

    return ask


def pytest_configure():
    from crosscheck import checking, library, pytest_support
    from crosscheck.oracle import process, sources
    from crosscheck.scripts import checking as scripts

    versions = remembered(process.RProcess.versions.fget, lambda r: "versions")
    process.RProcess.versions = property(versions)
    sources.run_case = remembered(sources.run_case, lambda r, code, data: (code, data))
    scripts.run_script = remembered(scripts.run_script, lambda r, code, *folders: code)
    # Case files and the fixture have recordings, and a bare compare() has none.
    pytest_support.compare_in_test = lambda item, case, timeout: checking.check(
        case, library.live_oracle(timeout)
    )
