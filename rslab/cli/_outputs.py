"""What `select` and `analyze` share: which way is better, and the files that they write on request."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from rslab.errors import InputError

Direction = Annotated[
    bool | None,
    typer.Option(
        "--minimize/--maximize",
        help="By default larger is better, except for wall times and the built-in models.",
        show_default=False,
    ),
]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Write the plot as an HTML page.")
]


def protect(inputs: Iterable[str | Path | None], *outputs: Path | None) -> None:
    """Refuse an output that would replace an input or another output, whether or not that exists yet."""
    targets = [os.path.realpath(output) for output in outputs if output]
    if len(set(targets)) < len(targets):
        raise InputError("Two outputs name the same file. Give each its own.")
    for given in filter(None, inputs):
        for output in filter(None, outputs):
            both_exist = os.path.exists(given) and output.exists()
            if output.samefile(given) if both_exist else os.path.realpath(given) == os.path.realpath(output):
                raise InputError(f"{str(output)!r} is also an input. Name another file for the output.")


def write(path: Path | None, text: Callable[[], str], encoding: str = "utf-8") -> None:
    try:
        if path:
            path.write_text(text(), encoding=encoding, errors="replace")
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None


def write_plot(result: Any, path: Path | None) -> None:
    write(path, lambda: result.plot().to_html())
