"""What a move shows, and how the pages work under a thumb."""

import re

import pytest
from playwright.sync_api import expect

from rslab.studies.game import NAMES, Game
from tests.browser.dashboard import curves, open_page, settle, type_in
from tests.browser.legibility import PHONE, UNREADABLE

pytestmark = pytest.mark.slow


def samples_axis(page):
    axis = page.evaluate("document.querySelector('.js-plotly-plot').layout.yaxis")
    return axis.get("type", "linear"), axis["range"]


def ghosts(page):
    traces = page.evaluate("document.querySelector('.js-plotly-plot').data")
    return [trace["y"] for trace in traces if trace.get("meta") == "ghost" and trace["yaxis"] == "y"]


def test_a_move_leaves_ghosts_holds_the_axis_and_is_put_in_words(page):
    open_page(page, "best", "v=1&procedures=kn,rinott&k=3&runs=500")
    settle(page)
    before = curves(page)
    type_in(page, "Type δ", "0.5")
    settle(page)
    after, (scale, wide) = curves(page), samples_axis(page)
    assert ghosts(page) == list(before.values())
    assert scale == "linear" and wide[1] >= max(after["Rinott"])
    # The sentence is about σ = 2.5, the last point but one.
    ratio = after["KN"][-2] / before["KN"][-2]
    expect(page.locator(".rs-change")).to_have_text(f"KN takes {ratio:.1f} times the samples of δ = 1.")

    type_in(page, "Type δ", "1")
    settle(page)
    assert (samples_axis(page), ghosts(page)) == (("linear", wide), list(after.values()))

    label = page.locator(".ytitle", has_text="log scale")
    expect(label).to_have_count(0)
    page.get_by_label("Log scale").check()
    expect(label).to_be_visible()
    type_in(page, "Type α", "10%")
    settle(page)
    assert samples_axis(page)[0] == "log"

    table = page.get_by_role("table", name="Mean samples")
    expect(table.get_by_role("columnheader")).to_have_text(["σ, noise of one sample", "KN", "Rinott"])
    last = table.get_by_role("row").last.get_by_role("cell").first.text_content()
    assert float(last) == pytest.approx(curves(page)["KN"][-1], rel=1e-3)

    for name in ("KN", "P(CS)"):
        about = page.get_by_role("button", name=f"What is {name}?", exact=True)
        tip = page.locator(f"#{about.get_attribute('aria-describedby')}")
        expect(tip).to_be_hidden()
        about.hover() if name == "KN" else about.focus()
        expect(tip.get_by_role("link")).to_be_visible()
    assert (
        tip.get_by_role("link")
        .evaluate("(link) => link.href")
        .endswith("/render/lessons/1-best-sample-mean.ipynb")
    )

    # Read in the same task as the move, so Python cannot have answered.
    address = page.get_by_role("slider", name="k, number of systems").evaluate(
        "(slider) => (slider.stepUp(), slider.dispatchEvent(new Event('input')), location.search)"
    )
    assert "&k=4&" in address


@pytest.fixture
def phone(new_visitor, server):
    return new_visitor(base_url=server.url, viewport=PHONE, has_touch=True, is_mobile=True).new_page()


def test_on_a_phone_the_plot_stays_in_view_while_a_slider_moves(phone):
    open_page(phone, "best", "v=1&procedures=kn&runs=100")
    settle(phone)
    phone.get_by_role("group", name="Plots", exact=True).get_by_text("P(CS)").tap()
    expect(phone.locator(".rs-plot .annotation-text").first).to_contain_text("P(CS)")
    assert phone.locator(".rs-plot .nsewdrag").bounding_box()["width"] > 270

    slider = phone.get_by_role("slider", name="σ, noise of one sample")
    slider.tap(position={"x": 5, "y": 15})
    expect(phone.locator(".rs-sentence")).to_contain_text("At σ = 0.25")
    assert phone.evaluate("scrollY") > 0
    for part in (slider, phone.locator(".rs-plot")):
        expect(part).to_be_in_viewport(ratio=0.99)

    phone.get_by_role("button", name=re.compile("What is σ")).tap()
    expect(phone.get_by_role("note").filter(has_text="standard deviation")).to_be_visible()


def test_the_game_is_played_with_one_thumb(phone):
    phone.goto("/voila/render/game.ipynb?v=1&seed=5")
    expect(phone.locator(".rs-sentence")).to_contain_text("Take samples")
    for name, answer in (
        ("Sample all four", "After 20 samples"),
        ("Sample B", "After 25 samples"),
        (f"Pick {NAMES[Game(5).now.best]}", "Right"),
        ("Next round", "Take samples"),
    ):
        button = phone.get_by_role("button", name=name)
        box = button.bounding_box()
        assert min(box["width"], box["height"]) >= 44
        assert PHONE["height"] / 2 < box["y"] < PHONE["height"] - box["height"]
        button.tap()
        expect(phone.locator(".rs-sentence")).to_contain_text(answer)
        settle(phone)
        assert (phone.evaluate("scrollY"), phone.evaluate(UNREADABLE)) == (0, [])
