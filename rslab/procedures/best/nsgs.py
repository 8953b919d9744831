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
    """Two stages with a screen between them, so that clearly poor systems cost only n0 samples.

    The screen and Rinott's second stage each spend half of α.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.

    Notes
    -----
    Proven for independent normal replications by Nelson, Swann, Goldsman and Song (2001): with
    probability at least 1 − α, it picks the best system if that one leads by δ or more.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.select(rslab.NSGS(delta=1), rslab.Normal([-20, 0, 1], sds=2), seed=1)
    >>> result.selected, result.samples["1"]
    ('3', 10)
    """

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
