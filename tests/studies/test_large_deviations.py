import itertools
import math
from threading import Event

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from rslab import InputError, Synthetic
from rslab.engine.blocks import Stopped
from rslab.plots.large_deviations import rate_chart
from rslab.studies.large_deviations import estimate_rate, exact_error, exact_rate, rate_study

COINS = Synthetic([0.5, 0.6], shape="bernoulli")
WAITS = Synthetic([1.0, 1.5], shape="exponential")


def supremum(function, high):
    return -optimize.minimize_scalar(lambda t: -function(t), bounds=(0, high), options={"xatol": 1e-10}).fun


def test_normal_rate_is_that_of_the_hardest_rival():
    systems = Synthetic([0, 0.9, 1], [4, 1, 2])
    assert exact_rate(systems, 0.5) == pytest.approx(min(1.5**2 / (2 * 20), 0.6**2 / (2 * 5)))


def test_fair_coins_have_a_binomial_rate():
    # X − Y + 1 is binomial(2, 1/2), so the rate is twice a relative entropy.
    rate = exact_rate(Synthetic([0.5, 0.5], shape="bernoulli"), 0.2)
    assert rate == pytest.approx(2 * stats.entropy([0.6, 0.4], [0.5, 0.5]))


def test_equal_exponentials_have_laplaces_rate():
    root = math.hypot(1, (0.5 + 0.3) / 1)
    assert exact_rate(WAITS, 0.3) == pytest.approx(root - 1 - math.log((1 + root) / 2))


@pytest.mark.parametrize(("worse", "best", "delta"), [(0.1, 0.3, 0.05), (0.7, 0.99, 0.6), (0.2, 0.2, 0.99)])
def test_bernoulli_rate_is_its_supremum(worse, best, delta):
    def exponent(t):
        return t * delta - math.log1p(worse * math.expm1(t)) - math.log1p(best * math.expm1(-t))

    rate = exact_rate(Synthetic([best, worse], shape="bernoulli"), delta)
    assert rate == pytest.approx(supremum(exponent, 30))


@pytest.mark.parametrize(("best_sd", "worse_sd"), [(2, 0.5), (0.3, 5), (4, 3)])
def test_exponential_rate_is_its_supremum(best_sd, worse_sd):
    def log_mgf(t, mean, sd):
        return t * (mean - sd) - math.log1p(-sd * t)

    expected = supremum(lambda t: 0.4 * t - log_mgf(t, 1, worse_sd) - log_mgf(-t, 2, best_sd), 1 / worse_sd)
    assert exact_rate(Synthetic([2, 1], [best_sd, worse_sd], shape="exponential"), 0.4) == pytest.approx(
        expected
    )


def test_a_coin_cannot_lose_by_more_than_one():
    assert exact_rate(COINS, 1) == pytest.approx(-math.log(0.5 * 0.4))
    assert exact_rate(COINS, 1.01) == math.inf


@pytest.mark.parametrize("n", [1, 10, 300, 3000])
def test_exact_errors_of_two_systems(n):
    normal = stats.norm.sf(1.2 * math.sqrt(n / 9.01))
    assert exact_error(Synthetic([0, 1], [0.1, 3]), 0.2, n) == pytest.approx(normal, rel=1e-6, abs=0)
    wins = np.arange(n + 1)
    coins = stats.binom.pmf(wins, n, 0.6) @ stats.binom.sf(wins + -(-n // 10) - 1, n, 0.5)
    assert exact_error(COINS, 0.1, n) == pytest.approx(coins, rel=1e-6, abs=0)
    waits = integrate.quad(
        lambda x: stats.gamma.pdf(x, n) * stats.gamma.sf(x + 0.7 * n, n),
        0,
        n + 40,
        points=[0.7 * n],
        epsabs=0,
    )[0]
    assert exact_error(WAITS, 0.2, n) == pytest.approx(waits, rel=1e-6, abs=0)


def test_exact_error_of_several_systems_matches_simulation():
    means, sds, runs = np.array([0, 0.2, 0.2, 0.3]), np.array([2, 1, 1, 0.5]), 200_000
    seen = means + sds * (np.random.default_rng(1).gamma(3, 1 / 3, (runs, 4)) - 1)
    share = np.mean(seen[:, 3] <= seen[:, :3].max(axis=1) - 0.2)
    found = exact_error(Synthetic(means, sds, shape="exponential"), 0.2, 3)
    assert found == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / runs))


@pytest.mark.parametrize("seed", range(8))
def test_estimate_is_the_supremum_over_the_empirical_functions(seed):
    pilot = np.random.default_rng(seed).lognormal(size=(3, 25))
    best = pilot.mean(axis=1).argmax()

    def exponent(t, j):
        return (
            0.5 * t
            - special.logsumexp(t * pilot[j], b=1 / 25)
            - special.logsumexp(-t * pilot[best], b=1 / 25)
        )

    expected = min(supremum(lambda t, j=j: exponent(t, j), 50) for j in range(3) if j != best)
    assert estimate_rate(pilot, 0.5) == pytest.approx(expected)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert estimate_rate(1e200 * pilot, 0.5e200) == pytest.approx(expected)
        assert estimate_rate(pilot + 1e9, 0.5) == pytest.approx(expected, rel=1e-5)


