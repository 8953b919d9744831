"""NumPy's standard normal variates, bit for bit, for compiled loops.

Numba's own version branches on each variate's sign. No processor can predict that branch, and it takes half
the time. Here the sign is part of a table look-up. The method is Marsaglia and Tsang's (2000) ziggurat, on
NumPy's generator and with NumPy's layers.
"""

import math

import numpy as np
from numba.np.random import _constants as tables
from numba.np.random.generator_core import next_uint64

from rslab.source.jit import compiled_as, compiled_only

# Of 64 random bits, the lowest 8 pick a layer, the next is the sign, and 52 more give a place in the layer.
_LAYER, _SIGNED_LAYER, _PLACE_SHIFT, _PLACE = map(np.uint64, (0xFF, 0x1FF, 9, 2**52 - 1))
_SIGNED_WIDTHS = np.concatenate([tables.wi_double, -tables.wi_double])
_CORES, _DENSITIES = tables.ki_double, tables.fi_double
_TAIL_START, _TAIL_SCALE = tables.ziggurat_nor_r, tables.ziggurat_nor_inv_r


def _ziggurat(rng: np.random.Generator) -> float:
    while True:
        bits = next_uint64(rng.bit_generator)
        layer, place = bits & _LAYER, (bits >> _PLACE_SHIFT) & _PLACE
        z = np.int64(place) * _SIGNED_WIDTHS[bits & _SIGNED_LAYER]
        if place < _CORES[layer]:
            return z
        if layer == 0:
            return -_tail(rng) if place & np.uint64(0x100) else _tail(rng)
        if _is_under_curve(rng, int(layer), z):
            return z


@compiled_as(_ziggurat)
def standard_normal(rng: np.random.Generator) -> float:
    return rng.standard_normal()


@compiled_only
def _is_under_curve(rng: np.random.Generator, layer: int, z: float) -> bool:
    height = (_DENSITIES[layer - 1] - _DENSITIES[layer]) * rng.random() + _DENSITIES[layer]
    return height < math.exp(-0.5 * z * z)


@compiled_only
def _tail(rng: np.random.Generator) -> float:
    """Marsaglia's (1964) rejection from an exponential."""
    while True:
        excess = -_TAIL_SCALE * math.log1p(-rng.random())
        if -2 * math.log1p(-rng.random()) > excess * excess:
            return _TAIL_START + excess
