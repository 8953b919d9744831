"""The constants in the corners of their range, against SciPy's adaptive quadrature of each definition.

A constant passes if its equation changes sign within a relative TOLERANCE of it.
"""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from rslab import constants as c

TOLERANCE = 2e-5
GAUSS_NODES, GAUSS_WEIGHTS = special.roots_legendre(400)
CORNERS = [
    *itertools.product([2, 100_000], [1e-6, 0.45], [2, 10_000]),
    (30, 0.05, 3),
    (1000, 0.45, 6),
    (100_000, 0.05, 25),
    (10**7, 1e-9, 5),
]
corners = pytest.mark.parametrize(("k", "alpha", "n0"), CORNERS)


@functools.cache
def log_variance(nu):
    """The range of u = log(Q/ν) that matters, and its density."""
    low, high = math.log(stats.chi2.ppf(1e-25, nu) / nu), math.log(stats.chi2.isf(1e-15, nu) / nu)
    half = nu / 2
    offset = half * math.log(half) - math.lgamma(half)
    return low, high, lambda u: np.exp(offset + half * (u - np.exp(u)))


def expect(function, nu):
    """The mean of function(Q/ν), which takes and returns arrays."""
    low, high, density = log_variance(nu)
    result = integrate.cubature(
        lambda u: function(np.exp(u[:, 0])) * density(u[:, 0]), [low], [high], rtol=1e-7
    )
    assert result.status == "converged"
    return float(result.estimate)


def log_right(h, pivot, nu):
    """log P(h | Q0) for each Q0/ν in `pivot`. Nesting two adaptive rules would take minutes."""
    low, high, density = log_variance(nu)
    u, weights = (low + high + (high - low) * GAUSS_NODES) / 2, (high - low) * GAUSS_WEIGHTS / 2
    return np.log1p(-special.ndtr(-h / np.sqrt(1 / pivot[:, None] + np.exp(-u))) @ (weights * density(u)))


def rinott_error(h, count, nu):
    return expect(lambda pivot: -np.expm1(count * log_right(h, pivot, nu)), nu)


def assert_root(error, root, target):
    assert error(root * (1 - TOLERANCE)) > target > error(root * (1 + TOLERANCE))


@pytest.mark.parametrize(("k", "alpha", "n0"), [*CORNERS, (10, 0.89, 2), (100_000, 0.9999, 10)])
def test_rinott(k, alpha, n0):
    assert_root(lambda h: rinott_error(h, k - 1, n0 - 1), c.rinott_h(k, alpha, n0), alpha)


@pytest.mark.parametrize(("k", "alpha", "n0"), [*CORNERS, (10, 0.89, 2), (100_000, 0.9999, 10)])
def test_dudewicz_dalal(k, alpha, n0):
    def error(h):
        # The best system's statistic, at its quantile exp(−s) on either side.
        def integrand(s, side):
            t = side * special.stdtrit(n0 - 1, math.exp(-s))
            return -special.expm1((k - 1) * special.log1p(-special.stdtr(n0 - 1, -t - h))) * math.exp(-s)

        options = {"epsabs": alpha * 1e-9, "epsrel": 1e-8, "limit": 500, "points": range(1, 60)}
        return sum(integrate.quad(integrand, math.log(2), 60, (side,), **options)[0] for side in (1, -1))

    assert_root(error, c.dudewicz_dalal_h(k, alpha, n0), alpha)


@corners
def test_tssd(k, alpha, n0):
    z, logistic = np.linspace(-9, 9, 31), np.linspace(-60, 30, 129)
    z_weights, logistic_weights = stats.norm.pdf(z) * 0.6, stats.logistic.pdf(logistic) * 90 / 128

    low, high, density = log_variance(n0 - 1)

    def error(h):
        def integrand(u):
            own, other = np.exp(u).T
            mean = (h * h * own)[:, None]
            sd = np.sqrt(mean * (1 + own / other)[:, None])
            # Sum over whichever of the normal and the logistic variable leaves a smooth integrand.
            over_z = special.expit(-(sd * z + mean)) @ z_weights
            over_logistic = special.ndtr(-(mean + logistic) / sd) @ logistic_weights
            return np.where(sd[:, 0] < 1, over_z, over_logistic) * density(u).prod(axis=1)

        result = integrate.cubature(integrand, [low, low], [high, high], rtol=2e-6)
        assert result.status == "converged"
        return result.estimate

    assert_root(error, c.tssd_h(k, alpha, n0), alpha / (k - 1))


@corners
@pytest.mark.parametrize("known", [False, True])
def test_nelson_goldsman(k, alpha, n0, known):
    k, nu = k - 1, n0 - 1
    g, h = c.ng_constants(k, alpha, n0, known)

    def keep_error(h):
        return -math.expm1(k * math.log1p(-stats.t.sf(h, nu))) if known else rinott_error(h, k, nu)

    def pick_error(g):
        def given(pivot):
            first = special.log_ndtr((g - h) * np.sqrt(pivot)) if known else log_right(g - h, pivot, nu)
            return -np.expm1(first + (k - 1) * log_right(g, pivot, nu))

        return expect(given, nu)

    assert_root(keep_error, h, alpha)
    assert_root(pick_error, g, alpha)


@corners
@pytest.mark.parametrize("random_order", [False, True])
def test_basic_and_rand_are_the_cheapest_that_meet_both_conditions(k, alpha, n0, random_order):
    nu = n0 - 1
    g, gamma = (c.rand_constants if random_order else c.basic_constants)(k, alpha, n0)

    def mean_alarm(log_p):
        # The mean of 1 − p^i over i < k is a geometric sum; its series avoids cancellation near p = 1.
        series = -log_p * (k - 1) / 2 - log_p**2 * (k - 1) * (2 * k - 1) / 12
        closed = 1 - np.expm1(k * log_p) / (k * np.expm1(np.minimum(log_p, -1e-300)))
        return np.where(-k * log_p < 1e-4, series, closed)

    def pick_error(g, gamma):
        miss = rinott_error((1 - gamma) * g, 1, nu)
        if random_order:
            return miss + expect(lambda pivot: mean_alarm(log_right(gamma * g, pivot, nu)), nu)
        return miss + rinott_error(gamma * g, k - 1, nu)

    @functools.cache
    def worst_error(g, gamma):
        return max(pick_error(g, gamma), rinott_error(gamma * g, k, nu))

    assert_root(lambda g: worst_error(g, gamma), g, alpha)
    nudge = 0.003 * min(gamma, 1 - gamma)
    assert worst_error(g, gamma - nudge) > worst_error(g, gamma) < worst_error(g, gamma + nudge)
