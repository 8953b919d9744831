"""The source that a procedure sees when it runs in Python. See `calls` for what it promises."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rslab.errors import InputError, SimulatorError, TooMuchWorkError
from rslab.source.arrays import Floats, Ints, shuffle_with
from rslab.source.events import LEVEL_EVENTS, Drawn, Event, Note
from rslab.source.sampler import Request, Sampler, ShortOfSamples

ABSURD_SAMPLES = 10_000_000
ABSURD_SECONDS = 24 * 3600
_NO_SAMPLES = np.empty(0)


@dataclass(frozen=True)
class Lineup:
    """The systems as a procedure numbers them: their names, and their numbers in the sampler.

    A known standard comes first, has a `standard_mean`, and is never sampled.
    """

    names: tuple[str, ...]
    columns: tuple[int, ...]
    standard_mean: float | None = None


def out_of_bounds(name: str, value: float, bounds: tuple[float, float]) -> InputError:
    return InputError(
        f"System {name!r} gave {value:g}, outside the stated bounds {bounds[0]:g} to {bounds[1]:g}."
    )


def no_such_system(i: int, systems: int) -> InputError:
    return InputError(f"There is no system {i}; they are numbered 0 to {systems - 1}.")


def not_whole(n: float) -> InputError:
    return InputError(f"A number of samples must be whole, not {n}. Round it up with ceil.")


def no_pick(pick: object, systems: int) -> InputError:
    return InputError(f"A procedure must return a system's number, from 0 to {systems - 1}, not {pick!r}.")


def with_rounding(bounds: tuple[float, float] | None) -> tuple[float, float]:
    """Bounds wide enough that a sample on one of them is not put outside by rounding."""
    if bounds is None:
        return -math.inf, math.inf
    slack = 1e-14 * max(map(abs, bounds))
    return bounds[0] - slack, bounds[1] + slack


class Source:
    """Hands samples to one run of a procedure, and keeps the accounts.

    With `max_samples`, a request that would pass it ends the run. Without, a request or an announced
    need that is absurdly large is refused, unless `refuse_absurd` is off. Few rules shuffle, so `rng`
    may be a function that makes the generator when it is needed.
    """

    def __init__(
        self,
        sampler: Sampler,
        lineup: Lineup,
        rng: np.random.Generator | Callable[[], np.random.Generator],
        *,
        minimize: bool = False,
        shifted: bool = True,
        bounds: tuple[float, float] | None = None,
        max_samples: int | None = None,
        refuse_absurd: bool = True,
        record: bool = False,
    ) -> None:
        self._sampler, self._lineup, self._rng = sampler, lineup, rng
        self._sign = -1.0 if minimize else 1.0
        self._origin: float | None = None if shifted else 0.0
        self._bounds, self._limits = bounds, with_rounding(bounds)
        self._max_samples = max_samples
        self._refuse_absurd = refuse_absurd and max_samples is None
        self._known = -1 if lineup.standard_mean is None else 0
        self._sums = [0.0] * len(lineup.names)
        self._squares = [0.0] * len(lineup.names)  # about each system's first sample
        self._firsts = [0.0] * len(lineup.names)
        self._last = -1
        self._taken = 0
        self._seconds = 0.0
        self.counts = [0] * len(lineup.names)
        # Recorded samples cost nothing more, so a rule may start from all of them.
        at_hand = getattr(sampler, "recorded", None)
        self.recorded = np.array([at_hand[column] for column in lineup.columns]) if at_hand else 0
        self.switches = 0
        self.iterations = 0
        self.eliminated: set[int] = set()
        self.ceilings: list[int] | None = None
        self.intervals: dict[int, tuple[float, float]] = {}
        self.mcb: dict[int, tuple[float, float]] = {}
        self.entries: list[Drawn | Note] | None = [] if record else None
        # Synthetic samples cost far less than a request and its accounts, so `draw` reads them ahead.
        self._peek = None if record or bounds else getattr(sampler, "peek", None)
        self._ahead: dict[int, list[float]] = {}  # the next one last
        self._unsummed: dict[int, int] = {}  # the first sample that is not in the sums
        self._allowed = ABSURD_SAMPLES if max_samples is None else max_samples

    def draw(self, i: int) -> float:
        """The next sample of system i."""
        ahead = self._ahead.get(i) or self._read_ahead(i)
        if not ahead or self._taken >= self._allowed:
            return float(self.take([(i, 1)])[0][0])
        self.counts[int(i)] += 1
        self._taken += 1
        if self._last != i:
            self.switches, self._last = self.switches + 1, i
        return ahead.pop()

    def draw_many(self, i: int, n: int) -> Floats:
        """The next n samples of system i."""
        return self.take([(i, n)])[0]

    def draw_sums(self, counts: Ints) -> Floats:
        """The sum of the next counts[i] samples of each system i."""
        return np.array([samples.sum() for samples in self.take(list(enumerate(counts)))])

    def draw_moments(self, counts: Sequence[int] | Ints) -> tuple[Floats, Floats]:
        """The mean and variance of the next counts[i] samples of each system i."""
        means, variances = np.zeros(len(counts)), np.zeros(len(counts))
        for i, samples in enumerate(self.take(list(enumerate(counts)))):
            if len(samples):
                # Measured from the first sample, constant output has a variance of exactly 0.
                steps = samples - samples[0]
                drift = steps.sum() / len(steps)
                steps -= drift
                means[i], variances[i] = samples[0] + drift, steps @ steps / max(len(steps) - 1, 1)
        return means, variances

    def first_stage(self, k: int, n0: int) -> tuple[Floats, Floats]:
        """The mean and variance of n0 samples of each of the k systems."""
        return self.draw_moments([n0] * k)

    def shuffle(self, items: Ints) -> None:
        """Put `items` in random order."""
        if callable(self._rng):
            self._rng = self._rng()
        shuffle_with(self._rng, items)

    def expect(self, totals: Sequence[float]) -> None:
        if not np.isfinite(totals).all():
            raise TooMuchWorkError("This run may need more samples than can be counted. Raise δ.")
        self.ceilings = [0 if i == self._known else math.ceil(total) for i, total in enumerate(totals)]
        if self._refuse_absurd:
            more = sum(max(0, top - count) for top, count in zip(self.ceilings, self.counts, strict=True))
            self._refuse_if_absurd(more, "may need up to")

    def expect_about(self, total: float) -> None:
        if self._refuse_absurd:
            self._refuse_if_absurd(math.ceil(min(total, 1e18)) - self._taken, "may need about")

    def note(self, event: Event, system: int, other: int, value: float, limit: float, r: int) -> None:
        if event in LEVEL_EVENTS:
            value = self._as_output(value)
        if event == Event.ITERATION:
            self.iterations += 1
        elif event == Event.ELIMINATED:
            self.eliminated.add(int(system))
        elif event == Event.INTERVAL:
            self.intervals[int(system)] = value - limit, value + limit
        elif event == Event.MCB:
            low, high = sorted((self._sign * float(value), self._sign * float(limit)))
            self.mcb[int(system)] = low + 0.0, high + 0.0
        if self.entries is not None:
            self.entries.append(Note(event, int(system), int(other), float(value), float(limit), int(r)))

    def mean(self, i: int) -> float | None:
        """The mean of all samples of system i so far, as the user's own output."""
        if i == self._known:
            return self._lineup.standard_mean
        self._catch_up(i)
        return self._as_output(self._sums[i] / self.counts[i]) if self.counts[i] else None

    def sd(self, i: int) -> float | None:
        """The standard deviation of all samples of system i so far."""
        if (n := self.counts[i]) < 2:
            return None
        self._catch_up(i)
        drift = self._sums[i] / n - self._firsts[i]
        return math.sqrt(max(0.0, self._squares[i] - n * drift * drift) / (n - 1))

    def take(self, wanted: Sequence[tuple[int, int]]) -> list[Floats]:
        """The next n samples of system i, for each (i, n), in one request to the sampler."""
        for i, n in wanted:
            if not 0 <= i < len(self.counts):
                raise no_such_system(i, len(self.counts))
            if n % 1:
                raise not_whole(n)
        wanted = [(int(i), int(n)) for i, n in wanted]
        paid = [(i, n) for i, n in wanted if n > 0 and i != self._known]
        fetched = dict(zip([i for i, _ in paid], self._fetch(paid), strict=True)) if paid else {}
        if self._origin is None:
            self._choose_origin([float(values[0]) for values in fetched.values()])
        return [self._account(i, fetched[i]) if i in fetched else self._unpaid(i, n) for i, n in wanted]

    def _fetch(self, wanted: list[tuple[int, int]]) -> Sequence[Floats]:
        requests = [Request(self._lineup.columns[i], self.counts[i], n) for i, n in wanted]
        size = sum([n for _, n in wanted])
        if self._max_samples is not None and self._taken + size > self._max_samples:
            raise ShortOfSamples({request.system: request.size for request in requests})
        if self._refuse_absurd:
            self._refuse_if_absurd(size, "needs")
        started = time.perf_counter()
        values = self._sampler.fetch(requests)
        self._seconds += time.perf_counter() - started
        self._taken += size
        return values

    def _refuse_if_absurd(self, more: int, verb: str) -> None:
        seconds = more * self._seconds / max(self._taken, 1)
        if self._taken + more > ABSURD_SAMPLES or seconds > ABSURD_SECONDS:
            days = f", about {seconds / 86400:,.1f} days' work" if seconds > ABSURD_SECONDS else ""
            raise TooMuchWorkError(
                f"This run {verb} {self._taken + more:,} samples{days}. "
                "Raise δ, α or n0, or set max_samples (--max-samples) to go ahead."
            )

    def _choose_origin(self, firsts: list[float]) -> None:
        # The best first sample, so that a huge penalty on a hopeless system costs the rest no digits.
        if self._lineup.standard_mean is not None:
            firsts.append(self._lineup.standard_mean)
        finite = [self._sign * value for value in firsts if math.isfinite(value)]
        self._origin = self._sign * max(finite, default=0.0)

    def _as_samples(self, values: Floats) -> Floats:
        assert self._origin is not None
        return values - self._origin if self._sign > 0 else self._origin - values

    def _read_ahead(self, i: int) -> list[float] | None:
        if self._peek is None or self._origin is None or not self._known < i < len(self.counts) or i % 1:
            return None
        i = int(i)
        self._unsummed.setdefault(i, self.counts[i])
        self._ahead[i] = self._as_samples(self._peek(self._lineup.columns[i], self.counts[i]))[::-1].tolist()
        return self._ahead[i]

    def _catch_up(self, i: int) -> None:
        """Put the samples that were read ahead and then drawn into the sums, and forget the rest."""
        if self._ahead.pop(i, None) is None or (start := self._unsummed.pop(i)) == self.counts[i]:
            return
        (values,) = self._sampler.fetch([Request(self._lineup.columns[i], start, self.counts[i] - start)])
        samples = self._as_samples(values).tolist()
        if not start:
            self._firsts[i] = samples[0]
        for sample in samples:
            step = sample - self._firsts[i]
            self._sums[i] += sample
            self._squares[i] += step * step

    def _account(self, i: int, values: Floats) -> Floats:
        if self._ahead:
            self._catch_up(i)
        samples = self._as_samples(values)
        single = len(samples) == 1
        total = samples.item() if single else float(samples.sum())
        if self._bounds or not math.isfinite(total):
            self._check(i, values)
        if not self.counts[i]:
            self._firsts[i] = float(samples[0])
        steps = total - self._firsts[i] if single else samples - self._firsts[i]
        self._squares[i] += steps * steps if isinstance(steps, float) else float(steps @ steps)
        self._sums[i] += total
        self.counts[i] += len(values)
        self.switches += self._last != i
        self._last = i
        if self.entries is not None:
            self.entries.append(Drawn(i, values))
        return samples

    def _check(self, i: int, values: Floats) -> None:
        name = self._lineup.names[i]
        for r, value in enumerate(values.tolist(), self.counts[i] + 1):
            if not math.isfinite(value):
                raise SimulatorError(f"System {name!r} gave {value} in replication {r}, not a finite number.")
            if self._bounds and not self._limits[0] <= value <= self._limits[1]:
                raise out_of_bounds(name, value, self._bounds)

    def _unpaid(self, i: int, n: int) -> Floats:
        if n <= 0 or self._lineup.standard_mean is None or self._origin is None:
            return _NO_SAMPLES
        return np.full(n, self._sign * (self._lineup.standard_mean - self._origin))

    def _as_output(self, level: float) -> float:
        return self._sign * float(level) + (self._origin or 0.0)
