"""A lesson answers back alike when served, when published and in JupyterLab."""

import math
import re

import pytest
from playwright.sync_api import expect

from rslab.cli import main
from rslab.course import Bars, Key, NumberBox, Prediction
from tests.browser.dashboard import run_all_cells, scrolls_sideways

LESSON = "1-best-sample-mean"
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


def answer(box, text):
    box.get_by_label("Your answer").fill(text)
    box.get_by_label("Your answer").press("Enter")
    return box.get_by_role("status")


def work_through_lesson_1(tab):
    prediction = tab.locator(".rslab-question", has_text="How often is layout 10 on top?")
    reply = prediction.get_by_role("status")
    expect(prediction.get_by_role("button")).to_have_count(3)
    expect(reply).to_be_empty()
    prediction.get_by_role("button", name="nine times in ten").click()
    expect(reply).to_have_text(
        re.compile(r"^Not quite\. It is C: .* nine, .*against nine rivals4\d\.\d ± 0\.5%", re.S)
    )
    prediction.get_by_role("button", name="less than half").press("Enter")
    expect(reply).to_have_text(re.compile(r"^Right\. It would usually"))

    box = tab.locator(".rslab-question", has_text="Another warehouse")
    sigma, delta, h = map(
        float, re.search(r"σ = (\d+).*δ = (\d(?:\.\d)?).*h is (\d\.\d+)", box.inner_text(), re.S).groups()
    )
    right = math.ceil((h * sigma / delta) ** 2)
    expect(answer(box, str(10 * right))).to_contain_text("Not quite. That is the total for all ten")
    expect(answer(box, f"{right:,}")).to_contain_text("Right.")

    solution = tab.locator("details.rslab-solution", has_text="Only the ratio")
    expect(solution.get_by_text(f"{right:,}", exact=True)).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.get_by_text(f"{right:,}", exact=True)).to_be_visible()


def test_served(page):
    page.goto(f"/voila/render/lessons/{LESSON}.ipynb")
    expect(page.locator("#site-loading")).to_have_count(0)
    work_through_lesson_1(page)
    expect(page.get_by_text("This exercise needs a notebook.")).to_be_visible()


def test_published_and_opened_from_a_file_on_a_phone(tmp_path, new_visitor):
    (tmp_path / "controls.yaml").write_text(f"{LESSON}: {{n: 10, k: 2, sigma: 5}}")
    options = ["--controls", str(tmp_path / "controls.yaml"), "--workers", "1"]
    assert main(["publish", f"lessons/{LESSON}", *options, "--out", str(tmp_path / "site")]) == 0
    tab = new_visitor(offline=True, **PHONE).new_page()
    tab.goto((tmp_path / f"site/lessons/{LESSON}.html").as_uri())
    work_through_lesson_1(tab)
    expect(tab.get_by_text("This exercise needs a notebook.")).to_be_visible()
    assert not scrolls_sideways(tab)


def test_in_jupyterlab_after_run_all(new_visitor, lab):
    # JupyterLab draws only the cells near the screen.
    tab = new_visitor(viewport={"width": 1280, "height": 7000}).new_page()
    tab.goto(lab.open_url(f"lessons/{LESSON}.ipynb"))
    run_all_cells(tab)
    expect(tab.get_by_text("Not answered yet.")).to_be_visible()
    expect(tab.locator("details.rslab-solution")).to_have_count(3)
    expect(tab.locator("details.rslab-solution[open]")).to_have_count(0)
    assert not re.search("any one|Only the ratio|two faults", tab.locator(".jp-Notebook").inner_text())
    work_through_lesson_1(tab)

    expect(tab.locator(".rs-sentence")).to_contain_text("With n = 10,")
    tab.get_by_role("slider", name="samples of each").press("ArrowRight")
    expect(tab.locator(".rs-sentence")).to_contain_text("With n = 20,")


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        (Key(1200.5, ""), ["1200.5", "1,200.5", " 1 200,5", "1.2005e3"], ["1,2005", "-1200.5"]),
        (Key(-0.25, ""), ["−0.25", "-,25", "-25%"], ["0.25"]),
        (Key(0.125, "", chance=True), ["12.5", "12,5 %", "0.125", "0,125"], ["125", "0.125%"]),
        (Key(0.005, "", chance=True), ["0.5", "0.005"], ["5"]),
    ],
)
def test_a_box_reads_numbers_as_people_type_them(new_visitor, key, right, wrong):
    tab = new_visitor().new_page()
    tab.set_content(NumberBox("How much?", key)._repr_html_())
    box = tab.locator(".rslab-question")
    for texts, said in [
        (right, "Right."),
        (wrong, "Not quite."),
        (["", "many", "1.2.3", "1e999"], "Type one"),
    ]:
        for text in texts:
            assert answer(box, text).inner_text().startswith(said), text
    box.get_by_label("Your answer").fill("7")
    expect(box.get_by_role("status")).to_be_empty()


def test_a_lecturers_text_stays_text(new_visitor):
    text = 'a <b>"bold"</b> & </script> $5'
    tab = new_visitor().new_page()
    prediction = Prediction(text, [text, "no"], truth=text, why=text, evidence=Bars(text, {text: 1}))
    tab.set_content(prediction._repr_html_())
    tab.get_by_role("button", name="no").click()
    assert tab.inner_text("body").count(text) == 6
