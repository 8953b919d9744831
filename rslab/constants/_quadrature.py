"""Quadrature over sample variances, and the root finder that the constants share.

Expectations over a χ² variable use the trapezoid rule in its logarithm. There the density is smooth and dies
out on both sides, so the error falls exponentially with the step, and the rule can follow the far left tail
that decides a constant when n0 is small. Integrands are error probabilities, never their complements, which
keeps their relative accuracy at a tiny α.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from rslab.constants._student import Array
from rslab.errors import InputError

# Mass below this share of the probability that is sought is left out.
NEGLIGIBLE = 1e-8


def log_step(nu: int) -> float:
    """A step in log(S²/σ²): about half its standard deviation, and at most 0.4."""
    return 1 / math.sqrt(5 + 1.75 * nu)


def variance_rule(nu: int, smallest: float, step: float) -> tuple[Array, Array]:
    """Nodes and weights for S²/σ² on ν degrees of freedom, good for probabilities down to `smallest`."""
    # The density of u = log(S²/σ²) is proportional to exp(−ν/2 (eᵘ − 1 − u)).
    left, right = -2 * math.log(smallest * NEGLIGIBLE) / nu, 64 / nu
    u = step * np.arange(-math.ceil((left + math.sqrt(2 * left)) / step), math.sqrt(2 * right) / step + 1)
    drop = np.expm1(u) - u
    kept = drop < np.where(u < 0, left, right)
    weights = np.exp(-nu / 2 * drop[kept])
    return np.exp(u[kept]), weights / weights.sum()


def each_of(count: int, alpha: float) -> float:
    """The error that each of `count` independent comparisons may have, for α in all."""
    return -math.expm1(math.log1p(-alpha) / count)


def rough_h(tail: float, nu: int) -> float:
    """A starting point: about the upper quantile of a difference of two Student variables."""
    tail = min(tail, 0.4999)
    return math.hypot(special.stdtrit(nu, tail), special.ndtri(tail))


def solve(error: Callable[[float], float], target: float, start: float) -> float:
    """The h > 0 at which a falling error probability equals `target`.

    Secant steps, kept inside a bracket, on the scales log h and log(−log(1 − error)), where every curve here
    is close to a straight line.
    """
    goal = _straighten(target)
    low, high = -math.inf, math.inf
    x, last_x, last_gap = math.log(start), math.nan, math.nan
    for _ in range(200):
        gap = _straighten(error(math.exp(x))) - goal
        low, high = (x, high) if gap > 0 else (low, x)
        slope = (gap - last_gap) / (x - last_x)
        if slope < 0:
            step = min(max(-gap / slope, -2), 2)
            if abs(step) < 1e-8:
                return math.exp(x + step)
        else:
            step = (0.03 if math.isnan(last_x) else 0.5) * (1 if gap > 0 else -1)
        last_x, last_gap = x, gap
        x = x + step if low < x + step < high else (low + high) / 2
        if high - low < 1e-9:
            return math.exp(x)
    raise unsolved()


def unsolved() -> InputError:
    return InputError("The constant cannot be computed accurately for this k, alpha and n0.")


def _straighten(probability: float) -> float:
    return math.log(-math.log1p(-min(max(probability, 1e-300), 1 - 1e-16)))
