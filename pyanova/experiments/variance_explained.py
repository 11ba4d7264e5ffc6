"""``eta_squared`` and ``omega_squared``, as in R's package effectsize."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyanova.arguments import as_list, choose, flag, probability, public
from pyanova.arrays import Array, Floats, Mask
from pyanova.design.encoding import INTERCEPT
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import pad_alike, text_width
from pyanova.display.numbers import number_label
from pyanova.display.results import Table, arrays_of
from pyanova.errors import ArgumentError, ModelError, UnsupportedError, note, suggest, warn
from pyanova.experiments.variance_sources import Sources, Tested, sources_of
from pyanova.holding import inner
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel, ManovaModel
from pyanova.models.linear.responses import each_response
from pyanova.models.strata.fit import StratifiedModel
from pyanova.models.strata.summary import StrataSummary

Analysis: TypeAlias = LinearModel | StratifiedModel | AnovaTable | StrataSummary | Tested
_TITLE = "# Effect Size for ANOVA"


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
                intervals = [f"[{a}, {b}]" for a, b in zip(*ends, strict=True)]
                shown[f"{number_label(100 * column[0])}% CI"] = intervals
            elif not name.startswith("CI_"):
                header = re.sub(r"_(partial|generalized)$", r" (\1)", name)
                shown[header] = [_cell(value) for value in column]
        columns = [
            pad_alike([name, *cells], right=i > 0) for i, (name, cells) in enumerate(shown.items())
        ]
        header, *body = (" | ".join(row) for row in zip(*columns, strict=True))
        below = ["", self._footnote] if self._footnote else []
        return [self._title, "", header, "-" * text_width(header), *body, *below]


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.2e}" if 0 < abs(value) < 0.01 else f"{value:.2f}"


class _Request(NamedTuple):
    """What is asked for. `observed` is None unless the size is generalized."""

    name: str
    partial: bool
    observed: list[str] | None
    ci: float | None
    alternative: str
    verbose: bool
    include_intercept: bool


def _effect_sizes(model: Analysis, request: _Request) -> EffectSizes:
    if (
        isinstance(model, LinearModel)
        and inner(model).responses
        and not isinstance(model, ManovaModel)
    ):
        return _of_each_response(inner(model), request)
    sources, name = sources_of(model), request.name
    if request.observed == []:
        request = request._replace(observed=list(sources.observed))
    terms, partial = _chosen_terms(sources, request), request.partial
    if sources.errors is None and (not partial or request.observed is not None):
        raise UnsupportedError(
            "A multivariate test has only partial effect sizes. For the others, fit with lm() to "
            "have each response on its own, or give Anova() an idata."
        )
    one_way = sources.errors is not None and len(terms) == len(sources.errors) == 1
    if one_way and partial and request.observed is None:
        if request.verbose:
            size = f"{name.lower()} squared"
            note(f"With one term, partial {size} is the same as {size}.")
        partial = False

    footnotes, suffix = [], "_partial" if partial else ""
    if request.observed is not None:
        sizes, suffix = _generalized(terms, sources, request.observed), "_generalized"
        footnotes.append(f"- Observed variables: {', '.join(request.observed) or 'All'}")
    else:
        sizes = (_eta if name == "Eta" else _omega)(terms, sources, partial)
    labels = ["Group", "Parameter"] if sources.shows_groups else ["Parameter"]
    columns: dict[str, Array] = {key: terms[key].to_numpy(dtype=object) for key in labels}
    columns[f"{name}2{suffix}"] = sizes
    if request.ci is not None:
        columns |= _interval(sizes, terms, request.ci, request.alternative)
        if request.alternative == "greater":
            footnotes.append("- One-sided CIs: upper bound fixed at [1.00].")
        elif request.alternative == "less":
            footnotes.append("- One-sided CIs: lower bound fixed at [0.00].")
    title = _TITLE if one_way else f"{_TITLE} (Type {sources.type})"
    return EffectSizes(columns, None, title, "\n".join(footnotes))


def _of_each_response(fit: LinearFit, request: _Request) -> EffectSizes:
    fits = each_response(fit, "{}")
    tables = {k: arrays_of(_effect_sizes(own.result(), request)) for k, own in fits.items()}
    first = next(iter(tables.values()))
    responses = np.repeat(np.array(list(tables), dtype=object), len(first["Parameter"]))
    columns = {key: np.concatenate([own[key] for own in tables.values()]) for key in first}
    return EffectSizes({"Response": responses, **columns}, None, f"{_TITLE} (Type I)")


def _effects(terms: pd.DataFrame) -> pd.DataFrame:
    return terms[terms["Parameter"] != INTERCEPT]


def _chosen_terms(sources: Sources, request: _Request) -> pd.DataFrame:
    terms = sources.terms
    if not request.include_intercept:
        terms = _effects(terms)
    elif len(_effects(terms)) == len(terms):
        raise ArgumentError("include_intercept needs a table that tests it, such as Anova(type=3).")
    elif not request.partial and request.observed is None:
        raise ArgumentError(
            "The intercept is no part of the total, so include_intercept needs partial=True."
        )
    if not len(terms):
        raise ModelError("The model has no terms to give effect sizes for.")
    return terms


def _total(sources: Sources, column: str) -> float:
    assert sources.errors is not None
    return float(_effects(sources.terms)[column].sum() + sources.errors[column].sum())


def _eta(terms: pd.DataFrame, sources: Sources, partial: bool) -> Floats:
    whole = terms["Sum Sq"] + terms["error"] if partial else _total(sources, "Sum Sq")
    return (terms["Sum Sq"] / whole).to_numpy(dtype=float)


def _generalized(terms: pd.DataFrame, sources: Sources, observed: Sequence[str]) -> Floats:
    """Return Olejnik and Algina's measure: all errors and all observed terms count as noise."""
    assert sources.errors is not None
    squares, is_observed = terms["Sum Sq"].to_numpy(dtype=float), np.zeros(len(terms), dtype=bool)
    for name in observed:
        is_observed |= _mentions(terms["Parameter"].tolist(), name)
    noise = float(sources.errors["Sum Sq"].sum()) + np.nansum(squares[is_observed])
    return np.asarray(squares / (noise + np.where(is_observed, 0, squares)))


