"""KN, the fully sequential procedure of Kim and Nelson (2001), with c = 1.

Take n0 samples of each system. S_ij² is the variance of the differences X_i − X_j, and a_ij = h² S_ij²/(4δ).
From r = n0 on, drop system i if Σ(X_i − X_j) < −max(0, a_ij − δr/2) for some j in play at the start of the
round. Sample each survivor once more, until one is left. FSP and KN++ screen in the same way.
"""

from dataclasses import dataclass
from typing import Any

from rslab import _checks, constants
from rslab._palette import VERMILION, Pen
from rslab.procedures._race import (
    Race,
    announce_last_rounds,
    close_ranks,
    drop,
    first_stage_of_pairs,
    half_width,
    list_suspects,
    new_race,
    note_totals,
    note_triangles,
)
from rslab.procedures._steps import MAX_PAIRED
from rslab.procedures.base import Procedure
from rslab.source.arrays import Ints
from rslab.source.calls import Event, Source, draw_round, note
from rslab.source.jit import hot_loop, jitable, leaf


@jitable
def kn(source: Source, k: int, n0: int, delta: float, h: float, batch: int) -> int:
    means, heights = first_stage_of_pairs(source, k, n0, h * h / (4 * delta))  # X̄_i and a_ij
    return run_race(source, new_race(means, n0, heights, delta / 2), n0, batch, 0.0)


@hot_loop
def run_race(source: Source, race: Race, n0: int, batch: int, head_start: float) -> int:
    """Screen and sample until one system is left. In FSP, system 0 gains `head_start` on every sample."""
    note_triangles(source, race)
    r, alive = n0, race.systems
    while True:
        suspects = race.suspects[: list_suspects(race, alive, r)]
        alive = alive[: screen(source, race, alive, suspects, r)]
        if len(alive) == 1:
            return alive[0]
        if r == n0:
            announce_last_rounds(source, race, n0, batch)
        draw_round(source, alive, batch, race.sums)
        note(source, Event.ITERATION)
        race.sums[0] += batch * head_start
        r += batch


@leaf
def screen(source: Source, race: Race, alive: Ints, suspects: Ints, r: int) -> int:
    """Drop each suspect that trails a system in play by more than their triangle allows. Count the rest."""
    note_totals(source, race, alive, r)
    for i in suspects:
        for j in alive:
            lead, width = race.sums[i] - race.sums[j], half_width(race, i, j, r)
            # A tie in a closed triangle goes to the lower number, so that the race ends.
            if lead < -width or (lead == width == 0 and j < i):
                note(source, Event.ELIMINATED, i, j, lead, width, r)
                drop(race, i)
                break
    return close_ranks(race, alive) if len(suspects) else len(alive)


@dataclass(frozen=True, kw_only=True)
class KN(Procedure):
    """Samples every system in play in turn, and drops each as soon as it falls clearly behind.

    It takes few samples, and switches between systems for nearly every one of them.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system from which the variances are estimated.
    batch : int, default 1
        The samples that each system takes between screenings. More means fewer switches and more samples.

    Notes
    -----
    Proven for independent normal replications, with unknown variances and with common random numbers:
    with probability at least 1 − α, it picks the best system if that one leads by δ or more. It takes at
    most 5,000 systems.

    References
    ----------
    Kim and Nelson (2001), "A fully sequential procedure for indifference-zone selection in simulation",
    ACM Transactions on Modeling and Computer Simulation 11(3). `batch` follows Osogami (2009), §3.3.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.KN(delta=0.5), rslab.Normal([0, 0, 2]), seed=1).selected
    '3'
    """

    batch: int = 1

    name = "kn"
    title = "KN"
    summary = "Samples all systems in turn, and drops each as soon as it falls clearly behind."
    reference = "Kim and Nelson (2001)"
    pen = Pen(VERMILION, "dash", "square")
    rule = staticmethod(kn)
    max_k = MAX_PAIRED
    iterative = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("batch", _checks.whole("batch", self.batch, 1, 1_000_000))

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.kn_h(k, self.alpha, self.n0)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        return *super().arguments(k), self.batch
