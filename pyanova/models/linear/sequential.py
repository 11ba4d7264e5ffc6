"""``anova``: Type I tests of one model, and comparisons of several."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pyanova import generics
from pyanova.arguments import UNSET, choose, method, number
from pyanova.arrays import Array
from pyanova.core.f_tests import f_columns, total
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import ArgumentError, warn
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import LinearModel
from pyanova.models.multivariate.contrasts import Occasions, Space, transformation
from pyanova.models.multivariate.sequential import response_anova
from pyanova.terms.comparing import comparable, model_list

_TITLE = "Analysis of Variance Table\n"


@method(generics.anova, LinearModel)
def _anova(
    object: LinearFit,
    *others: LinearFit,
    scale: float = 0,
    test: str | None = UNSET,
    Sigma: ArrayLike | None = None,
    T: ArrayLike | None = None,
    M: Space | None = None,
    X: Space | None = None,
    idata: Occasions | None = None,
    tol: float | None = None,
) -> AnovaTable:
    fits = comparable([object, *others])
    if object.responses is not None:
        if scale:
            raise ArgumentError("scale applies only to models of one response.")
        heading = (_TITLE, model_list(fits)) if len(fits) > 1 else (_TITLE,)
        contrasts = transformation(object.responses, T, M, X, idata)
        statistic = "Pillai" if test is UNSET else str(test)
        return response_anova(fits, heading, statistic, contrasts, Sigma, tol)
    if any(given is not None for given in (Sigma, T, M, X, idata, tol)):
        raise ArgumentError(
            'Sigma, T, M, X, idata and tol need several responses: "cbind(y1, y2) ~ A".'
        )
    test = "F" if test is UNSET else test
    kind = None if test is None else choose("test", test, ["F", "Chisq", "LRT", "Rao", "Cp"])
    if len(fits) > 1:
        return _compare(fits, number("scale", scale), kind)
    if not others and (kind != "F" or scale):
        raise ArgumentError("test and scale apply only to a comparison of several models.")
    return _sequential_table(object)


def _sequential_table(fit: LinearFit) -> AnovaTable:
    scores = fit.scores(fit.design.term_blocks)
    if fit.rss < 1e-10 * total(fit.effects):
        warn("The fit is essentially perfect, so its F tests are unreliable.")
    squares, df = [total(own) for own in scores.values()], [len(own) for own in scores.values()]
    columns = f_columns(squares, df, fit.rss, fit.df_residual)
    heading = (_TITLE, f"Response: {fit.response_label}")
    return AnovaTable(columns, [*scores, "Residuals"], heading, len(scores))


def _compare(fits: Sequence[LinearFit], scale: float, test: str | None) -> AnovaTable:
    residual_df = np.array([fit.df_residual for fit in fits], dtype=float)
    rss = np.array([fit.rss for fit in fits])
    df, squares = np.append(np.nan, -np.diff(residual_df)), np.append(np.nan, -np.diff(rss))
    columns: dict[str, Array] = {"Res.Df": residual_df, "RSS": rss, "Df": df, "Sum of Sq": squares}
    largest = fits[int(np.argmin(residual_df))]
    variance = scale if scale > 0 else largest.variance
    with np.errstate(all="ignore"):
        f = squares / df / variance
    f[(df == 0) | (f < 0)] = np.nan
    if test == "F":
        columns |= {"F": f, "Pr(>F)": f_tail(f, np.abs(df), largest.df_residual)}
    elif test == "Cp":
        columns["Cp"] = rss + 2 * variance * (len(largest.frame) - residual_df)
    elif test is not None:
        columns["Pr(>Chi)"] = chi_squared_tail(f * np.abs(df), np.abs(df))
    names = [str(i + 1) for i in range(len(fits))]
    return AnovaTable(columns, names, (_TITLE, model_list(fits)))
