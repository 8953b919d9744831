"""One background thread for a page, on which only the newest request is worth finishing."""

import contextvars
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
        self._thread: threading.Thread | None = None

    def is_current(self) -> bool:
        return self._thread is threading.current_thread()

    def cancel(self) -> None:
        self._stop.set()

    def submit(self, job: Job) -> None:
        with self._lock:
            self._stop.set()
            self._stop = threading.Event()
            # The context tells the kernel under which cell a job's prints belong.
            context = contextvars.copy_context()
            self._waiting.append((lambda stop: context.run(job, stop), self._stop))
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="rslab page", daemon=True)
                self._thread.start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._thread = None
                    return
                job, stop = self._waiting.popleft()
            job(stop)
