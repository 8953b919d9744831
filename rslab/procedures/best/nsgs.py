"""Nelson, Swann, Goldsman and Song (2001): screen at α/2, then Rinott on the survivors at α/2."""

import math
from dataclasses import dataclass

from rslab import constants
from rslab._palette import ORANGE, Pen
from rslab.procedures._steps import indices, largest, required_samples, sort_falling, top_up_all
from rslab.procedures.base import Procedure
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, first_stage, note
from rslab.source.jit import jitable


@jitable
def nsgs(source: Source, k: int, n0: int, delta: float, h: float, t: float) -> int:
    means, variances = first_stage(source, k, n0)
    survivors = _screen(source, means, variances, n0, delta, t)
    if len(survivors) > 1:
        top_up_all(source, means, required_samples(source, survivors, variances, h, delta, n0), n0)
    return largest(means, survivors)


@jitable
def _screen(source: Source, means: Floats, variances: Floats, n0: int, delta: float, t: float) -> Ints:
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


@dataclass(frozen=True, kw_only=True)
class NSGS(Procedure):
    """Two stages with a screen between them, so that clearly poor systems cost only n0 samples."""

    name = "nsgs"
    title = "NSGS"
    summary = "Drops the clearly poor systems after a first stage, then runs Rinott on the rest."
    reference = "Nelson, Swann, Goldsman and Song (2001)"
    pen = Pen(ORANGE, "short", "cross")
    rule = staticmethod(nsgs)

    def constants(self, k: int) -> dict[str, float]:
        constants.kn_h(k, self.alpha, self.n0)  # refuses an α that a blind guess meets
        tail = -math.expm1(math.log1p(-self.alpha / 2) / (k - 1))
        return {
            "h": constants.rinott_h(k, self.alpha / 2, self.n0),
            "t": float(constants.student_upper(tail, self.n0 - 1)),
        }
