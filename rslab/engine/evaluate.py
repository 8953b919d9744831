"""Many runs of a procedure: how often is it right, and what does it cost?"""

from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, replace
from itertools import tee, zip_longest
from threading import Event
from typing import Any

from rslab import _checks
from rslab.engine.accepted import Scheduler, Systems
from rslab.engine.blocks import Allowance, Block, Job, Simulated, as_systems
from rslab.engine.kernels import kernel_for
from rslab.engine.parallel.pool import Pool
from rslab.engine.progress import progress_bar
from rslab.engine.results.evaluation import Evaluation
from rslab.engine.tally import Tally
from rslab.errors import InputError
from rslab.procedures import Procedure, procedure
from rslab.simulators.functions import with_output
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic

MAX_RUNS = 10**9
TIME_LIMIT = 6 * 3600.0
_BUDGET_RUNS = 2000  # to measure the procedure whose cost is another's budget

TrueMeans = Mapping[str, float] | Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Work:
    """How many runs to do, and where.

    `stop` cancels the work from another thread, which raises `Stopped`. `memory` keeps finished blocks,
    so that a later call does only what is new. Work forecast to pass `time_limit` seconds is refused.
    """

    runs: int = 10_000
    workers: int | None = None
    scheduler: Scheduler = None
    progress: bool = False
    time_limit: float = TIME_LIMIT
    stop: Event | None = None
    memory: MutableMapping[Any, Tally] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "runs", _checks.whole("runs", self.runs, 2, MAX_RUNS))
        _checks.positive("time_limit", self.time_limit)


def evaluate(
    procedure: Procedure | str,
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
) -> Evaluation:
    """Run `procedure` many times on `systems`, and report P(CS), samples and switches with their errors.

    Parameters
    ----------
    procedure : Procedure or str
        A procedure, or its name for its default settings.
    systems : Systems
        Synthetic systems, a `Configuration`, a model, or simulators in a list or by name.
    runs : int, default 10000
        How many times the procedure is run.
    seed : int, optional
        Fixes the result, whatever the `workers` or the `scheduler`. By default a fresh one.
    minimize : bool, optional
        Smaller is better. By default only if a model says so.
    true_means : mapping or sequence of float, optional
        The simulators' means, without which there is no P(CS). Models and distributions know theirs.
    output : str, optional
        The key of the sample, if the simulators return a dict, a Series or a one-row DataFrame.
    crn : bool, default False
        Gives all simulators the same random numbers in each replication.
    workers : int, optional
        How many threads or processes. By default one a core.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on.
    progress : bool, default True
        Shows the progress of long work on standard error.
    time_limit : float, default 21600
        Work that is forecast to take more seconds is refused.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> import rslab
    >>> result = rslab.evaluate(rslab.KN(alpha=0.05, delta=1), rslab.Normal([0, 0, 1], sds=2), seed=1)
    >>> result.pcs.low > 0.95
    True
    """
    problem: dict[str, Any] = {"minimize": minimize, "true_means": true_means, "output": output, "crn": crn}
    job = make_job(procedure, systems, seed=_checks.seed(seed), **problem)
    work = Work(runs=runs, workers=workers, scheduler=scheduler, progress=progress, time_limit=time_limit)
    return evaluate_all([job], work)[0]


def as_procedure(given: object) -> Procedure:
    if isinstance(given, str):
        return procedure(given)
    if isinstance(given, type) and issubclass(given, Procedure):
        raise InputError(f"Give a procedure with its settings, such as {given.__name__}(), not the class.")
    if not isinstance(given, Procedure):
        raise InputError(f"Expected a procedure such as TSSD() or its name, not {given!r}.")
    return given


def minimizing(systems: Any, minimize: bool | None) -> bool:
    """A model knows which way is better; anything else is maximised unless told otherwise."""
    return _checks.flag("minimize", getattr(systems, "minimize", False) if minimize is None else minimize)


def make_job(
    procedure: Procedure | str,
    systems: Any,
    *,
    seed: int,
    minimize: bool | None = None,
    true_means: TrueMeans = None,
    output: str | None = None,
    crn: bool = False,
) -> Job:
    chosen, minimize = as_procedure(procedure), minimizing(systems, minimize)
    if isinstance(systems, Configuration):
        systems = systems.systems(chosen.delta, minimize)
    ready = as_systems(with_output(systems, output), true_means, crn)
    chosen.k_for(len(ready.names))
    return Job(_fitted(chosen, ready), ready, minimize, seed)


def _fitted(chosen: Procedure, systems: Synthetic | Simulated) -> Procedure:
    """The procedure, with the bounds and the σ that it needs and the systems know."""
    return chosen.within(systems.bounds).with_sigma(
        systems.common_sd if isinstance(systems, Synthetic) else None
    )


def evaluate_all(jobs: Sequence[Job], work: Work) -> list[Evaluation]:
    """Several jobs through one pool, which keeps all workers busy."""
    for evaluations in sharpen(jobs, work):  # noqa: B007
        pass
    return evaluations


def sharpen(jobs: Sequence[Job], work: Work) -> Iterator[list[Evaluation]]:
    """The evaluations of all jobs after each further block of runs. The last are the full ones."""
    jobs = _with_budgets(jobs, work)
    for job in jobs:
        arguments = job.arguments  # bad settings are refused before any work
        if job.compiled and work.scheduler is None:
            kernel_for(job.procedure, arguments, progress=work.progress)

    total = work.runs * len(jobs)
    tallies = [Tally.empty(job.size) for job in jobs]
    to_do, to_collect = tee(_rounds(jobs, work.runs))
    with (
        Pool(work.workers, work.scheduler, work.stop) as pool,
        progress_bar(work.progress, "runs", total) as bar,
    ):
        allowance = Allowance(work.time_limit, work.time_limit * pool.workers / total)
        results = pool.tallies(
            (block for blocks in to_do for block in blocks.values()), allowance, work.memory
        )
        for blocks in to_collect:
            for index, block in blocks.items():
                tallies[index] += next(results)
                bar.update(block.runs)
            yield [Evaluation(job, tally) for job, tally in zip(jobs, tallies, strict=True)]


def _rounds(jobs: Sequence[Job], runs: int) -> Iterator[dict[int, Block]]:
    """The next block of every job that has one, by the job's place."""
    for spans in zip_longest(*(job.blocks(runs) for job in jobs)):
        yield {index: Block(jobs[index], *span) for index, span in enumerate(spans) if span}


def _with_budgets(jobs: Sequence[Job], work: Work) -> list[Job]:
    """Turn each budget that is another procedure into that procedure's mean number of samples."""
    rivals = {index: rival for index, job in enumerate(jobs) if (rival := job.procedure.budget_of)}
    ready = list(jobs)
    if rivals:
        pilots = [
            replace(jobs[index], procedure=_fitted(rival, jobs[index].systems))
            for index, rival in rivals.items()
        ]
        costs = evaluate_all(pilots, replace(work, runs=min(work.runs, _BUDGET_RUNS)))
        for index, cost in zip(rivals, costs, strict=True):
            funded = jobs[index].procedure.changed({"budget": round(cost.samples.mean)})
            ready[index] = replace(jobs[index], procedure=funded)
    return ready
