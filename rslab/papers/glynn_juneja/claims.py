"""Every proposition of Glynn and Juneja, and each step of their argument in §3, as a measured number."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from rslab.papers._value import Value, greatest, least
from rslab.papers.claim import NUMBER, PROBABILITY, Claim, exceeds
from rslab.papers.glynn_juneja.experiments import SHRINKING, TAIL_INDEX, Experiments
from rslab.procedures.catalogue import A2, A3, B1
from rslab.studies.large_deviations.study import NORMAL, PLUG_IN, exact_error

_SHARED_OUT = (
    "A misprint: B1 shares n samples among the d designs, but bound (12) needs n of each. "
    "With n of each, the guarantee holds."
)
_UNCENTRED = (
    "The other n − 1 values add about n EY to the sum, so the one large value needs only n(y − EY). "
    "This changes the constant, not the order in n, so the argument stands."
)
_TINY = 1e-100


class GlynnJuneja(Experiments):
    """The experiments, scored against what the paper states."""

    def claims(self) -> Iterator[Claim]:
        for part in (_a1, _bounded_intervals, _large_deviations, _heavy_tail, _b1):
            yield from part(self)


def _a1(study: Experiments) -> Iterator[Claim]:
    finest = study.a1(SHRINKING[-1])
    coverage = least(study.measure("pcs", finest, systems) for systems in study.shapes.values())
    what = f"coverage of A1 as δ shrinks, at δ = {finest.delta:g}, lowest on four outputs"
    yield Claim("Proposition 1", what, "0.950", coverage, PROBABILITY, kind="claim")
    coarse = study.measure("pcs", study.a1(1), study.shapes["lognormal"])
    yield Claim("§2", f"A1 promises nothing at δ = {study.delta:g}: its lognormal coverage", "≤ 0.95", coarse)
    z = finest.constants(1)["z"]
    share = study.measure("samples", finest, study.shapes["Bernoulli"]) * (finest.delta**2 / (0.25 * z * z))
    yield Claim(
        "§2",
        f"A1's samples over var X z²/δ², on a fair coin at δ = {finest.delta:g}",
        "1.00",
        share,
        NUMBER,
        kind="claim",
    )
    x = np.linspace(0.01, 10, 1000)
    ratio = Value.of((special.ndtr(-x) / (np.exp(-x * x / 2) / 2)).max())
    yield Claim("§2", "P(N(0, 1) > x) over exp(−x²/2)/2, greatest for x from 0.01 to 10", "≤ 1", ratio)
    yield exceeds(
        "§2", "√(2 log(1/α)) exceeds z", Value.of(math.sqrt(-2 * math.log(study.alpha))), Value.of(z)
    )


def _bounded_intervals(study: Experiments) -> Iterator[Claim]:
    a2, a3 = study.make(A2), study.make(A3)
    for where, procedure in (("Proposition 2", a2), ("Proposition 3", a3)):
        lowest = least(study.measure("pcs", procedure, systems) for systems in study.bounded.values())
        yield Claim(
            where,
            f"lowest coverage of {procedure.title} on three bounded outputs",
            "≥ 0.95",
            lowest,
        )
    coin = study.bounded["Bernoulli(0.5)"]
    n2, n3 = (study.measure("samples", procedure, coin) for procedure in (a2, a3))
    most_for_a1 = Value.of(-math.log(study.alpha) / (2 * study.delta**2))
    yield exceeds("§2", "the n of A2 exceeds that of A3", n2, n3)
    yield exceeds("§2", "the n of A3 exceeds (b − a)² log(1/α)/(2δ²)", n3, most_for_a1)
    yield exceeds(
        "§2", "that bound exceeds A1's samples", most_for_a1, study.measure("samples", study.a1(1), coin)
    )


def _large_deviations(study: Experiments) -> Iterator[Claim]:
    ratios, chances = [], []
    for name, result in study.rate_studies.items():
        n = math.ceil(-math.log(_TINY) / result.rate)
        ratios.append(math.log(exact_error(study.light_tailed[name], study.delta, n)) / math.log(_TINY))
        last = result.points[-1]
        high, off = last.estimates > 1.5 * result.rate, np.abs(last.estimates - result.rate) > result.rate / 2
        error = Value.of(last.rules[PLUG_IN].error)
        chances.append((Value.share(high.sum(), len(high)), error, Value.share(off.sum(), len(off))))
    farthest = Value.of(max(ratios, key=lambda ratio: abs(ratio - 1)))
    what = "log(error)/log α with the true rate at α = 1e-100, farthest from 1 on three outputs"
    yield Claim("(3) to (5)", what, "1.00", farthest, NUMBER, kind="claim")
    statements = (
        ("(6)", "P(Î > 1.5 I) is far above α"),
        ("§3", "the estimated rate breaks (5): its error"),
        ("§3", "exp(−nÎ) is no check: P(Î misses I by half)"),
    )
    for (where, what), values in zip(statements, zip(*chances, strict=True), strict=True):
        at = f"at α = {last.alpha:g}, lowest on three outputs"
        yield Claim(where, f"{what} {at}", f"≥ {last.alpha:g}", least(values))
    last = study.rate_studies["exponential"].points[-1]
    what = f"the normal approximation breaks (2): its error on exponential output at α = {last.alpha:g}"
    yield Claim("§3", what, f"≥ {last.alpha:g}", Value.of(last.rules[NORMAL].error))


def _heavy_tail(study: Experiments) -> Iterator[Claim]:
    before, last = study.heavy_tail().iloc[-2:].itertuples()
    chance = Value(last.simulated, last.simulated_low, last.simulated_high)
    fall = chance / Value(before.simulated, before.simulated_low, before.simulated_high)
    power = Value(*(math.log(max(end, _TINY), last.n / before.n) for end in (fall.mean, fall.low, fall.high)))
    what = f"the power of n in P(mean of exp(θX) > y), 1 − λ/θ, from n = {before.n} to {last.n}"
    yield Claim("§3", what, f"{1 - TAIL_INDEX:.2f}", power, NUMBER, kind="claim")
    what = f"that probability at n = {last.n} over"
    yield Claim(
        "§3",
        f"{what} n P(Y > ny), as printed",
        "1.00",
        chance * (1 / last.printed),
        NUMBER,
        _UNCENTRED,
        kind="claim",
    )
    yield Claim("§3", f"{what} n P(Y > n(y − EY))", "1.00", chance * (1 / last.centred), NUMBER, kind="check")


def _b1(study: Experiments) -> Iterator[Claim]:
    def lost(count: float, **options: bool) -> Value:
        return 1 - study.measure("pcs", study.make(B1, **options), study.near_ties(count))

    printed = greatest(lost(count, as_printed=True) for count in study.design_counts)
    what = "greatest P(best eliminated) by B1"
    yield Claim("Proposition 4", f"{what} as printed", "≤ 0.05", printed, cause=_SHARED_OUT)
    mended = greatest(map(lost, study.design_counts))
    yield Claim("(12)", f"{what} with n samples of each design", "≤ 0.05", mended, kind="check")
    n_squared, n = (
        study.make(B1, alpha=alpha, low=0, high=1).constants(10)["n"] for alpha in (_TINY, _TINY**0.5)
    )
    what = "B1's n grows like log(1/α): n at α = 1e-100 over n at 1e-50, with 10 designs"
    yield Claim("§3", what, "2.00", Value.of(n_squared / n), NUMBER, kind="claim")
