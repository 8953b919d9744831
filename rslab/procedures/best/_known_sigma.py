"""What the procedures for a known, common standard deviation share."""

from dataclasses import dataclass, replace
from typing import Self

from rslab import _checks
from rslab.errors import InputError
from rslab.procedures.base import Procedure, circumstance


@dataclass(frozen=True, kw_only=True)
class WithSigma(Procedure):
    """`sigma` is the sd of one sample, the same for all systems. Synthetic systems supply their own."""

    sigma: float | None = circumstance(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma is not None:
            self._set("sigma", _checks.number("sigma", self.sigma, 0, 1e100))

    def with_sigma(self, sigma: float | None) -> Self:
        return replace(self, sigma=sigma) if self.needs_sigma and self.sigma is None else self

    def _known_variance(self) -> float:
        if self.sigma is None:
            raise InputError(
                f"{self.label} needs the true σ, common to all systems. Give it as the option sigma, or use "
                "synthetic systems with one sd. Rinott and KN need no σ."
            )
        return self.sigma * self.sigma
