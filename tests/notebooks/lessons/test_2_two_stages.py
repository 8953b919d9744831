"""Lesson 2. The constants have their own tests; here the prose must agree with them and with the cells."""

import math

from scipy import stats

import rslab


def h(n0):
    return rslab.constants.rinott_h(5, 0.05, n0)


def test_the_prose_is_true(lesson, ratio):
    says = lesson.prose.says
    rinott, designs, spread = lesson.rinott, lesson.designs, lesson.spread
    table = [cell for row in zip(range(1, 6), designs.means, designs.sds, strict=True) for cell in row]
    each = rslab.evaluate(rinott, designs, seed=2).samples_by_system
    cost = {point.at["n0"]: point.evaluation.samples.mean for point in lesson.by_n0.points}
    ladder, bunch = ([found.samples for found in pair] for pair in (lesson.on_ladder, lesson.in_bunch))
    own = {point.at["k"]: point.evaluation.pcs for point in lesson.beside.curves["by_intervals"]}

    says("1 bottle a minute matters, and the plant accepts a 5% risk", rinott.delta, rinott.alpha)
    says("| 1 | 50 | 1 | | 2 | 50 | 2 | | 3 | 50 | 4 | | 4 | 50 | 2 | | 5 | 51 | 2 |", *table)
    says("design 3 gets about 220 samples and the best design about 55", 3, each["3"], each["5"])
    says("k = 5, α = 0.05 and n₀ = 10, h is 3.69", 5, rinott.alpha, rinott.n0, h(10))
    says("S = 4 gets 219 samples", 4, math.ceil((4 * h(10)) ** 2))
    says("n₀ from 2 up", min(cost))
    says("A n₀ = 2 &emsp; B n₀ = 20 &emsp; C n₀ = 200", *cost)
    says("41.6 at n₀ = 2, and 3.39 at n₀ = 20", h(2), 2, h(20), 20)
    says("n₀ = 200, the first stage alone is 1,000 samples", 200, 5 * 200)
    says("30 designs, whose true means are 0.5 apart", spread.k, spread.gap)
    says("σ = 2", spread.sigma)
    says("14.5 behind the best", (spread.k - 1) * spread.gap)
    says("about 32% of Rinott's samples", ratio(ladder[1], ladder[0]))
    says("about 116%", ratio(bunch[1], bunch[0]))
    says("k = 5, α = 0.05 and n₀ = 10", 5, rinott.alpha, rinott.n0)
    says("S = 0.5 for one design and S = 3 for another", 0.5, 3)
    says("δ = 1", rinott.delta)
    says("only 4 samples and already has 10", math.ceil((0.5 * h(10)) ** 2), rinott.n0)
    says(
        "123 in all, so it gets 113 more",
        math.ceil((3 * h(10)) ** 2),
        math.ceil((3 * h(10)) ** 2) - rinott.n0,
    )
    says("95% confidence interval", 2 * stats.norm.cdf(1.96) - 1)
    says("h = 3.92", 2 * stats.norm.ppf(0.975))
    says("about 88% of the time", own[10])
    says("5.80", rslab.constants.rinott_h(10, 0.05, 5))
    lesson.prose.assert_true()

    assert 2 * cost[20] < min(cost[2], cost[200])
    assert own[2].low > 0.95 > own[10].high
    assert (lesson.my_audit.verdict, lesson.rinott_audit.verdict) == ("broken", "holds")
