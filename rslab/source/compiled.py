"""The compiled side of each call in `calls`. These are inlined in a kernel; `drawing` does the heavy work."""

import math
from typing import Any

import numpy as np

from rslab.errors import TooMuchWorkError
from rslab.source.arrays import Floats, Ints, pooled, shuffle_with
from rslab.source.drawing import (
    any_moments,
    any_sample,
    any_sum,
    common_term,
    fill_samples,
    next_variates,
    sample,
    too_many,
)
from rslab.source.events import Event
from rslab.source.jit import leaf, unsigned
from rslab.source.state import CompiledSource, Halted

MAX_KEPT = 30_000_000  # samples that one run holds in memory

_TOO_MANY_KEPT = "One run would keep over 30 million samples. Raise δ or α, or lower σ or k."


@leaf
def halt_if_failed(source: CompiledSource) -> None:
    if source.state.failure:
        raise Halted


@leaf
def draw(source: CompiledSource, i: int) -> float:
    value = sample(source, i)
    halt_if_failed(source)
    return value


@leaf
def draw_sum(source: CompiledSource, i: int, n: int) -> float:
    total = any_sum(source, i, n) if n > 0 else 0.0
    halt_if_failed(source)
    return total


def draw_sums(source: CompiledSource, counts: Ints) -> Floats:
    sums = np.empty(len(counts))
    for i in range(len(counts)):
        sums[i] = any_sum(source, i, counts[i]) if counts[i] > 0 else 0.0
    halt_if_failed(source)
    return sums


def draw_round(source: CompiledSource, systems: Ints, n: int, sums: Floats) -> None:
    state = source.state
    if n > 1 or not state.direct:
        for place in range(len(systems)):
            i = systems[place]
            sums[unsigned(i)] += any_sample(source, i) if n == 1 else any_sum(source, i, n)
        halt_if_failed(source)
        return
    table, block, done = source.systems, source.block, 0
    own, common = state.own_weight, common_term(source, table[unsigned(systems[0])].count)
    halt_if_failed(source)
    while done < len(systems):
        start, ready = next_variates(source, len(systems) - done)
        for place in range(ready):
            i = unsigned(systems[unsigned(done + place)])
            sums[i] += table[i].level + table[i].spread * (own * block[unsigned(start + place)] + common)
            table[i].count += 1
        done += ready
    # Counting the switches one by one would cost as much as the samples. A known standard is listed first.
    first = unsigned(int(systems[0] == state.known))
    state.switches += len(systems) - int(first) - (systems[first] == state.last)
    state.last = systems[unsigned(len(systems) - 1)]


def draw_more(source: CompiledSource, more: Ints, counts: Ints, means: Floats, variances: Floats) -> None:
    for i in range(len(more)):
        n = more[i]
        if n > 0:
            moments = (sample(source, i), 0.0) if n == 1 else any_moments(source, i, n)
            means[i], variances[i] = pooled(counts[i], (means[i], variances[i]), n, moments)
            counts[i] += n
    halt_if_failed(source)


def first_stage(source: CompiledSource, k: int, n0: int) -> tuple[Floats, Floats]:
    means, variances = np.empty(k), np.empty(k)
    for i in range(k):
        means[i], variances[i] = any_moments(source, i, n0)
    halt_if_failed(source)
    return means, variances


def draw_rows(source: CompiledSource, samples: Floats, start: int, stop: int) -> None:
    for i in range(start, stop):
        fill_samples(source, i, samples[i])
    halt_if_failed(source)


def draw_up_to(
    source: CompiledSource, totals: Ints, samples: list[Floats], counts: Ints, means: Floats
) -> None:
    kept = 0
    for i in range(len(totals)):
        kept += totals[i]
    if kept > MAX_KEPT:
        raise TooMuchWorkError(_TOO_MANY_KEPT)
    for i in range(len(totals)):
        have, total = counts[i], totals[i]
        if total <= have:
            continue
        row = samples[i]
        if total > len(row):
            full, row = row, np.empty(2 * total + 64)
            for r in range(have):
                row[r] = full[r]
            samples[i] = row
        fill_samples(source, i, row[have:total])
        added = 0.0
        for r in range(have, total):
            added += row[unsigned(r)]
        counts[i], means[i] = total, (have * means[i] + added) / total
    halt_if_failed(source)


def expect(source: CompiledSource, totals: Any, in_lumps: bool = False) -> None:
    total = 0.0
    for i in range(len(totals)):
        total += totals[i]
    expect_about(source, total, in_lumps)


@leaf
def expect_about(source: CompiledSource, total: float, in_lumps: bool = False) -> None:
    if not (in_lumps and source.state.plain) and too_many(source, float(total)):
        raise Halted


def shuffle(source: CompiledSource, items: Ints) -> None:
    shuffle_with(source.rng, items)


def note(
    source: CompiledSource,
    event: Event,
    system: int = -1,
    other: int = -1,
    value: float = math.nan,
    limit: float = math.nan,
    r: int = 0,
) -> None:
    """Keep only what `evaluate` reports. The event is a constant, so the rest compiles to nothing."""
    state = source.state
    if event == Event.ITERATION:
        state.iterations += 1
    elif event == Event.ELIMINATED:
        state.best_lost |= system == state.best
        state.eliminated += 1
    elif event == Event.INTERVAL:
        state.misses += abs(value - source.systems[system].level) > limit
    elif event == Event.MCB:
        state.misses += not value <= source.systems[system].lead <= limit
