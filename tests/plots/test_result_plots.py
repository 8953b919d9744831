"""The figures of sweeps and evaluations hold the results' own numbers, and pass plotly's validation."""

import pytest

import rslab
from rslab.plots.style import look, plain
from rslab.plots.sweep import sweep_chart

SYSTEMS = rslab.Normal([0, 0.5, 1], 1.5)


def named(figure, axis):
    return {trace.name: trace for trace in figure.data if trace.name and trace.yaxis == axis}


def test_a_sweep_draws_each_figure_in_its_band_and_the_target():
    result = rslab.sweep(
        [rslab.KN(alpha=0.1), rslab.Rinott(alpha=0.1)], SYSTEMS, sds=[1, 2], runs=100, seed=1
    )
    figure, found = result.plot(), [point.evaluation for point in result.curves["KN"]]
    assert list(named(figure, "y")["KN"].y) == [each.samples.mean for each in found]
    assert list(named(figure, "y2")["KN"].y) == [each.pcs.mean for each in found]
    band = next(trace for trace in figure.data if trace.fill and trace.yaxis == "y2")
    assert list(band.y) == [found[0].pcs.low, found[1].pcs.low, found[1].pcs.high, found[0].pcs.high]
    assert [shape.y0 for shape in figure.layout.shapes if shape.yref == "y2"] == [0.9]


@pytest.mark.parametrize(
    ("procedure", "axes"),
    [
        ("tssd", {"order": ["mean", "random"]}),
        ("kn", {"sds": [[1, 1, 2], [2, 1, 1]]}),
        ("kn", {"alpha": [0.01, 0.1], "n0": [5, 10, 20]}),
        ("kn", {"sds": [0]}),
        ("ng", {"delta": [0.5, 1, 2]}),
        ("a1", {"delta": [0.5, 1]}),
    ],
)
def test_any_sweep_can_be_drawn_with_curves_that_differ(procedure, axes):
    result = rslab.sweep(procedure, SYSTEMS, runs=20, seed=1, **axes)
    lines = [trace.line for trace in result.plot().data if trace.showlegend]
    assert len({(line.color, line.dash) for line in lines}) == len(result.curves)


def test_the_guarantees_are_marked_between_their_exact_borders():
    systems = rslab.Configuration(means=[1, 3], mu0=0)
    layout = sweep_chart(rslab.sweep("ng", systems, mu0=[0, 4], runs=2, seed=1), ["pcs"]).figure().layout
    # The borders are at 3 − δ and 3.
    middles = {note.text: note.x for note in layout.annotations if note.text.isalpha()}
    assert middles == {"switch": 1, "either": 2.5, "keep": 3.5}


def test_an_evaluation_shows_each_system_and_keeps_names_plain():
    simulators = {"<b>a</b>": lambda rng: rng.normal(), "$b$": lambda rng: rng.normal(3)}
    result = rslab.evaluate("rinott", simulators, runs=5, seed=1)
    figure = result.plot()
    assert list(figure.data[0].y) == [each.mean for each in result.samples_by_system.values()]
    assert figure.layout.xaxis.ticktext == ("&lt;b&gt;a&lt;/b&gt;", "&#36;b&#36;")
    assert plain("%{y}") == "%&#123;y}"


@pytest.mark.parametrize(
    ("means", "minimize", "filled"), [([0, 0.5, 1], False, [1, 2]), ([0, 1, 2], True, [0])]
)
def test_the_correct_picks_are_filled(means, minimize, filled):
    truth = rslab.evaluate("kn", rslab.Normal(means), minimize=minimize, runs=2, seed=1).plot().data[0]
    assert [index for index, colour in enumerate(truth.marker.color) if colour != "white"] == filled


def test_procedures_that_meet_in_a_figure_never_share_a_look():
    procedures = [kind() for kind in rslab.CATALOGUE.values()]
    for has_standard in (False, True):
        colours = [
            look(each).colour
            for each in procedures
            if each.has_standard == has_standard and each.needs_normal
        ]
        assert len(set(colours)) == len(colours)
    orders, screens = ("optimal", "mean", "random", "given"), ("none", "fss", "stb")
    variants = [rslab.Basic(order=order) for order in orders] + [
        rslab.Basic(screen=each) for each in screens[1:]
    ]
    assert len({(look(each).colour, look(each).dash) for each in variants}) == len(variants)


def test_a_known_standard_or_a_budget_leaves_the_look_alone():
    for changed, usual in [
        (rslab.NG(known_standard=True), rslab.NG()),
        (rslab.OCBA(budget="kn"), rslab.OCBA()),
    ]:
        assert (look(changed).colour, look(changed).dash) == (look(usual).colour, look(usual).dash)
