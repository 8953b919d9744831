"""Procedures ranked by expected cost."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rslab import _checks
from rslab._report import Plotted, Table, warned
from rslab.engine.evidence import Evidence
from rslab.engine.results.estimate import Estimate
from rslab.engine.results.evaluation import Evaluation
from rslab.errors import InputError
from rslab.procedures import Guarantee, Procedure
from rslab.source.arrays import Floats
from rslab.studies.summary import brief_promise, clearly_short

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 8
_BACKED = ("proven", "claimed")
# For an option without such backing, the 95% interval of its error must end below this many times α.
_MOST_ERROR = 1.5
_STANDINGS = {
    "heuristic": "is a heuristic",
    "asymptotic": "has only an asymptotic guarantee",
    "none": "has no guarantee",
}


def checked_costs(sample_cost: float, switch_cost: float) -> tuple[float, float]:
    costs = (
        _checks.number("sample_cost", sample_cost, 0, 1e50),
        _checks.number("switch_cost", switch_cost, 0, 1e50),
    )
    if not any(costs):
        raise InputError("A sample or a switch must cost something.")
    return costs


def _mean_of(values: Floats) -> Estimate:
    return Estimate.around(
        float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)), len(values)
    )


@dataclass(frozen=True, eq=False)
class Option:
    """One procedure at one n0, measured in each of several worlds. Its errors are those between worlds."""

    _worlds: tuple[Evaluation, ...] = field(repr=False)
    _sample_cost: float = field(repr=False)
    _switch_cost: float = field(repr=False)
    _pilot: Evidence = field(default_factory=Evidence, repr=False)

    @property
    def procedure(self) -> Procedure:
        return self._worlds[0].procedure

    @property
    def guarantee(self) -> Guarantee:
        """For the real systems: the worlds are normal and independent, whatever the pilot was."""
        simulated = self._worlds[0].guarantee
        if simulated.kind == "none":
            return simulated
        return self._pilot.guarantee(self.procedure, self.procedure.k_for(len(self._worlds[0].picks)))

    @property
    def runs(self) -> int:
        return sum(world.runs for world in self._worlds)

    @cached_property
    def samples(self) -> Estimate:
        return _mean_of(np.array([world.samples.mean for world in self._worlds]))

    @cached_property
    def switches(self) -> Estimate:
        return _mean_of(np.array([world.switches.mean for world in self._worlds]))

    @cached_property
    def cost(self) -> Estimate:
        return _mean_of(self._costs)

    @cached_property
    def spread(self) -> float:
        """The sd of the cost of one run, over worlds too. Samples and switches are taken to rise together."""
        runs = self._worlds[0].runs
        within = [self._sample_cost * w.samples.se + self._switch_cost * w.switches.se for w in self._worlds]
        return math.sqrt(self._costs.var(ddof=1) + (runs - 1) * np.mean(np.square(within)))

    @cached_property
    def pcs(self) -> Estimate:
        shares = _mean_of(np.array([world.pcs.mean for world in self._worlds]))
        # Runs in one world are alike, so together they may be worth fewer independent ones.
        worth = min(self.runs, shares.mean * (1 - shares.mean) / shares.se**2) if shares.se else self.runs
        return Estimate.of_proportion(shares.mean * worth, worth)

    @property
    def keeps_promise(self) -> bool:
        """Whether it reached 1 − α in the simulation. Only a proof or a paper's claim gets the benefit of
        the doubt: the cheapest of many heuristics is too likely to be one that passed by luck."""
        alpha, pcs = self.procedure.alpha, self.pcs
        if self._worlds[0].guarantee.kind in _BACKED:
            return not clearly_short(pcs.mean, alpha, self.runs) or pcs.high >= 1 - alpha
        return pcs.mean >= 1 - alpha and pcs.low >= 1 - _MOST_ERROR * alpha

    @cached_property
    def _costs(self) -> Floats:
        return np.array(
            [self._sample_cost * w.samples.mean + self._switch_cost * w.switches.mean for w in self._worlds]
        )

    def __str__(self) -> str:
        return self.procedure.label + f" with n0 = {self.procedure.n0}" * self.procedure.uses_n0

    def __repr__(self) -> str:
        return f"{self}: cost {self.cost}"

    def to_dict(self) -> dict[str, Any]:
        procedure = self.procedure
        return {
            "procedure": procedure.name,
            "label": procedure.label,
            "n0": procedure.n0,
            "settings": procedure.settings,
            **{
                name: asdict(getattr(self, name))
                for name in ("cost", "samples", "switches", "pcs", "guarantee")
            },
            "spread": self.spread,
            "runs": self.runs,
            "keeps_promise": self.keeps_promise,
        }


@dataclass(frozen=True, repr=False, eq=False)
class Advice(Plotted):
    """`options` run from the cheapest to the dearest, and all kept their promise unless none did.

    Those `set_aside` did not, or not surely. `skipped` names those too slow to simulate.
    """

    options: tuple[Option, ...]
    sample_cost: float
    switch_cost: float
    skipped: tuple[str, ...]
    notes: tuple[str, ...]
    seed: int
    warnings: tuple[str, ...] = ()  # also among the notes
    set_aside: tuple[Option, ...] = ()

    def __post_init__(self) -> None:
        for name in ("options", "set_aside"):
            by_cost = sorted(getattr(self, name), key=lambda option: option.cost.mean)
            object.__setattr__(self, name, tuple(by_cost))

    @property
    def best(self) -> Option:
        return self.options[0]

    def at(self, sample_cost: float, switch_cost: float) -> "Advice":
        """The ranking for other costs, with no new simulation."""
        sample_cost, switch_cost = checked_costs(sample_cost, switch_cost)
        options, aside = (
            tuple(replace(option, _sample_cost=sample_cost, _switch_cost=switch_cost) for option in group)
            for group in (self.options, self.set_aside)
        )
        return replace(
            self, options=options, set_aside=aside, sample_cost=sample_cost, switch_cost=switch_cost
        )

    @cached_property
    def winners(self) -> tuple[tuple[float, Option], ...]:
        """Each option that is ever the cheapest, and the cost of a switch, in samples, from which it is."""
        winner = min(self.options, key=lambda option: (option.samples.mean, option.switches.mean))
        found = [(0.0, winner)]
        while calmer := [option for option in self.options if option.switches.mean < winner.switches.mean]:
            crossings = [
                (
                    (other.samples.mean - winner.samples.mean) / (winner.switches.mean - other.switches.mean),
                    other,
                )
                for other in calmer
            ]
            found.append(min(crossings, key=lambda crossing: (crossing[0], crossing[1].switches.mean)))
            winner = found[-1][1]
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "best": self.best.to_dict(),
            "options": [option.to_dict() for option in self.options],
            "set_aside": [option.to_dict() for option in self.set_aside],
            "winners": [
                {"from": start, "procedure": option.procedure.name, "label": option.procedure.label}
                | {"n0": option.procedure.n0}
                for start, option in self.winners
            ],
            **{
                name: getattr(self, name)
                for name in ("sample_cost", "switch_cost", "skipped", "notes", "warnings", "seed")
            },
        }

    def to_frame(self) -> "DataFrame":
        """One row for each option, the cheapest first."""
        import pandas as pd

        rows = []
        for option in self.options:
            row: dict[str, Any] = {"procedure": option.procedure.label, "n0": option.procedure.n0}
            for name in ("cost", "samples", "switches", "pcs"):
                row |= {name: getattr(option, name).mean, f"{name}_se": getattr(option, name).se}
            rows.append(
                row | {"spread": option.spread, "runs": option.runs, "guarantee": option.guarantee.text}
            )
        return pd.DataFrame(rows)

    @property
    def sentence(self) -> str:
        best = self.best
        if not best.keeps_promise:
            surest = max(self.options, key=lambda option: option.pcs.mean)
            return (
                f"No option was shown to reach a P(CS) of {1 - best.procedure.alpha:g}. The surest was "
                f"{surest}, at {_share(surest.pcs)} for an expected cost of {surest.cost}."
            )
        lead = "Of the options that could be simulated, use" if self.skipped else "Use"
        said = f"{lead} {best}: its expected cost is {best.cost}"
        rivals = self._best_of_each()[1:]
        proven = [option for option in rivals if option.guarantee.kind == "proven"]
        if standing := _STANDINGS.get(best._worlds[0].guarantee.kind):
            said += f". It {standing}, but reached a P(CS) of {_share(best.pcs)} in this simulation"
            return (
                f"{said}. The cheapest proven option, {proven[0]}, {self._more(proven[0])}."
                if proven
                else f"{said}."
            )
        return f"{said}, and {rivals[0]} {self._more(rivals[0])}." if rivals else f"{said}."

    def _more(self, rival: Option) -> str:
        # The worlds are shared, so the difference is known better than either cost.
        extra = _mean_of(rival._costs - self.best._costs)
        return (
            "costs about the same" if extra.low <= 0 else f"costs {extra.mean / self.best.cost.mean:.0%} more"
        )

    @property
    def caveats(self) -> Sequence[str]:
        return [f"{self.best.procedure.label}: {self.best.guarantee.text}", *warned(self.warnings)]

    def _best_of_each(self) -> list[Option]:
        cheapest: dict[str, Option] = {}
        for option in self.options:
            cheapest.setdefault(option.procedure.label, option)
        return list(cheapest.values())

    def _table(self) -> Table:
        firsts = self._best_of_each()
        rows = [
            [
                *(
                    option.procedure.label,
                    str(option.procedure.n0) if option.procedure.uses_n0 else "",
                    str(option.cost),
                    _rounded(option.spread),
                ),
                *(_rounded(option.samples.mean), _rounded(option.switches.mean)),
                _share(option.pcs),
                brief_promise(option.procedure, option.guarantee),
            ]
            for place, option in enumerate(self.options)
            if place < _SHOWN or option in firsts
        ]
        return [
            ["procedure", "n0", "cost ± se", "spread", "samples", "switches", "P(CS)", "guarantee"],
            *rows,
        ]

    def _notes(self) -> Sequence[str]:
        changes = [
            f"{option.procedure.label} from {_rounded(start, 2)}"
            for (_, before), (start, option) in zip(self.winners, self.winners[1:], strict=False)
            if option.procedure.label != before.procedure.label
        ]
        first = self.winners[0][1].procedure.label
        dearer = f"; as a switch costs more samples, {', then '.join(changes)}" if changes else " or dear"
        left_out = [f"Too slow for this many runs, or too large: {'; '.join(self.skipped)}."]
        sizes = {option.procedure.n0 for option in self.options}
        at_the_edge = len(sizes) > 1 and self.best.procedure.n0 == max(sizes)
        return [
            f"The cheapest is {first} when switches are free{dearer}.",
            *[f"{max(sizes)} is the largest n0 tried; a larger one may be cheaper still."] * at_the_edge,
            *self._why_set_aside(),
            *left_out[: len(self.skipped)],
            *(note for note in self.notes if note not in self.warnings),
            f"A sample costs {self.sample_cost:g} and a switch {self.switch_cost:g}. "
            f"The spread is the sd of one run's cost. Seed {self.seed}.",
        ]

    def _why_set_aside(self) -> list[str]:
        short = [option for option in self.set_aside if option.pcs.high < 1 - option.procedure.alpha]
        groups = {
            "they fell short of 1 − α": short,
            "these runs could not show that they reach 1 − α": [o for o in self.set_aside if o not in short],
        }
        return [
            f"Not ranked, because {why}: "
            + "; ".join(f"{o} ({o.guarantee.kind}, P(CS) {_share(o.pcs)})" for o in group)
            + "."
            for why, group in groups.items()
            if group
        ]


def _share(pcs: Estimate) -> str:
    return str(pcs) if pcs.se or not pcs.mean else f"> {math.floor(1000 * pcs.low) / 1000:.3f}"


def _rounded(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{value:.{digits}g}"
