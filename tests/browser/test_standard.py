"""The page “Is anything better than the standard?”, and two of its presets against their papers."""

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import curves, download, open_page, scrolls_sideways, settle, type_in


def agrees(row, expected, tolerance):
    """Within the reference's own error, and four of our standard errors."""
    return float(row["samples"]) == pytest.approx(
        expected, abs=tolerance * expected + 4 * float(row["samples_se"])
    )


def test_presets_outcomes_and_guarantees(page):
    open_page(page, "standard", "v=1&runs=1000")
    settle(page)
    assert not scrolls_sideways(page)
    expect(page.locator(".rs-side")).to_be_in_viewport(ratio=1)
    expect(page.locator(".rs-sentence")).to_contain_text("the promise is to pick a better candidate")
    for word in ("keep", "switch", "either"):
        expect(page.locator(".rs-plot").get_by_text(word, exact=True)).to_have_count(1)
    kept, better, worse = (curves(page, panel)["NG"] for panel in (3, 4, 5))
    assert [sum(shares) for shares in zip(kept, better, worse, strict=True)] == pytest.approx([1] * 13)
    assert kept[0] < 0.2 and kept[-1] > 0.8

    # Osogami and Itoko's Fig. 6 at μ0 = 6, from a separate implementation that is good to 3%.
    rows = {row["procedure"]: row for row in download(page) if float(row["mu0"]) == 6}
    assert all(
        agrees(rows[name], samples, 0.03)
        for name, samples in {"Basic": 2802, "Rand": 2409, "NG": 1940}.items()
    )

    type_in(page, "Type μ₀", "5")
    expect(page.locator(".rs-sentence")).to_contain_text("the promise is to keep the standard")

    page.get_by_label("Preset").select_option(label="Osogami–Itoko Fig. 8a: screens for Basic")
    settle(page)
    assert list(curves(page)) == ["Basic", "Basic + FSS", "Basic + STB"]

    page.get_by_label("Preset").select_option(label="Chen: standard best, EMC, increasing variances")
    page.get_by_label("The standard’s mean is known").check()
    for name in ("CAPC", "CAPC2"):
        page.get_by_label(name, exact=True).uncheck()
    settle(page)
    # Chen's Table 5.
    ng, fsp = (row for row in download(page) if float(row["mu0"]) == 0)
    assert agrees(ng, 2291, 0.05) and agrees(fsp, 1283, 0.05)
