"""Nelson, Swann, Goldsman and Song (2001): screen at α/2, then Rinott on the survivors at α/2."""

from dataclasses import dataclass

from rslab import constants
from rslab._palette import ORANGE, Pen
from rslab.procedures._steps import largest, required_samples, top_up_all
from rslab.procedures.base import Procedure
from rslab.procedures.best._screen import screen
from rslab.source.calls import Source, first_stage
from rslab.source.jit import jitable


@jitable
def nsgs(source: Source, k: int, n0: int, delta: float, h: float, t: float) -> int:
    means, variances = first_stage(source, k, n0)
    survivors = screen(source, means, variances, n0, delta, t)
    if len(survivors) > 1:
        top_up_all(source, means, required_samples(source, survivors, variances, h, delta, n0), n0)
    return largest(means, survivors)


@dataclass(frozen=True, kw_only=True)
class NSGS(Procedure):
    """Two stages with a screen between them, so that clearly poor systems cost only n0 samples."""

    name = "nsgs"
    title = "NSGS"
    summary = "Drops the clearly poor systems after a first stage, then runs Rinott on the rest."
    reference = "Nelson, Swann, Goldsman and Song (2001)"
    pen = Pen(ORANGE, "short", "cross")
    rule = staticmethod(nsgs)

    def constants(self, k: int) -> dict[str, float]:
        constants.kn_h(k, self.alpha, self.n0)  # refuses an α that a blind guess meets
        return {
            "h": constants.rinott_h(k, self.alpha / 2, self.n0),
            "t": constants.comparison_t(k, self.alpha / 2, self.n0),
        }
