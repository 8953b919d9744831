"""Which procedure, and which n0? Simulate each on systems like the user's, and rank them by expected cost."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from threading import Event
from typing import Any

import numpy as np

from rslab import _checks, constants
from rslab.engine.evaluate import Work, as_procedure, evaluate_all, make_job
from rslab.engine.evidence import Evidence
from rslab.engine.progress import progress_bar
from rslab.errors import InputError, TooMuchWorkError
from rslab.procedures import Goal, Procedure, procedure
from rslab.procedures.budget._budgeted import Budgeted
from rslab.procedures.standard._screens import _MAX_TABLE
from rslab.studies.advise.result import Advice, Option, checked_costs
from rslab.studies.advise.worlds import plausible_worlds
from rslab.systems.synthetic import Synthetic
from rslab.tables import read_table
from rslab.tables.accepted import Data

__all__ = ["Advice", "Option", "advise"]

MAX_SYSTEMS = 5000
_N0S = (5, 10, 20, 30, 50, 100)
_FOR_THE_BEST = ("tssd", "kn", "anytime", "mss", "nsgs", "rinott", "knpp", "biz")
# These take their later stages as sums, which normal systems give at no cost.
_IN_LUMPS = (
    "rinott",
    "dudewicz-dalal",
    "nsgs",
    "bechhofer",
    "clark-yang",
    "equal",
    "halving",
    "ng",
    "basic",
    "rand",
)
_ALL_PAIRS = ("kn", "knpp", "biz", "mss", "fsp", "nsgs", "clark-yang", "capc", "capc2")
# These look at every system in play for each sample.
_WIDE_STEPS = ("knpp", "kg", "top-two")
# Simulation work is counted in normal variates. An option gets this much for each run asked for, and is
# left out if even two runs a world would take many times that. Each procedure's lightest n0 may take more.
_WORK_A_RUN = 10_000
_OVERDRAFT, _LIGHTEST_OVERDRAFT = 5, 50


def advise(
    data: Data | None = None,
    *,
    delta: float,
    means: str | Sequence[float] | None = None,
    sds: str | float | Sequence[float] | None = None,
    alpha: float = 0.05,
    sample_cost: float = 1.0,
    switch_cost: float = 0.0,
    minimize: bool | None = None,
    standard: str | None = None,
    n0: str | int | Sequence[int] | None = None,
    procedures: Iterable[Procedure | str] | None = None,
    runs: int = 1000,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool = True,
    stop: Event | None = None,
    on_progress: Callable[[float, str], object] | None = None,
    **hints: Any,
) -> Advice:
    """Rank procedures by sample_cost × samples + switch_cost × switches.

    Each procedure is simulated at each n0, on normal systems that fit a pilot or a guess. Only options that
    keep their promise there are ranked: one without a proof must show that it reaches 1 − α.

    Parameters
    ----------
    data : optional
        Pilot replications, in any form that `analyze` reads.
    delta : float
        The smallest difference that matters.
    means, sds : sequence of float, optional
        Guesses, in place of a pilot.
    alpha : float, default 0.05
        The chance that a promise fails.
    sample_cost, switch_cost : float
        What one replication and one change of system cost, in any one unit.
    minimize : bool, optional
        Smaller is better.
    standard : str, optional
        Naming one asks for the procedures that compare with it.
    n0 : int or sequence of int, optional
        The first-stage sizes to try.
    procedures : iterable of Procedure or str, optional
        The procedures to try.
    runs : int, default 1000
        The most runs of each option; slow ones get fewer.
    seed, workers, progress : optional
        As for `evaluate`.
    stop : threading.Event, optional
        Cancels from another thread.
    on_progress : callable, optional
        Hears the share done and a phrase.
    **hints
        How to read a file, as for `analyze`.

    Returns
    -------
    Advice
        The `options` from the cheapest to the dearest, each with its guarantee; those `set_aside` for
        their P(CS); and `warnings` on the pilot.

    Examples
    --------
    >>> import rslab
    >>> advice = rslab.advise(means=[0, 0, 1], sds=2, delta=1, procedures=["kn", "rinott"], n0=10, seed=1)
    >>> advice.best.procedure.name
    'kn'
    """
    costs, seed = checked_costs(sample_cost, switch_cost), _checks.seed(seed)
    runs = _checks.whole("runs", runs, 20, 10**6)
    candidates = _candidates(procedures, standard is not None, alpha, delta, n0)
    rng, count = np.random.default_rng(seed), min(max(runs // 10, 10), 40)
    if (data is None) == (means is None) or (means is None) != (sds is None):
        raise InputError("Give either pilot data, or guessed means and sds.")
    if means is None:
        table = read_table(data, **hints)
        columns = {name: table.columns[name] for name in _lined_up(list(table.columns), standard)}
        worlds, minimize = (
            plausible_worlds(columns, count, rng),
            table.minimize if minimize is None else minimize,
        )
        basis = f"Simulated on {count} sets of independent normal systems that fit the pilot."
        notes, evidence = [*table.notes, basis], Evidence.of_table(table, bool(minimize))
    else:
        if hints:
            raise InputError(f"{next(iter(hints))!r} is not an option for guessed means and sds.")
        worlds = [_guessed(means, sds, standard)] * count
        notes = ["Simulated on independent normal systems with exactly the guessed means and sds."]
        evidence = Evidence()
    minimize = _checks.flag("minimize", minimize or False)
    notes.append(f"{'Smaller' if minimize else 'Larger'} is better.")

    seeds = rng.integers(_checks.MAX_SEED, size=count).tolist()
    plan = _plan(_affordable(candidates, len(worlds[0].means)), worlds, minimize, runs)
    options = []
    with progress_bar(progress, "options", len(plan)) as bar:
        for done, (each, runs_a_world) in enumerate(plan.items()):
            if on_progress:
                on_progress(done / len(plan), f"Simulating {each.label} with n0 = {each.n0}")
            if runs_a_world:
                jobs = [
                    make_job(each, w, seed=s, minimize=minimize) for w, s in zip(worlds, seeds, strict=True)
                ]
                found = evaluate_all(jobs, Work(runs=runs_a_world, workers=workers, stop=stop))
                options.append(Option(tuple(found), *costs, evidence))
            bar.update()
    if not options:
        raise TooMuchWorkError("These procedures are too slow to simulate on such systems. Raise δ or runs.")
    skipped = _by_label([each for each, runs_a_world in plan.items() if not runs_a_world])
    warnings = evidence.warnings(*plan)
    ranked = tuple(option for option in options if option.keeps_promise) or tuple(options)
    aside = tuple(option for option in options if option not in ranked)
    return Advice(ranked, *costs, skipped, (*notes, *warnings), seed, warnings, aside)


def _candidates(
    procedures: Iterable[Procedure | str] | None, has_standard: bool, alpha: float, delta: float, n0: Any
) -> list[Procedure]:
    if procedures is None:
        procedures = ["ng", procedure("ng", screen="stb"), "fsp"] if has_standard else _FOR_THE_BEST
    chosen = [
        as_procedure(each)
        for each in ([procedures] if isinstance(procedures, str | Procedure) else procedures)
    ]
    if not chosen:
        raise InputError("procedures holds no procedure.")
    for each in chosen:
        if each.goal in (Goal.SCREEN, Goal.INTERVAL):
            raise InputError(
                f"{each.title} does not select a system, so it cannot be ranked with those that do."
            )
        if each.has_standard != has_standard:
            needs = "needs a standard to be named" if each.has_standard else "takes no standard"
            raise InputError(f"{each.title} {needs}.")
    sizes = _N0S if n0 is None else _checks.numbers("n0", n0 if isinstance(n0, Iterable) else [n0])
    if len(chosen) * len(sizes) > 1000:
        raise InputError("Advice compares at most 1,000 options; give fewer procedures or values of n0.")
    options = (
        each.changed({"alpha": alpha, "delta": delta, "n0": size})
        for each in chosen
        for size in sorted(sizes)[: None if each.uses_n0 else 1]
    )
    return list(dict.fromkeys(options))


def _affordable(candidates: Sequence[Procedure], size: int) -> list[Procedure]:
    """Without the larger first stages that a budget cannot pay for. Each smallest stays, to be refused."""
    smallest = min(each.n0 for each in candidates)
    return [
        each
        for each in candidates
        if each.n0 == smallest
        or not (
            isinstance(each, Budgeted)
            and isinstance(each.budget, int)
            and each.budget < each.least_budget(size)
        )
    ]


def _lined_up(names: list[str], standard: str | None) -> list[str]:
    """The names with the standard first."""
    if len(names) > MAX_SYSTEMS:
        raise InputError(
            f"Advice takes at most {MAX_SYSTEMS:,} systems, not {len(names):,}; screen them first."
        )
    first = None if standard is None else _checks.choice("standard", str(standard), names)
    return sorted(names, key=lambda name: name != first)


def _guessed(means: Any, sds: Any, standard: str | None) -> Synthetic:
    if isinstance(means, Mapping):
        raise InputError("Give the guessed means as a list. The systems are then named 1, 2, ….")
    given = Synthetic(means, sds)
    order = [int(name) - 1 for name in _lined_up(list(given.names), standard)]
    if not isinstance(given.sds, tuple):
        return Synthetic([given.means[i] for i in order], given.sds)
    return Synthetic([given.means[i] for i in order], given.listed_sds[order].tolist())


def _plan(
    candidates: Sequence[Procedure], worlds: Sequence[Synthetic], minimize: bool, runs: int
) -> dict[Procedure, int]:
    """Runs a world, or 0 to leave an option out. By forecast, not the clock, so a seed fixes the result."""
    works = {each: _work_of_a_run(each, worlds, minimize) for each in candidates}
    plan = {}
    for each, work in works.items():
        lightest = work <= min(other for rival, other in works.items() if rival.label == each.label)
        affordable = _WORK_A_RUN * runs / work / len(worlds)
        within_reach = affordable * (_LIGHTEST_OVERDRAFT if lightest else _OVERDRAFT) >= 2
        plan[each] = max(2, math.ceil(min(runs / len(worlds), affordable))) if within_reach else 0
    return plan


def _work_of_a_run(each: Procedure, worlds: Sequence[Synthetic], minimize: bool) -> float:
    size = len(worlds[0].means)
    screened = getattr(each, "screen", "none") != "none"
    if size - each.has_standard > (_MAX_TABLE if screened else each.max_k):
        return math.inf
    each.k_for(size)
    work = 4.0 * size
    if each.name in _ALL_PAIRS or screened:
        work += size * size * (1 if each.name == "nsgs" else each.n0 + 10) / 20
    if each.name in _IN_LUMPS:
        return work
    samples = getattr(each, "budget", None)
    if not isinstance(samples, int):
        samples = float(np.mean([_sequential_work(each, world, minimize) for world in worlds]))
    return work + size * each.n0 + samples * (1 + size / 20 if each.name in _WIDE_STEPS else 1)


def _sequential_work(each: Procedure, world: Synthetic, minimize: bool) -> float:
    """A system lasts until its drift takes it out of a triangle like KN's."""
    means, variances = np.array(world.means) * (-1 if minimize else 1), world.listed_sds**2
    h, best = constants.kn_h(len(means), each.alpha, each.n0), means.argmax()
    delta = each.delta / (2 if each.has_standard else 1)
    with np.errstate(over="ignore"):
        lengths = h * h * (variances + variances[best]) / (2 * delta) / (delta + 2 * (means[best] - means))
        return float(lengths.sum())


def _by_label(skipped: Sequence[Procedure]) -> tuple[str, ...]:
    sizes = defaultdict(list)
    for each in skipped:
        sizes[each.label].append(str(each.n0))
    return tuple(f"{label} with n0 = {', '.join(n0s)}" for label, n0s in sizes.items())
