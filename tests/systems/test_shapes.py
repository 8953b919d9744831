"""Each shape against SciPy's distribution of the same mean and sd, in Python and compiled."""

import math

import numpy as np
import pytest
from scipy import stats

import rslab
from rslab import Synthetic
from rslab.source.sampler import Request
from rslab.source.shapes import SHAPES
from rslab.systems.synthetic_sampler import SyntheticSampler

MEAN, SD, N = 0.4, 0.2, 20_000
DATA = [1.0, 2.0, 2.0, 7.0]


def moved(family, *shape):
    scale = SD / family(*shape).std()
    return family(*shape, loc=MEAN - scale * family(*shape).mean(), scale=scale)


class Disaster:
    """Two normals: the usual one, and one 0.2 √(0.9/(0.01 × 0.99)) lower with chance 0.01."""

    drop = SD * math.sqrt(0.9 / 0.0099)

    def cdf(self, x):
        usual = stats.norm(MEAN + 0.01 * self.drop, SD * math.sqrt(0.1))
        return 0.99 * usual.cdf(x) + 0.01 * usual.cdf(x + self.drop)


SCIPY = {
    "normal": moved(stats.norm),
    "bernoulli": stats.bernoulli(MEAN),
    "uniform": moved(stats.uniform),
    "beta": stats.beta(2, 3),
    "exponential": moved(stats.expon),
    "lognormal": moved(stats.lognorm, 1),
    "t": moved(stats.t, 3),
    "pareto": moved(stats.pareto, 3),
    "disaster": Disaster(),
    "ar1": moved(stats.norm),
    "resample": stats.rv_discrete(values=(MEAN + SD * stats.zscore(DATA)[[0, 1, 3]], [0.25, 0.5, 0.25])),
}


def system(shape, **options):
    sds, data = None if shape == "bernoulli" else SD, DATA if shape == "resample" else ()
    return Synthetic([MEAN], sds, shape=shape, data=data, **options)


def samples(systems, n=N, i=0):
    return SyntheticSampler(systems, seed=1).fetch([Request(i, 0, n)])[0]


def test_every_shape_has_an_expected_distribution():
    assert set(SCIPY) == set(SHAPES)
    for shape, expected in SCIPY.items():
        if shape not in ("bernoulli", "disaster"):
            assert (expected.mean(), expected.std()) == pytest.approx((MEAN, SD))


@pytest.mark.parametrize("shape", SHAPES)
def test_samples_follow_the_distribution(shape):
    values = samples(system(shape))[:: 10 if shape == "ar1" else 1]
    grid = np.linspace(-2, 2, 401) + 1e-6
    distance = np.abs((values[:, None] <= grid).mean(axis=0) - SCIPY[shape].cdf(grid)).max()
    # The Dvoretzky-Kiefer-Wolfowitz bound at probability 1e-4.
    assert distance < math.sqrt(math.log(2e4) / (2 * len(values)))


@pytest.mark.parametrize("shape", SHAPES)
def test_compiled_samples_follow_the_distribution(shape):
    # With so large an α, A1 takes one sample after its pilot, and covers if that is within δ of the mean.
    for delta in (0.1, 0.25, 0.45):
        procedure = rslab.A1(alpha=1 - 1e-9, delta=delta)
        covered = rslab.evaluate(procedure, system(shape), runs=N, seed=1, progress=False).pcs
        expected = SCIPY[shape].cdf(MEAN + delta) - SCIPY[shape].cdf(MEAN - delta)
        assert covered.mean == pytest.approx(
            expected, abs=4 * math.sqrt(expected * (1 - expected) / N) + 1e-9
        )


def test_the_disaster_mixture_has_its_mean_and_sd():
    values = samples(system("disaster"), 100_000)
    assert values.mean() == pytest.approx(MEAN, abs=4 * stats.sem(values))
    assert values.var() == pytest.approx(SD**2, abs=4 * stats.sem((values - MEAN) ** 2))


