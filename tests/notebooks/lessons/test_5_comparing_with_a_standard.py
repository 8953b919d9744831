"""Lesson 5, against its own cells."""

import rslab
from rslab.widgets import lessons


def test_the_prose_is_true(lesson, ratio):
    says = lesson.prose.says
    ng, means, sigma = lesson.ng, lesson.no_gain.means, lesson.no_gain.sds
    g, h = rslab.constants.ng_constants(5, 0.05, 10)
    rinott = rslab.evaluate(rslab.Rinott(), lesson.no_gain, seed=2)
    typed = lessons.standard(seed=1, runs=2).defaults["typed_means"]

    says("30 calls an hour, with σ = 2", means[0], sigma)
    says("a gain of δ = 1", ng.procedure.delta)
    says("α = 0.05", ng.procedure.alpha)
    says("c = 0.59", h / g)
    says("about 1,000 here, where Rinott would take about 360", ng.samples, rinott.samples)
    says("at 30", *set(map(float, typed.split(","))))
    says("a correlation of 0.8", lesson.together.at["correlation"])
    says("ρ = 0.8 leaves 20%", 0.8, 1 - 0.8)
    says("truly gains 0.3", lesson.slight.means[-1] - 30)
    says("about 87% of the time", lesson.chance)
    says("about 46%", ratio(lesson.spent, ng.samples))
    lesson.prose.assert_true()

    assert ng.outcomes["kept"].high > 0.95
    assert abs(lesson.left["NG"] - 1) < 0.03 and lesson.left["CAPC"] > 1.1
    allowed = [rslab.KN(), rslab.FSP(crn=True), rslab.CAPC()]
    assert [each.guarantee(5, crn=True).kind for each in allowed] == ["proven", "proven", "heuristic"]
    for name in ("bechhofer", "rinott", "nsgs", "mss", "tssd", "ng"):
        assert rslab.procedure(name).guarantee(5, crn=True).kind == "none"


def test_sharing_the_shops_customers_about_halves_the_samples(ratio):
    shared, apart = (
        rslab.evaluate(rslab.FSP(crn=crn), rslab.MODELS["inventory"], crn=crn, runs=60, seed=1).samples
        for crn in (True, False)
    )
    saving = ratio(shared, apart)
    assert abs(saving.mean - 0.5) < 3 * saving.se < 1 - saving.mean
