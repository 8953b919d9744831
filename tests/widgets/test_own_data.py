"""What the page computes, without a browser."""

import json

import pytest

import rslab
from rslab.models.examples import EXAMPLES
from rslab.widgets import own_data
from rslab.widgets.controls import File
from rslab.widgets.own_data import data_page


def run(code):
    *setup, last = code.splitlines()
    exec("\n".join(setup), names := {})
    return eval(last, names)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_code_of_an_example_repeats_its_verdict(name):
    view = data_page().settled(source=name, better="smaller" if EXAMPLES[name].minimize else "larger")
    assert view.sentence.startswith(run(view.python).sentence)
    assert view.chart.figure().data


def test_pasted_text_is_never_a_path(tmp_path):
    (tmp_path / "private.csv").write_text("a,b\n1,2\n3,4\n")
    with pytest.raises(rslab.InputError, match="no plain numbers"):
        data_page().settled(source="paste", text=str(tmp_path / "private.csv"))


def test_the_reading_controls_settle_an_ambiguous_table():
    pasted = {"source": "paste", "text": "name,cost,wait\na,1,9\na,1.1,9.1\nb,5,2\nb,5.1,2.1", "delta": 9}
    with pytest.raises(rslab.InputError, match="--value-column"):
        data_page().settled(**pasted)
    view = data_page().settled(**pasted, value_column="wait")
    assert "selects a" in view.sentence
    assert view.command.endswith("--value-column wait")


def test_an_upload_from_hyperfine_turns_to_smaller():
    export = {
        "results": [{"command": "slow", "times": [5, 5.1, 5.2]}, {"command": "quick", "times": [1, 1.1, 1.2]}]
    }
    view = data_page().settled(file=File("times.json", json.dumps(export).encode()))
    assert "selects quick" in view.sentence
    assert view.values == {"better": "smaller"}


def test_a_new_switch_cost_reranks_the_advice_without_simulating_again(monkeypatch):
    calls = []

    def small_advice(data, **settings):
        calls.append(settings["runs"])
        return rslab.advise(data, **settings, procedures=["kn", "tssd"], n0=10)

    monkeypatch.setattr(own_data, "advise", small_advice)
    page = data_page()
    free, dear = (page.settled(show="advice", switch_cost=cost, delta=0.5) for cost in (0, 100))
    assert calls == [100, 1000]
    assert free.sentence.startswith("Use KN") and dear.sentence.startswith("Use TSSD")
    assert "switch_cost=100" in dear.python
