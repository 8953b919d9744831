"""Doing blocks of runs side by side: in threads, in processes or on a Dask cluster."""

import os
import time
from collections import deque
from collections.abc import Iterable, Iterator, MutableMapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from functools import cached_property
from threading import Event
from typing import Any

from rslab import _checks
from rslab.engine.blocks import Allowance, Block, Stopped, run_block
from rslab.engine.parallel.cluster import Vigil, connect
from rslab.engine.parallel.processes import CannotTravelError, Workers
from rslab.engine.tally import Tally
from rslab.errors import RslabError

_POLL_SECONDS = 0.02
# Starting processes takes seconds, so work in Python stays in this one until it has taken that long.
_PROCESS_AFTER_SECONDS = 3.0


def default_workers() -> int:
    """All the cores that this process may use, unless RSLAB_WORKERS says otherwise."""
    if (setting := os.environ.get("RSLAB_WORKERS", "")).isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(ExitStack):
    """Where blocks go. Compiled ones release the GIL and use threads; those in Python need processes."""

    def __init__(self, workers: int | None, scheduler: Any, stop: Event | None) -> None:
        super().__init__()
        self.workers = default_workers() if workers is None else _checks.whole("workers", workers, 1, 1024)
        self._outer_stop, self._stop = stop, Event()
        self._python_seconds = 0.0
        self._client: Any = None
        if scheduler is not None:
            self._client = self.enter_context(connect(scheduler))
            self.workers = max(1, sum(self._client.nthreads().values()))
            self._cluster = self._client.get_executor(pure=False)
        self._vigil = Vigil(self._client)
        self._threads = self.enter_context(ThreadPoolExecutor(self.workers, "rslab"))
        self.callback(self._stop.set)

    @cached_property
    def _processes(self) -> Workers:
        return self.enter_context(Workers(run_block, self.workers, self._client))

    def tallies(
        self, blocks: Iterable[Block], allowance: Allowance, memory: MutableMapping[Any, Tally] | None
    ) -> Iterator[Tally]:
        """The tally of each block, in order. Only a few are under way at once, which keeps memory flat."""
        pending: deque[tuple[Block, Future[Tally]]] = deque()
        self.callback(lambda: [future.cancel() for _, future in pending])

        def oldest() -> Tally:
            tally = self._result(pending[0][1])
            block, _ = pending.popleft()
            if memory is not None:
                memory[block] = tally
            return tally

        for block in blocks:
            remembered = None if memory is None else memory.get(block)
            pending.append(
                (block, self._submit(block, allowance) if remembered is None else _done(remembered))
            )
            while pending and (len(pending) >= 8 * self.workers or pending[0][1].done()):
                yield oldest()
        while pending:
            yield oldest()

    def _submit(self, block: Block, allowance: Allowance) -> Future[Tally]:
        if self._client is not None:
            if block.job.compiled:
                return self._cluster.submit(run_block, block, allowance)
            return self._processes.submit(block, allowance)
        if self.workers == 1:
            return _done(run_block(block, allowance, self._outer_stop))
        if block.job.compiled:
            return self._threads.submit(run_block, block, allowance, self._stop)
        if self._python_seconds > _PROCESS_AFTER_SECONDS:
            with suppress(CannotTravelError):
                return self._processes.submit(block, allowance)
        started = time.perf_counter()
        tally = run_block(block, allowance, self._outer_stop)
        self._python_seconds += time.perf_counter() - started
        return _done(tally)

    def _result(self, future: Future[Tally]) -> Tally:
        while True:
            if self._outer_stop is not None and self._outer_stop.is_set():
                raise Stopped
            if future.done() or wait([future], _POLL_SECONDS).done:
                break
            self._vigil.check()
        try:
            return future.result()
        except (CancelledError, Exception) as error:
            if self._client is None or isinstance(error, RslabError):
                raise
            raise RslabError(f"The Dask cluster could not finish: {type(error).__name__}: {error}") from error


def _done(tally: Tally) -> Future[Tally]:
    future: Future[Tally] = Future()
    future.set_result(tally)
    return future
