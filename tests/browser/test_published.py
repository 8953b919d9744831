"""A small published site, opened from a file on a phone and from a host under a prefix."""

import re
import sys

import nbformat
import pytest
from playwright.sync_api import expect

import rslab
from rslab.cli import main
from tests import harness
from tests.browser.dashboard import download, open_page, scrolls_sideways, settle

pytestmark = pytest.mark.slow

CONTROLS = """
best: {alpha: [0.05, 0.1], k: [3, 5], means: [slippage, spaced], procedures: "kn,rinott"}
watch: {procedure: [kn], k: 2, alpha: 0.2, pace: decisions}
"""
LESSON = """
from rslab.widgets.best import best_page
best_page(plots=["samples"]).panel("procedures", k=2, procedures=["kn"])
"""
HEATMAP = """
from rslab.plots.display import show
show({"data": [{"type": "heatmap", "z": [[1, 2], [3, 4]]}]})
"""
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, v4 = tmp_path_factory.mktemp("published"), nbformat.v4
    cells = [
        v4.new_markdown_cell("# A lesson\n\nIt costs $h^2 S^2$."),
        *map(v4.new_code_cell, (LESSON, HEATMAP)),
    ]
    nbformat.write(v4.new_notebook(cells=cells), folder / "own.ipynb")
    (folder / "controls.yaml").write_text(CONTROLS + "own: {procedures: [kn, rinott]}")
    pages = ["dashboards/best", "dashboards/watch", "dashboards/game", str(folder / "own.ipynb")]
    options = ["--controls", str(folder / "controls.yaml"), "--runs", "200"]
    assert main(["publish", *pages, *options, "--out", str(folder / "a course/site")]) == 0
    return folder / "a course/site"


def drawn(tab):
    """Every named curve on the screen, but for the one that lingers from before."""
    settle(tab)
    traces = tab.evaluate("document.querySelector('.js-plotly-plot').data")
    own = [each for each in traces if each.get("name") in ("KN", "Rinott")]
    assert own
    return [(each["name"], each["x"], each["y"]) for each in own]


def test_curves_equal_the_live_pages_for_the_same_link(site, page, new_visitor):
    files = [sys.executable, "-u", "-m", "http.server", "--bind", "127.0.0.1", "0"]
    with harness.Server(files, cwd=site.parents[1]) as host:
        tab, views = new_visitor().new_page(), []
        tab.on("request", lambda request: "/views/" in request.url and views.append(request.url))
        tab.goto(f"{host.url}/a course/site/")
        tab.mouse.move(0, 0)
        tab.get_by_role("link", name="Which system is best?").press("Enter")
        expect(tab.locator(harness.CURVE).first).to_be_attached()
        first = drawn(tab)
        assert len(views) == 1
        assert set(tab.evaluate("Object.keys(Plotly.PlotSchema.get().traces)")) == {"scatter", "bar"}
        assert tab.locator("[data-control=delta]").count() == 0

        tab.locator("[data-control=alpha] input[type=range]").press("ArrowRight")
        tab.locator("[data-control=means] select").select_option("spaced")
        expect(tab).to_have_url(re.compile(r"alpha=0\.1&.*means=spaced"))
        moved, rows = drawn(tab), download(tab)
        assert moved != first
        tab.reload()
        expect(tab.locator(harness.CURVE).first).to_be_attached()
        assert drawn(tab) == moved
        assert tab.inner_text(".rs-notice") == ""

        open_page(page, "best", tab.url.partition("?")[2])
        assert drawn(page) == moved
        assert download(page) == rows


def test_every_page_works_from_a_file_on_a_phone(site, new_visitor):
    tab = new_visitor(offline=True, **PHONE).new_page()
    tab.goto((site / "index.html").as_uri())
    assert not scrolls_sideways(tab)
    addresses = tab.locator(".cards a").evaluate_all("links => links.map(link => link.href)")
    assert len(addresses) == 4
    for address in addresses:
        tab.goto(address)
        expect(tab.locator(".js-plotly-plot .main-svg").first).to_be_visible()
        settle(tab)
        assert not scrolls_sideways(tab)
        assert tab.locator(".site-still:visible").count() == address.endswith("game.html")

    expect(tab.locator(".rslab-figure .heatmaplayer image")).to_be_attached()
    tab.get_by_role("checkbox", name="Rinott").check()
    assert {name for name, *_ in drawn(tab)} == {"KN", "Rinott"}
    for name in ("KN", "Rinott"):
        tab.get_by_role("checkbox", name=name).uncheck()
    expect(tab.locator(".rs-error")).to_contain_text("Tick at least one")


def test_a_value_that_was_not_computed_is_never_shown(site, new_visitor):
    tab = new_visitor(offline=True).new_page()
    tab.goto((site / "dashboards/best.html").as_uri() + "?v=1&alpha=0.07&k=3&sigma=9")
    expect(tab.locator(".rs-notice")).to_contain_text("alpha = 0.05, not 0.07; sigma = 2.5, not 9")
    boxes = tab.locator("[data-control=alpha], [data-control=k]").locator("input:not([type=range])")
    assert [box.input_value() for box in boxes.all()] == ["0.05", "3"]
    assert not any(box.is_editable() for box in boxes.all())


def test_a_replay_steps_through_several_seeds_and_one_goes_wrong(site, new_visitor):
    tab = new_visitor(offline=True).new_page()
    tab.goto((site / "dashboards/watch.html").as_uri())
    step, sentence = tab.get_by_role("slider", name="Step"), tab.locator(".rs-sentence")

    def ending(button=None):
        if button:
            tab.get_by_role("button", name=button).press("Enter")
        settle(tab)
        step.press("Home")
        expect(sentence).to_contain_text("No samples yet.")
        step.press("End")
        expect(sentence).to_contain_text("KN selects")
        return sentence.text_content(), int(re.search(r"Seed (\d+)", tab.inner_text(".rs-status"))[1])

    endings = [ending(), ending("Another run"), ending("Another run"), ending("goes wrong")]
    assert [seed for _, seed in endings[:3]] == [1, 2, 3]
    for told, seed in endings:
        run = rslab.select(rslab.KN(alpha=0.2), rslab.Normal([0, 1], 2), seed=seed)
        assert f"selects system {run.selected} after {run.total_samples} samples" in told
    assert "Wrong" in endings[-1][0]
