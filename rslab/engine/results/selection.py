"""What one run of a procedure decided."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from rslab._report import Plotted, Table, warned
from rslab.engine.results.standing import Standing
from rslab.procedures import Guarantee, Procedure
from rslab.source.events import Recording


@dataclass(frozen=True, repr=False, kw_only=True)
class Selection(Plotted):
    """What one run of a procedure decided. It prints as a verdict and a table, and has a `plot()`.

    Attributes
    ----------
    status : str
        "selected", "needs_samples", "screened" (several are left) or "estimated" (A1 to A3).
    selected : str or None
        The pick.
    contenders : tuple of str
        The systems still in play.
    means, sds, samples : mapping
        By system name, over the samples that the procedure used.
    more, at_most : mapping
        What an unfinished run asks for next, and a bound on each contender's samples where it knows one.
    intervals, mcb : mapping
        Intervals for the means (A1 to A3), and for each mean minus the best of the others.
    guarantee : Guarantee
        What this result promises, given the procedure and the data.
    warnings : tuple of str
        Signs of trouble in the samples or the settings.
    leader, gap_bound : str, float or None
        From `Anytime` and `analyze`: the best mean so far, and by how much at most another is better.
    interrupted : bool
        Whether Ctrl-C ended a run of `Anytime`.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.select("kn", rslab.Normal([0, 3]), seed=1)
    >>> result.status, result.selected, result.guarantee.kind
    ('selected', '2', 'proven')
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
    warnings: tuple[str, ...] = ()
    standing: Standing | None = None
    interrupted: bool = False

    @property
    def leader(self) -> str | None:
        return self.standing.leader if self.standing else None

    @property
    def gap_bound(self) -> float | None:
        return self.standing.gap_bound if self.standing else None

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
            "warnings": self.warnings,
            **(self._standing_as_dict() if self.procedure.valid_at_any_time else {}),
        }

    def _standing_as_dict(self) -> dict[str, Any]:
        could_be_best = self.standing.contenders if self.standing else None
        return {"leader": self.leader, "gap_bound": self.gap_bound, "could_be_best": could_be_best}

    @property
    def caveats(self) -> Sequence[str]:
        standing = [self.standing.sentence] if self.standing else []
        # The guarantee follows the sentence that it is about.
        if self.procedure.valid_at_any_time and self.status != "selected":
            return [*standing, self.guarantee.text, *warned(self.warnings)]
        return [self.guarantee.text, *warned(self.warnings), *standing]

    @property
    def sentence(self) -> str:
        label, spent = self.procedure.label, f"{self.total_samples:,} samples"
        left = f"{len(self.contenders):,} of {len(self.means):,} systems"
        if self.status == "needs_samples" and self.standing:
            return f"{label} was stopped after {spent}, short of δ = {self.procedure.delta:g}."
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
            "": {name: self._role(name, contenders) for name in self.means},
        }
        shown = {title: cells for title, cells in columns.items() if any(cells.values())}
        order = sorted(
            self.means, key=lambda name: (name not in contenders, sign * (self.means[name] or 0.0))
        )
        return [
            ["system", *shown],
            *([name, *(cells.get(name, "") for cells in shown.values())] for name in order),
        ]

    def _role(self, name: str, contenders: set[str]) -> str:
        words = ["standard"] if name == self.standard else []
        if name == self.selected:
            words.append("selected")
        elif name not in contenders and self.selected is None:
            words.append("out")
        return ", ".join(words)

    def _notes(self) -> Sequence[str]:
        return [f"{'Smaller' if self.minimize else 'Larger'} is better. Seed {self.seed}."]

    def _spans(self, intervals: Mapping[str, tuple[float, float]]) -> dict[str, str]:
        return {name: " to ".join(self._resolved(end, 5) for end in ends) for name, ends in intervals.items()}

    def _resolved(self, value: float, digits: int) -> str:
        """To so many significant digits, or as many more as it takes to show a tenth of δ."""
        size = min(max(abs(value) / self.procedure.delta, 1), 1e13)
        return f"{value:.{max(digits, math.ceil(math.log10(size)) + 2)}g}"
