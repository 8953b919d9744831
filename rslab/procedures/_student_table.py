"""Student quantiles at any degrees of freedom, for use in the middle of a compiled run."""

import math
from functools import lru_cache

import numpy as np

from rslab import constants
from rslab.source.arrays import Floats
from rslab.source.jit import leaf

_STEPS = 2048


@lru_cache(maxsize=256)
def student_table(tail: float) -> Floats:
    """log t on an even grid of 1/df, where it is so nearly straight that interpolation is good to 1e-6."""
    inverse_df = np.maximum(np.arange(_STEPS + 2) / _STEPS, 1e-9)
    return np.log(constants.student_upper(tail, 1 / inverse_df))


@leaf
def student(table: Floats, df: float) -> float:
    position = _STEPS / df
    below = int(position)
    return math.exp(table[below] + (position - below) * (table[below + 1] - table[below]))
