"""What the lessons on looking again and again need: a table that grows, and the harm that peeking does."""

import numpy as np

from rslab.constants import student_upper
from rslab.engine.results.estimate import Estimate
from rslab.source.arrays import Floats
from rslab.systems.synthetic import Normal


def recorded(systems: Normal, *, rows: int, seed: int) -> dict[str, Floats]:
    """A table such as a simulator would have written: `rows` independent samples of each system, by name.

    Examples
    --------
    >>> import rslab
    >>> from rslab.course.peeking import recorded
    >>> table = recorded(rslab.Normal([0, 1]), rows=50, seed=1)
    >>> list(table), len(table["1"])
    (['1', '2'], 50)
    """
    samples = np.random.default_rng(seed).normal(
        systems.means, systems.listed_sds, (rows, len(systems.means))
    )
    return dict(zip(systems.names, samples.T, strict=True))


def false_alarms(first: int, last: int, *, runs: int, seed: int) -> Estimate:
    """The chance that the usual 95% interval for a difference leaves out a true difference of zero.

    Parameters
    ----------
    first, last : int
        There is a look after each pair of samples from `first` to `last`, and one alarm is enough.
    runs, seed : int
        Of the simulation.

    Examples
    --------
    >>> from rslab.course.peeking import false_alarms
    >>> round(false_alarms(10, 10, runs=100_000, seed=1).mean, 2)
    0.05
    """
    rng = np.random.default_rng(seed)
    sums, squares, alarmed = np.zeros(runs), np.zeros(runs), np.zeros(runs, dtype=bool)
    for n in range(1, last + 1):
        differences = rng.standard_normal(runs)
        sums += differences
        squares += differences**2
        if n >= first:
            errors = np.sqrt((squares - sums**2 / n) / (n - 1) / n)
            alarmed |= np.abs(sums / n) > student_upper(0.025, n - 1) * errors
    return Estimate.of_proportion(int(alarmed.sum()), runs)
