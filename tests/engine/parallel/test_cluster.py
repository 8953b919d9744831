"""A real Dask scheduler with two worker processes, on loopback."""

import random
import socket
import threading
import time
from functools import partial

import psutil
import pytest
from distributed import Client, LocalCluster

import rslab


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def test_a_sweep_on_the_cluster_equals_the_local_one(cluster):
    arguments = [rslab.TSSD(), rslab.OCBA(budget="kn")], rslab.Configuration(k=4, sds="random")
    settings = {"sigma": [1, 3], "runs": 1_200, "seed": 1}
    assert rslab.sweep(*arguments, scheduler=cluster.scheduler_address, **settings) == rslab.sweep(
        *arguments, **settings
    )


def test_simulators_run_on_the_cluster_and_their_failures_come_back(cluster):
    systems = {"a": lambda rng: rng.normal(), "b": lambda rng: rng.normal(1)}
    settings = {"true_means": [0, 1], "runs": 60, "seed": 1}
    with Client(cluster, set_as_default=False) as client:
        assert rslab.evaluate("kn", systems, scheduler=client, **settings) == rslab.evaluate(
            "kn", systems, **settings
        )
        with pytest.raises(rslab.SimulatorError, match="'b' failed"):
            rslab.evaluate("kn", {**systems, "b": lambda rng: 1 / 0}, scheduler=client, **settings)


def test_simulators_with_a_global_generator_agree_everywhere(cluster, monkeypatch):
    def like_ciw(mean, rng):
        random.seed(int(rng.integers(2**32)))
        time.sleep(0.0002)  # Lets Dask's own threads run, which draw from the same generator.
        return random.gauss(mean, 1)

    systems = {"a": partial(like_ciw, 0), "b": partial(like_ciw, 1)}
    settings = {"true_means": [0, 1], "runs": 80, "seed": 1}
    alone = rslab.evaluate("kn", systems, workers=1, **settings)
    assert rslab.evaluate("kn", systems, scheduler=cluster.scheduler_address, **settings) == alone
    monkeypatch.setattr("rslab.engine.parallel.pool._PROCESS_AFTER_SECONDS", -1)
    assert rslab.evaluate("kn", systems, workers=2, **settings) == alone


def test_a_worker_killed_midway_changes_nothing(cluster):
    arguments, settings = ("kn", rslab.Configuration(sigma=4)), {"runs": 150_000, "seed": 1}
    finished, killed = threading.Event(), []

    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        address, victim = (
            next(iter(cluster.workers.values())).worker_address,
            next(iter(cluster.workers.values())).pid,
        )
        before = client.run(lambda dask_worker: dask_worker.state.executed_count)[address]

        def kill_once_it_has_worked():
            while not finished.wait(0.02):
                count = client.run(lambda dask_worker: dask_worker.state.executed_count, workers=[address])
                if count[address] >= before + 3 and client.processing()[address]:
                    psutil.Process(victim).kill()
                    killed.append(victim)
                    return

        killer = threading.Thread(target=kill_once_it_has_worked)
        killer.start()
        try:
            remote = rslab.evaluate(*arguments, scheduler=client, **settings)
        finally:
            finished.set()
            killer.join()
    assert killed == [victim]
    assert remote == rslab.evaluate(*arguments, **settings)


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(rslab.InputError, match="No Dask scheduler answers"):
            rslab.evaluate("kn", rslab.Normal([0, 1]), scheduler=address)


@pytest.mark.parametrize("simulated", [False, True])
def test_a_cluster_with_no_worker_left_is_an_error_not_a_hang(monkeypatch, simulated):
    monkeypatch.setattr("rslab.engine.parallel.cluster._REPLACEMENT_SECONDS", 2)
    with Client(n_workers=0, host="127.0.0.1", dashboard_address=None, set_as_default=False) as client:
        run = (
            partial(rslab.select, "kn", [random.random] * 2)
            if simulated
            else partial(rslab.evaluate, "kn", rslab.Normal([0, 1]))
        )
        with pytest.raises(rslab.RslabError, match="no worker for 2 seconds"):
            run(scheduler=client)
