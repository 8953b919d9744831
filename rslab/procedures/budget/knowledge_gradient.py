"""The knowledge gradient of Frazier, Powell and Dayanik (2008), with estimated variances.

One more sample moves the mean of i by about s_i = S_i/√(n_i(n_i + 1)). It raises the largest mean by
s_i f(−|X̄_i − max_{j≠i} X̄_j|/s_i) on average. Sample the system for which that is most.
"""

import math
from dataclasses import dataclass

import numpy as np

from rslab._palette import NAVY, Pen
from rslab.procedures._steps import indices, largest, leading_two, repeated
from rslab.procedures.budget._budgeted import OneAtATime
from rslab.procedures.budget._improvement import log_f, most_worth, sample_one
from rslab.source.calls import Event, Source, expect_about, first_stage, note
from rslab.source.jit import jitable, leaf


@jitable
def knowledge_gradient(source: Source, k: int, n0: int, budget: int) -> int:
    expect_about(source, budget)
    means, variances = first_stage(source, k, n0)
    counts, scores, s, log_s = repeated(n0, k), np.empty(k), np.empty(k), np.empty(k)
    for i in range(k):
        s[i], log_s[i] = _move(variances[i], n0)
    chosen, scored_for = -1, (math.nan, math.nan)
    for _ in range(budget - k * n0):
        first, second = leading_two(means)
        # While the two best means stand, only the score of the system just sampled can have changed.
        start, stop = (chosen, chosen + 1) if (means[first], means[second]) == scored_for else (0, k)
        scored_for = means[first], means[second]
        for i in range(start, stop):
            gap = abs(means[i] - means[second if i == first else first])
            scores[i] = log_s[i] + log_f(-gap / s[i]) if s[i] > 0 else -math.inf
            note(source, Event.SCORE, i, value=scores[i])
        chosen = most_worth(scores, counts, -1)
        sample_one(source, chosen, counts, means, variances)
        s[chosen], log_s[chosen] = _move(variances[chosen], counts[chosen])
    return largest(means, indices(0, k))


@leaf
def _move(variance: float, n: int) -> tuple[float, float]:
    """s and its logarithm."""
    s = math.sqrt(variance / (n * (n + 1.0)))
    return s, math.log(s) if s > 0 else -math.inf


@dataclass(frozen=True, kw_only=True)
class KnowledgeGradient(OneAtATime):
    """Spends each sample of a fixed budget where it is expected to improve the final pick most.

    Parameters
    ----------
    budget : int, str or Procedure, default 1000
        The samples in all. For `evaluate` and `sweep`, it may be a procedure whose mean cost is spent.
    n0 : int, default 10
        First-stage samples of each system, which the budget must cover.
    delta : float, default 1
        Plays no part in the rule. `evaluate` counts a pick within δ of the best as correct.

    Notes
    -----
    No guarantee. It picks the largest mean. Each sample costs a look at all k systems.

    References
    ----------
    Frazier, Powell and Dayanik (2008), SIAM Journal on Control and Optimization 47, 2410-2439.

    Examples
    --------
    >>> import rslab
    >>> chosen = rslab.select(rslab.KnowledgeGradient(budget=100), rslab.Normal([0, 2, 3]), seed=1)
    >>> chosen.selected, chosen.total_samples
    ('3', 100)
    """

    name = "kg"
    title = "Knowledge gradient"
    summary = "Spends each sample where it is expected to improve the final pick most."
    reference = "Frazier, Powell and Dayanik (2008)"
    pen = Pen(NAVY, "solid", "diamond")
    rule = staticmethod(knowledge_gradient)
