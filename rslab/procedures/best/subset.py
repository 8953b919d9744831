"""Subset selection, after Gupta (1965): take n0 samples of each system, and keep all that could be best.

Keep i if X̄_i ≥ X̄_j − t √((S_i² + S_j²)/n0) for all j. With common random numbers, the variance S_ij² of
the paired differences replaces S_i² + S_j².
"""

import math
from dataclasses import dataclass
from typing import Any

from rslab import constants
from rslab._palette import TEAL, Pen
from rslab.errors import InputError
from rslab.procedures._steps import MAX_PAIRED, indices, largest, paired_first_stage, paired_variance
from rslab.procedures.base import Goal, Procedure, circumstance
from rslab.procedures.best._screen import screen
from rslab.source.calls import Event, Source, first_stage, note
from rslab.source.jit import jitable


@jitable
def subset(source: Source, k: int, n0: int, t: float, paired: bool) -> int:
    if paired:
        return _paired_screen(source, k, n0, t)
    means, variances = first_stage(source, k, n0)
    no_indifference = 0.0
    return largest(means, screen(source, means, variances, n0, no_indifference, t))


@jitable
def _paired_screen(source: Source, k: int, n0: int, t: float) -> int:
    means, deviations = paired_first_stage(source, k, n0)
    top = largest(means, indices(0, k))
    for i in range(k):
        closest, slack, margin = i, math.inf, 0.0
        for j in range(k):
            if j != i and means[j] >= means[i]:
                allowed = t * math.sqrt(paired_variance(deviations, i, j) / n0)
                if means[i] - means[j] + allowed < slack:
                    closest, slack, margin = j, means[i] - means[j] + allowed, allowed
        event = Event.ELIMINATED if slack < 0 else Event.COMPARED
        note(source, event, i, closest, means[i] - means[closest], margin, 0)
    return top


@dataclass(frozen=True, kw_only=True)
class Subset(Procedure):
    """A screen: one stage, then a subset that holds the best. It needs no δ.

    Parameters
    ----------
    alpha : float, default 0.05
        The accepted chance that the best system is dropped.
    n0 : int, default 10
        The samples of each system.
    crn : bool, default False
        Compare paired differences with Bonferroni's quantile, which allows common random numbers.
        It looks at every pair, so it takes at most 5,000 systems.

    Notes
    -----
    Proven for normal replications with unknown and unequal variances: with probability at least 1 − α,
    the subset holds the best system. Nothing bounds its size; `evaluate` reports the mean.

    References
    ----------
    Gupta (1965), Technometrics 7, 225-245. For unequal variances: Nelson, Swann, Goldsman and
    Song (2001), Operations Research 49, 950-963.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.Subset(), rslab.Normal([0, 0, 5, 5]), seed=1).contenders
    ('3', '4')
    """

    crn: bool = circumstance(False)

    name = "subset"
    title = "Subset selection"
    summary = "Takes one stage, and keeps every system that could still be the best."
    reference = "after Gupta (1965)"
    pen = Pen(TEAL, "short", "triangle-down")
    rule = staticmethod(subset)
    goal = Goal.SCREEN
    uses_delta = False

    @property
    def allows_crn(self) -> bool:
        return self.crn

    def k_for(self, systems: int) -> int:
        if self.crn and systems > MAX_PAIRED:
            raise InputError(f"With crn, {self.title} takes at most {MAX_PAIRED:,} systems, not {systems:,}.")
        return super().k_for(systems)

    def constants(self, k: int) -> dict[str, float]:
        return {"t": constants.comparison_t(k, self.alpha, self.n0, self.crn)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.n0, self.constants(k)["t"], self.crn

    def _promise(self, k: int) -> tuple[str, str]:
        return "proven", "the subset holds the best system"
