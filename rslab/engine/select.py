"""One real decision."""

from typing import Any

from rslab import _checks
from rslab.engine.evaluate import as_procedure, minimizing
from rslab.engine.progress import progress_bar
from rslab.engine.run import run_once
from rslab.engine.selection import Selection
from rslab.errors import InputError
from rslab.procedures import Procedure
from rslab.systems.configuration import Configuration
from rslab.systems.sampler import Sampler
from rslab.systems.simulators import SimulatorSampler, named_simulators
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
    record: bool = False,
    progress: bool = True,
) -> Selection:
    """Run `procedure` once on `systems`: simulators by name, a model, or synthetic systems.

    A simulator is any function from a NumPy Generator to a float. Replication r of system i depends only
    on the seed, i and r; with `crn`, only on the seed and r. `max_samples` stops the run before it
    would pass that many. `record` keeps every sample and note in the result's `recording`.
    """
    procedure, seed, shape = as_procedure(procedure), _checks.seed(seed), "normal"
    minimize = minimizing(systems, minimize)
    if isinstance(systems, Configuration):
        systems = systems.systems(procedure.delta)
    with progress_bar(progress, "samples") as bar:
        sampler: Sampler
        if isinstance(systems, Synthetic):
            if crn:
                raise InputError("crn is for simulators; synthetic systems take a correlation.")
            sampler, procedure = SyntheticSampler(systems, seed), procedure.within(systems.bounds)
            crn, shape = systems.correlation > 0, "normal" if systems.is_normal else systems.shape
            if procedure.standard_is_known and standard_mean is None:
                name = _checks.choice("standard", "1" if standard is None else str(standard), systems.names)
                standard_mean = systems.means[int(name) - 1]
        else:
            sampler = SimulatorSampler(named_simulators(systems), seed, crn=crn, tick=bar.update)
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
