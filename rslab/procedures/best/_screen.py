"""The screen of Nelson, Swann, Goldsman and Song (2001), which NSGS and subset selection share."""

import math

from rslab.procedures._steps import indices, sort_falling
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, note
from rslab.source.jit import jitable


@jitable
def screen(source: Source, means: Floats, variances: Floats, n0: int, delta: float, t: float) -> Ints:
    """Keep i if X̄_i ≥ X̄_j − max(0, W_ij − δ) for all j, where W_ij = t √((S_i² + S_j²)/n0)."""
    rivals = _rivals(means, variances)
    kept, survivors = indices(0, len(means)), 0
    for i in range(len(means)):
        closest, slack, margin = i, math.inf, 0.0
        for j in rivals:
            allowed = max(0.0, t * math.sqrt((variances[i] + variances[j]) / n0) - delta)
            if j != i and means[i] - means[j] + allowed < slack:
                closest, slack, margin = j, means[i] - means[j] + allowed, allowed
        if slack < 0:
            note(source, Event.ELIMINATED, i, closest, means[i] - means[closest], margin, 0)
        else:
            note(source, Event.COMPARED, i, closest, means[i] - means[closest], margin, 0)
            kept[survivors] = i
            survivors += 1
    return kept[:survivors]


@jitable
def _rivals(means: Floats, variances: Floats) -> Ints:
    """The systems that no other beats on both mean and variance. Only they need be tried as j."""
    ranked, count = indices(0, len(means)), 1
    sort_falling(ranked, means)
    for place in range(1, len(ranked)):
        if variances[ranked[place]] < variances[ranked[count - 1]]:
            ranked[count] = ranked[place]
            count += 1
    return ranked[:count]
