"""``cohens_d`` and ``hedges_g``, as in R's package effectsize.

The t statistic of a difference has a noncentral t distribution whose centre is in proportion to d.
The limits are the centres under which that statistic would just lie in a tail.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from pyanova.annotations import Alternative, DataLike, RowValues
from pyanova.arguments import flag, number, probability, public
from pyanova.arrays import Array, Floats
from pyanova.classical.samples import (
    Compared,
    First,
    Second,
    compared,
    limits_for,
    side_of,
    tail_for,
)
from pyanova.classical.t_tests import MeanDifference, mean_difference
from pyanova.design.data import Data, to_value
from pyanova.design.values import Factor
from pyanova.display.htest import HypothesisTest
from pyanova.display.numbers import format_number
from pyanova.errors import ArgumentError, UnsupportedError, note, warn
from pyanova.experiments.effect_table import EffectSizes, fixed_bound_note
from pyanova.inputs import paired as in_one_order
from pyanova.moments import sum_of_squares

_FAR = 12.0  # standard deviations, past which a normal tail is below 1e-32


def _samples(x: object, y: object, data: object, subset: object, paired: bool) -> Compared:
    """Accept what `t_test` does, and also the names of columns, and groups as `y`."""
    if isinstance(x, HypothesisTest):
        raise UnsupportedError("A test does not keep its samples. Pass those, or its formula.")
    if isinstance(x, str) and "~" in x:
        return compared(x, y, data, subset, None, paired)
    if data is not None:
        if not isinstance(x, str) and not isinstance(y, str):
            raise ArgumentError("data goes with a formula, or with the names of its columns.")
        x, y = (Data(data).raw(own) if isinstance(own, str) else own for own in (x, y))
    elif isinstance(x, str) or isinstance(y, str):
        raise ArgumentError("The name of a column needs data=.")
    if subset is not None:
        raise ArgumentError("subset goes with a formula.")
    if y is not None and isinstance(to_value(y, "y"), Factor):
        x, y = in_one_order({"x": x, "y": y})
        return compared("x ~ y", None, {"x": x, "y": y}, None, None, paired)
    samples = compared(x, y, None, None, None, paired)
    second = [] if samples.y is None else samples.y.tolist()
    if len(set(second)) == 2 and len(second) == len(samples.x) > 2:
        warn("y has only 2 values, but as in R it is a second sample. For groups, pass factor(y).")
    return samples


def _standard_deviation(samples: Compared, pooled: bool) -> float:
    """Return that of one sample or of the differences; of two, a mean of their variances."""
    present = [own for own in samples.complete() if own is not None]
    squares = np.array([sum_of_squares(own) for own in present])
    df = np.array([len(own) - 1 for own in present])
    return math.sqrt(squares.sum() / df.sum() if pooled else np.mean(squares / df))


def _chance_below(t: float, df: float, centre: float) -> float:
    """Return the noncentral t distribution, which SciPy loses far from 0.

    T is (Z + centre) / S, so for a positive t this is the mean of P(S > (Z + centre) / t) over Z.
    """
    from scipy.integrate import quad

    if t < 0:
        return 1 - _chance_below(-t, df, -centre)
    start = max(-centre, -_FAR)
    if t == 0 or start >= _FAR:
        return float(special.ndtr(-centre))

    def given(z: float) -> float:
        return math.exp(-z * z / 2) * float(special.chdtrc(df, df * ((z + centre) / t) ** 2))

    steep = t * (1 + np.array([-6, -2, 0, 2, 6, 20]) / math.sqrt(2 * df)) - centre
    points = steep[(steep > start) & (steep < _FAR)]
    area = quad(given, start, _FAR, points=points, epsabs=1e-13, epsrel=1e-11)[0]
    return float(special.ndtr(-centre)) + area / math.sqrt(2 * math.pi)


def _centre(t: float, df: float, chance: float) -> float:
    """Return the centre under which a statistic below `t` has this `chance`."""
    from scipy.optimize import brentq

    reach = _FAR * math.sqrt(1 + t * t / df)
    return brentq(lambda at: _chance_below(t, df, at) - chance, t - reach, t + reach, xtol=1e-12)


def _limits(found: MeanDifference, mu: float, level: float, side: Alternative) -> Floats:
    """Return the limits of the difference, as if its standard error were known."""
    t, tail = (found.estimate - mu) / found.error, tail_for(side, level)
    low, high = (_centre(t, found.df, chance) for chance in (1 - tail, tail))
    return limits_for(side, low, high) * found.error


def _without_bias(df: float) -> float:
    """Return Hedges' (1981) exact factor."""
    return float(special.poch((df - 1) / 2, 0.5)) / math.sqrt(df / 2)


