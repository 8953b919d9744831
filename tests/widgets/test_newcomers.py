"""What the pages do for someone who has not read the papers."""

import re

import pytest

from rslab import InputError
from rslab._bundled import NOTEBOOKS
from rslab.widgets import glossary, links
from rslab.widgets.audit import audit_page
from rslab.widgets.best import best_page
from rslab.widgets.budget import budget_page
from rslab.widgets.controls import Number
from rslab.widgets.game import game_page
from rslab.widgets.nonnormal import nonnormal_page
from rslab.widgets.own_data import data_page
from rslab.widgets.standard import standard_page
from rslab.widgets.watch import watch_page

PAGES = [best_page, budget_page, standard_page, nonnormal_page, audit_page, watch_page, game_page, data_page]


def opening_view(page, **changes):
    return page.settled(**page.opening()[0] | changes)


@pytest.mark.parametrize("make", PAGES)
def test_each_symbol_and_procedure_has_a_line_and_a_lesson_that_exists(make):
    abouts = [*glossary.PLOTS.values()]
    for control in make().controls:
        if control.symbol:
            abouts.append((control.about, control.lesson))
        if control.name in ("procedures", "procedure"):
            abouts += [control.abouts[option] for option in control.options.keys() - {"default", "auto"}]
    for line, lesson in abouts:
        assert line and (NOTEBOOKS / "lessons" / f"{lesson}.ipynb").is_file(), (line, lesson)


@pytest.mark.parametrize(("text", "alpha"), [("5%", 0.05), (" 0.7 % ", 0.007), ("0.1", 0.1)])
def test_alpha_may_be_a_percentage(text, alpha):
    assert best_page().clean({"alpha": text})["alpha"] == alpha


@pytest.mark.parametrize("make", PAGES)
def test_the_example_in_an_error_is_accepted(make):
    examples = 0
    for control in (control for control in make().controls if isinstance(control, Number)):
        with pytest.raises(InputError) as refusal:
            control.clean("banana")
        for example in re.findall(r"such as (\S+),", str(refusal.value)):
            examples += 1
            assert control.clean(example) == float(example)
    assert examples


def test_the_standard_opens_on_two_plots_and_a_promise_in_words():
    view = opening_view(standard_page(), runs=50)
    assert view.chart.layout["meta"]["tabs"] == ["Samples", "P(CS)"]
    assert "leads the standard by δ or more, so the promise is to pick a better candidate" in view.sentence


def test_the_page_on_other_shapes_opens_on_kn_failing():
    page = nonnormal_page()
    assert re.match("KN promises .* the promise fails", opening_view(page, runs=500).sentence)
    assert opening_view(page, runs=500, output="normal").tone == "good"


@pytest.mark.parametrize(
    ("make", "name", "kept"), [(nonnormal_page, "view", "intervals"), (standard_page, "detail", "all")]
)
def test_a_link_starts_from_the_defaults_and_not_from_the_welcome(make, name, kept):
    assert make(f"v={links.VERSION}&seed=2").opening()[0][name] == kept


def test_a_replay_opens_before_its_verdict():
    view = opening_view(watch_page())
    assert view.sentence.startswith("No samples yet.") and view.tone == ""


def test_halving_delta_keeps_the_scale_and_a_log_axis_says_so():
    page = best_page().panel(runs=20)
    for delta in (1, 0.5, 0.2):
        layout = page.settled(delta=delta).chart.to_dict()["layout"]
        assert "type" not in layout["yaxis"]
        assert (layout["yaxis3"]["type"], layout["yaxis3"]["title"]["text"]) == ("log", "log scale")
