"""`rslab select`: one real decision, on a built-in model, a file of simulators or shell commands."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from rslab import _checks
from rslab.cli import _options as options
from rslab.cli._outputs import Direction, PlotFile, protect, write_plot
from rslab.errors import InputError, SimulatorError


def select(
    name: options.ProcedureName,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="A built-in model: inventory or queue.")
    ] = None,
    simulator: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:MAPPING", help="A dict from names to functions of a Generator."),
    ] = None,
    command: Annotated[
        list[str] | None, typer.Option(metavar="NAME=COMMAND", help="A system as a shell command. Repeat it.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Which output to compare, if a simulator returns several."),
    ] = None,
    alpha: options.Alpha = 0.05,
    delta: options.Delta = 1.0,
    n0: options.N0 = 10,
    seed: options.Seed = None,
    minimize: Direction = None,
    standard: options.Standard = None,
    standard_mean: options.StandardMean = None,
    known_standard: options.KnownStandard = False,
    crn: Annotated[bool, typer.Option("--crn", help="Give all systems the same random numbers.")] = False,
    settings: options.Settings = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="output|time", help="A command's last number (default) or wall time."),
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(help="Seconds for one run of a command. By default 600.")
    ] = None,
    warmup: Annotated[
        int | None, typer.Option(help="Runs to set aside after each switch of command.")
    ] = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep each sample here, and go on from those it holds."),
    ] = None,
    max_samples: Annotated[int | None, typer.Option(help="Stop before passing this many samples.")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    plot: PlotFile = None,
) -> None:
    """Sample your own systems until a procedure can select one."""
    import rslab

    procedure = options.build_procedure(
        name, settings, known_standard=known_standard, alpha=alpha, delta=delta, n0=n0
    )
    if sum(source is not None for source in (model, simulator, command or None)) != 1:
        raise InputError("Give exactly one of --model, --simulator and --command.")
    given = {"measure": measure, "timeout": timeout, "warmup": warmup}
    given = {option: value for option, value in given.items() if value is not None}
    if given and not command:
        raise InputError(f"--{next(iter(given))} belongs to --command.")
    protect([journal, simulator and (simulator.rpartition(":")[0] or simulator)], plot)
    kept = f" The samples so far are in {journal}; the same command goes on from there." if journal else ""
    try:
        with _printing_to_stderr(), _interrupted_by_signals():
            result = rslab.select(
                procedure,
                _commands(command, given) if command else _python_systems(model, simulator),
                seed=seed,
                minimize=minimize,
                output=output,
                standard=standard,
                standard_mean=standard_mean,
                crn=crn,
                max_samples=max_samples,
                journal=journal,
                workers=workers,
                scheduler=scheduler,
            )
    except SimulatorError as error:
        raise SimulatorError(f"{error}{kept}") from None
    except KeyboardInterrupt:
        print(f"rslab: Stopped.{kept}", file=sys.stderr)
        raise
    options.show(result, as_json)
    if result.interrupted:
        print(f"rslab: Stopped.{kept}", file=sys.stderr)
        write_plot(result, plot)
        raise KeyboardInterrupt
    if result.status == "needs_samples":
        again = "the journal saves repeating samples" if journal else "--journal would keep the samples"
        print(f"Stopped by --max-samples. Raise it to go on; {again}.", file=sys.stderr)
    write_plot(result, plot)


def _python_systems(model: str | None, simulator: str | None) -> Any:
    if simulator is not None:
        from rslab.simulators.file import SimulatorFile

        return SimulatorFile.load(simulator)
    from rslab.models import MODELS

    return MODELS[_checks.choice("model", model, MODELS)]


def _commands(pairs: list[str], settings: dict[str, Any]) -> dict[str, Any]:
    from rslab.simulators.commands import Command

    commands = {}
    for pair in pairs:
        name, _, line = (part.strip() for part in pair.partition("="))
        if not name or not line:
            raise InputError(f"--command takes NAME=COMMAND, such as fast='gzip -1 < data', not {pair!r}.")
        if name in commands:
            raise InputError(f"Two commands are named {name!r}. Begin each with a name: NAME=COMMAND.")
        commands[name] = Command(line, **settings)
    return commands


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Whatever a simulator prints, from C or from a worker too, stays out of the result."""
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(stdout, 1)
        os.close(stdout)


@contextmanager
def _interrupted_by_signals() -> Iterator[None]:
    """`kill` and a closed terminal act like Ctrl-C, so no command is left running. `nohup` still holds."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in numbers if in_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
