"""Li, Fan and Hong's explore-first greedy: after n0 samples of each system, always sample the largest mean.

A poor system that leads by luck is sampled until it falls back, which takes few samples. So the budget that
keeps P(CS) from vanishing grows only in proportion to k, where equal allocation needs k log k.
"""

from dataclasses import dataclass

from rslab._palette import MAGENTA, Pen
from rslab.procedures._steps import indices, repeated
from rslab.procedures.budget._budgeted import OneAtATime
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw, draw_sums, expect_about, note
from rslab.source.jit import jitable, leaf


@jitable
def greedy(source: Source, k: int, n0: int, budget: int) -> int:
    expect_about(source, budget)
    counts, systems = repeated(n0, k), indices(0, k)
    means = draw_sums(source, counts)
    for i in range(k):
        means[i] /= n0
    # From here on `systems` and `means` are a heap, with the leader first.
    for place in range(k // 2 - 1, -1, -1):
        _sink(systems, means, place)
    for _ in range(budget - k * n0):
        leader = systems[0]
        counts[leader] += 1
        means[0] += (draw(source, leader) - means[0]) / counts[leader]
        note(source, Event.ITERATION)
        _sink(systems, means, 0)
    return systems[0]


@leaf
def _sink(systems: Ints, means: Floats, place: int) -> None:
    """Move a system down the heap until none below it is ahead. Of equals, the lower index is."""
    i, mean = systems[place], means[place]
    while 2 * place + 1 < len(systems):
        left = 2 * place + 1
        right = min(left + 1, len(systems) - 1)
        tied = means[right] == means[left]
        child = left + int(systems[right] < systems[left] if tied else means[right] > means[left])
        if mean > means[child] or (mean == means[child] and i < systems[child]):
            break
        systems[place], means[place], place = systems[child], means[child], child
    systems[place], means[place] = i, mean


@dataclass(frozen=True, kw_only=True)
class Greedy(OneAtATime):
    """Explores every system, then spends the rest of a fixed budget on whichever leads.

    Parameters
    ----------
    budget : int, str or Procedure, default 1000
        The samples in all. For `evaluate` and `sweep`, it may be a procedure whose mean cost is spent.
    n0 : int, default 10
        First-stage samples of each system, which the budget must cover. The authors spend about 80% of
        the budget here: a best system that starts badly is never sampled again.
    delta : float, default 1
        Plays no part in the rule. `evaluate` counts a pick within δ of the best as correct.

    Notes
    -----
    No guarantee. It picks the largest mean. It is made for very many systems: a sample costs log k steps.

    References
    ----------
    Li, Fan and Hong, The (surprising) sample optimality of greedy procedures for large-scale ranking
    and selection, Management Science.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Greedy(budget=100), rslab.Normal([0, 0, 5]), seed=1).samples
    {'1': 10, '2': 10, '3': 80}
    """

    name = "greedy"
    title = "Greedy"
    summary = "Explores every system, then always samples the one that leads."
    reference = "Li, Fan and Hong"
    pen = Pen(MAGENTA, "short", "circle")
    rule = staticmethod(greedy)
