"""What a compiled source is made of. `systems/compiled_setup.py` fills it in."""

from typing import Any, NamedTuple

import numba
import numpy as np

from rslab.source.arrays import Floats
from rslab.source.native import Reference

COMMON_SDS, SHUFFLED_SDS, UNIFORM_SDS = range(3)
# Why a run halted.
OUT_OF_BOUNDS, TOO_MANY, TOO_MANY_CORRELATED, NO_SUCH_SYSTEM, NOT_WHOLE, NO_PICK, ENDLESS = range(1, 8)

BLOCK = 512  # variates made at a time
MAX_DRAWS = 1e9  # of one run, one at a time: seconds in which Ctrl-C would wait
MAX_CORRELATED = 2**23  # replications whose common random numbers one run remembers

SYSTEM = np.dtype(
    [
        ("level", "f8"),  # the mean, shifted and signed
        ("spread", "f8"),  # the sd of one sample after batching, signed
        ("count", "i8"),  # of a known standard too, though it costs nothing
        ("mean", "f8"),  # the mean, shifted only
        ("sd", "f8"),  # the sd of one raw sample
        ("previous", "f8"),
        ("lead", "f8"),  # over the best of the others
        ("data_start", "i8"),
        ("data_end", "i8"),
    ],
    align=True,
)
STATE = np.dtype(
    [
        # How samples are made.
        ("shape", "i8"),
        ("parameter", "f8"),
        ("batch", "i8"),  # 1 for the normal shape, where a batch only narrows the spread
        ("sign", "f8"),
        ("shrink", "f8"),  # from a raw sd to a spread
        ("shared", "i8"),  # a sample is level + spread z, and all systems take their z from one block
        ("direct", "i8"),  # shared, and without bounds to check
        ("plain", "i8"),  # direct, normal and independent
        ("correlated", "i8"),
        ("common_weight", "f8"),
        ("own_weight", "f8"),
        ("sds", "i8"),
        ("sd_low", "f8"),
        ("sd_high", "f8"),
        ("low", "f8"),  # the bounds, shifted and signed
        ("high", "f8"),
        ("known", "i8"),  # the known standard, or -1
        ("best", "i8"),
        # How far the random numbers are used.
        ("place", "i8"),
        ("filled", "i8"),
        ("common_drawn", "i8"),
        ("variance", "f8"),  # of the latest request for moments
        # The accounts of a run.
        ("last", "i8"),
        ("switches", "i8"),
        ("iterations", "i8"),
        ("best_lost", "i8"),
        ("eliminated", "i8"),
        ("misses", "i8"),
        ("taken", "f8"),  # kept for a procedure of your own only
        ("failure", "i8"),
        ("culprit", "i8"),  # the system, and the number, that it failed on
        ("stray", "f8"),
    ],
    align=True,
)


class CompiledSource(NamedTuple):
    rng: np.random.Generator
    state: Any  # one STATE record
    systems: Any  # an array of SYSTEM records
    block: Floats  # variates with mean 0 and sd 1, or else room for one batch
    data: Floats
    common: Floats


class Halted(Exception):
    """A compiled run cannot go on. `state.failure` says why."""


PARTS: Any = numba.typeof(
    CompiledSource(np.random.default_rng(0), np.zeros(1, STATE)[0], np.zeros(1, SYSTEM), *np.zeros((3, 1)))
)
SOURCE = Reference(PARTS)
