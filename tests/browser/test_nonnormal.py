"""The pages “What if the output is not normal?” and “Can you break the guarantee?”."""

import math

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import curves, download, open_page, scrolls_sideways, settle, type_in


def test_intervals_screening_and_the_rate(page):
    open_page(page, "nonnormal", "v=1&runs=500")
    settle(page)
    assert not scrolls_sideways(page)
    # Glynn and Juneja's formulas at δ = 0.2, the last point, for output from 0 to 1.
    assert curves(page, 1)["A2"][-1] == 125
    assert curves(page, 1)["A3"][-1] == math.ceil(math.log(2 / 0.05) / (2 * 0.2**2))
    expect(page.locator(".rs-sentence")).to_contain_text("coverage of A1 falls below 1 − α")

    page.get_by_role("combobox", name="Shape").select_option("disaster")
    settle(page)
    assert list(curves(page)) == ["A1"]
    expect(page.locator(".rs-notes")).to_contain_text("need bounded output")

    page.get_by_label("Screening: B1").check()
    settle(page)
    kept = curves(page)
    assert min(kept["B1"]) > 0.95
    # At 50 designs a separate implementation loses the best 80% of the time.
    assert kept["B1 (as printed)"][-1] == pytest.approx(0.2, abs=0.005 + 4 * math.sqrt(0.16 / 500))

    page.get_by_label("Estimating the rate").check()
    settle(page)
    errors = {row["rule"]: float(row["error"]) for row in download(page) if float(row["alpha"]) == 1e-8}
    assert errors["true rate"] < 1e-8 < errors["estimated rate"]


def test_breaking_a_guarantee_by_hand_and_by_audit(page):
    open_page(page, "audit", "v=1&runs=4000&x=batch&values=1")
    settle(page)
    sentence = page.locator(".rs-sentence")
    expect(sentence).to_contain_text("Not broken yet")

    page.get_by_role("combobox", name="Shape").select_option("lognormal")
    settle(page)
    expect(sentence).to_contain_text("Broken: at m = 1")
    expect(sentence).to_contain_text("needs normal output")

    page.get_by_label("Procedure").select_option(label="B1 as printed")
    type_in(page, "Type k", "10")
    page.get_by_label("Run the audit").check()
    page.get_by_role("combobox", name="Shapes").select_option("bernoulli")
    settle(page)
    expect(sentence).to_contain_text("Broken: the lowest P(best kept) found for B1 (as printed)")
    fresh = download(page)[0]
    assert fresh["stage"] == "measured afresh" and float(fresh["pcs_high"]) < 0.95
    assert not scrolls_sideways(page)
