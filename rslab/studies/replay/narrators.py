"""The words for rules that weigh, bound or score systems, where the others compare leads with margins."""

import math
from collections.abc import Sequence

from rslab._report import scientific
from rslab.source.events import Note
from rslab.studies.replay.narration import Narrator, compared
from rslab.studies.replay.timeline import Moment


class _Anytime(Narrator):
    def _sampling(self, moment: Moment) -> str:
        taken = super()._sampling(moment)
        if not moment.bounds:
            return taken
        widest = max(moment.bounds, key=lambda bound: bound.limit)
        if math.isinf(widest.limit):
            return f"{taken} They are still too few to bound any gap."
        leader, rival = self.name(widest.other), self.name(widest.system)
        if widest.limit <= 0:
            return f"{taken} Every bound is now below 0, so {leader} is the best."
        bound, delta = compared(widest.limit, self.delta)
        side = "more than" if widest.limit > self.delta else "within"
        return f"{taken} Now {leader} leads, and {rival} could be better by {bound}, {side} δ = {delta}."

    def _decision(self, notes: Sequence[Note], moment: Moment) -> str:
        role = "takes the lead" if len(moment.notes) > 1 else "leads"
        return f"{self.name(notes[0].system)} {role}, with a mean of {self.level(notes[0].value)}."


class _BIZ(Narrator):
    def _sampling(self, moment: Moment) -> str:
        taken = super()._sampling(moment)
        if not moment.scores:
            return taken
        top = max(moment.scores.values(), key=lambda score: score.value)
        q, p = compared(top.value, top.limit)
        side = "which reaches" if top.value >= top.limit else "short of"
        return f"{taken} The likeliest best is {self.name(top.system)}, with q = {q}, {side} P = {p}."

    def _why_out(self, note: Note, moment: Moment) -> str:
        q, c = (
            compared(note.value, note.limit)
            if note.value > 1e-6
            else (_small(note.value), f"{note.limit:.3g}")
        )
        return f"its chance of being the best has fallen to q = {q}, which is at most c = {c}"


class _ClarkYang(Narrator):
    def _targets(self, notes: Sequence[Note]) -> str:
        return (
            f"The noisiest difference between two systems has S² = {notes[0].value:.3g}, "
            f"so every system gets {notes[0].r:,} samples."
        )


class _Halving(Narrator):
    def _survivors(self, notes: Sequence[Note]) -> str:
        stay = "are the better half, and stay" if notes[1:] else "is the better one, and stays"
        return f"By this round's samples alone, {self._several([note.system for note in notes])} {stay} in."

    def _why_out(self, note: Note, moment: Moment) -> str:
        rival = f"{self.name(note.other)}, the last to stay"
        if not note.value:
            return f"in this round it ties with {rival}"
        return f"in this round its mean trails that of {rival}, by {-note.value:.3g}"


class _OneAtATime(Narrator):
    def _sampling(self, moment: Moment) -> str:
        taken = super()._sampling(moment)
        if len(moment.step.drawn) != 1:
            return taken
        return f"{taken} {self._why_sampled(moment.step.drawn[0][0], moment)}"

    def _why_sampled(self, i: int, moment: Moment) -> str:
        return "It had the largest mean." if not self.minimize else "It had the smallest mean."


class _KnowledgeGradient(_OneAtATime):
    def _why_sampled(self, i: int, moment: Moment) -> str:
        gain = math.exp(moment.earlier_scores[i].value)
        return f"That sample promised the most: an expected gain of {_small(gain)}."


class _TopTwo(_OneAtATime):
    def _why_sampled(self, i: int, moment: Moment) -> str:
        top = max(moment.earlier_scores.values(), key=lambda score: score.value)
        if moment.earlier_scores[i].value == top.value:
            return "The coin chose the favourite, whose expected improvement was the largest."
        return f"The coin chose the closest challenger of the favourite, {self.name(top.system)}."


def _small(value: float) -> str:
    return scientific(value, 2) if value else "less than 10⁻³⁰⁰"


NARRATORS: dict[str, type[Narrator]] = {
    "anytime": _Anytime,
    "biz": _BIZ,
    "clark-yang": _ClarkYang,
    "halving": _Halving,
    "greedy": _OneAtATime,
    "kg": _KnowledgeGradient,
    "top-two": _TopTwo,
}
