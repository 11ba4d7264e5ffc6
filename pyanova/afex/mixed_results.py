"""What ``mixed`` returns, and R's generics for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pyanova import generics
from pyanova.afex import settings
from pyanova.afex.tables import AfexTable, rounded
from pyanova.annotations import Names
from pyanova.arguments import flag, method
from pyanova.core.calls import name_in_caller
from pyanova.core.fit import Fit, adapts, as_fit
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import Result, html_of, lines_of
from pyanova.errors import ArgumentError
from pyanova.models.mixed.any_fit import MixedFit
from pyanova.models.mixed.comparison import compare
from pyanova.models.mixed.model import LmerTestModel, MixedModel
from pyanova.models.mixed.summary import LmerSummary


@dataclass(frozen=True, eq=False, repr=False)
class AfexMixed(Result):
    """What `mixed` returns. It prints as `nice` rounds its `anova_table`.

    `summary` and `emmeans` are those of the `full_model`, which with a family is a `GlmerModel`.
    Likelihood ratio tests have the `restricted_models` too, by the term that each lacks.
    """

    anova_table: AfexTable
    full_model: LmerTestModel
    restricted_models: Mapping[str, MixedModel[MixedFit]] | None

    @property
    def data(self) -> pd.DataFrame:
        """The rows that were given to the fit."""
        return pd.DataFrame(self.full_model.call.arguments["data"], copy=True)

    def __tested__(self) -> tuple[AnovaTable, tuple[str, ...]]:
        """Return the table that effect sizes come from, and the factors that were observed."""
        return self.anova_table, ()

    def _lines(self) -> list[str]:
        return lines_of(rounded(self.anova_table))

    def _repr_html_(self) -> str:
        return html_of(rounded(self.anova_table))


@adapts(f"{AfexMixed.__module__}.{AfexMixed.__name__}")
def _as_fit(result: object) -> Fit:
    assert isinstance(result, AfexMixed)
    return as_fit(result.full_model)


@method(generics.summary, AfexMixed)
def _summary(object: AfexMixed, correlation: bool | None = None) -> LmerSummary:
    return generics.summary(object.full_model, correlation)


@method(generics.anova, AfexMixed)
def _anova(
    object: AfexMixed, *others: object, sig_symbols: Names | None = None, refit: bool = False
) -> AnovaTable:
    if others:
        if sig_symbols is not None:
            raise ArgumentError("sig_symbols applies only to the table of one fit.")
        fits = [object, *others]
        names = [name_in_caller(own) or f"MODEL{i}" for i, own in enumerate(fits, 1)]
        return compare([as_fit(own) for own in fits], flag("refit", refit), names)
    if flag("refit", refit):
        raise ArgumentError("refit applies only to several fits.")
    table = object.anova_table
    return (
        table if sig_symbols is None else replace(table, sig_symbols=settings.symbols(sig_symbols))
    )