def _difference(
    name: str,
    samples: Compared,
    pooled_sd: bool,
    mu: float,
    ci: float | None,
    alternative: str,
    verbose: bool,
) -> EffectSizes:
    pooled, mu, side = flag("pooled_sd", pooled_sd), number("mu", mu), side_of(alternative)
    has_gaps = any(np.isnan(own).any() for own in (samples.x, samples.y) if own is not None)
    if flag("verbose", verbose) and has_gaps:
        note("Missing values were left out.")
    found = mean_difference(samples, pooled)
    scale = 1 / _standard_deviation(samples, pooled)
    if name == "Hedges_g":
        scale *= _without_bias(found.df)

    columns: dict[str, Array] = {name: np.array([(found.estimate - mu) * scale])}
    footnotes = [f"- Deviation from a difference of {format_number(mu, 6)}."] if mu else []
    if len(found.means) == 2:
        footnotes.append(f"- Estimated using {'pooled' if pooled else 'un-pooled'} SD.")
    if ci is not None:
        limits = _limits(found, mu, probability("ci", ci), side) * scale
        columns |= {"CI": np.array([float(ci)]), "CI_low": limits[:1], "CI_high": limits[1:]}
        footnotes += fixed_bound_note(side, -np.inf, np.inf)
    return EffectSizes(columns, None, "", "\n".join(footnotes))


@public
def cohens_d(
    x: First,
    y: Second | str = None,
    data: DataLike | None = None,
    pooled_sd: bool = True,
    mu: float = 0,
    paired: bool = False,
    ci: float | None = 0.95,
    alternative: Alternative = "two.sided",
    verbose: bool = True,
    *,
    subset: RowValues | None = None,
) -> EffectSizes:
    """Return the difference of two means, or of one mean from `mu`, in standard deviations.

    Give one sample or two, a sample and its groups, the names of such columns of `data`, or a
    formula as for `t_test`. With ``pooled_sd=False`` the two variances count alike and the interval
    has Welch's df. If the samples are `paired`, the unit is the spread of their differences.

    >>> cohens_d([1, 2, 3], [3, 4, 5])
    Cohen's d |        95% CI
    -------------------------
    -2.00     | [-4.02, 0.15]
    <BLANKLINE>
    - Estimated using pooled SD.
    """
    samples = _samples(x, y, data, subset, paired)
    return _difference("Cohens_d", samples, pooled_sd, mu, ci, alternative, verbose)


@public
def hedges_g(
    x: First,
    y: Second | str = None,
    data: DataLike | None = None,
    pooled_sd: bool = True,
    mu: float = 0,
    paired: bool = False,
    ci: float | None = 0.95,
    alternative: Alternative = "two.sided",
    verbose: bool = True,
    *,
    subset: RowValues | None = None,
) -> EffectSizes:
    """Return `cohens_d` without the bias that it has in small samples.

    >>> hedges_g([1, 2, 3], [3, 4, 5])["Hedges_g"].round(4).tolist()
    [-1.5958]
    """
    samples = _samples(x, y, data, subset, paired)
    return _difference("Hedges_g", samples, pooled_sd, mu, ci, alternative, verbose)
