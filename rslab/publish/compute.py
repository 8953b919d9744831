"""Compute the missing views in several kernels at once, and write each as it arrives."""

import threading
from collections import deque
from collections.abc import Callable, Sequence

from rslab.errors import InputError
from rslab.publish.plan import PagePlan, view_file
from rslab.publish.sources import running
from rslab.runner.folder import Folder
from rslab.runner.kernel import Kernels

# A kill loses no more than this much of each kernel's work.
_BATCH_SECONDS = 2
_LARGEST_BATCH = 50


class _Queue:
    """One notebook's views, in batches of neighbours, which often share simulations."""

    def __init__(self, page: PagePlan) -> None:
        self.page, self.kernels = page, 0
        self.batches: deque[tuple[int, list[str]]] = deque()
        for number, work in enumerate(page.works):
            size, left = max(1, int(_BATCH_SECONDS / max(work.seconds_each, 1 / _LARGEST_BATCH))), work.left
            self.batches += ((number, left[start : start + size]) for start in range(0, len(left), size))

    @property
    def worth(self) -> float:
        """The seconds of work that one more kernel would get, or 0 if it would take longer to start."""
        seconds = sum(len(keys) * self.page.works[number].seconds_each for number, keys in self.batches)
        if self.kernels:
            return seconds / (self.kernels + 1) if seconds > 2 * self.kernels * self.page.start_seconds else 0
        return seconds + len(self.batches) * 1e-3


class Computation:
    """Each thread that calls `work` keeps one kernel busy. `done` gets each view's forecast time."""

    def __init__(
        self, pages: Sequence[PagePlan], folder: Folder, kernels: Kernels, done: Callable[[float], object]
    ) -> None:
        self._queues = [_Queue(page) for page in pages]
        self._folder, self._kernels, self._done = folder, kernels, done
        self._lock = threading.Lock()

    def work(self) -> None:
        while queue := self._next_queue():
            page = queue.page
            with running(self._kernels, page.request, page.cells_needed) as kernel:
                if [each["axes"] for each in kernel.panels] != [work.panel["axes"] for work in page.works]:
                    raise InputError("It showed other controls when it ran again.")
                while batch := self._next_batch(queue):
                    number, keys = batch
                    work = page.works[number]
                    for key, (script, _) in zip(keys, kernel.scripts(number, keys), strict=True):
                        self._folder.write(view_file(work.panel, key), script)
                        self._done(work.seconds_each)

    def _next_queue(self) -> _Queue | None:
        with self._lock:
            queue = max(self._queues, key=lambda each: each.worth)
            if not queue.worth:
                return None
            queue.kernels += 1
            return queue

    def _next_batch(self, queue: _Queue) -> tuple[int, list[str]] | None:
        with self._lock:
            return queue.batches.popleft() if queue.batches else None
