import json
import math
import signal
import subprocess
import sys
from threading import Event

import numpy as np
import pytest
from scipy import stats

import rslab
from rslab import KN, TSSD, Configuration, Normal
from rslab.engine.blocks import Stopped
from rslab.engine.evaluate import Work
from rslab.engine.parallel import pool
from rslab.engine.results import correctness
from rslab.engine.sweep import refine
from rslab.procedures import Goal

SYSTEMS = Normal([0, 0.5, 1], 2)
SIMULATORS = {"low": lambda rng: rng.normal(0, 2), "high": lambda rng: rng.normal(1, 2)}


@pytest.mark.parametrize(
    "systems", [SYSTEMS, Configuration(sds="random"), Normal([0, 1], 3, correlation=0.5)]
)
def test_a_seed_fixes_the_result_whatever_the_workers(systems):
    one, *others = (rslab.evaluate(KN(), systems, runs=3_210, seed=5, workers=n) for n in (1, 2, 7))
    assert all(other.to_dict() == one.to_dict() for other in others)
    assert rslab.evaluate(KN(), systems, runs=3_210, seed=6).samples != one.samples


def test_simulators_give_the_same_result_in_other_processes(monkeypatch):
    here = rslab.evaluate(TSSD(), SIMULATORS, true_means=[0, 1], runs=100, seed=5, workers=1)
    monkeypatch.setattr(pool, "_PROCESS_AFTER_SECONDS", 0)
    assert rslab.evaluate(TSSD(), SIMULATORS, true_means=[0, 1], runs=100, seed=5, workers=2) == here


def test_a_fresh_seed_is_reported_and_repeats_the_result():
    first = rslab.evaluate(TSSD(), SYSTEMS, runs=100)
    assert rslab.evaluate(TSSD(), SYSTEMS, runs=100, seed=first.seed) == first


@pytest.mark.parametrize("name", ["tssd", "rinott", "capc2", "ocba"])
def test_sufficient_statistics_agree_with_samples_drawn_one_by_one(name):
    procedure = rslab.procedure(name).changed({"budget": 100})
    fast = rslab.evaluate(procedure, SYSTEMS, runs=20_000, seed=1)
    slow = rslab.evaluate(
        procedure, rslab.Synthetic([0, 0.5, 1], 2, shape="ar1", parameter=0), runs=20_000, seed=2
    )
    for figure, a in fast.figures.items():
        b = slow.figures[figure]
        assert a.mean == pytest.approx(b.mean, abs=4 * math.hypot(a.se, b.se))


def test_scipy_distributions_are_simulators_that_know_their_means():
    result = rslab.evaluate(
        rslab.EqualAllocation(budget=2), [stats.norm(0), stats.norm(1)], runs=1_000, seed=1
    )
    assert result.pcs.mean == pytest.approx(stats.norm.cdf(1 / math.sqrt(2)), abs=4 * result.pcs.se)


def test_without_true_means_only_costs_and_picks_are_reported():
    result = rslab.evaluate(KN(), SIMULATORS, runs=20, seed=1)
    assert "pcs" not in result.to_dict()
    assert sum(share.mean for share in result.picks.values()) == pytest.approx(1)
    with pytest.raises(rslab.InputError, match="true_means"):
        _ = result.pcs


def test_a_procedure_of_ones_own_is_evaluated_like_any_other():
    def largest_mean(source, k, alpha, delta, n0):
        return int(np.argmax([source.draw_many(i, n0).mean() for i in range(k)]))

    result = rslab.evaluate(rslab.OwnProcedure(largest_mean, n0=8), Normal([0, 1], 2), runs=2_000, seed=1)
    assert result.pcs.mean == pytest.approx(stats.norm.cdf(1), abs=4 * result.pcs.se)
    assert (result.samples.mean, result.switches.mean, result.guarantee.kind) == (16, 2, "none")
    with pytest.raises(rslab.InputError, match="from 0 to 1, not 2"):
        rslab.evaluate(rslab.OwnProcedure(lambda *_: 2), Normal([0, 1]))


