"""Standard normal variates for compiled loops, by NumPy's method. Single ones are NumPy's, bit for bit.

Numba's own version branches on each variate's sign. No processor can predict that branch, and it takes half
the time. Here the sign is part of a table look-up. The method is Marsaglia and Tsang's (2000) ziggurat, with
NumPy's layers.
"""

import math

import numpy as np
from numba.np.random import _constants as tables
from numba.np.random.generator_core import next_uint64

from rslab.source.arrays import Floats
from rslab.source.jit import compiled_as, hot_loop, leaf

Word = np.uint64

# Of 64 random bits, the lowest 8 pick a layer, the next is the sign, and 52 more give a place in the layer.
_LAYER, _SIGNED_LAYER, _PLACE_SHIFT, _PLACE = map(Word, (0xFF, 0x1FF, 9, 2**52 - 1))
_SIGNED_WIDTHS = np.concatenate([tables.wi_double, -tables.wi_double])
_CORES, _DENSITIES = tables.ki_double, tables.fi_double
_TAIL_START, _TAIL_SCALE = tables.ziggurat_nor_r, tables.ziggurat_nor_inv_r


@leaf
def _candidate(bits: Word) -> tuple[float, bool]:
    """A point of a layer, and whether it is in the layer's core, as 99 in 100 are."""
    place = (bits >> _PLACE_SHIFT) & _PLACE
    return np.int64(place) * _SIGNED_WIDTHS[bits & _SIGNED_LAYER], place < _CORES[bits & _LAYER]


@hot_loop
def _settle(rng: np.random.Generator, bits: Word) -> float:
    """The variate that begins with these bits, taking more from `rng` as needed."""
    while True:
        z, in_core = _candidate(bits)
        layer = int(bits & _LAYER)
        if in_core or (layer > 0 and _is_under_curve(rng, layer, z)):
            return z
        if layer == 0:
            return -_tail(rng) if (bits >> _PLACE_SHIFT) & Word(0x100) else _tail(rng)
        bits = next_uint64(rng.bit_generator)


def _ziggurat(rng: np.random.Generator) -> float:
    bits = next_uint64(rng.bit_generator)
    z, in_core = _candidate(bits)
    return z if in_core else _settle(rng, bits)


@compiled_as(_ziggurat)
def standard_normal(rng: np.random.Generator) -> float:
    return rng.standard_normal()


@leaf
def sfc64(a: Word, b: Word, c: Word, counter: Word) -> tuple[Word, Word, Word, Word]:
    """A step of NumPy's SFC64 generator: 64 random bits, and the next a, b and c."""
    bits = a + b + counter
    return bits, b ^ (b >> Word(11)), c + (c << Word(3)), ((c << Word(24)) | (c >> Word(40))) + bits


def _many_ziggurats(values: Floats, rng: np.random.Generator) -> None:
    # A call for each variate's bits would take most of the time, so `rng` seeds a generator in registers.
    a, b, c = next_uint64(rng.bit_generator), next_uint64(rng.bit_generator), next_uint64(rng.bit_generator)
    for r in range(len(values)):
        bits, a, b, c = sfc64(a, b, c, Word(r))
        z, in_core = _candidate(bits)
        values[r] = z if in_core else _settle(rng, bits)


@compiled_as(_many_ziggurats)
def fill_standard_normal(values: Floats, rng: np.random.Generator) -> None:
    rng.standard_normal(out=values)


@hot_loop
def _is_under_curve(rng: np.random.Generator, layer: int, z: float) -> bool:
    height = (_DENSITIES[layer - 1] - _DENSITIES[layer]) * rng.random() + _DENSITIES[layer]
    return height < math.exp(-0.5 * z * z)


@hot_loop
def _tail(rng: np.random.Generator) -> float:
    """Marsaglia's (1964) rejection from an exponential."""
    while True:
        excess = -_TAIL_SCALE * math.log1p(-rng.random())
        if -2 * math.log1p(-rng.random()) > excess * excess:
            return _TAIL_START + excess
