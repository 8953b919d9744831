"""The screens of Osogami and Itoko (2006, §4): first stage selection and screening to the best."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rslab import _checks, constants
from rslab._palette import Shade
from rslab.errors import InputError
from rslab.procedures._steps import centre_row, indices, own_variances, paired_first_stage, paired_variance
from rslab.procedures.base import Procedure, circumstance
from rslab.source.arrays import Floats, Ints
from rslab.source.calls import Event, Source, draw_rows, note, shuffle
from rslab.source.jit import jitable

NO_SCREEN, FSS, STB = range(3)
SCREENS = {"none": NO_SCREEN, "fss": FSS, "stb": STB}
SCREEN_SHADES = {"fss": Shade(0.35, "short", "star"), "stb": Shade(-0.45, "dash-dot-dot", "x")}

# A compiled run needs the constants for every survivor count beforehand.
_MAX_TABLE = 1_000


@jitable
def first_stage_selection(
    source: Source, k: int, n0: int, t: float, at_random: bool
) -> tuple[Floats, Floats, Ints, int]:
    """Fig. 3. Returns the means, the variances, the surviving candidates, and a better one or 0."""
    deviations, means = np.zeros((k + 1, n0)), np.zeros(k + 1)
    draw_rows(source, deviations, 0, 1)
    means[0] = centre_row(deviations, 0)
    queue, survivors = indices(1, k + 1), 0
    if at_random:
        shuffle(source, queue)
    for place in range(k):
        i = queue[place]
        draw_rows(source, deviations, i, i + 1)
        means[i] = centre_row(deviations, i)
        lead, margin = means[i] - means[0], t * math.sqrt(paired_variance(deviations, i, 0) / n0)
        if lead >= margin and lead > 0:
            note(source, Event.BETTER, i, 0, lead, margin, 0)
            return means, means, queue[:0], i
        if lead > -margin:
            note(source, Event.COMPARED, i, 0, lead, margin, 0)
            queue[survivors] = i
            survivors += 1
        else:
            note(source, Event.ELIMINATED, i, 0, lead, margin, 0)
    return means, own_variances(deviations), queue[:survivors], 0


@jitable
def screen_to_the_best(source: Source, k: int, n0: int, t: float, first: int) -> tuple[Floats, Floats, Ints]:
    """Fig. 5. Returns the means, the variances, and the systems from `first` on that none clearly beats."""
    means, deviations = paired_first_stage(source, k + 1, n0)
    kept, survivors = indices(first, k + 1), 0
    for i in range(first, k + 1):
        closest, slack, margin = i, math.inf, 0.0
        for j in range(k + 1):
            if means[j] > means[i] and slack >= 0:
                allowed = t * math.sqrt(paired_variance(deviations, i, j) / n0)
                if means[i] - means[j] + allowed < slack:
                    closest, slack, margin = j, means[i] - means[j] + allowed, allowed
        if slack < 0:
            note(source, Event.ELIMINATED, i, closest, means[i] - means[closest], margin, 0)
        else:
            note(source, Event.COMPARED, i, closest, means[i] - means[closest], margin, 0)
            kept[survivors] = i
            survivors += 1
    return means, own_variances(deviations), kept[:survivors]


@dataclass(frozen=True)
class BySurvivors:
    """A pair of constants for each number of candidates from `fewest` to k, solved when asked for."""

    solve: Callable[[int], tuple[float, float]]
    fewest: int
    k: int

    def __getitem__(self, candidates: int) -> tuple[float, float]:
        return self.solve(candidates)

    def for_kernel(self) -> Floats:
        """All of them at once, since a compiled run cannot solve for one."""
        if self.k - self.fewest >= _MAX_TABLE:
            raise InputError(
                f"A screen can be evaluated with at most {_MAX_TABLE:,} candidates, not {self.k:,}."
            )
        table = np.full((self.k + 1, 2), math.nan)
        table[self.fewest :] = [self.solve(count) for count in range(self.fewest, self.k + 1)]
        return table


@dataclass(frozen=True, kw_only=True)
class Screened(Procedure):
    """A two-stage procedure whose first stage may be a screen. That spends `alpha1` of α, by default
    half, and the second stage uses the rest with the constants for the candidates that survive."""

    screen: str = "none"
    alpha1: float | None = circumstance(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha1 is not None:
            self._set("alpha1", _checks.probability("alpha1", self.alpha1))
            if self.alpha1 >= self.alpha:
                raise InputError(f"alpha1 must be below alpha = {self.alpha:g}, not {self.alpha1:g}.")

    @property
    def label(self) -> str:
        if self.screen == "none":
            return self._labelled(self.title, skip=("alpha1",))
        return self._labelled(f"{self.title} + {self.screen.upper()}", skip=("screen",))

    @property
    def _screen_alpha(self) -> float:
        return 0.0 if self.screen == "none" else self.alpha1 or self.alpha / 2

    def _solve(self, candidates: int) -> tuple[float, float]:
        """The second stage's constants."""
        raise NotImplementedError

    def arguments(self, k: int) -> tuple[Any, ...]:
        screened = self.screen != "none"
        if screened and k > 10_000 and self.screen == "stb":
            raise InputError(f"STB compares all pairs, so it takes at most 10,000 candidates, not {k:,}.")
        table = BySurvivors(self._solve, 1 if screened else k, k)
        table[table.fewest]  # refuses impossible settings before any sample is taken
        t = float(constants.student_upper(self._screen_alpha / k, self.n0 - 1)) if screened else 0.0
        return self.n0, self.delta, table, SCREENS[self.screen], t

    @property
    def _kind(self) -> str:
        # The paper's argument does not cover reusing the first stage with constants for the survivors.
        return "proven" if self.screen == "none" else "claimed"
