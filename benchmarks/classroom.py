"""A class on one computer: each visitor has a browser of their own and opens the first dashboard.

    python benchmarks/classroom.py [VISITORS]

The browsers run on this computer too, so the waits are longer than a real class would see. Thirty
visitors need about 8 GiB of memory. The run gives up after fifteen minutes.
"""

import contextlib
import statistics
import sys
import threading
import time

import psutil
from playwright.sync_api import Error, sync_playwright

import rslab.engine
from benchmarks.timing import Row, show
from tests import harness

MOST_VISITORS = 40
SECONDS_BETWEEN_ARRIVALS = 1
MOST_SECONDS = 900


@contextlib.contextmanager
def memory_peaks(server):
    """The largest resident size of each of the server's children, in MiB, read twice a second."""
    peaks, done = {}, threading.Event()

    def watch():
        while not done.wait(0.5):
            for kernel in server.children():
                with contextlib.suppress(psutil.Error):
                    peaks[kernel.pid] = max(peaks.get(kernel.pid, 0), kernel.memory_info().rss / 2**20)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()


def measure(visitors: int = 30) -> list[Row]:
    rslab.engine.compile_kernels(progress=True)
    deadline = time.monotonic() + MOST_SECONDS

    def patience():
        return max(1, deadline - time.monotonic())

    with harness.serve("--host", "127.0.0.1") as server, sync_playwright() as playwright:
        browser = harness.launch_chromium(playwright)
        url = server.link.replace("/?", "/voila/render/best.ipynb?")
        tabs, waits, settled = [], [], 0
        server.wait_until_quiet()
        before = server.processor_seconds()
        with memory_peaks(server) as peaks:
            for _ in range(visitors):
                tabs.append(harness.open_timed(browser, url, harness.CURVE))
                time.sleep(SECONDS_BETWEEN_ARRIVALS)
            for tab in tabs:
                with contextlib.suppress(Error):
                    waits.append(harness.seconds_to(tab, patience()))
                    tab.wait_for_selector(harness.SETTLED, timeout=1000 * patience())
                    settled += 1
        own_share = server.processor_seconds() - before
        for tab in tabs:
            harness.leave(tab)
        with contextlib.suppress(TimeoutError):
            harness.wait_until(lambda: not server.kernels(), 30)
        left = len(server.kernels())
    return [
        (f"Visitors who got their curves, of {visitors}", len(waits), f"= {visitors}"),
        (f"Visitors whose curves settled, of {visitors}", settled, f"= {visitors}"),
        ("Peak memory of the largest kernel, MiB", max(peaks.values(), default=float("nan")), "< 350"),
        ("Kernels left after the tabs closed", left, "= 0"),
        ("Processor seconds a visitor, in the server and the kernel", own_share / visitors, ""),
        ("Seconds to the first curve, median visitor", statistics.median(waits or [float("nan")]), ""),
        ("Seconds to the first curve, slowest visitor", max(waits, default=float("nan")), ""),
    ]


if __name__ == "__main__":
    count = sys.argv[1] if sys.argv[1:] else "30"
    if not (count.isdecimal() and 1 <= int(count) <= MOST_VISITORS):
        sys.exit(f"Give a number of visitors from 1 to {MOST_VISITORS}.")
    show(measure(int(count)))
