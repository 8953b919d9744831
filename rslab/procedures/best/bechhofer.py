"""Bechhofer (1954): with a known common σ, take ⌈(c σ/δ)²⌉ samples of each system and pick the largest mean.

c solves ∫ Φ(x + c)^(k−1) φ(x) dx = 1 − α, which is P(CS) in the slippage configuration.
"""

from dataclasses import dataclass
from typing import Any

from rslab import constants
from rslab._palette import OLIVE, Pen
from rslab.procedures._steps import whole_samples
from rslab.procedures.base import within_delta
from rslab.procedures.best._known_sigma import WithSigma
from rslab.procedures.budget.equal import equal


@dataclass(frozen=True, kw_only=True)
class Bechhofer(WithSigma):
    """One stage of equal samples, sized from a known σ. It also gives MCB intervals.

    Parameters
    ----------
    alpha : float, default 0.05
        The accepted chance of a wrong pick.
    delta : float, default 1
        The smallest difference that matters.
    sigma : float, optional
        The true sd of one sample, common to all systems. Synthetic systems with one sd supply it;
        anything else is refused without it.

    Notes
    -----
    Proven for independent normal systems with that σ: with probability at least 1 − α, the pick is
    within δ of the best and all MCB intervals hold. There is no first stage, so `n0` plays no part.

    References
    ----------
    Bechhofer (1954), Annals of Mathematical Statistics 25, 16-39.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Bechhofer(delta=0.6), rslab.Normal([0, 0, 0, 2], 1), seed=1).samples
    {'1': 24, '2': 24, '3': 24, '4': 24}
    """

    name = "bechhofer"
    title = "Bechhofer"
    summary = "Knows the noise, so one stage of equal samples is enough to trust the largest mean."
    reference = "Bechhofer (1954)"
    pen = Pen(OLIVE, "dot", "square")
    rule = staticmethod(equal)
    gives_mcb = True
    uses_n0 = False

    @property
    def label(self) -> str:
        return self.title

    @property
    def needs_sigma(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"c": constants.bechhofer_c(k, self.alpha)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        c = self.constants(k)["c"]
        return max(1, whole_samples(c * c * self._known_variance() / self.delta**2)), self.delta

    def _promise(self, k: int) -> tuple[str, str]:
        sigma = "σ" if self.sigma is None else f"σ = {self.sigma:g}"
        return "proven", f"{within_delta(self.delta)}, if every system's sd is {sigma}"
