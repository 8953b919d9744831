"""Local search on noisy output: move to a neighbour that is better, until the current solution is kept.

This is what Osogami and Itoko (2006) built their procedures for. Their §5.4 advises Basic with FSS while
better neighbours are easy to find, and NG with STB near the end. It gives no rule for the change; here it
comes after the first step that FSS could not settle in its first stage.
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from rslab import _checks
from rslab._report import Plotted, Table, warned
from rslab.engine.evaluate import as_procedure
from rslab.engine.progress import progress_bar
from rslab.engine.results.selection import Selection
from rslab.engine.select import select
from rslab.errors import InputError
from rslab.procedures import Goal, Procedure
from rslab.procedures.standard.basic import Basic
from rslab.procedures.standard.ng import NG

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Solution = TypeVar("Solution")

_WARNINGS_SHOWN = 3


@dataclass(frozen=True)
class Step:
    """One comparison of `solution` with its neighbours. `moved_to` is where the search stands afterwards,
    and `spent` counts the samples of this step and all before it."""

    solution: Any
    moved_to: Any
    selection: Selection = field(repr=False)
    spent: int

    @property
    def mean(self) -> float | None:
        """The sample mean of `solution` in this step, which had no part in moving there."""
        return self.selection.means[self._name]

    @property
    def se(self) -> float | None:
        sd = self.selection.sds[self._name]
        return None if sd is None else sd / self.selection.samples[self._name] ** 0.5

    @property
    def outcome(self) -> str:
        """One of "moved", "kept" and "budget spent"."""
        selected = self.selection.selected
        return "budget spent" if selected is None else "kept" if selected == self._name else "moved"

    @property
    def _name(self) -> str:
        return next(iter(self.selection.means))


@dataclass(frozen=True, repr=False)
class Search(Plotted):
    """`status` is "kept", "budget spent" or "no neighbours". `solution` is where the search ended."""

    solution: Any
    status: str
    steps: tuple[Step, ...]
    minimize: bool
    seed: int

    @property
    def path(self) -> list[Any]:
        """The solutions that it stood on, from the start to the end."""
        return [*(step.solution for step in self.steps if step.outcome == "moved"), self.solution]

    @property
    def samples(self) -> int:
        return self.steps[-1].spent if self.steps else 0

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each different warning, with the first step that gave it."""
        firsts: dict[str, int] = {}
        for number, step in enumerate(self.steps, 1):
            for warning in step.selection.warnings:
                firsts.setdefault(warning, number)
        return tuple(f"Step {number}: {warning}" for warning, number in firsts.items())

    @property
    def caveats(self) -> Sequence[str]:
        hidden = len(self.warnings) - _WARNINGS_SHOWN
        return warned(self.warnings[:_WARNINGS_SHOWN]) + [f"… and {hidden:,} more in .warnings."] * (
            hidden > 0
        )

    def plot(self, truth: Callable[[Any], float] | None = None) -> "Figure":
        """The path against the samples spent. `truth` gives a solution's exact mean, where that is known."""
        return self._figure(truth)

    @property
    def sentence(self) -> str:
        moves = len(self.path) - 1
        ending = {
            "kept": "no neighbour was found better",
            "budget spent": "the budget ran out, so a better neighbour may remain",
            "no neighbours": "it has no neighbours",
        }
        return (
            f"The search ended at {self.solution} after {moves:,} move{'s' * (moves != 1)} and "
            f"{self.samples:,} samples: {ending[self.status]}."
        )

    def _table(self) -> Table:
        rows = [
            [
                *(str(number), str(step.solution), "" if step.mean is None else f"{step.mean:.5g}"),
                *(step.selection.procedure.label, f"{step.selection.total_samples:,}"),
                f"moved to {step.moved_to}" if step.outcome == "moved" else step.outcome,
            ]
            for number, step in enumerate(self.steps, 1)
        ]
        return [["step", "at", "mean", "procedure", "samples", "outcome"], *rows] if rows else []

    def _notes(self) -> Sequence[str]:
        finished = [step.selection for step in self.steps if step.outcome != "budget spent"]
        promises = {f"{each.procedure.label}, in one step. {each.guarantee}": None for each in finished}
        per_step = [
            f"α = {step.selection.procedure.alpha:g} is the risk of each step, not of the whole search, "
            "and the end is at best a local optimum."
            for step in self.steps[:1]
        ]
        direction = f"{'Smaller' if self.minimize else 'Larger'} is better. Seed {self.seed}."
        return [*per_step, *promises, direction]


