"""``powerTransform``: the powers that bring one response or several nearest to normality.

The families are those of Box and Cox (1964) and of Yeo and Johnson (2000). Scaled by its Jacobian,
a transformed response has -n / 2 times the log determinant of its residual covariance for a
profile log-likelihood.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pyanova import generics
from pyanova.annotations import DataLike, FormulaText, NaAction, Numbers, RowValues
from pyanova.arguments import choose, flag, method, public
from pyanova.arrays import Floats
from pyanova.classical.groups import name_of
from pyanova.core.fit import is_fit
from pyanova.design.functions.elementwise import box_cox, yeo_johnson
from pyanova.diagnostics.projection import residual_maker
from pyanova.display.layout import data_frame_lines, frame_lines, series_lines
from pyanova.display.numbers import format_p_values, number_label, r_round
from pyanova.display.results import Result, Tabular
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import ArgumentError, DataError, ModelError
from pyanova.inputs import labelled_like, one_or_each, to_numbers
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.fitting import lm
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import linear_fit
from pyanova.settings import OPTIONS

_ROUND_POWERS = np.array([1, 0, -1, 0.5, 0.33, -0.5, -0.33, 2, -2])  # the most convenient first
_WALD = 1.96  # as car has it


@dataclass(frozen=True, eq=False, repr=False)
class PowerTransform(Result):
    """The estimates `lambda_`, and in `roundlam` convenient powers within their intervals.

    `value` is the least of minus the log-likelihood, and `hessian` its curvature there. `model` is
    the fit of the responses as they were.
    """

    lambda_: pd.Series[float]
    roundlam: pd.Series[float]
    value: float
    hessian: Floats
    family: str
    model: LinearModel

    def _lines(self) -> list[str]:
        noun = "parameters" if len(self.lambda_) > 1 else "parameter"
        return [f"Estimated transformation {noun} ", *series_lines(self.lambda_)]


def _criterion(fit: LinearFit, family: str) -> Callable[[Floats], float]:
    """Return minus the profile log-likelihood, as a function of the powers."""
    y, residuals_of = fit.frame.response.reshape(len(fit.frame), -1), residual_maker(fit)
    if family == "bcPower" and not (y > 0).all():
        raise DataError('"bcPower" needs positive values. Add a constant, or use family="yjPower".')
    logs = np.log(y) if family == "bcPower" else np.sign(y) * np.log1p(np.abs(y))
    typical = np.exp(logs.mean(axis=0))

    def transformed(powers: Floats) -> Floats:
        if family == "bcPower" and fit.design.terms.intercept:  # a shift that keeps the digits
            return np.asarray(typical * special.boxcox(y / typical, powers))
        plain = box_cox(y, powers) if family == "bcPower" else yeo_johnson(y, powers)
        return np.asarray(plain * typical ** (1 - powers))

    def criterion(powers: Floats) -> float:
        with np.errstate(all="ignore"):
            covariance = np.atleast_2d(np.cov(residuals_of(transformed(powers)).T))
            return float(len(y) / 2 * (np.linalg.slogdet(covariance)[1] + np.log1p(-1 / len(y))))

    return criterion


def _slopes(function: Callable[[Floats], float | Floats], at: Floats, step: float) -> Floats:
    """Return derivatives by central differences, with Richardson's extrapolation."""

    def across(move: Floats) -> Floats:
        return np.asarray(function(at + move) - function(at - move))

    return np.array([8 * across(k) - across(2 * k) for k in step * np.eye(len(at))]) / (12 * step)


