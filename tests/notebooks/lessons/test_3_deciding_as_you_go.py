"""Lesson 3. Peeking is simulated here with NumPy alone, and KN's h comes from its closed form."""

import numpy as np
from scipy import stats

import rslab

FIRST_LOOK, LAST_LOOK = 10, 200


def false_alarms(runs=20_000):
    differences = np.random.default_rng(1).standard_normal((runs, LAST_LOOK))
    r = np.arange(FIRST_LOOK, LAST_LOOK + 1)
    sums, squares = (np.cumsum(differences**power, axis=1)[:, r - 1] for power in (1, 2))
    half_widths = stats.t.ppf(0.975, r - 1) * np.sqrt((squares - sums**2 / r) / (r - 1) / r)
    return rslab.Estimate.of_proportion((np.abs(sums / r) > half_widths).any(axis=1).sum(), runs)


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    kn, pair = lesson.kn, lesson.two_settings.systems(1)
    cost = {(point.label, point.at["gap"]): point.evaluation.samples for point in lesson.by_lead.points}
    rinott_pair, variance = cost["Rinott", 1], 2 * pair.sds**2
    h2 = 2 * 9 * ((2 * kn.alpha) ** (-2 / 9) - 1)
    height = h2 * variance / (4 * kn.delta)

    says("1 matters, and a test is off by chance with σ = 3", kn.delta, pair.sds)
    says("about 120 tests", rinott_pair)
    says("95% confidence interval", 1 - kn.alpha)
    says("from pair 10 to pair 200", FIRST_LOOK, LAST_LOOK)
    says("about 34% of the time", false_alarms())
    says("a 5% chance", kn.alpha)
    says("+4, −2 and +5, the total goes 4, 2, 7", 4, 2, 5, *np.cumsum([4, -2, 5]))
    says("α = 0.05 and n₀ = 10, h² is 12.0", kn.alpha, kn.n0, h2)
    says("σ = 3, a difference has variance 18", pair.sds, variance)
    says("at ±54", height)
    says("by 0.5 a step", kn.delta / 2)
    says("at r = 108", 2 * height)
    says("about 120", rinott_pair)
    says("about 74", cost["KN", 1])
    says("At a lead of 4, KN takes about 28", 4, cost["KN", 4])
    says("ahead by 31 in total", 31)
    says("at r = 20? And at r = 60", 20, 60)
    says("At r = 20 the fence is at 44", 20, height - 20 / 2)
    says("At r = 60 it is at 24", 60, height - 60 / 2)
    says("1.55 in the first case and only 0.52", 31 / 20, 31 / 60)
    says("0, 0.9 and 1", *lesson.close.systems.means)
    says("about 59% of the time", lesson.close.p_best)
    says("about 99.6% of the time", lesson.close.pcs)
    lesson.prose.assert_true()

    assert 2 * height > rinott_pair.high / 2
    assert 0.6 < cost["KN", 1].mean / rinott_pair.mean < 0.73
    assert cost["Rinott", 4].mean == rinott_pair.mean
    assert lesson.unlucky.correct is False
