"""The papers' experiments, in this process and with few runs."""

import math
from dataclasses import fields
from itertools import islice

import numpy as np
import pytest
from scipy import integrate, stats

from rslab import constants
from rslab._bundled import NOTEBOOKS
from rslab.errors import InputError
from rslab.papers import _triangle
from rslab.papers.catalogue import PAPERS
from rslab.papers.chen import Chen
from rslab.papers.glynn_juneja import GlynnJuneja
from rslab.papers.osogami_2006 import Osogami2006
from rslab.papers.osogami_2009 import Osogami2009
from rslab.papers.osogami_itoko import OsogamiItoko
from rslab.papers.scorecard import Scorecard
from rslab.plots import papers as plot
from rslab.plots.style import look
from rslab.runner.notebook import read

STUDIES = (Osogami2009, Osogami2006, OsogamiItoko, Chen, GlynnJuneja)


def verdicts(study):
    return {row["item"]: row["verdict"] for row in study.scorecard().rows}


def test_each_notebook_defaults_to_its_papers_problem_and_runs():
    assert [kind.paper for kind in STUDIES] == list(PAPERS)
    for kind in STUDIES:
        defaults = read(str(NOTEBOOKS / "papers" / f"{kind.paper}.ipynb")).defaults
        assert set(defaults) == {field.name for field in fields(kind)}
        assert kind(**defaults).changed == ()
        assert defaults["runs"] == kind.runs


@pytest.mark.slow
def test_all_of_chens_entries_for_capc_are_reproduced_on_the_inferred_systems():
    rows = Scorecard("chen", tuple(islice(Chen().claims(), 160))).rows
    own = [row for row in rows if row["what"].startswith("CAPC")]
    assert [row["verdict"] for row in own] == ["reproduced"] * 128
    inferred = [row for row in rows if row["reading"]]
    assert len(inferred) == 64
    assert {(row["where"], row["reading"], row["other_reading"]) for row in inferred} == {
        (f"Table {table}", "systems as inferred", "systems as printed") for table in (3, 5)
    }
    (plainest,) = [row for row in inferred if row["item"] == "Table 5: CAPC samples, MIM, decreasing"]
    assert plainest["other_verdict"] == "differs"


@pytest.mark.slow
def test_a_wrong_fsp_turns_its_own_rows_to_differs_and_no_others(monkeypatch):
    right = verdicts(Chen(runs=200))
    assert sum(item.startswith("Table") for item in right) == 160
    true_h = constants.fsp_h
    monkeypatch.setattr(constants, "fsp_h", lambda *settings: 0.7 * true_h(*settings))
    wrong = verdicts(Chen(runs=200))

    own = [item for item in right if item.startswith("Table") and "FSP" in item]
    assert len(own) == 16
    assert "differs" not in {right[item] for item in own}
    assert {wrong[item] for item in own} == {"differs"}
    assert wrong["§5.1: lowest P(CS) of FSP in Tables 3 to 6, at least"] == "differs"
    assert all(wrong[item] == right[item] for item in right if "FSP" not in item)


def test_a_wrong_tssd_turns_its_rows_to_differs(monkeypatch):
    true_h = constants.tssd_h
    monkeypatch.setattr(constants, "tssd_h", lambda *settings: 0.5 * true_h(*settings))
    wrong = verdicts(Osogami2006(runs=100))
    for item in (
        "§2.2: h",
        "Theorem 1: lowest P(CS) with one near-best, at least",
        "Fig. 2(a): % more samples in MSS than TSSD at σ = 10",
    ):
        assert wrong[item] == "differs"


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (Osogami2009, {"k": 2, "sigmas": 0.3}),
        (Osogami2006, {"k": 3, "sigmas": "[1, 2]", "n0": 5}),
        (OsogamiItoko, {"standard_means": [7], "k": 4}),
        (Chen, {"delta": 1, "k": 2}),
    ],
)
def test_another_problem_gets_no_verdict(kind, settings):
    scorecard = kind(runs=20, **settings).scorecard()
    assert set(scorecard.changed) == set(settings)
    assert {row["verdict"] for row in scorecard.rows} == {""}
    assert scorecard.sentence.startswith("No verdict")


