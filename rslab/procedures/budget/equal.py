"""Equal allocation: the baseline that any procedure should beat."""

from dataclasses import dataclass
from typing import Any

from rslab._palette import GREY, Pen
from rslab.procedures._steps import indices, largest, repeated
from rslab.procedures.budget._budgeted import Budgeted
from rslab.source.calls import Source, draw_sums
from rslab.source.jit import jitable


@jitable
def equal(source: Source, k: int, each: int) -> int:
    return largest(draw_sums(source, repeated(each, k)), indices(0, k))


@dataclass(frozen=True, kw_only=True)
class EqualAllocation(Budgeted):
    """Gives each system ⌊budget/k⌋ samples and takes the largest mean."""

    name = "equal"
    title = "Equal allocation"
    summary = "Splits a fixed budget evenly, and takes the largest mean."
    pen = Pen(GREY, "dot", "star")
    rule = staticmethod(equal)

    def arguments(self, k: int) -> tuple[Any, ...]:
        return (self._budget(k, 1) // k,)
