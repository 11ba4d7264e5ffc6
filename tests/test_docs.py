"""Examples at a Python prompt run as doctests. The other kinds run here."""

import re
import shlex
import shutil

import function_list
import pytest
from support import ROOT, run

from crosscheck.cases.case import Case
from crosscheck.library import live_oracle

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def test_list_of_functions_is_current():
    assert function_list.PAGE.read_text(encoding="utf-8") == function_list.text()


@pytest.mark.live_r
@pytest.mark.parametrize("package", function_list.R_NAMES)
def test_functions_are_listed_under_a_package_that_has_them(package):
    names = ", ".join(f'"{name}"' for name in function_list.R_NAMES[package])
    code = f"""if (!requireNamespace("{package}", quietly = TRUE)) stop("absent")
    length(setdiff(c({names}), getNamespaceExports("{package}")))"""
    steps = live_oracle().answer(Case("exports", code, {})).steps
    if steps[0]["error"]:
        pytest.skip(f"This R lacks {package}.")
    assert steps[1]["shown"][0]["text"] == ["[1] 0"]


@pytest.mark.parametrize("command", re.findall(r"^\$ (.*)", TEXT, re.MULTILINE))
def test_command(command, tmp_path):
    for name in ("mice.csv", "tomato.csv"):
        shutil.copy(ROOT / "fixtures" / "data" / name, tmp_path)
    done = run(*shlex.split(command), cwd=tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.live_r
def test_examples_that_need_r(tmp_path):
    (python,) = re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL)
    exec(python, {})
    (case,) = re.findall(r"```r\n(#\|.*?)```", TEXT, re.DOTALL)
    (tmp_path / "case.R").write_text(case)
    assert "2 agree with R" in run("crosscheck", "run", tmp_path).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
