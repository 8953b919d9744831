"""One sentence for each step of a run, from the numbers that the procedure itself noted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rslab.engine.results.selection import Selection
from rslab.source.events import Event, Note
from rslab.studies.replay.timeline import Moment

_MOST_NAMED = 4


@dataclass(frozen=True)
class Narrator:
    names: Sequence[str]
    has_standard: bool
    minimize: bool
    delta: float

    def name(self, i: int) -> str:
        if self.has_standard and i == 0:
            return "the standard"
        return f"system {self.names[i]}" if self.names[i].isdigit() else f"“{self.names[i]}”"

    def level(self, value: float) -> str:
        """A value of the output, with enough digits to tell a hundredth of δ."""
        return _minus(f"{value:,.{max(0, 2 - math.floor(math.log10(self.delta)))}f}")

    def tell(self, moment: Moment) -> str:
        notes = moment.step.notes
        sentence = self._decision(notes, moment) if notes else self._sampling(moment)
        return sentence[0].upper() + sentence[1:]

    def outcome(self, selection: Selection) -> str:
        if selection.selected is None:
            return selection.sentence
        pick = self.names.index(selection.selected)
        verb = "keeps" if selection.selected == selection.standard else "selects"
        spent = f"{selection.total_samples:,} samples and {selection.switches:,} switches"
        return f"{selection.procedure.label} {verb} {self.name(pick)} after {spent}."

    def verdict(self, selection: Selection, true_means: Sequence[float], correct: bool) -> str:
        if selection.status == "estimated":
            return "Every interval holds its true mean." if correct else "Wrong: an interval misses its mean."
        top = (min if self.minimize else max)(true_means)
        best = self.name(true_means.index(top))
        if selection.selected is None:
            return "Right: the best is among them." if correct else f"Wrong: the best was {best}."
        pick = self.names.index(selection.selected)
        behind = abs(top - true_means[pick])
        if not behind and correct:
            return "Right: its true mean is the best."
        if self.has_standard and pick > 0:
            gain = (true_means[pick] - true_means[0]) * (-1 if self.minimize else 1)
            if gain <= 0:
                return "Wrong: in truth it is no better than the standard."
            if behind >= self.delta and correct:
                return f"Right: it truly beats the standard, by {gain:.3g}, though {best} is better still."
        truth = f"{best} is truly better by {behind:.3g}"
        return f"Good enough: {truth}, which is less than δ." if correct else f"Wrong: {truth}."

    def _sampling(self, moment: Moment) -> str:
        drawn, walk = moment.step.drawn, moment.walk
        if not drawn:
            return "No samples yet."
        if len(drawn) == 1:
            ((i, size),) = drawn
            count, mean = moment.counts[i], self.level(moment.running_means[i][-1])
            what = f"{size:,} more samples, {count:,} in all" if size < count else f"{size:,} samples"
            taken = f"{self.name(i)} takes {f'sample {count:,}' if size == 1 else what}"
            if not (walk and size == 1):
                return f"{taken}, and its mean is now {mean}."
        else:
            sizes = [size for _, size in drawn]
            more = "" if sum(sizes) == moment.step.samples else " more"
            what = f"{_span(sizes)}{more} sample{'s' if max(sizes) > 1 else ''}"
            taken = f"{self._several([i for i, _ in drawn])} each take {what}"
        if walk is None:
            return f"{taken}."
        lead, limit = compared(walk.lead[-1], walk.limit)
        return (
            f"{taken}; at r = {walk.r[-1]:,.0f} the summed lead of {self.name(walk.system)} "
            f"over {self.name(walk.other)} is {lead}, and the limit is ±{limit}."
        )

    def _decision(self, notes: Sequence[Note], moment: Moment) -> str:
        note = notes[0]
        who = self.name(note.system)
        match note.event:
            case Event.TARGET:
                return self._targets(notes)
            case Event.COMPARED:
                return self._survivors(notes)
            case Event.ELIMINATED:
                return f"{who} is out: {self._why_out(note, moment)}."
            case Event.BETTER:
                return f"{who} beats {self.name(note.other)}: {self._why_better(note)}."
            case Event.TRIANGLE:
                assert moment.walk is not None
                lead, limit = compared(moment.walk.lead[-1], moment.walk.limit)
                return (
                    f"{who} challenges {self.name(note.other)}: after the first stage its summed lead "
                    f"is {lead}, and it is sampled until that leaves the triangle, now ±{limit}."
                )
            case Event.LEADER:
                role = "looks best, so it is" if note.other < 0 else "takes over as"
                return f"{who} {role} the provisional best, at a level of {self.level(note.value)}."
            case Event.THRESHOLD:
                sign = -1 if self.minimize else 1
                return (
                    f"The standard's mean is {self.level(note.value - sign * note.limit)} and "
                    f"c = {self.level(note.limit)}, so a candidate must get "
                    f"{'below' if self.minimize else 'above'} {self.level(note.value)}."
                )
        shown = [f"{self.level(each.value)} for {self.name(each.system)}" for each in notes[:_MOST_NAMED]]
        rest = ", and so on" if len(notes) > _MOST_NAMED else ""
        return f"Each interval is a mean ± {note.limit:g}: {', '.join(shown)}{rest}."

    def _targets(self, notes: Sequence[Note]) -> str:
        least, most = min(notes, key=lambda note: note.value), max(notes, key=lambda note: note.value)
        ends = [f"{n.r:,} for {self.name(n.system)} (S² = {n.value:.3g})" for n in (least, most)]
        span = ends[0] if least is most else f"from {ends[0]} to {ends[1]}"
        return f"The first-stage variances set how many samples a system can get: {span}."

    def _survivors(self, notes: Sequence[Note]) -> str:
        stay = self._several([note.system for note in notes]) + (" stay in" if notes[1:] else " stays in")
        rivalled = [note for note in notes if note.system != note.other]
        if not rivalled:
            return f"{stay}, with nothing ahead."
        closest = min(rivalled, key=lambda note: note.value + note.limit)
        gap, margin = compared(abs(closest.value), closest.limit)
        who = f"{self.name(closest.system)}, the nearest to going out," if notes[1:] else "it"
        verb = "leads" if closest.value > 0 else "trails"
        # Only CAPC keeps a system that is past its margin.
        favour = ", plus δ/2 for the standard" if closest.value < -closest.limit else ""
        return f"{stay}: {who} {verb} {self.name(closest.other)} by {gap}, with a margin of {margin}{favour}."

    def _why_out(self, note: Note, moment: Moment) -> str:
        rival = self.name(note.other)
        gap, limit = compared(abs(note.value), note.limit)
        if note.r:
            edge = f"past the limit of {limit}" if note.limit else "and the triangle has closed"
            return f"at r = {note.r:,} it trails {rival} by {gap} in sum, {edge}"
        if note.value > 0:
            return f"it leads {rival} by only {gap}, and the margin is {limit}"
        if moment.latest(Event.THRESHOLD):
            return f"it trails {rival} by {gap}, where it had to lead by {limit}"
        if -note.value >= note.limit:
            return f"it trails {rival} by {gap}, beyond the margin of {limit}"
        return f"it trails {rival} by {gap}, and the margin of {limit} is now too small to matter"

    def _why_better(self, note: Note) -> str:
        lead, limit = compared(note.value, note.limit)
        if note.r:
            edge = f"past the limit of {limit}" if note.limit else "and the triangle has closed"
            return f"at r = {note.r:,} it leads by {lead} in sum, {edge}"
        return f"its mean leads by {lead}, and it needed {limit}"

    def _several(self, systems: Sequence[int]) -> str:
        if len(systems) == 1:
            return self.name(systems[0])
        if len(systems) == len(self.names):
            return f"all {len(systems)} systems" if len(systems) > 2 else "both systems"
        if len(systems) > _MOST_NAMED:
            return f"{len(systems)} systems"
        *first, last = names = [self.name(i) for i in systems]
        listed = f"{', '.join(first)} and {last}"
        numbered = all(name.startswith("system ") for name in names)
        return f"systems {listed.replace('system ', '')}" if numbered else listed


def _span(sizes: Sequence[int]) -> str:
    return f"{sizes[0]:,}" if min(sizes) == max(sizes) else f"{min(sizes):,} to {max(sizes):,}"


def compared(value: float, limit: float) -> tuple[str, str]:
    """Two numbers that are compared, with enough digits to see which is larger."""
    size = max(abs(value), abs(limit)) or 1.0
    least = max(0, 2 - math.floor(math.log10(size)))
    for digits in range(least, least + 5):
        if round(abs(value), digits) != round(abs(limit), digits) or abs(value) == abs(limit):
            break
    return _minus(f"{value:,.{digits}f}"), _minus(f"{limit:,.{digits}f}")


def _minus(text: str) -> str:
    return text.replace("-", "−")
