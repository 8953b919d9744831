"""BIZ, the Bayes-inspired indifference zone procedure of Frazier (2014).

Over the survivors, q_i ∝ exp(δ β X̄_i) with β = Σn_i/ΣS_i² is the chance that i is the one system δ ahead.
Stop when max q ≥ P, which starts at 1 − α. Else drop a system whose q is at most c = 1 − P^(1/(k−1)), and
raise P to P/(1 − q). Else sample so that n_i/S_i² stays level.

The paper's rule would never end on systems that give the same output, so this one also stops at δ²β = H.
With a known σ, the largest mean is wrong there with probability at most (k − 1) Φ(−√(H/2)). H makes that
a billionth of α, which P sets aside, so the proof stands.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rslab import constants
from rslab._palette import FOREST, Pen, Shade
from rslab.procedures._steps import MAX_PAIRED, indices, repeated, sample_more, whole_samples
from rslab.procedures.best._known_sigma import WithSigma
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, expect_about, first_stage, note
from rslab.source.jit import hot_loop, jitable, larger, leaf, smaller, unsigned

_ESTIMATED = -1.0
_SET_ASIDE = 1e-9


class _Samples(NamedTuple):
    counts: Ints
    means: Floats
    variances: Floats
    more: Ints
    weights: Floats


@jitable
def biz(
    source: Source, k: int, n0: int, delta: float, p: float, c: float, horizon: float, known: float
) -> int:
    """`known` is σ², or negative if the variances are to be estimated."""
    means, variances = first_stage(source, k, n0)
    seen = _Samples(repeated(n0, k), means, variances, repeated(0, k), np.empty(k))
    return _run(source, indices(0, k), seen, delta, p, c, horizon, known)


@hot_loop
def _run(
    source: Source,
    alive: Ints,
    seen: _Samples,
    delta: float,
    p: float,
    c: float,
    horizon: float,
    known: float,
) -> int:
    counts, means, variances, more, weights = seen
    first_look = True
    while True:
        if known >= 0:
            for i in alive:
                variances[i] = known
        top, worst, z, samples, noise = _survey(alive, seen)
        if len(alive) == 1 or delta * delta * samples >= horizon * noise:
            return top
        total = _weigh(source, alive, means, means[top], delta * samples / noise, weights, p)
        if weights[top] >= p * total:
            return top
        if weights[worst] <= c * total:
            q = weights[worst] / total
            note(source, Event.ELIMINATED, worst, top, q, c, 0)
            p, more[worst] = p / (1 - q), 0
            for place in range(len(alive) - 1):
                alive[place] = alive[place + (alive[place] >= worst)]
            alive = alive[: len(alive) - 1]
            continue

        if first_look:
            # Equal means take longest: about 2 log(1/c) σ²/δ² samples of each.
            expect_about(source, -2 * math.log(c) * noise / (delta * delta))
            first_look = False
        _level_up(alive, z, counts, variances, more)
        sample_more(source, more, counts, means, variances)


@leaf
def _survey(alive: Ints, seen: _Samples) -> tuple[int, int, int, int, float]:
    """The first system with the largest mean, the last with the least, the first with the least n/S²,
    Σn_i and ΣS_i². All in one pass, since the end of each short loop costs a wrong guess of the processor."""
    top = worst = z = alive[0]
    highest, lowest, largest_error, samples, noise = -math.inf, math.inf, -1.0, 0, 0.0
    for place in range(len(alive)):
        i, at = alive[place], unsigned(alive[place])
        mean, error = seen.means[at], seen.variances[at] / seen.counts[at]
        top, highest = i if mean > highest else top, larger(highest, mean)
        worst, lowest = i if mean <= lowest else worst, smaller(lowest, mean)
        z, largest_error = i if error > largest_error else z, larger(largest_error, error)
        samples, noise = samples + seen.counts[at], noise + seen.variances[at]
    return top, worst, z, samples, noise


@leaf
def _weigh(
    source: Source, alive: Ints, means: Floats, top: float, slope: float, weights: Floats, p: float
) -> float:
    """Fill in the weights, and return their total. q_i is a weight's share of that."""
    total = 0.0
    for place in range(len(alive)):
        i = unsigned(alive[place])
        weights[i] = math.exp(slope * (means[i] - top))
        total += weights[i]
    for place in range(len(alive)):
        note(source, Event.SCORE, alive[place], value=weights[alive[place]] / total, limit=p)
    return total


