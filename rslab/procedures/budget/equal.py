"""Equal allocation: the baseline that any procedure should beat."""

from dataclasses import dataclass
from typing import Any

from rslab._palette import GREY, Pen
from rslab.procedures._steps import indices, largest, pick_with_mcb, repeated
from rslab.procedures.budget._budgeted import Budgeted
from rslab.source.calls import Source, draw_sums
from rslab.source.jit import jitable


@jitable
def equal(source: Source, k: int, each: int, whisker: float) -> int:
    """With a `whisker`, it also gives MCB intervals of that half-width, as Bechhofer's procedure does."""
    means = draw_sums(source, repeated(each, k))
    for i in range(k):
        means[i] /= each
    return pick_with_mcb(source, means, whisker) if whisker else largest(means, indices(0, k))


@dataclass(frozen=True, kw_only=True)
class EqualAllocation(Budgeted):
    """Gives each system ⌊budget/k⌋ samples and takes the largest mean.

    Parameters
    ----------
    delta : float, default 1.0
        Decides only which picks count as correct.
    alpha, n0
        Passed on to a `budget` that is a procedure's name.
    budget : int, str or Procedure, default 1000
        The samples in all. In `evaluate` and `sweep` it may be another procedure or its name, whose mean
        number of samples on the same systems is then spent.

    Notes
    -----
    It has no guarantee. It is the baseline that any procedure should beat.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.EqualAllocation(budget=100), rslab.Normal([0, 0, 3]), seed=1).samples
    {'1': 33, '2': 33, '3': 33}
    """

    name = "equal"
    title = "Equal allocation"
    summary = "Splits a fixed budget evenly, and takes the largest mean."
    pen = Pen(GREY, "dot", "star")
    rule = staticmethod(equal)
    uses_n0 = False

    def least_budget(self, k: int) -> int:
        return k

    def arguments(self, k: int) -> tuple[Any, ...]:
        no_intervals = 0.0
        return self._budget(k) // k, no_intervals
