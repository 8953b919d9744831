"""A recording cut into steps, and the state of the run at any step. It decides nothing: it only reads."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rslab.source.arrays import Floats
from rslab.source.events import Drawn, Event, Note, Recording

# Notes that only keep count, and belong to the samples before them.
_BOOKKEEPING = {Event.WALK, Event.TOTAL, Event.ITERATION, Event.MCB, Event.BOUND, Event.SCORE}
# Notes that come one for each system, and are told together.
_TOLD_TOGETHER = {Event.TARGET, Event.COMPARED, Event.INTERVAL}


class Step(NamedTuple):
    """One request for samples, or one decision. The first and the last step of a run hold neither."""

    samples: int  # taken in all, by the end of this step
    drawn: tuple[tuple[int, int], ...] = ()  # (system, how many)
    notes: tuple[Note, ...] = ()


class Walk(NamedTuple):
    """The summed lead of `system` over `other` so far, inside the triangle ±(height − slope × r).

    Where the triangle is drawn anew at each step, `heights` holds them all, and `height` is the last.
    """

    system: int
    other: int
    height: float
    slope: float
    r: Floats
    lead: Floats
    heights: Floats | None = None

    @property
    def limit(self) -> float:
        return max(0.0, self.height - self.slope * self.r[-1])


@dataclass(frozen=True)
class Moment:
    """A run as it stands after one step. Systems are indices into `names`."""

    names: tuple[str, ...]
    index: int
    step: Step
    running_means: list[Floats]
    notes: list[Note]  # the decisions so far
    walk: Walk | None
    bounds: list[Note]  # those of the newest look
    scores: dict[int, Note]  # of the systems in play
    earlier_scores: dict[int, Note]  # before this step

    @property
    def counts(self) -> list[int]:
        return [len(means) for means in self.running_means]

    @property
    def out(self) -> set[int]:
        return set(self.latest(Event.ELIMINATED))

    @property
    def leader(self) -> Note | None:
        return next((note for note in reversed(self.notes) if note.event == Event.LEADER), None)

    def latest(self, *events: Event) -> dict[int, Note]:
        """The newest such note about each system."""
        return {note.system: note for note in self.notes if note.event in events}


class _Path:
    """Points (r, value) that arrive over the steps. Packed, since a run may have a great many."""

    def __init__(self) -> None:
        self._steps, self._r, self._values = array("q"), array("d"), array("d")

    def add(self, step: int, note: Note) -> None:
        self._steps.append(step)
        self._r.append(note.r)
        self._values.append(note.value)

    def until(self, step: int) -> tuple[Floats, Floats]:
        end = bisect_right(self._steps, step)
        return np.asarray(self._r)[:end], np.asarray(self._values)[:end]


class Timeline:
    """Read once, so that any step of a long run can be shown at once."""

    def __init__(self, recording: Recording) -> None:
        self.names = recording.names
        self.steps = [Step(0)]
        self.mcb: list[Note] = []
        self._triangles: dict[tuple[int, int], Note] = {}
        self._walks: dict[int, _Path] = defaultdict(_Path)  # of a challenger, in TSSD and MSS
        self._totals: dict[int, _Path] = defaultdict(_Path)  # of a system, in KN and FSP
        self._scales = _Path()  # of the triangles of KN++
        self._looks: dict[int, list[Note]] = {}  # the bounds of `anytime`, by the step that they follow
        self._scores: dict[int, list[tuple[int, Note]]] = defaultdict(list)  # of a system, with their steps
        self._leader = -1
        self._samples = [array("d") for _ in self.names]
        self._taken_at = [array("q") for _ in self.names]  # the step of each sample
        self._newest_samples = 0  # the step that took them
        # In a race all the triangles are set up at once. Elsewhere each one opens a duel, which is news.
        self.is_race = any(isinstance(e, Note) and e.event == Event.TOTAL for e in recording.entries)
        self._read(recording)
        self.steps.append(Step(self.steps[-1].samples))
        self._running_means = [_running_mean(np.asarray(samples)) for samples in self._samples]
        self._notes = [(index, note) for index, step in enumerate(self.steps) for note in step.notes]

    def _read(self, recording: Recording) -> None:
        in_request: set[int] = set()
        for entry in recording.entries:
            if isinstance(entry, Drawn):
                if not in_request or entry.system in in_request:
                    in_request.clear()
                    self.steps.append(Step(self.steps[-1].samples))
                in_request.add(entry.system)
                self._add_samples(entry)
            else:
                in_request.clear()
                self._add_note(entry)

    def _add_samples(self, entry: Drawn) -> None:
        step, size = self.steps[-1], len(entry.values)
        self.steps[-1] = Step(step.samples + size, (*step.drawn, (entry.system, size)))
        self._newest_samples = len(self.steps) - 1
        self._samples[entry.system].extend(entry.values.tolist())
        self._taken_at[entry.system].extend([len(self.steps) - 1] * size)

    def _add_note(self, note: Note) -> None:
        last = self.steps[-1]
        if note.event == Event.WALK:
            self._walks[note.system].add(len(self.steps) - 1, note)
        elif note.event == Event.TOTAL:
            # A total is known once its samples are in, though it may be noted after another's defeat.
            self._totals[note.system].add(self._newest_samples, note)
        elif note.event == Event.MCB:
            self.mcb.append(note)
        elif note.event == Event.TRIANGLE:
            self._triangles[note.system, note.other] = note
            if note.system < 0:
                self._scales.add(self._newest_samples, note)
        elif note.event == Event.BOUND:
            self._looks.setdefault(self._newest_samples, []).append(note)
        elif note.event == Event.SCORE:
            self._scores[note.system].append((len(self.steps) - 1, note))
        elif note.event == Event.LEADER:
            if note.system == self._leader:
                return
            self._leader = note.system
        if note.event in _BOOKKEEPING or (note.event == Event.TRIANGLE and self.is_race):
            return
        if note.event in _TOLD_TOGETHER and last.notes and last.notes[-1].event == note.event:
            self.steps[-1] = last._replace(notes=(*last.notes, note))
        else:
            self.steps.append(Step(last.samples, notes=(note,)))

    def at(self, index: int) -> Moment:
        counts = [bisect_right(steps, index) for steps in self._taken_at]
        means = [means[:count] for means, count in zip(self._running_means, counts, strict=True)]
        notes = [note for when, note in self._notes if when <= index]
        walk = self._race_walk(index) if self.is_race else self._duel_walk(index, notes)
        look = max((when for when in self._looks if when <= index), default=-1)
        scores = self._scores_at(index), self._scores_at(index - 1)
        return Moment(
            self.names, index, self.steps[index], means, notes, walk, self._looks.get(look, []), *scores
        )

    @property
    def bounded(self) -> bool:
        return bool(self._looks)

    def bounds_until(self, index: float) -> dict[int, tuple[Floats, Floats]]:
        """Each system's bound at each look, against the samples in all. It is NaN while the system leads."""
        looks = [(when, notes) for when, notes in self._looks.items() if when <= index]
        samples = np.array([self.steps[when].samples for when, _ in looks], dtype=float)
        bounds = np.full((len(self.names), len(looks)), np.nan)
        for column, (_, notes) in enumerate(looks):
            bounds[[note.system for note in notes], column] = [note.limit for note in notes]
        return {i: (samples, row) for i, row in enumerate(bounds)}

    def _scores_at(self, index: int) -> dict[int, Note]:
        out = {note.system for when, note in self._notes if when <= index and note.event == Event.ELIMINATED}
        ends = {
            i: bisect_right(scores, index, key=lambda pair: pair[0]) for i, scores in self._scores.items()
        }
        return {i: self._scores[i][end - 1][1] for i, end in ends.items() if end and i not in out}

    def _duel_walk(self, index: int, notes: list[Note]) -> Walk | None:
        duel = next((note for note in reversed(notes) if note.event == Event.TRIANGLE), None)
        if duel is None:
            return None
        return Walk(duel.system, duel.other, duel.value, duel.limit, *self._walks[duel.system].until(index))

    def _race_walk(self, index: int) -> Walk | None:
        """All pairs walk at once. This is the pair that is settled next."""
        if index == 0 or not self._notes:
            return None
        place = min(bisect_left(self._notes, index, key=lambda pair: pair[0]), len(self._notes) - 1)
        settled = self._notes[place][1]
        # In the order of their numbers, so that the picture does not give away which will lose.
        other, system = sorted((settled.system, settled.other))
        (r, own), (_, rival) = self._totals[system].until(index), self._totals[other].until(index)
        size = min(len(own), len(rival))
        r, lead = r[:size], own[:size] - rival[:size]
        if triangle := self._triangles.get((system, other)):
            return Walk(system, other, triangle.value, triangle.limit, r, lead)
        count = int(r[-1])
        differences = np.subtract(self._samples[system][:count], self._samples[other][:count])
        heights = self._scales.until(index)[1][:size] * _running_variance(differences)[-size:]
        return Walk(system, other, heights[-1], self._triangles[-1, -1].limit, r, lead, heights)


def _running_variance(samples: Floats) -> Floats:
    """From the second sample on."""
    steps, n = samples - samples[0], np.arange(1, len(samples) + 1)
    return np.maximum(0.0, np.cumsum(steps * steps) - np.cumsum(steps) ** 2 / n)[1:] / n[:-1]


def _running_mean(samples: Floats) -> Floats:
    # Measured from the first sample, so that a large constant in the output costs no digits.
    origin = samples[0] if len(samples) else 0.0
    return origin + np.cumsum(samples - origin) / np.arange(1, len(samples) + 1)
