"""Time and memory of `analyze` as a file grows fourfold, and how soon too large a file is refused."""

import time
import tracemalloc

import numpy as np

import rslab
from benchmarks.timing import Row
from rslab.tables import MAX_CELLS

REPLICATIONS, SYSTEMS = 100, (2_500, 10_000)


def as_wide(samples):
    return "\n".join(",".join(f"{x:.6f}" for x in row) for row in samples).encode()


def as_long(samples):
    rows = (f"s{i},{r},{x:.6f}" for i, column in enumerate(samples.T) for r, x in enumerate(column, 1))
    return "\n".join(["system,replication,value", *rows]).encode()


def seconds_and_megabytes(content):
    started = time.process_time()
    rslab.analyze(content, delta=0.5)
    seconds = time.process_time() - started
    tracemalloc.start()
    rslab.analyze(content, delta=0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def seconds_to_refuse():
    content, started = b"1.5,2.5\n" * (MAX_CELLS // 2 + 1), time.process_time()
    try:
        rslab.analyze(content, delta=0.5)
    except rslab.InputError:
        return time.process_time() - started
    raise AssertionError("A table past the limit was read.")


def measure() -> list[Row]:
    rng, rows = np.random.default_rng(1), []
    rslab.analyze(rng.normal(size=(10, 3)), delta=0.5)  # The imports are not to be timed.
    for name, layout in (("wide", as_wide), ("long", as_long)):
        small, large = (seconds_and_megabytes(layout(rng.normal(size=(REPLICATIONS, k)))) for k in SYSTEMS)
        rows += [
            (f"`analyze`, a {name} file of 10,000 systems by 100: seconds", large[0], ""),
            ("The same: time ÷ that of a quarter of the systems", large[0] / small[0], "about 4"),
            ("The same: memory ÷ that of a quarter of the systems", large[1] / small[1], "about 4"),
        ]
    return [*rows, ("`analyze`, a file past the limit: seconds to refuse", seconds_to_refuse(), "")]
