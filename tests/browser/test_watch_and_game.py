"""Watch one run, and Beat the procedure, as a student uses them."""

import re

from playwright.sync_api import expect

import rslab
from rslab.studies.game import NAMES, Game
from tests.harness import CURVE


def press(page, name):
    """Press a button by keyboard, and wait for the page to answer it."""
    page.get_by_role("button", name=name, exact=True).press("Enter")
    expect(page.locator(".rslab-page")).to_have_attribute("data-state", "settled")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_replay_steps_to_the_selection_that_select_gives(page):
    systems = rslab.Normal([0, 0, 1], 3)
    expected = rslab.select(rslab.TSSD(), systems, seed=7)
    page.goto("/voila/render/watch.ipynb?v=1&procedure=tssd&k=3&sigma=3&seed=7&pace=decisions&step=0")
    sentence = page.locator(".rs-sentence")
    expect(sentence).to_have_text("No samples yet. Press Play to see whom it picks.")
    told = []
    for _ in range(int(page.get_by_role("slider", name="Step").get_attribute("max"))):
        press(page, "Step forward")
        told.append(sentence.text_content())
    assert sum(" is out: " in line for line in told) == 2
    assert f"TSSD selects system {expected.selected} after {expected.total_samples:,} samples" in told[-1]
    assert page.locator(CURVE).count() > 3

    press(page, "Show me a run that goes wrong")
    expect(sentence).to_contain_text("Wrong: system 3 is truly better")
    seed = int(page.locator("[data-control=seed] input").input_value())
    assert rslab.select(rslab.TSSD(), systems, seed=seed).selected != "3"

    page.get_by_label("Race it with").select_option("kn")
    rival = rslab.select(rslab.KN(), systems, seed=seed)
    expect(sentence).to_contain_text(f"KN selects system {rival.selected} after {rival.total_samples:,}")
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".rs-count")).to_contain_text(re.compile("^[1-3] of"))
    page.get_by_role("button", name="Pause").click()
    page.set_viewport_size({"width": 768, "height": 1024})
    assert fits(page)


def test_a_round_of_the_game_is_played_scored_and_restored(page):
    played = Game(5).now
    best = NAMES[played.best]
    page.goto("/voila/render/game.ipynb?v=1&seed=5")
    sentence = page.locator(".rs-sentence")
    expect(sentence).to_contain_text("Take samples")
    press(page, "Sample all four")
    # Faster than the kernel answers: no press may be lost.
    page.get_by_role("button", name="Sample B").click(click_count=3)
    expect(sentence).to_contain_text("After 35 samples")
    assert "true mean" not in page.locator(".rs-plot").text_content()

    press(page, f"Pick {best}")
    kn = rslab.select(rslab.KN(), played.systems, seed=played.seed)
    expect(sentence).to_contain_text(
        f"Right: {best} is the best. You took 35 samples; KN {kn.total_samples} "
    )
    expect(page.locator(".rs-plot")).to_contain_text(f"{max(played.systems.means):.1f}★")
    score = page.get_by_role("row", name="You 1 of 1 35")
    expect(score).to_be_in_viewport()

    press(page, "Next round")
    page.wait_for_url(re.compile("_0.0.0.0"))
    page.reload()
    expect(page.locator(".rs-plot")).to_contain_text("Round 2")
    expect(score).to_be_visible()
    assert fits(page)
