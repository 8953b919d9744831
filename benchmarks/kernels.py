"""The compiled procedures against the cost of drawing their samples with NumPy."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf, sqrt
from typing import Any

import numpy as np

import rslab
from benchmarks.timing import Row, ratio, seconds
from rslab import constants

FIG_5 = rslab.Configuration(k=10, means="spaced", sigma=2.5)
_D = 1 / sqrt(10)
CHEN_EMC = rslab.Normal([0] * 6, [sqrt(1 + i * _D) for i in range(6)])
SLIPPAGE = rslab.Configuration(k=10, sigma=2.5)
_VARIATES = 2_000_000


def runs_of(
    procedure: rslab.Procedure, systems: object, runs: int, workers: int = 1
) -> Callable[[], rslab.Evaluation]:
    return lambda: rslab.evaluate(procedure, systems, runs=runs, seed=1, workers=workers, progress=False)


def _samples(work: Callable[[], rslab.Evaluation]) -> float:
    result = work()
    return result.samples.mean * result.runs


def _against_floor(work: Callable[[], rslab.Evaluation]) -> float:
    rng = np.random.default_rng(1)
    return ratio(work, lambda: rng.standard_normal(_VARIATES)) * _VARIATES / _samples(work)


def fifty_of_each(source: Any, k: int, alpha: float, delta: float, n0: int) -> int:
    """A procedure of one's own that calls `source.draw` 500 times on ten systems."""
    best, best_total = 0, -inf
    for i in range(k):
        total = 0.0
        for _ in range(50):
            total += source.draw(i)
        if total > best_total:
            best, best_total = i, total
    return best


def _cases() -> Iterator[tuple[str, rslab.Procedure, rslab.Configuration, int, str]]:
    """Away from the default page: a name, a procedure, its systems, the runs to time, and the target."""
    rng = np.random.default_rng(1)

    def one_more_than(bulk: Callable[[], object]) -> str:
        return f"≤ {1 + ratio(bulk, lambda: rng.standard_normal(_VARIATES)):.2f}"

    for name, changes, target in (
        ("Lognormal", {"shape": "lognormal"}, one_more_than(lambda: rng.lognormal(size=_VARIATES))),
        ("Exponential", {"shape": "exponential"}, one_more_than(lambda: rng.standard_exponential(_VARIATES))),
        (
            "Exponential in batches of 20, σ = 10",
            {"shape": "exponential", "batch": 20, "sigma": 10},
            one_more_than(lambda: rng.standard_gamma(20, _VARIATES)),
        ),
        ("Correlation 0.5", {"correlation": 0.5}, "≤ 1.25"),
    ):
        for procedure in (rslab.TSSD(), rslab.KN()):
            yield f"{name}, {procedure.label}", procedure, replace(SLIPPAGE, **changes), 20_000, target
    yield "k = 1,000, KN", rslab.KN(), replace(SLIPPAGE, k=1000), 10, "≤ 6"
    for chosen in map(rslab.procedure, ("anytime", "knpp", "biz")):
        yield chosen.label, chosen, SLIPPAGE, 10_000, "≤ 4"
    yield "Your own 500 draws, in Python", rslab.OwnProcedure(fifty_of_each), SLIPPAGE, 200, "≤ 100"
    yield "The same with `jit=True`", rslab.OwnProcedure(fifty_of_each, jit=True), SLIPPAGE, 20_000, "≤ 2"


def _cold(solve: Callable[[int, float, int], object]) -> Callable[[], object]:
    return lambda: (constants.clear_cache(), solve(20, 0.05, 20))


def measure() -> list[Row]:
    rng = np.random.default_rng(1)
    floor = min(seconds(lambda: rng.standard_normal(_VARIATES)) for _ in range(9)) / _VARIATES
    rows = [("The floor, ns", 1e9 * floor, "")]
    rows += [
        (
            f"O09 Fig. 5, {procedure.label}: time a sample ÷ floor",
            _against_floor(runs_of(procedure, FIG_5, 100_000)),
            target,
        )
        for procedure, target in ((rslab.TSSD(), "≤ 0.5"), (rslab.MSS(), "≤ 0.8"), (rslab.KN(), "≤ 1.25"))
    ]
    for kind, runs, target in (
        (rslab.FSP, 3_000, "≤ 1.5"),
        (rslab.CAPC2, 10_000, "≤ 1.0"),
        (rslab.NG, 50_000, "≤ 0.05"),
    ):
        cost = _against_floor(runs_of(kind(delta=_D), CHEN_EMC, runs))
        rows.append((f"Chen Table 3 EMC, {kind.title}: time a sample ÷ floor", cost, target))

    rows += [
        (f"{name}: time a sample ÷ floor", _against_floor(runs_of(procedure, systems, runs)), target)
        for name, procedure, systems, runs, target in _cases()
    ]

    one, two = (runs_of(rslab.KN(), FIG_5, 100_000, workers) for workers in (1, 2))
    rows.append(("Speed on two cores ÷ one (KN)", ratio(one, two, 5), "≥ 1.7"))

    for procedure, runs, target in ((rslab.TSSD(), 50, "≤ 1.3"), (rslab.KN(), 10, "")):
        large = runs_of(procedure, rslab.Configuration(k=1000, sigma=2.5), runs)
        small = runs_of(procedure, rslab.Configuration(k=100, sigma=2.5), 20 * runs)
        growth = ratio(large, small, 5) * _samples(small) / _samples(large)
        rows.append((f"{procedure.label}, slippage: time a sample at k = 1,000 ÷ at k = 100", growth, target))

    for procedure in (
        rslab.Basic(alpha=0.2, n0=20),
        rslab.NG(alpha=0.2, n0=20),
        rslab.Rinott(alpha=0.2, n0=20),
    ):
        noisy, calm = (
            runs_of(
                procedure, rslab.Configuration(k=20, means="spaced", gap=0.25, mu0=4, sigma=sigma), 20_000
            )
            for sigma in (20, 2)
        )
        rows.append((f"{procedure.label}: time a run at σ = 20 ÷ at σ = 2", ratio(noisy, calm), "≤ 1.3"))

    for name, solve in (
        ("Basic's (g, γ)", constants.basic_constants),
        ("Rand's (g, γ)", constants.rand_constants),
    ):
        rows.append(
            (
                f"Cold {name} ÷ a cold Rinott constant",
                ratio(_cold(solve), _cold(constants.rinott_h), 25),
                "≤ 5",
            )
        )
    return rows