def test_intervals_agree_with_scipy():
    wilson = stats.binomtest(97, 100).proportion_ci(method="wilson")
    found = rslab.Estimate.of_proportion(97, 100)
    assert (found.low, found.high) == pytest.approx(tuple(wilson))
    values = np.array([3.0, 5, 4, 10])
    found = rslab.Estimate.of_mean(values.sum(), values @ values, 4)
    assert (found.low, found.high) == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))


@pytest.mark.parametrize(
    ("goal", "means", "expected"),
    [
        (Goal.BEST, [0.2, 0.3, 0.25, 0.1 + 0.2], [0, 1, 1, 1]),
        (Goal.BEST, [1e9 + 0.6, 1e9 + 0.7, 1e9 + 0.61], [0, 1, 1]),
        (Goal.BETTER, [0.2, 0.3, 0.21, 0.2], [0, 1, 1, 0]),
        (Goal.BETTER, [0.3, 0.1 + 0.2, 0.35, 0], [1, 0, 1, 0]),
        (Goal.BEST_OR_STANDARD, [0, 0.5, 0.05, 0.45], [0, 1, 0, 1]),
        (Goal.BEST_OR_STANDARD, [0, 0.05, 0, -0.01], [1, 1, 0, 0]),
    ],
)
def test_exactly_delta_behind_is_wrong_also_after_rounding(goal, means, expected):
    assert correctness.correct(goal, np.array(means), 0.1).tolist() == expected


def test_a_known_standard_costs_nothing_and_outcomes_add_up():
    result = rslab.evaluate(rslab.NG(known_standard=True), Normal([0, 0.4, -0.1], 2), seed=1)
    assert result.samples_by_system["1"].mean == 0
    assert sum(share.mean for share in result.outcomes.values()) == pytest.approx(1)
    assert result.outcomes["worse"] == result.picks["3"]


def test_each_point_of_a_sweep_is_what_evaluate_gives():
    result = rslab.sweep([TSSD(), KN()], Configuration(k=4), sigma=[1, 2], delta=[0.5, 1], runs=200, seed=1)
    assert len(result.to_frame()) == 8
    point = result.curves["KN, delta = 0.5"][1]
    alone = rslab.evaluate(KN(delta=0.5), Normal([0, 0, 0, 0.5], 2), runs=200, seed=1)
    assert point.evaluation.to_dict() == alone.to_dict()


def test_refining_ends_on_the_sweep_reuses_its_work_and_stops():
    arguments, memory, stop = ([TSSD()], SYSTEMS, {"sds": [1, 2]}), {}, Event()
    steps = list(refine(*arguments, Work(runs=1_500, memory=memory), seed=1))
    assert [step.runs for step in steps] == sorted({step.runs for step in steps})
    assert steps[-1] == rslab.sweep([TSSD()], SYSTEMS, sds=[1, 2], runs=1_500, seed=1)
    remembered = dict(memory)
    assert list(refine(*arguments, Work(runs=1_500, memory=memory), seed=1)) == steps
    assert all(memory[block] is tally for block, tally in remembered.items())

    endless = refine(*arguments, Work(runs=10**8, stop=stop), seed=1)
    next(endless)
    stop.set()
    with pytest.raises(Stopped):
        list(endless)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rslab.evaluate(KN(delta=0.01), Normal([0] * 10, 3), runs=10**9), "would take about .* days"),
        (lambda: rslab.evaluate(KN(delta=1e-6), Normal([0, 0])), "billion samples"),
        (lambda: rslab.evaluate(rslab.Rinott(delta=1e-9), Normal([0, 0])), "10¹⁵ samples"),
        (lambda: rslab.evaluate(KN(), Normal([0] * 6_000)), "at most 5,000 systems"),
        (lambda: rslab.evaluate(KN(), Normal([0])), "at least 2 systems"),
        (lambda: rslab.evaluate(KN, SYSTEMS), r"such as KN\(\)"),
        (lambda: rslab.evaluate(KN(), SYSTEMS, runs=0), "runs must be at least 2"),
        (lambda: rslab.evaluate(rslab.B1(), SYSTEMS), "needs bounded output"),
        (lambda: rslab.sweep(KN(), SYSTEMS, sd=[1]), "Did you mean 'sds'"),
        (lambda: rslab.sweep(KN(), SYSTEMS, k=[3]), "Configuration"),
        (lambda: rslab.sweep(KN(), Configuration(means="0,1"), k=[3]), "typed by hand"),
    ],
)
def test_bad_input_and_hopeless_work_are_refused(call, words):
    with pytest.raises(rslab.InputError, match=words):
        call()


