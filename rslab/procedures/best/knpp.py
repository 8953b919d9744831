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
from rslab.procedures._race import Race, first_stage_of_pairs, list_at_edge, new_race
from rslab.procedures._steps import MAX_PAIRED
from rslab.procedures.base import Procedure
from rslab.procedures.best.kn import screen
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_round, expect_about, note
from rslab.source.jit import hot_loop, jitable, leaf, unsigned


@jitable
def knpp(source: Source, k: int, n0: int, delta: float, pair_error: float) -> int:
    means, variances = first_stage_of_pairs(source, k, n0, 1.0)
    race = new_race(means, n0, np.empty((k, k)), delta / 2)
    return _run(source, race, variances, np.empty(k), n0, delta, -2 * math.log(2 * pair_error))


@hot_loop
def _run(
    source: Source, race: Race, variances: Floats, latest: Floats, n0: int, delta: float, exponent: float
) -> int:
    r, alive = n0, race.systems
    while True:
        h_squared = 2 * (r - 1) * math.expm1(exponent / (r - 1))
        _redraw(source, race, alive, variances, h_squared / (4 * delta), r)
        suspects = race.suspects[: list_at_edge(race, alive, r)]
        alive = alive[: screen(source, race, alive, suspects, r)]
        if len(alive) == 1:
            return alive[0]
        if r == n0:
            # As r grows, h² falls to twice the exponent, and a triangle closes at h² S_ij²/(2δ²).
            expect_about(source, exponent * _noisiest_pairs(alive, variances) / (delta * delta))
        for i in alive:
            latest[i] = 0.0
        draw_round(source, alive, 1, latest)
        note(source, Event.ITERATION)
        _update(alive, latest, race.sums, variances, r)
        r += 1


@leaf
def _redraw(source: Source, race: Race, alive: Ints, variances: Floats, scale: float, r: int) -> None:
    note(source, Event.TRIANGLE, value=scale, limit=race.slopes[0], r=r)
    for place in range(len(alive)):
        i = unsigned(alive[place])
        for later in range(place, len(alive)):
            j = unsigned(alive[unsigned(later)])
            race.heights[i, j] = race.heights[j, i] = scale * variances[i, j]


@leaf
def _update(alive: Ints, latest: Floats, sums: Floats, variances: Floats, r: int) -> None:
    """Add sample r + 1 to the sums, and by Welford's step to S_ij² for i < j."""
    for i in alive:
        mean = sums[i] / r
        sums[i] += latest[i]
        latest[i] -= mean
    old, new = (r - 1) / r, 1 / (r + 1)
    for place in range(len(alive) - 1):
        i = unsigned(alive[place])
        for later in range(place + 1, len(alive)):
            j = unsigned(alive[unsigned(later)])
            step = latest[i] - latest[j]
            variances[i, j] = old * variances[i, j] + new * step * step


@leaf
def _noisiest_pairs(alive: Ints, variances: Floats) -> float:
    """The sum over the systems in play of their largest S_ij²."""
    total = 0.0
    for i in alive:
        noisiest = 0.0
        for j in range(len(variances)):
            noisiest = max(noisiest, variances[i, j])
        total += noisiest
    return total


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
    max_k = MAX_PAIRED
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
