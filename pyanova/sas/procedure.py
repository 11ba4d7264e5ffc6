"""``proc_glm``, whose result has a method for each statement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from pyanova.annotations import DataLike, Names
from pyanova.arguments import as_list, flag, probability, public
from pyanova.arrays import Floats
from pyanova.design.data import Data
from pyanova.display.results import Tabular
from pyanova.errors import ArgumentError, FormulaError
from pyanova.moments import warn_if_rounding_error
from pyanova.sas import model_tables
from pyanova.sas.estimates import adjustment, contrast_table, estimate_table, limits_alpha
from pyanova.sas.ls_means import LsMeans
from pyanova.sas.model_syntax import parse_model, resolve
from pyanova.sas.observations import Observations, fit_observations
from pyanova.sas.raw_means import means_table, tukey_tables
from pyanova.sas.statements import Row, Statement, filled_in, find_effect, padded, read_statements
from pyanova.sas.tables import SasOutput, SasTable
from pyanova.terms.estimable.effect_model import EffectModel


@dataclass(frozen=True, eq=False, repr=False)
class ProcGlm(Tabular):
    """What `proc_glm` returns. It prints SAS's default output; ``to_frame()`` gives `overall`.

    >>> from pyanova.datasets import load
    >>> glm = proc_glm("y = time|temp", load("storage"), classes=["time", "temp"])
    >>> glm.n_used, round(glm.r_square, 6), round(glm.root_mse, 6)
    (10, 0.938176, 1.414214)
    """

    response: str
    _observations: Observations

    @property
    def _model(self) -> EffectModel:
        return self._observations.model

    @property
    def class_levels(self) -> dict[str, list[str]]:
        """The levels of each class, in the order in which coefficients go."""
        return {name: list(levels) for name, levels in self._model.levels.items()}

    @property
    def n_read(self) -> int:
        """The number of observations read."""
        return self._observations.read

    @property
    def n_used(self) -> int:
        """The number of observations used."""
        return len(self._observations.response)

    @property
    def overall(self) -> SasTable:
        """The table of Model, Error and Corrected Total."""
        return model_tables.overall_table(self._model)

    @property
    def r_square(self) -> float:
        """The share of the total sum of squares that the model explains."""
        if self._model.has_intercept and len(self._model.effects) == 1:
            return 0.0  # though the table credits the intercept
        explained, _, whole = self.overall["Sum of Squares"].tolist()
        return float(explained / whole if whole else np.nan)

    @property
    def root_mse(self) -> float:
        """The residual standard deviation."""
        return float(np.sqrt(self._model.variance))

    @property
    def mean(self) -> float:
        """The mean of the response."""
        return float(self._observations.response.mean())

    @property
    def coeff_var(self) -> float:
        """The root MSE as a percentage of the mean."""
        return 100 * self.root_mse / self.mean if self.mean else np.nan

    def to_frame(self) -> pd.DataFrame:
        """Return the table of Model, Error and Corrected Total."""
        return self.overall.to_frame()

    def _lines(self) -> list[str]:
        statistics = {
            "R-Square": self.r_square,
            "Coeff Var": self.coeff_var,
            "Root MSE": self.root_mse,
            f"{self.response} Mean": self.mean,
        }
        sections = [
            "The GLM Procedure",
            *([model_tables.class_table(self._model)] if self.class_levels else []),
            f"Number of Observations Read {self.n_read:11}\n"
            f"Number of Observations Used {self.n_used:11}",
            f"Dependent Variable: {self.response}",
            self.overall,
            SasTable({k: np.array([value]) for k, value in statistics.items()}, None, _digits=7),
            self.ss(1),
            self.ss(3),
        ]
        return "\n\n\n".join(map(str, sections)).splitlines()

    @public
    def ss(self, type: int | str = 3) -> SasTable:
        """Return the sums of squares of Type 1, 2, 3 or 4.

        Type 4 has a column "Unique", false where other hypotheses could have been tested.
        """
        return model_tables.effects_table(self._model, type)

    @public
    def solution(self, *, cl: bool = False, alpha: float = 0.05) -> SasTable:
        """Return the parameters, with last levels at 0. "Biased" marks those not estimable."""
        return model_tables.solution_table(self._model, limits_alpha(cl, alpha))

    @public
    def estimate(
        self,
        statement: Statement,
        *,
        label: str | None = None,
        divisor: float | Sequence[float] = 1,
        cl: bool = False,
        alpha: float = 0.05,
        adjust: str | None = None,
    ) -> SasTable:
        """Estimate functions such as ``"a -1 1 a*c -1 0 0 1 0 0"``.

        Several are parted by commas, or given as a list, or as a dict by label; `adjust` ("bon",
        "sidak", "scheffe" or "simulate") treats them as a family. One that is not estimable gets
        NaN, and a warning and a note that say why.
        """
        groups, level = read_statements(statement, label), limits_alpha(cl, alpha)
        expand = partial(filled_in, self._model)
        return estimate_table(self._model, groups, expand, divisor, level, adjust)

    @public
    def contrast(self, statement: Statement, *, label: str | None = None) -> SasTable:
        """Test that all rows of ``"a 1 -1 0, a 0 1 -1"`` are zero; a dict gives several tests."""
        return contrast_table(self._model, read_statements(statement, label))

    @public
    def lsmeans(
        self,
        effect: str,
        *,
        pdiff: bool | Literal["all", "control"] = False,
        adjust: str | None = None,
        cl: bool = False,
        alpha: float = 0.05,
        slice: str | None = None,
        slicediff: str | None = None,
        lines: bool = False,
        control: str | float | None = None,
        stderr: bool = True,
    ) -> SasOutput:
        """Return LS-means, with the parts ``.diffs``, ``.slices``, ``.slicediffs`` and ``.lines``.

        `pdiff` is True, "all" or "control". `adjust` is "t", "tukey", "dunnett", "bon", "sidak",
        "scheffe" or "simulate". As in SAS, "all" defaults to Tukey, and "control" to Dunnett
        against `control` or the first level. Standard errors are always given.
        """
        flag("stderr", stderr)
        means = LsMeans(self._model, find_effect(self._model, effect))
        level = limits_alpha(cl, alpha)
        if pdiff not in (True, False, "all", "control"):
            raise ArgumentError(f'pdiff must be True, "all" or "control", not {pdiff!r}.')
        pdiff = pdiff if control is None else "control"
        usual = {"all": "tukey", "control": "dunnett"}.get(str(pdiff))
        name = adjustment(adjust or usual, of_differences=True)
        against_one = pdiff == "control" or name == "dunnett"
        if against_one and (name == "tukey" or lines or pdiff == "all"):
            raise ArgumentError("Tukey's method and lines need all pairs, not a control.")
        parts = {"lsmeans": means.table(level)}
        if pdiff or (adjust and slicediff is None):
            first = 0 if control is None else means.position(control)
            parts["diffs"] = means.differences(level, name, first if against_one else None)
        if slice is not None:
            parts["slices"] = means.slice_tests(slice)
        if slicediff is not None:
            parts["slicediffs"] = means.slice_differences(slicediff, level, name)
        if flag("lines", lines):
            parts["lines"] = means.lines(alpha, name)
        return SasOutput(parts)

    @public
    def lsmestimate(
        self,
        effect: str,
        coefficients: Statement,
        *,
        label: str | None = None,
        divisor: float | Sequence[float] = 1,
        cl: bool = False,
        alpha: float = 0.05,
        adjust: str | None = None,
    ) -> SasTable:
        """Estimate combinations of an effect's LS-means: ``"-1 1 0 0"``, numbers, or a dict."""
        means = LsMeans(self._model, find_effect(self._model, effect))

        def expand(row: Row) -> Floats:
            if len(row) != 1 or row[0][0]:
                raise ArgumentError("lsmestimate takes only numbers, one for each LS-mean.")
            return padded(row[0][1], len(means.rows), means.effect.label) @ means.rows

        groups, level = read_statements(coefficients, label), limits_alpha(cl, alpha)
        return estimate_table(self._model, groups, expand, divisor, level, adjust)

    @public
    def means(self, effect: str, *, tukey: bool = False, alpha: float = 0.05) -> SasOutput:
        """Return N, mean and SD by level. `tukey` adds the parts ``.tukey`` and ``.grouping``."""
        found, rows = find_effect(self._model, effect), self._observations
        parts = {"means": means_table(self._model, found, rows.codes, rows.response)}
        if flag("tukey", tukey):
            parts |= tukey_tables(self._model, found, parts["means"], probability("alpha", alpha))
        return SasOutput(parts)


