"""t tests of all pairs under an adjustment, as `LSD_test` and `kruskal` make them."""

from __future__ import annotations

from typing import NamedTuple, get_args

import numpy as np

from pyanova.agricolae.pairs import Pairs, differences_of, errors_of_differences
from pyanova.agricolae.treatments import Treatments
from pyanova.annotations import PAdjustment
from pyanova.arguments import choose
from pyanova.arrays import Floats
from pyanova.distributions.classical import t_critical, t_two_sided
from pyanova.distributions.p_values import adjusted


class AdjustedTests(NamedTuple):
    """The `pairs`, tested by some `method`, and its `critical` t."""

    pairs: Pairs
    method: str
    critical: float

    @property
    def method_lines(self) -> list[str]:
        """The line that names the adjustment, if there is one."""
        return [] if self.method == "none" else [f"P value adjustment method: {self.method}"]


def t_tests(
    treatments: Treatments, errors: Floats, df: float, alpha: float, p_adj: object
) -> AdjustedTests:
    """Test all pairs of means, which have these standard `errors`.

    The critical t is the one that would just be significant if every pair had it. Only a method
    that judges each pair on its own gives limits.
    """
    method = choose("p_adj", p_adj, get_args(PAdjustment))
    differences, spreads = differences_of(treatments.means), errors_of_differences(errors)
    with np.errstate(all="ignore"):
        t = np.where(differences == 0, 0, differences / spreads)
    count = len(t)
    factors = {"bonferroni": count, "holm": count, "BY": np.sum(1 / np.arange(1, count + 1))}
    critical = float(t_critical(alpha / 2 / factors.get(method, 1), df))
    margins = critical * spreads if method in ("none", "bonferroni") else None
    p_values = adjusted(t_two_sided(t, df), method, count)
    return AdjustedTests(Pairs(treatments, p_values, margins), method, critical)
