"""Lesson 2. The constants have their own tests; here the prose must agree with them and with the cells."""

import numpy as np
from scipy import stats

import rslab
from rslab.widgets import lessons


def h(n0):
    return rslab.constants.rinott_h(5, 0.05, n0)


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    rinott, designs, spread = lesson.rinott, lesson.designs, lesson.spread
    best, noisiest = np.argmax(designs.means) + 1, np.argmax(designs.sds) + 1
    panel = lessons.first_stage(seed=1, runs=100).settled().result

    says("1 bottle a minute matters, and the plant accepts a 5% risk", rinott.delta, rinott.alpha)
    says("k = 5, α = 0.05 and n₀ = 10, h is 3.69", len(designs.means), rinott.alpha, rinott.n0, h(10))
    says("Design 5 is the best, and design 3 is the one that jams", best, noisiest)
    says("Design 3 is worse than design 5", noisiest, best)
    says("n₀ from 2 up", min(lesson.by_n0))
    says("starts at n₀ = 3", panel.axes["n0"][0])
    says("at n₀ = 2", panel.axes["n0"][0] - 1)
    says("from 8.6 to 41.6", h(3), h(2))
    says("30 designs, whose true means are 0.5 apart", spread.k, spread.gap)
    says("σ = 2", spread.sigma)
    says("14.5 behind the best", (spread.k - 1) * spread.gap)
    says("95% confidence interval", 2 * stats.norm.cdf(1.96) - 1)
    says("h = 3.92", 2 * stats.norm.ppf(0.975))
    says("here it is 5.80", rslab.constants.rinott_h(10, 0.05, lesson.mine.n0))
    lesson.prose.assert_true()

    assert designs.sds[noisiest - 1] == 2 * designs.sds[best - 1]
    assert lesson.cost["NSGS, ladder"].mean < lesson.cost["Rinott, ladder"].mean / 2
    assert lesson.found.verdict == "broken"
    assert rslab.audit(rslab.Rinott(n0=5), k=10, shape="normal", runs=2000, seed=1).verdict != "broken"


def test_a_students_procedure_has_live_curves_beside_rinotts(lesson):
    curves = lessons.beside_rinott(lesson.mine, seed=1, runs=2000).settled().result.curves
    own, rinott = ({point.at["k"]: point.evaluation.pcs for point in points} for points in curves.values())
    assert own[2].low > 0.95 > own[10].high
    assert rinott[10].high > 0.95
