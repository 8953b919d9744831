"""Runs in the peers' own environment, and prints the best time of each in seconds as JSON."""

import json
import timeit

import numpy as np
from PyPRS.Procedures.KT import KN as pyprs_kn
from PyPRS.Utilities.rinott import rinott
from sim_tools.ovs.indifference_zone import KN as SimToolsKN

MEANS, SD, RUNS = [i / 2 for i in range(1, 11)], 2.5, 100
rng = np.random.default_rng(1)


class Alternative:
    """One system, as PyPRS asks for it."""

    def __init__(self, mean: float) -> None:
        self.mean = mean

    def run_simulation(self) -> float:
        return rng.normal(self.mean, SD)


class Model:
    """All systems, as sim-tools asks for them."""

    def register_observer(self, observer: SimToolsKN) -> None:
        self.observer = observer

    def simulate(self, design: int) -> None:
        self.observer.feedback(self, design, rng.normal(MEANS[design], SD))


alternatives = [Alternative(mean) for mean in MEANS]
work = {
    "pyprs_kn": lambda: pyprs_kn(alternatives, 0.05, 1.0, 10, False, None),
    "sim_tools_kn": lambda: SimToolsKN(Model(), len(MEANS), 1.0, alpha=0.05, n_0=10).solve(),
    "pyprs_rinott": lambda: rinott(10, 0.95, 19),
}
print(
    json.dumps({name: min(timeit.repeat(call, number=RUNS, repeat=3)) / RUNS for name, call in work.items()})
)
