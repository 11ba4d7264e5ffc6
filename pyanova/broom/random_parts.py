"""The rows that broom.mixed gives to random effects and to their parameters."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pyanova.broom.frames import with_limits
from pyanova.errors import warn
from pyanova.models.lme.fit import LmeFit
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.variances import variances_of
from pyanova.models.nlme.intervals import intervals
from pyanova.syntax.deparse import deparse

PREFIXES = {"sdcor": ("sd", "cor"), "vcov": ("var", "cov")}
_COLUMNS = ["group", "term", "estimate"]


def by_group(table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each cell of a table of groups by effects, one effect after another."""
    labels = {
        "level": np.tile(table.index, table.shape[1]),
        "term": np.repeat(table.columns, len(table)),
    }
    return pd.DataFrame({**labels, "estimate": table.to_numpy().ravel("F")})


def _triangle(size: int) -> Iterator[tuple[int, int]]:
    """Go through a covariance matrix as broom.mixed does: each effect, then it with later ones."""
    return itertools.combinations_with_replacement(range(size), 2)


def lmer_parameters(fit: MixedFit, scale: str, prefixes: Sequence[str]) -> pd.DataFrame:
    """Return the spreads and the associations of the random effects, on a `scale` of `PREFIXES`."""
    (alone, paired), rows = prefixes, []
    for group, own in variances_of(fit).to_frame().groupby("grp", sort=False):
        is_pair = own["var2"].notna()
        names = own["var1"][~is_pair].fillna("Observation").tolist()
        spreads, associations = iter(own[scale][~is_pair]), iter(own[scale][is_pair])
        for i, j in _triangle(len(names)):
            if i == j:
                rows.append((group, alone + names[i], next(spreads)))
            else:
                rows.append((group, f"{paired}{names[i]}.{names[j]}", next(associations)))
    return pd.DataFrame(rows, columns=_COLUMNS)


def lme_parameters(fit: LmeFit, scale: str, level: float | None) -> pd.DataFrame:
    """Return the same for an `lme` fit of one level, with limits if there is a `level` for them."""
    (alone, paired), group, spread = PREFIXES[scale], fit.levels[0].name, fit.spread_of(0)
    names, sd, values = list(spread.index), spread.to_numpy()[:, 0], spread.to_numpy()[:, 1:]
    if scale == "vcov":
        values, residual = values * np.outer(sd, sd), fit.optimum.sigma**2
    else:
        values, residual = np.where(np.eye(len(sd)), sd, values), fit.optimum.sigma
    rows, labels = [], []
    for i, j in _triangle(len(names)):
        term = f"{alone}_{names[i]}" if i == j else f"{paired}_{names[j]}.{names[i]}"
        rows.append((group, term, values[i, j]))
        labels.append(f"sd({names[i]})" if i == j else f"cor({names[i]},{names[j]})")
    table = pd.DataFrame([*rows, ("Residual", f"{alone}_Observation", residual)], columns=_COLUMNS)
    if level is None:
        return table
    if scale == "vcov":
        warn('As in R, the random parameters have limits only on the scale "sdcor".')
        return with_limits(table, np.full((len(table), 2), np.nan))
    limits = intervals(fit.result(), level, "var-cov")["reStruct"][group][["lower", "upper"]]
    return with_limits(table, limits.reindex([*labels, "Residual"]))


def variance_model(fit: LmeFit) -> pd.DataFrame:
    """Return the parameters of the errors' variance function, if they have one."""
    function, values = fit.optimum.variance_function, fit.parameters_of("varStruct")
    if function is None:
        return pd.DataFrame(columns=_COLUMNS)
    group = f"{function.name}({deparse(function.form.right)})"
    table = pd.DataFrame({"group": group, "term": values.index, "estimate": values.to_numpy()})
    if function.fixed is not None:
        held = function.fixed if isinstance(function.fixed, Mapping) else values.index
        table["estimated"] = ~values.index.isin(list(held))
    return table
