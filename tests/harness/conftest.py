from types import SimpleNamespace

import pytest
from ports import D

from crosscheck.cases.files import read_cases
from crosscheck.checking import check
from crosscheck.library import live_oracle
from crosscheck.oracle.process import RProcess
from crosscheck.scripts.checking import check_script, exit_code

R_START = 'd <- read.csv("d.csv")\nmean(d$y)\n'
PYTHON_START = """import pandas as pd
from pyanova import *
d = pd.read_csv("d.csv")
print(d["y"].mean())
"""


@pytest.fixture(scope="session")
def bare_r():
    with RProcess(attach=False) as process:
        yield process


@pytest.fixture
def script(bare_r, tmp_path):
    """Check a script. Both sides start with one right result, whose verdicts are left out."""
    D.to_csv(tmp_path / "d.csv", index=False)

    def run(r, python=None, process=bare_r, **options):
        port = None if python is None else tmp_path / "port.py"
        if port:
            port.write_text(PYTHON_START + python + "\n")
        verdicts = check_script(R_START + r + "\n", port, tmp_path, process, **options)
        assert [own.status for own in verdicts[:2]] == ["identical"] * 2, verdicts[1]
        return SimpleNamespace(
            code=exit_code(verdicts),
            statuses=[own.status for own in verdicts[2:]],
            report="\n".join(map(str, verdicts[2:])),
        )

    return run


@pytest.fixture
def cases(tmp_path, monkeypatch):
    """Check the cases of a file in live R, and return the results by name."""
    D.to_csv(tmp_path / "d.csv", index=False)
    monkeypatch.chdir(tmp_path)

    def run(text):
        (tmp_path / "cases.R").write_text("#| format: 1\n#| data: d = d.csv\n" + text)
        return {own.name: check(own, live_oracle()) for own in read_cases(tmp_path / "cases.R")}

    return run
