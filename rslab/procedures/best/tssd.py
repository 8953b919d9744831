"""TSSD, the two-stage sequential-decision procedure of Osogami (2009, §2.1; 2006).

After the first stage each system is visited once. It is sampled until the walk r (X̄_i − X̄′) leaves a
triangle of half-width h² S_i²/(2δ) − rδ/2, where X̄′ is the level set by the provisional best.
"""

from dataclasses import dataclass
from typing import Any

from rslab import _checks, constants
from rslab._palette import BLUE, Pen
from rslab.procedures._steps import ORDER_SHADES, ORDERS, arrange, indices, required_samples, top_up
from rslab.procedures.base import Procedure, one_of, within_delta
from rslab.source.calls import Event, Source, draw, expect, first_stage, note
from rslab.source.jit import jitable


@jitable
def tssd(source: Source, k: int, n0: int, delta: float, h: float, order: int, as_2006: bool) -> int:
    means, variances = first_stage(source, k, n0)
    queue = indices(0, k)
    totals = required_samples(source, queue, variances, h, delta, n0)
    expect(source, totals)
    arrange(source, queue, means, order)

    best = queue[0]
    level = top_up(source, best, means[best], n0, totals[best])
    note(source, Event.LEADER, best, value=level)
    for i in queue[1:]:
        height, slope = h * h * variances[i] / (2 * delta), delta / 2
        note(source, Event.TRIANGLE, i, best, height, slope)
        r, total, walk = n0, totals[i], n0 * (means[i] - level)
        while abs(walk) <= height - slope * r and r < total:
            note(source, Event.WALK, i, best, walk, height - slope * r, r)
            r, walk = r + 1, walk + (draw(source, i) - level)
        width = max(0.0, height - slope * r)
        note(source, Event.WALK, i, best, walk, width, r)
        if walk <= 0:
            note(source, Event.ELIMINATED, i, best, walk, width, r)
            continue
        note(source, Event.BETTER, i, best, walk, width, r)
        mean = top_up(source, i, level + walk / r, r, total)
        if as_2006 and mean <= level:
            note(source, Event.ELIMINATED, i, best, mean - level, 0.0, 0)
            continue
        note(source, Event.ELIMINATED, best, i, -walk, width, r)
        level = max(level, mean)
        note(source, Event.LEADER, i, best, level)
        best = i
    return best


@dataclass(frozen=True, kw_only=True)
class TSSD(Procedure):
    """Two stages with sequential decisions: nearly as few samples as KN, in at most 2k switches.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The first-stage samples of each system, from which the variances are estimated.
    order : {"mean", "random", "given"}
        The order in which the second stage meets the systems.
    variant : {"2009", "2006"}
        In the 2006 variant, the provisional best changes only if its final mean beats X̄′.
    h : float, optional
        Replaces the confidence parameter.

    Notes
    -----
    Proven in Osogami (2009) for independent normal systems: with probability at least 1 − α it picks the
    best if that leads by δ or more. "Within δ" is proven only while the paper's bound (28) stays below α.
    The 2006 variant is only claimed, and promises nothing with ``order="given"``.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.TSSD(delta=0.5), rslab.Normal([0, 0, 2]), seed=1).selected
    '3'
    """

    order: str = one_of("mean", "random", "given", shades=ORDER_SHADES)
    variant: str = one_of("2009", "2006")
    h: float | None = None

    name = "tssd"
    title = "TSSD"
    summary = "Visits each system once, and leaves it as soon as it is clearly better or worse."
    reference = "Osogami (2009; 2006)"
    pen = Pen(BLUE, "solid", "circle")
    rule = staticmethod(tssd)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.h is not None:
            self._set("h", _checks.positive("h", self.h))

    def constants(self, k: int) -> dict[str, float]:
        return {"h": self.h or constants.tssd_h(k, self.alpha, self.n0)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        return *super().arguments(k), ORDERS[self.order], self.variant == "2006"

    def _promise(self, k: int) -> tuple[str, str]:
        if self.h is not None and self.h < (least := constants.tssd_h(k, self.alpha, self.n0)):
            return "none", f"h = {self.h:g} is below the {least:.6g} that the proof needs"
        _, event = super()._promise(k)
        if self.variant == "2006":
            if self.order == "given":
                return "none", "the 2006 variant falls short of 1 − α with the systems in a given order"
            # The proof of 2009 needs the provisional best to change whenever the walk says so.
            return "claimed", event
        # The argument for bound (28) uses the sorting.
        bound = constants.tssd_within_delta_bound
        if self.order == "mean" and bound(k, self.alpha, self.n0, self.h) <= self.alpha:
            return "proven", within_delta(self.delta)
        return "proven", event
