"""Users' Python code in processes of its own, each fed by a thread here or on a Dask worker.

Even a Dask worker needs the extra process. Many models seed a global generator, as Ciw does, and Dask's own
threads draw from it too.

This is written here because loky (3.7), like the standard pools, falls short in three ways. It cannot start
inside a Dask worker, which is a daemon. When one process dies it fails every call under way, so the error
cannot name the replication and a journal loses the others. And after `kill -9` its processes live on.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple, Self

from rslab import _shell
from rslab.errors import InputError, RslabError, SimulatorError
from rslab.simulators.commands import stop_all_commands
from rslab.simulators.functions import failure

_START = "import sys; sys.path[:] = sys.argv[1:]; from rslab.engine.parallel.processes import serve; serve()"


class CannotTravelError(InputError):
    """Something for the workers cannot be pickled."""


class ProcessDiedError(SimulatorError):
    """A worker's process ended in the middle of a call."""


class Crew(NamedTuple):
    """The processes that call one function: all that it takes to start another, anywhere."""

    name: str
    function: bytes
    path: list[str]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        return cls(uuid.uuid4().hex, pickled(function), list(map(os.path.abspath, sys.path)))


def pickled(thing: object) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise CannotTravelError(f"This code cannot be sent to workers ({error}). Use one worker.") from None


class _Process:
    def __init__(self, crew: Crew) -> None:
        self.crew = crew.name
        path = dict.fromkeys(map(str, [*sys.path, *crew.path]))
        self._child = subprocess.Popen(
            [sys.executable, "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **_shell.out_of_reach_of_ctrl_c(),
        )
        assert self._child.stdin and self._child.stdout
        self._calls, self._answers = self._child.stdin, self._child.stdout
        self._unsent = [crew.function]

    def call(self, arguments: bytes) -> Any:
        try:
            for message in [*self._unsent, arguments]:
                _send(message, self._calls)
            self._unsent = []
            answer = pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.hang_up()
            raise ProcessDiedError(f"A worker's process died (exit code {self.reap()}).") from None
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result

    def hang_up(self) -> None:
        with suppress(OSError):
            self._calls.close()

    def reap(self) -> int:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        self._child.kill()
        self._answers.close()
        return self._child.wait()


# The process of each thread that has had work, and the crews that may start no more.
_processes: dict[int, _Process] = {}
_dismissed: deque[str] = deque(maxlen=1000)
_changing = threading.Lock()


def call(crew: Crew, arguments: bytes) -> Any:
    """Call the crew's function in the process of this thread, which is started if need be."""
    with _changing:
        if crew.name in _dismissed:
            raise ProcessDiedError("The workers were dismissed.")
        process = earlier = _processes.get(threading.get_ident())
        if process is None or process.crew != crew.name:
            process = _processes[threading.get_ident()] = _Process(crew)
    if earlier and earlier is not process:
        earlier.hang_up()
        earlier.reap()
    return process.call(arguments)


def dismiss(name: str) -> None:
    """End a crew's processes, whatever they are doing."""
    with _changing:
        _dismissed.append(name)
        ours = [
            _processes.pop(thread) for thread, process in list(_processes.items()) if process.crew == name
        ]
    for process in ours:
        process.hang_up()
    for process in ours:
        process.reap()


def serve() -> None:
    """The life of a process. It ends when its input closes, so also when its parent is killed."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Users' code must not read the calls, nor print among the answers.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(calls))
        stop_all_commands()
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    code, function = inbox.get(), None
    with suppress(BrokenPipeError):
        while arguments := inbox.get():
            try:
                function = function or _loaded(code)
                answer = pickled((function(*_loaded(arguments)), None))
            except RslabError as error:
                answer = pickled((None, error))
            except Exception as error:
                answer = pickled((None, RslabError(f"A worker failed: {failure(error)}")))
            _send(answer, answers)
    os._exit(0)


def _loaded(code: bytes) -> Any:
    try:
        return pickle.loads(code)
    except Exception as error:
        raise SimulatorError(f"A worker could not load the code: {failure(error)}") from None


def _send(message: bytes, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
