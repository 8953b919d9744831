"""The page “What can a budget buy?”. Expected curves come from `rslab.sweep`, called directly."""

import pytest
from playwright.sync_api import expect

import rslab
from tests.browser.dashboard import curves, download, open_page, scrolls_sideways, settle, type_in

BUDGETS = [100, 150, 200, 300, 400, 600]
RUNS = 300
PCS, REGRET, SPENDING = range(3)


def test_a_lecture_on_budgets(page):
    open_page(page, "budget", f"v=1&runs={RUNS}")
    settle(page)
    assert not scrolls_sideways(page)
    for in_view in (".rs-sentence", ".rs-side"):
        expect(page.locator(in_view)).to_be_in_viewport(ratio=1)
    names, systems = ["ocba", "equal", "kg", "greedy"], rslab.Configuration(sigma=2.5)
    expected = rslab.sweep(names, systems, budget=BUDGETS, runs=RUNS, seed=1).curves
    for panel, figure in ((PCS, "pcs"), (REGRET, "regret")):
        assert curves(page, panel) == {
            label: [point.evaluation.figures[figure].mean for point in points]
            for label, points in expected.items()
        }
    assert [float(row["regret"]) for row in download(page)[:6]] == curves(page, REGRET)["OCBA"]

    page.get_by_role("slider", name="samples in all").press("ArrowRight")
    expect(page.locator(".rs-sentence")).to_contain_text("With a budget of 400")
    settle(page)
    spent = curves(page, SPENDING)
    assert spent["Equal allocation"] == [40] * 10
    assert sum(spent["Greedy"]) == pytest.approx(400)
    assert spent["Greedy"][0] > 200

    type_in(page, "Type k", "50")
    expect(page.locator(".rs-sentence")).to_contain_text("400 cannot pay for the first stage of 500")
    expect(page.get_by_label("Type Budget")).to_have_value("1000")


def test_greedy_overtakes_equal_allocation_among_hundreds(page):
    open_page(page, "budget", f"v=1&runs={RUNS}")
    page.get_by_role("combobox", name="Preset").select_option(label="300 systems: greedy overtakes")
    expect(page.locator(".rs-sentence")).to_contain_text("With a budget of 6,000")
    settle(page)
    shares = curves(page, PCS)
    # With only the first stage they are the same rule. A difference has a standard error below 0.02.
    assert shares["Greedy"][0] == pytest.approx(shares["Equal allocation"][0], abs=0.08)
    assert shares["Greedy"][2] > shares["Equal allocation"][2] + 0.3


def test_the_first_page_folds_its_other_procedures_and_draws_the_yardstick(page):
    open_page(page, "best", f"v=1&runs={RUNS}")
    procedures = page.locator("[data-control=procedures]")
    expect(procedures.get_by_role("checkbox")).to_have_count(4)
    procedures.get_by_text("Sequential", exact=True).click()
    procedures.get_by_role("checkbox", name="KN++").check()
    page.get_by_role("checkbox", name="Yardstick").check()
    expect(page.locator(".rs-sentence")).to_contain_text("Told the true σ, BIZ takes")
    settle(page)
    samples = curves(page)
    assert list(samples) == ["TSSD", "KN", "MSS", "Rinott", "KN++", "BIZ (known σ)"]
    assert samples["BIZ (known σ)"][-1] < samples["KN++"][-1] < samples["KN"][-1]
