"""The range in which the constants are known to be right, and their cache."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from rslab import _checks
from rslab.errors import InputError

MAX_K = 10_000_000
MAX_N0 = 10_000_000
MIN_ALPHA = 1e-9

_P = ParamSpec("_P")
_T = TypeVar("_T")
_clearers: list[Callable[[], None]] = []


def cached(function: Callable[_P, _T]) -> Callable[_P, _T]:
    wrapper = functools.lru_cache(maxsize=16_384)(function)
    _clearers.append(wrapper.cache_clear)
    return cast("Callable[_P, _T]", wrapper)


def clear_cache() -> None:
    """Forget every constant, so that the next call computes it afresh.

    Examples
    --------
    >>> from rslab import constants
    >>> constants.clear_cache()
    """
    for clear in _clearers:
        clear()


def degrees_of_freedom(n0: int) -> int:
    return _checks.whole("n0", n0, 2, MAX_N0) - 1


def among_systems(k: int, alpha: float, n0: int) -> tuple[int, float, int]:
    """Checked (k, α, ν) for a choice among k systems."""
    k = _checks.whole("k", k, 2, MAX_K)
    return k, _alpha(alpha, k), degrees_of_freedom(n0)


def against_standard(k: int, alpha: float, n0: int) -> tuple[int, float, int]:
    """Checked (k, α, ν) for a choice among a standard and k candidates."""
    k = _checks.whole("k", k, 1, MAX_K)
    return k, _alpha(alpha, k + 1), degrees_of_freedom(n0)


def _alpha(alpha: float, systems: int) -> float:
    alpha = _checks.probability("alpha", alpha)
    if alpha < MIN_ALPHA:
        raise InputError(f"alpha must be at least {MIN_ALPHA:g}, not {alpha:g}.")
    blind = 1 - 1 / systems
    # The margin keeps rounding from deciding the case α = 1 − 1/k.
    if alpha > blind - 1e-9:
        raise InputError(
            f"alpha must be below {blind:.7g}, not {alpha:.7g}: "
            f"a blind guess among {systems:,} systems is already right that often."
        )
    return alpha
