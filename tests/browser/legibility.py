"""Whether a page can be read, on a laptop and on a phone. Set RSLAB_SCREENSHOTS to a folder to see it too."""

import os
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

LAPTOP = {"width": 1280, "height": 720}
PHONE = {"width": 390, "height": 844}
UNREADABLE = Path(__file__).with_suffix(".js").read_text("utf-8")

_FITTED = """() => [...document.querySelectorAll(".js-plotly-plot")].every((plot) =>
    !plot.checkVisibility() ||
    Math.abs(plot.querySelector(".main-svg").width.baseVal.value - plot.clientWidth) < 2)"""
_NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_AXE = """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations.map(
    ({id, nodes}) => `axe ${id}, ${nodes.length} times: ${nodes[0].target} ${nodes[0].any[0]?.message}`)"""


def faults(page, name):
    """What is wrong with a settled page at either size, with its folds open and in each tab of its plots."""
    found = []
    page.evaluate(AXE_SCRIPT)
    for size in (LAPTOP, PHONE):
        page.set_viewport_size(size)
        _fold(page, opened=False)
        _photograph(page, f"{name}-{size['width']}")
        _fold(page, opened=True)
        here = page.evaluate(UNREADABLE) + page.evaluate(_AXE)
        # Each round shows a further tab of every panel.
        for turn in range(1, 9):
            tabs = page.locator(".rs-subplots:visible").evaluate_all(
                """(bars, turn) => bars.filter((bar) => turn < bar.children.length).map((bar) =>
                    (bar.querySelector("[aria-pressed=true]").nextSibling ?? bar.firstChild).click())""",
                turn,
            )
            if not tabs:
                break
            page.evaluate(_NEXT_FRAME)
            here += page.evaluate(UNREADABLE)
        found += [f"{size['width']} px: {fault}" for fault in dict.fromkeys(here)]
    return found


def _fold(page, *, opened):
    page.locator("details").evaluate_all(
        "(folds, open) => folds.forEach((fold) => (fold.open = open))", opened
    )
    page.evaluate(_NEXT_FRAME)
    page.wait_for_function(_FITTED)
    page.evaluate("scrollTo(0, 0)")
    page.evaluate(_NEXT_FRAME)


def _photograph(page, name):
    if folder := os.environ.get("RSLAB_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
