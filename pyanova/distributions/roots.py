"""Brent's zero finder (Algorithms for Minimization without Derivatives, 1973, chapter 4).

R stops its search at about 1e-4 and prints seven digits, so its odds ratios, sample sizes and rank
intervals depend on the steps taken. SciPy's variant takes other steps.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from pyanova.display.numbers import EPSILON

USUAL_TOLERANCE = EPSILON**0.25
_MOST_STEPS = 1000


def _interpolated(a: float, b: float, c: float, fa: float, fb: float, fc: float) -> float:
    """Return the step from b by the secant, or by inverse quadratic interpolation."""
    s = fb / fa
    if a == c:
        p, q = (c - b) * s, 1 - s
    else:
        q, r = fa / fc, fb / fc
        p, q = s * ((c - b) * q * (q - r) - (b - a) * (r - 1)), (q - 1) * (r - 1) * (s - 1)
    return -p / q if q else math.inf


def zero_between(
    f: Callable[[float], float], low: float, high: float, tolerance: float = USUAL_TOLERANCE
) -> float:
    """Return where `f` changes sign, or NaN if it has one sign at both ends.

    >>> round(zero_between(lambda x: x * x - 2, 0, 2, 1e-12), 9)
    1.414213562
    """
    a, b, fa, fb = low, high, f(low), f(high)
    if fa == 0 or not fa * fb <= 0:
        return a if fa == 0 else math.nan
    c, fc = a, fa  # the zero lies between b, the best guess, and c; a is the guess before
    for _ in range(_MOST_STEPS):
        last_step = b - a
        if abs(fc) < abs(fb):
            a, b, c, fa, fb, fc = b, c, b, fb, fc, fb
        least, step = 2 * EPSILON * abs(b) + tolerance / 2, (c - b) / 2
        if abs(step) <= least or fb == 0:
            break
        if abs(last_step) >= least and abs(fa) > abs(fb):
            guess = _interpolated(a, b, c, fa, fb, fc)
            room = min(1.5 * abs(step) - least / 2, abs(last_step) / 2)
            step = guess if guess * step >= 0 and abs(guess) < room else step
        a, fa = b, fb
        b += step if abs(step) >= least else math.copysign(least, step)
        fb = f(b)
        if fb * fc > 0:
            c, fc = a, fa
    return b
