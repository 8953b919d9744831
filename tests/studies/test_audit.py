import json
import math
from threading import Event

import numpy as np
import pytest
from scipy import stats

import rslab
from rslab.cli import main
from rslab.engine.blocks import Stopped


def audit(procedure, k, **options):
    return rslab.audit(procedure, k, **{"seed": 1, "progress": False, **options})


def known_variance_rule(source, k, alpha, delta, n0):
    """A common mistake: treat S as σ, and the systems as one pair."""
    _, variances = source.first_stage(k, n0)
    sizes = np.ceil(2 * variances * (1.645 / delta) ** 2).astype(int)
    return int(np.argmax(source.draw_sums(sizes) / sizes))


def test_b1_as_printed_is_broken_inside_its_assumptions_and_the_corrected_one_holds():
    printed = audit(rslab.B1(delta=0.1, as_printed=True), 20, shape="bernoulli", runs=1000)
    assert printed.verdict == "broken" and printed.worst.inside_assumptions
    # A separate implementation loses the best in 58% of runs; the audit's lead of δ/100 is the same.
    assert printed.pcs.mean == pytest.approx(0.42, abs=4 * printed.pcs.se + 0.005)
    assert audit(rslab.B1(delta=0.3), 5, runs=400).verdict == "holds"


def test_skew_breaks_a_small_first_stage_and_batching_mends_it():
    skewed = audit(rslab.MSS(n0=5), 3, shape="exponential", runs=4000)
    assert (skewed.verdict, skewed.worst.breach, skewed.inside) == ("broken", "normal output", None)
    assert audit(rslab.MSS(n0=5), 3, shape="exponential", batch=100, runs=4000).verdict == "holds"


@pytest.mark.parametrize("name", ["rinott", "kn"])
@pytest.mark.parametrize("k", [2, 6])
def test_no_false_alarm_on_normal_output(name, k):
    result = audit(name, k, shape="normal", runs=8000)
    assert result.verdict != "broken"
    assert result.margin.mean == pytest.approx(result.pcs.mean - 0.95)
    assert result.margin.mean < 0.025, "the search should reach a hard configuration"


def test_an_exact_procedure_is_too_close_to_call_and_its_figure_is_unbiased():
    # Dudewicz and Dalal's P(CS) is exactly 1 − α in many cases, so the lowest of the search is below it.
    results = [
        audit(rslab.DudewiczDalal(alpha=0.2), 2, shape="normal", runs=400, seed=seed) for seed in range(12)
    ]
    assert {result.verdict for result in results} == {"too close to call"}
    assert np.mean([r.pcs.mean for r in results]) == pytest.approx(0.8, abs=3 * math.sqrt(0.16 / 4800))


def test_the_reported_configuration_can_be_run_again():
    result = audit("rinott", 3, shape=["normal", "lognormal"], runs=4000)
    worst = result.worst
    again = rslab.evaluate("rinott", worst.systems, minimize=worst.minimize, runs=4000, seed=2)
    assert again.pcs.mean == pytest.approx(worst.pcs.mean, abs=4 * math.hypot(again.pcs.se, worst.pcs.se))
    assert (worst.systems.shape, result.inside.systems.shape) == ("lognormal", "normal")
    exact = stats.binomtest(round(4000 * worst.pcs.mean), 4000).proportion_ci(0.999)
    assert (worst.pcs.low, worst.pcs.high) == pytest.approx(exact)
    assert len(result.plot().data) == 4


def test_near_ties_are_outside_the_promise_of_kn_but_not_of_rinott():
    def near_ties(name):
        trials = audit(name, 4, shape="normal", runs=2000).trials
        return {trial.inside_assumptions for trial in trials if "δ/" in trial.description}

    assert (near_ties("kn"), near_ties("rinott")) == ({False}, {True})


@pytest.mark.parametrize("name", rslab.CATALOGUE)
def test_every_procedure_can_be_audited(name):
    result = audit(rslab.procedure(name, delta=0.4), 3, runs=100)
    assert len({trial.shape for trial in result.trials}) >= 4
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] == result.verdict
    assert result.verdict in repr(result)
    if result.guarantee.kind == "proven":
        assert result.inside.verdict != "broken"


def test_a_plain_function_is_audited():
    result = audit(known_variance_rule, 5, shape="normal", runs=300, workers=1)
    assert result.verdict == "broken" and result.worst.inside_assumptions
    assert "known_variance_rule" in result.sentence


