"""Bechhofer, subset selection, Clark-Yang, KN++ and BIZ: their figures, promises and MCB intervals."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import rslab
from rslab import BIZ, KNPP, Configuration, Normal, constants

SLIPPAGE, SPACED = Configuration(sigma=2.5), Configuration(means="spaced", gap=0.5, sigma=2.5)
EQUAL, O06 = Configuration(means="equal", sigma=2.5), Configuration(k=20, sigma=10)


def run(procedure, systems, runs=4_000, **options):
    return rslab.evaluate(procedure, systems, runs=runs, seed=4, progress=False, **options)


def at_least(share, level, runs=4_000):
    return share.mean >= level - 4 * math.sqrt(level * (1 - level) / runs)


@pytest.mark.parametrize(("alpha", "delta", "each"), [(0.01, 0.2, 361), (0.05, 0.6, 24)])
def test_bechhofer_takes_the_published_samples(alpha, delta, each):
    # Georgia Tech's ISYE 6644 notes, for k = 4 and σ = 1.
    found = run(rslab.Bechhofer(alpha=alpha, delta=3 * delta), Configuration(k=4, sigma=3), 2)
    assert found.samples.mean == 4 * each


@pytest.mark.parametrize(("k", "alpha"), [(2, 0.49), (2, 1e-9), (10, 0.05), (100_000, 0.01), (10**7, 0.9)])
def test_bechhofers_constant_solves_its_integral(k, alpha):
    c = constants.bechhofer_c(k, alpha)

    def wrong(x):
        return -math.expm1((k - 1) * stats.norm.logcdf(x + c)) * stats.norm.pdf(x)

    assert integrate.quad(wrong, -14, 14, epsabs=0, points=[-c, 0])[0] == pytest.approx(alpha, rel=1e-6)


def test_bechhofer_is_exact_at_slippage_and_so_are_its_intervals():
    # σ is such that (c σ/δ)² is just below 50, so that rounding up adds nothing.
    sigma = math.sqrt(49.999) / constants.bechhofer_c(5, 0.1)
    found = run(rslab.Bechhofer(alpha=0.1), Configuration(k=5, sigma=sigma), 100_000)
    assert found.pcs.mean == pytest.approx(0.9, abs=4 * found.pcs.se)
    assert found.mcb_coverage.mean == pytest.approx(0.9, abs=4 * found.pcs.se)


@pytest.mark.parametrize("procedure", [rslab.Bechhofer(), BIZ(known_sigma=True)], ids=lambda p: p.label)
def test_a_known_sigma_comes_from_systems_that_share_one_or_is_refused(procedure):
    assert run(procedure, Normal([0, 1], 6, batch=4), 2).procedure.sigma == 3
    assert rslab.select(procedure, Normal([0, 1], [2, 2]), seed=1).procedure.sigma == 2
    for systems in (Normal([0, 1], [1, 2]), Normal([0, 1], rslab.UniformSds(1, 2)), [stats.norm()] * 2):
        for call in (rslab.select, rslab.evaluate):
            with pytest.raises(rslab.InputError, match="needs the true σ"):
                call(procedure, systems)


def test_a_budget_can_be_bechhofers_cost():
    assert run(rslab.Greedy(budget="bechhofer", delta=0.6), Configuration(k=4), 2).samples.mean == 96


@pytest.mark.parametrize(
    ("systems", "settings", "samples", "error"),
    [
        (SLIPPAGE, {}, (399, 307, 266), 0.015),
        (SPACED, {}, (283, 201, 181), 0.015),
        (SPACED, {"delta": 0.1}, (4080, 2310, 2290), 0.015),
        (EQUAL, {}, (526, 546, 423), 0.015),
        (O06, {"alpha": 0.2, "n0": 20}, (9650, 5940, 5570), 0.03),
    ],
)
def test_samples_meet_a_separate_implementation(systems, settings, samples, error):
    procedures = KNPP(**settings), BIZ(known_sigma=True, **settings), BIZ(**settings)
    for procedure, expected in zip(procedures, samples, strict=True):
        found = run(procedure, systems, 1_000 if settings else 10_000).samples
        assert found.mean == pytest.approx(expected, abs=error * expected + 3 * found.se), procedure.label


@pytest.mark.parametrize(
    ("procedure", "pcs", "kind"),
    [(KNPP(), 0.954, "asymptotic"), (BIZ(sigma=2.5), 0.958, "proven"), (BIZ(), 0.880, "heuristic")],
    ids=repr,
)
def test_pcs_meets_a_separate_implementation(procedure, pcs, kind):
    found = run(procedure, SLIPPAGE, 10_000)
    # Both sides have an error of about this size.
    assert found.pcs.mean == pytest.approx(pcs, abs=3 * math.sqrt(2) * found.pcs.se)
    assert found.guarantee.kind == kind


def test_biz_with_estimated_variances_needs_a_first_stage_of_30():
    assert run(BIZ(n0=15), SLIPPAGE, 10_000).pcs.high < 0.95
    assert at_least(run(BIZ(n0=30), SLIPPAGE, 10_000).pcs, 0.95, 10_000)


def test_a_first_stage_of_30_does_not_save_biz_when_the_best_is_the_noisiest():
    # With β ≈ 3, the first look drops the best if its mean, whose sd is 1.46, is below about −0.8: 11%.
    found = run(BIZ(n0=30), Normal([0] * 9 + [1], [2] * 9 + [8]))
    assert found.pcs.high < 0.9
    assert "variances differ" in found.guarantee.text


@pytest.mark.parametrize("k", [2, 25])
def test_biz_with_the_true_sigma_is_nearly_exact_when_the_noise_is_large(k):
    pcs = run(BIZ(alpha=0.2, n0=2, known_sigma=True), Configuration(k=k, sigma=6)).pcs
    assert at_least(pcs, 0.8)
    assert pcs.mean < 0.85


def test_biz_ends_on_systems_that_differ_by_next_to_nothing():
    found = run(BIZ(sigma=2), Normal([0, 1e-9, 0], 2, correlation=1), 5)
    each = 2 * stats.norm.ppf(1e-9 * 0.05 / 2) ** 2 * 4
    assert (found.samples.mean, found.p_best.mean) == (3 * math.ceil(each), 1)


def test_clark_yang_takes_the_samples_of_a_separate_implementation():
    found = run(rslab.ClarkYang(), SLIPPAGE).samples
    assert found.mean == pytest.approx(2750, abs=0.015 * 2750 + 3 * found.se)


@pytest.mark.parametrize("k", [2, 15])
@pytest.mark.parametrize(("name", "correlation"), [("rinott", 0), ("clark-yang", 0), ("clark-yang", 0.7)])
def test_picks_within_delta_and_mcb_intervals_hold(name, correlation, k):
    for means in ([0] * (k - 1) + [1], [0] * k, np.linspace(0, 3, k)):
        for sds in (4, np.linspace(4, 0.5, k), np.linspace(0.5, 4, k)):
            found = run(rslab.procedure(name, alpha=0.2), Normal(means, sds, correlation=correlation), 1_000)
            assert at_least(found.mcb_coverage, 0.8, 1_000)
            assert found.pcs.mean >= found.mcb_coverage.mean


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("name", ["rinott", "bechhofer", "clark-yang"])
def test_mcb_intervals_are_those_of_nelson_and_matejcik(name, minimize):
    procedure = rslab.procedure(name, delta=0.5)
    chosen = rslab.select(procedure, Normal([0, 0.1, 2, 2.1]), seed=1, minimize=minimize)
    for system, mean in chosen.means.items():
        lead = mean - (min if minimize else max)(m for other, m in chosen.means.items() if other != system)
        assert chosen.mcb[system] == pytest.approx((min(0, lead - 0.5), max(0, lead + 0.5)))
    assert "(MCB)" in chosen.plot().to_json()


@pytest.mark.parametrize("crn", [False, True])
def test_the_subset_is_that_of_its_formula(crn):
    systems = Normal(np.linspace(0, 4, 40), np.linspace(0.3, 2, 40)[::-1], correlation=0.5 * crn)
    chosen = rslab.select(rslab.Subset(crn=crn), systems, seed=1, record=True)
    x = np.array([entry.values for entry in chosen.recording.entries[:40]])
    own = x.var(axis=1, ddof=1)
    variances = (x[:, None] - x).var(axis=2, ddof=1) if crn else own[:, None] + own
    t = stats.t.ppf(1 - 0.05 / 39 if crn else 0.95 ** (1 / 39), 9)
    kept = (x.mean(axis=1)[:, None] >= x.mean(axis=1) - t * np.sqrt(variances / 10)).all(axis=1)
    assert 1 < kept.sum() < 30
    assert chosen.contenders == tuple(str(i + 1) for i in np.flatnonzero(kept))


@pytest.mark.parametrize("k", [2, 30])
@pytest.mark.parametrize(("crn", "correlation"), [(False, 0), (True, 0), (True, 0.8)])
def test_the_subset_holds_the_best_among_equals(crn, correlation, k):
    for sds in (1, [5] + [0.1] * (k - 1), [0.1] + [5] * (k - 1)):
        found = run(
            rslab.Subset(alpha=0.2, crn=crn), Normal([1e-9] + [0] * (k - 1), sds, correlation=correlation)
        )
        assert found.guarantee.kind == "proven"
        assert at_least(found.pcs, 0.8)


def test_the_subset_size_meets_the_paired_t_test():
    # Of two equal systems, each is dropped with probability exactly α, and never both.
    systems = [stats.norm(), stats.norm()]
    for found in (
        run(rslab.Subset(alpha=0.2, crn=True), Normal([0, 0]), 20_000),
        run(rslab.Subset(alpha=0.2, crn=True), systems, 100),
    ):
        assert found.subset_size.se == pytest.approx(math.sqrt(0.4 * 0.6 / found.runs), rel=0.1)
        assert found.to_dict()["subset_size"]["mean"] == pytest.approx(1.6, abs=4 * found.subset_size.se)
    assert "subset_size" not in run(rslab.Rinott(), SLIPPAGE, 2).to_dict()
