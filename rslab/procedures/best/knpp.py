"""KN++ of Kim and Nelson (2006): KN, with its triangles drawn anew each round.

After r samples of each, drop i if Σ(X_i − X_j) < −max(0, h² S_ij²/(4δ) − δr/2) for some j in play, where
S_ij² is from all r differences, and h² = 2ν((2α/(k − 1))^(−2/ν) − 1) with ν = r − 1.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rslab import constants
from rslab._palette import BROWN, Pen
from rslab.procedures._race import MAX_RACERS
from rslab.procedures._steps import indices, paired_first_stage, paired_variance, repeated
from rslab.procedures.base import Procedure
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_round, expect_about, note
from rslab.source.jit import jitable, leaf


@jitable
def knpp(source: Source, k: int, n0: int, delta: float, pair_error: float) -> int:
    sums, deviations = paired_first_stage(source, k, n0)
    squares, latest, noise = np.empty((k, k)), np.empty(k), np.zeros(k)
    for i in range(k):
        sums[i] *= n0
        for j in range(i + 1, k):
            variance = paired_variance(deviations, i, j)
            squares[i, j] = (n0 - 1) * variance
            noise[i], noise[j] = max(noise[i], variance), max(noise[j], variance)
    r, exponent = n0, -2 * math.log(2 * pair_error)
    alive, out = indices(0, k), repeated(0, k)
    while True:
        alive = alive[: _screen(source, alive, out, sums, squares, math.expm1(exponent / (r - 1)), delta, r)]
        if len(alive) == 1:
            return alive[0]
        if r == n0:
            # As r grows, h² falls to twice the exponent, and a triangle closes at h² S_ij²/(2δ²).
            closing = 0.0
            for i in alive:
                closing += exponent * noise[i] / (delta * delta)
            expect_about(source, closing)
        latest[:] = 0.0
        draw_round(source, alive, 1, latest)
        note(source, Event.ITERATION)
        _update(alive, latest, sums, squares, r)
        r += 1


@leaf
def _update(alive: Ints, latest: Floats, sums: Floats, squares: Floats, r: int) -> None:
    """Add sample r + 1 to the sums, and to each pair's squared deviations by Welford's step."""
    for i in alive:
        mean = sums[i] / r
        sums[i] += latest[i]
        latest[i] -= mean
    for place in range(len(alive)):
        i = alive[place]
        for later in range(place + 1, len(alive)):
            step = latest[i] - latest[alive[later]]
            squares[i, alive[later]] += step * step * (r / (r + 1))


@leaf
def _screen(
    source: Source, alive: Ints, out: Ints, sums: Floats, squares: Floats, eta: float, delta: float, r: int
) -> int:
    """Drop the loser of each pair that has left its triangle. Move the rest to the front and count them."""
    scale, survivors = eta / (2 * delta), 0
    note(source, Event.TRIANGLE, value=scale * (r - 1), limit=delta / 2, r=r)
    for place in range(len(alive)):
        i = alive[place]
        note(source, Event.TOTAL, i, value=sums[i], r=r)
        for later in range(place + 1, len(alive)):
            j = alive[later]
            lead, width = sums[i] - sums[j], scale * squares[i, j] - delta * r / 2
            if abs(lead) >= width and (abs(lead) > width or lead == 0):
                loser, winner = (i, j) if lead < 0 else (j, i)
                if not out[loser]:
                    note(source, Event.ELIMINATED, loser, winner, -abs(lead), max(0.0, width), r)
                out[loser] = 1
        alive[survivors] = i
        survivors += 1 - out[i]
    return survivors


@dataclass(frozen=True, kw_only=True)
class KNPP(Procedure):
    """KN++: KN with variances that are updated as the samples come in.

    Parameters
    ----------
    alpha : float, default 0.05
        The accepted chance of a wrong pick.
    delta : float, default 1
        The smallest difference that matters.
    n0 : int, default 10
        The samples of each system before the first screening.

    Notes
    -----
    Asymptotic: as δ shrinks, the chance that it picks a best system that leads by δ tends to at least
    1 − α. It allows common random numbers. It takes fewer samples than KN, but lacks its proof.

    References
    ----------
    Kim and Nelson (2006), Operations Research 54, 475-488.

    Examples
    --------
    >>> import rslab
    >>> chosen = rslab.select(rslab.KNPP(), rslab.Normal([0, 0, 3], 2), seed=1)
    >>> chosen.selected, chosen.guarantee.kind
    ('3', 'asymptotic')
    """

    name = "knpp"
    title = "KN++"
    summary = "Like KN, but it keeps updating the variances, which saves samples and costs the proof."
    reference = "Kim and Nelson (2006)"
    pen = Pen(BROWN, "dash", "x")
    rule = staticmethod(knpp)
    max_k = MAX_RACERS
    iterative = True

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        """KN's h, which holds for the first screening."""
        return {"h": constants.kn_h(k, self.alpha, self.n0)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        self.constants(k)  # refuses an α that a blind guess meets
        return self.n0, self.delta, self.alpha / (k - 1)

    def _promise(self, k: int) -> tuple[str, str]:
        return "asymptotic", super()._promise(k)[1]
