"""The result does not depend on the workers, and the workers really work side by side."""

import os
import random
import threading
import time
from functools import partial

import psutil
import pytest
from distributed import Client, LocalCluster

import rslab


def simulators():
    def with_a_global_generator(mean, rng):
        random.seed(int(rng.integers(2**32)))
        time.sleep(0.001)
        return random.gauss(mean, 1.5)

    return {
        name: partial(with_a_global_generator, mean) for name, mean in zip("abc", (0, 0.5, 1), strict=True)
    }


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as local, Client(local) as client:
        yield client


@pytest.mark.parametrize("name", ["nsgs", "kn"])
@pytest.mark.slow
def test_processes_and_dask_agree_with_one_worker(name, cluster):
    alone = rslab.select(name, simulators(), seed=3)
    assert alone.total_samples > 30
    assert rslab.select(name, simulators(), seed=3, workers=2) == alone
    assert rslab.select(name, simulators(), seed=3, scheduler=cluster.scheduler.address) == alone


@pytest.mark.slow
def test_dask_does_the_work(cluster):
    (worker,) = cluster.run(os.getpid).values()
    result = rslab.select("kn", {"a": lambda rng: os.getppid(), "b": lambda rng: 0}, scheduler=cluster)
    assert result.means["a"] == worker
    assert not psutil.Process(worker).children()


def test_a_batch_is_spread_over_processes(tmp_path):
    def meet(rng):
        (tmp_path / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
        return len(list(tmp_path.iterdir()))

    assert rslab.select(rslab.KN(n0=2), {"a": meet, "b": meet}, workers=2).means == {"a": 2, "b": 2}


def test_commands_agree_and_report_the_first_failure():
    commands = {name: rslab.Command("echo $((RSLAB_SEED % 4))") for name in "ab"}
    assert rslab.select("rinott", commands, seed=1, workers=3) == rslab.select("rinott", commands, seed=1)
    commands["a"] = rslab.Command(
        "[ $RSLAB_REPLICATION = 4 ] && sleep 0.3; [ $RSLAB_REPLICATION -lt 4 ] && echo 1"
    )
    with pytest.raises(rslab.SimulatorError, match="'a' failed in replication 4:"):
        rslab.select("rinott", commands, workers=3)


def test_a_worker_that_dies_is_an_error():
    with pytest.raises(rslab.SimulatorError, match=r"'a' failed in replication 1.* process died"):
        rslab.select("kn", {"a": lambda rng: os._exit(1), "b": lambda rng: 0}, workers=2)


def test_simulators_that_cannot_travel():
    lock = threading.Lock()
    with pytest.raises(rslab.InputError, match="cannot be sent"):
        rslab.select("kn", {"a": lambda rng: lock.locked(), "b": lambda rng: 0}, workers=2)
