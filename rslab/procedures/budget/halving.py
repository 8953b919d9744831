"""Sequential halving, of Karnin, Koren and Somekh (2013).

In each of R = ⌈log₂ k⌉ rounds, the m survivors get ⌊budget/(R m)⌋ samples each. The best ⌈m/2⌉ by that
round's means stay.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rslab._palette import JADE, Pen
from rslab.procedures._steps import indices
from rslab.procedures.budget._budgeted import Budgeted
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_round, expect_about, note
from rslab.source.jit import jitable, leaf


@jitable
def halving(source: Source, k: int, budget: int, rounds: int) -> int:
    expect_about(source, budget, True)
    alive, ranked, sums = indices(0, k), indices(0, k), np.empty(k)
    while len(alive) > 1:
        each = budget // (rounds * len(alive))
        for place in range(len(alive)):
            ranked[place], sums[alive[place]] = alive[place], 0.0
        draw_round(source, alive, each, sums)
        note(source, Event.ITERATION)
        last = _at_place(ranked[: len(alive)], sums, (len(alive) - 1) // 2)
        for i in alive:
            if not _ahead(sums, last, i):
                note(source, Event.COMPARED, i, last, (sums[i] - sums[last]) / each, 0.0, 0)
        survivors = 0
        for i in alive:
            if not _ahead(sums, last, i):
                alive[survivors] = i
                survivors += 1
            else:
                note(source, Event.ELIMINATED, i, last, (sums[i] - sums[last]) / each, 0.0, 0)
        alive = alive[:survivors]
    return alive[0]


@leaf
def _ahead(sums: Floats, i: int, j: int) -> bool:
    return sums[i] > sums[j] or (sums[i] == sums[j] and i < j)


@leaf
def _at_place(systems: Ints, sums: Floats, place: int) -> int:
    """The system that sorting would put at `place`, found in linear time by Hoare's selection."""
    first, last = 0, len(systems) - 1
    while first < last:
        pivot, up, down = systems[place], first, last
        while up <= down:
            while _ahead(sums, systems[up], pivot):
                up += 1
            while _ahead(sums, pivot, systems[down]):
                down -= 1
            if up <= down:
                systems[up], systems[down] = systems[down], systems[up]
                up, down = up + 1, down - 1
        first, last = up if down < place else first, down if place < up else last
    return systems[place]


@dataclass(frozen=True, kw_only=True)
class Halving(Budgeted):
    """Spends a fixed budget in equal rounds, and drops the worse half of the systems after each.

    Parameters
    ----------
    budget : int, str or Procedure, default 1000
        The samples in all. For `evaluate` and `sweep`, it may be a procedure whose mean cost is spent.
        It must allow one sample of each system in the first round: k⌈log₂ k⌉ in all.
    delta : float, default 1
        Plays no part in the rule. `evaluate` counts a pick within δ of the best as correct.

    Notes
    -----
    No guarantee. It estimates no variance, so `n0` plays no part. It judges each round by that round's
    samples alone, so its pick need not have the largest overall mean.

    References
    ----------
    Karnin, Koren and Somekh (2013), Proceedings of the International Conference on Machine Learning 30.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Halving(budget=80), rslab.Normal([0, 0, 3, 5]), seed=1).samples
    {'1': 10, '2': 10, '3': 30, '4': 30}
    """

    name = "halving"
    title = "Sequential halving"
    summary = "Spends a fixed budget in rounds, and drops the worse half after each."
    reference = "Karnin, Koren and Somekh (2013)"
    pen = Pen(JADE, "long", "square")
    rule = staticmethod(halving)
    iterative = True
    uses_n0 = False

    def least_budget(self, k: int) -> int:
        return k * _rounds(k)

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self._budget(k), _rounds(k)


def _rounds(k: int) -> int:
    return (k - 1).bit_length()
