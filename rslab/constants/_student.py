"""Student's distribution from scipy.special, which loads in a quarter of the time of scipy.stats."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from rslab.errors import InputError

Array = NDArray[np.float64]


@overload
def student_upper(tail: float, df: float) -> float: ...
@overload
def student_upper(tail: ArrayLike, df: ArrayLike) -> Array: ...
def student_upper(tail: ArrayLike, df: ArrayLike) -> float | Array:
    """The t that Student's distribution exceeds with probability `tail`.

    Parameters
    ----------
    tail : float or array_like
        Between 0 and 1. It may be tiny.
    df : float or array_like
        The degrees of freedom, which need not be whole.

    Returns
    -------
    float or ndarray
        An array where the arguments broadcast to one.

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.student_upper(0.025, 9), 3)
    2.262
    """
    try:
        tails, dfs = np.broadcast_arrays(np.asarray(tail, dtype=float), np.asarray(df, dtype=float))
    except (TypeError, ValueError):
        raise InputError("tail and df must be numbers, or arrays of matching shapes.") from None
    if not np.all((tails > 0) & (tails < 1)):
        raise InputError("tail must lie strictly between 0 and 1.")
    if not np.all(dfs > 0):
        raise InputError("df must be above 0.")
    # Past 1e15 degrees of freedom the quantile is the normal one to the last digit or two.
    dfs = np.minimum(dfs, 1e15)
    both = 2 * np.minimum(tails, 1 - tails)
    # t²/(df + t²) and its complement are each inverted directly, since either may be close to 1.
    share, rest = special.betainccinv(0.5, dfs / 2, both), special.betaincinv(dfs / 2, 0.5, both)
    if np.any(rest < 1e-300):
        raise InputError("tail is too small for so few degrees of freedom: the quantile overflows.")
    quantile = np.sign(0.5 - tails) * np.sqrt(dfs * share) / np.sqrt(rest)
    return quantile if quantile.ndim else float(quantile)


def student_density(t: Array, df: float | Array) -> Array:
    return np.exp(-(df + 1) / 2 * np.log1p(t * t / df) - special.betaln(0.5, df / 2)) / np.sqrt(df)
