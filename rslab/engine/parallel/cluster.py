"""The workers of a Dask scheduler. Dask is imported only here, and only when asked for."""

import logging
import math
import pickle
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from rslab._fingerprint import fingerprint
from rslab.engine.parallel import processes
from rslab.engine.parallel.workers import Submit, T, Workers
from rslab.errors import InputError, RslabError

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 10
_REPLACEMENT_SECONDS = 60
_ROLL_CALL_SECONDS = 0.5


def hire(count: int, scheduler: Any) -> Workers:
    """`count` local workers, or all those of a Dask `scheduler`."""
    return Workers(count) if scheduler is None else Cluster(scheduler)


class Cluster(Workers):
    """Workers that come and go. A roll call now and then finds them, and checks their rslab."""

    remote = True

    def __init__(self, scheduler: Any) -> None:
        super().__init__(1)
        self._threads: dict[str, int] = {}  # of each checked worker, by its address
        self._called = self._staffed = -math.inf
        try:
            self._client = self.enter_context(connect(scheduler))
            self._address = self._client.scheduler.address
            self._call_roll()
        except BaseException:
            self.close()
            raise
        self.push(self._check_latecomers)

    def in_threads(self, function: Callable[..., T]) -> Submit[T]:
        return partial(self._submit, self._client.get_executor(pure=False), function)

    def in_processes(self, function: Callable[..., T]) -> Submit[T]:
        crew = processes.Crew.of(function)
        # As a task's result it reaches each worker once, and can be made again if one is lost.
        stored = self._client.submit(pickle.loads, pickle.dumps(crew), pure=False)
        self.callback(self._dismiss, crew.name)
        given: dict[str, list[Future[T]]] = defaultdict(list)

        def load(address: str) -> float:
            given[address] = [future for future in given[address] if not future.done()]
            return len(given[address]) / self._threads[address]

        def submit(*arguments: Any) -> Future[T]:
            # Left to itself, Dask would queue the calls where the function already is.
            idlest = min(self._threads, key=load, default="")
            place = {"workers": [idlest], "allow_other_workers": True} if idlest else {}
            executor = self._client.get_executor(pure=False, **place)
            given[idlest].append(self._submit(executor, processes.call, stored, processes.pickled(arguments)))
            return given[idlest][-1]

        return submit

    def finished(self, futures: Collection[Future[Any]], seconds: float) -> set[Future[Any]]:
        if time.monotonic() > self._called + _ROLL_CALL_SECONDS:
            self._call_roll()
        return super().finished(futures, seconds)

    def result(self, future: Future[T]) -> T:
        try:
            return future.result()
        except RslabError:
            raise
        except (CancelledError, Exception) as error:
            self._call_roll()  # It may know the cause.
            reason = f"{type(error).__name__}: {str(error)[:200]}"
            raise RslabError(f"The Dask cluster could not finish: {reason}") from error

    def _submit(self, executor: Any, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._reaching_scheduler():
            return executor.submit(function, *arguments)

    def _call_roll(self) -> None:
        with self._reaching_scheduler():
            present = self._client.nthreads()
            new = [address for address in present if address not in self._threads]
            answers = self._client.run(_introduction(), workers=new, on_error="ignore") if new else {}
        for address, (name, theirs) in answers.items():
            if theirs != fingerprint():
                who = address if name == address else f"{name!r} at {address}"
                raise InputError(
                    f"The Dask worker {who} has {theirs}, and this computer has {fingerprint()}. "
                    "Install the same on both, and start the worker again."
                )
        self._threads = {a: threads for a, threads in present.items() if a in self._threads or a in answers}
        self.count = max(1, sum(self._threads.values()))
        now = time.monotonic()
        # Dask itself would wait for ever. Time in which nobody asked does not count as time without workers.
        if present or now > self._called + _REPLACEMENT_SECONDS:
            self._staffed = now
        self._called = now
        if now > self._staffed + _REPLACEMENT_SECONDS:
            raise RslabError(f"The Dask cluster has had no worker for {_REPLACEMENT_SECONDS} seconds.")

    def _check_latecomers(self, failure: object, *details: object) -> None:
        """A worker that joined since the last roll call may have had a part in the result."""
        if failure is None:
            self._call_roll()

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        lost = RslabError(f"The connection to the Dask scheduler at {self._address} was lost.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (CancelledError, Exception) as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from None
            raise

    def _dismiss(self, crew: str) -> None:
        with suppress(RslabError), self._reaching_scheduler():
            self._client.run(processes.dismiss, crew, on_error="ignore")


def _introduction() -> Callable[[Any], tuple[Any, str]]:
    # A nested function travels as code, so a worker with another rslab, or none, can run it.
    def introduce(dask_worker: Any) -> tuple[Any, str]:
        try:
            from rslab._fingerprint import fingerprint
        except ImportError as error:
            return dask_worker.name, "no rslab" if error.name == "rslab" else "an earlier rslab"
        return dask_worker.name, fingerprint()

    return introduce


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """A Dask client for an address, closed afterwards. A client that is given stays open."""
    if not isinstance(scheduler, str):
        if not hasattr(scheduler, "get_executor"):
            raise InputError(f"scheduler must be an address or a Dask client, not {scheduler!r}.")
        if scheduler.status == "closed":
            raise InputError("The Dask client is closed.")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: install rslab with its extra, `.[cluster]`.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler!r}.") from None
    with _unless_lost(client), client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {scheduler!r} has no workers.") from None
        yield client


@contextmanager
def _unless_lost(client: Any) -> Iterator[None]:
    """A client that has lost its scheduler logs pages of tracebacks. Our one line says it all."""

    def worth_logging(record: logging.LogRecord) -> bool:
        lost_connection = record.exc_info and isinstance(record.exc_info[1], OSError)
        return client.status == "running" and not lost_connection

    logs = [
        logging.getLogger(name)
        for name in ("distributed.client", "distributed.batched", "tornado.application")
    ]
    for log in logs:
        log.addFilter(worth_logging)
    try:
        yield
    finally:
        for log in logs:
            log.removeFilter(worth_logging)