def test_results_print_as_a_sentence_and_a_table_with_names_as_text():
    choice = rslab.select(KN(), {"<b>a</b>": lambda rng: 5.0, "\x1b[2J": lambda rng: 0.0}, seed=1)
    assert str(choice).startswith("KN selects <b>a</b> after 20 samples and 2 switches.")
    assert "\x1b" not in str(choice)
    assert "<b>a</b>" not in choice._repr_html_()
    assert json.loads(json.dumps(choice.to_dict()))["samples"] == {"<b>a</b>": 10, "\x1b[2J": 10}


def test_long_work_shows_progress_and_stops_on_ctrl_c():
    command = [
        sys.executable,
        "-m",
        "rslab",
        "evaluate",
        "kn",
        "--means",
        "0,0,1",
        "--sds",
        "3",
        "--runs",
        "100000000",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            seen = b""
            while b"runs/s" not in seen:
                seen += (more := process.stderr.read1())
                assert more, seen
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert (process.returncode, output) == (130, b"")
    assert b"Traceback" not in errors


def test_slippage_stays_the_hard_case_when_minimising():
    result = rslab.evaluate(KN(), Configuration(k=3, sigma=3), runs=10, seed=1, minimize=True)
    assert result.systems.means == (0, 0, -1)
    assert rslab.select(KN(), Configuration(k=3, sigma=0), seed=1, minimize=True).selected == "3"


def test_a_budget_from_a_procedure_with_another_delta_is_refused():
    with pytest.raises(rslab.InputError, match=r"delta=0\.25"):
        rslab.OCBA(budget=TSSD(delta=0.25))


def test_scipys_distributions_bring_their_shape_and_bounds():
    coins = [stats.bernoulli(0.2), stats.uniform(0, 3)]
    for run in (rslab.select, lambda *given, seed: rslab.evaluate(*given, runs=2, seed=seed)):
        assert run(KN(), coins, seed=1).guarantee.kind == "none"
        assert run(KN(), [stats.norm(0), stats.norm(1)], seed=1).guarantee.kind == "proven"
        assert run(rslab.A3(), coins, seed=1).procedure.bounds == (0, 3)
    with pytest.raises(rslab.InputError, match="system '1' has no finite mean"):
        rslab.evaluate(KN(), [stats.cauchy(0), stats.norm(1)])


def test_a_large_offset_still_prints_differences_of_delta():
    text = str(rslab.select(rslab.A1(delta=0.5), Normal([1e6, 1e6 + 2], 0), seed=1))
    assert "1000001.5 to 1000002.5" in text


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda source, k, alpha, delta, n0: source.draw_sums(np.array([2.9, 2.9, 2.9])), "must be whole"),
        (lambda source, k, alpha, delta, n0: source.draw(-1), "no system -1"),
        (lambda source, k: 0, "five arguments"),
    ],
)
def test_a_slip_in_your_own_procedure_is_named(function, message):
    with pytest.raises(rslab.InputError, match=message):
        rslab.evaluate(rslab.OwnProcedure(function), SYSTEMS, runs=2)
