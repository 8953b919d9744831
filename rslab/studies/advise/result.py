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
from rslab.procedures.base import best_or_standard, within_delta
from rslab.source.arrays import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 8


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

    @cached_property
    def _costs(self) -> Floats:
        return np.array(
            [self._sample_cost * w.samples.mean + self._switch_cost * w.switches.mean for w in self._worlds]
        )

    def __str__(self) -> str:
        return f"{self.procedure.label} with n0 = {self.procedure.n0}"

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
        }


@dataclass(frozen=True, repr=False, eq=False)
class Advice(Plotted):
    """`options` run from the cheapest to the dearest. `skipped` names those too slow to simulate."""

    options: tuple[Option, ...]
    sample_cost: float
    switch_cost: float
    skipped: tuple[str, ...]
    notes: tuple[str, ...]
    seed: int
    warnings: tuple[str, ...] = ()  # also among the notes

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(sorted(self.options, key=lambda option: option.cost.mean)))

    @property
    def best(self) -> Option:
        return self.options[0]

    def at(self, sample_cost: float, switch_cost: float) -> "Advice":
        """The ranking for other costs, with no new simulation."""
        sample_cost, switch_cost = checked_costs(sample_cost, switch_cost)
        options = tuple(
            replace(option, _sample_cost=sample_cost, _switch_cost=switch_cost) for option in self.options
        )
        return replace(self, options=options, sample_cost=sample_cost, switch_cost=switch_cost)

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
        lead = "Of the options that could be simulated, use" if self.skipped else "Use"
        said = f"{lead} {best}: its expected cost is {best.cost}"
        rivals = self._best_of_each()[1:]
        if not rivals:
            return f"{said}."
        # The worlds are shared, so the difference is known better than either cost.
        extra = _mean_of(rivals[0]._costs - best._costs)
        if extra.low <= 0:
            return f"{said}, and {rivals[0]} costs about the same."
        return f"{said}, and {rivals[0]} costs {extra.mean / best.cost.mean:.0%} more."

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
                    str(option.procedure.n0),
                    str(option.cost),
                    _rounded(option.spread),
                ),
                *(_rounded(option.samples.mean), _rounded(option.switches.mean)),
                str(option.pcs) if option.pcs.se else f"> {math.floor(1000 * option.pcs.low) / 1000:.3f}",
                _promise(option),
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
            *left_out[: len(self.skipped)],
            *(note for note in self.notes if note not in self.warnings),
            f"A sample costs {self.sample_cost:g} and a switch {self.switch_cost:g}. "
            f"The spread is the sd of one run's cost. Seed {self.seed}.",
        ]


def _promise(option: Option) -> str:
    """The guarantee in a few words."""
    kind, text, delta = option.guarantee.kind, option.guarantee.text, option.procedure.delta
    if kind == "none":
        return kind
    if within_delta(delta) in text:
        return f"{kind}: within δ"
    finds_better = option.procedure.has_standard and best_or_standard(delta) not in text
    return f"{kind}: {'a better one' if finds_better else 'best if δ ahead'}"


def _rounded(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{value:.{digits}g}"
