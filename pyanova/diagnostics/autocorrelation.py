"""``durbinWatsonTest``: correlation between residuals that are some rows apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.arguments import choose, count, flag, public, warn_unused
from pyanova.arrays import Floats
from pyanova.core.fit import is_fit
from pyanova.diagnostics.projection import residual_maker
from pyanova.display.layout import data_frame_lines
from pyanova.display.results import Tabular
from pyanova.errors import ArgumentError, DataError
from pyanova.inputs import to_numbers
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit

_BATCH_CELLS = 1 << 21
_CLAIMS = {"two.sided": " != ", "positive": " > ", "negative": " < "}
Method = Literal["resample", "normal"]
Side = Literal["two.sided", "positive", "negative"]


@dataclass(frozen=True, eq=False, repr=False)
class DurbinWatsonTests(Tabular):
    """For each lag, the autocorrelation `r`, the statistic `dw`, and any simulated `p`."""

    r: Floats
    dw: Floats
    p: Floats | None = None
    alternative: str | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each lag."""
        table = pd.DataFrame({"lag": np.arange(len(self.r)) + 1, "Autocorrelation": self.r})
        table["D-W Statistic"] = self.dw
        return table if self.p is None else table.assign(**{"p-value": self.p})

    def _lines(self) -> list[str]:
        claim = ("rho[lag]" if len(self.r) > 1 else "rho") + _CLAIMS.get(self.alternative or "", "")
        table = data_frame_lines(self.to_frame(), [""] * len(self.r))
        return [*table, f" Alternative hypothesis: {claim}0"]


def _statistics(residuals: Floats, lags: int) -> Floats:
    """Return the statistic at each lag, for a vector or for each column."""
    moves = [((residuals[k:] - residuals[:-k]) ** 2).sum(axis=0) for k in range(1, lags + 1)]
    return np.asarray(moves / (residuals**2).sum(axis=0))


def _simulated_residuals(fit: LinearFit, method: str, reps: int) -> Iterator[Floats]:
    """Yield batches of columns of residuals, for errors that are independent."""
    seen, random = fit.residuals[:, 0], np.random.default_rng(0)
    project = residual_maker(fit, weighted=False)  # as in car
    for size in np.diff([*range(0, reps, max(1, _BATCH_CELLS // len(seen))), reps]):
        shape = len(seen), size
        errors = random.choice(seen, shape) if method == "resample" else random.normal(size=shape)
        yield project(errors)


@overload
def durbinWatsonTest(
    model: LinearModel,
    max_lag: int = 1,
    simulate: bool = True,
    reps: int = 1000,
    method: Method = "resample",
    alternative: Side = "two.sided",
) -> DurbinWatsonTests: ...
@overload
def durbinWatsonTest(model: ArrayLike, max_lag: int = 1) -> Floats: ...
@public
def durbinWatsonTest(
    model: LinearModel | ArrayLike,
    max_lag: int = 1,
    simulate: bool = True,
    reps: int = 1000,
    method: Method = "resample",
    alternative: Side = "two.sided",
) -> DurbinWatsonTests | Floats:
    """Test a fit's residuals, in the order of its rows. Of a vector it gives only the statistics.

    The p-values are simulated, as in R, but with a fixed seed.

    >>> durbinWatsonTest([1, -1, 1, -1]).tolist()
    [3.0]
    """
    method = choose("method", method, ["resample", "normal"])
    side = choose("alternative", alternative, list(_CLAIMS))
    fit = single_response_fit(model, "durbinWatsonTest") if is_fit(model) else None
    residuals = to_numbers("model", model).ravel() if fit is None else fit.residuals[:, 0]
    if np.isnan(residuals).any() or not residuals.any():
        raise DataError("The residuals must have no missing values, and not all be 0.")
    if (lags := count("max_lag", max_lag, 1)) >= len(residuals):
        raise ArgumentError(f"max_lag must be below the number of residuals, {len(residuals)}.")
    if lags > 1 and side != "two.sided":
        warn_unused("durbinWatsonTest", ["alternative"], "Tests of several lags are two-sided.")
        side = "two.sided"
    seen = _statistics(residuals, lags)
    is_simulated = fit is not None and flag("simulate", simulate)
    if not is_simulated and (reps, method, side) != (1000, "resample", "two.sided"):
        raise ArgumentError("reps, method and alternative need a fit, and simulate=True.")
    if fit is None:
        return seen
    fit.check_residuals()
    products = np.array([residuals[k:] @ residuals[:-k] for k in range(1, lags + 1)])
    correlations = products / (residuals @ residuals)
    if not is_simulated:
        return DurbinWatsonTests(correlations, seen)
    batches = _simulated_residuals(fit, method, count("reps", reps, 1))
    with np.errstate(invalid="ignore"):
        above = np.hstack([_statistics(own, lags) > seen[:, None] for own in batches]).mean(axis=1)
    p = {"positive": 1 - above, "negative": above}.get(side, 2 * np.minimum(above, 1 - above))
    return DurbinWatsonTests(correlations, seen, p.round(12), side)
