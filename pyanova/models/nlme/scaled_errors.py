"""Laying a variance function over the rows of a fit.

Under each of them, the log SD of a row is a covariate times the coefficient of the row's stratum:
1 for varIdent, log|v| for varPower and varFixed, and v for varExp.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyanova.arrays import Floats, Integers
from pyanova.design.data import Data
from pyanova.design.evaluation import Evaluator
from pyanova.design.formula import Formula
from pyanova.design.functions.factors import crossed
from pyanova.design.terms import expand
from pyanova.design.values import Factor, Value, as_factor, as_numbers
from pyanova.errors import ArgumentError, DataError, FormulaError, UnsupportedError, suggest
from pyanova.models.nlme.forms import sides_of_bar
from pyanova.models.nlme.parameters import NaturalParameter
from pyanova.models.nlme.variance_functions import ByStratum, VarianceFunction
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Constant, Node, Symbol, variable_names

_FITTED = "."
_SINGLE_NAMES = {"varPower": "power", "varExp": "expon"}


@dataclass(frozen=True, eq=False)
class ScaledErrors:
    """The coefficients of the `strata` are `initial`, plus `axes` times the parameters x.

    The axes move only the `free` coefficients, and make the parameters alike in their effect.
    """

    function: VarianceFunction
    strata: Factor
    covariate: Floats
    initial: Floats
    free: Integers
    axes: Floats

    @property
    def start(self) -> Floats:
        """The parameters, where their search starts."""
        return np.zeros(len(self.free))

    def coefficients(self, x: Floats) -> Floats:
        """Return the coefficient of each stratum."""
        return self.initial + self.axes @ x

    def log_sd(self, x: Floats) -> Floats:
        """Return the logarithm of each row's SD as a multiple of sigma."""
        return self.coefficients(x)[self.strata.codes] * self.covariate

    def gradient(self, by_row: Floats) -> Floats:
        """Turn slopes in the rows' log SDs into slopes in the parameters."""
        return np.bincount(self.strata.codes, by_row * self.covariate) @ self.axes

    def natural(self, x: Floats) -> list[NaturalParameter]:
        """Return the ratios of SDs, the powers or the rates, whether fixed or not."""
        pairs = zip(self.strata.levels, self.coefficients(x).tolist(), strict=True)
        if self.function.name == "varIdent":
            return [NaturalParameter("varStruct", k, float(np.exp(own)), 0) for k, own in pairs]
        if self.function.name == "varFixed":
            return []
        return [NaturalParameter("varStruct", name, own) for name, own in pairs]

    def following(self, columns: Mapping[str, Value], fitted: Floats) -> ScaledErrors:
        """Return these errors with the covariate that other fitted values give."""
        return replace(self, covariate=_covariate(self.function, columns, fitted))


def reads_fitted(function: VarianceFunction | None) -> bool:
    """Return whether the variance depends on the fit itself."""
    return function is not None and _FITTED in variable_names(function.form.right)


def scaled_errors(
    function: VarianceFunction, columns: Mapping[str, Value], strata: Factor, fitted: Floats
) -> ScaledErrors | None:
    """Return the variance function of some rows, or None if it leaves them all alike."""
    is_ratio = function.name == "varIdent"
    if sides_of_bar(function.form)[1] is None:
        strata = replace(strata, levels=(_SINGLE_NAMES.get(function.name, ""),))
    fixed = _named("fixed", 0.5 if function.name == "varFixed" else function.fixed, strata)
    if is_ratio and len(strata.levels) == 1:
        return None
    loose = [name for name in strata.levels if name not in fixed]
    if is_ratio and not loose:
        raise ArgumentError("fixed holds ratios to one of the groups, so it must leave one out.")
    given = function.value
    if isinstance(given, Mapping) and len(given) > 1:
        start = _named("value", given, strata)
        if len(start) != len(loose) - is_ratio or start.keys() & fixed:
            raise ArgumentError(f"value must name {len(loose) - is_ratio} groups, none fixed.")
        loose = [*(name for name in loose if name not in start), *start]
    else:  # as in R, one value starts them all, whatever its name
        common = next(iter(given.values())) if isinstance(given, Mapping) else given
        start = {} if common is None else dict.fromkeys(loose[is_ratio:], common)
    if is_ratio or isinstance(given, Mapping):  # R's order
        strata = strata.with_levels([*loose, *fixed])
    initial = np.array([(start | fixed).get(name, float(is_ratio)) for name in strata.levels])
    free = np.flatnonzero([name not in fixed for name in strata.levels])[int(is_ratio) :]
    covariate = _covariate(function, columns, fitted)
    axes = _axes(strata, covariate, free)
    initial = np.log(initial) if is_ratio else initial
    return ScaledErrors(function, strata, covariate, initial, free, axes)


