"""Which tolerance each number gets. None of this needs R."""

import numpy as np
import pytest
from descriptions import frame, result, vector

from crosscheck.comparison import origins, tolerances
from crosscheck.comparison.described import numbers_in, parse
from crosscheck.comparison.tolerances import Allowance

EPSILON = np.finfo(float).eps


def tagged(description):
    origins.tag(value := parse(description))
    return value


def assert_allows(numbers, relative, absolute):
    np.testing.assert_allclose(numbers.allowance.relative, relative, rtol=1e-12, atol=0)
    np.testing.assert_allclose(numbers.allowance.absolute, absolute, rtol=1e-12, atol=0)


def test_the_tolerances_are_those_of_the_manual():
    table = {
        k: own[1:] for k, own in vars(tolerances).items() if isinstance(own, tolerances.Tolerance)
    }
    assert table == {
        "PLAIN": (1e-9, 1e-13),
        "ESTIMATES": (1e-9, 1e-9),
        "STATISTICS": (1e-9, 1e-9),
        "SUMS_OF_SQUARES": (1e-9, 100 * EPSILON),
        "LIMITS": (1e-9, 1e-9),
        "P_VALUES": (1e-8, 1e-300),
        "SIDAK_P": (1e-8, 1e-300),
        "MULTCOMP_P": (1e-8, 1e-300),
        "TUKEY_P": (1e-6, 1e-6),
        "TUKEY_LIMITS": (1e-9, 1e-6),
        "TUKEY_OTHERS": (1e-6, 0),
        "MULTIVARIATE_T_P": (0, 2e-3),
        "MULTIVARIATE_T_LIMITS": (1e-9, 2e-3),
        "ITERATIVE": (1e-4, 0),
        "CRITERIA": (1e-9, 1e-9),
        "FRACTIONAL_DF": (1e-9, 1e-13),
        "CONVERGED": (1e-5, 0),
        "CONVERGED_DF": (1e-4, 0),
        "SCIPY_SHAPIRO": (1e-5, 0),
        "ROUNDED_TEXT": (5e-3, 5.1e-4),
        "ENGINES": (1e-6, 1e-6),
    }


def test_an_allowance_is_the_sum_of_its_parts():
    allowance = Allowance.of(
        tolerances.Tolerance("t", 0.25, 0.5), 5, np.array([2, 2, 2, np.nan, np.inf])
    )
    assert allowance.accepts(
        np.array([-4.0, 4, 4, 4, 4]), np.array([-6, 2, 6.01, 5.01, 5.01])
    ).tolist() == [True, True, False, False, False]
    assert [allowance.text(0), allowance.text(3)] == [
        "0.25 relative and 1 absolute (t)",
        "0.25 relative (t)",
    ]
    assert Allowance.of(tolerances.Tolerance("t", 0, 3), 1).text(0) == "3 absolute (t)"
    assert Allowance.of(tolerances.Tolerance("t", 0), 1).text(0) == "0 (t)"


def test_each_column_of_a_table_is_on_its_own_scale():
    table = tagged(
        frame(
            x=[5, -7],
            mean=[30, -40],
            SE=[2, None],
            lower_CL=[26, -50],
            upper_CL=["Inf", -20],
            t_ratio=[15, 1],
            p_value=[0.1, 0.2],
            RSS=[3, 4],
            Deviance=[1, None],
        )
    )
    columns = table.numeric()
    assert_allows(columns["x"], 1e-9, 7e-13)
    assert_allows(columns["mean"], 1e-9, [2e-9, 40e-13])
    assert_allows(columns["SE"], 1e-9, [30e-13, 40e-13])
    assert_allows(columns["lower.CL"], 1e-9, [8e-9, 30e-9])
    assert_allows(columns["t.ratio"], 1e-9, 1e-9)
    assert_allows(columns["p.value"], 1e-8, 1e-300)
    assert_allows(columns["Deviance"], 1e-9, 700 * EPSILON)


def test_columns_that_only_look_statistical():
    assert_allows(tagged(frame(F=[2e-9, 1e-9])).numeric()["F"], 1e-9, 2e-22)
    assert_allows(tagged(frame(SE=[1, 2], y=[4, 8])).numeric()["y"], 1e-9, 8e-13)
    assert_allows(tagged(frame(y=[4, 8], SE=[0, 0.5])).numeric()["y"], 1e-9, [8e-13, 0.5e-9])
    assert_allows(tagged(frame(y=[4], lwr=[1])).numeric()["lwr"], 1e-9, 1e-13)
    three = tagged(frame(lwr=[1], upr=[5], upper_CL=[9]))
    assert_allows(three.numeric()["lwr"], 1e-9, 1e-13)
    upper = tagged(frame(y=[4], lwr=["-Inf"], upr=[7])).numeric()
    assert_allows(upper["upr"], 1e-9, 6e-9)
    assert_allows(upper["y"], 1e-9, 6e-9)


