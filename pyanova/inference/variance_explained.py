"""``eta_squared`` and ``omega_squared``, as in R's package effectsize."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import choose, flag, probability, public
from pyanova.design.encoding import INTERCEPT
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import pad_alike, text_width
from pyanova.display.numbers import number_label
from pyanova.display.results import Table
from pyanova.errors import ArgumentError, ModelError, UnsupportedError, note
from pyanova.inference.aov_summary import StrataSummary
from pyanova.models.linear_model import LinearModel
from pyanova.models.strata import StratifiedModel


@dataclass(frozen=True, eq=False, repr=False)
class EffectSizes(Table):
    """The share of variance that each term explains."""

    _title: str = ""
    _footnote: str = ""

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return [self._title], [self._footnote]

    def _lines(self) -> list[str]:
        shown: dict[str, list[str]] = {}
        for name, column in self._columns.items():
            if name == "CI":
                ends = [
                    pad_alike((f"{v:.2f}" for v in self._columns[k]), right=True)
                    for k in ("CI_low", "CI_high")
                ]
                shown[f"{number_label(100 * column[0])}% CI"] = [
                    f"[{a}, {b}]" for a, b in zip(*ends, strict=True)
                ]
            elif not name.startswith("CI_"):
                shown[name.replace("_partial", " (partial)")] = [_cell(value) for value in column]
        columns = [
            pad_alike([name, *cells], right=i > 0) for i, (name, cells) in enumerate(shown.items())
        ]
        header, *body = (" | ".join(row) for row in zip(*columns, strict=True))
        return [
            self._title,
            "",
            header,
            "-" * text_width(header),
            *body,
            *["", self._footnote] * bool(self._footnote),
        ]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.2e}" if 0 < abs(value) < 0.01 else f"{value:.2f}"


def _strata(model: Any) -> tuple[dict[str, pd.DataFrame], str]:
    """Return the table of each error stratum, and the type of its sums of squares."""
    if isinstance(model, LinearModel | StratifiedModel):
        model = (generics.anova if isinstance(model, LinearModel) else generics.summary)(model)
    if isinstance(model, StrataSummary):
        return {name.removeprefix("Error: "): model[name].to_frame() for name in model}, "I"
    if not isinstance(model, AnovaTable) or "Sum Sq" not in model._columns:
        raise ArgumentError(
            "Effect sizes need a fit of one response, or its anova() or Anova() table."
        )
    kind = re.search(r"Type (I+)", " ".join(model.heading))
    return {"": model.to_frame().drop(index=INTERCEPT, errors="ignore")}, kind[1] if kind else "I"


def _effect_sizes(
    name: str, model: Any, partial: bool, ci: float | None, alternative: str
) -> EffectSizes:
    strata, kind = _strata(model)
    partial, side = (
        flag("partial", partial),
        choose("alternative", alternative, ["greater", "two.sided", "less"]),
    )
    if any(
        "Residuals" not in table.index or not table.loc["Residuals", "Df"]
        for table in strata.values()
    ):
        raise ModelError("Effect sizes need residual degrees of freedom in every stratum.")
    terms = pd.concat(
        {
            group: table.drop(index="Residuals").assign(
                error=table["Sum Sq"].iloc[-1], error_df=table["Df"].iloc[-1]
            )
            for group, table in strata.items()
        }
    )
    if not len(terms):
        raise ModelError("The model has no terms to give effect sizes for.")
    one_way = len(terms) == len(strata) == 1
    if one_way and partial:
        note(
            f"With one term, partial {name.lower()} squared is the same as {name.lower()} squared."
        )
        partial = False
    sizes = _eta(terms, strata, partial) if name == "Eta" else _omega(terms, strata, partial)
    groups, labels = (terms.index.get_level_values(i).to_numpy(dtype=object) for i in (0, 1))
    columns = {"Group": groups} if len(strata) > 1 else {}
    columns |= {"Parameter": labels, f"{name}2{'_partial' * partial}": sizes}
    footnote = ""
    if ci is not None:
        tail = (1 - probability("ci", ci)) / (2 if side == "two.sided" else 1)
        limits = [
            _limit(sizes, terms["Df"].to_numpy(), terms["error_df"].to_numpy(), p)
            for p in (1 - tail, tail)
        ]
        if side != "two.sided":
            limits[side == "greater"] = np.full(len(terms), float(side == "greater"))
            footnote = "- One-sided CIs: " + (
                "upper bound fixed at [1.00]."
                if side == "greater"
                else "lower bound fixed at [0.00]."
            )
        columns |= {"CI": np.full(len(terms), ci), "CI_low": limits[0], "CI_high": limits[1]}
    return EffectSizes(
        columns, None, "# Effect Size for ANOVA" + f" (Type {kind})" * (not one_way), footnote
    )


def _total(strata: Mapping[str, pd.DataFrame], column: str) -> float:
    return float(sum(table[column].sum() for table in strata.values()))


def _eta(terms: pd.DataFrame, strata: Mapping[str, pd.DataFrame], partial: bool) -> Any:
    whole = terms["Sum Sq"] + terms["error"] if partial else _total(strata, "Sum Sq")
    return (terms["Sum Sq"] / whole).to_numpy()


def _omega(terms: pd.DataFrame, strata: Mapping[str, pd.DataFrame], partial: bool) -> Any:
    """Return omega squared; the first of several strata is taken to be that of the subjects."""
    squares, mean_error = terms["Sum Sq"], terms["error"] / terms["error_df"]
    subjects, first = next(iter(strata.items()))
    subject_ss, subject_df = first["Sum Sq"].iloc[-1], first["Df"].iloc[-1]
    if not partial:
        whole = _total(strata, "Sum Sq") + subject_ss / subject_df
    elif len(strata) == 1:
        whole = squares + (_total(strata, "Df") + 1 - terms["Df"]) * mean_error
    else:
        within = terms.index.get_level_values(0) != subjects
        whole = squares + terms["error"] * within + subject_ss + subject_ss / subject_df
    return np.maximum(((squares - terms["Df"] * mean_error) / whole).to_numpy(), 0)


def _limit(sizes: Any, df: Any, error_df: Any, chance: float) -> Any:
    """Return the effect sizes at which the observed ones would have this cumulative `chance`."""
    from scipy.optimize import brentq
    from scipy.stats import ncf  # special.ncfdtr has only four digits in SciPy 1.12

    def solve(size: float, df1: float, df2: float) -> float:
        if not 0 < size < 1:
            return size
        f = size / df1 / ((1 - size) / df2)

        def miss(share: float) -> float:
            return float(np.nan_to_num(ncf.cdf(f, df1, df2, df2 * share / (1 - share)))) - chance

        reach = 20 * f * df1 + 200
        return brentq(miss, 0, reach / (reach + df2), xtol=1e-14) if miss(0) > 0 else 0.0

    return np.array([solve(*row) for row in zip(sizes, df, error_df, strict=True)])


@public
def eta_squared(
    model: Any,
    partial: bool = True,
    generalized: bool = False,
    ci: float | None = 0.95,
    alternative: str = "greater",
) -> EffectSizes:
    """Return (partial) eta squared for a fit's Type I table, or for an `Anova` table.

    The intervals come from the noncentral F distribution, and are one-sided unless
    ``alternative="two.sided"``.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> eta_squared(fit, partial=False)["Eta2"].round(4).tolist()
    [0.8305]
    """
    if generalized is not False:
        raise UnsupportedError("Generalized eta squared is not supported.")
    return _effect_sizes("Eta", model, partial, ci, alternative)


@public
def omega_squared(
    model: Any, partial: bool = True, ci: float | None = 0.95, alternative: str = "greater"
) -> EffectSizes:
    """Return (partial) omega squared, which is less biased than `eta_squared`.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> omega_squared(fit, partial=False)["Omega2"].round(4).tolist()
    [0.6875]
    """
    return _effect_sizes("Omega", model, partial, ci, alternative)
