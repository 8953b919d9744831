"""The experiments of Osogami and Itoko (2006), "Finding probably better system configurations quickly"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rslab.papers._reproduction import Reproduction, columns, naming
from rslab.papers._value import Value
from rslab.procedures import Procedure
from rslab.procedures.catalogue import NG, Basic, Rand
from rslab.systems.synthetic import Normal, Synthetic, UniformSds


@dataclass(frozen=True, kw_only=True)
class Experiments(Reproduction):
    """k candidates with means `gap`, 2 × `gap`, …, against a standard at each of `standard_means`."""

    alpha: float = 0.2
    delta: float = 1.0
    k: int = 20
    n0: int = 20
    runs: int = 1000
    gap: float = 0.25
    standard_means: Sequence[float] = tuple(half / 2 for half in range(13))
    sigma: float = 2.0
    large_sigma: float = 8.0
    sigma_range: Sequence[float] = (1.0, 4.0)

    paper = "osogami-itoko"

    def basic(self, **options: Any) -> Basic:
        return self.make(Basic, **options)

    def ng(self, **options: Any) -> NG:
        return self.make(NG, **options)

    @property
    def rand(self) -> Rand:
        return self.make(Rand)

    @property
    def orders(self) -> list[Procedure]:
        return [self.basic(order=order) for order in ("optimal", "mean", "random")]

    def systems(self, mu0: float, noise: str = "small") -> Synthetic:
        """`noise` is "small" for `sigma`, "large" for `large_sigma`, or "mixed" for `sigma_range`."""
        mixed = UniformSds(self.sigma_range[0], self.sigma_range[-1])
        sds: dict[str, float | UniformSds] = {"small": self.sigma, "large": self.large_sigma, "mixed": mixed}
        return Normal([mu0, *(self.gap * i for i in range(1, self.k + 1))], sds[noise])

    def against_standard(self, procedures: Sequence[Procedure], noise: str = "small") -> pd.DataFrame:
        """Samples, and the error probability 1 − P(CS), at each mean of the standard."""
        problems = {mu0: self.systems(mu0, noise) for mu0 in self.standard_means}
        table = self.table("mu0", problems, procedures, ("samples", "pcs"))
        errors = {"error": "pcs", "error_low": "pcs_high", "error_high": "pcs_low"}
        return table.assign(noise=noise, **{name: 1 - table[source] for name, source in errors.items()})

    def near_best(self, procedure: Procedure, mu0: float, noise: str) -> Value:
        """How often the pick is a candidate with μ ≥ μ_b − δ, as §5.2 defines nearly best."""
        result = self.evaluation(procedure, self.systems(mu0, noise))
        picks = [share.mean for share in result.picks.values()][1:]
        near = [
            share for i, share in enumerate(picks, 1) if self.gap * (self.k - i) <= self.delta * (1 + 1e-9)
        ]
        return Value.share(round(sum(near) * self.runs), self.runs)

    def near_best_picks(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"mu0": mu0, **naming(procedure), "noise": noise}
            | columns({"near_best": self.near_best(procedure, mu0, noise)})
            for noise in ("small", "mixed")
            for procedure in self.orders
            for mu0 in self.standard_means
        )
