"""A replay shows the run that `select` makes. Expected values are recomputed here from the raw samples."""

import csv
import io
import math
import re

import numpy as np
import pytest

import rslab
from rslab.plots.replay import replay_chart
from rslab.source.events import Drawn, Event
from rslab.studies.replay.scenes import PACES, schedule
from rslab.widgets.watch import END, player, watch_page

SYSTEMS = rslab.Synthetic([0.0, 0.6, -1.0, 1.2], [2.0, 1.5, 1.0, 2.5], shape="uniform")
PROCEDURES = [
    *(rslab.procedure(name).with_sigma(2.0).changed({"budget": 120}) for name in rslab.CATALOGUE),
    rslab.BIZ(sigma=2),
    rslab.Subset(crn=True),
    rslab.TSSD(variant="2006", order="given"),
    rslab.KN(batch=7),
    rslab.Basic(screen="fss"),
    rslab.NG(screen="stb"),
    rslab.FSP(known_standard=True),
    rslab.CAPC(known_standard=True),
]


def samples_of(run, system):
    entries = run.selection.recording.entries
    return np.concatenate([e.values for e in entries if isinstance(e, Drawn) and e.system == system])


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("procedure", PROCEDURES, ids=lambda procedure: procedure.label)
def test_every_procedure_replays_to_the_result_of_select(procedure, minimize):
    run = rslab.replay(procedure, SYSTEMS, seed=3, minimize=minimize)
    selection = rslab.select(procedure, SYSTEMS, seed=3, minimize=minimize)
    assert run.selection == selection
    assert run.at(0).moment.counts == [0] * 4
    end = run.at().moment
    assert end.counts == list(selection.samples.values())
    for means, expected in zip(end.running_means, selection.means.values(), strict=True):
        assert not len(means) or means[-1] == pytest.approx(expected)
    panel = player(run)
    for frame in range(len(schedule([run], "decisions"))):
        view = panel.settled(pace="decisions", step=frame)
        assert view.sentence.endswith(".")
        assert "nan" not in view.sentence.split()
        assert view.chart.to_dict()["data"]
    assert view.sentence == run.sentence


def test_the_walk_of_kn_is_the_summed_difference_inside_the_papers_triangle():
    kn = rslab.KN(n0=10)
    run = rslab.replay(kn, rslab.Normal([0, 1], 3), seed=2)
    differences, walk = samples_of(run, 1) - samples_of(run, 0), run.at().moment.walk
    assert walk.lead == pytest.approx(np.cumsum(differences)[9:])
    # Kim and Nelson's h², in closed form for k = 2, and their half-width (h² S²/δ² − r) δ/2.
    h_squared = ((2 * 0.05) ** (-2 / 9) - 1) * 9
    widths = np.maximum(0, (h_squared * differences[:10].var(ddof=1) - walk.r) / 2)
    assert walk.limit == pytest.approx(widths[-1])
    assert list(np.abs(walk.lead) > widths) == [False] * (len(widths) - 1) + [True]
    assert f"at r = {len(differences)} it trails" in run.at(run.last_step - 1).sentence
    assert f"by {abs(differences.sum()):.1f}" in run.at(run.last_step - 1).sentence


@pytest.mark.parametrize("name", ["kn", "fsp"])
@pytest.mark.parametrize("sd", [0.5, 2])
def test_a_race_shows_each_loser_outside_its_triangle_and_can_draw_every_step(name, sd):
    for seed in range(5):
        run = rslab.replay(name, rslab.Normal([0, 0, 0, 1], sd), seed=seed)
        assert player(run).settled(step=1).chart.to_dict()["data"]
        for step in run.decision_steps[:-1]:
            moment = run.at(step).moment
            walk = moment.walk
            assert walk.r[-1] == max(moment.counts)
            assert abs(walk.lead[-1]) >= walk.height - walk.slope * walk.r[-1]


