"""Panels as ipywidgets in real JupyterLab, Voilà and papermill. Expected curves come from `rslab.sweep`."""

import base64
import os
import re
import socket
import subprocess
import sys

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import rslab
from rslab._bundled import NOTEBOOKS
from tests import harness
from tests.browser.dashboard import curves, run_all_cells, settle

pytestmark = pytest.mark.slow

LINKED = """
import ipywidgets, rslab
from rslab.widgets.best import best_page

page = best_page(plots=["samples"]).panel("alpha", k=3, procedures=["kn"], runs=200, values="1, 2")
panel = page.widget()
slider, report = ipywidgets.FloatSlider(0.05, min=0.05, max=0.3, step=0.05), ipywidgets.Label()
ipywidgets.link((slider, "value"), (panel, "alpha"))

def tell(change):
    if change.new:
        direct = rslab.sweep(
            rslab.KN(alpha=panel.alpha), rslab.Configuration(k=3), sigma=[1, 2], runs=200, seed=1
        )
        report.value = f"trait {panel.alpha:g}, equal {panel.result.to_rows() == direct.to_rows()}"

panel.observe(tell, "result")
ipywidgets.VBox([slider, report, panel])
"""
FIGURES = """
import plotly.graph_objects as go, rslab

go.Figure(go.Scatter(y=[1, 3, 2], mode="lines"), {"title": "Shown"}).show()
rslab.sweep("kn", rslab.Configuration(k=3), sigma=[1, 2], runs=20, seed=1).plot()
"""


def write_notebook(path, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, path)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def short_explore(path):
    text = (NOTEBOOKS / "explore.ipynb").read_text("utf-8")
    assert "runs = 10_000" in text
    path.parent.mkdir(exist_ok=True)
    path.write_text(text.replace("runs = 10_000", "runs = 100"), "utf-8")


def kn_samples(k, sigmas, runs, **settings):
    result = rslab.sweep(rslab.KN(**settings), rslab.Configuration(k=k), sigma=sigmas, runs=runs, seed=1)
    return [point.evaluation.samples.mean for point in result.points]


def without_cdn(visitor):
    """Stock Voilà and nbconvert ask a CDN for icons and scripts. Here they get empty files."""
    visitor.route(re.compile("^https://"), lambda route: route.fulfill(body=""))
    return visitor.new_page()


def forgive_cdn(visitor):
    visitor.problems[:] = [each for each in visitor.problems if "https://" not in each]


def moves_explore(page):
    expect(page.locator(".rs-sentence")).to_contain_text("At σ = 2.5")
    settle(page)
    page.locator(".widget-slider", has_text="δ, margin").get_by_role("slider").press("ArrowLeft")
    expect(page.locator(".rs-change")).to_contain_text("times the samples of δ, margin = 1")
    settle(page)
    assert curves(page)["KN"] == kn_samples(10, [0.5, 1, 1.5, 2, 2.5, 3], 100, delta=0.75)


