"""How quickly a published dashboard opens and answers, against the two baselines of `pages.py`.

The site comes from a plain file server on loopback, and each visit has an empty cache. Every key press
reaches a view that the visit has not shown. Both sides take turns, and the figures are medians.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.pages import NO_WORK, STOCK, VISITS, key_presses_ms, stock_voila, write_notebook
from benchmarks.timing import Row
from tests import harness

FILE_SERVER = [sys.executable, "-u", "-m", "http.server", "--bind", "127.0.0.1", "0"]


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        write_notebook(folder / "stock.ipynb", STOCK)
        write_notebook(folder / "dashboards/no-work.ipynb", NO_WORK)
        (folder / "controls.yaml").write_text("best: {alpha: all}")
        command = ["publish", "dashboards/best", "--controls", "controls.yaml", "--out", "site"]
        subprocess.run([*harness.RSLAB, *command], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        browser = harness.launch_chromium(playwright)
        with (
            harness.serve(folder) as live,
            stock_voila(folder / "stock.ipynb") as stock,
            harness.Server(FILE_SERVER, cwd=folder) as host,
        ):
            live.wait_until_quiet()
            opened, stock_opened, pressed, repainted = [], [], [], []
            for _ in range(VISITS):
                tab = harness.open_timed(browser, stock.url, ".js-plotly-plot .main-svg")
                stock_opened.append(harness.seconds_to(tab))
                harness.leave(tab)

                tab = harness.open_timed(browser, f"{host.url}/site/dashboards/best.html", harness.CURVE)
                opened.append(harness.seconds_to(tab))
                pressed += [first for first, _ in key_presses_ms(tab)]
                tab.goto(f"{live.url}/voila/render/no-work.ipynb")
                repainted += [first for first, _ in key_presses_ms(tab)]
                harness.leave(tab)
    return [
        ("Published page: first curve ÷ a stock Voilà page", median(opened) / median(stock_opened), "≤ 0.25"),
        (
            "Published page: a slider's new curve ÷ a repaint with no work",
            median(pressed) / median(repainted),
            "≤ 1.2",
        ),
        ("Published page: request to first curve, seconds", median(opened), ""),
        ("Published page: key press to new curve, ms", median(pressed), ""),
    ]