def test_a_step_shows_nothing_of_the_future():
    run = rslab.replay(rslab.TSSD(), rslab.Normal([0, 0, 1], 3), seed=1)
    for step in range(run.last_step):
        moment = run.at(step).moment
        assert sum(moment.counts) == moment.step.samples
        if moment.walk and moment.step.drawn == ((moment.walk.system, 1),):
            assert moment.walk.r[-1] == moment.counts[moment.walk.system]


@pytest.mark.parametrize(("minimize", "side"), [(False, "above"), (True, "below")])
def test_the_threshold_is_the_standards_mean_moved_by_c(minimize, side):
    basic = rslab.Basic()
    run = rslab.replay(basic, rslab.Normal([50, 50, 50]), seed=1, minimize=minimize)
    level = samples_of(run, 0).mean() + (-1 if minimize else 1) * basic.constants(2)["gamma"]
    step = next(step for step in run.decision_steps if run.at(step).moment.latest(Event.THRESHOLD))
    assert f"must get {side} {level:.2f}" in run.at(step).sentence
    assert run.plot(step).layout.shapes[-1].y0 == pytest.approx(level)


@pytest.mark.parametrize("pace", PACES)
def test_racers_meet_the_same_samples_and_no_pace_skips_a_decision(pace):
    runs = [rslab.replay(name, rslab.Normal([0, 0, 1], 5), seed=4) for name in ("kn", "tssd")]
    first, second = (samples_of(run, 1) for run in runs)
    shared = min(len(first), len(second))
    assert list(first[:shared]) == list(second[:shared])
    frames = schedule(runs, pace)
    for run, steps in zip(runs, zip(*frames, strict=True), strict=True):
        assert list(steps) == sorted(steps)
        assert {0, *run.decision_steps} <= set(steps)


def test_a_wrong_run_is_the_first_seed_that_picks_badly():
    kn, systems = rslab.KN(alpha=0.2), rslab.Normal([0, 1], 2)
    run = rslab.replay(kn, systems, seed=0, wrong=True)
    picks = [rslab.select(kn, systems, seed=seed).selected for seed in range(run.selection.seed + 1)]
    assert picks == ["2"] * run.selection.seed + ["1"]
    assert run.correct is False
    assert run.sentence.endswith("Wrong: system 2 is truly better by 1.")


def test_hopeless_requests_are_refused():
    with pytest.raises(rslab.InputError, match="None of 2,000 runs"):
        rslab.replay(rslab.Rinott(n0=2), rslab.Normal([0, 0], 0), wrong=True)
    with pytest.raises(rslab.InputError, match="true means"):
        rslab.replay("kn", {"a": lambda rng: 0.0, "b": lambda rng: 1.0}, wrong=True)
    with pytest.raises(rslab.TooMuchWorkError, match="too many to replay"):
        rslab.replay(rslab.Rinott(delta=1e-4), rslab.Normal([0, 0]))
    with pytest.raises(rslab.InputError, match="step must be at most"):
        rslab.replay("kn", rslab.Normal([0, 1]), seed=1).at(10**6)


def test_a_long_run_is_shown_in_few_frames_of_bounded_size():
    run = rslab.replay(rslab.TSSD(delta=0.02), rslab.Normal([0, 0, 0]), seed=1)
    assert run.selection.total_samples > 20_000
    assert len(schedule([run], "brisk")) < 130
    assert sum(len(trace.x) for trace in run.plot().data) < 1_200


def test_a_users_names_stay_text_and_constant_output_replays():
    run = rslab.replay("kn", {"<b>x": lambda rng: 1e9, "=y": lambda rng: 1e9}, seed=1)
    assert run.correct is None
    assert "<b>x" not in run.plot().to_json().replace("\\u003c", "<").replace("\\u003e", ">")
    assert "<b>x" not in run._repr_html_()
    assert [row[2][0] for row in csv.reader(io.StringIO(run.to_csv()))][1:] == ["“", "K"]
    assert all(map(math.isfinite, run.plot().layout.yaxis3.range))


def test_a_procedure_of_your_own_replays_sample_by_sample():
    def first_past_the_post(source, k, alpha, delta, n0):
        return int(np.argmax([sum(source.draw(i) for _ in range(3)) for i in range(k)]))

    run = rslab.replay(rslab.OwnProcedure(first_past_the_post), rslab.Normal([0, 9]), seed=1)
    assert run.at(2).sentence.startswith("System 1 takes sample 2")
    assert run.correct


