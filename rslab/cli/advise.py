"""`rslab advise`: which procedure and n0 are cheapest for systems like yours."""

import sys
from typing import Annotated, Any

import typer

from rslab.cli import _options as options
from rslab.cli._outputs import Direction, PlotFile, protect, write_plot
from rslab.cli._tables import with_table_options


@with_table_options
def advise(
    file: Annotated[
        str | None, typer.Argument(help="Pilot replications, as `rslab analyze` reads them.")
    ] = None,
    *,
    delta: options.Delta,
    means: Annotated[
        str | None, typer.Option(help="Guessed means, such as 0,0,1, instead of a file.")
    ] = None,
    sds: Annotated[str | None, typer.Option(help="One guessed sd, or one a system.")] = None,
    sample_cost: Annotated[float, typer.Option(help="The cost of a sample, in any unit.")] = 1.0,
    switch_cost: Annotated[float, typer.Option(help="The cost of a switch, in the same unit.")] = 0.0,
    alpha: options.Alpha = 0.05,
    n0: Annotated[
        list[str] | None, typer.Option("--n0", help="First-stage sizes to try, such as 10,30.")
    ] = None,
    procedure: Annotated[list[str] | None, typer.Option(help="One to compare. May be repeated.")] = None,
    minimize: Direction = None,
    standard: Annotated[str | None, typer.Option(help="Compare with this system as the standard.")] = None,
    runs: Annotated[int, typer.Option(help="Runs of each option; slow ones get fewer.")] = 1000,
    seed: options.Seed = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
    plot: PlotFile = None,
    hints: dict[str, Any],
) -> None:
    """Rank the procedures by their expected cost on systems like yours."""
    import rslab

    protect([file], plot)
    advice = rslab.advise(
        sys.stdin.buffer if file == "-" else file,
        delta=delta,
        means=means,
        sds=sds,
        alpha=alpha,
        sample_cost=sample_cost,
        switch_cost=switch_cost,
        minimize=minimize,
        standard=standard,
        n0=",".join(n0) if n0 else None,
        procedures=procedure or None,
        runs=runs,
        seed=seed,
        workers=workers,
        **hints,
    )
    options.show(advice, as_json)
    write_plot(advice, plot)
