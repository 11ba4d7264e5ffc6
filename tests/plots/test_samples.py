import numpy as np
import pytest
from support import constructed

import pyanova as pv

DATA = constructed("unbalanced")


@pytest.mark.parametrize("size", [9, 10, 11])
def test_normal_scores_change_their_rule_after_ten_values(crosscheck, size):
    crosscheck(
        f"unname(do.call(cbind, qqnorm(d$y[1:{size}], plot.it = FALSE)))",
        lambda d: pv.qqnorm(d["y"][:size]).ax.lines[0].get_xydata(),
        {"d": DATA},
    )


def test_line_passes_through_the_quartiles():
    ax = pv.qqnorm([3, 5, 7, 13, 20, np.nan, np.inf]).ax
    assert pv.qqline([3, 5, 7, 13, 20]).ax is ax and len(ax.lines[0].get_xdata()) == 5
    assert ax.lines[1].get_xy1() == (0, 9)
    assert ax.lines[1].get_slope() == pytest.approx(4 / 0.6744897502)


@pytest.mark.parametrize("column", ["y", "x", "z", "p"])
def test_default_bins_are_rs(crosscheck, column):
    def bars(d):
        patches = pv.hist(d[column]).ax.patches
        return np.array([[bar.get_x(), bar.get_width(), bar.get_height()] for bar in patches])

    crosscheck(
        f"""
        bins <- hist(d${column}, plot = FALSE)
        cbind(head(bins$breaks, -1), diff(bins$breaks), bins$counts)
        """,
        bars,
        {"d": DATA},
    )


def test_bins_hold_their_right_edge_and_must_span_the_values():
    table = pv.hist([0, 1, 2, 2, 3, 7], [8, 0, 2, 4]).data
    assert table.to_numpy().tolist() == [[0, 2, 4], [2, 4, 1], [4, 8, 1]]
    with pytest.raises(pv.DataError, match="span"):
        pv.hist([1, 9], [0, 4, 8])
    with pytest.raises(pv.DataError, match="no finite"):
        pv.hist([np.nan])


@pytest.mark.parametrize(
    "values",
    [
        [-4, 2, 3, 4, 5, 6, 6, 12],  # a whisker reaches 1.5 box lengths, and no further
        [-2, 2, 3, 4, 5, 6, 6, 11.25],
        [-30, 1, 2, 4, 8, 16, 70],
        [1, 2, 4, 8, 16],
    ],
)
def test_hinges_whiskers_and_outliers_are_rs(crosscheck, values):
    box = pv.boxplot(values).data.iloc[0]
    crosscheck(
        "with(boxplot.stats(d$y), c(stats, out))",
        lambda: [*box.iloc[:5], *box["outliers"]],
        {"d": {"y": values}},
    )


def test_boxes_stand_at_their_labels():
    ax = pv.boxplot("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}).ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("g", "y")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "b"]
    boxes = [patch.get_path().get_extents() for patch in ax.patches]
    np.testing.assert_allclose(
        [[b.intervalx.mean(), b.y0, b.y1] for b in boxes], [[0, 1, 2], [1, 4, 6]]
    )
