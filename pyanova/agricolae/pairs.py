"""All pairs of treatments, as a table of differences or as groups with letters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyanova.agricolae.letters import runs, spelt
from pyanova.agricolae.treatments import Treatments
from pyanova.arrays import Floats, Integers
from pyanova.display.coefficients import stars
from pyanova.display.numbers import r_round
from pyanova.errors import quoted, warn


def ends_of(count: int) -> tuple[Integers, Integers]:
    """Return the first and the second treatment of each pair."""
    first, second = np.triu_indices(count, 1)
    return first, second


def differences_of(values: Floats) -> Floats:
    """Return the first value less the second, for each pair."""
    first, second = ends_of(len(values))
    return values[first] - values[second]


def errors_of_differences(errors: Floats) -> Floats:
    """Return the standard error of each pair's difference, given those of the means."""
    first, second = ends_of(len(errors))
    return np.hypot(errors[first], errors[second])


def falling_order(means: Floats) -> Integers:
    """Return the treatments from the highest mean down. Ties keep their order."""
    return np.argsort(-means, kind="stable")


@dataclass(frozen=True, eq=False)
class Pairs:
    """A p-value for each pair of `treatments`, and perhaps the `margins` of its limits.

    In a test that `steps_down`, a pair within a run of like means is not taken to differ.
    """

    treatments: Treatments
    p_values: Floats
    margins: Floats | None
    headers: Sequence[str] = ("difference", "pvalue", "signif.")
    steps_down: bool = False

    @property
    def rounded_p(self) -> Floats:
        """The p-values to four decimals. R's stars and letters go by these."""
        return np.array([r_round(p, 4) for p in self.p_values.tolist()])

    def comparison(self) -> pd.DataFrame:
        """Return each pair's difference, p-value, stars and limits."""
        difference, p = differences_of(self.treatments.means), self.rounded_p
        columns = dict(zip(self.headers, (difference, p, list(map(stars, p))), strict=True))
        if self.margins is not None:
            columns |= {"LCL": difference - self.margins, "UCL": difference + self.margins}
        return pd.DataFrame(columns, self._names())

    def groups(self, alpha: float) -> pd.DataFrame:
        """Return the means from the highest down, with their letters."""
        means, levels = self.treatments.means, self.treatments.levels
        order, ends = falling_order(means), ends_of(len(means))
        differ = np.zeros((len(means),) * 2, bool)
        differ[ends] = differ.T[ends] = self.rounded_p <= alpha
        members = runs(differ[np.ix_(order, order)])
        table = pd.DataFrame({"groups": spelt(members)}, [levels[k] for k in order])
        table.insert(0, self.treatments.response, means[order], allow_duplicates=True)

        by_level = members[np.argsort(order)]
        share = (by_level @ by_level.T)[ends]
        misshown = (~share & ~differ[ends]) | (share & differ[ends] & (not self.steps_down))
        if misshown.any():
            names = quoted(np.array(self._names())[misshown])
            warn(
                "These are R's letters, which can mark only neighbouring means, and they "
                f"contradict the p-value of {names}. Pass group=False to see each pair."
            )
        return table

    def _names(self) -> list[str]:
        levels = self.treatments.levels
        return [f"{levels[i]} - {levels[j]}" for i, j in zip(*ends_of(len(levels)), strict=True)]
