"""Each promise is kept at its hardest configurations, and no result claims more than is proven."""

import math

import numpy as np
import pytest
from scipy import stats

import rslab
from rslab import Normal, Synthetic

ALPHA, RUNS = 0.1, 4_000
FLOOR = 1 - ALPHA - 4 * math.sqrt(ALPHA * (1 - ALPHA) / RUNS)


def make(name, **options):
    return rslab.procedure(name, **{"alpha": ALPHA, **options})


def run(procedure, systems, runs=RUNS):
    return rslab.evaluate(procedure, systems, runs=runs, seed=2, progress=False)


def spreads(size):
    return [2.0, list(np.linspace(0.5, 4, size)), list(np.linspace(4, 0.5, size))]


SELECTING = [
    *(make(name) for name in ("tssd", "kn", "mss", "rinott", "dudewicz-dalal", "nsgs")),
    make("tssd", variant="2006"),
    make("tssd", order="random"),
    make("tssd", order="given"),
    make("kn", batch=7),
]
COMPARING = [
    *(make("basic", order=order) for order in ("optimal", "mean", "random", "given")),
    make("rand"),
    *(make(name, known_standard=known) for name in ("ng", "fsp") for known in (False, True)),
    make("fsp", crn=True),
    # Only claimed by their paper, so this is the measurement.
    *(make(name, screen=screen) for name in ("basic", "rand") for screen in ("fss", "stb")),
    *(make("ng", screen="stb", known_standard=known) for known in (False, True)),
]


@pytest.mark.parametrize("procedure", SELECTING, ids=lambda p: p.label)
@pytest.mark.parametrize("k", [2, 25])
def test_the_best_is_found_when_it_leads_by_delta(procedure, k):
    for sds in spreads(k):
        assert run(procedure, Normal([0] * (k - 1) + [1], sds)).pcs.mean >= FLOOR


@pytest.mark.parametrize("procedure", COMPARING, ids=lambda p: p.label)
@pytest.mark.parametrize("k", [1, 15])
@pytest.mark.parametrize("lead", [0, 1])
def test_the_standard_is_kept_among_equals_and_left_for_one_delta_better(procedure, k, lead):
    for sds in spreads(k + 1):
        result = run(procedure, Normal([0] * k + [lead], sds))
        assert result.pcs.mean >= FLOOR
        assert result.outcomes["better" if lead else "kept"] == result.pcs


@pytest.mark.parametrize(
    ("procedure", "means"), [(make("kn"), [0, 0, 0, 1]), (make("fsp", crn=True), [0, 0, 0, 0])]
)
def test_common_random_numbers_keep_the_promise_and_save_samples(procedure, means):
    shared, apart = (run(procedure, Normal(means, 3, correlation=rho)) for rho in (0.8, 0))
    assert shared.guarantee.kind == "proven"
    assert shared.pcs.mean >= FLOOR
    # The variance of a difference falls to a fifth.
    assert shared.samples.high < 0.4 * apart.samples.low


@pytest.mark.parametrize("sds", [2, [0.2, 1, 3, 5, 9]])
def test_dudewicz_dalal_is_exact_at_slippage(sds):
    pcs = run(make("dudewicz-dalal"), Normal([0, 0, 0, 0, 1], sds), 200_000).pcs
    assert pcs.mean == pytest.approx(0.9, abs=4 * pcs.se)


@pytest.mark.parametrize("name", ["capc", "capc2"])
def test_mcb_intervals_cover_near_their_level_at_slippage(name):
    # Heuristic: the docs give the measured coverage. This guards against an interval the wrong way round.
    assert run(make(name), Normal([0, 0, 0, 0, 1], 3)).mcb_coverage.mean > 0.8


def test_equal_allocation_meets_the_closed_form():
    pcs = run(rslab.EqualAllocation(budget=40), Normal([0, 1], [3, 4]), 100_000).pcs
    assert pcs.mean == pytest.approx(stats.norm.cdf(1 / math.sqrt(25 / 20)), abs=4 * pcs.se)


