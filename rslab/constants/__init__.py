"""Critical values of the procedures, by deterministic quadrature. Each is right or refused, never clipped."""

from rslab.constants._anytime import anytime_boundary
from rslab.constants._settings import clear_cache
from rslab.constants._single_stage import bechhofer_c, comparison_t
from rslab.constants._standard import basic_constants, ng_constants, rand_constants
from rslab.constants._student import student_upper
from rslab.constants._triangles import fsp_h, kn_h, mss_h
from rslab.constants._tssd import (
    anderson_probability,
    tssd_h,
    tssd_h_within_delta,
    tssd_pair_error,
    tssd_within_delta_bound,
    tssd_within_delta_curve,
)
from rslab.constants._two_stage import dudewicz_dalal_h, rinott_h

__all__ = [
    "anderson_probability",
    "anytime_boundary",
    "basic_constants",
    "bechhofer_c",
    "clear_cache",
    "comparison_t",
    "dudewicz_dalal_h",
    "fsp_h",
    "kn_h",
    "mss_h",
    "ng_constants",
    "rand_constants",
    "rinott_h",
    "student_upper",
    "tssd_h",
    "tssd_h_within_delta",
    "tssd_pair_error",
    "tssd_within_delta_bound",
    "tssd_within_delta_curve",
]
