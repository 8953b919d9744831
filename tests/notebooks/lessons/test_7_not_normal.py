"""Lesson 7, against its own cells and closed forms."""

import math

from rslab.source.shapes import DISASTER_SHARE


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    a1, (mean,), rarest = lesson.a1, lesson.late.means, lesson.rarest
    p = lesson.disasters.systems(1).parameter
    pilot = a1.procedure.arguments(1)[1]

    says("in 1 week out of 100", 1, 1 / p)
    says("δ = 1, and every plan has σ = 6", lesson.kn.delta, lesson.disasters.sigma)
    says("90% of the variance", DISASTER_SHARE)
    says("95%", 1 - lesson.kn.alpha)
    says("10 weeks holds no disaster 90% of the time", lesson.kn.n0, (1 - p) ** 10)
    says("a pilot of 1/δ samples", pilot * a1.procedure.delta)
    says("2% of deliveries", mean)
    says("δ = 0.01", a1.procedure.delta)
    says("100 samples", pilot)
    says("In 13% of pilots", (1 - mean) ** pilot)
    says("an error of 1 in 100 million", 1, 1e-6 / rarest.alpha)
    says("about 300 weeks", math.log(0.05) / math.log(1 - p))
    says("about 99% of the time", lesson.chance)
    lesson.prose.assert_true()

    assert lesson.two_worlds["normal"].high > 0.95 > lesson.two_worlds["with disasters"].high
    assert lesson.a2.samples.mean == math.ceil(1 / (4 * 0.05 * 0.01**2))
    assert lesson.a3.samples.mean == math.ceil(math.log(2 / 0.05) / (2 * 0.01**2))
    assert rarest.rules["estimated rate"].error.mean > 2000 * rarest.alpha
    assert rarest.rules["true rate"].error.mean < rarest.alpha
    kinds = [each.procedure.guarantee(1, shape="bernoulli").kind for each in (a1, lesson.a2, lesson.a3)]
    assert kinds == ["asymptotic", "proven", "proven"]
