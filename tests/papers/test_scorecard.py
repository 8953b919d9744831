"""The rules of a verdict, and the arithmetic of intervals. Expected values are worked by hand."""

import math

import numpy as np
import pytest

from rslab.papers._value import Value, average, fewer, greatest, more, peak
from rslab.papers.claim import NUMBER, PERCENTAGE, PROBABILITY, STRICT, Claim
from rslab.papers.scorecard import Scorecard


@pytest.mark.parametrize(
    ("printed", "tolerance", "low", "high", "verdict"),
    [
        ("1000", NUMBER, 1030, 1050, "reproduced"),
        ("1000", NUMBER, 1030, 1060, ""),
        ("1000", NUMBER, 1045, 1070, "close"),
        ("1000", NUMBER, 800, 850, ""),
        ("1000", NUMBER, 800, 849, "differs"),
        ("1000", NUMBER, 500, 1500, ""),
        # "3" may have been 3.49, but "3.00" may not.
        ("3", NUMBER, 3.6, 3.6, "reproduced"),
        ("3.00", NUMBER, 3.6, 3.6, "differs"),
        ("-1.00", NUMBER, -1.04, -1.04, "reproduced"),
        ("8", PERCENTAGE, 13, 13.4, "reproduced"),
        ("8", PERCENTAGE, 13.6, 14, "close"),
        ("8", PERCENTAGE, 18.6, 19, "differs"),
        ("0.9500", PROBABILITY, 0.941, 0.95, "reproduced"),
        ("0.9500", PROBABILITY, 0.93, 0.935, "close"),
        ("0.9500", PROBABILITY, 0.92, 0.929, "differs"),
        ("4.69", STRICT, 4.694, 4.694, "reproduced"),
        ("4.69", STRICT, 4.696, 4.696, "differs"),
        ("≥ 0.95", STRICT, 1, 1, "reproduced"),
        ("≥ 0.95", STRICT, 0.945, 0.949, "differs"),
        ("≥ 0.95", STRICT, 0.949, 0.96, ""),
        ("≤ 0.05", STRICT, 0.051, 0.052, "differs"),
        ("≤ 20", STRICT, 20, 20, "reproduced"),
        ("≥ 0", STRICT, 0.001, 0.002, "reproduced"),
        ("≥ 0", STRICT, -0.001, 0.002, ""),
        ("≥ 0", STRICT, 0, 0, ""),
        ("≥ 0", STRICT, -0.002, -0.001, "differs"),
        ("1000", NUMBER, math.nan, math.nan, ""),
    ],
)
def test_verdict(printed, tolerance, low, high, verdict):
    assert Claim("§1", "x", printed, Value((low + high) / 2, low, high), tolerance).verdict == verdict


@pytest.mark.parametrize(("printed", "tolerance"), [("100", NUMBER), ("100", PERCENTAGE), ("≥ 100", STRICT)])
def test_a_wider_interval_can_lose_its_verdict_but_never_gains_or_changes_one(printed, tolerance):
    for mean in range(70, 131):
        claims = [Claim("§1", "x", printed, Value(mean, mean - w, mean + w), tolerance) for w in range(50)]
        verdicts = [claim.verdict for claim in claims]
        kept = verdicts.index("")
        assert verdicts == [verdicts[0]] * kept + [""] * (50 - kept)


def test_a_printed_estimates_own_error_is_allowed_for():
    ours = Value(0.94, 0.936, 0.944)
    verdicts = [Claim("§1", "x", "0.9490", ours, PROBABILITY, margin=m).verdict for m in (0, 0.004)]
    assert verdicts == ["", "reproduced"]


def test_kinds_are_counted_apart_and_another_reading_is_shown_but_not_counted():
    claims = (
        Claim("§1", "a", "10", Value.of(10), NUMBER, reading="ours", other=("theirs", Value.of(5))),
        Claim("§1", "b", "10", Value(10, 1, 19), NUMBER),
        Claim("§1", "c", "≥ 0", Value.of(-1)),
        Claim("§1", "d", "≥ 0", Value.of(1), kind="check"),
    )
    scorecard = Scorecard("p", claims)
    assert [row["kind"] for row in scorecard.rows] == ["number", "number", "claim", "check"]
    assert scorecard.sentence == (
        "Printed numbers (2): 1 reproduced, 1 too wide to tell. Qualitative claims (1): 1 different. "
        "Checks of our own (1): 1 reproduced. "
        "Rows scored with ours (1) would come to this with theirs: 1 different."
    )
    assert (scorecard.rows[1]["verdict"], scorecard.rows[1]["cause"]) == (
        "",
        "The interval is too wide to tell.",
    )
    assert "with theirs; not counted" in scorecard._repr_html_()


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
