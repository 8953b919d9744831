"""One procedure on one set of systems, cut into blocks of runs that can be done anywhere, in any order.

Each block has its own random stream and a fixed place, so a result depends on the seed and the number
of runs only, and more runs extend fewer.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from rslab import _checks
from rslab.engine.evidence import Evidence
from rslab.engine.kernels import Kernel, kernel_arguments, kernel_for
from rslab.engine.tally import PICKS, Tally, add_run, add_system
from rslab.errors import InputError, TooMuchWorkError
from rslab.procedures import Guarantee, Procedure
from rslab.procedures.own import OwnProcedure
from rslab.simulators.functions import SimulatorSampler, known_bounds, known_shape, named_simulators
from rslab.source.python import Lineup, Source
from rslab.source.state import Halted
from rslab.source.streams import Streams
from rslab.systems.compiled_setup import CompiledSetup, leads
from rslab.systems.synthetic import Synthetic
from rslab.systems.synthetic_sampler import SyntheticSampler

# Small blocks first, for a rough curve at once; then large ones, which cost less a run.
_FIRST_BLOCKS = (50, 100, 350, 500, *[1000] * 19)
_LATER_BLOCKS = 5000
_PYTHON_BLOCKS = 25
_SLICE_SECONDS = 0.05  # between looks at the stop signal
_FORECAST_SECONDS = 0.25  # of work before its pace is believed


@dataclass(frozen=True)
class Simulated:
    """Users' simulators, with their true means where someone knows them."""

    names: tuple[str, ...]
    simulators: tuple[Any, ...] = field(repr=False)
    means: tuple[float, ...] | None
    crn: bool

    @property
    def bounds(self) -> tuple[float, float] | None:
        return known_bounds(self.simulators)


def as_systems(
    systems: Any, true_means: Mapping[str, float] | Sequence[float] | None, crn: bool
) -> Synthetic | Simulated:
    if isinstance(systems, Synthetic):
        if crn or true_means is not None:
            raise InputError("crn and true_means are for simulators; synthetic systems take a correlation.")
        return systems
    named = named_simulators(systems)
    given: Any = getattr(systems, "exact", None) if true_means is None else true_means
    if given is None and all(hasattr(simulator, "rvs") for simulator in named.values()):
        given = {name: distribution.mean() for name, distribution in named.items()}
        if undefined := [name for name, mean in given.items() if not np.isfinite(mean)]:
            raise InputError(f"The distribution of system {undefined[0]!r} has no finite mean.")
    if isinstance(given, Mapping):
        by_name = {str(name): mean for name, mean in given.items()}
        given = [by_name[name] for name in named if name in by_name]
    means = None if given is None else _checks.numbers("true_means", given)
    if means is not None and len(means) != len(named):
        raise InputError(f"There are {len(named)} systems but true means for {len(means)} of them.")
    return Simulated(tuple(named), tuple(named.values()), means, crn)


