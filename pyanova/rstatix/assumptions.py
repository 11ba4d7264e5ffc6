"""Checks of an ANOVA's assumptions: equal variances, normality, and no outliers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import DataLike, Names
from pyanova.arguments import public
from pyanova.arrays import Floats
from pyanova.classical import normality
from pyanova.classical.equal_variances import leveneTest
from pyanova.classical.samples import without_gaps
from pyanova.core.fit import is_fit
from pyanova.design.data import to_value
from pyanova.design.values import as_factor
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import ArgumentError, DataError
from pyanova.inputs import with_rows_of
from pyanova.models.linear.model import LinearModel
from pyanova.rstatix.descriptives import quantile
from pyanova.rstatix.frames import Frame, chosen_columns, is_frame, numbers_in, split

_FENCES = {"is.outlier": 1.5, "is.extreme": 3}


def _levene_row(table: AnovaTable) -> pd.DataFrame:
    df1, df2 = map(int, table["Df"])
    found = {"statistic": table["F value"].iloc[0], "p": table["Pr(>F)"].iloc[0]}
    return pd.DataFrame([{"df1": df1, "df2": df2, **found}])


@public
def levene_test(
    data: Frame | LinearModel,
    formula: str | None = None,
    center: Literal["median", "mean"] | Callable[[Floats], object] = np.median,
) -> pd.DataFrame:
    """Test for equal variances among the cells of a formula, or of a fit.

    >>> levene_test({"y": [1, 2, 3, 4, 8, 12], "g": list("aaabbb")}, "y ~ g").round(4)
       df1  df2  statistic       p
    0    1    4     2.1176  0.2193
    """
    if is_fit(data) == (formula is not None):
        raise ArgumentError("Give either a frame and a formula, or a fit alone.")
    if formula is None:
        return _levene_row(leveneTest(data, center=center))  # type: ignore[arg-type]
    return split(data).each(lambda rows: _levene_row(leveneTest(formula, rows, center)))


@public
def shapiro_test(
    data: Frame | ArrayLike, *variables: Names, vars: Names | None = None
) -> pd.DataFrame:
    """Give the Shapiro-Wilk test of some columns, or of a vector such as a fit's residuals.

    As in R the p-value is "p" for columns, and "p.value" for a vector.

    >>> shapiro_test({"y": [2.1, 3.4, 1.9, 5.6, 4.4, 3.8]}, "y").round(4)
      variable  statistic      p
    0        y     0.9522  0.758
    """
    names = sorted(chosen_columns(variables, "vars", vars))
    if is_frame(data) != bool(names):
        raise ArgumentError("Give either a frame and the names of columns, or a vector alone.")
    if not names:
        test = normality.shapiro_test(data)  # type: ignore[arg-type]
        found = {"statistic": test.statistic.iloc[0], "p.value": test.p_value}
        return pd.DataFrame([{"variable": test.data_name, **found}])

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        tests = [normality.shapiro_test(numbers_in(rows, name)) for name in names]
        statistics, p = [own.statistic.iloc[0] for own in tests], [own.p_value for own in tests]
        return pd.DataFrame({"variable": names, "statistic": statistics, "p": p})

    return split(data).each(of_group)


@public
def box_m(data: DataLike, group: ArrayLike) -> pd.DataFrame:
    """Test whether groups share the covariance matrix of all the columns (Box, Biometrika, 1949).

    >>> box_m({"y": [1, 2, 3, 4, 8, 12]}, list("aaabbb")).iloc[:, :3].round(4)
       statistic  p.value  parameter
    0     2.2613   0.1326        1.0
    """
    if (whole := split(data)).keys:
        raise ArgumentError("box_m() takes a plain frame, and its groups as the second argument.")
    rows, labels = whole.rows, with_rows_of(whole.rows.index, "group", group)
    values = np.column_stack([numbers_in(rows, str(name)) for name in rows])
    groups = as_factor(to_value(labels, "group")).without_unused_levels()
    if len(groups) != len(rows) or len(groups.levels) < 2:
        raise DataError("group needs a label for each row, and at least 2 different ones.")
    samples = [values[groups.codes == code] for code in range(len(groups.levels))]
    df, size = np.array(list(map(len, samples))) - 1, values.shape[1]
    if np.isnan(values).any() or df.min() < size:
        raise DataError(
            "Box's test needs no missing values, and more rows than columns in each group."
        )
    covariances = np.array([np.atleast_2d(np.cov(own.T)) for own in samples])
    pooled = np.average(covariances, axis=0, weights=df)
    m = df @ (np.linalg.slogdet(pooled)[1] - np.linalg.slogdet(covariances)[1])
    excess = (np.sum(1 / df) - 1 / df.sum()) * (2 * size**2 + 3 * size - 1) / (6 * (size + 1))
    statistic, parameter = m * (1 - excess / (len(df) - 1)), size * (size + 1) / 2 * (len(df) - 1)
    found = {"statistic": statistic, "p.value": float(chi_squared_tail(statistic, parameter))}
    method = "Box's M-test for Homogeneity of Covariance Matrices"
    return pd.DataFrame([{**found, "parameter": parameter, "method": method}])


@public
def identify_outliers(data: Frame, *variables: Names, variable: str | None = None) -> pd.DataFrame:
    """Return the rows in which a column is over 1.5 IQR beyond a quartile. Past 3 it is extreme.

    >>> identify_outliers({"y": [1, 2, 3, 4, 50]}, "y")
        y  is.outlier  is.extreme
    0  50        True        True
    """
    names = chosen_columns(variables, "variable", variable)
    if len(names) != 1:
        raise ArgumentError("identify_outliers() takes the name of exactly one variable.")

    def of_group(rows: pd.DataFrame) -> pd.DataFrame:
        values = numbers_in(rows, names[0])
        low, high = (quantile(without_gaps(values), share) for share in (0.25, 0.75))
        flags = {
            name: (values < low - reach * (high - low)) | (values > high + reach * (high - low))
            for name, reach in _FENCES.items()
        }
        return rows.assign(**flags).loc[flags["is.outlier"]]

    return split(data).each(of_group)
