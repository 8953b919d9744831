"""CAPC and CAPC2, Chen's comparison with a standard through all pairwise comparisons (§2.2, §3.2, §3.3).

w_ij is the half-width of a one-sided Student interval at level 1 − α/k for μ_i − μ_j. Each iteration
drops what these intervals rule out, then sizes the next samples from the gaps that are left.

The paper does not say whether the set I of steps 7 and 8 is the one before or after that iteration's
eliminations. Only the one before gives its tables, so that is the one used here.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rslab._palette import GREY, VERMILION, Pen
from rslab.errors import InputError
from rslab.procedures._steps import indices, largest, repeated, sample_more, whole_samples
from rslab.procedures._student_table import student, student_table
from rslab.procedures.base import Goal, Procedure, best_or_standard, circumstance
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, expect, first_stage, note
from rslab.source.jit import jitable, leaf


class _Samples(NamedTuple):
    counts: Ints
    means: Floats
    variances: Floats


@jitable
def capc(
    source: Source, k: int, n0: int, delta: float, pair_t: Floats, own_t: Floats, known: bool, uneven: bool
) -> int:
    """`uneven` gives each system an increment of its own, which is CAPC2."""
    means, variances = first_stage(source, k + 1, n0)
    seen = _Samples(repeated(n0, k + 1), means, variances)
    alive, more = indices(0, k + 1), repeated(0, k + 1)
    fewest = n0
    while True:
        before = alive
        alive = _eliminate(
            source, before, seen, delta, pair_t, 0.0 if uneven else student(pair_t, fewest - 1)
        )
        if len(alive) == 1:
            break
        simulated = alive[1:] if known and alive[0] == 0 else alive
        fewest = seen.counts[simulated[0]]
        for i in simulated:
            fewest = min(fewest, seen.counts[i])

        # Steps 6 and 7: the samples that would settle each system's gap to the best.
        h = math.sqrt(2) * student(pair_t, fewest - 1)
        if fewest == n0:
            expect(source, _forecast(simulated, variances, h, delta))
        best = largest(means, alive)
        best_at_least = means[best] - student(own_t, seen.counts[best] - 1) * math.sqrt(
            variances[best] / seen.counts[best]
        )
        zone = delta / 2 if len(before) == 2 and before[0] == 0 else delta
        more[:] = 0
        if uneven:
            for i in simulated:
                more[i] = max(1, whole_samples(_lack(seen, i, h, zone, best_at_least) / 2))
        else:
            # Step 8: all take the least that any lacks, and one more.
            least = math.inf
            for i in before:
                if i > 0 or not known:
                    least = min(least, _lack(seen, i, h, zone, best_at_least))
            increment = max(1, whole_samples(least)) + 1
            for i in simulated:
                more[i] = increment
            fewest += increment
        sample_more(source, more, seen.counts, means, variances)
    _compare_with_the_best(source, seen, pair_t)
    return alive[0]


@leaf
def _lack(seen: _Samples, i: int, h: float, zone: float, best_at_least: float) -> float:
    """Step 7's δ_i, before rounding."""
    gap = max(zone, best_at_least - seen.means[i])
    return max(0.0, h * h * seen.variances[i] / (gap * gap) - seen.counts[i])


@leaf
def _half_width(seen: _Samples, i: int, j: int, pair_t: Floats, t: float) -> float:
    """w_ij with the quantile `t`, or if that is 0, with Welch's degrees of freedom (3)."""
    error_i, error_j = seen.variances[i] / seen.counts[i], seen.variances[j] / seen.counts[j]
    error = error_i + error_j
    if t == 0 and error > 0:
        share = error_i / error
        t = student(pair_t, 1 / (share**2 / (seen.counts[i] - 1) + (1 - share) ** 2 / (seen.counts[j] - 1)))
    return t * math.sqrt(error)


@leaf
def _beats(i: int, j: int, lead: float, w: float, delta: float) -> bool:
    """Whether steps 3 and 4 remove j because of i, whose mean is `lead` above it."""
    if j == 0:
        return lead > w + delta / 2 or (lead > w and w <= delta / 2)
    if i == 0 and w <= delta / 2 and lead >= -w:
        return True
    return lead > w or (w < delta and (lead > 0 or (lead == 0 and 0 < i < j)))


@jitable
def _eliminate(source: Source, alive: Ints, seen: _Samples, delta: float, pair_t: Floats, t: float) -> Ints:
    """Steps 3 and 4, applied together to the set as it stood before them."""
    kept, survivors, best = indices(0, len(alive)), 0, largest(seen.means, alive)
    for place in range(len(alive)):
        j, out = alive[place], False
        for other in range(len(alive)):
            i = alive[other]
            lead = seen.means[i] - seen.means[j]
            if i != j and (lead >= 0 or i == 0):
                w = _half_width(seen, i, j, pair_t, t)
                out = _beats(i, j, lead, w, delta)
                if out:
                    note(source, Event.ELIMINATED, j, i, -lead, w, 0)
                    break
                if i == best:
                    note(source, Event.COMPARED, j, i, -lead, w, 0)
        if not out:
            kept[survivors] = j
            survivors += 1
    if survivors == 0:  # the standard and a candidate may remove each other
        kept[0] = best
    return kept[: max(survivors, 1)]