def strata_of(function: VarianceFunction | None, data: Data, order: Integers) -> Factor:
    """Return the stratum of each row. The levels are as they appear when rows are in `order`."""
    covariate, groups = sides_of_bar(function.form) if function else (Constant(1.0), None)
    if groups is None:
        if function and function.name == "varIdent" and not isinstance(covariate, Constant):
            raise FormulaError('The groups of varIdent follow a bar, as in form="~ 1 | A".')
        return Factor(np.zeros(len(order), dtype=np.intp), ("",))
    variables = expand(Formula(None, groups)).variables.values()
    strata = crossed([as_factor(Evaluator(data)(node)) for node in variables], "*")
    if (strata.codes < 0).any():
        raise DataError(f"{deparse(groups)} leaves some rows without a group.")
    return strata.with_levels([strata.levels[code] for code in pd.unique(strata.codes[order])])


def _named(argument: str, given: ByStratum, strata: Factor) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if len(strata.levels) > 1:
            raise ArgumentError(f"With groups, {argument} must be a dict by group.")
        return {strata.levels[0]: given}
    for name in given:
        if name not in strata.levels:
            raise ArgumentError(f"{argument} has no group {name!r}. {suggest(name, strata.levels)}")
    return dict(given)


def _axes(strata: Factor, covariate: Floats, free: Integers) -> Floats:
    """Return directions in which the log SDs, less their mean, move orthogonally and by about 1."""
    totals = np.bincount(strata.codes, covariate)[free] / len(covariate)
    squares = np.bincount(strata.codes, covariate**2)[free] / len(covariate)
    spreads, directions = np.linalg.eigh(np.diag(squares) - np.outer(totals, totals))
    idle = spreads <= 1e-13 * squares.max(initial=0)
    axes = np.zeros((len(strata.levels), len(free)))
    axes[free] = directions / np.sqrt(np.where(idle, np.inf, spreads))
    return axes


def _covariate(function: VarianceFunction, columns: Mapping[str, Value], fitted: Floats) -> Floats:
    if function.name == "varIdent":
        return np.ones(len(fitted))
    node = sides_of_bar(function.form)[0]
    value = Evaluator(Data({**columns, _FITTED: fitted}))(_with_fitted_as_column(node))
    covariate = as_numbers(value, f"The covariate of {function.name}()")
    with np.errstate(divide="ignore"):
        covariate = covariate if function.name == "varExp" else np.log(np.abs(covariate))
    if covariate.shape != fitted.shape or not np.isfinite(covariate).all():
        wanted = "" if function.name == "varExp" else " other than 0"
        raise DataError(
            f"{function.name}() needs {deparse(node)} to be a finite number{wanted} in every row. "
            "Shift it, or use varExp() or varIdent()."
        )
    return covariate


def _with_fitted_as_column(node: Node) -> Node:
    if deparse(node) == "fitted(.)":
        return Symbol(_FITTED)
    if isinstance(node, Symbol) and node.name == _FITTED:
        raise UnsupportedError("Of the fit itself, a variance function can use only fitted(.).")
    return node.mapped(_with_fitted_as_column) if isinstance(node, Call) else node
