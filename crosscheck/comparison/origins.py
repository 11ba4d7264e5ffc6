"""Giving each of R's numbers the tolerance of its kind, on its own scale.

The kind follows from what R says of the value, never from the text of the code:

1. the class of the result, its footnotes, and the names of its parts and columns;
2. for a bare number, the result that it was taken out of;
3. whether the number moved when R was run again with accurate routines.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from crosscheck.arrays import Floats, Mask
from crosscheck.comparison import tolerances
from crosscheck.comparison.described import (
    Numbers,
    Record,
    Table,
    Value,
    Vector,
    largest,
    numbers_in,
)
from crosscheck.comparison.tolerances import EPSILON, Allowance, Tolerance

_P_VALUE = re.compile(r"^(Pr\(|P\(|p[. -](value|adj)|pvalues?$|(G-G|H-F) Pr$)", re.IGNORECASE)
_STATISTIC = re.compile(
    r"^(approx |LR |scaled )?([Ftz]|Chisq|LRT|Rao|dev\.|stat\.)([. -](values?|ratio|score|sc\.))?$"
    r"|^statistic$"
)
_SQUARES = re.compile(r"^(Sum |Mean Sq|RSS$|Error SS$|Deviance$|Resid\. Dev$)")
_LIMIT = re.compile(r"^(lwr|upr|(lower|upper)(\.[CP]L)?|asymp\.[LU][CP]L|[\d.]+ %)$")
_CRITERION = re.compile(r"^(AIC|BIC|logLik|deviance|REMLcrit|-2\*log\(L\)|AICtab)(\(\))?$")
_DF = re.compile(r"^(df2?|ddf|DenDF|Df\.res|Res\.Df)$")
_PROPORTIONS = ("r.squared", "adj.r.squared")
_MOST_CANCELLATION = 1e-4  # past this, R's standard errors are not worth agreeing with
_CONVERGED_CANCELLATION = 1e-7  # of the largest number in a column
_MOST_OF_SCALE = 1e-3
_MOST_TUKEY_ERROR = tolerances.TUKEY_P.of_scale


class _Method(NamedTuple):
    """The tolerances of a result's p-values and limits."""

    p: Tolerance = tolerances.P_VALUES
    limits: Tolerance = tolerances.LIMITS


_TUKEY = _Method(tolerances.TUKEY_P, tolerances.TUKEY_LIMITS)
_MULTIVARIATE_T = _Method(tolerances.MULTIVARIATE_T_P, tolerances.MULTIVARIATE_T_LIMITS)
_DISTRIBUTIONS = {
    "p-values": tolerances.P_VALUES,
    "likelihoods": tolerances.CRITERIA,
    "ptukey": tolerances.TUKEY_P,
    "qtukey": tolerances.TUKEY_OTHERS,
}


def is_p_value(quantity: str) -> bool:
    """Return whether a column or part of this name holds p-values."""
    return bool(_P_VALUE.match(quantity))


def _allow(numbers: Numbers, tolerance: Tolerance, scale: Floats | float = 1.0) -> None:
    numbers.allowance = Allowance.of(tolerance, len(numbers.values), scale)


def _allow_on_scale(numbers: Numbers, tolerance: Tolerance, scales: Floats) -> None:
    """Apply a tolerance to the numbers whose scale is known."""
    known = np.isfinite(scales) & (scales > 0)
    numbers.allowance[known] = Allowance.of(tolerance, len(scales), scales)[known]


def _method_of(record: Record) -> _Method:
    def says(pattern: str) -> bool:
        return any(re.search(rf"adjustment: {pattern}\b", k) for k in record.footnotes)

    if record.r_class == "TukeyHSD" or says("(tukey|dunnettx)"):
        return _TUKEY
    table = next(iter(record.parts.values()), None)
    is_family = isinstance(table, Table) and table.shape[0] > 1
    if says("mvt") or (
        is_family and record.r_class in ("summary.glht single-step", "confint.glht")
    ):
        return _MULTIVARIATE_T
    if record.r_class.startswith("summary.glht"):
        return _Method(tolerances.MULTCOMP_P)
    return _Method(tolerances.SIDAK_P) if says("sidak") else _Method()


