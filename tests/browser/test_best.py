"""The page “Which system is best?”. Expected curves come from `rslab.sweep`, called directly."""

from playwright.sync_api import expect

import rslab
from tests.browser.dashboard import (
    curves,
    download,
    open_page,
    run_all_cells,
    scrolls_sideways,
    settle,
    shown_code,
    type_in,
)
from tests.harness import CURVE

SIGMAS = [0.5, 1, 1.5, 2, 2.5, 3]
RUNS = 300


def mean_samples(*names, alpha, seed=1, k=10):
    procedures = [rslab.procedure(name, alpha=alpha) for name in names]
    result = rslab.sweep(procedures, rslab.Configuration(k=k), sigma=SIGMAS, runs=RUNS, seed=seed)
    return {label: [p.evaluation.samples.mean for p in points] for label, points in result.curves.items()}


def test_a_lecture_with_the_first_page(page):
    open_page(page, "best")
    assert list(curves(page)) == ["TSSD", "KN", "MSS", "Rinott"]
    assert not scrolls_sideways(page)
    for in_view in (".rs-sentence", ".rs-bar", ".rs-side"):
        expect(page.locator(in_view)).to_be_in_viewport(ratio=1)

    page.get_by_text("More", exact=True).click()
    type_in(page, "Type runs at each point", str(RUNS))
    settle(page)
    before = curves(page)
    assert before == mean_samples("tssd", "kn", "mss", "rinott", alpha=0.05)

    alpha = page.get_by_role("slider", name="α, accepted chance of a wrong pick")
    alpha.press("ArrowLeft")
    settle(page)
    assert all(curves(page)[name][-1] > before[name][-1] for name in before)

    for key in ["Home", *["ArrowRight"] * 9, "ArrowLeft"]:
        page.keyboard.press(key)
    settle(page)
    expect(page.get_by_label("Type α")).to_have_value("0.2")
    assert curves(page) == mean_samples("tssd", "kn", "mss", "rinott", alpha=0.2)

    rows = download(page)
    assert [float(row["samples"]) for row in rows if row["procedure"] == "KN"] == curves(page)["KN"]
    assert {row["runs"] for row in rows} == {str(RUNS)}

    type_in(page, "Type α", "1.5")
    expect(page.locator(".rs-error")).to_have_text("α must lie strictly between 0 and 1, not 1.5.")
    type_in(page, "Type α", "0.2")
    type_in(page, "Type δ", "0.00001")
    expect(page.locator(".rs-error")).to_contain_text("δ")
    type_in(page, "Type δ", "1")
    settle(page)

    page.set_viewport_size({"width": 768, "height": 1024})
    page.wait_for_function("document.querySelector('.js-plotly-plot').layout.width < 768")
    assert not scrolls_sideways(page)


def test_passing_through_a_bounded_shape_leaves_the_other_controls_as_they_were(page):
    open_page(page, "best", f"v=1&delta=2&runs={RUNS}")
    page.get_by_text("Shape of the output", exact=True).click()
    shape = page.get_by_role("combobox", name="Shape")
    shape.press("ArrowDown")
    expect(page.get_by_label("Type δ")).to_have_value("0.1")
    shape.press("ArrowUp")
    expect(page.get_by_label("Type δ")).to_have_value("2")
    expect(page.get_by_label("X axis", exact=True)).to_have_value("sigma")


def test_a_link_restores_the_controls_and_the_seed(page):
    open_page(page, "best", "v=1&alpha=banana")
    expect(page.locator(".rs-notice")).to_contain_text("shows its defaults. α must be a number")
    expect(page.get_by_label("Type α")).to_have_value("0.05")

    page.get_by_text("More", exact=True).click()
    type_in(page, "Type runs at each point", str(RUNS))
    type_in(page, "Seed of the random numbers", "77")
    type_in(page, "Type k", "4")
    page.get_by_label("MSS", exact=True).uncheck()
    settle(page)

    page.goto(shown_code(page, "Link to this screen"))
    settle(page)
    expect(page.get_by_label("Type k")).to_have_value("4")
    expect(page.get_by_label("MSS", exact=True)).not_to_be_checked()
    assert curves(page) == mean_samples("tssd", "kn", "rinott", alpha=0.05, seed=77, k=4)


def test_the_same_page_works_in_jupyterlab(new_visitor, lab):
    page = new_visitor().new_page()
    page.goto(lab.open_url("dashboards/best.ipynb"))
    run_all_cells(page)
    expect(page.locator(CURVE).first).to_be_attached()

    page.get_by_text("More", exact=True).click()
    type_in(page, "Type runs at each point", str(RUNS))
    page.get_by_role("slider", name="α, accepted chance of a wrong pick").press("ArrowRight")
    settle(page)
    assert curves(page) == mean_samples("tssd", "kn", "mss", "rinott", alpha=0.1)
