"""A guarantee is withheld, or carries a condition, where the samples or their history call for it."""

import json
import random
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import rslab
from rslab.cli import main
from rslab.engine.diagnostics import against_sigma

SELF_SEEDING = """
import random
def stay(mean, sd):
    return lambda rng: random.Random(1).gauss(mean, -sd)
desks = {"quick": stay(9, 4), "steady": stay(7, 0.5)}
"""
GLOBAL_RNG = """
import numpy as np
np.random.seed(1)
d = {"a": lambda rng: np.random.normal(0, 1), "b": lambda rng: np.random.normal(1, 1)}
"""
SAME_SEED = "policy,iteration,wait\n" + "".join(
    f"{name},{i},{wait}\n" for name, wait in (("fifo", 7.31), ("triage", 7.94)) for i in range(10)
)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command that must exit 0, with some files beside it, for its JSON."""
    monkeypatch.chdir(tmp_path)

    def run(words, **files):
        for name, text in files.items():
            (tmp_path / ".".join(name.rsplit("_", 1))).write_text(text)
        assert main([*(shlex.split(words) if isinstance(words, str) else words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def warns(result, words):
    return any(words in warning for warning in result["warnings"])


def test_a_model_that_seeds_itself_gets_a_pick_and_no_guarantee(run):
    result = run("select nsgs --simulator fixed.py:desks --minimize", fixed_py=SELF_SEEDING)
    assert (result["selected"], result["guarantee"]["kind"]) == ("quick", "none")
    assert warns(result, "fixed seed") and warns(result, "rng is never used")


@pytest.mark.parametrize("options", ["", "--delta 0.1", "--delta 0.1 --procedure kn"])
def test_so_does_a_file_of_one_run_repeated(run, options):
    result = run(f"analyze same.csv {options}", same_csv=SAME_SEED)
    assert (result["selected"], result["guarantee"]["kind"], result["gap_bound"]) == ("triage", "none", None)
    assert warns(result, "fixed seed")


@pytest.mark.parametrize(
    ("file", "words"),
    [("mesa_same_seed.csv", "('seed') is constant"), ("zero_padding.csv", "column 1 and row 1")],
)
def test_and_a_file_that_its_reader_doubts(run, file, words):
    result = run(
        ["analyze", str(Path(__file__).parents[1] / "tables/exports" / file), "--delta=1", "--minimize"]
    )
    assert result["selected"] and result["guarantee"]["kind"] == "none" and warns(result, words)


def test_and_the_advice_from_it(run):
    result = run("advise same.csv --delta 0.1 --runs 100 --seed 1", same_csv=SAME_SEED)
    assert warns(result, "fixed seed") and "Proven" not in json.dumps(result)


def test_and_a_local_search():
    found = rslab.local_search(0, lambda x: [x - 1, x + 1], lambda x, rng: -((x - 2) ** 2), delta=0.5, seed=1)
    assert any("fixed seed" in warning for warning in found.warnings)
    assert "Proven" not in repr(found)


def test_a_command_whose_last_number_never_varies_is_shown_its_line(run):
    command = shlex.join([sys.executable, "-S", "-c", "print('wait 17.3'); print('done 4 of 10')"])
    result = run(["select", "nsgs", "--n0=2", f"--command=a={command}", f"--command=b={command}"])
    assert result["guarantee"]["kind"] == "none"
    assert warns(result, "fixed seed") and warns(result, "done 4 of 10")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_simulator_that_never_uses_its_rng_is_named(run, workers):
    result = run(f"select kn --crn --seed 1 --workers {workers} --simulator g.py:d", g_py=GLOBAL_RNG)
    assert warns(result, "rng is never used") and warns(result, "journal")


def test_a_simulator_that_seeds_its_model_from_rng_gets_no_warning():
    systems = [
        lambda rng, mean=mean: random.Random(int(rng.integers(2**32))).gauss(mean, 1) for mean in (0, 1)
    ]
    result = rslab.select("kn", systems, seed=1)
    assert (result.warnings, result.guarantee.kind) == ((), "proven")


def test_where_only_some_never_vary_they_are_named_in_the_guarantee():
    result = rslab.select(
        "kn", {"noisy": lambda rng: rng.normal(), "flat": lambda rng: 5 + 0 * rng.random()}, seed=1
    )
    assert "'flat' never vary" in result.warnings[0]
    assert result.guarantee.text.endswith("and that 'flat' truly has no noise.")


def test_select_checks_skew_and_correlation_as_analyze_does():
    skewed = [lambda rng, shift=shift: shift + rng.lognormal() for shift in (0, 1)]
    assert "strongly skewed" in rslab.select(rslab.Rinott(n0=200), skewed, seed=1).guarantee.text

    def sharing():
        shared = np.random.default_rng(7)
        return lambda rng: shared.normal() + 0.1 * rng.normal()

    rinott, kn = (
        rslab.select(kind(n0=50), [sharing(), sharing()], seed=1) for kind in (rslab.Rinott, rslab.KN)
    )
    assert "needs independent systems" in rinott.guarantee.text
    assert kn.guarantee.kind == "proven"


def test_a_warning_that_undoes_the_verdict_stands_before_the_table():
    text = repr(rslab.analyze({"a": [1] * 5, "b": [2] * 5}, delta=0.1))
    assert "no guarantee" in text.splitlines()[0]
    assert text.index("fixed seed") < text.index("\nsystem")


def as_csv(rows):
    return "a,b\n" + "".join(f"{a},{b}\n" for a, b in rows)


def test_n0_is_that_of_the_first_round_or_the_verdict_has_a_condition(run):
    rows = np.random.default_rng(1).normal([0, 3], size=(40, 2))
    files = {"first_csv": as_csv(rows[:10]), "second_csv": as_csv(rows[10:]), "all_csv": as_csv(rows)}
    rounds = run("analyze first.csv second.csv --delta 1", **files)
    pinned, grown = run("analyze all.csv --delta 1 --n0 10"), run("analyze all.csv --delta 1")
    assert (rounds["settings"]["n0"], grown["settings"]["n0"]) == (10, 40)
    assert rounds["guarantee"] == pinned["guarantee"] and pinned["guarantee"]["text"].startswith("Proven:")
    assert grown["guarantee"]["text"].startswith("Proven, for a first look only:")


@pytest.mark.parametrize("standard", [None, "1"])
def test_with_common_random_numbers_the_default_procedure_allows_them(standard):
    rng = np.random.default_rng(1)
    rows = rng.normal(size=(30, 1)) + rng.normal([0, 3], 0.3, size=(30, 2))
    result = rslab.analyze(rows, delta=1, n0=10, crn=True, standard=standard)
    assert (result.selected, result.guarantee.kind, result.warnings) == ("2", "proven", ())


KNOWING = [rslab.Bechhofer, rslab.BIZ]


@pytest.mark.parametrize("kind", KNOWING)
@pytest.mark.parametrize(
    ("systems", "fits"),
    [
        (rslab.Normal([0, 1], 2), True),
        (rslab.Normal([0, 1], 3.464, batch=3), True),
        (rslab.Normal([0, 1], 2.1), False),
        (rslab.Normal([0, 1], 1), False),
        (rslab.Normal([0, 1], [2, 1]), False),
        (rslab.Normal([0, 1], rslab.UniformSds(1, 2)), False),
    ],
)
def test_a_given_sigma_must_be_the_true_one(kind, systems, fits):
    chosen = rslab.select(kind(sigma=2), systems, seed=1)
    measured = rslab.evaluate(kind(sigma=2), systems, runs=2, seed=1)
    assert chosen.guarantee.kind == measured.guarantee.kind == ("proven" if fits else "none")
    assert ("σ = 2 was given, but the true" in repr(chosen)) != fits


@pytest.mark.parametrize("kind", KNOWING)
@pytest.mark.parametrize("sds", [(6, 6, 6), (2, 2, 9), (0.3, 0.3, 0.3)])
def test_a_given_sigma_must_fit_the_samples(kind, sds):
    simulators = [lambda rng, sd=sd: rng.normal(0, sd) for sd in sds]
    rows = np.random.default_rng(1).normal(0, sds, (2000, 3))
    procedure = kind(sigma=2, n0=20)
    for result in rslab.select(procedure, simulators, seed=1), rslab.analyze(rows, procedure):
        assert (result.status, result.guarantee.kind) == ("selected", "none")
        assert "σ = 2 was given, but the samples of" in result.warnings[0]


def test_a_true_sigma_is_doubted_in_at_most_one_run_of_100():
    rng = np.random.default_rng(1)
    tables = rng.normal(1e9, 2, (2000, 5, 12))
    doubted = sum(bool(against_sigma(2, dict(zip("abcde", table, strict=True)))) for table in tables)
    assert doubted <= 20 + 3 * 20**0.5
