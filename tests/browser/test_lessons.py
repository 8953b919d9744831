"""Each lesson where students meet it: served by Voilà, in JupyterLab, and as a handout from papermill."""

import json

import pytest
from playwright.sync_api import expect

from rslab._bundled import NOTEBOOKS
from rslab.cli import main
from tests.browser.dashboard import run_all_cells, scrolls_sideways

LESSONS = sorted((NOTEBOOKS / "lessons").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)


def panels_in(lesson):
    cells = [cell for cell in json.loads(lesson.read_bytes())["cells"] if cell["cell_type"] == "code"]
    count = sum(cell["source"][0].startswith("lessons.") for cell in cells)
    assert count, "Every lesson has a live panel."
    return count


@each_lesson
def test_a_served_lesson_has_live_panels_and_solutions_that_unfold(page, lesson):
    page.goto(f"/voila/render/lessons/{lesson.name}")
    expect(page.locator("#site-loading")).to_have_count(0)
    folds = page.locator(".site-solution > summary")
    assert folds.count() >= 3
    for fold in folds.all():
        fold.press("Enter")
    expect(page.locator(".site-solution:not([open])")).to_have_count(0)
    expect(page.locator(".rslab-page[data-state=settled] .js-plotly-plot")).to_have_count(panels_in(lesson))
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert "$" not in page.inner_text("main"), "A formula was not typeset."
    page.set_viewport_size({"width": 768, "height": 1024})
    page.wait_for_function(
        "[...document.querySelectorAll('.js-plotly-plot')].every(p => p.clientWidth < 768)"
    )
    assert not scrolls_sideways(page)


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


def test_a_lesson_is_live_in_jupyterlab(new_visitor, lab):
    page = new_visitor().new_page()
    page.goto(lab.open_url(f"lessons/{LESSONS[0].name}"))
    run_all_cells(page)
    sentence = page.locator(".rs-sentence")
    expect(sentence).to_contain_text("With n = 10,")
    page.get_by_role("slider", name="samples of each").press("ArrowRight")
    expect(sentence).to_contain_text("With n = 20,")
