"""``summary`` of ``manova``: sequential multivariate tests, in one error stratum or several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import choose, flag, method
from pyanova.arrays import Floats
from pyanova.display.anova_table import AnovaTable
from pyanova.display.layout import frame_lines
from pyanova.display.results import Parts
from pyanova.errors import ModelError
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import ManovaModel
from pyanova.models.multivariate.statistics import (
    STATISTICS,
    check_rank,
    cross_product,
    eigenvalues,
    sequential_columns,
)
from pyanova.models.strata.fit import (
    ManovaStratumFit,
    OneStratum,
    StrataFit,
    StratifiedManova,
)
from pyanova.models.strata.summary import StrataSummary


@dataclass(frozen=True, eq=False, repr=False)
class ManovaSummary(AnovaTable):
    """The table of a `manova` fit, with each term's cross-products `SS` and `Eigenvalues`."""

    SS: Parts | None = None
    Eigenvalues: pd.DataFrame | None = None

    @property
    def stats(self) -> pd.DataFrame:
        """The table, under R's name for it."""
        return self.to_frame()

    @property
    def row_names(self) -> list[str]:
        """The labels of the terms and the residuals."""
        return list(self._row_names or ())

    def _lines(self) -> list[str]:
        if list(self._columns) == ["Df"]:
            return ["No error degrees of freedom", "", *frame_lines(self.to_frame())]
        return super()._lines()


def _table(
    scores: Mapping[str, Floats],
    error: tuple[Floats, int],
    responses: Sequence[str],
    test: str,
    tol: float | None,
) -> ManovaSummary:
    kind, (error_root, error_df) = choose("test", test, STATISTICS), error
    products = {label: cross_product(own, responses) for label, own in scores.items()}
    if not error_df:
        df = np.array([len(own) for own in scores.values()])
        return ManovaSummary({"Df": df}, list(scores), SS=Parts(products))
    roots = np.zeros((len(scores), len(responses)))
    for row, own in zip(roots, scores.values(), strict=True):
        check_rank(error_root, tol)
        row[: len(own)] = eigenvalues(own, error_root)
    return ManovaSummary(
        sequential_columns(kind, list(scores.values()), error_root, error_df),
        [*scores, "Residuals"],
        SS=Parts({**products, "Residuals": cross_product(error_root, responses)}),
        Eigenvalues=pd.DataFrame(roots, list(scores)),
    )


@method(generics.summary, ManovaModel)
def _summary(
    object: LinearFit, test: str = "Pillai", intercept: bool = False, tol: float | None = None
) -> ManovaSummary:
    blocks = object.design.blocks if flag("intercept", intercept) else object.design.term_blocks
    error = object.residual_root, object.df_residual
    return _table(object.scores(blocks), error, object.responses or (), test, tol)


@method(generics.summary, ManovaStratumFit)
def _stratum_table(
    object: OneStratum, test: str = "Pillai", *, tol: float | None = None
) -> ManovaSummary:
    stratum, model = object.stratum, object.model
    error = stratum.solution.residual_root, stratum.df_residual
    return _table(stratum.scores(model.design), error, model.responses or (), test, tol)


@method(generics.summary, StratifiedManova)
def _summarise_strata(
    object: StrataFit, test: str = "Pillai", *, tol: float | None = None
) -> StrataSummary:
    tables = {}
    for name in object.error_strata:
        try:
            tables[f"Error: {name}"] = _stratum_table(object[name], test, tol=tol)
        except ModelError as problem:
            raise ModelError(f"In the stratum {name}: {problem}") from None
    return StrataSummary(tables)
