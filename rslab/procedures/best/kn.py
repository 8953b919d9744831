"""KN, the fully sequential procedure of Kim and Nelson (2001), with c = 1."""

from dataclasses import dataclass
from typing import Any

from rslab import _checks, constants
from rslab._palette import VERMILION, Pen
from rslab.procedures._race import MAX_RACERS, race
from rslab.procedures.base import Procedure


@dataclass(frozen=True, kw_only=True)
class KN(Procedure):
    """Samples every system in play in turn, and drops each as soon as it falls clearly behind.

    With `batch` = m, each takes m samples between screenings: fewer switches, more samples.
    """

    batch: int = 1

    name = "kn"
    title = "KN"
    summary = "Samples all systems in turn, and drops each as soon as it falls clearly behind."
    reference = "Kim and Nelson (2001)"
    pen = Pen(VERMILION, "dash", "square")
    rule = staticmethod(race)
    max_k = MAX_RACERS
    iterative = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("batch", _checks.whole("batch", self.batch, 1, 1_000_000))

    @property
    def allows_crn(self) -> bool:
        return True

    def constants(self, k: int) -> dict[str, float]:
        return {"h": constants.kn_h(k, self.alpha, self.n0)}

    def arguments(self, k: int) -> tuple[Any, ...]:
        no_head_start = 0.0
        return *super().arguments(k), self.batch, no_head_start
