"""The methods of `Source` that a procedure of your own calls, for compiled code.

Unlike the built-in rules, such a procedure is not trusted: each method checks what it is given.
"""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba.extending import overload_method

from rslab.source import calls
from rslab.source.arrays import Floats, Ints
from rslab.source.compiled import halt_if_failed
from rslab.source.drawing import any_moments, fail, fill_samples
from rslab.source.jit import jitable, leaf
from rslab.source.native import Reference
from rslab.source.python import ABSURD_SAMPLES
from rslab.source.state import ENDLESS, NO_PICK, NO_SUCH_SYSTEM, NOT_WHOLE, CompiledSource, Halted

METHODS: list[str] = []


def _method(body: Callable[..., Any]) -> None:
    METHODS.append(body.__name__)
    options: Any = {"jit_options": {"error_model": "numpy", "forceinline": True}, "strict": False}
    overload_method(Reference, body.__name__, **options)(
        wraps(body)(lambda *arguments, **keywords: body)  # Numba reads the parameters from this
    )


@leaf
def _granted(source: CompiledSource, i: int, n: float) -> int:
    """The number of samples that a request for n of system i gets, if it is in order."""
    if not 0 <= i < len(source.systems):
        fail(source, NO_SUCH_SYSTEM, int(i), 0.0)
    if not math.isfinite(n) or n != np.floor(n):
        fail(source, NOT_WHOLE, int(i), float(n))
    # Compiled code does not hear Ctrl-C, so a loop that never ends must be ended here.
    source.state.taken += max(n, 0)
    if source.state.taken > ABSURD_SAMPLES:
        fail(source, ENDLESS, int(i), 0.0)
    halt_if_failed(source)
    return max(int(n), 0)


@jitable
def _all_granted(source: CompiledSource, counts: Any) -> Ints:
    granted = np.empty(len(counts), np.int64)
    for i in range(len(counts)):
        granted[i] = _granted(source, i, counts[i])
    return granted


@_method
def draw(source: Any, i: int) -> float:
    _granted(source, i, 1)
    return calls.draw(source, int(i))


@_method
def draw_many(source: Any, i: int, n: int) -> Floats:
    samples = np.empty(_granted(source, i, n))
    fill_samples(source, int(i), samples)
    halt_if_failed(source)
    return samples


@_method
def draw_sums(source: Any, counts: Any) -> Floats:
    return calls.draw_sums(source, _all_granted(source, counts))


@_method
def draw_moments(source: Any, counts: Any) -> tuple[Floats, Floats]:
    means, variances = np.empty(len(counts)), np.empty(len(counts))
    for i, n in enumerate(_all_granted(source, counts)):
        means[i], variances[i] = any_moments(source, i, n) if n else (0.0, 0.0)
    halt_if_failed(source)
    return means, variances


@_method
def first_stage(source: Any, k: int, n0: int) -> tuple[Floats, Floats]:
    counts = np.empty(k)
    counts[:] = n0
    return source.draw_moments(counts)


@_method
def shuffle(source: Any, items: Ints) -> None:
    calls.shuffle(source, items)


@leaf
def checked_pick(source: CompiledSource, pick: int | None) -> int:
    if pick is not None and 0 <= pick < len(source.systems):
        return int(pick)
    if pick is None:
        fail(source, NO_PICK, 0, math.nan)
    else:
        fail(source, NO_PICK, int(pick), 0.0)
    raise Halted
