"""B1, Glynn and Juneja's screen for bounded output (§3): drop what is δ or more below the largest mean."""

import math
from dataclasses import dataclass, field
from typing import Any

from rslab._palette import FOREST, Pen, Shade
from rslab.procedures._steps import indices, largest, repeated, whole_samples
from rslab.procedures.base import Goal
from rslab.procedures.bounded._bounded import Bounded
from rslab.source.calls import Event, Source, draw_sums, note
from rslab.source.jit import jitable


@jitable
def b1(source: Source, k: int, delta: float, each: int) -> int:
    sums = draw_sums(source, repeated(each, k))
    top = largest(sums, indices(0, k))
    for i in range(k):
        lead = (sums[i] - sums[top]) / each
        note(source, Event.ELIMINATED if lead <= -delta else Event.COMPARED, i, top, lead, delta, 0)
    return top


@dataclass(frozen=True, kw_only=True)
class B1(Bounded):
    """Takes n = ⌈2 (b − a)² log(2(k − 1)/α)/δ²⌉ samples of each system, as the paper's bound (12) needs.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the best system is eliminated.
    delta : float, default 1.0
        A system that trails the largest mean by this much is dropped.
    low, high : float, optional
        The bounds a and b of every sample. By default those of the systems' distribution.
    as_printed : bool, default False
        Share those n among the k systems, as the paper's text does, which breaks the guarantee.

    Notes
    -----
    Proven for independent replications within the bounds (Glynn and Juneja, §3): with probability at least
    1 − α the best system is kept.

    Examples
    --------
    >>> import rslab
    >>> rslab.B1(delta=0.1, low=0, high=1).constants(3)
    {'n': 877}
    """

    as_printed: bool = field(default=False, metadata={"shades": {True: Shade(0.3, "dot", "x")}})

    name = "b1"
    title = "B1"
    summary = "Drops the systems that trail by δ, and keeps the best for any bounded output."
    reference = "Glynn and Juneja, Ordinal optimization: a nonparametric framework"
    pen = Pen(FOREST, "long", "triangle-up")
    rule = staticmethod(b1)
    goal = Goal.SCREEN

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"n": max(1, whole_samples(2 * self._squared_range * math.log(2 * (k - 1) / self.alpha)))}

    def arguments(self, k: int) -> tuple[Any, ...]:
        n = int(self.constants(k)["n"])
        return self.delta, -(-n // k) if self.as_printed else n

    def _promise(self, k: int) -> tuple[str, str]:
        if self.as_printed:
            return "none", "B1 as printed takes 1/k of the samples that its proof needs"
        return self._for_bounded("the best system is not eliminated")
