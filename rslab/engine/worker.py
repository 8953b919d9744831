"""Simulators in a process of their own, which a thread here or on a Dask worker feeds with replications.

Even a Dask worker needs the extra process. Many models seed a global generator, as Ciw does, and Dask's own
threads draw from it too. The standard pools cannot start one there, since a Dask worker is a daemon.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import IO, Any, NamedTuple

from rslab.errors import SimulatorError
from rslab.systems.commands import stop_all_commands
from rslab.systems.simulators import SimulatorSampler, failure

Pairs = list[tuple[int, int]]

_START = "import sys; sys.path[:] = sys.argv[1:]; from rslab.engine.worker import serve; serve()"


class Shipment(NamedTuple):
    """What a process needs. `run` tells one selection from another, and `simulators` are pickled."""

    run: str
    names: tuple[str, ...]
    simulators: bytes
    seed: int
    crn: bool
    path: list[str]


class Outcome(NamedTuple):
    """The outputs up to the first failure, that failure, and the time taken."""

    values: list[float]
    failure: str | None
    seconds: float = 0.0


class _Process:
    def __init__(self, shipment: Shipment) -> None:
        self.run = shipment.run
        path = dict.fromkeys(map(str, [*sys.path, *shipment.path]))
        # In a session of its own, so that Ctrl-C is the parent's alone to handle.
        self._child = subprocess.Popen(
            [sys.executable, "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert self._child.stdin and self._child.stdout
        self._tasks, self._outcomes = self._child.stdin, self._child.stdout
        self._unsent = [shipment]

    def do(self, task: Pairs, names: tuple[str, ...]) -> Outcome:
        try:
            for message in [*self._unsent, task]:
                _send(message, self._tasks)
            self._unsent = []
            return pickle.load(self._outcomes)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            (i, r), later = task[0], " or a later one" if len(task) > 1 else ""
            code = self._child.returncode
            return Outcome(
                [], f"System {names[i]!r} failed in replication {r + 1}{later}: its process died ({code})."
            )

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._tasks.close()
        try:
            self._child.wait(2)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        self._outcomes.close()


# The process of each thread that has had work.
_processes: dict[int, _Process] = {}


def work(shipment: Shipment, task: Pairs) -> Outcome:
    """Run replications in this thread's process, which is kept for the next task."""
    thread = threading.get_ident()
    process = _processes.get(thread)
    if process is None or process.run != shipment.run:
        if process:
            process.close()
        process = _processes[thread] = _Process(shipment)
    return process.do(task, shipment.names)


def dismiss(run: str) -> None:
    """End a selection's processes, whatever they are doing."""
    for thread, process in list(_processes.items()):
        if process.run == run and _processes.pop(thread, None):
            process.close()


def serve() -> None:
    """The life of the process. It ends when its input closes, so also when the parent is killed."""
    tasks, outcomes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Simulators must not read the tasks, nor print among the outcomes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(tasks))
        stop_all_commands()
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    shipment, sampler = inbox.get(), None
    with contextlib.suppress(BrokenPipeError):
        while task := inbox.get():
            try:
                sampler = sampler or SimulatorSampler(
                    pickle.loads(shipment.simulators), shipment.seed, crn=shipment.crn
                )
            except Exception as error:
                _send(Outcome([], f"A worker could not load the simulators: {failure(error)}"), outcomes)
            else:
                _send(_replicate(sampler, task), outcomes)
    os._exit(0)


def _replicate(sampler: SimulatorSampler, task: Pairs) -> Outcome:
    values, started = [], time.perf_counter()
    try:
        for i, r in task:
            values.append(sampler.one(i, r))
    except SimulatorError as error:
        return Outcome(values, str(error))
    return Outcome(values, None, time.perf_counter() - started)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
