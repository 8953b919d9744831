"""Beat the procedure: a player spends samples by hand, and the procedures then run on the same ones.

A game is its seed, its noise and its moves. The moves are text, so that a link can hold them: "10.10.25.5.C"
is a round with those samples of A to D and the pick C, and "_" parts the rounds.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from rslab import _checks
from rslab._report import Report, Table
from rslab.engine.results.selection import Selection
from rslab.engine.select import select
from rslab.errors import InputError
from rslab.procedures import procedure
from rslab.source.arrays import Floats
from rslab.source.sampler import Request
from rslab.systems.synthetic import Normal
from rslab.systems.synthetic_sampler import SyntheticSampler

NAMES = "ABCD"
DELTA, ALPHA = 1.0, 0.05
RIVALS = tuple(procedure(name, alpha=ALPHA, delta=DELTA) for name in ("kn", "tssd", "rinott"))
MOST_SAMPLES, MOST_ROUNDS = 2_000, 50

_ROUND = re.compile(r"(\d{1,4})\.(\d{1,4})\.(\d{1,4})\.(\d{1,4})(?:\.([A-D]))?")


class Result(NamedTuple):
    player: str
    pick: int
    counts: tuple[int, ...]
    right: bool


@dataclass(frozen=True)
class Round:
    seed: int
    sd: float
    counts: tuple[int, ...] = (0,) * len(NAMES)
    pick: int | None = None

    @cached_property
    def systems(self) -> Normal:
        """The runner-up is exactly δ behind, so that the guarantees apply and a careless look misleads."""
        rng = np.random.default_rng(self.seed)
        behind = [0, DELTA, *rng.uniform(DELTA, 2.5 * DELTA, len(NAMES) - 2)]
        return Normal(np.round(rng.uniform(20, 80) - rng.permutation(behind), 1).tolist(), self.sd)

    @property
    def best(self) -> int:
        return int(np.argmax(self.systems.means))

    @cached_property
    def samples(self) -> list[Floats]:
        """What the player has seen of each system."""
        sampler = SyntheticSampler(self.systems, self.seed)
        return [sampler.fetch([Request(i, 0, n)])[0] if n else np.empty(0) for i, n in enumerate(self.counts)]

    @property
    def estimates(self) -> list[tuple[float, float] | None]:
        """Each system's sample mean and its standard error, with σ known."""
        return [
            (float(seen.mean()), self.sd / len(seen) ** 0.5) if len(seen) else None for seen in self.samples
        ]

    @property
    def results(self) -> list[Result]:
        """The player's, then each procedure's. Empty until the player has picked."""
        if self.pick is None:
            return []
        plays = [("You", self.pick, self.counts)] + [
            (run.procedure.label, int(str(run.selected)) - 1, tuple(run.samples.values()))
            for run in _rivals_runs(self.systems, self.seed)
        ]
        return [Result(player, pick, counts, pick == self.best) for player, pick, counts in plays]


@lru_cache(maxsize=MOST_ROUNDS)
def _rivals_runs(systems: Normal, seed: int) -> list[Selection]:
    return [select(rival, systems, seed=seed, progress=False) for rival in RIVALS]


@dataclass(frozen=True, repr=False)
class Game(Report):
    seed: int
    sd: float = 2.0
    moves: str = ""

    def __post_init__(self) -> None:
        _checks.seed(self.seed)
        _checks.number("sd", self.sd, 0.1, 10)
        self.rounds  # noqa: B018

    @cached_property
    def rounds(self) -> list[Round]:
        written = (self.moves or _written(Round(0, self.sd))).split("_")
        if len(written) > MOST_ROUNDS:
            raise InputError(f"A game has at most {MOST_ROUNDS} rounds.")
        rounds = []
        for number, text in enumerate(written):
            match = _ROUND.fullmatch(text)
            if not match or (not match[5] and number < len(written) - 1):
                raise InputError(f"Round {number + 1} of the moves cannot be read: {text[:30]!r}.")
            counts = tuple(
                _checks.whole("A system's samples", int(n), 0, MOST_SAMPLES) for n in match.groups()[:4]
            )
            seed = int(np.random.default_rng([self.seed, number]).integers(10**9))
            rounds.append(Round(seed, self.sd, counts, NAMES.index(match[5]) if match[5] else None))
        return rounds

    @property
    def now(self) -> Round:
        return self.rounds[-1]

    def sample(self, names: str, size: int) -> "Game":
        """Take `size` more samples of each named system, up to the limit. Nothing happens after the pick."""
        more = [size * (name in names) for name in NAMES]
        counts = tuple(min(MOST_SAMPLES, had + new) for had, new in zip(self.now.counts, more, strict=True))
        return self._with(replace(self.now, counts=counts))

    def pick(self, name: str) -> "Game":
        return self._with(replace(self.now, pick=NAMES.index(name)))

    def next_round(self) -> "Game":
        """After the last round a new game begins."""
        if self.now.pick is None:
            return self
        if len(self.rounds) == MOST_ROUNDS:
            return Game(self.now.seed, self.sd)
        return replace(self, moves=f"{self.moves}_{_written(Round(0, self.sd))}")

    def _with(self, changed: Round) -> "Game":
        if self.now.pick is not None:
            return self
        return replace(self, moves="_".join(map(_written, [*self.rounds[:-1], changed])))

    @property
    def score(self) -> Table:
        """How often each player was right, and the mean samples a round with its standard error."""
        rows = [["", "right", "samples a round"]]
        for results in zip(*(each.results for each in self.rounds if each.results), strict=True):
            spent = [sum(result.counts) for result in results]
            error = f" ± {stdev(spent) / len(spent) ** 0.5:,.0f}" if spent[1:] else ""
            right = f"{sum(result.right for result in results)} of {len(results)}"
            rows.append([results[0].player, right, f"{fmean(spent):,.0f}{error}"])
        return rows if rows[1:] else []

    def _table(self) -> Table:
        return self.score

    @property
    def sentence(self) -> str:
        now = self.now
        if now.pick is None:
            means = {name: seen[0] for name, seen in zip(NAMES, now.estimates, strict=True) if seen}
            if not means:
                return "Take samples until you dare to pick. Every sample counts against you."
            ahead = max(means, key=means.__getitem__)
            spent = f"{sum(now.counts):,} sample{'s' if sum(now.counts) > 1 else ''}"
            return f"After {spent}, {ahead} has the largest sample mean, {means[ahead]:.2f}. Are you sure?"
        yours, *others = now.results
        behind = now.systems.means[now.best] - now.systems.means[now.pick]
        verdict = f"Wrong: {NAMES[now.best]} is the best, and {NAMES[now.pick]} is {behind:.1f} behind"
        theirs = ", ".join(
            f"{each.player} {sum(each.counts):,} ({'right' if each.right else 'wrong'})" for each in others
        )
        opening = f"Right: {NAMES[now.pick]} is the best" if yours.right else verdict
        return f"{opening}. You took {sum(yours.counts):,} samples; {theirs}."


def _written(played: Round) -> str:
    return ".".join([*map(str, played.counts), *([] if played.pick is None else [NAMES[played.pick]])])
