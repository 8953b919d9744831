"""How a compiled source makes synthetic samples: the part that all kernels share.

Samples are shifted and signed as `Source` does it. Most shapes differ between systems only in place and
scale, so their variates are made a block at a time. A request of any size is answered from its own
distribution where that is known: normal sums and variances, gamma sums and binomial sums.
"""

import math
from typing import Any

from numba.core.types import CPointer, float64, int64, void

from rslab.source.arrays import Floats
from rslab.source.jit import leaf, unsigned
from rslab.source.native import precompiled
from rslab.source.normals import fill_standard_normal, standard_normal
from rslab.source.shapes import BERNOULLI, EXPONENTIAL, NORMAL, fill
from rslab.source.state import (
    BLOCK,
    MAX_CORRELATED,
    MAX_DRAWS,
    OUT_OF_BOUNDS,
    SHUFFLED_SDS,
    SOURCE,
    TOO_MANY,
    TOO_MANY_CORRELATED,
    UNIFORM_SDS,
    CompiledSource,
)

_NO_SYSTEM = -1
_COMMON_AHEAD = 16


@precompiled(void(SOURCE))
def start_run(source: CompiledSource) -> None:
    """What is left of the block stays: no decision has seen it, so it is as good as new."""
    state, systems = source.state, source.systems
    state.last, state.common_drawn, state.taken = -1, 0, 0
    state.switches = state.iterations = state.best_lost = state.eliminated = state.misses = 0
    for i in range(len(systems) - 1, -1, -1):
        system = systems[i]
        system.count, system.previous = 0, math.nan
        if state.sds == UNIFORM_SDS:
            system.sd = state.sd_low + (state.sd_high - state.sd_low) * source.rng.random()
        elif state.sds == SHUFFLED_SDS:
            other = systems[int(source.rng.random() * (i + 1))]
            system.sd, other.sd = other.sd, system.sd
        system.spread = 0.0 if i == state.known else system.sd * state.shrink


@leaf
def _gamma_from(source: CompiledSource, z: float, d: float, c: float) -> float:
    """Marsaglia and Tsang (2000), with the normal variate `z` for the first try."""
    while True:
        root = 1 + c * z
        if root > 0:
            v, u, square = root * root * root, 1 - source.rng.random(), z * z
            if u < 1 - 0.0331 * square * square or math.log(u) < square / 2 + d * (1 - v + math.log(v)):
                return d * v
        z = standard_normal(source.rng)


@leaf
def _gamma_constants(shape: float) -> tuple[float, float]:
    """Their d and c, for a shape of at least 1."""
    return shape - 1 / 3, 1 / math.sqrt(9 * shape - 3)


@precompiled(float64(SOURCE, float64))
def _gamma(source: CompiledSource, shape: float) -> float:
    d, c = _gamma_constants(shape)
    return _gamma_from(source, standard_normal(source.rng), d, c)


@precompiled(void(SOURCE, int64, int64))
def _fill_raw(source: CompiledSource, i: int, size: int) -> None:
    """Put raw samples of system i at the start of the block; of no system, with mean 0 and sd 1."""
    system = source.systems[max(i, 0)]
    mean, sd = (0.0, 1.0) if i == _NO_SYSTEM else (system.mean, system.sd)
    data, state = source.data[system.data_start : system.data_end], source.state
    fill(source.block[:size], source.rng, state.shape, state.parameter, mean, sd, system.previous, data)
    system.previous = source.block[size - 1]


@leaf
def _sum_of(values: Floats, start: int, stop: int) -> float:
    total = 0.0
    for r in range(start, stop):
        total += values[unsigned(r)]
    return total


