"""Power and sample size. Each function solves for the one quantity that is left as None."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.arguments import choose, flag, number, public
from pyanova.arrays import Floats
from pyanova.display.numbers import format_numbers
from pyanova.display.results import Parts, Tabular
from pyanova.distributions.classical import f_critical, t_critical
from pyanova.distributions.roots import USUAL_TOLERANCE, zero_between
from pyanova.errors import ArgumentError, quoted, warn
from pyanova.inputs import to_numbers

_SIG_LEVELS = (1e-10, 1 - 1e-10)
_COHENS_SIZES = {"small": 0.1, "medium": 0.25, "large": 0.4}
_Numbers = float | Floats


@dataclass(frozen=True, eq=False, repr=False)
class PowerCalculation(Parts, Tabular):
    """The quantities of a power calculation, such as ``n``, ``sig_level`` and ``power``."""

    def to_frame(self) -> pd.DataFrame:
        """Return the numbers, in a row for each case."""
        numbers = {k: v for k, v in self._parts.items() if not isinstance(v, str)}
        columns = np.broadcast_arrays(*map(np.atleast_1d, numbers.values()))
        return pd.DataFrame(dict(zip(numbers, columns, strict=True)))

    def _lines(self) -> list[str]:
        shown = {k: own for k, own in self._parts.items() if k not in ("note", "method")}
        rows = [f"{name:>15} = {_spelt(own)}" for name, own in shown.items()]
        remark = [f"NOTE: {self._parts['note']}", ""] if "note" in self._parts else []
        return ["", f"     {self._parts['method']} ", "", *rows, "", *remark]


def _spelt(value: str | _Numbers) -> str:
    cells = [value] if isinstance(value, str) else format_numbers(np.ravel(value))
    return ", ".join(map(str.strip, cells))


def _solved(
    power_of: Callable[..., Floats],
    given: Mapping[str, object],
    ranges: Callable[[Mapping[str, float]], Mapping[str, tuple[float, float]]],
    tolerance: float = USUAL_TOLERANCE,
) -> dict[str, _Numbers]:
    """Fill in the one of `given` that is None. The last is the power, of all the others.

    `ranges` says where to look for each, given those that are known.
    """
    names = [name.replace(".", "_") for name in given]
    if len(unknown := [name for name, value in given.items() if value is None]) != 1:
        raise ArgumentError(f"Exactly one of {quoted(names)} must be None: it is solved for.")
    known = {k: to_numbers(k.replace(".", "_"), v) for k, v in given.items() if v is not None}
    for name in known.keys() & {"sig.level", "power"}:
        if not ((known[name] >= 0) & (known[name] <= 1)).all():
            raise ArgumentError(f"{name.replace('.', '_')} must lie between 0 and 1.")
    values: dict[str, _Numbers] = {k: v.item() if v.size == 1 else v for k, v in known.items()}

    def power_at(**trial: float) -> Floats:
        with np.errstate(all="ignore"):
            return power_of(*({**values, **trial}[name] for name in list(given)[:-1]))

    if (wanted := unknown[0]) == "power":
        power = power_at()
        if np.isnan(power).any():
            raise ArgumentError(f"There is no power for these {quoted(names[:-1])}. Check each.")
        values[wanted] = power if power.ndim else float(power)
    elif any(own.size != 1 for own in known.values()):
        raise ArgumentError(f"To solve for {wanted}, give one value of each other quantity.")
    else:
        single = {name: own.item() for name, own in known.items()}
        low, high = ranges(single)[wanted]
        root = zero_between(
            lambda k: float(power_at(**{wanted: k})) - single["power"], low, high, tolerance
        )
        if math.isnan(root):
            raise ArgumentError(f"No {wanted} from {low:.3g} to {high:.3g} gives that power.")
        if root < 100 * tolerance:
            warn(f"As in R, {wanted} is found only to within {tolerance:.1g}, so it is rough.")
        values[wanted] = root
    return {name: values[name] for name in given}


def _one_way_power(
    groups: _Numbers, n: _Numbers, noncentrality: _Numbers, level: _Numbers
) -> Floats:
    """Return the power of the F test among equal groups."""
    from scipy.stats import ncf

    if np.any(np.asarray(groups) < 2) or np.any(np.asarray(n) < 2):
        raise ArgumentError("There must be at least 2 groups, and n must be at least 2.")
    df1, df2 = groups - 1, (n - 1) * groups
    critical = f_critical(level, df1, df2)
    # SciPy is wrong at exactly 0, and gives up where the power is 1.
    power = ncf.sf(critical, df1, df2, np.minimum(noncentrality, 1e8) + 1e-300)
    return np.asarray(power)


def _t_beyond(critical: Floats, df: _Numbers, noncentrality: _Numbers) -> Floats:
    from scipy.stats import nct

    tail = nct.sf(critical, df, np.clip(noncentrality, -1e4, 1e4))
    is_far = np.isnan(tail) & (np.abs(critical - noncentrality) > 5)
    return np.where(is_far, noncentrality > critical, tail)


@public
def power_t_test(
    n: ArrayLike | None = None,
    delta: ArrayLike | None = None,
    sd: ArrayLike | None = 1,
    sig_level: ArrayLike | None = 0.05,
    power: float | None = None,
    type: Literal["two.sample", "one.sample", "paired"] = "two.sample",
    alternative: Literal["two.sided", "one.sided"] = "two.sided",
    strict: bool = False,
    tol: float = USUAL_TOLERANCE,
) -> PowerCalculation:
    """Give the power of a t test, or what it needs. `strict` counts the wrong tail too.

    >>> round(power_t_test(delta=1, power=0.9).n, 2)
    22.02
    """
    kind = choose("type", type, ["two.sample", "one.sample", "paired"])
    side = choose("alternative", alternative, ["two.sided", "one.sided"])
    samples, sides = 1 + (kind == "two.sample"), 1 + (side == "two.sided")
    if sides == 2 and delta is not None:
        delta = np.abs(to_numbers("delta", delta))

    def power_of(n: _Numbers, delta: _Numbers, sd: _Numbers, level: _Numbers) -> Floats:
        df, noncentrality = np.maximum(1e-7, n - 1) * samples, np.sqrt(n / samples) * delta / sd
        critical = t_critical(level / sides, df)
        wrong_way = (
            _t_beyond(critical, df, -noncentrality) if flag("strict", strict) and sides == 2 else 0
        )
        return _t_beyond(critical, df, noncentrality) + wrong_way

    def ranges(known: Mapping[str, float]) -> dict[str, tuple[float, float]]:
        unit = known.get("sd", known.get("delta", 1))
        around, sizes = (unit * 1e-7, unit * 1e7), [2.0, 1e7]
        for end, sign in enumerate(() if "n" in known else (-1, 1)):
            rest, step = (known["delta"], known["sd"], known["sig.level"]), sizes[end] / 100
            while step < 1e15 and sign * (known["power"] - power_of(sizes[end], *rest)) > 0:
                sizes[end], step = sizes[end] + sign * step, 2 * step
        return {"n": (sizes[0], sizes[1]), "delta": around, "sd": around, "sig.level": _SIG_LEVELS}

    given = {"n": n, "delta": delta, "sd": sd, "sig.level": sig_level, "power": power}
    parts: dict[str, object] = {
        **_solved(power_of, given, ranges, number("tol", tol)),
        "alternative": side,
    }
    if kind == "paired":
        parts["note"] = "n is number of *pairs*, sd is std.dev. of *differences* within pairs"
    elif samples == 2:
        parts["note"] = "n is number in *each* group"
    title = kind.replace(".", "-").capitalize()
    return PowerCalculation({**parts, "method": f"{title} t test power calculation"})


def _one_way_calculation(quantities: Mapping[str, _Numbers]) -> PowerCalculation:
    """Return the result for a one-way design."""
    method = "Balanced one-way analysis of variance power calculation"
    return PowerCalculation({**quantities, "note": "n is number in each group", "method": method})


@public
def power_anova_test(
    groups: ArrayLike | None = None,
    n: ArrayLike | None = None,
    between_var: ArrayLike | None = None,
    within_var: ArrayLike | None = None,
    sig_level: ArrayLike | None = 0.05,
    power: float | None = None,
) -> PowerCalculation:
    """Give the power of a balanced one-way ANOVA, or what it needs.

    `between_var` is the sample variance of the true means.

    >>> round(power_anova_test(4, between_var=1, within_var=3, power=0.8).n, 2)
    11.93
    """

    def power_of(
        k: _Numbers, n: _Numbers, between: _Numbers, within: _Numbers, level: _Numbers
    ) -> Floats:
        return _one_way_power(k, n, np.divide((k - 1) * n * between, within), level)

    def ranges(known: Mapping[str, float]) -> dict[str, tuple[float, float]]:
        unit = known.get("within.var", known.get("between.var", 1))
        variances = dict.fromkeys(("between.var", "within.var"), (unit * 1e-7, unit * 1e7))
        return {"groups": (2, 100), "n": (2, 1e5), "sig.level": _SIG_LEVELS, **variances}

    variances = {"between.var": between_var, "within.var": within_var}
    given = {"groups": groups, "n": n, **variances, "sig.level": sig_level, "power": power}
    return _one_way_calculation(_solved(power_of, given, ranges))


@public
def pwr_anova_test(
    k: ArrayLike | None = None,
    n: ArrayLike | None = None,
    f: ArrayLike | Literal["small", "medium", "large"] | None = None,
    sig_level: ArrayLike | None = 0.05,
    power: float | None = None,
) -> PowerCalculation:
    """Give the power of `k` groups of `n` at Cohen's `f`, or solve for the one that is None.

    >>> round(pwr_anova_test(k=4, f=0.25, power=0.8).n, 1)
    44.6
    """
    f = _COHENS_SIZES[choose("f", f, list(_COHENS_SIZES))] if isinstance(f, str) else f
    if f is not None and (to_numbers("f", f) < 0).any():
        raise ArgumentError("f must not be negative.")

    def power_of(k: _Numbers, n: _Numbers, f: _Numbers, level: _Numbers) -> Floats:
        return _one_way_power(k, n, k * n * f**2, level)

    ranges = {"k": (2 + 1e-10, 100), "n": (2 + 1e-10, 1e9), "f": (1e-7, 1e7)}
    given = {"k": k, "n": n, "f": f, "sig.level": sig_level, "power": power}
    found = _solved(power_of, given, lambda _: {**ranges, "sig.level": _SIG_LEVELS})
    return _one_way_calculation(found)
