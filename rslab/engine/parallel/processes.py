"""Users' Python code in processes of its own, each fed by a thread here or on a Dask worker.

Even a Dask worker needs the extra process. Many models seed a global generator, as Ciw does, and Dask's own
threads draw from it too. The standard pools cannot start one there, since a Dask worker is a daemon.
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
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, NamedTuple, Self

from rslab.errors import InputError, RslabError, SimulatorError
from rslab.simulators.commands import stop_all_commands
from rslab.simulators.functions import failure

_START = "import sys; sys.path[:] = sys.argv[1:]; from rslab.engine.parallel.processes import serve; serve()"


class CannotTravelError(InputError):
    """Something for the workers cannot be pickled."""


class ProcessDiedError(SimulatorError):
    """A worker's process ended in the middle of a call."""


class Workers:
    """Calls `function` in `count` local processes, or in one for each thread of a Dask `client`.

    Each process receives the function once and keeps it. Closing ends them, whatever they are doing.
    """

    def __init__(self, function: Callable[..., Any], count: int, client: Any = None) -> None:
        crew = _Crew(uuid.uuid4().hex, _pickled(function), list(map(os.path.abspath, sys.path)))
        self._name, self._client = crew.name, client
        if client is None:
            self._crew, self._pool = crew, ThreadPoolExecutor(count, "rslab")
        else:
            # As a task's result it reaches each worker once, and can be made again if one is lost.
            self._crew = client.submit(pickle.loads, pickle.dumps(crew), pure=False)
            self._pool = client.get_executor(pure=False)

    def submit(self, *arguments: Any) -> Future[Any]:
        return self._pool.submit(_call, self._crew, _pickled(arguments))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        if self._client is None:
            _dismiss(self._name)
            self._pool.shutdown(cancel_futures=True)
            return
        with suppress(OSError, RuntimeError):  # The cluster may be what has failed.
            self._pool.shutdown(wait=False)
            self._client.run(_dismiss, self._name, on_error="ignore")


class _Crew(NamedTuple):
    name: str
    function: bytes
    path: list[str]


def _pickled(thing: object) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise CannotTravelError(f"This code cannot be sent to workers ({error}). Use one worker.") from None


class _Process:
    def __init__(self, crew: _Crew) -> None:
        self.crew = crew.name
        path = dict.fromkeys(map(str, [*sys.path, *crew.path]))
        # In a session of its own, so that Ctrl-C is the parent's alone to handle.
        self._child = subprocess.Popen(
            [sys.executable, "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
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


def _call(crew: _Crew, arguments: bytes) -> Any:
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


def _dismiss(name: str) -> None:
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
    pickled, function = inbox.get(), None
    with suppress(BrokenPipeError):
        while arguments := inbox.get():
            try:
                function = function or _loaded(pickled)
                answer = _pickled((function(*_loaded(arguments)), None))
            except RslabError as error:
                answer = _pickled((None, error))
            except Exception as error:
                answer = _pickled((None, RslabError(f"A worker failed: {failure(error)}")))
            _send(answer, answers)
    os._exit(0)


def _loaded(pickled: bytes) -> Any:
    try:
        return pickle.loads(pickled)
    except Exception as error:
        raise SimulatorError(f"A worker could not load the code: {failure(error)}") from None


def _send(message: bytes, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
