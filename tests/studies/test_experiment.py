"""`Experiment`: its settings as text, its grids, and that it is nothing but a sweep."""

import pytest

import rslab
from rslab import Experiment, InputError
from rslab.studies import summary


def test_it_is_the_sweep_that_its_settings_describe():
    experiment = Experiment(
        procedures=["kn", "rinott"], alpha=0.1, k=4, sigma=1.5, x="n0", values=[5, 20], runs=200
    )
    procedures = [rslab.KN(alpha=0.1), rslab.Rinott(alpha=0.1)]
    direct = rslab.sweep(procedures, rslab.Configuration(k=4, sigma=1.5), n0=[5, 20], runs=200, seed=1)
    assert experiment.run().to_rows() == direct.to_rows() == list(experiment.refine())[-1].to_rows()


def test_text_means_the_same_as_values():
    typed = Experiment(
        procedures="['ng', 'fsp']",
        alpha="0.1",
        means="0, −1, 2",
        sds="2.5",
        gap="none",
        known_standard="true",
        values="[1, 2]",
        x="delta",
        screen="none,stb",
    )
    assert typed == Experiment(
        procedures=("ng", "fsp"),
        alpha=0.1,
        means=[0, -1, 2],
        sds=2.5,
        known_standard=True,
        values=(1, 2),
        x="delta",
        screen=["none", "stb"],
    )
    assert eval(repr(typed)) == typed


def test_each_option_goes_to_the_procedures_that_have_it():
    experiment = Experiment(
        procedures="basic, ng, fsp, tssd:variant=2006", screen="none, fss", alpha1=0.01, correlation=0.5
    )
    assert experiment.variants == (
        rslab.Basic(),
        rslab.Basic(screen="fss", alpha1=0.01),
        rslab.NG(),
        rslab.FSP(crn=True),
        rslab.TSSD(variant="2006"),
    )


def test_a_budget_is_the_cost_of_the_named_procedure():
    result = Experiment(procedures="kn, equal", budget="kn", alpha=0.2, values=[2], runs=500).run()
    kn, equal = (point.evaluation.samples.mean for point in result.points)
    assert kn - 11 < equal <= kn + 1  # ten equal shares, rounded down


@pytest.mark.parametrize(
    ("settings", "grid"),
    [
        ({}, (0.5, 1, 1.5, 2, 2.5, 3)),
        ({"sigma": 0.25}, (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)),
        ({"x": "k", "k": 7}, (2, 5, 7, 10, 20, 50)),
        ({"x": "delta", "delta": 0.1}, (0.05, 0.07, 0.1, 0.14, 0.2)),
        # The axis of Osogami and Itoko's figures.
        ({"x": "mu0", "k": 20, "means": "spaced", "gap": 0.25}, tuple(step / 2 for step in range(13))),
    ],
)
def test_the_usual_grid_holds_the_experiments_own_value(settings, grid):
    assert Experiment(**settings).grid == grid


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"procedures": "tsd"}, "Did you mean 'tssd'"),
        ({"procedures": ""}, "at least one procedure"),
        ({"procedures": 3}, "procedures must be names"),
        ({"procedures": "kn:order=mean"}, "option of kn"),
        ({"alpha": "lots"}, "alpha"),
        ({"delta": 0}, "delta"),
        ({"n0": 1}, "n0"),
        ({"sigma": "nan"}, "sigma"),
        ({"k": 1}, "at least 2 systems"),
        ({"x": "sigam"}, "Did you mean 'sigma'"),
        ({"x": "k", "means": "0, 1"}, "fix k"),
        ({"x": "alpha", "means": "0, 1", "sds": "1, 2, 3"}, "2 means but 3 sds"),
        ({"order": "best"}, "Unknown order"),
        ({"values": "1, two"}, "'two' is not a number"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, cause):
    with pytest.raises(InputError, match=cause):
        Experiment(**settings)


def test_the_headline_names_the_cheapest_and_any_that_falls_short():
    result = Experiment(procedures="rinott, kn, equal", budget=100, values=[3], runs=500).run()
    sentence = summary.headline(result, 3)
    assert sentence.startswith("At σ = 3, KN takes the fewest samples")
    assert "P(CS) of Equal allocation (budget 100) falls below 1 − α" in sentence


def test_an_exact_procedure_raises_no_false_alarm():
    result = Experiment(procedures="dudewicz-dalal", alpha=0.1, runs=5000).run()
    assert "No P(CS) is clearly below" in summary.headline(result, 2.5)


@pytest.mark.parametrize(("mu0", "case"), [(0.2, 2), (0.25, 3), (0.3, 1), (0.4, 1)])
def test_the_guarantee_that_applies_at_the_borders(mu0, case):
    # The best candidate is at 0.3, and 0.3 − 0.2 is exactly δ although binary makes it less.
    evaluation = rslab.evaluate(rslab.NG(delta=0.1), rslab.Normal([mu0, 0.3, 0], 0.1), runs=2)
    assert summary.case_of(evaluation) == case
