"""`rslab audit`: try to break a procedure's guarantee."""

from typing import Annotated

import typer

from rslab.cli import _options as options
from rslab.cli._outputs import PlotFile, write_plot


def audit(
    name: options.ProcedureName,
    k: Annotated[int, typer.Option("--k", help="The number of systems, or of candidates with a standard.")],
    dist: Annotated[
        list[str] | None, typer.Option("--dist", help="A shape to try. May be repeated. By default all.")
    ] = None,
    parameter: Annotated[float | None, typer.Option("--parameter", help="The shape's own parameter.")] = None,
    batch: Annotated[int, typer.Option("--batch", help="Raw samples averaged into one.")] = 1,
    runs: Annotated[
        int | None, typer.Option("--runs", help="Runs of the final measurement. The search grows with it.")
    ] = None,
    alpha: options.Alpha = 0.05,
    delta: options.Delta = 1.0,
    n0: options.N0 = 10,
    seed: options.Seed = None,
    known_standard: options.KnownStandard = False,
    settings: options.Settings = None,
    workers: options.Workers = None,
    plot: PlotFile = None,
    as_json: options.Json = False,
) -> None:
    """Search means, variances and shapes for a procedure's lowest P(CS), and give a verdict."""
    import rslab

    procedure = options.build_procedure(
        name, settings, known_standard=known_standard, alpha=alpha, delta=delta, n0=n0
    )
    shape = ",".join(dist) if dist else None
    result = rslab.audit(
        procedure, k, shape=shape, parameter=parameter, batch=batch, runs=runs, seed=seed, workers=workers
    )
    options.show(result, as_json)
    write_plot(result, plot)
