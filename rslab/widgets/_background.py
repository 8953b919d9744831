"""One background thread for a page, on which only the newest request is worth finishing."""

import threading
from collections import deque
from collections.abc import Callable

Job = Callable[[threading.Event], None]


class Worker:
    """Runs jobs in order. Each gets an event, which is set as soon as a newer job exists.

    The kernel's own thread stays free, since a busy kernel receives no messages from the page.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: deque[tuple[Job, threading.Event]] = deque()
        self._stop = threading.Event()
        self._running = False

    def submit(self, job: Job) -> None:
        with self._lock:
            self._stop.set()
            self._stop = threading.Event()
            self._waiting.append((job, self._stop))
            if not self._running:
                self._running = True
                threading.Thread(target=self._work, name="rslab page", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._running = False
                    return
                job, stop = self._waiting.popleft()
            job(stop)
