"""All that a procedure may ask of its source. Each call works in Python and in compiled code.

A procedure always maximises. The source flips the sign for minimising, shifts the samples towards 0 so
that sums keep their digits, counts samples and switches, and answers for a known standard at no cost.
"""

import math
from typing import Any

import numpy as np

from rslab.source import compiled
from rslab.source.arrays import Floats, Ints, pooled
from rslab.source.events import Event
from rslab.source.jit import compiled_as
from rslab.source.python import Source

__all__ = [
    "Event",
    "Source",
    "draw",
    "draw_more",
    "draw_round",
    "draw_rows",
    "draw_sum",
    "draw_sums",
    "draw_up_to",
    "expect",
    "expect_about",
    "first_stage",
    "note",
    "shuffle",
]


@compiled_as(compiled.draw)
def draw(source: Source, i: int) -> float:
    """The next sample of system i."""
    return source.draw(i)


@compiled_as(compiled.draw_sum)
def draw_sum(source: Source, i: int, n: int) -> float:
    """The sum of the next n samples of system i."""
    return float(source.draw_many(i, n).sum())


@compiled_as(compiled.draw_sums, allocates=True)
def draw_sums(source: Source, counts: Ints) -> Floats:
    """The sum of the next counts[i] samples of each system i, in one request."""
    return source.draw_sums(counts)


@compiled_as(compiled.draw_round)
def draw_round(source: Source, systems: Ints, n: int, sums: Floats) -> None:
    """Add the next n samples of each of `systems` to its entry in `sums`, in one request.
    They must all have had the same number so far."""
    wanted = [(i, n) for i in systems.tolist()]
    for (i, _), samples in zip(wanted, source.take(wanted), strict=True):
        sums[i] += samples.item() if n == 1 else samples.sum()


@compiled_as(compiled.draw_more)
def draw_more(source: Source, more: Ints, counts: Ints, means: Floats, variances: Floats) -> None:
    """Take more[i] samples of each system i in one request, and update its count, mean and variance."""
    for i, moments in enumerate(zip(*source.draw_moments(more), strict=True)):
        if more[i] > 0:
            means[i], variances[i] = pooled(counts[i], (means[i], variances[i]), more[i], moments)
            counts[i] += more[i]


@compiled_as(compiled.first_stage, allocates=True)
def first_stage(source: Source, k: int, n0: int) -> tuple[Floats, Floats]:
    """The mean and variance of n0 samples of each of k systems, in one request."""
    return source.first_stage(k, n0)


@compiled_as(compiled.draw_rows)
def draw_rows(source: Source, samples: Floats, start: int, stop: int) -> None:
    """Fill row i of `samples` from system i, for start ≤ i < stop, in one request."""
    samples[start:stop] = source.take([(i, samples.shape[1]) for i in range(start, stop)])


@compiled_as(compiled.draw_up_to, allocates=True)
def draw_up_to(source: Source, totals: Ints, samples: list[Floats], counts: Ints, means: Floats) -> None:
    """Bring each system i up to totals[i] samples, or to all that is recorded of it, in one request.
    Keep them at the start of samples[i], and keep counts[i] and means[i] up to date."""
    more = np.maximum(totals, source.recorded) - counts
    wanted = [(i, more[i]) for i in np.flatnonzero(more > 0).tolist()]
    for (i, _), new in zip(wanted, source.take(wanted), strict=True):
        samples[i] = np.concatenate([samples[i], new])
        counts[i], means[i] = len(samples[i]), samples[i].mean()


@compiled_as(compiled.expect)
def expect(source: Source, totals: Any, in_lumps: bool = False) -> None:
    """Announce that system i will take at most totals[i] samples in all, so that too many are refused
    before the first is taken. `in_lumps` says that they come as sums, which normal systems give free."""
    source.expect(totals)


@compiled_as(compiled.expect_about)
def expect_about(source: Source, total: float, in_lumps: bool = False) -> None:
    """Like `expect`, for a rule that can forecast its samples in all, but bound no system's."""
    source.expect_about(total)


@compiled_as(compiled.shuffle)
def shuffle(source: Source, items: Ints) -> None:
    """Put `items` in random order, with random numbers that no sample uses."""
    source.shuffle(items)


@compiled_as(compiled.note)
def note(
    source: Source,
    event: Event,
    system: int = -1,
    other: int = -1,
    value: float = math.nan,
    limit: float = math.nan,
    r: int = 0,
) -> None:
    """Say what was decided, and from which numbers. `Event` lists what each field holds."""
    source.note(event, system, other, value, limit, r)
