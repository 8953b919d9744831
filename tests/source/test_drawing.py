"""Each way in which compiled code gets samples, against SciPy's distribution for it."""

import math

import numba
import numpy as np
import pytest
from scipy import stats

from rslab import Normal, Synthetic
from rslab.source import calls
from rslab.source.drawing import start_run
from rslab.source.native import by_reference, link
from rslab.systems.compiled_setup import CompiledSetup

pytestmark = pytest.mark.slow  # the first test compiles

RUNS, N = 20_000, 7
SINGLY, IN_ROWS, IN_ROUNDS, AS_A_SUM, AS_MOMENTS = WAYS = range(5)


@numba.njit
def fill_sums(parts, way, sums):
    source, rows, both = by_reference(parts), np.empty((2, N)), np.arange(2)
    for run in range(len(sums)):
        start_run(source)
        if way == IN_ROWS:
            calls.draw_rows(source, rows, 0, 2)
        for i in range(2):
            if way == AS_A_SUM:
                sums[run, i] = calls.draw_sum(source, i, N)
            for r in range(N):
                sums[run, i] += (
                    rows[i, r] if way == IN_ROWS else calls.draw(source, i) if way == SINGLY else 0
                )
        for _ in range(N if way == IN_ROUNDS else 0):
            calls.draw_round(source, both, 1, sums[run])
        if way == AS_MOMENTS:
            means = calls.first_stage(source, 2, N)[0]
            sums[run, 0], sums[run, 1] = N * means[0], N * means[1]


def sums_of(systems, way, minimize=False):
    """In each run, the sum of N samples of each of two systems."""
    link()
    setup = CompiledSetup(systems, minimize=minimize, known_standard=False, bounds=None, shifted=False)
    source, sums = setup.source(np.random.default_rng(way)), np.zeros((RUNS, 2))
    fill_sums(source, way, sums)
    assert source.systems["count"].tolist() == [N, N]
    return -sums if minimize else sums


def assert_follows(values, expected):
    grid = expected.ppf(np.linspace(0.001, 0.999, 200)) + 1e-6
    distance = np.abs((values[:, None] <= grid).mean(axis=0) - expected.cdf(grid)).max()
    # The Dvoretzky-Kiefer-Wolfowitz bound at probability 1e-5.
    assert distance < math.sqrt(math.log(2e5) / (2 * len(values)))


def assert_correlation(one, other, expected):
    assert np.corrcoef(one, other)[0, 1] == pytest.approx(expected, abs=4.5 * (1 - expected**2) / RUNS**0.5)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("batch", "minimize"), [(1, False), (1, True), (2, False), (20, True)])
def test_sums_of_exponentials_are_gamma(way, batch, minimize):
    sums = sums_of(Synthetic([0, 5], [1, 3], shape="exponential", batch=batch), way, minimize)
    assert_follows(sums[:, 1], stats.gamma(N * batch, loc=N * (5 - 3), scale=3 / batch))
    assert_correlation(*sums.T, 0)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("batch", [1, 50])
def test_sums_of_bernoullis_are_binomial(way, batch):
    sums = sums_of(Synthetic([0.5, 0.2], shape="bernoulli", batch=batch), way, minimize=True)
    assert_follows(sums[:, 1] * batch, stats.binom(N * batch, 0.2))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("correlation", [0, 0.6])
def test_normal_systems_keep_their_correlation_and_runs_are_independent(way, correlation):
    sums = sums_of(Normal([0, 5], [1, 3], correlation=correlation), way)
    assert_follows(sums[:, 1], stats.norm(5 * N, 3 * math.sqrt(N)))
    assert_correlation(*sums.T, correlation)
    assert_correlation(sums[1:, 0], sums[:-1, 1], 0)


@pytest.mark.parametrize(("way", "batch"), [*((way, 3) for way in WAYS), (IN_ROUNDS, 600)])
def test_batches_of_any_size_have_the_variance_of_their_mean(way, batch):
    sums = sums_of(Synthetic([0, 5], [1, 3], shape="uniform", batch=batch), way)
    squares = (sums[:, 1] - 5 * N) ** 2
    assert squares.mean() == pytest.approx(9 * N / batch, abs=4.5 * stats.sem(squares))
