"""Procedures over a grid of settings: the curves of the papers and the pages."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from rslab import _checks
from rslab._report import Plotted, Table
from rslab.engine.accepted import Scheduler, Systems
from rslab.engine.evaluate import TIME_LIMIT, TrueMeans, Work, as_procedure, make_job, sharpen
from rslab.engine.results.evaluation import Evaluation
from rslab.errors import InputError
from rslab.procedures import Procedure
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_POINTS = 10_000


@dataclass(frozen=True)
class Point:
    """One procedure, as it was given, at one setting of the axes."""

    procedure: Procedure
    label: str
    at: Mapping[str, Any]
    evaluation: Evaluation


@dataclass(frozen=True, repr=False)
class Sweep(Plotted):
    """Evaluations over a grid, as `sweep` returns them.

    Attributes
    ----------
    axes : mapping
        The values of each setting that varies. The first is the x axis.
    points : tuple of Point
        Each has a `procedure`, its `label`, the values that it is `at`, and an `evaluation`.

    Examples
    --------
    >>> import rslab
    >>> curves = rslab.sweep("kn", rslab.Configuration(), k=[2, 5], runs=100, seed=1)
    >>> curves.to_frame()[["procedure", "k", "runs"]]
      procedure  k  runs
    0        KN  2   100
    1        KN  5   100
    """

    axes: Mapping[str, tuple[Any, ...]]
    points: tuple[Point, ...]

    @property
    def x(self) -> str:
        return next(iter(self.axes))

    @property
    def runs(self) -> int:
        """The runs behind every point."""
        return min(point.evaluation.runs for point in self.points)

    @property
    def seed(self) -> int:
        return self.points[0].evaluation.seed

    @property
    def curves(self) -> dict[str, list[Point]]:
        """The points along x, by the procedure's label and the values of any further axes."""
        curves: dict[str, list[Point]] = {}
        for point in self.points:
            others = [f"{name} = {value}" for name, value in point.at.items() if name != self.x]
            curves.setdefault(", ".join([point.label, *others]), []).append(point)
        return curves

    def to_rows(self) -> list[dict[str, Any]]:
        """One row a point: `pcs`, `pcs_se`, `pcs_low`, `pcs_high`, and likewise for each other figure."""
        return [
            {
                "procedure": point.label,
                **point.at,
                **{
                    name if part == "mean" else f"{name}_{part}": value
                    for name, figure in point.evaluation.figures.items()
                    for part, value in asdict(figure).items()
                },
                "runs": point.evaluation.runs,
                "seed": point.evaluation.seed,
            }
            for point in self.points
        ]

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.to_rows())

    @property
    def sentence(self) -> str:
        last = [points[-1] for points in self.curves.values()]
        names = dict(zip(map(id, last), self.curves, strict=True))
        if self.x == "budget" and "regret" in last[0].evaluation.figures:
            by_regret = sorted(last, key=lambda point: point.evaluation.regret.mean)
            regrets = [f"{point.evaluation.regret} for {names[id(point)]}" for point in by_regret]
            ends = regrets[0] + (f" and {regrets[-1]}" if len(regrets) > 1 else "")
            return (
                f"At budget = {last[0].at[self.x]}, the mean regret is {ends} ({self.runs:,} runs a point)."
            )
        by_cost = sorted(last, key=lambda point: point.evaluation.samples.mean)
        costs = [f"{names[id(point)]} takes {point.evaluation.samples.mean:,.0f}" for point in by_cost]
        ends = f"{costs[0]} samples on average" + (f" and {costs[-1]}" if len(costs) > 1 else "")
        return f"At {self.x} = {last[0].at[self.x]}, {ends} ({self.runs:,} runs a point)."

    def _table(self) -> Table:
        wanted = ("pcs", *["regret"] * (self.x == "budget"), "subset_size", "samples", "switches")
        shown = [name for name in wanted if all(name in point.evaluation.figures for point in self.points)]
        header = [
            "procedure",
            *self.axes,
            *("P(CS) ± se" if name == "pcs" else f"{name.replace('_', ' ')} ± se" for name in shown),
        ]
        rows = (
            [
                point.label,
                *map(str, point.at.values()),
                *(str(getattr(point.evaluation, name)) for name in shown),
            ]
            for point in self.points
        )
        return [header, *rows]

    def _notes(self) -> Sequence[str]:
        return [f"Seed {self.seed}."]


