"""Time and memory of `analyze` as a file grows fourfold, and how soon too large a file is refused."""

import json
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


def as_netlogo_steps(samples):
    """Two settings, and each run as four time steps."""
    rows = (
        f"{i * REPLICATIONS + r},{i // 50},{i % 50},{step},{x + step:.6f}"
        for i, column in enumerate(samples.T[: samples.shape[1] // 4])
        for r, x in enumerate(column, 1)
        for step in range(4)
    )
    return "\n".join(["[run number],reeds,depth,[step],frogs", *rows]).encode()


def as_mesa(samples):
    cells = ((r, i, x) for r, row in enumerate(samples) for i, x in enumerate(row))
    rows = (f"{run},{r},9,{i // 50},{i % 50},{x:.6f}" for run, (r, i, x) in enumerate(cells))
    return "\n".join(["RunId,iteration,Step,boats,nets,Catch", *rows]).encode()


def as_hyperfine(samples):
    results = [{"command": f"job {i}", "times": list(column)} for i, column in enumerate(samples.T)]
    return json.dumps({"results": results}).encode()


FILES = (
    ("a wide file", as_wide, {}),
    ("a long file", as_long, {}),
    ("a NetLogo table with every step", as_netlogo_steps, {"per_run": "last"}),
    ("a Mesa table", as_mesa, {}),
    ("a hyperfine export", as_hyperfine, {}),
)


def seconds_and_megabytes(content, hints):
    started = time.process_time()
    rslab.analyze(content, delta=0.5, **hints)
    seconds = time.process_time() - started
    tracemalloc.start()
    rslab.analyze(content, delta=0.5, **hints)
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
    for name, write, hints in FILES:
        small, large = (
            seconds_and_megabytes(write(rng.normal(size=(REPLICATIONS, k))), hints) for k in SYSTEMS
        )
        rows += [
            (f"`analyze`, {name}, a million outputs: seconds", large[0], ""),
            ("The same: time ÷ that of a quarter of them", large[0] / small[0], "about 4"),
            ("The same: memory ÷ that of a quarter of them", large[1] / small[1], "about 4"),
        ]
    return [*rows, ("`analyze`, a file past the limit: seconds to refuse", seconds_to_refuse(), "")]