@public
def proc_glm(model: str, data: DataLike, classes: Names = (), *, noint: bool = False) -> ProcGlm:
    """Fit a model in SAS's syntax. `classes` is the CLASS statement, as a list or a string.

    >>> from pyanova.datasets import load
    >>> proc_glm("y = time|temp", load("storage"), classes=["time", "temp"]).ss(3)
    Source       DF    Type III SS    Mean Square    F Value    Pr > F
    <BLANKLINE>
    time          1     12.0000000     12.0000000       6.00    0.0498
    temp          1    173.2800000    173.2800000      86.64    <.0001
    time*temp     1      0.4800000      0.4800000       0.24    0.6416
    """
    columns = Data(data)
    listed = classes.split() if isinstance(classes, str) and classes not in columns else classes
    names = list(dict.fromkeys(resolve(str(name), columns.names) for name in as_list(listed)))
    response, terms = parse_model(model, columns.names, names)
    if flag("noint", noint) and not terms:
        raise FormulaError("A model without an intercept needs an effect.")
    observations = fit_observations(columns, response, terms, names, not noint)
    if observations.model.error_df:  # which also refuses a model past the limits
        squares = float(observations.response @ observations.response)
        warn_if_rounding_error(observations.model.error_ss, squares)
    return ProcGlm(response, observations)
