import json
import math
from itertools import pairwise
from threading import Event

import numpy as np
import pytest
from scipy import stats

import rslab
from rslab.cli import main
from rslab.engine.blocks import Stopped
from rslab.studies.advise.worlds import plausible_worlds


def advise(*data, **options):
    return rslab.advise(*data, **{"delta": 1, "seed": 1, "progress": False, **options})


def pilot(rows, means=(0, 0, 1), sd=3):
    return np.random.default_rng(1).normal(means, sd, (rows, len(means)))


@pytest.fixture(scope="module")
def short_paper():
    """The slippage case of Osogami (2006)."""
    return advise(means=[0] * 19 + [1], sds=10, alpha=0.2, n0=20, procedures=["tssd", "kn", "mss"])


def test_kn_wins_when_switches_are_free_and_tssd_when_they_cost_ten_samples(short_paper):
    assert short_paper.best.procedure.name == "kn"
    assert short_paper.at(1, 10).best.procedure.name == "tssd"
    # A separate implementation's means over 2,000 runs.
    samples = {option.procedure.name: option for option in short_paper.options}
    for name, expected in {"tssd": 13930, "kn": 10790, "mss": 22620}.items():
        error = math.hypot(samples[name].samples.se, samples[name].spread / math.sqrt(2000))
        assert samples[name].samples.mean == pytest.approx(expected, abs=4 * error)


def test_winners_are_the_cheapest_on_each_side_of_a_change(short_paper):
    winners = short_paper.winners
    assert [option.procedure.name for _, option in winners[:2]] == ["kn", "tssd"]
    for (_, before), (ratio, after) in pairwise(winners):
        assert short_paper.at(2, 2 * 0.999 * ratio).best.procedure == before.procedure
        assert short_paper.at(2, 2 * 1.001 * ratio).best.procedure == after.procedure
    assert "KN is cheapest" in short_paper.at(1, 10).plot().to_json()
    assert short_paper.at(0, 1).plot().data


def test_a_first_stage_of_30_saves_about_a_quarter():
    advice = advise(means=[0] * 9 + [1], sds=2.5, n0=[10, 30], procedures=["tssd", "kn"], runs=4000)
    samples = advice.to_frame().set_index(["procedure", "n0"])["samples"]
    assert advice.best.procedure.n0 == 30
    for label in ("TSSD", "KN"):
        assert 0.2 < 1 - samples[label, 30] / samples[label, 10] < 0.33


def test_a_cheap_option_that_breaks_its_promise_is_not_ranked():
    # At n0 = 10, a separate implementation has BIZ right 88% of the time for 266 samples, and KN taking 612.
    advice = advise(means=[0] * 9 + [1], sds=2.5, n0=10, procedures=["biz", "kn"])
    (biz,) = advice.set_aside
    assert [str(option) for option in advice.options] == ["KN with n0 = 10"]
    assert biz.cost.high < advice.best.cost.low / 2
    assert biz.pcs.mean == pytest.approx(0.88, abs=4 * biz.pcs.se)
    assert "fell short of 1 − α: BIZ with n0 = 10 (heuristic" in repr(advice)
    assert [option for _, option in advice.winners] == [advice.best]
    dearer = advice.at(2, 0).to_dict()["set_aside"][0]
    assert (dearer["keeps_promise"], dearer["cost"]["mean"]) == (False, pytest.approx(2 * biz.cost.mean))


def test_a_heuristic_that_keeps_its_promise_can_win_and_is_called_one():
    options = {"means": [0, 1, 2, 3], "sds": 3, "n0": 30, "procedures": ["biz", "rinott"], "delta": 0.5}
    advice = advise(**options)
    assert (advice.best.procedure.name, advice.best.guarantee.kind) == ("biz", "heuristic")
    assert "It is a heuristic" in advice.sentence
    assert "The cheapest proven option, Rinott with n0 = 30, costs" in advice.sentence
    assert "BIZ (heuristic)" in advice.plot().to_json()
    # Twenty correct picks in twenty are no evidence of 95%.
    unsure = advise(**options, runs=20)
    assert unsure.best.procedure.name == "rinott"
    assert "could not show that they reach 1 − α: BIZ" in repr(unsure)


def test_it_says_when_no_option_reaches_the_target():
    advice = advise(means=[0] * 9 + [1], sds=2.5, procedures=[rslab.Greedy(budget=300)], runs=200)
    assert {option.procedure.n0 for option in advice.options} == {5, 10, 20, 30}
    assert advice.sentence.startswith("No option was shown to reach a P(CS) of 0.95.")


@pytest.mark.parametrize(
    "name", ["bechhofer", "clark-yang", "knpp", "biz", "kg", "top-two", "halving", "greedy"]
)
def test_the_rest_of_the_syllabus_can_be_asked_for(name):
    procedure = rslab.procedure(name).changed({"budget": 90})
    advice = advise(means=[0, 0, 5], sds=1, n0=[5, 10], procedures=[procedure], runs=100)
    assert advice.best.keeps_promise
    assert len(advice.options) == (1 if name in ("bechhofer", "halving") else 2)


def test_cost_and_spread_of_rinott_follow_from_chi_squared():
    option = advise(
        means=[0, 1], sds=20, n0=10, procedures="rinott", runs=8000, sample_cost=2, switch_cost=5
    ).best
    each = (2.614119 * 20) ** 2
    assert option.cost.mean == pytest.approx(2 * 2 * (each + 0.5) + 5 * 4, abs=4 * option.cost.se)
    # The sd of χ²(18)/18, whose estimate has a relative error of √((2 + 12/18)/(4 × runs)).
    assert option.spread == pytest.approx(2 * 2 * each / 3, rel=4 * math.sqrt(2.67 / 32000))
    assert option.pcs.mean == pytest.approx(0.95, abs=4 * option.pcs.se)


