"""The constants of Rinott (1978) and of Dudewicz and Dalal (1975).

Rinott's distribution function is f_t(h) = E[P(h | Q0)^t], where P(h | Q0) = E[Φ(h/√(ν(1/Q + 1/Q0))) | Q0] and
Q and Q0 are χ² on ν = n0 − 1 degrees of freedom.
"""

import math

import numpy as np
from scipy import special

from rslab.constants._quadrature import NEGLIGIBLE, each_of, log_step, rough_h, solve, variance_rule
from rslab.constants._settings import among_systems, cached
from rslab.constants._student import Array, student_density, student_upper

_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(6)


class Comparisons:
    """Comparisons of `count` systems with one pivot, on a grid of the pivot's sample variance."""

    def __init__(self, count: int, alpha: float, nu: int) -> None:
        self.count, self.alpha, self.nu = count, alpha, nu
        # The power t sharpens the integrand, so many systems need a finer step.
        step = log_step(nu) / (1 + 0.04 * math.log(count))
        self.variances, self.weights = variance_rule(nu, alpha / count, step)
        inverse = 1 / self.variances
        self._scales = (inverse[:, None] + inverse) ** -0.5

    def pair_error(self, h: float) -> Array:
        """1 − P(h | Q0) at each node."""
        return special.ndtr(-h * self._scales) @ self.weights

    def pair_error_slopes(self, h: float) -> tuple[Array, Array]:
        """The first two derivatives of `pair_error` in h."""
        squares = self._scales**2
        falls = self._scales * np.exp(np.maximum(-h * h / 2 * squares, -600))
        weights = self.weights / math.sqrt(2 * math.pi)
        return -falls @ weights, h * ((falls * squares) @ weights)

    def any_error(self, log_all_right: Array) -> float:
        return float(-np.expm1(log_all_right) @ self.weights)

    def rinott(self) -> float:
        """The h with f_count(h) = 1 − α."""
        return solve(
            lambda h: self.any_error(self.count * np.log1p(-self.pair_error(h))),
            self.alpha,
            rough_h(each_of(self.count, self.alpha), self.nu),
        )


def rinott_h(k: int, alpha: float, n0: int) -> float:
    """The h of Rinott (1978): f_(k−1)(h) = 1 − α, for Rinott's distribution function f.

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
    >>> round(constants.rinott_h(10, 0.05, 20), 3)
    3.875
    """
    return _rinott_h(*among_systems(k, alpha, n0))


@cached
def _rinott_h(k: int, alpha: float, nu: int) -> float:
    return Comparisons(k - 1, alpha, nu).rinott()


def dudewicz_dalal_h(k: int, alpha: float, n0: int) -> float:
    """The h of Dudewicz and Dalal (1975): ∫ F(t + h)^(k−1) dF(t) = 1 − α, for Student's F.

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
    >>> constants.dudewicz_dalal_h(10, 0.05, 20) < constants.rinott_h(10, 0.05, 20)
    True
    """
    return _dudewicz_dalal_h(*among_systems(k, alpha, n0))


@cached
def _dudewicz_dalal_h(k: int, alpha: float, nu: int) -> float:
    reach = math.asinh(student_upper(NEGLIGIBLE**1.5 * alpha / k, nu))
    step = 0.6 if nu < 3 else 0.2
    spread = np.sinh(np.linspace(-reach, reach, 2 * math.ceil(reach / step) + 1))

    def error(h: float) -> float:
        # The integrand turns near t = 0 and t = −h, which can be 10¹¹ apart: panels widen away from both.
        edges = np.sort(np.concatenate([spread, spread - h]))
        halves = np.diff(edges)[:, None] / 2
        t = edges[:-1, None] + halves * (1 + _PANEL_NODES)
        weights = halves * _PANEL_WEIGHTS * student_density(t, nu)
        beaten = np.minimum(special.stdtr(nu, -(t + h)), 1 - 1e-16)
        return float(np.sum(weights * -np.expm1((k - 1) * np.log1p(-beaten))) / weights.sum())

    return solve(error, alpha, rough_h(each_of(k - 1, alpha), nu))
