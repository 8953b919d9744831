"""Users' own simulators: any function from a NumPy Generator to a number."""

import math
import os
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rslab.errors import InputError, SimulatorError
from rslab.simulators.commands import Command
from rslab.simulators.outputs import OneOutput, listed, named_outputs
from rslab.simulators.remarks import Remarked
from rslab.source.arrays import Floats
from rslab.source.sampler import Request
from rslab.source.streams import Streams, is_unused


def named_simulators(systems: object) -> dict[str, Any]:
    """Simulators by name, from a mapping, a list (named 1, 2, …) or a model that has `simulators`."""
    given = getattr(systems, "simulators", systems)
    if isinstance(given, Mapping):
        named = {str(name): simulator for name, simulator in given.items()}
        if len(named) < len(given):
            raise InputError("Two systems have the same name.")
    elif isinstance(given, list | tuple):
        named = {str(i + 1): simulator for i, simulator in enumerate(given)}
    else:
        raise InputError(
            f"Systems must be synthetic, or map names to simulators; got {type(given).__name__}."
        )
    for name, simulator in named.items():
        if not hasattr(simulator, "rvs") and not callable(simulator):
            raise InputError(
                f"System {name!r} is not a function of a NumPy Generator or a SciPy distribution."
            )
    return named


def with_output(systems: Any, output: str | int | None) -> Any:
    """The systems, with the output of this name as their sample."""
    if output is None:
        return systems
    if not isinstance(output, str | int):
        raise InputError(f"output takes the name of one output, not {output!r:.60}.")
    listable = isinstance(getattr(systems, "simulators", systems), Mapping | list | tuple)
    named = named_simulators(systems) if listable else {}
    if not listable or any(isinstance(each, Command) or hasattr(each, "rvs") for each in named.values()):
        raise InputError(
            "--output (output=) is for Python functions that return several outputs. "
            "Commands, distributions and synthetic systems give one number."
        )
    return {name: OneOutput(simulator, str(output)) for name, simulator in named.items()}


def known_shape(simulators: Iterable[Any]) -> str:
    """The name of the first SciPy distribution that is not normal. Other simulators tell nothing."""
    names = (
        getattr(getattr(simulator, "dist", None), "name", "norm")
        for simulator in simulators
        if hasattr(simulator, "rvs")
    )
    return next((name for name in names if name != "norm"), "normal")


def known_bounds(simulators: Iterable[Any]) -> tuple[float, float] | None:
    """The limits of all output, if every system is a bounded distribution of SciPy's."""
    ends = [
        end
        for each in simulators
        for end in (each.support() if hasattr(each, "rvs") and hasattr(each, "support") else [math.inf])
    ]
    return (float(min(ends)), float(max(ends))) if ends and all(map(math.isfinite, ends)) else None


def replicate(name: str, simulator: Any, rng: np.random.Generator, r: int, cold: bool = False) -> float:
    """Run replication `r`, counted from 0. A failure is an error that names the system."""
    try:
        if isinstance(simulator, Command):
            result: Any = simulator(rng, name, r + 1, cold)
        else:
            result = simulator.rvs(random_state=rng) if hasattr(simulator, "rvs") else simulator(rng)
        value = _number(result)
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, SimulatorError) else failure(error)
        raise SimulatorError(f"System {name!r} failed in replication {r + 1}: {cause}") from error
    if not math.isfinite(value):
        raise SimulatorError(
            f"System {name!r} gave {result!r:.60} in replication {r + 1}, not a finite number."
        )
    if isinstance(result, Remarked):
        return result
    # Looking costs as much as a quick replication, so only replications 0, 1, 2, 4, … are checked.
    if not r & (r - 1) and is_unused(rng):
        value = Remarked(value)
        value.rng_unused = True
    return value


def _number(result: Any) -> float:
    if isinstance(result, float):
        return float(result)
    with suppress(TypeError, ValueError, OverflowError):
        return math.nan if isinstance(result, str | bytes) else float(result)
    if outputs := named_outputs(result):
        raise SimulatorError(
            f"it returned the outputs {listed(outputs)}. Choose one with --output KEY (output= in Python)."
        )
    return math.nan


def failure(error: BaseException) -> str:
    """A user's exception in one line, with the last place in their own code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    not_theirs = "<", os.path.dirname(__file__) + os.sep
    own = [f for f in frames if "site-packages" not in f.filename and not f.filename.startswith(not_theirs)]
    where = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:500]}{where}"


class SimulatorSampler:
    """Runs simulators one after another. Replication r of system i depends only on the seed, i and r."""

    def __init__(
        self,
        simulators: Mapping[str, Any],
        seed: int,
        *,
        crn: bool = False,
        tick: Callable[[], object] | None = None,
    ) -> None:
        self.names = tuple(simulators)
        self._simulators = tuple(simulators.values())
        self._streams = Streams(seed, crn=crn)
        self._tick = tick
        self._last = -1

    def fetch(self, requests: Sequence[Request]) -> list[Floats]:
        return [np.array([self.one(i, r) for r in range(start, start + size)]) for i, start, size in requests]

    def one(self, i: int, r: int) -> float:
        cold, self._last = self._last != i, i
        value = replicate(self.names[i], self._simulators[i], self._streams.replication(i, r), r, cold)
        if self._tick:
            self._tick()
        return value
