"""Glynn and Juneja's §3: can a large-deviations rate, estimated from a pilot, set the sample size?

With n samples of each system, the chance that X̄_best ≤ X̄_j − δ for some j falls like exp(−nI), where

    I = min over j of sup over θ ≥ 0 of θδ − Λ_j(θ) − Λ_best(−θ)

and Λ is a log moment generating function. So n = ⌈log(1/α)/I⌉ should give an error near α. The study
measures what happens when Î stands in for I.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from rslab import _checks
from rslab._report import Plotted, Table, scientific
from rslab.engine.blocks import Stopped
from rslab.engine.results.estimate import Estimate
from rslab.errors import InputError, TooMuchWorkError
from rslab.procedures.bounded.b1 import B1
from rslab.source.arrays import Floats
from rslab.studies.large_deviations.estimate import estimate_rates
from rslab.studies.large_deviations.families import FAMILIES, SMALLEST, Family, family_of
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic

if TYPE_CHECKING:
    from pandas import DataFrame

PLUG_IN, TRUE_RATE, NORMAL, BOUNDED = "estimated rate", "true rate", "normal approximation", "B1"

_ALPHAS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
# Rare pilots that make the choice look easy cause most of the error, so they are drawn on purpose too.
_TILTS = (0.2, 0.4, 0.7, 1.1)
_FEWEST_EFFECTIVE = 10
_MAX_N = 10**7
_MAX_PILOT_SAMPLES = 10**9
_CHUNK_SAMPLES = 100_000


def exact_rate(systems: Synthetic | Configuration, delta: float) -> float:
    """I for normal, Bernoulli or exponential systems, in closed form. Larger is better.

    Parameters
    ----------
    systems : Synthetic or Configuration
        Independent and unbatched, with sds within a factor of 100 of each other.
    delta : float
        It is an error when the best falls this far behind.

    Returns
    -------
    float

    Examples
    --------
    >>> import rslab
    >>> from rslab.studies.large_deviations import exact_rate
    >>> round(exact_rate(rslab.Normal([0, 1], sds=1), delta=1), 6)  # (1 + δ)² / (2 × 2)
    1.0
    """
    return family_of(systems, delta).rate


def exact_error(systems: Synthetic | Configuration, delta: float, n: int) -> float:
    """The chance that the best falls δ behind another after n samples of each, by a sum or quadrature.

    Parameters
    ----------
    systems, delta
        As in `exact_rate`.
    n : int
        The samples of each system.

    Returns
    -------
    float
        Anything below 1e-300 is given as that.

    Examples
    --------
    >>> import rslab
    >>> from rslab.studies.large_deviations import exact_error
    >>> round(exact_error(rslab.Normal([0, 1], sds=1), delta=1, n=2), 4)  # Φ(−2)
    0.0228
    """
    return family_of(systems, delta).error(_checks.whole("n", n, 1, _MAX_N))


@dataclass(frozen=True)
class RuleOutcome:
    """One rule's samples of each system (a median, where they vary) and its real error probability.

    `kind` is "exact", "simulated" or "bound". A bound is an upper one, for an error too small to resolve.
    """

    samples: int
    error: Estimate
    kind: str

    def __str__(self) -> str:
        if self.kind == "simulated":
            return f"{scientific(self.error.mean, 2)} ± {scientific(self.error.se, 1)}"
        return f"{'< ' * (self.kind == 'bound')}{scientific(self.error.mean, 2)}"


@dataclass(frozen=True, eq=False)
class RatePoint:
    """The study at one α.

    Attributes
    ----------
    alpha : float
        The target.
    pilot : int
        The samples of each system in a pilot.
    estimates : ndarray
        Î from each pilot.
    infinite, capped : Estimate
        The share of pilots with Î = ∞, which take n = 1, and the share whose n met the cap.
    rules : mapping
        For each rule's name, its `samples` (a median where they vary), its `error` and that figure's `kind`.
    pilot_error : float
        The exact error after the pilot alone, which `after_the_fact` tries to estimate.

    Examples
    --------
    >>> import rslab
    >>> from rslab.studies.large_deviations import rate_study
    >>> [point] = rate_study(rslab.Normal([0, 1]), delta=1, alphas=[0.01], runs=20, seed=1).points
    >>> point.pilot, point.rules["true rate"].samples  # log(100) = 4.6, and I = 1
    (10, 5)
    """

    alpha: float
    pilot: int
    estimates: Floats = field(repr=False)
    infinite: Estimate
    capped: Estimate
    rules: Mapping[str, RuleOutcome]
    pilot_error: float

    @property
    def after_the_fact(self) -> Floats:
        """exp(−nÎ) from each pilot, with n the pilot's own size."""
        return np.exp(-self.pilot * self.estimates)


