"""Ways to make one Python function callable from compiled code as well."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import extending
from numba.extending import overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

intrinsic: Any = extending.intrinsic  # Numba's annotation miscounts the arguments

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
# Reference counts on the source's arrays would cost more than the sample that a call draws.
_UNCOUNTED = {**_OPTIONS, "_nrt": False}
_LEAF_OPTIONS = {**_UNCOUNTED, "forceinline": True}


def jitable(function: F) -> F:
    """The same body runs in Python and compiled."""
    return register_jitable(**_OPTIONS)(function)


def leaf(function: F) -> F:
    """Like `jitable`, for a small function in a hot loop that allocates nothing."""
    return register_jitable(**_LEAF_OPTIONS)(function)


def hot_loop(function: F) -> F:
    """Like `leaf`, but not inlined, so that the loop has the processor's registers to itself."""
    return register_jitable(**_UNCOUNTED, forceinline=False)(function)


def vectorised(function: F) -> F:
    """Like `hot_loop`, for a sum that may be taken in any order."""
    return register_jitable(**_UNCOUNTED, forceinline=False, fastmath={"reassoc"})(function)


def compiled_as(body: Callable[..., Any], *, allocates: bool = False) -> Callable[[F], F]:
    """Compiled code that calls the decorated function runs `body` in its place."""

    def register(function: F) -> F:
        options: Any = dict(_OPTIONS if allocates else _LEAF_OPTIONS)
        overload(function, jit_options=options, strict=False)(lambda *args, **keywords: body)
        return function

    return register


@compiled_as(lambda index: np.uint64(index))
def unsigned(index: int) -> int:
    """The same index. Compiled, it spares each look-up the test for counting from the end."""
    return index


@intrinsic
def _maxnum(_: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        maxnum = builder.module.declare_intrinsic("llvm.maxnum", [kind], ir.FunctionType(kind, [kind, kind]))
        return builder.call(maxnum, values, fastmath=("nnan", "nsz"))

    return one(one, one), generate


@compiled_as(lambda one, other: _maxnum(one, other))
def larger(one: float, other: float) -> float:
    """`max` of two floats of one size that are not NaN. Compiled, a loop of these takes several at a time."""
    return max(one, other)


@compiled_as(lambda one, other: -_maxnum(-one, -other))
def smaller(one: float, other: float) -> float:
    """Like `larger`."""
    return min(one, other)
