"""One run of a procedure, step by step. It is the run that `select` makes, read from its recording."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rslab import _checks
from rslab._report import Plotted, spreadsheet_text
from rslab.engine.accepted import Systems
from rslab.engine.results import correctness
from rslab.engine.results.selection import Selection
from rslab.engine.select import select
from rslab.errors import InputError, TooMuchWorkError
from rslab.procedures import Goal, Procedure
from rslab.procedures.budget._budgeted import OneAtATime
from rslab.source.events import LEVEL_EVENTS
from rslab.studies.replay.narration import Narrator
from rslab.studies.replay.narrators import NARRATORS
from rslab.studies.replay.timeline import Moment, Timeline
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_SAMPLES = 500_000
# The search for a wrong run gives up at whichever comes first.
_SEARCH_RUNS, _SEARCH_SAMPLES = 2_000, 1_000_000

PACES = {"brisk": "About 100 steps", "samples": "Every sample", "decisions": "Decisions only"}
_BRISK_STEPS = 100
_MOST_TOLD = 30


def replay(
    procedure: Procedure | str,
    systems: Systems,
    *,
    seed: int | None = None,
    wrong: bool = False,
    **options: Any,
) -> "Replay":
    """Record the run that `select` makes with the same arguments.

    Parameters
    ----------
    procedure, systems, seed
        As in `select`.
    wrong : bool, default False
        Tries the seeds from `seed` upwards until a run goes wrong. That needs known true means: synthetic
        systems or a model.
    **options
        Further arguments of `select`.

    Returns
    -------
    Replay
        It prints each decision with its numbers, and `.plot(step)` draws the run so far.

    Examples
    --------
    >>> import rslab
    >>> print(rslab.replay(rslab.KN(), rslab.Normal([0, 0, 0, 0, 1], sds=3), seed=1))
    KN selects system 5 after 266 samples and 221 switches. Right: its true mean is the best.
    <BLANKLINE>
    Step 2: System 2 is out: at r = 10 it trails system 5 by 26.9 in sum, past the limit of 22.5.
    ...
    """
    seed = _checks.seed(seed)
    if _checks.flag("wrong", wrong):
        seed = wrong_seed(procedure, systems, seed, **options)
    selection = _run(procedure, systems, seed, options | {"record": True})
    return Replay(selection, _true_means(selection, systems))


def wrong_seed(procedure: Procedure | str, systems: Any, first: int, **options: Any) -> int:
    """The first seed from `first` on whose run goes wrong."""
    samples = 0
    for tried in range(1, _SEARCH_RUNS + 1):
        seed = (first + tried - 1) % (_checks.MAX_SEED + 1)
        selection = _run(procedure, systems, seed, options)
        means = _true_means(selection, systems)
        if means is None:
            raise InputError("Only synthetic systems and models have true means that a run can be held to.")
        if not is_correct(selection, means):
            return seed
        samples += selection.total_samples
        if samples > _SEARCH_SAMPLES:
            break
    raise InputError(
        f"None of {tried:,} runs of {selection.procedure.label} went wrong. "
        "Errors are likeliest with a large α, much noise, and a best system that leads by just δ."
    )


def _run(procedure: Procedure | str, systems: Any, seed: int, options: dict[str, Any]) -> Selection:
    options = {"max_samples": MOST_SAMPLES, "progress": False, **options}
    selection = select(procedure, systems, seed=seed, **options)
    if selection.status == "needs_samples":
        limit = options["max_samples"]
        raise TooMuchWorkError(
            f"This run needs over {limit:,} samples, too many to replay. Raise δ, α or n0."
        )
    return selection


def _true_means(selection: Selection, systems: Any) -> tuple[float, ...] | None:
    if isinstance(systems, Configuration):
        systems = systems.systems(selection.procedure.delta, selection.minimize)
    if isinstance(systems, Synthetic):
        known = dict(zip(systems.names, systems.means, strict=True))
    elif hasattr(systems, "exact"):
        known = dict(systems.exact)
    else:
        return None
    if selection.standard is not None and selection.procedure.standard_is_known:
        known[selection.standard] = selection.means[selection.standard] or 0.0
    return tuple(known[name] for name in selection.means)


def is_correct(selection: Selection, true_means: Sequence[float]) -> bool:
    """Whether a finished run did what `evaluate` counts towards P(CS)."""
    names, goal = list(selection.means), selection.procedure.goal
    if goal == Goal.INTERVAL:
        spans = [selection.intervals[name] for name in names]
        return all(low <= mean <= high for (low, high), mean in zip(spans, true_means, strict=True))
    means = np.multiply(true_means, -1.0 if selection.minimize else 1.0)
    right = (
        correctness.best(means)
        if goal == Goal.SCREEN
        else correctness.correct(goal, means, selection.procedure.delta)
    )
    return any(right[names.index(name)] for name in selection.contenders)


@dataclass(frozen=True, repr=False)
class Replay(Plotted):
    """A recorded run. Its steps are numbered from 0, before any sample, to `last_step`, the result."""

    selection: Selection
    #: In the order of `selection.means`, where they are known.
    true_means: tuple[float, ...] | None

    @property
    def procedure(self) -> Procedure:
        return self.selection.procedure

    @property
    def minimize(self) -> bool:
        return self.selection.minimize

    @property
    def correct(self) -> bool | None:
        """None where the true means are unknown."""
        return None if self.true_means is None else is_correct(self.selection, self.true_means)

    @cached_property
    def timeline(self) -> Timeline:
        assert self.selection.recording is not None
        return Timeline(self.selection.recording)

    @cached_property
    def narrator(self) -> Narrator:
        kind = NARRATORS.get(self.procedure.name, Narrator)
        return kind(self.timeline.names, self.procedure.has_standard, self.minimize, self.procedure.delta)

    @property
    def last_step(self) -> int:
        return len(self.timeline.steps) - 1

    @cached_property
    def decision_steps(self) -> list[int]:
        return [index for index, step in enumerate(self.timeline.steps) if step.notes] + [self.last_step]

    @cached_property
    def final(self) -> Moment:
        return self.timeline.at(self.last_step)

    @cached_property
    def marked_levels(self) -> list[float]:
        """The thresholds and the ends of intervals, which a plot of the means must have room for."""
        levels = [note.value for note in self.final.notes if note.event in LEVEL_EVENTS]
        return levels + [end for span in self.selection.intervals.values() for end in span]

    def at(self, step: int | None = None) -> "Scene":
        """The run after this step, by default the last."""
        index = self.last_step if step is None else _checks.whole("step", step, 0, self.last_step)
        return Scene(self, self.timeline.at(index), finished=index == self.last_step)

    def plot(self, step: int | None = None) -> "Figure":
        """The run at a step, by default its last."""
        return self._figure(step)

    def to_csv(self) -> str:
        """Each decision: its step, the samples spent by then, and its sentence."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["step", "samples", "decision"])
        for step in self.decision_steps:
            scene = self.at(step)
            writer.writerow([step, scene.moment.step.samples, spreadsheet_text(scene.sentence)])
        return text.getvalue()

    @property
    def sentence(self) -> str:
        result = self.narrator.outcome(self.selection)
        if self.true_means is None:
            return result
        return f"{result} {self.narrator.verdict(self.selection, self.true_means, bool(self.correct))}"

    def _notes(self) -> Sequence[str]:
        steps = self.decision_steps[:-1]
        told = [f"Step {step:,}: {self.at(step).sentence}" for step in steps[:_MOST_TOLD]]
        untold = [f"… and {len(steps) - _MOST_TOLD:,} more decisions."] if steps[_MOST_TOLD:] else []
        return [*told, *untold, f"Seed {self.selection.seed}."]


