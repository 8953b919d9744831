"""The teacher's page on a real JupyterHub. It runs where `scripts/hub` can, which CI does not set up."""

import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest
import requests
from playwright.sync_api import expect, sync_playwright

from tests import harness
from tests.browser.dashboard import run_all_cells

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (find_spec("jupyterhub") and shutil.which("configurable-http-proxy")), reason="needs JupyterHub"
    ),
]
PATIENCE_MS = 150_000
PAGES = ("voila/render/best.ipynb", "voila/render/lessons/1-best-sample-mean.ipynb")


def log_in(browser, hub, user):
    # JupyterLab draws only the cells in sight.
    context = browser.new_context(viewport={"width": 1280, "height": 6000})
    context.set_default_timeout(PATIENCE_MS)
    tab = context.new_page()
    tab.goto(hub.link)
    tab.get_by_label("Username").fill(user)
    tab.get_by_label("Password").fill(re.search(r"password (\w+)", hub.output)[1])
    tab.keyboard.press("Enter")
    tab.wait_for_url(f"**/user/{user}/lab*")
    return tab


def move_a_slider(tab):
    panel = tab.locator(harness.SETTLED).first
    sentence = panel.locator(".rs-sentence").text_content()
    panel.locator("input[type=range]").first.press("ArrowRight")
    expect(tab.locator(".rslab-page .rs-sentence").first).not_to_have_text(sentence, timeout=PATIENCE_MS)


def test_a_user_moves_sliders_and_nobody_else_gets_in():
    script = Path(__file__).parents[2] / "scripts/hub"
    with harness.Server([sys.executable, script]) as hub, sync_playwright() as playwright:
        harness.wait_until(lambda: requests.get(hub.link).ok, 300, "the hub")
        browser = harness.launch_chromium(playwright)
        lab = log_in(browser, hub, "student1")
        with lab.context.expect_page() as opened:
            lab.locator(".jp-LauncherCard", has_text="rslab").click()
        tab, site = opened.value, f"{hub.url}/user/student1/rslab/"
        tab.get_by_role("link", name="Which system is best?").click()
        move_a_slider(tab)
        assert tab.url.startswith(site + PAGES[0])
        tab.goto(site + PAGES[1])
        move_a_slider(tab)

        # The same lesson as a notebook, from the user's own copy.
        lab.goto(f"{hub.url}/user/student1/lab/tree/lessons/1-best-sample-mean.ipynb")
        lab.get_by_text("| Idle").wait_for()
        run_all_cells(lab)
        move_a_slider(lab)

        stranger, neighbour = browser.new_page(), log_in(browser, hub, "student2")
        for page in ("", *PAGES):
            stranger.goto(site + page)
            assert stranger.url.startswith(hub.link)
            assert not neighbour.goto(site + page).ok
        # Nor does the port behind the proxy serve another user of the hub's computer.
        (served,) = (child for child in hub.children() if "--base-url" in child.cmdline())
        (port,) = (each.laddr.port for each in served.net_connections() if each.status == psutil.CONN_LISTEN)
        assert requests.get(f"http://127.0.0.1:{port}/{PAGES[0]}").status_code == 403
        # One link takes each student to that screen on their own server.
        neighbour.goto(f"{hub.url}/hub/user-redirect/rslab/{PAGES[0]}?v=1&k=5")
        move_a_slider(neighbour)
        assert "/user/student2/" in neighbour.url and "&k=5" in neighbour.url
        browser.close()
        started = hub.children()
    harness.wait_until(lambda: not any(map(harness.is_alive, started)), 60, "the hub's processes to end")
