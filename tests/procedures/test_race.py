"""The tuned race against KN, FSP and KN++ as their papers state them, with every pair in every round."""

import numpy as np
import pytest

import rslab
from rslab.source.python import Lineup, Source

N0, DELTA, ALPHA = 10, 1.0, 0.05


class Table:
    def __init__(self, samples):
        self.samples = samples

    def fetch(self, requests):
        return [self.samples[i, start : start + size] for i, start, size in requests]


def as_in_the_paper(name, samples, h):
    """The pick, and the samples that each system took."""
    k = len(samples)
    zones, head_starts = np.full((k, k), DELTA), np.zeros(k)
    if name == "fsp":
        zones[0] = zones[:, 0] = head_starts[0] = DELTA / 2
    alive, counts, earlier = np.ones(k, bool), np.zeros(k, int), np.tri(k, k, -1, bool)
    for r in range(N0, samples.shape[1]):
        counts[alive] = r
        used = r if name == "knpp" else N0
        variances = (samples[:, None, :used] - samples[None, :, :used]).var(axis=2, ddof=1)
        h2 = 2 * (r - 1) * ((2 * ALPHA / (k - 1)) ** (-2 / (r - 1)) - 1) if name == "knpp" else h * h
        widths = np.maximum(0, h2 * variances / (4 * zones) - zones * r / 2)
        sums = samples[:, :r].sum(axis=1) + r * head_starts
        leads = sums[:, None] - sums[None, :]
        beaten = (leads < -widths) | ((leads == 0) & (widths == 0) & earlier)
        alive &= ~beaten[:, alive].any(axis=1)
        if alive.sum() == 1:
            return alive.argmax(), counts.tolist()
    raise AssertionError("The race outlasted its samples.")


@pytest.mark.parametrize("name", ["kn", "fsp", "knpp"])
@pytest.mark.parametrize("k", [2, 9, 17, 40])
@pytest.mark.parametrize("twins", [False, True])
def test_skipping_pairs_changes_no_decision(name, k, twins):
    procedure = rslab.procedure(name)
    for seed in range(4):
        rng = np.random.default_rng(seed)
        samples = rng.normal(rng.random((k, 1)), rng.uniform(0.2, 1.5, (k, 1)), (k, 1000))
        if twins:
            samples[k // 2 :] = samples[: k - k // 2].copy()
        source = Source(Table(samples), Lineup(tuple(map(str, range(k))), tuple(range(k))), rng)
        size = procedure.k_for(k)
        pick = type(procedure).rule(source, size, *procedure.arguments(size))
        assert (pick, source.counts) == as_in_the_paper(name, samples, procedure.constants(size)["h"])
