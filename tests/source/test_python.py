"""Reading synthetic samples ahead must not show."""

import numpy as np
import pytest

from rslab import InputError, Synthetic
from rslab.simulators.functions import SimulatorSampler
from rslab.source.python import Lineup, Source
from rslab.source.sampler import ShortOfSamples
from rslab.systems.synthetic_sampler import SyntheticSampler


def source_of(shape, **options):
    sampler = SyntheticSampler(Synthetic([5, 7, 9], shape=shape), seed=1)
    return Source(sampler, Lineup(("a", "b", "c"), (2, 0, 1), 4.0), np.random.default_rng(1), **options)


@pytest.mark.parametrize("shape", ["normal", "lognormal"])
@pytest.mark.parametrize("options", [{}, {"minimize": True, "shifted": False}])
def test_single_draws_among_other_calls_match_a_source_that_makes_a_request_for_each(shape, options):
    quick, recorded = source_of(shape, **options), source_of(shape, record=True, **options)
    rng = np.random.default_rng(1)
    for i, call in zip(rng.integers(3, size=3000), rng.random(3000), strict=True):
        if call < 0.98:
            assert quick.draw(i) == recorded.draw(i)
        elif call < 0.99:
            assert quick.draw_many(i, 3).tolist() == recorded.draw_many(i, 3).tolist()
        else:
            assert (quick.sd(i), quick.mean(i)) == (recorded.sd(i), recorded.mean(i))
    assert (quick.counts, quick.switches) == (recorded.counts, recorded.switches)
    assert [quick.mean(i) for i in range(3)] == [recorded.mean(i) for i in range(3)]


def test_single_draws_keep_to_the_limit_and_to_the_systems():
    source = source_of("normal", max_samples=5)
    for _ in range(5):
        source.draw(1)
    with pytest.raises(ShortOfSamples):
        source.draw(1)
    with pytest.raises(InputError, match="no system 3"):
        source.draw(3)


def test_single_draws_from_a_simulator_are_requests_and_are_never_repeated():
    calls = []
    sampler = SimulatorSampler({"a": lambda rng: calls.append(0) or rng.random()}, 1, crn=False)
    source = Source(sampler, Lineup(("a",), (0,)), np.random.default_rng(1), shifted=False)
    samples = [source.draw(0) for _ in range(3)]
    assert (source.mean(0), len(calls)) == (pytest.approx(np.mean(samples)), 3)