def test_ocba_reaches_its_ratios_and_beats_equal_allocation():
    means, sds = np.array([0.0, 1, 2, 3]), np.array([4.0, 2, 3, 1])
    # The formula of Chen et al. (2000), with the true means and variances.
    shares = (sds[:3] / (means[3] - means[:3])) ** 2
    shares = np.append(shares, sds[3] * math.sqrt((shares**2 / sds[:3] ** 2).sum()))
    counts = run(rslab.OCBA(budget=10**7, n0=2000), Normal(means, sds), 50).samples_by_system.values()
    assert [count.mean / 10**7 for count in counts] == pytest.approx(shares / shares.sum(), rel=0.02)

    systems = rslab.Configuration(means="spaced", gap=1, sigma=6)
    ocba, equal = (run(kind(budget=600), systems).p_best for kind in (rslab.OCBA, rslab.EqualAllocation))
    assert ocba.low > equal.high


def test_a_budget_can_be_the_cost_of_another_procedure():
    systems = rslab.Configuration(sigma=2.5)
    cost = run(rslab.KN(), systems, 2_000).samples.mean
    assert run(rslab.OCBA(budget="kn"), systems).samples.mean == round(cost)


@pytest.mark.parametrize(
    ("procedure", "each"),
    [
        (rslab.A2(delta=0.1), 500),  # 1/(4 × 0.01 × 0.05)
        (rslab.A3(delta=0.1), 185),  # ⌈log(40)/0.02⌉
        (rslab.A3(delta=0.1, low=-1, high=1), 738),
        (rslab.B1(delta=0.1), 877),  # ⌈200 log(80)⌉
        (rslab.B1(delta=0.1, as_printed=True), 293),
    ],
    ids=repr,
)
def test_bounded_procedures_take_the_samples_of_their_formulas(procedure, each):
    result = run(procedure, Synthetic([0.5, 0.5, 0.501], shape="bernoulli"))
    assert (result.samples.mean, result.samples.se) == (3 * each, 0)
    assert result.pcs.low > 0.95 or procedure.as_printed


def test_coverage_meets_the_binomial_sum():
    pcs = run(rslab.A3(delta=0.1, alpha=0.5), Synthetic([0.45], shape="bernoulli"), 50_000).pcs
    # n = ⌈log(4)/0.02⌉ = 70, and the interval covers for 25 to 38 successes.
    assert pcs.mean == pytest.approx(
        stats.binom.cdf(38, 70, 0.45) - stats.binom.cdf(24, 70, 0.45), abs=4 * pcs.se
    )


def test_a1_nears_its_level_and_falls_short_on_rare_disasters():
    wide, middling, narrow = (run(rslab.A1(delta=d), Normal([0]), 100_000).pcs for d in (0.3, 0.05, 0.001))
    assert wide.high < middling.low
    assert middling.high < narrow.low
    assert narrow.mean == pytest.approx(0.95, abs=4 * narrow.se)
    assert run(rslab.A1(delta=0.1), Synthetic([0], shape="disaster")).pcs.high < 0.7


@pytest.mark.parametrize(
    ("procedure", "k", "options", "kind", "words"),
    [
        (rslab.TSSD(), 10, {}, "proven", "within δ"),
        (rslab.TSSD(), 30, {}, "proven", "leads by δ"),
        (rslab.TSSD(h=3), 10, {}, "none", "below"),
        (rslab.KN(), 10, {"crn": True}, "proven", "leads by δ"),
        (rslab.Rinott(), 10, {"crn": True}, "none", "share random numbers"),
        (rslab.FSP(), 5, {"crn": True}, "none", "share random numbers"),
        (rslab.KN(), 10, {"shape": "pareto"}, "none", "normal output"),
        (rslab.B1(), 10, {"shape": "ar1"}, "none", "correlated"),
        (rslab.Basic(screen="fss"), 5, {}, "claimed", "not proven"),
        (rslab.CAPC(), 5, {}, "heuristic", "not proven"),
        (rslab.TSSD(variant="2006"), 10, {}, "claimed", "not proven"),
        (rslab.A3(), 20, {}, "proven", "not all of them at once"),
        (rslab.A1(), 1, {}, "asymptotic", "pilot of 2 is far too small"),
        (rslab.A1(delta=0.01, pilot=5), 1, {}, "none", "fixed pilot of 5"),
        (rslab.A1(), 1, {"shape": "t"}, "asymptotic", "tends to"),
        (rslab.OCBA(), 5, {}, "none", "fixed budget"),
    ],
)
def test_a_guarantee_claims_only_what_is_known(procedure, k, options, kind, words):
    guarantee = procedure.guarantee(k, **options)
    assert guarantee.kind == kind
    assert words in guarantee.text
