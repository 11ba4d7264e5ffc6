import pytest
from support import constructed

from pyanova.sas import proc_glm

DATA = constructed("unbalanced")


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_tukeys_range_takes_the_harmonic_mean_of_unequal_sizes(crosscheck, alpha):
    table = proc_glm("y = A B", DATA, "A B").means("B", tukey=True, alpha=alpha).tukey
    crosscheck(
        f"""
        fit <- lm(y ~ A + B, d)
        df <- df.residual(fit)
        size <- 4 / sum(1 / table(d$B))
        range <- qtukey(1 - {alpha}, 4, df)
        c({alpha}, df, sigma(fit)^2, range, range * sigma(fit) / sqrt(size), size)
        """,
        lambda: table["Value"].to_numpy(),
        {"d": DATA},
    )
    assert table.notes == ("NOTE: Cell sizes are not equal.",)


def test_grouping_goes_by_the_harmonic_mean():
    # With sizes 2 and 8 and a variance of 1 on 8 df, the least significant difference is
    # 2.306 * sqrt(1/2 + 1/8) = 1.82. The plain mean of the sizes would make it 1.46.
    def letters(difference):
        y = [difference - 1, difference + 1, *[-1, 1] * 3, 0, 0]
        glm = proc_glm("y = g", {"y": y, "g": list("aabbbbbbbb")}, "g")
        return glm.means("g", tukey=True).grouping["Tukey Grouping"].tolist()

    assert letters(1.80) == ["A", "A"]
    assert letters(1.85) == ["A", "B"]
