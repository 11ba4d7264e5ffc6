import json
import os
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pandas as pd
import pytest
from support import constructed, run

import crosscheck
from crosscheck.cases.case import Case
from crosscheck.checking import check
from crosscheck.fuzz.appeals import appeal
from crosscheck.fuzz.mixed import draw_lmer_case, draw_nlme_case
from crosscheck.fuzz.search import Search, write_case
from crosscheck.library import live_oracle, make_case
from crosscheck.oracle.process import RProcess
from crosscheck.oracle.sources import LiveOracle
from pyanova.models.linear import sequential
from pyanova.models.mixed.engine import newton

pytestmark = pytest.mark.live_r


def test_error_crash_and_hang_fail_that_case_alone():
    oracle = LiveOracle(timeout=3)
    for code, message in [
        ('stop("no")', "no"),
        ("tools::pskill(Sys.getpid(), 9)", "unexpectedly"),
        ("repeat {}", "3 seconds"),
    ]:
        assert message in check(make_case("bad", code, None, None), oracle).problem
    assert check(make_case("good", "1 + 1", None, None), oracle).ok
    oracle.process.close()


def test_threads_share_r_and_no_option_leaks():
    def compare(coding):
        setting = f'options(contrasts = c("{coding}", "contr.poly"))\n' if coding else ""
        return crosscheck.compare(
            setting + "coef(lm(y ~ g, d))", data={"d": {"y": [1, 2, 5], "g": list("aab")}}
        )

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(compare, ["contr.sum", None, "contr.SAS", None] * 2))


def test_data_reaches_r_whole():
    data = pd.DataFrame(
        {
            "a `b`": pd.Categorical(
                ["é", None, '"); q()'], ['"); q()', "unused", "é"], ordered=True
            ),
            "n": pd.array([1, None, 3], "Int64"),
            "f": pd.array([True, None, False], "boolean"),
            "s": ["NA", None, "日本"],
        }
    )
    crosscheck.assert_matches_r("d", lambda d: d, {"d": data})
    crosscheck.assert_matches_r(
        "c(class(d[[1]])[1], levels(d[[1]]))",
        lambda: ["ordered", *data["a `b`"].cat.categories],
        {"d": data},
    )


def test_record_replay_stale_and_reports(tmp_path):
    case = tmp_path / "mine.R"
    case.write_text("#| format: 1\n#| case: <right>\n1 + 1\n#| case: wrong\n#| python: 3\n1 + 1\n")
    assert run("crosscheck", "record", case).returncode == 0
    outputs = [
        part for kind in ("json", "junit", "html") for part in (f"--{kind}", tmp_path / kind)
    ]
    done = run("crosscheck", "run", tmp_path, *outputs, CROSSCHECK_PYTHON="false")
    assert done.returncode == 1 and "Oracle: recorded R" in done.stdout
    assert [c["status"] for c in json.loads((tmp_path / "json").read_text())["cases"]] == [
        "agrees",
        "differs",
    ]
    assert ElementTree.parse(tmp_path / "junit").getroot().get("failures") == "1"
    assert "R has 2.0, Python has 3.0" in (tmp_path / "html").read_text()
    case.write_text("#| format: 1\n#| case: <right>\n1 + 2\n")
    done = run("crosscheck", "run", case, "--oracle", "recorded")
    assert done.returncode == 2 and "stale" in done.stdout


def test_plugin_records_once_and_then_needs_no_r(pytester, monkeypatch):
    pytester.makefile(".R", mine="#| format: 1\n2 * 3")
    pytester.makepyfile(
        "def test_port(crosscheck): crosscheck('mean(d$y)', lambda d: 2, {'d': {'y': [1, 3]}})"
    )
    pytester.runpytest_subprocess("--crosscheck=record").assert_outcomes(passed=2)
    monkeypatch.setenv("CROSSCHECK_PYTHON", "false")
    pytester.runpytest_subprocess("--crosscheck=recorded").assert_outcomes(passed=2)
    pytester.runpytest_subprocess("--crosscheck=live").assert_outcomes(failed=2)


