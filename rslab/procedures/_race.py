"""The bookkeeping of a race, in which every pair walks in a triangle of its own, and what makes it fast.

Nothing here decides anything: the rule is `screen` in `best/kn.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from rslab.procedures._steps import paired_first_stage
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, expect, note
from rslab.source.jit import compiled_as, hot_loop, jitable, larger, leaf, unsigned

_FEW = 16  # up to so many in play, looking at every pair is quicker than working out which to skip
_ROUNDING = 1e-9


class Race(NamedTuple):
    sums: Floats  # Σ X_i
    heights: Floats  # of each pair's triangle at r = 0
    slopes: Floats  # the fall in a step. A pair has the smaller of its two, which is that of its lower number
    systems: Ints  # those in play come first, in their own order
    suspects: Ints
    listed: Ints  # the last round in which a system was a suspect
    seen: Floats  # the sums when the threats were last raised; −∞ for a system that is out
    threats: Floats
    last_rounds: Floats


@jitable
def first_stage_of_pairs(source: Source, k: int, n0: int) -> tuple[Floats, Floats]:
    """The means of n0 samples of each system, and S_ij² of every pair: 200 MB for 5,000 systems."""
    means, deviations = paired_first_stage(source, k, n0)
    return means, _all_paired_variances(deviations)


def _many_pairs_at_a_time(deviations: Floats) -> Floats:
    k, n0 = deviations.shape
    by_replication, variances = np.empty((n0, k)), np.empty((k, k))
    for i in range(k):
        for r in range(n0):
            by_replication[r, i] = deviations[i, r]
    _fill_variances(by_replication, variances)
    return variances


@hot_loop
def _fill_variances(by_replication: Floats, variances: Floats) -> None:
    n0, k = by_replication.shape
    weight = 1 / (n0 - 1)
    for i in range(k):
        for j in range(k):
            variances[i, j] = 0.0
        for r in range(n0):
            own = by_replication[r, i]
            for j in range(k):
                difference = own - by_replication[r, j]
                variances[i, j] += weight * difference * difference


@compiled_as(_many_pairs_at_a_time, allocates=True)
def _all_paired_variances(deviations: Floats) -> Floats:
    variances = np.empty((len(deviations), len(deviations)))
    for i, own in enumerate(deviations):
        variances[i] = np.square(deviations - own).sum(axis=1) / (len(own) - 1)
    return variances


@hot_loop
def multiply(pairs: Floats, factor: float) -> None:
    for i in range(len(pairs)):
        for j in range(len(pairs)):
            pairs[i, j] *= factor


@jitable
def new_race(means: Floats, n0: int, heights: Floats, slope: float) -> Race:
    """A race among systems with these means after n0 samples."""
    floats, ints = np.empty((5, len(means))), np.empty((3, len(means)), np.int64)
    race = Race(floats[0], heights, floats[1], ints[0], ints[1], ints[2], floats[2], floats[3], floats[4])
    _line_up(race, means, n0, slope)
    return race


@leaf
def _line_up(race: Race, means: Floats, n0: int, slope: float) -> None:
    for i in range(len(means)):
        race.systems[i], race.listed[i], race.slopes[i], race.threats[i] = i, 0, slope, math.inf
        race.sums[i] = race.seen[i] = n0 * means[i]


@leaf
def half_width(race: Race, i: int, j: int, r: int) -> float:
    """Of the triangle of systems i and j, after r samples of each."""
    return max(0.0, race.heights[unsigned(i), unsigned(j)] - race.slopes[unsigned(min(i, j))] * r)


@leaf
def note_triangles(source: Source, race: Race) -> None:
    for i in range(len(race.sums)):
        for j in range(i + 1, len(race.sums)):
            note(source, Event.TRIANGLE, j, i, race.heights[i, j], race.slopes[i])


@leaf
def note_totals(source: Source, race: Race, alive: Ints, r: int) -> None:
    for place in range(len(alive)):
        note(source, Event.TOTAL, alive[place], value=race.sums[unsigned(alive[place])], r=r)


@leaf
def drop(race: Race, i: int) -> None:
    """System i is out. It keeps its place, and can drop others, until the ranks are closed."""
    race.seen[i] = -math.inf


@leaf
def close_ranks(race: Race, alive: Ints) -> int:
    """Move those that are not out to the front, and count them."""
    kept = 0
    for place in range(len(alive)):
        i = alive[unsigned(kept)] = alive[place]
        kept += race.seen[unsigned(i)] != -math.inf
    return kept


@leaf
def list_suspects(race: Race, alive: Ints, r: int) -> int:
    """Start `race.suspects` with some systems in play, and count them. No other can go out in this round."""
    return _list_threatened(race, alive, r) if len(alive) > _FEW else list_at_edge(race, alive, r)


@leaf
def list_at_edge(race: Race, alive: Ints, r: int) -> int:
    """`list_suspects` by a look at every pair, which holds even if the triangles change."""
    listed = 0
    for place in range(len(alive) - 1):
        i = unsigned(alive[place])
        total, fall = race.sums[i], race.slopes[i] * r
        for later in range(place + 1, len(alive)):
            j = unsigned(alive[unsigned(later)])
            if abs(total - race.sums[j]) >= race.heights[i, j] - fall:
                behind = i if total < race.sums[j] else j
                if race.listed[behind] != r:
                    race.suspects[listed], race.listed[behind] = behind, r
                    listed += 1
    return listed


@hot_loop
def _list_threatened(race: Race, alive: Ints, r: int) -> int:
    """System i is safe while its sum is above its threat, max_j (sum_j − height_ij), plus the fall so far.

    In one round, a threat grows by no more than the largest rise of any sum. So most rounds can raise each
    threat by that much, and only a system that then looks unsafe needs a pass over its rivals.
    """
    sums, seen, threats = race.sums, race.seen, race.threats
    rise, fall, size = -math.inf, 0.0, 0.0
    for place in range(len(alive)):
        j = unsigned(alive[place])
        rise, seen[j] = larger(rise, sums[j] - seen[j]), sums[j]
        fall, size = larger(fall, race.slopes[j] * r), larger(size, abs(sums[j]))
    margin, listed = fall + _ROUNDING * (fall + size), 0
    for place in range(len(alive)):
        i = unsigned(alive[place])
        threats[i] += rise
        if sums[i] <= threats[i] + margin:
            seen[i] = -math.inf  # it is no threat to itself
            threats[i], seen[i] = _threat(seen, race.heights, i), sums[i]
            race.suspects[listed] = i
            listed += sums[i] <= threats[i] + margin
    return listed


@leaf
def _threat(seen: Floats, heights: Floats, i: int) -> float:
    threat = -math.inf
    for j in range(len(seen)):
        threat = larger(threat, seen[j] - heights[i, j])
    return threat


@hot_loop
def announce_last_rounds(source: Source, race: Race, n0: int, batch: int) -> None:
    """A system takes no more samples once its triangles with all those in play have closed."""
    for i in range(len(race.sums)):
        closed = _last_closing(race.seen, race.heights, race.slopes, unsigned(i))
        last = n0 + batch * np.ceil(max(0.0, closed - n0) / batch)
        race.last_rounds[i] = 0.0 if race.seen[i] == -math.inf else last
    expect(source, race.last_rounds)


@leaf
def _last_closing(seen: Floats, heights: Floats, slopes: Floats, i: int) -> float:
    last = 0.0
    for j in range(len(seen)):
        closing = heights[i, j] / -larger(-slopes[i], -slopes[j])
        last = larger(last, closing if seen[j] > -math.inf else 0.0)
    return last
