"""Recordings go stale with what they rest on, and those of earlier releases still open."""

import json
import pickle
import shutil

import pytest
from support import ROOT

from crosscheck.cases.files import read_cases
from crosscheck.checking import check
from crosscheck.library import live_oracle
from crosscheck.oracle.recordings import RecordedOracle, save_recordings

RELEASED = ROOT / "tests" / "samples" / "release_0_1_0"


def record(path):
    save_recordings((case, live_oracle().answer(case)) for case in read_cases(path))


def replay(path):
    return [check(case, RecordedOracle()) for case in read_cases(path)]


@pytest.mark.live_r
@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ('source("setup.R")', "setup.R"),
        ('source("setup.R")', "inner/k.txt"),
        ('k <- readr::read_lines("inner/k.txt")', "inner/k.txt"),
        ('k <- scan(file("inner/k.txt"))', "inner/k.txt"),
        ('k <- length(list.files("inner")) + 1', "inner/new.txt"),
        ('k <- length(dir(pattern = "[.]R$"))', "new.R"),
    ],
)
def test_a_recording_is_stale_once_anything_it_read_changes(tmp_path, monkeypatch, code, changed):
    project = tmp_path / "project"
    (project / "inner").mkdir(parents=True)
    (project / "inner/k.txt").write_text("2\n")
    (project / "setup.R").write_text('k <- scan("inner/k.txt")\n')
    (project / "cases.R").write_text(f"#| format: 1\n#| python: 6\n{code}\nas.numeric(k) * 3\n")
    monkeypatch.chdir(project)
    record(project / "cases.R")
    moved = shutil.move(project, tmp_path / "moved")
    (moved / "inner/k.txt").write_bytes(b"2\r\n")
    assert all(replay(moved / "cases.R"))
    (moved / changed).write_text("5\n")
    assert "stale" in replay(moved / "cases.R")[0].problem


@pytest.mark.live_r
def test_a_recording_rests_on_the_environment_but_not_on_its_own_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = 'writeLines("1", "own.txt")\nscan("own.txt") + nchar(Sys.getenv("TRIAL_SITE"))'
    (tmp_path / "cases.R").write_text(f"#| format: 1\n#| python: 1\n{code}\n")
    record(tmp_path / "cases.R")
    (tmp_path / "own.txt").unlink()
    assert all(replay(tmp_path / "cases.R"))
    monkeypatch.setenv("TRIAL_SITE", "north")
    assert "TRIAL_SITE changed" in replay(tmp_path / "cases.R")[0].problem


def test_cases_data_and_recordings_of_format_one_still_pass():
    assert json.loads((RELEASED / "recorded/cases.json").read_text())["format"] == 1
    results = replay(RELEASED / "cases.R")
    assert len(results) == 6 and [str(own) for own in results if not own.ok] == []


@pytest.mark.live_r
def test_recording_one_case_keeps_the_others_of_format_one(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "copy")
    case = read_cases(folder / "cases.R")[-1]
    save_recordings([(case, live_oracle().answer(case))])
    assert [own.ok for own in replay(folder / "cases.R")] == [True] * 6


def test_a_pickled_result_of_the_release_loads():
    result = pickle.loads((RELEASED / "check_result.pickle").read_bytes())
    assert result.status == "differs" and "element 2: R has 2.0, Python has 3.0" in str(result)


@pytest.mark.live_r
def test_compare_obeys_the_mode_of_pytest(pytester, monkeypatch):
    test = """
import crosscheck
def test_port():
    assert crosscheck.compare("2 + 2", lambda: 4).ok
    assert not crosscheck.compare("2 + {}", lambda: 0).ok
"""
    pytester.makepyfile(test.format(3))
    pytester.runpytest_subprocess("--crosscheck=record").assert_outcomes(passed=1)
    monkeypatch.setenv("CROSSCHECK_PYTHON", "false")
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
    pytester.makepyfile(test.format(33))
    done = pytester.runpytest_subprocess("--crosscheck=recorded")
    done.assert_outcomes(failed=1)
    assert "stale" in str(done.stdout)
