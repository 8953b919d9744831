"""Running the replications of one batch: one after another, or side by side here or on a Dask cluster."""

import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from typing import Any

from rslab import _checks
from rslab.engine.cluster import connect
from rslab.engine.worker import Outcome, Pairs, Shipment, dismiss, work
from rslab.errors import InputError, SimulatorError
from rslab.systems.batches import Replicator
from rslab.systems.commands import Command
from rslab.systems.simulators import SimulatorSampler

Submit = Callable[[Pairs], Future[Outcome]]

# Quick replications travel in tasks of about this length, so that the journey does not outweigh them.
_TASK_SECONDS = 0.1
_WORTH_SENDING_SECONDS = 0.003
_WAKE_SECONDS = 0.2


@contextmanager
def replicating(
    simulators: Mapping[str, Any], seed: int, crn: bool, workers: int | None, scheduler: Any, *, singly: bool
) -> Iterator[Replicator]:
    """With `singly`, each replication is handed back as soon as it ends, as a journal needs."""
    workers = 1 if workers is None else _checks.whole("workers", workers, 1, 1024)
    here = SimulatorSampler(simulators, seed, crn=crn)
    if workers == 1 and scheduler is None:
        yield lambda pairs: ((i, r, here.one(i, r)) for i, r in pairs)
        return
    commands = [simulator for simulator in simulators.values() if isinstance(simulator, Command)]
    if any(command.warmup or command.measure == "time" for command in commands):
        raise InputError(
            "Commands that are timed or warmed up would disturb each other. Run them on one worker."
        )
    shipment = _packed(simulators, seed, crn)
    with ExitStack() as stack:
        if scheduler is None:
            submit = _locally(workers, shipment, stack)
        else:
            client = stack.enter_context(connect(scheduler))
            workers, submit = max(1, sum(client.nthreads().values())), _on_cluster(client, shipment, stack)
        yield _Dispatcher(submit, workers, here, singly=singly, remote=scheduler is not None)


def _packed(simulators: Mapping[str, Any], seed: int, crn: bool) -> Shipment:
    import cloudpickle

    try:
        pickled = cloudpickle.dumps(dict(simulators))
    except Exception as error:
        raise InputError(
            f"The simulators cannot be sent to workers ({error}). Run them on one worker."
        ) from None
    return Shipment(
        uuid.uuid4().hex, tuple(simulators), pickled, seed, crn, list(map(os.path.abspath, sys.path))
    )


def _locally(workers: int, shipment: Shipment, stack: ExitStack) -> Submit:
    threads = ThreadPoolExecutor(workers, "rslab")
    unfinished: set[Future[Outcome]] = set()

    def submit(task: Pairs) -> Future[Outcome]:
        unfinished.add(future := threads.submit(work, shipment, task))
        future.add_done_callback(unfinished.discard)
        return future

    def close() -> None:
        threads.shutdown(wait=False, cancel_futures=True)
        while unfinished:  # A thread may be starting its process just now.
            dismiss(shipment.run)
            time.sleep(0.01)
        dismiss(shipment.run)

    stack.callback(close)
    return submit


def _on_cluster(client: Any, shipment: Shipment, stack: ExitStack) -> Submit:
    # As a task's result, it reaches each worker once, and the scheduler can make it again if one is lost.
    shared = client.submit(pickle.loads, pickle.dumps(shipment), pure=False)
    pool = client.get_executor(pure=False)

    def close() -> None:
        with suppress(OSError, RuntimeError):  # The cluster may be what has failed.
            pool.shutdown(wait=False)
            client.run(dismiss, shipment.run, on_error="ignore")

    stack.callback(close)
    return lambda task: pool.submit(work, shared, task)


class _Dispatcher:
    """Keeps each worker busy with one task, and no more, so that a crash loses only what was under way."""

    def __init__(
        self, submit: Submit, workers: int, here: SimulatorSampler, *, singly: bool, remote: bool
    ) -> None:
        self._submit, self._workers, self._here = submit, workers, here
        self._singly, self._remote = singly, remote
        self._seconds_each = _TASK_SECONDS

    def __call__(self, pairs: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int, float]]:
        pairs = iter(pairs)
        few = max(1, int(_WORTH_SENDING_SECONDS / self._seconds_each))
        ahead = list(islice(pairs, few + 1))
        if not self._remote and len(ahead) <= few:
            for i, r in ahead:
                started = time.perf_counter()
                yield i, r, self._here.one(i, r)
                self._learn(time.perf_counter() - started)
        else:
            yield from self._side_by_side(chain(ahead, pairs))

    def _learn(self, seconds: float) -> None:
        self._seconds_each = max(seconds, self._seconds_each / 4, 1e-6)

    def _tasks(self, pairs: Iterator[tuple[int, int]]) -> Iterator[Pairs]:
        waiting: Pairs = []
        while True:
            size = 1 if self._singly else max(1, int(_TASK_SECONDS / self._seconds_each))
            waiting += islice(pairs, max(0, size * self._workers - len(waiting)))
            if not waiting:
                return
            size = min(size, -(-len(waiting) // self._workers))
            yield waiting[:size]
            del waiting[:size]

    def _side_by_side(self, pairs: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int, float]]:
        tasks = enumerate(self._tasks(pairs))
        running: dict[Future[Outcome], tuple[int, Pairs]] = {}
        failures: dict[int, str] = {}
        while True:
            # After a failure, what is under way is still collected, and nothing new is begun.
            for order, task in islice(tasks, 0 if failures else self._workers - len(running)):
                running[self._submit(task)] = order, task
            if not running:
                break
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                order, task = running.pop(future)
                values, failure, seconds = _outcome(future)
                yield from ((i, r, value) for (i, r), value in zip(task, values, strict=False))
                if failure:
                    failures[order] = failure
                else:
                    self._learn(seconds / len(task))
        if failures:
            raise SimulatorError(failures[min(failures)])  # The one that a single worker would have met.


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return Outcome(
            [], f"The workers failed: {type(error).__name__}: {' '.join(str(error).split())[:200]}"
        )