@pytest.mark.parametrize("n0", [2, 3, 10, 40])
def test_first_stage_variances_are_chi_square(n0):
    # With a huge N, Rinott's total is (h/δ)² (S_1² + S_2²), whose mean and sd are known.
    procedure = rslab.Rinott(n0=n0, delta=0.001)
    result = rslab.evaluate(procedure, rslab.Normal([0, 0]), runs=50_000, seed=1, progress=False)
    scale = (procedure.constants(2)["h"] / 0.001) ** 2
    assert result.samples.mean == pytest.approx(2 * scale, abs=4 * result.samples.se)
    assert result.samples_sd.mean == pytest.approx(
        scale * math.sqrt(4 / (n0 - 1)), abs=4 * result.samples_sd.se
    )


@pytest.mark.parametrize("shape", ["normal", "exponential", "bernoulli"])
def test_a_batch_averages_raw_samples(shape):
    raw = SCIPY[shape].var()
    squares = (samples(system(shape, batch=8), 5_000) - MEAN) ** 2
    assert squares.mean() == pytest.approx(raw / 8, abs=4 * stats.sem(squares))
    # Compiled, A1 takes its pilot and then ⌊z² s²/δ²⌋, which is half a sample less on average.
    taken = rslab.evaluate(rslab.A1(delta=0.02), system(shape, batch=8), runs=2_000, seed=1).samples
    assert taken.mean == pytest.approx(50 + 1.959964**2 * raw / 8 / 0.02**2 - 0.5, abs=4 * taken.se)


def test_correlations_along_the_run_and_between_systems():
    along = samples(system("ar1", parameter=0.7))
    assert np.corrcoef(along[1:], along[:-1])[0, 1] == pytest.approx(0.7, abs=4 * math.sqrt(0.51 / N))
    pair = rslab.Normal([0, 5], [1, 3], correlation=0.6)
    assert np.corrcoef(samples(pair), samples(pair, i=1))[0, 1] == pytest.approx(
        0.6, abs=4 * 0.64 / math.sqrt(N)
    )
    pcs = rslab.evaluate(
        rslab.EqualAllocation(budget=10), rslab.Normal([0, 1], [1, 3], correlation=0.6), seed=1
    ).pcs
    assert pcs.mean == pytest.approx(stats.norm.cdf(1 / math.sqrt((10 - 3.6) / 5)), abs=4 * pcs.se)


def test_resampling_draws_each_system_from_its_own_column():
    systems = Synthetic.resampling([[1, 2, 6], [4, 4]])
    assert set(samples(systems, 200).round(9)) == {1, 2, 6}
    assert systems.bounds == pytest.approx((1, 6))
    assert rslab.evaluate(rslab.EqualAllocation(budget=2), systems, seed=1).pcs.mean == pytest.approx(
        2 / 3, abs=4 * math.sqrt(2 / 9 / 10_000)
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"means": [0, 1], "sds": -1}, "sds must be at least 0"),
        ({"means": [0, math.nan]}, "finite"),
        ({"means": [0, 1], "sds": [1, 2, 3]}, "2 means but 3 sds"),
        ({"means": [0], "shape": "gauss"}, "Unknown shape"),
        ({"means": [2], "shape": "bernoulli"}, "bernoulli system's mean"),
        ({"means": [0.5], "sds": 0.1, "shape": "bernoulli"}, "follows from its mean"),
        ({"means": [0.5], "sds": 0.5, "shape": "beta"}, "beta system with mean 0.5 needs an sd below 0.5"),
        ({"means": [0], "shape": "t", "parameter": 2}, "degrees of freedom above 2"),
        ({"means": [0], "shape": "resample"}, "needs data"),
        ({"means": [0], "shape": "pareto", "correlation": 0.5}, "needs the normal shape"),
        ({"means": [0], "batch": 0}, "batch must be at least 1"),
    ],
)
def test_an_impossible_setting_is_refused_by_name(settings, words):
    with pytest.raises(rslab.InputError, match=words):
        Synthetic(**settings)