def _mentions(labels: Sequence[str], name: str) -> Mask:
    """Return which of the terms have `name` as a word, which is how effectsize finds them."""
    found = [re.search(rf"(?<!\w){re.escape(name)}(?!\w)", label) is not None for label in labels]
    if not name or not any(found):
        raise ArgumentError(f"generalized: {name!r} is in no term. {suggest(name, labels)}")
    for label, is_found in zip(labels, found, strict=True):
        if is_found and not re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", label):
            warn(
                f"As in R, {label} counts as observed, because {name!r} is a part of its name. "
                "If it is not, rename the variable."
            )
    return np.array(found)


def _omega(terms: pd.DataFrame, sources: Sources, partial: bool) -> Floats:
    """Return omega squared; the first of several strata is taken to be that of the subjects."""
    squares, mean_error = terms["Sum Sq"], terms["error"] / terms["error_df"]
    if sources.errors is None:
        whole = squares + terms["error"] + mean_error
    else:
        subject_ss, subject_df = sources.errors.iloc[0]
        if not partial:
            whole = _total(sources, "Sum Sq") + subject_ss / subject_df
        elif len(sources.errors) == 1:
            whole = squares + (_total(sources, "Df") + 1 - terms["Df"]) * mean_error
        else:
            within = terms["Group"] != sources.errors.index[0]
            whole = squares + terms["error"] * within + subject_ss + subject_ss / subject_df
    return np.asarray(np.maximum((squares - terms["Df"] * mean_error) / whole, 0), dtype=float)


def _interval(sizes: Floats, terms: pd.DataFrame, level: float, side: str) -> dict[str, Array]:
    tail = (1 - level) / 2 if side == "two.sided" else 1 - level
    df, error_df = terms["Df"].to_numpy(dtype=float), terms["error_df"].to_numpy(dtype=float)
    low = np.zeros(len(sizes)) if side == "less" else _limit(sizes, df, error_df, 1 - tail)
    high = np.ones(len(sizes)) if side == "greater" else _limit(sizes, df, error_df, tail)
    return {"CI": np.full(len(sizes), level), "CI_low": low, "CI_high": high}


def _limit(sizes: Floats, df: Floats, error_df: Floats, chance: float) -> Floats:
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


def _request(
    name: str,
    partial: bool,
    generalized: bool | str | Sequence[str],
    ci: float | None,
    alternative: str,
    verbose: bool,
    include_intercept: bool,
) -> _Request:
    observed: list[str] | None = as_list(generalized)
    if not observed or not all(isinstance(own, str) for own in observed):
        observed = [] if flag("generalized", generalized) else None
    return _Request(
        name,
        flag("partial", partial),
        observed,
        None if ci is None else probability("ci", ci),
        choose("alternative", alternative, ["greater", "two.sided", "less"]),
        flag("verbose", verbose),
        flag("include_intercept", include_intercept),
    )


@public
def eta_squared(
    model: Analysis,
    partial: bool = True,
    generalized: bool | str | Sequence[str] = False,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) eta squared for a fit's Type I table, or for an `Anova` table.

    `generalized` takes the place of `partial`: it is True if all factors are manipulated, or names
    those that are observed. Repeated measures may be a fit with ``Error()``, or `Anova` with
    ``idata``. Other multivariate tests give the partial size of their approximate F, and `lm` of
    several responses gives a table for each.

    The intervals come from the noncentral F distribution, and are one-sided unless
    ``alternative="two.sided"``.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> eta_squared(fit, partial=False)["Eta2"].round(4).tolist()
    [0.8305]
    """
    request = _request("Eta", partial, generalized, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)


@public
def omega_squared(
    model: Analysis,
    partial: bool = True,
    ci: float | None = 0.95,
    alternative: str = "greater",
    verbose: bool = True,
    *,
    include_intercept: bool = False,
) -> EffectSizes:
    """Return (partial) omega squared, which is less biased than `eta_squared`.

    >>> from pyanova import lm
    >>> fit = lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})
    >>> omega_squared(fit, partial=False)["Omega2"].round(4).tolist()
    [0.6875]
    """
    request = _request("Omega", partial, False, ci, alternative, verbose, include_intercept)
    return _effect_sizes(model, request)