@dataclass(frozen=True, repr=False, eq=False)
class RateStudy(Plotted):
    """What `rate_study` found.

    Attributes
    ----------
    rate : float
        The exact I.
    points : tuple of RatePoint
        From the largest α to the smallest.

    Examples
    --------
    >>> import rslab
    >>> from rslab.studies.large_deviations import rate_study
    >>> study = rate_study(rslab.Normal([0, 1]), delta=1, alphas=[0.01], runs=20, seed=1)
    >>> study.to_frame()["rule"].tolist()
    ['estimated rate', 'true rate', 'normal approximation']
    """

    rate: float
    delta: float
    points: tuple[RatePoint, ...]
    cap: int
    runs: int
    seed: int

    @property
    def sentence(self) -> str:
        last = self.points[-1]
        plug_in, true = last.rules[PLUG_IN], last.rules[TRUE_RATE]
        if plug_in.kind == "bound":
            found = f"errs too rarely to measure here (below {scientific(plug_in.error.mean, 1)})"
        else:
            times = plug_in.error.mean / last.alpha
            ratio = scientific(times, 2) if not 10 < times < 1e6 else f"{float(f'{times:.2g}'):,.0f}"
            found = f"errs with probability {plug_in}, {ratio} times its target"
        return (
            f"Aiming at α = {scientific(last.alpha, 6)}, the rule with the estimated rate {found}; "
            f"with the true rate I = {self.rate:.3g} the error is {true}."
        )

    def to_frame(self) -> "DataFrame":
        """One row for each α and rule."""
        import pandas as pd

        return pd.DataFrame(
            {"alpha": point.alpha, "rule": name, "samples": rule.samples, "error": rule.error.mean}
            | {"se": rule.error.se, "low": rule.error.low, "high": rule.error.high, "kind": rule.kind}
            | (
                {"pilot": point.pilot, "infinite": point.infinite.mean, "capped": point.capped.mean}
                if name == PLUG_IN
                else {}
            )
            for point in self.points
            for name, rule in point.rules.items()
        )

    def _table(self) -> Table:
        rows = [
            [f"{p.alpha:g}", f"{p.pilot}", f"{p.infinite.mean:.1%}", f"{p.capped.mean:.1%}"]
            + [str(rule) for rule in p.rules.values()]
            for p in self.points
        ]
        return [["α", "pilot", "Î = ∞", "n capped", *self.points[0].rules], *rows]

    def _notes(self) -> Sequence[str]:
        unbounded = [] if BOUNDED in self.points[0].rules else ["B1 is left out: it needs bounded output."]
        return [
            "Each rule's column is its real error probability: exact, or ± a standard error.",
            f"Î = ∞ gives n = 1, and n is capped at {self.cap:,}. "
            f"{self.runs:,} pilots for each α; seed {self.seed}.",
            *unbounded,
        ]


def rate_study(
    systems: Synthetic | Configuration,
    delta: float,
    *,
    alphas: Sequence[float] = _ALPHAS,
    pilot_factor: float = 2.0,
    runs: int = 2000,
    cap: int = 100_000,
    seed: int | None = None,
    stop: Event | None = None,
) -> RateStudy:
    """The real error of n = ⌈log(1/α)/Î⌉ as α shrinks, beside the rules that it is compared with.

    Parameters
    ----------
    systems, delta
        As in `exact_rate`.
    alphas : sequence of float, default 0.1 down to 1e-8
        The targets.
    pilot_factor : float, default 2
        Î comes from a pilot of ⌈`pilot_factor` × log(1/α)⌉ samples of each system, and at least 2.
    runs : int, default 2000
        The pilots for each α. The error for a given n is exact, so only they are simulated.
    cap : int, default 100000
        The largest n of the estimated rule.
    seed : int, optional
        Fixes the result.
    stop : threading.Event, optional
        Cancels the work from another thread.

    Returns
    -------
    RateStudy

    Examples
    --------
    >>> import rslab
    >>> from rslab.studies.large_deviations import rate_study
    >>> coins = rslab.Synthetic([0.5, 0.6], shape="bernoulli")
    >>> [point] = rate_study(coins, delta=0.1, alphas=[0.01], runs=500, seed=1).points
    >>> point.rules["true rate"].error.mean < 0.01 < point.rules["estimated rate"].error.low
    True
    """
    family, seed = family_of(systems, delta), _checks.seed(seed)
    if not 1e-12 < family.rate < math.inf:
        cause = "no error can happen" if family.rate > 1 else "the rate is too close to 0"
        raise InputError(f"With δ = {delta:g} {cause} for these systems, so there is nothing to study.")
    targets = {_checks.probability("alpha", alpha) for alpha in _checks.numbers("alphas", alphas, low=1e-100)}
    pilot_factor = _checks.number("pilot_factor", pilot_factor, 0.01, 1000)
    runs, cap = _checks.whole("runs", runs, 20, 10**6), _checks.whole("cap", cap, 1, _MAX_N)
    pilots = {alpha: max(2, math.ceil(-pilot_factor * math.log(alpha))) for alpha in sorted(targets)[::-1]}
    if (samples := 2 * runs * len(family.means) * sum(pilots.values())) > _MAX_PILOT_SAMPLES:
        raise TooMuchWorkError(f"The pilots would take {samples:,} samples. Ask for fewer runs or systems.")
    stop = stop or Event()
    points = [
        _point(family, alpha, pilot, runs, cap, np.random.default_rng([seed, pilot]), stop)
        for alpha, pilot in pilots.items()
    ]
    return RateStudy(family.rate, family.delta, tuple(points), cap, runs, seed)


