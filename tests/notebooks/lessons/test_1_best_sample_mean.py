"""Lesson 1, against Bechhofer's integral for the largest of k normal means."""

import math

import numpy as np
from scipy import integrate, optimize, stats

Z = np.linspace(-10, 10, 4001)


def on_top(k, h):
    return integrate.trapezoid(stats.norm.cdf(Z + h) ** (k - 1) * stats.norm.pdf(Z), Z)


def chance(k, n, lead=2, sigma=5):
    return on_top(k, lead * math.sqrt(n) / sigma)


def constant(k):
    return optimize.brentq(lambda h: on_top(k, h) - 0.95, 0, 10)


def needed(k, lead=2, sigma=5):
    return math.ceil((constant(k) * sigma / lead) ** 2)


def winning_mean():
    """The mean of a positive variable is the integral of its upper tail."""
    x, se = np.linspace(90, 120, 3001), 5 / math.sqrt(10)
    return 90 + integrate.trapezoid(1 - stats.norm.cdf(x, 100, se) ** 9 * stats.norm.cdf(x, 102, se), x)


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    means, sigma = lesson.layouts.means, lesson.layouts.sds
    alpha, delta, each = lesson.bechhofer.alpha, lesson.bechhofer.delta, lesson.ten_each.budget / len(means)

    says("10 shifts of each layout", each)
    says("Nine of them pack 100 orders", means[0])
    says("Layout 10 packs 102", np.argmax(means) + 1, max(means))
    says("σ = 5", sigma)
    says("layout 10", np.argmax(means) + 1)
    says("averages 102.9", winning_mean())
    says("α = 0.05, you ask for a P(CS) of at least 95%", alpha, 1 - alpha)
    says("74 samples each", needed(10))
    says("by 0.1 and not by 2", min(lesson.needs), delta)
    says("20 times smaller takes 400 times as many", delta / 0.1, (delta / 0.1) ** 2)
    says("δ = 2", delta)
    says("74 samples each", lesson.enough.budget / 10)
    says("k = 10 and α = 0.05 it is 3.42", len(means), alpha, constant(10))
    says("a 95% chance", 1 - alpha)
    says("leads by only 0.5", lesson.close.means[-1] - 100)
    says("About 30% of the time", chance(10, needed(10), lead=0.5))
    says("at least 95% of the time", 1 - alpha)
    says("2 orders an hour behind", delta)
    lesson.prose.assert_true()

    for found, exact in [(lesson.many.pcs, chance(10, 10)), (lesson.duel.pcs, chance(2, 10))]:
        assert abs(found.mean - exact) < 4 * found.se
    assert {lead: n.mean for lead, n in lesson.needs.items()} == {n: needed(10, n) for n in lesson.needs}
    assert lesson.kept.samples.mean == 10 * needed(10) and lesson.kept.pcs.high > 1 - alpha
