"""The compiled loop that repeats a procedure's rule, and its cache on disk."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from rslab.engine.tally import PICKS, add_run, add_system
from rslab.procedures import CATALOGUE, Procedure, procedure
from rslab.procedures._own_jit import compile_own
from rslab.procedures.own import OwnProcedure
from rslab.source.arrays import Floats
from rslab.source.drawing import start_run
from rslab.source.native import SOURCE_FILES, by_reference, cached, link
from rslab.source.state import PARTS, CompiledSource

Kernel = Callable[[CompiledSource, int, tuple[Any, ...], int, Floats, Floats], None]

_PACKAGE = Path(__file__).parent.parent
# Every kernel is built from these, and from the files of its own rule.
SHARED_SOURCES = (
    *SOURCE_FILES,
    *(_PACKAGE / "source" / f"{name}.py" for name in ("calls", "compiled", "events")),
    *(_PACKAGE / "engine" / f"{name}.py" for name in ("kernels", "tally")),
)


def rule_sources(rule: Callable[..., int]) -> list[Path]:
    """The rule's file, and each file of steps or of another rule that it draws on."""
    paths = [Path(inspect.getfile(rule))]
    for path in paths:
        for module in re.findall(r"^from (rslab\.procedures\.\S+) import", path.read_text("utf-8"), re.M):
            imported = Path(inspect.getfile(sys.modules[module]))
            if imported not in paths and module != Procedure.__module__:
                paths.append(imported)
    return paths


@cache
def _kernel(rule: Callable[..., int]) -> Any:
    def repeat(
        parts: CompiledSource,
        k: int,
        arguments: tuple[Any, ...],
        runs: int,
        totals: Floats,
        by_system: Floats,
    ) -> None:
        source, state = by_reference(parts), parts.state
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

    options: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if rule is OwnProcedure.rule:  # it is built around a function that lasts for one session
        return numba.njit(repeat, **options)
    repeat.__name__ = f"repeat_{rule.__name__}"
    return cached(repeat, (*SHARED_SOURCES, *rule_sources(rule)), numba.njit, **options)


def kernel_arguments(chosen: Procedure, k: int) -> tuple[Any, ...]:
    return tuple(map(_for_kernel, chosen.arguments(k)))


def _for_kernel(argument: Any) -> Any:
    if inspect.isfunction(argument):
        return compile_own(argument)
    return argument.for_kernel() if hasattr(argument, "for_kernel") else argument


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
    link()
    whole, totals, by_system = numba.int64, numba.float64[::1], numba.float64[:, ::1]
    return _kernel(rule).compile((PARTS, whole, argument_types, whole, totals, by_system))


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
