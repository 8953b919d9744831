"""Anytime: bounds that hold whenever one looks, and a rule that samples until they are tight enough.

For systems i and j, take the first n = min(n_i, n_j) differences X_j − X_i, with mean D̄ and sd S. Then

    U_ij = D̄ + b_n S/√n

bounds μ_j − μ_i from above. With probability at least 1 − α, the k − 1 bounds on the best system's leads
hold at every n at once. So the leader L is always within max(0, max_j U_Lj) of the best.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rslab import _checks, constants
from rslab._palette import WINE, Pen
from rslab.procedures._steps import indices, largest, repeated
from rslab.procedures.base import Procedure, within_delta
from rslab.source.arrays import Floats
from rslab.source.calls import Event, Source, draw_up_to, expect, note
from rslab.source.jit import compiled_as, jitable, leaf, vectorised

_EXACT = 128  # b_n is tabled for each n up to this, and then at so many steps in each doubling
_STEPS = 16
_ROUNDED_UP = 1 + 1e-5  # more than interpolation can lose


@jitable
def anytime(source: Source, k: int, n0: int, delta: float, growth: float, boundaries: Floats) -> int:
    samples = [np.empty(0) for _ in range(k)]
    systems, counts, totals = indices(0, k), repeated(0, k), repeated(n0, k)
    means, first_look = np.zeros(k), True
    while True:
        draw_up_to(source, totals, samples, counts, means)
        leader = largest(means, systems)
        note(source, Event.LEADER, leader, value=means[leader])
        if first_look:
            expect(source, _if_all_were_equal(samples, leader, n0, delta, boundaries))
        first_look, undecided, of_leader = False, False, samples[leader]
        for j in range(k):
            if j == leader:
                continue
            n = min(counts[j], counts[leader])
            lead, bound = upper_bound(of_leader, samples[j], n, boundaries)
            note(source, Event.BOUND, j, leader, lead, bound, n)
            if bound > delta:
                more = n + max(1, int(growth * n))
                totals[j], totals[leader], undecided = max(totals[j], more), max(totals[leader], more), True
        if not undecided:
            return leader
        note(source, Event.ITERATION)


@leaf
def upper_bound(of_i: Floats, of_j: Floats, n: int, boundaries: Floats) -> tuple[float, float]:
    """D̄ and U_ij, from the first n samples of each."""
    mean, variance = _differences(of_i, of_j, n)
    b = boundary(boundaries, n)
    return mean, mean + b * math.sqrt(variance / n) if b < math.inf else math.inf


@lru_cache(maxsize=256)
def boundary_table(k: int, alpha: float) -> Floats:
    """b_n for `boundary`, up to n = 2³⁵."""
    sizes = np.concatenate([np.arange(1, _EXACT), _EXACT * np.exp2(np.arange(28 * _STEPS) / _STEPS)])
    return constants.anytime_boundary(k, alpha, sizes)


@leaf
def boundary(table: Floats, n: int) -> float:
    if n <= _EXACT:
        return table[n - 1]
    position = _EXACT - 1 + _STEPS * math.log2(n / _EXACT)
    below = int(position)
    return _ROUNDED_UP * (table[below] + (position - below) * (table[below + 1] - table[below]))


@vectorised
def _differences_in_one_pass(of_i: Floats, of_j: Floats, n: int) -> tuple[float, float]:
    first, total, squares = of_j[0] - of_i[0], 0.0, 0.0
    for r in range(n):
        step = of_j[r] - of_i[r] - first
        total += step
        squares += step * step
    return first + total / n, max(0.0, squares - total * total / n) / (n - 1)


@compiled_as(lambda of_i, of_j, n: _differences_in_one_pass(of_i, of_j, n))
def _differences(of_i: Floats, of_j: Floats, n: int) -> tuple[float, float]:
    """The mean and variance of X_j − X_i. Measured from the first, equal differences have no variance."""
    first = of_j[0] - of_i[0]
    steps = of_j[:n] - of_i[:n] - first
    drift = steps.sum() / n
    steps -= drift
    return float(first + drift), float(steps @ steps) / max(n - 1, 1)


@jitable
def _if_all_were_equal(samples: list[Floats], leader: int, n0: int, delta: float, table: Floats) -> Floats:
    """About how many samples each system would then need, so that a hopeless run is refused at once."""
    needs = np.zeros(len(samples))
    for j in range(len(samples)):
        variance = _differences(samples[leader], samples[j], n0)[1]
        needs[j] = table[_EXACT] * table[_EXACT] * variance / (delta * delta)
        needs[leader] = max(needs[leader], needs[j])
    return needs


@dataclass(frozen=True, kw_only=True)
class Anytime(Procedure):
    """Samples the leader and its close rivals until no rival can be better by more than δ.

    Its bounds hold at every moment. So you may add replications and look again, stop early, or choose δ
    afterwards: the result always has a `leader` and a `gap_bound`.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system before the first look.
    growth : float, default 0.1
        The share by which an undecided pair's samples grow between looks. More means fewer switches and
        more samples.

    Notes
    -----
    Proven for independent normal replications, with unknown variances and with common random numbers:
    with probability at least 1 − α, the pick is within δ of the best, and at every moment before, the
    leader is within its gap bound. It joins the sequential t test of Lai (1976) and of Wang and Ramdas
    (2023) to a union bound.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.select(rslab.Anytime(delta=0.5), rslab.Normal([0, 0, 2]), seed=1)
    >>> result.selected, result.gap_bound <= 0.5
    ('3', True)
    """

    growth: float = 0.1

    name = "anytime"
    title = "Anytime"
    summary = "Bounds how much better any rival of the leader could be, so you may look or stop at any time."
    reference = "After Lai (1976), and Wang and Ramdas (2023)"
    pen = Pen(WINE, "long", "star")
    rule = staticmethod(anytime)
    iterative = True
    valid_at_any_time = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("growth", _checks.number("growth", self.growth, 0, 100))

    @property
    def allows_crn(self) -> bool:
        return True

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.n0, self.delta, self.growth, boundary_table(k, self.alpha)

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", within_delta(self.delta)
