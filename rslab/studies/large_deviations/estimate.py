"""The plug-in estimate of the rate, from the empirical moment generating functions of a pilot."""

import numpy as np
from numpy.typing import ArrayLike

from rslab import _checks
from rslab.errors import InputError
from rslab.source.arrays import Floats


def estimate_rate(samples: ArrayLike, delta: float) -> float:
    """Î from one row of samples for each system, with the largest sample mean as the best.

    Parameters
    ----------
    samples : array_like
        Equally long rows, from any distributions.
    delta : float
        It is an error when the best falls this far behind.

    Returns
    -------
    float
        Infinite when no sample of a rival is δ above a sample of the best: the data then hold no error.

    Examples
    --------
    >>> from rslab.studies.large_deviations import estimate_rate
    >>> round(estimate_rate([[0, 1], [0, 1]], delta=1), 4)  # a chance of 1/4 in each replication
    1.3863
    """
    delta = _checks.positive("delta", delta)
    try:
        pilot = np.array(samples, dtype=float)
    except (TypeError, ValueError):
        pilot = np.empty(0)
    if pilot.ndim != 2 or len(pilot) < 2 or not pilot.size or not np.all(np.abs(pilot) < 1e300):
        raise InputError(
            "samples must be equally long rows of finite numbers, one for each of 2 or more systems."
        )
    return float(estimate_rates(pilot[None], delta)[0])


def estimate_rates(pilots: Floats, delta: float) -> Floats:
    """Î for each run, from samples by run, system and replication."""
    runs, systems, size = pilots.shape
    is_best = np.arange(systems) == pilots.mean(axis=2).argmax(axis=1)[:, None]
    best, rivals = np.repeat(pilots[is_best], systems - 1, axis=0), pilots[~is_best]
    top, bottom = rivals.max(axis=1), best.min(axis=1)
    # Measured down from the most harmful sample of each, every exponent is at most 0 and none overflows.
    drops = np.stack([top[:, None] - rivals, best - bottom[:, None]], axis=1)
    room = top - bottom - delta
    rounding = 4 * np.finfo(float).eps * (np.abs(top) + np.abs(bottom))

    rates = np.full(len(room), np.inf)
    edge, inside = np.abs(room) <= rounding, room > rounding
    rates[edge] = -np.log(np.sum(drops[edge] == 0, axis=2) / size).sum(axis=1)
    rates[inside] = _supremum(drops[inside] / room[inside, None, None])
    return rates.reshape(runs, systems - 1).min(axis=1)


def _supremum(drops: Floats) -> Floats:
    """For each pair of rows, sup over θ ≥ 0 of −θ − Σ log mean exp(−θ × drops).

    At the top, the two tilted mean drops sum to 1. Newton's method finds that on a log scale.
    """
    count = len(drops)
    result, active = np.zeros(count), np.arange(count)
    theta, low, high = np.zeros(count), np.zeros(count), np.full(count, np.inf)
    for _ in range(200):
        weights = np.exp(np.maximum(-theta[:, None, None] * drops, -600))
        totals = weights.sum(axis=2)
        weights *= drops
        means = weights.sum(axis=2) / totals
        variance = np.sum(np.einsum("ijk,ijk->ij", weights, drops) / totals - means * means, axis=1)
        mean = means.sum(axis=1)
        result[active] = np.maximum(-theta - np.log(totals / drops.shape[2]).sum(axis=1), 0)

        low, high = np.where(mean > 1, theta, low), np.where(mean > 1, high, theta)
        going = ((mean - 1) ** 2 > 1e-11 * result[active] * variance) & (low < high * (1 - 1e-12))
        if not going.any():
            break
        theta = theta + mean * np.log(mean) / np.maximum(variance, 1e-300)
        theta = np.where((low < theta) & (theta < high), theta, (low + high) / 2)
        active, drops, theta, low, high = (part[going] for part in (active, drops, theta, low, high))
    return result
