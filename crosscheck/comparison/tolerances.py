"""What "identical" means for numbers. This is the one table of tolerances."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from pyanova.arrays import Floats, Mask

_ZERO_IN_THEORY = 1e-9  # of the table's scale; both values must be this small
_ROUNDING = 1e-13  # of the table's scale: what cancellation leaves of a small difference
_SMALLEST_P = 1e-300

_P_VALUE = re.compile(r"^(Pr\(|P\(|p[. ](value|adj)|pvalues?$|p$|Pr > )", re.IGNORECASE)
_LIMIT = re.compile(r"^(lwr|upr|(lower|upper)\.[CP]L|asymp\.[LU][CP]L|confint)$")


class Tolerance(NamedTuple):
    """Two numbers agree if they differ by no more than the sum of the two parts."""

    name: str
    relative: float
    absolute: float = 0.0
    scaled: bool = True

    def __str__(self) -> str:
        parts = [
            f"{v:g} {k}" for k, v in (("relative", self.relative), ("absolute", self.absolute)) if v
        ]
        return f"{' and '.join(parts)} ({self.name})"

    def accepts(self, expected: Floats, actual: Floats, scale: float) -> Mask:
        """Return which values agree. Missing values agree only with each other."""
        with np.errstate(invalid="ignore"):
            gap, size = np.abs(actual - expected), np.maximum(np.abs(actual), np.abs(expected))
            close = np.isfinite(gap) & (gap <= self.absolute + self.relative * size)
            if self.scaled:
                close |= (size <= _ZERO_IN_THEORY * scale) | (gap <= _ROUNDING * scale)
        return np.asarray(close | (actual == expected) | (np.isnan(actual) & np.isnan(expected)))


ESTIMATES = Tolerance("SS, F, estimates, SE and limits", 1e-9)
P_VALUES = Tolerance("F and t p-values", 1e-8, _SMALLEST_P, scaled=False)
TUKEY = Tolerance("Tukey p-values and limits", 1e-6, 1e-6, scaled=False)
MULTIVARIATE_T = Tolerance("multivariate t", 0.0, 2e-3, scaled=False)
ITERATIVE = Tolerance("iterative fits", 1e-4)
ENGINES = Tolerance("other libraries", 1e-6, 1e-6, scaled=False)


def is_p_value(quantity: str) -> bool:
    """Return whether a column or part of this name holds p-values."""
    return bool(_P_VALUE.match(quantity))


def tolerance_for(quantity: str, context: str) -> Tolerance:
    """Return the tolerance of a column or part. `context` has its code, class and footnotes."""
    is_p, is_limit = is_p_value(quantity), bool(_LIMIT.match(quantity))
    if (is_p or is_limit) and re.search(r"mvt method|single-step|confint\.glht", context):
        return MULTIVARIATE_T
    if re.search(r"\bgls\(", context):
        return ITERATIVE
    if (is_p or is_limit) and re.search(r"(tukey|dunnettx) method|TukeyHSD", context):
        return TUKEY
    if quantity == "p adj" or (not quantity and re.search(r"\b[pq]tukey\(", context)):
        return TUKEY
    return P_VALUES if is_p else ESTIMATES
