"""R's package Rmisc: means with their standard errors and intervals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pyanova.annotations import DataLike, Names
from pyanova.arguments import as_list, flag, probability, public
from pyanova.base.by_position import makes_r_frame
from pyanova.base.splitting import as_table, column_of, split_rows
from pyanova.design.data import to_value
from pyanova.design.values import as_numbers
from pyanova.distributions.classical import t_critical
from pyanova.errors import ArgumentError, quoted, warn
from pyanova.moments import mean, variance

__all__ = ["summarySE"]


@public
@makes_r_frame
def summarySE(
    data: DataLike,
    measurevar: str,
    groupvars: Names | None = None,
    na_rm: bool = False,
    conf_interval: float = 0.95,
    _drop: bool = True,
) -> pd.DataFrame:
    """Give each group's count `N`, mean, `sd`, `se`, and in `ci` the half-width of its interval.

    The mean has the name of `measurevar`. `_drop`, R's ``.drop``, leaves out empty groups.

    >>> summarySE({"y": [1, 3, 4, 8], "g": list("aabb")}, "y", "g").round(2)
       g  N    y    sd   se     ci
    0  a  2  2.0  1.41  1.0  12.71
    1  b  2  6.0  2.83  2.0  25.41
    """
    table, by = as_table(data), as_list(groupvars)
    level = probability("conf_interval", conf_interval)
    if not isinstance(measurevar, str):
        raise ArgumentError("measurevar must be the name of one column.")
    role = f"Column {measurevar!r}"
    values = as_numbers(to_value(column_of(table, measurevar), role), role)
    names = [*by, "N", measurevar, "sd", "se", "ci"]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise ArgumentError(f"The result would have two columns {quoted(twice)}. Rename yours.")
    groups = split_rows(table, by, drop=flag("_drop", _drop))
    samples = [values[rows] for rows in groups.rows]
    if flag("na_rm", na_rm):
        samples = [own[~np.isnan(own)] for own in samples]
    elif np.isnan(values).any():
        warn(f"{role} has missing values, so some groups have no mean. Pass na_rm=True.")
    sizes = np.array(list(map(len, samples)))
    with np.errstate(invalid="ignore"):
        means = [mean(own) if len(own) else np.nan for own in samples]
        sd = np.sqrt(list(map(variance, samples)))
        se = sd / np.sqrt(sizes)
    ci = se * t_critical((1 - level) / 2, np.maximum(sizes - 1, 1))
    keys = groups.keys if by else pd.DataFrame({".id": [np.nan]})
    return keys.join(pd.DataFrame({"N": sizes, measurevar: means, "sd": sd, "se": se, "ci": ci}))
