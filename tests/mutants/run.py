"""Plant a seeded sample of small bugs, one at a time, and count how many the tests notice.

Exits with 1 if they are under 95% or equivalent.toml is stale, and with 2 if it could not measure.
"""

import argparse
import hashlib
import json
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import mutations
import trials

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
KEPT = ROOT / "build" / "mutants"
GROUPS = tomllib.loads((HERE / "groups.toml").read_text(encoding="utf-8"))
TARGET = 0.95
# Replacing arithmetic by these mostly raises a TypeError, which any test notices.
CRUDE = ("_LShift", "_RShift", "_BitOr", "_BitAnd", "_BitXor", "_Invert")


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=GROUPS)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--sample", type=int, default=400, help="how many mutants to try")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--retry", action="store_true", help="try only the survivors of this seed's last run"
    )
    parser.add_argument(
        "--shared", type=Path, default=ROOT.parent / "shared", help="where the shared data is"
    )
    return parser.parse_args()


def matching(root, patterns):
    return sorted({str(p.relative_to(root)) for pattern in patterns for p in root.glob(pattern)})


def own_copy(original):
    """Return the copy that this process alone mutates."""
    copy = original.with_name(f"job{os.getpid()}")
    if not copy.exists():
        shutil.copytree(original, copy)
    return copy


def survey(original, path, sources):
    """Survey a file of tests, unless neither it nor the packages have changed since last time."""
    recordings = f"**/recorded/{Path(path).stem}.json"
    inputs = matching(original, ["pyanova/**/*.py", "crosscheck/**/*.py", path, recordings])
    digest = hashlib.sha256(repr((path, sources, (original.parent / "shared").exists())).encode())
    for name in inputs:
        digest.update((original / name).read_bytes() if (original / name).is_file() else b"")
    kept = KEPT / f"survey-{digest.hexdigest()[:20]}.json"
    if not kept.exists():
        kept.write_text(json.dumps(trials.survey(own_copy(original), path, sources)))
    return json.loads(kept.read_text())


def tests_for(mutant, tests):
    """Return the usual seconds of each test that could notice the mutant, cheapest first."""
    lines = set(mutant.telling_lines)
    seconds = {
        name: test["seconds"]
        for name, test in tests.items()
        if not lines.isdisjoint(test["lines"].get(mutant.path, ()) if test["lines"] else [0])
    }
    return dict(sorted(seconds.items(), key=lambda pair: pair[1]))


def try_mutant(original, mutant, seconds):
    return trials.try_mutant(own_copy(original), mutant, seconds) if seconds else "not reached"


def check_control(original, tests):
    """A fault in the driver must not pass for a kill, so run one test of each file unmutated."""
    cheapest = {
        trials.file_of(name): (name, test["seconds"])
        for name, test in sorted(tests.items(), key=lambda pair: -pair[1]["seconds"])
    }
    if not tests or trials.run_tests(original, dict(cheapest.values())) != "survived":
        raise trials.TrialError("There are no tests, or they fail without any mutation.")


