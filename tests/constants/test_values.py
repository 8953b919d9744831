"""The constants against published values, closed forms and a separate implementation."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from rslab import constants as c
from rslab.errors import InputError

AMONG_SYSTEMS = [c.rinott_h, c.tssd_h, c.kn_h, c.mss_h, c.dudewicz_dalal_h, c.tssd_h_within_delta]
WITH_STANDARD = [c.basic_constants, c.rand_constants, c.ng_constants, c.fsp_h]


@pytest.mark.parametrize(
    ("constant", "arguments", "expected"),
    [
        (c.tssd_h, (10, 0.05, 10), 4.692130),
        (c.tssd_h, (10, 0.1, 10), 4.160104),
        (c.tssd_h, (20, 0.2, 20), 3.780221),
        (c.tssd_h, (2, 0.05, 10), 2.961900),
        (c.rinott_h, (2, 0.05, 10), 2.614119),
        (c.rinott_h, (10, 0.05, 20), 3.875277),
        (c.rinott_h, (10, 0.1, 20), 3.437359),
        (c.rinott_h, (1000, 0.01, 3), 225.3513),
        (c.rinott_h, (10000, 0.05, 20), 7.421660),
        (c.basic_constants, (20, 0.2, 20), (5.756809, 0.697781)),
        (c.basic_constants, (5, 0.05, 10), (7.404371, 0.572997)),
        (c.basic_constants, (1, 0.05, 10), (5.228239, 0.5)),
        (c.rand_constants, (20, 0.2, 20), (5.336026, 0.668360)),
        (c.rand_constants, (5, 0.05, 10), (6.903402, 0.558935)),
        (c.ng_constants, (20, 0.2, 20), (4.785609, 3.456852)),
        (c.ng_constants, (5, 0.05, 10), (6.492324, 3.858555)),
        (c.ng_constants, (20, 0.2, 20, True), (3.810474, 2.490277)),
        (c.ng_constants, (5, 0.05, 10, True), (4.793401, 2.808938)),
    ],
)
def test_values_of_a_separate_implementation(constant, arguments, expected):
    assert constant(*arguments) == pytest.approx(expected, rel=1e-5)


def test_rounded_values_of_a_separate_implementation():
    found = [c.dudewicz_dalal_h(k, alpha, 20) for k, alpha in [(2, 0.1), (5, 0.1), (10, 0.05)]]
    assert found == pytest.approx([1.896, 2.747, 3.679], abs=5e-4)
    assert c.rinott_h(10, 0.05, 2) == pytest.approx(79.6, abs=0.05)


@pytest.mark.parametrize("alpha", [0.4999, 0.05, 1e-6, 1e-9])
@pytest.mark.parametrize("constant", [c.rinott_h, c.dudewicz_dalal_h])
def test_two_systems_have_closed_forms(constant, alpha):
    # With n0 = 2 the statistic is a sum of two Cauchy variables; with a huge n0, of two normal ones.
    assert constant(2, alpha, 2) == pytest.approx(2 / math.tan(math.pi * alpha), rel=1e-5)
    assert constant(2, alpha, 10**7) == pytest.approx(math.sqrt(2) * stats.norm.isf(alpha), rel=1e-5)


@pytest.mark.parametrize(("k", "alpha", "n0"), [(2, 0.05, 2), (10, 0.05, 10), (1000, 1e-4, 500)])
def test_triangles_meet_fabians_bound(k, alpha, n0):
    def pair_error(h):
        # E[exp(−h² S²/(4σ²))/2], from the moment generating function of χ².
        return (1 + h * h / (2 * (n0 - 1))) ** (-(n0 - 1) / 2) / 2

    assert (k - 1) * pair_error(c.kn_h(k, alpha, n0)) == pytest.approx(alpha)
    assert k * pair_error(c.fsp_h(k, alpha, n0, crn=True)) == pytest.approx(alpha)
    assert 1 - (1 - pair_error(c.mss_h(k, alpha, n0))) ** (k - 1) == pytest.approx(alpha)
    assert 1 - (1 - pair_error(c.fsp_h(k, alpha, n0))) ** k == pytest.approx(alpha)


def test_student_quantiles():
    tails, dfs = np.array([[0.9], [0.3], [1e-4], [1e-30]]), np.array([0.7, 1, 4.5, 300, 1e8])
    assert stats.t.sf(c.student_upper(tails, dfs), dfs) / tails == pytest.approx(np.ones((4, 5)))
    assert c.student_upper(1e-100, 1) == pytest.approx(1e100 / math.pi)
    assert c.student_upper(0.025, math.inf) == pytest.approx(1.959964)
    assert c.student_upper(0.5, 3) == 0


@pytest.mark.parametrize(("a", "height", "drift"), [(0.5, 3, 1), (0.1, 0.2, -2), (2, 20, 3), (0.01, 5, 10)])
def test_anderson_probability_is_its_defining_integral(a, height, drift):
    def integrand(z):
        return stats.norm.pdf(z) * special.expit(-2 * (math.sqrt(a * height) * z + height * drift))

    expected = integrate.quad(integrand, -30, 30, points=[-10, 0], epsabs=0)[0]
    assert c.anderson_probability(a, height, drift) == pytest.approx(expected, rel=1e-7, abs=0)


def test_anderson_probability_is_fabians_at_twice_the_slope():
    assert c.anderson_probability(0.5, 4, 1) == pytest.approx(math.exp(-2 * 0.5 * 4) / 2)


def test_within_delta_holds_where_the_paper_says_and_fails_for_many_systems():
    assert c.tssd_within_delta_bound(10, 0.05, 10) < 0.05
    assert c.tssd_within_delta_bound(10, 0.1, 10) < 0.1
    assert c.tssd_within_delta_bound(12, 0.05, 10) < 0.05 < c.tssd_within_delta_bound(13, 0.05, 10)


def test_within_delta_curve_matches_simulation():
    rng, h, x = np.random.default_rng(1), c.tssd_h(20, 0.05, 10), 0.3
    heights, z = h * h * rng.chisquare(9, (2, 400_000)) / 9, rng.standard_normal((2, 400_000))
    exits = special.expit(-(np.sqrt(heights) * z + heights * [[1 - x], [x]]))
    relative_error = math.hypot(*(exits.std(axis=1) / exits.mean(axis=1))) / math.sqrt(400_000)
    product = c.tssd_within_delta_curve(20, 0.05, 10, [x])[0] / 17 - 0.05 / 19
    assert product == pytest.approx(exits.mean(axis=1).prod(), rel=4 * relative_error)


@pytest.mark.parametrize("arguments", [(3, 0.3, 2), (10, 0.05, 10), (500, 0.01, 5), (50, 1e-4, 1000)])
def test_within_delta_bound_is_the_peak_of_the_curve(arguments):
    curve = c.tssd_within_delta_curve(*arguments, np.linspace(-0.2, 1.2, 1401))
    assert c.tssd_within_delta_bound(*arguments) == pytest.approx(curve.max(), rel=2e-5)


def test_a_larger_h_restores_within_delta():
    assert c.tssd_h_within_delta(10, 0.05, 10) == c.tssd_h(10, 0.05, 10)
    h = c.tssd_h_within_delta(100, 0.05, 10)
    assert h > c.tssd_h(100, 0.05, 10)
    assert 0.04999 < c.tssd_within_delta_bound(100, 0.05, 10, h) <= 0.05


def test_pair_error_falls_from_a_half():
    errors = [c.tssd_pair_error(h, 10) for h in (0, 0.1, 1, 4.692130, 50)]
    assert errors == sorted(errors, reverse=True)
    assert (errors[0], errors[3]) == pytest.approx((0.5, 0.05 / 9), rel=1e-5)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(2, 50_000), st.floats(-6, -0.4), st.integers(3, 5000))
def test_constants_grow_with_k_and_confidence_and_shrink_with_n0(k, log_alpha, n0):
    alpha = 10**log_alpha
    for constant in AMONG_SYSTEMS[:-1] + WITH_STANDARD:
        here, *harder = (
            np.ravel(constant(*setting))[0]
            for setting in [(k, alpha, n0), (2 * k, alpha, n0), (k, alpha / 2, n0), (k, alpha, (n0 + 1) // 2)]
        )
        assert here < min(harder)
    assert c.ng_constants(k, alpha, n0)[0] < c.basic_constants(k, alpha, n0)[0]
    assert c.rand_constants(k, alpha, n0)[0] < c.basic_constants(k, alpha, n0)[0]


@pytest.mark.parametrize("constant", AMONG_SYSTEMS + WITH_STANDARD)
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, 0.05, 10), "k must be at least"),
        ((10**8, 0.05, 10), "k must be at most"),
        (([3], 0.05, 10), "whole number"),
        ((5, math.nan, 10), "alpha"),
        ((5, 1e-12, 10), "at least 1e-09"),
        ((5, 0.9, 10), "blind guess"),
        ((5, 0.05, 1), "n0"),
    ],
)
def test_bad_settings_are_refused(constant, arguments, cause):
    with pytest.raises(InputError, match=cause):
        constant(*arguments)


def test_the_edge_of_the_blind_guess():
    assert c.rinott_h(10, 0.899, 10) > 0
    with pytest.raises(InputError, match="blind guess"):
        c.rinott_h(10, 0.9, 10)
    with pytest.raises(InputError, match=r"below 0\.5"):
        c.basic_constants(10, 0.5, 10)


@pytest.mark.parametrize("arguments", [(0, 3), (1, 3), (0.1, 0), (0.1, math.nan), ("x", 3), (1e-300, 1)])
def test_bad_student_quantiles_are_refused(arguments):
    with pytest.raises(InputError):
        c.student_upper(*arguments)


def test_the_cache_can_be_cleared():
    first = c.basic_constants(7, 0.05, 10)
    assert c.basic_constants(7, 0.05, 10) is first
    c.clear_cache()
    again = c.basic_constants(7, 0.05, 10)
    assert again == first and again is not first


def test_importing_loads_nothing_slow():
    code = "import sys, rslab.constants; print({'scipy.stats', 'scipy.optimize', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
