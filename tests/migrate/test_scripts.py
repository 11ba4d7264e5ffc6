import json
import shutil
import subprocess
import sys

import pytest
from support import ROOT, run

import pyanova
from crosscheck.oracle.process import RProcess
from crosscheck.scripts.checking import check_script, exit_code
from pyanova.migrate.sources import read_script

FOLDER = ROOT / "fixtures" / "scripts"
WHOLE = sorted(
    p for p in FOLDER.iterdir() if p.suffix in (".R", ".Rmd", ".qmd") and p.stem != "partial"
)


@pytest.fixture(scope="module")
def r():
    with RProcess(attach=False) as process:
        yield process


@pytest.mark.live_r
@pytest.mark.parametrize("path", WHOLE, ids=lambda path: path.name)
def test_every_result_is_identical(r, path):
    verdicts = check_script(read_script(path), None, FOLDER, r)
    # Only plots, overviews and the definitions of functions may go uncompared.
    allowed = ("It draws a plot.", "R's function", "`'data.frame':")
    gaps = [gap for own in verdicts for gap in own.found.gaps if not any(k in gap for k in allowed)]
    assert exit_code(verdicts) == 0 and gaps == [], "\n".join(map(str, verdicts))


@pytest.mark.live_r
def test_check_goes_on_after_what_fails(r):
    verdicts = check_script(read_script(FOLDER / "partial.R"), None, FOLDER, r)
    assert [(v.line, v.status) for v in verdicts if v.line > 6] == [
        (7, "not translated"),
        (8, "failed in R"),
        (9, "identical"),
        (10, "failed in R"),
    ]


@pytest.mark.live_r
def test_a_wrong_port_is_caught_and_the_data_is_safe(tmp_path):
    shutil.copy(ROOT / "fixtures/data/mice.csv", tmp_path)
    (tmp_path / "a.R").write_text(
        'd <- read.csv("D:/mice.csv")\nanova(lm(Response ~ Diet + Gene, d))\nmean(d$Response)\n'
        f'write.csv(d[1, ], "{tmp_path}/mice.csv")\n'
    )
    (tmp_path / "a.py").write_text(
        'from pyanova import *\nd = read_data("mice.csv")\n'
        'print(anova(lm("Response ~ Diet + Gene", d[1:])))\nprint(d["Response"].mean())\n'
    )
    done = run("crosscheck", "script", tmp_path / "a.R", tmp_path / "a.py")
    assert done.returncode == 1 and "2 identical, 1 differs, 1 not compared" in done.stdout
    assert run("crosscheck", "script", tmp_path / "a.R").returncode == 0
    assert len(pyanova.read_data(tmp_path / "mice.csv")) == 55


def test_translations_are_ruff_clean_and_run_on_their_own(tmp_path):
    for path in WHOLE:
        (tmp_path / f"t_{path.stem}.py").write_text(
            pyanova.translate(read_script(path)), encoding="utf-8"
        )
    lint = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--isolated",
        "--select",
        "E4,E7,E9,F,I",
        tmp_path,
    ]
    done = subprocess.run(lint, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    done = subprocess.run(
        [sys.executable, tmp_path / "t_tidy.py"], cwd=FOLDER, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Anova Table (Type II tests)" in done.stdout


def test_partial_translation_is_marked_and_never_overwrites(tmp_path):
    target = tmp_path / "out.py"
    done = run("pyanova", "translate", FOLDER / "partial.R", "-o", target)
    assert done.returncode == 1 and "Line 4 was not translated" in done.stderr
    assert "# NOT TRANSLATED (line 7): it needs d$noise" in target.read_text()
    assert run("pyanova", "translate", FOLDER / "loop.R", "-o", target).returncode == 2


def test_notebook_keeps_prose(tmp_path):
    assert (
        run("pyanova", "translate", FOLDER / "homework.Rmd", "-o", tmp_path / "h.ipynb").returncode
        == 0
    )
    cells = json.loads((tmp_path / "h.ipynb").read_text())["cells"]
    assert any(c["cell_type"] == "markdown" and "*square root*" in c["source"][0] for c in cells)


@pytest.mark.parametrize("text", ['"); import os #', "a\nimport os", "\\", "\u2028x"])
def test_text_stays_text(text, capsys):
    exec(pyanova.translate(f"x <- {json.dumps(text)}\nprint(x)"), {})
    assert capsys.readouterr().out == text + "\n"
