"""Intervals of half-width δ for each system's mean: A1, A2 and A3 of Glynn and Juneja (§2).

The paper's ε and δ are this project's δ and α.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from scipy.special import stdtr

from rslab import _checks
from rslab._palette import INDIGO, TEAL, VERMILION, Pen
from rslab.procedures._steps import indices, largest, repeated, whole_samples
from rslab.procedures.base import Goal, Procedure, circumstance
from rslab.procedures.bounded._bounded import Bounded
from rslab.source.arrays import Ints
from rslab.source.calls import Event, Source, draw_sums, first_stage, note
from rslab.source.jit import jitable

# Keeps a size that is a whole number in decimals, such as 1/(4 × 0.1² × 0.05), from rounding past it.
_JUST_OVER = 1 + 1e-14
_TOLERABLE = 1.25  # times α: the misses from which a pilot counts as too small


@jitable
def _estimate(source: Source, counts: Ints, delta: float) -> int:
    means = draw_sums(source, counts)
    for i in range(len(counts)):
        means[i] /= counts[i]
        note(source, Event.INTERVAL, i, value=means[i], limit=delta)
    return largest(means, indices(0, len(counts)))


@jitable
def a1(source: Source, k: int, delta: float, pilot: int, z: float) -> int:
    """n = ⌊z² s²/δ²⌋ fresh samples, where s² comes from a pilot that is then set aside."""
    _, variances = first_stage(source, k, pilot)
    counts = repeated(0, k)
    for i in range(k):
        counts[i] = max(
            1, whole_samples(float(math.floor(min(z * z * variances[i] / (delta * delta), 1e16))))
        )
        note(source, Event.TARGET, i, value=variances[i], r=pilot + counts[i])
    return _estimate(source, counts, delta)


@jitable
def fixed_interval(source: Source, k: int, delta: float, n: int) -> int:
    return _estimate(source, repeated(n, k), delta)


def _covers(delta: float) -> str:
    return f"any one system's interval of half-width δ = {delta:g} holds its mean (not all of them at once)"


@dataclass(frozen=True, kw_only=True)
class A1(Procedure):
    """The usual interval, from the central limit theorem.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that any one system's interval misses its mean.
    delta : float, default 1.0
        The half-width.
    pilot : int, optional
        The samples that estimate the variance. By default ⌊1/δ⌋, and at least 2.

    Notes
    -----
    Asymptotic as δ shrinks, with the default pilot only (Glynn and Juneja, §2), and for any one system,
    not for all at once. A result warns if the pilot is too small even for normal output.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.A1(delta=0.02), rslab.Normal([0]), seed=1).guarantee.kind
    'asymptotic'
    """

    pilot: int | None = circumstance(None)

    name = "a1"
    title = "A1"
    summary = "The usual interval for a mean, sized from a pilot by the central limit theorem."
    reference = "Glynn and Juneja, Ordinal optimization: a nonparametric framework"
    pen = Pen(VERMILION, "solid", "circle")
    rule = staticmethod(a1)
    goal = Goal.INTERVAL
    needs_normal = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pilot is not None:
            self._set("pilot", _checks.whole("pilot", self.pilot, 2, 10**12))

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"z": -NormalDist().inv_cdf(self.alpha / 2)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.delta, self._pilot, self.constants(k)["z"]

    @property
    def _pilot(self) -> int:
        return self.pilot or max(2, whole_samples(math.floor(1 / self.delta * _JUST_OVER)))

    @property
    def caution(self) -> str | None:
        # The pilot's variance stands in for the true one, so the error is Student's t, held to a normal z.
        misses = 2 * float(stdtr(self._pilot - 1, -self.constants(1)["z"]))
        if misses <= _TOLERABLE * self.alpha:
            return None
        return (
            f"A pilot of {self._pilot} is too small: even on normal output, an interval holds its mean only "
            f"about {1 - misses:.1%} of the time. Set a larger pilot."
        )

    def _promise(self, k: int) -> tuple[str, str]:
        # The limit theorem needs a pilot that grows as δ shrinks.
        if self.pilot is None:
            tiny = f", but with this δ the pilot of {self._pilot} is far too small for that"
            return "asymptotic", _covers(self.delta) + (tiny if self.caution else "")
        if self.caution:
            return "none", f"a fixed pilot of {self.pilot} falls short however small δ is"
        return "heuristic", _covers(self.delta)


@dataclass(frozen=True, kw_only=True)
class _BoundedInterval(Bounded):
    rule = staticmethod(fixed_interval)
    goal = Goal.INTERVAL

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"n": max(1, whole_samples(self._size() / _JUST_OVER))}

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.delta, self.constants(k)["n"]

    def _size(self) -> float:
        raise NotImplementedError

    def _promise(self, k: int) -> tuple[str, str]:
        return self._for_bounded(_covers(self.delta))


@dataclass(frozen=True, kw_only=True)
class A2(_BoundedInterval):
    """Chebyshev's interval for bounded output: n = ⌈(b − a)²/(4δ²α)⌉.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that any one system's interval misses its mean.
    delta : float, default 1.0
        The half-width.
    low, high : float, optional
        The bounds a and b of every sample. By default those of the systems' distribution.

    Notes
    -----
    Proven for independent replications within the bounds (Glynn and Juneja, §2), for any one system, not
    for all at once.

    Examples
    --------
    >>> import rslab
    >>> rslab.A2(delta=0.1, low=0, high=1).constants(1)
    {'n': 500}
    """

    name = "a2"
    title = "A2"
    summary = "An interval for the mean of bounded output, sized by Chebyshev's inequality."
    reference = "Glynn and Juneja, Ordinal optimization: a nonparametric framework"
    pen = Pen(INDIGO, "dash", "square")

    def _size(self) -> float:
        return self._squared_range / (4 * self.alpha)


@dataclass(frozen=True, kw_only=True)
class A3(_BoundedInterval):
    """Hoeffding's interval for bounded output: n = ⌈(b − a)² log(2/α)/(2δ²)⌉.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that any one system's interval misses its mean.
    delta : float, default 1.0
        The half-width.
    low, high : float, optional
        The bounds a and b of every sample. By default those of the systems' distribution.

    Notes
    -----
    Proven for independent replications within the bounds (Glynn and Juneja, §2), for any one system, not
    for all at once.

    Examples
    --------
    >>> import rslab
    >>> rslab.A3(delta=0.1, low=0, high=1).constants(1)
    {'n': 185}
    """

    name = "a3"
    title = "A3"
    summary = "An interval for the mean of bounded output, sized by Hoeffding's inequality."
    reference = "Glynn and Juneja, Ordinal optimization: a nonparametric framework"
    pen = Pen(TEAL, "dash-dot", "diamond")

    def _size(self) -> float:
        return self._squared_range * math.log(2 / self.alpha) / 2