def test_estimate_at_and_past_the_edge_of_the_data():
    pilot = [[0.1, 0.5, 0.5, 0.5], [0.3, 0.3, 0.0, 0.0]]
    assert estimate_rate(pilot, 0.2) == pytest.approx(-math.log(1 / 4 * 2 / 4))
    assert estimate_rate(pilot, 0.2 - 1e-9) == pytest.approx(math.log(8), rel=1e-5)
    assert estimate_rate(pilot, 0.21) == math.inf


def test_plug_in_error_matches_a_sum_over_every_pilot():
    point = rate_study(COINS, 0.1, alphas=[1e-3], pilot_factor=1, cap=150, runs=4000, seed=1).points[0]
    error = infinite = capped = 0
    for ones in itertools.product(range(8), repeat=2):
        chance = stats.binom.pmf(ones, 7, COINS.means).prod()
        rate = estimate_rate([np.arange(7) < count for count in ones], 0.1)
        n = math.ceil(math.log(1000) / rate)
        error += chance * exact_error(COINS, 0.1, min(max(n, 1), 150))
        infinite, capped = infinite + chance * (n == 0), capped + chance * (n > 150)
    assert point.pilot == 7
    for found, expected in [
        (point.rules["estimated rate"].error, error),
        (point.infinite, infinite),
        (point.capped, capped),
    ]:
        assert found.mean == pytest.approx(expected, abs=4 * found.se)


@pytest.mark.parametrize("systems", [WAITS, Synthetic([1.0, 1.5])], ids=["exponential", "normal"])
def test_importance_weights_agree_with_plain_pilots(systems):
    point = rate_study(systems, 0.3, alphas=[0.01], runs=4000, seed=1).points[0]
    sizes, counts = np.unique(np.maximum(np.ceil(math.log(100) / point.estimates), 1), return_counts=True)
    plain = np.repeat([exact_error(systems, 0.3, int(n)) for n in sizes], counts)
    assert point.rules["estimated rate"].error.mean == pytest.approx(plain.mean(), abs=4 * stats.sem(plain))


def test_the_estimated_rate_misses_ever_more_while_the_true_rate_and_b1_hold():
    study = rate_study(COINS, 0.1, seed=1)
    misses = [point.rules["estimated rate"].error.low / point.alpha for point in study.points]
    assert misses == sorted(misses) and misses[-1] > 1000
    for point in study.points:
        assert 0 < point.rules["B1"].error.mean < point.rules["true rate"].error.mean < point.alpha
        assert point.rules["B1"].samples == math.ceil(200 * math.log(2 / point.alpha))
    assert len(study.to_frame()) == 4 * len(study.points)
    assert repr(study) == repr(rate_study(COINS, 0.1, seed=1))


def test_the_normal_approximation_fails_on_exponential_output():
    points = rate_study(WAITS, 0.5, alphas=[1e-4, 1e-8, 1e-16], runs=100, seed=1).points
    rules = [point.rules["normal approximation"] for point in points]
    assert [rule.samples for rule in rules] == [math.ceil(2 * stats.norm.isf(p.alpha) ** 2) for p in points]
    misses = [rule.error.mean / point.alpha for rule, point in zip(rules, points, strict=True)]
    assert 1 < misses[0] < misses[1] < misses[2]
    assert "B1" not in points[0].rules


def test_what_is_too_small_is_a_bound_and_never_zero():
    study = rate_study(Synthetic([0.02, 0.98], shape="bernoulli"), 0.1, runs=20, seed=1)
    assert study.points[-1].rules["B1"].kind == "bound"
    assert all(rule.error.mean > 0 for point in study.points for rule in point.rules.values())
    on_log_axes = [trace for trace in rate_chart(study).to_dict()["data"] if trace["yaxis"] != "y3"]
    assert all(y > 0 for trace in on_log_axes for y in trace["y"])
    assert study.plot().data


def test_it_can_be_stopped():
    stop = Event()
    stop.set()
    with pytest.raises(Stopped):
        rate_study(COINS, 0.1, stop=stop)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exact_rate(Synthetic([0, 1], shape="pareto"), 1), "normal, bernoulli and exponential"),
        (lambda: exact_rate(Synthetic([0, 1], 0), 1), "sds above 0"),
        (lambda: exact_rate(Synthetic([0]), 1), "at least 2"),
        (lambda: exact_rate(Synthetic([0, 1], batch=2), 1), "no batches"),
        (lambda: estimate_rate([[1, 2], [3]], 1), "equally long"),
        (lambda: estimate_rate([[1, 2], [3, math.nan]], 1), "finite"),
        (lambda: rate_study(COINS, 2), "no error can happen"),
        (lambda: rate_study(COINS, 0.1, alphas=[1]), "alpha"),
        (lambda: rate_study(COINS, 0.1, runs=10**6, pilot_factor=100), "fewer runs"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
