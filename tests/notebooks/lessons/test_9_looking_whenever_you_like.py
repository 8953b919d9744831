"""Lesson 9, against its own cells and Student's quantiles from SciPy."""

import math

import pytest
from scipy import stats

import rslab
from rslab.widgets import lessons


def test_the_prose_is_true(lesson):
    says = lesson.prose.says
    means, sigma = lesson.antennas.means, lesson.antennas.sds
    margin = stats.t.ppf(0.95 ** (1 / 9), 9) * sigma * math.sqrt(2 / 10)

    def cost(procedure, pattern):
        return rslab.evaluate(
            procedure, rslab.Configuration(k=10, sigma=sigma, means=pattern), seed=2
        ).samples

    says("rungs 0.5 apart, so the worst design is 4.5 behind", means[1] - means[0], max(means) - min(means))
    says("σ = 2.5", sigma)
    says("10 samples of each", min(lesson.sizes))
    says("trail by about 3.5", margin)
    says("100 samples of each and α = 0.05", 100, 0.05)
    says("after 10,000 samples it is 3.6", 10_000, rslab.constants.anytime_boundary(2, 0.05, 10_000))
    says("after 50 rows", len(lesson.first_rows["1"]))
    says("a loss of 1 were bearable", 1)
    says("δ = 0.1", (means[1] - means[0]) / 5)
    says(
        "δ = 1, Anytime takes about 990 samples and KN about 930",
        1,
        cost(rslab.Anytime(), "equal"),
        cost(rslab.KN(), "equal"),
    )
    says(
        "about 400 samples where KN takes about 610",
        cost(rslab.KNPP(), "slippage"),
        cost(rslab.KN(), "slippage"),
    )
    says("adds 20 rows", 20)
    says("at most 0.5", 0.5)
    lesson.prose.assert_true()

    assert lesson.factors["for one look"] == pytest.approx(stats.t.ppf(0.95, 99))
    kinds = [each.guarantee(10, crn=True).kind for each in (rslab.Anytime(), rslab.KNPP(), rslab.Subset())]
    assert kinds == ["proven", "asymptotic", "none"]


def test_knpp_falls_short_with_the_panels_shortest_first_stage():
    values = lessons.updating(seed=1, runs=2).defaults
    shortest = int(values["values"].split(",")[0])
    systems = rslab.Configuration(k=values["k"], sigma=values["sigma"])
    found = rslab.evaluate(rslab.KNPP(n0=shortest), systems, runs=40_000, seed=1).pcs
    assert found.mean + 4 * found.se < 0.95


def test_the_panel_shows_what_analyze_says_of_the_lessons_table(lesson):
    view = lessons.looking(lesson.antennas, seed=lesson.seed).settled(rows=50)
    said = rslab.analyze(lesson.first_rows)
    (bound,) = (trace for trace in view.chart.data if trace["name"] == "gap bound")
    assert said.sentence in view.sentence
    assert (bound["x"][-1], bound["y"][-1]) == (50, said.gap_bound)
