"""Lesson 6, against its own cells and the inventory model's exact means."""

import rslab


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    early, late, means = lesson.early, lesson.late, lesson.early.systems(1).means
    step = max(rule.s for rule in lesson.start.neighbours()) - lesson.start.s
    first_stage = (early.k + 1) * lesson.basic.n0
    screened = [rslab.NG(n0=20, screen="stb"), *(rslab.Basic(n0=20, screen=each) for each in ("fss", "stb"))]
    ng_stb, *others = (rslab.evaluate(each, late, runs=2000, seed=2).samples for each in screened)

    says("20 candidates, with true means from 0.25 to 5", early.k, means[1], means[-1])
    says("at 0", early.mu0)
    says("σ = 2, and δ = 1", early.sigma, lesson.ng.delta)
    says("420 samples", first_stage)
    says("to 5.5", late.mu0)
    says("about 54 samples", rslab.evaluate(screened[1], early, seed=2).samples)
    says("about 1,800", ng_stb)
    says("s = 70, S = 120", lesson.start.s, lesson.start.S)
    says("by 10", step)
    says("after 5,000 samples", 5000)
    says("only 1,000 samples", 1000)
    says("158.5", lesson.start.exact)
    says("107.2", lesson.lowest)
    says("About 97% of the time", lesson.chance)
    lesson.prose.assert_true()

    assert first_stage > lesson.at_first["Basic"].mean / 2
    assert ng_stb.high < min(each.low for each in (*others, *lesson.at_last.values()))
    assert lesson.basic.constants(20)["g"] > lesson.ng.constants(20)["g"]
    assert lesson.basic.constants(20)["g"] > rslab.Rand(n0=20).constants(20)["g"]
    assert lesson.short.solution.exact - lesson.lowest < (lesson.start.exact - lesson.lowest) / 3
    assert [each.guarantee(20).kind for each in (lesson.basic, *screened)] == ["proven", *["claimed"] * 3]
