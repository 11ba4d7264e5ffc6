"""Where plots of means and intervals put their points, bars and guides."""

import numpy as np
import pytest
from support import constructed

import pyanova as pv
from pyanova.plots.intervals import arrow_lengths

# Cell means of 2, 6, 13 and 11, each with a standard error of 1.
DATA = {"y": [1, 3, 5, 7, 12, 14, 10, 12], "a": list("ppqqppqq"), "b": list("uuuuvvvv")}
FIT = pv.aov("y ~ a * b", DATA)
MARGIN = 2.7764451  # Student's t at 97.5% on 4 df


def segments(ax):
    return np.concatenate([own.get_segments() for own in ax.collections])


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.mark.parametrize("horizontal", [True, False])
def test_means_are_drawn_with_their_intervals_in_each_panel(horizontal):
    more = {} if horizontal else {"horizontal": False}
    drawn, turn = pv.plot(pv.emmeans(FIT, "~ a | b"), **more), slice(None, None, horizontal or -1)
    assert [ax.get_title() for ax in drawn.axes] == ["b = u", "b = v"]
    for ax, means in zip(drawn.axes, [[2, 6], [13, 11]], strict=True):
        points = [[mean, place] for place, mean in enumerate(means)]
        np.testing.assert_allclose(ax.lines[0].get_xydata()[:, turn], points)
        bars = [[[mean - MARGIN, place], [mean + MARGIN, place]] for mean, place in points]
        np.testing.assert_allclose(segments(ax)[:, :, turn], bars, atol=1e-6)
        assert ticks([ax.xaxis, ax.yaxis][turn][1]) == ["p", "q"] and not ax.texts
        assert [ax.get_xlabel(), ax.get_ylabel()][turn] == ["emmean", "a"]
        values, places = [ax.get_xlim(), ax.get_ylim()][turn]
        assert values[0] < 2 - MARGIN and values[1] > 13 + MARGIN
        assert places == pytest.approx((-0.6, 1.6))


@pytest.mark.parametrize(("more", "t"), [({}, MARGIN), ({"alpha": 0.2}, 1.5332063)])
def test_facing_arrows_add_up_to_the_least_significant_difference(more, t):
    drawn = pv.plot(pv.emmeans(FIT, "pairwise ~ a | b"), comparisons=True, CIs=False, **more)
    table = drawn.data
    assert table["lcmpl"].isna().tolist() == [True, False, False, True]
    assert table["rcmpl"].isna().tolist() == [False, True, True, False]
    lengths = np.fmax(table["rcmpl"] - table["emmean"], table["emmean"] - table["lcmpl"])
    np.testing.assert_allclose(lengths.to_numpy().reshape(2, 2).sum(axis=1), t * 2**0.5, 1e-6)
    arrows = [[*arrow.xyann, *arrow.xy] for arrow in drawn.ax.texts]
    np.testing.assert_allclose(arrows, [[6, 1, table["lcmpl"][1], 1], [2, 0, table["rcmpl"][0], 0]])
    assert not drawn.ax.collections


def test_arrows_meet_every_margin_where_they_can():
    margins = np.array([[0, 5, 3], [5, 0, 4], [3, 4, 0]], dtype=float)
    left, right = arrow_lengths(np.array([0.0, 9.0, 2.0]), margins)
    np.testing.assert_allclose(
        [right[0] + left[2], right[0] + left[1], right[2] + left[1]], [3, 5, 4], rtol=0.02
    )


def test_arrows_that_cannot_be_right_are_announced():
    # The outer pairs overlap and the inner ones do not, which no lengths can show.
    margins = np.full((4, 4), 0.1)
    margins[0, 3] = margins[3, 0] = 50
    with pytest.warns(pv.PyanovaWarning, match="misstate"):
        arrow_lengths(np.arange(4.0), margins)


def test_arrows_leave_out_what_is_not_estimable_and_refuse_other_scales():
    fit = pv.lm("y ~ a * b", DATA, subset="y < 10 | y > 11 & a == 'p'")
    table = pv.plot(pv.emmeans(fit, "~ a | b"), comparisons=True).data
    assert table[["lcmpl", "rcmpl"]].notna().any(axis=1).tolist() == [True, True, False, False]
    with pytest.raises(pv.UnsupportedError, match="linear scale"):
        pv.plot(pv.emmeans(pv.lm("log(y) ~ b", DATA), "b"), comparisons=True, type="response")


def test_differences_are_drawn_from_the_top_down():
    drawn = pv.plot(pv.TukeyHSD(FIT, ["a", "a:b"], conf_level=0.9))
    ax = drawn.axes[1]
    guide, points = ax.lines
    np.testing.assert_allclose(points.get_xydata().T, [[4, 11, 9, 7, 5, -2], range(6)])
    assert list(guide.get_xdata()) == [0, 0] and ax.get_ylim() == pytest.approx((5.6, -0.6))
    assert ticks(ax.yaxis)[0] == "q:u-p:u" and ax.get_title() == "90% family-wise intervals"


@pytest.mark.parametrize("step", [lambda family: family, pv.confint])
def test_a_family_is_drawn_with_its_intervals(step):
    ax = pv.plot(step(pv.glht(FIT, "aq = 0"))).ax
    margin = MARGIN * 2**0.5
    np.testing.assert_allclose(segments(ax), [[[4 - margin, 0], [4 + margin, 0]]], atol=1e-6)


