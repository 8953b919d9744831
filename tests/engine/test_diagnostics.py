import numpy as np
import pytest
from scipy import stats

from rslab import KN, NSGS
from rslab.engine.diagnostics import signs_in, skew_score
from rslab.engine.evidence import Evidence


def about(matrix, allows_crn=False):
    signs = signs_in({f"s{i}": row for i, row in enumerate(matrix)})
    return list(Evidence(signs=signs).warnings(KN() if allows_crn else NSGS()))


@pytest.fixture
def noise():
    return np.random.default_rng(1).standard_normal((4, 100))


@pytest.mark.parametrize("n", [8, 30, 500])
def test_the_skew_score_is_scipys(n):
    sample = np.random.default_rng(n).exponential(size=n)
    assert skew_score(stats.skew(sample), n) == pytest.approx(stats.skewtest(sample).statistic)


@pytest.mark.parametrize(("k", "n"), [(2, 10), (5, 30), (20, 12)])
def test_good_data_rarely_get_a_warning(k, n):
    """Three tests at 1% each, so at most 3%, plus three standard errors."""
    rng, runs = np.random.default_rng(2), 300
    rate = np.mean([bool(about(rng.standard_normal((k, n)))) for _ in range(runs)])
    assert rate <= 0.03 + 3 * np.sqrt(0.03 * 0.97 / runs)


def test_skew(noise):
    noise[2] = np.exp(noise[2])
    (warning,) = about(noise)
    assert "Strong skew" in warning and "in 's2'." in warning and "mean of several" in warning


def test_correlation_along_a_column(noise):
    for row in range(1, 100):
        noise[1, row] += 0.7 * noise[1, row - 1]
    (warning,) = about(noise)
    assert "with the next" in warning and "in 's1'," in warning and "batches" in warning


def test_common_random_numbers_matter_only_to_procedures_that_assume_independence(noise):
    shared = noise[1:] + noise[0]
    (warning,) = about(shared)
    assert "common random numbers" in warning and "Use kn" in warning
    assert about(shared, allows_crn=True) == []


def test_one_opposed_pair(noise):
    noise[3] -= noise[0]
    (warning,) = about(noise)
    assert "are correlated (-0." in warning and "'s0'" in warning and "'s3'" in warning


def test_copies(noise):
    noise[1] = noise[0]
    (warning,) = about(noise, allows_crn=True)
    assert "'s0', 's1' have identical samples" in warning
