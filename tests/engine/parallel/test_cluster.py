"""A real Dask scheduler with two worker processes, on loopback."""

import os
import random
import shutil
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import rslab
from tests.harness import RSLAB, wait_until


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


def test_a_compiled_procedure_of_your_own_travels_to_the_cluster(cluster):
    def first_draws(source, k, alpha, delta, n0):
        return int(source.draw(1) > source.draw(0))

    arguments = rslab.OwnProcedure(first_draws, jit=True), rslab.Normal([0, 1])
    there, here = (
        rslab.evaluate(*arguments, seed=1, scheduler=where) for where in (cluster.scheduler_address, None)
    )
    assert there.to_dict() == here.to_dict()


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


def dask(*arguments, **options):
    command = [sys.executable, "-m", "distributed.cli." + arguments[0], *arguments[1:]]
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    return subprocess.Popen([*command, *loopback], stderr=subprocess.DEVNULL, **options)


@pytest.mark.slow
def test_workers_that_join_in_mid_run_get_work(tmp_path):
    def simulate(mean, rng):
        if os.getpid() != here:
            (tmp_path / str(os.getppid())).touch()
            # Slow until all three have had a turn, so that the run outlasts their start.
            time.sleep(0.5 * (len(list(tmp_path.iterdir())) < 3))
        return rng.normal(mean)

    here, systems = os.getpid(), {"a": partial(simulate, 0), "b": partial(simulate, 1)}
    procedure, options = rslab.Rinott(n0=200), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **options) as growing,
        ThreadPoolExecutor(1) as background,
    ):
        run = background.submit(rslab.select, procedure, systems, seed=1, scheduler=growing.scheduler_address)
        wait_until(lambda: any(tmp_path.iterdir()) or run.done())
        growing.scale(3)
        result = run.result()
        assert {int(file.name) for file in tmp_path.iterdir()} == {w.pid for w in growing.workers.values()}
    assert len(list(tmp_path.iterdir())) == 3
    assert result == rslab.select(procedure, systems, seed=1)


@pytest.mark.slow
def test_a_worker_with_another_rslab_is_refused_by_name(cluster, tmp_path):
    copy = shutil.copytree(
        Path(rslab.__file__).parent, tmp_path / "rslab", ignore=shutil.ignore_patterns("__py*")
    )
    with open(copy / "procedures/best/kn.py", "a") as rule:
        rule.write("# another version\n")
    address = cluster.scheduler_address
    with dask("dask_worker", address, "--name", "attic", "--no-nanny", cwd=tmp_path) as stranger:
        try:
            wait_until(lambda: "attic" in cluster.scheduler.aliases)
            for run in (rslab.select, rslab.evaluate):
                with pytest.raises(rslab.InputError, match=r"worker 'attic' at tcp.* has rslab \S+ \(code"):
                    run("kn", [lambda rng: rng.normal()] * 2, scheduler=address)
        finally:
            stranger.kill()
    wait_until(lambda: "attic" not in cluster.scheduler.aliases)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ["select", "rinott", "--n0", "5000", "--command", "a=sleep 0.1; echo 1", "--command", "b=echo 2"],
        ["evaluate", "kn", "--means", "0,0,1", "--sds", "5", "--runs", "100000000"],
    ],
    ids=lambda command: command[0],
)
def test_a_lost_scheduler_is_one_line(command, tmp_path):
    file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def started(process):
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = started(dask("dask_scheduler", "--port", "0", "--scheduler-file", file))
        started(dask("dask_worker", "--scheduler-file", file, "--no-nanny", "--nthreads", "1"))
        with Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
            address = client.scheduler.address
            client.wait_for_workers(1)
            run = started(
                subprocess.Popen([*RSLAB, *command, "--scheduler", address], stderr=subprocess.PIPE)
            )
            wait_until(lambda: any(client.processing().values()), 120)
        scheduler.kill()
        said = run.communicate(timeout=120)[1].decode()
    assert said == f"rslab: The connection to the Dask scheduler at {address} was lost.\n"
    assert run.returncode == 1
