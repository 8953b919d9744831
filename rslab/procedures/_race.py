"""The fully sequential race that KN and FSP share: every pair walks in a triangle of its own."""

import numpy as np

from rslab.procedures._steps import indices, paired_first_stage, paired_variance, repeated
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_round, expect, note
from rslab.source.jit import hot_loop, jitable, leaf, unsigned

# The triangles of all pairs are held at once: 200 MB at this size.
MAX_RACERS = 5_000


@jitable
def race(source: Source, k: int, n0: int, delta: float, h: float, batch: int, head_start: float) -> int:
    """Sample all k systems in rounds of `batch`, dropping i once Σ(X_i − X_j) < −max(0, a_ij − D r/2).

    Here a_ij = h² S_ij²/(4D). System 0 gains `head_start` on every sample, and its pairs are held to
    D = δ − head_start; all others to D = δ.
    """
    sums, deviations = paired_first_stage(source, k, n0)
    heights, slopes = np.empty((k, k)), np.empty(k)
    for i in range(k):
        zone = delta - head_start if i == 0 else delta
        sums[i], slopes[i], scale = n0 * sums[i], zone / 2, h * h / (4 * zone)
        for j in range(i + 1, k):
            heights[i, j] = scale * paired_variance(deviations, i, j)
            note(source, Event.TRIANGLE, j, i, heights[i, j], slopes[i])
    sums[0] += n0 * head_start

    r, alive, out = n0, indices(0, k), repeated(0, k)
    _screen(source, alive, out, sums, heights, slopes, r)
    survivors = _drop(alive, out)
    if survivors > 1:
        expect(source, _last_rounds(alive[:survivors], heights, slopes, n0, batch))
    return _finish(source, alive[:survivors], out, sums, heights, slopes, r, batch, head_start)


@hot_loop
def _finish(
    source: Source,
    alive: Ints,
    out: Ints,
    sums: Floats,
    heights: Floats,
    slopes: Floats,
    r: int,
    batch: int,
    head_start: float,
) -> int:
    """Sample and screen until one system is left."""
    while len(alive) > 1:
        draw_round(source, alive, batch, sums)
        note(source, Event.ITERATION)
        if head_start:
            sums[0] += batch * head_start
        r += batch
        if _screen(source, alive, out, sums, heights, slopes, r):
            alive = alive[: _drop(alive, out)]
    return alive[0]


@leaf
def _screen(
    source: Source, alive: Ints, out: Ints, sums: Floats, heights: Floats, slopes: Floats, r: int
) -> bool:
    """Mark in `out` the loser of each pair whose walk has left its triangle, and say if there was any."""
    found = False
    for place in range(len(alive)):
        i = unsigned(alive[place])
        note(source, Event.TOTAL, alive[place], value=sums[i], r=r)
        total, fall = sums[i], slopes[i] * r
        for later in range(place + 1, len(alive)):
            j = unsigned(alive[unsigned(later)])
            lead, width = total - sums[j], heights[i, j] - fall
            # A tie in a closed triangle goes to the lower index, so that the race ends.
            if abs(lead) >= width and (abs(lead) > width or lead == 0):
                loser, winner = (i, j) if lead < 0 else (j, i)
                if not out[loser]:
                    note(source, Event.ELIMINATED, int(loser), int(winner), -abs(lead), max(0.0, width), r)
                out[loser], found = 1, True
    return found


@leaf
def _drop(alive: Ints, out: Ints) -> int:
    """Move the survivors to the front, and count them."""
    survivors = 0
    for place in range(len(alive)):
        alive[survivors] = alive[place]
        survivors += 1 - out[alive[place]]
    return survivors


@jitable
def _last_rounds(alive: Ints, heights: Floats, slopes: Floats, n0: int, batch: int) -> Floats:
    """The sample count at which all of a system's triangles have closed."""
    last = np.zeros(len(heights))
    for place in range(len(alive)):
        i = unsigned(alive[place])
        latest = last[i]
        for later in range(place + 1, len(alive)):
            j = unsigned(alive[unsigned(later)])
            closes = heights[i, j] / slopes[i]
            latest, last[j] = max(latest, closes), max(last[j], closes)
        last[i] = n0 + batch * np.ceil(max(0.0, latest - n0) / batch)
    return last
