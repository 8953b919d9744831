"""Doing the blocks of runs of `evaluate` side by side."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, MutableMapping
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import cached_property
from threading import Event
from typing import Any

from rslab import _checks
from rslab.engine.blocks import Allowance, Block, Stopped, run_block
from rslab.engine.parallel.cluster import hire
from rslab.engine.parallel.processes import CannotTravelError
from rslab.engine.parallel.workers import Submit, default_workers
from rslab.engine.tally import Tally

_POLL_SECONDS = 0.02
# Starting processes takes seconds, so work in Python stays in this one until it has taken that long.
_PROCESS_AFTER_SECONDS = 3.0


class Pool(ExitStack):
    """Where blocks go. Compiled ones release the GIL and use threads; those in Python need processes."""

    def __init__(self, workers: int | None, scheduler: Any, stop: Event | None) -> None:
        super().__init__()
        count = default_workers() if workers is None else _checks.whole("workers", workers, 1, 1024)
        self._workers = self.enter_context(hire(count, scheduler))
        self._stop = stop
        self._python_seconds = 0.0

    @property
    def workers(self) -> int:
        return self._workers.count

    @cached_property
    def _in_thread(self) -> Submit[Tally]:
        return self._workers.in_threads(run_block)

    @cached_property
    def _in_process(self) -> Submit[Tally]:
        return self._workers.in_processes(run_block)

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
        if self._workers.remote:
            return (self._in_thread if block.job.compiled else self._in_process)(block, allowance)
        if self.workers > 1 and block.job.compiled:
            return self._in_thread(block, allowance)
        if self.workers > 1 and self._python_seconds > _PROCESS_AFTER_SECONDS:
            with suppress(CannotTravelError):
                return self._in_process(block, allowance)
        started = time.perf_counter()
        tally = run_block(block, allowance, self._stop)
        self._python_seconds += time.perf_counter() - started
        return _done(tally)

    def _result(self, future: Future[Tally]) -> Tally:
        while self._stop is None or not self._stop.is_set():
            if self._workers.finished([future], _POLL_SECONDS):
                return self._workers.result(future)
        raise Stopped


def _done(tally: Tally) -> Future[Tally]:
    future: Future[Tally] = Future()
    future.set_result(tally)
    return future
