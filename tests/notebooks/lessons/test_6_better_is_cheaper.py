"""Lesson 6, against its own cells and the inventory model's exact means."""

from rslab.models import Inventory


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    early, means = lesson.early, lesson.early.systems(1).means
    first = {point.label: point.evaluation.samples for point in lesson.at_first.points}
    cost = {
        (point.label, point.at["mu0"]): point.evaluation.samples for point in lesson.early_and_late.points
    }
    step = max(rule.s for rule in lesson.start.neighbours()) - lesson.start.s
    lowest = min(Inventory(s, S).exact for s in range(0, 130, step) for S in range(s, 130, step))

    says("20 candidates, with true means from 0.25 to 5", early.k, means[1], means[-1])
    says("at 0", early.mu0)
    says("σ = 2, and δ = 1", early.sigma, lesson.ng.delta)
    says("about 740 samples against about 3,900", first["Basic"], first["NG"])
    says("Basic's first stage alone is 420 samples", (early.k + 1) * lesson.basic.n0)
    says("to 5.5", 5.5)
    says("about 4,900 samples against about 3,900", cost["Basic", 5.5], cost["NG", 5.5])
    says("about 54 samples", cost["Basic + FSS", 0])
    says("about 1,800", cost["NG + STB", 5.5])
    says("s = 70, S = 120", lesson.start.s, lesson.start.S)
    says("by 10", step)
    says("5,000 samples", lesson.BUDGET)
    says("158.5", lesson.start.exact)
    says("107.2", lowest)
    says("10 steps, each with α = 0.05", 10, 0.05)
    says("probability 95%", 1 - 0.05)
    says("40%", 1 - 0.95**10)
    says("About 97% of the time", lesson.tied.pcs)
    lesson.prose.assert_true()

    assert min((key for key in cost if key[1] == 5.5), key=lambda key: cost[key].mean)[0] == "NG + STB"
    assert lesson.basic.constants(20)["g"] > lesson.ng.constants(20)["g"]
    steps = lesson.search.steps
    assert steps[len(steps) // 2 - 1].spent < lesson.search.samples / 10
    assert lesson.reached["The plan"] - lowest < (lesson.start.exact - lowest) / 4
    assert lesson.reached["NG"] >= min(rule.exact for rule in lesson.start.neighbours())
