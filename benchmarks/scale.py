"""Very many systems: how time and memory grow from k = 10,000 to 100,000, at 20 samples a system."""

import tracemalloc
from collections.abc import Callable, Iterator

import rslab
from benchmarks.timing import Row, ratio, seconds

_SMALL, _LARGE = 10_000, 100_000
_PROCEDURES: tuple[Callable[[int], rslab.Procedure], ...] = (
    lambda k: rslab.Greedy(budget=20 * k, n0=16),
    lambda k: rslab.Halving(budget=20 * k),
    lambda k: rslab.Subset(n0=20),
)
# Ten times the systems. Work that grows as k log k comes to 12.5.
_TARGET = "≤ 15"


def _work(call: str, procedure: rslab.Procedure, k: int) -> Callable[[], object]:
    systems = rslab.Configuration(k=k, means="spaced", gap=5 / k).systems(procedure.delta)
    if call == "evaluate":
        return lambda: str(rslab.evaluate(procedure, systems, runs=10, seed=1, workers=1, progress=False))
    return lambda: str(rslab.select(procedure, systems, seed=1, progress=False))


def _peak_bytes(work: Callable[[], object]) -> int:
    """Numba and NumPy both allocate through Python, so this sees their arrays too."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def measure() -> Iterator[Row]:
    for make in _PROCEDURES:
        name, sizes = make(_SMALL).name, "k = 100,000 ÷ at 10,000"
        large, small = (_work("evaluate", make(k), k) for k in (_LARGE, _SMALL))
        yield f"`evaluate` with `{name}`: time at {sizes}", ratio(large, small, 5), _TARGET
        yield "The same: peak memory", _peak_bytes(large) / _peak_bytes(small), _TARGET
        # One run in Python takes seconds, so it needs no repeats.
        at_small, at_large = (seconds(_work("select", make(k), k)) for k in (_SMALL, _LARGE))
        yield f"`select` with `{name}`: time at {sizes}", at_large / at_small, _TARGET
        yield "The same: seconds at k = 100,000", at_large, ""