def tag(value: Value, name: str = "", method: _Method | None = None) -> None:
    """Give the numbers of a value the tolerances that its class and names call for."""
    method = method or _Method()
    if isinstance(value, Record):
        for key, part in value.parts.items():
            tag(part, "" if value.is_list else key, _method_of(value))
        _tag_by_class(value)
    elif is_p_value(name):
        for numbers in numbers_in(value):
            _allow(numbers, method.p)
    elif _CRITERION.match(name):
        for numbers in numbers_in(value):
            _allow(numbers, tolerances.CRITERIA)
    elif isinstance(value, Table):
        _tag_table(value, _TUKEY if value.is_by_tukey else method)
    elif isinstance(value, Vector) and isinstance(value.cells, Numbers):
        numbers = value.cells
        if name == "statistic":
            _allow(numbers, tolerances.STATISTICS)
        elif name in _PROPORTIONS:
            _allow(numbers, tolerances.PLAIN)
        elif name == "conf.int":
            _allow_on_scale(numbers, tolerances.LIMITS, np.full(2, np.ptp(numbers.values)))


def tag_bare(value: Value) -> None:
    """Hold each element of a vector with names to its own size: they may be in unlike units."""
    if isinstance(value, Record) and value.r_class == "list":
        for part in value.parts.values():
            tag_bare(part)
    elif isinstance(value, Vector) and isinstance(value.cells, Numbers) and value.names:
        is_summary = list(value.names[:4]) == ["Min.", "1st Qu.", "Median", "Mean"]
        are_rows = all(str(name).isdigit() for name in value.names)
        if not (is_summary or are_rows):
            value.cells.allowance.absolute[:] = 0


def _tag_by_class(record: Record) -> None:
    facts, parts = record.facts, {k: list(numbers_in(v)) for k, v in record.parts.items()}
    if record.r_class in _DISTRIBUTIONS:
        for numbers in numbers_in(record):
            _allow(numbers, _DISTRIBUTIONS[record.r_class])
    if "errors" in facts:
        for name in ("coefficients", "fixef()", "predictions"):
            for numbers in parts.get(name, ()):
                _allow_on_scale(numbers, tolerances.ESTIMATES, facts["errors"])
    for name in ("deviance()", "deviance") if "total" in facts else ():
        for numbers in parts.get(name, ()):
            _allow(numbers, tolerances.SUMS_OF_SQUARES, facts["total"])
    for numbers in parts.get("residuals", ()):
        _allow(numbers, tolerances.ESTIMATES, largest(numbers.values))
        numbers.allowance.absolute += tolerances.PLAIN.of_scale * facts.get("size", 0.0)
        if "squares" in facts:  # deviance residuals, which are roots of what has been rounded
            rounding, sizes = EPSILON * facts["squares"], np.nan_to_num(np.abs(numbers.values))
            numbers.allowance.absolute += np.sqrt(sizes**2 + rounding) - sizes
    if "deviance" in facts and isinstance(table := record.parts["frame"], Table):
        _allow_for_deviance(table, EPSILON * facts["deviance"][0])
    if "cancellation" in facts and isinstance(table := record.parts["frame"], Table):
        _allow_for_cancellation(table, min(EPSILON * facts["cancellation"][0], _MOST_CANCELLATION))


def _tag_table(table: Table, method: _Method) -> None:
    columns = table.numeric()
    if not table.is_frame:
        _tag_matrix(table)
    names = list(columns)
    squares = [name for name in names if _SQUARES.match(name)]
    total = max((float(np.nansum(np.abs(columns[k].values))) for k in squares), default=0.0)
    for name, numbers in columns.items():
        if is_p_value(name):
            _allow(numbers, method.p)
        elif name in squares:
            _allow(numbers, tolerances.SUMS_OF_SQUARES, total)
        elif _STATISTIC.match(name) and any(map(is_p_value, names)):
            _allow(numbers, tolerances.STATISTICS)
        elif _CRITERION.match(name):
            _allow(numbers, tolerances.CRITERIA)
        elif _DF.match(name) and (np.nan_to_num(numbers.values, posinf=0) % 1).any():
            _allow(numbers, tolerances.FRACTIONAL_DF, largest(numbers.values))
    error = next((k for k in ("SE", "Std. Error", "Std.Error") if k in names[1:]), None)
    limits = [name for name in names if _LIMIT.match(name)]
    estimate = names[names.index(error) - 1] if error else names[0] if names else ""
    if error:
        _allow_on_scale(columns[estimate], tolerances.ESTIMATES, columns[error].values)
        # A perfect fit has no error but the rounding of its estimates.
        _allow(columns[error], tolerances.PLAIN, np.abs(columns[estimate].values))
    if len(limits) == 2:
        lower, upper, centre = (columns[k].values for k in (*limits, estimate))
        with np.errstate(invalid="ignore"):
            one_sided = 2 * np.fmin(np.abs(centre - lower), np.abs(upper - centre))
            widths = np.where(np.isfinite(upper - lower), np.abs(upper - lower), one_sided)
        for name in limits:
            columns[name].widths = widths
            _allow_on_scale(columns[name], method.limits, widths)
        if not error and estimate not in limits:
            _allow_on_scale(columns[estimate], tolerances.ESTIMATES, widths)


