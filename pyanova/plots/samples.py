"""Plots of samples: normal quantiles, histograms and box plots."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pyanova.annotations import DataLike, RowValues
from pyanova.arguments import public
from pyanova.arrays import Floats
from pyanova.classical.groups import formula_frame, name_of, of_frame
from pyanova.design.data import to_value
from pyanova.design.values import as_numbers
from pyanova.errors import ArgumentError, DataError
from pyanova.plots import canvas
from pyanova.plots.canvas import COLOURS, Drawing, decorate, label_ticks, panels, pyplot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {"marker": "o", "linestyle": "", "markersize": 4, "alpha": 0.65}
POINTS: dict[str, Any] = {**_MARKS, "color": COLOURS[0]}
GUIDE: dict[str, Any] = {"color": "grey", "linestyle": "--", "linewidth": 0.9}


def _sample(values: object) -> Floats:
    numbers = as_numbers(to_value(values, "The sample"), "The sample").ravel()
    if not np.isfinite(numbers).any():
        raise DataError("The sample has no finite values to plot.")
    return numbers[np.isfinite(numbers)]


def plotting_positions(size: int) -> Floats:
    """Return the probabilities at which R plots the ordered values of a sample."""
    offset = 3 / 8 if size <= 10 else 1 / 2
    return (np.arange(size) + 1 - offset) / (size + 1 - 2 * offset)


def normal_scores(values: Floats) -> Floats:
    """Return the normal quantile that goes with each value's rank."""
    ranks = np.argsort(np.argsort(values, kind="stable"))
    return np.asarray(special.ndtri(plotting_positions(len(values))[ranks]))


@public
def qqnorm(
    y: ArrayLike, *, ax: Axes | None = None, **decorations: Unpack[canvas.Decorations]
) -> Drawing:
    """Plot a sample against normal quantiles.

    >>> qqnorm([3, 1, 2]).data["x"].round(4).tolist()
    [0.8694, -0.8694, 0.0]
    """
    values, (own,) = _sample(y), panels(ax, 1)
    table = pd.DataFrame({"x": normal_scores(values), "y": values})
    own.plot(table["x"], table["y"], **POINTS)
    labels = {"xlab": "Theoretical quantiles", "ylab": "Sample quantiles"}
    decorate(own, decorations, "qqnorm", main="Normal Q-Q Plot", **labels)
    return Drawing(table, (own,))


@public
def qqline(y: ArrayLike, *, ax: Axes | None = None) -> Drawing:
    """Add the line through the quartiles to a normal quantile plot, by default the current one.

    >>> qqline([1, 2, 3, 4, 5]).data.round(4).to_dict("records")
    [{'intercept': 3.0, 'slope': 1.4826}]
    """
    low, high = np.quantile(_sample(y), [0.25, 0.75])
    middle, slope = (low + high) / 2, (high - low) / (2 * special.ndtri(0.75))
    own = pyplot().gca() if ax is None else ax
    own.axline((0, middle), slope=slope, **GUIDE)
    return Drawing(pd.DataFrame({"intercept": [middle], "slope": [slope]}), (own,))


@public
def hist(
    x: ArrayLike,
    breaks: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
    **decorations: Unpack[canvas.Decorations],
) -> Drawing:
    """Draw a histogram. `breaks` are the edges, or about how many bins; a bin holds its right edge.

    >>> hist([1, 2, 2, 3, 7], breaks=[0, 2, 4, 8]).data["count"].tolist()
    [3, 1, 1]
    """
    values, (own,) = _sample(x), panels(ax, 1)
    if breaks is None or np.ndim(breaks) == 0:
        from matplotlib.ticker import MaxNLocator

        bins = int(cast(float, breaks) or math.ceil(math.log2(len(values)) + 1))
        low, high = values.min(), values.max()
        breaks = np.array(MaxNLocator(bins + 2, steps=[1, 2, 5, 10]).tick_values(low, high))
        breaks[[0, -1]] = min(breaks[0], low), max(breaks[-1], high)
    edges = np.sort(np.array(breaks, dtype=float))
    counts = np.histogram(-values, -edges[::-1])[0][::-1]
    if counts.sum() < len(values):
        raise DataError("breaks must span all the values.")
    own.bar(edges[:-1], counts, np.diff(edges), align="edge", color=COLOURS[5], edgecolor="white")
    decorate(own, decorations, "hist", xlab=name_of(x, "x"), ylab="Frequency")
    return Drawing(pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "count": counts}), (own,))


def _box(values: Floats) -> dict[str, object]:
    """Tukey's hinges, and whiskers to the last values within one and a half box lengths."""
    ordered, half = np.sort(values), (len(values) + 1) // 2
    low, high = np.median(ordered[:half]), np.median(ordered[-half:])
    near = np.abs(ordered - (low + high) / 2) <= 2 * (high - low) * (1 + 1e-12)
    box = {"whislo": ordered[near][0], "q1": low, "med": np.median(ordered), "q3": high}
    return {**box, "whishi": ordered[near][-1], "fliers": ordered[~near]}


@public
def boxplot(
    formula: RowValues,
    data: DataLike | None = None,
    *,
    subset: RowValues | None = None,
    ax: Axes | None = None,
    **decorations: Unpack[canvas.Decorations],
) -> Drawing:
    """Draw a box for each combination of the factors of ``"y ~ A * B"``, or for one sample.

    >>> boxplot("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}).data["median"].to_dict()
    {'a': 1.5, 'b': 5.0}
    """
    if isinstance(formula, str):
        grouped = of_frame(formula_frame(formula, data, subset, None), "\n")
        samples, labels = grouped.samples, list(grouped.groups.levels)
        ylab, xlab = grouped.name.split("\n", 1)
    elif data is not None or subset is not None:
        raise ArgumentError("data and subset go with a formula.")
    else:
        samples, labels, xlab, ylab = [_sample(formula)], [""], "", name_of(formula, "x")
    boxes, (own,) = list(map(_box, samples)), panels(ax, 1)
    fill, line = {"facecolor": "#CCE3F0"}, {"color": "black"}
    own.bxp(boxes, positions=range(len(boxes)), patch_artist=True, boxprops=fill, medianprops=line)
    label_ticks(own.xaxis, labels)
    decorate(own, decorations, "boxplot", xlab=xlab, ylab=ylab)
    names = ["lower whisker", "lower hinge", "median", "upper hinge", "upper whisker", "outliers"]
    return Drawing(pd.DataFrame(boxes, labels).set_axis(names, axis=1), (own,))
