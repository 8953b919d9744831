import csv
import io
import json
import math
import shlex

import numpy as np
import pytest

import rslab
from rslab.cli import main
from rslab.source.events import Drawn

SIMULATORS = {
    name: (lambda rng, mean=mean: rng.uniform(0, 0.8) + mean)
    for name, mean in zip("abcd", (0, 0.1, 0.15, 0.2), strict=True)
}


def procedure_of(name):
    own = {"low": 0, "high": 1} if hasattr(rslab.CATALOGUE[name], "low") else {}
    own |= {"budget": 100} if hasattr(rslab.CATALOGUE[name], "budget") else {}
    return rslab.procedure(name, delta=0.15, **own).with_sigma(0.23)


def samples_of(selection):
    columns = {name: [] for name in selection.means}
    for entry in selection.recording.entries:
        if isinstance(entry, Drawn):
            columns[selection.recording.names[entry.system]].extend(entry.values)
    return columns


@pytest.mark.parametrize("name", rslab.CATALOGUE)
def test_giving_it_what_it_asks_for_ends_where_a_live_run_does(name):
    procedure = procedure_of(name)
    live = rslab.select(procedure, SIMULATORS, seed=2, record=True)
    columns = samples_of(live)
    have, bound = dict.fromkeys(columns, 2), {}
    while True:
        result = rslab.analyze(
            {system: columns[system][: have[system]] for system in have}, procedure, seed=2
        )
        if result.status != "needs_samples":
            break
        assert result.guarantee.kind == "none" or procedure.valid_at_any_time
        have = {system: have[system] + result.more[system] for system in have}
        assert all(have[system] <= len(columns[system]) for system in have)
        bound = bound or result.at_most
    assert (result.selected, result.samples, result.means) == (live.selected, live.samples, live.means)
    assert all(live.samples[system] <= most for system, most in bound.items())


@pytest.mark.parametrize("name", rslab.CATALOGUE)
def test_a_seed_is_pinned_wherever_it_matters(name):
    rng = np.random.default_rng(1)
    data, procedure = rng.uniform(size=(400, 5)), procedure_of(name)
    outcomes = {str(rslab.analyze(data, procedure, seed=seed).samples) for seed in range(4)}
    assert "--seed" in rslab.analyze(data, procedure).command or len(outcomes) == 1


def with_moments(means, sds, n):
    z = np.random.default_rng(3).standard_normal((n, len(means)))
    return np.array(means) + np.array(sds) * (z - z.mean(axis=0)) / z.std(axis=0, ddof=1)


def test_nsgs_asks_for_rinotts_sample_sizes():
    """h = 3.875277 for k = 10, α/2 = 0.05 and n0 = 20 is from a separate implementation."""
    result = rslab.analyze(with_moments([5, 5.1] + [-20] * 8, [2, 3] + [1] * 8, 20), delta=0.5, alpha=0.1)
    assert (result.status, result.contenders) == ("needs_samples", ("1", "2"))
    assert [result.more["1"], result.more["2"]] == [
        math.ceil((3.875277 * sd / 0.5) ** 2) - 20 for sd in (2, 3)
    ]
    assert sum(result.more.values()) == result.more["1"] + result.more["2"]


def test_more_is_beyond_what_the_data_hold_and_an_absurd_need_is_just_reported():
    data = with_moments([0, 0], [1, 1], 30)
    short, longer = (rslab.analyze(data[:n], delta=1e-5, n0=10) for n in (10, 30))
    assert short.more["1"] == longer.more["1"] + 20 > 10**9
    assert longer.samples == {"1": 30, "2": 30}


def test_defaults():
    data = {"old": [1, 2, 3, 2], "new": [30, 31, 32]}
    result = rslab.analyze(data, delta=10)
    assert (result.procedure.name, result.procedure.n0, result.selected) == ("nsgs", 3, "new")
    assert "no use for 1 of the recorded" in repr(result)
    assert rslab.analyze(data, delta=50, standard="new").procedure.name == "ng"
    assert rslab.analyze({"new": data["new"]}, delta=20, standard_mean=0).selected == "new"