def test_the_pages_code_repeats_its_screen(monkeypatch, capsys):
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda figure: None)
    view = watch_page().settled(procedure="basic-fss", rival="b1", seed=9, sigma=1.5, step=END)
    exec(view.python, {})
    printed = [
        line for line in capsys.readouterr().out.splitlines() if " samples" in line and "Step" not in line
    ]
    assert " ".join(printed) == view.sentence


def test_the_triangle_of_knpp_follows_the_running_variance():
    run = rslab.replay("knpp", rslab.Normal([0, 1], 3), seed=2)
    differences, walk = samples_of(run, 1) - samples_of(run, 0), run.at().moment.walk
    # Kim and Nelson's h² for k = 2 on r − 1 degrees of freedom, and their half-width (h² S²/δ² − r) δ/2.
    r = np.arange(10, len(differences) + 1)
    spreads = (0.1 ** (-2 / (r - 1)) - 1) * (r - 1) * [differences[:n].var(ddof=1) for n in r]
    assert walk.heights == pytest.approx(spreads / 2)
    assert list(np.abs(walk.lead) > np.maximum(0, (spreads - r) / 2)) == [False] * (len(r) - 1) + [True]


@pytest.mark.parametrize("minimize", [False, True])
def test_the_bounds_of_anytime_close_in_until_all_are_below_delta(minimize):
    run = rslab.replay("anytime", rslab.Normal([0, 1], 2), seed=1, minimize=minimize)
    lines = [trace for trace in run.plot().data if trace.xaxis == "x3" and trace.mode == "lines"]
    bounds = np.nanmax(np.array([line.y for line in lines], dtype=float), axis=0)
    first = samples_of(run, 1)[:10] - samples_of(run, 0)[:10]
    # b₁₀ = 3.6742 is from a separate implementation.
    assert bounds[0] == pytest.approx(
        3.6742 * first.std(ddof=1) / math.sqrt(10) - abs(first.mean()), rel=1e-3
    )
    assert list(bounds <= 1) == [False] * (len(bounds) - 1) + [True]
    assert f"could be better by {bounds[0]:.2f}, more than δ" in run.at(1).sentence
    assert [len(trace.x) for trace in run.plot(1).data if trace.xaxis == "x3"] == [1, 1, 1]


def test_biz_shows_the_chances_on_which_a_system_goes_out():
    run = rslab.replay(rslab.BIZ(sigma=2), rslab.Normal([-1, 1, 1], 2), seed=1)
    step = run.decision_steps[0]
    n = run.at(step).moment.counts[0]
    weights = np.exp([samples_of(run, i)[:n].sum() / 4 for i in range(3)])
    (bars,) = (trace for trace in run.plot(step).data if trace.xaxis == "x3")
    assert bars.customdata == pytest.approx(weights / weights.sum())
    assert f"q = {min(bars.customdata):.4f}" in run.at(step).sentence
    assert f"c = {1 - math.sqrt(0.95):.4f}" in run.at(step).sentence


@pytest.mark.parametrize("sd", [0, 0.01, 2])
@pytest.mark.parametrize("name", ["anytime", "knpp", "biz", "kg", "top-two", "halving", "greedy"])
def test_every_step_of_a_rule_that_scores_can_be_told_and_drawn(name, sd):
    procedure = rslab.procedure(name, n0=3, delta=3, alpha=0.01).changed({"budget": 20})
    run = rslab.replay(procedure, rslab.Normal([0, 0, 1], sd), seed=1)
    for step in range(run.last_step + 1):
        scene = run.at(step)
        assert not {"nan", "inf"} & set(re.findall(r"\w+", scene.sentence))
        assert replay_chart([scene]).to_dict()["data"]
        if name == "kg" and 1 < step < run.last_step:
            scores = scene.moment.earlier_scores
            assert scores[scene.moment.step.drawn[0][0]].value == max(each.value for each in scores.values())