def sweep(
    procedures: Procedure | str | Iterable[Procedure | str],
    systems: Systems,
    *,
    runs: int = 10_000,
    seed: int | None = None,
    minimize: bool | None = None,
    true_means: TrueMeans = None,
    output: str | None = None,
    crn: bool = False,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    time_limit: float = TIME_LIMIT,
    **axes: Iterable[Any],
) -> Sweep:
    """Evaluate each procedure at every combination of the `axes`, such as `sds=[1, 2, 3]`.

    Parameters
    ----------
    procedures : Procedure, str, or several
        Each gets a curve.
    systems : Systems
        As in `evaluate`. A `Configuration` adds `k`, `sigma` and `mu0` to the possible axes.
    runs, seed, minimize, true_means, output, crn, workers, scheduler, progress, time_limit
        As in `evaluate`. Each point is what `evaluate` gives for the same seed.
    **axes
        Values of a setting of the systems or of the procedures. A name that both have is the systems'.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import rslab
    >>> curves = rslab.sweep(["kn", "rinott"], rslab.Normal([0, 0, 1]), sds=[2, 4], runs=1000, seed=1)
    >>> quiet, noisy = (point.evaluation.samples.mean for point in curves.curves["Rinott"])
    >>> round(noisy / quiet)  # twice the noise
    4
    """
    work = Work(runs=runs, workers=workers, scheduler=scheduler, progress=progress, time_limit=time_limit)
    problem: dict[str, Any] = {"minimize": minimize, "true_means": true_means, "output": output, "crn": crn}
    sweeps = refine(procedures, systems, axes, work, seed=seed, **problem)
    for result in sweeps:  # noqa: B007
        pass
    return result


def refine(
    procedures: Procedure | str | Iterable[Procedure | str],
    systems: Any,
    axes: Mapping[str, Iterable[Any]],
    work: Work,
    *,
    seed: int | None = None,
    **problem: Any,
) -> Iterator[Sweep]:
    """Ever sharper sweeps, for a live page. The last is what `sweep` returns."""
    single = isinstance(procedures, str) or not isinstance(procedures, Iterable)
    given = [as_procedure(each) for each in ([procedures] if single else procedures)]  # type: ignore[union-attr]
    if not given:
        raise InputError("Choose at least one procedure.")
    grid = _checked_axes(axes, given, systems)
    _checks.whole("The number of points", len(given) * prod(map(len, grid.values())), 1, MAX_POINTS)
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    own = _settings_of(systems) & set(grid)
    varied = [replace(systems, **{name: at[name] for name in own}) if own else systems for at in settings]

    seed, places, jobs = _checks.seed(seed), [], []
    for chosen, label in zip(given, _distinct_labels(given, set(grid) - own), strict=True):
        for at, there in zip(settings, varied, strict=True):
            places.append((chosen, label, at))
            changes = {name: value for name, value in at.items() if name not in own}
            jobs.append(make_job(chosen.changed(changes), there, seed=seed, **problem))
    for evaluations in sharpen(jobs, work):
        yield Sweep(
            grid, tuple(Point(*place, found) for place, found in zip(places, evaluations, strict=True))
        )


def _settings_of(thing: object) -> set[str]:
    if isinstance(thing, Synthetic | Configuration | Procedure) and is_dataclass(thing):
        return {field.name for field in fields(thing)}
    return set()


def _checked_axes(
    axes: Mapping[str, Iterable[Any]], procedures: Sequence[Procedure], systems: Any
) -> dict[str, tuple[Any, ...]]:
    if not axes:
        raise InputError("A sweep needs a setting to vary, such as sds=[1, 2, 3] or alpha=[0.01, 0.05].")
    known = sorted(_settings_of(systems).union(*map(_settings_of, procedures)))
    grid = {}
    for name, values in axes.items():
        if name in ("k", "sigma", "mu0") and isinstance(systems, Synthetic):
            raise InputError(f"To vary {name}, describe the systems with a Configuration.")
        _checks.choice("setting to sweep", name, known)
        if isinstance(systems, Configuration):
            systems.check_sweep(name)
        if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := tuple(values)):
            raise InputError(f"The values of {name} must be a list that is not empty, not {values!r}.")
        grid[name] = tuple(value.item() if isinstance(value, np.generic) else value for value in listed)
    return grid


def _distinct_labels(procedures: Sequence[Procedure], swept: set[str]) -> list[str]:
    """Labels, with α, δ or n0 added where two procedures differ only in those."""
    # A swept option has no one value for a label to state.
    procedures = [
        each.changed({option.name: option.default for option in each.options() if option.name in swept})
        for each in procedures
    ]
    labels: list[str] = []
    for chosen in procedures:
        twins = [other for other in procedures if other.label == chosen.label]
        differing = [
            name
            for name in ("alpha", "delta", "n0")
            if name not in swept and len({getattr(twin, name) for twin in twins}) > 1
        ]
        label = ", ".join([chosen.label, *(f"{name} = {getattr(chosen, name):g}" for name in differing)])
        labels.append(f"{label} #{len(labels) + 1}" if label in labels else label)
    return labels
