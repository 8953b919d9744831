"""The bookkeeping of a race, in which every pair walks in a triangle of its own, and what makes it fast.

Nothing here decides anything: the rule is `screen` in `best/kn.py`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rslab.procedures._steps import paired_first_stage
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, expect, note
from rslab.source.jit import compiled_as, hot_loop, jitable, larger, leaf, smaller, unsigned

Singles = NDArray[np.float32]

_MARK_EVERY = 7  # samples
_FEW = 16  # up to so many in play, looking at every pair is quicker than working out which to skip
_GROUP = 5  # replications in one pass over a row of pairs
_ROUNDING, _LARGEST = 1e-6, 1e38  # of single precision


class Watch(NamedTuple):
    """What `_list_threatened` remembers."""

    threats: Floats
    marked_sums: Floats
    marked_threats: Floats
    rough: Singles  # the heights and then `seen`, ÷ the last slope: twice as quick to go through


class Race(NamedTuple):
    sums: Floats  # Σ X_i
    heights: Floats  # of each pair's triangle at r = 0
    slopes: Floats  # the fall in a step. A pair has the smaller of its two, which is that of its lower number
    systems: Ints  # those in play come first, in their own order
    suspects: Ints
    listed: Ints  # the last round in which a system was looked at more closely, or 0
    seen: Floats  # the sums when the threats were last raised; −∞ for a system that is out
    last_rounds: Floats
    watch: Watch


@jitable
def first_stage_of_pairs(source: Source, k: int, n0: int, scale: float) -> tuple[Floats, Floats]:
    """The means of n0 samples of each system, and `scale` × S_ij² of every pair: 200 MB for 5,000 systems."""
    means, deviations = paired_first_stage(source, k, n0)
    return means, _all_paired_variances(deviations, scale)


def _many_pairs_at_a_time(deviations: Floats, scale: float) -> Floats:
    k, n0 = deviations.shape
    by_replication, variances = np.empty((n0 + -n0 % _GROUP, k)), np.empty((k, k))
    _fill_variances(deviations, by_replication, variances, scale)
    return variances


@hot_loop
def _fill_variances(deviations: Floats, by_replication: Floats, variances: Floats, scale: float) -> None:
    k, n0 = deviations.shape
    for r in range(len(by_replication)):
        for i in range(k):
            by_replication[r, i] = deviations[i, r] if r < n0 else 0.0
    weight = scale / (n0 - 1)
    for i in range(k):
        for first in range(0, n0, _GROUP):
            group = by_replication[first:]
            own = group[0, i], group[1, i], group[2, i], group[3, i], group[4, i]
            for j in range(k):
                squares = 0.0
                for r in range(_GROUP):
                    squares += (own[r] - group[r, j]) ** 2
                variances[i, j] = (variances[i, j] if first else 0.0) + weight * squares


@compiled_as(_many_pairs_at_a_time, allocates=True)
def _all_paired_variances(deviations: Floats, scale: float) -> Floats:
    variances = np.empty((len(deviations), len(deviations)))
    for i, own in enumerate(deviations):
        variances[i] = scale * np.square(deviations - own).sum(axis=1) / (len(own) - 1)
    return variances


@jitable
def new_race(means: Floats, n0: int, heights: Floats, slope: float) -> Race:
    """A race among systems with these means after n0 samples."""
    k = len(means)
    floats, ints = np.empty((7, k)), np.empty((3, k), np.int64)
    watch = Watch(floats[4], floats[5], floats[6], np.empty((k + 1, k), np.float32))
    race = Race(floats[0], heights, floats[1], ints[0], ints[1], ints[2], floats[2], floats[3], watch)
    _line_up(race, means, n0, slope)
    return race


@leaf
def _line_up(race: Race, means: Floats, n0: int, slope: float) -> None:
    for i in range(len(means)):
        race.systems[i], race.listed[i], race.slopes[i] = i, 0, slope
        race.sums[i] = race.seen[i] = race.watch.marked_sums[i] = n0 * means[i]
        race.watch.threats[i] = race.watch.marked_threats[i] = math.inf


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
    race.seen[i] = race.watch.rough[-1, i] = -math.inf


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

    A threat grows by no more than the largest rise of any sum, whether since the last round or since a mark
    some rounds ago. So only a system that looks unsafe by both of these bounds needs a pass over its rivals.
    """
    sums, seen, unit, (threats, marked_sums, marked_threats, rough) = (
        race.sums,
        race.seen,
        race.slopes[-1],
        race.watch,
    )
    rise, long_rise, size = -math.inf, -math.inf, 0.0
    for place in range(len(alive)):
        j = unsigned(alive[place])
        rise, long_rise = larger(rise, sums[j] - seen[j]), larger(long_rise, sums[j] - marked_sums[j])
        seen[j], rough[-1, j], size = sums[j], _single(sums[j] / unit), larger(size, abs(sums[j]))
    margin, listed = unit * r + _ROUNDING * (unit * r + size), 0
    for place in range(len(alive)):
        i = unsigned(alive[place])
        threats[i] = smaller(threats[i] + rise, marked_threats[i] + long_rise)
        if sums[i] <= threats[i] + margin:
            if not race.listed[i]:
                _roughen(race.heights, unit, rough, i)
            race.listed[i], threats[i] = r, unit * _threat(rough, i)
            race.suspects[listed] = i
            listed += sums[i] <= threats[i] + margin
        if r % _MARK_EVERY == 0:
            marked_sums[i], marked_threats[i] = sums[i], threats[i]
    return listed


@leaf
def _single(value: float) -> np.float32:
    return np.float32(larger(-_LARGEST, smaller(_LARGEST, value)))


@leaf
def _roughen(heights: Floats, unit: float, rough: Singles, i: int) -> None:
    scale = 1 / unit
    for j in range(len(heights)):
        rough[i, j] = _single(scale * heights[i, j])
    rough[i, i] = math.inf  # it is no threat to itself


@leaf
def _threat(rough: Singles, i: int) -> float:
    threat: Any = np.float32(-math.inf)
    k = len(rough) - 1
    for j in range(k):
        threat = larger(threat, rough[k, j] - rough[i, j])
    return float(threat)


@hot_loop
def announce_last_rounds(source: Source, race: Race, n0: int, batch: int) -> None:
    """A system takes no more samples once its triangles with all those in play have closed."""
    for i in range(len(race.sums)):
        race.last_rounds[i] = 0.0
        if race.seen[i] > -math.inf:
            closed = _last_closing(race.seen, race.heights, race.slopes, unsigned(i))
            race.last_rounds[i] = n0 + batch * np.ceil(max(0.0, closed - n0) / batch)
    expect(source, race.last_rounds)


@leaf
def _last_closing(seen: Floats, heights: Floats, slopes: Floats, i: int) -> float:
    last = 0.0
    for j in range(len(seen)):
        closing = heights[i, j] / smaller(slopes[i], slopes[j])
        last = larger(last, closing if seen[j] > -math.inf else 0.0)
    return last
