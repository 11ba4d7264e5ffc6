"""``linearHypothesis`` of any fit, as in R's package car."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import as_list, choose, default_method, flag
from pyanova.arrays import Array, Floats
from pyanova.core.equations import read_equation
from pyanova.core.estimates import Estimates
from pyanova.core.f_tests import total
from pyanova.core.fit import Fit, as_fit, is_fit, replace_covariance, with_one_response
from pyanova.core.hypotheses import independent_rows, standardized
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import number_label
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import ArgumentError, ModelError, note
from pyanova.inputs import numbers_for, row_labels
from pyanova.syntax.deparse import deparse_lines


def hypothesis_rows(given: object, rhs: object, names: Sequence[str]) -> tuple[Floats, Floats]:
    """Return L and d from equations in text, or from a matrix and its right side."""
    is_labelled = isinstance(given, pd.DataFrame | Mapping)
    if not is_labelled and all(isinstance(item, str) for item in as_list(given)):
        equations = [read_equation(text, names) for text in as_list(given)]
        if any(equation.relation not in ("=", "==") for equation in equations):
            raise ArgumentError("A hypothesis here must be an equation, not an inequality.")
        rows, values = np.array([e.row for e in equations]), np.array([e.value for e in equations])
    else:
        rows = np.atleast_2d(numbers_for("The hypothesis", given, names, axis=1))
        values = np.zeros(len(rows))
    if rows.ndim != 2 or rows.shape[1] != len(names) or not np.isfinite(rows).all():
        raise ArgumentError(
            f"Each row of the hypothesis needs {len(names)} numbers, one for each coefficient."
        )
    if rhs is not None:
        values = numbers_for("rhs", rhs, row_labels(given, len(rows)))
        if values.ndim < 2 and values.size not in (1, len(rows)):
            raise ArgumentError(
                f"rhs needs {len(rows)} numbers, one for each row of the hypothesis."
            )
        values = values if values.ndim == 2 else np.resize(values, len(rows))
    if len(independent_rows(rows)) < len(rows):
        raise ModelError(
            "The rows of the hypothesis are linearly dependent. Drop the redundant ones."
        )
    return rows, values


def _written(row: Floats, value: float, names: Sequence[str]) -> str:
    text = ""
    for weight, name in zip(row.tolist(), names, strict=True):
        if weight:
            multiple = "" if abs(weight) == 1 else f"{number_label(abs(weight))} "
            text += f"{' - ' if weight < 0 else '  + '}{multiple}{name}"
    right = ("- " if value < 0 else "") + number_label(abs(float(value)))
    left = text.strip().removeprefix("+ ").removeprefix("`")  # car loses that backtick
    return f"{left} = {right}"


def stated_rows(fit: Fit, given: object, rhs: object, singular_ok: bool) -> tuple[Floats, Floats]:
    """Return L and d on the coefficients of a fit that are not aliased, those of one response."""
    width = len(fit.design.column_names)
    names = [fit.design.column_names[i] for i in fit.estimates.kept if i < width]
    if len(names) < width and not flag("singular_ok", singular_ok):
        raise ModelError(
            "There are aliased coefficients in the model. To leave them out, use singular_ok=True."
        )
    if not fit.error_df:
        raise ModelError("The residual df is 0, so there is no test.")
    return hypothesis_rows(fit.estimates.restated(given), rhs, names)


def wald_of(estimates: Estimates, rows: Floats, values: Floats) -> float:
    """Return the Wald statistic of L beta = d."""
    departures = rows @ estimates.coefficients - values
    return total(standardized(estimates.covariance, rows, departures[:, None]))


@dataclass(frozen=True, eq=False, repr=False)
class LinearHypothesisTable(AnovaTable):
    """car's table, which also keeps each row of L beta - d: its `value` and standard `error`."""

    _: KW_ONLY
    terms: tuple[str, ...]
    rhs: Floats
    value: Floats
    error: Floats


def hypothesis_table(
    fit: Fit,
    hypothesis: tuple[Floats, Floats],
    wald: float,
    test: str,
    sums: tuple[float, float] | None = None,
    *,
    replaced: bool,
    estimates: Estimates | None = None,
) -> AnovaTable:
    """Return car's table. `sums` are the residual sum of squares and that of the hypothesis."""
    df, error_df, statistic = len(hypothesis[0]), fit.error_df, np.array([np.nan, wald])
    columns: dict[str, Array] = {"Df": np.array([np.nan, df])}
    if sums is not None:
        columns = {"RSS": np.array([sum(sums), sums[0]]), **columns}
        columns["Sum of Sq"] = np.array([np.nan, sums[1]])
    if np.isfinite(error_df):
        columns = {"Res.Df": np.array([error_df + df, error_df]), **columns}
    if choose("test", test, ["F", "Chisq"]) == "F" and np.isfinite(error_df):
        columns |= {"F": statistic / df, "Pr(>F)": f_tail(statistic / df, df, error_df)}
    else:
        columns |= {"Chisq": statistic, "Pr(>Chisq)": chi_squared_tail(statistic, df)}
    heading = hypothesis_heading(fit, *hypothesis)
    if replaced:
        heading += ("Note: Coefficient covariance matrix supplied.\n",)
    if estimates is None:
        return AnovaTable(columns, ["1", "2"], heading)
    rows, rhs = hypothesis
    return LinearHypothesisTable(
        columns,
        ["1", "2"],
        heading,
        terms=tuple(line.rpartition(" = ")[0] for line in heading[1 : len(rows) + 1]),
        rhs=rhs,
        value=rows @ estimates.coefficients - rhs,
        error=np.sqrt(estimates.covariance.variances(rows)),
    )


def hypothesis_heading(fit: Fit, rows: Floats, values: Floats) -> tuple[str, ...]:
    """Return the lines above car's table."""
    names = [fit.estimates.names[i] for i in fit.estimates.kept]
    formula = "\n".join(deparse_lines(fit.design.terms.formula.node))
    return (
        "\nLinear hypothesis test:",
        *(_written(row, value, names) for row, value in zip(rows, values, strict=True)),
        f"\nModel 1: restricted model\nModel 2: {formula}\n",
    )


@default_method(generics.linearHypothesis, is_fit)
def _hypothesis_on_any_fit(
    model: object,
    hypothesis_matrix: object,
    rhs: object = None,
    test: str = "Chisq",
    vcov_: object = None,
    singular_ok: bool = False,
) -> AnovaTable:
    fit = with_one_response(as_fit(model), "linearHypothesis")
    rows, values = stated_rows(fit, hypothesis_matrix, rhs, singular_ok)
    if values.ndim > 1:
        raise ArgumentError("A matrix as rhs applies only to several responses.")
    if test == "F" and np.isinf(fit.error_df):
        note("As in car, this fit gets a chi-squared test: it has no residual df.")
    estimates = replace_covariance(model, fit.estimates, vcov_)
    wald = wald_of(estimates, rows, values)
    return hypothesis_table(
        fit, (rows, values), wald, test, replaced=vcov_ is not None, estimates=estimates
    )
