"""The boundary of the scale-free sequential t test (Lai 1976; Wang and Ramdas 2023).

For a t statistic t ≥ 0 from n observations and a precision c, with q = n/(n + c) · t²/(t² + n − 1),

    M_c = 2 √(c/(n + c)) · (1 − q)^(−n/2) · F_n(√(n q/(1 − q)))

is the Bayes factor for a half-normal prior on the effect size. When the true mean is 0 it is a martingale
with mean 1, so by Ville's inequality it ever reaches 1/p with probability at most p.
"""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rslab.constants._settings import among_systems
from rslab.constants._student import Array, student_density
from rslab.errors import InputError

# A narrow prior for the usual gaps, and a little of a wide one so that a few rows can show a large gap.
_WEIGHTS = np.array([[0.9], [0.1]])
_PRECISIONS = np.array([[3.0], [0.03]])


@overload
def anytime_boundary(k: int, alpha: float, n: int) -> float: ...
@overload
def anytime_boundary(k: int, alpha: float, n: ArrayLike) -> Array: ...
def anytime_boundary(k: int, alpha: float, n: ArrayLike) -> float | Array:
    """The b_n that a t statistic ever passes with probability at most α/(k − 1), if the true mean is 0.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance that any of the k − 1 bounds on the best system's leads ever fails.
    n : int or array_like
        The number of observations.

    Returns
    -------
    float or ndarray
        The t at which 0.9 M_3 + 0.1 M_0.03 = (k − 1)/α, or infinity where no t reaches that.

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.anytime_boundary(10, 0.05, 100), 4)
    3.7266
    """
    k, alpha, _ = among_systems(k, alpha, 2)
    sizes = np.asarray(n)
    if sizes.dtype.kind not in "iuf" or not np.all((sizes >= 1) & (sizes <= 1e15)):
        raise InputError("n must be a number of observations, from 1 to 10¹⁵.")
    target, flat = np.log((k - 1) / alpha), sizes.astype(float).ravel()
    boundary = np.full(len(flat), np.inf)
    reached = (flat >= 2) & (_log_mixture(np.ones(len(flat)), flat)[0] > target)
    share = _solve(flat[reached], target)
    boundary[reached] = np.sqrt((flat[reached] - 1) * share / (1 - share))
    return boundary.reshape(sizes.shape) if sizes.ndim else float(boundary[0])


def _log_front(n: Array) -> Array:
    return np.log(2 * _WEIGHTS * np.sqrt(_PRECISIONS / (n + _PRECISIONS)))


def _log_mixture(share: Array, n: Array) -> tuple[Array, Array]:
    """log(0.9 M_3 + 0.1 M_0.03) and its slope, where `share` is t²/(t² + n − 1)."""
    q = n / (n + _PRECISIONS) * share
    rest = (n * (1 - share) + _PRECISIONS) / (n + _PRECISIONS)
    x = np.sqrt(n * q / rest)
    below = special.stdtr(n, x)
    terms = _log_front(n) + n / 2 * np.log1p(q / rest) + np.log(below)
    slopes = (n * q + x * student_density(x, n) / below) / (2 * share * rest)
    total = np.logaddexp(*terms)
    return total, np.sum(np.exp(terms - total) * slopes, axis=0)


def _solve(n: Array, target: float) -> Array:
    """Newton's method, from where one term reaches the target even with F_n = 1/2."""
    q = -np.expm1(-2 / n * (target - _log_front(n) + np.log(2)))
    share = np.minimum(1.0, np.min(q * (n + _PRECISIONS) / n, axis=0))
    for _ in range(100):
        value, slope = _log_mixture(share, n)
        share = np.clip(share - (value - target) / slope, share / 2, 1.0)
        if np.all(np.abs(value - target) < 1e-7):
            return share
    raise ArithmeticError("The boundary did not converge.")
