"""Clark and Yang (1986): two stages that allow common random numbers.

Every system takes N = max(n0, ⌈t² max S_ij²/δ²⌉) samples, where t is Student's quantile 1 − α/(k − 1).
"""

from dataclasses import dataclass

from rslab import constants
from rslab._palette import PURPLE, Pen
from rslab.procedures._steps import (
    MAX_PAIRED,
    paired_first_stage,
    paired_variance,
    pick_with_mcb,
    repeated,
    top_up_all,
    whole_samples,
)
from rslab.procedures.base import Procedure, within_delta
from rslab.source.calls import Event, Source, note
from rslab.source.jit import jitable


@jitable
def clark_yang(source: Source, k: int, n0: int, delta: float, t: float) -> int:
    means, deviations = paired_first_stage(source, k, n0)
    noisiest = 0.0
    for i in range(k):
        for j in range(i + 1, k):
            noisiest = max(noisiest, paired_variance(deviations, i, j))
    total = max(n0, whole_samples(t * t * noisiest / (delta * delta)))
    for i in range(k):
        note(source, Event.TARGET, i, value=noisiest, r=total)
    top_up_all(source, means, repeated(total, k), n0)
    return pick_with_mcb(source, means, delta)


@dataclass(frozen=True, kw_only=True)
class ClarkYang(Procedure):
    """Two stages, sized for the noisiest difference between two systems. It also gives MCB intervals.

    Parameters
    ----------
    alpha : float, default 0.05
        The accepted chance of a wrong pick.
    delta : float, default 1
        The smallest difference that matters.
    n0 : int, default 10
        First-stage samples of each system.

    Notes
    -----
    Proven for normal replications, with or without common random numbers: with probability at least
    1 − α, the pick is within δ of the best and all MCB intervals hold. It beats Rinott's procedure only
    when the systems are strongly correlated.

    References
    ----------
    Clark and Yang (1986), Proceedings of the Winter Simulation Conference, 313-315.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.ClarkYang(), rslab.Normal([0, 0, 3], 2, correlation=0.9), seed=1).selected
    '3'
    """

    name = "clark-yang"
    title = "Clark-Yang"
    summary = "Two stages, sized for the noisiest pair, that gain from common random numbers."
    reference = "Clark and Yang (1986)"
    pen = Pen(PURPLE, "dash-dot-dot", "diamond")
    rule = staticmethod(clark_yang)
    max_k = MAX_PAIRED
    gives_mcb = True

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"t": constants.comparison_t(k, self.alpha, self.n0, crn=True)}

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", within_delta(self.delta)
