"""The tests of Kolmogorov and Smirnov."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from pyanova.annotations import Alternative, DataLike, NaAction, RowValues
from pyanova.arguments import flag, public
from pyanova.arrays import Floats
from pyanova.classical.samples import First, Second, compared, named, side_of
from pyanova.display.htest import HypothesisTest
from pyanova.distributions import continuous, discrete
from pyanova.errors import ArgumentError, DataError, LimitError, suggest, warn
from pyanova.inputs import to_numbers

_NAMES = {"two.sided": "D", "greater": "D^+", "less": "D^-"}
_EXACT_BELOW, _EXACT_BELOW_PAIRS, _MOST_STEPS = 100, 10_000, 10**8


def _distance(side: str, above: Floats, below: Floats) -> float:
    both = {"greater": above.max(), "less": below.max()}
    return float(both.get(side, max(both.values())))


def _limiting_tail(side: str, distance: float, size: float) -> float:
    scaled = math.sqrt(size) * distance
    return float(special.kolmogorov(scaled) if side == "two.sided" else np.exp(-2 * scaled**2))


def _one_sample(
    x: Floats, chances: Floats, side: str, exact: bool | None
) -> tuple[float, float, bool]:
    from scipy.stats import kstwo

    n, has_ties = len(x), len(np.unique(x)) < len(x)
    if chances.shape != x.shape or not ((chances >= 0) & (chances <= 1)).all():
        raise ArgumentError("y must give a probability for each value. Check its parameters.")
    if has_ties:
        warn("The sample has ties, which a continuous distribution would not give.")
    excess = chances - np.arange(n) / n
    distance = _distance(side, 1 / n - excess, excess)
    if not (n < _EXACT_BELOW and not has_ties if exact is None else exact):
        return distance, _limiting_tail(side, distance, n), False
    if side == "two.sided" and n > 140:  # where SciPy turns to approximations
        raise LimitError("The exact two-sided test takes at most 140 values. Use exact=False.")
    p = kstwo.sf(distance, n) if side == "two.sided" else special.smirnov(n, distance)
    return distance, float(p), True


def _share_of_orders(m: int, n: int, ends: Floats, distance: float, side: str) -> float:
    """Return the share of all splits of the pooled values that are at least `distance` apart.

    The distribution functions are compared only at the `ends` of runs of tied values.
    """
    taken, inside, p = np.arange(m + 1), np.eye(1, m + 1)[0], 0.0
    for step in range(m + n):
        first = (m - taken) / (m + n - step)
        inside = inside * (1 - first) + np.append(0, (inside * first)[:-1])
        if ends[step]:
            gap = taken / m - (step + 1 - taken) / n
            far = {"greater": gap, "less": -gap}.get(side, np.abs(gap)) > distance - 0.5 / (m * n)
            p, inside = p + inside[far].sum(), np.where(far, 0, inside)
    return min(1.0, float(p))


def _two_samples(x: Floats, y: Floats, side: str, exact: bool | None) -> tuple[float, float, bool]:
    (m, n), pooled = (len(x), len(y)), np.sort(np.concatenate([x, y]))
    gap = np.searchsorted(x, pooled, "right") / m - np.searchsorted(np.sort(y), pooled, "right") / n
    distance, ends = _distance(side, gap, -gap) + 0.0, np.append(pooled[1:] != pooled[:-1], True)
    if m * n < _EXACT_BELOW_PAIRS if exact is None else exact:
        if m * (m + n) > _MOST_STEPS:
            raise LimitError("The samples are too large for the exact test. Use exact=False.")
        return distance, _share_of_orders(m, n, ends, distance, side), True
    if not ends.all():
        warn("The samples have ties, so the p-value is approximate.")
    return distance, _limiting_tail(side, distance, m * n / (m + n)), False


def _distribution_function(name: str) -> Callable[..., object]:
    known = {k: v for k, v in (continuous.FUNCTIONS | discrete.FUNCTIONS).items() if k[0] == "p"}
    if name not in known:
        raise ArgumentError(f"y is not a distribution function: {name!r}. {suggest(name, known)}")
    return known[name]


@public
def ks_test(
    x: First,
    y: Second | str | Callable[..., object] = None,
    *parameters: float,
    alternative: Alternative = "two.sided",
    exact: bool | None = None,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
    **named_parameters: float,
) -> HypothesisTest:
    """Compare a sample with another, or with a distribution function such as "pnorm".

    Other arguments go to that function. If they were estimated from the sample, p is too large.

    >>> round(ks_test([0.1, 0.4, 0.7, 2.5], "pnorm", sd=2).p_value, 4)
    0.1569
    """
    side, exact = side_of(alternative), None if exact is None else flag("exact", exact)
    law = _distribution_function(y) if isinstance(y, str) else y if callable(y) else None
    if law is None and (parameters or named_parameters):
        extra = next(iter(named_parameters), "after y")
        raise ArgumentError(f"ks_test() has no argument {extra!r}, unless y is a distribution.")
    samples = compared(x, None if law else y, data, subset, na_action)
    first, second = samples.complete()
    if not len(first) or (second is not None and not len(second)):
        raise DataError("A sample has no values that are not missing.")
    first, names = np.sort(first), samples.levels or ("x", "y")
    if law is not None and second is None:
        chances = to_numbers("y", law(first, *parameters, **named_parameters))
        distance, p, exact = _one_sample(first, chances, side, exact)
        other = "the null hypothesis"
    elif law is None and second is not None:
        distance, p, exact = _two_samples(first, second, side, exact)
        other = f"that of {names[1]}"
    else:
        raise ArgumentError('Give two samples, or one and a distribution such as y="pnorm".')
    kind = "one" if law else "two"
    method = f"{'Exact' if exact else 'Asymptotic'} {kind}-sample Kolmogorov-Smirnov test"
    claim = f"the CDF of {names[0]} lies {'below' if side == 'less' else 'above'} {other}"
    claim = "two-sided" if side == "two.sided" else claim
    return HypothesisTest(method, samples.name, named(_NAMES[side], distance), None, p, claim)
