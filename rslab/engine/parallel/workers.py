"""The interface to all side-by-side work, and its form on this computer."""

import os
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from threading import Event
from typing import Any, TypeVar

from rslab.engine.parallel import processes

T = TypeVar("T")
Submit = Callable[..., Future[T]]


def default_workers() -> int:
    """All the cores that this process may use, unless RSLAB_WORKERS says otherwise."""
    if (setting := os.environ.get("RSLAB_WORKERS", "")).isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(ExitStack):
    """Some of this computer's cores. Closing ends the work, whatever is under way."""

    remote = False

    def __init__(self, count: int) -> None:
        super().__init__()
        #: How many calls can run at once. On a cluster it changes, so read it anew.
        self.count = count

    def in_threads(self, function: Callable[..., T]) -> Submit[T]:
        """For code that releases the GIL. It should end soon after its argument `stop`, if any, is set."""
        threads, stop = self.enter_context(ThreadPoolExecutor(self.count, "rslab")), Event()
        self.callback(stop.set)
        return partial(threads.submit, function, stop=stop)

    def in_processes(self, function: Callable[..., T]) -> Submit[T]:
        """For code in Python. Each process receives the function once, and keeps it."""
        crew, feeders = processes.Crew.of(function), ThreadPoolExecutor(self.count, "rslab")
        self.callback(feeders.shutdown, cancel_futures=True)
        self.callback(processes.dismiss, crew.name)
        return lambda *arguments: feeders.submit(processes.call, crew, processes.pickled(arguments))

    def finished(self, futures: Collection[Future[Any]], seconds: float) -> set[Future[Any]]:
        """Those that are done, as soon as one is or the time has passed."""
        return wait(futures, seconds, FIRST_COMPLETED).done

    def result(self, future: Future[T]) -> T:
        return future.result()