def _point(
    family: Family, alpha: float, pilot: int, runs: int, cap: int, rng: np.random.Generator, stop: Event
) -> RatePoint:
    counts = {0.0: runs, **dict.fromkeys(_TILTS, runs // len(_TILTS))}
    estimates, weights = _weighted_estimates(family, pilot, counts, rng, stop)
    wanted = np.ceil(-math.log(alpha) / np.maximum(estimates, 1e-200))
    sizes, places = np.unique(np.clip(wanted, 1, cap).astype(int), return_inverse=True)
    errors = np.zeros(len(sizes))
    for place, n in enumerate(sizes.tolist()):
        if stop.is_set():
            raise Stopped
        negligible = family.chernoff(n) < 1e-6 * errors[0] * weights[places == 0].sum() if place else False
        errors[place] = family.chernoff(n) if negligible else family.error(n)

    # The first `runs` pilots are the untilted ones.
    median = int(np.median(sizes[places[:runs]]))
    return RatePoint(
        alpha,
        pilot,
        estimates[:runs],
        infinite=Estimate.of_proportion(np.isinf(estimates[:runs]).sum(), runs),
        capped=Estimate.of_proportion(int(np.sum(wanted[:runs] > cap)), runs),
        rules={
            PLUG_IN: _mean_error(weights * errors[places], median, unseen=3 / runs),
            **{name: _exact(family, n) for name, n in _fixed_sizes(family, alpha).items()},
        },
        pilot_error=family.error(pilot),
    )


def _weighted_estimates(
    family: Family, pilot: int, counts: Mapping[float, int], rng: np.random.Generator, stop: Event
) -> tuple[Floats, Floats]:
    """Î from so many pilots of each tilt, and importance weights whose sum has mean 1."""
    estimates, weights = [], []
    chunk = max(1, _CHUNK_SAMPLES // (pilot * len(family.means)))
    for tilt, count in counts.items():
        for start in range(0, count, chunk):
            if stop.is_set():
                raise Stopped
            pilots = family.pilots(rng, min(chunk, count - start), pilot, tilt)
            logs = np.array([family.log_likelihood(pilots, other) for other in counts])
            ratios = np.exp(logs - logs.max(axis=0))
            weights.append(ratios[0] / (np.array(list(counts.values())) @ ratios))
            estimates.append(estimate_rates(pilots, family.delta))
    return np.concatenate(estimates), np.concatenate(weights)


def _mean_error(terms: Floats, samples: int, unseen: float) -> RuleOutcome:
    """The sum of `terms`. When a handful decide it, pilots never drawn may matter too, up to `unseen`."""
    total = max(float(terms.sum()), SMALLEST)
    shares = terms / total
    relative = float(shares.std(ddof=1)) * math.sqrt(len(terms))
    if total > 1e6 * SMALLEST and shares @ shares <= 1 / _FEWEST_EFFECTIVE:
        spread = math.exp(1.96 * relative)
        error = Estimate(total, total * relative, total / spread, min(total * spread, 1))
        return RuleOutcome(samples, error, "simulated")
    return _bound(samples, min(total * (1 + 2 * relative) + unseen, 1))


def _fixed_sizes(family: Family, alpha: float) -> dict[str, int]:
    """n by each rule that needs no pilot. The normal one is given the true means and variances."""
    k, best = len(family.means), family.best
    noise = np.hypot(family.sds, family.sds[best]) / (family.means[best] - family.means + family.delta)
    z = max(0.0, -special.ndtri(alpha / (k - 1)))
    sizes = {TRUE_RATE: -math.log(alpha) / family.rate, NORMAL: (z * np.delete(noise, best).max()) ** 2}
    if isinstance(family, FAMILIES["bernoulli"]):
        sizes[BOUNDED] = B1(alpha=alpha, delta=family.delta, low=0, high=1).constants(k)["n"]
    return {name: max(1, math.ceil(size)) for name, size in sizes.items()}


def _exact(family: Family, n: int) -> RuleOutcome:
    error = family.error(n) if n <= _MAX_N else min(max(family.chernoff(n), SMALLEST), 1)
    if n > _MAX_N or error <= SMALLEST:
        return _bound(n, error)
    return RuleOutcome(n, Estimate(error, 0.0, error, error), "exact")


def _bound(samples: int, most: float) -> RuleOutcome:
    return RuleOutcome(samples, Estimate(most, 0.0, 0.0, most), "bound")