@dataclass(frozen=True)
class Scene:
    """All that there is to show of a run at one step."""

    run: Replay
    moment: Moment
    finished: bool

    @cached_property
    def sentence(self) -> str:
        return self.run.sentence if self.finished else self.run.narrator.tell(self.moment)

    @cached_property
    def out(self) -> set[int]:
        if not self.finished:
            return self.moment.out
        return {i for i, name in enumerate(self.moment.names) if name not in self.run.selection.contenders}

    @cached_property
    def best(self) -> int | None:
        """The provisional best, and in the end the pick."""
        if self.finished:
            selected = self.run.selection.selected
            return None if selected is None else self.moment.names.index(selected)
        if self.moment.bounds:
            return self.moment.bounds[0].other
        if isinstance(self.run.procedure, OneAtATime) and self.moment.index:
            means = [means[-1] for means in self.moment.running_means]
            return means.index((min if self.run.minimize else max)(means))
        leader = self.moment.leader
        return None if leader is None or leader.system in self.out else leader.system


def schedule(runs: Sequence[Replay], pace: str) -> list[tuple[int, ...]]:
    """The step of each run in each frame of a showing. No pace leaves out a decision.

    In a race, the run whose next step comes at the fewest samples moves, so that both spend at one rate.
    """
    moves = []
    longest = max(run.last_step for run in runs)
    stride = {"samples": 1, "brisk": -(-longest * len(runs) // _BRISK_STEPS), "decisions": longest + 1}[pace]
    for lane, run in enumerate(runs):
        steps = run.timeline.steps
        # The step before a decision brings the samples that it rests on.
        shown = {*range(0, len(steps), stride), *run.decision_steps}
        shown |= {step - 1 for step in run.decision_steps if pace != "decisions"}
        moves += [(steps[step].samples, step, lane) for step in shown - {0}]
    frames = [(0,) * len(runs)]
    for _, step, lane in sorted(moves):
        frames.append((*frames[-1][:lane], step, *frames[-1][lane + 1 :]))
    return frames
