"""``describe``: the usual statistics of each variable.

Skew and kurtosis are the three types of Joanes and Gill (The Statistician 47, 1998).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike
from pyanova.arguments import as_list, flag, number, public
from pyanova.arrays import Floats
from pyanova.base.overview import quantiles_of
from pyanova.base.splitting import as_table, is_numeric
from pyanova.classical.samples import without_gaps
from pyanova.design.data import to_value
from pyanova.design.values import Factor, as_numbers
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import format_numbers, number_label, r_round
from pyanova.display.results import Table
from pyanova.errors import ArgumentError, DataError, quoted, warn
from pyanova.inputs import to_numbers
from pyanova.moments import mean, variance

Variables: TypeAlias = DataLike | ArrayLike
_NORMAL_MAD = 1.4826
_FAST_ABOVE = 10**7


@dataclass(frozen=True, eq=False, repr=False)
class VariableDescriptions(Table):
    """A row of statistics for each variable. It prints two decimals, and holds them all."""

    def _lines(self) -> list[str]:
        has_spread, cells = ~np.isnan(self._columns["sd"]), []
        for name, column in self._columns.items():
            texts = format_numbers([r_round(float(value), 2) for value in column])
            # R tells 0 / 0 from what is missing.
            is_ratio = has_spread if name in ("skew", "kurtosis") else name in ("mean", "trimmed")
            cells.append(np.where(np.isnan(column) & is_ratio, "NaN", texts).tolist())
        return matrix_lines(self._row_names or (), list(self._columns), cells)


def _shape(values: Floats, kind: int) -> dict[str, float]:
    n, centred = np.float64(len(values)), values - mean(values)
    m2, m3, m4 = (np.mean(centred**power) for power in (2, 3, 4))
    skew, kurtosis = m3 / m2**1.5, m4 / m2**2 - 3
    if kind == 2:
        skew = skew * np.sqrt(n * (n - 1)) / (n - 2) if n > 2 else np.nan
        kurtosis = (n - 1) * ((n + 1) * kurtosis + 6) / ((n - 2) * (n - 3)) if n > 3 else np.nan
    elif kind == 3:
        skew, kurtosis = skew * (1 - 1 / n) ** 1.5, (kurtosis + 3) * (1 - 1 / n) ** 2 - 3
    return {"skew": skew, "kurtosis": kurtosis}


def _statistics(values: Floats, interp: bool, trim: float, kind: int) -> dict[str, float]:
    """Return all statistics of values without gaps, but for those that they do not have."""
    if not (n := len(values)):
        return {"n": 0, "min": np.inf, "max": -np.inf, "range": -np.inf}
    least, lower, median, upper, most = quantiles_of(values, [0, 0.25, 0.5, 0.75, 1])
    cut, sd, tied = int(n * trim), np.sqrt(variance(values)), np.sum(values == median)
    # The tied values are taken to be spread evenly over a unit around the median.
    shift = (n / 2 - np.sum(values < median)) / tied - 0.5 if interp and tied else 0
    return {
        "n": n,
        "mean": mean(values),
        "sd": sd,
        "se": sd / np.sqrt(n),
        "median": median + shift,
        "trimmed": median if trim >= 0.5 else mean(np.sort(values)[cut : n - cut]),
        "mad": _NORMAL_MAD * np.median(np.abs(values - median)),
        "min": least,
        "max": most,
        "range": most - least,
        "IQR": upper - lower,
        **_shape(values, kind),
    }


def as_variables(x: object) -> tuple[pd.DataFrame, bool]:
    """Return the variables, and whether they were a single vector."""
    if isinstance(x, pd.Series | pd.Categorical | np.ndarray | list | tuple | range | int | float):
        table = pd.DataFrame(np.asarray(x)) if np.ndim(x) == 2 else pd.Series(x).to_frame()
        return table.set_axis([f"X{k + 1}" for k in range(table.shape[1])], axis=1), np.ndim(x) < 2
    return as_table(x), False


def codes_of(column: pd.Series) -> Floats:
    """Return numbers as they are, truth values as 0 and 1, and levels as 1, 2 and so on."""
    value = to_value(column, f"Column {column.name!r}")
    if isinstance(value, Factor) and value.kind != "logical":
        return value.by_level(np.arange(len(value.levels)) + 1.0, np.nan)
    return as_numbers(value)


def _is_factor(column: pd.Series) -> bool:
    value = to_value(column, f"Column {column.name!r}")
    return isinstance(value, Factor) and value.kind != "logical"


def _shown(skew: bool, ranges: bool, fast: bool, iqr: bool) -> list[str]:
    robust = ["trimmed", "mad"] if skew and not fast else []
    middle = ["median", *robust, "min", "max", "range"] if ranges else []
    shape = ["skew", "kurtosis"] if skew else []
    return ["mean", "sd", *middle, *shape, "se", *(["IQR"] if iqr else [])]


@public
def describe(
    x: Variables,
    na_rm: bool = True,
    interp: bool = False,
    skew: bool = True,
    ranges: bool = True,
    trim: float = 0.1,
    type: Literal[1, 2, 3] = 3,
    check: bool = True,
    fast: bool | None = None,
    quant: ArrayLike | None = None,
    IQR: bool = False,
    omit: bool = False,
) -> VariableDescriptions:
    """Describe a vector, or each column of a frame or matrix.

    Factors and text are described by their codes and marked with a star, unless `omit` leaves them
    out. Without `na_rm`, only complete rows count. `fast` leaves out the trimmed mean and the MAD.

    >>> describe([1, 2, 4, 9], ranges=False)
       vars n mean   sd skew kurtosis   se
    X1    1 4    4 3.56  0.5    -1.88 1.78
    """
    if isinstance(x, str | pd.api.typing.DataFrameGroupBy | pd.api.typing.SeriesGroupBy):
        raise ArgumentError("describe() takes a vector or a frame. For groups use describeBy().")
    (table, is_vector), shares = as_variables(x), np.ravel(to_numbers("quant", as_list(quant)))
    if type not in (1, 2, 3):
        raise ArgumentError(f"type must be 1, 2 or 3, not {type!r}.")
    if number("trim", trim) < 0 or not ((shares >= 0) & (shares <= 1)).all():
        raise ArgumentError("trim and quant must be shares, from 0 to 1.")
    table = table if flag("na_rm", na_rm) else table.dropna()
    factors = [name for name in table.columns if _is_factor(table[name])]
    if factors and (is_vector or not flag("check", check)):
        raise DataError("Factors and text are described only in a frame, and with check=True.")
    is_checked = flag("check", check) and table.shape[1] > 1
    others = [name for name in table.columns if is_checked and not is_numeric(table[name])]
    names = [name for name in table.columns if not (flag("omit", omit) and name in others)]
    if not names:
        raise DataError("There is no numeric column to describe.")
    if blank := [name for name in names if name in others and name not in factors]:
        warn(f"As in R, {quoted(blank)} get no statistics. Make numbers of them first.")

    rows, quantiles = [], [f"Q{number_label(float(share))}" for share in shares]
    for name in names:
        values = without_gaps(codes_of(table[name]))
        used = values[:0] if name in blank else values
        found = dict(zip(quantiles, quantiles_of(used, shares), strict=True))
        if len(used) or na_rm:
            with np.errstate(all="ignore"):
                found |= _statistics(used, flag("interp", interp), trim, type)
        rows.append(found | {"vars": list(table.columns).index(name) + 1, "n": len(values)})
    is_fast = table.size > _FAST_ABOVE if fast is None else flag("fast", fast)
    shown = _shown(flag("skew", skew), flag("ranges", ranges), is_fast, flag("IQR", IQR))
    shown = ["vars", "n", *shown, *quantiles]
    return VariableDescriptions(
        {key: np.array([row.get(key, np.nan) for row in rows]) for key in shown},
        [f"{name}*" if name in factors and name in others else name for name in names],
    )
