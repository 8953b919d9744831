"""Closed forms for the procedures with a triangular region and Fabian's bound.

All are on one scale: the triangle of a pair with variance S² and gap δ has the half-height h²S²/(4δ).
"""

import math

from rslab import _checks
from rslab.constants._quadrature import each_of
from rslab.constants._settings import against_standard, among_systems


def kn_h(k: int, alpha: float, n0: int) -> float:
    """Kim and Nelson's h, as in Osogami (2009), equation (9).

    h² = 2ν((2β)^(−2/ν) − 1), with β = α/(k − 1). Kim and Nelson's own h² is half of this.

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
    >>> round(constants.kn_h(2, 0.05, 3) ** 2, 6)  # 2 × 2 × (1/0.1 − 1)
    36.0
    """
    k, alpha, nu = among_systems(k, alpha, n0)
    return _fabian_h(alpha / (k - 1), nu)


def mss_h(k: int, alpha: float, n0: int) -> float:
    """Hong and Nelson's h, as in Osogami (2009), equation (10).

    It is `kn_h` with β = 1 − (1 − α)^(1/(k−1)), which needs independent systems.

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
    >>> constants.mss_h(10, 0.05, 10) < constants.kn_h(10, 0.05, 10)
    True
    """
    k, alpha, nu = among_systems(k, alpha, n0)
    return _fabian_h(each_of(k - 1, alpha), nu)


def fsp_h(k: int, alpha: float, n0: int, crn: bool = False) -> float:
    """h = √(4νη) for the procedure of Kim (2005).

    Parameters
    ----------
    k : int
        The number of candidates, without the standard.
    alpha : float
        The chance of an error.
    n0 : int
        The size of the first stage. Variances have ν = n0 − 1 degrees of freedom.
    crn : bool, default False
        Splits α by Bonferroni's inequality, which allows common random numbers.

    Returns
    -------
    float

    Examples
    --------
    >>> from rslab import constants
    >>> constants.fsp_h(5, 0.05, 10, crn=True) == constants.kn_h(6, 0.05, 10)
    True
    """
    k, alpha, nu = against_standard(k, alpha, n0)
    return _fabian_h(alpha / k if _checks.flag("crn", crn) else each_of(k, alpha), nu)


def _fabian_h(pair_error: float, nu: int) -> float:
    return math.sqrt(2 * nu * math.expm1(-2 / nu * math.log(2 * pair_error)))
