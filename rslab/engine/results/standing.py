"""Who leads, by how much another could be better, and who could still be best. It holds at every look."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rslab.engine.evidence import Evidence
from rslab.procedures import Guarantee
from rslab.procedures.best.anytime import Anytime, boundary_table, upper_bound
from rslab.source.arrays import Floats

_MOST_PAIRS = 10_000  # Beyond this only the leading few try to rule others out, which is just as valid.
_MOST_NAMED = 5


@dataclass(frozen=True)
class Standing:
    """With probability 1 − α, at all looks at once, the `leader` is within `gap_bound` of the best, and the
    best is among the `contenders`. There is no bound until each system has `rows_needed` replications."""

    leader: str
    mean: float
    gap_bound: float | None
    contenders: tuple[str, ...]
    systems: int
    rows_needed: int
    alpha: float
    guarantee: Guarantee
    never_varies: bool

    @property
    def sentence(self) -> str:
        name = f"System {self.leader}" if self.leader.isdigit() else self.leader
        digits = 2 + math.log10(min(abs(self.mean) / self.gap_bound, 1e13) + 1) if self.gap_bound else 0
        leads = f"{name} leads with a mean of {self.mean:.{max(6, math.ceil(digits))}g}"
        if self.never_varies:
            return f"{leads}, but replications that never vary cannot bound how much better another may be."
        if self.gap_bound is None:
            return (
                f"{leads}, but there are too few replications to bound how much better another may be: "
                f"that takes at least {self.rows_needed} of each system."
            )
        earned = self.guarantee.kind != "none"
        sure = f"with {100 * (1 - self.alpha):.10g}% confidence" if earned else "at face value (no guarantee)"
        if self.contenders == (self.leader,) and not self.gap_bound:
            return f"{leads}, and {sure} it is the best."
        gap = f" by more than {_rounded_up(self.gap_bound)}" if self.gap_bound else ""
        return f"{leads}; {sure} no other is better{gap}, and {self._who()} could still be best."

    def _who(self) -> str:
        *others, last = self.contenders
        if len(self.contenders) == self.systems:
            return "either" if self.systems == 2 else f"any of the {self.systems:,}"
        if len(self.contenders) > _MOST_NAMED:
            return f"{len(self.contenders):,} of the {self.systems:,}, led by {', '.join(others[:3])},"
        noun = f"system{'s' * bool(others)} " if last.isdigit() else ""
        return f"only {noun}{', '.join(others)}{' and ' * bool(others)}{last}"


def standing_of(
    columns: Mapping[str, Floats], alpha: float, minimize: bool, evidence: Evidence, pick: str | None = None
) -> Standing:
    """From all replications of each system, in order. A `pick` settles who leads among equal means."""
    k, sign = len(columns), -1.0 if minimize else 1.0
    table, signed = boundary_table(k, alpha), {name: sign * values for name, values in columns.items()}
    means = {name: float(values[0] + (values - values[0]).mean()) for name, values in signed.items()}
    ranked = sorted(signed, key=lambda name: (name != pick, -means[name]))

    def could_lead_by(rival: str, name: str) -> float:
        n = min(len(signed[name]), len(signed[rival]))
        return upper_bound(signed[name], signed[rival], n, table)[1]

    leader, leading = ranked[0], ranked[: max(1, _MOST_PAIRS // k)]
    gap = float(max(0.0, *(could_lead_by(rival, leader) for rival in ranked[1:])))
    contenders = [i for i in ranked if not any(j != i and could_lead_by(i, j) < 0 for j in leading)]
    guarantee = evidence.guarantee(Anytime(alpha=alpha), k, so_far=True)
    if gap == math.inf and guarantee.kind != "none":
        guarantee = Guarantee("none", "No guarantee yet: there are too few replications.")
    return Standing(
        leader=leader,
        mean=sign * means[leader] + 0.0,
        gap_bound=None if gap == math.inf or evidence.never_varies else gap,
        contenders=tuple(contenders or [leader]),
        systems=k,
        rows_needed=int(np.isfinite(table).argmax()) + 1,
        alpha=alpha,
        guarantee=guarantee,
        never_varies=evidence.never_varies,
    )


def _rounded_up(bound: float) -> str:
    """To three digits, and never below the bound itself."""
    unit = 10.0 ** (math.floor(math.log10(max(bound, 1e-300))) - 2)
    return f"{math.ceil(bound / unit * (1 - 1e-12)) * unit:,.6g}"
