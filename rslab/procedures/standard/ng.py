"""NG, the two-stage comparison with a standard of Nelson and Goldsman (2001)."""

from dataclasses import dataclass
from typing import Any

from rslab import constants
from rslab._palette import WINE, Pen
from rslab.procedures._steps import indices, largest, required_samples, top_up_all
from rslab.procedures.base import Goal, best_or_standard, circumstance, one_of
from rslab.procedures.standard._screens import SCREEN_SHADES, STB, Screened, screen_to_the_best
from rslab.source.calls import Event, Source, first_stage, note
from rslab.source.jit import jitable


@jitable
def ng(source: Source, k: int, n0: int, delta: float, table: Any, screen: int, t: float) -> int:
    if screen == STB:
        means, variances, systems = screen_to_the_best(source, k, n0, t, 0)
    else:
        means, variances = first_stage(source, k + 1, n0)
        systems = indices(0, k + 1)
    if len(systems) == 1:
        return systems[0]

    standard_is_in = systems[0] == 0
    candidates = systems[1:] if standard_is_in else systems
    g, h = table[len(candidates)]
    top_up_all(source, means, required_samples(source, systems, variances, g, delta, n0), n0)
    best = largest(means, candidates)
    if not standard_is_in:
        return best

    c, lead = delta * h / g, means[best] - means[0]
    note(source, Event.THRESHOLD, 0, value=means[0] + c, limit=c)
    note(source, Event.BETTER if lead > c else Event.ELIMINATED, best, 0, lead, c, 0)
    return best if lead > c else 0


@dataclass(frozen=True, kw_only=True)
class NG(Screened):
    """Samples every system in full, and leaves the standard only for a mean that is c above it.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.
    screen : {"none", "stb"}, default "none"
        STB drops the systems that are clearly behind after the first stage.
    alpha1 : float, optional
        The part of α that a screen spends. By default half.
    known_standard : bool, default False
        The standard's mean is known, so it is never sampled.

    Notes
    -----
    Proven for independent normal replications by Nelson and Goldsman (2001): with probability at least
    1 − α, it keeps the standard if that is best, and picks a candidate that leads all others by δ or
    more. With the screen this is claimed, not proven.

    Examples
    --------
    >>> import rslab
    >>> systems = rslab.Normal([0, -1, -1], sds=2)  # the standard comes first
    >>> rslab.select(rslab.NG(delta=1), systems, seed=1).selected
    '1'
    """

    screen: str = one_of("none", "stb", shades=SCREEN_SHADES)
    known_standard: bool = circumstance(False)

    name = "ng"
    title = "NG"
    summary = "Samples every system in full, and leaves the standard only for a clear winner."
    reference = "Nelson and Goldsman (2001)"
    pen = Pen(WINE, "dash", "circle")
    rule = staticmethod(ng)
    goal = Goal.BEST_OR_STANDARD

    def constants(self, k: int) -> dict[str, float]:
        return dict(zip(("g", "h"), self._solve(k), strict=True))

    def _solve(self, candidates: int) -> tuple[float, float]:
        return constants.ng_constants(
            candidates, self.alpha - self._screen_alpha, self.n0, self.known_standard
        )

    def _promise(self, k: int) -> tuple[str, str]:
        return self._kind, best_or_standard(self.delta)
