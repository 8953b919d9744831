"""What Osogami's two papers on TSSD share: three procedures, two patterns of means, and σ on the x axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rslab import _checks, constants
from rslab.papers import _triangle
from rslab.papers._reproduction import Reproduction
from rslab.procedures import Procedure
from rslab.procedures.catalogue import KN, MSS, TSSD
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic


@dataclass(frozen=True, kw_only=True)
class TSSDPaper(Reproduction):
    """The equally spaced means are `gap`, 2 × `gap`, …. The papers' HN is MSS here."""

    gap: float
    sigmas: Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.numbers("sigmas", self.sigmas, low=0)

    @property
    def tssd(self) -> TSSD:
        return self.make(TSSD)

    @property
    def kn(self) -> KN:
        return self.make(KN)

    @property
    def mss(self) -> MSS:
        return self.make(MSS)

    @property
    def rivals(self) -> list[Procedure]:
        return [self.tssd, self.kn, self.mss]

    def systems(self, means: str, sigma: float, **more: Any) -> Synthetic:
        """`means` is "spaced" or "slippage". Either way the worst system comes first, and the best last."""
        gap = self.gap if means == "spaced" else None
        return Configuration(k=self.k, means=means, gap=gap, sigma=sigma, **more).systems(self.delta)

    def against_sigma(
        self, means: str, procedures: Sequence[Procedure] | Mapping[str, Procedure] | None = None
    ) -> pd.DataFrame:
        problems = {sigma: self.systems(means, sigma) for sigma in self.sigmas}
        return self.table("sigma", problems, procedures or {rival.title: rival for rival in self.rivals})

    def continuation_region(self) -> pd.DataFrame:
        """The three longest comparisons of one run at the largest σ, with slippage means."""
        systems = self.systems("slippage", self.sigmas[-1])
        return _triangle.walks(self.tssd, systems, self.seed_for("one run"))

    def pair_error(self) -> pd.DataFrame:
        """η(h), and the g(h) that Proposition 2.3 puts within 0.01 of it: as printed, and as proved."""
        return pd.DataFrame(
            {
                "h": h,
                "eta": constants.tssd_pair_error(h, self.n0),
                "g_printed": _triangle.normal_approximation(h, self.n0, as_printed=True),
                "g_proved": _triangle.normal_approximation(h, self.n0, as_printed=False),
            }
            for h in (np.arange(1, 61) / 10).tolist()
        )
