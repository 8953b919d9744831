"""Which picks count as correct, for each kind of question. Means are signed so that larger is better."""

import numpy as np
from numpy.typing import NDArray

from rslab.procedures import Goal
from rslab.source.arrays import Floats

Mask = NDArray[np.bool_]


def _rounding(means: Floats) -> Floats:
    """Means this close are equal: 0.3 − 0.1 is exactly δ = 0.1 behind 0.3, whatever binary makes of it."""
    return 8 * np.finfo(float).eps * np.maximum(np.abs(means), max(abs(means[0]), abs(means.max())))


def best(means: Floats) -> Mask:
    return means >= means.max() - _rounding(means)


def better(means: Floats) -> Mask:
    """The candidates that are better than the standard, system 0."""
    return means > means[0] + _rounding(means)


def correct(goal: Goal, means: Floats, delta: float) -> Mask:
    near_best = best(means) | (means > means.max() - delta + _rounding(means))
    if goal == Goal.BEST:
        return near_best
    picks = better(means) if goal == Goal.BETTER else better(means) & near_best
    picks[0] = near_best[0]
    return picks
