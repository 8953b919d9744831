"""MSS, the minimum-switching sequential procedure of Hong and Nelson (2005), with Fabian's bound.

With λ = δ/2 and a_ij = h² S_ij²/(4δ), the provisional best B is sampled enough for every challenger
that remains. Each challenger S then walks Z = Z_BS + r (X̄_B − X̄_S), over second-stage samples only,
until it leaves ±(a_BS − λ (n0 + r)).
"""

import math
from dataclasses import dataclass

import numpy as np

from rslab import constants
from rslab._palette import GREEN, Pen
from rslab.procedures._steps import (
    indices,
    own_variances,
    paired_first_stage,
    paired_variance,
    sort_falling,
    whole_samples,
)
from rslab.procedures.base import Procedure
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw, draw_sum, expect, note
from rslab.source.jit import jitable


@jitable
def mss(source: Source, k: int, n0: int, delta: float, h: float) -> int:
    means, deviations = paired_first_stage(source, k, n0)
    scale, slope = h * h / (4 * delta), delta / 2
    queue = _screen(source, means, deviations, n0, scale, slope)
    expect(source, _ceilings(queue, deviations, n0, scale / slope))

    best, best_count, best_sum, topped_up = queue[0], 0, 0.0, False
    note(source, Event.LEADER, best, value=means[best])
    for place in range(1, len(queue)):
        if not topped_up:
            needed = best_count
            for j in queue[place:]:
                needed = max(needed, whole_samples(scale * paired_variance(deviations, best, j) / slope) - n0)
            best_sum += draw_sum(source, best, needed - best_count)
            best_count, topped_up = needed, True

        i, best_mean = queue[place], best_sum / max(best_count, 1)
        height = scale * paired_variance(deviations, best, i)
        note(source, Event.TRIANGLE, i, best, height, slope)
        r, total = 0, 0.0
        while True:
            walk = n0 * (means[i] - means[best]) + (total - r * best_mean)
            width = max(0.0, height - slope * (n0 + r))
            note(source, Event.WALK, i, best, walk, width, n0 + r)
            if abs(walk) >= width:
                break
            r, total = r + 1, total + draw(source, i)
        if walk <= 0:
            note(source, Event.ELIMINATED, i, best, walk, width, n0 + r)
        else:
            note(source, Event.BETTER, i, best, walk, width, n0 + r)
            note(source, Event.ELIMINATED, best, i, -walk, width, n0 + r)
            note(source, Event.LEADER, i, best, (n0 * means[i] + total) / (n0 + r))
            best, best_count, best_sum, topped_up = i, r, total, False
    return best


@jitable
def _screen(source: Source, means: Floats, deviations: Floats, n0: int, scale: float, slope: float) -> Ints:
    """The systems that are still inside every triangle after the first stage, by falling mean."""
    ranked, kept, survivors = indices(0, len(means)), indices(0, len(means)), 0
    sort_falling(ranked, means)
    for place in range(len(ranked)):
        i, out = ranked[place], False
        for ahead in range(place):
            j = ranked[ahead]
            lead = n0 * (means[i] - means[j])
            width = max(0.0, scale * paired_variance(deviations, i, j) - slope * n0)
            if lead < -width:
                note(source, Event.ELIMINATED, i, j, lead, width, n0)
                out = True
                break
        if not out:
            kept[survivors] = i
            survivors += 1
    return kept[:survivors]


@jitable
def _ceilings(queue: Ints, deviations: Floats, n0: int, samples_per_variance: float) -> Floats:
    """An upper bound on each system's samples, from S_ij ≤ S_i + S_j."""
    variances, ceilings, top = own_variances(deviations), np.zeros(len(deviations)), 0.0
    if len(queue) > 1:
        for i in queue:
            top = max(top, variances[i])
        for i in queue:
            spread = math.sqrt(variances[i]) + math.sqrt(top)
            ceilings[i] = max(n0, samples_per_variance * spread * spread)
    return ceilings


@dataclass(frozen=True, kw_only=True)
class MSS(Procedure):
    """Sequential decisions in at most 2k switches. Osogami's papers call it HN.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.

    Notes
    -----
    Proven for independent normal replications by Hong and Nelson (2005): with probability at least 1 − α,
    it picks the best system if that one leads by δ or more.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.select(rslab.MSS(delta=1), rslab.Normal([0, 0, 3], sds=2), seed=1)
    >>> result.selected, result.switches <= 2 * 3
    ('3', True)
    """

    name = "mss"
    title = "MSS"
    summary = "Tests one challenger at a time against the best so far, with few switches."
    reference = "Hong and Nelson (2005)"
    pen = Pen(GREEN, "dot", "diamond")
    rule = staticmethod(mss)
    max_k = 10_000  # its screen may look at every pair

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.mss_h(k, self.alpha, self.n0)}
