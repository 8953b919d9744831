"""Array types, and the shuffle that both kinds of source use."""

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
