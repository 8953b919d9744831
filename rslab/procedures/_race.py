"""The fully sequential race that KN and FSP share: every pair walks in a triangle of its own."""

import math

import numpy as np

from rslab.procedures._steps import indices, paired_first_stage, paired_variance
from rslab.systems.arrays import Floats, Ints
from rslab.systems.calls import Event, Source, draw_round, expect, note
from rslab.systems.jit import jitable, leaf

# The triangles of all pairs are held at once: 200 MB at this size.
MAX_RACERS = 5_000


@jitable
def race(source: Source, k: int, n0: int, delta: float, h: float, batch: int, head_start: float) -> int:
    """Sample all k systems in rounds of `batch`, dropping i once Σ(X_i − X_j) < −max(0, a_ij − D r/2).

    Here a_ij = h² S_ij²/(4D). System 0 gains `head_start` on every sample, and its pairs are held to
    D = δ − head_start; all others to D = δ.
    """
    sums, deviations = paired_first_stage(source, k, n0)
    heights, lowest = np.empty((k, k)), np.empty(k)
    for i in range(k):
        sums[i], heights[i, i], lowest[i] = n0 * sums[i], 0.0, math.inf
        for j in range(i):
            zone = _zone(i, j, delta, head_start)
            height = heights[i, j] = heights[j, i] = h * h * paired_variance(deviations, i, j) / (4 * zone)
            lowest[i], lowest[j] = min(lowest[i], height), min(lowest[j], height)
            note(source, Event.TRIANGLE, i, j, height, zone / 2)
    sums[0] += n0 * head_start

    r, alive, kept = n0, indices(0, k), indices(0, k)
    while True:
        survivors = _screen(source, alive, kept, sums, heights, lowest, r, delta, head_start)
        if survivors == 1:
            return kept[0]
        if survivors < len(alive):
            alive = alive[:survivors]
            for place in range(survivors):
                alive[place] = kept[place]
        if r == n0:
            expect(source, _last_rounds(alive, heights, n0, delta, batch, head_start))
        draw_round(source, alive, batch, sums)
        note(source, Event.ITERATION)
        sums[0] += batch * head_start
        r += batch


@leaf
def _zone(i: int, j: int, delta: float, head_start: float) -> float:
    return delta - head_start if i == 0 or j == 0 else delta


@leaf
def _screen(
    source: Source,
    alive: Ints,
    kept: Ints,
    sums: Floats,
    heights: Floats,
    lowest: Floats,
    r: int,
    delta: float,
    head_start: float,
) -> int:
    """List in `kept` the systems that no rival in `alive` eliminates at step r, and count them."""
    top = -math.inf
    for place in range(len(alive)):
        top = max(top, sums[alive[place]])
        note(source, Event.TOTAL, alive[place], value=sums[alive[place]], r=r)
    survivors = 0
    for place in range(len(alive)):
        i, out = alive[place], False
        # Skip the pairs when even the leader could not push i out of its narrowest triangle.
        if top - sums[i] >= lowest[i] - r * delta / 2:
            for other in range(len(alive)):
                j = alive[other]
                lead, width = (
                    sums[i] - sums[j],
                    max(0.0, heights[i, j] - r * _zone(i, j, delta, head_start) / 2),
                )
                # A tie in a closed triangle goes to the lower index, so that the race ends.
                if lead <= -width and (lead < -width or (width == 0 and j < i)):
                    note(source, Event.ELIMINATED, i, j, lead, width, r)
                    out = True
                    break
        if not out:
            kept[survivors] = i
            survivors += 1
    return survivors


@jitable
def _last_rounds(
    alive: Ints, heights: Floats, n0: int, delta: float, batch: int, head_start: float
) -> Floats:
    """The sample count at which all of a system's triangles have closed."""
    last = np.zeros(len(heights))
    for i in alive:
        closes = 0.0
        for j in alive:
            closes = max(closes, heights[i, j] * (2 / _zone(i, j, delta, head_start)))
        last[i] = n0 + batch * np.ceil(max(0.0, closes - n0) / batch)
    return last
