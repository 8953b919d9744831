"""CAPC's increments, worked by hand from Chen's steps 6 to 8, and its condition from §4."""

import math

import numpy as np
import pytest
from scipy import stats

import rslab


@pytest.mark.parametrize(("third", "zone"), [(None, 0.5), (-100, 1)])
def test_steps_7_and_8_see_the_set_from_before_the_eliminations(third, zone):
    noise = np.tile([-3.0, 3.0], 5)
    table = {"standard": noise, "rival": noise + 0.1} | ({} if third is None else {"poor": noise + third})
    h = math.sqrt(2) * stats.t.ppf(1 - 0.05 / (len(table) - 1), 9)
    lack = (h / zone) ** 2 * noise.var(ddof=1) - 10
    # The poor system lacks nothing, so with it CAPC takes the least increment, 2.
    for name, more in (("capc", 2 if third else math.ceil(lack) + 1), ("capc2", math.ceil(lack / 2))):
        asked = rslab.analyze(table, name, delta=1, n0=10, standard="standard").more
        assert (asked["standard"], asked["rival"], asked.get("poor", 0)) == (more, more, 0)


@pytest.mark.parametrize("kind", [rslab.CAPC, rslab.CAPC2])
def test_delta_must_exceed_a_tenth_of_the_largest_standard_error(kind):
    # √((30² + 40²)/25) = 10
    assert kind(delta=1.01, n0=25).unmet([0, 30, 1, 40]) is None
    assert "that error is 10" in kind(delta=0.99, n0=25).unmet([0, 30, 1, 40])
    text = kind().guarantee(3).text
    assert "above a tenth" in text
    assert "MCB intervals" in text
