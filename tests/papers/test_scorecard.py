"""The rules of a verdict, and the arithmetic of intervals. Expected values are worked by hand."""

import math

import numpy as np
import pytest

from rslab.papers._value import Value, average, fewer, greatest, more, peak
from rslab.papers.scorecard import NUMBER, PERCENTAGE, PROBABILITY, STRICT, Claim, Scorecard


@pytest.mark.parametrize(
    ("printed", "tolerance", "low", "high", "verdict"),
    [
        ("1000", NUMBER, 1050, 1070, "reproduced"),
        ("1000", NUMBER, 1051, 1070, "close"),
        ("1000", NUMBER, 800, 850, "close"),
        ("1000", NUMBER, 800, 849, "differs"),
        # "3" may have been 3.49, but "3.00" may not.
        ("3", NUMBER, 3.6, 3.6, "reproduced"),
        ("3.00", NUMBER, 3.6, 3.6, "differs"),
        ("-1.00", NUMBER, -1.04, -1.04, "reproduced"),
        ("8", PERCENTAGE, 13.4, 14, "reproduced"),
        ("8", PERCENTAGE, 13.6, 14, "close"),
        ("8", PERCENTAGE, 18.6, 19, "differs"),
        ("0.9500", PROBABILITY, 0.93, 0.941, "reproduced"),
        ("0.9500", PROBABILITY, 0.93, 0.935, "close"),
        ("0.9500", PROBABILITY, 0.92, 0.929, "differs"),
        ("≥ 0.95", PROBABILITY, 1, 1, "reproduced"),
        ("≥ 0.95", PROBABILITY, 0.92, 0.929, "differs"),
        ("≤ 0.05", PROBABILITY, 0.065, 0.07, "close"),
        ("≥ 0", STRICT, 0.001, 0.002, "reproduced"),
        ("≥ 0", STRICT, -0.001, 0.002, "close"),
        ("≥ 0", STRICT, -0.002, -0.001, "differs"),
        ("1000", NUMBER, math.nan, math.nan, "differs"),
    ],
)
def test_verdict(printed, tolerance, low, high, verdict):
    assert Claim("§1", "x", printed, Value((low + high) / 2, low, high), tolerance).verdict == verdict


def test_only_a_row_that_differs_gives_a_cause():
    claims = [
        Claim("§1", "x", "10", Value.of(x), NUMBER, cause) for x, cause in ((10, "A"), (5, "B"), (5, ""))
    ]
    rows = Scorecard("p", tuple(claims)).rows
    assert [row["cause"] for row in rows] == ["", "B", "The cause is not known."]


def test_errors_of_independent_values_add_in_squares():
    a, b = Value(200, 194, 206), Value(100, 96, 104)
    assert a - Value(100, 92, 108) == Value(100, 90, 110)
    assert average([a, Value(100, 92, 108)]) == Value(150, 145, 155)
    # 3% and 4% of relative error make 5%.
    assert a / b == Value(2, pytest.approx(1.9), pytest.approx(2.1))
    assert (more(a, b).mean, fewer(b, a).mean) == (100, 50)


def test_the_interval_of_a_ratio_covers_the_truth():
    trials = 4000
    tops, bottoms = np.random.default_rng(1).normal([[300], [100]], [[6], [3]], (2, trials))
    ratios = [
        Value(a, a - 1.96 * 6, a + 1.96 * 6) / Value(b, b - 1.96 * 3, b + 1.96 * 3)
        for a, b in zip(tops, bottoms, strict=True)
    ]
    coverage = np.mean([ratio.low <= 3 <= ratio.high for ratio in ratios])
    assert coverage == pytest.approx(0.95, abs=4 * math.sqrt(0.95 * 0.05 / trials))


def test_a_peak_spans_the_points_that_it_does_not_clearly_beat():
    curve = {1: Value(5, 4, 6), 2: Value(10, 9, 11), 3: Value(9.5, 8.5, 10.5), 4: Value(2, 1, 3)}
    assert peak(curve) == Value(2, 2, 3)
    assert greatest(curve.values()) == curve[2]
