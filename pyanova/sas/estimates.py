"""Tables of t tests and F tests of linear functions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import numpy as np

from pyanova.arguments import as_list, flag, number, probability
from pyanova.arrays import Array, Floats
from pyanova.core.hypotheses import independent_rows
from pyanova.errors import ArgumentError, quoted, warn
from pyanova.means.inference.multiplicity import TestFamily
from pyanova.sas.statements import Row, filled_in, why_not_estimable, written_out
from pyanova.sas.tables import SasTable, f_tests
from pyanova.terms.estimable.effect_model import EffectModel
from pyanova.terms.estimable.functions import sum_of_squares

_METHODS = {
    "t": "none",
    "none": "none",
    "bon": "bonferroni",
    "bonf": "bonferroni",
    "bonferroni": "bonferroni",
    "sidak": "sidak",
    "scheffe": "scheffe",
    "simulate": "mvt",
    "tukey": "tukey",
    "dunnett": "mvt",
}
_FOR_DIFFERENCES = ("tukey", "dunnett")


def adjustment(given: object, *, of_differences: bool) -> str:
    """Return SAS's name for an adjustment, in lower case."""
    names = [name for name in _METHODS if of_differences or name not in _FOR_DIFFERENCES]
    name = "t" if given is None else str(given).casefold()
    if name not in names:
        raise ArgumentError(f"adjust must be one of {quoted(names)}, not {given!r}.")
    return name


def adjustment_title(name: str) -> tuple[str, ...]:
    """Return the line that says how a table is adjusted, if it is."""
    words = "Bonferroni" if name.startswith("bon") else name.title()
    return (f"Adjustment for Multiple Comparisons: {words}",) if _METHODS[name] != "none" else ()


def t_tests(
    model: EffectModel, rows: Floats, alpha: float | None = None, adjust: str = "t"
) -> dict[str, Array]:
    """Return estimates with their tests, and limits if `alpha` is given, as one family."""
    estimates, method = model.estimates, _METHODS[adjust]
    value, error, df = estimates.evaluate(rows)
    known = ~np.isnan(value) & (error > 0)
    used = estimates.on_kept(rows[known])
    family = TestFamily(df[known], True, lambda: used, lambda: used, estimates.covariance)

    def spread(values: Callable[[], Floats]) -> Floats:
        column = np.full(len(rows), np.nan)
        column[known] = values() if known.any() else []
        return column

    t = spread(lambda: value[known] / error[known])
    columns = {"Estimate": value, "Standard Error": error, "t Value": t}
    columns["Pr > |t|"] = spread(lambda: family.p_values(np.abs(t[known]), "none"))
    if method != "none":
        columns["Adj P"] = spread(lambda: family.p_values(np.abs(t[known]), method))
    if alpha is not None:
        for own in dict.fromkeys(["none", method]):
            prefix = "" if own == "none" else "Adj "
            margin = np.multiply(error, spread(functools.partial(family.critical, alpha, own)))
            columns |= {f"{prefix}Lower": value - margin, f"{prefix}Upper": value + margin}
    return columns


def limits_alpha(cl: object, alpha: object) -> float | None:
    """Return `alpha` if limits are asked for."""
    checked = probability("alpha", alpha)
    return checked if flag("cl", cl) else None


def limits_note(alpha: float | None) -> tuple[str, ...]:
    """Return the line that gives the level of the limits, if there are any."""
    return (
        () if alpha is None else (f"Lower and Upper are {100 - 100 * alpha:g}% confidence limits.",)
    )


def estimate_table(
    model: EffectModel,
    groups: Sequence[tuple[str, list[Row]]],
    expand: Callable[[Row], Floats],
    divisor: object,
    alpha: float | None,
    adjust: object,
) -> SasTable:
    """Return the table of an ESTIMATE or LSMESTIMATE statement."""
    labels = [name if len(own) == 1 else written_out(row) for name, own in groups for row in own]
    rows = np.array([expand(row) for _, own in groups for row in own])
    divisors = np.array([number("divisor", value) for value in as_list(divisor)])
    if len(divisors) not in (1, len(rows)) or not divisors.all():
        raise ArgumentError("divisor must be a number other than 0, or one for each row.")
    name = adjustment(adjust, of_differences=False)
    notes = (*_reasons(model, labels, rows), *limits_note(alpha))
    columns = t_tests(model, rows / divisors[:, None], alpha, name)
    return SasTable(columns, labels, "Parameter", adjustment_title(name), notes)


def joint_test(model: EffectModel, rows: Floats) -> tuple[float, int]:
    """Return the sum of squares and df of some rows, or NaN and 0 if one is not estimable."""
    if not model.estimates.estimable(rows).all():
        return np.nan, 0
    rows = rows[independent_rows(rows)]
    return sum_of_squares(model, rows), len(rows)


def contrast_table(model: EffectModel, groups: Sequence[tuple[str, list[Row]]]) -> SasTable:
    """Return the table of CONTRAST statements."""
    contrasts = [(name, np.array([filled_in(model, row) for row in own])) for name, own in groups]
    notes = [note for name, rows in contrasts for note in _reasons(model, [name] * len(rows), rows)]
    squares, df = zip(*(joint_test(model, rows) for _, rows in contrasts), strict=True)
    columns = f_tests(model, "Contrast SS", squares, df)
    return SasTable(columns, [name for name, _ in contrasts], "Contrast", (), tuple(notes))


def _reasons(model: EffectModel, labels: Sequence[str], rows: Floats) -> list[str]:
    reasons = [
        f"{labels[i]} is not estimable. {why_not_estimable(model, rows[i])}"
        for i in np.flatnonzero(~model.estimates.estimable(rows)).tolist()
    ]
    for reason in reasons:
        warn(reason)
    return [f"NOTE: {reason}" for reason in reasons]
