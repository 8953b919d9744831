"""Lesson 10, against its own cells and Bechhofer's integral."""

import math

import rslab
from tests.notebooks.lessons.test_1_best_sample_mean import chance


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    blends, budget = lesson.blends, lesson.equal.procedure.budget
    means, ladder = blends.systems(1).means, lesson.ladder.systems(1).means
    greedy, kg = (
        rslab.evaluate(rule(budget=budget), blends, seed=2)
        for rule in (rslab.Greedy, rslab.KnowledgeGradient)
    )

    says("300 trial brews", budget)
    says("σ = 2.5", blends.sigma)
    says("by 1.", max(means) - min(means))
    says("30 brews of each", budget / blends.k)
    says("rungs 0.5 apart. OCBA has its 300 samples", ladder[1] - ladder[0], budget)
    says("first stage of 10", greedy.procedure.n0)
    says(
        "budget of 300, greedy is right about 79% of the time, and equal allocation about 73%",
        budget,
        greedy.pcs,
        chance(10, 30, lead=1, sigma=2.5),
    )
    says("300 blends", lesson.crowd.k)
    says("30 samples for each", lesson.rules["greedy"].budget / lesson.crowd.k)
    says("24 samples each", lesson.rules["greedy"].n0)
    says("about 88% to about 79%", kg.pcs, lesson.chance)
    lesson.prose.assert_true()

    found, exact = lesson.crowded["equal allocation"], chance(300, 30, lead=1, sigma=2.5)
    assert abs(found.mean - exact) < 4 * found.se and round(1 / exact) == 4
    # Every wrong pick loses 1.
    assert math.isclose(lesson.equal.regret.mean, 1 - lesson.equal.pcs.mean)
