"""``tidy``, ``glance`` and ``augment`` of single tests."""

from __future__ import annotations

import string

import numpy as np
import pandas as pd

from pyanova.arguments import method
from pyanova.base import make_names
from pyanova.broom.frames import LIMITS, ignore_intervals, one_row
from pyanova.broom.generics import augment, glance, tidy
from pyanova.classical.contingency import ChiSquaredTest
from pyanova.classical.power import PowerCalculation
from pyanova.diagnostics.autocorrelation import DurbinWatsonTests
from pyanova.display.htest import HypothesisTest
from pyanova.inputs import has_labels

_OF_POWER = ("n", "delta", "sd", "sig.level", "power")


@method(glance, HypothesisTest)
def _test_row(x: HypothesisTest) -> pd.DataFrame:
    estimates = [] if x.estimate is None else x.estimate.tolist()
    parameters = [] if x.parameter is None else x.parameter.tolist()
    row: dict[str, object] = {}
    if len(estimates) == 2:
        first, second = estimates
        row = {"estimate": first - second, "estimate1": first, "estimate2": second}
    elif estimates:
        row = {"estimate": estimates[0]}
    if len(parameters) == 2:
        row |= zip(("num.df", "den.df"), parameters, strict=True)
    row |= {"statistic": next(iter(x.statistic), None), "p.value": x.p_value}
    if len(parameters) == 1:
        row["parameter"] = parameters[0]
    if x.conf_int is not None:
        row |= zip(LIMITS, x.conf_int, strict=True)
    return one_row({**row, "method": x.method.strip(), "alternative": x.alternative})


@method(tidy, HypothesisTest)
def _tidy_test(
    x: HypothesisTest, *, conf_int: bool | None = None, conf_level: float | None = None
) -> pd.DataFrame:
    ignore_intervals(conf_int, conf_level, "It gives the interval that the test itself has.")
    return _test_row(x)


@method(tidy, PowerCalculation)
def _tidy_power(x: PowerCalculation) -> pd.DataFrame:
    columns = {name: np.ravel(x[name]) for name in _OF_POWER if name in list(x)}
    return pd.DataFrame(dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True)))


@method(tidy, DurbinWatsonTests)
@method(glance, DurbinWatsonTests)
def _tidy_autocorrelation(x: DurbinWatsonTests) -> pd.DataFrame:
    columns = {"statistic": x.dw, "p.value": x.p, "autocorrelation": x.r}
    table = pd.DataFrame({k: np.ravel(own) for k, own in columns.items() if own is not None})
    table["method"] = "Durbin-Watson Test"
    return table if x.p is None else table.assign(alternative=x.alternative)


def _levels(axis: pd.Index) -> list[str]:
    """Return the labels of a table's margin. R gives letters to one that has none."""
    if has_labels(axis):
        return list(map(str, axis))
    rounds = (divmod(place, 26) for place in range(len(axis)))
    return [f"{string.ascii_uppercase[letter]}{turn or ''}" for turn, letter in rounds]


@method(augment, ChiSquaredTest)
def _augment_counts(x: ChiSquaredTest) -> pd.DataFrame:
    """Return a row for each cell; the first margin varies fastest."""
    counts, margins = x.observed.to_numpy(dtype=float), {}
    axes = [x.observed.index, pd.DataFrame(x.observed).columns][: counts.ndim]
    for number, (axis, codes) in enumerate(zip(axes, np.indices(counts.shape), strict=True), 1):
        name = make_names([str(axis.name)])[0] if axis.name else f"Var{number}"
        margins[name] = pd.Categorical.from_codes(codes.ravel("F"), pd.Index(_levels(axis)))
    cells = {".observed": counts, ".prop": counts / counts.sum()}
    if counts.ndim == 2:
        with np.errstate(invalid="ignore"):
            cells[".row.prop"] = counts / counts.sum(axis=1, keepdims=True)
            cells[".col.prop"] = counts / counts.sum(axis=0, keepdims=True)
    fitted = {".expected": x.expected, ".resid": x.residuals, ".std.resid": x.stdres}
    cells |= {name: own.to_numpy() for name, own in fitted.items()}
    return pd.DataFrame({**margins, **{name: own.ravel("F") for name, own in cells.items()}})
