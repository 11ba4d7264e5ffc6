"""The two ways in which rstatix rounds what it reports."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pyanova.arrays import Floats
from pyanova.display.numbers import r_round, signif


def three_digits(values: Iterable[float]) -> Floats:
    """Round to three significant digits."""
    return np.array([signif(float(value), 3) for value in values])


def rounded(values: Iterable[float], digits: int = 3) -> Floats:
    """Round to so many decimals, but give as many significant digits to what would vanish."""
    small = 10.0**-digits
    return np.array([(r_round if abs(k) > small else signif)(float(k), digits) for k in values])
