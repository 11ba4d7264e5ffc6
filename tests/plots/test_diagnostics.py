import numpy as np
import pytest
from support import constructed

import pyanova as pv

DATA = constructed("unbalanced")
FITS = {
    "plain": ("lm(y ~ A * B + x, d)", pv.lm("y ~ A * B + x", DATA)),
    "zero weights": (
        "lm(y ~ A + x, d, weights = w - 1)",
        pv.lm("y ~ A + x", DATA, weights="w - 1"),
    ),
}
PANELS = {
    1: "fitted(fit)[used], residuals(fit)[used]",
    2: "qqnorm(rstandard(fit), plot.it = FALSE)$x, rstandard(fit)",
    3: "fitted(fit)[used], sqrt(abs(rstandard(fit)))",
    4: "seq_along(cooks.distance(fit)), cooks.distance(fit)",
    5: "hatvalues(fit), rstandard(fit)",
    6: "hatvalues(fit), cooks.distance(fit)",
}


@pytest.mark.parametrize("which", PANELS)
@pytest.mark.parametrize("name", FITS)
def test_each_panel_draws_rs_numbers(crosscheck, name, which):
    code, fit = FITS[name]
    crosscheck(
        f"""
        fit <- {code}
        used <- if (is.null(weights(fit))) TRUE else weights(fit) > 0
        unname(cbind({PANELS[which]}))
        """,
        lambda: pv.plot(fit, which=which).ax.lines[0].get_xydata(),
        {"d": DATA},
    )


@pytest.mark.parametrize("which", PANELS)
def test_the_most_extreme_rows_are_named_at_their_points(which):
    fit = FITS["plain"][1]
    ax = pv.plot(fit, which=which).ax
    sizes = pv.residuals if which == 1 else pv.rstandard if which < 4 else pv.cooks_distance
    rows = sizes(fit).abs().nlargest(3).index
    assert [text.get_text() for text in ax.texts] == [str(row + 1) for row in rows]
    np.testing.assert_allclose([text.xy for text in ax.texts], ax.lines[0].get_xydata()[rows])


@pytest.mark.parametrize(
    ("which", "slopes"), [(1, [0]), (2, [1]), (3, []), (4, []), (5, [0]), (6, [])]
)
def test_guides_pass_through_the_origin(which, slopes):
    ax = pv.plot(FITS["plain"][1], which=which, id_n=0).ax
    assert [line.get_slope() for line in ax.lines[1:]] == slopes
    for line in ax.lines[1:]:
        x, y = line.get_xy1()
        assert y == line.get_slope() * x
        assert x == pytest.approx(0 if which == 2 else ax.lines[0].get_xdata().mean())
    assert not ax.texts


def test_default_panels_are_rs():
    titles = [ax.get_title() for ax in pv.plot(FITS["plain"][1]).axes]
    assert titles == [
        "Residuals vs fitted",
        "Normal Q-Q",
        "Scale-location",
        "Residuals vs leverage",
    ]


def test_excluded_rows_are_not_drawn():
    data = constructed("missing")
    padded, plain = (
        pv.plot(pv.lm("y ~ A + x", data, na_action=action), which=1).data
        for action in ("na.exclude", "na.omit")
    )
    assert padded.equals(plain) and len(plain) == len(data.dropna(subset=["y", "A", "x"]))


def test_a_row_that_is_fitted_exactly_has_no_score_and_is_not_named():
    drawn = pv.plot(pv.lm("y ~ g", {"y": [9, 1, 2, 6], "g": list("abbb")}), which=2)
    assert drawn.data["quantile"].isna().tolist() == [True, False, False, False]
    assert [text.get_text() for text in drawn.ax.texts] == ["4", "2", "3"]


def test_residuals_are_drawn_against_each_factor():
    data = {"y": [1, 2, 4, 7], "g": list("aabb"), "w": [4, 4, 1, 1]}
    drawn = pv.residual_plots(pv.lm("y ~ g", data, weights="w"))
    guide, points = drawn.ax.lines
    np.testing.assert_allclose(points.get_xydata(), [[0, -1], [0, 1], [1, -1.5], [1, 1.5]])
    assert list(guide.get_ydata()) == [0, 0] and drawn.ax.get_xlim() == (-0.5, 1.5)
    assert list(drawn.data.columns[:1]) == ["g"]
    assert sum(bar.get_height() for bar in drawn.axes[1].patches) == 4


@pytest.mark.parametrize(
    ("fit", "which", "message"),
    [
        (FITS["plain"][1], 7, "1 to 6"),
        (FITS["plain"][1], [], "1 to 6"),
        (pv.lm("y ~ x", {"y": [1, 2], "x": [0, 1]}), 1, "no residuals"),
    ],
)
def test_what_cannot_be_drawn_is_refused(fit, which, message):
    with pytest.raises(pv.PyanovaError, match=message):
        pv.plot(fit, which=which)


def test_a_row_of_no_leverage_is_not_taken_for_one_that_was_excluded():
    data = {"y": [1, 2, None, 4, 7], "x": [0, 1, 2, 3, 4]}
    drawing = pv.plot(pv.lm("y ~ x - 1", data, na_action="na.exclude"))
    np.testing.assert_allclose(drawing.data["leverage"], np.array([0, 1, 9, 16]) / 26)
