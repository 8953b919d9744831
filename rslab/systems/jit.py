"""Ways to make one Python function callable from compiled code as well."""

from collections.abc import Callable
from typing import Any, TypeVar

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


def outlined(function: F) -> F:
    """Like `leaf`, for a larger function that should not be copied into each of its callers."""
    return register_jitable(**_UNCOUNTED, forceinline=False)(function)


def compiled_as(body: Callable[..., Any], *, allocates: bool = False) -> Callable[[F], F]:
    """Compiled code that calls the decorated function runs `body` in its place."""

    def register(function: F) -> F:
        options: Any = dict(_OPTIONS if allocates else _LEAF_OPTIONS)
        overload(function, jit_options=options, strict=False)(lambda *args, **keywords: body)
        return function

    return register