@pytest.mark.parametrize(("grid", "marked"), [([-9, 9], True), ([2, 3], False), ([-3, -2], False)])
def test_profile_shades_its_interval_within_the_grid(grid, marked):
    profile = pv.boxcox(FIT, grid, plotit=False, level=0.9)
    ax = pv.plot(profile).ax
    shade = ax.patches[0].get_path().transformed(ax.patches[0].get_patch_transform())
    np.testing.assert_allclose(shade.get_extents().intervalx, np.clip(profile.interval, *grid))
    assert [line.get_xdata()[0] for line in ax.lines[1:]] == [profile.lambda_] * marked
    assert ax.get_legend().get_texts()[0].get_text() == "90% interval"


def test_lines_are_shifted_apart_only_if_they_have_bars():
    plain, barred = pv.emmip(FIT, "b ~ a").ax, pv.emmip(FIT, "b ~ a", CIs=True, tlab="Kind").ax
    np.testing.assert_allclose([line.get_xdata() for line in plain.lines], [[0, 1], [0, 1]])
    np.testing.assert_allclose(segments(barred)[:, 0, 0], [-0.03, 0.97, 0.03, 1.03])
    assert not plain.collections and plain.get_xlim() == pytest.approx((-0.3, 1.3))
    assert ticks(plain.xaxis) == ["p", "q"]
    assert [text.get_text() for text in plain.get_legend().get_texts()] == ["u", "v"]
    assert [ax.get_legend().get_title().get_text() for ax in (plain, barred)] == ["b", "Kind"]


def test_a_covariate_is_drawn_on_its_own_scale():
    fit = pv.lm("y ~ C + x", constructed("unbalanced"))
    ax = pv.emmip(fit, "C ~ x", CIs=True, at={"x": [30.0, 10.0, 15.0]}).ax
    expected = [[9.85, 14.85, 29.85], [10.15, 15.15, 30.15]]
    np.testing.assert_allclose([line.get_xdata() for line in ax.lines], expected)


def test_emmip_without_traces_and_without_a_plot():
    drawn = pv.emmip(FIT, "~ a | b")
    np.testing.assert_allclose([ax.lines[0].get_ydata() for ax in drawn.axes], [[2, 6], [13, 11]])
    assert drawn.axes[0].get_ylim() == drawn.axes[1].get_ylim()
    assert drawn.axes[1].get_legend() is None
    assert ticks(pv.emmip(FIT, "~ a * b").ax.xaxis) == ["p u", "p v", "q u", "q v"]
    logs = pv.lm("log(y) ~ g", {"y": [1, 4, 4, 16], "g": list("aabb")})
    np.testing.assert_allclose(pv.emmip(logs, "~ g", "response", plotit=False)["yvar"], [2, 8])
    with pytest.raises(pv.ArgumentError, match="x axis"):
        pv.emmip(FIT, "a ~ 1")


def test_interaction_plot_of_vectors_with_an_empty_cell():
    drawn = pv.interaction_plot(*(DATA[k][:6] for k in "aby"), fun=np.max, legend=False)
    np.testing.assert_allclose(
        [line.get_ydata() for line in drawn.ax.lines], [[3, 7], [14, np.nan]]
    )
    assert drawn.ax.get_legend() is None and drawn.ax.get_ylabel().endswith("max of response")
    assert drawn.ax.get_xlabel() == "x_factor"
    for size in (5, 9):
        with pytest.raises(pv.DataError, match="differ in length"):
            pv.interaction_plot(DATA["a"], DATA["b"], list(range(size)))


def test_interaction_plot_has_a_panel_for_each_combination():
    data = constructed("balanced")
    drawn = pv.interaction_plot("A", "B", "y", data=data, by=["C", "flag"], trace_label="Batch")
    assert len(drawn.axes) == 4 and drawn.ax.get_title() == "C = F, flag = FALSE"
    assert drawn.axes[-1].get_legend().get_title().get_text() == "Batch"
    legend = pv.interaction_plot("a", "b", "y", data=DATA).ax.get_legend()
    assert legend.get_title().get_text() == "b"


def many_means(count):
    return pv.emmobj(np.arange(count), np.eye(count), range(count), df=9)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rows: pv.plot(many_means(rows)),
        lambda rows: pv.plot(pv.glht(FIT, np.ones((rows, 4)).cumsum(axis=0), df=0), main=""),
        lambda rows: pv.plot(pv.TukeyHSD(pv.aov("y ~ g", groups_with_pairs(rows)))),
    ],
    ids=["means", "glht", "TukeyHSD"],
)
@pytest.mark.parametrize("rows", [3, 28])
def test_each_interval_has_room_for_its_label_and_not_much_more(draw, rows):
    spare = draw(rows).figure.get_figheight() - rows * 0.3  # inches; a label takes about 0.2
    assert 1 < spare < 2.5


def groups_with_pairs(pairs):
    groups = {3: 3, 28: 8}[pairs]
    return {"y": np.arange(2 * groups), "g": np.repeat(np.arange(groups), 2).astype(str)}


def test_panels_line_up_along_the_scale_that_they_share():
    means = pv.emmeans(FIT, "~ a | b")
    for horizontal, shape in ((True, (2, 1)), (False, (1, 2))):
        assert pv.plot(means, horizontal=horizontal).ax.get_gridspec().get_geometry() == shape
    assert 3 < pv.plot(many_means(28), horizontal=False).figure.get_figheight() < 4.5
