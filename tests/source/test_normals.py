import numba
import numpy as np
from scipy import stats

from rslab.source.normals import fill_standard_normal, sfc64, standard_normal


@numba.njit
def variates(rng, size):
    return [standard_normal(rng) for _ in range(size)]


def test_compiled_normals_are_those_of_numpy():
    ours, numpys = (np.random.Generator(np.random.SFC64(1)) for _ in range(2))
    expected = numpys.standard_normal(1_000_000)
    # Another platform's logarithm may round the last digit of a tail value differently.
    np.testing.assert_allclose(variates(ours, len(expected)), expected, rtol=1e-14)
    assert expected.min() < -4 and expected.max() > 4, "both tails were reached"
    assert ours.random() == numpys.random()


@numba.njit
def fill_rows(values, rng):
    for row in values:
        fill_standard_normal(row, rng)


def test_blocks_of_normals_are_normal_into_the_tails_and_independent():
    values = np.empty((8_000, 512))
    fill_rows(values, np.random.Generator(np.random.SFC64(1)))
    edges = np.concatenate([[-np.inf], np.linspace(-4.2, 4.2, 169), [np.inf]])
    expected = values.size * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(values, edges)[0], expected).pvalue > 1e-4
    # Each block starts a new generator, so its first variates are the ones to doubt.
    assert stats.kstest(values[:, :3].ravel(), "norm").pvalue > 1e-4
    for flat in (values.ravel(), values[:, 0]):
        assert abs(np.corrcoef(flat[1:], flat[:-1])[0, 1]) < 4 / len(flat) ** 0.5


def test_the_generator_of_a_block_is_numpys_sfc64():
    numpys = np.random.SFC64(1)
    a, b, c, counter = numpys.state["state"]["state"]
    with np.errstate(over="ignore"):
        for step, expected in enumerate(numpys.random_raw(100)):
            bits, a, b, c = sfc64(a, b, c, counter + np.uint64(step))
            assert bits == expected
