"""What a procedure made of recorded replications."""

import csv
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rslab._report import Table, spreadsheet_text
from rslab.engine.results.selection import Selection
from rslab.procedures import Procedure
from rslab.procedures.budget._budgeted import Budgeted

_MANY = 24


def distinct_systems(selection: Selection, names: Sequence[str]) -> dict[str, int]:
    """Among many systems, exact copies would crowd out the rest. Keep the first, and count its copies."""
    if len(names) <= _MANY:
        return dict.fromkeys(names, 0)
    contenders, groups = set(selection.contenders), defaultdict(list)
    for name in names:
        numbers = selection.means[name], selection.sds[name], selection.samples[name], selection.more[name]
        alone = name in (selection.selected, selection.standard)
        groups[numbers, name in contenders, name if alone else None].append(name)
    return {group[0]: len(group) - 1 for group in groups.values()}


def needs_delta(kind: type[Procedure]) -> bool:
    """Whether δ plays a part in what this procedure decides."""
    return kind.uses_delta and not issubclass(kind, Budgeted)


def with_copies(name: str, copies: int) -> str:
    return f"{name} and {copies:,} like it" if copies else name


@dataclass(frozen=True, repr=False, kw_only=True)
class Analysis(Selection):
    """A `Selection`, with how the data were read, what all rows show, and how to run the next round.

    `recorded` counts each system's replications in the data, and `samples` those that the procedure has a
    use for, so `samples` + `more` is the total that it asks for. `command` and `python` repeat the analysis
    with n0 and any seed pinned. Unless it `has_delta`, the `contenders` are all that could still be best, and
    a system is `selected` only if it is the last of them.
    """

    recorded: Mapping[str, int]
    reading: tuple[str, ...]
    command: str
    python: str
    from_file: bool = False
    has_delta: bool = True

    def to_dict(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("recorded", "reading", "command")}
        if not self.has_delta:
            own["settings"] = self.procedure.settings | {"delta": None}
        return super().to_dict() | self._standing_as_dict() | own

    @property
    def caveats(self) -> Sequence[str]:
        return [line for line in super().caveats if line != self.sentence]

    def to_csv(self) -> str:
        """One row a system, the contenders first: what it has, and how many more it needs."""
        contenders, text = set(self.contenders), io.StringIO()
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["system", "status", "mean", "sd", "recorded", "used", "more", "at_most_more"])
        for name in self.ranking:
            status = "selected" if name == self.selected else "contender" if name in contenders else "out"
            bound = max(0, self.at_most[name] - self.recorded[name]) if name in self.at_most else None
            counts = self.recorded[name], self.samples[name], self.more[name], bound
            writer.writerow([spreadsheet_text(name), status, self.means[name], self.sds[name], *counts])
        return text.getvalue()

    @property
    def ranking(self) -> list[str]:
        """The names: contenders first, and then from the best mean down."""
        sign, contenders = 1 if self.minimize else -1, set(self.contenders)
        return sorted(self.means, key=lambda name: (name not in contenders, sign * (self.means[name] or 0.0)))

    @property
    def sentence(self) -> str:
        label = self.procedure.label
        if self.standing and not self.has_delta:
            return self.standing.sentence
        if self.status == "needs_samples":
            more, left = sum(self.more.values()), len(self.contenders)
            least = "at least " if self._is_stepwise else ""
            return (
                f"No choice yet: {left:,} of {len(self.means):,} systems {'is' if left == 1 else 'are'} "
                f"still in contention, and {label} needs {least}{more:,} more replication{'s' * (more > 1)}."
            )
        if self.selected is None:
            return super().sentence
        verb = "keeps the standard," if self.selected == self.standard else "selects"
        name = f"system {self.selected}" if self.selected.isdigit() else self.selected
        mean = self._resolved(self.means[self.selected] or 0.0, 6)
        undone = self.guarantee.kind == "none" and self.warnings
        ending = ", but with no guarantee." if undone else ". No more replications are needed."
        return f"{label} {verb} {name} (mean {mean}){ending}"

    def _table(self) -> Table:
        header, *rows = super()._table()
        copies = distinct_systems(self, [row[0] for row in rows])
        return [
            header,
            *([with_copies(row[0], copies[row[0]]), *row[1:]] for row in rows if row[0] in copies),
        ]

    def _shown(self) -> tuple[Table, list[str]]:
        table, notes = super()._shown()
        if notes[0].startswith("…"):
            notes[:1] = [
                f"{notes[0]} {'--csv FILE' if self.from_file else '.to_csv()'} lists every system.",
                "",
            ]
        return table, notes

    @property
    def _is_stepwise(self) -> bool:
        return bool(self.at_most) or self.procedure.iterative

    @property
    def next_steps(self) -> list[str]:
        """What to do if the procedure needs more, and nothing otherwise."""
        if not self.has_delta and self.selected is None:
            return [
                "To narrow it, add replications after the old ones, and keep every system in the data. "
                "To learn how many it takes, give the smallest difference that matters "
                f"({'--delta' if self.from_file else 'delta='})."
            ]
        if self.status != "needs_samples":
            return []
        steps, needs = [], {name: more for name, more in self.more.items() if more}
        if len(needs) > _MANY and min(needs.values()) < max(needs.values()):
            neediest = max(needs, key=needs.__getitem__)
            steps.append(
                f"{len(needs):,} systems need more replications, from {min(needs.values()):,} to "
                f"{needs[neediest]:,} (system {neediest}). The noisier a system is, the more it needs, and "
                "the longer it stays in contention with a poor mean."
            )
        if self._is_stepwise:
            steps.append(
                f"{self.procedure.title} decides step by step, so “more” is only its next step. You may "
                "collect further ahead: it takes replications in order, and only as many as it needs."
            )
        add = "Add the new replications after the old ones, and keep every system in the data."
        if isinstance(self.procedure, Budgeted):
            option = "--set budget=" if self.from_file else "budget="
            return [*steps, f"It spends a budget of {self.procedure.budget:,} in all ({option}).", add]
        if sum(self.more.values()) > 100 * sum(self.recorded.values()):
            steps.append(
                "The need falls with the square of δ: a δ ten times as large takes about a hundredth."
            )
        kept = (
            f"n0 = {self.procedure.n0:,} and the other settings" if self.procedure.uses_n0 else "the settings"
        )
        kept = "α" if self.procedure.valid_at_any_time else kept
        return [*steps, f"{add} Keep {kept}: a change would void the guarantee."]

    def _notes(self) -> Sequence[str]:
        other = (
            ""
            if self.minimize
            else f" If smaller is, add {'--minimize' if self.from_file else 'minimize=True'}."
        )
        setting = f"α = {self.procedure.alpha:g}"
        if self.has_delta:
            setting += f", δ = {self.procedure.delta:g}" * needs_delta(type(self.procedure))
            setting += f", n0 = {self.procedure.n0:,}" * self.procedure.uses_n0
        verdict = [f"{setting}. {'Smaller' if self.minimize else 'Larger'} is better.{other}"]
        if spare := sum(self.recorded.values()) - self.total_samples:
            verdict.append(f"The procedure had no use for {spare:,} of the recorded replications.")
        again = self.command if self.from_file else self.python
        groups = [
            verdict,
            [*self.next_steps, "Then run:", f"  {again}"]
            if self.next_steps
            else [f"To repeat this: {again}"],
            [" ".join(self.reading)],
        ]
        return [line for group in groups if group for line in ("", *group)][1:]
