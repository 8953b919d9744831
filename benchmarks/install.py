"""From a fresh clone to the first curve: `scripts/start` with no environment, kernels or pip cache."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import Row
from tests import harness

CHECKOUT = Path(__file__).parents[1]


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as clone, sync_playwright() as playwright:
        subprocess.run(["git", "clone", "--quiet", CHECKOUT, clone], check=True)
        browser = harness.launch_chromium(playwright)
        command = [sys.executable, "scripts/start", "--port", "0", "--no-browser"]
        started = time.time()
        with harness.Server(command, cwd=clone, env=os.environ | {"PIP_NO_CACHE_DIR": "1"}) as server:
            tab = harness.open_timed(browser, f"{server.url}/voila/render/best.ipynb", harness.CURVE)
            harness.seconds_to(tab)
            drawn = time.time()
            harness.leave(tab)
        installed = Path(clone, ".venv/installed-base").stat().st_mtime
    return [
        ("Fresh clone to first curve, seconds", drawn - started, ""),
        ("The same, without the time that pip takes", drawn - installed, ""),
    ]
