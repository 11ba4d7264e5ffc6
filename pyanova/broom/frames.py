"""The shapes that broom's frames share."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyanova.arguments import flag, probability, warn_unused
from pyanova.arrays import Floats

ESTIMATES = ("estimate", "std.error", "statistic", "p.value")
LIMITS = ("conf.low", "conf.high")


def one_row(values: Mapping[str, object]) -> pd.DataFrame:
    """Return a frame of those values that are not None."""
    return pd.DataFrame([{name: own for name, own in values.items() if own is not None}])


def labelled(table: pd.DataFrame, *names: str) -> pd.DataFrame:
    """Turn each level of a table's index into a leading column of text."""
    labels = {
        name: table.index.get_level_values(level).to_numpy(dtype=object)
        for level, name in enumerate(names)
    }
    return pd.concat([pd.DataFrame(labels), table.reset_index(drop=True)], axis=1)


def by_term(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Return a table of coefficients under broom's names for its `columns`."""
    return labelled(table.set_axis(list(columns), axis=1), "term")


def level_of(conf_int: bool, conf_level: float) -> float | None:
    """Return the level of the intervals, if they are asked for."""
    level = probability("conf_level", conf_level)
    return level if flag("conf_int", conf_int) else None


def with_limits(table: pd.DataFrame, limits: pd.DataFrame | Floats) -> pd.DataFrame:
    """Add a pair of limits to each row, in order."""
    return table.assign(**dict(zip(LIMITS, np.asarray(limits, dtype=float).T, strict=True)))


def with_margins(table: pd.DataFrame, critical: Floats | float) -> pd.DataFrame:
    """Add limits that lie so many standard errors from each estimate."""
    estimates, margins = table["estimate"].to_numpy(), critical * table["std.error"].to_numpy()
    return with_limits(table, np.column_stack([estimates - margins, estimates + margins]))


def exponentiated(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with the exponentials of its estimates and limits."""
    with np.errstate(over="ignore"):
        return table.assign(**{k: np.exp(table[k]) for k in ("estimate", *LIMITS) if k in table})


def ignore_intervals(conf_int: bool | None, conf_level: float | None, advice: str) -> None:
    """Warn of a request for intervals that R passes over in silence."""
    given = {"conf_int": conf_int, "conf_level": conf_level}
    warn_unused("tidy", [name for name, own in given.items() if own is not None], advice)
