"""A user who adds ten rows and analyzes again, on two systems δ apart at σ = 5δ.

A large α shows a shortfall in few histories.
"""

import math

import numpy as np
import pytest

import rslab

pytestmark = pytest.mark.slow

ALPHA, HISTORIES = 0.25, 250


def histories():
    rng = np.random.default_rng(1)
    return (rng.normal([0, 1], 5, size=(2000, 2)) for _ in range(HISTORIES))


def floor(histories):
    return 1 - ALPHA - 3 * math.sqrt(ALPHA * (1 - ALPHA) / histories)


def verdicts(**settings):
    for rows in histories():
        looks = (rslab.analyze(rows[:n], delta=1, alpha=ALPHA, **settings) for n in range(10, 2001, 10))
        yield next(look for look in looks if look.selected)


def says_proven(verdict):
    return verdict.guarantee.text.startswith("Proven:")


@pytest.mark.parametrize("settings", [{"n0": 10}, {"procedure": "anytime"}], ids=str)
def test_a_verdict_with_no_condition_survives_it(settings):
    right = [verdict.selected == "2" for verdict in verdicts(**settings) if says_proven(verdict)]
    assert len(right) > 0.9 * HISTORIES
    assert np.mean(right) >= floor(len(right))


def test_a_verdict_whose_n0_grew_with_the_rows_carries_its_condition():
    found = list(verdicts())
    assert not any(map(says_proven, found))
    assert all("first look only" in each.guarantee.text for each in found if each.guarantee.kind == "proven")


def test_the_gap_bound_holds_at_every_look_at_once():
    def holds(look):
        return look.gap_bound >= (look.leader == "1") and "2" in look.contenders

    held = [
        all(holds(rslab.analyze(rows[:n], alpha=ALPHA)) for n in range(10, 151, 10)) for rows in histories()
    ]
    assert np.mean(held) >= floor(HISTORIES)
