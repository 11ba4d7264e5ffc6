"""R's generics for the result of ``aov_car``."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.afex.results import AfexAnalysis, AfexAov, table_settings
from pyanova.afex.settings import Correction, EffectSize
from pyanova.afex.tables import AfexTable
from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import flag, method
from pyanova.arrays import Floats
from pyanova.design.collation import collation_key
from pyanova.errors import ArgumentError, note, quoted, warn
from pyanova.holding import inner
from pyanova.models.multivariate.repeated_measures import MultivariateSummary


@method(generics.anova, AfexAov)
def _anova(
    object: AfexAnalysis,
    es: EffectSize | Sequence[EffectSize] | None = None,
    observed: Names | None = None,
    correction: Correction | None = None,
    MSE: bool = True,
    intercept: bool = False,
    p_adjust_method: PAdjustment | None = None,
    sig_symbols: Names | None = None,
) -> AfexTable:
    if isinstance(es, AfexAnalysis):
        raise ArgumentError("anova() cannot compare afex's ANOVAs. Give it one.")
    own = object.settings
    given = {"es": es, "observed": observed, "correction": correction, "MSE": MSE}
    asked = table_settings(
        {
            **given,
            "intercept": intercept,
            "p_adjust_method": p_adjust_method or own.p_adjust_method,
            "sig_symbols": own.sig_symbols if sig_symbols is None else sig_symbols,
        }
    )
    if observed is None and own.observed and "ges" in asked.es:
        warn(
            f"As in R, anova() forgets that {quoted(own.observed)} was observed, which changes "
            "ges. Give observed again, or use .anova_table."
        )
    return object.table(asked)


@method(generics.summary, AfexAov)
def _summary(object: AfexAnalysis) -> MultivariateSummary | AfexTable:
    if object.data.subjects.within:
        return generics.summary(object.car_table, multivariate=False)
    return object.table(object.settings)


@method(generics.residuals, AfexAov)
def _residuals(
    object: AfexAnalysis, append: bool = False, colname_residuals: str = ".residuals"
) -> pd.Series[float] | pd.DataFrame:
    return _by_score(object, inner(object.lm).residuals, colname_residuals, append)


@method(generics.fitted, AfexAov)
def _fitted(
    object: AfexAnalysis, append: bool = False, colname_fitted: str = ".fitted"
) -> pd.Series[float] | pd.DataFrame:
    return _by_score(object, inner(object.lm).fitted, colname_fitted, append)


def _by_score(
    analysis: AfexAnalysis, values: Floats, name: str, append: bool
) -> pd.Series[float] | pd.DataFrame:
    """Return a value for each score, in R's order: with repeated measures, by ids as text."""
    if not append and name not in (".residuals", ".fitted"):
        raise ArgumentError("colname_residuals and colname_fitted apply only with append=True.")
    subjects, places = analysis.data.subjects, analysis.data.places
    long, order = subjects.long(), np.arange(values.size)
    keys = [subjects.id, *subjects.within]
    if subjects.within:
        texts = ["\r".join(row) for row in long[keys].itertuples(index=False)]
        order = np.array(sorted(order, key=lambda row: collation_key(texts[row])))
    if flag("append", append):
        table = long[[*keys, *subjects.between, subjects.response]].assign(**{name: values.ravel()})
        return table.iloc[order].reset_index(drop=True)
    if places is None or not np.array_equal(places, order):
        note(
            "Data was changed during ANOVA calculation, so these values do not go with its rows. "
            "With append=True they stand beside the scores that they belong to."
        )
    return pd.Series(values.ravel()[order])
