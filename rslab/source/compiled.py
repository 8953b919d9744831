"""The source of synthetic samples inside a compiled loop: the compiled side of each call in `calls`.

Samples are shifted and signed as `Source` does it. Independent normal systems answer a request of any
size with its sufficient statistics; every other case draws the samples one by one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rslab.errors import TooMuchWorkError
from rslab.source.arrays import Floats, Ints, shuffle_with
from rslab.source.events import Event
from rslab.source.jit import compiled_only, leaf, unsigned
from rslab.source.normals import standard_normal
from rslab.source.shapes import BERNOULLI, NORMAL, variate

COMMON_SDS, SHUFFLED_SDS, UNIFORM_SDS = range(3)
MAX_DRAWS = 1e9  # of one run, one at a time: seconds in which Ctrl-C would wait
MAX_CORRELATED = 2**23  # replications whose common random numbers one run remembers
MAX_KEPT = 30_000_000  # samples that one run holds in memory

_TOO_MANY_KEPT = "One run would keep over 30 million samples. Raise δ or α, or lower σ or k."
_TOO_MANY = "One run may need over a billion samples. Raise δ, α or n0, or lower σ or k."
_TOO_MANY_CORRELATED = "With correlation, a system may take at most 8 million samples. Raise δ or lower σ."

SYSTEM = np.dtype(
    [
        ("level", "f8"),  # the mean, shifted and signed
        ("spread", "f8"),  # the sd of one sample, after batching
        ("count", "i8"),  # of a known standard too, though it costs nothing
        ("mean", "f8"),  # the mean, shifted only
        ("sd", "f8"),  # the sd of one raw sample
        ("previous", "f8"),
        ("lead", "f8"),  # over the best of the others
        ("data_start", "i8"),
        ("data_end", "i8"),
    ]
)
STATE = np.dtype(
    [
        ("plain", "i8"),  # independent, normal and without bounds to check
        ("known", "i8"),  # the known standard, or -1
        ("last", "i8"),
        ("switches", "i8"),
        ("iterations", "i8"),
        ("best", "i8"),
        ("best_lost", "i8"),
        ("eliminated", "i8"),
        ("misses", "i8"),
        ("shape", "i8"),
        ("parameter", "f8"),
        ("batch", "i8"),
        ("sign", "f8"),
        ("correlation", "f8"),
        ("common_drawn", "i8"),
        ("sds", "i8"),
        ("sd_low", "f8"),
        ("sd_high", "f8"),
        ("low", "f8"),
        ("high", "f8"),
        ("stray", "f8"),  # the sample that was out of bounds
    ]
)


class CompiledSource(NamedTuple):
    rng: np.random.Generator
    state: Any  # one STATE record
    systems: Any  # an array of SYSTEM records
    data: Floats
    common: Floats


class OutOfBoundsError(Exception):
    """`state.stray`, a sample of system `state.last`, passed the stated bounds."""


@compiled_only
def start_run(source: CompiledSource) -> None:
    state, systems = source.state, source.systems
    state.last, shrink = -1, 1 / math.sqrt(state.batch)
    state.switches = state.iterations = state.best_lost = state.misses = state.common_drawn = 0
    state.eliminated = 0
    for i in range(len(systems) - 1, -1, -1):
        system = systems[i]
        system.count, system.previous = 0, math.nan
        if state.sds == UNIFORM_SDS:
            system.sd = state.sd_low + (state.sd_high - state.sd_low) * source.rng.random()
        elif state.sds == SHUFFLED_SDS:
            other = systems[int(source.rng.random() * (i + 1))]
            system.sd, other.sd = other.sd, system.sd
        system.spread = 0.0 if i == state.known else system.sd * shrink


@leaf
def _count(source: CompiledSource, i: int, n: int) -> None:
    state = source.state
    source.systems[unsigned(i)].count += n
    if state.last != i and i != state.known:
        state.switches += 1
        state.last = i


@compiled_only
def _any_sample(source: CompiledSource, i: int) -> float:
    """One sample of any shape."""
    state, system = source.state, source.systems[i]
    if i == state.known:
        return system.level
    r = system.count
    _count(source, i, 1)
    if state.shape == NORMAL:
        z = standard_normal(source.rng)
        if state.correlation > 0:
            if r == state.common_drawn:
                if r == MAX_CORRELATED:
                    raise TooMuchWorkError(_TOO_MANY_CORRELATED)
                source.common[r] = standard_normal(source.rng)
                state.common_drawn += 1
            z = math.sqrt(state.correlation) * source.common[r] + math.sqrt(1 - state.correlation) * z
        value = system.mean + system.spread * z
    else:
        data = source.data[system.data_start : system.data_end]
        value = 0.0
        for _ in range(state.batch):
            system.previous = variate(
                source.rng, state.shape, state.parameter, system.mean, system.sd, system.previous, data
            )
            value += system.previous
        if state.batch > 1:
            value /= state.batch
    if not state.low <= value <= state.high:
        state.stray = value
        raise OutOfBoundsError
    return state.sign * value


@leaf
def _check_draws(source: CompiledSource, n: float) -> None:
    if not n * (1 if source.state.shape == NORMAL else source.state.batch) <= MAX_DRAWS:
        raise TooMuchWorkError(_TOO_MANY)


@compiled_only
def _any_sum(source: CompiledSource, i: int, n: int) -> float:
    state = source.state
    if state.shape == BERNOULLI and state.low <= 0 and state.high >= 1 and i != state.known:
        _count(source, i, n)
        return state.sign * _binomial(source.rng, n * state.batch, source.systems[i].mean) / state.batch
    _check_draws(source, n * len(source.systems))
    total = 0.0
    for _ in range(n):
        total += _any_sample(source, i)
    return total


@compiled_only
def _binomial(rng: np.random.Generator, n: int, p: float) -> int:
    """Halve the trials with the median of their uniforms (Devroye 1986, X.4.3), then count the rest."""
    successes = 0
    while n > 16:
        rank = (n + 1) // 2
        median = rng.beta(float(rank), float(n + 1 - rank))
        if median <= p:
            successes, n, p = successes + rank, n - rank, (p - median) / (1 - median)
        else:
            n, p = rank - 1, p / median
    for _ in range(n):
        successes += rng.random() < p
    return successes


def draw(source: CompiledSource, i: int) -> float:
    if not source.state.plain:
        return _any_sample(source, i)
    _count(source, i, 1)
    system = source.systems[unsigned(i)]
    return system.level + system.spread * standard_normal(source.rng)


def draw_sum(source: CompiledSource, i: int, n: int) -> float:
    if n <= 0:
        return 0.0
    if not source.state.plain:
        return _any_sum(source, i, n)
    _count(source, i, n)
    system = source.systems[i]
    return n * system.level + system.spread * math.sqrt(n) * standard_normal(source.rng)


_draw, _draw_sum = leaf(draw), leaf(draw_sum)


def draw_sums(source: CompiledSource, counts: Ints) -> Floats:
    sums = np.empty(len(counts))
    for i in range(len(counts)):
        sums[i] = _draw_sum(source, i, counts[i])
    return sums


def draw_round(source: CompiledSource, systems: Ints, n: int, sums: Floats) -> None:
    if n > 1 or not source.state.plain:
        _any_round(source, systems, n, sums)
        return
    for place in range(len(systems)):
        i = unsigned(systems[place])
        system = source.systems[i]
        system.count += 1
        sums[i] += system.level + system.spread * standard_normal(source.rng)
    # Counting the switches one by one would cost as much as the samples. A known standard is listed first.
    state = source.state
    first = unsigned(int(systems[0] == state.known))
    state.switches += len(systems) - int(first) - (systems[first] == state.last)
    state.last = systems[unsigned(len(systems) - 1)]


@compiled_only
def _any_round(source: CompiledSource, systems: Ints, n: int, sums: Floats) -> None:
    for place in range(len(systems)):
        i = systems[place]
        sums[i] += _draw(source, i) if n == 1 else _draw_sum(source, i, n)


@compiled_only
def _chi_square(rng: np.random.Generator, df: int) -> float:
    if df > 20:
        return 2 * rng.standard_gamma(df / 2)
    # A product of uniforms rejects nothing, which makes it twice as fast for few degrees of freedom.
    product = 1.0
    for _ in range(df // 2):
        product *= 1 - rng.random()
    odd = standard_normal(rng) if df % 2 else 0.0
    return odd * odd - 2 * math.log(product)


@leaf
def _moments(source: CompiledSource, i: int, n: int) -> tuple[float, float]:
    if not source.state.plain:
        return _any_moments(source, i, n)
    _count(source, i, n)
    system = source.systems[unsigned(i)]
    mean = system.level + system.spread / math.sqrt(n) * standard_normal(source.rng)
    return mean, system.spread * system.spread * _chi_square(source.rng, n - 1) / max(n - 1, 1)


@compiled_only
def _any_moments(source: CompiledSource, i: int, n: int) -> tuple[float, float]:
    _check_draws(source, n * len(source.systems))
    mean = squares = 0.0
    for r in range(n):
        step = _any_sample(source, i) - mean
        mean += step / (r + 1)
        squares += step * step * r / (r + 1)
    return mean, squares / max(n - 1, 1)


def draw_moments(source: CompiledSource, counts: Ints) -> tuple[Floats, Floats]:
    means, variances = np.empty(len(counts)), np.empty(len(counts))
    for i in range(len(counts)):
        means[i], variances[i] = _moments(source, i, counts[i]) if counts[i] > 0 else (0.0, 0.0)
    return means, variances


def first_stage(source: CompiledSource, k: int, n0: int) -> tuple[Floats, Floats]:
    means, variances = np.empty(k), np.empty(k)
    for i in range(k):
        means[i], variances[i] = _moments(source, i, n0)
    return means, variances


def draw_rows(source: CompiledSource, samples: Floats, start: int, stop: int) -> None:
    for i in range(start, stop):
        row, system = samples[i], source.systems[i]
        if source.state.plain:
            _count(source, i, len(row))
            for r in range(len(row)):
                row[r] = system.level + system.spread * standard_normal(source.rng)
        else:
            for r in range(len(row)):
                row[r] = _any_sample(source, i)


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
        added = 0.0
        for r in range(have, total):
            row[r] = _draw(source, i)
            added += row[r]
        counts[i], means[i] = total, (have * means[i] + added) / total


def expect(source: CompiledSource, totals: Any, in_lumps: bool = False) -> None:
    if in_lumps and source.state.plain:
        return
    total = 0.0
    for i in range(len(totals)):
        total += totals[i]
    _check_draws(source, total)


def expect_about(source: CompiledSource, total: float, in_lumps: bool = False) -> None:
    if not (in_lumps and source.state.plain):
        _check_draws(source, float(total))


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