@jitable
def _forecast(simulated: Ints, variances: Floats, h: float, delta: float) -> Ints:
    """The samples that would bring every w_ij to δ/2, if the first-stage variances held."""
    totals, top = repeated(0, len(variances)), 0.0
    for i in simulated:
        top = max(top, variances[i])
    for i in simulated:
        totals[i] = whole_samples(4 * h * h * top / (delta * delta))
    return totals


@leaf
def _compare_with_the_best(source: Source, seen: _Samples, pair_t: Floats) -> None:
    """§3.3: simultaneous intervals for how far each system leads the best of the others."""
    for i in range(len(seen.means)):
        low, high = 0.0, math.inf
        for j in range(len(seen.means)):
            if j != i:
                lead, w = seen.means[i] - seen.means[j], _half_width(seen, i, j, pair_t, 0.0)
                low, high = min(low, lead - w), min(high, lead + w)
        note(source, Event.MCB, i, value=low, limit=max(0.0, high))


@dataclass(frozen=True, kw_only=True)
class CAPC(Procedure):
    """Few iterations of Student comparisons, in which all systems in play take the same increment.

    Parameters
    ----------
    alpha : float
        The chance of a wrong pick that it aims at, below 0.5.
    delta : float
        The smallest difference that matters, the paper's d*.
    n0 : int
        First-stage samples of each system.
    known_standard : bool
        Whether the standard's mean is known, so that it takes no samples.

    Notes
    -----
    Heuristic. It aims to keep the standard if that is best, and to pick a candidate that leads all others by
    δ, with probability 1 − α. The paper expects this only while δ is above about a tenth of a difference's
    first-stage standard error. The MCB intervals of a result have the same nominal level, and no proof
    either. Common random numbers are allowed.

    References
    ----------
    E. J. Chen, "Performance evaluations of comparison-with-a-standard procedures", §2.2, §3.3 and §4.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.CAPC(delta=1), rslab.Normal([0, -2, 5], sds=1), seed=1).selected
    '3'
    """

    known_standard: bool = circumstance(False)

    name = "capc"
    title = "CAPC"
    summary = "Compares all pairs in a few rounds, and gives the survivors equal further samples."
    reference = "Chen, Performance evaluations of comparison-with-a-standard procedures"
    pen = Pen(VERMILION, "long", "triangle-down")
    rule = staticmethod(capc)
    goal = Goal.BEST_OR_STANDARD
    max_k = 2_000  # every iteration looks at all pairs
    iterative = True
    gives_mcb = True

    @property
    def allows_crn(self) -> bool:
        return True

    def arguments(self, k: int) -> tuple[Any, ...]:
        if self.alpha >= 0.5:
            raise InputError(f"{self.title} needs alpha below 0.5, not {self.alpha:g}.")
        tables = student_table(self.alpha / k), student_table(self.alpha)
        return self.n0, self.delta, *tables, self.known_standard, isinstance(self, CAPC2)

    def _promise(self, k: int) -> tuple[str, str]:
        return "heuristic", (
            f"{best_or_standard(self.delta)}, provided that δ is above a tenth of a difference's first-stage "
            "standard error. Its MCB intervals aim at the same level, all at once, and can fall short too"
        )

    def unmet(self, sds: Sequence[float]) -> str | None:
        """Chen's §4. The hardest difference is that of the two noisiest systems."""
        error = math.hypot(*heapq.nlargest(2, sds)) / math.sqrt(self.n0)
        if self.delta > error / 10:
            return None
        return (
            "needs δ above a tenth of a difference's first-stage standard error, "
            f"but δ is {self.delta:g} and that error is {error:.3g}. Raise n0, or use FSP"
        )


@dataclass(frozen=True, kw_only=True)
class CAPC2(CAPC):
    """CAPC in which each system takes half of what it seems to lack, so that iterations are fewer.

    Parameters
    ----------
    alpha, delta, n0, known_standard
        As for `CAPC`.

    Notes
    -----
    Heuristic, with the aim and the condition of `CAPC`. It falls short of 1 − α sooner.

    References
    ----------
    E. J. Chen, "Performance evaluations of comparison-with-a-standard procedures", §3.2.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.CAPC2(delta=1), rslab.Normal([5, -2, 0], sds=1), seed=1).selected
    '1'
    """

    name = "capc2"
    title = "CAPC2"
    summary = "Like CAPC, but each survivor gets as many further samples as it seems to need."
    reference = "Chen, Performance evaluations of comparison-with-a-standard procedures"
    pen = Pen(GREY, "short", "cross")
