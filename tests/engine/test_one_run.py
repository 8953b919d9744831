"""The rule for randomness, and the standard's place, in a single run."""

import numpy as np
import pytest

import rslab
from rslab import KN, NG, Normal, Rinott
from rslab.source.events import Drawn


def samples(selection, name):
    system = selection.recording.names.index(name)
    entries = selection.recording.entries
    return np.concatenate([e.values for e in entries if isinstance(e, Drawn) and e.system == system])


def spawning(rng):
    arrivals, services = rng.spawn(2)
    return 3 * (arrivals.normal() + services.normal())


@pytest.mark.parametrize(
    "systems",
    [
        Normal([0, 0, 0], 4),
        rslab.Synthetic([0, 0, 0], 3, shape="ar1", batch=2),
        [lambda rng: rng.normal(0, 3)] * 3,
        [spawning] * 3,
    ],
)
def test_a_sample_depends_only_on_the_seed_its_system_and_its_number(systems):
    runs = [
        rslab.select(KN(), systems, seed=4, record=True),
        rslab.select(Rinott(n0=17), systems, seed=4, record=True),
        rslab.select(rslab.Rand(), systems, seed=4, record=True, standard="3"),
    ]
    for name in "123":
        first, *others = (samples(run, name) for run in runs)
        for other in others:
            shared = min(len(first), len(other))
            assert first[:shared].tolist() == other[:shared].tolist()
    assert samples(runs[0], "1")[0] != samples(runs[0], "2")[0]


def test_common_random_numbers_are_shared_by_replication_number():
    systems = {"a": lambda rng: rng.normal(), "b": lambda rng: 1 + 5 * rng.normal()}
    run = rslab.select(Rinott(), systems, seed=1, crn=True, record=True)
    a, b = samples(run, "a"), samples(run, "b")
    assert b[: len(a)] == pytest.approx(1 + 5 * a)
    assert "share random numbers" in run.guarantee.text


def test_means_and_sds_are_those_of_the_samples_taken():
    run = rslab.select(KN(), Normal([1e9, 1e9 + 1], 3), seed=1, minimize=True, record=True)
    for name in "12":
        assert run.means[name] == pytest.approx(samples(run, name).mean(), abs=1e-6)
        assert run.sds[name] == pytest.approx(samples(run, name).std(ddof=1))


def test_a_huge_penalty_on_one_system_costs_the_others_no_digits():
    systems = {"infeasible": lambda rng: 1e30, "a": lambda rng: 3.0, "b": lambda rng: 1.0}
    assert rslab.select(KN(), systems, minimize=True, seed=1).selected == "b"


def test_a_known_standard_is_added_or_named_and_never_sampled():
    systems = {"a": lambda rng: rng.normal(), "b": lambda rng: rng.normal(1)}
    added = rslab.select(NG(), systems, standard_mean=9, seed=1)
    assert (added.selected, added.samples["standard"], len(added.samples)) == ("standard", 0, 3)
    named = rslab.select(NG(), systems, standard="b", standard_mean=-9, seed=1)
    assert (named.selected, named.samples["b"], named.means["b"]) == ("a", 0, -9)
    with pytest.raises(rslab.InputError, match="takes no known standard"):
        rslab.select(rslab.Basic(), systems, standard_mean=0)


def test_mcb_intervals_follow_chens_formula():
    from scipy import stats

    run = rslab.select(rslab.CAPC2(), Normal([0, -1, 3], [1, 2, 3]), seed=1, minimize=True, record=True)
    data = {name: samples(run, name) for name in "123"}
    for name, own in data.items():
        # One-sided Welch intervals at 1 − α/k, from SciPy.
        tests = [stats.ttest_ind(own, data[other], equal_var=False) for other in data if other != name]
        lows, highs = zip(*(test.confidence_interval(1 - 2 * 0.05 / 2) for test in tests), strict=True)
        assert run.mcb[name] == pytest.approx((min(0, max(lows)), max(0, max(highs))), abs=1e-5)
