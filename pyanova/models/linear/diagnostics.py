"""Plots of a fit's residuals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from pyanova import generics
from pyanova.arguments import method, public
from pyanova.core.fit import as_fit, with_one_response
from pyanova.design.encoding import as_codes
from pyanova.errors import ModelError
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.plots.canvas import Drawing, Panels, decorate, label_ticks, panels
from pyanova.plots.diagnostics import draw_diagnostics
from pyanova.plots.samples import GUIDE, POINTS, hist


@method(generics.plot, LinearModel)
def _plot_fit(
    x: LinearFit,
    which: int | Sequence[int] = (1, 2, 3, 5),
    *,
    id_n: int = 3,
    ax: Panels | None = None,
    **decorations: object,
) -> Drawing:
    fit = single_response_fit(x, "plot")
    if not fit.df_residual:
        raise ModelError("The model fits every row exactly, so there are no residuals to plot.")
    used = slice(None) if fit.frame.weights is None else fit.frame.weights > 0
    model = replace(fit, frame=replace(fit.frame, na_action="na.omit")).result()  # with no padding
    columns = {
        "fitted": fit.fitted[used, 0],
        "residual": fit.residuals[used, 0],
        "standardized": generics.rstandard(model).to_numpy(),
        "leverage": generics.hatvalues(model).to_numpy(),
        "cooks": generics.cooks_distance(model).to_numpy(),
    }
    table = pd.DataFrame(columns, fit.frame.index[used])
    return draw_diagnostics(table, which, id_n, ax, decorations)


@public
def residual_plots(model: object, *, ax: Panels | None = None) -> Drawing:
    """Plot a fit's Pearson residuals against each factor, and their histogram.

    >>> from pyanova import lm
    >>> drawn = residual_plots(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))
    >>> drawn.data["(residual)"].round(9).tolist(), len(drawn.axes)
    ([-0.5, 0.5, -1.0, 1.0], 2)
    """
    fit = with_one_response(as_fit(model), "residual_plots")
    of_any_fit = cast("Callable[..., pd.Series[float]]", generics.residuals)
    residuals, levels = of_any_fit(model, type="pearson").dropna().to_numpy(), fit.design.levels
    axes = panels(ax, len(levels) + 1)
    for own, (name, labels) in zip(axes, levels.items(), strict=False):
        own.axhline(0, **GUIDE)
        own.plot(as_codes(fit.frame.variables[name]), residuals, **POINTS)
        label_ticks(own.xaxis, labels)
        decorate(own, {}, "", xlab=name, ylab="Residuals", xlim=(-0.5, len(labels) - 0.5))
    hist(residuals, ax=axes[-1], xlab="Residuals")
    table = fit.frame.to_frame().iloc[:, 1:].assign(**{"(residual)": residuals})
    return Drawing(table, axes)
