"""OCBA, the optimal computing budget allocation of Chen, Lin, Yücesan and Chick (2000).

Step by step it moves toward N_i ∝ (S_i/(X̄_b − X̄_i))² and N_b = S_b √(Σ N_i²/S_i²), where b has the
best mean so far.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rslab import _checks
from rslab._palette import SKY, Pen
from rslab.procedures._steps import indices, largest, repeated, sample_more, sort_falling
from rslab.procedures.budget._budgeted import Budgeted
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Source, expect_about, first_stage
from rslab.source.jit import jitable


@jitable
def ocba(source: Source, k: int, n0: int, delta: float, budget: int, step: int) -> int:
    expect_about(source, budget, True)
    means, variances = first_stage(source, k, n0)
    systems, counts, spent = indices(0, k), repeated(n0, k), k * n0
    while spent < budget:
        size = min(step, budget - spent)
        spent += size
        shares = _shares(means, variances, largest(means, systems), delta)
        sample_more(source, _next_step(shares, counts, spent, size), counts, means, variances)
    return largest(means, systems)


@jitable
def _shares(means: Floats, variances: Floats, best: int, delta: float) -> Floats:
    shares, squares, total = np.zeros(len(means)), 0.0, 0.0
    for i in range(len(means)):
        if i != best:
            # Gaps are in units of δ, with a floor that keeps the share of an exact tie finite.
            gap = max((means[best] - means[i]) / delta, 1e-9)
            shares[i] = variances[i] / (delta * gap) ** 2
            squares += shares[i] / (gap * gap)
            total += shares[i]
    shares[best] = math.sqrt(variances[best] * squares) / delta
    total += shares[best]
    for i in range(len(means)):
        shares[i] = shares[i] / total if total > 0 else 1 / len(means)
    return shares


@jitable
def _next_step(shares: Floats, counts: Ints, spent: int, size: int) -> Ints:
    """Split `size` samples in proportion to what each system lacks of its share of `spent`."""
    lack, more, total = np.empty(len(shares)), repeated(0, len(shares)), 0.0
    for i in range(len(shares)):
        lack[i] = max(0.0, shares[i] * spent - counts[i])
        total += lack[i]
    left = size
    for i in range(len(shares)):
        exact = size * lack[i] / total
        more[i] = int(exact)
        lack[i], left = exact - more[i], left - more[i]
    by_remainder = indices(0, len(shares))
    sort_falling(by_remainder, lack)
    for place in range(left):
        more[by_remainder[place]] += 1
    return more


@dataclass(frozen=True, kw_only=True)
class OCBA(Budgeted):
    """Spends a fixed budget where it raises an approximate P(CS) most.

    Parameters
    ----------
    alpha : float, default 0.05
        Passed on to a `budget` that is a procedure's name.
    delta : float, default 1.0
        Decides which picks count as correct.
    n0 : int, default 10
        The samples of each system in the first stage.
    budget : int, str or Procedure, default 1000
        The samples in all. In `evaluate` and `sweep` it may be another procedure or its name, whose mean
        number of samples on the same systems is then spent.
    step : int, optional
        The samples between reallocations. By default a fiftieth of the budget, and at least k.

    Notes
    -----
    It has no guarantee. The allocation of Chen, Lin, Yücesan and Chick (2000) is asymptotically optimal
    for an approximation of P(CS), with normal output.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.select(rslab.OCBA(budget=200), rslab.Normal([-20, 0, 1], sds=2), seed=1)
    >>> sum(result.samples.values()), result.samples["1"]
    (200, 10)
    """

    step: int | None = None

    name = "ocba"
    title = "OCBA"
    summary = "Spends a fixed budget on the systems that are noisy and close to the lead."
    reference = "Chen, Lin, Yücesan and Chick (2000)"
    pen = Pen(SKY, "dash-dot-dot", "x")
    rule = staticmethod(ocba)
    iterative = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step is not None:
            self._set("step", _checks.whole("step", self.step, 1))

    def arguments(self, k: int) -> tuple[Any, ...]:
        budget = self._budget(k)
        step = min(self.step or max(k, budget // 50), budget)
        _checks.whole("OCBA's budget divided by its step", budget // step, 0, 1_000_000)
        return self.n0, self.delta, budget, step
