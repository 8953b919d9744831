"""The pages without a browser: links, panels, stale work, and every choice that a menu offers."""

import io
import queue
import subprocess
import sys
import threading

import pandas as pd
import pytest

from rslab import InputError
from rslab.widgets import links
from rslab.widgets.audit import audit_page
from rslab.widgets.best import best_page
from rslab.widgets.budget import budget_page
from rslab.widgets.controls import Menu, Number
from rslab.widgets.game import game_page
from rslab.widgets.nonnormal import nonnormal_page
from rslab.widgets.own_data import data_page
from rslab.widgets.page import Page, View
from rslab.widgets.standard import standard_page
from rslab.widgets.watch import watch_page

PAGES = [best_page, standard_page, nonnormal_page, audit_page]


def first_view(page, values):
    views = page.compute(page.clean({**values, "runs": 20}), threading.Event())
    view = next(views)
    views.close()
    return view


@pytest.mark.parametrize("make", PAGES)
def test_a_link_brings_back_every_value(make):
    page = make()
    values = page.clean({"alpha": 0.123, "seed": 10**15, "data": "1,2 & 3=4", "shape": "t", "parameter": 4.5})
    address = f"http://127.0.0.1:8866/voila/render/x.ipynb?{links.write(page.controls, values)}&token=abc"
    assert make(address).opening() == (values, "")


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("alpha=0.1", "format v=1"),
        ("v=2&alpha=0.1", "format v=1"),
        ("v=1&alpah=0.1", "Did you mean 'alpha'"),
        ("v=1&alpha=7", "between 0 and 1"),
        ("v=1&alpha=nan", "finite"),
        ("v=1&k=100000", "at most 200"),
        ("v=1&x=k&values=2,100000", "at most 200"),
        ("v=1&runs=1e9", "at most 100,000"),
        ("v=1&procedures=", "at least one"),
        ("v=1&procedures=kn,ng", "'ng'"),
        ("v=1&data=" + "1," * 10_000, "too long"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_link_gives_the_defaults_and_says_why(link, cause):
    page = best_page(link)
    values, message = page.opening()
    assert values == page.defaults
    assert cause in message


@pytest.mark.parametrize("make", PAGES)
def test_a_link_with_an_impossible_alpha_is_a_bad_link_on_every_page(make):
    assert "shows its defaults" in make("v=1&alpha=7").opening()[1]


@pytest.mark.parametrize("make", [*PAGES, budget_page])
def test_every_choice_of_every_menu_draws_something(make):
    page = make()
    menus = [control for control in page.controls if isinstance(control, Menu) and control.name != "searched"]
    for menu in menus:
        in_sight = {
            name: wanted[:1] if name == "procedures" else wanted[0] for name, wanted in menu.when.items()
        }
        for option in set(menu.options) - {"search"}:
            view = first_view(page, {**in_sight, **menu.sets.get(option, {}), menu.name: option})
            assert view.sentence and view.chart.to_dict()["data"], (menu.name, option)


@pytest.mark.parametrize("make", [*PAGES, budget_page, watch_page, game_page, data_page])
def test_the_link_to_every_choice_of_every_menu_opens(make):
    page = make()
    for menu in (control for control in page.controls if isinstance(control, Menu)):
        for option in menu.options:
            values = page.clean({**menu.sets.get(option, {}), menu.name: option})
            assert make(links.write(page.controls, values)).opening() == (values, "")


def test_every_preset_draws_its_procedures():
    page = standard_page()
    for preset in page.presets.values():
        names = [trace["name"] for trace in first_view(page, preset).chart.data if trace["showlegend"]]
        values = page.clean(preset)
        assert len(names) == len(values["procedures"]) * len(values["order"]) * len(values["screen"])


@pytest.mark.parametrize(
    ("page", "values"),
    [
        (best_page(), {"procedures": ["tssd", "ocba"], "x": "k", "values": "3, 4", "shape": "resample"}),
        (best_page(), {"procedures": ["rinott"], "yardstick": True}),
        (budget_page(), {"budget": 250, "k": 4}),
        (budget_page(), {"budget": 5}),
        (nonnormal_page(), {"pilot": 30}),
        (nonnormal_page(), {"view": "rate"}),
        (audit_page(), {"procedure": "ng"}),
    ],
)
def test_the_python_that_a_page_shows_repeats_its_numbers(page, values):
    view, namespace = page.settled(runs=40, seed=9, **values), {}
    exec(view.python, namespace)
    pd.testing.assert_frame_equal(namespace["result"].to_frame(), pd.read_csv(io.StringIO(view.csv())))


def test_a_panel_shows_the_chosen_controls_and_fixes_the_rest(monkeypatch):
    monkeypatch.setenv("QUERY_STRING", "v=1&k=7")
    panel = best_page(plots=["samples"]).panel("delta", "runs", k=3, procedures=["kn"], runs=20)
    assert [(each["name"], each["fold"]) for each in panel.widget().spec["controls"]] == [
        ("delta", ""),
        ("runs", ""),
    ]
    assert panel.opening()[0]["k"] == 3
    # At σ = 0.5 nearly every run ends with the first stage.
    (curve,) = (trace for trace in panel.settled().chart.data if "name" in trace)
    assert curve["y"][0] == pytest.approx(3 * 10, abs=1)
    with pytest.raises(InputError, match="Did you mean 'delta'"):
        best_page().panel("detla")


def test_a_burst_stops_the_stale_work_and_computes_only_its_last_value():
    started, release, sent = queue.Queue(), threading.Event(), queue.Queue()

    def compute(values, stop):
        started.put((values["n"], stop))
        release.wait(60)
        yield View(sentence=f"n is {values['n']}")

    widget = Page("test", "Test", [Number("n", "n", 0, whole=True)], compute).widget()
    widget.send = sent.put
    _, first_stop = started.get(timeout=60)
    for n in range(1, 20):
        widget._receive(widget, {"type": "change", "ticket": n, "values": {"n": n}}, [])
    assert first_stop.is_set()
    release.set()
    answers = list(iter(lambda: sent.get(timeout=60), {"type": "end", "cut": "", "ticket": 19}))
    assert [answer["sentence"] for answer in answers if answer["type"] == "view"] == ["n is 19"]
    assert [n for n, _ in started.queue] == [19]


def test_the_live_path_imports_neither_plotly_nor_pandas():
    code = (
        "import sys; from rslab.widgets import _widget, _show; from rslab.widgets.best import best_page;"
        "view = best_page().settled(runs=2); view.chart.to_dict(); view.csv();"
        "print([name for name in ('plotly', 'pandas', 'scipy.stats') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
