"""Basic and Rand, from Osogami and Itoko (2006, Fig. 1 and §3): stop at the first better candidate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rslab import constants
from rslab._palette import BLUE, ORANGE, Pen
from rslab.procedures._steps import (
    AS_GIVEN,
    AT_RANDOM,
    OPTIMAL,
    ORDER_SHADES,
    ORDERS,
    arrange,
    indices,
    required_samples,
    sort_falling,
    top_up,
)
from rslab.procedures.base import Goal, one_of
from rslab.procedures.standard._screens import (
    FSS,
    SCREEN_SHADES,
    STB,
    Screened,
    first_stage_selection,
    screen_to_the_best,
)
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, expect, first_stage, note
from rslab.source.jit import jitable, leaf


@jitable
def basic(
    source: Source, k: int, n0: int, delta: float, table: Any, screen: int, t: float, order: int
) -> int:
    if screen == FSS:
        means, variances, candidates, better = first_stage_selection(source, k, n0, t, order != AS_GIVEN)
        if better > 0:
            return better
    elif screen == STB:
        means, variances, candidates = screen_to_the_best(source, k, n0, t, 1)
    else:
        means, variances = first_stage(source, k + 1, n0)
        candidates = indices(1, k + 1)
    if len(candidates) == 0:
        return 0

    g, gamma = table[len(candidates)]
    c = gamma * delta
    totals = required_samples(source, candidates, variances, g, delta, n0)
    totals[0] = required_samples(source, indices(0, 1), variances, g, delta, n0)[0]
    expect(source, totals, in_lumps=True)
    standard = top_up(source, 0, means[0], n0, totals[0])
    note(source, Event.THRESHOLD, 0, value=standard + c, limit=c)

    if order == OPTIMAL:
        sort_falling(candidates, _promise_per_sample(candidates, means, variances, totals, n0, standard + c))
    else:
        arrange(source, candidates, means, order)
    for i in candidates:
        lead = top_up(source, i, means[i], n0, totals[i]) - standard
        if lead >= c:
            note(source, Event.BETTER, i, 0, lead, c, 0)
            return i
        note(source, Event.ELIMINATED, i, 0, lead, c, 0)
    return 0


@jitable
def _promise_per_sample(
    candidates: Ints, means: Floats, variances: Floats, totals: Ints, n0: int, threshold: float
) -> Floats:
    """log(p_i/(N_i − n0)), by (18) and the first form of (19). In logs, since p_i underflows."""
    keys = np.zeros(len(means))
    for i in candidates:
        more = totals[i] - n0
        if more == 0:
            # These cost nothing, so they come first, those that pass by mean. Other keys are negative.
            keys[i] = max(0.0, means[i] - threshold)
        else:
            z = totals[i] * (means[i] - threshold) / math.sqrt(variances[i] * more)
            keys[i] = _log_normal_cdf(z) - math.log(more)
    return keys


@leaf
def _log_normal_cdf(z: float) -> float:
    if z > -30:
        return math.log(0.5 * math.erfc(-z / math.sqrt(2)))
    return -z * z / 2 - math.log(-z * math.sqrt(2 * math.pi)) - 1 / (z * z)


@dataclass(frozen=True, kw_only=True)
class _FindsBetter(Screened):
    screen: str = one_of("none", "fss", "stb", shades=SCREEN_SHADES)

    rule = staticmethod(basic)
    goal = Goal.BETTER

    def constants(self, k: int) -> dict[str, float]:
        return dict(zip(("g", "gamma"), self._solve(k), strict=True))

    def _promise(self, k: int) -> tuple[str, str]:
        return self._kind, (
            "it picks no candidate that is not better than the standard, and keeps the standard only if "
            f"no candidate leads it by δ = {self.delta:g} or more"
        )


@dataclass(frozen=True, kw_only=True)
class Basic(_FindsBetter):
    """Finds a candidate that is better than the standard, not the best one, and stops there.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.
    screen : {"none", "fss", "stb"}, default "none"
        FSS may accept a candidate in the first stage. STB drops those that are clearly behind.
    alpha1 : float, optional
        The part of α that a screen spends. By default half.
    order : {"optimal", "mean", "random", "given"}, default "optimal"
        How the second stage meets the candidates. The first takes those most likely to pass for their
        cost.

    Notes
    -----
    Proven for independent normal replications by Osogami and Itoko (2006): with probability at least
    1 − α, it picks no candidate that is not better than the standard, and keeps the standard only if no
    candidate leads it by δ. With a screen this is claimed: the paper's argument does not cover reusing
    the first stage.

    Examples
    --------
    >>> import rslab
    >>> systems = rslab.Normal([0, -1, 3], sds=2)  # the standard comes first
    >>> rslab.select(rslab.Basic(delta=1), systems, seed=1).selected
    '3'
    """

    order: str = one_of("optimal", "mean", "random", "given", shades=ORDER_SHADES)

    name = "basic"
    title = "Basic"
    summary = "Stops at the first candidate that is clearly better than the standard."
    reference = "Osogami and Itoko (2006)"
    pen = Pen(BLUE, "solid", "diamond")

    def _solve(self, candidates: int) -> tuple[float, float]:
        return constants.basic_constants(candidates, self.alpha - self._screen_alpha, self.n0)

    def arguments(self, k: int) -> tuple[Any, ...]:
        return *super().arguments(k), ORDERS[self.order]


@dataclass(frozen=True, kw_only=True)
class Rand(_FindsBetter):
    """Basic in a random order, which is never the worst order for long and so allows a smaller g.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The samples of each system in the first stage.
    screen : {"none", "fss", "stb"}, default "none"
        FSS may accept a candidate in the first stage. STB drops those that are clearly behind.
    alpha1 : float, optional
        The part of α that a screen spends. By default half.

    Notes
    -----
    Proven for independent normal replications by Osogami and Itoko (2006): with probability at least
    1 − α, it picks no candidate that is not better than the standard, and keeps the standard only if no
    candidate leads it by δ. With a screen this is claimed: the paper's argument does not cover reusing
    the first stage.

    Examples
    --------
    >>> import rslab
    >>> rslab.Rand().constants(10)["g"] < rslab.Basic().constants(10)["g"]
    True
    """

    name = "rand"
    title = "Rand"
    summary = "Like Basic, but meets the candidates in random order, which allows a smaller constant."
    reference = "Osogami and Itoko (2006), §3"
    pen = Pen(ORANGE, "dot", "square")

    def _solve(self, candidates: int) -> tuple[float, float]:
        return constants.rand_constants(candidates, self.alpha - self._screen_alpha, self.n0)

    def arguments(self, k: int) -> tuple[Any, ...]:
        return *super().arguments(k), AT_RANDOM
