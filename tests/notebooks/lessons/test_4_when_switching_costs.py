"""Lesson 4, against its own cells."""

import rslab
from rslab.widgets import lessons

SAMPLE, SWITCH = 1, 5


def hours(result):
    """Samples and switches rise together, so their errors add."""
    mean, se = (
        (SAMPLE * getattr(result.samples, part) + SWITCH * getattr(result.switches, part)) / 60
        for part in ("mean", "se")
    )
    return rslab.Estimate.around(mean, se, result.runs)


def test_the_prose_is_true(lesson, ratio):
    says = lesson.prose.says
    kn, rinott, mss, tssd = lesson.kn, lesson.rinott, lesson.mss, lesson.tssd
    saved, extra = tssd.samples.mean - kn.samples.mean, kn.switches.mean - tssd.switches.mean
    covered = max(k for k in range(2, 16) if "within δ" in rslab.TSSD().guarantee(k).text)
    in_order, shuffled = (point.evaluation.samples for point in lesson.orders.points)
    bars = lessons.switching(seed=1).settled().chart.data[0]["y"]

    says("1 minute of load", SAMPLE)
    says("takes 5 minutes", SWITCH)
    says("δ = 1, and σ = 3", kn.procedure.delta, lesson.databases.sigma)
    says("about 80 hours, and Rinott about 29", hours(kn), hours(rinott))
    says("more than 20 switches", 2 * lesson.databases.k)
    says("about 1.13 times", ratio(tssd.samples, kn.samples))
    says("about 18 hours", hours(tssd))
    says("about 99% of the time, when only 95%", mss.pcs, 1 - mss.procedure.alpha)
    says("α = 0.05 and n₀ = 10, that is up to k = 12", 0.05, 10, covered)
    says("20 samples at each visit", 20)
    says("about 880 samples and 790 switches", kn.samples, kn.switches)
    says("about 990 samples and 20 switches", tssd.samples, tssd.switches)
    says("about 110 minutes", saved)
    says("about 770 more switches", extra)
    says("about 9 seconds", 60 * saved / extra)
    says("about 1.4 times", ratio(shuffled, in_order))
    lesson.prose.assert_true()

    assert bars[0] == "TSSD" and "KN (batch 20)" in bars
    assert lesson.hours(kn) == hours(kn).mean
    assert 0.45 < kn.samples.mean / rinott.samples.mean < 0.55
    assert 0.9 < mss.samples.mean / rinott.samples.mean < 1.1
    assert hours(tssd).high < min(hours(each).low for each in lesson.batched) < 1.25 * hours(tssd).mean
