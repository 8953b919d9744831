"""Top-two expected improvement, of Qin, Klabjan and Russo (2017), with estimated variances.

With s_i = S_i/√n_i, the favourite I has the largest s_i f((X̄_i − max X̄)/s_i). On a fair coin sample I, or
its challenger: the j with the largest s f((X̄_j − X̄_I)/s), where s² = s_j² + s_I².
"""

import math
from dataclasses import dataclass

import numpy as np

from rslab._palette import GOLD, Pen
from rslab.procedures._steps import indices, largest, repeated
from rslab.procedures.budget._budgeted import OneAtATime
from rslab.procedures.budget._improvement import log_improvement, most_worth, sample_one
from rslab.source.calls import Event, Source, expect_about, first_stage, note, shuffle
from rslab.source.jit import jitable


@jitable
def top_two(source: Source, k: int, n0: int, budget: int) -> int:
    expect_about(source, budget)
    means, variances = first_stage(source, k, n0)
    systems, counts, coin = indices(0, k), repeated(n0, k), indices(0, 2)
    scores, threats = np.empty(k), np.empty(k)
    chosen, scored_for = -1, math.nan
    for _ in range(budget - k * n0):
        top = means[largest(means, systems)]
        # While the best mean stands, only the score of the system just sampled can have changed.
        start, stop = (chosen, chosen + 1) if top == scored_for else (0, k)
        scored_for = top
        for i in range(start, stop):
            scores[i] = log_improvement(means[i] - top, math.sqrt(variances[i] / counts[i]))
            note(source, Event.SCORE, i, value=scores[i])
        chosen = favourite = most_worth(scores, counts, -1)
        shuffle(source, coin)
        if coin[0]:
            error = variances[favourite] / counts[favourite]
            for j in range(k):
                s = math.sqrt(variances[j] / counts[j] + error)
                threats[j] = log_improvement(means[j] - means[favourite], s)
            chosen = most_worth(threats, counts, favourite)
        sample_one(source, chosen, counts, means, variances)
    return largest(means, systems)


@dataclass(frozen=True, kw_only=True)
class TopTwo(OneAtATime):
    """Spends a fixed budget on the most promising system or its closest challenger, by the toss of a coin.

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
    No guarantee. It picks the largest mean, which in the long run gets half of the budget. The seed of
    the run fixes the coin.

    References
    ----------
    Qin, Klabjan and Russo (2017), Advances in Neural Information Processing Systems 30.

    Examples
    --------
    >>> import rslab
    >>> chosen = rslab.select(rslab.TopTwo(budget=100), rslab.Normal([0, 2, 3]), seed=1)
    >>> chosen.selected, chosen.total_samples
    ('3', 100)
    """

    name = "top-two"
    title = "Top-two"
    summary = "Tosses a coin between the most promising system and its closest challenger."
    reference = "Qin, Klabjan and Russo (2017)"
    pen = Pen(GOLD, "dash", "triangle-up")
    rule = staticmethod(top_two)
