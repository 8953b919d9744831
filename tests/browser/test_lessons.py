"""Each lesson served by Voilà, and as a handout from papermill."""

import pytest
from playwright.sync_api import expect

from rslab.cli import main
from tests.browser.legibility import faults
from tests.notebooks.lessons.lesson import LESSONS, cells_of

each_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=lambda lesson: lesson.stem)


def panels_in(lesson):
    count = sum(cell.source.startswith("lessons.") for cell in cells_of(lesson))
    assert count, "Every lesson has a live panel."
    return count


@each_lesson
def test_a_served_lesson_has_all_its_parts_and_can_be_read_at_both_sizes(page, lesson):
    page.goto(f"/voila/render/lessons/{lesson.name}")
    expect(page.locator("#site-loading")).to_have_count(0)
    cells = cells_of(lesson)
    expect(page.locator(".rq-options")).to_have_count(sum("\nPrediction(" in cell.source for cell in cells))
    expect(page.get_by_text("needs a notebook")).to_have_count(sum("starter" in cell.tags for cell in cells))
    folds = page.locator(".rslab-solution > summary", has_text="Solution")
    expect(folds).to_have_count(sum("solution" in cell.tags for cell in cells))
    expect(page.locator("details[open].rslab-solution")).to_have_count(0)
    for fold in folds.all():
        fold.press("Enter")
    expect(page.locator("details[open].rslab-solution")).to_have_count(folds.count())
    expect(page.locator(".rslab-page[data-state=settled] .js-plotly-plot")).to_have_count(panels_in(lesson))
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert "$" not in page.inner_text("main"), "A formula was not typeset."
    page.evaluate("document.querySelectorAll('.rq-options > :first-child').forEach(button => button.click())")
    found = faults(page, lesson.stem)
    assert not found, "\n".join(found)


@each_lesson
def test_under_papermill_static_figures_replace_the_panels(lesson, tmp_path, new_visitor):
    assert main(["run", str(lesson), "--out", str(tmp_path)]) == 0
    assert "jupyter.widget" not in (tmp_path / lesson.name).read_text("utf-8")
    page = new_visitor(offline=True).new_page()
    page.goto((tmp_path / f"{lesson.stem}.html").as_uri())
    figures = page.locator(".rslab-figure").count()
    assert figures >= panels_in(lesson)
    expect(page.locator(".rslab-figure:has(.main-svg)")).to_have_count(figures)
    expect(page.locator(".raw-formula")).to_have_count(0)
