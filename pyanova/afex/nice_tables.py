"""``nice``: any of afex's results as a table for a paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pyanova.afex import settings
from pyanova.afex.mixed_results import AfexMixed
from pyanova.afex.results import AfexAov, table_settings
from pyanova.afex.settings import Correction, EffectSize, Rounding
from pyanova.afex.tables import AfexTable, NiceTable, rounded
from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import public
from pyanova.errors import ArgumentError, quoted
from pyanova.holding import inner


@public
def nice(
    object: AfexAov | AfexMixed | AfexTable,
    es: EffectSize | Sequence[EffectSize] | None = None,
    observed: Names | None = None,
    correction: Correction | None = None,
    MSE: bool | None = None,
    intercept: bool | None = None,
    p_adjust_method: PAdjustment | None = None,
    sig_symbols: Names | None = None,
    round_ps: Rounding | None = None,
) -> NiceTable:
    """Return the tests as rounded text. What is not given stays as it was in the fit.

    `es` is "ges" or "pes" for generalized or partial eta squared, both, or "none". `correction`
    is "GG", "HF" or "none". `sig_symbols` mark p-values under 0.1, 0.05, 0.01 and 0.001, and
    `round_ps` is a function that writes them. Only these two apply to `mixed`, or to a table.

    >>> from pyanova import afex, datasets
    >>> fit = afex.aov_ez("Plant", "uptake", datasets.load("CO2"), "Type", "conc")
    >>> nice(fit, es="pes", correction="none").to_frame()
          Effect     df     MSE           F   pes p.value
    0       Type  1, 10  149.67   22.49 ***  .692   <.001
    1       conc  6, 60    6.69  101.32 ***  .910   <.001
    2  Type:conc  6, 60    6.69    9.32 ***  .483   <.001
    """
    of_anova = {
        "es": es,
        "observed": observed,
        "correction": correction,
        "MSE": MSE,
        "intercept": intercept,
        "p_adjust_method": p_adjust_method,
    }
    given = {name: value for name, value in of_anova.items() if value is not None}
    table = object.anova_table if isinstance(object, AfexAov | AfexMixed) else object
    if not isinstance(table, AfexTable):
        raise ArgumentError(f"nice() needs a result of afex, not a {type(object).__name__}.")
    if given and not isinstance(object, AfexAov):
        raise ArgumentError(f"{quoted(given)} applies only to the result of aov_car() and its kin.")
    if given and isinstance(object, AfexAov):
        analysis = inner(object)
        table = analysis.table(table_settings({**analysis.settings._asdict(), **given}))
    if sig_symbols is not None:
        table = replace(table, sig_symbols=settings.symbols(sig_symbols))
    return rounded(replace(table, round_ps=settings.rounding(round_ps) or table.round_ps))
