"""Constants for comparing k candidates with a standard: Basic and Rand, and Nelson and Goldsman's.

Osogami and Itoko (2006) minimise g over γ. Write x = γg and y = (1 − γ)g, and f_t for Rinott's distribution
function. Then their (7) asks for the smallest x + y with

    f_k(x) ≥ 1 − α     and     false_alarm(x) + (1 − f_1(y)) ≤ α,

where false_alarm is 1 − f_(k−1) for Basic, and the mean of 1 − f_0, …, 1 − f_(k−1) for Rand. Both terms are
convex there, so either their slopes are equal at the optimum or the first constraint binds.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from rslab import _checks
from rslab.constants._quadrature import NEGLIGIBLE, each_of, log_step, rough_h, solve, unsolved
from rslab.constants._settings import against_standard, cached
from rslab.constants._student import Array, student_density, student_upper
from rslab.constants._two_stage import Comparisons
from rslab.errors import InputError

# A value with its first and second derivatives.
_Curve = tuple[float, float, float]
_FalseAlarm = Callable[[Array, int], tuple[Array, Array, Array]]


def basic_constants(k: int, alpha: float, n0: int) -> tuple[float, float]:
    """The constants of Basic, from (7) of Osogami and Itoko (2006).

    Parameters
    ----------
    k : int
        The number of candidates, without the standard.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.

    Returns
    -------
    g : float
        Sizes the second stage.
    gamma : float
        A candidate must lead the standard by γδ.

    Examples
    --------
    >>> from rslab import constants
    >>> [round(each, 3) for each in constants.basic_constants(20, 0.2, 20)]
    [5.757, 0.698]
    """
    return _g_and_gamma(*_checked(k, alpha, n0), _best_is_last)


def rand_constants(k: int, alpha: float, n0: int) -> tuple[float, float]:
    """The constants of Rand, from §3 of Osogami and Itoko (2006).

    Parameters
    ----------
    k : int
        The number of candidates, without the standard.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.

    Returns
    -------
    g : float
        Sizes the second stage.
    gamma : float
        A candidate must lead the standard by γδ.

    Examples
    --------
    >>> from rslab import constants
    >>> constants.rand_constants(20, 0.2, 20)[0] < constants.basic_constants(20, 0.2, 20)[0]
    True
    """
    return _g_and_gamma(*_checked(k, alpha, n0), _best_is_anywhere)


def ng_constants(k: int, alpha: float, n0: int, known_standard: bool = False) -> tuple[float, float]:
    """The constants of Nelson and Goldsman (2001).

    Parameters
    ----------
    k : int
        The number of candidates, without the standard.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.
    known_standard : bool, default False
        The standard's mean is known.

    Returns
    -------
    g : float
        Sizes the second stage.
    h : float
        A candidate must lead the standard by δh/g.

    Examples
    --------
    >>> from rslab import constants
    >>> [round(each, 3) for each in constants.ng_constants(5, 0.05, 10, known_standard=True)]
    [4.793, 2.809]
    """
    return _g_and_h(*_checked(k, alpha, n0), _checks.flag("known_standard", known_standard))


def _checked(k: int, alpha: float, n0: int) -> tuple[int, float, int]:
    k, alpha, nu = against_standard(k, alpha, n0)
    if alpha > 0.5 - 1e-9:
        raise InputError(
            f"alpha must be below 0.5, not {alpha:g}: a coin toss already tells a better candidate "
            "from the standard that often."
        )
    return k, alpha, nu


@cached
def _g_and_h(k: int, alpha: float, nu: int, known_standard: bool) -> tuple[float, float]:
    grid = Comparisons(k, alpha, nu)
    h = student_upper(each_of(k, alpha), nu) if known_standard else grid.rinott()

    def error(margin: float) -> float:
        missed = (
            special.ndtr(-margin * np.sqrt(grid.variances)) if known_standard else grid.pair_error(margin)
        )
        return grid.any_error(np.log1p(-missed) + (k - 1) * np.log1p(-grid.pair_error(h + margin)))

    start = rough_h(alpha, nu) / (math.sqrt(2) if known_standard else 1)
    return h + solve(error, alpha, max(start, h * k ** (-0.5 / nu) if nu < 3 else 0)), h


@cached
def _g_and_gamma(k: int, alpha: float, nu: int, false_alarm: _FalseAlarm) -> tuple[float, float]:
    grid = Comparisons(k, alpha, nu)
    least_x = grid.rinott()
    if k == 1:
        return 2 * least_x, 0.5

    def alarms(x: float) -> _Curve:
        slope, bend = grid.pair_error_slopes(x)
        value, first, second = false_alarm(np.maximum(grid.pair_error(x), 1e-60), k)
        means = np.array([value, first * slope, second * slope**2 + first * bend]) @ grid.weights
        return tuple(means.tolist())

    x, y = _cheapest_split(alarms, _miss_curve(alpha / k, nu), alpha, least_x, rough_h(alpha / 2, nu))
    return x + y, x / (x + y)


def _cheapest_split(
    alarms: Callable[[float], _Curve],
    misses: Callable[[float], _Curve],
    alpha: float,
    least_x: float,
    y: float,
) -> tuple[float, float]:
    """Newton's method in (log x, log y) on "the errors sum to α" and "their slopes are equal"."""
    x = least_x
    for _ in range(100):
        (alarm, alarm_slope, alarm_bend), (miss, miss_slope, miss_bend) = alarms(x), misses(y)
        excess, tilt = math.log((alarm + miss) / alpha), math.log(alarm_slope / miss_slope)
        excess_x, excess_y = x * alarm_slope / (alarm + miss), y * miss_slope / (alarm + miss)
        tilt_x, tilt_y = x * alarm_bend / alarm_slope, -y * miss_bend / miss_slope
        step_x = (excess_y * tilt - tilt_y * excess) / (excess_x * tilt_y - excess_y * tilt_x)
        step_x = max(min(step_x, 1), math.log(least_x / x))
        step_y = max(min(-(excess + excess_x * step_x) / excess_y, 1), -1)
        x, y = x * math.exp(step_x), y * math.exp(step_y)
        # The error left after a Newton step is about the square of that step.
        if abs(step_x) + abs(step_y) < 5e-5:
            return x, y
    raise unsolved()


