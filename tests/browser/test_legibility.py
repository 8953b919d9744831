"""Every dashboard as a first visitor sees it, on a laptop and on a phone. Lessons are in test_lessons.py."""

from pathlib import PurePath

import pytest
from playwright.sync_api import expect

from rslab.server.contents import Contents
from tests.browser.legibility import faults

pytestmark = pytest.mark.slow

ADDRESSES = [each.address for each in Contents().dashboards()]


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_page_can_be_read_at_both_sizes(page, address):
    page.goto(f"/voila/render/{address}")
    expect(page.locator("#site-loading")).to_have_count(0)
    expect(page.locator(".rslab-page").first).to_be_attached()
    expect(page.locator(".rslab-page:not([data-state=settled])")).to_have_count(0)
    found = faults(page, PurePath(address).stem)
    assert not found, "\n".join(found)


def test_the_landing_page_can_be_read_and_says_where_to_start(page):
    page.goto("/")
    assert faults(page, "landing") == []
    start = page.get_by_role("link", name="Start with lesson 1")
    expect(start).to_be_in_viewport(ratio=1)
    assert start.get_attribute("href").endswith(Contents().lessons()[0].address)


def test_each_kind_of_fault_is_found(page):
    page.set_content("""<html lang="en"><title>Faults</title><main><h1>Faults</h1>
        <p style="width: 500px">Too wide for a phone</p>
        <p style="width: 40px; overflow: hidden; white-space: nowrap">Cut short</p>
        <p style="width: 40px; overflow: auto; white-space: nowrap" tabindex="0">Scrolled to</p>
        <svg height="40"><text x="0" y="20">Under</text><text x="9" y="22">Over</text></svg>
        <select aria-label="Menu" style="width: 60px"><option>A long choice</option></select>
        <input type="range"></main>""")
    assert [fault for fault in faults(page, "faults") if fault.startswith("390")] == [
        "390 px: The page scrolls sideways: 508 px",
        "390 px: Clipped: “Cut short”",
        "390 px: Overlap: “Under” and “Over”",
        "390 px: Clipped in its box: “A long choice”",
        "390 px: axe label, 1 times: input Element does not have an implicit (wrapped) <label>",
    ]
