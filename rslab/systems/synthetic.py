"""Systems whose true means are known, because we chose them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from rslab import _checks
from rslab.errors import InputError
from rslab.source.arrays import Floats
from rslab.source.shapes import SHAPES

MAX_SYSTEMS = 100_001
_MAX_SIZE = 1e100  # squares of samples must stay finite


@dataclass(frozen=True)
class ShuffledSds:
    """These standard deviations, dealt to the systems in a new random order each run.

    Parameters
    ----------
    values : sequence of float
        One sd for each system.

    Examples
    --------
    >>> import rslab
    >>> rslab.Normal([0, 0, 1], rslab.ShuffledSds([1, 2, 3])).sds
    ShuffledSds(values=(1.0, 2.0, 3.0))
    """

    values: Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _checks.numbers("sds", self.values, low=0))


@dataclass(frozen=True)
class UniformSds:
    """Each system's standard deviation is drawn anew each run, uniformly from `low` to `high`.

    Parameters
    ----------
    low, high : float
        The smallest and the largest sd.

    Examples
    --------
    >>> import rslab
    >>> rslab.Normal([0, 0, 1], rslab.UniformSds(1, 4)).sds
    UniformSds(low=1, high=4)
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        _checks.number("The highest sd", self.high, low=_checks.number("The lowest sd", self.low, low=0))


Sds = float | Sequence[float] | ShuffledSds | UniformSds | None


