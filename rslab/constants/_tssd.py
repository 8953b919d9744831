"""TSSD's constant and the bound of its appendix B, from Osogami (2009).

Every quantity here has the form E[1/(1 + exp(m + √v Z))], the chance that a logistic variable exceeds
m + √v Z. A logistic variable is a normal one with a random variance V, so this is E[Φ(−m/√(v + V))].
That integrand stays smooth however large v is, where the one over Z becomes a step.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rslab import _checks
from rslab.constants._quadrature import NEGLIGIBLE, log_step, rough_h, solve, variance_rule
from rslab.constants._settings import among_systems, cached, degrees_of_freedom
from rslab.constants._student import Array
from rslab.errors import InputError

_MAX_H = 1e50


def _logistic_variance_rule(step: float, largest: float) -> tuple[Array, Array]:
    """The trapezoid rule in log V. The density of V is Σ (−1)^(j+1) j² exp(−j²V/2)."""
    nodes = np.exp(np.arange(math.log(0.2), math.log(largest), step))
    j = np.arange(1, 25)[:, None]
    weights = nodes * np.sum((-1.0) ** (j + 1) * j**2 * np.exp(-(j**2) * nodes / 2), axis=0)
    return nodes, weights / weights.sum()


_Rule = tuple[Array, Array]
_QUICK_RULE = _logistic_variance_rule(0.4, 80)


def _logistic_tail(mean: Array, variance: Array, rule: _Rule = _QUICK_RULE) -> Array:
    nodes, weights = rule
    return special.ndtr(-mean[..., None] / np.sqrt(variance[..., None] + nodes)) @ weights


def anderson_probability(a: float, c: float, drift: float) -> float:
    """The chance that Brownian motion leaves the triangle ±(c − a·r) by its lower edge.

    Parameters
    ----------
    a : float
        The slope of the edges.
    c : float
        The half-height at r = 0.
    drift : float
        The motion's drift. Its variance is 1 for each unit of r.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.anderson_probability(a=0.5, c=3, drift=0), 6)
    0.5
    """
    a, c = _checks.positive("a", a), _checks.positive("c", c)
    mean, variance = 2 * c * _checks.number("drift", drift), 4 * a * c
    if not math.isfinite(mean + variance):
        raise InputError("a, c and drift are too large to multiply.")
    # One integral is cheap, so this rule follows the tail as far as floating point does.
    return float(_logistic_tail(np.array(mean), np.array(variance), _logistic_variance_rule(0.02, 1400)))


class _PairError:
    """η(h) on a fixed grid of the two sample variances, good down to the value `smallest`."""

    def __init__(self, nu: int, smallest: float) -> None:
        nodes, weights = variance_rule(nu, smallest, 1.3 * log_step(nu))
        both = np.outer(weights, weights)
        own, other = np.nonzero(both > smallest * NEGLIGIBLE / 100)
        self._own, self._inflation = nodes[own], 1 + nodes[own] / nodes[other]
        self._weights = both[own, other] / both[own, other].sum()

    def __call__(self, h: float) -> float:
        mean = h * h * self._own
        return float(_logistic_tail(mean, mean * self._inflation) @ self._weights)


def tssd_pair_error(h: float, n0: int) -> float:
    """η(h) in (2) of Osogami (2009): a bound on the error of one comparison across a gap of δ.

    Parameters
    ----------
    h : float
        The constant that sizes the triangle.
    n0 : int
        The size of the first stage.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.tssd_pair_error(constants.tssd_h(11, 0.05, 10), 10), 6)
    0.005
    """
    return _pair_error(_checks.number("h", h, 0, _MAX_H), degrees_of_freedom(n0))


@cached
def _pair_error(h: float, nu: int) -> float:
    return _PairError(nu, _least_error(h, nu))(h)


def _least_error(h: float, nu: int) -> float:
    return max(float(special.stdtr(nu, -h)), 1e-60)


def tssd_h(k: int, alpha: float, n0: int) -> float:
    """TSSD's h, from (2) of Osogami (2009): η(h) = α/(k − 1).

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> constants.tssd_h(10, 0.05, 20) < constants.tssd_h(10, 0.05, 10)
    True
    """
    return _tssd_h(*among_systems(k, alpha, n0))


@cached
def _tssd_h(k: int, alpha: float, nu: int) -> float:
    each = alpha / (k - 1)
    return solve(_PairError(nu, each), each, 1.1 * rough_h(each, nu))


def tssd_within_delta_curve(k: int, alpha: float, n0: int, x: ArrayLike, h: float | None = None) -> Array:
    """The right side of (28) of Osogami (2009), as in its Fig. 11.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.
    x : array_like
        The mean to beat, in units of δ. The best system is at 1, and a wrong one at 0.
    h : float, optional
        Another constant than TSSD's own. η(h) then takes the place of α/(k − 1).

    Returns
    -------
    ndarray
        One value for each x.

    Examples
    --------
    >>> from rslab import constants
    >>> left, right = constants.tssd_within_delta_curve(10, 0.05, 10, [0.2, 0.8])
    >>> bool(abs(left - right) < 1e-12)
    True
    """
    k, alpha, nu = among_systems(k, alpha, n0)
    places = np.array(_checks.numbers("x", x if isinstance(x, str) else np.ravel(x).tolist()))
    return _curve(k, nu, *_h_and_pair_error(k, alpha, nu, _checked_h(h)), places)


def tssd_within_delta_bound(k: int, alpha: float, n0: int, h: float | None = None) -> float:
    """(28) of Osogami (2009) at its worst x: a bound on the chance of a pick δ or more behind.

    TSSD's "within δ" is proven where this is at most α.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.
    h : float, optional
        Another constant than TSSD's own. η(h) then takes the place of α/(k − 1).

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> [round(constants.tssd_within_delta_bound(k, 0.05, 10), 4) for k in (12, 100)]
    [0.0498, 0.058]
    """
    return _bound(*among_systems(k, alpha, n0), _checked_h(h))


def tssd_h_within_delta(k: int, alpha: float, n0: int) -> float:
    """The smallest h, not below TSSD's own, at which (28) of Osogami (2009) is at most α.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.tssd_h_within_delta(100, 0.05, 10), 1)
    6.7
    """
    return _h_within_delta(*among_systems(k, alpha, n0))


def _checked_h(h: float | None) -> float | None:
    return None if h is None else _checks.number("h", h, 0, _MAX_H)


def _h_and_pair_error(k: int, alpha: float, nu: int, h: float | None) -> tuple[float, float]:
    return (_tssd_h(k, alpha, nu), alpha / (k - 1)) if h is None else (h, _pair_error(h, nu))


def _curve(k: int, nu: int, h: float, pair_error: float, x: Array) -> Array:
    nodes, weights = variance_rule(nu, _least_error(h, nu), 1.3 * log_step(nu))
    heights = h * h * nodes
    # (26) and (27). A negative lead counts as none, which gives their value 1/2.
    leads = np.maximum([1 - x, x], 0)
    best_loses, worse_wins = _logistic_tail(leads[..., None] * heights, heights) @ weights
    each = best_loses * worse_wins + pair_error
    return np.maximum((k - 3) * each, (k - 2) * (pair_error + each) / 2)


@cached
def _bound(k: int, alpha: float, nu: int, h: float | None) -> float:
    h, pair_error = _h_and_pair_error(k, alpha, nu, h)
    # The curve is symmetric about 1/2 and falls away outside [0, 1]. Each pass zooms in on its peak.
    low, high = 0.0, 0.5
    for _ in range(3):
        x = np.linspace(low, high, 11)
        values = _curve(k, nu, h, pair_error, x)
        peak = int(values.argmax())
        low, high = x[max(peak - 1, 0)], x[min(peak + 1, len(x) - 1)]
    return float(values[peak])


@cached
def _h_within_delta(k: int, alpha: float, nu: int) -> float:
    own = _tssd_h(k, alpha, nu)
    if _bound(k, alpha, nu, None) <= alpha:
        return own
    # The margin puts the result on the safe side of the root.
    return (1 + 1e-7) * solve(lambda h: _bound(k, alpha, nu, h), alpha, 1.05 * own)
