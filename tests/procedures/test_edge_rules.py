"""Rules that every procedure of the catalogue must keep, compiled and on simulators."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rslab
from rslab import Normal, Synthetic
from rslab.engine.evaluate import make_job
from rslab.engine.tally import COUNT, ITERATIONS, PICKS, SWITCHES, Tally
from rslab.procedures import Goal
from rslab.source.python import Lineup, Source
from rslab.source.state import BLOCK


def variants():
    """Each procedure with its defaults, and with each choice and switch in turn."""
    for kind in rslab.CATALOGUE.values():
        default = kind(budget=120) if hasattr(kind, "budget") else kind()
        default = default.changed({"pilot": 10})
        yield default.with_sigma(1.5)
        for option in kind.options():
            others = option.metadata.get("choices", [False, True] if option.default is False else [])[1:]
            yield from (replace(default, **{option.name: value}).with_sigma(1.5) for value in others)
    yield rslab.KN(batch=4)
    yield rslab.NG(screen="stb", known_standard=True)


every_procedure = pytest.mark.parametrize("procedure", list(variants()), ids=lambda p: p.label)
MEANS, SDS = (0.3, 0.0, 1.0, 0.8), (1.0, 2.0, 1.5, 0.5)


def rescaled(procedure, scale):
    sigma = {"sigma": scale * procedure.sigma} if procedure.needs_sigma else {}
    return procedure.changed({"delta": scale * procedure.delta, **sigma})


def choose(procedure, seed, *, shift=0.0, scale=1.0, minimize=False, means=MEANS, sds=SDS):
    """One selection on uniform simulators, whose output is transformed with δ and the bounds."""

    def output(x):
        return shift + scale * x

    def simulator(mean, sd):
        return lambda rng: output(mean + sd * math.sqrt(3) * (2 * rng.random() - 1))

    reach = 2 * max(sds)
    low, high = sorted(output(x) for x in (min(means) - reach, max(means) + reach))
    wide = 4 if hasattr(procedure, "low") else 1  # bounded procedures are costly otherwise
    procedure = rescaled(procedure, wide * abs(scale)).changed({"low": low, "high": high})
    known = output(means[0]) if procedure.standard_is_known else None
    simulators = [simulator(*pair) for pair in zip(means, sds, strict=True)]
    return rslab.select(procedure, simulators, seed=seed, minimize=minimize, standard_mean=known)


def decision(selection):
    return selection.selected, selection.contenders, selection.samples, selection.switches


def evaluate(procedure, means, sds, runs=2_000, **options):
    shape = "normal" if procedure.needs_normal else "uniform"
    return rslab.evaluate(
        procedure, Synthetic(means, sds, shape=shape), runs=runs, seed=3, progress=False, **options
    )


@every_procedure
def test_shifting_scaling_and_mirroring_change_no_decision(procedure):
    for seed in range(3):
        plain = decision(choose(procedure, seed))
        assert decision(choose(procedure, seed, shift=1e9)) == plain
        assert decision(choose(procedure, seed, shift=-1e3)) == plain
        assert decision(choose(procedure, seed, scale=1e-7)) == plain
        assert decision(choose(procedure, seed, scale=-1e6, minimize=True)) == plain


@every_procedure
def test_shifting_and_scaling_change_no_compiled_result(procedure):
    def figures(shift, scale):
        means = [shift + scale * mean for mean in (0.25, 0, 1, 0.75)]
        result = evaluate(rescaled(procedure, scale), means, [scale * sd for sd in SDS], 200)
        return result.pcs, result.samples, result.switches

    assert figures(1e9, 1) == figures(0, 1) == figures(0, 2**-20)


@every_procedure
def test_renumbering_changes_neither_pcs_nor_samples(procedure):
    if getattr(procedure, "order", None) == "given":
        procedure = replace(procedure, order="random")
    order = (0, 3, 1, 2) if procedure.has_standard else (2, 0, 3, 1)
    means, sds = np.array([0, 0, 1, 0.2]), np.array([1, 0.3, 3, 2])
    runs = 10_000 if procedure.needs_normal else 500
    one, other = (
        evaluate(procedure, means, sds, runs),
        evaluate(procedure, means[[*order]], sds[[*order]], runs),
    )
    for a, b in ((one.pcs, other.pcs), (one.samples, other.samples)):
        assert a.mean == pytest.approx(b.mean, abs=4.5 * math.hypot(a.se, b.se) + 1e-9)


def test_kn_pairs_each_variance_with_its_own_systems():
    # A separate implementation gives about 0.98, and 0.62 with a mixed-up pair index.
    pcs = evaluate(rslab.KN(), [0, 1, 0], [0.1, 5, 0.1], 10_000).pcs
    assert pcs.mean == pytest.approx(0.98, abs=0.005 + 4 * pcs.se)


@every_procedure
@pytest.mark.parametrize("level", [0.0, 0.1, -1e9 / 3])
def test_identical_constant_outputs_keep_the_first_system(procedure, level):
    if getattr(procedure, "order", None) == "random":
        procedure = replace(procedure, order="mean")
    chosen = choose(procedure, 1, means=[level] * 4, sds=[0] * 4)
    assert chosen.contenders[0] == "1"
    assert chosen.selected == "1" or procedure.goal in (Goal.SCREEN, Goal.INTERVAL)
    assert evaluate(procedure, [level] * 4, 0, 10).picks["1"].mean == 1


@every_procedure
def test_without_noise_a_clear_winner_is_found(procedure):
    assert evaluate(procedure, [0, -1, 5, 0], 0, 10).picks["3"].mean == 1
    assert evaluate(procedure, [0, 1, -5, 0], 0, 10, minimize=True).picks["3"].mean == 1


@every_procedure
def test_identical_noisy_outputs_end_and_keep_the_standard(procedure):
    procedure = procedure.changed({"low": 0, "high": 3, "known_standard": False})
    chosen = rslab.select(procedure, [lambda rng: 3 * rng.random()] * 3, crn=True, seed=1)
    assert chosen.status != "needs_samples"
    if procedure.has_standard:
        assert chosen.selected == "1"


@every_procedure
@pytest.mark.parametrize(
    "broken", [lambda rng: math.nan, lambda rng: -math.inf, lambda rng: 1 / 0, lambda rng: None]
)
def test_a_failed_replication_names_its_system(procedure, broken):
    procedure = procedure.changed({"low": 0, "high": 1, "known_standard": False})
    with pytest.raises(rslab.SimulatorError, match="'faulty'"):
        rslab.select(procedure, {"sound": lambda rng: rng.random(), "faulty": broken}, seed=1)


@pytest.mark.parametrize("procedure", [p for p in variants() if p.uses_delta], ids=lambda p: p.label)
def test_absurd_work_is_refused_before_it_is_done(procedure):
    calls = []
    tiny = procedure.changed({"delta": 1e-5, "low": 0, "high": 1, "budget": 10**9, "known_standard": False})
    with pytest.raises(rslab.TooMuchWorkError, match="samples"):
        rslab.select(tiny, [lambda rng: calls.append(1) or rng.random()] * 3, seed=1)
    assert len(calls) <= 30


@pytest.mark.parametrize(
    "name",
    [
        "tssd",
        "kn",
        "anytime",
        "mss",
        "rinott",
        "dudewicz-dalal",
        "nsgs",
        "basic",
        "ng",
        "fsp",
        "bechhofer",
        "subset",
        "clark-yang",
        "knpp",
        "biz",
    ],
)
def test_an_alpha_that_a_blind_guess_meets_is_refused(name):
    with pytest.raises(rslab.InputError, match=r"alpha|α"):
        rslab.select(rslab.procedure(name, alpha=0.6), Normal([0, 1]), seed=1)


@pytest.mark.parametrize("name", ["a2", "a3", "b1"])
def test_a_sample_outside_the_bounds_is_an_error(name):
    procedure = rslab.procedure(name, low=-1, high=1, delta=0.1)
    for call in (rslab.select, rslab.evaluate):
        with pytest.raises(rslab.InputError, match=r"System '2' gave .* outside the stated bounds -1 to 1"):
            call(procedure, Normal([0, 0], [0.01, 1]), seed=1)


class InOrderOfRequest:
    """Samples from one generator, as the compiled source takes them: a block of variates at a time."""

    def __init__(self, systems, rng):
        self.systems, self.rng, self.variates = systems, rng, self._variates()

    def _variates(self):
        while self.systems.shape == "uniform":
            yield from math.sqrt(3) * (2 * self.rng.random(BLOCK) - 1)
        (data,) = self.systems.standardised_data
        while True:
            yield data[int(self.rng.random() * len(data))]

    def fetch(self, requests):
        means, sds = self.systems.means, self.systems.sds
        return [means[i] + sds[i] * np.fromiter(self.variates, float, size) for i, _, size in requests]


def assert_compiled_and_python_decide_alike(procedure, systems, runs):
    job = make_job(procedure, systems, seed=0)
    known = systems.means[0] if procedure.standard_is_known else None
    lineup = Lineup(systems.names, tuple(range(job.size)), known)
    for seed in range(runs):
        tally, source = Tally.empty(job.size), job.setup.source(np.random.default_rng(seed))
        job.kernel(source, job.k, job.arguments, 1, tally.totals, tally.by_system)
        rng = np.random.default_rng(seed)
        source = Source(InOrderOfRequest(systems, rng), lineup, rng)
        pick = type(procedure).rule(source, job.k, *job.procedure.arguments(job.k))
        assert tally.by_system[pick, PICKS] == 1
        assert tally.by_system[:, COUNT].tolist() == source.counts
        assert tally.totals[[SWITCHES, ITERATIONS]].tolist() == [source.switches, source.iterations]


@every_procedure
def test_compiled_and_python_runs_decide_alike_on_the_same_samples(procedure):
    resampled = Synthetic(MEANS, SDS, shape="resample", data=np.sqrt(np.arange(997)))
    assert_compiled_and_python_decide_alike(procedure, resampled, 12)
    if not procedure.standard_is_known:  # which uses up variates of a block, but only when compiled
        assert_compiled_and_python_decide_alike(procedure, Synthetic(MEANS, SDS, shape="uniform"), 12)


@pytest.mark.parametrize("name", ["kn", "fsp", "knpp", "biz", "anytime"])
def test_they_decide_alike_among_many_systems(name):
    systems = Synthetic(MEANS * 12, SDS[:3] * 16, shape="uniform")
    assert_compiled_and_python_decide_alike(rslab.procedure(name), systems, 3)


@settings(max_examples=200)
@given(
    procedure=st.sampled_from(list(variants())),
    systems=st.lists(
        st.tuples(st.sampled_from([-2, 0, 0.5, 1]), st.sampled_from([0, 0.1, 1])), min_size=2, max_size=6
    ),
    n0=st.integers(4, 12),
    seed=st.integers(0, 2**32),
)
def test_any_run_keeps_its_accounts(procedure, systems, n0, seed):
    means, sds = zip(*systems, strict=True)
    procedure = replace(procedure, n0=n0)
    systems = Synthetic(means, sds, shape="uniform")
    full = rslab.select(procedure, systems, seed=seed, record=True)
    drawn = [entry for entry in full.recording.entries if hasattr(entry, "values")]
    assert sum(len(entry.values) for entry in drawn) == full.total_samples
    assert full.selected is None or full.contenders == (full.selected,)
    if not procedure.iterative:
        assert full.switches <= 2 * len(means)

    # Stopped one sample short, it has followed the same path. Only a rule made to be stopped claims anything.
    short = rslab.select(procedure, systems, seed=seed, max_samples=full.total_samples - 1)
    assert short.status == "needs_samples"
    if not procedure.valid_at_any_time:
        assert short.guarantee.kind == "none"
        assert set(full.contenders) <= set(short.contenders)
    assert all(short.samples[name] + short.more[name] == count for name, count in full.samples.items())
    if procedure.guarantee(2).kind == "proven":
        assert all(full.samples[name] <= most for name, most in short.at_most.items())
