import numba
import numpy as np

from rslab.source.normals import standard_normal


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