@precompiled(void(SOURCE))
def _refill(source: CompiledSource) -> None:
    state, block, batch = source.state, source.block, source.state.batch
    size, scale = BLOCK, 1 / math.sqrt(batch)
    if batch == 1:
        _fill_raw(source, _NO_SYSTEM, size)
    elif state.shape == EXPONENTIAL:
        d, c = _gamma_constants(float(batch))
        fill_standard_normal(block[:size], source.rng)
        for r in range(size):
            block[r] = (_gamma_from(source, block[r], d, c) - batch) * scale
    else:
        size = max(1, BLOCK // batch)
        _fill_raw(source, _NO_SYSTEM, size * batch)
        for r in range(size):
            block[r] = _sum_of(block, r * batch, (r + 1) * batch) * scale
    state.place, state.filled = 0, size


@leaf
def next_variate(source: CompiledSource) -> float:
    state = source.state
    if state.place == state.filled:
        _refill(source)
    place = state.place
    state.place = place + 1
    return source.block[unsigned(place)]


@leaf
def next_variates(source: CompiledSource, most: int) -> tuple[int, int]:
    """Where in the block the next variates start, and how many there are: from 1 to `most`."""
    state = source.state
    if state.place == state.filled:
        _refill(source)
    start, size = state.place, min(most, state.filled - state.place)
    state.place += size
    return start, size


@leaf
def _visit(source: CompiledSource, i: int) -> None:
    state = source.state
    if state.last != i and i != state.known:
        state.switches += 1
        state.last = i


@leaf
def fail(source: CompiledSource, failure: int, culprit: int, stray: float) -> None:
    """Keep the first failure of a run."""
    state = source.state
    if not state.failure:
        state.failure, state.culprit, state.stray = failure, culprit, stray


@leaf
def too_many(source: CompiledSource, samples: float) -> bool:
    """Whether so many samples, drawn one by one, are too many. The run has then failed."""
    if samples * source.state.batch <= MAX_DRAWS:
        return False
    fail(source, TOO_MANY, _NO_SYSTEM, samples)
    return True


@precompiled(float64(SOURCE, int64, int64))
def _common_sum(source: CompiledSource, start: int, stop: int) -> float:
    """The sum of the terms that all systems share in these replications."""
    state = source.state
    if stop > MAX_CORRELATED:
        fail(source, TOO_MANY_CORRELATED, _NO_SYSTEM, stop)
        return 0.0
    if stop > state.common_drawn:
        ahead = min(stop + _COMMON_AHEAD, MAX_CORRELATED)
        for r in range(state.common_drawn, ahead):
            source.common[unsigned(r)] = state.common_weight * next_variate(source)
        state.common_drawn = ahead
    return _sum_of(source.common, start, stop)


@leaf
def common_term(source: CompiledSource, r: int) -> float:
    if not source.state.correlated:
        return 0.0
    return source.common[unsigned(r)] if r < source.state.common_drawn else _common_sum(source, r, r + 1)


@leaf
def _shared_sample(source: CompiledSource, i: int) -> float:
    z = next_variate(source)
    state, system = source.state, source.systems[unsigned(i)]
    r = system.count
    system.count = r + 1
    if state.correlated:
        z = state.own_weight * z + common_term(source, r)
    return system.level + system.spread * z


@precompiled(int64(SOURCE, int64, float64))
def _binomial(source: CompiledSource, n: int, p: float) -> int:
    """Halve the trials with the median of their uniforms (Devroye 1986, X.4.3), then count the rest."""
    successes = 0
    while n > 16:
        rank = (n + 1) // 2
        below = _gamma(source, rank)
        median = below / (below + _gamma(source, n + 1 - rank))
        if median <= p:
            successes, n, p = successes + rank, n - rank, (p - median) / (1 - median)
        else:
            n, p = rank - 1, p / median
    for _ in range(n):
        successes += source.rng.random() < p
    return successes


@precompiled(float64(SOURCE, int64))
def any_sample(source: CompiledSource, i: int) -> float:
    """One sample of system i, whatever its shape, correlation and bounds."""
    state, system = source.state, source.systems[unsigned(i)]
    if i == state.known:
        return system.level
    if state.shared:
        value = _shared_sample(source, i)
    elif state.shape == BERNOULLI:
        value = state.sign * _binomial(source, state.batch, system.mean) / state.batch
    else:
        _fill_raw(source, i, state.batch)
        value = state.sign * _sum_of(source.block, 0, state.batch) / state.batch
    system.count += not state.shared
    _visit(source, i)
    if not state.low <= value <= state.high:
        fail(source, OUT_OF_BOUNDS, i, value)
    return value


@leaf
def sample(source: CompiledSource, i: int) -> float:
    """`any_sample`, without a call in the usual case."""
    if not source.state.direct:
        return any_sample(source, i)
    _visit(source, i)
    return _shared_sample(source, i)


@precompiled(void(SOURCE, int64, CPointer(float64), int64))
def _fill_samples(source: CompiledSource, i: int, samples: Any, size: int) -> None:
    state, system = source.state, source.systems[unsigned(i)]
    if state.correlated and size:
        common_term(source, system.count + size - 1)
    if state.failure or not state.direct or not size:
        for r in range(size):
            samples[r] = any_sample(source, i)
        return
    level, own, spread, done = system.level, system.spread * state.own_weight, system.spread, 0
    while done < size:
        (start, ready), block = next_variates(source, size - done), source.block
        for r in range(ready):
            samples[unsigned(done + r)] = level + own * block[unsigned(start + r)]
        done += ready
    if state.correlated:
        common = source.common[system.count :]
        for r in range(size):
            samples[r] += spread * common[r]
    system.count += size
    _visit(source, i)


@leaf
def fill_samples(source: CompiledSource, i: int, samples: Floats) -> None:
    """Fill a contiguous array with the next samples of system i."""
    _fill_samples(source, i, samples.ctypes, len(samples))


@precompiled(float64(SOURCE, int64, int64))
def any_sum(source: CompiledSource, i: int, n: int) -> float:
    """The sum of the next n ≥ 1 samples of system i."""
    state, system = source.state, source.systems[unsigned(i)]
    if state.shape == NORMAL and state.high == math.inf:
        z = math.sqrt(n) * next_variate(source)
        if state.correlated:
            z = state.own_weight * z + _common_sum(source, system.count, system.count + n)
        total = n * system.level + system.spread * z
    elif i == state.known:
        return n * system.level
    elif state.shape == EXPONENTIAL and state.direct:
        raw = float(n) * state.batch
        total = n * system.level + system.spread * (_gamma(source, raw) - raw) / math.sqrt(state.batch)
    elif state.shape == BERNOULLI and state.low <= min(0, state.sign) and state.high >= max(0, state.sign):
        total = state.sign * _binomial(source, n * state.batch, system.mean) / state.batch
    else:
        total = 0.0
        for _ in range(0 if too_many(source, float(n) * len(source.systems)) else n):
            total += sample(source, i)
        return total
    system.count += n
    _visit(source, i)
    return total


@leaf
def _chi_square(source: CompiledSource, df: int) -> float:
    if df > 4:
        return 2 * _gamma(source, df / 2)
    squares = 0.0
    for _ in range(df):
        squares += next_variate(source) ** 2
    return squares


@precompiled(float64(SOURCE, int64, int64))
def _mean(source: CompiledSource, i: int, n: int) -> float:
    """A precompiled function returns one number, so the variance is left in the state."""
    state, system, df = source.state, source.systems[unsigned(i)], max(n - 1, 1)
    if state.plain:
        system.count += n
        _visit(source, i)
        state.variance = system.spread * system.spread * _chi_square(source, n - 1) / df
        return system.level + system.spread / math.sqrt(n) * next_variate(source)
    if too_many(source, float(n) * len(source.systems)):
        return 0.0
    # Measured from the first sample, constant output has a variance of exactly 0.
    first, drift, squares = sample(source, i), 0.0, 0.0
    for _ in range(n - 1):
        step = sample(source, i) - first
        drift, squares = drift + step, squares + step * step
    state.variance = max(0.0, squares - drift * drift / n) / df
    return first + drift / n


@leaf
def any_moments(source: CompiledSource, i: int, n: int) -> tuple[float, float]:
    """The mean and variance of the next n ≥ 1 samples of system i."""
    return _mean(source, i, n), source.state.variance