def test_a_small_pilot_widens_the_spread_and_raises_the_cost():
    data = stats.zscore(pilot(6), ddof=1) * 10
    options = {"n0": 30, "procedures": ["rinott"]}
    guessed, piloted = advise(means=[0, 0, 0], sds=10, **options).best, advise(data, **options).best
    assert piloted.spread > 3 * guessed.spread
    # Given S² on 5 degrees of freedom, σ² has the mean 5S²/3.
    assert piloted.cost.mean == pytest.approx(5 / 3 * guessed.cost.mean, abs=3 * piloted.cost.se)


def test_worlds_take_the_pilots_noise_out_of_the_spread_of_the_means():
    rng = np.random.default_rng(1)
    for truth in (np.zeros(200), rng.normal(0, 3, 200)):
        data = truth + rng.normal(0, math.sqrt(30), (30, 200))
        worlds = plausible_worlds(dict(enumerate(data.T)), 40, rng)
        # Each sample mean has noise 1, so drawing around them would give a variance 2 above the truth.
        assert np.mean([np.var(world.means) for world in worlds]) == pytest.approx(
            truth.var(), abs=4 * math.sqrt((2 + 4 * truth.var()) / 200)
        )


def test_shifting_and_mirroring_the_pilot_changes_nothing():
    options = {"n0": 10, "procedures": ["kn"], "runs": 400}
    data = pilot(200, means=(0, 3, 3.2))
    plain = advise(data, **options).best.cost
    assert advise(data + 1e9, **options).best.cost.mean == pytest.approx(plain.mean, rel=1e-3)
    mirrored = advise(-data, minimize=True, **options).best.cost
    assert mirrored.mean == pytest.approx(plain.mean, abs=4 * math.hypot(plain.se, mirrored.se))
    assert advise(-data, **options).best.cost.high < plain.low


def test_a_standard_brings_its_own_procedures_and_goes_first():
    advice = advise(means=[0, 5, 1], sds=[1, 2, 3], standard="2", n0=10, runs=40)
    assert {option.procedure.label for option in advice.options} == {"NG", "NG + STB", "FSP"}
    assert advice.best._worlds[0].systems == rslab.Synthetic([5, 0, 1], [2, 1, 3])
    assert "claimed" in repr(advice)


def test_constant_output_needs_only_the_first_stage():
    advice = advise({"a": [1.0] * 5, "b": [1.0] * 5}, n0=[5, 10], runs=20)
    assert advice.best.samples.mean == 10


def test_slow_options_are_named_and_not_run():
    advice = advise(means=[0, 0, 1], sds=1e4, n0=10, runs=20)
    assert {option.procedure.name for option in advice.options} == {"nsgs", "rinott"}
    assert "KN with n0 = 10" in advice.skipped and "could be simulated" in advice.sentence


def test_it_reports_progress_and_can_be_stopped():
    stop, shares = Event(), []

    def listen(share, text):
        shares.append(share)
        if share:
            stop.set()

    with pytest.raises(Stopped):
        advise(pilot(10), stop=stop, on_progress=listen)
    assert shares == [0, 1 / 48]


def test_the_command_reads_a_file_and_repeats_with_its_seed(tmp_path, capsys):
    file = tmp_path / "pilot.csv"
    file.write_text(
        "a;b;c\n" + "".join(";".join(f"{x:.3f}" for x in row) + "\n" for row in pilot(12)).replace(".", ",")
    )
    words = [
        "advise",
        str(file),
        "--delta=1",
        "--switch-cost=50",
        "--n0=10,20",
        "--runs=100",
        "--seed=3",
        "--json",
    ]
    outputs = []
    for workers in (1, 2):
        assert main([*words, f"--workers={workers}"]) == 0
        outputs.append(json.loads(capsys.readouterr().out))
    costs = [option["cost"]["mean"] for option in outputs[0]["options"]]
    assert outputs[0] == outputs[1] and costs == sorted(costs)
    assert len(costs) + len(outputs[0]["set_aside"]) == 16
    assert outputs[0]["best"]["procedure"] != "kn"


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (None, {}, "either pilot data"),
        (None, {"means": [0, 1]}, "either pilot data"),
        (None, {"means": [0], "sds": 1}, "at least 2"),
        (None, {"means": [0] * 5001, "sds": 1}, "at most 5,000"),
        (pilot(3), {}, "at least 4"),
        (pilot(9), {"sample_cost": 0}, "must cost something"),
        (pilot(9), {"switch_cost": -1}, "switch_cost"),
        (pilot(9), {"delta": 0}, "delta"),
        (pilot(9), {"n0": [1]}, "n0"),
        (pilot(9), {"standard": "x"}, "Unknown standard"),
        (pilot(9), {"procedures": ["ng"]}, "needs a standard"),
        (pilot(9), {"procedures": ["b1"]}, "does not select"),
        (pilot(9), {"procedures": ["subset"]}, "does not select"),
        (pilot(9), {"procedures": ["bechhofer"]}, "needs the true σ"),
        (pilot(9), {"procedures": [rslab.Greedy(budget=5)]}, "below the 15"),
        (pilot(9), {"delta": 1e-5, "procedures": ["kn"]}, "too slow"),
    ],
)
def test_bad_input_is_refused(data, options, cause):
    with pytest.raises(rslab.InputError, match=cause):
        advise(data, **options)