def local_search(
    start: Solution,
    neighbours: Callable[[Solution], Iterable[Solution]],
    simulator: Callable[[Solution, np.random.Generator], float],
    procedure: Procedure | str | None = None,
    *,
    delta: float | None = None,
    alpha: float | None = None,
    n0: int | None = None,
    minimize: bool = False,
    budget: int = 1_000_000,
    crn: bool = False,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Search:
    """Climb from `start` to better neighbours, until the current solution is kept.

    Each step runs a procedure on fresh samples, with the current solution as the standard.

    Parameters
    ----------
    start : object
        The first solution.
    neighbours : callable
        From a solution to the candidates around it.
    simulator : callable
        From a solution and a NumPy Generator to one replication.
    procedure : Procedure or str, optional
        By default Basic with FSS early, and NG with STB late (Osogami and Itoko 2006, §5.4).
    delta, alpha, n0 : optional
        Replace the procedure's own settings.
    minimize : bool, default False
        Smaller is better.
    budget : int, default 1_000_000
        The search stops before it would pass this many samples.
    crn, seed, workers, progress : optional
        As for `select`.

    Returns
    -------
    Search
        The `solution`, the `steps` and any `warnings`. A guarantee is of one step, not of the search.

    Examples
    --------
    >>> import rslab
    >>> def hill(x, rng):
    ...     return rng.normal(-4 * abs(x - 3), 1)
    >>> rslab.local_search(0, lambda x: [x - 1, x + 1], hill, seed=1).solution
    3
    """
    for name, function in (("neighbours", neighbours), ("simulator", simulator)):
        if not callable(function):
            raise InputError(f"{name} must be a function, not {function!r:.60}.")
    given = {"delta": delta, "alpha": alpha, "n0": n0}
    current, late = _procedures(
        procedure, {name: value for name, value in given.items() if value is not None}
    )
    budget, seed = _checks.whole("budget", budget, 1), _checks.seed(seed)
    minimize, seeds = _checks.flag("minimize", minimize), np.random.default_rng(seed)

    solution, status, spent = start, "moved", 0
    steps: list[Step] = []
    with progress_bar(progress, "samples") as bar:
        while status == "moved":
            rivals = _named(solution, neighbours(solution))
            if len(rivals) == 1:
                status = "no neighbours"
                break
            selection = select(
                current,
                {name: functools.partial(simulator, each) for name, each in rivals.items()},
                seed=int(seeds.integers(_checks.MAX_SEED)),
                minimize=minimize,
                crn=crn,
                max_samples=budget - spent,
                workers=workers,
                progress=False,
            )
            if selection.interrupted:
                raise KeyboardInterrupt
            spent += selection.total_samples
            bar.update(selection.total_samples)
            moved_to = solution if selection.selected is None else rivals[selection.selected]
            steps.append(Step(solution, moved_to, selection, spent))
            solution, status = moved_to, steps[-1].outcome
            if max(selection.samples.values()) > current.n0:
                current = late
    return Search(solution, status, tuple(steps), minimize, seed)


def _procedures(procedure: Procedure | str | None, settings: dict[str, Any]) -> tuple[Procedure, Procedure]:
    """The procedures of the early and the late steps."""
    if procedure is None:
        return Basic(screen="fss", **settings), NG(screen="stb", **settings)
    chosen = as_procedure(procedure).changed(settings)
    if chosen.goal in (Goal.SCREEN, Goal.INTERVAL):
        raise InputError(f"{chosen.title} does not select a system, so it cannot steer a search.")
    if chosen.standard_is_known:
        raise InputError("A search does not know the current solution's mean, so leave known_standard off.")
    return chosen, chosen


def _named(solution: Any, neighbours: object) -> dict[str, Any]:
    """The solution first, then each different neighbour once."""
    if not isinstance(neighbours, Iterable):
        raise InputError(f"neighbours must return a list of solutions, not {neighbours!r:.60}.")
    named: dict[str, Any] = {str(solution): solution}
    for count, each in enumerate(neighbours, 1):
        if count > Procedure.max_k:
            raise InputError(f"A solution may have at most {Procedure.max_k:,} neighbours.")
        name = str(each)
        if name not in named:
            named[name] = each
        elif not np.all(named[name] == each):
            named[f"{name} #{count}"] = each
    return named
