"""Every kind of control, in a real browser, on a page whose computation only echoes its values."""

import nbformat
import pytest
from playwright.sync_api import expect

from tests import harness

ECHO = """
from rslab.errors import InputError
from rslab.plots.style import Axes, Chart, look
from rslab.widgets.controls import *
from rslab.widgets.page import Page, View

pressed = []

def compute(values, stop):
    if values["mode"] == "broken":
        raise InputError("That mode is broken.")
    chart = Chart([Axes("Echo", x="x")])
    chart.curve(0, [0, 1], [0, values["size"]], look(values["name"]))
    size = values["file"] and len(values["file"].content)
    sentence = "{name} size={size:g} step={step} {} bytes={}".format("".join(pressed), size, **values)
    yield View(chart=chart, sentence=sentence, adjust={"step": {"last": 3}}, csv=lambda: "σ\\n1\\n")
    if values["mode"] == "endless":
        stop.wait()

Page("echo", "Echo", [
    Slider("size", "how large", 2, symbol="s", stops=(1, 2, 3, 4), high=10),
    Menu("mode", "mode", "plain", options={name: name for name in ("plain", "broken", "endless")}),
    Text("name", "name", "kn"),
    Upload("file", "a file", largest=100),
    Switch("extra", "an extra", False, when={"mode": ["endless"]}),
    Button("a", "press a", action=lambda values: pressed.append("a")),
    Button("b", "press b", action=lambda values: pressed.append("b") or {"size": 4}),
    Player("step", "step", 0, steps_a_second=50),
], compute, most_seconds=2, presets={"tiny": {"size": 1}})
"""


@pytest.fixture(scope="module")
def echo_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("echo")
    (folder / "dashboards").mkdir()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ECHO)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, folder / "dashboards" / "echo.ipynb")
    with harness.serve(folder) as running:
        yield running


def test_every_control_reaches_the_computation(new_visitor, echo_server):
    page = new_visitor().new_page()
    page.goto(f"{echo_server.url}/voila/render/echo.ipynb")
    sentence, alert = page.locator(".rs-sentence"), page.locator(".rs-error")
    expect(page.locator(harness.CURVE)).to_have_count(1)

    page.get_by_role("slider", name="s, how large").press("ArrowRight")
    expect(sentence).to_contain_text("size=3")
    page.get_by_label("Type s").fill("11")
    page.keyboard.press("Enter")
    expect(alert).to_have_text("s must be at most 10, not 11.")
    page.get_by_label("Preset").select_option(label="tiny")
    expect(sentence).to_contain_text("size=1")
    expect(alert).to_be_hidden()

    page.evaluate("""() => [..."abaab"].forEach((name) =>
        document.querySelector(`[data-control=${name}] button`).click())""")
    expect(sentence).to_contain_text("size=4 step=0 abaab")
    expect(page.get_by_label("Type s")).to_have_value("4")

    page.get_by_role("button", name="Play").click()
    expect(sentence).to_contain_text("step=3")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.get_by_label("Step back").click()
    expect(sentence).to_contain_text("step=2")

    file = {"name": "a.csv", "mimeType": "text/csv"}
    page.get_by_label("A file").set_input_files(file | {"buffer": b"x" * 101})
    expect(alert).to_contain_text("a.csv is too large")
    page.get_by_label("A file").set_input_files(file | {"buffer": b"x" * 100})
    expect(sentence).to_contain_text("bytes=100")

    name = "<b>$x$</b> %{y} &amp;"
    page.get_by_label("Name").fill(name)
    page.keyboard.press("Enter")
    expect(sentence).to_contain_text(name)
    expect(page.locator(".legendtext")).to_have_text(name)

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert download.value.path().read_text(encoding="utf-8-sig") == "σ\n1\n"

    expect(page.get_by_label("An extra")).to_be_hidden()
    page.get_by_label("Mode").select_option("broken")
    expect(alert).to_have_text("That mode is broken.")
    page.get_by_label("Mode").select_option("endless")
    expect(page.get_by_label("An extra")).to_be_visible()
    expect(page.locator(".rs-status")).to_contain_text("Stopped at this page's limit of 2 seconds.")
