"""Every lesson's predictions, boxes and checks, answered rightly and wrongly, for several seeds."""

from collections import Counter

import numpy as np
import pytest

from rslab import Estimate
from rslab.course import Prediction, Reply
from rslab.widgets.controls import Slider
from rslab.widgets.page import Page
from tests.notebooks.lessons.lesson import CODE, LESSONS, Lesson, execute, worked_through

SEEDS = (1, 2, 20241234)
each_lesson = pytest.mark.parametrize("number", LESSONS)

# For each check in order: a part of its solution, what a student might type instead, and a part of the hint.
SLIPS = {
    1: [[("result.p_best", "result.pcs", "That is `pcs`"), ("100.5", "102", "leads by δ")]],
    2: [
        [
            ("total - n0)", "total)", "draw only"),
            ("3.92**2", "3.92", "Square h"),
            ("variances[i]", "variances[i] ** 2", "no second squaring"),
            ("(n0 * means[i] + more.sum()) / total", "more.mean()", "both"),
        ],
        [("audit(mine", "audit(rslab.Rinott()", "Audit `mine`"), ("k=10", "k=2", "ten systems")],
    ],
    3: [
        [
            ("seed=seed, wrong=True", "seed=1", "wrong=True"),
            ("replay(kn", "replay(rslab.MSS()", "Replay `kn`"),
        ],
        [("result.pcs", "result.p_best", "very best"), ("result.pcs", "0.95", "silent")],
    ],
    4: [
        [
            ("batch=50", "", "without batches"),
            ("hours(result)", "result.samples.mean / 60", "sampling alone"),
        ],
        [('order="random"', "", "best-looking"), ("result.samples", "result", "one number")],
    ],
    5: [
        [('outcomes["kept"]', "pcs", "not `pcs`"), ("30.3", "30", "30.3")],
        [("known_standard=True", "", "must be sampled")],
        [("FSP()", "CAPC()", "Use `rslab.FSP`"), ("shop, crn=True", "shop", "does the sharing")],
    ],
    6: [
        [("minimize=True, ", "", "minimize=True"), ("budget=1000", "budget=5000", "budget=1000")],
        [('result.outcomes["kept"]', "0.95", "Measure it")],
    ],
    7: [[("n0=300", "", "usual first stage")]],
    8: [
        [("plans, crn=True", "plans", "crn=True"), ("rslab.KN(", "rslab.NSGS(", "does not allow")],
        [("max_samples=150, ", "", "ran to its end"), ("journal=journal, ", "", "Nothing was written")],
        [
            ("FARE * carried", "FARE * cars", "pays no fare"),
            ("rslab.Rinott(", "rslab.KN(", "no proof"),
            ("rslab.Rinott(", "rslab.TSSD(", "no proof"),
            ("rng.binomial", "np.random.default_rng().binomial", "from `rng`"),
        ],
    ],
    9: [[("needed = rows", "needed = rows - 20", "still too large"), ("<= 0.5", "<= 0", "too high")]],
    10: [[(", n0=2", "", "usual first stage")]],
}


def typed_solutions(lesson):
    return [cell for cell in lesson.cells if "solution" in cell.tags and not cell.is_code]


@each_lesson
@pytest.mark.parametrize("seed", SEEDS)
def test_each_check_waits_for_its_starter_and_accepts_its_solution(number, seed):
    lesson = worked_through(number, seed)
    starters = [cell.shows for cell in lesson.cells if "starter" in cell.tags]
    solved = [cell.shows for cell in typed_solutions(lesson)]
    assert [reply.right for reply in starters] == [None] * len(SLIPS[number])
    assert [reply for reply in solved if not reply] == [] and len(solved) == len(starters)


@each_lesson
def test_each_check_gives_a_hint_for_the_usual_mistakes(number):
    lesson = worked_through(number)
    for cell, slips in zip(typed_solutions(lesson), SLIPS[number], strict=True):
        code = CODE.search(cell.source)[1]
        for right, wrong, hint in slips:
            assert right in code
            reply = execute(code.replace(right, wrong), dict(lesson.names))
            assert isinstance(reply, Reply) and reply.right is False and hint in repr(reply), (wrong, reply)


@each_lesson
def test_each_box_accepts_its_solution_and_no_mistake_whatever_the_seed(number):
    def is_for_a_box(cell):
        return "parameters" in cell.tags or ("hide-code" in cell.tags and "Prediction(" not in cell.source)

    questions = set()
    for seed in range(40):
        for box, solution in Lesson(LESSONS[number], is_for_a_box, seed=seed).worked:
            questions.add(box.question)
            assert box.check(solution), (seed, box, solution)
            for hint, value in box.key.mistakes.items():
                slip = value.mean if isinstance(value, Estimate) else np.mean(value)
                assert box.check(slip).right is False, (seed, box, hint)
    assert len(questions) >= 20


@each_lesson
def test_a_predictions_answer_is_the_same_for_every_student(number):
    """Its reason is written beforehand, so it must fit whatever is computed."""
    first, *others = ([each.answer for each in worked_through(number, seed).predictions] for seed in SEEDS)
    assert len(first) >= 2 and all(answers == first for answers in others)


def test_neither_an_options_place_nor_its_length_is_a_good_guess():
    predictions = [each for number in LESSONS for each in worked_through(number).predictions]
    places = Counter(list(each.options).index(each.answer) for each in predictions)
    assert len(places) == 3 and max(places.values()) <= 0.4 * len(predictions)
    longest = sum(each.answer == max(each.options, key=len) for each in predictions)
    assert longest <= 0.4 * len(predictions)


@each_lesson
def test_every_panel_draws_and_its_sliders_take_their_own_ends(number):
    for panel in worked_through(number).showing(Page):
        few = {"runs": 20} if "runs" in panel.defaults else {}
        for slider in (
            each for each in panel.controls if each.name in panel.only and isinstance(each, Slider)
        ):
            for stop in (slider.stops[0], slider.stops[-1]):
                assert slider.clean(stop) == stop
        assert panel.settled(**few).chart


@each_lesson
def test_code_that_holds_an_answer_is_out_of_sight(number):
    for cell in worked_through(number).cells:
        if isinstance(cell.shows, Prediction) or (cell.is_code and "solution" in cell.tags):
            # JupyterLab shows the first line of a folded cell.
            assert "hide-code" in cell.tags and cell.is_folded and cell.source.startswith("# ")
        elif "solution" in cell.tags:
            assert cell.source.startswith("<details") and cell.source.endswith("</details>")
