"""FSP, Kim's (2005) fully sequential comparison with a standard, with c = 1, as in Chen's §4."""

from dataclasses import dataclass

from rslab import constants
from rslab._palette import GREEN, Pen
from rslab.procedures._race import first_stage_of_pairs, new_race
from rslab.procedures._steps import MAX_PAIRED
from rslab.procedures.base import Goal, Procedure, best_or_standard, circumstance
from rslab.procedures.best.kn import run_race
from rslab.source.calls import Source
from rslab.source.jit import jitable


@jitable
def fsp(source: Source, k: int, n0: int, delta: float, h: float) -> int:
    """KN's race, in which the standard gains δ/2 a sample and is compared to within δ/2."""
    means, heights = first_stage_of_pairs(source, k + 1, n0, h * h / (4 * delta))
    race, head_start, one_at_a_time = new_race(means, n0, heights, delta / 2), delta / 2, 1
    race.sums[0] += n0 * head_start
    # With δ/2 in the place of δ, a triangle is twice as high and falls half as fast.
    race.slopes[0] = delta / 4
    for j in range(1, k + 1):
        heights[0, j] = heights[j, 0] = 2 * heights[0, j]
    return run_race(source, race, n0, one_at_a_time, head_start)


@dataclass(frozen=True, kw_only=True)
class FSP(Procedure):
    """A fully sequential race in which ties go to the standard.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.
    known_standard : bool, default False
        The standard's mean is known, so it is never sampled.
    crn : bool, default False
        Takes the Bonferroni constant, whose proof allows common random numbers.

    Notes
    -----
    Proven for normal replications by Kim (2005): with probability at least 1 − α, it keeps the standard
    if that is best, and picks a candidate that leads all others by δ or more.

    Examples
    --------
    >>> import rslab
    >>> systems = rslab.Normal([0, -1, 3], sds=2)  # the standard comes first
    >>> rslab.select(rslab.FSP(delta=1), systems, seed=1).selected
    '3'
    """

    known_standard: bool = circumstance(False)
    crn: bool = circumstance(False)

    name = "fsp"
    title = "FSP"
    summary = "A race like KN's, in which the standard has a head start."
    reference = "Kim (2005)"
    pen = Pen(GREEN, "dash-dot", "triangle-up")
    rule = staticmethod(fsp)
    goal = Goal.BEST_OR_STANDARD
    max_k = MAX_PAIRED
    iterative = True

    @property
    def allows_crn(self) -> bool:
        return self.crn

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.fsp_h(k, self.alpha, self.n0, self.crn)}

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", best_or_standard(self.delta)
