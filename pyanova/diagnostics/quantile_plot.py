"""car's ``qqPlot``: a quantile plot with a line, an envelope and its extreme points named."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova import generics
from pyanova.arguments import choose, count, flag, probability, public
from pyanova.arrays import Floats
from pyanova.classical.groups import name_of
from pyanova.core.fit import is_fit
from pyanova.design.data import row_names
from pyanova.diagnostics.projection import residual_maker
from pyanova.distributions.continuous import FUNCTIONS
from pyanova.errors import ArgumentError, DataError
from pyanova.inputs import to_numbers
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.influence import leverages
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.plots import canvas
from pyanova.plots.canvas import COLOURS, decorate, panels, plain
from pyanova.plots.samples import POINTS, plotting_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HUBER, _NORMAL_MAD = 1.345, 0.6745
_DISTRIBUTIONS = [name[1:] for name in FUNCTIONS if name.startswith("q")]


class _Reference(NamedTuple):
    """One of R's continuous distributions, such as "t", with its parameters."""

    name: str
    parameters: dict[str, float]

    def __call__(self, letter: str, at: ArrayLike) -> Floats:
        return np.asarray(FUNCTIONS[letter + self.name](at, **self.parameters))


def _robust_line(x: Floats, y: Floats) -> Floats:
    """Return Huber's slope and intercept."""
    line = np.polyfit(x, y, 1)
    for _ in range(50):
        misses = np.abs(y - np.polyval(line, x))
        if not (reach := _HUBER * np.median(misses) / _NORMAL_MAD):
            break
        line = np.polyfit(x, y, 1, w=np.sqrt(reach / np.maximum(misses, reach)))
    return line


def _studentized(fit: LinearFit) -> pd.Series[float]:
    """Return the residuals with the gaps of the data, so that positions are those of its rows."""
    padded = replace(fit, frame=replace(fit.frame, na_action="na.exclude"))
    return generics.rstudent(padded.result())


def _simulated_envelope(fit: LinearFit, level: float, reps: int) -> Floats:
    """Return limits for each ordered studentized residual, if the errors are normal."""
    hat, weights = leverages(fit), fit.frame.weights
    roots = np.ones(len(hat)) if weights is None else np.sqrt(weights)
    errors = np.random.default_rng(0).normal(size=(len(hat), reps))
    residuals = residual_maker(fit)(errors / np.where(roots > 0, roots, 1)[:, None])
    has_score = (hat < 1) & (roots > 0)
    scores = residuals[has_score] / np.sqrt(1 - hat[has_score])[:, None]
    scores /= np.sqrt(((residuals**2).sum(axis=0) - scores**2) / (fit.df_residual - 1))
    return np.quantile(np.sort(scores, axis=0), [(1 - level) / 2, (1 + level) / 2], axis=1)


@public
def qqPlot(
    x: LinearModel | ArrayLike,
    distribution: str | None = None,
    *,
    line: Literal["quartiles", "robust", "none"] | None = None,
    envelope: bool | float = True,
    simulate: bool | None = None,
    reps: int = 100,
    id: bool | int = True,
    df: float | None = None,
    ax: Axes | None = None,
    **decorations: Unpack[canvas.Decorations],
) -> pd.Series[int]:
    """Plot a sample against normal quantiles, or a fit's studentized residuals against those of t.

    `envelope` may be a level, and for a fit it is simulated, with a fixed seed. `id` is the number
    of extreme points to name. As in R, their positions from 1 are returned.

    >>> qqPlot([1, 2, 3, 4, 15, -9]).tolist()
    [5, 6]
    """
    fit = single_response_fit(x, "qqPlot") if is_fit(x) else None
    given = x if fit is None else _studentized(fit)
    values = pd.Series(
        to_numbers("x", given).ravel(), given.index if isinstance(given, pd.Series) else None
    )
    places = np.flatnonzero(np.isfinite(values))
    if len(places) < 2:
        raise DataError("The plot needs at least 2 finite values.")
    places = places[np.argsort(values.to_numpy()[places], kind="stable")]
    ordered, shares = values.to_numpy()[places], plotting_positions(len(places))
    name = choose("distribution", distribution or ("t" if fit else "norm"), _DISTRIBUTIONS)
    df = fit.df_residual - 1 if fit and name == "t" and df is None else df
    reference = _Reference(name, {} if df is None else {"df": df})
    quantiles = reference("q", shares)

    kind = choose(
        "line", line or ("robust" if fit else "quartiles"), ["quartiles", "robust", "none"]
    )
    slope, intercept = (
        _robust_line(quantiles, ordered)
        if kind == "robust"
        else np.polyfit(reference("q", [0.25, 0.75]), np.quantile(ordered, [0.25, 0.75]), 1)
    )
    (own,) = panels(ax, 1)
    own.plot(quantiles, ordered, **POINTS)
    if kind != "none":
        own.plot(quantiles, intercept + slope * quantiles, color=COLOURS[1])
    if simulate and fit is None:
        raise ArgumentError("simulate needs a fit.")
    if envelope is not False:
        level = 0.95 if envelope is True else probability("envelope", envelope)
        if fit and (simulate is None or flag("simulate", simulate)):
            limits = _simulated_envelope(fit, level, count("reps", reps, 2))
        else:
            errors = (
                slope / reference("d", quantiles) * np.sqrt(shares * (1 - shares) / len(shares))
            )
            margins = _Reference("norm", {})("q", (1 + level) / 2) * errors
            limits = intercept + slope * quantiles + np.array([-margins, margins])
        own.fill_between(quantiles, *limits, color=COLOURS[1], alpha=0.15)

    wanted = 2 * id if isinstance(id, bool) else count("id", id, 0)
    extreme = np.argsort(-np.abs(ordered - ordered.mean()), kind="stable")[:wanted]
    for k, label in zip(extreme, row_names(values.index[places[extreme]]), strict=True):
        own.annotate(plain(label), (quantiles[k], ordered[k]), (4, 0), textcoords="offset points")
    ylab = "Studentized residuals" if fit else name_of(x, "x")
    decorate(own, decorations, "qqPlot", xlab=f"{name} quantiles", ylab=ylab)
    named = np.sort(places[extreme]) if fit else places[extreme]
    return pd.Series(named + 1, values.index[named])
