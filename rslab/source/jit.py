"""Ways to make one Python function callable from compiled code as well."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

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


def compiled_only(function: F) -> F:
    """For a larger function that allocates nothing and never runs in Python. It is compiled once."""
    options: Any = {**_UNCOUNTED, "forceinline": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, njit(function, **options))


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