def _best_is_last(p: Array, k: int) -> tuple[Array, Array, Array]:
    """1 − (1 − p)^(k−1), and its derivatives in p."""
    log_right = (k - 1) * np.log1p(-p)
    first = (k - 1) * np.exp(log_right) / (1 - p)
    return -np.expm1(log_right), first, -(k - 2) * first / (1 - p)


def _best_is_anywhere(p: Array, k: int) -> tuple[Array, Array, Array]:
    """The mean of 1 − (1 − p)^i over i < k, and its derivatives, as binomial tails that do not cancel."""
    two, three = special.bdtrc(1, k, p) / (k * p), special.bdtrc(2, k, p) / (k * p)
    return -np.expm1((k - 1) * np.log1p(-p)) - two, two / p, -2 * three / p**2


def _miss_curve(smallest: float, nu: int) -> Callable[[float], _Curve]:
    """1 − f_1. Given v = log(Q/Q0) it is a Student tail on 2ν degrees of freedom, so one integral is left."""
    reach = 2 * math.acosh((smallest * NEGLIGIBLE) ** (-1 / nu))
    cosh = np.cosh(np.arange(log_step(nu) / 2, reach + log_step(nu), log_step(nu)) / 2)
    weights = cosh**-nu / np.sum(cosh**-nu)
    scales, df = 1 / (math.sqrt(2) * cosh), 2 * nu

    def curve(y: float) -> _Curve:
        t = y * scales
        falls = weights * scales * student_density(t, df)
        bend = falls @ (scales * (df + 1) * t / (df + t * t))
        return float(weights @ special.stdtr(df, -t)), -float(falls.sum()), float(bend)

    return curve