def test_doctor():
    assert "Live R works" in run("crosscheck", "doctor").stdout
    broken = run("crosscheck", "doctor", CROSSCHECK_PYTHON="false")
    assert broken.returncode == 2 and "rpy2" in broken.stdout.splitlines()[-1]


@pytest.mark.parametrize("seed", [1, 2])
def test_generated_designs_agree(seed):
    search = Search(live_oracle(), shrink=False)
    search.run(125, seed, most_findings=1)
    assert (
        search.tried == 125 and [f"{case.code}{result}" for case, result in search.findings] == []
    )


@pytest.mark.parametrize("draw", [draw_lmer_case, draw_nlme_case])
def test_generated_mixed_models_agree(draw):
    search = Search(live_oracle(), shrink=False, draw=draw)
    search.run(12, 1, most_findings=1)
    assert [f"{case.code}{result}" for case, result in search.findings] == []
    assert search.tried == 12 and search.explained


def test_the_search_finds_an_optimum_that_is_worse_than_rs(monkeypatch):
    monkeypatch.setattr(newton, "_MAX_STEPS", 0)
    search = Search(live_oracle(), shrink=False, draw=draw_lmer_case)
    search.run(12, 1, most_findings=1)
    assert search.findings


def test_on_appeal_gls_starts_from_our_variances_and_r_stays_there():
    code = "fit <- gls(y ~ A + x, d, weights = varIdent(form = ~ 1 | A))\nlogLik(fit)\n"
    case = Case("gls", "nrow(d)\n" + code, {"d": constructed("unbalanced")})
    restarted = appeal(case, live_oracle()).case
    assert 'varIdent(c("' in restarted.code and check(restarted, live_oracle()).ok


def test_search_finds_a_planted_fault_and_shrinks_it_to_a_file(monkeypatch, tmp_path):
    monkeypatch.setattr(sequential, "total", lambda scores: float((scores**2).sum()) * (1 + 1e-6))
    search = Search(live_oracle())
    search.run(50, 0, most_findings=1)
    ((case, _),) = search.findings
    assert len(case.data["d"]) <= 4
    assert run("crosscheck", "run", write_case(case, tmp_path)).returncode == 0  # without the fault


def test_bench_on_a_users_data(tmp_path):
    (tmp_path / "d.csv").write_text("g,y\na,1\na,2\nb,4\nb,7\nc,5\nc,9\n")
    arguments = ("--data", "d.csv", "--formula", "y ~ g", "--seconds", "0.01", "--json", "b.json")
    assert run("crosscheck", "bench", *arguments, cwd=tmp_path).returncode == 0
    (figures,) = json.loads((tmp_path / "b.json").read_text())["workloads"]
    assert set(figures["ratios"]) == {"pyanova", "R", "statsmodels"} and all(
        figures["ratios"].values()
    )


@pytest.mark.skipif(os.name != "posix", reason="uses a shell script")
def test_the_worker_starts_through_a_chatty_wrapper_with_a_windows_name(tmp_path, monkeypatch):
    python = os.environ.get("CROSSCHECK_PYTHON") or shlex.quote(sys.executable)
    wrapper = tmp_path / r"C:\Program Files\python.exe"
    wrapper.write_text(f"#!/bin/sh\necho '{{}}'\nprintf 'Activated \\351'\nexec {python} \"$@\"\n")
    wrapper.chmod(0o755)
    monkeypatch.setenv("CROSSCHECK_PYTHON", str(wrapper))
    with RProcess(attach=False) as process:
        assert "emmeans" in process.versions


def test_the_second_run_disturbs_neither_options_nor_files(cases, tmp_path):
    results = cases("""library(afex)
fit <- aov_ez("block", "y", d, within = "A")
cat(qtukey(0.99, 20, 2), "\\n", file = "log.txt", append = TRUE)
sum(afex_options("type"))
#| case: first
#| python: 3
#| case: wrong
#| python: 0
#| case: right
#| python: 3
""")
    assert [own.status for own in results.values()] == ["agrees", "differs", "agrees"]
    assert (tmp_path / "log.txt").read_text() == "44.52627 \n" * 3
