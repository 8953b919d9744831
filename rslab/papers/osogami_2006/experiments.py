"""The experiments of Osogami (2006), "Finding probably best system configurations quickly"."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rslab.papers._tssd_papers import TSSDPaper
from rslab.procedures.catalogue import TSSD


@dataclass(frozen=True, kw_only=True)
class Experiments(TSSDPaper):
    alpha: float = 0.2
    delta: float = 1.0
    k: int = 20
    n0: int = 20
    runs: int = 1000
    gap: float = 0.25
    sigmas: Sequence[float] = (0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0)

    paper = "osogami-2006"

    @property
    def tssd(self) -> TSSD:
        return self.make(TSSD, variant="2006")

    def both_variants(self, means: str) -> pd.DataFrame:
        return self.against_sigma(means, [self.make(TSSD), self.tssd])
