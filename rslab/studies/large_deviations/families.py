"""Exact rates and exact error probabilities for normal, Bernoulli and exponential systems.

The error is that of a screen after n samples of each system: X̄_best ≤ X̄_j − δ for some j.
"""

import math
from collections import Counter

import numpy as np
from scipy import special

from rslab import _checks
from rslab.errors import InputError
from rslab.source.arrays import Floats
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import ShuffledSds, Synthetic, UniformSds

# Smaller probabilities are reported as this upper bound.
SMALLEST = 1e-300
_MAX_SD_RATIO = 100


class Family:
    """Systems of one shape. A subclass says what it knows of one system with a given mean and sd."""

    def __init__(self, systems: Synthetic, delta: float) -> None:
        self.delta, self.means, self.sds = delta, np.array(systems.means), systems.listed_sds
        self.best = int(self.means.argmax())
        self._mean, self._sd = float(self.means[self.best]), float(self.sds[self.best])
        others = np.arange(len(self.means)) != self.best
        self._rivals = Counter(zip(self.means[others].tolist(), self.sds[others].tolist(), strict=True))
        # +1 for the best and −1 for the rest: the direction in which a pilot flatters the best.
        self._flattery = np.where(others, -1.0, 1.0)[:, None]
        self.rate = min(self._pair_rate(*rival) for rival in self._rivals)
        self._errors: dict[int, float] = {}

    def error(self, n: int) -> float:
        """The error probability with n samples of each system, or SMALLEST if it is below that."""
        if n not in self._errors:
            self._errors[n] = max(self._error(n), SMALLEST) if self.chernoff(n) > SMALLEST else SMALLEST
        return self._errors[n]

    def chernoff(self, n: float) -> float:
        return (len(self.means) - 1) * math.exp(-n * self.rate)

    def _error(self, n: int) -> float:
        """A sum over the best system's sample mean. A coarse pass finds where the terms are."""
        coarse = self._places(n, *self._span(n), 160)
        terms = self._terms(n, coarse)
        matter = np.flatnonzero(terms >= 1e-12 * terms.max())
        low, high = coarse[max(matter[0] - 1, 0)], coarse[min(matter[-1] + 1, len(coarse) - 1)]
        sharpness = max(1.0, self._sd / min(sd for _, sd in self._rivals))
        fine = self._places(n, low, high, 100 + int(60 * sharpness), every=True)
        return float(self._terms(n, fine).sum() * (fine[1] - fine[0]))

    def _terms(self, n: int, places: Floats) -> Floats:
        levels, density = self._best_mean(n, places)
        log_none_beats = sum(
            count * np.log1p(-np.minimum(self._reaches(n, levels + self.delta, *rival), 1 - 1e-16))
            for rival, count in self._rivals.items()
        )
        return -density * np.expm1(log_none_beats)

    def _places(self, n: int, low: float, high: float, count: int, every: bool = False) -> Floats:
        return np.linspace(low, high, count)

    def _pair_rate(self, mean: float, sd: float) -> float:
        """sup over θ ≥ 0 of θδ − Λ_j(θ) − Λ_best(−θ)."""
        raise NotImplementedError

    def _span(self, n: int) -> tuple[float, float]:
        """The range of the variable of integration."""
        raise NotImplementedError

    def _best_mean(self, n: int, places: Floats) -> tuple[Floats, Floats]:
        """The best system's sample mean at each place, and the density of that place."""
        raise NotImplementedError

    def _reaches(self, n: int, levels: Floats, mean: float, sd: float) -> Floats:
        """The chance that a rival's sample mean is at least each level."""
        raise NotImplementedError

    def pilots(self, rng: np.random.Generator, runs: int, size: int, tilt: float) -> Floats:
        """Samples by run, system and replication. A tilt above 0 makes the choice look easier than it is."""
        raise NotImplementedError

    def log_likelihood(self, pilots: Floats, tilt: float) -> Floats:
        """Of each run's pilot under that tilt, up to a constant."""
        raise NotImplementedError


class _Normal(Family):
    def _pair_rate(self, mean: float, sd: float) -> float:
        z = (self._mean - mean + self.delta) / math.hypot(sd, self._sd)
        return z * z / 2

    def _span(self, n: int) -> tuple[float, float]:
        return -38.0, 9.0

    def _best_mean(self, n: int, places: Floats) -> tuple[Floats, Floats]:
        return self._mean + places * self._sd / math.sqrt(n), np.exp(-places * places / 2) / math.sqrt(
            math.tau
        )

    def _reaches(self, n: int, levels: Floats, mean: float, sd: float) -> Floats:
        return special.ndtr((mean - levels) * math.sqrt(n) / sd)

    def pilots(self, rng: np.random.Generator, runs: int, size: int, tilt: float) -> Floats:
        z = 0.6 * tilt * self._flattery + math.exp(-0.6 * tilt) * rng.standard_normal(
            (runs, len(self.sds), size)
        )
        return self.means[:, None] + self.sds[:, None] * z

    def log_likelihood(self, pilots: Floats, tilt: float) -> Floats:
        z = (pilots - self.means[:, None]) / self.sds[:, None] - 0.6 * tilt * self._flattery
        return np.sum(0.6 * tilt - math.exp(1.2 * tilt) * z * z / 2, axis=(1, 2))


