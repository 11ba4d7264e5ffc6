"""The plot of a comparison: each mean, its spread and its letters."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.agricolae.results import TreatmentComparison
from pyanova.arguments import choose, flag, method
from pyanova.errors import ArgumentError
from pyanova.plots.canvas import COLOURS, Drawing, Panels, decorate, label_ticks, panels, plain

_TITLES = {
    "range": "Range",
    "IQR": "Interquartile range",
    "SE": "Standard error",
    "SD": "Standard deviation",
}
_ENDS = {"range": ("Min", "Max"), "IQR": ("Q25", "Q75")}
_MARGINS = {"SE": "se", "SD": "std"}


def _intervals(x: TreatmentComparison, variation: str) -> pd.DataFrame:
    """Return the raw means from the first letter down, with their intervals and letters."""
    if x.groups is None:
        raise ArgumentError("plot() needs the letters. Run the test with group=True.")
    table = x.means.loc[x.groups.index]
    means, spreads = table.iloc[:, 0], table.iloc[:, 1:]  # the response may have any name
    if variation in _ENDS:
        lower, upper = (spreads[name] for name in _ENDS[variation])
    elif (column := _MARGINS[variation]) in spreads:
        lower, upper = means - spreads[column], means + spreads[column]
    else:
        raise ArgumentError("kruskal() has no standard errors. Choose another variation.")
    letters = x.groups.iloc[:, 1]
    return pd.DataFrame({"mean": means, "lower": lower, "upper": upper, "groups": letters})


@method(generics.plot, TreatmentComparison)
def _plot_groups(
    x: TreatmentComparison,
    variation: Literal["range", "IQR", "SE", "SD"] = "range",
    decreasing: bool = True,
    horiz: bool = False,
    *,
    ax: Panels | None = None,
    **decorations: object,
) -> Drawing:
    kind, across = choose("variation", variation, list(_TITLES)), flag("horiz", horiz)
    table = _intervals(x, kind).iloc[:: 1 if flag("decreasing", decreasing) else -1]
    (axes,), places = panels(ax, 1), np.arange(len(table))
    draw_lines = axes.hlines if across else axes.vlines
    draw_lines(places, table["lower"], table["upper"], color=COLOURS[0])
    points = (table["mean"], places) if across else (places, table["mean"])
    axes.plot(*points, "o", color=COLOURS[0])
    ends = table["upper"].fillna(table["mean"])  # a lone value has no SD
    for place, end, letters in zip(places, ends, table["groups"], strict=True):
        axes.annotate(
            plain(letters),
            (end, place) if across else (place, end),
            xytext=(4, 0) if across else (0, 4),
            textcoords="offset points",
            ha="left" if across else "center",
            va="center" if across else "bottom",
        )
    axes.margins(0.12)
    label_ticks(axes.yaxis if across else axes.xaxis, table.index)
    decorate(axes, decorations, "plot", main=f"Groups and {_TITLES[kind]}")
    return Drawing(table, (axes,))
