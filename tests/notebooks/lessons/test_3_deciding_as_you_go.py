"""Lesson 3. Peeking is simulated here with NumPy alone, and KN's h comes from its closed form."""

import numpy as np
import pytest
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
    kn, pair, rinott = lesson.kn, lesson.two_settings.systems(1), lesson.at_delta["Rinott"]
    variance = 2 * pair.sds**2
    # Kim and Nelson's h² is 2η(n0 − 1), and their fences start at h² S² / (2δ).
    their_h2 = 9 * ((2 * kn.alpha) ** (-2 / 9) - 1)
    height = their_h2 * variance / (2 * kn.delta)

    says("1 matters, and a test is off by chance with σ = 3", kn.delta, pair.sds)
    says("about 120 tests", rinott)
    says("95% confidence interval", 1 - kn.alpha)
    says("from pair 10 to pair 200", FIRST_LOOK, LAST_LOOK)
    says("a 5% chance", kn.alpha)
    says("+4, −2 and +5, the total goes 4, 2, 7", 4, 2, 5, *np.cumsum([4, -2, 5]))
    says("α = 0.05 and n₀ = 10, h² is 12.0", kn.alpha, kn.n0, kn.constants(2)["h"] ** 2)
    says("half that, 6.0", their_h2)
    says("σ = 3, a difference has variance 18", pair.sds, variance)
    says("at ±54", height)
    says("by 0.5 a step", kn.delta / 2)
    says("at r = 108", 2 * height)
    says("0, 0.9 and 1", *lesson.close.means)
    says("about 59% of the time", lesson.result.p_best)
    says("about 99.6% of the time", lesson.result.pcs)
    lesson.prose.assert_true()

    shown, again = lesson.alarms[LAST_LOOK], false_alarms()
    assert abs(shown.mean - again.mean) < 4 * np.hypot(shown.se, again.se)
    assert 2 * height > rinott.high / 2
    assert lesson.left["Rinott"] == pytest.approx(1, abs=0.01)
