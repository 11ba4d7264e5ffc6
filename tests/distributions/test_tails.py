"""Tails and quantiles far from the middle, against integrals and identities."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special

import pyanova as pv
from pyanova.distributions import classical, studentized_range
from pyanova.distributions.multivariate_t import MaximumT


def range_below(w, means):
    """The distribution function of the range of normal variables, from its definition."""
    z = np.linspace(-12, 12, 1201)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    inside = np.exp(-((z[:, None] - w * (nodes + 1) / 2) ** 2) / 2) @ weights * w / 2
    terms = np.exp(-z * z / 2) * inside ** (means - 1) / (2 * np.pi) ** (means / 2)
    return means * terms.sum() * 0.02


@pytest.mark.parametrize("means", [2, 3, 4.5, 20])
def test_lower_tail_of_the_range_keeps_its_digits(means):
    w = [1e-9, 5e-8, 2e-7, 1e-4, 9e-4, 1.1e-3, 0.05, 0.7, 2, 4, 7]
    expected = [range_below(value, means) for value in w]
    np.testing.assert_allclose(pv.ptukey(w, means, math.inf), expected, rtol=1e-9)


@pytest.mark.parametrize("means", [3, 7])
def test_far_upper_tail_of_the_range_is_that_of_its_pairs(means):
    w = np.array([20, 23.9, 24.1, 30, 50])
    expected = means * (means - 1) * special.ndtr(-w / 2**0.5)
    np.testing.assert_allclose(pv.ptukey(w, means, math.inf, lower_tail=False), expected, 1e-9)


@pytest.mark.parametrize("df", [1, 2, 7.5, 100, 1e6, 1e12, 1e17])
def test_lower_tail_for_two_means_is_students(df):
    q = np.array([1e-9, 1e-3, 0.5, 3, 8])
    expected = special.betainc(0.5, df / 2, q * q / (q * q + 2 * df))
    np.testing.assert_allclose(pv.ptukey(q, 2, df), expected, rtol=1e-9)


@pytest.mark.parametrize(("q", "means", "df"), [(0.3, 12, 1), (0.02, 5, 3), (1, 30, 40)])
def test_lower_tail_is_the_range_averaged_over_the_sd(q, means, df):
    def integrand(s):
        log_density = math.log(2) + df / 2 * math.log(df / 2) - math.lgamma(df / 2)
        return math.exp(log_density - df * s * s / 2) * s ** (df - 1) * range_below(q * s, means)

    expected = integrate.fixed_quad(np.vectorize(integrand), 0, 3 + 9 / df, n=70)[0]
    assert pv.ptukey(q, means, df) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("df", [1, 4, 60, 1e7, 1e13])
@pytest.mark.parametrize("means", [3, 1000])
def test_the_two_tails_add_up_to_one(means, df):
    q = np.linspace(0.5, 12, 300)
    total = pv.ptukey(q, means, df) + pv.ptukey(q, means, df, lower_tail=False)
    np.testing.assert_allclose(total, 1, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("means", "df"), [(2, 1), (2, math.inf), (3, 2), (50, 30)])
@pytest.mark.parametrize("lower", [True, False])
def test_quantiles_invert_the_tails(means, df, lower):
    p = np.array([1e-12, 0.3, 0.5, 0.8, 0.3])
    q = pv.qtukey(p, means, df, lower_tail=lower)
    np.testing.assert_allclose(pv.ptukey(q, means, df, lower_tail=lower), p, rtol=1e-9)


def test_log_of_a_chance_near_one_keeps_its_digits():
    expected = -2 * special.ndtr(-14 / 2**0.5)
    assert pv.ptukey(14, 2, math.inf, log_p=True) == pytest.approx(expected, rel=1e-9, abs=0)


def test_each_element_has_its_own_parameters():
    means, df = np.array([[3, 2, 3], [2, 3, 2]]), np.array([5, 5, 2])
    expected = np.vectorize(lambda k, n: pv.ptukey(3, k, n))(means, df)
    np.testing.assert_array_equal(pv.ptukey(3, means, df), expected)
    assert np.isnan(pv.ptukey([np.nan, 3, 3], [3, np.inf, 3], [5, 5, np.nan])).all()


@pytest.mark.parametrize("function", [pv.ptukey, pv.qtukey])
@pytest.mark.parametrize("arguments", [(1.9, 5), (3, 0.9), (3, 5, 2), (3, 5, 0)])
def test_parameters_out_of_range_are_refused(function, arguments):
    with pytest.raises(pv.PyanovaError):
        function(0.5, *arguments)


@pytest.mark.parametrize("p", [-0.1, 1.1])
def test_chances_out_of_range_are_refused(p):
    with pytest.raises(pv.ArgumentError, match="between 0 and 1"):
        pv.qtukey(p, 3, 5)
    with pytest.raises(pv.ArgumentError, match="between 0 and 1"):
        pv.p_adjust([0.5, p])


@pytest.mark.parametrize(("f", "df1", "df2"), [(1e-12, 1, 3), (1e15, 3, 4), (2.5, 3, 1e9)])
def test_f_tail_keeps_its_digits(f, df1, df2):
    with mp.workdps(50):
        share = mp.mpf(df1) * f / (mp.mpf(df1) * f + df2)
        expected = float(1 - mp.betainc(df1 / 2, df2 / 2, 0, share, regularized=True))
    assert classical.f_tail(f, df1, df2) == pytest.approx(expected, rel=1e-11, abs=0)


def test_tests_without_df_have_no_p_value():
    assert np.isnan(classical.f_tail(1, [0, 3, 0], [3, 0, math.inf])).all()
    np.testing.assert_array_equal(classical.chi_squared_tail([1, -1e-9], [0, 2]), [np.nan, 1])
    # On 2 df, the tail of chi-squared is exp(-x / 2).
    assert classical.f_critical(0.05, 2, math.inf) == pytest.approx(-math.log(0.05), rel=1e-12)


def test_t_quantile_mends_a_start_that_is_good_to_only_some_digits(monkeypatch):
    exact = special.stdtrit
    monkeypatch.setattr(special, "stdtrit", lambda df, p: exact(df, p) * (1 + 1e-7))
    # On 1 and 2 df the quantile has a closed form.
    expected = [1 / math.tan(math.pi * 0.1), 0.8 / math.sqrt(2 * 0.1 * 0.9)]
    np.testing.assert_allclose(classical.t_critical(0.1, [1, 2]), expected, rtol=1e-12)
    assert classical.t_critical(0.025, 24) == pytest.approx(2.0638985616280245, rel=1e-12)


@pytest.mark.parametrize("two_sided", [True, False])
@pytest.mark.parametrize("size", [2, 4])
def test_largest_of_independent_statistics(size, two_sided):
    t = np.array([0, 0.4, 1, 2.5] if two_sided else [-1.5, -0.4, 0, 0.4, 1, 2.5])
    inside = special.ndtr(t) - two_sided * special.ndtr(-t)
    maximum = MaximumT(np.diag(np.arange(1.0, size + 1) / 10), math.inf, two_sided=two_sided)
    np.testing.assert_allclose(maximum.tail(t), 1 - inside**size, atol=3e-4)


@pytest.mark.parametrize("two_sided", [True, False])
def test_copies_of_one_statistic_need_no_adjustment(two_sided):
    maximum = MaximumT(np.full((3, 3), 2.0), 5, two_sided=two_sided)
    assert maximum.critical(0.05) == pytest.approx(2.5705818 if two_sided else 2.0150484, abs=1e-5)


def test_a_far_tail_lies_between_one_test_and_bonferronis_bound():
    tail = MaximumT(np.eye(12), math.inf, two_sided=True).tail(np.array([9.0, 20.0]))
    ratio = tail / (2 * special.ndtr([-9.0, -20.0]))
    assert (ratio >= 1).all() and (ratio <= 12 + 1e-9).all()


@pytest.mark.parametrize("u", [-0.5, -2.1e-3, -1.9e-3, 1e-9, 1.9e-3, 2.1e-3, 0.02, 3.0])
def test_exponent_of_the_density_of_the_sd_keeps_its_digits(u):
    # It is multiplied by the df, which may be 1e16.
    with mp.workdps(50):
        expected = float(mp.expm1(2 * mp.mpf(u)) / 2 - u)
    tolerance = 2e-15 if abs(u) < 2e-3 else 1e-12
    assert studentized_range._gap(np.array(u)) == pytest.approx(expected, rel=tolerance, abs=0)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("depth", [1e-14, 0.01, 3, 45])
def test_nodes_reach_as_deep_into_each_tail_as_asked(depth, side):
    u = studentized_range._reach(depth, side)
    assert u * side > 0
    assert studentized_range._gap(np.array(u)) == pytest.approx(depth, rel=1e-6, abs=0)


@pytest.mark.parametrize("size", [40, 70])
def test_largest_of_many_statistics(size):
    t = np.array([2.5, 3.0, 3.5])
    expected = 1 - (1 - 2 * special.ndtr(-t)) ** size
    tail = MaximumT(np.eye(size), math.inf, two_sided=True).tail(t)
    np.testing.assert_allclose(tail, expected, atol=2e-3)


def test_a_statistic_without_variance_adds_nothing_to_the_maximum():
    tail = MaximumT(np.diag([1.0, 0.0, 4.0]), math.inf, two_sided=True).tail(np.array([1.0]))
    assert tail == pytest.approx(1 - special.erf(0.5**0.5) ** 2, abs=3e-4)
