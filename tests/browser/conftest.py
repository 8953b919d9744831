"""One real server and one Chromium for the session, and a fresh, watched tab for each test."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import harness

# Generous, for a busy machine. A passing test never waits this long.
PATIENCE_MS = 120_000

expect.set_options(timeout=PATIENCE_MS)


def _fail_if_skipped(report):
    if report.skipped and os.environ.get("RSLAB_STRICT") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"RSLAB_STRICT forbids skipping a browser test. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="package")
def browser():
    # Playwright keeps an event loop running, so it must end before tests that start their own.
    with sync_playwright() as playwright:
        try:
            chromium = harness.launch_chromium(playwright)
        except FileNotFoundError as missing:
            pytest.skip(str(missing))
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server():
    with harness.serve() as running:
        yield running
        print(running.output)


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """A real `rslab lab`. Open `lab.open_url("dashboards/best.ipynb")`; its copies are in `lab.folder`."""
    home = tmp_path_factory.mktemp("lab")
    folder = home / "notebooks"
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = os.environ | {name: str(home / name) for name in private}
    command = [*harness.RSLAB, "lab", str(folder), "--port", "0", "--no-browser"]
    with harness.Server(command, env=environment) as running:
        running.folder = folder
        # Without the reset, Lab would reopen the notebooks of an earlier test.
        token = running.link.partition("?")[2]
        running.open_url = lambda path: f"{running.url}/lab/tree/{path}?{token}&reset"
        yield running


@pytest.fixture
def new_visitor(browser):
    """Make a browser context with its own cookies. Its `.problems` must be empty when the test ends."""
    contexts = []

    def make(**options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
        context.set_default_timeout(PATIENCE_MS)
        context.problems = harness.Watch(context).problems
        contexts.append(context)
        return context

    yield make
    problems = [problem for context in contexts for problem in context.problems]
    for context in contexts:
        # Leaving a page ends its kernel at once; closing the context would look like a crash.
        for tab in context.pages:
            tab.goto("about:blank")
        context.close()
    assert problems == []


@pytest.fixture
def page(new_visitor, server):
    """A tab at 1280 × 720 that fails the test on a console error or an outside request."""
    return new_visitor(base_url=server.url).new_page()
