"""What Glynn and Juneja's procedures for bounded output share."""

from dataclasses import dataclass, replace
from typing import Self

from rslab import _checks
from rslab.errors import InputError
from rslab.procedures.base import Procedure, circumstance


@dataclass(frozen=True, kw_only=True)
class Bounded(Procedure):
    """Every sample must lie from `low` to `high`. Left out, they come from the systems' distribution."""

    low: float | None = circumstance(None)
    high: float | None = circumstance(None)

    needs_normal = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("low", "high"):
            if getattr(self, name) is not None:
                self._set(name, _checks.number(name, getattr(self, name), -1e100, 1e100))
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"low = {self.low:g} is above high = {self.high:g}.")

    @property
    def label(self) -> str:
        return self._labelled(self.title, skip=("low", "high"))

    def within(self, bounds: tuple[float, float] | None) -> Self:
        if bounds is None:
            return self
        low, high = (
            (bounds[0] if self.low is None else self.low),
            (bounds[1] if self.high is None else self.high),
        )
        return replace(self, low=low, high=high)

    @property
    def bounds(self) -> tuple[float, float]:
        if self.low is None or self.high is None:
            raise InputError(f"{self.title} needs bounded output: use a bounded shape, or set low and high.")
        return self.low, self.high

    @property
    def _squared_range(self) -> float:
        """((b − a)/δ)²"""
        ratio = (self.bounds[1] - self.bounds[0]) / self.delta
        return ratio * ratio

    def _for_bounded(self, promise: str) -> tuple[str, str]:
        limits = "its bounds" if self.low is None or self.high is None else f"{self.low:g} to {self.high:g}"
        return "proven", f"{promise}, for any output within {limits}"
