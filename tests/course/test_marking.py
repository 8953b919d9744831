import math

import numpy as np
import pytest

from rslab import Estimate, InputError
from rslab.course import Key, check


def test_an_exact_answer_allows_only_its_rounding():
    key = Key(2.5, "Halve it.", within=0.05)
    assert [key.mark(x).right for x in (2.44, 2.45, np.float32(2.5), 2.55, 2.56)] == [
        False,
        True,
        True,
        True,
        False,
    ]
    assert "too low. Halve it." in repr(key.mark(2)) and "too high. Halve it." in repr(key.mark(3))


def test_a_simulated_answer_allows_four_standard_errors_of_the_difference():
    key = Key(Estimate.around(100, 3, 1000), "Measure it.")
    # With errors of 3 and 4, the difference has one of 5.
    assert key.mark(Estimate.around(119.9, 4, 1000)) and not key.mark(Estimate.around(120.1, 4, 1000))
    # A bare number is taken to be as good as the key's own.
    assert key.mark(100 + 11.9 * math.sqrt(2)) and not key.mark(100 + 12.1 * math.sqrt(2))


def test_right_simulations_pass_and_slightly_wrong_ones_fail():
    rng, runs = np.random.default_rng(1), 10_000

    def share(p):
        return Estimate.of_proportion(int(rng.binomial(runs, p)), runs)

    # The limit is 4 standard errors of a difference, and 0.87 is 7 from 0.9.
    assert sum(not Key(share(0.9), "").mark(share(0.9)) for _ in range(500)) <= 1
    assert sum(bool(Key(share(0.9), "").mark(share(0.86))) for _ in range(500)) == 0


@pytest.mark.parametrize("answer", [0.9, Estimate.of_proportion(9000, 10_000)])
@pytest.mark.parametrize("hits", [3, 5])
def test_a_handful_of_runs_cannot_pass_on_its_wide_error(answer, hits):
    assert "too rough" in repr(Key(answer, "", chance=True).mark(Estimate.of_proportion(hits, 5)))


def test_a_chance_may_be_a_percentage():
    key = Key(0.3, "", chance=True)
    assert key.mark(30) and key.mark(0.3) and not key.mark(3) and not Key(0.3, "").mark(30)
    assert Key(0.005, "", chance=True).mark(0.5) and "too high" in key.mark(0.5).text


@pytest.mark.parametrize("given", ["16", [16], True, math.nan, math.inf, np.array([16, 16])], ids=repr)
def test_what_is_not_one_number_is_told_so(given):
    reply = Key(16, "").mark(given)
    assert reply.right is False and "Give one number" in reply.text


@pytest.mark.parametrize("answer", ["16", math.nan, (2, 1), (1, 2, 3)], ids=repr)
def test_a_key_without_a_usable_answer_is_refused(answer):
    with pytest.raises(InputError):
        Key(answer, "")


def test_a_check_judges_nothing_while_a_blank_is_left(monkeypatch):
    @check
    def doubles(function):
        return Key(4, "").mark(function(2))

    assert doubles(lambda x: 2 * x).right is True
    for blank in (..., None, lambda x: x * ..., lambda x: sum(... for _ in range(x))):
        assert "Not answered yet" in doubles(blank).text
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    assert "needs a notebook" in doubles(function=...).text
