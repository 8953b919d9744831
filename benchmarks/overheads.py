"""What rslab adds around the real work: time beside a simulator, and memory over many runs."""

import subprocess
import sys
import time

import numpy as np

import rslab
from benchmarks.timing import Row, ratio

_PEAK = """
import resource, rslab
systems = rslab.Configuration(means="spaced", sigma=2.5)
rslab.evaluate(rslab.TSSD(), systems, runs={runs}, seed=1, progress=False)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def _simulator(mean: float):
    def simulate(rng: np.random.Generator) -> float:
        until = time.perf_counter() + 200e-6
        value = rng.normal(mean, 2.5)
        while time.perf_counter() < until:
            pass
        return value

    return simulate


def _select_over_bare_loop(procedure: rslab.Procedure) -> float:
    simulators = {str(i): _simulator(i / 2) for i in range(1, 11)}
    rng = np.random.default_rng(1)

    def select() -> rslab.Selection:
        return rslab.select(procedure, simulators, seed=1)

    calls = [simulators[name] for name, count in select().samples.items() for _ in range(count)]
    return ratio(select, lambda: [simulate(rng) for simulate in calls])


def _peak_memory(runs: int) -> int:
    return int(subprocess.check_output([sys.executable, "-c", _PEAK.format(runs=runs)]))


def measure() -> list[Row]:
    rows = [
        (
            f"`select` with {procedure.label} on a 200 µs simulator ÷ a bare loop",
            _select_over_bare_loop(procedure),
            "≤ 1.15",
        )
        for procedure in (rslab.TSSD(), rslab.KN(), rslab.Rinott())
    ]
    _peak_memory(2)  # so that no measurement includes compiling
    peak = {power: _peak_memory(10**power) for power in (4, 5, 6, 7)}
    return [
        *rows,
        ("Peak memory at 10⁶ runs ÷ at 10⁴", peak[6] / peak[4], "≤ 1.1"),
        ("Peak memory at 10⁷ runs ÷ at 10⁵", peak[7] / peak[5], "≤ 1.1"),
    ]
