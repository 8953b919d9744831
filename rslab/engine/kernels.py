"""The compiled loop that repeats a procedure's rule, and its cache on disk."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event

from rslab.engine.tally import PICKS, Tally, add_run, add_system
from rslab.procedures import CATALOGUE, Procedure, procedure
from rslab.source.arrays import Floats
from rslab.source.compiled import CompiledSource, start_run
from rslab.systems.compiled_setup import CompiledSetup
from rslab.systems.synthetic import Synthetic

Kernel = Callable[[CompiledSource, int, tuple[Any, ...], int, Floats, Floats], None]

_PACKAGE = Path(__file__).parent.parent
# Every kernel is built from these, and from the file of its own rule.
SHARED_SOURCES = (
    *sorted((_PACKAGE / "procedures").rglob("_[a-z]*.py")),
    *(
        _PACKAGE / "source" / f"{name}.py"
        for name in ("arrays", "calls", "compiled", "events", "jit", "normals", "shapes")
    ),
    *(_PACKAGE / "engine" / f"{name}.py" for name in ("kernels", "tally")),
)


@cache
def _kernel(rule: Callable[..., int]) -> Any:
    def repeat(
        source: CompiledSource,
        k: int,
        arguments: tuple[Any, ...],
        runs: int,
        totals: Floats,
        by_system: Floats,
    ) -> None:
        state = source.state
        for _ in range(runs):
            start_run(source)
            by_system[rule(source, k, *arguments), PICKS] += 1
            samples = 0.0
            for i in range(len(by_system)):
                if i != state.known:
                    samples += add_system(by_system, i, float(source.systems[i].count))
            switches, iterations = float(state.switches), float(state.iterations)
            left = len(by_system) - state.eliminated
            add_run(totals, samples, switches, iterations, state.best_lost, state.misses, left)

    # Numba names the cache files after the function, and would not notice an edit to what it calls.
    sources = (*SHARED_SOURCES, Path(inspect.getfile(rule)))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    repeat.__qualname__ = f"repeat_{rule.__name__}_{digest}"
    try:
        return numba.njit(repeat, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(repeat, nogil=True, error_model="numpy")


def kernel_arguments(chosen: Procedure, k: int) -> tuple[Any, ...]:
    return tuple(
        value.for_kernel() if hasattr(value, "for_kernel") else value for value in chosen.arguments(k)
    )


class _SayCompiling(event.Listener):
    def __init__(self, kernel: Any, title: str) -> None:
        self._kernel, self._title = kernel, title

    def on_start(self, event: event.Event) -> None:
        if event.data["dispatcher"] is self._kernel:
            print(f"Compiling {self._title}. This happens once.", file=sys.stderr, flush=True)

    def on_end(self, event: event.Event) -> None:
        pass


@cache
def _entry_point(rule: Callable[..., int], argument_types: Any) -> Kernel:
    """Numba's dispatcher would work out the source's type anew on each call, at the cost of 100 runs."""
    setup = CompiledSetup(Synthetic([0.0]), minimize=False, known_standard=False, bounds=None)
    source, tally = setup.source(np.random.default_rng(0)), Tally.empty(1)
    source_type, whole, totals, by_system = map(numba.typeof, (source, 0, tally.totals, tally.by_system))
    return _kernel(rule).compile((source_type, whole, argument_types, whole, totals, by_system))


def kernel_for(chosen: Procedure, arguments: tuple[Any, ...], *, progress: bool = False) -> Kernel:
    """The procedure's kernel, ready to run on such arguments: loaded from the cache, or compiled."""
    rule = type(chosen).rule
    with ExitStack() as stack:
        if progress:
            stack.enter_context(
                event.install_listener("numba:compile", _SayCompiling(_kernel(rule), chosen.title))
            )
        return _entry_point(rule, numba.typeof(arguments))


def compile_kernels(names: Iterable[str] | None = None, progress: bool = False) -> None:
    """Have the kernels of these procedures, by default of all, ready in the cache."""
    for name in CATALOGUE if names is None else names:
        chosen = procedure(name).within((0.0, 1.0)).with_sigma(1.0)
        kernel_for(chosen, kernel_arguments(chosen, 2), progress=progress)
