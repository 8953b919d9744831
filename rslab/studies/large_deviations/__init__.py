"""Glynn and Juneja's §3: sample sizes from a large-deviations rate."""

from rslab.studies.large_deviations.estimate import estimate_rate
from rslab.studies.large_deviations.study import RatePoint, RateStudy, exact_error, exact_rate, rate_study

__all__ = ["RatePoint", "RateStudy", "estimate_rate", "exact_error", "exact_rate", "rate_study"]