@leaf
def _level_up(alive: Ints, z: int, counts: Ints, variances: Floats, more: Ints) -> None:
    """One more sample of z, and what brings the others level with it."""
    variance, level = variances[z], counts[z] + 1
    for place in range(len(alive)):
        i = unsigned(alive[place])
        more[i] = max(0, whole_samples(variances[i] / variance * level) - counts[i])


@dataclass(frozen=True, kw_only=True)
class BIZ(WithSigma):
    """A fully sequential procedure that weighs all systems at once, and so wastes almost no confidence.

    Parameters
    ----------
    alpha : float, default 0.05
        The accepted chance of a wrong pick.
    delta : float, default 1
        The smallest difference that matters.
    n0 : int, default 10
        The samples of each system before the first look.
    sigma : float, optional
        The true sd of one sample, common to all systems. Without it, the variances are estimated.
    known_sigma : bool, default False
        Take `sigma` from the synthetic systems on which it runs. Giving `sigma` implies it.

    Notes
    -----
    With the true σ it is proven for independent normal systems: with probability at least 1 − α, it picks
    a best system that leads by δ. With estimated variances it is a heuristic, and falls well short of
    1 − α at n0 = 10. An n0 of 30 mends that only if the variances are alike.

    References
    ----------
    Frazier (2014), Operations Research 62, 926-942.

    Examples
    --------
    >>> import rslab
    >>> systems = rslab.Normal([0, 0, 3], 2)
    >>> rslab.select(rslab.BIZ(known_sigma=True), systems, seed=1).guarantee.kind
    'proven'
    >>> rslab.select(rslab.BIZ(n0=30), systems, seed=1).guarantee.kind
    'heuristic'
    """

    known_sigma: bool = field(default=False, metadata={"shades": {True: Shade(-0.45, "long", "star")}})

    name = "biz"
    title = "BIZ"
    summary = "Weighs each system's chance of being the best, and stops as soon as one is likely enough."
    reference = "Frazier (2014)"
    pen = Pen(FOREST, "dash-dot", "cross")
    rule = staticmethod(biz)
    max_k = MAX_PAIRED  # each system that it drops makes it weigh all the others again
    iterative = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("known_sigma", self.known_sigma or self.sigma is not None)

    @property
    def label(self) -> str:
        return f"{self.title} (known σ)" if self.known_sigma else self.title

    @property
    def needs_sigma(self) -> bool:
        return self.known_sigma

    def constants(self, k: int) -> dict[str, float]:
        constants.kn_h(k, self.alpha, self.n0)  # refuses an α that a blind guess meets
        return {"c": -math.expm1(math.log1p(-self.alpha * (1 - _SET_ASIDE)) / (k - 1))}

    def arguments(self, k: int) -> tuple[Any, ...]:
        p, c = 1 - self.alpha * (1 - _SET_ASIDE), self.constants(k)["c"]
        horizon = 2 * float(special.ndtri(_SET_ASIDE * self.alpha / (k - 1))) ** 2
        known = self._known_variance() if self.known_sigma else _ESTIMATED
        return self.n0, self.delta, p, c, horizon, known

    def _promise(self, k: int) -> tuple[str, str]:
        event = super()._promise(k)[1]
        if not self.known_sigma:
            return "heuristic", f"{event}, but far less often if n0 is below 30 or the variances differ much"
        return "proven", f"{event}, and every system's sd is σ" + (
            "" if self.sigma is None else f" = {self.sigma:g}"
        )
