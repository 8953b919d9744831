"""A measured number with its 95% interval, and the arithmetic that the papers' claims need."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rslab.engine.results.estimate import Estimate


@dataclass(frozen=True)
class Value:
    """The two sides of a sum or ratio must come from independent runs.

    Each arm of the interval is carried separately (Zou and Donner's method of variance estimates
    recovery), so a probability near 1 keeps its lopsided interval.
    """

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, source: Any) -> "Value":
        """From anything that has an interval, or from an exact number."""
        if hasattr(source, "low"):
            return cls(float(source.mean), float(source.low), float(source.high))
        return cls(float(source), float(source), float(source))

    @classmethod
    def share(cls, count: float, total: int) -> "Value":
        """A proportion, with Wilson's interval. Of no trials at all, it could be anything."""
        if total == 0:
            return cls(0.5, 0.0, 1.0)
        return cls.of(Estimate.of_proportion(count, total))

    def __add__(self, other: "Value | float") -> "Value":
        term = Value.of(other)
        mean = self.mean + term.mean
        down = math.hypot(self.mean - self.low, term.mean - term.low)
        up = math.hypot(self.high - self.mean, term.high - term.mean)
        return Value(mean, mean - down, mean + up)

    def __mul__(self, factor: float) -> "Value":
        return Value(self.mean * factor, *sorted((self.low * factor, self.high * factor)))

    def __sub__(self, other: "Value | float") -> "Value":
        return self + Value.of(other) * -1

    def __rsub__(self, other: float) -> "Value":
        return self * -1 + other

    def __truediv__(self, other: "Value") -> "Value":
        """To first order, which suits means of many runs."""
        if other.mean == 0:
            return Value(math.nan, math.nan, math.nan)
        ratio = self.mean / other.mean
        return (self - other * ratio) * (1 / other.mean) + ratio


def more(this: Value, than: Value) -> Value:
    """By how many per cent `this` is above the other."""
    return (this / than - 1) * 100


def fewer(this: Value, than: Value) -> Value:
    """By how many per cent `this` is below the other."""
    return more(this, than) * -1


def average(values: Iterable[Value]) -> Value:
    terms = list(values)
    return sum(terms[1:], terms[0]) * (1 / len(terms))


def _endwise(pick: Callable[[list[float]], float], values: Iterable[Value]) -> Value:
    """The interval of an order statistic is taken as that statistic of the intervals' ends."""
    terms = list(values)
    return Value(*(pick([getattr(term, end) for term in terms]) for end in ("mean", "low", "high")))


def greatest(values: Iterable[Value]) -> Value:
    return _endwise(max, values)


def least(values: Iterable[Value]) -> Value:
    return _endwise(min, values)


def median(values: Iterable[Value]) -> Value:
    return _endwise(statistics.median, values)


def peak(curve: Mapping[float, Value]) -> Value:
    """Where a curve is highest. The interval spans each point that is not clearly below that one."""
    top = max(curve, key=lambda x: curve[x].mean)
    rivals = [x for x in curve if x == top or (curve[x] - curve[top]).high >= 0]
    return Value(top, min(rivals), max(rivals))