def _estimated(fit: LinearFit, names: list[str], family: str) -> PowerTransform:
    from scipy.optimize import minimize

    if fit.df_residual < len(names) + 1:
        raise ModelError("There are too few residual degrees of freedom to estimate a power.")
    criterion = _criterion(fit, family)

    def gradient(at: Floats) -> Floats:
        return _slopes(criterion, at, 1e-3)

    powers = minimize(criterion, np.ones(len(names)), jac=gradient, options={"gtol": 1e-7}).x
    hessian = _slopes(gradient, powers, 1e-2)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).min() < 1e-6:
        raise ModelError(
            "The likelihood has no peak, as for a response with few distinct values or little "
            "spread beside its size. No power will help."
        )
    powers = powers - np.linalg.solve(hessian, gradient(powers))
    margins = _WALD * np.sqrt(np.diagonal(np.linalg.inv(hessian)))
    rounded = [
        next(iter(_ROUND_POWERS[np.abs(_ROUND_POWERS - power) <= margin]), power)
        for power, margin in zip(powers, margins, strict=True)
    ]
    estimates = pd.Series(powers, names), pd.Series(rounded, names)
    return PowerTransform(
        *estimates, criterion(powers), (hessian + hessian.T) / 2, family, fit.result()
    )


@public
def powerTransform(
    object: LinearModel | FormulaText | ArrayLike,
    data: DataLike | None = None,
    subset: RowValues | None = None,
    weights: RowValues | None = None,
    na_action: NaAction | None = None,
    family: Literal["bcPower", "yjPower"] = "bcPower",
) -> PowerTransform:
    """Estimate powers for the responses of a fit or formula, or for a vector or a frame's columns.

    `summary` gives intervals and tests. "yjPower" allows values that are not positive.

    >>> powerTransform([1, 2, 4, 8, 16, 32]).roundlam.tolist()
    [0.0]
    """
    kind = choose("family", family, ["bcPower", "yjPower"])
    if isinstance(object, str):
        object = lm(object, data, subset, weights, na_action)
    elif any(own is not None for own in (data, subset, weights, na_action)):
        raise ArgumentError("data, subset, weights and na_action go with a formula.")
    if is_fit(object):
        fit = linear_fit(object, "powerTransform")
        if fit.frame.offset is not None:
            raise ModelError(
                "An offset is on the scale of the response, so no power can change it."
            )
        return _estimated(fit, list(fit.responses or ["Y1"]), kind)
    values = to_numbers("object", object)
    columns = [f"Y{k + 1}" for k in range(values.shape[1])] if values.ndim > 1 else []
    names = list(map(str, getattr(object, "columns", columns))) or [name_of(object, "Y1")]
    return _estimated(linear_fit(lm("y ~ 1", {"y": values}), "powerTransform"), names, kind)


@method(generics.coef, PowerTransform)
def _coef(object: PowerTransform, round: bool = False) -> pd.Series[float]:
    return (object.roundlam if flag("round", round) else object.lambda_).copy()


@method(generics.vcov, PowerTransform)
def _vcov(object: PowerTransform) -> pd.DataFrame:
    return pd.DataFrame(np.linalg.inv(object.hessian), object.lambda_.index, object.lambda_.index)


