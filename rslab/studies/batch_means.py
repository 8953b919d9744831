"""One long steady-state run as a simulator: drop a warm-up, then take the mean of each batch as a sample."""

import itertools
import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rslab import _checks
from rslab._report import Plotted, Table
from rslab.engine.results.estimate import Estimate
from rslab.errors import InputError, SimulatorError
from rslab.source.arrays import Floats
from rslab.source.streams import place_of

_FEWEST_BATCHES = 10
_HARMLESS_CORRELATION = 0.1
_Z = 3.09  # One test in a thousand raises a false alarm.
_RUNS_KEPT = 64


class CorrelatedBatchesWarning(UserWarning):
    """Neighbouring batch means are correlated, so a procedure's guarantee may not hold."""


@dataclass
class _Run:
    outputs: Iterator[float]
    means: list[float] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class BatchMeans:
    """A simulator made from one long run: replication r is the mean of batch r.

    Parameters
    ----------
    run : callable
        `run(rng)` yields the outputs of one run, without end.
    size : int
        The outputs in a batch.
    warm_up : int, optional
        The outputs to drop first. By default one batch.

    Notes
    -----
    Batch means are only nearly independent and normal, so a procedure's guarantee is asymptotic in `size`.
    `check` looks for correlation that is left. The run depends only on the seed and the system, so results
    repeat and journals resume.

    Examples
    --------
    >>> import itertools
    >>> import numpy as np
    >>> import rslab
    >>> batches = rslab.BatchMeans(lambda rng: itertools.count(), size=5, warm_up=10)
    >>> batches(np.random.default_rng(1))  # the mean of 10, …, 14
    12.0
    """

    run: Callable[[np.random.Generator], Iterable[float]]
    size: int
    warm_up: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.run):
            raise InputError(f"run must be a function that yields a run's outputs, not {self.run!r:.60}.")
        size = _checks.whole("size", self.size, 1, 10**9)
        warm_up = size if self.warm_up is None else _checks.whole("warm_up", self.warm_up, 0, 10**9)
        object.__setattr__(self, "size", size)
        object.__setattr__(self, "warm_up", warm_up)

    @cached_property
    def _runs(self) -> dict[Hashable, _Run]:
        """The runs under way, the last used last. A call takes its run out, so threads never share one."""
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        # A run under way cannot be pickled; another process repeats it from its seed.
        return BatchMeans, (self.run, self.size, self.warm_up)

    def __call__(self, rng: np.random.Generator) -> float:
        """The batch of the replication that `rng` stands for. With your own Generator, the next one."""
        key, replication = place_of(rng)
        run = self._runs.pop(key, None) or self._start(
            rng if replication is None else np.random.default_rng(key)
        )
        wanted = len(run.means) if replication is None else replication
        while len(run.means) <= wanted:
            run.means.append(self._next_mean(run.outputs))
            self._warn_if_correlated(run.means)
        self._runs[key] = run
        for stale in list(self._runs)[:-_RUNS_KEPT]:
            self._runs.pop(stale, None)
        return run.means[wanted]

    def check(self, batches: int = 200, *, seed: int | None = None) -> "BatchCheck":
        """Run this many batches, and see whether they, or batches a few times longer, are uncorrelated."""
        batches, seed = _checks.whole("batches", batches, 2 * _FEWEST_BATCHES, 10**7), _checks.seed(seed)
        outputs = self._start(np.random.default_rng(seed)).outputs
        return BatchCheck(np.array([self._next_mean(outputs) for _ in range(batches)]), self.size, seed)

    def _start(self, rng: np.random.Generator) -> _Run:
        outputs = self.run(rng)
        if not isinstance(outputs, Iterable):
            raise SimulatorError(f"A run must yield its outputs one by one, but it returned {outputs!r:.60}.")
        return _Run(itertools.islice(outputs, self.warm_up, None))

    def _next_mean(self, outputs: Iterator[float]) -> float:
        first, total, count = 0.0, 0.0, 0
        for count, output in enumerate(itertools.islice(outputs, self.size), 1):
            # Measured from the first output, the sum keeps its digits whatever the level.
            first = float(output) if count == 1 else first
            total += output - first
        if count < self.size:
            raise SimulatorError("The run ended before the batch was full; let it yield outputs without end.")
        if not math.isfinite(total):
            raise SimulatorError("The run gave an output that is not a finite number.")
        return first + float(total) / self.size

    def _warn_if_correlated(self, means: list[float]) -> None:
        """Looks after 10, 20, 40, … batches, and speaks the first time."""
        looks = [
            _FEWEST_BATCHES << doubling for doubling in range((len(means) // _FEWEST_BATCHES).bit_length())
        ]
        if looks and looks[-1] == len(means):
            lags = [_lag_one(np.array(means[:count])) for count in looks]
            if _is_correlated(lags[-1]) and not any(map(_is_correlated, lags[:-1])):
                warnings.warn(
                    f"Batches of {self.size:,} are still correlated ({lags[-1].mean:.2f} with the next, over "
                    f"{len(means):,} batches), so the guarantee may not hold. Use a larger size or warm-up.",
                    CorrelatedBatchesWarning,
                    stacklevel=3,
                )


def _lag_one(means: Floats) -> Estimate:
    """Von Neumann's estimate of the lag-one correlation, with its standard error if there is none."""
    n, squares = len(means), float(np.sum((means - means.mean()) ** 2))
    value = 1 - float(np.sum(np.diff(means) ** 2)) / (2 * squares) if np.ptp(means) else 0.0
    return Estimate.around(value, math.sqrt((n - 2) / (n * n - 1)), n)


def _is_correlated(lag: Estimate) -> bool:
    return abs(lag.mean) > max(_HARMLESS_CORRELATION, _Z * lag.se)


@dataclass(frozen=True, repr=False, eq=False)
class BatchCheck(Plotted):
    """The batch `means` of one run, in order."""

    means: Floats
    size: int
    seed: int

    @property
    def correlations(self) -> dict[int, Estimate]:
        """The correlation of a batch with the next, by batch size, as neighbouring batches are merged."""
        found, means, size = {}, self.means, self.size
        while len(means) >= _FEWEST_BATCHES:
            found[size] = _lag_one(means)
            means, size = means[: len(means) // 2 * 2].reshape(-1, 2).mean(axis=1), 2 * size
        return found

    @property
    def correlated(self) -> bool:
        return _is_correlated(_lag_one(self.means))

    @property
    def sentence(self) -> str:
        lags = self.correlations
        if not self.correlated:
            return f"Batches of {self.size:,} show no clear correlation with the next ({lags[self.size]})."
        calm = [size for size, lag in lags.items() if abs(lag.mean) < max(_HARMLESS_CORRELATION, lag.se)]
        advice = f"Try {calm[0]:,} or more" if calm else f"Try more than {max(lags):,}"
        return f"Batches of {self.size:,} are correlated with the next ({lags[self.size]}). {advice}."

    def _table(self) -> Table:
        rows = [
            [f"{size:,}", f"{len(self.means) * self.size // size:,}", str(lag)]
            for size, lag in self.correlations.items()
        ]
        return [["size", "batches", "lag-one correlation ± se"], *rows]

    def _notes(self) -> Sequence[str]:
        return [f"Seed {self.seed}."]
