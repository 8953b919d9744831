"""What the page computes, without a browser."""

import json
import re
import threading
from dataclasses import fields
from pathlib import Path

import pytest

import rslab
from rslab.models.examples import EXAMPLES
from rslab.tables import Hints
from rslab.widgets import own_data
from rslab.widgets.controls import File
from rslab.widgets.own_data import data_page
from rslab.widgets.own_data_words import in_page_words


def export(name):
    return File(name, (Path(__file__).parents[1] / "tables" / "exports" / name).read_bytes())


def picking(**roles):
    return {"roles": json.dumps(list(roles.items()))}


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


def test_it_opens_with_no_delta_and_older_links_keep_theirs():
    assert not data_page().settled().result.has_delta
    assert data_page().settled(delta=2).sentence == data_page("v=1&delta=&procedure=auto").settled().sentence
    assert data_page().settled(procedure="kn").result.procedure.delta == EXAMPLES["lines"].delta


@pytest.mark.parametrize(("name", "words"), [("mesa_same_seed.csv", "seed"), ("zero_padding.csv", "padding")])
def test_a_warning_stands_in_the_verdict(name, words):
    view = data_page().settled(file=export(name))
    assert words in view.sentence.partition("Warning:")[2] and view.tone == "bad"
    assert not any("Proven" in note for note in view.notes)


def test_the_reading_controls_settle_an_ambiguous_table():
    pasted = {"source": "paste", "text": "name,cost,wait\na,1,9\na,1.1,9.1\nb,5,2\nb,5.1,2.1", "delta": 9}
    with pytest.raises(rslab.InputError, match="Pick the output with the role “The output”"):
        data_page().settled(**pasted)
    for answer in ({"value_column": "wait"}, picking(cost="output", wait="output", absent="setting")):
        view = data_page().settled(**pasted, **answer)
        assert "selects a" in view.sentence
        assert view.command.endswith("--n0 2 --value-column wait")


def test_a_question_comes_with_the_columns_and_the_control_that_answers_it():
    page, views = data_page(), []
    with pytest.raises(rslab.InputError, match="with “A run counts as: Its last value”"):
        views.extend(page.compute(page.clean({"file": export("mesa_every_step.csv")}), threading.Event()))
    columns = {column["name"]: column for column in views[-1].adjust["roles"]["columns"]}
    assert [columns[name]["role"] for name in ("boats", "Step", "Catch")] == ["setting", "step", "output"]
    assert columns["Step"]["cells"] == ["0", "1", "2", "3"] and "per_run" in views[-1].adjust
    means = page.settled(file=export("mesa_every_step.csv"), per_run="last").result.means
    assert means == pytest.approx({"5": 12.1, "9": 21.767}, abs=5e-4)
    assert "per_run" not in page.settled(file=export("zero_padding.csv"), per_run="last").adjust


@pytest.mark.parametrize(
    ("rows", "picks", "expected"),
    [
        ("a,b,c 1.5,2,7 2.5,4,9", {"b": "unused"}, {"a": 2, "c": 8}),
        ("a,b 7,1.5 8,2.5 7,3.5 8,6.5", {"a": "setting"}, {"7": 2.5, "8": 4.5}),
        ("run,wait,cost 1,4.5,30 2,5.5,50", {"wait": "system"}, {"wait": 5, "cost": 40}),
        ("run,wait,cost 1,4.5,30 2,5.5,50", {"cost": "output", "wait": "system"}, {"wait": 5, "cost": 40}),
        (
            "rule,n,rep,y a,5,1,1 a,5,2,2 a,9,1,3 a,9,2,4 b,5,1,5 b,5,2,6 b,9,1,7 b,9,2,8",
            {"n": "unused"},
            {"a": 2.5, "b": 6.5},
        ),
    ],
)
def test_a_visitor_changes_roles_and_the_code_repeats_it(rows, picks, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pasted.csv").write_text(text := "\n".join(rows.split()))
    view = data_page().settled(source="paste", text=text, **picking(**picks))
    assert view.result.means == run(view.python).means == expected


@pytest.mark.parametrize("roles", ["[", '[["a", "boss"]]', "7", "[1]", "[" * 5000, None])
def test_spoiled_roles_are_refused(roles):
    with pytest.raises(rslab.InputError, match="takes text such as"):
        data_page().settled(source="paste", roles=roles)


def test_no_message_about_a_table_keeps_a_flag():
    own = data_page().controls
    flags = "|".join(["no-header", "crn", *(spec.name.replace("_", "-") for spec in fields(Hints))])
    for path in Path(rslab.tables.__file__).parent.rglob("*.py"):
        for line in re.findall(rf'"([^"\n]*--(?:{flags})[^"\n]*)"', path.read_text(encoding="utf-8")):
            assert not re.search(rf"--(?:{flags})", in_page_words(line, own)), line


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("'gzip --keep' failed. Use hyperfine's --export-json.", None),
        ("Pick one, as in --value-column delay:mean.", "Pick one, as in “Output: delay:mean”."),
        ("If it is usual, add --accept-exit-code 1.", "If it is usual, use “Accepted exit codes: 1”."),
        ("Say which with --no-header.", "Say which with “First row: Holds replications”."),
    ],
)
def test_messages_name_controls_and_leave_other_text_alone(message, expected):
    reworded = in_page_words(message, data_page().controls)
    assert reworded == (f"{expected} Look under “Reading the table”." if expected else message)


def test_an_upload_from_hyperfine_turns_to_smaller():
    export = {
        "results": [{"command": "slow", "times": [5, 5.1, 5.2]}, {"command": "quick", "times": [1, 1.1, 1.2]}]
    }
    view = data_page().settled(file=File("times.json", json.dumps(export).encode()))
    assert "quick leads" in view.sentence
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


def test_every_procedure_for_the_best_that_the_page_offers_gives_a_verdict():
    (menu,) = (control for control in data_page().controls if control.name == "procedure")
    offered = [name for name in menu.options if name in rslab.CATALOGUE]
    offered = [name for name in offered if not rslab.procedure(name).has_standard]
    assert {"subset", "clark-yang", "knpp", "biz"} <= set(offered)
    for name in offered:
        view = data_page().settled(procedure=name)
        assert f"procedure={name!r}" in view.python or name == "anytime"
        assert view.sentence and view.chart.to_dict()["data"]


@pytest.mark.parametrize(("name", "has_delta"), [("subset", False), ("nsgs", True), ("auto", True)])
def test_a_delta_is_asked_for_stated_and_drawn_only_if_the_procedure_uses_one(name, has_delta):
    text = "a,b\n5.1,7.2\n4.8,6.9\n5.3,7.1\n4.9,6.8\n5.0,7.3"
    view = data_page().settled(source="paste", text=text, procedure=name)
    drawn = [shape.get("name") for shape in view.chart.layout.get("shapes", [])]
    assert any("only a placeholder" in note for note in view.notes) == has_delta
    assert ("δ =" in view.notes[-1]) == has_delta
    assert ("within δ" in drawn) == has_delta


@pytest.mark.parametrize(
    "settings", [{"procedure": "knpp"}, {"procedure": "subset", "crn": True}, {"crn": True}]
)
def test_too_many_pairs_are_refused_at_once(settings):
    text = "\n".join(",".join(f"{row + i / 7:.3f}" for i in range(1201)) for row in (5, 3, 4))
    with pytest.raises(rslab.InputError, match="all pairs of at most 1,200 systems"):
        data_page().settled(source="paste", text=text, delta=1, **settings)
