"""What the dashboards' tests do to a page, as a visitor would."""

import csv
import io

from playwright.sync_api import expect

from tests.harness import CURVE


def open_page(page, name, query=""):
    page.goto(f"/voila/render/{name}.ipynb" + (f"?{query}" if query else ""))
    expect(page.locator(CURVE).first).to_be_attached()


def run_all_cells(page):
    """In JupyterLab."""
    expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()


def settle(page):
    """Wait until the last request has been answered in full, and drawn."""
    root = page.locator(".rslab-page")
    expect(root).not_to_have_attribute("data-state", "working")
    assert page.inner_text(".rs-error") == ""
    assert root.get_attribute("data-drawn") == root.get_attribute("data-asked")


def type_in(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def curves(page, panel=0):
    """The y values that are drawn in one subplot, by the legend's names."""
    axis = f"y{panel + 1}" if panel else "y"
    traces = page.evaluate("document.querySelector('.js-plotly-plot').data")
    return {trace["name"]: trace["y"] for trace in traces if "name" in trace and trace["yaxis"] == axis}


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download CSV").click()
    return list(csv.DictReader(io.StringIO(started.value.path().read_text(encoding="utf-8-sig"))))


def shown_code(page, label):
    """The link, the Python or the command under "Link and code"."""
    toggle = page.get_by_role("button", name="Link and code")
    if toggle.get_attribute("aria-expanded") != "true":
        toggle.click()
    return page.get_by_role("group", name=label).inner_text()


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
