"""`rslab publish`: the course as a static site."""

from pathlib import Path
from typing import Annotated

import typer

from rslab import _checks
from rslab.cli.run import notebooks_at_once


def publish(
    out: Annotated[Path, typer.Option("--out", metavar="SITE", help="The folder for the site.")],
    pages: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAGE ...]",
            help="Notebooks, named as for `rslab run`, or a folder of your own. By default the whole course.",
        ),
    ] = None,
    controls: Annotated[
        Path | None,
        typer.Option(
            "--controls", metavar="FILE", help="YAML with each page's live controls and their stops."
        ),
    ] = None,
    runs: Annotated[
        int | None, typer.Option("--runs", help="Runs a point of a curve. By default 1,000 on a dashboard.")
    ] = None,
    plan: Annotated[bool, typer.Option("--plan", help="Only state the work. Nothing is written.")] = False,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Kernels at once. One a core, up to 4.")
    ] = None,
) -> None:
    """Write the dashboards and lessons as a site that needs no Python, server or network."""
    at_once = notebooks_at_once(workers)
    runs = None if runs is None else _checks.whole("--runs", runs, 2, 100_000)

    from rslab.publish import build

    build.publish(pages or [], out, chosen=controls, runs=runs, workers=at_once, plan_only=plan)
