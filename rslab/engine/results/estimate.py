"""A Monte Carlo figure with its error."""

import math
from dataclasses import dataclass
from functools import lru_cache

from rslab import constants

_Z = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo figure with its error. It prints as its mean ± its standard error.

    Attributes
    ----------
    mean : float
        The figure.
    se : float
        Its standard error.
    low, high : float
        A 95% interval: Wilson's for a proportion, and Student's otherwise.

    Examples
    --------
    >>> import rslab
    >>> print(rslab.Estimate.of_proportion(90, 100))
    0.900 ± 0.030
    """

    mean: float
    se: float
    low: float
    high: float

    @classmethod
    def of_proportion(cls, successes: float, trials: float) -> "Estimate":
        share, pull = float(successes / trials), _Z * _Z / float(trials)
        variance = share * (1 - share) / trials
        centre = (share + pull / 2) / (1 + pull)
        half = _Z * math.sqrt(variance + pull / (4 * trials)) / (1 + pull)
        low, high = (centre - half if share > 0 else 0.0), (centre + half if share < 1 else 1.0)
        return cls(share, math.sqrt(variance), low, high)

    @classmethod
    def of_mean(cls, total: float, squares: float, count: int) -> "Estimate":
        mean = float(total / count)
        return cls.around(mean, math.sqrt(max(0.0, squares / count - mean * mean) / (count - 1)), count)

    @classmethod
    def around(cls, value: float, se: float, count: int) -> "Estimate":
        half = _student(count - 1) * se
        return cls(value, se, value - half, value + half)

    def __str__(self) -> str:
        """The mean, to the digits that its error supports, ± its standard error."""
        return f"{self.mean:,.{self._decimals}f} ± {self.se:,.{self._decimals}f}"

    @property
    def _decimals(self) -> int:
        scale = float(f"{self.se or self.high - self.low:.2g}")
        if not scale:
            return 0 if self.mean.is_integer() else 2
        # An error gets a second digit, unless it is too small beside the mean to matter.
        return max(0, (self.se > 2e-4 * abs(self.mean)) - math.floor(math.log10(scale)))


@lru_cache(maxsize=256)
def _student(df: int) -> float:
    return float(constants.student_upper(0.025, df))