@dataclass(frozen=True)
class Synthetic:
    """Systems with the given means and standard deviations, and output of one shape.

    Parameters
    ----------
    means : sequence of float
        The true mean of each system. The systems are named "1", "2" and so on.
    sds : float, sequence of float, ShuffledSds or UniformSds, default 1
        One sd for all systems, one for each, or a way to draw them anew each run. They are those of raw
        samples, before batching. A Bernoulli system takes none.
    shape : str, default "normal"
        Or "bernoulli", "uniform", "beta", "exponential", "lognormal", "t", "pareto", "disaster", "ar1" or
        "resample". Each is moved and scaled to the mean and sd, so that only the shape differs.
    parameter : float, optional
        The shape's own: the sd of the logarithm for "lognormal" (1), the degrees of freedom of "t" (3), the
        tail index of "pareto" (3), the chance of a "disaster" (0.01), or the lag-one correlation of "ar1"
        (0.5).
    batch : int, default 1
        Each sample is the mean of so many raw ones.
    correlation : float, default 0
        Between any two normal systems in the same replication, as common random numbers give it.
    data : sequence, optional
        The values that "resample" draws from: one column for all systems, or one for each.

    Examples
    --------
    >>> import rslab
    >>> skewed = rslab.Synthetic([0, 0, 1], 10, shape="exponential", batch=25)
    >>> skewed.common_sd
    2.0
    """

    means: Sequence[float]
    sds: Sds = None
    _: KW_ONLY
    shape: str = "normal"
    parameter: float | None = None
    batch: int = 1
    correlation: float = 0.0
    data: Sequence[Sequence[float]] = field(default=(), repr=False)
    _first: int = field(default=0, repr=False)  # the system that `_led_by` moved to the front

    def __post_init__(self) -> None:
        self._set("shape", _checks.choice("shape", self.shape, SHAPES))
        self._set("means", _checks.numbers("means", self.means))
        _checks.whole("The number of systems", len(self.means), 1, MAX_SYSTEMS)
        self._set("sds", self._checked_sds())
        if max(*map(abs, self.means), self.largest_sds.max()) > _MAX_SIZE:
            raise InputError(f"Means and sds must be smaller than {_MAX_SIZE:g}; rescale them.")
        self._set("parameter", self._checked_parameter())
        self._set("batch", _checks.whole("batch", self.batch, 1, 1_000_000))
        self._set("correlation", _checks.number("correlation", self.correlation, 0, 1))
        if self.correlation and self.shape != "normal":
            raise InputError(f"Correlation between systems needs the normal shape, not {self.shape}.")
        self._set("data", self._checked_data())
        if SHAPES[self.shape].on_unit_interval:
            self._check_unit_interval()

    @classmethod
    def resampling(cls, columns: Iterable[Sequence[float]], *, batch: int = 1) -> "Synthetic":
        """One system for each column of recorded values, which it draws from with replacement."""
        data = [_checks.numbers("data", column) for column in columns]
        means, sds = [float(np.mean(c)) for c in data], [float(np.std(c)) for c in data]
        return Synthetic(means, sds, shape="resample", batch=batch, data=data)

    @property
    def names(self) -> tuple[str, ...]:
        return _moved_up([str(i + 1) for i in range(len(self.means))], self._first)

    def _led_by(self, name: str) -> "Synthetic":
        """The same systems under the same names, with this one first, where a standard belongs."""
        first = self.names.index(_checks.choice("standard", name, self.names))
        moved: dict[str, Any] = {
            setting: _moved_up(values, first)
            for setting in ("means", "sds", "data")
            if isinstance(values := getattr(self, setting), tuple) and len(values) > 1
        }
        return replace(self, _first=first, **moved)

    @property
    def is_normal(self) -> bool:
        """Whether each system's samples are independent and normal."""
        return self.shape == "normal" or (self.shape == "ar1" and self.parameter == 0)

    @cached_property
    def listed_sds(self) -> Floats:
        """One sd for each system. Where they are random, these are the values to shuffle, or the top."""
        if self.shape == "bernoulli":
            means = np.clip(self.means, 0, 1)
            return np.sqrt(means * (1 - means))
        sds = self.sds
        values = (
            sds.values if isinstance(sds, ShuffledSds) else sds.high if isinstance(sds, UniformSds) else sds
        )
        return np.full(len(self.means), values, dtype=float)

    @property
    def largest_sds(self) -> Floats:
        """The largest sd that each system can have in a run."""
        listed = self.listed_sds
        return np.full_like(listed, listed.max()) if isinstance(self.sds, ShuffledSds) else listed

    @cached_property
    def common_sd(self) -> float | None:
        """The sd of one sample, if that is the same for all systems in all runs."""
        listed = self.listed_sds
        least = self.sds.low if isinstance(self.sds, UniformSds) else listed.min()
        return float(least) / math.sqrt(self.batch) if least == listed.max() else None

    @cached_property
    def standardised_data(self) -> tuple[Floats, ...]:
        """The columns to resample, shifted and scaled to mean 0 and sd 1."""
        columns = [np.array(column) for column in self.data]
        return tuple((column - column.mean()) / (column.std() or 1.0) for column in columns)

    @cached_property
    def bounds(self) -> tuple[float, float] | None:
        """Limits that no sample of any system passes, if there are any."""
        if SHAPES[self.shape].on_unit_interval:
            return 0.0, 1.0
        reach: tuple[Any, Any]
        if self.shape == "uniform":
            reach = -math.sqrt(3), math.sqrt(3)
        elif self.shape == "resample":
            reach = [z.min() for z in self.standardised_data], [z.max() for z in self.standardised_data]
        else:
            return None
        low, high = (np.add(self.means, self.largest_sds * z) for z in reach)
        return float(low.min()), float(high.max())

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _checked_sds(self) -> Sds:
        sds, k = self.sds, len(self.means)
        if self.shape == "bernoulli":
            if sds is not None:
                raise InputError("A bernoulli system's sd follows from its mean, so give no sds.")
            return None
        if sds is None:
            return 1.0
        if isinstance(sds, UniformSds):
            return sds
        if isinstance(sds, Real):
            return _checks.number("sds", sds, low=0)
        shuffled = isinstance(sds, ShuffledSds)
        values = _checks.numbers("sds", sds.values if isinstance(sds, ShuffledSds) else sds, low=0)
        if len(values) not in (1, k):
            raise InputError(f"There are {k} means but {len(values)} sds; give one sd, or one for each.")
        return values[0] if len(values) == 1 else sds if shuffled else values

    def _checked_parameter(self) -> float | None:
        own = SHAPES[self.shape].parameter
        if own is None:
            if self.parameter is not None:
                raise InputError(f"The {self.shape} shape has no parameter.")
            return None
        value = own.default if self.parameter is None else _checks.number("parameter", self.parameter)
        if not own.low < value < own.high:
            raise InputError(
                f"The {self.shape} shape needs {own.meaning} above {own.low:g} and below {own.high:g}, "
                f"not {value:g}."
            )
        return value

    def _checked_data(self) -> tuple[tuple[float, ...], ...]:
        given: list[Any] = list(self.data)
        if bool(given) != (self.shape == "resample"):
            raise InputError("The resample shape needs data to draw from, and no other shape takes any.")
        if given and isinstance(given[0], Real):
            given = [given]
        columns = tuple(_checks.numbers("data", column) for column in given)
        if len(columns) not in (0, 1, len(self.means)):
            raise InputError(f"There are {len(self.means)} means but {len(columns)} columns of data.")
        for i, column in enumerate(columns):
            sd = self.largest_sds[i] if len(columns) > 1 else self.largest_sds.max()
            if sd > 1e-12 * abs(column[0]) and min(column) == max(column):
                raise InputError(
                    f"Column {i + 1} of the data is constant, so it cannot have an sd of {sd:g}."
                )
        return columns

    def _check_unit_interval(self) -> None:
        for mean, sd in zip(self.means, self.largest_sds, strict=True):
            if not 0 <= mean <= 1:
                raise InputError(f"A {self.shape} system's mean must lie from 0 to 1, not {mean:g}.")
            most = math.sqrt(mean * (1 - mean))
            if self.shape == "beta" and sd > 0 and sd >= most:
                raise InputError(
                    f"A beta system with mean {mean:g} needs an sd below {most:.3g}, not {sd:g}."
                )


def _moved_up(values: Sequence[Any], first: int) -> tuple[Any, ...]:
    return values[first], *values[:first], *values[first + 1 :]


@dataclass(frozen=True)
class Normal(Synthetic):
    """Normal systems with the given means and standard deviations.

    Parameters
    ----------
    means : sequence of float
        The true mean of each system. The systems are named "1", "2" and so on.
    sds : float, sequence of float, ShuffledSds or UniformSds, default 1
        One sd for all systems, one for each, or a way to draw them anew each run.
    correlation : float, default 0
        Between any two systems in the same replication, as common random numbers give it.
    shape, parameter, batch, data
        As for `Synthetic`.

    Examples
    --------
    >>> import rslab
    >>> rslab.select(rslab.KN(), rslab.Normal([0, 0, 5], [1, 2, 1]), seed=1).selected
    '3'
    """
