import itertools
import pickle

import numpy as np
import pytest

from rslab.errors import InputError
from rslab.models import MODELS, Inventory, Queue


def replicate(simulator, runs, seed=1):
    return np.array([simulator(np.random.default_rng([seed, run])) for run in range(runs)])


def assert_mean(samples, expected):
    assert samples.mean() == pytest.approx(expected, abs=4 * samples.std(ddof=1) / len(samples) ** 0.5)


def test_exact_inventory_costs_match_a_separate_implementation():
    expected = {
        "(20, 40)": 114.176,
        "(20, 80)": 112.742,
        "(40, 60)": 130.550,
        "(40, 100)": 130.699,
        "(60, 100)": 147.382,
    }
    assert MODELS["inventory"].exact == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "policy", [*MODELS["inventory"].designs, Inventory(0, 0), Inventory(30, 30)], ids=str
)
def test_inventory_replications_have_the_exact_mean(policy):
    assert_mean(replicate(policy, 2000), policy.exact)


def test_erlang_matches_the_closed_forms_for_one_and_two_servers():
    assert Queue(1, 3.5).exact == pytest.approx(3.5 / (1 - 0.7))
    assert Queue(2, 5.5).exact == pytest.approx(5.5 / (1 - 0.55**2))
    assert Queue(10_000, 5_000).exact == pytest.approx(5_000)


@pytest.mark.parametrize("servers", [1, 3])
def test_even_a_replication_of_three_customers_is_unbiased(servers):
    # From an empty start, these customers would need under half of the steady-state time.
    queue = Queue(servers, 4.5 * servers, customers=3)
    assert_mean(replicate(queue, 2500), queue.exact)


def test_a_long_run_settles_at_erlangs_value():
    queue = Queue(2, 5.5)
    times = np.fromiter(itertools.islice(queue.response_times(np.random.default_rng(1)), 30_000), float)
    assert_mean(times.reshape(30, -1).mean(axis=1), queue.exact)


@pytest.mark.parametrize("name", MODELS)
def test_the_best_design_leads_by_more_than_one(name):
    best, second = sorted(MODELS[name].exact.values())[:2]
    assert second - best > 1


def test_common_random_numbers_tie_designs_together():
    for one, other in [(Queue(2, 5.5), Queue(3, 8)), (Inventory(40, 60), Inventory(60, 80))]:
        assert np.corrcoef(replicate(one, 40), replicate(other, 40))[0, 1] > 0.8


@pytest.mark.parametrize("name", MODELS)
def test_simulators_survive_pickling(name):
    for simulator in MODELS[name].simulators.values():
        assert replicate(pickle.loads(pickle.dumps(simulator)), 1) == replicate(simulator, 1)


def test_neighbours_are_valid_policies():
    assert len(Inventory(20, 60).neighbours()) == 8
    assert Inventory(0, 0).neighbours(5) == [Inventory(0, 5), Inventory(5, 5)]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Inventory(40, 20), "S must be at least 40"),
        (lambda: Inventory(1.5, 20), "whole number"),
        (lambda: Queue(1, 5), "load"),
        (lambda: Queue(0, 1), "servers"),
        (lambda: Queue(1, float("nan")), "service"),
    ],
)
def test_impossible_designs_are_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
