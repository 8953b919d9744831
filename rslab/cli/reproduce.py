"""`rslab reproduce`: repeat the papers' experiments, and score what they publish."""

from pathlib import Path
from typing import Annotated

import typer

from rslab import _checks
from rslab._report import printable
from rslab.cli._options import Scheduler
from rslab.cli.run import notebooks_at_once
from rslab.papers.catalogue import PAPERS

_OTHER_PROBLEM = "In place of each paper's own. Then there is no verdict."


def reproduce(
    out: Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where the report goes.")],
    papers: Annotated[
        list[str] | None, typer.Argument(metavar="[PAPER ...]", help=f"{', '.join(PAPERS)}. By default all.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A twentieth of the papers' runs.")] = False,
    runs: Annotated[
        int | None, typer.Option("--runs", help="Runs a point, in place of each paper's.")
    ] = None,
    seed: Annotated[int | None, typer.Option("--seed", help="By default 1.")] = None,
    alpha: Annotated[float | None, typer.Option("--alpha", help=_OTHER_PROBLEM)] = None,
    delta: Annotated[float | None, typer.Option("--delta", help=_OTHER_PROBLEM)] = None,
    n0: Annotated[int | None, typer.Option("--n0", help=_OTHER_PROBLEM)] = None,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Papers at once. One a core, up to 4.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run each paper's notebook, and write a report with a scorecard."""
    chosen = list(dict.fromkeys(_checks.choice("paper", paper.lower(), PAPERS) for paper in papers or PAPERS))
    given = {"runs": runs, "seed": seed, "alpha": alpha, "delta": delta, "n0": n0}
    settings = {name: value for name, value in given.items() if value is not None}
    at_once = notebooks_at_once(workers)

    from rslab.papers.scorecard import summary
    from rslab.runner.report import INDEX, write_report

    scored = write_report(chosen, settings, out, quick=quick, scheduler=scheduler, workers=at_once)
    for paper, rows in scored.items():
        print(f"{paper}:", *summary(rows), sep="\n  ")
    print(printable(str(out / INDEX)))
