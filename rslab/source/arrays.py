"""Array types, and the steps that both kinds of source take."""

import numpy as np
from numpy.typing import NDArray

from rslab.source.jit import leaf

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@leaf
def shuffle_with(rng: np.random.Generator, items: Ints) -> None:
    """Fisher-Yates. Numba's own `Generator.shuffle` takes seconds to compile."""
    for last in range(len(items) - 1, 0, -1):
        other = int(rng.random() * (last + 1))
        items[last], items[other] = items[other], items[last]


@leaf
def pooled(
    old: int, before: tuple[float, float], new: int, added: tuple[float, float]
) -> tuple[float, float]:
    """The mean and variance of `old` and `new` samples together, from those of each part."""
    step, share = added[0] - before[0], new / (old + new)
    squares = (old - 1) * before[1] + (new - 1) * added[1] + step * step * old * share
    return before[0] + step * share, squares / (old + new - 1)