def test_a_covariance_matrix_and_one_that_is_not():
    def matrix(rows, **columns):
        described = frame(**columns) | {"rows": rows}
        del described["frame"]
        return list(numbers_in(tagged(described)))

    first, second = matrix(["a", "b"], a=[4, 1], b=[1, 9])
    assert_allows(first, 1e-9, [4e-9, 6e-9])
    assert_allows(second, 1e-9, [6e-9, 9e-9])
    assert_allows(matrix(["a", "b"], a=[4, 1e-15], b=[0, 9])[0], 1e-9, [4e-9, 6e-9])
    assert_allows(matrix(["a", "b"], a=[4, None], b=[None, None])[0], 1e-9, [4e-9, 4e-13])
    assert_allows(matrix(["a", "b"], a=[4, 2], b=[1, 9])[0], 1e-9, 4e-13)
    assert_allows(matrix(["a", "b"], a=[4, 1e-10], b=[0, 9])[0], 1e-9, 4e-13)
    assert_allows(matrix(["b", "a"], a=[4, 1], b=[1, 9])[0], 1e-9, 4e-13)
    assert_allows(matrix(None, a=[4e-13, 0], b=[1, 9])[0], 1e-9, 9e-13)
    assert_allows(matrix(None, a=[4e-12, 0], b=[1, 9])[0], 1e-9, 4e-25)


def test_the_parts_of_a_result():
    facts = {"errors": [2, None], "total": [5], "size": [1e3]}
    parts = {
        "coefficients": vector(1, 8),
        "deviance()": vector(1),
        "residuals": vector(-3, 2),
        "conf.int": vector(-1, 3),
    }
    fit = tagged(result("lm", facts, **parts)).parts
    assert_allows(fit["coefficients"].cells, 1e-9, [2e-9, 8e-13])
    assert_allows(fit["deviance()"].cells, 1e-9, 500 * EPSILON)
    assert_allows(fit["residuals"].cells, 1e-9, 3e-9 + 1e-10)
    assert_allows(fit["conf.int"].cells, 1e-9, 4e-9)
    assert_allows(
        tagged(result("summary.lm", residuals=vector(3))).parts["residuals"].cells, 1e-9, 3e-9
    )
    listed = tagged(result("list", statistic=vector(1e-9)) | {"type": "list"})
    assert_allows(listed.parts["statistic"].cells, 1e-9, 1e-22)


@pytest.mark.parametrize(("cancellation", "error"), [(1e8, 1e8 * EPSILON), (1e15, 1e-4)])
def test_what_cancellation_costs_a_standard_error(cancellation, error):
    table = frame(mean=[9], SE=[1], lower_CL=[7], upper_CL=[11], t_ratio=[9], p_value=[np.exp(-3)])
    value = tagged(result("summary_emm", {"cancellation": [cancellation]}, frame=table))
    columns = value.parts["frame"].numeric()
    assert_allows(columns["mean"], 1e-9, 1e-9)
    assert_allows(columns["t.ratio"], 1e-9 + error, 1e-9)
    assert_allows(columns["upper.CL"], 1e-9, 4e-9 + 4 * error)
    assert_allows(columns["p.value"], 1e-8 + 7 * error, 1e-300)


def test_a_number_is_found_in_its_origin_to_fifteen_digits():
    third, origin = (
        1 / 3,
        tagged(result("ptukey", value=vector(1 / 3, 0.5, -1 / 7, None, 0.123456))),
    )
    value = parse(
        vector(
            third * (1 + 3e-15),
            third * (1 - 3e-15),
            -1 / 7 * (1 - 3e-15),
            0.5,
            third * (1 + 1e-13),
            9 / 7,
            None,
        )
    )
    origins.inherit(value, [tagged(result("ptukey", value=vector())), origin])
    assert list(value.cells.allowance.kind == "Tukey p-values") == [True] * 4 + [False] * 3
    for numbers, kind in [((0.5, 0.123456), "numbers"), ((0.1234567,), "Tukey p-values")]:
        origins.inherit(
            value := parse(vector(*numbers)), [tagged(result("ptukey", value=vector(*numbers)))]
        )
        assert set(value.cells.allowance.kind) == {kind}


@pytest.mark.parametrize(
    ("routines", "relative", "absolute"),
    [
        (["ptukey"], [1e-6, 1e-6, 1e-9, 1e-9], [10 * 2.0**-30, 1e-6, 1e-13, 1e-13]),
        (["nlminb"], [1e-4, 1e-4, 1e-9, 1e-9], 1e-13),
        (["zapsmall"], 1e-9, 1e-13),
    ],
)
def test_only_numbers_that_move_are_loosened(routines, relative, absolute):
    usual, accurate = parse(vector(0.5, 0.5, 1, None)), parse(vector(0.5 + 2.0**-30, 0.25, 1, None))
    origins.mark_moved(usual, accurate, routines)
    for value in (usual, accurate):
        assert_allows(value.cells, relative, absolute)
    origins.mark_moved(usual := parse(vector(1, 0)), parse(vector(2)), routines)
    assert_allows(usual.cells, 1e-9, 1e-13)


def test_a_large_count_allows_less_than_one():
    counts = np.array([1e8, 1e8 + 1, 1e12 - 1, 1e12, -1e10, 1e10 + 0.5])
    relative = [1e-9, 0.25 / counts[1], 0.25 / counts[2], 1e-9, 0.25e-10, 1e-9]
    assert_allows(parse(vector(*counts)).cells, relative, 0.1)
