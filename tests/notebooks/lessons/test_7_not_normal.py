"""Lesson 7, against its own cells and closed forms."""

import math

import pytest

import rslab
from rslab.source.shapes import DISASTER_SHARE
from rslab.studies.large_deviations import rate_study
from rslab.widgets import lessons


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    a1, (mean,) = lesson.a1, lesson.late.means
    p = lesson.disasters.systems(1).parameter
    pcs = {point.at["shape"]: point.evaluation.pcs for point in lesson.two_worlds.points}
    study = rate_study(
        rslab.Configuration(k=2, gap=0.001, sigma=0.2, shape="exponential"), 0.1, runs=500, seed=1
    )
    rarest = study.points[-1]

    says("in 1 week out of 100", 1, 1 / p)
    says("δ = 1, and every plan has σ = 6", lesson.kn.delta, lesson.plans.sigma)
    says("90% of the variance", DISASTER_SHARE)
    says("95%", 1 - lesson.kn.alpha)
    says("about 82%", pcs["disaster"])
    says("10 weeks holds no disaster 90% of the time", lesson.kn.n0, (1 - p) ** 10)
    says("2% of deliveries", mean)
    says("100 samples", a1.procedure.arguments(1)[1])
    says("95% interval", 1 - a1.procedure.alpha)
    says("about 81%", a1.pcs)
    says("In 13% of pilots", (1 - mean) ** 100)
    says(
        "about 860 samples, A3 takes 18,445 and A2 takes 50,000",
        a1.samples,
        lesson.a3.samples,
        lesson.a2.samples,
    )
    says("an error of 1 in 100 million", 1, 1e-6 / rarest.alpha)
    says("with probability 95%", 0.95)
    says("below 5% at n = 299", 0.05, math.ceil(math.log(0.05) / math.log(1 - p)))
    says("about 99% of the time", lesson.patient.pcs)
    says("from 0.05 to 0.0005", 0.05, lesson.strict["alpha"])
    says("by a factor of 100", 0.05 / 0.0005)
    says("by 2.25", math.log(2 / 0.0005) / math.log(2 / 0.05))
    lesson.prose.assert_true()

    assert min(pcs["normal"].high, lesson.patient.pcs.low) > 0.95 > pcs["disaster"].high
    assert lessons.rate(seed=1).settled().sentence == study.sentence
    assert rarest.rules["estimated rate"].error.low > 2000 * rarest.alpha
    assert rarest.rules["true rate"].error.mean < rarest.alpha
    growth = [
        after.samples.mean / before.samples.mean
        for before, after in zip([lesson.a2, lesson.a3], lesson.stricter, strict=True)
    ]
    assert growth == pytest.approx([100, 2.25], abs=0.005)