def test_a_seed_fixes_each_experiment_whatever_ran_before_it():
    first, second, other = (Osogami2009(runs=100, seed=seed) for seed in (5, 5, 6))
    first.against_sigma("slippage")
    assert first.against_variances().equals(second.against_variances())
    assert not first.against_variances().equals(other.against_variances())
    assert other.changed == ()


@pytest.mark.parametrize(
    "settings", [{"alpha": 2}, {"runs": 0}, {"sigmas": [-1]}, {"sigmas": "x"}, {"gap": None}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Osogami2009(**settings)


def test_chens_systems_are_those_of_tables_1_and_2():
    d = 1 / math.sqrt(10)
    standard_best, first_best = Chen().problems(3)["MIM, increasing"], Chen().problems(6)["MIM, decreasing"]
    assert standard_best.means == pytest.approx([-d, 0, d, 2 * d, 3 * d, 4 * d])
    assert np.square(standard_best.sds) == pytest.approx([1 + i * d for i in range(6)])
    assert first_best.means == pytest.approx([0, -d, 0, d, 2 * d, 3 * d])
    assert np.square(first_best.sds) == pytest.approx([1 / (1 + i * d) for i in (1, 0, 1, 2, 3, 4)])


def test_the_inferred_systems_differ_from_the_printed_ones_by_the_errata_alone():
    study = Chen()
    for table in (3, 5):
        printed, inferred = study.problems(table), study.problems(table, inferred=True)
        assert [each.sds for each in inferred.values()] == [each.sds for each in study.problems(4).values()]
        for column, systems in inferred.items():
            standard = 0 if table == 5 else printed[column].means[0]
            assert list(systems.means) == [standard, *printed[column].means[1:]]


def test_simulated_brownian_motion_meets_andersons_integral():
    a, c, drift, runs = 0.25, 4, 0.2, 40_000
    exact = integrate.quad(
        lambda z: stats.norm.pdf(z) / (1 + math.exp(2 * (math.sqrt(a * c) * z + c * drift))), -10, 10
    )[0]
    simulated = _triangle.lower_exits(a, c, drift, runs, 1, brownian=True)
    assert simulated.mean == pytest.approx(exact, abs=4 * math.sqrt(exact * (1 - exact) / runs))


def test_g_of_proposition_2_3_meets_a_simulation_of_its_definition():
    h, n0, runs = 1.0, 10, 400_000
    rng = np.random.default_rng(1)
    q1, q2 = rng.chisquare(n0 - 1, (2, runs))
    limit = -q1 / (n0 - 1) / np.sqrt(1.702**2 / (4 * h**4) + q1 / ((n0 - 1) * h**2) * (1 + q1 / q2))
    share = np.mean(rng.standard_normal(runs) <= limit)
    printed = _triangle.normal_approximation(h, n0, as_printed=True)
    assert printed == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / runs))


def test_the_heavy_tail_estimator_meets_plain_simulation():
    runs = 400_000
    means = np.exp(np.random.default_rng(1).standard_exponential((runs, 10)) / 2).mean(axis=1)
    share, ours = np.mean(means > 4), GlynnJuneja().overestimate(10)
    se = math.hypot(math.sqrt(share * (1 - share) / runs), (ours.high - ours.mean) / 1.96)
    assert ours.mean == pytest.approx(share, abs=4 * se)


def test_figures_draw_each_variant_as_every_other_figure_does():
    study = OsogamiItoko(runs=20, k=3, standard_means=[1])
    variants = [*study.orders, study.basic(screen="fss"), study.basic(screen="stb")]
    figure = plot.curves(study.against_standard(variants), "mu0", ["samples"]).to_dict()
    lines = {each["name"]: each["line"] for each in figure["data"] if each.get("showlegend")}
    drawn = [(lines[each.label]["color"], lines[each.label]["dash"]) for each in variants]
    assert drawn == [(look(each).colour, look(each).dash) for each in variants]
    assert len(set(drawn)) == len(variants)
