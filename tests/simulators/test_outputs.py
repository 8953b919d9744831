"""Simulators that return several outputs."""

import json
from collections import namedtuple
from dataclasses import make_dataclass

import pandas as pd
import pytest
from scipy import stats

import rslab
from rslab.cli import main

FORMS = {
    "dict": dict,
    "Series": lambda **outputs: pd.Series(outputs),
    "DataFrame": lambda **outputs: pd.DataFrame([outputs], index=[7]),
    "named tuple": namedtuple("Day", "label cost wait"),
    "dataclass": make_dataclass("Day", ["label", "cost", "wait"]),
}


def systems_of(form):
    """The costs favour b, and the waits a."""

    def simulator(mean):
        return lambda rng: form(label="day", cost=rng.normal(mean), wait=rng.normal(-mean))

    return {"a": simulator(0), "b": simulator(2)}


def returning(result):
    return [lambda rng: result] * 2


@pytest.mark.parametrize("form", FORMS)
def test_an_output_gives_the_run_that_returning_it_alone_would(form):
    for key, best in (("cost", "b"), ("wait", "a")):
        alone = rslab.select("kn", systems_of(lambda key=key, **outputs: outputs[key]), seed=1)
        assert rslab.select("kn", systems_of(FORMS[form]), output=key, seed=1) == alone
        assert alone.selected == best


def test_evaluate_sweep_and_replay_take_it_too():
    settings = {"true_means": [0, 2], "runs": 5, "seed": 1, "workers": 1}
    alone = rslab.evaluate("kn", systems_of(lambda cost, **others: cost), **settings).samples
    systems = systems_of(dict)
    assert rslab.evaluate("kn", systems, output="cost", **settings).samples == alone
    assert (
        rslab.sweep("kn", systems, output="cost", n0=[10], **settings).points[0].evaluation.samples == alone
    )
    assert rslab.replay("kn", systems, output="wait", seed=1).selection.selected == "a"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("output", "advice"), [(None, "--output KEY"), ("cots", "no output 'cots'")])
def test_without_a_right_key_the_error_lists_them(form, output, advice):
    with pytest.raises(rslab.SimulatorError, match="'label', 'cost', 'wait'") as refusal:
        rslab.select("kn", systems_of(FORMS[form]), output=output)
    assert advice in str(refusal.value)


@pytest.mark.parametrize(
    ("systems", "output", "cause"),
    [
        (returning(pd.DataFrame({"x": [1, 2]})), "x", "table of 2 rows"),
        (returning(pd.DataFrame({"x": [1, 2]})), None, "table of 2 rows"),
        (returning(pd.DataFrame({"x": []})), "x", "table of 0 rows"),
        (returning(pd.Series([1, 2], index=["x", "x"])), "x", "2 outputs named 'x'"),
        (returning({"x": [1, 2]}), "x", r"gave \[1, 2\] in replication 1, not a finite number"),
        (returning({"x": "1.5"}), "x", "not a finite number"),
        (returning({}), None, "not a finite number"),
        (returning(1.5), "x", "1.5, which has no named outputs"),
        (returning({"x": 1}), ["x"], "one output"),
        ([rslab.Command("echo 1")] * 2, "x", "for Python functions"),
        ([stats.norm()] * 2, "x", "for Python functions"),
        (rslab.Normal([0, 1]), "x", "for Python functions"),
    ],
)
def test_what_is_not_one_number_is_refused(systems, output, cause):
    with pytest.raises(rslab.RslabError, match=cause):
        rslab.select("kn", systems, output=output)


@pytest.mark.slow
def test_the_command_takes_it_to_workers_and_a_journal_keeps_to_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.py").write_text(
        "shops = {'a': lambda rng: {0: rng.normal(), 1: 9}, 'b': lambda rng: {0: rng.normal(2), 1: 1}}"
    )
    command = ["select", "kn", "--simulator", "shop.py:shops", "--journal", "kept", "--seed", "1", "--json"]
    assert main([*command, "--output", "0", "--workers", "2"]) == 0
    assert json.loads(capsys.readouterr().out)["selected"] == "b"
    assert main([*command, "--output", "1"]) == 2
    assert "output was '0', and is now '1'" in capsys.readouterr().err


@pytest.mark.slow
def test_remarks_come_back_from_workers():
    deaf = {"a": lambda rng: {"x": 1.0}, "b": lambda rng: {"x": 2.0}}
    alone = rslab.select("kn", deaf, output="x", seed=1)
    assert any("rng" in warning for warning in alone.warnings)
    assert rslab.select("kn", deaf, output="x", seed=1, workers=2).warnings == alone.warnings
