"""What an audit found."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from rslab._report import Plotted, Table
from rslab.engine.results.estimate import Estimate
from rslab.procedures import Goal, Guarantee, Procedure
from rslab.systems.synthetic import Synthetic

# From the worst to the best.
VERDICTS = BROKEN, TOO_CLOSE, HOLDS = "broken", "too close to call", "holds"
# A procedure that is exactly at 1 − α is called broken in one audit of 2,000.
CONFIDENCE = 0.999
_MEASURES = {Goal.SCREEN: "P(best kept)", Goal.INTERVAL: "coverage"}


@dataclass(frozen=True)
class Trial:
    """A configuration that the search tried, and its P(CS) in the last round that it reached."""

    shape: str
    description: str
    inside_assumptions: bool
    pcs: Estimate
    runs: int


@dataclass(frozen=True)
class Finding:
    """A configuration measured again on fresh random numbers. `pcs` has an exact 99.9% interval.

    `breach` names the assumption of the procedure that it breaks, if any. `margin` is P(CS) − (1 − α).
    """

    systems: Synthetic
    minimize: bool
    description: str
    breach: str | None
    pcs: Estimate
    samples: Estimate
    margin: Estimate
    runs: int

    @property
    def inside_assumptions(self) -> bool:
        return self.breach is None

    @property
    def verdict(self) -> str:
        return BROKEN if self.margin.high < 0 else HOLDS if self.margin.low >= 0 else TOO_CLOSE

    def to_dict(self) -> dict[str, Any]:
        systems = self.systems
        return {
            "verdict": self.verdict,
            **{name: asdict(getattr(self, name)) for name in ("pcs", "margin", "samples")},
            "runs": self.runs,
            "inside_assumptions": self.inside_assumptions,
            "breach": self.breach,
            "configuration": {
                "description": self.description,
                "means": systems.means,
                "sds": None if systems.sds is None else systems.listed_sds.tolist(),
                **{name: getattr(systems, name) for name in ("shape", "parameter", "batch", "data")},
                "minimize": self.minimize,
            },
        }


@dataclass(frozen=True, repr=False)
class Audit(Plotted):
    """`worst` is the worst configuration found, and `inside` the worst within the procedure's own
    assumptions, if any was tried. They may be the same. `trials` lists all that the search tried.
    `largest_sigma` is the most noise among them, and `cut_short` says that runs grew too costly for 16δ."""

    procedure: Procedure
    k: int
    worst: Finding
    inside: Finding | None
    trials: tuple[Trial, ...] = field(compare=False)
    cut_short: bool
    guarantee: Guarantee
    seed: int
    largest_sigma: float | None = None

    @property
    def verdict(self) -> str:
        """One of "holds", "broken" and "too close to call". "Holds" means only that nothing was found."""
        return self.worst.verdict

    @property
    def pcs(self) -> Estimate:
        return self.worst.pcs

    @property
    def margin(self) -> Estimate:
        """How far the worst P(CS) is above 1 − α."""
        return self.worst.margin

    @property
    def measure(self) -> str:
        """What `pcs` is for this kind of procedure."""
        return _MEASURES.get(self.procedure.goal, "P(CS)")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "procedure": self.procedure.name,
            "settings": self.procedure.settings,
            "k": self.k,
            "target": 1 - self.procedure.alpha,
            "confidence": CONFIDENCE,
            **self.worst.to_dict(),
            "inside": self.inside and self.inside.to_dict(),
            "cut_short": self.cut_short,
            "largest_sigma": self.largest_sigma,
            "tried": len(self.trials),
            "guarantee": asdict(self.guarantee),
            "seed": self.seed,
        }

    @property
    def sentence(self) -> str:
        worst, label = self.worst, self.procedure.label
        where = f"outside its assumption of {worst.breach}" if worst.breach else "inside its assumptions"
        if worst.breach and self.inside:
            where += f". Inside its assumptions: {self.inside.verdict}"
        return (
            f"{self.verdict.capitalize()}: the lowest {self.measure} found for {label} is "
            f"{self._share(worst.pcs.mean)} ({self._span(worst)}) against a target of "
            f"{1 - self.procedure.alpha:.10g}, {where}."
        )

    def _findings(self) -> dict[str, Finding]:
        second = {"worst inside": self.inside} if self.inside and self.inside != self.worst else {}
        return {"worst found": self.worst, **second}

    def _share(self, value: float, sign: str = "") -> str:
        return f"{value:{sign}.{max(4, 2 - math.floor(math.log10(self.procedure.alpha)))}f}"

    def _span(self, found: Finding) -> str:
        return f"{self._share(found.pcs.low)} to {self._share(found.pcs.high)}"

    def _table(self) -> Table:
        rows = [
            [
                *(name, found.verdict, self._share(found.pcs.mean), self._span(found)),
                *(self._share(found.margin.mean, "+"), f"{found.samples.mean:,.0f}", f"{found.runs:,}"),
            ]
            for name, found in self._findings().items()
        ]
        return [
            ["", "verdict", self.measure, f"{CONFIDENCE:.1%} interval", "margin", "samples", "runs"],
            *rows,
        ]

    def _notes(self) -> Sequence[str]:
        notes = [f"{name.capitalize()}: {found.description}." for name, found in self._findings().items()]
        if self.inside and self.inside.verdict == HOLDS:
            notes.append(
                f"The price of {'its caution' if self.guarantee.kind == 'none' else 'the guarantee'}: "
                "inside its assumptions it stays "
                f"{100 * self.inside.margin.mean:.2g} percentage points above its target even at its worst."
            )
        verdicts = [found.verdict for found in self._findings().values()]
        if HOLDS in verdicts:
            notes.append('"Holds" says that this search found nothing; it is no proof.')
        if self.cut_short:
            notes.append("Runs were too costly to try σ = 16δ, where the procedure may do worse.")
        if TOO_CLOSE in verdicts:
            notes.append("More runs may settle it, unless the procedure is exactly on its target.")
        tried = f"{len(self.trials):,} configuration{'s' * (len(self.trials) > 1)}"
        if self.largest_sigma:
            tried += f" with σ up to {self.largest_sigma / self.procedure.delta:,.4g}δ"
        return [
            *notes,
            self.guarantee.text,
            f"Tried {tried}, then measured the worst on fresh random numbers. Seed {self.seed}.",
        ]
