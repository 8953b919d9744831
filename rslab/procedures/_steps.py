"""Small steps that several procedures take. They are plain loops, which compile quickly."""

import math

import numpy as np

from rslab._palette import Shade
from rslab.errors import TooMuchWorkError
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_more, draw_rows, draw_sum, draw_sums, note, shuffle
from rslab.source.jit import compiled_as, jitable, leaf, unsigned

BY_MEAN, AT_RANDOM, AS_GIVEN, OPTIMAL = range(4)
ORDERS = {"mean": BY_MEAN, "random": AT_RANDOM, "given": AS_GIVEN, "optimal": OPTIMAL}
ORDER_SHADES = {
    "mean": Shade(0.35, "long", "triangle-down"),
    "random": Shade(-0.45, "dot", "cross"),
    "given": Shade(-0.2, "dash-dot", "square"),
}

MAX_PAIRED = 5_000  # systems, for a procedure whose work grows as k²

_UNCOUNTABLE = "A system would need over 10¹⁵ samples. Raise δ, α or n0."


@leaf
def whole_samples(size: float) -> int:
    if not size < 1e15:
        raise TooMuchWorkError(_UNCOUNTABLE)
    return math.ceil(size)


@jitable
def indices(start: int, stop: int) -> Ints:
    items = np.empty(stop - start, np.int64)
    for i in range(start, stop):
        items[i - start] = i
    return items


@jitable
def repeated(value: int, size: int) -> Ints:
    items = np.empty(size, np.int64)
    for i in range(size):
        items[i] = value
    return items


@leaf
def largest(values: Floats, among: Ints) -> int:
    """The system with the largest value; of equals, the one listed first."""
    best = among[0]
    for place in range(1, len(among)):
        if values[among[place]] > values[best]:
            best = among[place]
    return best


@leaf
def leading_two(means: Floats) -> tuple[int, int]:
    """The systems with the largest and the next largest mean; of equals, the lower index first."""
    first, second = (1, 0) if means[1] > means[0] else (0, 1)
    for i in range(2, len(means)):
        if means[i] > means[second]:
            first, second = (i, first) if means[i] > means[first] else (first, i)
    return first, second


@leaf
def pick_with_mcb(source: Source, means: Floats, delta: float) -> int:
    """Pick the largest mean, and give Nelson and Matejcik's (1995) intervals for μ_i − max_{j≠i} μ_j."""
    first, second = leading_two(means)
    for i in range(len(means)):
        lead = means[i] - means[second if i == first else first]
        note(source, Event.MCB, i, value=min(0.0, lead - delta), limit=max(0.0, lead + delta))
    return first


@leaf
def sort_falling(systems: Ints, keys: Floats) -> None:
    """Sort by falling key; of equals, the lower index first. Shell sort, with Knuth's gaps."""
    gap = 1
    while 9 * gap < len(systems):
        gap = 3 * gap + 1
    while gap > 0:
        for start in range(gap, len(systems)):
            i, place = systems[start], start
            while place >= gap:
                j = systems[place - gap]
                if keys[j] > keys[i] or (keys[j] == keys[i] and j < i):
                    break
                systems[place] = j
                place -= gap
            systems[place] = i
        gap //= 3


@leaf
def arrange(source: Source, systems: Ints, means: Floats, order: int) -> None:
    """Put systems in the order in which they will be met."""
    if order == AT_RANDOM:
        shuffle(source, systems)
    elif order != AS_GIVEN:
        sort_falling(systems, means)


@jitable
def required_samples(
    source: Source, systems: Ints, variances: Floats, h: float, delta: float, least: int
) -> Ints:
    """N_i = max(least, ⌈(h S_i / δ)²⌉) for the given systems, and 0 for the others."""
    totals = repeated(0, len(variances))
    for i in systems:
        totals[i] = max(least, whole_samples(h * h * variances[i] / (delta * delta)))
        note(source, Event.TARGET, i, value=variances[i], r=totals[i])
    return totals


@leaf
def top_up(source: Source, i: int, mean: float, count: int, total: int) -> float:
    """Take system i from `count` samples with this mean to `total`, and return its overall mean."""
    more = total - count
    return mean + (draw_sum(source, i, more) - more * mean) / total


@jitable
def second_stage(source: Source, totals: Ints, n0: int) -> Floats:
    """The sums of the samples that take each system from n0 to its total, in one request."""
    counts = repeated(0, len(totals))
    for i in range(len(totals)):
        counts[i] = max(0, totals[i] - n0)
    return draw_sums(source, counts)


@jitable
def top_up_all(source: Source, means: Floats, totals: Ints, n0: int) -> None:
    """Run the second stage, and turn first-stage `means` into overall means."""
    sums = second_stage(source, totals, n0)
    for i in range(len(totals)):
        if totals[i] > n0:
            means[i] += (sums[i] - (totals[i] - n0) * means[i]) / totals[i]


@leaf
def sample_more(source: Source, more: Ints, counts: Ints, means: Floats, variances: Floats) -> None:
    """One iteration: take more[i] samples of each system, and update its count, mean and variance."""
    draw_more(source, more, counts, means, variances)
    note(source, Event.ITERATION)


@leaf
def centre_row(samples: Floats, i: int) -> float:
    """Turn row i into deviations from its mean, and return that mean."""
    first, drift = samples[i, 0], 0.0
    for r in range(samples.shape[1]):
        drift += samples[i, r] - first
    mean = first + drift / samples.shape[1]
    for r in range(samples.shape[1]):
        samples[i, r] -= mean
    return mean


@jitable
def paired_first_stage(source: Source, k: int, n0: int) -> tuple[Floats, Floats]:
    """A first stage that keeps the replications apart: the means, and each sample's deviation."""
    deviations, means = np.empty((k, n0)), np.empty(k)
    draw_rows(source, deviations, 0, k)
    for i in range(k):
        means[i] = centre_row(deviations, i)
    return means, deviations


def _paired_variance(deviations: Floats, i: int, j: int) -> float:
    one, other, squares = deviations[unsigned(i)], deviations[unsigned(j)], 0.0
    for r in range(len(one)):
        difference = one[r] - other[r]
        squares += difference * difference
    return squares / (deviations.shape[1] - 1)


@compiled_as(_paired_variance)
def paired_variance(deviations: Floats, i: int, j: int) -> float:
    """S_ij², the sample variance of the differences between two systems."""
    differences = deviations[i] - deviations[j]
    return float(differences @ differences) / (len(differences) - 1)


@jitable
def own_variances(deviations: Floats) -> Floats:
    """S_i² of each system."""
    variances = np.empty(len(deviations))
    for i in range(len(deviations)):
        squares = 0.0
        for r in range(deviations.shape[1]):
            squares += deviations[i, r] * deviations[i, r]
        variances[i] = squares / (deviations.shape[1] - 1)
    return variances
