"""One real decision."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

from rslab import _checks
from rslab.engine.evaluate import as_procedure, minimizing
from rslab.engine.one_run import line_up, run_once
from rslab.engine.parallel.replicating import replicating
from rslab.engine.progress import progress_bar
from rslab.engine.results.selection import Selection
from rslab.errors import InputError
from rslab.procedures import Procedure
from rslab.simulators.batches import BatchSampler
from rslab.simulators.commands import Command
from rslab.simulators.file import SimulatorFile
from rslab.simulators.functions import known_bounds, known_shape, named_simulators
from rslab.simulators.journal import Journal, identity
from rslab.source.sampler import Sampler
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic
from rslab.systems.synthetic_sampler import SyntheticSampler


def select(
    procedure: Procedure | str,
    systems: Any,
    *,
    seed: int | None = None,
    minimize: bool | None = None,
    standard: str | None = None,
    standard_mean: float | None = None,
    crn: bool = False,
    max_samples: int | None = None,
    journal: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    record: bool = False,
    progress: bool = True,
) -> Selection:
    """Run `procedure` once on `systems`: simulators by name, a model, or synthetic systems.

    A simulator is any function from a NumPy Generator to a float, or a `Command`. Replication r of system i
    depends only on the seed, i and r; with `crn`, only on the seed and r. So the result is the same for any
    number of `workers`, on a Dask `scheduler`, and when a broken run goes on from its `journal` file.
    `max_samples` stops the run before it would pass that many. `record` keeps every sample and note in the
    result's `recording`.
    """
    procedure, shape, crn = as_procedure(procedure), "normal", _checks.flag("crn", crn)
    minimize = minimizing(systems, minimize) or (minimize is None and _are_timed(systems))
    if isinstance(systems, Configuration):
        systems = systems.systems(procedure.delta, minimize)
    with ExitStack() as stack:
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
            crn, shape = systems.correlation > 0, "normal" if systems.is_normal else systems.shape
            if procedure.standard_is_known and standard_mean is None:
                name = _checks.choice("standard", "1" if standard is None else str(standard), systems.names)
                standard_mean = systems.means[int(name) - 1]
        else:
            simulators = named_simulators(systems)
            procedure, shape = (
                procedure.within(known_bounds(simulators.values())),
                known_shape(simulators.values()),
            )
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
                    "source": systems.source if isinstance(systems, SimulatorFile) else None,
                    "systems": {name: identity(simulator) for name, simulator in simulators.items()},
                }
                kept.begin(settings, systems.digest if isinstance(systems, SimulatorFile) else None)
            sampler = BatchSampler(tuple(simulators), batches, kept, bar.update)
        return run_once(
            procedure,
            sampler,
            seed=seed,
            minimize=minimize,
            standard=standard,
            standard_mean=standard_mean,
            crn=crn,
            shape=shape,
            max_samples=max_samples,
            record=record,
        )


def _are_timed(systems: Any) -> bool:
    """Of wall times, smaller is better."""
    given = systems.values() if isinstance(systems, Mapping) else systems if isinstance(systems, list) else ()
    return bool(given) and all(isinstance(each, Command) and each.measure == "time" for each in given)
