"""A program written against release 0.1.0 keeps working. Expected values are what that release recorded.

Anything may be added. A failure here is a broken promise: mend the code, and leave `stored/` alone.
"""

import inspect
import json
import math
import shutil

import pytest
import requests

import rslab
from tests import harness
from tests.release import survey
from tests.release.survey import stored

PYTHON, PRINTED = stored("python.json"), stored("json.json")


def broken_calls(released, today):
    """Why a call that fitted the released parameters might fail or mean something else today."""

    def defaults(words):
        return dict(word.partition("=")[::2] for word in words if not word.startswith("*"))

    def positional(words):
        end = next((i for i, word in enumerate(words) if word.startswith("*")), len(words))
        return list(defaults(words[:end]))

    def catch_alls(words):
        return {word.count("*") for word in words if word.startswith("*") and word != "*"}

    old, new = defaults(released), defaults(today)
    problems = [f"{name} is gone" for name in old if name not in new]
    problems += [f"{name} is now required" for name in new if not new[name] and old.get(name, "new")]
    # None may take a default's place, so that the function can tell what was given.
    changed = [name for name in old if old[name] and new.get(name) not in (old[name], "None", "", None)]
    problems += [f"the default of {name} has changed" for name in changed if old[name] != "..."]
    if positional(today)[: len(positional(released))] != positional(released):
        problems.append("the order has changed")
    if catch_alls(released) - catch_alls(today):
        problems.append("*args or **options is gone")
    return problems


@pytest.mark.parametrize(
    ("today", "fits"),
    [
        ("a b=1 * c=2 **rest", True),
        ("a=None b=None e=0 * d=3 c=2 **rest", True),
        ("a b=1 * **rest", False),
        ("a b * c=2 **rest", False),
        ("a b=1 * c=2 d **rest", False),
        ("a b=5 * c=2 **rest", False),
        ("a * b=1 c=2 **rest", False),
        ("a b=1 * c=2", False),
    ],
)
def test_the_comparison_of_parameters_sees_each_kind_of_break(today, fits):
    assert (broken_calls(["a", "b=1", "*", "c=2", "**rest"], today.split()) == []) == fits


def assert_has_members(thing, released):
    assert set(released) - survey.members(thing) == set()
    for name, parameters in released.items():
        if parameters is not None:
            assert broken_calls(parameters, survey.parameters(getattr(thing, name))) == [], name


@pytest.mark.parametrize("name", PYTHON)
def test_a_name_imports_and_takes_the_same_arguments(name):
    thing, released = survey.find(name), PYTHON[name]
    if "parameters" in released:
        assert broken_calls(released["parameters"], survey.parameters(thing)) == []
    assert_has_members(thing, released.get("members", {}))


def test_a_star_import_brings_the_same_names():
    top = {name.removeprefix("rslab.") for name in PYTHON if name.count(".") == 1}
    assert {name for name in top if not inspect.ismodule(getattr(rslab, name))} <= set(rslab.__all__)


def test_procedures_keep_their_names():
    for name, kind in stored("catalogue.json").items():
        assert type(rslab.procedure(name)) is getattr(rslab, kind)


def test_errors_are_caught_by_the_same_classes():
    assert issubclass(rslab.TooMuchWorkError, rslab.InputError)
    assert issubclass(rslab.InputError, rslab.RslabError)
    assert issubclass(rslab.SimulatorError, rslab.RslabError)


def test_a_rule_of_ones_own_keeps_its_source():
    def rule(source, k, alpha, delta, n0):
        means, variances = source.first_stage(k, n0)
        assert (list(means), list(variances)) == ([-2, -1], [0, 0])
        assert (source.draw(0), list(source.draw_many(1, 2))) == (-2, [-1, -1])
        return int(means.argmax())

    systems = {"dear": lambda rng: 2.0, "cheap": lambda rng: 1.0}
    choice = rslab.select(rslab.OwnProcedure(rule, n0=3), systems, minimize=True, seed=1)
    assert (choice.selected, choice.samples) == ("cheap", {"dear": 4, "cheap": 5})


def test_results_keep_their_attributes():
    results = survey.results()
    for name, released in stored("returned.json").items():
        assert_has_members(results[name], released)


@pytest.mark.parametrize(("name", "released"), stored("flags.json").items(), ids=list(stored("flags.json")))
def test_a_command_keeps_its_flags(name, released):
    assert set(released) - set(survey.flags(name)) == set()


def test_notebooks_keep_their_places_and_parameters():
    for path, released in stored("notebooks.json").items():
        assert set(released) - set(survey.notebook_parameters(path)) == set(), path


def outline(value, path=""):
    """The path to each value, with the kind of value. All items of a list share one path."""
    if isinstance(value, dict):
        return {entry for key, inner in value.items() for entry in outline(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, "list")} | {entry for inner in value for entry in outline(inner, f"{path}[]")}
    return {(path, "number" if type(value) in (int, float) else type(value).__name__)}


@pytest.mark.parametrize("line", PRINTED)
def test_json_keeps_its_keys_and_its_meaning(line, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(survey.STORED, tmp_path / "stored"))
    released, today = PRINTED[line], json.loads(survey.command(*line.split(), "--json"))
    paths = {path for path, _ in outline(today)}
    lost = {(path, kind) for path, kind in outline(released) - outline(today)}
    assert {path for path, kind in lost if kind != "NoneType" or path not in paths} == set()
    assert today.get("format", 1) == 1

    if line.startswith("constant"):
        assert {key: today[key] for key in released} == pytest.approx(released)
    elif line.startswith("select"):  # a seed fixes every sample, in every release
        for key in ("status", "selected", "samples"):
            assert today[key] == released[key]
        assert today["means"] == pytest.approx(released["means"])
    elif line.startswith("evaluate"):  # its stream may change, and its distribution may not
        for figure in ("pcs", "samples", "switches"):
            old, new = released[figure], today[figure]
            assert abs(new["mean"] - old["mean"]) <= 4 * math.hypot(new["se"], old["se"]), figure


@pytest.mark.slow
def test_the_routes_answer():
    pages = [
        path for path in stored("notebooks.json") if path.startswith(("dashboards", "notebooks/lessons"))
    ]
    with harness.serve() as server:
        landing = requests.get(f"{server.url}/voila/tree", timeout=60)
        page = requests.get(f"{server.url}/voila/render/game.ipynb?v=1&seed=7", timeout=300)
    assert landing.url == f"{server.url}/"
    assert [path for path in pages if f"voila/render/{path.partition('/')[2]}" not in landing.text] == []
    assert "application/vnd.jupyter.widget-view+json" in page.text
