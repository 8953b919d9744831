"""How quickly the first dashboard opens and answers, in a real browser, against two baselines.

Opening is compared with Voilà as it comes, showing one empty plotly FigureWidget. Each visit has a new
kernel and an empty browser cache. A key press is compared with the same dashboard handing back figures
that it computed beforehand. Both sides take turns, and the figures are medians.
"""

import shutil
import socket
import sys
import tempfile
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import sync_playwright

import rslab.engine
from benchmarks.timing import Row
from rslab._bundled import DASHBOARDS
from tests import harness

VISITS = 5
STOCK = "import plotly.graph_objects as go\ngo.FigureWidget()"
NO_WORK = """
import dataclasses, itertools
from rslab.widgets.best import best_page
page = best_page()
views = itertools.cycle([page.settled(alpha=0.05, runs=200), page.settled(alpha=0.1, runs=200)])
dataclasses.replace(page, compute=lambda values, stop: (next(views) for _ in range(1)))
"""
# Every press reaches a value of α that the page has not seen, so that no result can be reused.
KEYS = ["ArrowRight"] * 2 + ["Home"] + ["ArrowRight"] * 2

TIME_NEXT_PRESS = """() => {
    const page = document.querySelector(".rslab-page"), before = page.dataset.drawn;
    window.repainted = new Promise((resolve) => addEventListener("keydown", (press) => {
        new MutationObserver((_, observer) => {
            if (page.dataset.drawn === before) return;
            observer.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - press.timeStamp));
        }).observe(page, {attributeFilter: ["data-drawn"]});
        new MutationObserver((_, observer) => {
            if (page.dataset.drawn === before || page.dataset.state !== "settled") return;
            observer.disconnect();
            window.settledMs = performance.now() - press.timeStamp;
        }).observe(page, {attributeFilter: ["data-drawn", "data-state"]});
    }, {once: true, capture: true}));
    window.repainted.then((ms) => (window.repaintMs = ms));
    window.repaintMs = window.settledMs = 0;
}"""


def write_notebook(path, code):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)


def stock_voila(notebook):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    return harness.Server([sys.executable, "-m", "voila", str(notebook), *options], cwd=notebook.parent)


def seconds_to_settle(tab):
    when = f"document.querySelector({harness.SETTLED!r}) && performance.now()"
    return tab.wait_for_function(when, polling=50, timeout=300_000).json_value() / 1000


def key_presses_ms(tab):
    """For each press, the time to the first new curve and the time until the curves have settled."""
    times = []
    for key in KEYS:
        seconds_to_settle(tab)
        tab.locator("[data-control=alpha] input[type=range]").focus()
        tab.evaluate(TIME_NEXT_PRESS)
        tab.keyboard.press(key)
        first = tab.wait_for_function("window.repaintMs", polling=500).json_value()
        times.append((first, tab.wait_for_function("window.settledMs", polling=500).json_value()))
    return times


def measure() -> list[Row]:
    rslab.engine.compile_kernels(progress=True)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        write_notebook(folder / "stock.ipynb", STOCK)
        write_notebook(folder / "dashboards/no-work.ipynb", NO_WORK)
        shutil.copy(DASHBOARDS / "best.ipynb", folder / "dashboards")
        browser = harness.launch_chromium(playwright)
        with harness.serve(folder) as ours, stock_voila(folder / "stock.ipynb") as stock:
            harness.wait_until(lambda: not ours.children(), 600, "the background compiler")
            opened, settled, stock_opened, pressed, repainted = [], [], [], [], []
            for visit in range(VISITS):
                tab = harness.open_timed(browser, stock.url, ".js-plotly-plot .main-svg")
                stock_opened.append(harness.seconds_to(tab))
                harness.leave(tab)

                tab = harness.open_timed(browser, f"{ours.url}/voila/render/best.ipynb", harness.CURVE)
                opened.append(harness.seconds_to(tab))
                settled.append(seconds_to_settle(tab))
                if visit % 2 == 0:
                    pressed += key_presses_ms(tab)
                    tab.goto(f"{ours.url}/voila/render/no-work.ipynb")
                    repainted += key_presses_ms(tab)
                harness.leave(tab)
    (first_ms, last_ms), (repaint_ms, _) = (
        map(median, zip(*times, strict=True)) for times in (pressed, repainted)
    )
    return [
        ("Key press to first new curve ÷ a repaint with no work", first_ms / repaint_ms, "≤ 2"),
        ("Page request to first curve ÷ a stock Voilà page", median(opened) / median(stock_opened), "≤ 0.75"),
        ("Key press to first new curve, ms", first_ms, ""),
        ("Key press until the curves have settled at 10,000 runs a point, seconds", last_ms / 1000, ""),
        ("Page request to first curve, seconds", median(opened), ""),
        ("Page request until the default page has settled, seconds", median(settled), ""),
    ]
