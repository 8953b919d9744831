"""The anytime procedure. Boundaries and sample counts are from a separate implementation."""

import math

import numpy as np
import pytest

import rslab
from rslab import Normal, constants
from rslab.cli import main
from rslab.procedures.best.anytime import boundary, boundary_table

SIZES = [3, 5, 10, 20, 100, 1_000, 10_000]
SLIPPAGE, SPACED = [0] * 9 + [1], [i / 2 for i in range(10)]


@pytest.mark.parametrize(
    ("k", "alpha", "expected"),
    [
        (2, 0.05, [38.680, 7.3917, 3.6742, 3.0746, 2.9802, 3.2688, 3.5940]),
        (10, 0.05, [math.inf, 14.6025, 6.4034, 4.2914, 3.7266, 3.8915, 4.1616]),
        (1000, 0.01, [math.inf, math.inf, 15.1525, 8.3474, 5.4478, 5.2992, 5.4762]),
    ],
)
def test_the_boundary(k, alpha, expected):
    assert constants.anytime_boundary(k, alpha, SIZES) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("k", "alpha"), [(2, 0.4), (10, 0.05), (100_000, 1e-6)])
def test_the_tabled_boundary_is_never_below_the_exact_one(k, alpha):
    sizes = np.unique(np.geomspace(100, 1e10, 700).astype(int))
    ratios = [boundary(boundary_table(k, alpha), n) for n in sizes] / constants.anytime_boundary(
        k, alpha, sizes
    )
    assert ratios.min() >= 1 - 1e-8 and ratios.max() < 1.001


@pytest.mark.parametrize(
    ("settings", "systems", "samples", "switches", "good_to"),
    [
        ({}, Normal(SLIPPAGE, 2.5), 508, 204, 0.015),
        ({}, Normal(SPACED, 2.5), 344, None, 0.015),
        ({"delta": 0.1}, Normal(SPACED, 2.5), 1410, None, 0.015),
        ({}, Normal([0] * 10, 2.5), 987, None, 0.015),
        ({"growth": 1}, Normal(SLIPPAGE, 2.5), 733, 37, 0.015),
        ({}, Normal(SLIPPAGE, 2.5, correlation=0.8), 159, None, 0.015),
        ({"alpha": 0.2, "n0": 20}, Normal([0] * 19 + [1], 10), 14_800, None, 0.03),
    ],
)
def test_its_cost(settings, systems, samples, switches, good_to):
    runs = 500 if samples > 5000 else 4000
    result = rslab.evaluate(rslab.Anytime(**settings), systems, runs=runs, seed=1, progress=False)
    assert result.samples.mean == pytest.approx(samples, abs=good_to * samples + 3 * result.samples.se)
    if switches:
        assert result.switches.mean == pytest.approx(
            switches, abs=good_to * switches + 3 * result.switches.se
        )
    assert result.guarantee.kind == "proven" and result.pcs.high > 1 - result.procedure.alpha


def test_the_gap_bound_is_the_paired_t_bound():
    a, b = np.random.default_rng(1).normal([0.5, 0], 1, size=(20, 2)).T
    result = rslab.analyze({"a": a + 0.5 - (a - b).mean(), "b": b})
    assert result.leader == "a"
    assert result.gap_bound == pytest.approx(-0.5 + 3.0746 * (b - a).std(ddof=1) / math.sqrt(20), abs=1e-4)


def test_a_run_stopped_by_max_samples_still_has_a_proven_bound():
    result = rslab.select(rslab.Anytime(delta=0.01), Normal([0, 0, 0.1]), seed=1, max_samples=300)
    assert (result.status, result.selected, result.guarantee.kind) == ("needs_samples", None, "proven")
    assert result.leader == max(result.means, key=result.means.get) and result.gap_bound > 0.01
    assert "gap bound" in result.guarantee.text and f"System {result.leader} leads" in repr(result)


def interrupting_after(calls):
    left = iter(range(calls))

    def simulator(rng):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return rng.normal()

    return {"a": simulator, "b": simulator}


def test_ctrl_c_ends_anytime_with_its_bound_and_any_other_with_the_interruption():
    result = rslab.select(rslab.Anytime(delta=0.01), interrupting_after(200), seed=1)
    assert result.interrupted and result.guarantee.kind == "proven" and result.gap_bound > 0.01
    for procedure, calls in ((rslab.KN(delta=0.01), 200), (rslab.Anytime(delta=0.01), 3)):
        with pytest.raises(KeyboardInterrupt):
            rslab.select(procedure, interrupting_after(calls), seed=1)


def test_too_few_rows_give_no_bound():
    result = rslab.analyze({"a": [1, 2], "b": [30, 33]})
    assert (result.leader, result.gap_bound, result.guarantee.kind) == ("b", None, "none")
    assert "too few replications" in result.sentence and result.more == {"a": 1, "b": 1}


def test_it_finds_the_best_inventory_policy(capsys):
    assert main(["select", "anytime", "--model", "inventory", "--delta", "1", "--seed", "1"]) == 0
    assert "selects (20, 80)" in capsys.readouterr().out