def test_noise_is_raised_until_a_fixed_budget_fails():
    assert audit(rslab.EqualAllocation(budget=10**6), 3, shape="normal", runs=400).verdict == "broken"


def test_an_audit_that_cannot_afford_a_large_sigma_says_so():
    costly, cheap = (audit(rslab.Rinott(n0=2), k, shape="normal", runs=100) for k in (30, 2))
    assert costly.cut_short and "too costly" in repr(costly)
    assert not cheap.cut_short


@pytest.mark.slow
def test_it_looks_as_far_as_the_noise_that_breaks_capc2():
    # A separate measurement gives 0.902 for one candidate at σ = 30δ; at σ = 4δ it seems to hold.
    result = audit(rslab.CAPC2(), 1, shape="normal", runs=2000)
    assert (result.verdict, result.largest_sigma) == ("broken", 16)
    assert "with σ up to 16δ" in repr(result)


def test_cases_keep_within_the_stated_bounds():
    result = audit(rslab.A3(low=10, high=14, delta=0.5), 1, runs=400)
    low, high = result.worst.systems.bounds
    assert result.verdict == "holds" and 10 <= low < high <= 14


def test_the_seed_fixes_the_result_whatever_the_workers():
    one, two = (audit("tssd", 3, shape="t", runs=400, workers=workers) for workers in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_progress_rises_to_one_and_a_stop_ends_the_search():
    shares, stop = [], Event()
    audit("tssd", 3, runs=400, on_progress=lambda share, text: shares.append(share))
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    with pytest.raises(Stopped):
        audit("tssd", 3, stop=stop, on_progress=lambda share, text: share and stop.set())


def test_the_command(capsys):
    assert (
        main(["audit", "b1", "--k=20", "--delta=0.1", "--set=as_printed=true", "--runs=200", "--json"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["verdict"], found["inside_assumptions"]) == ("broken", True)
    assert len(found["configuration"]["means"]) == 20


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("kn --k 1", "at least 2"),
        ("kn --k 5000", "at most 1,000"),
        ("kn --k 3 --dist lognorml", "Did you mean 'lognormal'"),
        ("kn --k 3 --dist bernoulli", "δ of at most 0.5"),
        ("kn --k 3 --dist resample", "needs data"),
        ("kn --k 3 --parameter 2", "one shape"),
        ("kn --k 3 --dist t --parameter 1", "degrees of freedom"),
        ("kn --k 3 --alpha 0.9", "blind guess"),
        ("kn --k 60 --runs 1000000000", "would take"),
        ("b1 --k 3 --dist normal", "bounded"),
    ],
)
def test_bad_input_gets_one_line(words, cause, capsys):
    assert main(["audit", *words.split()]) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("favourite", [0, 4])
def test_even_a_short_audit_catches_a_bias_to_the_first_or_the_last_system(favourite):
    biased = rslab.OwnProcedure(lambda source, k, alpha, delta, n0: favourite)
    assert audit(biased, 5, shape="normal", runs=50).verdict == "broken"


@pytest.mark.slow
def test_biz_is_broken_with_estimated_variances_and_not_with_the_true_one():
    estimated = audit(rslab.BIZ(n0=10), 10, shape="normal", runs=600)
    assert (estimated.verdict, estimated.inside.verdict) == ("broken", "broken")
    assert estimated.guarantee.kind == "heuristic"
    assert "Proven" not in repr(estimated)
    told = audit(rslab.BIZ(sigma=2.5), 10, shape="normal", runs=600)
    assert (told.guarantee.kind, told.largest_sigma) == ("proven", 2.5)
    assert told.verdict != "broken"


def test_a_given_sigma_is_the_true_one_in_every_case_and_near_ties_are_promised():
    result = audit(rslab.Bechhofer(sigma=2.345), 4, shape="normal", batch=3, runs=400)
    assert result.worst.systems.common_sd == pytest.approx(2.345)
    assert all(trial.inside_assumptions for trial in result.trials)
    assert result.verdict != "broken"


@pytest.mark.parametrize("name", ["bechhofer", "subset", "clark-yang"])
def test_the_other_proven_procedures_raise_no_alarm(name):
    assert audit(name, 4, shape="normal", runs=2000).verdict != "broken"


@pytest.mark.parametrize("name", ["kg", "top-two", "halving", "greedy"])
def test_enough_noise_breaks_any_budget(name):
    result = audit(rslab.procedure(name, budget=60), 4, shape="normal", runs=200)
    assert (result.verdict, result.guarantee.kind) == ("broken", "none")
