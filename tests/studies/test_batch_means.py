import itertools
import math
import pickle

import numpy as np
import pytest

import rslab
from rslab import BatchMeans
from rslab.models import MODELS, Queue
from rslab.source.streams import Streams
from rslab.studies.batch_means import CorrelatedBatchesWarning

pytestmark = pytest.mark.filterwarnings("error::rslab.studies.batch_means.CorrelatedBatchesWarning")


def ar1(rng, phi=0.9):
    value = 0.0
    while True:
        value = phi * value + rng.normal()
        yield value


def queues(size=300):
    return {
        name: BatchMeans(queue.response_times, size) for name, queue in MODELS["queue"].simulators.items()
    }


def test_batches_follow_the_warm_up_without_gaps():
    batches, rng = BatchMeans(lambda rng: itertools.count(), size=4, warm_up=10), np.random.default_rng(1)
    assert [batches(rng) for _ in range(3)] == [11.5, 15.5, 19.5]
    assert BatchMeans(lambda rng: itertools.count(), size=4)(rng) == 5.5


def test_a_batch_depends_only_on_the_seed_the_system_and_its_number():
    batches, streams = BatchMeans(ar1, 50), Streams(1)
    in_order = [batches(streams.replication(2, r)) for r in range(5)]
    copy = pickle.loads(pickle.dumps(batches))
    assert [copy(streams.replication(2, r)) for r in (4, 0, 2)] == [in_order[r] for r in (4, 0, 2)]
    others = [batches(streams.replication(1, 0)), batches(Streams(2).replication(2, 0))]
    assert len({*in_order, *others}) == 7
    common = Streams(1, crn=True)
    assert copy(common.replication(0, 3)) == batches(common.replication(1, 3))


def test_one_run_serves_all_batches():
    starts = []

    def run(rng):
        starts.append(rng)
        return ar1(rng, 0)

    choice = rslab.select(rslab.KN(delta=0.1), [BatchMeans(run, 5)] * 2, seed=1, workers=1)
    assert choice.total_samples > 20 and len(starts) == 2


def test_batch_means_of_the_queue_find_erlangs_best():
    systems, exact = queues(), MODELS["queue"].exact
    choice = rslab.select(rslab.KN(), systems, minimize=True, seed=1)
    best = choice.selected
    assert best == min(exact, key=exact.get)
    assert choice.means[best] == pytest.approx(
        exact[best], abs=4 * choice.sds[best] / choice.samples[best] ** 0.5
    )
    assert rslab.select(rslab.KN(), systems, minimize=True, seed=1) == choice


def test_a_journal_resumes_and_notices_another_batch_size(tmp_path):
    def run(size, **options):
        systems = [BatchMeans(ar1, size), BatchMeans(ar1, size)]
        return rslab.select(rslab.KN(delta=0.5), systems, seed=1, **options)

    journal = tmp_path / "journal"
    assert run(100, journal=journal, max_samples=20).status == "needs_samples"
    with pytest.raises(rslab.InputError, match="size"):
        run(200, journal=journal)
    assert run(100, journal=journal) == run(100)


def test_short_batches_warn_once_and_long_ones_do_not():
    rng = np.random.default_rng(1)
    short, long = BatchMeans(Queue(1, 4).response_times, 3), BatchMeans(ar1, 200)
    with pytest.warns(CorrelatedBatchesWarning, match="Batches of 3 are still correlated") as caught:
        for _ in range(200):
            short(rng), long(rng)
    assert len(caught) == 1


def test_the_check_finds_the_correlation_of_an_ar1_run():
    check = BatchMeans(ar1, 1, warm_up=100).check(20_000, seed=1)
    # Bartlett's standard error for AR(1), and the known correlation of neighbouring means of 8.
    assert check.correlations[1].mean == pytest.approx(0.9, abs=4 * math.sqrt(0.19 / 20_000))
    of_eight = 0.9 * (1 - 0.9**8) ** 2 / (8 * 0.19 - 2 * 0.9 * (1 - 0.9**8))
    assert check.correlations[8].mean == pytest.approx(of_eight, abs=4 * check.correlations[8].se)
    assert check.correlated and "Try" in repr(check) and check.plot().data
    assert not BatchMeans(lambda rng: itertools.repeat(0.1), 3).check(seed=1).correlated


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda rng: rng.normal(size=45), "The run ended"),
        (lambda rng: 1.0, "must yield"),
        (lambda rng: itertools.cycle([1, math.nan]), "not a finite number"),
    ],
)
def test_a_bad_run_is_an_error_that_names_the_system(run, cause):
    with pytest.raises(rslab.SimulatorError, match=f"'bad'.*{cause}"):
        rslab.select("kn", {"good": BatchMeans(ar1, 99), "bad": BatchMeans(run, 10)}, seed=1)


@pytest.mark.parametrize("arguments", [([1, 2], 5), (ar1, 0), (ar1, 5, -1)])
def test_bad_settings_are_refused(arguments):
    with pytest.raises(rslab.InputError):
        BatchMeans(*arguments)
