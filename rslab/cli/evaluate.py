"""`rslab evaluate`: P(CS) and cost on systems whose true means you choose."""

from typing import Annotated

import typer

from rslab import _checks
from rslab.cli import _options as options
from rslab.errors import InputError


def evaluate(
    name: options.ProcedureName,
    means: Annotated[str, typer.Option("--means", help="The true means, such as 0,0,1.")],
    sds: Annotated[str | None, typer.Option("--sds", help="One sd, or one a system. By default 1.")] = None,
    dist: Annotated[str, typer.Option("--dist", help="The shape of the output.")] = "normal",
    parameter: Annotated[float | None, typer.Option("--parameter", help="The shape's own parameter.")] = None,
    batch: Annotated[int, typer.Option("--batch", help="Raw samples averaged into one.")] = 1,
    correlation: Annotated[float, typer.Option("--correlation", help="Between normal systems.")] = 0.0,
    runs: Annotated[int, typer.Option("--runs", help="How many times to run the procedure.")] = 10_000,
    alpha: options.Alpha = 0.05,
    delta: options.Delta = 1.0,
    n0: options.N0 = 10,
    seed: options.Seed = None,
    minimize: options.Minimize = False,
    standard: options.Standard = None,
    known_standard: options.KnownStandard = False,
    settings: options.Settings = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Run a procedure many times on synthetic systems, and report P(CS), samples and switches."""
    import rslab

    procedure = options.build_procedure(
        name, settings, known_standard=known_standard, alpha=alpha, delta=delta, n0=n0
    )
    systems = rslab.Synthetic(
        _checks.numbers("means", means),
        None if sds is None else _checks.numbers("sds", sds, low=0),
        shape=dist,
        parameter=parameter,
        batch=batch,
        correlation=correlation,
    )
    if standard is not None:
        if not procedure.has_standard:
            raise InputError(f"{procedure.title} has no standard.")
        systems = systems._led_by(standard)
    result = rslab.evaluate(
        procedure, systems, runs=runs, seed=seed, minimize=minimize, workers=workers, scheduler=scheduler
    )
    options.show(result, as_json)
