"""Rinott (1978): size each second stage from its own variance, then take the largest mean."""

from dataclasses import dataclass

from rslab import constants
from rslab._palette import PINK, Pen
from rslab.procedures._steps import indices, pick_with_mcb, required_samples, top_up_all
from rslab.procedures.base import Procedure, within_delta
from rslab.source.calls import Source, first_stage
from rslab.source.jit import jitable


@jitable
def rinott(source: Source, k: int, n0: int, delta: float, h: float) -> int:
    means, variances = first_stage(source, k, n0)
    totals = required_samples(source, indices(0, k), variances, h, delta, n0)
    top_up_all(source, means, totals, n0)
    return pick_with_mcb(source, means, delta)


@dataclass(frozen=True, kw_only=True)
class Rinott(Procedure):
    """The classical two stages. It samples a hopeless system as thoroughly as a good one.

    System i gets max(n0, ⌈(h S_i/δ)²⌉) samples in all, and the largest mean wins.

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
    1 − α, the pick is within δ of the best. The procedure is from Rinott (1978).

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Rinott(delta=1), rslab.Normal([0, 0, 3], sds=2), seed=1).selected
    '3'
    """

    name = "rinott"
    title = "Rinott"
    summary = "Measures each system's noise, then samples each enough to trust the largest mean."
    reference = "Rinott (1978)"
    pen = Pen(PINK, "dash-dot", "triangle-up")
    rule = staticmethod(rinott)
    gives_mcb = True

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.rinott_h(k, self.alpha, self.n0)}

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", within_delta(self.delta)
