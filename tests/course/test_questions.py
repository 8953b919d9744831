import re

import pytest

from rslab import Estimate, InputError
from rslab.course import Bars, Key, NumberBox, Prediction, Solution


def asked(options, truth):
    return Prediction("Which?", options, truth=truth, why="The reason.", evidence=Bars("Found", {"it": 987}))


@pytest.mark.parametrize(
    ("options", "truth", "answer"),
    [
        ({"ten": 10, "a thousand": 1000}, 200, "a thousand"),  # by ratio
        ({"none": 0, "ten": 10, "a thousand": 1000}, 200, "ten"),
        ({"rare": 0.1, "usual": 0.9}, Estimate.of_proportion(80, 100), "usual"),
        (["KN", "MSS"], "MSS", "MSS"),
        ({"one": {"a"}, "both": {"a", "b"}}, {"b", "a"}, "both"),
    ],
)
def test_the_right_option_follows_from_what_was_computed(options, truth, answer):
    assert asked(options, truth).answer == answer


@pytest.mark.parametrize(
    ("options", "truth"),
    [
        (["a"], "a"),
        (["a", "a", "b"], "b"),
        ("ab", "a"),
        (["a", "b"], "c"),
        ({"a": 1, "b": 2}, float("nan")),
        ({"a": 1, "b": 1, "c": 2}, 1),
    ],
)
def test_a_prediction_without_one_right_option_is_refused(options, truth):
    with pytest.raises(InputError):
        asked(options, truth)


def test_a_reply_gives_the_verdict_and_then_the_reason():
    prediction = asked(["KN", "MSS"], "MSS")
    assert repr(prediction.reply("MSS")) == "Right. The reason."
    assert repr(prediction.reply("KN")) == "Not quite. It is B: MSS. The reason."


def test_no_text_of_a_question_tells_the_answer():
    for question in (asked(["KN", "MSS"], "MSS"), NumberBox("How many?", Key(987, "", why="The reason."))):
        outside_attributes = re.sub(r'"[^"]*"', "", question._repr_html_())
        assert not re.search("987|The reason", outside_attributes + repr(question))
    assert "987" not in repr(Solution("987"))


def test_bars_show_each_figure_with_its_error():
    shares = Bars("", {"a": Estimate.of_proportion(2500, 10_000)}, chance=True)
    counts = Bars(
        "", {"a": Estimate.around(54.63, 0.27, 100), "b": Estimate.around(1000.06, 0.008, 100), "c": 2000}
    )
    assert shares.rows == [("a", "25.0 ± 0.4%", 0.25)]
    assert [words for _, words, _ in counts.rows] == ["54.6 ± 0.3", "1,000", "2,000"]
    for values in ({}, {"a": -1}, {"a": 1.2}):
        with pytest.raises(InputError):
            Bars("", values, chance=True)