@pytest.fixture
def analyze(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        assert main([*shlex.split(line)[1:], "--json"]) == code
        out, err = capsys.readouterr()
        return err if code else json.loads(out)

    return run


def save(path, names, rows):
    path.write_text("\n".join(";".join(map(str, row)) for row in [names, *rows]))


@pytest.mark.parametrize(
    "options",
    ["--minimize", "--procedure rand --standard 'plan b'", "--procedure tssd --set order=random --ignore c"],
)
def test_the_command_for_the_next_round_pins_everything(analyze, tmp_path, options):
    rows, path = with_moments([0, 0.2, 0.4], [1, 1, 1], 3000), tmp_path / "my runs.csv"
    save(path, ["a", "plan b", "c"], rows[:8])
    first = analyze(f"rslab analyze 'my runs.csv' --delta 0.4 {options}")
    assert first["status"] == "needs_samples"
    assert analyze(first["command"]) == first
    save(path, ["a", "plan b", "c"], rows)
    second = analyze(first["command"])
    assert (second["status"], second["settings"], second["seed"]) == (
        "selected",
        first["settings"],
        first["seed"],
    )


def test_a_later_round_may_be_a_file_of_its_own(analyze, tmp_path):
    rows = with_moments([0, 0, -50], [1, 1, 1], 400)
    save(tmp_path / "1.csv", "abc", rows[:10])
    save(tmp_path / "2.csv", "b", rows[10:, 1:2])
    save(tmp_path / "3.csv", "a", rows[10:, :1])
    save(tmp_path / "new.csv", "ad", rows[10:, :2])
    whole = rslab.analyze(dict(zip("abc", rows.T, strict=True)), delta=0.5, n0=10)
    assert analyze("rslab analyze 1.csv 2.csv 3.csv --delta 0.5")["means"] == whole.means
    assert "new.csv: The first file has no system 'd'" in analyze("rslab analyze 1.csv new.csv --delta 1", 2)
    assert "twice" in analyze("rslab analyze 1.csv ./1.csv --delta 1", 2)


def test_hyperfine_is_minimised(analyze, tmp_path):
    results = [{"command": "slow", "times": [5, 5.1, 5.2]}, {"command": "quick", "times": [1, 1.1, 1.2]}]
    (tmp_path / "times.json").write_text(json.dumps({"results": results}))
    assert analyze("rslab analyze times.json --delta 0.5")["selected"] == "quick"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--procedure kn", "--delta"),
        ("--delta 0", "delta"),
        ("--delta 1 --n0 1", "n0"),
        ("--delta 1 --standard z", "Unknown standard"),
        ("--delta 1 --layout tall", "Unknown layout"),
        ("--delta 1 --set layout=long", "Unknown option"),
        ("--delta 1 --encoding klingon", "Unknown encoding"),
        ("--delta 1 --csv runs.csv", "is also an input"),
        ("--delta 1 --csv out --plot ./out", "name the same file"),
    ],
)
def test_bad_input_is_one_line(analyze, tmp_path, options, words):
    save(tmp_path / "runs.csv", "ab", [[1, 2], [4, 3]])
    (line,) = analyze(f"rslab analyze runs.csv {options}", 2).splitlines()
    assert words in line


def test_names_stay_text():
    names = ["=1+1", "<img src=x>", "\x1b[2J$a$"]
    result = rslab.analyze(dict(zip(names, with_moments([0, 0, 0], [1, 1, 1], 5).T, strict=True)), delta=0.1)
    assert {row["system"] for row in csv.DictReader(io.StringIO(result.to_csv()))} == {"'=1+1", *names[1:]}
    assert "\x1b" not in repr(result)
    assert "<img" not in result._repr_html_()
    assert "<img" not in str(result.plot().to_dict()) and "$a$" not in str(result.plot().to_dict())


def test_a_thousand_systems_with_exact_ties_stay_readable():
    data = with_moments(np.r_[0, np.linspace(0.5, 40, 999)], [1] * 1000, 20)
    result = rslab.analyze(np.c_[np.repeat(data[:, :1], 50, axis=1), data], delta=0.5, minimize=True)
    assert {str(number) for number in range(1, 52)} <= set(result.contenders)
    lines = repr(result).splitlines()
    assert len(lines) < 50
    assert any(line.startswith("1 and 50 like it") for line in lines[:10])
    figure = result.plot()
    assert len(figure.layout.yaxis.ticktext) <= 24
    assert sum(len(trace.x) for trace in figure.data if trace.xaxis == "x2") == 1050


def test_the_plot_shows_student_intervals():
    """t = 2.262 for 9 degrees of freedom is from the usual table."""
    figure = rslab.analyze(with_moments([0, 50], [1, 2], 10), delta=1).plot()
    (pick,) = [trace for trace in figure.data if trace.name == "selected"]
    assert pick.x == pytest.approx([50])
    assert pick.error_x.array == pytest.approx([2.262 * 2 / math.sqrt(10)], rel=1e-3)


@pytest.mark.parametrize(("name", "field", "axis"), [("capc", "mcb", "x2"), ("a3", "intervals", "x")])
def test_the_plot_shows_a_procedures_own_intervals(name, field, axis):
    result = rslab.select(procedure_of(name), SIMULATORS, seed=1, minimize=True)
    ends = [
        (x - below, x + above)
        for trace in result.plot().data
        if trace.xaxis == axis
        for x, below, above in zip(trace.x, trace.error_x.arrayminus, trace.error_x.array, strict=True)
    ]
    assert np.sort(ends, axis=0) == pytest.approx(np.sort(list(getattr(result, field).values()), axis=0))


def test_a_subset_and_a_budget_need_no_delta(tmp_path, capsys):
    data = with_moments([0, 5, 5.1], [1, 1, 1], 10)
    np.savetxt(file := tmp_path / "runs.csv", data, delimiter=",")
    assert main(["analyze", str(file), "--procedure", "subset", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["procedure"], found["status"], found["contenders"]) == ("subset", "screened", ["2", "3"])
    assert "--delta" not in found["command"] and "--n0 10" in found["command"]

    result = rslab.analyze(data, "greedy", budget=40)
    assert result.more == {"1": 0, "2": 0, "3": 1}
    assert "budget of 40" in repr(result) and "No guarantee: Greedy" in repr(result)
    assert "δ" not in repr(result) and "void" not in repr(result)


def test_bechhofer_has_no_first_stage_to_pin():
    result = rslab.analyze(with_moments([0, 0, 0, 2], [1] * 4, 24), "bechhofer", delta=0.6, sigma=1)
    assert (result.selected, result.guarantee.text[:7]) == ("4", "Proven:")
    assert "n0" not in repr(result)
