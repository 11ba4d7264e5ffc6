import html
import io
import json
import re

import pandas as pd
import pytest
from support import ROOT, assert_as_printed, constructed, run

import crosscheck
import pyanova

MICE, MODEL = ROOT / "fixtures/data/mice.csv", "Response ~ Diet * Gene"


def test_type_three_from_standard_input_as_csv():
    done = run(
        "pyanova", "anova", "-", MODEL, "--type", "3", "--format", "csv", stdin=MICE.read_text()
    )
    table = pd.read_csv(io.StringIO(done.stdout), index_col=0)
    assert_as_printed(table["F value"][["Diet", "Gene"]], "13.7404 1.1590")
    assert "contr.sum" in done.stderr


def test_means_letters_and_pairs_as_json():
    done = run(
        "pyanova",
        "emmeans",
        MICE,
        MODEL,
        "~ Diet | Gene",
        "--pairs",
        "--letters",
        "--format",
        "json",
    )
    tables = json.loads(done.stdout)
    assert_as_printed(tables["contrasts"][0]["estimate"], "301.383")
    assert [row[".group"].strip() for row in tables["emmeans"]] == ["a", "b", "a", "b"]


def test_notes_go_to_standard_error():
    arguments = ("anova", ROOT / "fixtures/data/missing.csv", "y ~ A + dose")
    done = run("pyanova", *arguments)
    assert "rows were dropped" in done.stderr and "--factor dose" in done.stderr
    assert "Note" not in done.stdout
    assert "covariate" not in run("pyanova", *arguments, "--factor", "dose").stderr


@pytest.mark.parametrize(
    "arguments", [(MICE, "Response ~ Deit"), ("absent.csv", "y ~ A"), (MICE, "Diet ~ Gene")]
)
def test_errors_are_short(arguments):
    done = run("pyanova", "anova", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_version():
    assert pyanova.__version__ in run("pyanova", "--version").stdout


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = constructed("unbalanced").replace({"ctl": "<b>", "low": 'a "$x$" \\'})
    data["y"] += 6 * (data["A"] == "high") * (data["C"] == "F")
    data.rename(columns={"y": "dry mass"}).to_csv(folder / "d.csv", index=False)
    done = run(
        "pyanova",
        "report",
        "d.csv",
        "`dry mass` ~ A * C + dose",
        "--factor",
        "dose",
        "-o",
        "d.html",
        cwd=folder,
    )
    assert done.returncode == 0, done.stderr
    return folder, (folder / "d.html").read_text(encoding="utf-8")


def code_in(page, language):
    return html.unescape(re.search(f'<pre id="{language}-code">(.*?)</pre>', page, re.DOTALL)[1])


def test_report_is_whole_and_keeps_labels_as_text(report):
    folder, page = report
    assert "<b>" not in page and "&lt;b&gt;" in page and "A at each level of C" in page
    assert "left out" not in page and page.count('src="data:image/png') == page.count("<img") >= 3
    again = run("pyanova", "report", "d.csv", "x ~ A", "-o", "d.html", cwd=folder)
    assert again.returncode == 2 and "--force" in again.stderr


@pytest.mark.live_r
def test_the_reports_r_and_python_agree_with_each_other_and_the_page(report):
    folder, page = report
    r = code_in(page, "r")
    (folder / "a.R").write_text(r, encoding="utf-8")
    (folder / "a.py").write_text(code_in(page, "python"), encoding="utf-8")
    done = run("crosscheck", "script", "a.R", "a.py", cwd=folder)
    # The eight results, and the four variables that hold the fits and the means.
    assert done.returncode == 0 and done.stdout.endswith(" 12 identical\n"), done.stdout
    shown = float(re.search(r"residual SD = ([\d.]+)", page)[1])
    crosscheck.assert_matches_r(r + "signif(sigma(fit), 4)", lambda: shown)
