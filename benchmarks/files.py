"""Time and memory of `analyze` as a file grows fourfold, and how soon too large a file is refused.

Run with `python -m benchmarks.files`. Exits 1 if either grows much faster than the file.
"""

import sys
import time
import tracemalloc

import numpy as np

import rslab
from rslab.systems.tables import MAX_CELLS

REPLICATIONS, SYSTEMS, MOST_GROWTH = 100, (2_500, 10_000), 6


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


def main():
    rng, growths = np.random.default_rng(1), []
    rslab.analyze(rng.normal(size=(10, 3)), delta=0.5)  # The imports are not to be timed.
    for layout in (as_wide, as_long):
        small, large = (seconds_and_megabytes(layout(rng.normal(size=(REPLICATIONS, k)))) for k in SYSTEMS)
        growths += list(large / small)
        print(
            f"{layout.__name__[3:]}, {SYSTEMS[1]:,} by {REPLICATIONS}: {large[0]:.1f} s and {large[1]:.0f} MB, "
            f"{growths[-2]:.1f} and {growths[-1]:.1f} times those of a quarter of the systems"
        )
    print(f"past the limit: refused in {seconds_to_refuse():.2f} s")
    return max(growths) > MOST_GROWTH


if __name__ == "__main__":
    sys.exit(main())