def _tag_matrix(table: Table) -> None:
    columns = list(numbers_in(table))
    whole = max((largest(own.values) for own in columns), default=0.0)
    for numbers in columns:
        if largest(numbers.values) <= tolerances.PLAIN.of_scale * whole:  # all of it is rounding
            _allow(numbers, tolerances.PLAIN, whole)
    if columns and table.rows == table.headers and len(columns) == len(table.headers):
        matrix = np.array([own.values for own in columns])
        if np.allclose(matrix, matrix.T, atol=tolerances.PLAIN.of_scale * whole, equal_nan=True):
            spreads = np.sqrt(np.abs(np.diagonal(matrix)))  # as of a covariance matrix
            for numbers, spread in zip(columns, spreads, strict=True):
                _allow_on_scale(numbers, tolerances.ESTIMATES, spreads * spread)


def _allow_for_deviance(table: Table, rounding: float) -> None:
    """Allow for the rounding of deviances. Near 0, a tail on 1 df moves by the root of that."""
    for name, numbers in table.numeric().items():
        if name in ("Deviance", "Resid. Dev", "Sum Sq"):
            numbers.allowance.absolute += rounding
        elif is_p_value(name):
            numbers.allowance.absolute[numbers.values > 1 - 1e-4] += np.sqrt(rounding)


def _allow_for_cancellation(table: Table, error: float) -> None:
    """Allow for what R loses in a standard error, and in all that follows from it."""
    columns = table.numeric()
    for name, numbers in columns.items():
        if name == "SE" or _STATISTIC.match(name):
            numbers.allowance.relative += error
        elif numbers.widths is not None:
            numbers.allowance.absolute += error * np.nan_to_num(numbers.widths, posinf=0)
        elif is_p_value(name):
            # A tail falls as exp(-t^2 / 2) at the steepest.
            steepness = 1 - 2 * np.log(np.fmax(numbers.values, 1e-300))
            numbers.allowance.relative += error * steepness


def inherit(value: Value, origins: Iterable[Value]) -> None:
    """Give bare numbers the tolerances that they had in the `origins`, which are tagged."""
    for source in (own for origin in origins for own in numbers_in(origin) if len(own.values)):
        order = np.argsort(source.values)
        for numbers in numbers_in(value, bare=True):
            # A number that has been through a file has only 15 digits.
            lowest = numbers.values - np.abs(np.nan_to_num(numbers.values)) * 1e-14
            places = order[np.searchsorted(source.values[order], lowest).clip(max=len(order) - 1)]
            found = np.isclose(source.values[places], numbers.values, rtol=1e-14, atol=0)
            # A round number may be there by chance, unless it came along with others.
            if any(float(f"{own:.6g}") != own for own in numbers.values[found].tolist()):
                numbers.allowance[found] = source.allowance[places[found]]


