"""How quickly the dashboards open and answer, in a real browser, against three baselines.

Opening is compared with Voilà as it comes, showing one empty plotly FigureWidget, and processor time with
Voilà showing one empty cell. Each visit has a new kernel and an empty browser cache. A key press is compared
with the same dashboard handing back figures that it computed beforehand. All sides take turns, and the
figures are medians.
"""

import os
import shutil
import socket
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import sync_playwright

import rslab.engine
from benchmarks.timing import Row
from rslab._bundled import DASHBOARDS
from tests import harness

VISITS = 5
FIRST = "/voila/render/best.ipynb"
ALPHA, BUDGET_CONTROL = (f"[data-control={name}] input[type=range]" for name in ("alpha", "sigma"))
ANSWERED = ".rslab-page[data-drawn='1']"
STOCK = "import plotly.graph_objects as go\ngo.FigureWidget()"
NO_WORK = """
import dataclasses, itertools
from rslab.widgets.best import best_page
page = best_page()
views = itertools.cycle([page.settled(alpha=0.05, runs=200), page.settled(alpha=0.1, runs=200)])
dataclasses.replace(page, compute=lambda values, stop: (next(views) for _ in range(1)))
"""
# Every press reaches a value that the page has not seen, so that no result can be reused.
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


def key_presses_ms(tab, slider=ALPHA):
    """For each press, the time to the first new curve and the time until the curves have settled."""
    times = []
    for key in KEYS:
        seconds_to_settle(tab)
        tab.locator(slider).focus()
        tab.evaluate(TIME_NEXT_PRESS)
        tab.keyboard.press(key)
        first = tab.wait_for_function("window.repaintMs", polling=500, timeout=300_000).json_value()
        last = tab.wait_for_function("window.settledMs", polling=500, timeout=300_000).json_value()
        times.append((first, last))
    return times


@contextmanager
def visit(browser, server, path, selector):
    """A new visitor of a quiet server. It gives the tab, and a function for the processor time since."""
    server.wait_until_quiet()
    before = server.processor_seconds()
    tab = harness.open_timed(browser, server.url + path, selector)
    yield tab, lambda: server.processor_seconds() - before
    harness.leave(tab)


@contextmanager
def leaving_no_results(scratch):
    """What a visit computes is taken off the server's shelf, so that the next one does the same work."""
    before = set(scratch.glob("rslab-*/shared/*"))
    assert before, "The server's shelf has moved."
    yield
    for file in set(scratch.glob("rslab-*/shared/*")) - before:
        file.unlink()


def time_opening(browser, server, scratch, took, kind):
    with leaving_no_results(scratch), visit(browser, server, FIRST, harness.CURVE) as (tab, processor):
        took[kind, "curve"].append(harness.seconds_to(tab))
        took[kind, "settled"].append(seconds_to_settle(tab))
        took[kind, "processor"].append(processor())
    with leaving_no_results(scratch), visit(browser, server, FIRST, ANSWERED) as (tab, _):
        tab.locator(ALPHA).press("ArrowRight", timeout=300_000)
        took[kind, "answer"].append(harness.seconds_to(tab))
        seconds_to_settle(tab)


def time_presses(browser, server, scratch, took):
    for page in ("best", "budget", "no-work"):
        path = f"/voila/render/{page}.ipynb"
        with leaving_no_results(scratch), visit(browser, server, path, harness.CURVE) as (tab, _):
            for first, last in key_presses_ms(tab, BUDGET_CONTROL if page == "budget" else ALPHA):
                took[page, "press"].append(first)
                took[page, "press settled"].append(last)


def measure() -> list[Row]:
    rslab.engine.compile_kernels(progress=True)
    took = defaultdict(list)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_notebook(folder / "stock.ipynb", STOCK)
        write_notebook(folder / "empty.ipynb", "")
        write_notebook(folder / "dashboards/no-work.ipynb", NO_WORK)
        for page in ("best", "budget"):
            shutil.copy(DASHBOARDS / f"{page}.ipynb", folder / "dashboards")
        stock, empty = (stack.enter_context(stock_voila(folder / f"{n}.ipynb")) for n in ("stock", "empty"))
        ours, unforked = (
            stack.enter_context(harness.serve(folder, env=os.environ | {"TMPDIR": str(folder)} | setting))
            for setting in ({}, {"RSLAB_FORK": "0"})
        )
        unforked.wait_until_quiet()
        ours.wait_until_quiet()
        browser = harness.launch_chromium(stack.enter_context(sync_playwright()))
        for turn in range(VISITS):
            with visit(browser, stock, "", ".js-plotly-plot .main-svg") as (tab, _):
                took["stock", "curve"].append(harness.seconds_to(tab))
            with visit(browser, empty, "", "body") as (tab, processor):
                tab.wait_for_function("window.jupyterapp", timeout=300_000)
                empty.wait_until_quiet()
                took["empty", "processor"].append(processor())
            time_opening(browser, ours, folder, took, "ours")
            time_opening(browser, unforked, folder, took, "unforked")
            with (
                leaving_no_results(folder),
                visit(browser, ours, f"{FIRST}?v=1&seed=2", harness.CURVE) as (tab, processor),
            ):
                took["new", "curve"].append(harness.seconds_to(tab))
                seconds_to_settle(tab)
                took["new", "processor"].append(processor())
            if turn % 2 == 0:
                time_presses(browser, ours, folder, took)
    return rows({key: median(times) for key, times in took.items()})


def rows(took) -> list[Row]:
    stock, empty = took["stock", "curve"], took["empty", "processor"]
    new, unforked = "The same, for a link that nobody has opened", "The same, with no fork"
    first_settled = took["best", "press settled"]
    return [
        ("Page request to first curve ÷ a stock Voilà page", took["ours", "curve"] / stock, "≤ 0.25"),
        (unforked, took["unforked", "curve"] / stock, ""),
        (new, took["new", "curve"] / stock, ""),
        ("Page request until a slider answers ÷ a stock Voilà page", took["ours", "answer"] / stock, "≤ 0.6"),
        (unforked, took["unforked", "answer"] / stock, ""),
        ("Processor time a visitor ÷ Voilà with one empty cell", took["ours", "processor"] / empty, "≤ 1.75"),
        (unforked, took["unforked", "processor"] / empty, ""),
        (new, took["new", "processor"] / empty, ""),
        (
            "Key press to first new curve ÷ a repaint with no work",
            took["best", "press"] / took["no-work", "press"],
            "≤ 2",
        ),
        (
            "Key press until settled, the budget page ÷ the first page",
            took["budget", "press settled"] / first_settled,
            "≤ 3",
        ),
        ("Key press to first new curve, ms", took["best", "press"], ""),
        ("Key press until the curves have settled at 10,000 runs a point, seconds", first_settled / 1000, ""),
        ("Page request to first curve, seconds", took["ours", "curve"], ""),
        ("Page request until a slider answers, seconds", took["ours", "answer"], ""),
        ("Processor seconds a visitor, in the server and the kernel", took["ours", "processor"], ""),
    ]
