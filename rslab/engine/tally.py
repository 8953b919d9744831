"""The sums that many runs leave behind. Their size does not depend on the number of runs."""

from dataclasses import dataclass

import numpy as np

from rslab.source.arrays import Floats
from rslab.source.jit import leaf

# Places in `Tally.totals`. Those from LEFT on are followed by sums of higher powers.
RUNS, BEST_LOST, MISSES, RUNS_WITH_MISS = range(4)
LEFT, _, SWITCHES, _, ITERATIONS, _, SAMPLES, _, _, _, _SIZE = range(4, 15)
# Columns of `Tally.by_system`.
PICKS, COUNT, COUNT_SQUARED = range(3)


@dataclass(frozen=True, eq=False)
class Tally:
    totals: Floats
    by_system: Floats

    @classmethod
    def empty(cls, systems: int) -> "Tally":
        return cls(np.zeros(_SIZE), np.zeros((systems, 3)))

    @property
    def runs(self) -> int:
        return int(self.totals[RUNS])

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.totals + other.totals, self.by_system + other.by_system)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tally)
            and np.array_equal(self.totals, other.totals)
            and np.array_equal(self.by_system, other.by_system)
        )

    def __hash__(self) -> int:
        return hash(self.totals.tobytes())


@leaf
def add_system(by_system: Floats, i: int, count: float) -> float:
    by_system[i, COUNT] += count
    by_system[i, COUNT_SQUARED] += count * count
    return count


@leaf
def add_run(
    totals: Floats, samples: float, switches: float, iterations: float, best_lost: int, misses: int, left: int
) -> None:
    """`left` counts the systems that the run did not eliminate."""
    totals[RUNS] += 1
    totals[BEST_LOST] += best_lost
    totals[MISSES] += misses
    totals[RUNS_WITH_MISS] += misses > 0
    totals[LEFT] += left
    totals[LEFT + 1] += left * left
    totals[SWITCHES] += switches
    totals[SWITCHES + 1] += switches * switches
    totals[ITERATIONS] += iterations
    totals[ITERATIONS + 1] += iterations * iterations
    power = 1.0
    for order in range(4):
        power *= samples
        totals[SAMPLES + order] += power