def test_homework_is_linked_moved_saved_and_exported(new_visitor, lab, tmp_path):
    path = lab.folder / "homework.ipynb"
    write_notebook(path, LINKED)
    page = new_visitor().new_page()
    page.goto(lab.open_url(path.name))
    run_all_cells(page)
    expect(page.locator(harness.CURVE).first).to_be_attached()

    stock, report = page.locator(".widget-slider"), page.locator(".widget-label", has_text="trait")
    stock.get_by_role("slider").press("ArrowRight")
    expect(report).to_have_text("trait 0.1, equal True")
    expect(page.get_by_label("Type α")).to_have_value("0.1")
    settle(page)
    assert curves(page) == {"KN": kn_samples(3, [1, 2], 200, alpha=0.1)}

    page.get_by_role("slider", name="α, accepted chance of a wrong pick").press("ArrowRight")
    expect(report).to_have_text("trait 0.15, equal True")
    expect(stock.locator(".widget-readout")).to_have_text("0.15")
    settle(page)
    sentence = page.locator(".rs-sentence").text_content().partition(" KN takes 0.")[0]
    still = page.locator(".rslab-still")
    expect(still).to_contain_text("α = 0.15")
    expect(still).to_be_hidden()

    # This is what JupyterLab's theme manager sets.
    page.evaluate("document.body.dataset.jpThemeLight = 'false'")
    expect(page.locator(".rslab-page")).to_have_css("background-color", "rgb(17, 17, 17)")
    expect(page.locator(".rs-plot .main-svg").first).to_have_css("background-color", "rgb(17, 17, 17)")

    with page.expect_response(lambda answer: answer.request.method == "PUT" and path.name in answer.url):
        page.keyboard.press("Control+s")
    saved = nbformat.read(path, 4)

    # Under another name it has no kernel that knows the widget, and no signature that says to trust it.
    saved.cells.append(nbformat.v4.new_markdown_cell("Handed in."))
    nbformat.write(saved, lab.folder / "handed-in.ipynb")
    (tmp_path / "export.html").write_text(HTMLExporter().from_notebook_node(saved)[0], "utf-8")
    reader = new_visitor()
    tab = without_cdn(reader)
    page.goto("about:blank")
    for address in (lab.open_url("handed-in.ipynb"), (tmp_path / "export.html").as_uri()):
        tab.goto(address)
        expect(tab.locator(".rslab-still b")).to_have_text(re.compile(f"^{re.escape(sentence[:60])}"))
        image = tab.get_by_alt_text("The panel’s last figure")
        expect(image).to_be_visible()
        assert image.evaluate("(image) => image.decode().then(() => image.naturalWidth)") > 500
        assert "Mean samples" in base64.b64decode(image.get_attribute("src").partition(",")[2]).decode()
    forgive_cdn(reader)


def test_explore_runs_in_jupyterlab(new_visitor, lab):
    short_explore(lab.folder / "short.ipynb")
    page = new_visitor().new_page()
    page.goto(lab.open_url("short.ipynb"))
    run_all_cells(page)
    moves_explore(page)


def test_explore_runs_in_plain_voila_with_its_sentence_in_the_open(new_visitor, tmp_path):
    short_explore(tmp_path / "explore.ipynb")
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")}
    options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={free_port()}"]
    command = [sys.executable, "-m", "voila", str(tmp_path / "explore.ipynb"), *options]
    with harness.Server(command, env=os.environ | private) as voila:
        visitor = new_visitor()
        page = without_cdn(visitor)
        page.goto(voila.url)
        moves_explore(page)
        scrolling = page.locator(".rs-sentence").evaluate("""(sentence) => {
            const found = [];
            for (let at = sentence; !at.matches("#rendered_cells, body"); at = at.parentElement)
                if (at.scrollHeight > at.clientHeight + 2) found.push(at.className);
            return found;
        }""")
        assert scrolling == []
        page.goto("about:blank")
        forgive_cdn(visitor)


def test_explore_runs_under_papermill(tmp_path):
    done = tmp_path / "done.ipynb"
    command = [
        "-m",
        "papermill",
        NOTEBOOKS / "explore.ipynb",
        done,
        "-p",
        "runs",
        "20",
        "-p",
        "procedures",
        "kn",
    ]
    subprocess.run([sys.executable, *command], check=True, capture_output=True, cwd=tmp_path)
    shown = [
        output.get("data", {}) for cell in nbformat.read(done, 4).cells for output in cell.get("outputs", [])
    ]
    assert not any("application/vnd.jupyter.widget-view+json" in data for data in shown)
    (figure,) = (data[kind] for data in shown for kind in data if "plotly" in kind)
    drawn = next(trace["y"] for trace in figure["data"] if "name" in trace)
    assert drawn == kn_samples(10, [0.5, 1, 1.5, 2, 2.5, 3], 20)
    assert any("At σ = 2.5, KN takes" in data.get("text/html", "") for data in shown)


def test_a_teachers_served_notebook_draws_figures_and_stock_controls(new_visitor, tmp_path):
    path = tmp_path / "dashboards" / "mine.ipynb"
    short_explore(path)
    write_notebook(path, *(cell.source for cell in nbformat.read(path, 4).cells[1:3]), FIGURES)
    with harness.serve(tmp_path) as server:
        page = new_visitor().new_page()
        page.goto(f"{server.url}/voila/render/mine.ipynb")
        expect(page.locator(f".rslab-figure:has({harness.CURVE})")).to_have_count(2)
        expect(page.locator(".gtitle")).to_have_text("Shown")
        moves_explore(page)
        page.goto("about:blank")
