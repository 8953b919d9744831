"""`rslab analyze`: a decision from a file of replications."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from rslab.cli._options import (
    Alpha,
    Json,
    KnownStandard,
    Seed,
    Settings,
    Standard,
    StandardMean,
    build_procedure,
    show,
)
from rslab.cli._outputs import Direction, PlotFile, protect, write, write_plot
from rslab.cli._tables import with_table_options


@with_table_options
def analyze(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="CSV, TSV, xlsx or hyperfine's JSON; then any later rounds."),
    ],
    *,
    delta: Annotated[
        float | None,
        typer.Option(
            help="δ, the smallest difference that matters. Without it: the leader and its gap bound."
        ),
    ] = None,
    procedure: Annotated[
        str | None, typer.Option(help="By default nsgs, or ng with a standard; with --crn, kn or fsp.")
    ] = None,
    alpha: Alpha = 0.05,
    n0: Annotated[
        int | None,
        typer.Option("--n0", help="First-stage size. By default the first round's shortest column."),
    ] = None,
    minimize: Direction = None,
    standard: Standard = None,
    standard_mean: StandardMean = None,
    known_standard: KnownStandard = False,
    crn: Annotated[bool, typer.Option("--crn", help="The systems share random numbers, row by row.")] = False,
    seed: Seed = None,
    settings: Settings = None,
    as_json: Json = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every system's need as CSV.")
    ] = None,
    plot: PlotFile = None,
    hints: dict[str, Any],
) -> None:
    """Say who leads in recorded replications; with --delta, select, or learn how many more it takes."""
    from rslab.studies.analyze.decision import analyze as run
    from rslab.studies.analyze.decision import procedure_name

    protect(files, csv, plot)
    has_standard = standard is not None or standard_mean is not None or known_standard
    common = {name: value for name, value in {"delta": delta, "n0": n0}.items() if value is not None}
    given = {*common, *(setting.partition("=")[0].strip() for setting in settings or ())}
    name = procedure_name(procedure, "delta" in given, has_standard, crn)
    chosen = build_procedure(name, settings, known_standard=known_standard, alpha=alpha, **common)
    left_open = {"delta", "n0"} - given
    options = {option: value for option, value in chosen.settings.items() if option not in left_open}
    result = run(
        sys.stdin.buffer if files == ["-"] else files,
        chosen.name,
        minimize=minimize,
        standard=standard,
        standard_mean=standard_mean,
        seed=seed,
        **(options | {"crn": crn or options.get("crn", False)}),
        **hints,
    )
    # Standard input too gets its advice as a command.
    show(replace(result, from_file=True), as_json)
    # The byte-order mark makes Excel read the names as UTF-8.
    write(csv, result.to_csv, "utf-8-sig")
    write_plot(result, plot)
