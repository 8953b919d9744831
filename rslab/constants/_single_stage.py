"""The constants of procedures that compare all systems once: Bechhofer's, and Student quantiles."""

import math

import numpy as np
from scipy import special

from rslab.constants._quadrature import each_of, solve
from rslab.constants._settings import among_systems, cached
from rslab.constants._student import student_upper

# The trapezoid rule, whose error falls exponentially with the step under a normal weight.
_NODES = np.linspace(-12, 12, 481)
_WEIGHTS = np.exp(-_NODES * _NODES / 2) / np.exp(-_NODES * _NODES / 2).sum()


def bechhofer_c(k: int, alpha: float) -> float:
    """Bechhofer's c for k systems: ∫ Φ(x + c)^(k−1) φ(x) dx = 1 − α.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.bechhofer_c(4, 0.05), 4)
    2.9162
    """
    k, alpha, _ = among_systems(k, alpha, 2)
    return _bechhofer_c(k, alpha)


@cached
def _bechhofer_c(k: int, alpha: float) -> float:
    def error(c: float) -> float:
        return float(-np.expm1((k - 1) * special.log_ndtr(_NODES + c)) @ _WEIGHTS)

    return solve(error, alpha, -math.sqrt(2) * special.ndtri(min(each_of(k - 1, alpha), 0.4999)))


def comparison_t(k: int, alpha: float, n0: int, crn: bool = False) -> float:
    """The Student quantile at which k − 1 comparisons with the best all hold with probability 1 − α.

    Parameters
    ----------
    k : int
        The number of systems.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage, for n0 − 1 degrees of freedom.
    crn : bool, default False
        Takes Bonferroni's level 1 − α/(k − 1), in place of (1 − α)^(1/(k−1)) for independent systems.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> round(constants.comparison_t(2, 0.05, 10), 3)
    1.833
    """
    k, alpha, nu = among_systems(k, alpha, n0)
    return student_upper(alpha / (k - 1) if crn else each_of(k - 1, alpha), nu)
