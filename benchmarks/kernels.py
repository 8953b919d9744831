"""The compiled procedures against the cost of drawing their samples with NumPy."""

from collections.abc import Callable
from math import sqrt

import numpy as np

import rslab
from benchmarks.timing import Row, ratio, seconds
from rslab import constants

FIG_5 = rslab.Configuration(k=10, means="spaced", sigma=2.5)
_D = 1 / sqrt(10)
CHEN_EMC = rslab.Normal([0] * 6, [sqrt(1 + i * _D) for i in range(6)])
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
