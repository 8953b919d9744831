"""One real decision."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from rslab import _checks
from rslab.engine.accepted import Scheduler, Systems
from rslab.engine.diagnostics import signs_in
from rslab.engine.evaluate import as_procedure, minimizing
from rslab.engine.evidence import Evidence
from rslab.engine.one_run import Interrupted, line_up, run_once
from rslab.engine.parallel.replicating import replicating
from rslab.engine.progress import progress_bar
from rslab.engine.results.selection import Selection
from rslab.errors import InputError
from rslab.procedures import Procedure
from rslab.simulators.batches import BatchSampler
from rslab.simulators.commands import Command
from rslab.simulators.file import SimulatorFile
from rslab.simulators.functions import known_bounds, known_shape, named_simulators, with_output
from rslab.simulators.journal import Journal, identity
from rslab.source.sampler import Sampler
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic
from rslab.systems.synthetic_sampler import SyntheticSampler


def select(
    procedure: Procedure | str,
    systems: Systems,
    *,
    seed: int | None = None,
    minimize: bool | None = None,
    output: str | None = None,
    standard: str | None = None,
    standard_mean: float | None = None,
    crn: bool = False,
    max_samples: int | None = None,
    journal: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    record: bool = False,
    progress: bool = True,
) -> Selection:
    """Run a procedure once, and make one real decision.

    Replication r of system i depends only on the seed, i and r. So the result is the same for any number
    of workers, on a cluster, and when a broken run goes on from its journal.

    Parameters
    ----------
    procedure : Procedure or str
        The procedure, or its name for the default settings.
    systems : mapping, list, model, Synthetic or Configuration
        Simulators by name, or synthetic systems. A simulator is any function from a NumPy Generator to a
        float, a SciPy distribution or a `Command`.
    seed : int, optional
        By default a fresh one, which the result records.
    minimize : bool, optional
        Smaller is better. By default so only for timed commands and for models that say so.
    output : str, optional
        The key of the sample, if the simulators return a dict, a Series or a one-row DataFrame.
    standard : str, optional
        The system to compare with, for procedures that have a standard. By default the first.
    standard_mean : float, optional
        The mean of a known standard.
    crn : bool, default False
        Give replication r of every system the same random numbers.
    max_samples : int, optional
        Stop before passing this many samples. Without it, an absurdly long run is refused.
    journal : path, optional
        Keep each sample in this file, and go on from those that it holds.
    workers : int, optional
        Processes that run replications side by side.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run them on.
    record : bool, default False
        Keep every sample and note in the result's `recording`.
    progress : bool, default True
        Show a progress bar when the run takes a while.

    Returns
    -------
    Selection
        Its `guarantee` is the procedure's, unless the samples contradict the assumptions; `warnings` then
        says how. `Anytime` returns its leader and gap bound also when `max_samples` or Ctrl-C stops it.

    Examples
    --------
    >>> import rslab
    >>> systems = {"old": lambda rng: rng.normal(10, 1), "new": lambda rng: rng.normal(12, 1)}
    >>> rslab.select(rslab.KN(delta=0.5), systems, seed=1).selected
    'new'
    """
    procedure, crn = as_procedure(procedure), _checks.flag("crn", crn)
    minimize = minimizing(systems, minimize) or (minimize is None and _are_timed(systems))
    file = systems if isinstance(systems, SimulatorFile) else None
    systems = with_output(systems, output)
    if isinstance(systems, Configuration):
        systems = systems.systems(procedure.delta, minimize)
    # The interruption is caught last, so that workers and commands are stopped as by any other Ctrl-C.
    with suppress(Interrupted), ExitStack() as stack:
        bar = stack.enter_context(progress_bar(progress, "samples"))
        sampler: Sampler
        if isinstance(systems, Synthetic):
            if crn:
                raise InputError("crn is for simulators; synthetic systems take a correlation.")
            if journal is not None:
                raise InputError(
                    "A journal is for simulators and commands; the seed repeats synthetic systems."
                )
            seed = _checks.seed(seed)
            sampler, procedure = SyntheticSampler(systems, seed), procedure.within(systems.bounds)
            procedure = procedure.with_sigma(systems.common_sd)
            evidence, inspect = Evidence.of_synthetic(systems), None
            if procedure.standard_is_known and standard_mean is None:
                name = _checks.choice("standard", "1" if standard is None else str(standard), systems.names)
                standard_mean = systems.means[int(name) - 1]
        else:
            simulators = named_simulators(systems)
            procedure = procedure.within(known_bounds(simulators.values()))
            evidence = Evidence(crn, known_shape(simulators.values()))
            if crn and hasattr(procedure, "crn"):
                procedure = procedure.changed({"crn": True})
            # Bad settings are refused before a journal is made for them.
            _, lineup = line_up(procedure, list(simulators), standard, standard_mean)
            procedure.k_for(len(lineup.names))
            kept = None if journal is None else stack.enter_context(Journal(journal))
            seed = _checks.seed(kept.seed if seed is None and kept else seed)
            batches = stack.enter_context(
                replicating(simulators, seed, crn, workers, scheduler, singly=kept is not None)
            )
            if kept:
                settings = {
                    "procedure": procedure.name,
                    **procedure.settings,
                    "minimize": minimize,
                    "common_random_numbers": crn,
                    "standard": lineup.names[0] if procedure.has_standard else None,
                    "standard_mean": lineup.standard_mean,
                    "seed": seed,
                    "source": file.source if file else None,
                    **({} if output is None else {"output": str(output)}),
                    "systems": {name: identity(simulator) for name, simulator in simulators.items()},
                }
                kept.begin(settings, file.digest if file else None)
            sampler = BatchSampler(tuple(simulators), batches, kept, bar.update)
            inspect = partial(signs_in, minimize=minimize, remarks=sampler.remarks)
        try:
            return run_once(
                procedure,
                sampler,
                seed=seed,
                minimize=minimize,
                standard=standard,
                standard_mean=standard_mean,
                evidence=evidence,
                inspect=inspect,
                max_samples=max_samples,
                record=record,
            )
        except Interrupted as interruption:
            so_far = interruption.result
            raise
    return so_far


def _are_timed(systems: Any) -> bool:
    """Of wall times, smaller is better."""
    given = systems.values() if isinstance(systems, Mapping) else systems if isinstance(systems, list) else ()
    return bool(given) and all(isinstance(each, Command) and each.measure == "time" for each in given)
