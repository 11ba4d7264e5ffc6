"""The Kruskal-Wallis test, followed by Conover's t tests on the ranks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.agricolae.adjustments import t_tests
from pyanova.agricolae.reporting import SAME_LETTER, Request, figure, one_row, with_plain_names
from pyanova.agricolae.results import TreatmentComparison
from pyanova.agricolae.treatments import Treatments, from_vectors
from pyanova.annotations import PAdjustment
from pyanova.arguments import public
from pyanova.classical.equal_variances import between_and_within, ranks, score_statistic
from pyanova.display.layout import data_frame_lines
from pyanova.display.numbers import format_number
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import DataError, warn


def _error_of_ranks(ranked: Treatments) -> tuple[int, float]:
    """Return the df and the mean square within treatments."""
    if not (df := len(ranked.data.values) - len(ranked.levels)):
        raise DataError("Each treatment has one value, so there is no error to test against.")
    between, within = between_and_within(ranked.data.samples)
    if not between + within:
        raise DataError("All values are tied, so their ranks cannot be compared.")
    if not within:
        warn(
            "The values are all tied within each treatment, so the p-values of pairs mean nothing."
        )
    return df, within / df


def _opening(ranked: Treatments, chi_squared: float, p_value: float) -> list[str]:
    table = pd.DataFrame({"r": ranked.sizes}, ranked.levels)
    table.insert(0, ranked.response, ranked.means, allow_duplicates=True)
    return [
        *("Kruskal-Wallis test's", "Ties or no Ties", ""),
        f"Critical Value: {format_number(chi_squared)}",
        f"Degrees of freedom: {len(table) - 1}",
        *(figure("Pvalue Chisq  :", p_value), ""),
        *(f"{ranked.data.name},  means of the ranks", ""),
        *data_frame_lines(with_plain_names(table)),
        *("", "Post Hoc Analysis", ""),
    ]


def _grouping_lines(ranked: Treatments, request: Request, t: float, least: float) -> list[str]:
    if not request.group:
        return ["Comparison between treatments mean of the ranks."]
    return [
        f"t-Student: {format_number(t)}",
        f"Alpha    : {format_number(request.alpha)}",
        figure("Minimum Significant Difference:", least)
        if ranked.is_balanced
        else "Groups according to probability of treatment differences and alpha level.",
        *("", f"Treatments {SAME_LETTER}"),
    ]


@public
def kruskal(
    y: ArrayLike,
    trt: ArrayLike,
    alpha: float = 0.05,
    p_adj: PAdjustment = "none",
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Give the Kruskal-Wallis test, and compare the mean ranks as `LSD_test` compares means.

    >>> kruskal([1, 2, 3, 4, 6, 7], list("aabbcc")).groups
         y groups
    c  5.5      a
    b  3.5     ab
    a  1.5      b
    """
    request, treatments = Request.checked(alpha, group, main, console), from_vectors(y, trt)
    data = treatments.data
    ranked = replace(treatments, data=data._replace(values=ranks(data.values)))
    df, mean_square = _error_of_ranks(ranked)
    tests = t_tests(ranked, np.sqrt(mean_square / ranked.sizes), df, request.alpha, p_adj)
    least = tests.critical * float(np.sqrt(2 * mean_square / ranked.harmonic_size))
    chi_squared, between_df = score_statistic(data, ranked.data.values), len(ranked.levels) - 1
    p_value = float(chi_squared_tail(chi_squared, between_df))

    statistics = {"Chisq": chi_squared, "Df": between_df, "p.chisq": p_value}
    if tests.pairs.margins is None:
        del statistics["Df"]  # as in R
    elif ranked.is_balanced:
        statistics |= {"t.value": tests.critical, "MSD": least}
    means = treatments.summary()
    means.insert(1, "rank", ranked.means, allow_duplicates=True)
    settings = {"test": "Kruskal-Wallis", "p.ajusted": tests.method, **treatments.description}
    parts = {
        "statistics": one_row(statistics),
        "parameters": one_row({**settings, "alpha": request.alpha}),
        "means": with_plain_names(means),
    }
    lines = [
        *_opening(ranked, chi_squared, p_value),
        *tests.method_lines,
        *_grouping_lines(ranked, request, tests.critical, least),
    ]
    pairs = replace(tests.pairs, headers=("Difference", "pvalue", "Signif."))
    return request.answer(parts, pairs, f"{treatments.response} ~ {data.name}", lines)