@dataclass(frozen=True, eq=False, repr=False)
class PowerTests(Tabular):
    """Likelihood ratio tests of some powers, each with its `LRT`, `df` and `pval`."""

    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each test."""
        return self._table.copy()

    def _lines(self) -> list[str]:
        digits = max(1, OPTIONS["digits"] - 2)
        cells = [format_p_values([p], digits)[0] for p in self._table["pval"]]
        return data_frame_lines(self._table.assign(pval=cells))


@public
def testTransform(object: PowerTransform, lambda_: Numbers = 1) -> PowerTests:  # noqa: PT028
    """Test whether the powers of a `powerTransform` are `lambda_`.

    >>> round(testTransform(powerTransform([1, 2, 4, 8, 16, 32]), 1)["LRT"].item(), 2)
    5.77
    """
    if not isinstance(object, PowerTransform):
        raise ArgumentError("testTransform() needs the result of powerTransform().")
    powers = one_or_each("lambda_", lambda_, list(object.lambda_.index))
    ratio = 2 * (
        _criterion(linear_fit(object.model, "testTransform"), object.family)(powers) - object.value
    )
    label = f"LR test, lambda = ({' '.join(number_label(r_round(k, 2)) for k in powers)})"
    row = {"LRT": ratio, "df": len(powers), "pval": float(chi_squared_tail(ratio, len(powers)))}
    return PowerTests(pd.DataFrame(row, [label]))


testTransform.__test__ = False  # type: ignore[attr-defined]  # as for generics.test


@dataclass(frozen=True, eq=False, repr=False)
class PowerTransformSummary(Tabular):
    """The powers and intervals in `result`, and the `tests` of logarithms and of no change."""

    result: pd.DataFrame
    tests: pd.DataFrame
    family: str

    def to_frame(self) -> pd.DataFrame:
        """Return the powers with their intervals."""
        return self.result.copy()

    def _lines(self) -> list[str]:
        is_one = len(self.result) == 1
        title = "Transformation to Normality" if is_one else "Transformations to Multinormality"
        table = frame_lines(self.result.map(lambda value: r_round(value, 4)))
        subject = "parameter is" if is_one else "parameters are"
        zero = f"Likelihood ratio test that transformation {subject} equal to 0"
        tests = [repr(PowerTests(self.tests.iloc[[k]])) for k in range(len(self.tests))]
        if self.family == "yjPower":
            return [f"yjPower {title} ", *table, "", f" {zero}", tests[0]]
        logs = " (log transformation)" if is_one else " (all log transformations)"
        none = "no transformation is" if is_one else "no transformations are"
        return [
            *(f"bcPower {title} ", *table),
            *("", zero, logs, tests[0]),
            *("", f"Likelihood ratio test that {none} needed", tests[1]),
        ]


@method(generics.summary, PowerTransform)
def _summary(object: PowerTransform) -> PowerTransformSummary:
    powers, margins = object.lambda_, _WALD * np.sqrt(np.diagonal(_vcov(object)))
    limits = {"Wald Lwr Bnd": powers - margins, "Wald Upr Bnd": powers + margins}
    table = pd.DataFrame(
        {"Est Power": powers, "Rounded Pwr": object.roundlam.map(lambda k: r_round(k, 2)), **limits}
    )
    tests = pd.concat([testTransform(object, power).to_frame() for power in (0, 1)])
    return PowerTransformSummary(table, tests, object.family)


def _applied(
    family: Callable[[Floats, Floats], Floats], values: object, lambda_: object
) -> Floats | pd.Series[float] | pd.DataFrame:
    numbers = to_numbers("U", values)
    if not isinstance(values, pd.DataFrame):
        powers = one_or_each(
            "lambda_",
            np.ravel(to_numbers("lambda_", lambda_)),
            [""] * (numbers.shape[1] if numbers.ndim > 1 else 1),
        )
        return labelled_like(values, family(numbers, powers))
    powers = one_or_each("lambda_", lambda_, list(map(str, values.columns)))
    names = [f"{k}^{number_label(r_round(own, 2))}" for k, own in zip(values, powers, strict=True)]
    return pd.DataFrame(family(numbers, powers), values.index, names)


@public
def bcPower(U: ArrayLike, lambda_: Numbers) -> Floats | pd.Series[float] | pd.DataFrame:
    """Transform positive values by Box and Cox's power. Formulas know this function too.

    >>> bcPower([1, 4, 9], 0.5).round(9).tolist()
    [0.0, 2.0, 4.0]
    """
    return _applied(box_cox, U, lambda_)


@public
def yjPower(U: ArrayLike, lambda_: Numbers) -> Floats | pd.Series[float] | pd.DataFrame:
    """Transform any values by Yeo and Johnson's power. Formulas know this function too.

    >>> yjPower([-1, 0, 3], 0.5).round(3).tolist()
    [-1.219, 0.0, 2.0]
    """
    return _applied(yeo_johnson, U, lambda_)
