"""Lesson 4, against its own cells."""

import rslab
from rslab.widgets import lessons

SAMPLE, SWITCH = 1, 5
BATCHES = (10, 20, 30, 40, 50, 70, 100, 200)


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
    covered = max(k for k in range(2, 16) if "within δ" in rslab.TSSD().guarantee(k).text)
    in_order = rslab.evaluate(rslab.TSSD(), lesson.ladder, seed=2).samples
    batched = {m: hours(rslab.evaluate(rslab.KN(batch=m), lesson.databases, seed=2)) for m in BATCHES}
    bars = lessons.switching(seed=1).settled().chart.data[0]["y"]

    says("1 minute of load", SAMPLE)
    says("takes 5 minutes", SWITCH)
    says("δ = 1, and σ = 3", kn.procedure.delta, lesson.databases.sigma)
    says("more than 20 switches", 2 * lesson.databases.k)
    says("only 95%", 1 - mss.procedure.alpha)
    says("α = 0.05 and n₀ = 10, that is up to k = 12", 0.05, 10, covered)
    says("20 samples at each visit", 20)
    says("batches of 50", 50)
    says("About 22 hours, against TSSD's 18", batched[50], hours(tssd))
    says("about 1.4 times", ratio(lesson.spent, in_order))
    lesson.prose.assert_true()

    assert bars[0] == "TSSD" and "KN (batch 20)" in bars
    assert lesson.hours(kn) == hours(kn).mean
    assert 0.45 < kn.samples.mean / rinott.samples.mean < 0.55
    assert hours(tssd).high < min(each.low for each in batched.values())