@dataclass(frozen=True)
class Job:
    procedure: Procedure
    systems: Synthetic | Simulated
    minimize: bool
    seed: int

    @cached_property
    def size(self) -> int:
        return len(self.systems.names)

    @cached_property
    def k(self) -> int:
        return self.procedure.k_for(self.size)

    @property
    def compiled(self) -> bool:
        return self.procedure.compiled and isinstance(self.systems, Synthetic)

    @property
    def guarantee(self) -> Guarantee:
        systems = self.systems
        if isinstance(systems, Simulated):
            return Evidence(systems.crn, known_shape(systems.simulators)).guarantee(self.procedure, self.k)
        return Evidence.of_synthetic(systems).guarantee(self.procedure, self.k)

    @property
    def shares_random_numbers(self) -> bool:
        return self.systems.crn if isinstance(self.systems, Simulated) else self.systems.correlation > 0

    @cached_property
    def arguments(self) -> tuple[Any, ...]:
        if self.procedure.standard_is_known and self.systems.means is None:
            raise InputError("A known standard needs true_means, whose first is the standard's.")
        return kernel_arguments(self.procedure, self.k) if self.compiled else self.procedure.arguments(self.k)

    @cached_property
    def kernel(self) -> Kernel:
        return kernel_for(self.procedure, self.arguments)

    @cached_property
    def setup(self) -> CompiledSetup:
        assert isinstance(self.systems, Synthetic)
        return CompiledSetup(
            self.systems,
            minimize=self.minimize,
            known_standard=self.procedure.standard_is_known,
            bounds=self.procedure.bounds,
            shifted=self.procedure.shifted,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker elsewhere loads its own kernel.
        return Job, (self.procedure, self.systems, self.minimize, self.seed)

    def blocks(self, runs: int) -> Iterator[tuple[int, int]]:
        """The first run and the size of each block."""
        sizes, first = iter(_FIRST_BLOCKS), 0
        while first < runs:
            size = next(sizes, _LATER_BLOCKS) if self.compiled else _PYTHON_BLOCKS
            yield first, min(size, runs - first)
            first += size


class Block(NamedTuple):
    job: Job
    first: int
    runs: int


class Allowance(NamedTuple):
    """The time that the whole work may take, and the part of it that falls to one run."""

    seconds: float
    seconds_a_run: float


class Stopped(Exception):
    """The work was cancelled before it was done."""


def run_block(block: Block, allowance: Allowance, stop: Event | None = None) -> Tally:
    """Do a block in slices, so that it can be stopped and a hopeless pace is noticed early."""
    tally = Tally.empty(block.job.size)
    advance = (_compiled_runs if block.job.compiled else _python_runs)(block, tally)
    # A compiled run never waits, so time lost to other programs says nothing of its pace.
    clock = time.thread_time if block.job.compiled else time.perf_counter
    done, size, started = 0, 1, clock()
    while done < block.runs:
        if stop is not None and stop.is_set():
            raise Stopped
        size = min(size, block.runs - done)
        advance(size)
        done += size
        elapsed = clock() - started
        if elapsed > _FORECAST_SECONDS and elapsed / done > allowance.seconds_a_run:
            forecast = allowance.seconds * elapsed / done / allowance.seconds_a_run
            raise TooMuchWorkError(
                f"At the pace of {block.job.procedure.label} this would take about {_duration(forecast)}, "
                f"and the limit is {_duration(allowance.seconds)}. Ask for fewer runs, or a larger δ."
            )
        size = max(1, min(50 * done, int(_SLICE_SECONDS * done / max(elapsed, 1e-6))))
    return tally


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.3g} seconds"


def _compiled_runs(block: Block, tally: Tally) -> Callable[[int], None]:
    # Loading the kernel takes a while in a new process, so it comes before the clock starts.
    job, kernel = block.job, block.job.kernel
    stream = np.random.SFC64(np.random.SeedSequence(job.seed, spawn_key=(block.first,)))
    source = job.setup.source(np.random.Generator(stream))

    def advance(runs: int) -> None:
        try:
            kernel(source, job.k, job.arguments, runs, tally.totals, tally.by_system)
        except Halted:
            raise job.setup.error_of(source) from None
        except Exception as error:
            if isinstance(job.procedure, OwnProcedure):
                error.add_note("Compiled code cannot say on which line. Run it without jit=True to see that.")
            raise

    return advance


def _procedure_stream(seed: int) -> np.random.Generator:
    return Streams(seed).procedure()


def _python_runs(block: Block, tally: Tally) -> Callable[[int], None]:
    job, systems, procedure = block.job, block.job.systems, block.job.procedure
    seeds = iter(
        np.random.SeedSequence(job.seed, spawn_key=(block.first,)).generate_state(block.runs, np.uint64)
    )
    known = systems.means[0] if procedure.standard_is_known and systems.means else None
    lineup = Lineup(systems.names, tuple(range(job.size)), known)
    sign, means = -1.0 if job.minimize else 1.0, np.array(systems.means or [0.0] * job.size)
    best, true_leads = int(np.argmax(sign * means)), sign * leads(sign * means)

    def advance(runs: int) -> None:
        for _ in range(runs):
            seed = int(next(seeds))
            source = Source(
                SyntheticSampler(systems, seed)
                if isinstance(systems, Synthetic)
                else SimulatorSampler(
                    dict(zip(systems.names, systems.simulators, strict=True)), seed, crn=systems.crn
                ),
                lineup,
                partial(_procedure_stream, seed),
                minimize=job.minimize,
                shifted=procedure.shifted,
                bounds=procedure.bounds,
            )
            tally.by_system[type(procedure).rule(source, job.k, *job.arguments), PICKS] += 1
            samples = sum(add_system(tally.by_system, i, count) for i, count in enumerate(source.counts))
            truth, intervals = (true_leads, source.mcb) if source.mcb else (means, source.intervals)
            misses = sum(not low <= truth[i] <= high for i, (low, high) in intervals.items())
            lost, left = best in source.eliminated, job.size - len(source.eliminated)
            add_run(tally.totals, samples, source.switches, source.iterations, lost, misses, left)

    return advance
