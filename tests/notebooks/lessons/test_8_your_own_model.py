"""Lesson 8, against the exact means of its two models."""

import numpy as np
from scipy import stats

import rslab


def profit(lesson, loaves):
    customers = np.arange(400)
    chances = np.mean([stats.poisson.pmf(customers, crowd) for crowd in lesson.CROWDS], axis=0)
    return lesson.PRICE * chances @ np.minimum(customers, loaves) - lesson.COST * loaves


def takings(lesson, bookings):
    cars = np.arange(bookings + 1)
    carried = np.minimum(cars, lesson.PLACES)
    chances = stats.binom.pmf(cars, bookings, lesson.TURNS_UP)
    return chances @ (lesson.FARE * carried - lesson.PENALTY * (cars - carried))


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    exact = {int(name.split()[0]): profit(lesson, int(name.split()[0])) for name in lesson.plans}
    table = [cell for row in exact.items() for cell in row]
    good = sorted(
        (n for n in exact if exact[n] > max(exact.values()) - lesson.delta), key=exact.get, reverse=True
    )
    bookings = max(range(50, 80), key=lambda limit: takings(lesson, limit))
    runner_up = max(takings(lesson, bookings + step) for step in (-1, 1))

    says("costs 1.50 to make and sells for 4", lesson.COST, lesson.PRICE)
    says("80 customers on average, and half are busy, with 120", *lesson.CROWDS)
    says("28 days", lesson.DAYS)
    says("100 customers", np.mean(lesson.CROWDS))
    says("2 a day, so δ = 2", lesson.delta, lesson.delta)
    says("α = 0.05", lesson.alpha)
    says("20 samples of each plan", len(lesson.pilot["80 loaves"]))
    says(
        "| 80 | 192.9 | | 90 | 203.7 | | 100 | 209.7 | | 110 | 212.9 | | 120 | 211.3 | | 130 | 202.8 |",
        *table,
    )
    says("loses 2.50, and a spare loaf only 1.50", lesson.PRICE - lesson.COST, lesson.COST)
    says("110 loaves, but 120 is less than δ behind", *good)
    says("120 samples", len(lesson.plans) * lesson.shared.procedure.n0)
    says("has 50 places", lesson.PLACES)
    says("turns up with probability 0.85", lesson.TURNS_UP)
    says("earns 30, and each one left behind costs 60", lesson.FARE, lesson.PENALTY)
    says("a difference of 5", lesson.ferry.procedure.delta)
    says("57 bookings, but it leads by only 2.25", bookings, takings(lesson, bookings) - runner_up)
    lesson.prose.assert_true()

    assert lesson.first_look.status == "needs_samples" and not lesson.first_look.warnings
    assert lesson.advice.best.procedure.name == "kn"
    assert int(lesson.choice.selected.split()[0]) in good
    assert lesson.shared.total_samples < 180
    assert lesson.broken_off.status == "needs_samples"
    assert lesson.resumed == rslab.select(lesson.tssd, lesson.plans, seed=lesson.seed)
    assert "within δ" in lesson.resumed.guarantee.text
    assert "within δ" in lesson.ferry.guarantee.text
    assert "within δ" not in rslab.TSSD(n0=lesson.ferry.procedure.n0).guarantee(len(lesson.limits)).text
    for name, shown in lesson.profits.items():
        assert abs(shown.mean - exact[int(name.split()[0])]) < 4 * shown.se
    assert takings(lesson, int(lesson.ferry.selected.split()[0])) > takings(lesson, bookings) - 5
