"""Dudewicz and Dalal (1975): two stages, weighted so that each estimate has a Student distribution."""

import math
from dataclasses import dataclass

from rslab import constants
from rslab._palette import INDIGO, Pen
from rslab.procedures._steps import indices, largest, required_samples, second_stage
from rslab.procedures.base import Procedure, within_delta
from rslab.source.calls import Source, first_stage
from rslab.source.jit import jitable


@jitable
def dudewicz_dalal(source: Source, k: int, n0: int, delta: float, h: float) -> int:
    means, variances = first_stage(source, k, n0)
    systems = indices(0, k)
    totals = required_samples(source, systems, variances, h, delta, n0 + 1)
    sums = second_stage(source, totals, n0)
    for i in systems:
        total, weight = totals[i], n0 / totals[i]
        if variances[i] > 0:
            surplus = total * delta * delta / (h * h * variances[i]) - 1
            # The paper's root, rearranged so that nothing cancels when N is large.
            weight *= 1 + math.sqrt(max(0.0, surplus) * (total - n0) / n0)
        second_mean = sums[i] / (total - n0)
        means[i] = second_mean + weight * (means[i] - second_mean)
    return largest(means, systems)


@dataclass(frozen=True, kw_only=True)
class DudewiczDalal(Procedure):
    """Two stages with weighted means. In the slippage configuration its P(CS) is exactly 1 − α.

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
    Proven for independent normal replications with unknown, unequal variances: with probability at least
    1 − α, the pick is within δ of the best. The procedure is from Dudewicz and Dalal (1975).

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.DudewiczDalal(delta=1), rslab.Normal([0, 0, 3], sds=2), seed=1).selected
    '3'
    """

    name = "dudewicz-dalal"
    title = "Dudewicz-Dalal"
    summary = "Two stages like Rinott's, with weighted means that need slightly fewer samples."
    reference = "Dudewicz and Dalal (1975)"
    pen = Pen(INDIGO, "long", "triangle-down")
    rule = staticmethod(dudewicz_dalal)

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.dudewicz_dalal_h(k, self.alpha, self.n0)}

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", within_delta(self.delta)
