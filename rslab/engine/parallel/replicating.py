"""Running the replications of one batch: one after another, or side by side here or on a Dask cluster."""

import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

from rslab import _checks
from rslab.engine.parallel.cluster import hire
from rslab.engine.parallel.processes import ProcessDiedError
from rslab.engine.parallel.workers import Workers
from rslab.errors import InputError, SimulatorError
from rslab.simulators.batches import Replicator
from rslab.simulators.commands import Command
from rslab.simulators.functions import SimulatorSampler

Pairs = list[tuple[int, int]]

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
    with hire(workers, scheduler) as hired:
        yield _Dispatcher(hired, _Task(dict(simulators), seed, crn), here, singly=singly)


class Outcome(NamedTuple):
    """The outputs up to the first failure, that failure, and the time taken."""

    values: list[float]
    failure: str | None
    seconds: float = 0.0


@dataclass
class _Task:
    """What a worker does with some pairs of system and replication."""

    simulators: dict[str, Any]
    seed: int
    crn: bool

    @cached_property
    def _sampler(self) -> SimulatorSampler:
        return SimulatorSampler(self.simulators, self.seed, crn=self.crn)

    def __call__(self, pairs: Pairs) -> Outcome:
        values, started = [], time.perf_counter()
        try:
            for i, r in pairs:
                values.append(self._sampler.one(i, r))
        except SimulatorError as error:
            return Outcome(values, str(error))
        return Outcome(values, None, time.perf_counter() - started)


class _Dispatcher:
    """Keeps each worker busy with one task, and no more, so that a crash loses only what was under way."""

    def __init__(self, workers: Workers, task: _Task, here: SimulatorSampler, *, singly: bool) -> None:
        self._workers, self._submit = workers, workers.in_processes(task)
        self._here, self._singly = here, singly
        self._seconds_each = _TASK_SECONDS

    def __call__(self, pairs: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int, float]]:
        pairs = iter(pairs)
        few = max(1, int(_WORTH_SENDING_SECONDS / self._seconds_each))
        ahead = list(islice(pairs, few + 1))
        if not self._workers.remote and len(ahead) <= few:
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
            waiting += islice(pairs, max(0, size * self._workers.count - len(waiting)))
            if not waiting:
                return
            size = min(size, -(-len(waiting) // self._workers.count))
            yield waiting[:size]
            del waiting[:size]

    def _side_by_side(self, pairs: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int, float]]:
        tasks = enumerate(self._tasks(pairs))
        running: dict[Future[Outcome], tuple[int, Pairs]] = {}
        failures: dict[int, str] = {}
        while True:
            # After a failure, what is under way is still collected, and nothing new is begun.
            idle = 0 if failures else max(0, self._workers.count - len(running))
            for order, task in islice(tasks, idle):
                running[self._submit(task)] = order, task
            if not running:
                break
            for future in self._workers.finished(running, _WAKE_SECONDS):
                order, task = running.pop(future)
                values, failure, seconds = self._outcome(future, task)
                yield from ((i, r, value) for (i, r), value in zip(task, values, strict=False))
                if failure:
                    failures[order] = failure
                else:
                    self._learn(seconds / len(task))
        if failures:
            raise SimulatorError(failures[min(failures)])  # The one that a single worker would have met.

    def _outcome(self, future: Future[Outcome], task: Pairs) -> Outcome:
        try:
            return self._workers.result(future)
        except ProcessDiedError as error:
            (i, r), later = task[0], " or a later one" if len(task) > 1 else ""
            return Outcome(
                [], f"System {self._here.names[i]!r} failed in replication {r + 1}{later}. {error}"
            )
        except SimulatorError as error:
            return Outcome([], str(error))
