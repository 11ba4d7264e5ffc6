import pytest

from crosscheck.cases.files import SHIPPED_CASES, read_cases
from crosscheck.engines.libraries import Pyanova, find_engine
from crosscheck.engines.scoring import score
from crosscheck.oracle.recordings import RecordedOracle

CASES = read_cases(SHIPPED_CASES / "scoreboard.R")


class IgnoresTheType(Pyanova):
    def anova(self, formula, data, type):
        return super().anova(formula, data, 1)


@pytest.mark.parametrize(
    ("engine", "pattern", "statuses"),
    [
        (Pyanova(), "", {"agrees"}),
        (find_engine("statsmodels"), "type3[unbalanced]", {"agrees"}),
        (find_engine("statsmodels"), "means", {"unsupported"}),
        (IgnoresTheType(), "two-way-type2[unbalanced]", {"differs"}),
    ],
)
def test_scores(engine, pattern, statuses):
    oracle = RecordedOracle()
    assert {score(c, oracle, engine).status for c in CASES if pattern in c.name} == statuses