def judge(chosen, equivalent, original, sources, arguments):
    """Return the verdict on each mutant, by its key."""
    kept = KEPT / f"{arguments.group}-{arguments.seed}.json"
    earlier = json.loads(kept.read_text()) if arguments.retry and kept.exists() else {}
    verdicts = {key: old for key, old in earlier.items() if is_dead(old) or key in equivalent}
    open_ones = [mutant for mutant in chosen if mutant.key not in verdicts]
    paths = matching(original, GROUPS[arguments.group]["tests"])
    trials.import_libraries()
    pool = ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("fork"))
    try:
        print(f"Finding the lines that the tests of {len(paths)} files reach", file=sys.stderr)
        surveys = pool.map(survey, repeat(original), paths, repeat(sources))
        tests = {name: test for found in surveys for name, test in found.items()}
        check_control(original, tests)
        selections = (tests_for(mutant, tests) for mutant in open_ones)
        results = pool.map(try_mutant, repeat(original), open_ones, selections)
        for number, (mutant, verdict) in enumerate(zip(open_ones, results, strict=True), 1):
            verdicts[mutant.key] = verdict
            kept.write_text(json.dumps(verdicts))
            change = "" if is_dead(verdict) else f": {mutant.after}"
            place = f"{mutant.path}:{mutant.line}"
            print(f"{number}/{len(open_ones)} {verdict} {place}{change}", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return verdicts


def is_dead(verdict):
    return verdict in ("killed", "timed out")


def read_equivalents(mutants, sources, verdicts):
    """Return the keys of the listed mutants, and a complaint about each stale entry."""
    entries = tomllib.loads((HERE / "equivalent.toml").read_text(encoding="utf-8"))
    keys, stale = set(), []
    for entry in entries.get("equivalent", []):
        if entry["file"] not in sources and (ROOT / entry["file"]).exists():
            continue  # it belongs to another group
        place = (entry["file"], entry["function"])
        near = [m for m in mutants if (m.path, m.function) == place and m.before == entry["line"]]
        for after in entry["becomes"]:
            found = {mutant.key for mutant in near if mutant.after == after}
            if not found:
                stale.append(f"{' '.join(place)}: there is no mutant `{after}`")
            elif any(verdicts.get(key) == "killed" for key in found):
                stale.append(f"{' '.join(place)}: a test kills `{after}`")
            elif not entry.get("reason"):
                stale.append(f"{' '.join(place)}: `{after}` has no reason")
            else:
                keys |= found
    return keys, stale


def score(mutants, verdicts):
    dead = sum(is_dead(verdicts[mutant.key]) for mutant in mutants)
    share = dead / len(mutants) if mutants else 0
    return share, f"{dead} of {len(mutants)} died: {share:.1%}"


def report(chosen, verdicts, equivalent, stale):
    """Print the survivors and the score, and return the exit code."""
    counted = [mutant for mutant in chosen if mutant.key not in equivalent]
    for mutant in sorted(counted, key=lambda mutant: (mutant.path, mutant.line)):
        if not is_dead(verdicts[mutant.key]):
            print(f"{mutant.diff()}\n({verdicts[mutant.key]})\n")
    for complaint in stale:
        print(f"Stale in equivalent.toml: {complaint}")
    counts = Counter(verdicts[mutant.key] for mutant in counted)
    counts["listed as equivalent"] = len(chosen) - len(counted)
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    subtle = [mutant for mutant in counted if not mutant.operator.endswith(CRUDE)]
    print(f"Without the changes to bit operators, {score(subtle, verdicts)[1]}")
    share, words = score(counted, verdicts)
    print(f"Score: {words} (the target is {TARGET:.0%})")
    return int(share < TARGET or bool(stale))


def main():
    arguments, started = parse_arguments(), time.monotonic()
    KEPT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="mutants-") as scratch:
        original = Path(scratch).resolve() / "original"
        trials.copy_checkout(ROOT, original, arguments.shared)
        sources = matching(original, GROUPS[arguments.group]["sources"])
        mutants = [
            mutant
            for path in sources
            for mutant in mutations.mutants_of(path, (original / path).read_text(encoding="utf-8"))
        ]
        chosen = mutations.sample(mutants, arguments.seed, arguments.sample)
        if not chosen:
            raise trials.TrialError(f"The group {arguments.group} has nothing to mutate.")
        equivalent, _ = read_equivalents(mutants, sources, {})
        verdicts = judge(chosen, equivalent, original, sources, arguments)
    print(
        f"{arguments.group}, seed {arguments.seed}: {len(chosen)} of {len(mutants)} mutants"
        f" in {time.monotonic() - started:.0f} s{', retrying survivors' * arguments.retry}\n"
    )
    return report(chosen, verdicts, *read_equivalents(mutants, sources, verdicts))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except trials.TrialError as problem:
        print(problem, file=sys.stderr)
        sys.exit(2)
