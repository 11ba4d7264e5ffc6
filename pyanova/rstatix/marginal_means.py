"""Comparisons of estimated marginal means."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import flag, probability, public
from pyanova.design.data import Data
from pyanova.design.values import as_factor
from pyanova.errors import ArgumentError, DataError, quoted, warn
from pyanova.generics import contrast, summary
from pyanova.means.grids.grid import EmmGrid
from pyanova.means.reference.marginal_means import emmeans
from pyanova.models.linear.fitting import lm
from pyanova.models.linear.model import LinearModel
from pyanova.rstatix.frames import Frame, Split, column_names, split
from pyanova.rstatix.pairs import Comparisons, Pair, Samples, given_pairs, pairs_of, sides_of
from pyanova.rstatix.significance import stars
from pyanova.syntax.deparse import quote_name

_MEANS = "rstatix.emmeans"
"""The key in ``attrs`` of the means. They are plain lists, which pandas can compare and save."""

_COLUMNS = {
    "SE": "se",
    "lower.CL": "conf.low",
    "upper.CL": "conf.high",
    "asymp.LCL": "conf.low",
    "asymp.UCL": "conf.high",
    "t.ratio": "statistic",
    "z.ratio": "statistic",
    "p.value": "p",
}
_DETAILS = ["null.value", "estimate", "se", "conf.low", "conf.high"]


def _fitted(whole: Split, response: str, name: str, covariates: Sequence[str]) -> LinearModel:
    """Fit the covariates, and all the cells of the groups and the compared factor."""
    columns = Data(whole.rows)
    cells = " * ".join(map(quote_name, (*whole.keys, name)))
    formula = f"{quote_name(response)} ~ {' + '.join([*map(quote_name, covariates), cells])}"
    values = {own: columns[own] for own in (response, *covariates, *whole.keys)}
    return lm(formula, {**values, name: as_factor(columns[name])})


def _sorted(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    return table.sort_values(list(keys), kind="stable", ignore_index=True).rename(columns=_COLUMNS)


def _contrasts(means: EmmGrid, name: str, pairs: Sequence[Pair]) -> EmmGrid:
    levels = np.array(means.levels[name], dtype=str)
    if lacking := sorted({level for pair in pairs for level in pair} - set(levels)):
        raise DataError(
            f"The model has no mean at {name} = {quoted(lacking)}. Is {name} a factor in it?"
        )
    weights = [(levels == first) * 1.0 - (levels == second) for first, second in pairs]
    return contrast(means, {str(place): own for place, own in enumerate(weights)})


def _warn_of_numeric_keys(whole: Split, means: EmmGrid) -> None:
    for key in whole.keys:
        if len(means.levels[key]) == 1 and whole.rows[key].nunique() > 1:
            warn(
                f"{key} is numeric, so, as in R, the comparisons are made at its mean and not in "
                "each group. Make it a factor."
            )


@public
def emmeans_test(
    data: Frame,
    formula: str,
    covariate: Names | None = None,
    ref_group: str | None = None,
    comparisons: Comparisons | None = None,
    p_adjust_method: PAdjustment | Literal["sidak", "tukey"] = "bonferroni",
    conf_level: float = 0.95,
    model: object = None,
    detailed: bool = False,
) -> pd.DataFrame:
    """Compare pairs of LS-means, within each group of a grouped frame.

    The `model` is by default a linear one with each `covariate` and all the cells, so the groups
    share one error. The p-values are adjusted within each group; the limits are not adjusted.

    >>> found = emmeans_test({"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}, "y ~ g")
    >>> found[["group1", "group2", "df", "statistic", "p.adj"]].round(4)
      group1 group2   df  statistic   p.adj
    0      a      b  4.0    -3.0984  0.0363
    """
    whole, covariates = split(data), column_names("covariate", covariate)
    levels = Samples.of(whole.rows, formula).groups.levels
    (response, name), keys = sides_of(formula), list(whole.keys)
    assert name is not None
    if len({name, *covariates, *keys}) < 1 + len(covariates) + len(keys):
        raise ArgumentError("The compared factor, each covariate and the groups must all differ.")
    pairs = pairs_of(levels, ref_group) if comparisons is None else given_pairs(comparisons, levels)
    fit = _fitted(whole, response, name, covariates) if model is None else model
    means = emmeans(fit, [*covariates, name], by=keys or None)
    if varying := [own for own in covariates if len(means.levels[own]) > 1]:
        raise DataError(
            f"The covariate {quoted(varying)} is a factor or has only two values. Leave it out of "
            "covariate, and put it in a model."
        )
    _warn_of_numeric_keys(whole, means)
    differences, level = _contrasts(means, name, pairs), probability("conf_level", conf_level)
    tests = summary(differences, infer=True, level=level, adjust="none", type="link").to_frame()
    adjusted = summary(differences, adjust=p_adjust_method, type="link")["p.value"]
    tests = _sorted(tests.assign(**{"p.adj": adjusted}), keys)
    first, second = zip(*(pairs[int(place)] for place in tests["contrast"]), strict=True)
    term = "*".join([*covariates, name])
    labels = {"term": term, ".y.": response, "group1": first, "group2": second, "null.value": 0.0}
    numbers = tests[["estimate", "se", "df", "conf.low", "conf.high", "statistic", "p", "p.adj"]]
    table = pd.concat([tests[keys], pd.DataFrame(labels), numbers], axis=1)
    table["p.adj.signif"] = stars(table["p.adj"].to_numpy())
    table = table if flag("detailed", detailed) else table.drop(columns=_DETAILS)
    table.attrs[_MEANS] = _as_lists(means, [*covariates, *keys, name], keys)
    return table


def _as_lists(means: EmmGrid, names: Sequence[str], keys: Sequence[str]) -> dict[str, object]:
    table = _sorted(summary(means, type="link").to_frame(), keys)
    table = table[[*names, "emmean", "se", "df", "conf.low", "conf.high"]]
    factors = table.select_dtypes("category")
    levels = {name: column.cat.categories.tolist() for name, column in factors.items()}
    return {"columns": table.to_dict("list"), "levels": levels}


@public
def get_emmeans(emmeans_test: pd.DataFrame) -> pd.DataFrame:
    """Return the means that `emmeans_test` compared. As in R, their limits are always at 95%.

    >>> found = emmeans_test({"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}, "y ~ g")
    >>> get_emmeans(found).round(3)
       g  emmean     se   df  conf.low  conf.high        method
    0  a     2.0  0.913  4.0    -0.535      4.535  Emmeans test
    1  b     6.0  0.913  4.0     3.465      8.535  Emmeans test
    """
    if not isinstance(emmeans_test, pd.DataFrame) or _MEANS not in emmeans_test.attrs:
        raise ArgumentError("get_emmeans() takes the table that emmeans_test() returned.")
    kept = emmeans_test.attrs[_MEANS]
    types = {name: pd.CategoricalDtype(levels) for name, levels in kept["levels"].items()}
    return pd.DataFrame(kept["columns"]).astype(types).assign(method="Emmeans test")
