"""What is printed, against SAS's output in the NC State notes. Spacing is not compared."""

import numpy as np
import pytest

from pyanova.datasets import load
from pyanova.sas import proc_glm
from pyanova.sas.tables import fitted_cells

GAPPY = proc_glm("y = age gender", load("cholesterol_unbalanced"), "age gender")


def words(printed):
    return [" ".join(line.split()) for line in str(printed).strip().splitlines()]


def test_default_output():
    assert words(proc_glm("y = temp|mvmnt", load("fish"), "temp mvmnt")) == words(
        """
        The GLM Procedure


        Class Level Information

        Class Levels Values

        temp 3 1 2 3
        mvmnt 2 1 2


        Number of Observations Read 18
        Number of Observations Used 18


        Dependent Variable: y


        Source DF Sum of Squares Mean Square F Value Pr > F

        Model 5 1.58689444 0.31737889 12.71 0.0002
        Error 12 0.29966667 0.02497222
        Corrected Total 17 1.88656111


        R-Square Coeff Var Root MSE y Mean

        0.841157 9.619440 0.158026 1.642778


        Source DF Type I SS Mean Square F Value Pr > F

        temp 2 0.97747778 0.48873889 19.57 0.0002
        mvmnt 1 0.01227222 0.01227222 0.49 0.4967
        temp*mvmnt 2 0.59714444 0.29857222 11.96 0.0014


        Source DF Type III SS Mean Square F Value Pr > F

        temp 2 0.97747778 0.48873889 19.57 0.0002
        mvmnt 1 0.01227222 0.01227222 0.49 0.4967
        temp*mvmnt 2 0.59714444 0.29857222 11.96 0.0014
        """
    )


def test_mean_squares_have_the_decimals_of_their_sums():
    assert words(GAPPY.overall)[2:] == [
        "Model 2 8318.06735 4159.03368 3.42 0.0669",
        "Error 12 14606.86598 1217.23883",
        "Corrected Total 14 22924.93333",
    ]


def test_solution():
    # SAS gives the standard errors the same width, and here they have as many digits.
    assert words(GAPPY.solution())[2:] == [
        "Intercept 213.1340206 B 12.77243521 16.69 <.0001",
        "age jr -59.0721649 B 26.50916484 -2.23 0.0457",
        "age sr 0.0000000 B . . .",
        "gender m 67.9278351 B 26.50916484 2.56 0.0249",
        "gender w 0.0000000 B . . .",
        "",
        "NOTE: Estimates marked B are not unique: they depend on which levels are set to 0.",
    ]


def test_estimates_and_contrasts():
    statements = {"young": "intercept 2 age 2 0 gender 1 1", "age effect": "age 2 -2"}
    assert words(GAPPY.estimate(statements, divisor=2))[2:] == [
        "young 188.025773 16.2334818 11.58 <.0001",
        "age effect -59.072165 26.5091648 -2.23 0.0457",
    ]
    assert words(GAPPY.contrast("age 1 -1", label="age effect")) == [
        "Contrast DF Contrast SS Mean Square F Value Pr > F",
        "",
        "age effect 1 6044.348306 6044.348306 4.97 0.0457",
    ]


def test_means_with_tukeys_test():
    assert words(proc_glm("y = a|b", load("tomato"), "a b").means("b", tukey=True)) == words(
        """
        b N Mean Std Dev

        10 9 11.4777778 3.75458978
        20 9 14.3888889 2.96835158
        30 9 15.7777778 3.36480972
        40 9 13.9111111 3.53250777


        Tukey's Studentized Range (HSD) Test

        Value

        Alpha 0.05
        Error Degrees of Freedom 24
        Error Mean Square 1.585
        Critical Value of Studentized Range 3.90126
        Minimum Significant Difference 1.6372


        Means with the same letter are not significantly different.

        Tukey Grouping Mean N b

        A 15.7778 9 30
        A B 14.3889 9 20
        B 13.9111 9 40
        C 11.4778 9 10
        """
    )


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([1234567.891, -0.001], ["1234567.89", "0.00"]),
        ([999_999_999_999.0, np.nan], ["999999999999", "."]),
        ([1e12], ["1.000000E+12"]),
        ([2.5e12], ["2.500000E+12"]),
        ([1e-5], ["0.00001000"]),
        ([9e-6, 0.0], ["9.000000E-06", "0.000000E+00"]),
        ([0.0, np.inf], ["0.00000000", "."]),
    ],
)
def test_numbers_fit_their_column(values, cells):
    assert fitted_cells(values, 9) == cells
