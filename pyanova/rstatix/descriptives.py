"""Summary statistics.

They are rounded to three decimals, and measured data often lie exactly halfway. So the arithmetic
is R's to the last bit, which decides the way that they go.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from pyanova import moments
from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, public, warn_unused
from pyanova.arrays import Floats
from pyanova.base.overview import quantiles_of
from pyanova.classical.samples import without_gaps
from pyanova.display.numbers import r_round
from pyanova.distributions.classical import t_critical
from pyanova.errors import ArgumentError, DataError, suggest
from pyanova.inputs import to_numbers
from pyanova.rstatix.frames import Frame, chosen_columns, column_names, numbers_in, split

SummaryType: TypeAlias = Literal[
    "full",
    "common",
    "robust",
    "five_number",
    "mean_sd",
    "mean_se",
    "mean_ci",
    "median_iqr",
    "median_mad",
    "quantile",
    "mean",
    "median",
    "min",
    "max",
]
Statistic: TypeAlias = Callable[[Floats], float]

_QUARTILES = (0, 0.25, 0.5, 0.75, 1)
_NORMAL_MAD = 1.4826
_SETS = {  # the name of any other type lists its statistics
    "full": "min max median q1 q3 iqr mad mean sd se ci",
    "common": "min max median iqr mean sd se ci",
    "robust": "median iqr",
    "five_number": "min max q1 median q3",
}


def quantile(values: Floats, share: float) -> float:
    """Return Hyndman and Fan's seventh kind of quantile, which is R's default."""
    return float(quantiles_of(values, [share])[0])


def _median(values: Floats) -> float:
    return quantile(values, 0.5)


def _sd(values: Floats) -> float:
    return math.sqrt(moments.variance(values))


def _se(values: Floats) -> float:
    return _sd(values) / math.sqrt(len(values))


_STATISTICS: dict[str, Statistic] = {
    "min": np.min,
    "max": np.max,
    "median": _median,
    "q1": functools.partial(quantile, share=0.25),
    "q3": functools.partial(quantile, share=0.75),
    "iqr": lambda values: quantile(values, 0.75) - quantile(values, 0.25),
    "mad": lambda values: _NORMAL_MAD * _median(np.abs(values - _median(values))),
    "mean": lambda values: moments.mean(values.astype(np.longdouble)),
    "sd": _sd,
    "se": _se,
    "ci": lambda values: float(t_critical(0.025, len(values) - 1)) * _se(values),
}


def _statistics(kind: str, show: Names | None, probs: Sequence[float]) -> dict[str, Statistic]:
    shares = to_numbers("probs", as_list(probs)).tolist()
    if not all(0 <= share <= 1 for share in shares):
        raise ArgumentError("probs must lie between 0 and 1.")
    offered: dict[str, Statistic]
    if kind == "quantile":
        offered = {f"{100 * k:.7g}%": functools.partial(quantile, share=k) for k in shares}
    else:
        if tuple(shares) != _QUARTILES:
            warn_unused("get_summary_stats", ["probs"], 'It is for type="quantile".')
        names = _SETS[kind].split() if kind in _SETS else kind.split("_")
        offered = {name: _STATISTICS[name] for name in names}
    if show is None:
        return offered
    shown = [name for name in column_names("show", show) if name not in ("variable", "n")]
    for name in shown:
        if name not in offered:
            raise ArgumentError(
                f"show names {name!r}, which this type lacks. {suggest(name, offered)}"
            )
    return {name: offered[name] for name in shown}


@public
def get_summary_stats(
    data: Frame,
    *variables: Names,
    type: SummaryType = "full",
    show: Names | None = None,
    probs: Sequence[float] = _QUARTILES,
) -> pd.DataFrame:
    """Summarise some columns, by default all numeric ones. As in R, to three decimals.

    >>> get_summary_stats({"y": [1, 2, 6]}, "y", type="mean_sd")
      variable  n  mean     sd
    0        y  3   3.0  2.646
    """
    statistics, whole = (
        _statistics(choose("type", type, get_args(SummaryType)), show, probs),
        split(data),
    )
    numeric = [str(k) for k, own in whole.rows.items() if own.dtype.kind in "iuf"]
    names = chosen_columns(variables) or [name for name in numeric if name not in whole.keys]
    if not names:
        raise DataError("There are no numeric columns to summarise.")

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        samples = {name: without_gaps(numbers_in(rows, name)) for name in names}
        present = {name: values for name, values in samples.items() if len(values)}
        columns = {
            title: [r_round(float(statistic(values)), 3) for values in present.values()]
            for title, statistic in statistics.items()
        }
        sizes = list(map(len, present.values()))
        return pd.DataFrame({"variable": list(present), "n": sizes, **columns})

    table = whole.each(of_group)
    return table.assign(variable=pd.Categorical(table["variable"], table["variable"].unique()))
