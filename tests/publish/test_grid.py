"""Which settings a site holds, on small pages whose views just repeat their values."""

import base64
import gzip
import importlib
import itertools
import json

import pytest

from rslab.errors import InputError
from rslab.publish import choices, sources
from rslab.publish.grid import Grid
from rslab.publish.panel import Panel
from rslab.widgets.controls import Button, Checks, Menu, Number, Player, Slider, Text, Upload
from rslab.widgets.page import Page, View

SIZE = Slider("size", "size", 3, stops=range(1, 10), whole=True, low=1)
SHAPE = Menu(
    "shape", "shape", "a", options={"a": "A", "b": "B", "own": "Own"}, sets={"b": {"size": 9, "seed": 7}}
)
SEED = Number("seed", "seed", 1, whole=True)
TYPED = Text("typed", "typed", "", when={"shape": ["own"]})


def echo(values, stop):
    yield View(sentence="rough")
    if values.get("size") == 5:
        raise InputError("Five will not do.")
    yield View(sentence=json.dumps(values), adjust={"step": {"last": 2}} if "step" in values else {})


def page(*controls, **more):
    return Page("toy", "Toy", controls, echo, **more)


def settings(grid, *names):
    return [tuple(grid.values(key)[name] for name in names) for key in grid.every_key()]


def stored(panel, key):
    return json.loads(gzip.decompress(base64.b64decode(panel.script(key).split('"')[1])))


def test_a_control_that_is_out_of_sight_adds_no_settings():
    extra = Slider("extra", "extra", 1, stops=(1, 2), when={"shape": ["b"]})
    grid = Grid(page(SHAPE, extra, SIZE, SEED), {"shape": ["a", "b"], "extra": "all"})
    assert settings(grid, "shape", "extra") == [("a", 1), ("b", 1), ("b", 2)]
    assert list(Grid(page(SHAPE, extra, SIZE), {"size": ["1", "2"], "extra": "all"}).live) == ["size"]


def test_every_state_of_the_controls_has_its_view_even_where_hidden_ones_govern_others():
    inner = Menu("inner", "inner", "x", options={"x": "X", "y": "Y"}, when={"shape": ["b"]})
    last = Slider("last", "last", 1, stops=(1, 2, 3), when={"inner": ["y"]})
    grid = Grid(
        page(last, SHAPE, inner, SIZE, SEED), dict.fromkeys(["shape", "inner", "last", "size"], "all")
    )
    states = (dict(zip(grid.axes, row, strict=True)) for row in itertools.product(*grid.axes.values()))
    assert sorted(grid.every_key()) == sorted({grid.key(state) for state in states})


def test_a_menu_sets_fixed_controls_as_on_the_live_page_and_live_ones_only_to_their_stops():
    grid = Grid(page(SHAPE, SIZE, SEED), {"shape": ["a", "b"], "size": ["4", "1"]})
    assert settings(grid, "shape", "size", "seed") == [("a", 1, 1), ("a", 4, 1), ("b", 1, 7), ("b", 4, 7)]
    assert grid.live["shape"].sets == {"b": {}}
    assert (grid.live["size"].stops, grid.live["size"].stops_only, grid.start["size"]) == ([1, 4], True, 4)


def test_a_panel_keeps_all_its_controls_with_fewer_stops():
    sliders = [Slider(name, name, 5, stops=range(1, 12)) for name in "xyz"]
    grid = Grid(page(*sliders, SHAPE, TYPED).panel(), {})
    assert list(grid.axes) == ["x", "y", "z", "shape"]
    assert grid.axes["shape"] == ["a", "b"]
    assert all(5 in grid.axes[name] and len(grid.axes[name]) >= 3 for name in "xyz")
    assert len(grid.every_key()) <= 80


def test_a_box_that_may_be_empty_becomes_a_menu():
    pilot = Number("pilot", "pilot", None, whole=True, placeholder="1/δ")
    grid = Grid(page(pilot), {"pilot": ["1000", "auto"]})
    assert settings(grid, "pilot") == [(1000,), (None,)]
    assert (grid.live["pilot"].options, grid.start) == ({"1000": "1000", "": "1/δ"}, {"pilot": ""})


def test_a_stop_that_its_own_slider_refuses_is_left_out():
    slider = Slider("x", "x", 1, stops=(0, 1, 2), low=0, strictly=True)
    assert Grid(page(slider).panel(), {}).axes == {"x": [1, 2]}


def test_ticks_and_presets():
    ticks = Checks("ticks", "ticks", ("a",), options={"a": "A", "b": "B", "c": "C"})
    grid = Grid(page(ticks, SIZE, presets={"Large": {"size": 8}}), {"ticks": ["b", "a"], "preset": "all"})
    assert settings(grid, "ticks", "size") == [(("a", "b"), 3), (("a",), 3), (("b",), 3), (("a",), 8)]


