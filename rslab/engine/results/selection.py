"""What one run of a procedure decided."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from rslab._report import Plotted, Table
from rslab.procedures import Guarantee, Procedure
from rslab.source.events import Recording


@dataclass(frozen=True, repr=False, kw_only=True)
class Selection(Plotted):
    """`status` is "selected", "needs_samples", "screened" (B1 left several) or "estimated" (A1 to A3).

    The mappings are by system name. `means` are over the `samples` that the procedure used, and `sds`
    likewise. `more` is what it asks for next, and `at_most` a bound on each contender's samples in all,
    where it knows one. `intervals` hold the means of A1 to A3; `mcb` holds each mean minus the best of
    the others.
    """

    procedure: Procedure
    status: str
    selected: str | None
    contenders: tuple[str, ...]
    standard: str | None
    means: Mapping[str, float | None]
    sds: Mapping[str, float | None]
    samples: Mapping[str, int]
    more: Mapping[str, int]
    at_most: Mapping[str, int]
    intervals: Mapping[str, tuple[float, float]]
    mcb: Mapping[str, tuple[float, float]]
    switches: int
    iterations: int | None
    guarantee: Guarantee
    minimize: bool
    seed: int
    recording: Recording | None = field(default=None, compare=False)

    @property
    def total_samples(self) -> int:
        return sum(self.samples.values())

    def to_dict(self) -> dict[str, Any]:
        plain = "status selected contenders standard means sds samples more at_most intervals mcb"
        return {
            "format": 1,
            "procedure": self.procedure.name,
            "settings": self.procedure.settings,
            **{name: getattr(self, name) for name in f"{plain} switches iterations minimize seed".split()},
            "guarantee": asdict(self.guarantee),
        }

    @property
    def sentence(self) -> str:
        label, spent = self.procedure.label, f"{self.total_samples:,} samples"
        left = f"{len(self.contenders):,} of {len(self.means):,} systems"
        if self.status == "needs_samples":
            more = sum(self.more.values())
            asked = "1 more sample" if more == 1 else f"{more:,} more samples"
            return f"{label} needs {asked}; {left} are still in contention."
        if self.status == "screened":
            return f"{label} keeps {left} after {spent}."
        if self.status == "estimated":
            return f"{label} estimates each mean to within ±{self.procedure.delta:g}, with {spent}."
        verb = "keeps the standard," if self.selected == self.standard else "selects"
        return f"{label} {verb} {self.selected} after {spent} and {self.switches:,} switches."

    def _table(self) -> Table:
        sign, contenders = 1 if self.minimize else -1, set(self.contenders)
        columns = {
            "mean": {name: self._resolved(mean, 6) for name, mean in self.means.items() if mean is not None},
            "samples": {name: f"{count:,}" for name, count in self.samples.items()},
            "more": {name: f"{count:,}" for name, count in self.more.items() if count},
            "at most, in all": {name: f"{count:,}" for name, count in self.at_most.items()},
            "interval": self._spans(self.intervals),
            "minus best of rest": self._spans(self.mcb),
            "": {name: self._standing(name, contenders) for name in self.means},
        }
        shown = {title: cells for title, cells in columns.items() if any(cells.values())}
        order = sorted(
            self.means, key=lambda name: (name not in contenders, sign * (self.means[name] or 0.0))
        )
        return [
            ["system", *shown],
            *([name, *(cells.get(name, "") for cells in shown.values())] for name in order),
        ]

    def _standing(self, name: str, contenders: set[str]) -> str:
        words = ["standard"] if name == self.standard else []
        if name == self.selected:
            words.append("selected")
        elif name not in contenders and self.selected is None:
            words.append("out")
        return ", ".join(words)

    def _notes(self) -> Sequence[str]:
        return [
            self.guarantee.text,
            f"{'Smaller' if self.minimize else 'Larger'} is better. Seed {self.seed}.",
        ]

    def _spans(self, intervals: Mapping[str, tuple[float, float]]) -> dict[str, str]:
        return {name: " to ".join(self._resolved(end, 5) for end in ends) for name, ends in intervals.items()}

    def _resolved(self, value: float, digits: int) -> str:
        """To so many significant digits, or as many more as it takes to show a tenth of δ."""
        size = min(max(abs(value) / self.procedure.delta, 1), 1e13)
        return f"{value:.{max(digits, math.ceil(math.log10(size)) + 2)}g}"
