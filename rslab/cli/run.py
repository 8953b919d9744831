"""`rslab run`: execute a notebook once, or for each combination of a grid."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rslab import _checks
from rslab._report import printable
from rslab.cli._options import Scheduler
from rslab.errors import InputError, RslabError

# Typer has no repeated option that takes two words, so -p arrives among the arguments.
CONTEXT = {"ignore_unknown_options": True}

_MOST_WORKERS_BY_DEFAULT = 4


def run(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="NOTEBOOK [-p NAME VALUE ...]",
            help="A path, or a packaged notebook such as experiment. Each -p sets one of its parameters.",
        ),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where the results go.")],
    grid: Annotated[
        Path | None, typer.Option("--grid", metavar="FILE", help="YAML with a list of values a parameter.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Combinations to run at once. One a core, up to 4.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a notebook in batch, and write it with its tables and an HTML page."""
    name, given = _split(words)
    at_once = notebooks_at_once(workers)

    from rslab.runner.grid import read_grid
    from rslab.runner.notebook import read

    notebook = read(name)
    parameters = {key: notebook.value(key, word) for key, word in given.items()}
    combinations = [] if grid is None else read_grid(grid, notebook)
    for key in parameters:
        if any(key in combination for combination in combinations):
            raise InputError(f"{key} is set both by -p and in {grid}. Keep one.")

    from rslab.runner import batch, gather

    parameters |= batch.with_scheduler(notebook, scheduler)
    if grid is None:
        for path in batch.run_once(notebook, parameters, out):
            print(printable(str(path)))
        return
    result = gather.run_grid(notebook, combinations, parameters, out, at_once)
    failed = len(result.failures)
    print(
        f"{result.total - failed:,} of {result.total:,} combinations done, {result.reused:,} of them earlier."
    )
    for values, error in result.failures:
        settings = ", ".join(f"{key} = {gather.value_text(value)}" for key, value in values.items())
        print(printable(f"Failed with {settings}: {error}"))
    print(printable(str(out / gather.TABLE)), printable(str(out / gather.INDEX)), sep="\n")
    if failed:
        raise RslabError(
            f"{failed:,} of {result.total:,} combinations failed. The same command retries them."
        )


def notebooks_at_once(workers: int | None) -> int:
    if workers is None:
        return min(os.cpu_count() or 1, _MOST_WORKERS_BY_DEFAULT)
    return _checks.whole("workers", workers, 1, 256)


def _split(words: list[str]) -> tuple[str, dict[str, str]]:
    """The notebook's name, and the text of each parameter."""
    names, given, rest = [], {}, list(words)
    while rest:
        word = rest.pop(0)
        if word in ("-p", "--parameters"):
            if len(rest) < 2 or "-p" in rest[:2]:
                raise InputError("-p takes a name and a value, as in -p alpha 0.1.")
            if rest[0] in given:
                raise InputError(f"-p {rest[0]} is given twice.")
            given[rest[0]], rest = rest[1], rest[2:]
        elif word.startswith("-"):
            options = ("-p", "--out", "--grid", "--workers", "--scheduler")
            _checks.choice("option", word, options)
        else:
            names.append(word)
    if len(names) != 1:
        raise InputError(f"Give one notebook, not {len(names)}{': ' if names else ''}{', '.join(names)}.")
    return names[0], given