def test_a_replay_has_every_frame_of_three_seeds_and_of_a_run_that_goes_wrong():
    another = Button("another", "another", action=lambda values: {"seed": values["seed"] + 1})
    wrong = Button("wrong", "wrong", action=lambda values: {"seed": 99})
    panel = Panel(page(another, wrong, SEED, Player("step", "step", 0)).panel("another", "step"), {}, "")
    shown = [
        [json.loads(view["sentence"]) for view in stored(panel, key)["views"]]
        for key in panel.grid.every_key()
    ]
    assert [[(frame["seed"], frame["step"]) for frame in frames] for frames in shown] == [
        [(seed, step) for step in range(3)] for seed in (1, 2, 3, 99)
    ]
    assert panel.grid.presses() == {"another": [1, 2, 0, 0], "wrong": [3, 3, 3, 3]}


@pytest.mark.parametrize(
    "control", [Upload("file", "file"), Button("move", "move", action=lambda values: None)]
)
def test_what_needs_a_kernel_becomes_a_still(control):
    panel = Panel(page(control, SIZE), {}, "")
    assert (panel.still, panel.grid.live, panel.grid.every_key()) == (True, {}, ["0"])
    assert json.loads(stored(panel, "0")["views"][0]["sentence"])["size"] == 3


def test_a_setting_that_the_live_page_refuses_is_stored_as_that_error():
    assert stored(Panel(page(SIZE), {"size": ["3", "5"]}, ""), "1-0") == {"error": "Five will not do."}


def test_a_view_leads_only_to_stops_that_the_site_holds():
    def raising(values, stop):
        yield View(values={"size": values["size"] + 1}, adjust={"size": {"stops": [7, 8], "hint": "raised"}})

    panel = Panel(Page("toy", "Toy", [SIZE], raising), {"size": ["3", "4"]}, "")
    views = [stored(panel, key)["views"][0] for key in panel.grid.every_key()]
    assert [view["moved"] for view in views] == [{"size": 4}, {}]
    assert (views[0]["adjust"]["size"]["stops"], views[0]["adjust"]["size"]["hint"]) == ([3, 4], "raised")


def test_views_are_filed_anew_when_what_they_show_could_change():
    asked = [({"size": ["3", "4"]}, ""), ({"size": ["3", "6"]}, ""), ({"size": ["3", "4"]}, "other code")]
    folders = [Panel(page(SIZE), *each).folder for each in (*asked, asked[0])]
    assert len(set(folders)) == 3
    assert folders[0] == folders[3]


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"sise": ["1"]}, "Did you mean 'size'"),
        ({"size": ["0"]}, "Size"),
        ({"size": "5"}, "cannot open with these settings: Five"),
        ({"shape": ["z"]}, "'z'"),
        ({"size": ["auto", "2"]}, "needs a number"),
        ({"typed": ["x"]}, "cannot be live"),
        ({"seed": "all"}, "no stops of its own"),
        ({name: list(map(str, range(1, 300))) for name in ("size", "seed")}, "at most 50,000"),
    ],
)
def test_bad_choices_are_refused(chosen, cause):
    with pytest.raises(InputError, match=cause):
        Panel(page(SIZE, SHAPE, TYPED, SEED), chosen, "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("best: {k: [2", "not valid YAML at line 1"),
        ("- best", "must name pages"),
        ("best: 5", "must name controls"),
        ("best: {k: []}", "k needs one value"),
        ("best: {k: [[2]]}", "k needs one value"),
        ("best: {k: 2, k: 3}", "given twice"),
        ("bets: {k: 2}", "Did you mean 'best'"),
        ("#" * 200_000, "larger than"),
    ],
    ids=range(8),
)
def test_a_bad_file_of_choices_is_refused(tmp_path, text, cause):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        choices.read(tmp_path / "own.yaml", [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_choices_may_come_from_windows(tmp_path, encoding):
    (tmp_path / "own.yaml").write_bytes("# α\r\ndashboards/best.ipynb:\r\n  k: [2, 5]\r\n".encode(encoding))
    assert choices.read(tmp_path / "own.yaml", []) == {"best": {"k": ["2", "5"]}}


@pytest.mark.parametrize("name", [name for name in choices.defaults() if not name[0].isdigit()])
def test_the_default_choices_fit_their_dashboards(name):
    module = importlib.import_module(f"rslab.widgets.{name}")
    chosen = choices.defaults()[name]
    grid = Grid(getattr(module, f"{name}_page")(), chosen)
    if live := {control for control, choice in chosen.items() if choices.is_live(choice)}:
        assert set(grid.axes) == live
    if name == "best":
        assert {"alpha", "delta", "k", "n0", "means", "sds"} <= set(grid.axes)


def test_the_default_choices_name_pages_of_the_course():
    assert set(choices.defaults()) <= {source.name for source in sources.find([])}
