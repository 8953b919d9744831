"""The fixed-budget procedures: what they spend, where, and what it buys."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import rslab
from rslab import Configuration, Normal
from rslab.procedures.budget._improvement import log_f
from rslab.source.events import Drawn

BUDGETED = [name for name, kind in rslab.CATALOGUE.items() if hasattr(kind, "budget")]


def run(procedure, systems, runs):
    return rslab.evaluate(procedure, systems, runs=runs, seed=5, progress=False)


@pytest.mark.parametrize(
    ("name", "pcs"),
    {"kg": 0.883, "top-two": 0.867, "ocba": 0.866, "greedy": 0.790, "equal": 0.737, "halving": 0.736}.items(),
)
def test_a_budget_of_300_buys_what_a_separate_implementation_found(name, pcs):
    found = run(rslab.procedure(name, budget=300), Configuration(sigma=2.5), 10_000)
    # That implementation's figures are good to 0.006.
    assert found.pcs.mean == pytest.approx(pcs, abs=0.006 + 3 * found.pcs.se)
    # Every wrong pick loses exactly δ = 1.
    assert found.regret.mean == pytest.approx(1 - found.pcs.mean)


@pytest.mark.parametrize(("k", "pcs"), [(4, 0.574), (16, 0.343), (64, 0.199), (256, 0.192), (1024, 0.165)])
def test_greedy_meets_the_figures_of_its_authors(k, pcs):
    # From Li, Fan and Hong's notebooks, with 1,000 runs.
    found = run(rslab.Greedy(budget=100 * k, n0=80, delta=0.1), Configuration(k=k), 1_000).pcs
    assert found.mean == pytest.approx(pcs, abs=3 * math.sqrt(2 * pcs * (1 - pcs) / 1_000))


@pytest.mark.parametrize("name", BUDGETED)
@pytest.mark.parametrize("k", [2, 3, 7, 8, 9])
def test_a_budget_is_never_exceeded_and_one_too_small_is_refused(name, k):
    systems = Configuration(k=k, sigma=3)
    least = {"equal": k, "halving": k * math.ceil(math.log2(k))}.get(name, 4 * k)
    for budget in (least, least + 1, 3 * least - 1):
        procedure = rslab.procedure(name, budget=budget, n0=4)
        spent = run(procedure, systems, 20).samples
        assert (spent.mean, spent.se) == (rslab.select(procedure, systems, seed=1).total_samples, 0)
        # Only whole rounds leave anything over.
        assert budget - (least if name in ("equal", "halving") else 1) < spent.mean <= budget
    for call in (rslab.select, rslab.evaluate):
        with pytest.raises(rslab.InputError, match=f"below the {least} "):
            call(rslab.procedure(name, budget=least - 1, n0=4), systems)


@pytest.mark.parametrize("name", BUDGETED)
def test_an_absurd_budget_is_refused_before_the_first_sample(name):
    with pytest.raises(rslab.TooMuchWorkError, match="samples"):
        rslab.select(rslab.procedure(name, budget=12_000_000), [lambda rng: 1 / 0] * 8, seed=1)


@pytest.mark.parametrize("z", [-1e4, -100, -32.001, -31.999, -7.3, -1.004, -0.008, 0, 0.3, 4, 50])
def test_log_f_meets_its_integral(z):
    # f(z) = ∫ u φ(u − z) du over u > 0. For z < 0, φ(z) is taken out so that nothing underflows.
    if z < 0:
        rest = integrate.quad(lambda v: v * math.exp(-v - (v / z) ** 2 / 2), 0, min(60, -12 * z))[0] / z**2
        expected = stats.norm.logpdf(z) + math.log(rest)
    else:
        expected = math.log(z * stats.norm.cdf(z) + stats.norm.pdf(z))
    assert log_f(z) == pytest.approx(expected, abs=2e-5)


# The gaps to the best are 400, 200 and 100 first-stage standard errors. Without logarithms every score is 0.
FAR_APART = Normal([-80, -40, -20, 0])


def test_the_knowledge_gradient_spends_sensibly_on_gaps_of_100_standard_errors():
    # The exponent −(gap n/S)²/2 then rules the score, so n_i falls as 1/gap_i. The best shares the least gap.
    found = run(rslab.KnowledgeGradient(budget=2750, n0=25), FAR_APART, 100)
    assert found.samples_by_rank[0] == pytest.approx([1000, 1000, 500, 250], rel=0.03)


def test_top_two_spends_sensibly_on_gaps_of_100_standard_errors():
    best, second, third, last = run(rslab.TopTwo(budget=2100, n0=25), FAR_APART, 100).samples_by_rank[0]
    assert best == pytest.approx(25 + 1000, abs=4 * math.sqrt(500 / 100))
    assert second > 4 * third > 4 * last


def choices(procedure, seed):
    """Each sample after the first stage: its system, and the counts, means and sds before it."""
    systems = Normal([0, 0.5, 1, 0.8, -1], [1, 3, 2, 0.5, 2])
    entries = rslab.select(procedure, systems, seed=seed, record=True).recording.entries
    drawn = [entry for entry in entries if isinstance(entry, Drawn)]
    seen = [list(entry.values) for entry in drawn[:5]]
    for entry in drawn[5:]:
        yield entry.system, *(np.array([f(x) for x in seen]) for f in (len, np.mean, stats.tstd))
        seen[entry.system].extend(entry.values)


def f(z):
    return z * stats.norm.cdf(z) + stats.norm.pdf(z)


def test_the_knowledge_gradient_follows_its_formula():
    for chosen, n, means, sds in choices(rslab.KnowledgeGradient(budget=120, n0=4), 1):
        s = sds / np.sqrt(n * (n + 1))
        gaps = np.array([abs(means[i] - np.delete(means, i).max()) for i in range(5)])
        assert chosen == np.argmax(s * f(-gaps / s))


def test_top_two_tosses_a_fair_coin_between_the_two_of_its_formula():
    heads = []
    for chosen, n, means, sds in choices(rslab.TopTwo(budget=220, n0=4), 1):
        s = sds / np.sqrt(n)
        first = np.argmax(s * f((means - means.max()) / s))
        threats = np.hypot(s, s[first]) * f((means - means[first]) / np.hypot(s, s[first]))
        threats[first] = -1
        assert chosen in (first, np.argmax(threats))
        heads.append(chosen == first)
    assert sum(heads) == pytest.approx(100, abs=4 * math.sqrt(50))


def test_greedy_always_samples_the_largest_mean():
    assert all(
        chosen == np.argmax(means) for chosen, _, means, _ in choices(rslab.Greedy(budget=150, n0=2), 2)
    )


def test_halving_keeps_the_better_half_by_each_rounds_own_means():
    chosen = rslab.select(rslab.Halving(budget=500), Normal([0] * 11), seed=1, record=True)
    drawn = [entry for entry in chosen.recording.entries if isinstance(entry, Drawn)]
    alive = list(range(11))
    for size, each in ((11, 11), (6, 20), (3, 41), (2, 62)):  # ⌊500/(4 m)⌋
        now, drawn = drawn[:size], drawn[size:]
        assert [(entry.system, len(entry.values)) for entry in now] == [(i, each) for i in alive]
        ranked = sorted(now, key=lambda entry: -entry.values.mean())
        alive = sorted(entry.system for entry in ranked[: math.ceil(size / 2)])
    assert (drawn, chosen.selected) == ([], str(alive[0] + 1))


@given(st.lists(st.integers(0, 5), min_size=2, max_size=40))
def test_ties_go_to_the_lower_index_in_every_round(levels):
    k, systems = len(levels), Normal(levels, 0)
    ranked = [str(i + 1) for i in sorted(range(k), key=lambda i: -levels[i])]
    assert rslab.select(rslab.Greedy(budget=2 * k + 1, n0=2), systems, seed=1).samples[ranked[0]] == 3
    halved = rslab.select(rslab.Halving(budget=100 * k), systems, seed=1)
    assert halved.selected == ranked[0]
    assert {name for name in ranked if halved.samples[name] > halved.samples[ranked[-1]]} == (
        set(ranked[: math.ceil(k / 2)]) if k > 2 else set()
    )


@pytest.mark.parametrize(
    "procedure", [rslab.Greedy(budget=2_000_000, n0=16), rslab.Halving(budget=2_000_000), rslab.Subset(n0=20)]
)
def test_a_clear_best_is_found_among_100_000_systems(procedure):
    assert run(procedure, Configuration(k=100_000, gap=8), 2).picks["100000"].mean == 1
