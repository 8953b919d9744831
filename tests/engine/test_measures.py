"""Regret, where the samples went, and the budget as an axis."""

import math
import re

import pytest
from scipy import stats

import rslab
from rslab import Experiment, Normal
from rslab.plots.sweep import sweep_chart
from rslab.studies import summary


def run(procedure, systems, runs, **options):
    return rslab.evaluate(procedure, systems, runs=runs, seed=1, progress=False, **options)


@pytest.mark.parametrize("minimize", [False, True])
def test_regret_meets_the_closed_form(minimize):
    found = run(rslab.EqualAllocation(budget=8), Normal([1e9, 1e9 + 3], [6, 8]), 50_000, minimize=minimize)
    wrong = stats.norm.cdf(-3 / 5)
    se = 3 * math.sqrt(wrong * (1 - wrong) / 50_000)
    assert found.to_dict()["regret"]["mean"] == pytest.approx(3 * wrong, abs=4 * se)
    assert found.regret.se == pytest.approx(se, rel=0.02)


def test_no_loss_in_a_few_runs_does_not_prove_a_regret_of_zero():
    regret = run(rslab.EqualAllocation(budget=100), Normal([0, 5]), 100).regret
    # Wilson's upper limit for 0 in 100 is z²/(100 + z²).
    assert (regret.mean, regret.high) == (0, pytest.approx(5 * 3.8415 / 103.8415, rel=1e-4))


def test_regret_needs_true_means_and_a_pick():
    assert "regret" not in run(rslab.EqualAllocation(budget=4), [lambda rng: rng.random()] * 2, 2).figures
    assert "regret" not in run(rslab.A2(), rslab.Synthetic([0.5], shape="bernoulli"), 2).figures


def test_spending_is_ranked_from_the_best_true_mean():
    found = run(rslab.Halving(budget=80), Normal([3, 9, 0, 6], 0), 2, minimize=True)
    assert found.samples_by_rank[0].tolist() == [30, 30, 10, 10]


def test_the_budget_can_be_the_x_axis():
    experiment = Experiment(procedures="greedy, equal, kn", x="budget", runs=500)
    assert (experiment.grid, experiment.at) == ((100, 150, 200, 300, 400, 600), 600)
    result = experiment.run(progress=False)
    assert list(result.curves) == ["Greedy", "Equal allocation", "KN"]
    assert [point.evaluation.samples.mean for point in result.curves["Greedy"]] == list(experiment.grid)
    assert "KN" not in summary.headline(result, 600)
    assert "regret" in result.sentence

    chart = sweep_chart(result, at=300)
    titles = [note["text"] for note in chart.layout["annotations"] if note.get("name") == "title"]
    assert "regret" in titles[1]
    spent = [sum(trace["y"]) for trace in chart.data if trace["xaxis"] == "x3" and "name" in trace]
    assert spent[:2] == pytest.approx([300, 300])


def test_a_budget_of_ones_own_joins_the_axis_and_one_without_a_taker_is_refused():
    experiment = Experiment(procedures="halving", x="budget", k=16, n0=2, budget="100")
    assert (experiment.grid, experiment.at) == ((64, 96, 100, 128, 192, 256, 384), 100)
    with pytest.raises(rslab.InputError, match="choose a procedure that has one"):
        Experiment(x="budget")


def test_a_screens_sweep_plots_the_size_of_its_subset():
    result = rslab.sweep("subset", rslab.Configuration(means="spaced"), sigma=[0, 1, 9], runs=100, seed=1)
    (sizes,) = (
        trace["y"] for trace in sweep_chart(result).data if trace["xaxis"] == "x2" and "name" in trace
    )
    assert 1 == sizes[0] < sizes[1] < sizes[2] <= 10


def test_the_yardstick_is_biz_with_each_points_true_sigma():
    result = Experiment(procedures="kn", yardstick="true", values="1, 2.5", runs=2000).run(progress=False)
    kn, told = result.curves.values()
    assert [point.evaluation.procedure.sigma for point in told] == [1, 2.5]
    # A separate implementation takes 612 and 307.
    sentence = summary.headline(result, 2.5)
    assert sentence.startswith(f"At σ = 2.5, KN takes {kn[1].evaluation.samples.mean:.0f} ")
    assert int(re.search(r"Told the true σ, BIZ takes .*, (\d+)% of KN", sentence)[1]) == pytest.approx(
        50, abs=3
    )
    with pytest.raises(rslab.InputError, match="needs one σ for all systems"):
        Experiment(procedures="bechhofer", sds="increasing")
