"""``tidy`` of LS-means, and of families of comparisons."""

from __future__ import annotations

from typing import Unpack

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import method, number
from pyanova.broom.frames import LIMITS, ignore_intervals, labelled, level_of, with_limits
from pyanova.broom.generics import tidy
from pyanova.classical.pairwise import PairwiseTests
from pyanova.comparisons.general_hypotheses import GeneralHypotheses
from pyanova.comparisons.simultaneous import (
    LetterDisplay,
    Procedure,
    SimultaneousIntervals,
    SimultaneousTests,
    family_of,
    procedure_of,
)
from pyanova.errors import ArgumentError
from pyanova.experiments.honest_differences import HonestDifferences
from pyanova.holding import inner
from pyanova.means.display.summary_table import EmmSummary, Summary
from pyanova.means.grids.grid import EmmGrid, Grid
from pyanova.means.keywords import SummaryKeywords

_COLUMNS = {
    "term": ("model term",),
    "estimate": ("emmean", "lsmean", "prediction", "effect.size"),
    "std.error": ("SE",),
    "statistic": ("t.ratio", "z.ratio", "F.ratio"),
    "conf.low": ("lower.CL", "asymp.LCL"),
    "conf.high": ("upper.CL", "asymp.UCL"),
    "num.df": ("df1",),
    "den.df": ("df2",),
}
_NAMES = {old: new for new, olds in _COLUMNS.items() for old in olds}


@method(tidy, HonestDifferences)
def _tidy_tukey(
    x: HonestDifferences, *, conf_int: bool | None = None, conf_level: float | None = None
) -> pd.DataFrame:
    ignore_intervals(conf_int, conf_level, "It gives the intervals of TukeyHSD(), at their level.")
    table = x.to_frame().set_axis(["estimate", *LIMITS, "adj.p.value"], axis=1)
    table.insert(0, "null.value", 0.0)
    return labelled(table, "term", "contrast")


@method(tidy, PairwiseTests)
def _tidy_pairwise(x: PairwiseTests) -> pd.DataFrame:
    table = x.p_value
    rows, columns = np.nonzero(table.notna().to_numpy())
    groups = {"group1": table.index[rows], "group2": table.columns[columns]}
    return pd.DataFrame({**groups, "p.value": table.to_numpy()[rows, columns]})


@method(tidy, EmmSummary)
def _tidy_means_table(x: Summary, null_value: float | None = None) -> pd.DataFrame:
    table = x.result().to_frame()
    table = table.astype(dict.fromkeys(table.select_dtypes("category"), object))
    is_adjusted = any(line.startswith("P value adjustment") for line in x.mesg)
    names = {**_NAMES, "p.value": "adj.p.value"} if is_adjusted else _NAMES
    table = table.rename(columns={old: new for old, new in names.items() if new not in table})
    if null_value is not None and "contrast" in table:
        place = list(table).index("contrast") + 1
        table.insert(place, "null.value", number("null_value", null_value))
    return table


@method(tidy, EmmGrid)
def _tidy_grid(
    x: Grid, conf_int: bool = False, conf_level: float = 0.95, **settings: Unpack[SummaryKeywords]
) -> pd.DataFrame:
    if {"infer", "level"} & settings.keys():
        raise ArgumentError("tidy() sets infer and level itself. Use conf_int and conf_level.")
    infer = level_of(conf_int, conf_level) is not None, True
    settings |= {"infer": infer, "level": conf_level}
    table = _tidy_means_table(inner(generics.summary(x.result(), **settings)), null_value=0)
    first = [name for name in ("contrast", "null.value") if name in table]
    if x.parent is not None and "term" not in table:
        # Of the variables that were there before, those that remain are groups for the contrasts.
        groups = [name for name in x.parent[0].others(first) if name in table]
        table["term"] = "*".join(x.parent[0].others(groups))
        first = [*groups, "term", *first]
    return table[[*first, *(name for name in table.columns if name not in first)]].copy()


def _of_hypotheses(family: GeneralHypotheses, table: pd.DataFrame) -> pd.DataFrame:
    """Put before each row its contrast, and the factor that `mcp` compared in it."""
    table = labelled(table, "contrast")
    if len(family.focus) == 1:
        table.insert(0, "term", family.focus[0])
    elif family.focus:
        parts = table["contrast"].str.partition(": ")
        table["contrast"] = parts[2]
        table.insert(0, "term", parts[0])
    return table


@method(tidy, SimultaneousTests)
def _tidy_simultaneous_tests(x: SimultaneousTests) -> pd.DataFrame:
    if "Estimate" not in x.table:
        raise ArgumentError("A global test has no row for each hypothesis. Use its to_frame().")
    p_value = "p.value" if procedure_of(x) == "none" else "adj.p.value"
    table = x.to_frame().set_axis(["estimate", "std.error", "statistic", p_value], axis=1)
    table.insert(0, "null.value", family_of(x).rhs)
    return _of_hypotheses(family_of(x), table)


@method(tidy, SimultaneousIntervals)
def _tidy_simultaneous_intervals(x: SimultaneousIntervals) -> pd.DataFrame:
    return _of_hypotheses(family_of(x), x.to_frame().set_axis(["estimate", *LIMITS], axis=1))


@method(tidy, GeneralHypotheses)
def _tidy_hypotheses(
    x: GeneralHypotheses,
    conf_int: bool = False,
    conf_level: float = 0.95,
    *,
    test: Procedure | None = None,
) -> pd.DataFrame:
    table = _tidy_simultaneous_tests(generics.summary(x, test))
    if (level := level_of(conf_int, conf_level)) is None:
        return table
    # As in broom, the limits take the place of the standard error.
    limits = generics.confint(x, level=level).confint[["lwr", "upr"]]
    estimates = with_limits(table.loc[:, :"estimate"], limits)
    return pd.concat([estimates, table.loc[:, "statistic":]], axis=1)


@method(tidy, LetterDisplay)
def _tidy_letters(x: LetterDisplay) -> pd.DataFrame:
    return labelled(x.Letters.to_frame("letters"), x.xname)