class _Bernoulli(Family):
    def _pair_rate(self, mean: float, sd: float) -> float:
        # The difference of two samples is 1, 0 or −1, so the best e^θ is the root of a quadratic.
        up, down, delta = mean * (1 - self._mean), self._mean * (1 - mean), self.delta
        if delta >= 1:
            return -math.log(up) if delta == 1 else math.inf
        level = 1 - up - down
        root = math.sqrt((delta * level) ** 2 + 4 * up * down * (1 - delta * delta))
        growth = (delta * level + root) / (2 * up * (1 - delta))
        return delta * math.log(growth) - math.log1p((growth - 1) * (up - down / growth))

    def _span(self, n: int) -> tuple[float, float]:
        return max(0, n * self._mean - 19 * math.sqrt(n)), min(n, n * self._mean + 5 * math.sqrt(n))

    def _places(self, n: int, low: float, high: float, count: int, every: bool = False) -> Floats:
        low, high = math.floor(low), math.ceil(high)
        return np.arange(low, high + 1.0) if every else np.unique(np.linspace(low, high, count).round())

    def _best_mean(self, n: int, places: Floats) -> tuple[Floats, Floats]:
        ways = -math.log(n + 1) - special.betaln(places + 1, n - places + 1)
        return places / n, np.exp(
            ways + places * math.log(self._mean) + (n - places) * math.log1p(-self._mean)
        )

    def _reaches(self, n: int, levels: Floats, mean: float, sd: float) -> Floats:
        # Exactly δ ahead counts, also where n × δ is a whole number only in decimals.
        least = np.maximum(np.ceil(n * levels * (1 - 1e-12)), 1)
        return np.where(least > n, 0.0, special.betainc(least, np.maximum(n - least + 1, 1), mean))

    def _chances(self, tilt: float) -> Floats:
        return special.expit(special.logit(self.means[:, None]) + 2.5 * tilt * self._flattery)

    def pilots(self, rng: np.random.Generator, runs: int, size: int, tilt: float) -> Floats:
        return (rng.random((runs, len(self.sds), size)) < self._chances(tilt)).astype(float)

    def log_likelihood(self, pilots: Floats, tilt: float) -> Floats:
        chances = self._chances(tilt)
        return np.sum(pilots * special.logit(chances) + np.log1p(-chances), axis=(1, 2))


class _Exponential(Family):
    """Each system is its mean, less its sd, plus an exponential variable with that sd."""

    def _pair_rate(self, mean: float, sd: float) -> float:
        # In units of the rival's sd, θ solves 1/(1 − θ) − ratio/(1 + ratio θ) = shift: a quadratic.
        ratio, shift = self._sd / sd, (self.delta + self._mean - self._sd - mean + sd) / sd
        constant, linear = shift - 1 + ratio, 2 * ratio + shift * (1 - ratio)
        theta = 2 * constant / (linear + math.hypot(2 * ratio, shift * (1 + ratio)))
        return theta * shift + math.log1p(-theta) + math.log1p(ratio * theta)

    def _span(self, n: int) -> tuple[float, float]:
        return -38 / math.sqrt(n), math.log1p(9 / math.sqrt(n) + 30 / n)

    def _best_mean(self, n: int, places: Floats) -> tuple[Floats, Floats]:
        # A place is the logarithm of the mean of n standard exponential variables.
        log_density = n * (math.log(n) + places - np.exp(places)) - math.lgamma(n)
        return self._mean + self._sd * np.expm1(places), np.exp(log_density)

    def _reaches(self, n: int, levels: Floats, mean: float, sd: float) -> Floats:
        return special.gammaincc(n, n * np.maximum(1 + (levels - mean) / sd, 0))

    def _scales(self, tilt: float) -> Floats:
        return self.sds[:, None] * np.exp(tilt * np.where(self._flattery > 0, 0.4, -1.2))

    def pilots(self, rng: np.random.Generator, runs: int, size: int, tilt: float) -> Floats:
        excess = self._scales(tilt) * rng.standard_exponential((runs, len(self.sds), size))
        return (self.means - self.sds)[:, None] + excess

    def log_likelihood(self, pilots: Floats, tilt: float) -> Floats:
        scales = self._scales(tilt)
        return -np.sum((pilots - (self.means - self.sds)[:, None]) / scales + np.log(scales), axis=(1, 2))


FAMILIES: dict[str, type[Family]] = {"normal": _Normal, "bernoulli": _Bernoulli, "exponential": _Exponential}


def family_of(systems: Synthetic | Configuration, delta: float) -> Family:
    delta = _checks.number("delta", _checks.positive("delta", delta), 1e-100, 1e100)
    if isinstance(systems, Configuration):
        systems = systems.systems(delta)
    if not isinstance(systems, Synthetic) or systems.shape not in FAMILIES:
        raise InputError(
            "The exact rate is known for synthetic normal, bernoulli and exponential systems only."
        )
    if len(systems.means) < 2:
        raise InputError("A rate needs at least 2 systems.")
    if systems.batch > 1 or systems.correlation or isinstance(systems.sds, ShuffledSds | UniformSds):
        raise InputError("A rate needs independent systems with fixed sds and no batches.")
    if not 0 < systems.listed_sds.max() <= _MAX_SD_RATIO * systems.listed_sds.min():
        raise InputError(f"A rate needs sds above 0 and within a factor of {_MAX_SD_RATIO} of each other.")
    if delta + np.ptp(systems.means) > 1e6 * systems.listed_sds.min():
        raise InputError("A rate needs δ and the gaps between the means to be within a million sds.")
    return FAMILIES[systems.shape](systems, delta)
