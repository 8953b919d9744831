"""Lesson 5, against its own cells."""

import rslab
from rslab.widgets import lessons


def test_the_prose_is_true(lesson, ratio):
    says = lesson.prose.says
    ng, means, sigma = lesson.ng, lesson.no_gain.means, lesson.no_gain.sds
    g, h = rslab.constants.ng_constants(5, 0.05, 10)
    rinott = rslab.evaluate(rslab.Rinott(), lesson.no_gain, seed=2)
    cost = {
        (point.procedure.name, point.at["correlation"]): point.evaluation.samples
        for point in lesson.shared.points
    }

    says("30 calls an hour, with σ = 2", means[0], sigma)
    says("a gain of δ = 1", ng.procedure.delta)
    says("α = 0.05", ng.procedure.alpha)
    says("about 17% of the time", lesson.kn.picks["1"])
    says("c = 0.59", h / g)
    says("about 1,000 here, where Rinott would take about 360", ng.samples, rinott.samples)
    says("at 30", 30)
    says("a correlation of 0.8", 0.8)
    says("about 400 samples to about 100", cost["fsp", 0], cost["fsp", 0.8])
    says("ρ = 0.8 leaves 20%", 0.8, 1 - 0.8)
    says("0.3", lesson.slight.means[-1] - 30)
    says("about 87% of the time", lesson.too_small.outcomes["kept"])
    says("about 46%", ratio(lesson.known.samples, ng.samples))
    lesson.prose.assert_true()

    saving = ratio(lesson.together.samples, lesson.apart.samples)
    assert abs(saving.mean - 0.5) < 3 * saving.se < 0.5 * (1 - saving.mean)  # "about half"
    assert ng.outcomes["kept"].low > 0.95
    assert abs(ratio(cost["ng", 0.8], cost["ng", 0]).mean - 1) < 0.03
    assert cost["capc", 0].high < cost["capc", 0.8].low < 1.4 * cost["capc", 0].mean
    assert lessons.standard(seed=1, runs=2).defaults["typed_means"] == "30, 30, 30, 30, 30"
    allowed = [rslab.KN(), rslab.FSP(crn=True), rslab.CAPC()]
    assert [each.guarantee(5, crn=True).kind for each in allowed] == ["proven", "proven", "heuristic"]
    for name in ("rinott", "nsgs", "mss", "tssd", "ng"):
        assert rslab.procedure(name).guarantee(5, crn=True).kind == "none"
