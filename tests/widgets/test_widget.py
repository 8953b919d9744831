"""A page as an ipywidgets widget, and `rslab.live`. Expected results come from `rslab.sweep`."""

import queue
import threading

import ipywidgets
import plotly.graph_objects as go
import pytest
import traitlets

import rslab
from rslab.widgets._messages import view_content
from rslab.widgets.best import best_page
from rslab.widgets.controls import Button, Menu, Number
from rslab.widgets.page import Page, View

SMALL = {"k": 3, "procedures": ["kn"], "runs": 40, "values": "1, 2"}


def swept(alpha=0.05, runs=40):
    return rslab.sweep(rslab.KN(alpha=alpha), rslab.Configuration(k=3), sigma=[1, 2], runs=runs, seed=1)


def from_browser(panel, ticket, **values):
    panel._receive(panel, {"type": "change", "ticket": ticket, "values": values}, [])


def test_a_panel_links_nests_and_is_observed():
    page = best_page().panel("alpha", **SMALL)
    panel, slider, results = page.widget(), ipywidgets.FloatSlider(0.15, step=0.01), queue.Queue()
    assert ipywidgets.VBox([slider, panel]).children[1] is page.widget()
    ipywidgets.link((slider, "value"), (panel, "alpha"))
    assert page.settled().result.to_rows() == swept(0.15).to_rows()

    panel.observe(lambda change: results.put(change.new), "result")
    from_browser(panel, 1, alpha="10%")
    assert slider.value == page.alpha == 0.1
    assert next(filter(None, iter(lambda: results.get(timeout=60), 0))).to_rows() == swept(0.1).to_rows()


@pytest.mark.parametrize(
    ("name", "value"), [("alpha", 1), ("alpha", "x"), ("k", 2.5), ("means", "odd"), ("procedures", [])]
)
def test_a_trait_refuses_what_its_control_would(name, value):
    panel = best_page().panel(**SMALL).widget()
    before = getattr(panel, name)
    with pytest.raises(rslab.InputError) as refusal:
        setattr(panel, name, value)
    assert isinstance(refusal.value, traitlets.TraitError)
    assert getattr(panel, name) == before


def test_a_bad_value_in_the_browser_leaves_no_result_and_the_last_good_trait():
    panel = best_page().panel(**SMALL).widget()
    panel.settled()
    from_browser(panel, 1, alpha="7")
    with pytest.raises(rslab.InputError, match="between 0 and 1"):
        panel.settled()
    assert (panel.alpha, panel.result) == (0.05, None)
    panel.alpha = 0.05
    assert panel.settled().result is panel.result is not None


def test_the_result_is_none_during_the_work_and_cannot_be_set():
    release = threading.Event()

    def compute(values, stop):
        yield View(result="rough")
        release.wait(60)
        yield View(result="sharp")

    panel = Page("test", "Test", [], compute).widget()
    assert panel.result is None
    release.set()
    panel.settled()
    assert panel.result == "sharp"
    with pytest.raises(traitlets.TraitError):
        panel.result = 1


def test_python_presses_buttons_and_reaches_a_control_named_like_an_attribute():
    controls = [
        Number("n", "n", 0),
        Menu("layout", "layout", "wide", options={"wide": "wide", "long": "long"}),
        Button("more", "more", action=lambda values: {"n": values["n"] + 1}),
    ]
    panel = Page("test", "Test", controls, lambda values, stop: (View(result=v) for v in [values])).widget()
    panel.layout_ = "long"
    for _ in range(3):
        panel.press("more")
    assert (panel.settled().result["layout"], panel.n) == ("long", 3)


def test_live_sharpens_an_experiment_and_follows_its_control_both_ways():
    def experiment(alpha):
        return rslab.Experiment(alpha=alpha, **SMALL)

    slider = ipywidgets.FloatSlider(0.05, step=0.01)
    plot = rslab.live(experiment, {"alpha": slider}, plots=["pcs"])
    slider.value = 0.2
    assert plot.settled().chart.layout["meta"]["tabs"] == ["P(CS)"]
    assert plot.result.to_rows() == swept(0.2).to_rows()
    plot.panel.alpha = 0.1
    assert slider.value == 0.1
    plot.close()
    slider.value = 0.3
    assert plot.panel.alpha == 0.1


def test_a_move_stops_a_generator_at_its_next_yield():
    reached, moved, seen = threading.Event(), threading.Event(), []

    def sharper(n):
        for runs in (10, 20, 40):
            seen.append((n, runs))
            reached.set()
            moved.wait(60)
            yield swept(runs=runs)

    slider = ipywidgets.IntSlider(1)
    plot = rslab.live(sharper, {"n": slider})
    assert reached.wait(60)
    slider.value = 2
    moved.set()
    assert plot.settled().result.runs == 40
    assert seen == [(1, 10), (2, 10), (2, 20), (2, 40)]


@pytest.mark.parametrize(
    "make",
    [
        lambda: rslab.select("kn", rslab.Normal([0, 3], 1), seed=1),
        lambda: go.Figure(go.Scatter(x=swept().to_frame()["sigma"], y=[3, 4]), {"meta": "mine"}),
    ],
)
def test_live_draws_any_result_or_figure_with_plain_numbers(make):
    thing = make()
    plot = rslab.live(lambda choice: thing, {"choice": ipywidgets.Dropdown(options=[("KN", rslab.KN())])})
    view, session = plot.settled(), plot.panel._session
    assert plot.result is thing
    traces = view_content(session.page, view, session.values)["figure"]["data"]
    assert traces and all(isinstance(trace["x"], list) for trace in traces)


@pytest.mark.parametrize(
    ("function", "controls", "cause"),
    [
        (3, {}, "takes a function"),
        (lambda n: n, [ipywidgets.IntSlider()], "must be a dict"),
        (lambda n: n, {"n": 3}, "widget with a value"),
        (lambda n: n, {"m": ipywidgets.IntSlider()}, "do not match"),
        (lambda n: None, {"n": ipywidgets.IntSlider()}, "not None"),
        (lambda n: iter(()), {"n": ipywidgets.IntSlider()}, "yielded nothing"),
        (lambda n: 1 / n, {"n": ipywidgets.IntSlider()}, "Your function raised ZeroDivisionError at .*1 / n"),
    ],
)
def test_live_names_a_mistake(function, controls, cause):
    with pytest.raises(rslab.InputError, match=cause):
        rslab.live(function, controls).settled()


def test_closing_starts_no_thread_since_none_can_start_while_python_exits(monkeypatch):
    panel = best_page().panel(**SMALL).widget()
    panel.settled()
    while worker := panel._session._worker._thread:
        worker.join()
    monkeypatch.setattr(threading.Thread, "start", lambda thread: pytest.fail("A thread was started."))
    panel.close()
    assert panel.comm is None
