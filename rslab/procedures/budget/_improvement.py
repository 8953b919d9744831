"""What the Bayesian rules share: the expected improvement s f(d/s), where f(z) = zΦ(z) + φ(z).

f(−z) underflows from z = 38, so they compare logarithms. A table of log f(−z) + z²/2, which is nearly
straight, is good to 2e-5 and several times faster than the error function.
"""

import math

import numpy as np
from scipy import special

from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw, note
from rslab.source.jit import leaf

_END, _STEPS = 32, 64  # the table's reach, and its steps in each unit of z
_LOG_ROOT_TAU = math.log(2 * math.pi) / 2
_Z = np.arange(_END * _STEPS + 1) / _STEPS
_TABLE = np.log1p(-_Z * math.sqrt(math.pi / 2) * special.erfcx(_Z / math.sqrt(2))) - _LOG_ROOT_TAU


@leaf
def log_f(z: float) -> float:
    """log f(z)"""
    size = min(abs(z), 1e150)
    if size < _END:
        below = int(size * _STEPS)
        smooth = _TABLE[below] + (size * _STEPS - below) * (_TABLE[below + 1] - _TABLE[below])
    else:
        smooth = -_LOG_ROOT_TAU - 2 * math.log(size) - 3 / (size * size)
    tail = smooth - size * size / 2
    return tail if z <= 0 else math.log(size + math.exp(tail))


@leaf
def log_improvement(lead: float, s: float) -> float:
    """log E[max(0, Y)] for a normal Y with mean `lead` and sd `s`."""
    if s > 0:
        return math.log(s) + log_f(lead / s)
    return math.log(lead) if lead > 0 else -math.inf


@leaf
def most_worth(scores: Floats, counts: Ints, but: int) -> int:
    """The system other than `but` with the largest score. Equals take turns, as all do without noise."""
    chosen = int(but == 0)
    for i in range(len(scores)):
        if (
            i != but
            and scores[i] >= scores[chosen]
            and (scores[i] > scores[chosen] or counts[i] < counts[chosen])
        ):
            chosen = i
    return chosen


@leaf
def sample_one(source: Source, i: int, counts: Ints, means: Floats, variances: Floats) -> None:
    """One iteration: sample system i, and update its count, mean and variance."""
    n, step = counts[i], draw(source, i) - means[i]
    note(source, Event.ITERATION)
    counts[i], means[i] = n + 1, means[i] + step / (n + 1)
    variances[i] = variances[i] * (n - 1) / n + step * step / (n + 1)
