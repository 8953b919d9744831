"""Closed forms for the procedures with a triangular region and Fabian's bound.

All are on one scale: the triangle of a pair with variance S² and gap δ has the half-height h²S²/(4δ).
"""

import math

from rslab import _checks
from rslab.constants._quadrature import each_of
from rslab.constants._settings import against_standard, among_systems


def kn_h(k: int, alpha: float, n0: int) -> float:
    """Kim and Nelson's h for k systems, as in Osogami (2009), equation (9)."""
    k, alpha, nu = among_systems(k, alpha, n0)
    return _fabian_h(alpha / (k - 1), nu)


def mss_h(k: int, alpha: float, n0: int) -> float:
    """Hong and Nelson's h for k systems, as in Osogami (2009), equation (10)."""
    k, alpha, nu = among_systems(k, alpha, n0)
    return _fabian_h(each_of(k - 1, alpha), nu)


def fsp_h(k: int, alpha: float, n0: int, crn: bool = False) -> float:
    """h = √(4νη) for Kim's (2005) procedure with k candidates; `crn` allows common random numbers."""
    k, alpha, nu = against_standard(k, alpha, n0)
    return _fabian_h(alpha / k if _checks.flag("crn", crn) else each_of(k, alpha), nu)


def _fabian_h(pair_error: float, nu: int) -> float:
    return math.sqrt(2 * nu * math.expm1(-2 / nu * math.log(2 * pair_error)))