def _allow_for_optimiser(numbers: Numbers) -> None:
    """Widen each tolerance to what two converged fits share. That of a likelihood stays."""
    allowance, fine, coarse = numbers.allowance, tolerances.CONVERGED, tolerances.CONVERGED_DF

    def is_of(*kinds: Tolerance) -> Mask:
        return np.isin(allowance.kind, [kind.name for kind in kinds])

    is_p = is_of(tolerances.P_VALUES, tolerances.SIDAK_P, tolerances.MULTCOMP_P, _TUKEY.p)
    is_df, is_limit = is_of(tolerances.FRACTIONAL_DF), is_of(tolerances.LIMITS, _TUKEY.limits)
    stays = is_of(tolerances.CRITERIA, *_MULTIVARIATE_T)
    # The logarithm of a tail is about in proportion to the df.
    steepness = 1 - np.log(np.clip(np.nan_to_num(numbers.values, nan=1), 1e-300, 1))
    allowance.relative = np.select(
        [stays, is_p, is_df],
        [allowance.relative, coarse.relative * steepness, coarse.relative],
        fine.relative,
    )
    # Far from 0, a share of the value could be many standard errors.
    scales = np.select(
        [is_of(tolerances.ESTIMATES), is_of(tolerances.LIMITS)],
        [allowance.absolute / own.of_scale for own in (tolerances.ESTIMATES, tolerances.LIMITS)],
        np.inf,
    )
    with np.errstate(all="ignore"):
        most = np.fmax(_MOST_OF_SCALE * scales / np.abs(numbers.values), tolerances.PLAIN.relative)
    allowance.relative = np.where(
        np.isfinite(most), np.fmin(allowance.relative, most), allowance.relative
    )
    allowance.absolute *= np.select(
        [
            is_of(tolerances.ESTIMATES, tolerances.STATISTICS),
            is_of(tolerances.LIMITS),
            is_of(_TUKEY.limits),
            is_of(tolerances.PLAIN),
            is_of(tolerances.SUMS_OF_SQUARES),
        ],
        [
            fine.relative / tolerances.ESTIMATES.of_scale,
            coarse.relative / tolerances.LIMITS.of_scale,
            coarse.relative / _TUKEY.limits.of_scale,
            _CONVERGED_CANCELLATION / tolerances.PLAIN.of_scale,
            _CONVERGED_CANCELLATION / tolerances.SUMS_OF_SQUARES.of_scale,
        ],
        1.0,
    )
    stays |= is_of(tolerances.SIDAK_P, tolerances.MULTCOMP_P)  # known differences go by these names
    allowance.kind[~stays] = np.where(is_p | is_df | is_limit, coarse.name, fine.name)[~stays]


def mark_moved(value: Value, accurate: Value, routines: Collection[str]) -> None:
    """Loosen, in both values, the numbers that depend on one of R's rough routines."""
    usual, refined = list(numbers_in(value)), list(numbers_in(accurate))
    if [len(own.values) for own in usual] != [len(own.values) for own in refined]:
        return
    moves = [
        (a.values != b.values) & ~(np.isnan(a.values) & np.isnan(b.values))
        for a, b in zip(usual, refined, strict=True)
    ]
    unforeseen = [
        moved & ~np.isin(own.allowance.kind, [kind.name for kind in _TUKEY])
        for own, moved in zip(usual, moves, strict=True)
    ]
    if "optimiser" in routines and any(map(np.any, unforeseen)):
        for a, b, moved in zip(usual, refined, moves, strict=True):
            # A number beside one that moved rests on the fit too, even if it is 0 in both runs.
            if moved.any():
                _allow_for_optimiser(a)
                _allow_for_optimiser(b)
        return
    is_iterative = "nlminb" in routines and any(map(np.any, unforeseen))
    tolerance = tolerances.ITERATIVE if is_iterative else tolerances.TUKEY_OTHERS
    bare = set(map(id, numbers_in(value, bare=True)))
    for a, b, places in zip(usual, refined, moves if is_iterative else unforeseen, strict=True):
        if not is_iterative and (id(a) not in bare or not {"ptukey", "qtukey"} & set(routines)):
            continue  # a result's class has said already whether it rests on Tukey's distribution
        with np.errstate(invalid="ignore", over="ignore"):
            # A small probability is only as good as the quadrature, whose error has just shown.
            error = np.minimum(10 * np.nan_to_num(np.abs(a.values - b.values)), _MOST_TUKEY_ERROR)
        for allowance in (a.allowance, b.allowance):
            allowance.kind[places] = tolerance.name
            allowance.relative[places] = np.maximum(allowance.relative, tolerance.relative)[places]
            if not is_iterative:
                allowance.absolute[places] = np.maximum(allowance.absolute, error)[places]
